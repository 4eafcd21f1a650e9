"""Fields across a section, and profiles along its walls."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from ductwise.pictures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    label,
    literal,
    new_figure,
    unit_name,
)

# A section more slender than this is drawn stretched, and says so.
MAX_ASPECT_TO_SCALE = 12
TEMPERATURE_LABEL = r"$(T - T_b)\,/\,(T_w - T_b)$"
MODES_SHOWN = 12
# The profiles along the walls are named, and divided by lines, up to this many stretches.
MAX_NAMED_WALLS = 14

_HEATED_STYLE: dict[str, Any] = {"color": INK, "linewidth": 1}
_ADIABATIC_STYLE: dict[str, Any] = {
    "color": "#00b4d8",
    "linewidth": 3.5,
    "linestyle": (0, (1.6, 0.8)),
}


class TriangulatedSection(Protocol):
    """A display mesh: the [x, y] of its points, and three point numbers for each triangle."""

    @property
    def points(self) -> list[list[float]]: ...

    @property
    def triangles(self) -> list[list[int]]: ...


WallMembers = Mapping[str, Any]
"""One stretch of wall, with the members of an answer's `WallProfile`."""


class _Canvas:
    """One display mesh, to be drawn several times."""

    def __init__(self, mesh: TriangulatedSection, unit: str) -> None:
        x, y = np.transpose(mesh.points)
        self.triangles = Triangulation(x, y, mesh.triangles)
        self.unit = unit_name(unit)
        self.aspect = float(np.ptp(y) / np.ptp(x))
        self.is_stretched = not 1 / MAX_ASPECT_TO_SCALE <= self.aspect <= MAX_ASPECT_TO_SCALE

    def panel_height(self, width: float) -> float:
        """Return the height in inches that suits a panel of this width, with its labels."""
        return 0.9 + width * 0.66 * min(max(self.aspect, 0.38), 1.15)

    def boundary(self) -> np.ndarray:
        """Return the sides that belong to only one triangle, as (sides, 2 ends, x and y)."""
        mesh = self.triangles
        triangle, side = np.nonzero(mesh.neighbors < 0)
        ends = mesh.triangles[triangle[:, None], (side[:, None] + [0, 1]) % 3]
        return np.stack([mesh.x[ends], mesh.y[ends]], axis=-1)

    def paint(self, axes: Any, values: list[float], colours: str, levels: Any, title: str) -> Any:
        """Draw filled contours of the values at the points, and return them for a colour bar."""
        bands = axes.tricontourf(
            self.triangles, np.clip(values, levels[0], levels[-1]), levels, cmap=colours
        )
        bands.set(edgecolor="face", linewidth=0.3)
        if self.is_stretched:
            title += " (not to scale)"
        axes.set_title(title, fontsize=10.5, loc="left")
        axes.set(xlabel=f"x ({self.unit})", ylabel=f"y ({self.unit})")
        axes.set_aspect("auto" if self.is_stretched else "equal", "datalim")
        axes.use_sticky_edges = False
        axes.margins(0.04)
        axes.spines[["top", "right"]].set_visible(False)
        return bands


def draw_fields(
    mesh: TriangulatedSection,
    panels: Mapping[str, list[float]],
    walls: Sequence[WallMembers],
    unit: str,
) -> Figure:
    """Draw four fields across a section, and below them the profiles along its walls.

    `panels` holds the values at the mesh's points by title: the velocity, then three temperatures.
    """
    canvas = _Canvas(mesh, unit)
    height = canvas.panel_height(5)
    figure = new_figure(10, 2 * height + 2.5)
    above, below = figure.subfigures(2, height_ratios=[2 * height, 2.5], squeeze=False).flat
    for index, (axes, title) in enumerate(zip(above.subplots(2, 2).flat, panels, strict=True)):
        values = panels[title]
        is_flow = index == 0
        levels = MaxNLocator(24).tick_values(*np.round([min(values), max(values)], 2))
        bands = canvas.paint(axes, values, "viridis" if is_flow else "inferno", levels, title)
        above.colorbar(
            bands, label=r"$u/\bar u$" if is_flow else TEMPERATURE_LABEL, ticks=MaxNLocator(5)
        )
        for heated, style in ((True, _HEATED_STYLE), (False, _ADIABATIC_STYLE)):
            lines = [wall["outline"] for wall in walls if wall["heated"] == heated]
            axes.add_collection(LineCollection(lines, **style))
    _draw_wall_profiles(below.subplots(), walls, canvas.unit)
    return figure


def _draw_wall_profiles(axes: Any, walls: Sequence[WallMembers], unit: str) -> None:
    """Plot the shear stress and the heat fluxes along all stretches of wall, end to end."""
    lengths = [float(np.hypot(*np.diff(wall["outline"], axis=0).T).sum()) for wall in walls]
    starts = np.cumsum([0, *lengths])
    # A NaN after each stretch breaks the line there.
    along = np.concatenate(
        [
            [*(start + np.array(wall["distance"])), np.nan]
            for start, wall in zip(starts, walls, strict=False)
        ]
    )
    is_point = ~np.isnan(along)
    highest = 1.0
    for name, text, colour in (
        ("shear_stress", "shear stress", BLUE),
        ("heat_flux_H1", "heat flux, H1", RED),
        ("heat_flux_T", "heat flux, T", GREEN),
    ):
        values = np.concatenate([[*wall[name], np.nan] for wall in walls])
        axes.plot(along, values, color=colour, label=text, linewidth=1.4)
        # At a re-entrant corner the values are infinite, which must not flatten the rest.
        even = np.interp(np.linspace(0, starts[-1], 500), along[is_point], values[is_point])
        highest = max(highest, min(1.08 * np.nanmax(values), 1.6 * np.percentile(even, 97)))
    label(axes, f"distance along the walls ({unit})", "over its mean")
    axes.set(xlim=(0, starts[-1]), ylim=(0, highest))
    if len(walls) <= MAX_NAMED_WALLS:
        axes.vlines(starts[1:-1], 0, highest, color=GREY, linewidth=0.7)
        wide = [k for k, length in enumerate(lengths) if length > 0.04 * starts[-1]]
        names = axes.secondary_xaxis("top")
        names.set_ticks(
            [starts[k] + lengths[k] / 2 for k in wide], [literal(walls[k]["name"]) for k in wide]
        )
        names.tick_params(length=0)
        names.spines["top"].set_visible(False)
    handles = list(axes.lines)
    if not all(wall["heated"] for wall in walls):
        handles.append(Line2D([], [], label="adiabatic wall", **_ADIABATIC_STYLE))
    axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def draw_modes(
    mesh: TriangulatedSection, shapes: list[list[float]], eigenvalues: list[float], unit: str
) -> Figure:
    """Draw the first Graetz modes on one colour scale. Each shape has a value at every point."""
    canvas = _Canvas(mesh, unit)
    count = min(len(eigenvalues), MODES_SHOWN)
    columns = min(count, 3 if count > 4 else 2)
    rows = math.ceil(count / columns)
    figure = new_figure(3.6 * columns + 0.8, rows * canvas.panel_height(3.9))
    largest = np.abs(shapes[:count]).max()
    panels = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
    for k, axes in enumerate(panels):
        title = f"Mode {k + 1}: eigenvalue {eigenvalues[k]:.5g}"
        bands = canvas.paint(axes, shapes[k], "PuOr_r", np.linspace(-largest, largest, 26), title)
        axes.add_collection(LineCollection(list(canvas.boundary()), color=INK, linewidth=1))
    figure.colorbar(bands, ax=panels, label="mode shape φ", ticks=MaxNLocator(7), aspect=35)
    return figure
