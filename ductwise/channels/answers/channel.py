"""Builds the answer of `channel`."""

import numpy as np

from ductwise.base.warnings import reports_warnings
from ductwise.channels.answers.comparison import compare_correlations
from ductwise.channels.answers.method import describe_method
from ductwise.channels.axial.friction import developed_friction_factor, equivalent_diameter_ratio
from ductwise.channels.effects import judge_effects, one_percent_diameters
from ductwise.channels.pumping import ideal_pumping_power
from ductwise.channels.results import (
    ChannelProfiles,
    ChannelResult,
    LaminarSolution,
    PressureDrop,
    SolidTemperatures,
    Totals,
    WallTemperatures,
)
from ductwise.channels.solid_response import SolidResponse
from ductwise.channels.state import FRICTION_DOMINATES, ChannelState, OperatingPoint
from ductwise.channels.stations import STATIONS, interpolate_stations, profile_positions
from ductwise.channels.warnings import warn_about_rating
from ductwise.fem.arrays import Reals
from ductwise.models.regimes import regime_of

# See `_conjugate_nusselt`.
SHARE_OF_MEAN = 1e-3


@reports_warnings
def build_channel_result(state: ChannelState, points: int) -> ChannelResult:
    """Return the answer for a rated channel, with its warnings and `points` in each profile."""
    warn_about_rating(state)
    flow = state.flow
    point = state.point
    temperatures = point.solution.temperatures
    laminar = _laminar_solution(state)
    volume_flow = flow.mass_flow / state.fluid.inlet_state.density
    pumping_power = ideal_pumping_power(flow, state.fluid.inlet_state)
    count = state.request.count
    return ChannelResult(
        geometry=state.geometry.summary,
        fluid=state.fluid.describe(flow.properties),
        reynolds=flow.reynolds,
        regime=regime_of(flow.reynolds),
        mass_flow=flow.mass_flow,
        volume_flow=volume_flow,
        velocity=flow.velocity,
        friction_factor=developed_friction_factor(flow),
        pressure_drop=PressureDrop(**flow.drop._asdict()),
        inlet_pressure=flow.inlet_pressure,
        outlet_pressure=flow.outlet_pressure,
        pumping_power=pumping_power,
        power=temperatures.power,
        heat_flux=state.heat_flux,
        friction_heat=flow.friction_heat,
        outlet_temperature=temperatures.outlet,
        bulk_temperature=temperatures.bulk_mean,
        wall_temperature=WallTemperatures(
            mean=temperatures.wall_mean,
            outlet=temperatures.wall[-1],
            peak=_peak(temperatures.extreme_wall, temperatures.power),
        ),
        solid_temperature=solid_temperatures(point),
        Nu_mean=point.mean_nusselt,
        heat_transfer_coefficient=point.heat_transfer_coefficient,
        profiles=_profiles(state, profile_positions(points)),
        totals=Totals(
            count=count,
            mass_flow=count * flow.mass_flow,
            volume_flow=count * volume_flow,
            power=count * temperatures.power,
            pumping_power=count * pumping_power,
        ),
        laminar=laminar,
        method=describe_method(state),
        effects=judge_effects(state),
        one_percent_diameters=one_percent_diameters(state),
        correlations=compare_correlations(state, laminar.Nu_developed_velocity),
    )


def _peak(temperatures: Reals, power: float) -> float:
    """Return the highest temperature or, if the channel is cooled, the lowest."""
    return float(temperatures.min() if power < 0 else temperatures.max())


def solid_temperatures(point: OperatingPoint) -> SolidTemperatures | None:
    """Return the temperatures of the solid; None if it was not solved.

    Each is the wetted wall's temperature, which includes friction's heat, plus the power times the
    solid's own resistance from that wall.
    """
    if point.solid is None:
        return None
    temperatures = point.solution.temperatures
    power = temperatures.power
    rises = point.solid.stations
    means = point.solid.means
    return SolidTemperatures(
        heated_mean=temperatures.wall_mean + power * (means.heated - means.wall),
        heated_outlet=temperatures.wall[-1] + power * (rises.heated[-1] - rises.wall[-1]),
        peak=_peak(temperatures.wall + power * (rises.peak - rises.wall), power),
        thermal_resistance=rises.peak.max(),
    )


