"""The shapes that an SVG picture shows, as curves in user units with y negated."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import svgelements as svg

from ductwise.geometry.curves import Curve, Line, bezier, cross
from ductwise.geometry.readers.formats.svg_document import INHERITED, MAX_NESTING, Document, tag_of
from ductwise.geometry.readers.planar.fills import Fill
from ductwise.geometry.readers.sketch import Stroke, Text, check_curve_count, mapped_arc

_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_SHAPES = {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon"}
_CONTAINERS = {"svg", "g", "a", "switch", "use", "symbol"}
# These may show or move something that is not read. Definitions and metadata show nothing.
_UNREAD = {
    "image",
    "foreignObject",
    "script",
    "animate",
    "animateMotion",
    "animateTransform",
    "set",
}
# CSS lengths in px.
PIXELS = {"": 1, "px": 1, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "pt": 96 / 72, "pc": 16}
LENGTH = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([a-zA-Z%]*)\s*")
_KEYWORDS = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}


class Subpath(NamedTuple):
    curves: list[Curve]
    closed: bool


@dataclass(frozen=True)
class Place:
    """What an element inherits."""

    viewport: tuple[float, float]
    matrix: Any = field(default_factory=svg.Matrix)
    style: dict[str, str] = field(default_factory=dict)
    layer: str = ""
    clips: tuple[int, ...] = ()
    depth: int = 0

    def within(self, transform: Any) -> "Place":
        return replace(self, matrix=svg.Matrix(transform) * self.matrix)

    def length(self, text: str | None, axis: int, default: float = 0.0) -> float:
        """Percentages are of the viewport's width (axis 0), height (1) or diagonal (2)."""
        if text is None or text.strip() in ("", "auto"):
            return default
        whole = (*self.viewport, math.hypot(*self.viewport) / math.sqrt(2))[axis]
        units = PIXELS | {"%": whole / 100, "em": 16}
        if not (match := LENGTH.fullmatch(text)) or match[2].lower() not in units:
            raise ValueError(f"{text[:40]!r} is no length")
        return float(match[1]) * units[match[2].lower()]


class Shape(NamedTuple):
    subpaths: list[Subpath]
    place: Place


def numbers(text: str) -> list[float]:
    return [float(number) for number in text.replace(",", " ").split()]


