"""Levelling a profilometer's trace by its *lands*: the flat surface on both sides of a groove.

The sample is tilted and bowed under the instrument, so the lands follow a parabola. Depths are
measured from it. A trace is an array of points x + iz whose x only rises or only falls.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from ductwise.geometry.readers.planar.line_fitting import FEWEST_SAMPLES

# These two are fractions of the greatest depth. A shallower dip than the first is no groove, and
# a groove's rim is where its depth falls to the second.
SHALLOWEST_GROOVE = 0.25
RIM_DEPTH = 0.005
# Noise stays within this many of its standard deviations.
NOISE_BAND = 3
# A groove is deeper than this many, and than this fraction of the trace's length.
_SIGNIFICANT_DEPTH = 6
_ROUND_OFF_DEPTH = 1e-9
# The first fit takes one of these fractions of the trace at each end for land, tried in turn.
_END_FRACTIONS = (0.08, 0.04, 0.02)
_MAX_FITS = 6
# A parabola has three coefficients, so fewer points than this leave no residual.
_FEWEST_LAND_POINTS = 4
# The lands hold more than this fraction of the points, and each spans more than the second
# fraction of the trace's length.
_LEAST_LAND_POINTS = 0.03
_SHORTEST_LAND = 0.015
# A parabola that is steeper at its ends, against the line between them, follows the groove itself.
STEEPEST_LAND = 0.15
# A spike jumps by more than this many times the noise, plus this many times the steps beside it.
_SPIKE_OVER_NOISE = 8
_SPIKE_OVER_STEPS = 3
# This is the median of |z| for a normal distribution with a standard deviation of 1.
_MEDIAN_ABSOLUTE_DEVIATION = 0.6745
# Roughness is also measured over steps of one in this many of the points.
_LONG_STEPS = 200
# Heights were rounded if they take few values, but more than this many, and the smallest
# difference is below this fraction of their range. Otherwise they are the corners of a drawn shape.
_FEWEST_ROUNDED_STEPS = 10
_COARSEST_ROUNDING = 0.02


@dataclass(frozen=True)
class LevelledTrace:
    """A trace as depths below its lands, with x rising. Lengths are in the file's unit."""

    x: np.ndarray
    depth: np.ndarray
    """Positive in the groove, whichever way that points."""
    sign: float
    """The sign of z in the groove: -1 if it points down, and 1 if up."""
    noise: float
    """The standard deviation of the heights' noise."""
    land: Polynomial | None
    """The lands' height z(x). It is None if there are none, and the two ends were used instead."""

    @property
    def has_groove(self) -> bool:
        """Whether the greatest depth stands out from the noise."""
        least = max(_SIGNIFICANT_DEPTH * self.noise, _ROUND_OFF_DEPTH * np.ptp(self.x))
        return bool(self.depth.max() > least)


def level_trace(points: np.ndarray) -> LevelledTrace:
    """Level a trace by its lands or, if it has none, by the straight line between its ends."""
    points = points if points[0].real < points[-1].real else points[::-1]
    x = points.real
    noise = _noise(x, points.imag)
    z = _without_spikes(points.imag, noise)
    baseline = Polynomial.fit(x[[0, -1]], z[[0, -1]], 1)
    for fraction in _END_FRACTIONS:
        is_near_end = np.minimum(x - x[0], x[-1] - x) <= fraction * np.ptp(x)
        is_near_end[[0, 1, -2, -1]] = True
        trace = _level_by_lands(x, z, is_near_end, noise)
        if trace is not None and trace.land is not None:
            end_slopes = trace.land.deriv()(x[[0, -1]]) - baseline.deriv()(x[0])
            if abs(end_slopes).max() < STEEPEST_LAND:
                return trace
    depth, sign = _depths(z - baseline(x))
    return LevelledTrace(x, depth, sign, noise, land=None)


