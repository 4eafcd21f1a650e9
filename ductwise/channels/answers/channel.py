"""Rates one channel: finds its operating point, then its temperatures, effects and correlations."""

import math

import numpy as np
from scipy.interpolate import PchipInterpolator

from ductwise.base.warnings import Notice
from ductwise.channels.axial.balance import Heating
from ductwise.channels.answers.comparison import compare_correlations
from ductwise.channels.warnings import FRICTION_DOMINATES, doubts, mean_nusselt
from ductwise.channels.effects import judge, one_percent_diameters
from ductwise.channels.state import Situation
from ductwise.channels.laminar.section_numbers import WallCondition
from ductwise.channels.fluid import Medium, in_its_phase
from ductwise.channels.answers.method import describe_method
from ductwise.channels.operating_point import OperatingPoint, Supply, operate
from ductwise.channels.geometry import lay_out
from ductwise.channels.requests import ChannelRequest
from ductwise.channels.results import (
    ChannelProfiles,
    ChannelResult,
    LaminarSolution,
    PressureDrop,
    SolidTemperatures,
    Totals,
    WallTemperatures,
)
from ductwise.channels.iteration.coupling import Rig
from ductwise.channels.mean_flow import STATIONS, Reals, Stream
from ductwise.channels.refusals import wall_notices
from ductwise.models.regimes import regime_of


def rate(request: ChannelRequest, supply: Supply | None = None) -> ChannelResult:
    """With a `supply`, of one channel's volume flow, the request's flow is only a guess."""
    case, notices = predict(request, supply)
    return _result(request, case, notices)


def predict(
    request: ChannelRequest, supply: Supply | None = None
) -> tuple[Situation, list[Notice]]:
    notices: list[Notice] = []
    medium = Medium(request.fluid, request.inlet_temperature, request.given_pressure)
    layout = lay_out(request, request.solid, request.adiabatic, request.roughness, notices)
    rig, power = Rig(layout, request), (request.heat_flux or 0.0) * layout.passage.heated_area
    heating = Heating(request.power or power, request.wall_temperature, request.outlet_temperature)
    condition: WallCondition = "H1" if layout.body else request.wall_condition
    condition = "T" if request.wall_temperature else condition

    def in_phase(phase: Medium) -> Situation:
        point = operate(rig, phase, request, heating, condition, supply)
        return Situation.rated(request, rig, phase, point, condition)

    case = in_its_phase(medium, request, in_phase)
    point, medium = case.point, case.medium
    notices += [*medium.notices(), *point.notices, *wall_notices(point.profile, medium)]
    return case, list({notice.code: notice for notice in [*notices, *doubts(case)]}.values())


def _result(request: ChannelRequest, case: Situation, notices: list[Notice]) -> ChannelResult:
    stream, medium, found = case.stream, case.medium, case.point.profile.temperatures
    laminar, nusselt = _laminar_solution(case), mean_nusselt(case)
    volume_flow, count = stream.mass_flow / medium.reference.density, request.count
    pumping_power = _pumping_power(stream)
    farthest = found.extreme_wall.min() if found.power < 0 else found.extreme_wall.max()
    return ChannelResult(
        geometry=case.layout.geometry,
        fluid=medium.describe(stream.mean),
        reynolds=stream.reynolds,
        regime=regime_of(stream.reynolds),
        mass_flow=stream.mass_flow,
        volume_flow=volume_flow,
        velocity=stream.velocity,
        friction_factor=stream.friction_factor,
        pressure_drop=PressureDrop(**stream.drop._asdict()),
        inlet_pressure=stream.inlet_pressure,
        outlet_pressure=stream.outlet_pressure,
        pumping_power=pumping_power,
        power=found.power,
        heat_flux=case.heat_flux,
        friction_heat=stream.friction_heat,
        outlet_temperature=found.outlet,
        bulk_temperature=found.bulk_mean,
        wall_temperature=WallTemperatures(
            mean=found.wall_mean, outlet=found.wall[-1], peak=farthest
        ),
        solid_temperature=solid_temperatures(case.point),
        Nu_mean=nusselt,
        heat_transfer_coefficient=nusselt * stream.mean.conductivity / case.diameter,
        profiles=_profiles(case, positions(request.points)),
        totals=Totals(
            count=count,
            mass_flow=count * stream.mass_flow,
            volume_flow=count * volume_flow,
            power=count * found.power,
            pumping_power=count * pumping_power,
        ),
        laminar=laminar,
        method=describe_method(case),
        effects=judge(case),
        one_percent_diameters=one_percent_diameters(case),
        correlations=compare_correlations(case, nusselt, laminar.Nu_developed_velocity),
        warnings=notices,
    )


