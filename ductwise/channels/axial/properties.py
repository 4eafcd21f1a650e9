"""The fluid's properties along a channel, and the corrections for their variation."""

from typing import NamedTuple

import numpy as np

from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.mean_flow import linear_ramp
from ductwise.channels.stations import STATIONS
from ductwise.fem.arrays import Reals
from ductwise.fluids.isobar import Isobar, LocalProperties
from ductwise.fluids.properties import FluidState

# A gas slips above this Kn at the outlet. The slip comes in from half of it, to leave no jump.
SLIP_REGIME_START = 0.001
# At Ma = 1 an ideal gas keeps 3/4 of its stagnation temperature at the least, so only an iteration
# that overshoots meets this limit.
LEAST_STATIC_SHARE = 0.7
# Until it is marched, laminar friction is guessed to go with this power of μ_wall/μ_bulk.
GUESSED_LAMINAR_EXPONENT = 0.4
# The exponents of Petukhov (1970): of μ_wall/μ_bulk in a liquid, and of T_wall/T_bulk in a gas.
LIQUID_FRICTION_EXPONENT = 0.25
HEATED_LIQUID_NUSSELT_EXPONENT = -0.11
COOLED_LIQUID_NUSSELT_EXPONENT = -0.25
GAS_FRICTION_EXPONENT = -0.1
HEATED_GAS_NUSSELT_EXPONENT = -0.5
# The turbulent Nu goes with these powers of Re and Pr, as in the Dittus–Boelter correlation.
NUSSELT_REYNOLDS_EXPONENT = 0.8
NUSSELT_PRANDTL_EXPONENT = 0.4


class PropertyFactors(NamedTuple):
    """Factors on the turbulent friction factor and on the turbulent Nu, at the stations."""

    friction: Reals
    nusselt: Reals


def mean_properties(
    fluid: ChannelFluid,
    isobar: Isobar,
    mean_temperature: float,
    outlet_temperature: float,
    gas_pressure: float | None,
) -> FluidState:
    """Return the fluid's state at the mean bulk temperature, from the isobar's table.

    The specific heat is the rise of enthalpy over that of temperature, from inlet to outlet. A
    gas's density is carried from the table to its mean pressure `gas_pressure` by ρ ∝ p/T.
    """
    tabulated = isobar.at(np.array(mean_temperature))
    ends = np.array([fluid.inlet_temperature, outlet_temperature])
    density = float(tabulated.density)
    pressure = isobar.pressure
    if gas_pressure is not None:
        pressure = gas_pressure
        table_temperature = min(max(mean_temperature, isobar.coldest), isobar.hottest)
        density *= pressure / isobar.pressure * table_temperature / mean_temperature
    return FluidState(
        temperature=mean_temperature,
        pressure=pressure,
        phase=fluid.phase,
        density=density,
        viscosity=float(tabulated.viscosity),
        conductivity=float(tabulated.conductivity),
        specific_heat=float(isobar.specific_heats(ends)[0]),
    )


def effective_knudsen(gas: FluidState, diameter: float, outlet_pressure: float) -> float:
    """Return Kn = λ/Dh at the mean state, faded to 0 where the gas hardly slips at the outlet."""
    knudsen = gas.mean_free_path / diameter
    at_outlet = knudsen * gas.pressure / outlet_pressure
    return knudsen * linear_ramp(at_outlet, SLIP_REGIME_START / 2, SLIP_REGIME_START)


def static_temperature(isobar: Isobar, stagnation: Reals, velocity: Reals) -> Reals:
    """Return a gas's T = T₀ − u²/(2·cp) in K, for u in m/s."""
    dynamic = velocity**2 / 2 / isobar.at(stagnation).specific_heat
    return np.maximum(stagnation - dynamic, LEAST_STATIC_SHARE * stagnation)


def local_gas_constant(isobar: Isobar, density: Reals, temperature: Reals) -> Reals:
    """Return R = p/(ρ·T) in J/(kg·K), for densities that were read from the isobar's table."""
    return isobar.pressure / (density * np.clip(temperature, isobar.coldest, isobar.hottest))


def free_path_per_volume(viscosity: Reals, gas_constant: Reals, temperature: Reals) -> Reals:
    """Return a gas's mean free path over its specific volume, λ/v = μ·√(π/(2·R·T)), in kg/m²."""
    return viscosity * np.sqrt(np.pi / (2 * gas_constant * temperature))


def guessed_laminar_friction_factor(wall_viscosity_ratio: Reals) -> Reals:
    """Return a stand-in for the march's factor on the friction loss from the inlet.

    It is a running mean of (μ_wall/μ_bulk)^0.4 over the stations, each weighted by its position.
    The rule is our own, and only steers an iteration until there is a march.
    """
    weighted = wall_viscosity_ratio**GUESSED_LAMINAR_EXPONENT * STATIONS
    return np.cumsum(weighted) / np.cumsum(STATIONS)


def turbulent_liquid_factors(wall_viscosity_ratio: Reals) -> PropertyFactors:
    """Return the factors of Petukhov (1970) for a liquid, with M = μ_wall/μ_bulk.

    f ∝ M^0.25.    Nu ∝ M^−0.11 where the liquid is heated, and M^−0.25 where it is cooled.
    """
    is_heated = wall_viscosity_ratio < 1
    exponents = np.where(is_heated, HEATED_LIQUID_NUSSELT_EXPONENT, COOLED_LIQUID_NUSSELT_EXPONENT)
    return PropertyFactors(
        friction=wall_viscosity_ratio**LIQUID_FRICTION_EXPONENT,
        nusselt=wall_viscosity_ratio**exponents,
    )


def turbulent_gas_factors(wall_temperature_ratio: Reals) -> PropertyFactors:
    """Return the factors of Petukhov (1970) for a gas, with Θ = T_wall/T_bulk.

    f ∝ Θ^−0.1.    Nu ∝ Θ^−0.5 where the gas is heated, and is unchanged where it is cooled.
    """
    return PropertyFactors(
        friction=wall_temperature_ratio**GAS_FRICTION_EXPONENT,
        nusselt=np.maximum(wall_temperature_ratio, 1) ** HEATED_GAS_NUSSELT_EXPONENT,
    )


def local_turbulent_nusselt_factor(mean: FluidState, local: LocalProperties) -> Reals:
    """Return the factor that takes a turbulent Nu from the mean state to the local bulk state.

    It is (Re/Re_mean)^0.8·(Pr/Pr_mean)^0.4, where Re ∝ 1/μ.
    """
    reynolds_ratio = mean.viscosity / local.viscosity
    prandtl_ratio = local.viscosity * local.specific_heat / local.conductivity / mean.prandtl
    return reynolds_ratio**NUSSELT_REYNOLDS_EXPONENT * prandtl_ratio**NUSSELT_PRANDTL_EXPONENT
