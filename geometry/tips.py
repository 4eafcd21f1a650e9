"""Mending the tips where rounding has made two walls cross: cusps, and thin edges of points.

A tail is the end of a thin edge, from the root where its two sides meet to its tip. Lengths are
fractions of the section's size, and the `allowance` is the deepest overlap that is mended.
"""

import cmath
import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductwise.geometry.contacts import NumberedWalls
from ductwise.geometry.curves import Curve, Line, cross
from ductwise.geometry.editing import foot_parameter, unit_tangent, with_turned_tangents
from ductwise.geometry.outline import TOUCH
from ductwise.geometry.section import Edge, Loop

# Walls that leave a vertex within this angle, in radians, may have been meant to be tangent.
NEAR_TANGENT = 0.2
# Two walls stay within the rounding of each other over about √(rounding × size) from a cusp.
TAIL_LENGTHS = 4.0
# A thin edge is opened to this share of the allowance: a quarter of the last digit.
OPENING = 1 / 8
MAX_ROUNDS = 6


class WallMove(NamedTuple):
    """The distance by which a wall was moved, and the place."""

    distance: float
    where: complex


def align_cusps(loop: Loop, allowance: float) -> tuple[Loop, list[WallMove]]:
    """Bend curves that cross just behind their common vertex until they are tangent there.

    Return the new loop and the moves.
    """
    curves = [edge.curve for edge in loop]
    moves = []
    # Turning one end of an arc turns the other, which may undo a tip that was sound.
    for _ in range(4):
        # Each curve that must bend gets the angles by which to turn its start and its end.
        turns: dict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for k, after in enumerate(curves):
            before = curves[k - 1]
            if overlap := _overlap_angle(before, after):
                # The shorter curve moves the less for the same turn.
                flexibility = [
                    0 if isinstance(c, Line) else 1 / c.moments.length for c in (before, after)
                ]
                turns[(k - 1) % len(curves)][1] = -overlap * flexibility[0] / sum(flexibility)
                turns[k][0] = overlap * flexibility[1] / sum(flexibility)
        if not turns:
            break
        for k, (at_start, at_end) in turns.items():
            bent, original = with_turned_tangents(curves[k], at_start, at_end), loop[k].curve
            distance = max(abs(bent.at(t) - original.at(t)) for t in (0.25, 0.5, 0.75))
            if 0 < distance <= allowance:
                curves[k] = bent
                tip = bent.start if abs(at_start) > abs(at_end) else bent.end
                moves.append(WallMove(distance, tip))
    return [Edge(curve, edge.wall) for curve, edge in zip(curves, loop, strict=True)], moves


def _overlap_angle(before: Curve, after: Curve) -> float:
    """Return the angle from the leaving wall to the other if they soon change sides, or else 0."""
    if isinstance(before, Line) and isinstance(after, Line):
        return 0.0
    angle = cmath.phase(-unit_tangent(before, 1.0) / unit_tangent(after, 0.0))
    if not 1e-12 < abs(angle) < NEAR_TANGENT:
        return 0.0
    back, on = departing_rays(after.start, [before.reversed(), after])
    return angle if angle * cmath.phase(back / on) < 0 else 0.0


def departing_rays(vertex: complex, curves: list[Curve]) -> list[complex]:
    """Return the vectors from a vertex to where the curves that leave it cross one small circle."""
    stops = [curve.breaks[1] for curve in curves]
    radius = 0.9 * min(abs(c.at(stop) - vertex) for c, stop in zip(curves, stops, strict=True))
    return [
        complex(curve.at(curve.parameter_at_distance(radius, 0.0, stop))) - vertex
        for curve, stop in zip(curves, stops, strict=True)
    ]


def open_thin_edges(loop: Loop, allowance: float) -> tuple[Loop, list[WallMove]]:
    """Part the two sides of each tail of straight edges that cross or lie on each other.

    Return the new loop and the moves. Cutting the tail off would be simpler, but would shorten
    the wall by far more than the rounding.
    """
    moves: list[WallMove] = []
    # Tails that share an edge, as both ends of a flat floor do, take a round each.
    for _ in range(MAX_ROUNDS):
        loop, new_moves = _open_tails(loop, allowance)
        if not new_moves:
            break
        moves += new_moves
    return loop, moves


