"""A rating with a solid, told from the solid's side."""

import time

from ductwise.base.warnings import Notice
from ductwise.channels.conjugate_results import (
    AxialProfiles,
    ConjugateRequest,
    ConjugateResult,
    Rise,
)
from ductwise.channels.warnings import mean_nusselt
from ductwise.channels.answers.method import heat_transfer
from ductwise.channels.answers.channel import along, positions, predict, solid_temperatures
from ductwise.channels.requests import ChannelRequest
from ductwise.channels.laminar.solid_response import TOLERANCE
from ductwise.sections.accuracy import report


def rate_conjugate(request: ConjugateRequest) -> ConjugateResult:
    started = time.perf_counter()
    case, notices = predict(ChannelRequest.model_construct(**dict(request)))
    point, stream, inlet, power = case.point, case.stream, request.inlet_temperature, request.power
    found, solid, passage = point.profile.temperatures, solid_temperatures(point), stream.passage
    assert solid
    assert point.solid
    assert case.rig.solid
    if not stream.laminar:
        message = (
            f"At Re = {stream.reynolds:.0f} the flow is probably not laminar. The solid is solved, "
            "but under an h from a correlation."
        )
        notices.append(Notice(code="not_laminar", message=message))
    fractions, stations = positions(request.points), point.solid.stations
    rises, nusselt = point.solid.at(fractions), mean_nusselt(case)
    # What friction and a changing specific heat add varies slowly along the channel.
    bulk = along(fractions, found.bulk - power * stations.bulk)
    wall = along(fractions, found.wall - power * stations.wall)
    carried = stream.capacity_rate * (found.outlet - inlet)
    space, error = case.rig.solid.accuracy()
    # A solution that falls short has said so already.
    solver = report(
        space, error, TOLERANCE, started, notices if stream.turbulent_share == 1 else []
    )
    return ConjugateResult(
        geometry=case.layout.geometry,
        fluid=case.medium.describe(stream.mean),
        reynolds=stream.reynolds,
        mass_flow=stream.mass_flow,
        pressure_drop=stream.drop.total,
        friction_heat=stream.friction_heat,
        rise=Rise(
            bulk_outlet=found.outlet - inlet,
            bulk_mean=found.bulk_mean - inlet,
            wall_mean=found.wall_mean - inlet,
            heated_mean=solid.heated_mean - inlet,
            heated_outlet=solid.heated_outlet - inlet,
            peak=solid.peak - inlet,
        ),
        Nu_mean=nusselt,
        heat_transfer_coefficient=nusselt * stream.mean.conductivity / passage.diameter,
        outlet_temperature=found.outlet,
        peak_temperature=solid.peak,
        thermal_resistance=solid.thermal_resistance,
        profiles=AxialProfiles(
            x=(fractions * passage.length).tolist(),
            bulk=(bulk + power * rises.bulk).tolist(),
            wall=(wall + power * rises.wall).tolist(),
            heated=(wall + power * rises.heated).tolist(),
            heat_flux=(power / passage.heated_area * rises.heat_flow).tolist(),
        ),
        energy_imbalance=(carried - power - stream.friction_heat)
        / ((abs(power) + stream.friction_heat) or 1),
        error=error,
        method=heat_transfer(case),
        solver=solver,
        warnings=notices,
    )
