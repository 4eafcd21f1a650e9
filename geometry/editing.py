"""Small changes to the lines, arcs and Bézier curves that an outline is made of."""

import cmath
from dataclasses import replace

import numpy as np

from ductwise.geometry.curves import Arc, Bezier, Curve, Line


def subcurve(curve: Curve, t0: float, t1: float) -> Curve:
    """Return the curve between two parameters, which may lie a little beyond its ends."""
    start = curve.start if t0 == 0 else complex(curve.at(t0))
    end = curve.end if t1 == 1 else complex(curve.at(t1))
    if isinstance(curve, Arc):
        return Arc(start, end, curve.sweep * (t1 - t0))
    if not isinstance(curve, Bezier):
        return Line(start, end)
    points = np.array([curve.start, *curve.controls, curve.end])
    weighted = np.array([points * curve.weights, curve.weights])
    degree = len(points) - 1
    columns = []
    # De Casteljau's steps, k of them at t1 and the others at t0, give control point k.
    for k in range(degree + 1):
        row = weighted
        for t in [t1] * k + [t0] * (degree - k):
            row = row[:, :-1] * (1 - t) + row[:, 1:] * t
        columns.append(row[:, 0])
    weighted_points, weights = np.transpose(columns)
    controls = (weighted_points / weights)[1:-1]
    return Bezier(start, end, tuple(controls.tolist()), tuple(weights.real.tolist()))


def with_end_points(curve: Curve, start: complex, end: complex) -> Curve:
    """Return the same shape of curve, turned and scaled to run between these points."""
    if (start, end) == (curve.start, curve.end):
        return curve
    if isinstance(curve, Arc):
        return Arc(start, end, curve.sweep)
    if not isinstance(curve, Bezier):
        return Line(start, end)
    chord = curve.end - curve.start
    stretch = (end - start) / chord if abs(chord) > 1e-9 else 1
    controls = tuple(start + (z - curve.start) * stretch for z in curve.controls)
    return Bezier(start, end, controls, curve.weights)


def with_turned_tangents(curve: Curve, at_start: float, at_end: float) -> Curve:
    """Turn the tangents at both ends anticlockwise by these angles, and keep the end points.

    An arc can only turn them equally and oppositely, and follows the larger.
    """
    if isinstance(curve, Arc):
        return replace(curve, sweep=curve.sweep + 2 * max(-at_start, at_end, key=abs))
    if not isinstance(curve, Bezier):
        return curve
    controls = list(curve.controls)
    for anchor, angle, order in (
        (curve.start, at_start, range(len(controls))),
        (curve.end, at_end, range(len(controls))[::-1]),
    ):
        # A control point on the end itself sets no direction.
        k = next((k for k in order if controls[k] != anchor), order[0])
        controls[k] = anchor + (controls[k] - anchor) * cmath.rect(1, angle)
    return replace(curve, controls=tuple(controls))


def foot_parameter(curve: Curve, point: complex, t: float) -> float:
    """Return the parameter of the foot of the perpendicular from a nearby point.

    The iteration starts at t, and its result may lie beyond the curve's ends.
    """
    if isinstance(curve, Line):
        return ((point - curve.start) / (curve.end - curve.start)).real
    for _ in range(30):
        step = ((point - curve.at(t)) / curve.velocity(t)).real
        t = min(max(t + min(max(float(step), -0.1), 0.1), -0.5), 1.5)
        if abs(step) < 1e-14:
            break
    return t


def unit_tangent(curve: Curve, t: float) -> complex:
    velocity = complex(curve.velocity(t))
    return velocity / abs(velocity)


def chord_parameters(curve: Curve, steps: int) -> np.ndarray:
    """Return parameters from 0 to 1 that cut the curve into `steps` chords between breaks.

    A line stays one chord.
    """
    if isinstance(curve, Line):
        return np.array([0.0, 1.0])
    breaks = curve.breaks
    places = np.arange(steps * (len(breaks) - 1) + 1) / steps
    return np.interp(places, range(len(breaks)), breaks)
