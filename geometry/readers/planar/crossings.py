"""Where curves cross or touch. Their chords give the pairs, and the exact curves the points."""

from collections.abc import Iterator

import numpy as np

from ductwise.geometry.curves import cross
from ductwise.geometry.readers.planar.chords import (
    CHORD_TURN,
    Chords,
    CurveSet,
    overlapping_boxes,
    project_onto_segment,
    too_dense_error,
)
from ductwise.geometry.readers.planar.curve_parts import CutPoints
from ductwise.geometry.readers.planar.graphs import distinct_pairs
from ductwise.geometry.readers.planar.spline_crossings import spline_intersections

MAX_CROSSINGS = 300_000
# A pair of chords that includes a spline's is solved by iteration, which costs far more.
MAX_SPLINE_PAIRS = 50_000
# Two chords that leave a joint at a wider angle cannot have curves that bend back to each other.
_DIVERGING_ANGLE = 1.5 * CHORD_TURN
# A more distant intersection is that of parallel lines.
_FARTHEST_INTERSECTION = 1e40


def find_intersections(curves: CurveSet, tolerance: np.ndarray) -> CutPoints:
    """Return the places at which each curve is crossed or touched.

    Two curves touch where they come within the lesser of their two tolerances.
    """
    chords = curves.all_chords
    chord_pairs = _close_chord_pairs(chords, tolerance[chords.curve])
    curve_pairs = chords.curve[chord_pairs]
    closed_form = curves.is_line_or_arc[curve_pairs].all(axis=0)

    # Lines and arcs are intersected whole, so each pair of them is needed only once.
    i, j = curve_pairs[:, closed_form]
    i, j = distinct_pairs(i, j, second_count=len(tolerance))
    i, j = i[i != j], j[i != j]
    cuts = list(_line_and_arc_intersections(curves, i, j, np.minimum(tolerance[i], tolerance[j])))

    first, second = chord_pairs[:, ~closed_form]
    pair_tolerance = tolerance[curve_pairs[:, ~closed_form]].min(axis=0)
    may_meet = ~_diverge_from_joint(chords, first, second, pair_tolerance)
    if may_meet.sum() > MAX_SPLINE_PAIRS:
        raise too_dense_error()
    cuts.append(
        spline_intersections(chords, first[may_meet], second[may_meet], pair_tolerance[may_meet])
    )
    return CutPoints(*map(np.concatenate, zip(*cuts, strict=True)))


def _close_chord_pairs(chords: Chords, tolerance: np.ndarray) -> np.ndarray:
    """Return the pairs (2, count) of chords whose curves may meet, but for a curve's neighbours."""
    pairs = [np.zeros((2, 0), int)]
    count = 0
    for i, j in overlapping_boxes(chords.tree, chords.boxes(tolerance)):
        is_wanted = (i < j) & ((chords.curve[i] != chords.curve[j]) | (j > i + 1))
        i, j = i[is_wanted], j[is_wanted]
        a, b, c, d = chords.start[i], chords.end[i], chords.start[j], chords.end[j]
        # Two segments are close if each straddles the other, or if an end of one is near the other.
        close = cross(b - a, c - a) * cross(b - a, d - a) < 0
        close &= cross(d - c, a - c) * cross(d - c, b - c) < 0
        reach = chords.sag[i] + chords.sag[j] + np.minimum(tolerance[i], tolerance[j])
        for point, *segment in ((a, c, d), (b, c, d), (c, a, b), (d, a, b)):
            close |= project_onto_segment(point, *segment).distance <= reach
        pairs.append(np.array([i[close], j[close]]))
        count += close.sum()
        if count > MAX_CROSSINGS + len(tolerance):
            raise too_dense_error()
    return np.concatenate(pairs, axis=1)


def _diverge_from_joint(
    chords: Chords, i: np.ndarray, j: np.ndarray, tolerance: np.ndarray
) -> np.ndarray:
    """Return the mask of the chord pairs whose curves join end to end and then stay apart."""
    diverge = np.zeros(len(i), bool)
    ends = ((chords.start, chords.end, chords.t0 == 0), (chords.end, chords.start, chords.t1 == 1))
    for near, far, is_curve_end in ends:
        for other_near, other_far, other_is_curve_end in ends:
            joined = is_curve_end[i] & other_is_curve_end[j]
            joined &= abs(near[i] - other_near[j]) <= tolerance
            angle = np.angle((far[i] - near[i]) * (other_far[j] - other_near[j]).conj())
            diverge |= joined & (abs(angle) > _DIVERGING_ANGLE)
    return diverge


