"""The momentum balance: the pressures that follow from the friction losses.

With the mass flux G, the specific volume v and the loss λ of `friction.py`, the impulse
I = p + G²·v falls by friction alone: dI = −G²·v·dλ. All quantities are in SI units.
"""

import math
from typing import NamedTuple

import numpy as np

from ductwise.channels.axial.friction import FrictionLosses
from ductwise.channels.mean_flow import MeanFlow, PressureDropParts
from ductwise.channels.stations import interval_means, on_stations, on_whole_grid, sum_to_outlet
from ductwise.fem.arrays import Reals

# R/(2·cp) of a monatomic gas, whose cp/cv of 5/3 is the highest that an ideal gas has.
HIGHEST_COOLING = 0.2
# An impulse is kept above this share of the sonic one, so that their ratio stays finite.
LEAST_IMPULSE_SHARE = 1e-3
# A gas whose volume changes by less than this share is taken as incompressible.
NEGLIGIBLE_EXPANSION = 1e-9


class PressureProfile(NamedTuple):
    """The solution of the momentum balance."""

    gauge: Reals
    """The pressure at the stations above that at the outlet, in Pa."""
    specific_volume: Reals
    """v on the whole grid, in m³/kg."""
    drop: PressureDropParts
    mach: Reals | None = None
    """A gas's Mach number at the stations."""
    choking_ratio: float = 0.0
    """A measure that exceeds 1 if a gas is choked. Unless the gas chokes upstream, it is the Mach
    number that it would need in order to leave at the given pressure."""
    overpressure: float = 0.0
    """By how much a choked gas leaves above the given pressure, in Pa."""

    @property
    def is_choked(self) -> bool:
        return self.choking_ratio > 1


class GasLaw(NamedTuple):
    """The ideal gas law p·v = R·T, written on the stagnation temperature T₀ = T + (G·v)²/(2·cp).

        p·v = R·T₀ − c·G²·v²,    c = R/(2·cp)

    Each array holds one value for each point along the channel.
    """

    stagnation_work: Reals
    """R·T₀, in J/kg."""
    cooling: Reals
    """c, which says how much the gas cools as it speeds up. It equals (1 − cv/cp)/2."""

    def volume_at(self, pressure: Reals | float, flux_squared: float) -> Reals:
        """Return v = 2·R·T₀/[p + √(p² + 4·c·G²·R·T₀)], the positive root of the gas law."""
        work = self.stagnation_work
        root = np.sqrt(pressure**2 + 4 * self.cooling * flux_squared * work)
        return 2 * work / (pressure + root)

    def pressure_at(self, volume: Reals, flux_squared: float) -> Reals:
        """Return p = R·T₀/v − c·G²·v."""
        return self.stagnation_work / volume - self.cooling * flux_squared * volume

    def mach_number(self, pressure: Reals | float, volume: Reals, flux_squared: float) -> Reals:
        """Return Ma = G·v/√(p·v·cp/cv) = √(G²·v·(1 − 2c)/p)."""
        return np.sqrt(flux_squared * volume * (1 - 2 * self.cooling) / pressure)


class _GasExit(NamedTuple):
    """A gas's state just inside the outlet."""

    pressure: float
    volume: float
    required_mach: float
    """The Mach number at which it would leave at the given pressure; above 1 it is choked."""


def cooling_coefficient(gas_constant: Reals, specific_heat: Reals | float) -> Reals:
    """Return the c = R/(2·cp) of `GasLaw`, held to what an ideal gas can have."""
    return np.minimum(gas_constant / (2 * specific_heat), HIGHEST_COOLING)


def fittings_drop(flow: MeanFlow, loss_coefficient: float) -> float:
    """Return the pressure drop K·ρū²/2 of manifolds and fittings at the mean density, in Pa."""
    return loss_coefficient * flow.mass_flux * flow.velocity / 2