class Picture:
    def __init__(self, document: Document, viewport: tuple[float, float]) -> None:
        self.document = document
        self.clips: list[list[Fill]] = []
        self.texts: list[Text] = []
        self._count = 0
        self.shapes = list(self._walk(document.root, Place(viewport)))

    def _walk(
        self, element: Any, place: Place, user: dict[str, str] | None = None
    ) -> Iterator[Shape]:
        """`user` holds the attributes of the `use` that shows this element."""
        tag, unread = tag_of(element), self.document.unread
        if tag in _UNREAD:
            unread.add(f"<{tag}>")
        if tag not in {*_SHAPES, *_CONTAINERS, "text"} or (tag == "symbol" and user is None):
            return
        self._count += 1
        check_curve_count(self._count if place.depth <= 2 * MAX_NESTING else math.inf)
        own = self.document.style(element)
        if own.get("display") == "none" or is_zero(own.get("opacity")):
            return
        place = self._entered(element, own, place)
        if tag == "text":
            x, y = (
                place.length([*own.get(k, "").replace(",", " ").split(), "0"][0], 0) for k in "xy"
            )
            self.texts.append(
                Text(_placed(place.matrix, complex(x, y)), "".join(element.itertext())[:200])
            )
        elif tag in _SHAPES:
            unread.update(f"<{tag_of(child)}>" for child in element if tag_of(child) in _UNREAD)
            if place.style.get("visibility") not in ("hidden", "collapse"):
                subpaths = list(_subpaths(_segments(tag, own, place), place.matrix))
                self._count += sum(len(subpath.curves) for subpath in subpaths) - 1
                yield Shape(subpaths, self._clipped(own, place))
        else:
            yield from self._contents(element, own, self._clipped(own, place), user or {})

    def _entered(self, element: Any, own: dict[str, str], place: Place) -> Place:
        if (transform := own.get("transform", "none")) != "none":
            origin = [
                _KEYWORDS.get(word, word) for word in own.get("transform-origin", "0 0").split()
            ]
            x, y = (place.length(text, axis) for axis, text in enumerate([*origin, "50%"][:2]))
            place = place.within(f"translate({x}, {y}) {transform} translate({-x}, {-y})")
            if own.get("transform-box", "view-box") != "view-box":
                self.document.unread.add("transform-box")
        effects = ("mask", "filter", "rotate", "scale", "translate")
        if tag_of(element) != "text":
            self.document.unread.update(f"a {n}" for n in effects if own.get(n, "none") != "none")
        style = place.style | {n: own[n] for n in INHERITED if own.get(n, "inherit") != "inherit"}
        name = tag_of(element) == "g" and (element.get(_LABEL) or element.get("id"))
        return replace(place, style=style, layer=name or place.layer, depth=place.depth + 1)

    def _contents(
        self, element: Any, own: dict[str, str], place: Place, user: dict[str, str]
    ) -> Iterator[Shape]:
        tag, children = tag_of(element), list(element)
        if tag == "use":
            if (target := self.document.target(element)) is None:
                self.document.unread.add("a <use> of something that is not in the file")
                return
            x, y = place.length(own.get("x"), 0), place.length(own.get("y"), 1)
            yield from self._walk(target, place.within(f"translate({x}, {y})"), own)
            return
        if tag in ("svg", "symbol") and element is not self.document.root:
            place = self._viewport(
                own | {k: user[k] for k in ("width", "height") if k in user}, place
            )
        if tag == "switch":
            drawn = {*_SHAPES, *_CONTAINERS, "text"}
            children = [
                c for c in children if tag_of(c) in drawn and not c.get("requiredExtensions")
            ][:1]
        for child in children:
            yield from self._walk(child, place)

    def _viewport(self, own: dict[str, str], place: Place) -> Place:
        x, y = place.length(own.get("x"), 0), place.length(own.get("y"), 1)
        box = numbers(own.get("viewBox", ""))
        width, height = (
            place.length(own.get(name), axis, place.viewport[axis] or (box or [0] * 4)[2 + axis])
            for axis, name in enumerate(("width", "height"))
        )
        if (
            (box or "width" in own)
            and own.get("overflow") not in ("visible", "auto")
            and width * height
        ):
            (edge,) = _subpaths(svg.Rect(x, y, width, height).segments(), place.matrix)
            place = self._behind([Fill([list(map(Stroke, edge.curves))])], place)
        if not box:
            return replace(place.within(f"translate({x}, {y})"), viewport=(width, height))
        align, *rest = own.get("preserveAspectRatio", "xMidYMid").split()
        sx, sy = width / box[2], height / box[3]
        if align != "none":
            sx = sy = max(sx, sy) if "slice" in rest else min(sx, sy)
        shares = [{"Min": 0, "Max": 1}.get(align[k : k + 3], 0.5) for k in (1, 5)]
        x += (width - sx * box[2]) * shares[0] - sx * box[0]
        y += (height - sy * box[3]) * shares[1] - sy * box[1]
        return replace(place.within(svg.Matrix(sx, 0, 0, sy, x, y)), viewport=(box[2], box[3]))

    def _behind(self, clip: list[Fill], place: Place) -> Place:
        # Exporters give every element the same clip; one pass then serves them all.
        recent = range(len(self.clips) - 1, max(len(self.clips) - 10, -1), -1)
        number = next((k for k in recent if self.clips[k] == clip), len(self.clips))
        self.clips[number : number + 1] = [clip]
        return replace(place, clips=(*place.clips, number))

    def _clipped(self, own: dict[str, str], place: Place) -> Place:
        if (value := own.get("clip-path", "none")) == "none":
            return place
        link = re.fullmatch(r"""url\(\s*["']?#(.*?)["']?\s*\)""", value.strip())
        clip = self.document.by_id.get(link[1]) if link else None
        if clip is None or clip.get("clipPathUnits") == "objectBoundingBox":
            self.document.unread.add(f"the clip-path {value[:40]!r}")
            return place
        style = self.document.style(clip)
        inner = Place(place.viewport, place.matrix, depth=place.depth + 10)
        check_curve_count(0 if inner.depth <= 2 * MAX_NESTING else math.inf)
        for number in self._clipped(style, inner).clips:
            place = replace(place, clips=(*place.clips, number))
        inner = self._entered(clip, style, inner)
        shapes = [shape for child in clip for shape in self._walk(child, inner)]
        if any(shape.place.clips for shape in shapes) or any(tag_of(c) == "text" for c in clip):
            self.document.unread.add("a clip or text within a clip")
        fills = [
            Fill(
                [list(map(Stroke, closed_up(subpath.curves))) for subpath in shape.subpaths],
                shape.place.style.get("clip-rule") == "evenodd",
            )
            for shape in shapes
        ]
        return self._behind(fills, place)


