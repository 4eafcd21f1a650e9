"""Cutting curves into parts, and moving their ends. The parameter t runs from 0 to 1."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ductwise.geometry.curves import Arc, Bezier, Curve, Line

# Projection converges in a few steps on a part of a curve that turns little.
_MAX_PROJECTION_STEPS = 12
_PARAMETER_TOLERANCE = 1e-13


class CurveInterval(NamedTuple):
    """The part of a curve between the parameters t0 and t1."""

    curve: Curve
    t0: float
    t1: float


class CutPoints(NamedTuple):
    """Places to cut curves: curve number curve[k] meets another at t[k], which is at point[k]."""

    curve: np.ndarray
    t: np.ndarray
    point: np.ndarray


def project_onto_curve(curve: Curve, point: complex, t0: float, t1: float) -> float:
    """Return the parameter from t0 to t1 at which the curve comes nearest to the point.

    Each step projects the point onto the tangent, so the curve must turn little in the interval.
    """
    t = (t0 + t1) / 2
    for _ in range(_MAX_PROJECTION_STEPS):
        step = ((point - curve.at(t)) / (curve.velocity(t) or 1)).real
        previous = t
        t = min(max(t + step, t0), t1)
        if abs(t - previous) < _PARAMETER_TOLERANCE or isinstance(curve, Line):
            break
    return t


def curve_between_parameters(
    curve: Curve, t0: float, t1: float, start: complex, end: complex
) -> Curve:
    """Return the curve from t0 to t1, in either direction, with its ends at `start` and `end`."""
    if t1 < t0:
        return curve_between_parameters(curve, t1, t0, end, start).reversed()
    if isinstance(curve, Arc):
        return Arc(start, end, curve.sweep * (t1 - t0))
    if isinstance(curve, Bezier) and (t0, t1) != (0, 1):
        curve = _bezier_between(curve, t0, t1)
    return with_ends_moved(curve, start, end)


def _bezier_between(curve: Bezier, t0: float, t1: float) -> Bezier:
    """Return the part from t0 to t1, by blossoming (Ramshaw, 1989).

    Its control point k comes from de Casteljau's algorithm, with k steps at t1 and the rest at t0.
    """
    points = np.array([curve.start, *curve.controls, curve.end]) - curve.start
    degree = len(points) - 1
    blossoms = []
    for k in range(degree + 1):
        homogeneous = np.array([points * curve.weights, curve.weights])
        for step in range(degree):
            homogeneous = homogeneous[:, :-1] + (t1 if step < k else t0) * np.diff(homogeneous)
        blossoms.append(homogeneous[:, 0])
    weighted_points, weights = np.array(blossoms).T
    first, *controls, last = (curve.start + weighted_points / weights).tolist()
    return Bezier(first, last, tuple(controls), tuple(weights.real.tolist()))


def with_ends_moved(curve: Curve, start: complex, end: complex) -> Curve:
    """Return the curve with new ends, which should be close to its own."""
    if not isinstance(curve, Bezier):
        return replace(curve, start=start, end=end)  # type: ignore[type-var]
    controls = list(curve.controls)
    if len(controls) > 1:
        # The control point next to each end moves with it, which keeps the tangent there.
        controls[0] += start - curve.start
        controls[-1] += end - curve.end
    return Bezier(start, end, tuple(controls), curve.weights)
