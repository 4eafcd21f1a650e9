"""The forms in which the Nusselt number is known along a channel."""

from typing import NamedTuple

import numpy as np

from ductwise.channels.stations import INTERVAL_WIDTHS, STATIONS, interval_increments
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import WallCondition

# An interval's mean of Nu or of 1/Nu is kept above this share of the local value at its end.
LEAST_INTERVAL_SHARE = 0.01


class NusseltCurve(NamedTuple):
    """The local Nu and the mean Nu from the inlet, at the same positions."""

    local: Reals
    mean: Reals
    """Under T the length average of Nu, and under a heat input the reciprocal of that of 1/Nu."""


class NusseltProfile(NamedTuple):
    """Nu on the grid, as the energy balance uses it."""

    local: Reals
    """The values at the stations."""
    intervals: Reals
    """The mean in each interval, of the same kind as `NusseltCurve.mean`."""


def nusselt_profile(at_stations: NusseltCurve, condition: WallCondition) -> NusseltProfile:
    """Find the mean Nu of each interval from the means since the inlet.

    What adds up along the channel is Nu under T, and the temperature difference under a heat input:

        T:       Nu_interval = Δ(x·Nu_mean)/Δx
        H1, H2:  1/Nu_interval = Δ(x/Nu_mean)/Δx
    """
    exponent = 1 if condition == "T" else -1
    integral = STATIONS * at_stations.mean**exponent
    # A march's first steps are rough, and the integral may fall there. Making it monotone from
    # downstream keeps the mean over the whole length.
    integral = np.minimum.accumulate(integral[::-1])[::-1]
    averages = np.maximum(
        interval_increments(integral) / INTERVAL_WIDTHS,
        LEAST_INTERVAL_SHARE * at_stations.local[1:] ** exponent,
    )
    return NusseltProfile(at_stations.local, averages**exponent)
