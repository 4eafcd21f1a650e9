"""Shape derivatives: how the walls move when one of a section's sizes, points or walls does."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import collect_warnings
from ductwise.geometry.curves import Bezier, Curve, Line
from ductwise.geometry.section import Loop, Section
from ductwise.geometry.shape import Shape

# The relative changes of a size for the central difference of the walls' positions. The second is
# for a size that is close to the end of its range.
STEPS = (1e-4, 1e-7)
# Walls whose directions differ by less, in radians, are tangent.
TANGENT = 1e-6
# Below this angle two walls form a cusp, where Nu_H2 has no derivative with the angle.
CUSP = 1e-3
# Curves are compared at this parameter. It is off the middle, so that it tells their direction.
_PROBE = 0.3


class WallMotion:
    """The derivatives of a section's numbers with respect to its shape, from forces on its walls.

    Each derivative is Σ force·velocity over points on the walls, where the velocity is that of the
    point as the shape changes. `forces` is complex, (rows, points), with one row for each number.
    Point k lies at the parameter `t[k]` of the section's edge `edges[k]`, and the points are sorted
    by edge. Forces are per normalised length, and derivatives per length in the section's unit. NaN
    stands for a derivative that does not exist.
    """

    def __init__(self, shape: Shape, section: Section, edges: Any, t: Any, forces: Any) -> None:
        self._shape = shape
        self._section = section
        self._edges = edges
        self._t = t
        self._forces = forces / section.size
        self._drawn = _loops_without_warnings(shape)
        """The loops as the user gave them, before they were normalised and turned round."""
        self._sources, self._flipped = _sources(self._drawn, section)
        self._drawn_t = np.where(self._flipped[edges], 1 - t, t)
        firsts = edges.searchsorted(np.arange(len(section.edges) + 1)).tolist()
        self._curved = [
            (k, slice(firsts[k], firsts[k + 1]))
            for k, edge in enumerate(section.edges)
            if not isinstance(edge.curve, Line)
        ]
        """The number of each curved edge, and the slice of the points that lie on it."""

    def by_size(self, name: str) -> Any:
        """Return the derivatives (rows,) with respect to the shape's size of this name.

        They are NaN where the size is at the end of its range, as a radius of zero is.
        """
        value = getattr(self._shape, name)
        for fraction in STEPS:
            step = fraction * (value or self._section.size)
            try:
                below, above = (
                    _loops_without_warnings(self._shape.model_copy(update={name: value + change}))
                    for change in (-step, step)
                )
            except InputError:
                continue
            if _is_smooth(below, self._drawn, above):
                moves = self._moves(self._curves(below), self._curves(above))
                return (self._forces @ moves.conj()).real / (2 * step)
        return np.full(len(self._forces), np.nan)

    def _curves(self, loops: list[Loop]) -> list[Curve]:
        """Return the curves of loops as drawn, in the order of the section's edges."""
        return [loops[loop][index].curve for loop, index in self._sources]

    def _moves(self, before: list[Curve], after: list[Curve]) -> Any:
        """Return the displacement (points,) of each point from one set of curves to another."""
        pairs = zip(before, after, strict=True)
        end_moves = np.array([(b.start - a.start, b.end - a.end) for a, b in pairs])
        first, last = end_moves[self._edges].T
        moves = first + (last - first) * self._drawn_t
        for k, own in self._curved:
            moves[own] = after[k].at(self._drawn_t[own]) - before[k].at(self._drawn_t[own])
        return moves

    def by_points(self) -> list[Any]:
        """Return the derivatives ∂/∂x + i·∂/∂y, (rows, vertices), for each loop as it was given.

        An arc keeps its bulge, and a spline its control points. Neighbouring vertices that coincide
        move together.
        """
        # The two rows say how each point moves with the start of its edge, and with the end.
        follows = np.array([1 - self._drawn_t, self._drawn_t], complex)
        curves = self._curves(self._drawn)
        for k, own in self._curved:
            for end in (0, 1):
                follows[end, own] = _with_unit_end(curves[k], end).at(self._drawn_t[own])
        at_start, at_end = (self._by_edge(self._forces * part.conj()) for part in follows)
        at_cusp = self._cusps | self._cusps[self._following]
        at_start[:, at_cusp] = at_end[:, at_cusp] = complex(np.nan, np.nan)
        by_loop = []
        first = 0
        for loop, drawn in zip(self._section.loops, self._drawn, strict=True):
            edges = first + np.arange(len(loop))[:: -1 if self._flipped[first] else 1]
            gradients = at_start[:, edges] + np.roll(at_end[:, edges], 1, axis=1)
            kept = np.array([self._sources[k][1] for k in edges])
            by_loop.append(gradients[:, kept.searchsorted(np.arange(len(drawn))) % len(kept)])
            first += len(loop)
        return by_loop

    def by_walls(self) -> tuple[dict[str, Any], Any]:
        """Return the derivatives (rows,) as each wall moves away from the fluid, and as all do.

        The neighbours of a wall are extended to meet it. That is impossible for one that is tangent
        to it, and the derivative is then NaN.
        """
        leaving, arriving = self._end_directions
        direction = leaving[self._edges]
        for k, own in self._curved:
            velocity = self._section.edges[k].curve.velocity(self._t[own])
            direction[own] = velocity / abs(velocity)
        local = self._forces * direction.conj()
        outward = self._by_edge(-local.imag)
        at_start, at_end = (self._by_edge(local.real * share) for share in (1 - self._t, self._t))

        # The vertex at the start of an edge slides along both its edges when either one moves.
        previous = self._following.argsort()
        turn = leaving * arriving[previous].conj()
        tangent = abs(turn.imag) < TANGENT
        sine = np.where(tangent | self._cusps, np.nan, turn.imag)
        incoming = at_end[:, previous]
        with_this = (incoming + at_start * turn.real) / sine
        with_previous = -(incoming * turn.real + at_start) / sine
        with_both = np.where(tangent & (turn.real > 0), 0, with_this + with_previous)

        names = self._section.walls
        number = {name: k for k, name in enumerate(names)}
        walls = np.array([number[edge.wall] for edge in self._section.edges])
        same = walls == walls[previous]
        totals = np.zeros((len(names), len(outward)))
        np.add.at(totals, walls, (outward + np.where(same, with_both, with_this)).T)
        np.add.at(totals, walls[previous], np.where(same, 0, with_previous).T)
        return dict(zip(names, totals, strict=True)), (outward + with_both).sum(axis=1)

    def _by_edge(self, values: Any) -> Any:
        """Sum values (rows, points) over the points of each edge, giving (rows, edges)."""
        totals = np.zeros((len(self._sources), len(values)), values.dtype)
        np.add.at(totals, self._edges, values.T)
        return totals.T

    @cached_property
    def _following(self) -> Any:
        """For each edge, the number of the next edge in its loop."""
        firsts = np.cumsum([0, *map(len, self._section.loops)])
        following = np.arange(1, firsts[-1] + 1)
        following[firsts[1:] - 1] = firsts[:-1]
        return following

    @cached_property
    def _end_directions(self) -> Any:
        """The unit tangents (2, edges) at the start and at the end of each edge."""
        ends = np.array([(c.velocity(0.0), c.velocity(1.0)) for c, _ in self._section.edges]).T
        return ends / abs(ends)

    @cached_property
    def _cusps(self) -> Any:
        """For each edge, whether it starts at a cusp."""
        outline = self._section.outline
        corners = zip(outline.pieces, outline.angles, strict=True)
        cusps = np.zeros(len(self._sources), bool)
        cusps[[piece.edge for piece, angle in corners if angle < CUSP]] = True
        return cusps


