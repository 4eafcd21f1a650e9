"""Peak and moments of the velocity profile."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.elements.hierarchical import shape_functions, shape_gradients
from ductwise.fem.elements.space import Space
from ductwise.fem.problems.velocity import FlowSolution

_STEPS = 24
_CANDIDATES = 4


@dataclass(frozen=True)
class Profile:
    peak: float
    momentum: float
    energy: float


def describe_profile(space: Space, flow: FlowSolution) -> Profile:
    values = flow.values
    return Profile(
        peak=_peak(space, flow.velocity, values),
        momentum=dot(flow.weights, values) / flow.area,
        energy=dot(flow.weights * values, values) / flow.area,
    )


def _peak(space: Space, field: Reals, values: Reals) -> float:
    """One Newton step from the highest lattice point of each of the highest elements."""
    heights, derivatives = _lattice(space.order)
    candidates = field[values.max(axis=1).argsort()[-_CANDIDATES:]]
    local = np.matvec(derivatives[candidates.dot(heights).argmax(axis=1)], candidates)
    peak = 0.0
    for top, x, y, *bends in sorted(local.tolist(), reverse=True):
        if top + 2 * math.hypot(x, y) / _STEPS > peak:
            peak = max(peak, top + _rise(x, y, *bends))
    return peak


def _rise(x: float, y: float, xx: float, xy: float, yy: float) -> float:
    """How far a quadratic climbs within a lattice step along its axes; one is flat on a ridge."""
    turn = math.atan2(2 * xy, xx - yy) / 2
    rise = 0.0
    for c, s in ((math.cos(turn), math.sin(turn)), (-math.sin(turn), math.cos(turn))):
        slope, bend = abs(c * x + s * y), -(c * c * xx + 2 * c * s * xy + s * s * yy)
        step = slope / bend if slope < bend / _STEPS else 1 / _STEPS
        rise += step * (slope - bend * step / 2)
    return rise


@cache
def _lattice(order: int) -> tuple[Reals, Reals]:
    """The shape functions, (n, points); and with first and second derivatives, (points, 6, n)."""
    x, y = np.array([(i, j) for i in range(_STEPS + 1) for j in range(_STEPS + 1 - i)]).T / _STEPS
    h = 1e-7
    slopes = shape_gradients(order, np.array([x, x + h, x]), np.array([y, y, y + h]))
    here, right, up = slopes.transpose(2, 0, 1, 3)
    heights = shape_functions(order, x, y)
    table = np.array([heights, *here, *(right - here) / h, (up[1] - here[1]) / h])
    return heights, np.ascontiguousarray(table.transpose(2, 0, 1))
