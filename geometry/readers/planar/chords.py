"""Many curves as arrays, and as short chords that Shapely's spatial index can search.

Chords only find the candidates for a question. Its answer then comes from the exact curves.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from ductwise.base.errors import InputError
from ductwise.geometry.curves import Bezier, Curve, Line, cross
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.planar.curve_parts import CurveInterval, project_onto_curve

# Along one chord a curve turns by about this angle, so that two such pieces meet at most twice.
CHORD_TURN = math.pi / 6
# The centre of an arc with a smaller sweep, in radians, is too far off to calculate with.
FLATTEST_ARC = 1e-2
# This many pairs of overlapping boxes are some seconds' work, and far more than a full sheet has.
MAX_PAIRS = 20_000_000
# One query of the spatial index returns at most about this many pairs, which bounds the memory.
_PAIRS_PER_BATCH = 4_000_000
_SMALLEST_BATCH = 50
# The sag is only sampled, so it is raised by this factor to bound the true one.
_SAG_SAFETY_FACTOR = 1.3


class _BezierGroup(NamedTuple):
    """The Bézier curves of one degree, as arrays."""

    row: np.ndarray
    """For each curve of the whole set, its row in the other two arrays, or -1."""
    points: np.ndarray
    """The control points (rows, degree + 1), relative to each curve's start."""
    weights: np.ndarray
    """Their weights times the binomial coefficients."""


