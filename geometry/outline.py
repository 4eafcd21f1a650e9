"""A valid polygon of chords that stands for a section's curves, or the reason why there is none."""

import cmath
import math
import re
from bisect import insort
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ductwise.geometry.curves import Curve, Line, cross

# Lengths are fractions of the section's size.
NUDGE = 1e-10
SHORTEST_CHORD = 1e-7
SHARP_ANGLE = 0.5
# Walls meant to be tangent overlap by this angle when their bulges are typed with five digits.
TANGENT_SLACK = 1e-4
# Twice the area that a step sweeps about the middle; with less, walls may be about to touch.
CLEAR_SWEEP = 1e-6
# A curve may leave the hull of its cubic by a little.
HULL_MARGIN = 1.02
# Walls closer than this touch: the mesh cannot resolve a narrower gap at a corner.
TOUCH = 2e-8
MAX_EXTRA_PIECES = 30_000
_ALONG = np.arange(1, 129) / 128

CROSSING = "The walls cross at {}. Move them apart, or put the points in order."


class Flaw(Exception):
    """An invalid outline; `template` takes the place in the user's coordinates."""

    def __init__(self, code: str, template: str, where: complex) -> None:
        self.code, self.template, self.where = code, template, where


class Piece(NamedTuple):
    """The part of edge number `edge` between two parameters, with its end velocities."""

    edge: int
    t0: float
    t1: float
    start: complex
    end: complex
    leaving: complex
    arriving: complex
    curved: bool

    @classmethod
    def of(cls, curve: Curve, edge: int, t0: float, t1: float) -> "Piece":
        start = curve.start if t0 == 0 else complex(curve.at(t0))
        end = curve.end if t1 == 1 else complex(curve.at(t1))
        if isinstance(curve, Line):
            return cls(edge, t0, t1, start, end, end - start, end - start, False)
        leaving, arriving = (complex(curve.velocity(t)) * (t1 - t0) for t in (t0, t1))
        return cls(edge, t0, t1, start, end, leaving, arriving, True)

    def halves(self, curve: Curve, t: float) -> tuple["Piece", "Piece"]:
        edge, t0, t1, start, end, leaving, arriving, curved = self
        middle, velocity = complex(curve.at(t)), complex(curve.velocity(t))
        share = (t - t0) / (t1 - t0)
        return (
            Piece(edge, t0, t, start, middle, leaving * share, velocity * (t - t0), curved),
            Piece(edge, t, t1, middle, end, velocity * (t1 - t), arriving * (1 - share), curved),
        )


@dataclass(frozen=True)
class Outline:
    """Vertex k is where piece k starts."""

    pieces: list[Piece]
    loops: list[range]

    @cached_property
    def previous(self) -> list[int]:
        return [k for loop in self.loops for k in (loop[-1], *loop[:-1])]

    @cached_property
    def following(self) -> list[int]:
        return [k for loop in self.loops for k in (*loop[1:], loop[0])]

    @cached_property
    def angles(self) -> list[float]:
        """The angle that the fluid fills at each vertex: 0 at a cusp, 2π at the tip of a slit."""
        pieces = self.pieces
        return [_angle(pieces[k], piece) for k, piece in zip(self.previous, pieces, strict=True)]

    @cached_property
    def nudged(self) -> NDArray[np.complex128]:
        """The vertices moved a hair into the fluid, which parts the two faces of a slit."""
        return np.array(
            [
                piece.start + cmath.rect(NUDGE, cmath.phase(piece.leaving) + angle / 2)
                for piece, angle in zip(self.pieces, self.angles, strict=True)
            ]
        )

    @cached_property
    def is_convex(self) -> bool:
        """Whether it is one loop that only turns left, and once round."""
        turns = [math.pi - angle for angle in self.angles]
        for piece in self.pieces:
            if piece.curved:
                chord = piece.end - piece.start
                turns += [cmath.phase(chord * piece.leaving.conjugate())]
                turns += [cmath.phase(piece.arriving * chord.conjugate())]
        is_simple = len(self.loops) == 1 and sum(turns) < 3 * math.pi and min(self.angles) > 1e-9
        return is_simple and min(turns) > -1e-9

    def polygon(self, points: NDArray[np.complex128]) -> shapely.Polygon:
        xy = coordinates(points)
        if len(self.loops) == 1:
            return shapely.polygons(xy)
        owners = [index for index, loop in enumerate(self.loops) for _ in loop]
        rings = shapely.linearrings(xy, indices=owners)
        return shapely.polygons(rings[0], rings[1:])

    @cached_property
    def chords(self) -> shapely.Polygon:
        return self.polygon(np.array([piece.start for piece in self.pieces]))

    def clearance(self) -> float:
        """The least distance of a vertex from another vertex or a chord; twins do not count."""
        return float(shapely.minimum_clearance(self.chords))

    def is_sharp_tip(self, vertex: int) -> bool:
        """Whether two walls, one of them curved, leave this vertex in almost one direction."""
        before, after = self.pieces[self.previous[vertex]], self.pieces[vertex]
        return (before.curved or after.curved) and (
            abs(cmath.phase(-before.arriving * after.leaving.conjugate())) < SHARP_ANGLE
        )


def coordinates(points: NDArray[np.complexfloating]) -> NDArray[np.float64]:
    """Complex points as x, y pairs along a new last axis."""
    return np.ascontiguousarray(points).view(np.float64).reshape(*points.shape, 2)


def _angle(before: Piece, after: Piece) -> float:
    into, out = before.end - before.start, after.end - after.start
    angle = math.pi - cmath.phase(out * into.conjugate())
    if not (before.curved or after.curved):
        return 2 * math.pi if angle < 1e-9 else angle
    # Counted on from the chords, so that walls that have crossed give an angle outside 0 to 2π.
    arrival, departure = before.arriving * into.conjugate(), after.leaving * out.conjugate()
    return angle + cmath.phase(arrival) - cmath.phase(departure)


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
