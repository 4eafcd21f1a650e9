"""Builds the answer of `conjugate`, which is a rating that reports the solid in detail."""

import time

from ductwise.base.warnings import warn
from ductwise.channels.answers.channel import solid_temperatures
from ductwise.channels.answers.method import describe_heat_transfer
from ductwise.channels.conjugate_results import AxialProfiles, ConjugateResult, Rise
from ductwise.channels.operating_point import predict_channel
from ductwise.channels.pumping import ideal_pumping_power
from ductwise.channels.requests import ChannelRequest, ConjugateRequest
from ductwise.channels.solid_response import SolidResponse
from ductwise.channels.state import ChannelState
from ductwise.channels.stations import interpolate_stations, profile_positions
from ductwise.channels.warnings import warn_about_rating
from ductwise.fem.arrays import Reals
from ductwise.fem.plate.accuracy import TOLERANCE
from ductwise.sections.accuracy import describe_solver


def rate_conjugate(request: ConjugateRequest) -> ConjugateResult:
    """Rate the request as a channel with a solid. Warnings go to the caller's collector."""
    started = time.perf_counter()
    state = predict_channel(ChannelRequest.model_construct(**dict(request)))
    flow = state.flow
    point = state.point
    warn_about_rating(state)
    if not flow.is_laminar:
        warn(
            "not_laminar",
            f"At Re = {flow.reynolds:.0f} the flow is probably not laminar. The solid is solved, "
            "but under an h from a correlation.",
        )
    temperatures = point.solution.temperatures
    solid = solid_temperatures(point)
    assert solid and point.solid, "a solid under a heat input is always solved"
    inlet = request.inlet_temperature
    error = point.solid.error
    assert error is not None, "the last response is always checked"
    space = point.solid.solution.level.reduced.section.space
    return ConjugateResult(
        geometry=state.geometry.summary,
        fluid=state.fluid.describe(flow.properties),
        reynolds=flow.reynolds,
        mass_flow=flow.mass_flow,
        pressure_drop=flow.drop.total,
        pumping_power=ideal_pumping_power(flow, state.fluid.inlet_state),
        friction_heat=flow.friction_heat,
        rise=Rise(
            bulk_outlet=temperatures.outlet - inlet,
            bulk_mean=temperatures.bulk_mean - inlet,
            wall_mean=temperatures.wall_mean - inlet,
            heated_mean=solid.heated_mean - inlet,
            heated_outlet=solid.heated_outlet - inlet,
            peak=solid.peak - inlet,
        ),
        Nu_mean=point.mean_nusselt,
        heat_transfer_coefficient=point.heat_transfer_coefficient,
        outlet_temperature=temperatures.outlet,
        peak_temperature=solid.peak,
        thermal_resistance=solid.thermal_resistance,
        profiles=_profiles(state, point.solid, profile_positions(request.points)),
        energy_imbalance=_energy_imbalance(state),
        error=error,
        method=describe_heat_transfer(state),
        solver=describe_solver(space, error, TOLERANCE, started),
    )


def _profiles(state: ChannelState, solid: SolidResponse, fractions: Reals) -> AxialProfiles:
    """Return the profiles at these fractions of the length.

    The solid's response is evaluated there directly. Only the remainder is interpolated: the inlet
    temperature, and what friction and a changing specific heat add, which varies slowly.
    """
    temperatures = state.point.solution.temperatures
    power = state.heat
    rises = solid.at(fractions)
    bulk_rest = interpolate_stations(fractions, temperatures.bulk - power * solid.stations.bulk)
    wall_rest = interpolate_stations(fractions, temperatures.wall - power * solid.stations.wall)
    return AxialProfiles(
        x=(fractions * state.dimensions.heated_length).tolist(),
        bulk=(bulk_rest + power * rises.bulk).tolist(),
        wall=(wall_rest + power * rises.wall).tolist(),
        heated=(wall_rest + power * rises.heated).tolist(),
        heat_flux=(state.heat_flux * solid.heat_flow(fractions)).tolist(),
    )


def _energy_imbalance(state: ChannelState) -> float:
    """Return [ṁ·cp·(T_out − T_in) − Q − Q_friction]/(|Q| + Q_friction).

    T_out follows from the heat that the conjugate solution's own fluid carries through the outlet.
    """
    flow = state.flow
    carried = flow.capacity_rate * (state.outlet_temperature - state.fluid.inlet_temperature)
    imbalance = carried - state.heat - flow.friction_heat
    scale = abs(state.heat) + flow.friction_heat
    return imbalance / scale if scale else imbalance
