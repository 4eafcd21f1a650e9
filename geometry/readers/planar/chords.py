"""Many curves at once, as short chords that Shapely can search; and parts of single curves."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ductwise.base.errors import InputError
from ductwise.geometry.curves import Arc, Bezier, Curve, Line, cross
from ductwise.geometry.outline import coordinates

# Along one chord a curve turns by about this much, so that two such pieces meet at most twice.
CHORD_TURN = math.pi / 6
# The centre of a flatter arc is too far off to calculate with.
FLATTEST_ARC = 1e-2
# Pairs of chords whose boxes overlap: some seconds' work, and far more than a full sheet has.
MAX_PAIRS = 20_000_000
# For fewer things and links, building a sparse matrix costs more than the search.
_FEW = 1000


class CurveSet:
    """A list of curves that is evaluated as arrays."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self.each = curves
        self.start = np.array([curve.start for curve in curves], complex)
        self.end = np.array([curve.end for curve in curves], complex)
        self.sweep = np.array([getattr(curve, "sweep", 0.0) for curve in curves], float)
        self.straight = np.array([isinstance(curve, Line) for curve in curves], bool)
        self.turn = abs(self.sweep)
        by_degree = defaultdict(list)
        for k, curve in enumerate(curves):
            if isinstance(curve, Bezier):
                by_degree[len(curve.controls) + 1].append(k)
        self._nets = []
        for degree, members in by_degree.items():
            own: list[Any] = [curves[k] for k in members]
            points = np.array([(c.start, *c.controls, c.end) for c in own])
            binomials = [math.comb(degree, k) for k in range(degree + 1)]
            row = np.full(len(curves), -1)
            row[members] = range(len(members))
            weights = np.array([c.weights for c in own]) * binomials
            self._nets.append((row, points - points[:, :1], weights))
            legs = np.diff(points)
            legs = np.where(legs == 0, np.roll(legs, 1, axis=1), legs)
            turns = abs(np.angle(legs[:, 1:] * legs[:, :-1].conj())).sum(axis=1)
            # A Bézier curve does not spread its turning evenly.
            self.turn[members] = 2 * turns + CHORD_TURN

    def at(self, index: np.ndarray, t: np.ndarray) -> np.ndarray:
        """The point at t[k] of curve index[k]."""
        share = t.astype(complex)
        bent = self.sweep[index] != 0
        half, s = self.sweep[index[bent]] / 2, t[bent]
        share[bent] = np.sin(half * s) / np.sin(half) * np.exp(1j * half * (s - 1))
        offset = (self.end[index] - self.start[index]) * share
        for row, points, weights in self._nets:
            own = row[index] >= 0
            rows, s, k = row[index[own]], t[own, None], np.arange(points.shape[1])
            basis = weights[rows] * s**k * (1 - s) ** k[::-1]
            offset[own] = (basis * points[rows]).sum(axis=1) / basis.sum(axis=1)
        return np.where(t == 1, self.end[index], self.start[index] + offset)

    @cached_property
    def centre(self) -> np.ndarray:
        """Of each circular arc that is not almost straight; NaN for all other curves."""
        round_, centre = abs(self.sweep) > FLATTEST_ARC, np.full(len(self.each), np.nan + 0j)
        start, end = self.start[round_], self.end[round_]
        centre[round_] = (start + end) / 2 + 0.5j * (end - start) / np.tan(self.sweep[round_] / 2)
        return centre

    @cached_property
    def plain(self) -> np.ndarray:
        """Which curves are lines or have a centre, and so meet in closed form."""
        return self.straight | np.isfinite(self.centre)

    def parameter_near(self, index: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Where each plain curve comes nearest to a point."""
        t = foot(points, self.start[index], self.end[index])[0]
        bent = ~self.straight[index]
        centre, sweep = self.centre[index[bent]], self.sweep[index[bent]]
        middle = (self.start[index[bent]] - centre) * np.exp(0.5j * sweep)
        t[bent] = np.clip(0.5 + np.angle((points[bent] - centre) * middle.conj()) / sweep, 0, 1)
        return t

    def chords(
        self, index: Any = None, t0: Any = 0.0, t1: Any = 1.0, turn: float = CHORD_TURN
    ) -> "Chords":
        """Of all curves; or of those in `index`, from t0 to t1 in either direction."""
        index = np.arange(len(self.each)) if index is None else index
        t0, t1 = (np.broadcast_to(t, len(index)) for t in (t0, t1))
        counts = np.ceil(self.turn[index] * abs(t1 - t0) / turn - 1e-9).astype(int)
        counts = np.where(self.straight[index], 1, np.maximum(counts, 2))
        item = np.repeat(np.arange(len(index)), counts)
        step = np.arange(len(item)) - (np.cumsum(counts) - counts)[item]
        shares = ((step + k) / counts[item] for k in (0, 1))
        low, high = (t0[item] * (1 - share) + t1[item] * share for share in shares)
        owner = index[item]
        return Chords(self, item, owner, low, high, self.at(owner, low), self.at(owner, high))

    @cached_property
    def whole(self) -> "Chords":
        return self.chords()

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.bincount(self.whole.owner, abs(self.whole.b - self.whole.a), len(self.each))

    def extents(self, group: np.ndarray) -> np.ndarray:
        """For each curve, the larger side of the box round all curves of its group."""
        chords = self.whole
        low, high = (np.full((len(group) and group.max() + 1, 2), v) for v in (np.inf, -np.inf))
        for xy in (coordinates(chords.a), coordinates(chords.b)):
            np.minimum.at(low, group[chords.owner], xy)
            np.maximum.at(high, group[chords.owner], xy)
        return (high - low).max(axis=1)[group]


@dataclass(frozen=True)
class Chords:
    """Chord k goes from a[k] to b[k], which are at t0[k] and t1[k] on curve owner[k]."""

    curves: CurveSet
    item: np.ndarray
    """Which of the parts that were asked for each chord belongs to."""
    owner: np.ndarray
    t0: np.ndarray
    t1: np.ndarray
    a: np.ndarray
    b: np.ndarray

    def _inner(self, share: float) -> np.ndarray:
        return self.curves.at(self.owner, self.t0 + share * (self.t1 - self.t0))

    @cached_property
    def sag(self) -> np.ndarray:
        """A bound on how far the curve is from each chord."""
        shares = (0.5,) if self.curves.plain.all() else (0.25, 0.5, 0.75)
        gaps = [foot(self._inner(share), self.a, self.b)[1] for share in shares]
        return np.where(self.curves.straight[self.owner], 0, 1.3 * np.max(gaps, axis=0))

    def swept(self, origin: Any) -> np.ndarray:
        """The area that the curve sweeps from `origin` along each chord, to about six digits."""
        quarter, middle, late = (self._inner(share) - self.a for share in (0.25, 0.5, 0.75))
        along = self.b - self.a
        # Archimedes' triangles between chord and curve, with Romberg's weights.
        first = cross(middle, along) / 2
        second = (cross(quarter, middle) + cross(late - middle, along - middle)) / 2
        return cross(self.a - origin, along) / 2 + (44 * first + 64 * second) / 45

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.boxes(0))

    def boxes(self, margin: Any) -> np.ndarray:
        return boxes(self.a, self.b, self.sag + margin)

    def near(self, points: np.ndarray, reach: Any) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a point and a chord whose curve may pass within `reach` of it."""
        reach = np.broadcast_to(reach, len(points))
        found = [np.zeros((2, 0), int)]
        for own, chord in overlaps(self.tree, boxes(points, points, reach)):
            gap = foot(points[own], self.a[chord], self.b[chord])[1]
            found.append(np.array([own, chord])[:, gap <= reach[own] + self.sag[chord]])
        own, chord = np.concatenate(found, axis=1)
        return own, chord

    def nearest(self, points: np.ndarray, chord: np.ndarray) -> np.ndarray:
        """The point nearest to points[k] on the exact curve along chord[k]."""
        plain, found = self.curves.plain[self.owner[chord]], np.zeros(len(chord), complex)
        owner, limits = self.owner[chord[plain]], (self.t0[chord[plain]], self.t1[chord[plain]])
        t = np.clip(self.curves.parameter_near(owner, points[plain]), *np.sort(limits, axis=0))
        found[plain] = self.curves.at(owner, t)
        for k in np.flatnonzero(~plain).tolist():
            curve, t0, t1 = self.piece(chord[k])
            found[k] = curve.at(nearest_parameter(curve, complex(points[k]), t0, t1))
        return found

    def piece(self, chord: int) -> tuple[Curve, float, float]:
        return self.curves.each[self.owner[chord]], float(self.t0[chord]), float(self.t1[chord])


def boxes(a: np.ndarray, b: np.ndarray, margin: Any) -> np.ndarray:
    """Stand-ins for the boxes round segments: their diagonals, which are quicker to make."""
    low = np.minimum(a.real, b.real) + 1j * np.minimum(a.imag, b.imag) - margin * (1 + 1j)
    high = np.maximum(a.real, b.real) + 1j * np.maximum(a.imag, b.imag) + margin * (1 + 1j)
    return segments(low, high)


def segments(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return shapely.linestrings(coordinates(np.stack([a, b], axis=1)))


def overlaps(tree: shapely.STRtree, shapes: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs of a shape and a member of the tree whose boxes overlap, a share at a time."""
    total, step = 0, max(50, 4_000_000 // max(len(tree), 1))
    for first in range(0, len(shapes), step):
        own, other = tree.query(shapes[first : first + step])
        total += len(own)
        # Judged by the share so far, so that the refusal is quick.
        if total > MAX_PAIRS * min(1, 0.1 + (first + step) / len(shapes)):
            raise too_dense()
        yield own + first, other


def too_dense() -> InputError:
    detail = "Too many of the drawing's lines cross or crowd each other. Choose the section's "
    return InputError("file_too_large", f"{detail}`layer`, or export the section alone.")


def foot(point: Any, a: Any, b: Any) -> tuple[np.ndarray, np.ndarray]:
    """How far along the segment from a to b a point's nearest point is, and its distance."""
    along = b - a
    share = np.clip(((point - a) / np.where(along == 0, 1, along)).real, 0, 1)
    return share, abs(a + along * share - point)


def nearest_parameter(curve: Curve, point: complex, t0: float, t1: float) -> float:
    """The t from t0 to t1, between which the curve is gentle, that comes nearest to a point."""
    t = (t0 + t1) / 2
    for _ in range(12):
        step = ((point - curve.at(t)) / (curve.velocity(t) or 1)).real
        before, t = t, min(max(t + step, t0), t1)
        if abs(t - before) < 1e-13 or isinstance(curve, Line):
            break
    return t


def part(curve: Curve, t0: float, t1: float, start: complex, end: complex) -> Curve:
    """The curve from t0 to t1, in either direction, with its ends moved to `start` and `end`."""
    if t1 < t0:
        return part(curve, t1, t0, end, start).reversed()
    if isinstance(curve, Arc):
        return Arc(start, end, curve.sweep * (t1 - t0))
    if isinstance(curve, Bezier) and (t0, t1) != (0, 1):
        points = np.array([curve.start, *curve.controls, curve.end]) - curve.start
        degree, blossoms = len(points) - 1, []
        for upper in range(degree + 1):
            net = np.array([points * curve.weights, curve.weights])
            for level in range(degree):
                net = net[:, :-1] + (t1 if level < upper else t0) * np.diff(net)
            blossoms.append(net[:, 0])
        weighted, weights = np.array(blossoms).T
        first, *controls, last = (curve.start + weighted / weights).tolist()
        curve = Bezier(first, last, tuple(controls), tuple(weights.real.tolist()))
    return moved(curve, start, end)


def moved(curve: Curve, start: complex, end: complex) -> Curve:
    if not isinstance(curve, Bezier):
        return replace(curve, start=start, end=end)  # type: ignore[type-var]
    controls = list(curve.controls)
    if len(controls) > 1:  # each end takes its tangent along
        controls[0] += start - curve.start
        controls[-1] += end - curve.end
    return Bezier(start, end, tuple(controls), curve.weights)


def groups(count: int, first: Any, second: Any) -> np.ndarray:
    """One number for all of `count` things that the pairs link; thing 0 is in group 0."""
    pairs = (np.asarray(first, int), np.asarray(second, int))
    if count + len(pairs[0]) < _FEW:
        return _few_groups(count, *(part.tolist() for part in pairs))
    links = coo_array((np.ones(len(pairs[0]), bool), pairs), (count, count))
    return connected_components(links, directed=False)[1]


def _few_groups(count: int, first: list[int], second: list[int]) -> np.ndarray:
    """By union and find, with each group's least member at its root."""
    parent = list(range(count))
    for a, b in zip(first, second, strict=True):
        while (up := parent[a]) != a:
            parent[a] = a = parent[up]
        while (up := parent[b]) != b:
            parent[b] = b = parent[up]
        parent[max(a, b)] = min(a, b)
    numbers = iter(range(count))
    found: list[int] = []
    for own, up in enumerate(parent):
        found.append(next(numbers) if up == own else found[up])
    return np.array(found, int)


def cluster(points: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """One number for all points that lie within each other's `reach`."""
    _, first, number = np.unique(points, return_index=True, return_inverse=True)
    radius = np.zeros(len(first))
    np.maximum.at(radius, number, reach)
    # Each round looks at a few neighbours only, so a crowd takes more than one.
    while len(first) > 1:
        xy = coordinates(points[first])
        gaps, near = KDTree(xy).query(xy, min(4, len(xy)))
        own, column = np.nonzero(gaps <= np.minimum(radius[:, None], radius[near]))
        group = groups(len(first), own, near[own, column])
        kept = np.unique(group, return_index=True)[1]
        first, radius, number = first[kept], radius[kept], group[number]
        if not (column == 3).any():
            break
    return number