class _Tail(NamedTuple):
    """The part of a loop between two straight edges that meet at `root`."""

    perimeter: float
    first_edge: int
    last_edge: int
    root: complex


def _find_tails(loop: Loop, allowance: float) -> list[_Tail]:
    """Return the tails that are short enough for rounding to explain, the longest first."""
    count = len(loop)
    walls = NumberedWalls([loop])
    travelled = np.cumsum([0, *(edge.curve.moments.length for edge in loop)]).tolist()
    longest = 2 * TAIL_LENGTHS * math.sqrt(allowance * walls.sizes[0])
    tails = []
    for a, b in walls.close_pairs(0.0):
        first, last = loop[a].curve, loop[b].curve
        if (b - a) % count > 1 and isinstance(first, Line) and isinstance(last, Line):
            root = _meeting_point(first, last)
            perimeter = (travelled[b] - travelled[(a + 1) % count]) % travelled[-1]
            perimeter += abs(first.end - root) + abs(last.start - root)
            if TOUCH < perimeter <= min(longest, travelled[-1] / 2):
                tails.append(_Tail(perimeter, a, b, root))
    return sorted(tails, key=lambda tail: -tail.perimeter)


def _open_tails(loop: Loop, allowance: float) -> tuple[Loop, list[WallMove]]:
    """Open those tails that share no edge with a longer one. Return the new loop and the moves."""
    count = len(loop)
    replaced: dict[int, list[Edge]] = {}
    moves = []
    for _, a, b, root in _find_tails(loop, allowance):
        if a in replaced or b in replaced:
            continue
        inner = [(a + 1 + step) % count for step in range((b - a) % count)]
        tip = max(inner, key=lambda k: abs(loop[k].curve.start - root))
        opened = _open_tail(loop, tip, root, allowance)
        if opened is None:
            continue
        new_edges, distance = opened
        if not new_edges.keys() & replaced.keys():
            replaced |= new_edges
            moves.append(WallMove(distance, loop[tip].curve.start))
    return [new for k, edge in enumerate(loop) for new in replaced.get(k, [edge])], moves


def _meeting_point(first: Curve, second: Curve) -> complex:
    """Return the point where two lines meet.

    If they share a stretch, return the point of it that is nearest to the start of the first.
    """
    along, other = first.end - first.start, second.end - second.start
    turn = cross(along, other)
    if abs(turn) > 1e-9 * abs(along * other):
        t = cross(second.start - first.start, other) / turn
    else:
        t = min(foot_parameter(first, end, 0.5) for end in (second.start, second.end))
    return complex(first.at(min(max(t, 0.0), 1.0)))


class _TailSide:
    """One side of a tail, followed from the tip up to the distance `reach` or to a curved edge.

    `step` is 1 to follow the loop forward, and -1 to follow it backward.
    """

    def __init__(self, loop: Loop, tip: int, step: int, reach: float) -> None:
        self.runs_forward = step > 0
        self.edges: list[int] = []
        self.points = [0j]
        """The vertices, relative to the tip."""
        self.radii = [0.0]
        """The largest distance from the tip up to each vertex."""
        origin = loop[tip].curve.start
        k = tip if step > 0 else tip - 1
        while self.radii[-1] < reach and len(self.edges) < len(loop) - 1:
            curve = loop[k % len(loop)].curve
            if not isinstance(curve, Line):
                break
            self.edges.append(k % len(loop))
            self.points.append((curve.end if step > 0 else curve.start) - origin)
            self.radii.append(max(self.radii[-1], abs(self.points[-1])))
            k += step

    def edge_at(self, radius: float) -> int:
        """Return the index in `edges` of the first edge that gets this far from the tip."""
        return int(np.searchsorted(self.radii, radius)) - 1

    def at(self, radius: float) -> complex:
        """Return the side's point at this distance from the tip, relative to the tip."""
        k = self.edge_at(radius)
        start, along = self.points[k], self.points[k + 1] - self.points[k]
        local = start / along
        return start + along * (
            math.sqrt(max((radius / abs(along)) ** 2 - local.imag**2, 0)) - local.real
        )


