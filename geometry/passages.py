"""Cuts walls at their contacts, and joins the parts into the loops that bound the fluid."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ductwise.geometry.contacts import Contact, Spot, Walls
from ductwise.geometry.curves import Arc, Curve, Line
from ductwise.geometry.editing import between, heading, nearest_parameter, part, traced
from ductwise.geometry.outline import TOUCH
from ductwise.geometry.section import Edge, Loop
from ductwise.geometry.tips import rays
from ductwise.geometry.tracing import CROSSING, Flaw

# Tangent walls are closer than round-off allows over this distance from their contact.
CUSP_ZONE = 1e-4
# A joint that turns by less than this angle, in radians, is no corner of the design.
SMOOTH_JOINT = 0.05
SAME_DIRECTION = 1e-9


def cut_at_contacts(walls: Walls, contacts: Sequence[Contact]) -> list[Edge]:
    """The edges in their order, cut so that all walls at a contact end in exactly one point."""
    cuts: list[dict[float, complex]] = [{0.0: c.start, 1.0: c.end} for c in walls.curves]
    joined: dict[complex, complex] = {}

    def final(point: complex) -> complex:
        while point in joined:
            point = joined[point]
        return point

    def mark(spot: Spot, leeway: float) -> complex:
        """The vertex that stands for the spot: one that is near, or is slid there, or is new."""
        own, curve, point = cuts[spot.edge], walls.curves[spot.edge], walls.point(spot)
        t = min(own, key=lambda t: abs(t - spot.t))
        distance = abs(spot.t - t) * abs(curve.velocity((spot.t + t) / 2))
        if distance > TOUCH and _slide(walls, cuts, spot, leeway, pinned):
            return point
        if distance <= (TOUCH if isinstance(curve, Line) else max(CUSP_ZONE, 2 * leeway)):
            return own[t]
        own[spot.t] = point
        return point

    pinned: set[complex] = set()
    for contact in sorted(contacts, key=lambda contact: contact.gap):
        if not contact.is_closest:
            continue
        pinned.update(walls.point(s) for s in (contact.mover, contact.wall) if s.t in (0, 1))
        fixed = mark(contact.wall, 0.0)
        pinned.add(fixed)
        moved = mark(contact.mover, abs(contact.gap))
        pinned.add(moved)
        if final(moved) != final(fixed):
            joined[final(moved)] = final(fixed)
    edges = []
    for (curve, wall), own in zip(walls.edges, cuts, strict=True):
        stops = sorted(own)
        for t0, t1 in pairwise(stops):
            piece = curve if (t0, t1) == (0, 1) else part(curve, t0, t1)
            start, end = final(own[t0]), final(own[t1])
            if start == end and abs(piece.at(0.5) - start) <= CUSP_ZONE:
                continue
            if start == end and isinstance(piece, Line | Arc):
                raise Flaw("self_intersection", CROSSING, start)  # mending would swallow it whole
            edges.append(Edge(between(piece, start, end), wall))
    return edges


def _slide(
    walls: Walls, cuts: list[dict[float, complex]], spot: Spot, leeway: float, pinned: set[complex]
) -> bool:
    """Move a smooth joint along the wall to a contact beside it, which spares a short edge."""
    own, curve, point = cuts[spot.edge], walls.curves[spot.edge], walls.point(spot)
    t = min(own, key=lambda t: abs(t - spot.t))
    if t not in (0, 1) or t not in (min(own), max(own)) or own[t] in pinned:
        return False
    edge = (walls.following if t else walls.previous)[spot.edge]
    neighbour, distance = walls.curves[edge], abs(own[t] - point)
    if edge == spot.edge or 1 - t not in cuts[edge] or distance > 0.1 * neighbour.moments.length:
        return False
    if abs(cmath.phase(heading(curve, t) / heading(neighbour, 1 - t))) > SMOOTH_JOINT:
        return False
    # Between walls of different names the joint is where heating may stop.
    if walls.edges[edge].wall != walls.edges[spot.edge].wall and distance > max(
        CUSP_ZONE, 4 * leeway
    ):
        return False
    reached = nearest_parameter(neighbour, point, 1 - t)
    if abs(neighbour.at(reached) - point) > 3 * leeway + TOUCH:
        return False
    del own[t], cuts[edge][1 - t]
    own[spot.t] = cuts[edge][reached] = point
    return True


def without_dry_walls(edges: list[Edge]) -> tuple[list[Edge], list[Edge]]:
    """The wetted edges; and one of each pair that lie on each other with no fluid beside them."""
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
    dry = [pair for pair in pairs if winding(others, complex(edges[pair[0]].curve.at(0.5))) < 1]
    gone = {k for pair in dry for k in pair}
    ends = [edges[k].curve.start for k in gone]
    wetted = [edge for k, edge in enumerate(edges) if k not in gone]
    # A dry stretch that leads nowhere is a stray point, not a contact.
    if stray := {end for end in ends if ends.count(end) == 1} - {e.curve.start for e in wetted}:
        raise Flaw("self_intersection", CROSSING, min(stray, key=abs))
    return wetted, [edges[k] for k, _ in dry]


def _coincide(curve: Curve, twin: Curve) -> bool:
    point = complex(curve.at(0.5))
    return abs(twin.at(nearest_parameter(twin, point, 0.5)) - point) <= 5 * TOUCH


def chords_of(edges: Sequence[Edge]) -> np.ndarray:
    """(2, chords): the starts and the ends of short chords along the edges."""
    traces = [curve.at(traced(curve, 32)) for curve, _ in edges]
    return np.hstack([np.zeros((2, 0), complex), *([z[:-1], z[1:]] for z in traces)])


def winding(chords: np.ndarray, point: complex) -> int:
    """How often the chords run anticlockwise round a point."""
    start, end = chords - point
    return round(float(np.angle(end * start.conjugate()).sum()) / (2 * math.pi))


def link(edges: Sequence[Edge]) -> list[Loop]:
    """Closed loops that turn, at each contact, along the wall that bounds the same fluid."""
    leaving, arriving = defaultdict(list), defaultdict(list)
    for k, (curve, _) in enumerate(edges):
        leaving[curve.start].append(k)
        arriving[curve.end].append(k)
    following = {}
    for vertex, outs in leaving.items():
        ins = arriving[vertex]
        if len(outs) != len(ins):
            raise Flaw("self_intersection", CROSSING, vertex)
        if len(outs) == 1:
            following[ins[0]] = outs[0]
            continue
        curves = [edges[k].curve for k in outs] + [edges[k].curve.reversed() for k in ins]
        # Anticlockwise from a leaving wall there is fluid, up to the next arriving one. Of two
        # that coincide, the arriving one comes first: they are the faces of a fin.
        turns = [
            (cmath.phase(ray) + (SAME_DIRECTION if n < len(outs) else 0)) % (2 * math.pi)
            for n, ray in enumerate(rays(vertex, curves))
        ]
        order = sorted(range(len(turns)), key=turns.__getitem__)
        for n, after in zip(order, order[1:] + order[:1], strict=True):
            if (n < len(outs)) == (after < len(outs)):
                raise Flaw("self_intersection", CROSSING, vertex)
            if n < len(outs):
                following[ins[after - len(outs)]] = outs[n]
    loops: list[Loop] = []
    for k in range(len(edges)):
        loop = []
        while k in following:
            loop.append(edges[k])
            k = following.pop(k)
        if loop:
            loops.append(loop)
    return loops
