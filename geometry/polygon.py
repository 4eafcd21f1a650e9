"""Any outline, given point by point, and its clean-up."""

import math
from collections.abc import Sequence
from operator import not_
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from ductwise.base.errors import InputError, place
from ductwise.base.inputs import LARGEST, Input
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Curve, Line, bezier, bulged
from ductwise.geometry.rounding import coordinate_slack, last_places
from ductwise.geometry.section import Edge, Loop, Section, extent
from ductwise.geometry.shape import Shape, check_counts

# Neighbouring points closer than this fraction of the section's size are one point.
SNAP = 1e-8
# A closing point may be further off: by the round-off of single precision.
CLOSING_SNAP = 2e-7
MAX_BULGE = 1e6

Coordinate = Annotated[float, Field(ge=-LARGEST, le=LARGEST, strict=True)]


class Vertex(Input):
    """A point in full, for a named wall or a spline: it describes the edge that starts here."""

    x: Coordinate = Field(description="x, in the section's unit.")
    y: Coordinate = Field(description="y, in the section's unit.")
    bulge: Coordinate = Field(
        default=0,
        exclude_if=not_,
        description="Makes the edge an arc: tan(sweep/4), positive anticlockwise.",
    )
    controls: list[tuple[Coordinate, Coordinate]] | None = Field(
        default=None,
        exclude_if=not_,
        min_length=1,
        max_length=14,
        description="Makes the edge a Bézier curve: its inner control points [x, y], "
        "in the section's unit.",
    )
    weights: list[Annotated[float, Field(ge=1e-4, le=1e4)]] | None = Field(
        default=None,
        exclude_if=not_,
        max_length=16,
        description="Makes the Bézier curve rational, as an exact ellipse needs: a dimensionless "
        "weight for this point, each control point and the next point.",
    )
    wall: str | None = Field(
        default=None,
        exclude_if=not_,
        min_length=1,
        max_length=255,
        description="Name of the edge's wall, in place of `edgeN` or `holeN`. Edges may share one.",
    )

    @model_validator(mode="after")
    def _one_kind_of_edge(self) -> "Vertex":
        if self.controls and self.bulge:
            raise ValueError("give bulge or controls, not both")
        if self.weights is not None and (
            not self.controls or len(self.weights) != len(self.controls) + 2
        ):
            raise ValueError("weights needs controls, and two entries more than controls has")
        return self


def _point_form(point: Any) -> str:
    return "vertex" if isinstance(point, dict | Vertex) else "list"


Point = Annotated[
    Annotated[list[Coordinate], Field(min_length=2, max_length=3), Tag("list")]
    | Annotated[Vertex, Tag("vertex")],
    Discriminator(_point_form),
]


