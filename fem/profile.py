"""Peak and moments of the velocity profile."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fem.arrays import Reals
from fem.element import reference
from fem.flow import Flow
from fem.space import Space

_GRID = np.linspace(-1, 1, 25)
_CANDIDATES = 4


@dataclass(frozen=True)
class Profile:
    peak: float
    momentum: float
    energy: float


def describe_profile(space: Space, flow: Flow) -> Profile:
    values = space.values(flow.velocity)
    weighted = flow.weights * values
    return Profile(
        peak=_peak(space, flow.velocity, values),
        momentum=float(weighted.sum()) / flow.area,
        energy=float(np.vdot(weighted, values)) / flow.area,
    )


def _peak(space: Space, field: Reals, values: Reals) -> float:
    """Zoom in on the highest quadrature point of each of the highest elements."""
    elements = values.max(axis=1).argsort()[-_CANDIDATES:]
    rows, degrees = np.arange(len(elements)), space.order + 1
    powers = (field[elements] @ _to_powers(space.order)).reshape(-1, degrees, degrees)
    centre = space.reference.points[1:, values[elements].argmax(axis=1)]
    for reach in (1.6 / degrees, 0.1 / degrees):
        grid = centre[:, :, None] + reach * _GRID
        x, y = np.vander(grid.ravel() - 1 / 3, degrees, increasing=True).reshape(*grid.shape, -1)
        across, up = grid[0, :, :, None], grid[1, :, None, :]
        inside = (across >= 0) & (up >= 0) & (across + up <= 1)
        heights = ((x @ powers @ y.transpose(0, 2, 1)) * inside).reshape(len(rows), -1)
        column, row = np.divmod(heights.argmax(axis=1), len(_GRID))
        centre = np.array([grid[0, rows, column], grid[1, rows, row]])
    return float(heights.max())


@cache
def _to_powers(order: int) -> Reals:
    """(n, (order + 1)²): each shape function in powers of x − ⅓ and y − ⅓."""
    ref = reference(order)
    x, y = ref.points[1:, : len(ref.weights), None] - 1 / 3
    i, j = np.divmod(np.arange((order + 1) ** 2), order + 1)
    used = i + j <= order
    table = np.zeros((len(ref.values), len(i)))
    q, r = np.linalg.qr(x ** i[used] * y ** j[used])
    table[:, used] = np.linalg.solve(r, q.T @ ref.values.T).T
    return table
