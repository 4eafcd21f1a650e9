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

# A shorter piece is not cut again.
SHORTEST_CHORD = 1e-7
# The least doubled area that a side of a hull must sweep about the middle of a star-shaped outline.
# With less, walls may be about to touch.
CLEAR_SWEEP = 1e-6
# A curve may leave the hull of its cubic by a little, which this factor on radii allows for.
HULL_MARGIN = 1.02
# Walls that cannot be told apart with this many more pieces, or rounds of cuts, count as crossing.
MAX_EXTRA_PIECES = 30_000
MAX_ROUNDS = 80
# In radians: the most that the tangent may turn along either leg of a sharp tip.
MAX_LEG_TURN = 0.7
# The fractions of a piece at which `_check_neighbours` samples it.
_ALONG = np.arange(1, 129) / 128

CROSSING = "The walls cross at {}. Move them apart, or put the points in order."


class OutlineFlaw(Exception):
    """A reason why an outline is invalid, at the point `where` in normalised coordinates.

    `template` is the message, with `{}` for that point in the user's coordinates.
    """

    def __init__(self, code: str, template: str, where: complex) -> None:
        self.code, self.template, self.where = code, template, where


def trace_outline(loops: Sequence[Sequence[Curve]]) -> Outline:
    """Return the outline of these loops, or raise an OutlineFlaw if they are invalid.

    Curved pieces are halved until none can hide a crossing, and Shapely then checks the chords.
    Convex and star-shaped outlines are accepted sooner.
    """
    curves = [curve for loop in loops for curve in loop]
    cuts = [list(curve.breaks) for curve in curves]
    budget = sum(map(len, cuts)) + MAX_EXTRA_PIECES
    rounds = 0
    while True:
        outline = _outline_with_cuts(loops, cuts)
        new_cuts = _cuts_at_sharp_tips(outline, curves)
        if not new_cuts and outline.is_convex:
            return outline
        if not new_cuts and _is_star_shaped(outline):
            _check_neighbours(outline, curves)
            return outline
        if not new_cuts and any(piece.curved for piece in outline.pieces):
            new_cuts = _cuts_of_meeting_hulls(outline)
        if not new_cuts:
            break
        rounds += 1
        if len(outline.pieces) + len(new_cuts) > budget or rounds > MAX_ROUNDS:
            edge, t = new_cuts[0]
            raise OutlineFlaw("self_intersection", CROSSING, complex(curves[edge].at(t)))
        for edge, t in set(new_cuts):
            insort(cuts[edge], t)
    _check_chords(outline)
    _check_neighbours(outline, curves)
    return outline


def _is_star_shaped(outline: Outline) -> bool:
    """Tell whether each loop's hulls follow each other once round one middle, so that none meet.

    This cheap test is sufficient but not necessary. It allows one hole, which must lie within a
    circle about that middle which the outer hulls and chords enclose.
    """
    if len(outline.loops) > 2 or min(outline.angles) <= SHARP_ANGLE:
        return False
    inmost = outline.pieces[outline.loops[-1].start :]
    middle = sum(piece.start for piece in inmost) / len(inmost)
    # The hole, if there is one, is taken first. It runs clockwise, so its rays are reversed.
    hole_radius = 0.0
    for loop in outline.loops[::-1]:
        rays = [outline.pieces[loop.start].start - middle]
        for k in loop:
            _, _, _, start, end, leaving, arriving, curved = outline.pieces[k]
            corners = (start + leaving / 3, end - arriving / 3, end) if curved else (end,)
            rays += [corner - middle for corner in corners]
            if hole_radius and cross(start - middle, end - start) <= hole_radius * abs(end - start):
                return False
        swept_angle = 0.0
        for before, after in pairwise(rays[::-1] if loop.start else rays):
            step = after * before.conjugate()
            if step.imag < CLEAR_SWEEP + hole_radius * abs(after - before):
                return False
            swept_angle += cmath.phase(step)
        if swept_angle > 3 * math.pi:
            return False
        hole_radius = HULL_MARGIN * max(map(abs, rays))
    return True


def _outline_with_cuts(loops: Sequence[Sequence[Curve]], cuts: list[list[float]]) -> Outline:
    """Return the outline whose vertices on edge k are at the parameters `cuts[k]`.

    In a loop of fewer than three edges, uncut edges are halved, and `cuts` is updated.
    """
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