def liquid_pressures(
    flow: MeanFlow, losses: FrictionLosses, density: Reals, loss_coefficient: float
) -> PressureProfile:
    """Solve the momentum balance of a liquid, whose density is given at the stations.

        −dp = G²·v·dλ

    The slight acceleration of a liquid that expands is left out.
    """
    volume = on_whole_grid(flow.dimensions, 1 / density)
    pressure_per_loss = flow.mass_flux**2 * interval_means(volume)
    developed = pressure_per_loss * losses.developed
    entrance = pressure_per_loss * losses.entrance
    return PressureProfile(
        gauge=on_stations(flow.dimensions, sum_to_outlet(developed + entrance)),
        specific_volume=volume,
        drop=_with_total(
            developed=float(developed.sum()),
            entrance=float(entrance.sum()),
            acceleration=0.0,
            fittings=fittings_drop(flow, loss_coefficient),
        ),
    )


def gas_pressures(
    flow: MeanFlow,
    losses: FrictionLosses,
    gas: GasLaw,
    previous_volume: Reals,
    loss_coefficient: float,
) -> PressureProfile:
    """Integrate the momentum balance of a gas upstream from the outlet, on the whole grid.

    Friction and heat act together, as they do singly in Fanno's and Rayleigh's flows. By the gas
    law, I·v = R·T₀ + (1 − c)·G²·v². That product changes little, so I² is what is summed:

        −d(I²) = 2·G²·(I·v)·dλ,    v = 2·R·T₀/[I + √(I² − I*²)]

    I·v is taken from the `previous_volume` of the iteration. The impulse is least at Ma = 1, where
    v* = √(R·T₀/((1 − c)·G²)) and I* = 2·(1 − c)·G²·v*. This arrangement is our own.
    """
    flux_squared = flow.mass_flux**2
    inertia = (1 - gas.cooling) * flux_squared
    sonic_volume = np.sqrt(gas.stagnation_work / inertia)
    sonic_impulse = 2 * inertia * sonic_volume
    exit_state = _gas_exit(gas, flux_squared, flow.outlet_pressure, sonic_volume)
    exit_impulse = exit_state.pressure + flux_squared * exit_state.volume

    subsonic_volume = np.minimum(previous_volume, sonic_volume)
    impulse_times_volume = interval_means(gas.stagnation_work + inertia * subsonic_volume**2)
    rise_of_square = sum_to_outlet(
        2 * flux_squared * impulse_times_volume * (losses.developed + losses.entrance)
    )
    impulse = np.sqrt(np.maximum(exit_impulse**2 + rise_of_square, 0))

    # Where the impulse falls short of the sonic one, the gas is held at Ma = 1.
    held = np.maximum(impulse, sonic_impulse)
    volume = 2 * gas.stagnation_work / (held + np.sqrt(held**2 - sonic_impulse**2))
    volume[-1] = exit_state.volume
    # The first term is I − I_exit, in a form that loses no digits when the two are close.
    by_friction = rise_of_square / (impulse + exit_impulse) + (held - impulse)
    gauge = by_friction + acceleration_drop(flux_squared, volume, exit_state.volume)

    weights = np.array(losses) @ interval_means(volume)
    developed, entrance = (by_friction[0] * weights / weights.sum()).tolist()
    mach = gas.mach_number(exit_state.pressure + gauge, volume, flux_squared)
    return PressureProfile(
        gauge=on_stations(flow.dimensions, gauge),
        specific_volume=volume,
        drop=_with_total(
            developed=developed,
            entrance=entrance,
            acceleration=float(gauge[0] - by_friction[0]),
            fittings=gas_fittings_drop(flow, loss_coefficient, exit_state.pressure + gauge[0] / 2),
        ),
        mach=on_stations(flow.dimensions, mach),
        choking_ratio=_choking_ratio(exit_state.required_mach, impulse, sonic_impulse),
        overpressure=exit_state.pressure - flow.outlet_pressure,
    )


def acceleration_drop(flux_squared: float, volume: Reals, exit_volume: float) -> Reals:
    """Return the pressure G²·(v_exit − v) that speeds a gas up from a point to the exit, in Pa."""
    return flux_squared * (exit_volume - volume)


