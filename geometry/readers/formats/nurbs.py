"""Non-uniform rational B-splines (NURBS), split into the rational Bézier curves they consist of."""

from typing import NamedTuple

import numpy as np

MAX_DEGREE = 15
# Knots that are closer than this fraction of their whole range are one repeated knot.
_SAME_KNOT = 1e-12


class Nurbs(NamedTuple):
    """A spline. When it is complete, it has len(points) + degree + 1 knots."""

    knots: np.ndarray
    points: np.ndarray
    """The control points, (count, 3)."""
    weights: np.ndarray


def bezier_spans(nurbs: Nurbs) -> tuple[np.ndarray, np.ndarray]:
    """Return the control points (spans, degree + 1, 3) and weights of a complete spline's spans.

    This is blossoming (Ramshaw, 1989): control point k of a span comes from de Boor's algorithm,
    with k steps at the span's upper knot and the rest at its lower. Each first weight is 1.
    """
    knots, points, weights = nurbs
    degree = len(knots) - len(points) - 1
    if not 1 <= degree <= MAX_DEGREE or len(weights) != len(points) or len(points) <= degree:
        raise ValueError("a spline's knots, points and weights do not match")
    if (np.diff(knots) < 0).any() or not (weights > 0).all():
        raise ValueError("a spline has falling knots, or a weight that is not positive")
    is_clamped = knots[0] == knots[degree] < knots[-degree - 1] == knots[-1]
    if is_clamped and len(points) == degree + 1:
        return points[None], weights[None] / weights[0]
    # The axes are the span, its Bézier point k, the points of de Boor's scheme, and x, y, z, w.
    span = np.arange(degree, len(points))
    span = span[knots[span + 1] - knots[span] > _SAME_KNOT * (knots[-1] - knots[0]), None, None]
    k = np.arange(degree + 1)[:, None]
    homogeneous = np.column_stack([points * weights[:, None], weights])
    scheme = homogeneous[span + np.arange(-degree, 1)]
    for step in range(1, degree + 1):
        index = span + np.arange(step - degree, 1)
        low, high = knots[index], knots[index + degree + 1 - step]
        argument = np.where(step <= k, knots[span + 1], knots[span])
        fraction = ((argument - low) / (high - low))[..., None]
        scheme = scheme[:, :, :-1] + fraction * (scheme[:, :, 1:] - scheme[:, :, :-1])
    weighted_points, span_weights = scheme[:, :, 0, :3], scheme[:, :, 0, 3]
    return weighted_points / span_weights[..., None], span_weights / span_weights[:, :1]


def complete_nurbs(stored: Nurbs, degree: int, periodic: bool) -> Nurbs:
    """Return a spline in full, for writers that leave out knots or what a period repeats."""
    if not 1 <= degree <= MAX_DEGREE:
        raise ValueError(f"a spline's degree is not from 1 to {MAX_DEGREE}")
    knots, points, _ = stored
    count = len(points)
    if len(knots) == count + degree + 1:
        is_clamped = knots[0] == knots[degree]
        if not periodic or is_clamped or np.allclose(points[:degree], points[-degree:]):
            return stored
        return _unrolled(stored._replace(knots=knots[: count + 1]), degree)
    if periodic or len(knots) == count + 1:
        return _unrolled(stored, degree)
    if len(knots) == count + degree - 1:
        # openNURBS leaves out the two outermost knots.
        return stored._replace(knots=np.pad(knots, 1, "edge"))
    if len(knots):
        raise ValueError("a spline's knots and points do not match")
    return stored._replace(knots=np.pad(np.arange(count - degree + 1.0), degree, "edge"))


def _unrolled(period: Nurbs, degree: int) -> Nurbs:
    """Return a periodic spline with its first `degree` points repeated, and the knots to match."""
    knots, points, weights = period
    count = len(points)
    # Some writers repeat the first point at the end, although it belongs to the next period.
    if len(knots) in (0, count) and np.allclose(points[0], points[-1]):
        count -= 1
    wrapped = np.arange(count + degree) % count
    # The file may hold all knots already. Otherwise it has those of one period, or none if they are
    # evenly spaced, and their steps are continued on both sides.
    if len(knots) != count + 2 * degree + 1:
        if len(knots) not in (0, count + 1):
            raise ValueError("a periodic spline's knots and points do not match")
        steps = np.diff(knots) if len(knots) else np.ones(count)
        knots = np.append(0, steps[np.arange(-degree, count + degree) % count].cumsum())
    return Nurbs(knots, points[wrapped], weights[wrapped])