def _cuts_at_sharp_tips(outline: Outline, curves: list[Curve]) -> list[tuple[int, float]]:
    """Return the cuts (edge, t) that make both legs of each sharp tip short and equally long.

    The chords of unequal legs can cross although the curves do not.
    """
    cuts: list[tuple[int, float]] = []
    taken: set[int] = set()
    for vertex, after in enumerate(outline.pieces):
        other = outline.previous[vertex]
        if not outline.is_sharp_tip(vertex) or vertex in taken or other in taken:
            continue
        before = outline.pieces[other]
        shorter, longer = sorted(abs(leg.end - leg.start) for leg in (before, after))
        bent = max(abs(cmath.phase(leg.arriving / leg.leaving)) for leg in (before, after))
        if (longer > shorter * (1 + 1e-4) or bent > MAX_LEG_TURN) and shorter > SHORTEST_CHORD:
            for leg, near, far in ((before, before.t1, before.t0), (after, after.t0, after.t1)):
                t = curves[leg.edge].parameter_at_distance(0.45 * shorter, near, far)
                cuts.append((leg.edge, t))
            taken |= {vertex, other}
    return cuts


def _cuts_of_meeting_hulls(outline: Outline) -> list[tuple[int, float]]:
    """Return the cuts (edge, t) that halve curved pieces whose hulls meet a non-neighbour's.

    Curved pieces that overlap at their common vertex are halved too. Where a piece is already too
    short or too straight for halving to help, the walls do cross.
    """
    pieces = outline.pieces
    following = np.array(outline.following)
    curved = np.array([piece.curved for piece in pieces])
    start = outline.nudged
    end = start[following]
    leaving, arriving = np.array([(piece.leaving, piece.arriving) for piece in pieces]).T
    inner = np.where(curved, [start + leaving / 3, end - arriving / 3], start)
    corners = np.array([start, *inner, end]).T
    hulls = shapely.convex_hull(shapely.linestrings(coordinates(corners)))
    among_curved, other = shapely.STRtree(hulls).query(hulls[curved], predicate="intersects")
    own = np.flatnonzero(curved)[among_curved]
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
            raise OutlineFlaw(
                "self_intersection", CROSSING, complex(*spots[0]) if len(spots) else start[k]
            )
    return [(pieces[k].edge, (pieces[k].t0 + pieces[k].t1) / 2) for k in sorted(clashing)]


def _check_neighbours(outline: Outline, curves: list[Curve]) -> None:
    """Raise an OutlineFlaw if two neighbouring pieces cross away from their common vertex.

    Their hulls always meet, so the hulls cannot tell. Instead, the angle between the two walls, as
    seen from the vertex, must stay between 0 and 2π at every distance from it.
    """

    def sway(piece: Piece, near: complex, far: complex) -> float:
        """Estimate the largest angle between the near tangent and a ray to the piece's points.

        `near` and `far` are the piece's velocities at the vertex and at its other end.
        """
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
        radii = reach * _ALONG
        turns = []
        for leg, near, far, heading in (
            (before, before.t1, before.t0, -before.arriving),
            (after, after.t0, after.t1, after.leaving),
        ):
            far = curves[leg.edge].parameter_at_distance(reach, near, far)
            rays = curves[leg.edge].at(near + (far - near) * _ALONG) - after.start
            turns.append(np.interp(radii, abs(rays), np.angle(rays / heading)))
        # At each radius, this is how far the angle between the walls lies outside 0 to 2π.
        beyond = abs(angle + turns[0] - turns[1] - math.pi) - math.pi
        allowed = max(abs(angle - math.pi) - math.pi, 0) + TANGENT_SLACK / 4
        # The first radii may lie below the first samples.
        crossed = beyond[2:] > allowed
        if crossed.any():
            k = 2 + int(crossed.argmax())
            where = after.start + cmath.rect(radii[k], cmath.phase(after.leaving) + turns[1][k])
            raise OutlineFlaw("self_intersection", CROSSING, where)


def _check_chords(outline: Outline) -> None:
    """Raise an OutlineFlaw if Shapely finds the polygon of chords invalid."""
    polygon = outline.polygon(outline.nudged)
    if shapely.is_valid(polygon):
        return
    # Shapely gives the cause only as text, such as "Hole lies outside shell[2 3]".
    reason = shapely.is_valid_reason(polygon)
    spot = re.search(r"\[(\S+) (\S+)\]", reason)
    where = complex(float(spot[1]), float(spot[2])) if spot else outline.pieces[0].start
    if "outside" in reason:
        raise OutlineFlaw(
            "hole_outside", "The hole at {} is not inside the outline. Move it in.", where
        )
    if "nested" in reason:
        raise OutlineFlaw(
            "nested_holes", "The hole at {} is inside another hole. Leave it out.", where
        )
    raise OutlineFlaw("self_intersection", CROSSING, where)
