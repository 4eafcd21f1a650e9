"""A NURBS as the rational Bézier curves that it consists of."""

import numpy as np


def bezier_spans(
    knots: np.ndarray, points: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Control points (spans, degree + 1, 3) and their weights, by blossoming (Ramshaw, 1989)."""
    degree = len(knots) - len(points) - 1
    if not 1 <= degree <= 15 or len(weights) != len(points) or len(points) <= degree:
        raise ValueError("a spline's knots, points and weights do not match")
    if (np.diff(knots) < 0).any() or not (weights > 0).all():
        raise ValueError("a spline has falling knots, or a weight that is not positive")
    if len(points) == degree + 1 and knots[0] == knots[degree] < knots[-degree - 1] == knots[-1]:
        return points[None], weights[None] / weights[0]
    spans = np.arange(degree, len(points))
    spans = spans[knots[spans + 1] - knots[spans] > 1e-12 * (knots[-1] - knots[0]), None, None]
    upper = np.arange(degree + 1)[:, None]
    homogeneous = np.column_stack([points * weights[:, None], weights])
    net = homogeneous[spans + np.arange(-degree, 1)]
    for level in range(1, degree + 1):
        index = spans + np.arange(level - degree, 1)
        low, high = knots[index], knots[index + degree + 1 - level]
        share = (knots[spans + (level <= upper)] - low) / (high - low)
        net = net[:, :, :-1] + share[..., None] * (net[:, :, 1:] - net[:, :, :-1])
    stacked = net[:, :, 0]
    return stacked[..., :3] / stacked[..., 3:], stacked[..., 3] / stacked[:, :1, 3]


def completed(
    degree: int, knots: np.ndarray, points: np.ndarray, weights: np.ndarray, periodic: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Knots, points and weights in full, for writers that leave out what a period repeats."""
    count = len(points)
    if not 1 <= degree <= 15:
        raise ValueError("a spline's degree is not from 1 to 15")
    if len(knots) == count + degree + 1:
        is_clamped = knots[0] == knots[degree]
        if not periodic or is_clamped or np.allclose(points[:degree], points[-degree:]):
            return knots, points, weights
        knots = knots[: count + 1]
    elif not periodic and len(knots) != count + 1:
        if len(knots) == count + degree - 1:  # openNURBS leaves out the two outermost
            return np.pad(knots, 1, "edge"), points, weights
        if len(knots):
            raise ValueError("a spline's knots and points do not match")
        return np.pad(np.arange(count - degree + 1.0), degree, "edge"), points, weights
    if len(knots) in (0, count) and np.allclose(points[0], points[-1]):
        count -= 1
    around = np.arange(count + degree) % count
    if len(knots) != count + 2 * degree + 1:
        if len(knots) not in (0, count + 1):
            raise ValueError("a periodic spline's knots and points do not match")
        steps = np.diff(knots) if len(knots) else np.ones(count)
        knots = np.append(0, steps[np.arange(-degree, count + degree) % count].cumsum())
    return knots, points[around], weights[around]
