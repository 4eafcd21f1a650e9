"""Where curves cross or touch: found on their chords, and then placed on the exact curves."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductwise.geometry.curves import Curve, cross
from ductwise.geometry.readers.planar.chords import (
    CHORD_TURN,
    Chords,
    CurveSet,
    foot,
    nearest_parameter,
    overlaps,
    too_dense,
)

MAX_CROSSINGS = 300_000
# A pair of chords costs far more if one is of a spline.
MAX_CURVED_PAIRS = 50_000

Piece = tuple[Curve, float, float]


class Cuts(NamedTuple):
    """Curve number curve[k] meets another at t[k], which is at point[k]."""

    curve: np.ndarray
    t: np.ndarray
    point: np.ndarray


class _Contact(NamedTuple):
    t: float
    s: float
    """The parameters on the first curve and on the second."""
    point: complex
    slope: float = 0.0


def find_cuts(curves: CurveSet, tolerance: np.ndarray) -> Cuts:
    """Two curves touch where they come within the lesser of their tolerances."""
    chords = curves.whole
    first, second = _close_pairs(chords, tolerance[chords.owner])
    pairs = chords.owner[np.array([first, second])]
    plain = curves.plain[pairs].all(axis=0)
    i, j = np.divmod(np.unique([len(tolerance), 1] @ pairs[:, plain]), len(tolerance))
    i, j = i[i != j], j[i != j]
    found = list(_of_plain(curves, i, j, np.minimum(tolerance[i], tolerance[j])))
    first, second, slack = first[~plain], second[~plain], tolerance[pairs[:, ~plain]].min(axis=0)
    close = ~_part_at_once(chords, first, second, slack)
    if close.sum() > MAX_CURVED_PAIRS:
        raise too_dense()
    found.append(_of_splines(chords, first[close], second[close], slack[close]))
    return Cuts(*map(np.concatenate, zip(*found, strict=True)))


def _close_pairs(chords: Chords, tolerance: np.ndarray) -> np.ndarray:
    found, count = [np.zeros((2, 0), int)], 0
    for i, j in overlaps(chords.tree, chords.boxes(tolerance)):
        apart = (chords.owner[i] != chords.owner[j]) | (j > i + 1)
        i, j = i[(i < j) & apart], j[(i < j) & apart]
        a, b, c, d = chords.a[i], chords.b[i], chords.a[j], chords.b[j]
        reach = chords.sag[i] + chords.sag[j] + np.minimum(tolerance[i], tolerance[j])
        close = (cross(b - a, c - a) * cross(b - a, d - a) < 0) & (
            cross(d - c, a - c) * cross(d - c, b - c) < 0
        )
        for corners in ((a, c, d), (b, c, d), (c, a, b), (d, a, b)):
            close |= foot(*corners)[1] <= reach
        found.append(np.array([i[close], j[close]]))
        if (count := count + close.sum()) > MAX_CROSSINGS + len(tolerance):
            raise too_dense()
    return np.concatenate(found, axis=1)


def _part_at_once(chords: Chords, i: np.ndarray, j: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Whether two curves join end to end here, at an angle that keeps them apart."""
    parting = np.zeros(len(i), bool)
    ends = ((chords.a, chords.b, chords.t0 == 0), (chords.b, chords.a, chords.t1 == 1))
    for near, far, is_end in ends:
        for other_near, other_far, other_is_end in ends:
            joined = is_end[i] & other_is_end[j] & (abs(near[i] - other_near[j]) <= slack)
            angle = np.angle((far[i] - near[i]) * (other_far[j] - other_near[j]).conj())
            parting |= joined & (abs(angle) > 1.5 * CHORD_TURN)
    return parting


def _of_plain(curves: CurveSet, i: np.ndarray, j: np.ndarray, slack: np.ndarray) -> Iterator[Cuts]:
    """Pairs of lines and arcs: their ends, and the points where their lines and circles meet."""
    ends = [tips[own] for own in (i, j) for tips in (curves.start, curves.end)]
    contacts: list[tuple[np.ndarray, np.ndarray]] = []
    for number, point in enumerate([*ends, *_carriers_meet(curves, i, j, slack)]):
        k = np.flatnonzero(np.isfinite(point))
        t, s = np.zeros((2, len(i)))
        t[k], s[k] = (curves.parameter_near(own[k], point[k]) for own in (i, j))
        met = np.zeros(len(i), bool)
        met[k] = (
            abs([curves.at(i[k], t[k]), curves.at(j[k], s[k])] - point[k]).max(axis=0) <= slack[k]
        )
        # Where two curves run together from an end, they do not also cross.
        for touches, at in contacts[:4] if number >= len(ends) else ():
            k = np.flatnonzero(met & touches)
            middle = curves.at(i[k], (t[k] + at[k]) / 2)
            met[k] = abs(curves.at(j[k], curves.parameter_near(j[k], middle)) - middle) > slack[k]
        contacts.append((met, t))
        for own, along in [(j, s)] if number < 2 else [(i, t)] if number < 4 else [(i, t), (j, s)]:
            inner = met & (along > 0) & (along < 1)
            yield Cuts(own[inner], along[inner], point[inner])


