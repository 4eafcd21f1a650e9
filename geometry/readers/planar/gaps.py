"""Loose strokes joined end to end: copies dropped, and small gaps closed.

Every length here is a share of the size of the chain that a stroke is in, never of the sheet's.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ductwise.base.errors import InputError
from ductwise.geometry.curves import Curve, Line, cross
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.planar.chords import (
    CurveSet,
    cluster,
    groups,
    moved,
    nearest_parameter,
)
from ductwise.geometry.readers.sketch import UNNAMED_LAYERS, Ring, Stroke

SAME_POINT = 1e-7
ROUND_OFF = 1e-6
LONGEST_MOVE = 1e-4
WIDEST_GAP = 5e-3
# Share of a coordinate that arithmetic on it may lose.
_DIGITS_LOST = 1e-14


class Gap(NamedTuple):
    width: float
    where: complex
    stroke: int


@dataclass(frozen=True)
class Mended:
    """The strokes of the rings, then the loose ones, then the lines that bridge gaps."""

    strokes: list[Stroke]
    curves: CurveSet
    ring: np.ndarray
    """The number of each stroke's ring, or -1."""
    ends: np.ndarray
    """(count, 2): numbers that are the same where strokes of one ring, or loose ones, join."""
    tolerance: np.ndarray
    gaps: list[Gap]


def mend(rings: Sequence[Ring], loose: Sequence[Stroke], hosts: Sequence[Gap] = ()) -> Mended:
    """Each of `hosts` allows a gap of its `width` at its place, however small the chain there."""
    strokes = [*(stroke for ring in rings for stroke in ring), *loose]
    ring = np.repeat([*range(len(rings)), -1], [*map(len, rings), len(loose)])
    curves = _checked(strokes)
    kept = _without_copies(strokes, curves, ring)
    if not kept.any():
        raise InputError("empty_file", "Everything in the drawing is at one point.")
    if not kept.all():
        strokes, ring = [strokes[k] for k in np.flatnonzero(kept)], ring[kept]
        curves = _checked(strokes)
    mender = _Mender(strokes, curves, ring, hosts)
    if len(mender.free):
        mender.pair(LONGEST_MOVE)
        mender.set_aside_landed()
        mender.pair(WIDEST_GAP)
        mender.land()
        ring = np.append(ring, ring[mender.bridged])
        curves = _checked(strokes)
    ends, _, tolerance = _joints(curves, ring)
    return Mended(strokes, curves, ring, ends, tolerance, mender.gaps)


def as_typed(mended: Mended) -> Mended:
    """Rings whose numbers are meant to the last digit, so that a cusp's walls stay apart."""
    strokes = list(mended.strokes)
    for k in range(len(strokes)):
        before = (
            k - 1
            if k and mended.ring[k - 1] == mended.ring[k]
            else np.flatnonzero(mended.ring == mended.ring[k])[-1]
        )
        curve, start = strokes[k].curve, strokes[before].curve.end
        if curve.start != start:  # an edge of no length was between them
            strokes[k] = strokes[k]._replace(curve=moved(curve, start, curve.end))
    curves = _checked(strokes)
    tolerance = 1e-4 * mended.tolerance + _DIGITS_LOST * abs(curves.start)
    return replace(mended, strokes=strokes, curves=curves, tolerance=tolerance)


def _checked(strokes: Sequence[Stroke]) -> CurveSet:
    with np.errstate(all="ignore"):
        curves = CurveSet([stroke.curve for stroke in strokes])
        if (
            np.isfinite(curves.turn).all()
            and (abs(curves.whole.a) + abs(curves.whole.b) < 1e30).all()
        ):
            return curves
    raise InputError("unreadable_file", "The drawing has a coordinate that is no finite number.")