def _angles_between(
    out: _TailSide, back: _TailSide, length: float, opening: float
) -> tuple[list[float], list[float]] | None:
    """Return distances from the tip, and the angle from side `out` to side `back` at each.

    The distances end at the first one beyond the tail's `length` at which the sides are
    `opening` apart. If they never are, return None.
    """
    reach = min(out.radii[-1], back.radii[-1])
    wanted = {*out.radii, *back.radii, *(length * 2**k for k in range(5))}
    radii: list[float] = []
    angles: list[float] = []
    for radius in sorted(r for r in wanted if TOUCH < r <= reach):
        if radii and radius < 1.001 * radii[-1]:
            continue
        radii.append(radius)
        angles.append(cmath.phase(back.at(radius) / out.at(radius)))
        if radius > 1.001 * length and abs(angles[-1]) * radius >= opening:
            return radii, angles
    return None


def _open_tail(
    loop: Loop, tip: int, root: complex, allowance: float
) -> tuple[dict[int, list[Edge]], float] | None:
    """Turn the two sides of the tail from `root` to the vertex `tip` apart, about that vertex.

    Return the edges that replace each old one, and the largest move. Return None if the tail
    needs no opening, or is past mending.
    """
    origin = loop[tip].curve.start
    length = abs(root - origin)
    out, back = (_TailSide(loop, tip, step, 16 * length) for step in (1, -1))
    opening = min(OPENING * allowance, 0.2 * length)
    # Both sides get their vertices at the same distances from the tip, and so keep their order.
    measured = _angles_between(out, back, length, opening)
    if measured is None:
        return None
    radii, angles = measured
    # The sign is positive for a tail of fluid, and negative for one of solid.
    sign = math.copysign(1, angles[-1])
    widths = [sign * angle * radius for angle, radius in zip(angles[:-1], radii, strict=False)]
    # Solid of no thickness is a valid fin.
    if not widths or min(widths) > (TOUCH if sign > 0 else -TOUCH):
        return None
    if max(map(abs, widths)) > 1.5 * allowance or min(widths) < -allowance:
        return None
    turns = [max(opening / radii[-1] - sign * angle, 0) / 2 for angle in angles]
    new_out = _turned_side(loop, out, origin, radii, [-sign * turn for turn in turns])
    new_back = _turned_side(loop, back, origin, radii, [sign * turn for turn in turns])
    if new_out.keys() & new_back.keys():
        return None
    largest_move = max(turn * radius for turn, radius in zip(turns, radii, strict=True))
    return new_out | new_back, largest_move


def _turned_side(
    loop: Loop, side: _TailSide, origin: complex, radii: list[float], turns: list[float]
) -> dict[int, list[Edge]]:
    """Return the edges that replace each edge of one side of a tail.

    The side's point at each of the `radii` from `origin` is turned about it by one of the `turns`.
    """
    last = side.edge_at(radii[-1])
    points = [origin]
    for radius, turn in zip(radii, turns, strict=True):
        points.append(origin + side.at(radius) * cmath.rect(1, turn))
    old_edges = [side.edges[side.edge_at((r + s) / 2)] for r, s in pairwise([0.0, *radii])]
    last_curve = loop[side.edges[last]].curve
    end = last_curve.end if side.runs_forward else last_curve.start
    if abs(end - points[-1]) < 1e-3 * radii[-1]:
        points[-1] = end
    else:
        points.append(end)
        old_edges.append(side.edges[last])
    replaced: dict[int, list[Edge]] = {edge: [] for edge in side.edges[: last + 1]}
    for edge, (near, far) in zip(old_edges, pairwise(points), strict=True):
        if side.runs_forward:
            replaced[edge].append(Edge(Line(near, far), loop[edge].wall))
        else:
            replaced[edge].insert(0, Edge(Line(far, near), loop[edge].wall))
    return replaced