def _carriers_meet(curves: CurveSet, i: np.ndarray, j: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """(2, pairs): where the whole lines or circles cross or, within the slack, touch; else NaN."""
    i, j = np.where(curves.straight[j], [j, i], [i, j])
    start, along = curves.start[i], curves.end[i] - curves.start[i]
    other, centre = curves.end[j] - curves.start[j], curves.centre[j]
    radius, own_radius = abs(curves.start[j] - centre), abs(start - curves.centre[i])
    with np.errstate(all="ignore"):
        of_lines = start + along * cross(curves.start[j] - start, other) / cross(along, other)
        # Two circles cross where either crosses their radical axis, `offset` from j's centre.
        apart = curves.centre[i] - centre
        normal = np.where(curves.straight[i], 1j * along / abs(along), apart / abs(apart))
        offset = np.where(
            curves.straight[i],
            ((start - centre) / normal).real,
            (abs(apart) + (radius - own_radius) * (radius + own_radius) / abs(apart)) / 2,
        )
        overlap = np.where(
            curves.straight[i],
            radius - abs(offset),
            np.minimum(radius + own_radius - abs(apart), abs(apart) - abs(radius - own_radius)),
        )
        touch = abs(overlap) <= slack
        half = np.where(touch, 0, np.sqrt((radius - offset) * (radius + offset)))
        offset = np.where(touch, np.copysign(radius, offset), offset)
        points = centre + normal * (offset + 1j * half * [[1], [-1]])
    points[1, touch] = np.nan
    points[0, curves.straight[j]] = of_lines[curves.straight[j]]
    return np.where(abs(points) < 1e40, points, np.nan)


def _of_splines(chords: Chords, first: np.ndarray, second: np.ndarray, slack: np.ndarray) -> Cuts:
    contacts: dict[tuple[int, int, float], list[_Contact]] = defaultdict(list)
    length, owner = abs(chords.b - chords.a), chords.owner.tolist()
    for i, j, tolerance in zip(first.tolist(), second.tolist(), slack.tolist(), strict=True):
        one, other = chords.piece(i), chords.piece(j)
        found = contacts[owner[i], owner[j], tolerance]
        found += _ends_on(one, other, tolerance)
        found += map(_swapped, _ends_on(other, one, tolerance))
        if length[i] <= length[j]:
            found += _meetings(one, other, tolerance)
        else:
            found += map(_swapped, _meetings(other, one, tolerance))
    rows = []
    for (i, j, tolerance), found in contacts.items():
        for t, s, point, _ in _distinct(
            found, chords.curves.each[i], chords.curves.each[j], tolerance
        ):
            rows += [(i, t, point), (j, s, point)]
    table = np.array(rows, complex).reshape(-1, 3)
    return Cuts(table[:, 0].real.astype(int), table[:, 1].real, table[:, 2])


def _swapped(contact: _Contact) -> _Contact:
    return contact._replace(t=contact.s, s=contact.t)


def _ends_on(one: Piece, other: Piece, tolerance: float) -> Iterator[_Contact]:
    curve, t0, t1 = one
    for t, end in ((0.0, curve.start), (1.0, curve.end)):
        if t in (t0, t1):
            s = nearest_parameter(other[0], end, *other[1:])
            if abs(other[0].at(s) - end) <= tolerance:
                yield _Contact(t, s, end, -1.0)


def _meetings(one: Piece, other: Piece, tolerance: float) -> Iterator[_Contact]:
    """Along gentle pieces, the signed distance of one from the other has at most one extreme."""
    (curve, t0, t1), (target, s0, s1) = one, other

    def measured(t: float) -> tuple[float, float, float]:
        """The signed distance at t, its slope along the curve, and the other's parameter."""
        point, velocity = curve.at(t), curve.velocity(t)
        s = nearest_parameter(target, point, s0, s1)
        tangent = target.velocity(s) or 1
        tangent /= abs(tangent)
        slope = cross(tangent, velocity) / (abs(velocity) or 1)
        return cross(tangent, point - target.at(s)), slope, s

    known = {t: measured(t) for t in (t0, t1)}
    if known[t0][1] * known[t1][1] < -1e-24:
        t = _root(lambda t: measured(t)[1], t0, t1, known[t0][1], known[t1][1], 1e-12)
        known[t] = measured(t)
    for low, high in pairwise(sorted(known)):
        below, above = known[low][0], known[high][0]
        if below * above < 0 and max(abs(below), abs(above)) > tolerance:
            t = _root(lambda t: measured(t)[0], low, high, below, above, 1e-8 * tolerance)
            known[t] = measured(t)
    for t, (gap, slope, s) in known.items():
        if abs(gap) <= tolerance and (miss := abs(curve.at(t) - target.at(s))) <= tolerance:
            # The best stand-in for a tangency is the flattest, and for a crossing the closest.
            yield _Contact(t, s, curve.at(t), abs(slope) * (1 + miss / tolerance))


def _root(
    function: Callable[[float], float], a: float, b: float, at_a: float, at_b: float, small: float
) -> float:
    """By the Illinois form of regula falsi."""
    for _ in range(40):
        t = (a * at_b - b * at_a) / (at_b - at_a)
        value = function(t)
        if abs(value) <= small or abs(t - b) < 1e-15:
            break
        a, at_a = (b, at_b) if value * at_b < 0 else (a, at_a / 2)
        b, at_b = t, value
    return t


def _distinct(found: list[_Contact], one: Curve, other: Curve, tolerance: float) -> list[_Contact]:
    """Where two curves run together, only their ends count, or else one point of tangency."""
    runs: list[list[_Contact]] = []
    for contact in sorted(found, key=lambda contact: contact[:2]):
        if runs:
            last = runs[-1][-1]
            middle = one.at((last.t + contact.t) / 2)
            s = nearest_parameter(other, middle, *sorted((last.s, contact.s)))
            if abs(other.at(s) - middle) <= tolerance:
                runs[-1].append(contact)
                continue
        runs.append([contact])
    return [
        contact
        for run in runs
        for contact in [c for c in run if c.slope < 0] or [min(run, key=lambda c: c.slope)]
    ]