def _depths(height: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the heights times the sign of the most extreme one, and that sign."""
    sign = np.sign(height[abs(height).argmax()])
    return sign * height, sign


def _noise(x: np.ndarray, z: np.ndarray) -> float:
    """Estimate the standard deviation σ of the noise in z.

    A point's residual r from the line between two neighbours has the variance 1.5 σ², so
    σ = median |r| / (0.6745 √1.5). The median passes over the groove's corners.
    """
    if len(x) < FEWEST_SAMPLES:
        return 0.0
    estimates = [_rounding_noise(z)]
    # A stylus smooths neighbouring points, so roughness shows only over a longer step.
    for k in {1, max(1, len(x) // _LONG_STEPS)}:
        before, middle, after = slice(None, -2 * k), slice(k, -k), slice(2 * k, None)
        fraction = (x[middle] - x[before]) / np.maximum(x[after] - x[before], 1e-300)
        residuals = z[middle] - z[before] - fraction * (z[after] - z[before])
        estimates.append(np.median(abs(residuals)) / _MEDIAN_ABSOLUTE_DEVIATION / np.sqrt(1.5))
    return float(max(estimates))


def _rounding_noise(z: np.ndarray) -> float:
    """Return q / √12 for heights that were rounded to coarse steps q, and otherwise 0.

    Such heights are level but for jumps of one digit, which the median residual misses.
    """
    steps = np.diff(np.unique(z))
    takes_few_values = _FEWEST_ROUNDED_STEPS < len(steps) < len(z) / 3
    if takes_few_values and steps.min() < _COARSEST_ROUNDING * np.ptp(z):
        return steps.min() / np.sqrt(12)
    return 0.0


def _without_spikes(z: np.ndarray, noise: float) -> np.ndarray:
    """Replace each single point that is far off its neighbours: it is dust, or lost light."""
    if len(z) < FEWEST_SAMPLES:
        return z
    # These four are the steps round each point, from the third to the last but two.
    steps = np.diff(z)
    earlier, into, out_of, later = steps[:-3], steps[1:-2], steps[2:-1], steps[3:]
    step_beside = np.maximum(abs(earlier), abs(later))
    least_jump = _SPIKE_OVER_NOISE * noise + _SPIKE_OVER_STEPS * step_beside
    is_spike = (into * out_of < 0) & (np.minimum(abs(into), abs(out_of)) > least_jump)
    spikes = 2 + np.flatnonzero(is_spike)
    z = z.copy()
    z[spikes] = (z[spikes - 1] + z[spikes + 1]) / 2
    return z


def _level_by_lands(
    x: np.ndarray, z: np.ndarray, is_land: np.ndarray, noise: float
) -> LevelledTrace | None:
    """Fit a parabola to the points `is_land`, then to all that are close to it, and so on.

    Return None unless that ends with a groove that has a land on both sides.
    """
    for _ in range(_MAX_FITS):
        if len(np.unique(x[is_land])) < _FEWEST_LAND_POINTS:
            return None
        land = Polynomial.fit(x[is_land], z[is_land], 2)
        depth, sign = _depths(z - land(x))
        previous = is_land
        is_land = _land_points(depth, noise)
        if (is_land == previous).all():
            break
    trace = LevelledTrace(x, depth, sign, noise, land)
    if not (trace.has_groove and is_land.mean() > _LEAST_LAND_POINTS):
        return None
    deepest_x = x[depth.argmax()]
    for on_side in (x < deepest_x, x > deepest_x):
        land_x = x[is_land & on_side]
        if not len(land_x) or np.ptp(land_x) <= _SHORTEST_LAND * np.ptp(x):
            return None
    return trace


def _land_points(depth: np.ndarray, noise: float) -> np.ndarray:
    """Return the mask of the points that are close to zero depth, and not on a groove's flank."""
    tolerance = max(NOISE_BAND * noise, RIM_DEPTH * depth.max())
    is_land = abs(depth) < tolerance
    for before, after in groove_ranges(depth, tolerance / NOISE_BAND):
        # With noise, the two points at the rims may already be in the groove.
        if noise == 0:
            is_land[before + 1 : after] = False
        else:
            is_land[before : after + 1] = False
    return is_land


def groove_ranges(depth: np.ndarray, rim_depth: float) -> Iterator[tuple[int, int]]:
    """Yield, for each groove, the indices of the last point before it and the first after it."""
    shallow = np.union1d(np.flatnonzero(depth <= rim_depth), [0, len(depth) - 1])
    has_dip_between = np.diff(shallow) > 1
    dips = zip(shallow[:-1][has_dip_between], shallow[1:][has_dip_between], strict=True)
    for before, after in dips:
        if depth[before : after + 1].max() > SHALLOWEST_GROOVE * depth.max():
            yield int(before), int(after)