class CurveSet:
    """A list of curves that are evaluated together. Its arrays are indexed by curve."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self.members = curves
        self.start = np.array([curve.start for curve in curves], complex)
        self.end = np.array([curve.end for curve in curves], complex)
        self.sweep = np.array([getattr(curve, "sweep", 0.0) for curve in curves], float)
        """The signed angle of each circular arc, in radians; 0 for other curves."""
        self.is_line = np.array([isinstance(curve, Line) for curve in curves], bool)
        self.turning = abs(self.sweep)
        """The angle through which the tangent turns; for a Bézier curve, a generous estimate."""
        by_degree = defaultdict(list)
        for k, curve in enumerate(curves):
            if isinstance(curve, Bezier):
                by_degree[len(curve.controls) + 1].append(k)
        self._bezier_groups: list[_BezierGroup] = []
        for degree, indices in by_degree.items():
            self._add_bezier_group(degree, indices)

    def _add_bezier_group(self, degree: int, indices: list[int]) -> None:
        beziers: list[Any] = [self.members[k] for k in indices]
        points = np.array([(curve.start, *curve.controls, curve.end) for curve in beziers])
        binomials = [math.comb(degree, k) for k in range(degree + 1)]
        weights = np.array([curve.weights for curve in beziers]) * binomials
        row = np.full(len(self.members), -1)
        row[indices] = range(len(indices))
        self._bezier_groups.append(_BezierGroup(row, points - points[:, :1], weights))
        legs = np.diff(points)
        legs = np.where(legs == 0, np.roll(legs, 1, axis=1), legs)
        polygon_turning = abs(np.angle(legs[:, 1:] * legs[:, :-1].conj())).sum(axis=1)
        # A Bézier curve does not spread its turning evenly over t, so it needs more chords.
        self.turning[indices] = 2 * polygon_turning + CHORD_TURN

    def at(self, index: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return the point at t[k] of curve index[k], for each k."""
        # A point of a line or an arc is its start plus a complex multiple of its chord.
        multiple = t.astype(complex)
        is_arc = self.sweep[index] != 0
        half_sweep = self.sweep[index[is_arc]] / 2
        s = t[is_arc]
        multiple[is_arc] = (
            np.sin(half_sweep * s) / np.sin(half_sweep) * np.exp(1j * half_sweep * (s - 1))
        )
        offset = (self.end[index] - self.start[index]) * multiple
        for row, points, weights in self._bezier_groups:
            in_group = row[index] >= 0
            rows = row[index[in_group]]
            s = t[in_group, None]
            powers = np.arange(points.shape[1])
            basis = weights[rows] * s**powers * (1 - s) ** powers[::-1]
            offset[in_group] = (basis * points[rows]).sum(axis=1) / basis.sum(axis=1)
        return np.where(t == 1, self.end[index], self.start[index] + offset)

    @cached_property
    def end_points(self) -> np.ndarray:
        """The start and the end of each curve, (curves, 2)."""
        return np.stack([self.start, self.end], axis=1)

    @cached_property
    def centre(self) -> np.ndarray:
        """The centre of each circular arc that is not almost straight; NaN for other curves."""
        is_round = abs(self.sweep) > FLATTEST_ARC
        start, end, sweep = self.start[is_round], self.end[is_round], self.sweep[is_round]
        centre = np.full(len(self.members), np.nan + 0j)
        centre[is_round] = (start + end) / 2 + 0.5j * (end - start) / np.tan(sweep / 2)
        return centre

    @cached_property
    def is_line_or_arc(self) -> np.ndarray:
        """The mask of the lines and of the arcs with a `centre`, which intersect in closed form."""
        return self.is_line | np.isfinite(self.centre)

    def project(self, index: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Return the parameter at which the line or arc index[k] comes nearest to points[k]."""
        t = project_onto_segment(points, self.start[index], self.end[index]).fraction
        is_arc = ~self.is_line[index]
        arcs = index[is_arc]
        centre, sweep = self.centre[arcs], self.sweep[arcs]
        to_middle = (self.start[arcs] - centre) * np.exp(0.5j * sweep)
        angle_from_middle = np.angle((points[is_arc] - centre) * to_middle.conj())
        t[is_arc] = np.clip(0.5 + angle_from_middle / sweep, 0, 1)
        return t

    def chords(
        self, index: Any = None, t0: Any = 0.0, t1: Any = 1.0, turn: float = CHORD_TURN
    ) -> "Chords":
        """Return chords along each of which a curve turns by about `turn`, in radians.

        Part k is curve index[k] from t0[k] to t1[k], in either direction. By default the parts
        are all the curves, whole.
        """
        index = np.arange(len(self.members)) if index is None else index
        t0, t1 = (np.broadcast_to(t, len(index)) for t in (t0, t1))
        # The small decrement keeps round-off from adding a chord.
        counts = np.ceil(self.turning[index] * abs(t1 - t0) / turn - 1e-9).astype(int)
        counts = np.where(self.is_line[index], 1, np.maximum(counts, 2))
        part = np.repeat(np.arange(len(index)), counts)
        rank_in_part = np.arange(len(part)) - (np.cumsum(counts) - counts)[part]
        fractions = ((rank_in_part + k) / counts[part] for k in (0, 1))
        low, high = (t0[part] * (1 - fraction) + t1[part] * fraction for fraction in fractions)
        curve = index[part]
        return Chords(self, part, curve, low, high, self.at(curve, low), self.at(curve, high))

    @cached_property
    def all_chords(self) -> "Chords":
        return self.chords()

    @cached_property
    def lengths(self) -> np.ndarray:
        """The approximate length of each curve: that of its chords."""
        chords = self.all_chords
        return np.bincount(chords.curve, abs(chords.end - chords.start), len(self.members))

    def extents(self, group: np.ndarray) -> np.ndarray:
        """Return, for each curve, the longer side of the box round all curves of its `group`."""
        chords = self.all_chords
        group_count = group.max() + 1 if len(group) else 0
        low = np.full((group_count, 2), np.inf)
        high = np.full((group_count, 2), -np.inf)
        for xy in (coordinates(chords.start), coordinates(chords.end)):
            np.minimum.at(low, group[chords.curve], xy)
            np.maximum.at(high, group[chords.curve], xy)
        return (high - low).max(axis=1)[group]


@dataclass(frozen=True)
class Chords:
    """Chord k goes from start[k] to end[k], the points at t0[k] and t1[k] of curve[k]."""

    curves: CurveSet
    part: np.ndarray
    """For each chord, which of the parts given to `CurveSet.chords` it belongs to."""
    curve: np.ndarray
    t0: np.ndarray
    t1: np.ndarray
    start: np.ndarray
    end: np.ndarray

    def _curve_points(self, fraction: float) -> np.ndarray:
        """Return the point of each chord's curve at this fraction of the way from t0 to t1."""
        return self.curves.at(self.curve, self.t0 + fraction * (self.t1 - self.t0))

    @cached_property
    def sag(self) -> np.ndarray:
        """A bound on the distance between each chord and its curve."""
        fractions = (0.5,) if self.curves.is_line_or_arc.all() else (0.25, 0.5, 0.75)
        distances = [
            project_onto_segment(self._curve_points(fraction), self.start, self.end).distance
            for fraction in fractions
        ]
        bound = _SAG_SAFETY_FACTOR * np.max(distances, axis=0)
        return np.where(self.curves.is_line[self.curve], 0, bound)

    def swept_areas(self, origin: Any) -> np.ndarray:
        """Return the signed area that a ray from `origin` sweeps along each chord's curve.

        It is that of the triangle on the chord, plus (44 A₁ + 64 A₂) / 45 for the area between the
        chord and the curve. A₁ is the triangle inscribed at the curve's middle, and A₂ the sum of
        the two at its quarters. The weights are Romberg's, and give about six digits.
        """
        quarter, middle, three_quarters = (
            self._curve_points(fraction) - self.start for fraction in (0.25, 0.5, 0.75)
        )
        chord = self.end - self.start
        a1 = cross(middle, chord) / 2
        a2 = (cross(quarter, middle) + cross(three_quarters - middle, chord - middle)) / 2
        return cross(self.start - origin, chord) / 2 + (44 * a1 + 64 * a2) / 45

    @cached_property
    def tree(self) -> shapely.STRtree:
        """The spatial index of the chords' boxes."""
        return shapely.STRtree(self.boxes(0))

    def boxes(self, margin: Any) -> np.ndarray:
        """Return shapes whose bounding boxes hold each chord's curve, with a margin."""
        return _box_diagonals(self.start, self.end, self.sag + margin)

    def near(self, points: np.ndarray, reach: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return index pairs of a point and a chord whose curve may pass within `reach` of it."""
        reach = np.broadcast_to(reach, len(points))
        pairs = [np.zeros((2, 0), int)]
        for point, chord in overlapping_boxes(self.tree, _box_diagonals(points, points, reach)):
            foot = project_onto_segment(points[point], self.start[chord], self.end[chord])
            is_near = foot.distance <= reach[point] + self.sag[chord]
            pairs.append(np.array([point, chord])[:, is_near])
        point, chord = np.concatenate(pairs, axis=1)
        return point, chord

    def nearest(self, points: np.ndarray, chord: np.ndarray) -> np.ndarray:
        """Return the point nearest to points[k] on the exact curve along chord[k]."""
        nearest = np.zeros(len(chord), complex)
        closed_form = self.curves.is_line_or_arc[self.curve[chord]]
        curve = self.curve[chord[closed_form]]
        limits = np.sort((self.t0[chord[closed_form]], self.t1[chord[closed_form]]), axis=0)
        t = np.clip(self.curves.project(curve, points[closed_form]), *limits)
        nearest[closed_form] = self.curves.at(curve, t)
        for k in np.flatnonzero(~closed_form).tolist():
            spline, t0, t1 = self.interval(chord[k])
            nearest[k] = spline.at(project_onto_curve(spline, complex(points[k]), t0, t1))
        return nearest

    def interval(self, chord: int) -> CurveInterval:
        """Return the part of the exact curve that one chord stands for."""
        curve = self.curves.members[self.curve[chord]]
        return CurveInterval(curve, float(self.t0[chord]), float(self.t1[chord]))


def _box_diagonals(a: np.ndarray, b: np.ndarray, margin: Any) -> np.ndarray:
    """Return the diagonals of the boxes round segments, which are quicker to make than boxes."""
    low = np.minimum(a.real, b.real) + 1j * np.minimum(a.imag, b.imag) - margin * (1 + 1j)
    high = np.maximum(a.real, b.real) + 1j * np.maximum(a.imag, b.imag) + margin * (1 + 1j)
    return shapely_segments(low, high)


def shapely_segments(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the line strings from a[k] to b[k]."""
    return shapely.linestrings(coordinates(np.stack([a, b], axis=1)))


def shapely_extents(shapes: np.ndarray) -> np.ndarray:
    """Return the longer side of each shape's bounding box."""
    return np.diff(shapely.bounds(shapes).reshape(-1, 2, 2), axis=1).max(axis=(1, 2))


def overlapping_boxes(
    tree: shapely.STRtree, shapes: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield, in batches, index pairs of a shape and a member of the tree whose boxes overlap."""
    pair_count = 0
    batch = max(_SMALLEST_BATCH, _PAIRS_PER_BATCH // max(len(tree), 1))
    for first in range(0, len(shapes), batch):
        shape, member = tree.query(shapes[first : first + batch])
        pair_count += len(shape)
        # The limit is applied pro rata, with a tenth to spare, so that a refusal comes quickly.
        if pair_count > MAX_PAIRS * min(1, 0.1 + (first + batch) / len(shapes)):
            raise too_dense_error()
        yield shape + first, member


def too_dense_error() -> InputError:
    detail = (
        "Too many of the drawing's lines cross or crowd each other. Choose the section's "
        "`layer`, or export the section alone."
    )
    return InputError("file_too_large", detail)


class SegmentFoot(NamedTuple):
    """The point of a segment that is nearest to another point."""

    fraction: np.ndarray
    """How far along the segment it is, from 0 to 1."""
    distance: np.ndarray


def project_onto_segment(point: Any, a: Any, b: Any) -> SegmentFoot:
    """Return the foot of a point on the segment from a to b. All three may be arrays."""
    along = b - a
    fraction = np.clip(((point - a) / np.where(along == 0, 1, along)).real, 0, 1)
    return SegmentFoot(fraction, abs(a + along * fraction - point))