def _loops_without_warnings(shape: Shape) -> list[Loop]:
    """Return a shape's loops, and drop their warnings, which the built section already holds."""
    with collect_warnings():
        return shape.loops()


def _sources(drawn: list[Loop], section: Section) -> tuple[list[tuple[int, int]], Any]:
    """Return each edge's (loop, index) in the drawn loops, and whether it was turned round.

    A section whose edges are not those that were drawn has been mended, and is refused.
    """
    sources, flipped = [], []
    for number, (given, loop) in enumerate(zip(drawn, section.loops, strict=False)):
        kept = list(_with_length(given))
        ends = np.array([(given[k].curve.start, given[k].curve.end) for k in kept])
        built = np.array([(curve.start, curve.end) for curve, _ in loop])
        ends = (ends - section.origin) / section.size
        if ends.shape != built.shape:
            break
        fits = [abs(way - built).max() < 1e-12 for way in (ends, ends[::-1, ::-1])]
        # The ends alone cannot tell which way round a circle runs.
        probe = section.to_user(loop[0].curve.at(_PROBE)) - given[kept[0]].curve.at(_PROBE)
        backwards = not (fits[0] and abs(probe) < 1e-6 * section.size)
        if backwards and not fits[1]:
            break
        sources += [(number, k) for k in kept[:: -1 if backwards else 1]]
        flipped += [backwards] * len(kept)
    if len(sources) != len(section.edges) or len(drawn) != len(section.loops):
        raise InputError(
            "not_differentiable",
            "Walls of this section touch, or had to be mended, so its numbers have no derivatives. "
            "Leave a gap between them, or leave out `sensitivities` and `size_tolerances`.",
        )
    return sources, np.array(flipped)


def _with_length(loop: Loop) -> Iterator[int]:
    """Return the indices of a loop's edges that have not shrunk to a point."""
    return (k for k, (c, _) in enumerate(loop) if not (isinstance(c, Line) and c.start == c.end))


def _is_smooth(below: list[Loop], here: list[Loop], above: list[Loop]) -> bool:
    """Tell whether a central difference over these three sets of loops is valid.

    They must have the same edges, and those of `here` must lie halfway between the others.
    """
    trio = below, here, above
    if len({tuple(tuple(_with_length(loop)) for loop in loops) for loops in trio}) > 1:
        return False
    low, middle, high = (
        [edge.curve.at(_PROBE) for loop in loops for edge in loop] for loops in trio
    )
    bend = max(abs(a + c - 2 * b) for a, b, c in zip(low, middle, high, strict=True))
    return bend <= 0.01 * max(abs(c - a) for a, c in zip(low, high, strict=True))


def _with_unit_end(curve: Any, end: int) -> Curve:
    """Return the weight with which a curve follows its start (`end` = 0) or its end (1).

    A curve is linear in its defining points. The weight is thus the same kind of curve, with that
    point at 1 and all others at 0.
    """
    inner = {"controls": (0j,) * len(curve.controls)} if isinstance(curve, Bezier) else {}
    return replace(curve, start=complex(1 - end), end=complex(end), **inner)
