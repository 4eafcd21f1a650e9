"""The energy balance: the bulk and wall temperatures along a channel, under each kind of heating.

Temperatures are in K. A gas's bulk temperature is its stagnation temperature.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductwise.channels.laminar.nusselt import NusseltProfile
from ductwise.channels.mean_flow import MeanFlow, linear_ramp
from ductwise.channels.solid_response import SolidResponse
from ductwise.channels.stations import INTERVAL_WIDTHS, STATIONS, interval_means, length_average
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import WallCondition
from ductwise.fluids.isobar import Isobar

# The cooling of the wall by a fast gas comes in between these Mach numbers. It is about 0.1 K at
# the lower one.
SLOW_GAS_MACH = 0.1
FAST_GAS_MACH = 0.2


class ThermalBoundary(NamedTuple):
    """How a channel is heated. At most one of the three values is given."""

    condition: WallCondition
    power: float = 0.0
    """The heat input, in W."""
    wall_temperature: float | None = None
    """The uniform temperature of the wall, which goes with the condition T."""
    outlet_temperature: float | None = None
    """The bulk temperature that an even heat input is to bring about."""


class HeatExchange(NamedTuple):
    """What couples the wall to the bulk, at the stations."""

    nusselt: NusseltProfile
    turbulent_factor: Reals
    """The factor on a turbulent Nu for properties that vary."""
    conductivity: Reals
    """The fluid's, at the bulk temperature, in W/(m·K)."""
    adiabatic_wall_rise: Reals
    """The wall-to-bulk temperature difference at zero heat flux, in K. Friction makes it positive
    in a liquid, and it is negative in a fast gas."""
    hot_spot: Reals
    """The hottest wall point's difference from the bulk, over the wall's mean difference."""
    friction_heat: Reals
    """The heat that friction has given to the bulk up to each station, in W."""

    def local_coefficients(self, flow: MeanFlow) -> Reals:
        """Return h = Nu·k/Dh at the stations, in W/(m²·K)."""
        return self.nusselt.local * self.conductivity / flow.dimensions.diameter

    def conductances(self, flow: MeanFlow) -> Reals:
        """Return h times the heated area of each interval, in W/K."""
        per_nusselt = interval_means(self.conductivity) / flow.dimensions.diameter
        return self.nusselt.intervals * per_nusselt * flow.dimensions.heated_area * INTERVAL_WIDTHS


@dataclass(frozen=True)
class TemperatureProfile:
    """The solution of the energy balance. The arrays are at the stations."""

    power: float
    """The heat Q that enters the fluid through the wall, in W."""
    bulk: Reals
    wall: Reals
    """The mean round the heated, wetted wall."""
    extreme_wall: Reals
    """The point of that wall that lies farthest from the bulk temperature."""
    bulk_mean: float
    conductance: float
    """The power over the part of the mean wall-to-bulk difference that it causes, in W/K."""
    adiabatic_wall_rise: float
    """The mean wall-to-bulk temperature difference at zero heat flux, in K."""

    @property
    def wall_mean(self) -> float:
        return self.bulk_mean + self.power / self.conductance + self.adiabatic_wall_rise

    @property
    def outlet(self) -> float:
        return float(self.bulk[-1])


class _ResponsePerWatt(NamedTuple):
    """Where a heat input enters the fluid, and how far each watt of it raises the wall."""

    heat_share: Reals
    """The share of the power that the fluid has taken up by each station."""
    wall_resistance: Reals
    """The wall less the bulk temperature at the stations, in K/W."""
    extreme_resistance: Reals
    """The same for the point of the wall that lies farthest from the bulk temperature."""
    conductance: float
    """The reciprocal of the length average of `wall_resistance`, in W/K."""
    bulk_mean_offset: float
    """What the average over the stations misses of the true mean bulk temperature, in K/W."""


def friction_heat_along(flow: MeanFlow, gauge_pressure: Reals) -> Reals:
    """Return the heat that friction has given up to each station, in W.

    The whole of ṁ·Δp/ρ is spread in proportion to the pressure that has been lost.
    """
    lost = gauge_pressure[0] - gauge_pressure
    if lost[-1] == 0:
        return np.zeros_like(lost)
    return flow.friction_heat * lost / lost[-1]


def liquid_adiabatic_wall_rise(
    flow: MeanFlow, viscosity: Reals, conductivity: Reals, marched_rise: Reals
) -> Reals:
    """Return how far friction raises an insulated wall above the bulk of a liquid, in K.

        ΔT = (1 − γ)·marched_rise·μū²/k

    `marched_rise` is 1 in a tube's developed flow. The velocity is that at Re = 2300 at the most.
    The term fades with the `turbulent_share` γ, as the turbulent correlations have none.
    """
    if not flow.is_heated_by_friction:
        return np.zeros_like(viscosity)
    velocity = flow.velocity * flow.laminar_reynolds / flow.reynolds
    return (1 - flow.turbulent_share) * marched_rise * (viscosity * velocity**2 / conductivity)