class Polygon(Shape):
    """Any outline of lines, arcs and splines, with any holes."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "type": "polygon",
                    "unit": "um",
                    "points": [[0, 0], [200, 0], [200, 100], [100, 100], [100, 200], [0, 200]],
                }
            ]
        }
    )
    type: Literal["polygon"] = "polygon"
    points: list[Point] = Field(
        min_length=1,
        fail_fast=True,
        description="The outline, in either direction: [x, y] in the section's unit, or "
        "[x, y, bulge] to bend the edge that starts there into an arc (tan of a quarter of its "
        "sweep, positive anticlockwise), or a full vertex. Wall `edgeN` starts at point N.",
    )
    holes: list[Annotated[list[Point], Field(min_length=1, fail_fast=True)]] = Field(
        default=[],
        fail_fast=True,
        description="Solid islands, each a list of points like the outline. "
        "Hole N is wall `holeN`.",
    )
    inside: tuple[Coordinate, Coordinate] | None = Field(
        default=None,
        exclude_if=not_,
        description="Where touching walls cut the fluid into separate passages: a point [x, y] in "
        "the one to solve, in the section's unit.",
    )

    def _valid(self, section: Section) -> Section:
        if self.inside is None:
            return super()._valid(section)
        return self._mended(section, complex(*self.inside))

    def _rounding(self) -> float:
        rings = [[_stop(point, "") for point in ring] for ring in (self.points, *self.holes)]
        stops = [stop for ring in rings for stop in ring]
        numbers = [part for stop in stops for part in (stop.point.real, stop.point.imag)]
        controls = [pair for stop in stops if stop.vertex for pair in stop.vertex.controls or ()]
        slack = coordinate_slack(numbers + [part for pair in controls for part in pair])
        # An arc's middle lies bulge × half its chord off that chord.
        chords = [
            abs(stop.point - ring[k + 1 - len(ring)].point)
            for ring in rings
            for k, stop in enumerate(ring)
            if stop.bulge % 1
        ]
        bulge_unit = max(last_places(stop.bulge for stop in stops), default=0.0)
        return slack + bulge_unit * max(chords, default=0.0) / 2

    def check_size(self) -> None:
        rings = [self.points, *self.holes]
        closing = sum(len(ring) > 1 and ring[0] == ring[-1] for ring in rings)
        check_counts(sum(map(len, rings)) - closing, len(self.holes))

    def loops(self) -> list[Loop]:
        rings = [[_stop(point, f"edge{k}") for k, point in enumerate(self.points)]]
        rings += [[_stop(point, f"hole{k}") for point in ring] for k, ring in enumerate(self.holes)]
        loops = [_join(ring, [stop.point for stop in ring]) for ring in rings]
        middle, size = extent(loops[0])
        round_off = 4 * math.ulp(abs(middle) + size) + 1e-13 * size
        if round_off > 1e-4 * size > 0:
            raise InputError(
                "degenerate_outline",
                "The outline is so far from the origin that its coordinates cannot hold its shape. "
                "Move it to the origin.",
            )
        moves: list[tuple[float, complex]] = []
        for index, ring in enumerate(rings):
            if _nearly_closes(ring, loops[index], CLOSING_SNAP * size):
                moves.append((abs(ring[-1].point - ring[0].point), ring[0].point))
                ring[-1] = ring[-1]._replace(point=ring[0].point)
                loops[index] = _join(ring, [stop.point for stop in ring])
            loops[index] = _tidy(ring, loops[index], SNAP * size + round_off, moves)
            _check_ring(loops[index], index, middle, size)
        real = [move for move in moves if move[0] > round_off]
        if real:
            distance, point = max(real, key=lambda move: move[0])
            message = (
                f"Merged {len(real)} point(s) with a very close neighbour; the largest move was "
                f"{distance:.3g} {self.unit}, at {place(point)}."
            )
            warn("points_merged", message, point)
        return loops


class _Stop(NamedTuple):
    point: complex
    wall: str
    bulge: float
    vertex: Vertex | None = None

    def curve(self, start: complex, end: complex) -> Curve:
        if self.vertex and self.vertex.controls:
            controls = [complex(*pair) for pair in self.vertex.controls]
            return bezier(start, controls, end, self.vertex.weights)
        return bulged(start, end, self.bulge if start != end else 0)


def _stop(point: list[float] | Vertex, wall: str) -> _Stop:
    if isinstance(point, Vertex):
        stop = _Stop(complex(point.x, point.y), point.wall or wall, point.bulge, point)
    else:
        stop = _Stop(complex(point[0], point[1]), wall, point[2] if len(point) > 2 else 0)
    if abs(stop.bulge) > MAX_BULGE:
        raise InputError(
            "invalid_dimensions",
            f"The bulge at {place(stop.point)} exceeds {MAX_BULGE:g}. "
            "Draw a full circle as two points with bulge 1.",
            (stop.point.real, stop.point.imag),
        )
    return stop


def _join(ring: Sequence[_Stop], points: Sequence[complex]) -> Loop:
    ends = [*points[1:], points[0]]
    return [
        Edge(stop.curve(start, end), stop.wall)
        for stop, start, end in zip(ring, points, ends, strict=True)
    ]


def _nearly_closes(ring: list[_Stop], loop: Loop, snap: float) -> bool:
    gap = abs(ring[-1].point - ring[0].point)
    if not (0 < gap <= snap and isinstance(loop[-1].curve, Line)):
        return False
    # Among edges that are as short, it is one more of them.
    return min(abs(stop.point - ring[0].point) for stop in (ring[1], ring[-2])) > 100 * gap


def _tidy(ring: list[_Stop], loop: Loop, snap: float, moves: list[tuple[float, complex]]) -> Loop:
    """Shrink each edge shorter than `snap` to a point; it keeps its name."""

    def vanishes(curve: Curve, anchor: complex) -> bool:
        return abs(curve.end - anchor) <= snap and all(
            abs(curve.at(t) - anchor) <= snap for t in (0.3, 0.7)
        )

    # Starting after an edge that stays lets a closing point merge like any other.
    first = next((k for k, (c, _) in enumerate(loop) if not vanishes(c, c.start)), 0) + 1
    points = [stop.point for stop in ring]
    gone = set()
    for step in range(len(ring) - 1):
        k = (first + step) % len(ring)
        if vanishes(loop[k].curve, points[k]):
            following = (k + 1) % len(ring)
            moves.append((abs(points[following] - points[k]), points[k]))
            points[following] = points[k]
            gone.add(k)
    if not gone:
        return loop
    plain = [_Stop(stop.point, stop.wall, 0) if k in gone else stop for k, stop in enumerate(ring)]
    return _join(plain, points)


def _check_ring(loop: Loop, index: int, middle: complex, size: float) -> None:
    name = f"Hole {index - 1}" if index else "The outline"
    start = loop[0].curve.start
    where = (start.real, start.imag)
    if all(isinstance(curve, Line) for curve, _ in loop):
        offsets = [curve.start - start for curve, _ in loop]
        axis = max(offsets, key=abs)
        flat = not axis or all(abs((offset / axis).imag) < 1e-13 for offset in offsets)
        # A hole without area is a strip of no thickness, which is a fair model of an insert.
        if flat and (not index or not axis):
            raise InputError(
                "degenerate_outline",
                f"{name} encloses no area. Give three points that are not in line, or a bulge.",
                where,
            )
    if index:
        centre, reach = extent(loop)
        if abs(centre - middle) + reach > 100 * size:
            raise InputError(
                "hole_outside", f"{name} is not inside the outline. Move it in.", where
            )
