"""A cross-section: closed loops of named curves, held at unit size about the origin."""

import copy
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ductwise.base.errors import InputError, place
from ductwise.base.inputs import SMALLEST
from ductwise.base.warnings import Notice
from ductwise.geometry.curves import Curve, Line, Moments, cross
from ductwise.geometry.outline import Outline
from ductwise.geometry.tracing import Flaw, trace_outline


class Edge(NamedTuple):
    curve: Curve
    wall: str


Loop = Sequence[Edge]


@dataclass(frozen=True)
class Section:
    """The fluid is on the left of every edge: the outer loop comes first and runs anticlockwise.

    A point z of the loops stands for `origin + size * z` in the user's coordinates and `unit`.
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
    """Whether the loops differ from the shape's own: cut and joined at contacts, or moved a hair.
    A loop then passes each contact twice, and a hole that touches is a part of it."""

    @classmethod
    def from_loops(cls, loops: Sequence[Loop], unit: str) -> "Section":
        """Normalise loops in the user's coordinates, each in either direction."""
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
            if (sum(curve.area for curve, _ in edges) < 0) == (index == 0):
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
        """The numbers of the edges round each solid: the outer wall, then the holes.

        These are the loops, untied where one solid touches another.
        """
        edges, found, first = self.edges, [], 0
        for loop in self.loops:
            body: list[int] = []
            visited: dict[complex, int] = {}
            for number, (curve, _) in enumerate(loop, first):
                visited[curve.start] = len(body)
                body.append(number)
                own = body[visited[curve.end] :] if curve.end in visited else []
                # The faces of a fin enclose nothing, and stay with the wall that it stands on.
                if own and abs(moments_of([edges[k] for k in own]).area) > 1e-12:
                    found.append(own)
                    del body[-len(own) :]
                    visited = {edges[k].curve.start: place for place, k in enumerate(body)}
            found += [body] if body else []
            first += len(loop)
        return sorted(found, key=lambda body: moments_of([edges[k] for k in body]).area < 1e-12)

    @cached_property
    def outline(self) -> Outline:
        """Chords that stand for the curves; raises InputError if the walls cross or touch."""
        try:
            return trace_outline([[edge.curve for edge in loop] for loop in self.loops])
        except Flaw as flaw:
            raise self.refusal(flaw) from None

    def refusal(self, flaw: Flaw) -> InputError:
        where = self.rounded(flaw.where)
        return InputError(flaw.code, flaw.template.format(place(where)), (where.real, where.imag))

    def rounded(self, point: complex) -> complex:
        """A point in the user's coordinates, with the digits that a message needs."""
        rough, places = self.to_user(point), 7 - math.floor(math.log10(self.size))
        return complex(round(rough.real, places), round(rough.imag, places))

    def to_user(self, point: complex) -> complex:
        return self.origin + self.size * point

    def straightened(self, kinds: dict[str, Hashable]) -> "Section":
        """Join each run of collinear lines whose walls are of one kind; it keeps its first name."""
        round_off = 1e-14 + 2 * math.ulp(abs(self.origin)) / self.size
        loops = tuple(_join_collinear(loop, kinds, round_off) for loop in self.loops)
        return self if sum(map(len, loops)) == len(self.edges) else replace(self, loops=loops)


def moments_of(edges: Loop) -> Moments:
    return Moments.total([edge.curve.moments for edge in edges])


def extent(loop: Loop) -> tuple[complex, float]:
    """A point in the middle of a loop, and roughly its largest dimension."""
    points = [curve.start for curve, _ in loop]
    for curve, _ in loop:
        if not isinstance(curve, Line):
            points += [complex(curve.at(t)) for t in (0.25, 0.5, 0.75)]
    xs, ys = [z.real for z in points], [z.imag for z in points]
    low, high = complex(min(xs), min(ys)), complex(max(xs), max(ys))
    return (low + high) / 2, max((high - low).real, (high - low).imag)


def _join_collinear(loop: Loop, kinds: dict[str, Hashable], round_off: float) -> Loop:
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
