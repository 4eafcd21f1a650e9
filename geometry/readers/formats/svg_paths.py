"""The exact curves of one SVG shape, and the context that the shape inherits.

Curves are in the page's user units, with y negated so that up stays up.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
import svgelements as svg

from ductwise.geometry.curves import Curve, Line, bezier, cross
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.sketch import mapped_arc

# These are the sizes of the CSS units in px. The font is taken to have the usual 16 px.
PIXELS = {"": 1, "px": 1, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "pt": 96 / 72, "pc": 16}
_FONT_SIZE = 16
CSS_LENGTH = re.compile(
    r"\s*(?P<number>[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(?P<unit>[a-zA-Z%]*)\s*"
)
# This matches the colours that are wholly transparent: by name, or by an alpha of zero.
_TRANSPARENT = re.compile(
    r"none|transparent|#[0-9a-f]{3}0|#[0-9a-f]{6}00"
    r"|(rgb|hsl)a?\(([^,]*,[^,]*,[^,]*,|.*/)\s*0*\.?0*%?\s*\)"
)


class PercentOf(Enum):
    """The measure of the viewport that a percentage refers to."""

    WIDTH = auto()
    HEIGHT = auto()
    DIAGONAL = auto()


@dataclass(frozen=True)
class SvgContext:
    """What an element inherits from its ancestors."""

    viewport: tuple[float, float]
    """The width and height that percentages refer to."""
    matrix: Any = field(default_factory=svg.Matrix)
    """The transformation from the element's coordinates to the page's."""
    style: dict[str, str] = field(default_factory=dict)
    layer: str = ""
    clips: tuple[int, ...] = ()
    """The clips that it is seen through, as indices into `SvgPicture.clips`."""
    depth: int = 0
    """How deeply it is nested."""

    def transformed(self, transform: Any) -> "SvgContext":
        return replace(self, matrix=svg.Matrix(transform) * self.matrix)

    def length(self, text: str | None, percent_of: PercentOf, default: float = 0.0) -> float:
        """Convert a CSS length to the element's user units."""
        if text is None or text.strip() in ("", "auto"):
            return default
        width, height = self.viewport
        if percent_of is PercentOf.DIAGONAL:
            whole = math.hypot(width, height) / math.sqrt(2)
        else:
            whole = width if percent_of is PercentOf.WIDTH else height
        units = PIXELS | {"%": whole / 100, "em": _FONT_SIZE}
        match = CSS_LENGTH.fullmatch(text)
        if match is None or match["unit"].lower() not in units:
            raise ValueError(f"{text[:40]!r} is no length")
        return float(match["number"]) * units[match["unit"].lower()]

    def lengths(self, horizontal: str | None, vertical: str | None) -> tuple[float, float]:
        """Convert a horizontal and a vertical CSS length to the element's user units."""
        return self.length(horizontal, PercentOf.WIDTH), self.length(vertical, PercentOf.HEIGHT)


class Subpath(NamedTuple):
    """The curves of a shape from one move of the pen to the next."""

    curves: list[Curve]
    closed: bool

    def sample_points(self) -> np.ndarray:
        """Return the start, middle and end of each curve."""
        return np.array(
            [z for curve in self.curves for z in (curve.start, curve.at(0.5), curve.end)]
        )

    def size(self) -> float:
        """Return the longer side of the box round the sample points."""
        return float(np.ptp(coordinates(self.sample_points()), axis=0).max())

    def closed_curves(self) -> list[Curve]:
        """Return the curves, with a line back to the start if they end elsewhere."""
        start, end = self.curves[0].start, self.curves[-1].end
        return self.curves if start == end else [*self.curves, Line(end, start)]


class SvgShape(NamedTuple):
    """A path or a basic shape. Its colours are as #rrggbb, and empty if they do not show."""

    subpaths: list[Subpath]
    context: SvgContext

    @property
    def fill_colour(self) -> str:
        return self._colour("fill", default="black")

    @property
    def stroke_colour(self) -> str:
        # Files for cutters draw their lines with no width, so those count unless they have a fill.
        if self.has_zero_stroke_width and self.fill_colour:
            return ""
        return self._colour("stroke", default="none")

    @property
    def has_zero_stroke_width(self) -> bool:
        return is_zero_length(self.context.style.get("stroke-width"))

    def _colour(self, paint: str, default: str) -> str:
        style = self.context.style
        colour = style.get(paint, default).strip().lower()
        if colour == "currentcolor":
            colour = style.get("color", "black").lower()
        if _TRANSPARENT.fullmatch(colour[:60]) or is_zero_length(style.get(f"{paint}-opacity")):
            return ""
        # A gradient or a pattern is told from others by its reference.
        return colour if colour.startswith("url") else str(svg.Color(colour).hexrgb or colour)


