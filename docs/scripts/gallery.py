"""Writes docs/gallery.md and a picture of every shape: `python docs/scripts/gallery.py`."""

import cmath
import math
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

import ductwise
from ductwise.geometry.section import Section
from ductwise.pictures.style import BLUE, GREEN, INK, ORANGE, PURPLE, RED
from ductwise.shapes import SHAPES

DOCS = Path(__file__).parent.parent
ROOT3 = math.sqrt(3)


class DrawnLength(NamedTuple):
    """A size, drawn as a dimension line between two points x + iy of the shape."""

    value: float
    start: complex
    end: complex
    aside: float
    """How far the line is drawn to the left of the two points."""


class DrawnAngle(NamedTuple):
    """An angle in degrees, drawn as an arc round its vertex."""

    value: float
    vertex: complex
    first_leg: float
    """The direction from which the arc starts, in degrees."""


# The sizes of each shape in its picture. Plain values get no dimension line.
DRAWN: dict[str, dict[str, Any]] = {
    "rectangle": {
        "width": DrawnLength(4, -2 - 1.2j, 2 - 1.2j, -0.8),
        "height": DrawnLength(2.4, -2 - 1.2j, -2 + 1.2j, 1.1),
        "corner_radius": DrawnLength(0.6, 1.4 + 0.6j, 1.824 + 1.024j, 0),
    },
    "circle": {"diameter": DrawnLength(3, -1.5, 1.5, 0)},
    "ellipse": {"width": DrawnLength(4, -2, 2, -1.8), "height": DrawnLength(2.2, -1.1j, 1.1j, 2.5)},
    "hyperellipse": {
        "width": DrawnLength(4, -2, 2, -1.9),
        "height": DrawnLength(2.4, -1.2j, 1.2j, 2.5),
        "exponent": 4,
    },
    "annulus": {
        "outer_diameter": DrawnLength(4, -2, 2, -2.7),
        "inner_diameter": DrawnLength(1.8, -0.3, 1.5, -1.1),
        "offset": DrawnLength(0.6, 0, 0.6, 0.15),
    },
    "isosceles_triangle": {
        "base": DrawnLength(3.4, 0, 3.4, -0.8),
        "height": DrawnLength(2.6, 1.7, 1.7 + 2.6j, 2.2),
    },
    "right_triangle": {
        "base": DrawnLength(3.6, 0, 3.6, -0.8),
        "height": DrawnLength(2.4, 0, 2.4j, 1.1),
    },
    "trapezoid": {
        "bottom": DrawnLength(2.2, -1.1, 1.1, -0.8),
        "top": DrawnLength(4, -2 + 1.6j, 2 + 1.6j, 0.8),
        "height": DrawnLength(1.6, 0, 1.6j, 0),
    },
    "double_trapezoid": {
        "width": DrawnLength(4, -2 + 1.2j, 2 + 1.2j, 0),
        "flat": DrawnLength(2.2, -1.1, 1.1, -0.8),
        "height": DrawnLength(2.4, -1.1, -1.1 + 2.4j, 2.3),
    },
    "rhombus": {"side": DrawnLength(2.6, 0, 2.6, -0.8), "angle": DrawnAngle(60, 0, 0)},
    "regular_polygon": {"sides": 6, "side": DrawnLength(2, -1 - ROOT3 * 1j, 1 - ROOT3 * 1j, -0.9)},
    "stadium": {
        "width": DrawnLength(4, -0.8 + 0.8j, 3.2 + 0.8j, -1.6),
        "height": DrawnLength(1.6, 1.2, 1.2 + 1.6j, 0),
    },
    "sine": {"width": DrawnLength(4, -2, 2, -0.8), "height": DrawnLength(2.2, 0, 2.2j, 0)},
    "circular_sector": {"radius": DrawnLength(3, 0, 3, -0.8), "angle": DrawnAngle(70, 0, 0)},
    "circular_segment": {
        "radius": DrawnLength(3, 0, cmath.rect(3, -2.531), 0),
        "angle": DrawnAngle(110, 0, 215),
    },
    "isotropic_etch": {
        "mask_width": DrawnLength(2, 0, 2, -0.8),
        "depth": DrawnLength(1.3, 1, 1 + 1.3j, 0),
    },
    "polygon": {
        "points": [[0, 0], [4, 0], [4, 1.4, 0.35], [2, 2.8], [0, 2.8]],
        "holes": [[[2.1, 1.3, 1], [0.7, 1.3, 1]]],
    },
}
INTRODUCTION = """\
# Gallery of shapes

A section is written as `{"type": ..., "unit": ..., sizes}`. Each picture names the sizes in black
and the walls in colour. Wall names are what `adiabatic` takes. Widths and heights are overall
sizes, angles are in degrees, and y points up. Sizes in brackets are optional.

`ductwise shapes` lists the same in a terminal, and `GET /v1/shapes` for programs.
`python docs/scripts/gallery.py` writes this page.
"""


def section_of(kind: str) -> dict[str, Any]:
    """Return the section that is drawn for a type of shape, as a request gives it."""
    sizes = {
        name: drawn.value if isinstance(drawn, DrawnLength | DrawnAngle) else drawn
        for name, drawn in DRAWN[kind].items()
    }
    return {"type": kind, **sizes}


