"""The grid along a channel, and the arithmetic of values on it.

A *station* is a point of the grid on the heated length, and an *interval* lies between two
stations. A measured channel may also have unheated ends. The momentum balance covers those too,
on the *whole grid*: the stations, with a few more points before and behind them.

In a heat sink with several passes, the stations span all of those, one after the other.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from ductwise.channels.geometry import ChannelDimensions
from ductwise.fem.arrays import Reals

STATIONS: Reals = np.concatenate(
    [
        [1e-12],
        np.geomspace(1e-6, 0.06, 34)[:-1],
        np.linspace(0.06, 0.94, 45),
        1 - 0.06 * np.linspace(1, 0, 8)[1:] ** 2.5,
    ]
)
"""Fractions of the heated length. They crowd toward the inlet, where the boundary layers are thin,
and toward the outlet, where a gas nears the speed of sound. The first stands for the inlet itself,
at which Nu is unbounded."""

INTERVAL_WIDTHS: Reals = np.diff(np.append(0, STATIONS[1:]))
"""Fractions of the heated length; their sum is 1."""

INTERVALS_PER_UNHEATED_END = 8


def interval_means(values: Reals) -> Reals:
    """Return the mean of each two neighbouring values."""
    return (values[1:] + values[:-1]) / 2


def length_average(at_stations: Reals) -> float:
    """Return the mean over the heated length, by the trapezoidal rule."""
    return float(interval_means(at_stations) @ INTERVAL_WIDTHS)


def sum_from_inlet(per_interval: Reals) -> Reals:
    """Return at each point the sum over the intervals upstream of it."""
    return np.concatenate([[0.0], np.cumsum(per_interval)])


def sum_to_outlet(per_interval: Reals) -> Reals:
    """Return at each point the sum over the intervals downstream of it."""
    return sum_from_inlet(per_interval[::-1])[::-1]


def interval_increments(cumulative: Reals) -> Reals:
    """Return what each interval adds to a quantity that is zero at the inlet."""
    return np.diff(np.append(0, cumulative[1:]))


def place_in_pass(fractions: Reals, passes: int) -> tuple[Reals, Reals]:
    """Return how many passes lie before these fractions of the path, and the fraction of the next.

    A turn counts as the end of the pass before it.
    """
    before = np.clip(np.ceil(fractions * passes) - 1, 0, passes - 1)
    return before, fractions * passes - before


def _intervals_in(unheated_length: float) -> int:
    return INTERVALS_PER_UNHEATED_END if unheated_length else 0


def whole_grid_widths(dimensions: ChannelDimensions) -> Reals:
    """Return the width of each interval of the whole grid, over the heated length of one pass."""
    before, behind = (
        np.full(_intervals_in(end), end / dimensions.heated_length / INTERVALS_PER_UNHEATED_END)
        for end in (dimensions.unheated_inlet, dimensions.unheated_outlet)
    )
    return np.concatenate([before, dimensions.passes * INTERVAL_WIDTHS, behind])


def heated_intervals(dimensions: ChannelDimensions) -> slice:
    """Return the place of the heated intervals among those of the whole grid."""
    first = _intervals_in(dimensions.unheated_inlet)
    return slice(first, first + len(INTERVAL_WIDTHS))


def on_whole_grid(dimensions: ChannelDimensions, at_stations: Reals) -> Reals:
    """Extend values from the stations to the whole grid. They are constant in an unheated end."""
    before = [at_stations[0]] * _intervals_in(dimensions.unheated_inlet)
    behind = [at_stations[-1]] * _intervals_in(dimensions.unheated_outlet)
    return np.concatenate([before, at_stations, behind])


def on_stations(dimensions: ChannelDimensions, on_grid: Reals) -> Reals:
    """Pick the values at the stations out of those on the whole grid."""
    first = _intervals_in(dimensions.unheated_inlet)
    return on_grid[first : first + len(STATIONS)]


def profile_positions(count: int) -> Reals:
    """Return the fractions of the length at which an answer gives its profiles.

    They lie closer together at the ends, where the profiles bend.
    """
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def interpolate_stations(fractions: Reals, at_stations: Reals) -> Reals:
    """Return the values at these fractions of the heated length, by a monotone cubic."""
    return np.asarray(PchipInterpolator(STATIONS, at_stations)(np.maximum(fractions, STATIONS[0])))