def _profiles(state: ChannelState, fractions: Reals) -> ChannelProfiles:
    """Return the profiles at these fractions of the length."""
    temperatures = state.point.solution.temperatures
    pressures = state.point.solution.pressures

    def listed(at_stations: Reals) -> list[float]:
        return interpolate_stations(fractions, at_stations).tolist()

    gauge = interpolate_stations(fractions, pressures.gauge)
    # Nu is unbounded at the inlet itself, so its first value is taken half way to the second.
    inside = np.maximum(fractions, fractions[1] / 2)
    return ChannelProfiles(
        x=(fractions * state.dimensions.path_length).tolist(),
        pressure=(state.flow.outlet_pressure + gauge).tolist(),
        bulk_temperature=listed(temperatures.bulk),
        wall_temperature=listed(temperatures.wall),
        hottest_wall_temperature=listed(temperatures.extreme_wall),
        Nu=(1 / interpolate_stations(inside, 1 / _local_nusselt(state))).tolist(),
        mach=None if pressures.mach is None else listed(pressures.mach),
    )


def _local_nusselt(state: ChannelState) -> Reals:
    """Return Nu at the stations. For a liquid under a heat input it includes friction's heat.

        Nu = Nu₀/(1 + h₀·ΔT_adiabatic/q″)

    Nu₀ and h₀ are the values without friction. They stand where friction nearly cancels the
    difference that cooling makes.
    """
    exchange = state.point.solution.exchange
    solid = state.point.solid
    without_friction = exchange.nusselt.local
    heat_flux = state.heat_flux * np.ones_like(STATIONS)
    if solid:
        without_friction, heat_flow = _conjugate_nusselt(state, solid)
        heat_flux *= heat_flow
    if state.fluid.is_gas or state.condition == "T" or not state.is_heated:
        return without_friction
    coefficients = without_friction * exchange.conductivity / state.diameter
    friction_share = exchange.adiabatic_wall_rise * coefficients / heat_flux
    if friction_share.min() > -FRICTION_DOMINATES:
        return without_friction / (1 + friction_share)
    return without_friction


def _conjugate_nusselt(state: ChannelState, solid: SolidResponse) -> tuple[Reals, Reals]:
    """Return Nu = q″·Dh/(k·(T_wall − T_bulk)) at the stations, and q″ over its mean.

    Where the solid has carried nearly all heat upstream, that is 0/0. Each of the two is therefore
    given a small share of its mean, so that Nu tends to the mean one there.
    """
    rises, means = solid.stations, solid.means
    heat_flow = np.maximum(solid.heat_flow(STATIONS), 0) + SHARE_OF_MEAN
    difference = np.maximum(rises.wall - rises.bulk, 0) + SHARE_OF_MEAN * (means.wall - means.bulk)
    coefficients = heat_flow / (difference * state.dimensions.heated_area)
    return coefficients * state.diameter / state.point.solution.exchange.conductivity, heat_flow


def _laminar_solution(state: ChannelState) -> LaminarSolution:
    flow = state.flow
    numbers = state.point.numbers
    condition = state.condition
    mean_nusselt = thermal_length = hydrodynamic_length = None
    if flow.is_laminar:
        mean_nusselt = float(numbers.entrance_nusselt(condition, np.array([flow.x_star])).mean[0])
        thermal_length = numbers.entrance_lengths[condition] * state.diameter * flow.peclet
        developing_x_plus = state.model.marcher.hydrodynamic_length
        hydrodynamic_length = developing_x_plus * state.diameter * flow.reynolds
    return LaminarSolution(
        fRe=flow.laminar_fre,
        Nu_fully_developed=numbers.developed_nusselt[condition],
        Nu_developed_velocity=mean_nusselt,
        thermal_entrance_length=thermal_length,
        hydrodynamic_entrance_length=hydrodynamic_length,
        equivalent_diameter=equivalent_diameter_ratio(flow.laminar_fre) * state.diameter,
    )