def pair(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def draw_walls(axes: Any, section: Section) -> None:
    """Fill the fluid, and draw each wall in its own colour with its name."""
    colours = dict(zip(section.walls, [BLUE, RED, GREEN, PURPLE, ORANGE, BLUE] * 2, strict=False))
    rings = []
    for loop in section.loops:
        stretches = []
        for name, edges in groupby(loop, key=lambda edge: edge.wall):
            traced = [edge.curve.at(np.linspace(0, 1, 60)) for edge in edges]
            line = section.origin + section.size * np.concatenate(traced)
            stretches.append(line)
            axes.plot(line.real, line.imag, color=colours[name], linewidth=2.5)
            name_wall(axes, line, name, colours[name])
        points = np.concatenate(stretches)
        rings.append(Outline(np.column_stack([points.real, points.imag])))
    fluid = Outline.make_compound_path(*rings)
    axes.add_patch(PathPatch(fluid, facecolor="#e3f1fa", linewidth=0, zorder=0))


def name_wall(axes: Any, line: np.ndarray, name: str, colour: str) -> None:
    """Write a name outside a line of complex points: halfway along it, or a quarter way round."""
    travelled = np.cumsum(abs(np.diff(line)))
    is_closed = abs(line[0] - line[-1]) < 1e-9
    k = int(travelled.searchsorted((0.25 if is_closed else 0.49) * travelled[-1]))
    outward = -1j * (line[k + 1] - line[k]) / abs(line[k + 1] - line[k])
    horizontal = alignment(outward.real, "left", "right")
    vertical = alignment(outward.imag, "bottom", "top")
    place = pair(line[k] + (0.2 if is_closed else 0.09) * outward)
    axes.text(*place, name, color=colour, ha=horizontal, va=vertical, fontsize=10)


def alignment(component: float, if_positive: str, if_negative: str) -> str:
    """Return the alignment that keeps a text off a wall, from one component of its normal."""
    if abs(component) <= 0.4:
        return "center"
    return if_positive if component > 0 else if_negative


def draw_length(axes: Any, name: str, start: complex, end: complex, aside: float) -> None:
    shift = aside * 1j * (end - start) / abs(end - start)
    for point in (start, end):
        axes.plot(*zip(pair(point), pair(point + shift), strict=True), ":", color=INK, lw=0.6)
    arrow = {"arrowstyle": "<->", "color": INK, "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", pair(start + shift), pair(end + shift), arrowprops=arrow)
    middle = (start + end) / 2 + shift
    style = {"color": INK, "fontsize": 9.5, "ha": "center"}
    if name == "corner_radius":
        axes.text(*pair(start), name, va="top", **style | {"ha": "right"})
    elif abs((end - start).imag) > abs((end - start).real):
        axes.text(*pair(middle - 0.04), name, rotation=90, va="center", **style | {"ha": "right"})
    elif aside < 0:
        axes.text(*pair(middle - 0.08j), name, va="top", **style)
    else:
        axes.text(*pair(middle + 0.15j), name, va="bottom", **style)


def draw_angle(axes: Any, degrees: float, vertex: complex, first_leg: float) -> None:
    turns = np.exp(1j * np.radians(first_leg + np.linspace(0, degrees, 40)))
    arc = vertex + 0.55 * turns
    # Only a segment's angle starts off the x axis, and only its second leg is no wall.
    leg = vertex + np.array([0, 3 if first_leg else 0]) * turns[-1]
    axes.plot(arc.real, arc.imag, color=INK, linewidth=0.8)
    axes.plot(leg.real, leg.imag, ":", color=INK, linewidth=0.6, zorder=1)
    axes.text(*pair(vertex + 1.0 * turns[20]), "angle", color=INK, ha="center", va="center")


def picture(kind: str) -> Figure:
    figure = Figure(figsize=(3.9, 3.3))
    axes = figure.add_axes((0, 0, 1, 1))
    draw_walls(axes, SHAPES[kind].model_validate(section_of(kind)).build())
    for name, drawn in DRAWN[kind].items():
        if isinstance(drawn, DrawnAngle):
            draw_angle(axes, *drawn)
        elif isinstance(drawn, DrawnLength):
            draw_length(axes, name, complex(drawn.start), complex(drawn.end), drawn.aside)
    for number, point in enumerate(DRAWN[kind].get("points", [])):
        dot = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK}
        axes.text(*point[:2], str(number), ha="center", va="center", fontsize=8, bbox=dot)
    axes.set_aspect("equal")
    axes.margins(0.12)
    axes.axis("off")
    return figure


def entry(kind: str) -> str:
    """Return a shape's row of the page's table, in Markdown."""
    shape = SHAPES[kind]
    sizes = [
        f"`{name}`" if field.is_required() else f"[`{name}`]"
        for name, field in shape.model_fields.items()
        if name not in ("type", "unit")
    ]
    walls = ", ".join(f"`{wall}`" for wall in ductwise.estimate(section_of(kind)).geometry.walls)
    meaning = (shape.__doc__ or "").replace("|", "\\|")
    return (
        f"| ![{kind}](images/shapes/{kind}.png) | **`{kind}`**<br>{meaning}<br><br>"
        f"Sizes: {', '.join(sizes)}<br>Walls: {walls} |"
    )


def page() -> str:
    return "\n".join([INTRODUCTION, "| Picture | Shape |", "|---|---|", *map(entry, SHAPES), ""])


if __name__ == "__main__":
    (DOCS / "images/shapes").mkdir(parents=True, exist_ok=True)
    for kind in SHAPES:
        file = DOCS / f"images/shapes/{kind}.png"
        picture(kind).savefig(file, dpi=90, bbox_inches="tight", pad_inches=0.05)
    (DOCS / "gallery.md").write_text(page(), "utf-8")
