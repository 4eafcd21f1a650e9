"""The polygon shape: any outline, given point by point, and the clean-up of its points."""

import math
from collections.abc import Sequence
from operator import not_
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from ductwise.base.errors import InputError, point_text
from ductwise.base.inputs import Input
from ductwise.base.limits import LARGEST
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Curve, Line, bezier, bulged
from ductwise.geometry.rounding import coordinate_allowance, last_places
from ductwise.geometry.section import Edge, Loop, Section, extent
from ductwise.geometry.shape import Shape, check_counts

# Neighbouring points closer than this fraction of the section's size are one point.
SNAP = 1e-8
# A closing point may be further off: by the round-off of single precision.
CLOSING_SNAP = 2e-7
# An arc with a larger bulge is a full circle but for round-off.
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
    """Tell Pydantic whether a point is written as a full vertex or as a list."""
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

    def _checked_or_mended(self, section: Section) -> Section:
        if self.inside is None:
            return super()._checked_or_mended(section)
        return self._mend(section, complex(*self.inside))

    def _rounding_allowance(self) -> float:
        """Return the overlap that the last digits of the coordinates and bulges can explain."""
        rings = [[_ring_point(point, "") for point in ring] for ring in (self.points, *self.holes)]
        entries = [entry for ring in rings for entry in ring]
        numbers = [part for entry in entries for part in (entry.point.real, entry.point.imag)]
        for entry in entries:
            if entry.vertex and entry.vertex.controls:
                numbers += [part for pair in entry.vertex.controls for part in pair]
        # An arc's middle lies bulge × half its chord off that chord. Whole bulges count as exact.
        chords = [
            abs(entry.point - ring[(k + 1) % len(ring)].point)
            for ring in rings
            for k, entry in enumerate(ring)
            if entry.bulge % 1 != 0
        ]
        bulge_unit = max(last_places(entry.bulge for entry in entries), default=0.0)
        return coordinate_allowance(numbers) + bulge_unit * max(chords, default=0.0) / 2

    def check_size(self) -> None:
        """Refuse too many points or holes. A last point that repeats the first is not counted."""
        rings = [self.points, *self.holes]
        closing = sum(1 for ring in rings if len(ring) > 1 and ring[0] == ring[-1])
        check_counts(sum(map(len, rings)) - closing, len(self.holes))

    def loops(self) -> list[Loop]:
        rings = [[_ring_point(point, f"edge{k}") for k, point in enumerate(self.points)]]
        rings += [
            [_ring_point(point, f"hole{k}") for point in ring] for k, ring in enumerate(self.holes)
        ]
        loops = [_loop_of(ring, [entry.point for entry in ring]) for ring in rings]
        middle, size = extent(loops[0])
        round_off = 4 * math.ulp(abs(middle) + size) + 1e-13 * size
        if round_off > 1e-4 * size > 0:
            raise InputError(
                "degenerate_outline",
                "The outline is so far from the origin that its coordinates cannot hold its shape. "
                "Move it to the origin.",
            )
        moves: list[tuple[float, complex]] = []  # Each is a distance and a place.
        for index, ring in enumerate(rings):
            if _nearly_closes(ring, loops[index], CLOSING_SNAP * size):
                moves.append((abs(ring[-1].point - ring[0].point), ring[0].point))
                ring[-1] = ring[-1]._replace(point=ring[0].point)
                loops[index] = _loop_of(ring, [entry.point for entry in ring])
            loops[index], merges = _merge_close_points(ring, loops[index], SNAP * size + round_off)
            moves += merges
            _check_ring(loops[index], index, middle, size)
        significant = [move for move in moves if move[0] > round_off]
        if significant:
            distance, point = max(significant, key=lambda move: move[0])
            message = (
                f"Merged {len(significant)} point(s) with a very close neighbour; the largest "
                f"move was {distance:.3g} {self.unit}, at {point_text(point)}."
            )
            warn("points_merged", message, point)
        return loops