def is_zero(text: str | None) -> bool:
    match = LENGTH.fullmatch(text or "")
    return bool(match) and float(match[1]) <= 0  # type: ignore[index]


def closed_up(curves: list[Curve]) -> list[Curve]:
    start, end = curves[0].start, curves[-1].end
    return curves if start == end else [*curves, Line(end, start)]


def _segments(tag: str, own: dict[str, str], place: Place) -> Any:
    def lengths(*names: str) -> list[float]:
        return [place.length(own.get(name), k % 2) for k, name in enumerate(names)]

    if tag == "path":
        return svg.Path(re.sub(r"""^path\(|["')]|^none$""", "", own.get("d", "")))
    if tag == "line":
        x1, y1, x2, y2 = lengths("x1", "y1", "x2", "y2")
        return [svg.Line((x1, y1), (x2, y2))]
    if tag in ("polyline", "polygon"):
        points = own.get("points", "").strip()
        return svg.Path(f"M{points}{'Z' if tag == 'polygon' else ''}" if points else "")
    rx, ry = lengths("rx", "ry") if tag != "circle" else [place.length(own.get("r"), 2)] * 2
    if tag != "circle":
        rx, ry = (rx if "rx" in own else ry), (ry if "ry" in own else rx)
    if tag == "rect":
        x, y, width, height = lengths("x", "y", "width", "height")
        rx, ry = min(rx, width / 2), min(ry, height / 2)
        return svg.Rect(x, y, width, height, rx, ry).segments() if min(width, height) > 0 else []
    return svg.Ellipse(*lengths("cx", "cy"), rx, ry).segments() if min(rx, ry) > 0 else []


def _turned(m: Any, vector: Any) -> complex:
    z = complex(vector)
    return complex(m.a * z.real + m.c * z.imag, -(m.b * z.real + m.d * z.imag))


def _placed(m: Any, point: Any) -> complex:
    return _turned(m, point) + complex(m.e, -m.f)


def _subpaths(segments: Any, matrix: Any) -> Iterator[Subpath]:
    curves: list[Curve] = []
    for segment in segments:
        if not isinstance(segment, svg.Move):
            curves += _curves(segment, matrix)
        if isinstance(segment, svg.Move | svg.Close) and curves:
            yield Subpath(curves, isinstance(segment, svg.Close))
            curves = []
    if curves:
        yield Subpath(curves, False)


def _curves(segment: Any, matrix: Any) -> list[Curve]:
    start, end = _placed(matrix, segment.start), _placed(matrix, segment.end)
    if isinstance(segment, svg.Arc) and segment.sweep and start != end:
        side, sweep = _arc_frame(segment)
        return mapped_arc(start, end, _turned(matrix, side), sweep)
    names = ("control", "control1", "control2")
    controls = [_placed(matrix, getattr(segment, n)) for n in names if hasattr(segment, n)]
    return [bezier(start, controls, end, None) if controls else Line(start, end)]


def _arc_frame(arc: Any) -> tuple[complex, float]:
    """The `side` and `sweep` of `mapped_arc`."""
    start, chord = complex(arc.start), complex(arc.end) - complex(arc.start)
    major, minor = (complex(tip) - complex(arc.center) for tip in (arc.prx, arc.pry))
    side = (cross(chord, minor) * minor - cross(major, chord) * major) / cross(major, minor)
    bulges_left = cross(chord, complex(arc.point(0.5)) - start) * cross(chord, side) > 0
    return side, -abs(arc.sweep) if bulges_left else abs(arc.sweep)
