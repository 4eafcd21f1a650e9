"""Cutting walls at their contacts, and joining the parts into the loops that bound the fluid.

Lengths are fractions of the section's size.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ductwise.geometry.contacts import CUSP_ZONE, Contact, NumberedWalls, WallPoint
from ductwise.geometry.curves import Arc, Curve, Line
from ductwise.geometry.editing import (
    chord_parameters,
    foot_parameter,
    subcurve,
    unit_tangent,
    with_end_points,
)
from ductwise.geometry.outline import TOUCH
from ductwise.geometry.section import Edge, Loop
from ductwise.geometry.tips import departing_rays
from ductwise.geometry.tracing import CROSSING, OutlineFlaw

# A joint that turns by less than this angle, in radians, is no corner of the design.
SMOOTH_JOINT = 0.05
# In radians: the small turn that decides the order of two walls that leave a vertex together.
SAME_DIRECTION = 1e-9


def cut_at_contacts(walls: NumberedWalls, contacts: Sequence[Contact]) -> list[Edge]:
    """Return the edges in order, cut so that all walls at a contact end in exactly one point."""
    cutter = _WallCutter(walls)
    for contact in sorted(contacts, key=lambda contact: contact.gap):
        if contact.is_closest:
            cutter.join(contact)
    return cutter.edges()


class _WallCutter:
    """Puts a vertex on both walls of each contact, and merges the two."""

    def __init__(self, walls: NumberedWalls) -> None:
        self._walls = walls
        self._cuts = [{0.0: curve.start, 1.0: curve.end} for curve in walls.curves]
        """For each edge, its vertices by their parameters."""
        self._merged_into: dict[complex, complex] = {}
        self._pinned: set[complex] = set()
        """The vertices at contacts, which may not slide any more."""

    def join(self, contact: Contact) -> None:
        """Make the two points of a contact one vertex, which lies on `contact.wall`."""
        for spot in (contact.mover, contact.wall):
            if spot.t in (0, 1):
                self._pinned.add(self._walls.point(spot))
        fixed = self._vertex_for(contact.wall, 0.0)
        self._pinned.add(fixed)
        moved = self._vertex_for(contact.mover, abs(contact.gap))
        self._pinned.add(moved)
        if self._final(moved) != self._final(fixed):
            self._merged_into[self._final(moved)] = self._final(fixed)

    def edges(self) -> list[Edge]:
        """Return the parts of the edges between their vertices, except those that vanish."""
        edges = []
        for (curve, wall), cuts in zip(self._walls.edges, self._cuts, strict=True):
            for t0, t1 in pairwise(sorted(cuts)):
                piece = curve if (t0, t1) == (0, 1) else subcurve(curve, t0, t1)
                start, end = self._final(cuts[t0]), self._final(cuts[t1])
                if start == end and abs(piece.at(0.5) - start) <= CUSP_ZONE:
                    continue
                if start == end and isinstance(piece, Line | Arc):
                    # Mending would shrink a long edge to a point.
                    raise OutlineFlaw("self_intersection", CROSSING, start)
                edges.append(Edge(with_end_points(piece, start, end), wall))
        return edges

    def _final(self, point: complex) -> complex:
        """Return the position of a vertex after all merges so far."""
        while point in self._merged_into:
            point = self._merged_into[point]
        return point

    def _vertex_for(self, spot: WallPoint, leeway: float) -> complex:
        """Return the vertex for a point of a wall: one that is near, is slid there, or is new.

        `leeway` is the distance by which the point is about to be moved anyway.
        """
        cuts = self._cuts[spot.edge]
        curve = self._walls.curves[spot.edge]
        point = self._walls.point(spot)
        t = min(cuts, key=lambda t: abs(t - spot.t))
        distance = abs(spot.t - t) * abs(curve.velocity((spot.t + t) / 2))
        if distance > TOUCH and self._slide_joint(spot, t, leeway):
            return point
        if distance <= (TOUCH if isinstance(curve, Line) else max(CUSP_ZONE, 2 * leeway)):
            return cuts[t]
        cuts[spot.t] = point
        return point

    def _slide_joint(self, spot: WallPoint, t: float, leeway: float) -> bool:
        """Move the vertex at t along the wall to `spot`, if it is a smooth joint of two edges.

        That avoids a very short edge. Return whether the vertex was moved.
        """
        walls = self._walls
        cuts = self._cuts[spot.edge]
        if t not in (0, 1) or t not in (min(cuts), max(cuts)) or cuts[t] in self._pinned:
            return False
        edge = walls.following[spot.edge] if t == 1 else walls.previous[spot.edge]
        if edge == spot.edge or 1 - t not in self._cuts[edge]:
            return False
        curve, neighbour = walls.curves[spot.edge], walls.curves[edge]
        point = walls.point(spot)
        distance = abs(cuts[t] - point)
        if distance > 0.1 * neighbour.moments.length:
            return False
        if abs(cmath.phase(unit_tangent(curve, t) / unit_tangent(neighbour, 1 - t))) > SMOOTH_JOINT:
            return False
        # Between walls of different names the joint is where heating may stop.
        names_differ = walls.edges[edge].wall != walls.edges[spot.edge].wall
        if names_differ and distance > max(CUSP_ZONE, 4 * leeway):
            return False
        reached = foot_parameter(neighbour, point, 1 - t)
        if abs(neighbour.at(reached) - point) > 3 * leeway + TOUCH:
            return False
        del cuts[t], self._cuts[edge][1 - t]
        cuts[spot.t] = self._cuts[edge][reached] = point
        return True


def without_dry_walls(edges: list[Edge]) -> tuple[list[Edge], list[Edge]]:
    """Return the wetted edges, and one of each dry pair.

    A dry pair is two edges that lie on each other with no fluid beside them.
    """
    by_ends = defaultdict(list)
    for k, (curve, _) in enumerate(edges):
        by_ends[curve.start, curve.end].append(k)
    pairs = [
        (k, twin)
        for k, (curve, _) in enumerate(edges)
        for twin in by_ends.get((curve.end, curve.start), ())
        if k < twin and _coincide(curve, edges[twin].curve)
    ]
    if not pairs:
        return edges, []
    paired = {k for pair in pairs for k in pair}
    others = chords_of([edge for k, edge in enumerate(edges) if k not in paired])
    # With fluid on both sides they are the faces of a fin.
    dry = [
        pair for pair in pairs if winding_number(others, complex(edges[pair[0]].curve.at(0.5))) < 1
    ]
    gone = {k for pair in dry for k in pair}
    ends = [edges[k].curve.start for k in gone]
    wetted = [edge for k, edge in enumerate(edges) if k not in gone]
    # A dry stretch that leads nowhere is a stray point, not a contact.
    stray = {end for end in ends if ends.count(end) == 1} - {e.curve.start for e in wetted}
    if stray:
        raise OutlineFlaw("self_intersection", CROSSING, min(stray, key=abs))
    return wetted, [edges[k] for k, _ in dry]


def _coincide(curve: Curve, twin: Curve) -> bool:
    """Tell whether two curves that share their ends also share their middle."""
    point = complex(curve.at(0.5))
    return abs(twin.at(foot_parameter(twin, point, 0.5)) - point) <= 5 * TOUCH


def chords_of(edges: Sequence[Edge]) -> np.ndarray:
    """Return the starts and the ends, (2, chords), of short chords along the edges."""
    traces = [curve.at(chord_parameters(curve, 32)) for curve, _ in edges]
    return np.hstack([np.zeros((2, 0), complex), *([z[:-1], z[1:]] for z in traces)])


def winding_number(chords: np.ndarray, point: complex) -> int:
    """Return how often the chords of `chords_of` run anticlockwise round a point."""
    start, end = chords - point
    return round(float(np.angle(end * start.conjugate()).sum()) / (2 * math.pi))


def link_loops(edges: Sequence[Edge]) -> list[Loop]:
    """Join edges into closed loops that keep, at each contact, to the same part of the fluid."""
    leaving, arriving = defaultdict(list), defaultdict(list)
    for k, (curve, _) in enumerate(edges):
        leaving[curve.start].append(k)
        arriving[curve.end].append(k)
    following: dict[int, int] = {}
    for vertex, outgoing in leaving.items():
        following |= _pair_edges(edges, vertex, arriving[vertex], outgoing)
    loops: list[Loop] = []
    for k in range(len(edges)):
        loop = []
        while k in following:
            loop.append(edges[k])
            k = following.pop(k)
        if loop:
            loops.append(loop)
    return loops


def _pair_edges(
    edges: Sequence[Edge], vertex: complex, incoming: list[int], outgoing: list[int]
) -> dict[int, int]:
    """Return, for each edge that arrives at a vertex, the edge that continues its loop."""
    count = len(outgoing)
    if len(incoming) != count:
        raise OutlineFlaw("self_intersection", CROSSING, vertex)
    if count == 1:
        return {incoming[0]: outgoing[0]}
    curves = [edges[k].curve for k in outgoing] + [edges[k].curve.reversed() for k in incoming]
    # Anticlockwise from a leaving wall there is fluid, up to the next arriving one. Of two
    # that coincide, the arriving one comes first: they are the faces of a fin.
    directions = [
        (cmath.phase(ray) + (SAME_DIRECTION if n < count else 0)) % (2 * math.pi)
        for n, ray in enumerate(departing_rays(vertex, curves))
    ]
    order = sorted(range(len(directions)), key=directions.__getitem__)
    pairs = {}
    for n, after in zip(order, order[1:] + order[:1], strict=True):
        # Leaving and arriving walls must alternate round the vertex.
        if (n < count) == (after < count):
            raise OutlineFlaw("self_intersection", CROSSING, vertex)
        if n < count:
            pairs[incoming[after - count]] = outgoing[n]
    return pairs
