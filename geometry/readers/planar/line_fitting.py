"""Segmented regression: the polyline of the fewest straight lines that explains noisy points."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

# Fewer points than this are taken to be corners, and not samples with noise.
FEWEST_SAMPLES = 20
# More points are averaged down to this many, as the work grows with the square of their number.
MOST_SAMPLES = 1500
# Schwarz's criterion charges σ² ln n for each parameter. A line has three (its slope, height and
# start), and the charge is doubled because roughness is not white noise.
_PENALTY_PER_LINE = 6
# A jump between two lines of less than this many times the noise is no step.
_SMALLEST_STEP = 4


class _FittedLine(NamedTuple):
    """The least-squares line through a run of points, from the first point's x to the last's."""

    x_start: float
    z_start: float
    x_end: float
    z_end: float
    slope: float
    is_vertical: bool


def fit_polyline(
    x: np.ndarray, z: np.ndarray, noise: float, resolution: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the x and z of the corners of a polyline through points whose x rises.

    `noise` is the standard deviation of z. Details below `resolution` are smoothed away even if
    there is no noise.
    """
    if len(x) < FEWEST_SAMPLES:
        return x.copy(), z.copy()
    block_length = -(-len(x) // MOST_SAMPLES)  # rounded up
    starts = np.arange(0, len(x), block_length)
    x, z = (np.add.reduceat(v, starts) / np.diff(starts, append=len(v)) for v in (x, z))
    penalty = _PENALTY_PER_LINE * np.log(len(x)) * max(noise, resolution) ** 2
    breaks = _optimal_partition(x, z, penalty)
    lines = [_fit_line(x[first:stop], z[first:stop]) for first, stop in pairwise(breaks)]
    corners = [(lines[0].x_start, lines[0].z_start)]
    for before, after in pairwise(lines):
        corners += _corners_between(before, after, noise)
    corners.append((lines[-1].x_end, lines[-1].z_end))
    distinct = np.array(list(dict.fromkeys(corners)))
    return distinct[:, 0], distinct[:, 1]


def _fit_line(x: np.ndarray, z: np.ndarray) -> _FittedLine:
    centred = x - x.mean()
    slope = centred @ z / (centred @ centred or 1)
    is_vertical = not centred.any()
    z_start, z_end = z[[0, -1]] if is_vertical else z.mean() + slope * centred[[0, -1]]
    return _FittedLine(x[0], z_start, x[-1], z_end, slope, is_vertical)


def _corners_between(
    before: _FittedLine, after: _FittedLine, noise: float
) -> list[tuple[float, float]]:
    """Return the intersection of two consecutive lines or, if that is not nearby, their step."""
    xa, za = before.x_end, before.z_end
    xb, zb = after.x_start, after.z_start
    if before.slope != after.slope and not (before.is_vertical or after.is_vertical):
        x = xa + (zb - za - after.slope * (xb - xa)) / (before.slope - after.slope)
        if (before.x_start + xa) / 2 < x < (xb + after.x_end) / 2:
            return [(x, za + before.slope * (x - xa))]
    if abs(zb - za) < _SMALLEST_STEP * noise:
        return [((xa + xb) / 2, (za + zb) / 2)]
    return [(xa, za), (xb, zb)]


def _optimal_partition(x: np.ndarray, z: np.ndarray, penalty: float) -> list[int]:
    """Return the indices, 0 and len(x) included, that split the points into runs at least cost.

    A run costs `penalty` plus the sum of the squared residuals of its least-squares line. The
    minimum is found by dynamic programming over where the last run starts.
    """
    least_cost = np.zeros(len(x) + 1)
    last_run_start = [0]
    for stop in range(1, len(x) + 1):
        # The sums run backwards from the run's end, which keeps the digits of short runs.
        u = x[stop - 1 :: -1] - x[stop - 1]
        v = z[stop - 1 :: -1] - z[stop - 1]
        count = np.arange(1, stop + 1)
        sum_u, sum_v = u.cumsum(), v.cumsum()
        s_uu = (u * u).cumsum() - sum_u * sum_u / count
        s_uv = (u * v).cumsum() - sum_u * sum_v / count
        s_vv = (v * v).cumsum() - sum_v * sum_v / count
        squared_residuals = s_vv - s_uv**2 / np.where(s_uu > 0, s_uu, np.inf)
        costs = least_cost[:stop] + squared_residuals[::-1]
        last_run_start.append(int(costs.argmin()))
        least_cost[stop] = costs.min() + penalty
    breaks = [len(x)]
    while breaks[-1] > 0:
        breaks.append(last_run_start[breaks[-1]])
    return breaks[::-1]
