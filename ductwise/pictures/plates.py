"""The temperatures of a plate's heated faces, with its sources and channels drawn on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ductwise.pictures.style import BLUE, INK, label, literal

MM = 1e3
# Of more channels, only every so many is drawn. Of more passes no turn is drawn, and of more
# sources only the hottest is labelled.
MOST_CHANNEL_LINES = 60
MOST_MARKED_PASSES = 40
MOST_LABELLED_SOURCES = 12
# A source narrower than this share of the plate has its label beside it.
SMALL_SOURCE = 0.12
# The arrows and the turns reach this share of the length past the plate.
PAST_PLATE = 0.05
# A plate is drawn to scale, unless one side is more than this many times the other.
MOST_ASPECT = 6.0
# In inches: the limits of the faces' height, and the room for their titles and axes.
LOWEST_MAP, HIGHEST_MAP, FRAME = 1.2, 4.2, 1.0


@dataclass(frozen=True)
class PlateDrawing:
    """What is drawn of a plate. Lengths are in m from its centre, and temperatures in K."""

    x: Sequence[float]
    y: Sequence[float]
    faces: Mapping[str, Sequence[Sequence[float]]]
    """Each face's temperatures, with one row for each y."""
    sources: Sequence[Mapping[str, Any]]
    """Each has the fields of a source in a heat sink's answer, and always a name."""
    count: int
    pitch: float
    passes: int

    @property
    def aspect(self) -> float:
        """The width over the length."""
        return self.y[-1] / self.x[-1]

    def height_in_figure(self, figure_width: float) -> float:
        """Return the height in inches that the faces need, side by side in a figure this wide."""
        face_width = 0.75 * figure_width / len(self.faces)
        return min(max(face_width * self.aspect, LOWEST_MAP), HIGHEST_MAP) + FRAME


def draw_plate(figure: Any, plate: PlateDrawing) -> None:
    """Draw each face as seen from above, on one scale of colours, with x to the right."""
    temperatures = np.array([*plate.faces.values()])
    levels = MaxNLocator(30, steps=[1, 2, 5, 10]).tick_values(
        temperatures.min(), temperatures.max()
    )
    all_axes = figure.subplots(1, len(plate.faces), squeeze=False)[0]
    is_to_scale = 1 / MOST_ASPECT < plate.aspect < MOST_ASPECT
    for axes, (face, values) in zip(all_axes, plate.faces.items(), strict=True):
        x, y = MM * np.array(plate.x), MM * np.array(plate.y)
        filled = axes.contourf(x, y, values, levels, cmap="YlOrRd")
        _draw_channels(axes, plate)
        _draw_coolant_path(axes, plate)
        _draw_sources(axes, plate, face)
        title = f"{face.capitalize()} face of the metal"
        label(axes, "x (mm)", "y (mm)", title if is_to_scale else f"{title}; not to scale")
        axes.grid(False)
        axes.set_xlim(np.array([-1, 1]) * x[-1] * (1 + 2.5 * PAST_PLATE))
        axes.set_ylim(y[0], y[-1])
        axes.set_aspect("equal" if is_to_scale else "auto")
    bar = figure.colorbar(
        filled, ax=all_axes, label="temperature (K)", shrink=0.85, pad=0.02, panchor=False
    )
    bar.set_ticks(MaxNLocator(5, steps=[1, 2, 5, 10]))
    bar.formatter.set_useOffset(False)


def _draw_channels(axes: Any, plate: PlateDrawing) -> None:
    """Draw the channels' centre lines."""
    stride = -(-plate.count // MOST_CHANNEL_LINES)
    numbers = np.arange(stride // 2, plate.count, stride)
    y = MM * plate.pitch * (numbers + 0.5 - plate.count / 2)
    width = 1.2 if len(y) < 20 else 0.4
    axes.hlines(y, MM * plate.x[0], MM * plate.x[-1], color=BLUE, linewidth=width, alpha=0.55)


def _draw_coolant_path(axes: Any, plate: PlateDrawing) -> None:
    """Draw the inlet and the outlet as arrows, and the turns between the middles of the passes."""
    end, reach = MM * plate.x[-1], 2 * MM * plate.x[-1] * PAST_PLATE
    pass_width = MM * plate.pitch * plate.count / plate.passes
    middles = pass_width * (np.arange(plate.passes) + 0.5 - plate.passes / 2)
    # The first pass leaves toward +x, and each further one the other way.
    directions = (-1) ** np.arange(plate.passes)
    arrow = {"arrowstyle": "-|>", "color": BLUE, "linewidth": 1.6, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (-end, middles[0]), (-end - reach, middles[0]), arrowprops=arrow)
    outlet = directions[-1] * np.array([end, end + reach])
    axes.annotate("", (outlet[1], middles[-1]), (outlet[0], middles[-1]), arrowprops=arrow)
    if plate.passes > MOST_MARKED_PASSES:
        return
    angles = np.linspace(0, np.pi, 21)
    for start, direction in zip(middles[:-1], directions, strict=False):
        x = direction * (end + 0.7 * reach * np.sin(angles))
        axes.plot(x, start + pass_width * (1 - np.cos(angles)) / 2, color=BLUE, linewidth=1.6)


def _draw_sources(axes: Any, plate: PlateDrawing, face: str) -> None:
    """Outline this face's sources and mark their peaks. Those of the other face are dotted."""
    for source in plate.sources:
        length, width = MM * source["length"], MM * source["width"]
        corner = MM * source["x"] - length / 2, MM * source["y"] - width / 2
        style = "-" if source["face"] == face else ":"
        axes.add_patch(Rectangle(corner, length, width, fill=False, color=INK, linestyle=style))
    own = [source for source in plate.sources if source["face"] == face]
    # The hottest comes last, so that no other label covers its own.
    own.sort(key=lambda source: source["peak_temperature"])
    for source in own:
        axes.plot(MM * source["peak_x"], MM * source["peak_y"], "+", color="white", markersize=7)
    for source in own if len(own) <= MOST_LABELLED_SOURCES else own[-1:]:
        _label_source(axes, plate, source)


def _label_source(axes: Any, plate: PlateDrawing, source: Mapping[str, Any]) -> None:
    """Write a source's name and peak at its centre, or beside it if that would hide it."""
    x, y = source["x"], source["y"]
    upward = 0
    if source["width"] < SMALL_SOURCE * 2 * plate.y[-1]:
        upward = -1 if y > 0 else 1
    elif abs(source["peak_y"] - y) < source["width"] / 8:
        # The label makes way for the mark of the peak.
        y -= source["width"] / 4
    axes.annotate(
        f"{literal(source['name'])}: {source['peak_temperature']:.1f} K",
        (MM * x, MM * (y + upward * source["width"] / 2)),
        xytext=(0, 9 * upward),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8.5,
        bbox={"facecolor": "white", "alpha": 0.85, "edgecolor": "none", "pad": 1.5},
    )
