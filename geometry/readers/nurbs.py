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
    spans = np.arange(degree, len(points))
    spans = spans[knots[spans + 1] - knots[spans] > 1e-12 * (knots[-1] - knots[0])]
    homogeneous = np.column_stack([points * weights[:, None], weights])
    controls = []
    for upper in range(degree + 1):
        net = homogeneous[spans[:, None] + np.arange(-degree, 1)]
        for level in range(1, degree + 1):
            t = knots[spans + (level <= upper), None]
            index = spans[:, None] + np.arange(level - degree, 1)
            low, high = knots[index], knots[index + degree + 1 - level]
            net = net[:, :-1] + ((t - low) / (high - low))[..., None] * np.diff(net, axis=1)
        controls.append(net[:, 0])
    stacked = np.stack(controls, axis=1)
    return stacked[..., :3] / stacked[..., 3:], stacked[..., 3] / stacked[:, :1, 3]