def positions(count: int) -> Reals:
    """Fractions of the length, closer together at the ends, where the profiles bend."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def along(fractions: Reals, values: Reals) -> Reals:
    """From the stations to these fractions of the length."""
    return np.asarray(PchipInterpolator(STATIONS, values)(np.maximum(fractions, STATIONS[0])))


def solid_temperatures(point: OperatingPoint) -> SolidTemperatures | None:
    if not point.solid:
        return None
    found, solid, means = point.profile.temperatures, point.solid.stations, point.solid.means
    peaks = found.wall + found.power * (solid.peak - solid.wall)
    return SolidTemperatures(
        heated_mean=found.wall_mean + found.power * (means.heated - means.wall),
        heated_outlet=found.wall[-1] + found.power * (solid.heated[-1] - solid.wall[-1]),
        peak=peaks.min() if found.power < 0 else peaks.max(),
        thermal_resistance=solid.peak.max(),
    )


def _profiles(case: Situation, fractions: Reals) -> ChannelProfiles:
    profile, stream = case.point.profile, case.stream
    found, exchange, mach = profile.temperatures, profile.exchange, profile.pressures.mach
    nusselt = exchange.film.local
    if case.heated and case.condition != "T" and not case.medium.is_gas:
        films = nusselt * exchange.conductivity / case.diameter
        share = exchange.lift * films / case.heat_flux
        nusselt = nusselt / (1 + share) if share.min() > -FRICTION_DOMINATES else nusselt
    # Nu is unbounded at the inlet's very edge.
    inside = np.maximum(fractions, fractions[1] / 2)
    return ChannelProfiles(
        x=(fractions * stream.passage.length).tolist(),
        pressure=(stream.outlet_pressure + along(fractions, profile.pressures.gauge)).tolist(),
        bulk_temperature=along(fractions, found.bulk).tolist(),
        wall_temperature=along(fractions, found.wall).tolist(),
        hottest_wall_temperature=along(fractions, found.extreme_wall).tolist(),
        Nu=(1 / along(inside, 1 / nusselt)).tolist(),
        mach=None if mach is None else along(fractions, mach).tolist(),
    )


def _laminar_solution(case: Situation) -> LaminarSolution:
    stream, numbers, condition = case.stream, case.point.numbers, case.condition
    mean = thermal = hydrodynamic = None
    if stream.laminar:
        mean = float(numbers.entrance(condition, np.array([stream.x_star])).mean[0])
        thermal = numbers.entrance_lengths[condition] * case.diameter * stream.peclet
        hydrodynamic = case.rig.marcher.hydrodynamic_length * case.diameter * stream.reynolds
    return LaminarSolution(
        fRe=stream.friction_number,
        Nu_fully_developed=numbers.developed[condition],
        Nu_developed_velocity=mean,
        thermal_entrance_length=thermal,
        hydrodynamic_entrance_length=hydrodynamic,
        equivalent_diameter=16 / stream.friction_number * case.diameter,
    )


def _pumping_power(stream: Stream) -> float:
    head = stream.drop.total
    if stream.mean.phase == "gas":
        head = stream.mean.pressure * math.log1p(head / stream.outlet_pressure)
    return stream.mass_flow * head / stream.mean.density
