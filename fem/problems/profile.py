"""The peak and the moments of the developed velocity profile."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.elements.hierarchical import shape_functions, shape_gradients
from ductwise.fem.elements.space import Space
from ductwise.fem.problems.velocity import FlowSolution

# The peak is looked for on a lattice that divides each side of an element into this many steps,
_LATTICE_STEPS = 24
# in this many of the elements with the highest velocities.
_CANDIDATES = 4


@dataclass(frozen=True)
class VelocityProfile:
    """Dimensionless measures of u, the velocity over its mean."""

    peak: float
    """The largest u."""
    momentum_factor: float
    """The momentum flux factor, which is the mean of u²."""
    kinetic_energy_factor: float
    """The kinetic energy factor, which is the mean of u³."""


def describe_profile(space: Space, flow: FlowSolution) -> VelocityProfile:
    values = flow.values
    return VelocityProfile(
        peak=_peak(space, flow.velocity, values),
        momentum_factor=dot(flow.weights, values) / flow.area,
        kinetic_energy_factor=dot(flow.weights * values, values) / flow.area,
    )


def _peak(space: Space, field: Reals, values: Reals) -> float:
    """Return the maximum of a field, whose `values` at the quadrature points are known.

    One Newton step is taken from the highest lattice point of each of the highest elements.
    """
    at_lattice, derivatives = _lattice(space.order)
    candidates = field[values.max(axis=1).argsort()[-_CANDIDATES:]]
    expansions = np.matvec(derivatives[candidates.dot(at_lattice).argmax(axis=1)], candidates)
    peak = 0.0
    for value, by_x, by_y, *hessian in sorted(expansions.tolist(), reverse=True):
        could_be_highest = value + 2 * math.hypot(by_x, by_y) / _LATTICE_STEPS > peak
        if could_be_highest:
            peak = max(peak, value + _newton_rise(by_x, by_y, *hessian))
    return peak


def _newton_rise(by_x: float, by_y: float, by_xx: float, by_xy: float, by_yy: float) -> float:
    """Return how far a quadratic with these derivatives rises within one lattice step.

    Each principal axis is taken by itself, since on a ridge one of them has no curvature.
    """
    angle = math.atan2(2 * by_xy, by_xx - by_yy) / 2
    rise = 0.0
    for c, s in ((math.cos(angle), math.sin(angle)), (-math.sin(angle), math.cos(angle))):
        slope = abs(c * by_x + s * by_y)
        curvature = -(c * c * by_xx + 2 * c * s * by_xy + s * s * by_yy)
        step = slope / curvature if slope < curvature / _LATTICE_STEPS else 1 / _LATTICE_STEPS
        rise += step * (slope - curvature * step / 2)
    return rise


@cache
def _lattice(order: int) -> tuple[Reals, Reals]:
    """Return the shape functions at the lattice points, (n, points), and their Taylor table.

    The table is (points, 6, n): the value, and the derivatives by x, y, xx, xy and yy.
    """
    steps = _LATTICE_STEPS
    x, y = np.array([(i, j) for i in range(steps + 1) for j in range(steps + 1 - i)]).T / steps
    h = 1e-7  # The second derivatives are forward differences over this step.
    slopes = shape_gradients(order, np.array([x, x + h, x]), np.array([y, y, y + h]))
    here, right, up = slopes.transpose(2, 0, 1, 3)
    values = shape_functions(order, x, y)
    table = np.array([values, *here, *(right - here) / h, (up[1] - here[1]) / h])
    return values, np.ascontiguousarray(table.transpose(2, 0, 1))
