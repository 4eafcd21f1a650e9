"""A cross-section: closed loops of named curves, held at unit size about the origin."""

import copy
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ductwise.base.errors import InputError, point_text
from ductwise.base.limits import SMALLEST
from ductwise.base.warnings import Notice
from ductwise.geometry.curves import Curve, Line, Moments, cross
from ductwise.geometry.outline import Outline
from ductwise.geometry.tracing import OutlineFlaw, trace_outline

# In normalised coordinates. A loop with a smaller area is the two faces of a fin or a strip.
NEGLIGIBLE_AREA = 1e-12


class Edge(NamedTuple):
    """One exact curve of a loop, and the name of the wall that it belongs to."""

    curve: Curve
    wall: str


Loop = Sequence[Edge]


@dataclass(frozen=True)
class Section:
    """The loops of edges that bound the fluid, in normalised coordinates.

    The fluid is on the left of every edge: the outer loop comes first and runs anticlockwise, and
    the holes run clockwise. A point z of the loops stands for `origin + size * z` in the user's
    coordinates and `unit`.
    """

    loops: tuple[Loop, ...]
    origin: complex
    size: float
    unit: str
    wall_names: tuple[str, ...]
    """Every name that the user may give, walls that have shrunk to nothing included."""
    notices: tuple[Notice, ...] = ()
    """The warnings that arose while the section was built."""
    is_mended: bool = False
    """Whether the loops were cut and joined at contacts, or moved slightly.

    A loop then passes each contact twice, and a hole that touches it is a part of it.
    """

    @classmethod
    def from_loops(cls, loops: Sequence[Loop], unit: str) -> "Section":
        """Normalise loops that are in the user's coordinates and run in either direction."""
        names = tuple(dict.fromkeys(edge.wall for loop in loops for edge in loop))
        origin, size = extent(loops[0])
        if size < SMALLEST:
            raise InputError("degenerate_outline", "The outline is smaller than 1e-30 of its unit.")
        scaled: list[Loop] = []
        for index, loop in enumerate(loops):
            edges = [
                Edge(curve.rescaled(origin, size), wall)
                for curve, wall in loop
                if not (isinstance(curve, Line) and curve.start == curve.end)
            ]
            is_clockwise = sum(curve.area for curve, _ in edges) < 0
            is_outer = index == 0
            if is_clockwise == is_outer:
                edges = [Edge(curve.reversed(), wall) for curve, wall in edges[::-1]]
            scaled.append(edges)
        return cls(tuple(scaled), origin, size, unit, names)

    def with_notices(self, notices: tuple[Notice, ...]) -> "Section":
        """Return the same section, holding these warnings."""
        if notices == self.notices:
            return self
        # Unlike `dataclasses.replace`, a copy keeps the outline, which is costly to trace again.
        section = copy.copy(self)
        object.__setattr__(section, "notices", notices)
        return section

    @cached_property
    def edges(self) -> list[Edge]:
        return [edge for loop in self.loops for edge in loop]

    @cached_property
    def moments(self) -> Moments:
        return moments_of(self.edges)

    @cached_property
    def walls(self) -> list[str]:
        """Names of the walls that have a length."""
        present = {edge.wall for edge in self.edges}
        return [name for name in self.wall_names if name in present]

    @cached_property
    def bodies(self) -> list[list[int]]:
        """The numbers of the edges round each solid: first the outer wall, then the holes.

        These are the loops, split wherever one solid touches another.
        """
        edges = self.edges
        bodies = []
        first = 0
        for loop in self.loops:
            path: list[int] = []
            visited: dict[complex, int] = {}
            for number, (curve, _) in enumerate(loop, first):
                visited[curve.start] = len(path)
                path.append(number)
                cycle = path[visited[curve.end] :] if curve.end in visited else []
                # The faces of a fin enclose nothing, and stay with the wall that it stands on.
                if cycle and abs(moments_of([edges[k] for k in cycle]).area) > NEGLIGIBLE_AREA:
                    bodies.append(cycle)
                    del path[-len(cycle) :]
                    visited = {edges[k].curve.start: index for index, k in enumerate(path)}
            if path:
                bodies.append(path)
            first += len(loop)

        def is_hole(body: list[int]) -> bool:
            return moments_of([edges[k] for k in body]).area < NEGLIGIBLE_AREA

        return sorted(bodies, key=is_hole)

    @cached_property
    def outline(self) -> Outline:
        """The polygon of chords for the curves. Walls that cross or touch raise an InputError."""
        try:
            return trace_outline([[edge.curve for edge in loop] for loop in self.loops])
        except OutlineFlaw as flaw:
            raise self.refusal(flaw) from None

    def refusal(self, flaw: OutlineFlaw) -> InputError:
        """Return the error for a flaw, with its place in the user's coordinates."""
        where = self.rounded(flaw.where)
        return InputError(
            flaw.code, flaw.template.format(point_text(where)), (where.real, where.imag)
        )

    def rounded(self, point: complex) -> complex:
        """Convert a point to the user's coordinates, rounded to about 1e-7 of the size."""
        exact = self.to_user(point)
        decimals = 7 - math.floor(math.log10(self.size))
        return complex(round(exact.real, decimals), round(exact.imag, decimals))

    def to_user(self, point: complex) -> complex:
        return self.origin + self.size * point

    def straightened(self, kinds: dict[str, Hashable]) -> "Section":
        """Return the section with each run of collinear lines joined into one edge.

        Lines are joined only if `kinds` maps their walls to equal values, as when both are heated.
        The joined edge keeps the name of the first.
        """
        round_off = 1e-14 + 2 * math.ulp(abs(self.origin)) / self.size
        loops = tuple(_join_collinear(loop, kinds, round_off) for loop in self.loops)
        return self if sum(map(len, loops)) == len(self.edges) else replace(self, loops=loops)


def moments_of(edges: Loop) -> Moments:
    return Moments.total([edge.curve.moments for edge in edges])


def extent(loop: Loop) -> tuple[complex, float]:
    """Return the centre of a loop's approximate bounding box, and the box's longer side."""
    points = [curve.start for curve, _ in loop]
    for curve, _ in loop:
        if not isinstance(curve, Line):
            points += [complex(curve.at(t)) for t in (0.25, 0.5, 0.75)]
    xs, ys = [z.real for z in points], [z.imag for z in points]
    low, high = complex(min(xs), min(ys)), complex(max(xs), max(ys))
    return (low + high) / 2, max((high - low).real, (high - low).imag)


def _join_collinear(loop: Loop, kinds: dict[str, Hashable], round_off: float) -> Loop:
    """Join lines of one kind whose common point is within `round_off` of their chord."""

    def continues(first: Edge, second: Edge) -> bool:
        a, b = first.curve, second.curve
        if not (isinstance(a, Line) and isinstance(b, Line)):
            return False
        before, after = a.end - a.start, b.end - b.start
        return (
            abs(cross(before, after)) <= round_off * abs(before + after)
            and (before.conjugate() * after).real > 0
            and kinds[first.wall] == kinds[second.wall]
        )

    joined = [loop[0]]
    for edge in loop[1:]:
        if continues(joined[-1], edge):
            joined[-1] = Edge(Line(joined[-1].curve.start, edge.curve.end), joined[-1].wall)
        else:
            joined.append(edge)
    if len(joined) > 2 and continues(joined[-1], joined[0]):
        last = joined.pop()
        joined[0] = Edge(Line(last.curve.start, joined[0].curve.end), last.wall)
    return joined