def gas_fittings_drop(flow: MeanFlow, loss_coefficient: float, channel_pressure: float) -> float:
    """Return the pressure drop of the fittings before a channel that carries a gas, in Pa.

    It is counted on the mean density, which grows with that very drop. With the mean pressure p_c
    of the channel alone, Δp is therefore the positive root of

        Δp·(p_c + Δp/2) = K·(G²/2)·(p/ρ).
    """
    right_side = fittings_drop(flow, loss_coefficient) * flow.properties.pressure
    return 2 * right_side / (channel_pressure + math.sqrt(channel_pressure**2 + 2 * right_side))


def _gas_exit(
    gas: GasLaw, flux_squared: float, given_pressure: float, sonic_volume: Reals
) -> _GasExit:
    """Let the gas leave at the given pressure or, if that would take Ma > 1, at Ma = 1."""
    at_exit = GasLaw(gas.stagnation_work[-1], gas.cooling[-1])
    volume = at_exit.volume_at(given_pressure, flux_squared)
    mach = float(at_exit.mach_number(given_pressure, volume, flux_squared))
    if mach > 1:
        pressure = at_exit.pressure_at(sonic_volume[-1], flux_squared)
        return _GasExit(float(pressure), float(sonic_volume[-1]), mach)
    return _GasExit(given_pressure, float(volume), mach)


def _choking_ratio(required_mach: float, impulse: Reals, sonic_impulse: Reals) -> float:
    """Return the Mach number that the exit needs, or I*/I upstream if that is worse and above 1.

    A gas that is cooled slows down, so it can choke at the inlet.
    """
    ratios = sonic_impulse / np.maximum(impulse, LEAST_IMPULSE_SHARE * sonic_impulse)
    upstream = float(ratios[:-1].max())
    return max(required_mach, upstream) if upstream > 1 else required_mach


def _with_total(
    developed: float, entrance: float, acceleration: float, fittings: float
) -> PressureDropParts:
    total = sum((developed, entrance, acceleration, fittings))
    return PressureDropParts(developed, entrance, acceleration, fittings, total)


def apparent_friction_factor(
    flow: MeanFlow, loss_coefficient: float, inlet_temperature: float, outlet_temperature: float
) -> float:
    """Return the Fanning factor that a flow and its total pressure drop imply.

    This inverts the momentum balance. With Δp less the fittings' part, and the whole length L:

        liquid:  f = Δp·ρ·Dh/(2·L·G²)
        gas:     f = [Δp − G²·(v_out − v_in)]·mean(I)·Dh/(2·L·G²·mean(I·v))

    The second is Fanno's relation at the mean temperature. Heating enters it through the volumes
    at the two ends, and mean(v²) = 2·ln(v_out/v_in)/(v_in⁻² − v_out⁻²) within mean(I·v).
    """
    mean = flow.properties
    flux_squared = flow.mass_flux**2
    drop = flow.drop.total - fittings_drop(flow, loss_coefficient)
    factor_per_loss = flow.dimensions.diameter / (2 * flow.dimensions.whole_length)
    if mean.phase != "gas":
        return drop * mean.density / flux_squared * factor_per_loss

    gas_constant = mean.pressure / (mean.density * mean.temperature)
    cooling = cooling_coefficient(np.array(gas_constant), mean.specific_heat)
    at_ends = GasLaw(gas_constant * np.array([inlet_temperature, outlet_temperature]), cooling)
    pressures = flow.outlet_pressure + np.array([max(drop, 0), 0])
    volumes = at_ends.volume_at(pressures, flux_squared)
    inlet_volume, outlet_volume = volumes
    expansion = outlet_volume / inlet_volume
    if abs(expansion - 1) < NEGLIGIBLE_EXPANSION:
        return float(drop / (flux_squared * inlet_volume) * factor_per_loss)
    by_friction = drop - acceleration_drop(flux_squared, inlet_volume, outlet_volume)
    mean_impulse = (pressures + flux_squared * volumes).mean()
    mean_square_volume = 2 * math.log(expansion) / (inlet_volume**-2 - outlet_volume**-2)
    impulse_times_volume = (
        gas_constant * mean.temperature + (1 - cooling) * flux_squared * mean_square_volume
    )
    loss = by_friction * mean_impulse / (flux_squared * impulse_times_volume)
    return float(loss * factor_per_loss)