def gas_adiabatic_wall_rise(flow: MeanFlow, dynamic_temperature: Reals, mach: Reals) -> Reals:
    """Return an insulated wall's temperature less a gas's stagnation temperature, in K.

        ΔT = weight·(r − 1)·u²/(2·cp),    r = (1 − γ)·√Pr + γ·∛Pr

    r is the recovery factor of a laminar and of a turbulent boundary layer, blended by the
    `turbulent_share` γ. `dynamic_temperature` is u²/(2·cp). By our own rule, the weight rises
    from 0 to 1 as the channel's highest Mach number goes from 0.1 to 0.2.
    """
    prandtl = flow.properties.prandtl
    share = flow.turbulent_share
    recovery_factor = (1 - share) * prandtl ** (1 / 2) + share * prandtl ** (1 / 3)
    weight = linear_ramp(float(mach.max()), SLOW_GAS_MACH, FAST_GAS_MACH)
    return weight * (recovery_factor - 1) * dynamic_temperature


def power_for_outlet_temperature(
    flow: MeanFlow, isobar: Isobar, inlet: float, outlet: float
) -> float:
    """Return the heat input Q = ṁ·(i_out − i_in) − Q_friction in W, where i is the enthalpy."""
    inlet_enthalpy, outlet_enthalpy = isobar.enthalpy(np.array([inlet, outlet]))
    return flow.mass_flow * float(outlet_enthalpy - inlet_enthalpy) - flow.friction_heat


def temperatures_under_power(
    flow: MeanFlow,
    isobar: Isobar,
    inlet: float,
    power: float,
    exchange: HeatExchange,
    solid: SolidResponse | None,
) -> TemperatureProfile:
    """Solve the energy balance under a heat input Q, in W.

        ṁ·[i(T_bulk) − i(T_in)] = Q·s(x) + Q_friction(x)
        T_wall = T_bulk + Q·R(x) + ΔT_adiabatic(x)

    i is the enthalpy. Without a solid the heat enters evenly, so that s = x/L and R = 1/(h·A) on
    the whole heated area A. With one, both come from the conjugate solution.
    """
    response = _response_of_solid(solid) if solid else _response_to_even_heat(flow, exchange)
    gained = (power * response.heat_share + exchange.friction_heat) / flow.mass_flow
    bulk = inlet + isobar.temperature_rise(inlet, gained)
    return TemperatureProfile(
        power=power,
        bulk=bulk,
        wall=bulk + power * response.wall_resistance + exchange.adiabatic_wall_rise,
        extreme_wall=bulk + power * response.extreme_resistance + exchange.adiabatic_wall_rise,
        bulk_mean=inlet + length_average(bulk - inlet) + power * response.bulk_mean_offset,
        conductance=response.conductance,
        adiabatic_wall_rise=length_average(exchange.adiabatic_wall_rise),
    )


def _response_to_even_heat(flow: MeanFlow, exchange: HeatExchange) -> _ResponsePerWatt:
    resistance = 1 / (exchange.local_coefficients(flow) * flow.dimensions.heated_area)
    mean_resistance = float((INTERVAL_WIDTHS**2 / exchange.conductances(flow)).sum())
    return _ResponsePerWatt(
        heat_share=np.append(0, STATIONS[1:]),
        wall_resistance=resistance,
        extreme_resistance=resistance * exchange.hot_spot,
        conductance=1 / mean_resistance,
        bulk_mean_offset=0.0,
    )


def _response_of_solid(solid: SolidResponse) -> _ResponsePerWatt:
    rises = solid.stations
    return _ResponsePerWatt(
        heat_share=solid.heat_share,
        wall_resistance=rises.wall - rises.bulk,
        extreme_resistance=rises.wall_peak - rises.bulk,
        conductance=1 / (solid.means.wall - solid.means.bulk),
        bulk_mean_offset=solid.means.bulk - length_average(rises.bulk),
    )


def temperatures_under_wall_temperature(
    flow: MeanFlow,
    isobar: Isobar,
    inlet: float,
    wall: float,
    exchange: HeatExchange,
    previous_bulk: Reals,
) -> TemperatureProfile:
    """Solve the energy balance under a uniform wall temperature.

    Each interval is a heat exchanger of conductance h·ΔA, in which the bulk approaches T_limit:

        ΔT_bulk = [1 − exp(−h·ΔA/(ṁ·cp))]·(T_limit − T_bulk)
        T_limit = T_wall − ΔT_adiabatic + ΔQ_friction/(h·ΔA)

    cp is taken at the `previous_bulk` temperatures of the iteration. The mean bulk temperature is
    T_wall − Q/Σ(h·ΔA) − ΔT_adiabatic, which makes the mean difference the logarithmic one.
    """
    conductances = exchange.conductances(flow)
    capacity_rates = flow.mass_flow * isobar.specific_heats(previous_bulk)
    effectivenesses = -np.expm1(-conductances / capacity_rates)
    limiting_rises = (
        wall
        - inlet
        - interval_means(exchange.adiabatic_wall_rise)
        + np.diff(exchange.friction_heat) / conductances
    )
    rises = [0.0]
    for effectiveness, limit in zip(effectivenesses.tolist(), limiting_rises.tolist(), strict=True):
        rises.append(rises[-1] + effectiveness * (limit - rises[-1]))
    friction_heat = exchange.friction_heat[-1] - exchange.friction_heat[0]
    power = float(capacity_rates @ np.diff(rises) - friction_heat)
    conductance = float(conductances.sum())
    adiabatic_wall_rise = length_average(exchange.adiabatic_wall_rise)
    walls = np.full_like(STATIONS, wall)
    return TemperatureProfile(
        power=power,
        bulk=inlet + np.array(rises),
        wall=walls,
        extreme_wall=walls,
        bulk_mean=wall - power / conductance - adiabatic_wall_rise,
        conductance=conductance,
        adiabatic_wall_rise=adiabatic_wall_rise,
    )
