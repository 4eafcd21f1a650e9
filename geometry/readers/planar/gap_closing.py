"""Closing the small gaps that drafting and exporting leave between strokes.

A *joint* is a point at which ends of strokes coincide, a *chain* is a set of strokes connected
through joints, and a *free end* is alone at its joint. Gaps are judged against the size of their
chain, never of the sheet, so that a small part on a large sheet keeps its details.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ductwise.geometry.curves import Curve, Line, cross
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.planar.chords import CurveSet
from ductwise.geometry.readers.planar.curve_parts import project_onto_curve, with_ends_moved
from ductwise.geometry.readers.planar.graphs import cluster_labels, component_labels
from ductwise.geometry.readers.planar.half_edges import IndexT
from ductwise.geometry.readers.sketch import Stroke

# These four are fractions of a chain's size. Closer points always coincide.
SMALLEST_TOLERANCE = 1e-7
# A gap up to this is the round-off of an export, and is closed without a warning.
ROUND_OFF_GAP = 1e-6
# A gap up to this is closed by moving the ends, as a line across it would be a tiny wall.
HAIRLINE_GAP = 1e-4
# A gap up to this is too small to see in a view of the whole part, so it was not meant.
WIDEST_GAP = 5e-3
# Arithmetic on a coordinate may lose this fraction of it.
RELATIVE_PRECISION = 1e-14
# A very short stroke has a tolerance of this fraction of its length, so that it survives.
_SHORT_STROKE_TOLERANCE = 0.01
# A gap of exactly the permitted width is closed in spite of round-off.
_ROUND_OFF_MARGIN = 1.000001
# A free end looks for its partner among this many nearest free ends, itself included.
_PARTNER_CANDIDATES = 6
# A stroke closes on itself only if it is this many times as long as its gap.
_SHORTEST_SELF_CLOSING = 4
# Two strokes overshoot if the cosine between the gap and the direction of either is below this.
_OVERSHOOT_COSINE = -0.2
# Two lines are extended to their corner only if it is within this many gap widths.
_FARTHEST_CORNER = 3
# A stroke whose angle to another has a smaller sine runs beside it, and is not meant to meet it.
_GRAZING_SINE = 0.2
# The point at which a tangent meets a curve is found in this many steps. It counts if it then
# misses the curve by less than the gap's width over the divisor.
_EXTENSION_STEPS = 4
_EXTENSION_MISS_DIVISOR = 9


class OutlineGap(NamedTuple):
    """A gap at an end of the stroke with the number `stroke`."""

    width: float
    where: complex
    stroke: int


class StrokeJoints(NamedTuple):
    """How strokes are joined. Those of a ring share joints only with others of the same ring."""

    of_stroke: np.ndarray
    """The numbers of the joints at each stroke's start and end, (strokes, 2)."""
    chain_size: np.ndarray
    """For each stroke, the longer side of the box round its chain or ring."""
    tolerance: np.ndarray
    """For each stroke, the distance within which points coincide."""


def find_joints(curves: CurveSet, ring: np.ndarray) -> StrokeJoints:
    """Find the ends that coincide. `ring` holds the number of each curve's ring, or -1."""
    points = curves.end_points.ravel()
    noise = RELATIVE_PRECISION * abs(curves.start) + 1e-300
    tolerance: np.ndarray = noise + ROUND_OFF_GAP * curves.lengths
    # The tolerance depends on the chains' sizes, and the chains on the tolerance.
    for _ in range(2):
        location = cluster_labels(points, tolerance.repeat(2))
        joint = np.unique(location + (ring.repeat(2) + 1) * len(points), return_inverse=True)[1]
        chain = chain_labels(joint.reshape(-1, 2), len(points))
        size = curves.extents(np.where(ring < 0, chain, len(points) + ring))
        by_length = _SHORT_STROKE_TOLERANCE * curves.lengths
        tolerance = noise + np.clip(by_length, SMALLEST_TOLERANCE * size, ROUND_OFF_GAP * size)
    return StrokeJoints(joint.reshape(-1, 2), size, tolerance)


def chain_labels(joints: np.ndarray, joint_count: int) -> np.ndarray:
    """Return the number of each stroke's chain, given the joints (strokes, 2) at its ends."""
    return component_labels(joint_count, *joints.T)[joints[:, 0]]


