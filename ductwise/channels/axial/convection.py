"""The Nusselt number along a channel, in each regime."""

import math
from typing import NamedTuple

import numpy as np
from ht.conv_internal import turbulent_Gnielinski

from ductwise.base.errors import InputError
from ductwise.channels.laminar.section_numbers import Nusselt, WallCondition
from ductwise.channels.geometry import Layout
from ductwise.channels.mean_flow import STATIONS, WIDTHS, Reals, Stream, between, gains, ramp
from ductwise.models import turbulent
from ductwise.models.regimes import TURBULENT_START

# Below the first Pr a fluid is a liquid metal, and from the second Gnielinski's correlation holds.
METAL_PRANDTL, ORDINARY_PRANDTL = 0.1, 0.5


class Film(NamedTuple):
    local: Reals
    """Nu at the stations."""
    intervals: Reals
    """Its mean in each interval; under a heat input, that of the temperature difference."""


def film_of(curve: Nusselt, condition: WallCondition) -> Film:
    sign = 1 if condition == "T" else -1
    # A march's first steps are rough. Evening them out from downstream keeps the whole mean.
    so_far = np.minimum.accumulate((STATIONS * curve.mean**sign)[::-1])[::-1]
    intervals = np.maximum(gains(so_far) / WIDTHS, 0.01 * curve.local[1:] ** sign) ** sign
    return Film(curve.local, intervals)


def film(
    layout: Layout, stream: Stream, condition: WallCondition, laminar: Nusselt, variation: Reals
) -> Film:
    """`laminar` is at Re = 2300 at most. `variation` corrects a turbulent Nu for the properties."""
    if not (share := stream.turbulent_share):
        return film_of(laminar, condition)
    developed = turbulent_developed(layout, stream, condition)
    gain = (STATIONS * stream.passage.length_ratio) ** (-2 / 3)
    # The local value is the derivative of length times mean.
    fast = share * developed * np.array([1 + gain / 3, 1 + gain])
    local, intervals = film_of(Nusselt(*((1 - share) * np.array(laminar) + fast)), condition)
    factors = 1 + fast[0] / local * ordinary_share(stream) * (variation - 1)
    return Film(local * factors, intervals * between(factors))


def ordinary_share(stream: Stream) -> float:
    """0 for a liquid metal, and 1 for any common fluid."""
    bounds = math.log(METAL_PRANDTL), math.log(ORDINARY_PRANDTL)
    return ramp(math.log(stream.mean.prandtl), *bounds)


def turbulent_developed(layout: Layout, stream: Stream, condition: WallCondition) -> float:
    """On Dh, at Re = 10,000 at the least."""
    reynolds, prandtl = max(stream.reynolds, TURBULENT_START), stream.mean.prandtl
    of_metal = turbulent.seban_shimazaki if condition == "T" else turbulent.skupinski
    metal = of_metal(reynolds, prandtl)
    if not (share := ordinary_share(stream)):
        return metal
    ratio, darcy = stream.equivalent_ratio, 4 * stream.turbulent_factor(reynolds)
    if ring := layout.heated_ring:
        value = turbulent.annulus_nusselt(reynolds, prandtl, darcy, *ring)
    else:
        # Gnielinski's Nu on the laminar-equivalent diameter, converted to Dh.
        value = float(turbulent_Gnielinski(reynolds * ratio, prandtl, darcy)) / ratio
    if value <= 0 or reynolds * ratio <= 1000:
        # In a very uneven section the equivalent diameter says that the flow is not turbulent.
        value = float(turbulent_Gnielinski(reynolds, prandtl, 4 * turbulent.filonenko(reynolds)))
    if value <= 0:
        raise InputError(
            "outside_correlation_range",
            f"Gnielinski's correlation gives no positive Nu at Pr = {prandtl:.3g} with this "
            "roughness and section. Only laminar flow can be rated here.",
        )
    return float(metal * (value / metal) ** share)
