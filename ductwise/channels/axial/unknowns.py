"""The unknowns of the one-dimensional balances."""

import math
from dataclasses import dataclass

import numpy as np

from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.geometry import ChannelDimensions
from ductwise.channels.stations import STATIONS, on_whole_grid
from ductwise.fem.arrays import Reals
from ductwise.fluids.properties import FluidState

# An iteration that overshoots is held to this share of the inlet temperature, and to this size of
# the logarithms of a gas's pressure and volumes.
LEAST_TEMPERATURE_SHARE = 1e-3
LARGEST_LOGARITHM = 40


@dataclass(frozen=True)
class GasUnknowns:
    """What a gas adds to the unknowns, because its density follows its pressure."""

    mean_pressure: float
    """The mean of the inlet and the outlet pressure, in Pa."""
    specific_volume: Reals
    """v on the whole grid, in m³/kg."""


@dataclass(frozen=True)
class AxialState:
    """The values from which a pass of the balances takes its properties, and which it improves."""

    bulk_temperature: Reals
    """The values at the stations, in K."""
    wall_temperature: Reals
    """The values at the stations, in K."""
    mean_temperature: float
    """The mean bulk temperature, in K."""
    gas: GasUnknowns | None

    @classmethod
    def unheated(cls, fluid: ChannelFluid, dimensions: ChannelDimensions) -> "AxialState":
        """Return the first guess, in which the whole channel is at the fluid's inlet state."""
        inlet_state = fluid.inlet_state
        temperatures = np.full_like(STATIONS, inlet_state.temperature)
        gas = None
        if fluid.is_gas:
            volumes = np.full_like(STATIONS, 1 / inlet_state.density)
            gas = GasUnknowns(inlet_state.pressure, on_whole_grid(dimensions, volumes))
        return cls(temperatures, temperatures, inlet_state.temperature, gas)

    def to_vector(self, inlet_state: FluidState) -> Reals:
        """Pack the unknowns into the dimensionless vector that Anderson's mixing works on.

        Temperatures are divided by the inlet's. A gas's pressure and volumes enter as the
        logarithms of such ratios, so that they stay positive.
        """
        mean = np.array([self.mean_temperature])
        temperatures = np.concatenate([self.bulk_temperature, self.wall_temperature, mean])
        vector = temperatures / inlet_state.temperature
        if self.gas is None:
            return vector
        pressure_ratio = self.gas.mean_pressure / inlet_state.pressure
        volume_ratios = self.gas.specific_volume * inlet_state.density
        return np.concatenate([vector, np.log(np.append(pressure_ratio, volume_ratios))])

    @classmethod
    def from_vector(cls, vector: Reals, inlet_state: FluidState) -> "AxialState":
        """Unpack a vector that is laid out as by `to_vector`."""
        ends_of_parts = np.cumsum([len(STATIONS), len(STATIONS), 1, 1])
        bulk, wall, mean, log_pressure, log_volumes = np.split(vector, ends_of_parts)

        def in_kelvin(ratios: Reals) -> Reals:
            return inlet_state.temperature * np.maximum(ratios, LEAST_TEMPERATURE_SHARE)

        def limited(logarithms: Reals) -> Reals:
            return np.clip(logarithms, -LARGEST_LOGARITHM, LARGEST_LOGARITHM)

        gas = None
        if log_volumes.size:
            gas = GasUnknowns(
                mean_pressure=inlet_state.pressure * math.exp(limited(log_pressure).item()),
                specific_volume=np.exp(limited(log_volumes)) / inlet_state.density,
            )
        return cls(in_kelvin(bulk), in_kelvin(wall), in_kelvin(mean).item(), gas)