class GapCloser:
    """Closes gaps by moving the ends of strokes, or by adding straight bridges.

    Ends are numbered: 2k is the start of stroke k, and 2k + 1 its end. The result is in `strokes`,
    while `curves` and `points` stay as they were drawn.
    """

    def __init__(
        self,
        strokes: list[Stroke],
        curves: CurveSet,
        ring: np.ndarray,
        allowed_gaps: Sequence[OutlineGap],
    ) -> None:
        joints = find_joints(curves, ring)
        self.strokes = list(strokes)
        self.curves = curves
        self.ring = ring
        self.chain_size = joints.chain_size
        self.tolerance = joints.tolerance
        self.joint = joints.of_stroke.ravel()
        self.points = curves.end_points.ravel()
        self.free_ends = np.flatnonzero(np.bincount(self.joint)[self.joint] == 1)
        self.allowed_width = np.zeros(len(self.points))
        """For each end, the width of a gap that is closed there whatever its chain's size."""
        for gap in allowed_gaps:
            self.allowed_width[abs(self.points - gap.where) <= gap.width] = gap.width
        self.gaps: list[OutlineGap] = []
        self.bridged_strokes: list[int] = []
        """For each bridge that was appended to `strokes`, the stroke that it continues."""

    def close_gaps(self) -> None:
        """Close the hairline gaps first, as they are certain, and then the wider ones."""
        self._pair_free_ends(HAIRLINE_GAP)
        self._snap_t_junctions()
        self._pair_free_ends(WIDEST_GAP)
        self._extend_to_t_junctions()

    def _pair_free_ends(self, widest: float) -> None:
        """Join free ends that are within this fraction of their chain's size, the nearest first.

        Chains grow by it and may then close wider gaps, so it is repeated until nothing changes.
        """
        while len(self.free_ends) > 1:
            free = self.free_ends
            xy = coordinates(self.points[free])
            distances, neighbours = KDTree(xy).query(xy, min(_PARTNER_CANDIDATES, len(xy)))
            a = free.repeat(neighbours.shape[1])
            b = free[neighbours.ravel()]
            widths = distances.ravel()
            size = np.maximum(self.chain_size[_stroke_of(a)], self.chain_size[_stroke_of(b)])
            limit = np.maximum(widest * size * _ROUND_OFF_MARGIN, self.allowed_width[a])
            valid = (
                (a != b)
                & (widths <= limit)
                & (self.ring[_stroke_of(a)] == self.ring[_stroke_of(b)])
            )
            is_long = self.curves.lengths[_stroke_of(a)] > _SHORTEST_SELF_CLOSING * widths
            valid &= (_stroke_of(a) != _stroke_of(b)) | is_long
            paired: set[int] = set()
            for k in np.flatnonzero(valid)[np.argsort(widths[valid], kind="stable")]:
                if a[k] not in paired and b[k] not in paired:
                    paired |= {a[k], b[k]}
                    arriving, leaving = (a[k], b[k]) if _is_stroke_end(a[k]) else (b[k], a[k])
                    self._join(arriving, leaving, size[k])
            if not paired:
                return
            self.free_ends = np.setdiff1d(free, list(paired))
            chain = chain_labels(self.joint.reshape(-1, 2), len(self.joint))
            self.chain_size = np.maximum(self.chain_size, self.curves.extents(chain))

    def _curve_towards(self, end: int) -> Curve:
        """Return the curve of this end's stroke, in the direction that arrives at the end."""
        curve = self.strokes[_stroke_of(end)].curve
        return curve if _is_stroke_end(end) else curve.reversed()

    def _move(self, end: int, point: complex) -> None:
        stroke = self.strokes[_stroke_of(end)]
        ends = (stroke.curve.start, point) if _is_stroke_end(end) else (point, stroke.curve.end)
        self.strokes[_stroke_of(end)] = stroke._replace(curve=with_ends_moved(stroke.curve, *ends))

    def _bridge(self, end: int, point: complex) -> None:
        line = Line(self._curve_towards(end).end, point)
        self.strokes.append(self.strokes[_stroke_of(end)]._replace(curve=line))
        self.bridged_strokes.append(_stroke_of(end))

    def _join(self, a: int, b: int, chain_size: float) -> None:
        """Move two ends together across a hairline gap or an overshoot; bridge any other gap."""
        self.joint[b] = self.joint[a]
        before = self._curve_towards(a)
        after = self._curve_towards(b).reversed()
        gap = after.start - before.end
        if abs(gap) > ROUND_OFF_GAP * chain_size:
            self.gaps.append(OutlineGap(abs(gap), before.end + gap / 2, _stroke_of(a)))
        arriving = before.velocity(1.0) or 1
        leaving = after.velocity(0.0) or 1
        advance = min((gap * way.conjugate()).real / abs(way) for way in (arriving, leaving))
        if abs(gap) > HAIRLINE_GAP * chain_size and advance > _OVERSHOOT_COSINE * abs(gap):
            self._bridge(a, after.start)
            return
        joint = after.start if isinstance(after, Line) else before.end
        if isinstance(before, Line) and isinstance(after, Line) and cross(arriving, leaving):
            corner = before.end + arriving * cross(gap, leaving) / cross(arriving, leaving)
            if abs(corner - before.end) < _FARTHEST_CORNER * abs(gap):
                joint = corner
        self._move(a, joint)
        self._move(b, joint)

    def _strokes_near_free_ends(self, widest: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return free ends, each with a chord of another stroke and the nearest point along it.

        They are within the fraction `widest` of the chain's size, and sorted by distance.
        """
        chords = self.curves.all_chords
        reach = widest * self.chain_size[_stroke_of(self.free_ends)]
        k, chord = chords.near(self.points[self.free_ends], reach)
        is_other_stroke = chords.curve[chord] != _stroke_of(self.free_ends[k])
        k, chord = k[is_other_stroke], chord[is_other_stroke]
        end = self.free_ends[k]
        nearest = chords.nearest(self.points[end], chord)
        distance = abs(nearest - self.points[end])
        order = np.argsort(distance, kind="stable")
        order = order[(distance <= reach[k])[order]]
        return end[order], chord[order], nearest[order]

    def _snap_t_junctions(self) -> None:
        """Snap free ends that lie on another stroke, as a hatch line's do, and stop pairing them.

        An end near a free end of that other stroke stays free, as the two may be a corner.
        """
        end, chord, nearest = self._strokes_near_free_ends(HAIRLINE_GAP)
        other = self.curves.all_chords.curve[chord]
        is_free = np.isin(np.arange(len(self.points)), self.free_ends)
        is_junction = np.ones(len(end), bool)
        for other_end in (2 * other, 2 * other + 1):
            is_far = abs(self.points[other_end] - nearest) > WIDEST_GAP * self.chain_size[other]
            is_junction &= ~is_free[other_end] | is_far
        ends, closest = np.unique(end[is_junction], return_index=True)
        points = nearest[is_junction][closest].tolist()
        others = other[is_junction][closest]
        tolerances = np.minimum(self.tolerance[_stroke_of(ends)], self.tolerance[others])
        for snapped, point, tolerance in zip(ends, points, tolerances, strict=True):
            if abs(point - self.points[snapped]) > tolerance / 2:
                self._move(snapped, point)
        self.free_ends = np.setdiff1d(self.free_ends, ends)

    def _extend_to_t_junctions(self) -> None:
        """Extend a stroke that ends just short of another, and trim a line that ends just past."""
        done = set()
        for end, chord, nearest in zip(*self._strokes_near_free_ends(WIDEST_GAP), strict=True):
            if end in done:
                continue
            point = self._extension_point(end, chord, complex(nearest))
            if point is None:
                continue
            done.add(end)
            curve = self._curve_towards(end)
            width = abs(point - curve.end)
            falls_short = ((point - curve.end) / (curve.velocity(1.0) or 1)).real > 0
            if falls_short and width > ROUND_OFF_GAP * self.chain_size[_stroke_of(end)]:
                self.gaps.append(OutlineGap(width, (point + curve.end) / 2, _stroke_of(end)))
            if isinstance(curve, Line):
                self._move(end, point)
            elif falls_short:
                self._bridge(end, point)

    def _extension_point(self, end: int, chord: int, nearest: complex) -> complex | None:
        """Return where the tangent at a free end meets the curve along a chord, if that is near."""
        chords = self.curves.all_chords
        curve = self._curve_towards(end)
        heading = curve.velocity(1.0) or 1
        target, t0, t1 = chords.interval(chord)
        along = target.velocity(project_onto_curve(target, nearest, t0, t1)) or 1
        if abs(cross(heading, along)) <= _GRAZING_SINE * abs(heading * along):
            return None
        point = nearest
        for _ in range(_EXTENSION_STEPS):
            ahead = curve.end + heading * cross(point - curve.end, along) / cross(heading, along)
            point = complex(chords.nearest(np.array([ahead]), np.array([chord]))[0])
        width = abs(point - curve.end)
        widest = min(
            WIDEST_GAP * self.chain_size[_stroke_of(end)], self.curves.lengths[_stroke_of(end)] / 2
        )
        if width > widest or abs(ahead - point) > width / _EXTENSION_MISS_DIVISOR:
            return None
        return point


def _stroke_of(end: IndexT) -> IndexT:
    """Return the stroke that an end belongs to. `GapCloser` says how ends are numbered."""
    return end // 2


def _is_stroke_end(end: int) -> bool:
    """Return whether this number is that of a stroke's end, and not of its start."""
    return end % 2 == 1
