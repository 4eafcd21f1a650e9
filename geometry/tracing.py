"""Tracing a section's curves into a valid outline, or finding the flaw that prevents it.

A curved piece lies within its hull: the convex hull of the four control points of the cubic that
has the piece's end points and end velocities. Pieces whose hulls do not meet cannot cross. So
curves are cut until only neighbouring hulls meet, and the polygon of chords is then valid if the
section is. Lengths are fractions of the section's size.
"""

import cmath
import math
import re
from bisect import insort
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from ductwise.geometry.curves import Curve, cross
from ductwise.geometry.outline import NUDGE, SHARP_ANGLE, TANGENT_SLACK, Outline, Piece, coordinates

SHORTEST_CHORD = 1e-7
# Twice the area that a step sweeps about the middle; with less, walls may be about to touch.
CLEAR_SWEEP = 1e-6
# A curve may leave the hull of its cubic by a little.
HULL_MARGIN = 1.02
MAX_EXTRA_PIECES = 30_000
_ALONG = np.arange(1, 129) / 128

CROSSING = "The walls cross at {}. Move them apart, or put the points in order."


class Flaw(Exception):
    """An invalid outline; `template` takes the place in the user's coordinates."""

    def __init__(self, code: str, template: str, where: complex) -> None:
        self.code, self.template, self.where = code, template, where


def trace_outline(loops: Sequence[Sequence[Curve]]) -> Outline:
    """Halve curved pieces until no piece can hide a crossing, then let Shapely judge the chords."""
    curves = [curve for loop in loops for curve in loop]
    cuts = [list(curve.breaks) for curve in curves]
    budget = sum(map(len, cuts)) + MAX_EXTRA_PIECES
    rounds = 0
    while True:
        outline = _cut(loops, cuts)
        extra = _match_sharp_tips(outline, curves)
        if not extra and outline.is_convex:
            return outline
        if not extra and _is_star_shaped(outline):
            _check_neighbours(outline, curves)
            return outline
        if not extra and any(piece.curved for piece in outline.pieces):
            extra = _halve_clashes(outline)
        if not extra:
            break
        rounds += 1
        if len(outline.pieces) + len(extra) > budget or rounds > 80:
            edge, t = extra[0]
            raise Flaw("self_intersection", CROSSING, complex(curves[edge].at(t)))
        for edge, t in set(extra):
            insort(cuts[edge], t)
    _check_chords(outline)
    _check_neighbours(outline, curves)
    return outline


def _is_star_shaped(outline: Outline) -> bool:
    """Whether the hulls of each loop follow each other once round one middle, so that none meet.

    A hole must lie within a circle about that middle which the outer hulls and chords enclose.
    """
    if len(outline.loops) > 2 or min(outline.angles) <= SHARP_ANGLE:
        return False
    inmost = outline.pieces[outline.loops[-1].start :]
    middle, reach = sum(piece.start for piece in inmost) / len(inmost), 0.0
    for loop in outline.loops[::-1]:
        rays = [outline.pieces[loop.start].start - middle]
        for k in loop:
            _, _, _, start, end, leaving, arriving, curved = outline.pieces[k]
            corners = (start + leaving / 3, end - arriving / 3, end) if curved else (end,)
            rays += [corner - middle for corner in corners]
            if reach and cross(start - middle, end - start) <= reach * abs(end - start):
                return False
        total = 0.0
        for before, after in pairwise(rays[::-1] if loop.start else rays):
            view = after * before.conjugate()
            if view.imag < CLEAR_SWEEP + reach * abs(after - before):
                return False
            total += cmath.phase(view)
        if total > 3 * math.pi:
            return False
        reach = HULL_MARGIN * max(map(abs, rays))
    return True


def _cut(loops: Sequence[Sequence[Curve]], cuts: list[list[float]]) -> Outline:
    pieces: list[Piece] = []
    ranges = []
    edge = 0
    for loop in loops:
        first = len(pieces)
        for curve in loop:
            if len(loop) < 3 and len(cuts[edge]) == 2:
                cuts[edge].insert(1, 0.5)
            pieces += [Piece.of(curve, edge, t0, t1) for t0, t1 in pairwise(cuts[edge])]
            edge += 1
        ranges.append(range(first, len(pieces)))
    return Outline(pieces, ranges)


def _match_sharp_tips(outline: Outline, curves: list[Curve]) -> list[tuple[int, float]]:
    """Cuts that make both legs of each sharp tip short and equal, or their chords may cross."""
    extra: list[tuple[int, float]] = []
    taken: set[int] = set()
    for vertex, after in enumerate(outline.pieces):
        other = outline.previous[vertex]
        if not outline.is_sharp_tip(vertex) or vertex in taken or other in taken:
            continue
        before = outline.pieces[other]
        shorter, longer = sorted(abs(leg.end - leg.start) for leg in (before, after))
        bent = max(abs(cmath.phase(leg.arriving / leg.leaving)) for leg in (before, after))
        if (longer > shorter * (1 + 1e-4) or bent > 0.7) and shorter > SHORTEST_CHORD:
            for leg, near, far in ((before, before.t1, before.t0), (after, after.t0, after.t1)):
                t = curves[leg.edge].parameter_at_distance(0.45 * shorter, near, far)
                extra.append((leg.edge, t))
            taken |= {vertex, other}
    return extra