def _joints(curves: CurveSet, ring: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The number of each end's joint, and each stroke's chain's size and its tolerance."""
    points = np.stack([curves.start, curves.end], axis=1).ravel()
    noise = _DIGITS_LOST * abs(curves.start) + 1e-300
    tolerance: np.ndarray = noise + ROUND_OFF * curves.lengths
    for _ in range(2):
        spot = cluster(points, tolerance.repeat(2))
        ends = np.unique(spot + (ring.repeat(2) + 1) * len(points), return_inverse=True)[1]
        chain = groups(len(points), ends[::2], ends[1::2])[ends[::2]]
        size = curves.extents(np.where(ring < 0, chain, len(points) + ring))
        tolerance = noise + np.clip(0.01 * curves.lengths, SAME_POINT * size, ROUND_OFF * size)
    return ends.reshape(-1, 2), size, tolerance


def _without_copies(strokes: list[Stroke], curves: CurveSet, ring: np.ndarray) -> np.ndarray:
    """Which strokes have a length and are no second copy. The first takes the name of a copy."""
    ends, _, tolerance = _joints(curves, ring)
    kept = (curves.lengths > 3 * tolerance) | (ends[:, 0] != ends[:, 1])
    loose = np.flatnonzero(kept & (ring < 0))
    inner = curves.at(loose.repeat(2), np.tile([0.35, 0.65], len(loose)))
    marks = cluster(inner, tolerance[loose].repeat(2)).reshape(-1, 2)
    keys = np.hstack([np.sort(ends[loose]), np.sort(marks)]).tolist()
    rank = layer_ranks(strokes)
    first: dict[tuple[int, ...], int] = {}
    for k, key in zip(loose.tolist(), keys, strict=True):
        if (j := first.setdefault(tuple(key), k)) != k:
            kept[k] = False
            layer = max(strokes[j].layer, strokes[k].layer, key=rank.__getitem__)
            strokes[j] = strokes[j]._replace(layer=layer)
    return kept


def layer_ranks(strokes: Sequence[Stroke]) -> dict[str, float]:
    """Where strokes overlap, the one on the emptiest layer is there to name a wall."""
    crowd = Counter(stroke.layer for stroke in strokes)
    return {name: 0 if name in UNNAMED_LAYERS else 1 / count for name, count in crowd.items()}


class _Mender:
    """Changes `strokes` in place. End 2k is the start of stroke k, and 2k + 1 its end."""

    def __init__(
        self, strokes: list[Stroke], curves: CurveSet, ring: np.ndarray, hosts: Sequence[Gap]
    ) -> None:
        self.strokes, self.curves, self.ring = strokes, curves, ring
        ends, self.size, self.tolerance = _joints(curves, ring)
        self.joint = ends.ravel()
        self.points = np.stack([curves.start, curves.end], axis=1).ravel()
        self.free = np.flatnonzero(np.bincount(self.joint)[self.joint] == 1)
        self.allowed = np.zeros(len(self.points))
        for width, where, _ in hosts:
            self.allowed[abs(self.points - where) <= width] = width
        self.gaps: list[Gap] = []
        self.bridged: list[int] = []

    def pair(self, share: float) -> None:
        """Join free ends, the nearest first. Chains grow by it, and may then close wider gaps."""
        while len(free := self.free) > 1:
            xy = coordinates(self.points[free])
            widths, near = KDTree(xy).query(xy, min(6, len(xy)))
            a, b, widths = free.repeat(near.shape[1]), free[near.ravel()], widths.ravel()
            size = np.maximum(self.size[a // 2], self.size[b // 2])
            valid = (a != b) & (widths <= np.maximum(share * size * 1.000001, self.allowed[a]))
            valid &= self.ring[a // 2] == self.ring[b // 2]
            # A stroke that is itself as short as a gap must not close on itself.
            valid &= (a ^ 1 != b) | (self.curves.lengths[a // 2] > 4 * widths)
            taken: set[int] = set()
            for k in np.flatnonzero(valid)[np.argsort(widths[valid], kind="stable")]:
                if a[k] not in taken and b[k] not in taken:
                    taken |= {a[k], b[k]}
                    arriving, leaving = (a[k], b[k]) if a[k] % 2 else (b[k], a[k])
                    self._join(arriving, leaving, size[k])
            if not taken:
                return
            self.free = np.setdiff1d(free, list(taken))
            chain = groups(len(self.joint), self.joint[::2], self.joint[1::2])[self.joint[::2]]
            self.size = np.maximum(self.size, self.curves.extents(chain))

    def _towards(self, end: int) -> Curve:
        """The stroke's curve, in the direction that arrives at this end."""
        curve = self.strokes[end // 2].curve
        return curve if end % 2 else curve.reversed()

    def _move(self, end: int, point: complex) -> None:
        curve = self.strokes[end // 2].curve
        ends = (curve.start, point) if end % 2 else (point, curve.end)
        self.strokes[end // 2] = self.strokes[end // 2]._replace(curve=moved(curve, *ends))

    def _bridge(self, end: int, point: complex) -> None:
        line = Line(self._towards(end).end, point)
        self.strokes.append(self.strokes[end // 2]._replace(curve=line))
        self.bridged.append(end // 2)

    def _join(self, a: int, b: int, size: float) -> None:
        """Move the ends across a hairline gap or an overshoot, and bridge any other with a line."""
        self.joint[b] = self.joint[a]
        before, after = self._towards(a), self._towards(b).reversed()
        gap = after.start - before.end
        if abs(gap) > ROUND_OFF * size:
            self.gaps.append(Gap(abs(gap), before.end + gap / 2, a // 2))
        arriving, leaving = before.velocity(1.0) or 1, after.velocity(0.0) or 1
        forward = min((gap * way.conjugate()).real / abs(way) for way in (arriving, leaving))
        if abs(gap) > LONGEST_MOVE * size and forward > -0.2 * abs(gap):
            return self._bridge(a, after.start)
        meet = after.start if isinstance(after, Line) else before.end
        if isinstance(before, Line) and isinstance(after, Line) and cross(arriving, leaving):
            corner = before.end + arriving * cross(gap, leaving) / cross(arriving, leaving)
            meet = corner if abs(corner - before.end) < 3 * abs(gap) else meet
        self._move(a, meet)
        self._move(b, meet)

    def _neighbours(self, share: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Free ends, each with a chord of another stroke nearby and the nearest point on it."""
        chords, reach = self.curves.whole, share * self.size[self.free // 2]
        own, chord = chords.near(self.points[self.free], reach)
        other = chords.owner[chord] != self.free[own] // 2
        own, chord = own[other], chord[other]
        nearest = chords.nearest(self.points[self.free[own]], chord)
        gap = abs(nearest - self.points[self.free[own]])
        order = np.argsort(gap, kind="stable")
        order = order[(gap <= reach[own])[order]]
        return self.free[own[order]], chord[order], nearest[order]

    def set_aside_landed(self) -> None:
        """An end that lies on another stroke, as a hatch line's does, looks for no partner."""
        end, chord, nearest = self._neighbours(LONGEST_MOVE)
        other = self.curves.whole.owner[chord]
        is_free = np.isin(np.arange(len(self.points)), self.free)
        landed = np.ones(len(end), bool)
        for tip in (2 * other, 2 * other + 1):
            landed &= ~is_free[tip] | (
                abs(self.points[tip] - nearest) > WIDEST_GAP * self.size[other]
            )
        end, first = np.unique(end[landed], return_index=True)
        slack = np.minimum(self.tolerance[end // 2], self.tolerance[other[landed][first]])
        for tip, point, least in zip(end, nearest[landed][first].tolist(), slack, strict=True):
            if abs(point - self.points[tip]) > least / 2:
                self._move(tip, point)
        self.free = np.setdiff1d(self.free, end)

    def land(self) -> None:
        """Lengthen or trim a stroke that ends just short of another, or just beyond it."""
        chords, done = self.curves.whole, set()
        for end, chord, nearest in zip(*self._neighbours(WIDEST_GAP), strict=True):
            if end in done:
                continue
            curve, (target, t0, t1) = self._towards(end), chords.piece(chord)
            along = target.velocity(nearest_parameter(target, complex(nearest), t0, t1)) or 1
            heading, limit = curve.velocity(1.0) or 1, WIDEST_GAP * self.size[end // 2]
            if abs(cross(heading, along)) <= 0.2 * abs(heading * along):
                continue
            point = complex(nearest)
            for _ in range(4):
                ahead = curve.end + heading * cross(point - curve.end, along) / cross(
                    heading, along
                )
                point = complex(chords.nearest(np.array([ahead]), np.array([chord]))[0])
            width = abs(point - curve.end)
            is_short = ((point - curve.end) / heading).real > 0
            if (
                width > min(limit, self.curves.lengths[end // 2] / 2)
                or abs(ahead - point) > width / 9
            ):
                continue
            done.add(end)
            if is_short and width > ROUND_OFF * self.size[end // 2]:
                self.gaps.append(Gap(width, (point + curve.end) / 2, end // 2))
            if isinstance(curve, Line):
                self._move(end, point)
            elif is_short:
                self._bridge(end, point)