def _line_and_arc_intersections(
    curves: CurveSet, i: np.ndarray, j: np.ndarray, tolerance: np.ndarray
) -> Iterator[CutPoints]:
    """Yield the cuts of the pairs of curves i[k] and j[k], which are lines or arcs.

    The candidates are the four ends, and the two points where the whole lines or circles meet.
    t is a parameter on curve i, and s one on curve j.
    """
    end_contacts = []
    for owner in (i, j):
        for point in (curves.start[owner], curves.end[owner]):
            on_both, t, s = _locate_on_both(curves, i, j, point, tolerance)
            end_contacts.append((on_both, t))
            # An end cuts only the other curve.
            if owner is i:
                yield _interior_cuts(j, s, point, on_both)
            else:
                yield _interior_cuts(i, t, point, on_both)
    for point in _whole_curve_intersections(curves, i, j, tolerance):
        on_both, t, s = _locate_on_both(curves, i, j, point, tolerance)
        # Where two curves run together from an end to this point, it is no crossing.
        for end_touches, t_of_end in end_contacts:
            k = np.flatnonzero(on_both & end_touches)
            middle = curves.at(i[k], (t[k] + t_of_end[k]) / 2)
            on_both[k] = abs(curves.at(j[k], curves.project(j[k], middle)) - middle) > tolerance[k]
        yield _interior_cuts(i, t, point, on_both)
        yield _interior_cuts(j, s, point, on_both)


def _locate_on_both(
    curves: CurveSet, i: np.ndarray, j: np.ndarray, point: np.ndarray, tolerance: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return whether point[k] lies on both curves i[k] and j[k], and its parameter on each."""
    k = np.flatnonzero(np.isfinite(point))
    t, s = np.zeros((2, len(i)))
    t[k] = curves.project(i[k], point[k])
    s[k] = curves.project(j[k], point[k])
    distances = abs([curves.at(i[k], t[k]), curves.at(j[k], s[k])] - point[k])
    on_both = np.zeros(len(i), bool)
    on_both[k] = distances.max(axis=0) <= tolerance[k]
    return on_both, t, s


def _interior_cuts(
    curve: np.ndarray, t: np.ndarray, point: np.ndarray, is_valid: np.ndarray
) -> CutPoints:
    kept = is_valid & (t > 0) & (t < 1)
    return CutPoints(curve[kept], t[kept], point[kept])


def _whole_curve_intersections(
    curves: CurveSet, i: np.ndarray, j: np.ndarray, tolerance: np.ndarray
) -> np.ndarray:
    """Return the points (2, pairs) where the infinite lines or full circles of two curves meet.

    A point that does not exist is NaN. Curves that touch within the tolerance have one point.
    """
    # After this swap, j is a line only if both are.
    i, j = np.where(curves.is_line[j], [j, i], [i, j])
    start = curves.start[i]
    along_i = curves.end[i] - curves.start[i]
    along_j = curves.end[j] - curves.start[j]
    centre = curves.centre[j]
    radius = abs(curves.start[j] - centre)
    radius_i = abs(start - curves.centre[i])
    with np.errstate(all="ignore"):
        determinant = cross(along_i, along_j)
        line_crossing = start + along_i * cross(curves.start[j] - start, along_j) / determinant
        # Circle j is cut by a straight line: curve i itself, or the radical axis of two circles.
        # That line lies at `offset` from the circle's centre, along `normal`.
        between_centres = curves.centre[i] - centre
        distance = abs(between_centres)
        normal = np.where(
            curves.is_line[i], 1j * along_i / abs(along_i), between_centres / distance
        )
        offset = np.where(
            curves.is_line[i],
            ((start - centre) / normal).real,
            (distance + (radius - radius_i) * (radius + radius_i) / distance) / 2,
        )
        penetration = np.where(
            curves.is_line[i],
            radius - abs(offset),
            np.minimum(radius + radius_i - distance, distance - abs(radius - radius_i)),
        )
        is_tangent = abs(penetration) <= tolerance
        half_chord = np.where(is_tangent, 0, np.sqrt((radius - offset) * (radius + offset)))
        offset = np.where(is_tangent, np.copysign(radius, offset), offset)
        points = centre + normal * (offset + 1j * half_chord * [[1], [-1]])
    points[1, is_tangent] = np.nan
    points[0, curves.is_line[j]] = line_crossing[curves.is_line[j]]
    return np.where(abs(points) < _FARTHEST_INTERSECTION, points, np.nan)