def _halve_clashes(outline: Outline) -> list[tuple[int, float]]:
    """Cuts through the curved pieces whose hulls meet a piece that is not their neighbour."""
    pieces = outline.pieces
    following = np.array(outline.following)
    curved = np.array([piece.curved for piece in pieces])
    start = outline.nudged
    end = start[following]
    leaving, arriving = np.array([(piece.leaving, piece.arriving) for piece in pieces]).T
    inner = np.where(curved, [start + leaving / 3, end - arriving / 3], start)
    corners = np.array([start, *inner, end]).T
    hulls = shapely.convex_hull(shapely.linestrings(coordinates(corners)))
    found, other = shapely.STRtree(hulls).query(hulls[curved], predicate="intersects")
    own = np.flatnonzero(curved)[found]
    apart = (own != other) & (following[own] != other) & (following[other] != own)
    own, other = own[apart], other[apart]
    length = abs(end - start)
    # Halving the flatter piece of a pair would not part them.
    bend = np.where(curved, abs(cross(end - start, leaving - arriving)) / length, 0)
    clashing = set(own[bend[own] >= 0.3 * bend[other]].tolist())
    for vertex, angle in enumerate(outline.angles):
        if not -TANGENT_SLACK <= angle <= 2 * math.pi + TANGENT_SLACK:
            clashing |= {k for k in (vertex, outline.previous[vertex]) if curved[k]}
    for k in clashing:
        if length[k] < SHORTEST_CHORD or bend[k] < NUDGE / 100:
            nearest = shapely.intersection(hulls[k], hulls[other[own == k]])
            spots = shapely.get_coordinates(nearest)
            raise Flaw(
                "self_intersection", CROSSING, complex(*spots[0]) if len(spots) else start[k]
            )
    return [(pieces[k].edge, (pieces[k].t0 + pieces[k].t1) / 2) for k in sorted(clashing)]


def _check_neighbours(outline: Outline, curves: list[Curve]) -> None:
    """Hulls that share a vertex always meet. Seen from it, the two walls must keep their order."""

    def sway(piece: Piece, near: complex, far: complex) -> float:
        """How far a ray from the near end to a point of the piece can turn from the tangent."""
        chord = piece.end - piece.start
        return abs(cmath.phase(near / chord)) + 0.6 * abs(cmath.phase(far / chord))

    for vertex, (after, angle) in enumerate(zip(outline.pieces, outline.angles, strict=True)):
        before = outline.pieces[outline.previous[vertex]]
        if not (before.curved or after.curved):
            continue
        room = min(angle, 2 * math.pi - angle) - sway(before, before.arriving, before.leaving)
        if room > sway(after, after.leaving, after.arriving):
            continue
        reach = min(abs(leg.end - leg.start) for leg in (before, after))
        if reach < 10 * SHORTEST_CHORD:
            continue
        radii, turns = reach * _ALONG, []
        for leg, near, far, heading in (
            (before, before.t1, before.t0, -before.arriving),
            (after, after.t0, after.t1, after.leaving),
        ):
            far = curves[leg.edge].parameter_at_distance(reach, near, far)
            rays = curves[leg.edge].at(near + (far - near) * _ALONG) - after.start
            turns.append(np.interp(radii, abs(rays), np.angle(rays / heading)))
        beyond = abs(angle + turns[0] - turns[1] - math.pi) - math.pi
        allowed = max(abs(angle - math.pi) - math.pi, 0) + TANGENT_SLACK / 4
        # The first radii may lie below the first samples.
        if (crossed := beyond[2:] > allowed).any():
            k = 2 + int(crossed.argmax())
            where = after.start + cmath.rect(radii[k], cmath.phase(after.leaving) + turns[1][k])
            raise Flaw("self_intersection", CROSSING, where)


def _check_chords(outline: Outline) -> None:
    polygon = outline.polygon(outline.nudged)
    if shapely.is_valid(polygon):
        return
    reason = shapely.is_valid_reason(polygon)
    spot = re.search(r"\[(\S+) (\S+)\]", reason)
    where = complex(float(spot[1]), float(spot[2])) if spot else outline.pieces[0].start
    if "outside" in reason:
        raise Flaw("hole_outside", "The hole at {} is not inside the outline. Move it in.", where)
    if "nested" in reason:
        raise Flaw("nested_holes", "The hole at {} is inside another hole. Leave it out.", where)
    raise Flaw("self_intersection", CROSSING, where)
