"""Temperatures along the channel, from readings. Positions are fractions of the length."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, least_squares

from ductwise.channels.geometry import Body, Passage
from ductwise.channels.solid import Tube
from ductwise.measurement.results import PowerLaw

Points = Sequence[tuple[float, float]]

EXPONENTS = (0.01, 100.0)


def through_readings(readings: Points) -> Points:
    """Straight lines, the outer ones continued to the ends. Readings at one place are averaged."""
    places = sorted({x for x, _ in readings})
    points = [(x, float(np.mean([t for at, t in readings if at == x]))) for x in places]

    def continued(near: tuple[float, float], far: tuple[float, float], x: float) -> Points:
        slope = (far[1] - near[1]) / (far[0] - near[0])
        return [] if abs(near[0] - x) < 1e-9 else [(x, near[1] + slope * (x - near[0]))]

    return [*continued(points[0], points[1], 0), *points, *continued(points[-1], points[-2], 1)]


def length_average(line: Points) -> float:
    return sum((x1 - x0) * (t0 + t1) / 2 for (x0, t0), (x1, t1) in pairwise(line))


def fit_power_law(points: Points) -> PowerLaw:
    """Least squares; Yang et al., Eq. 9."""
    x, t = np.array(points).T
    start = t[0]

    def fitted(log_b: float) -> tuple[np.ndarray, np.ndarray]:
        columns = np.column_stack([x ** math.exp(log_b), np.ones_like(x)])
        coefficients = np.linalg.lstsq(columns, t - start)[0]
        return coefficients, columns @ coefficients - (t - start)

    low, high = np.log(EXPONENTS)
    guess = min(np.linspace(low, high, 21)[1:-1], key=lambda b: np.linalg.norm(fitted(b)[1]))
    best = least_squares(
        lambda b: fitted(b[0])[1],
        [guess],
        "3-point",
        (low, high),
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    ).x[0]
    a, c = fitted(best)[0]
    return PowerLaw(a=a, b=math.exp(best), c=start + c)


def wall_led_difference(wall: Points, inlet: float, outlet: float, friction: float) -> float | None:
    """The mean wall-to-bulk difference at the uniform h that brings the bulk to `outlet`.

    For a uniform wall this is the logarithmic mean. `friction` is the rise that friction causes.
    """
    rise = outlet - inlet - friction

    def overshoot(units: float) -> float:
        lag = wall[0][1] - inlet
        for (x0, t0), (x1, t1) in pairwise(wall):
            settled = ((t1 - t0) / (x1 - x0) - friction) / units
            lag += (lag - settled) * math.expm1(-units * (x1 - x0))
        return (wall[-1][1] - lag - outlet) * rise

    # The first crossing, as a wall that is cooler at its end can give a second.
    for low, high in pairwise(np.geomspace(1e-6, 1e4, 101).tolist()):
        if overshoot(low) < 0 < overshoot(high):
            return rise / float(brentq(overshoot, low, high, xtol=1e-18, rtol=1e-14))
    return None


def solid_thickness(body: Body, passage: Passage) -> float:
    """From the wall to the heated face; a tube's bore counts as the circle of its area."""
    if not isinstance(body.solid, Tube):
        return body.solid.floor
    return body.solid.outer_diameter / 2 - math.sqrt(passage.area / math.pi)


def sensor_resistance(body: Body, passage: Passage, depth: float) -> float:
    """Kelvin per watt from a sensor to the wall: Lee's extrapolation, or its radial form."""
    solid = body.solid
    conductance = solid.conductivity * passage.length
    if not isinstance(solid, Tube):
        return depth / (body.heated_width * conductance)
    bore, outer = math.sqrt(passage.area / math.pi), solid.outer_diameter / 2
    shape = math.log1p(depth / bore)
    if solid.heating == "volume":
        shape = (outer**2 * shape - depth * (bore + depth / 2)) / (outer**2 - bore**2)
    return shape / (2 * math.pi * conductance)