class ViewBox(NamedTuple):
    """A rectangle in user units, with y pointing down, as the attribute `viewBox` gives it."""

    x: float
    y: float
    width: float
    height: float


def view_box_of(properties: dict[str, str]) -> ViewBox | None:
    """Return an element's viewBox, or None if it has none."""
    numbers = [float(text) for text in properties.get("viewBox", "").replace(",", " ").split()]
    return ViewBox(*numbers) if numbers else None


def is_zero_length(text: str | None) -> bool:
    """Return whether a width or an opacity is given, and is zero or less."""
    match = CSS_LENGTH.fullmatch(text or "")
    return match is not None and float(match["number"]) <= 0


def shape_segments(tag: str, properties: dict[str, str], context: SvgContext) -> Any:
    """Return a path or a basic shape as segments of svgelements, in its own coordinates."""

    def pair(horizontal: str, vertical: str) -> tuple[float, float]:
        return context.lengths(properties.get(horizontal), properties.get(vertical))

    if tag == "path":
        # A style sheet writes the data as path("...").
        return svg.Path(re.sub(r"""^path\(|["')]|^none$""", "", properties.get("d", "")))
    if tag == "line":
        return [svg.Line(pair("x1", "y1"), pair("x2", "y2"))]
    if tag in ("polyline", "polygon"):
        points = properties.get("points", "").strip()
        return svg.Path(f"M{points}{'Z' if tag == 'polygon' else ''}" if points else "")
    rx, ry = _radii(tag, properties, context)
    if tag == "rect":
        x, y = pair("x", "y")
        width, height = pair("width", "height")
        rx, ry = min(rx, width / 2), min(ry, height / 2)
        return svg.Rect(x, y, width, height, rx, ry).segments() if min(width, height) > 0 else []
    return svg.Ellipse(*pair("cx", "cy"), rx, ry).segments() if min(rx, ry) > 0 else []


def _radii(tag: str, properties: dict[str, str], context: SvgContext) -> tuple[float, float]:
    """Return the radii of a circle, an ellipse or a rectangle's corners. One stands for both."""
    if tag == "circle":
        radius = context.length(properties.get("r"), PercentOf.DIAGONAL)
        return radius, radius
    rx, ry = context.lengths(properties.get("rx"), properties.get("ry"))
    return (rx if "rx" in properties else ry), (ry if "ry" in properties else rx)


def subpaths_of(segments: Any, matrix: Any) -> Iterator[Subpath]:
    """Yield the subpaths of svgelements' segments, transformed to the page."""
    curves: list[Curve] = []
    for segment in segments:
        if not isinstance(segment, svg.Move):
            curves += _segment_curves(segment, matrix)
        if isinstance(segment, svg.Move | svg.Close) and curves:
            yield Subpath(curves, closed=isinstance(segment, svg.Close))
            curves = []
    if curves:
        yield Subpath(curves, closed=False)


def _vector_on_page(matrix: Any, vector: Any) -> complex:
    z = complex(vector)
    return complex(matrix.a * z.real + matrix.c * z.imag, -(matrix.b * z.real + matrix.d * z.imag))


def point_on_page(matrix: Any, point: Any) -> complex:
    """Transform a point by the matrix, and negate its y."""
    return _vector_on_page(matrix, point) + complex(matrix.e, -matrix.f)


def _segment_curves(segment: Any, matrix: Any) -> list[Curve]:
    start, end = point_on_page(matrix, segment.start), point_on_page(matrix, segment.end)
    if isinstance(segment, svg.Arc) and segment.sweep and start != end:
        side, sweep = _side_and_sweep(segment)
        return mapped_arc(start, end, _vector_on_page(matrix, side), sweep)
    names = [name for name in ("control", "control1", "control2") if hasattr(segment, name)]
    controls = [point_on_page(matrix, getattr(segment, name)) for name in names]
    return [bezier(start, controls, end, None) if controls else Line(start, end)]


def _side_and_sweep(arc: Any) -> tuple[complex, float]:
    """Return the `side` and `sweep` by which `mapped_arc` gives an elliptical arc.

    A chord of α major + β minor, turned by 90° on the circle, becomes α minor − β major.
    """
    start = complex(arc.start)
    chord = complex(arc.end) - start
    major, minor = (complex(tip) - complex(arc.center) for tip in (arc.prx, arc.pry))
    side = (cross(chord, minor) * minor - cross(major, chord) * major) / cross(major, minor)
    bulges_to_side = cross(chord, complex(arc.point(0.5)) - start) * cross(chord, side) > 0
    return side, -abs(arc.sweep) if bulges_to_side else abs(arc.sweep)
