"""The temperatures of one evenly heated channel and its solid, for each watt of heat input."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ductwise.channels.stations import STATIONS, place_in_pass
from ductwise.fem.arrays import Reals
from ductwise.fem.plate.solution import PlateSolution
from ductwise.fem.plate.temperatures import ChannelProfile, ChannelTemperatures, MeanTemperatures


@dataclass(frozen=True)
class SolidResponse:
    """Rises above the inlet temperature in K/W, without friction's heat.

    The cell's sides are insulated. With several passes it is repeated, each time with its share of
    the heat and the outlet temperature of the one before.
    """

    solution: PlateSolution
    """Of one pass, as a plate of one cell."""
    kelvin_per_watt: float
    """The unit of the solution's temperatures."""
    passes: int
    error: float | None = None
    """The estimated relative error; None until that has been checked."""

    @cached_property
    def cell(self) -> ChannelTemperatures:
        return self.solution.channel(0)

    def at(self, fractions: Reals) -> ChannelProfile:
        """Return the rises at these fractions of the coolant's whole path."""
        passes_before, within = place_in_pass(fractions, self.passes)
        rises = np.array(self.cell.at(within)) + passes_before * self.solution.mixed_outlet
        return ChannelProfile(*(self.kelvin_per_watt / self.passes * rises))

    @cached_property
    def stations(self) -> ChannelProfile:
        return self.at(STATIONS)

    @cached_property
    def means(self) -> MeanTemperatures:
        rises = np.array(self.cell.means) + (self.passes - 1) / 2 * self.solution.mixed_outlet
        return MeanTemperatures(*(self.kelvin_per_watt / self.passes * rises).tolist())

    @cached_property
    def heat_share(self) -> Reals:
        """The share of the heat that the fluid carries at each station.

        It is read from the solution's own bulk temperatures, so that it is 1 at the outlet only if
        the solution conserves energy.
        """
        capacity_rate = self.solution.coolant.capacity_rate / self.kelvin_per_watt
        return capacity_rate * self.stations.bulk

    def heat_flow(self, fractions: Reals) -> Reals:
        """Return the heat that the solid gives to the fluid there, over its mean."""
        return self.cell.heat_flow(place_in_pass(fractions, self.passes)[1])