class _RingPoint(NamedTuple):
    """A point of the outline or of a hole, with the description of the edge that starts there."""

    point: complex
    wall: str
    bulge: float
    vertex: Vertex | None = None

    def curve(self, start: complex, end: complex) -> Curve:
        """Return this point's kind of edge between the given ends."""
        if self.vertex and self.vertex.controls:
            controls = [complex(*pair) for pair in self.vertex.controls]
            return bezier(start, controls, end, self.vertex.weights)
        return bulged(start, end, self.bulge if start != end else 0)


def _ring_point(point: list[float] | Vertex, wall: str) -> _RingPoint:
    """Read a point in either form. `wall` is the name to use if the point gives none."""
    if isinstance(point, Vertex):
        entry = _RingPoint(complex(point.x, point.y), point.wall or wall, point.bulge, point)
    else:
        entry = _RingPoint(complex(point[0], point[1]), wall, point[2] if len(point) > 2 else 0)
    if abs(entry.bulge) > MAX_BULGE:
        raise InputError(
            "invalid_dimensions",
            f"The bulge at {point_text(entry.point)} exceeds {MAX_BULGE:g}. "
            "Draw a full circle as two points with bulge 1.",
            (entry.point.real, entry.point.imag),
        )
    return entry


def _loop_of(ring: Sequence[_RingPoint], points: Sequence[complex]) -> Loop:
    """Return the loop of the ring's edges, with their ends at `points`."""
    ends = [*points[1:], points[0]]
    return [
        Edge(entry.curve(start, end), entry.wall)
        for entry, start, end in zip(ring, points, ends, strict=True)
    ]


def _nearly_closes(ring: list[_RingPoint], loop: Loop, snap: float) -> bool:
    """Tell whether the last point repeats the first inexactly, within the distance `snap`."""
    gap = abs(ring[-1].point - ring[0].point)
    if not (0 < gap <= snap and isinstance(loop[-1].curve, Line)):
        return False
    # If the neighbouring edges are about as short, the gap is an ordinary edge.
    return min(abs(entry.point - ring[0].point) for entry in (ring[1], ring[-2])) > 100 * gap


def _merge_close_points(
    ring: list[_RingPoint], loop: Loop, snap: float
) -> tuple[Loop, list[tuple[float, complex]]]:
    """Shrink each edge shorter than `snap` to a point, which keeps its wall's name.

    Return the new loop, and the distance and place of each move.
    """

    def vanishes(curve: Curve, anchor: complex) -> bool:
        return abs(curve.end - anchor) <= snap and all(
            abs(curve.at(t) - anchor) <= snap for t in (0.3, 0.7)
        )

    # Starting after an edge that stays lets a closing point merge like any other.
    first = next((k for k, (c, _) in enumerate(loop) if not vanishes(c, c.start)), 0) + 1
    points = [entry.point for entry in ring]
    gone = set()
    moves = []
    for step in range(len(ring) - 1):
        k = (first + step) % len(ring)
        if vanishes(loop[k].curve, points[k]):
            following = (k + 1) % len(ring)
            moves.append((abs(points[following] - points[k]), points[k]))
            points[following] = points[k]
            gone.add(k)
    if not gone:
        return loop, moves
    plain = [
        _RingPoint(entry.point, entry.wall, 0) if k in gone else entry
        for k, entry in enumerate(ring)
    ]
    return _loop_of(plain, points), moves


def _check_ring(loop: Loop, index: int, middle: complex, size: float) -> None:
    """Refuse a loop that encloses nothing, and a hole that is far outside the outline.

    Loop 0 is the outline, whose `middle` and `size` are given.
    """
    name = f"Hole {index - 1}" if index else "The outline"
    start = loop[0].curve.start
    where = (start.real, start.imag)
    if all(isinstance(curve, Line) for curve, _ in loop):
        offsets = [curve.start - start for curve, _ in loop]
        axis = max(offsets, key=abs)
        flat = not axis or all(abs((offset / axis).imag) < 1e-13 for offset in offsets)
        # A hole without area is a strip of no thickness, which is a fair model of an insert.
        if flat and (index == 0 or axis == 0):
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
