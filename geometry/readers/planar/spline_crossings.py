"""Intersections that have no closed form: those of a Bézier curve, or of an almost straight arc."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductwise.geometry.curves import Curve, cross
from ductwise.geometry.readers.planar.chords import Chords
from ductwise.geometry.readers.planar.curve_parts import (
    CurveInterval,
    CutPoints,
    project_onto_curve,
)

# Two curves are parallel where the sine of the angle between them is below this.
_PARALLEL = 1e-12
# A crossing is located to this fraction of the tolerance within which curves touch.
_CROSSING_PRECISION = 1e-8
_MAX_ROOT_STEPS = 40
_SMALLEST_ROOT_STEP = 1e-15


class _CurveContact(NamedTuple):
    """A point that lies on two curves, at the parameter t of the first and s of the second."""

    t: float
    s: float
    point: complex
    is_end: bool
    """Whether it is an end of either curve."""
    badness: float = 0.0
    """Of several points that stand for one contact, the one with the least is kept."""

    def swapped(self) -> "_CurveContact":
        return self._replace(t=self.s, s=self.t)


class _Separation(NamedTuple):
    """How a point of one curve lies relative to another curve."""

    distance: float
    """Positive on the other curve's left."""
    slope: float
    """The rate at which the distance changes along the first curve."""
    s: float
    """The parameter of the other curve's nearest point."""


def spline_intersections(
    chords: Chords, first: np.ndarray, second: np.ndarray, tolerances: np.ndarray
) -> CutPoints:
    """Return where the exact curves along the chords first[k] and second[k] meet."""
    by_curve_pair: dict[tuple[int, int, float], list[_CurveContact]] = defaultdict(list)
    length = abs(chords.end - chords.start)
    curve = chords.curve.tolist()
    for i, j, tolerance in zip(first.tolist(), second.tolist(), tolerances.tolist(), strict=True):
        one, other = chords.interval(i), chords.interval(j)
        contacts = by_curve_pair[curve[i], curve[j], tolerance]
        contacts += _end_contacts(one, other, tolerance)
        contacts += map(_CurveContact.swapped, _end_contacts(other, one, tolerance))
        # The search runs along the shorter of the two.
        if length[i] <= length[j]:
            contacts += _interior_contacts(one, other, tolerance)
        else:
            contacts += map(_CurveContact.swapped, _interior_contacts(other, one, tolerance))
    rows = []
    members = chords.curves.members
    for (i, j, tolerance), contacts in by_curve_pair.items():
        for contact in _distinct_contacts(contacts, members[i], members[j], tolerance):
            rows += [(i, contact.t, contact.point), (j, contact.s, contact.point)]
    cut_curve, t, point = np.array(rows, complex).reshape(-1, 3).T
    return CutPoints(cut_curve.real.astype(int), t.real, point)


def _end_contacts(
    one: CurveInterval, other: CurveInterval, tolerance: float
) -> Iterator[_CurveContact]:
    """Yield the ends of the first curve that are in its interval and lie on the other."""
    for t, end in ((0.0, one.curve.start), (1.0, one.curve.end)):
        if t in (one.t0, one.t1):
            s = project_onto_curve(other.curve, end, other.t0, other.t1)
            if abs(other.curve.at(s) - end) <= tolerance:
                yield _CurveContact(t, s, end, is_end=True)


def _interior_contacts(
    one: CurveInterval, other: CurveInterval, tolerance: float
) -> Iterator[_CurveContact]:
    """Yield the crossings and tangencies of two intervals that each turn little.

    The signed distance between such curves has at most one extremum, which may be a tangency.
    On either side of it the distance is monotonic, and so has at most one root.
    """
    curve, t0, t1 = one

    def separation(t: float) -> _Separation:
        point, velocity = curve.at(t), curve.velocity(t)
        s = project_onto_curve(other.curve, point, other.t0, other.t1)
        tangent = other.curve.velocity(s) or 1
        tangent /= abs(tangent)
        slope = cross(tangent, velocity) / (abs(velocity) or 1)
        return _Separation(cross(tangent, point - other.curve.at(s)), slope, s)

    samples = {t: separation(t) for t in (t0, t1)}
    first_slope, last_slope = samples[t0].slope, samples[t1].slope
    if first_slope * last_slope < -(_PARALLEL**2):
        t = _root(lambda t: separation(t).slope, t0, t1, first_slope, last_slope, _PARALLEL)
        samples[t] = separation(t)
    for low, high in pairwise(sorted(samples)):
        at_low, at_high = samples[low].distance, samples[high].distance
        if at_low * at_high < 0 and max(abs(at_low), abs(at_high)) > tolerance:
            precision = _CROSSING_PRECISION * tolerance
            t = _root(lambda t: separation(t).distance, low, high, at_low, at_high, precision)
            samples[t] = separation(t)
    for t, (distance, slope, s) in samples.items():
        if abs(distance) <= tolerance:
            gap = abs(curve.at(t) - other.curve.at(s))
            if gap <= tolerance:
                # The best point for a tangency is the most parallel, for a crossing the closest.
                badness = abs(slope) * (1 + gap / tolerance)
                yield _CurveContact(t, s, curve.at(t), is_end=False, badness=badness)


def _root(
    function: Callable[[float], float],
    a: float,
    b: float,
    at_a: float,
    at_b: float,
    tolerance: float,
) -> float:
    """Return a root between a and b, by the Illinois form of regula falsi."""
    for _ in range(_MAX_ROOT_STEPS):
        t = (a * at_b - b * at_a) / (at_b - at_a)
        value = function(t)
        if abs(value) <= tolerance or abs(t - b) < _SMALLEST_ROOT_STEP:
            break
        if value * at_b < 0:
            a, at_a = b, at_b
        else:
            at_a = at_a / 2
        b, at_b = t, value
    return t


def _distinct_contacts(
    contacts: list[_CurveContact], one: Curve, other: Curve, tolerance: float
) -> list[_CurveContact]:
    """Thin out each run of contacts between which the two curves stay together.

    A run keeps the curves' ends that are in it, or else its one best point.
    """
    runs: list[list[_CurveContact]] = []
    for contact in sorted(contacts, key=lambda contact: (contact.t, contact.s)):
        if runs:
            last = runs[-1][-1]
            middle = one.at((last.t + contact.t) / 2)
            s = project_onto_curve(other, middle, *sorted((last.s, contact.s)))
            if abs(other.at(s) - middle) <= tolerance:
                runs[-1].append(contact)
                continue
        runs.append([contact])
    distinct = []
    for run in runs:
        ends = [contact for contact in run if contact.is_end]
        distinct += ends if ends else [min(run, key=lambda contact: contact.badness)]
    return distinct
