"""Reduces each run, and sets it beside the prediction for the same channel."""

from dataclasses import replace

import numpy as np

from ductwise.base import progress
from ductwise.base.errors import InputError
from ductwise.base.warnings import pass_on, reports_warnings
from ductwise.channels.answers.method import describe_heat_transfer
from ductwise.channels.axial.energy import ThermalBoundary
from ductwise.channels.axial.momentum import apparent_friction_factor
from ductwise.channels.effects import judge_effects
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.geometry import ChannelGeometry, build_channel_geometry
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.operating_point import find_operating_point
from ductwise.channels.refusals import known_outlet_pressure
from ductwise.channels.requests import FlowInput
from ductwise.channels.solid import Tube
from ductwise.channels.state import ChannelModel, ChannelState
from ductwise.channels.warnings import (
    WettedPoint,
    warn_about_model_limits,
    warn_about_operating_point,
    warn_about_walls,
)
from ductwise.measurement.axial_temperatures import line_average, solid_thickness
from ductwise.measurement.equations import ReducedValues, RunEquations, measured_wall_line
from ductwise.measurement.results import ReducedRun, ReduceResult, summarise_run_warnings
from ductwise.measurement.runs import ReduceRequest, Run
from ductwise.measurement.uncertainty import propagate_uncertainties
from ductwise.measurement.warnings import warn_about_readings
from ductwise.models.regimes import regime_of

# In m. A deeper sensor suggests a depth that was typed in mm.
DEEPEST_SENSOR = 0.2
# A sensor on a tube's outside may seem this factor deeper than the wall is thick, through rounding.
THICKNESS_MARGIN = 1.001
# The mean bulk temperature hardly depends on the properties, so this many passes converge.
PROPERTY_PASSES = 3

_METHOD_OF_COURSE = {
    "linear": "Nothing tells the real course of the bulk temperature, so Nu takes it as linear.",
    "power_law": "Nu uses Yang's power law, fitted to the inlet, outlet and bulk readings.",
    "conjugate": "Nu uses the bulk temperature's course from the conjugate solution, so it leans "
    "on the model that also gives Nu_predicted.",
    "wall": "Nu lets the bulk temperature follow the wall's at an h that is assumed uniform.",
}


@reports_warnings
def reduce_runs(request: ReduceRequest) -> ReduceResult:
    """Reduce all runs on one model of the channel. A refusal names the run that caused it."""
    model = ChannelModel(request, _geometry_with_unheated_ends(request))
    pass_on(model.geometry.notices)
    runs = []
    for index, run in enumerate(request.runs):
        progress.step("Reducing the runs", index, len(request.runs))
        try:
            with progress.reporting_to(None):
                runs.append(_reduce_run(request, model, run))
        except InputError as refusal:
            if refusal.code == "unknown_fluid":
                raise
            detail = f"runs[{index}]: {refusal.detail}"
            raise InputError(refusal.code, detail, refusal.where, {"run": index}) from None
    pass_on(summarise_run_warnings(runs))
    return ReduceResult(geometry=model.geometry.summary, runs=runs)


def _geometry_with_unheated_ends(request: ReduceRequest) -> ChannelGeometry:
    geometry = build_channel_geometry(request)
    dimensions = replace(
        geometry.dimensions,
        heated_length=request.heated_length,
        unheated_inlet=request.unheated_inlet,
        unheated_outlet=request.unheated_outlet,
    )
    return replace(geometry, dimensions=dimensions)


@reports_warnings
def _reduce_run(request: ReduceRequest, model: ChannelModel, run: Run) -> ReducedRun:
    """Predict the run, reduce its readings, and set the two side by side."""
    depth = request.sensor_depth if run.sensor_depth is None else run.sensor_depth
    _check_sensor_depth(model.geometry, depth)
    predicted = _predict_run(request, model, run)
    equations = _equations_of_run(request, run, predicted, depth)
    flow = equations.flow
    values = equations.evaluate()
    given = _given_uncertainties(request, run)
    uncertainty = propagate_uncertainties(equations, values, given) if given else None

    warn_about_operating_point(predicted.point)
    warn_about_model_limits(predicted)
    warn_about_walls(predicted.fluid, _extreme_wall_readings(values, flow.outlet_pressure))
    warn_about_readings(equations, values, uncertainty)

    measured = replace(
        predicted,
        flow=flow,
        outlet_temperature=run.outlet_temperature,
        heat=values.heat_duty,
        wall_excess=values.difference,
    )
    bulk = values.bulk
    predicted_nusselt = predicted.point.mean_nusselt
    return ReducedRun(
        id=run.id,
        reynolds=flow.reynolds,
        regime=regime_of(flow.reynolds),
        mass_flow=flow.mass_flow,
        fluid=predicted.fluid.describe(flow.properties),
        heat_duty=values.heat_duty,
        heat_balance=values.heat_balance,
        heat_loss=None if run.power is None else run.power - values.heat_duty,
        friction_heat=flow.friction_heat,
        wall_temperature=values.wall_mean,
        wetted_wall_temperature=bulk.temperature
        + values.difference
        + equations.adiabatic_wall_rise,
        bulk_temperature=bulk.temperature,
        temperature_difference=values.difference,
        Nu_linear=values.linear_nusselt,
        Nu=values.nusselt,
        Nu_predicted=predicted_nusselt,
        deviation=None if values.nusselt is None else values.nusselt / predicted_nusselt - 1,
        bulk_course=bulk.course,
        power_law=bulk.power_law,
        method=_describe_method(values, predicted, depth),
        friction_factor=values.friction_factor,
        friction_factor_predicted=apparent_friction_factor(
            predicted.flow,
            request.loss_coefficient,
            run.inlet_temperature,
            predicted.outlet_temperature,
        ),
        uncertainty=uncertainty,
        effects=judge_effects(measured),
    )


def _predict_run(request: ReduceRequest, model: ChannelModel, run: Run) -> ChannelState:
    """Rate the channel at this run's flow and outlet temperature or, under T, wall temperature."""
    fluid = ChannelFluid(request.fluid, run.inlet_temperature, request.given_pressure)
    condition = model.wall_condition(request.wall_condition)
    if condition == "T":
        wall = line_average(measured_wall_line(request, run))
        boundary = ThermalBoundary(condition, wall_temperature=wall)
    else:
        boundary = ThermalBoundary(condition, outlet_temperature=run.outlet_temperature)
    [flow_field] = run.flows_given()
    given = FlowInput(**{flow_field: getattr(run, flow_field)})
    point = find_operating_point(model, fluid, boundary, given, may_choke=True)
    return ChannelState.predicted(model, point)


def _equations_of_run(
    request: ReduceRequest, run: Run, predicted: ChannelState, depth: float | None
) -> RunEquations:
    """Set up a run's equations, with the properties at its own mean bulk temperature.

    That temperature is one of their results, so it is found by iteration from the predicted one.
    """
    point = predicted.point
    fluid = point.fluid
    flow = _with_measured_drop(point.flow, request, run)
    fluid.check_bulk(run.outlet_temperature, flow.outlet_pressure, "at the outlet")
    ends = np.array([run.inlet_temperature, run.outlet_temperature])
    specific_heat = float(point.isobar.specific_heats(ends)[0])
    wall_rise = point.solution.temperatures.adiabatic_wall_rise if fluid.is_gas else 0.0
    bulk_temperature = flow.properties.temperature
    for _ in range(PROPERTY_PASSES):
        properties = fluid.state_at(bulk_temperature, flow.mean_pressure)
        flow = replace(flow, properties=replace(properties, specific_heat=specific_heat))
        if run.reynolds:
            mass_flow = flow.dimensions.mass_flow_at(run.reynolds, properties.viscosity)
            flow = replace(flow, mass_flow=mass_flow, reynolds=run.reynolds)
        else:
            reynolds = flow.dimensions.reynolds(flow.mass_flow, properties.viscosity)
            flow = replace(flow, reynolds=reynolds)
        equations = RunEquations(
            request, run, flow, predicted.geometry.body, depth, point.solid, wall_rise
        )
        bulk_temperature = equations.evaluate().bulk.temperature
    return equations


def _with_measured_drop(flow: MeanFlow, request: ReduceRequest, run: Run) -> MeanFlow:
    """Return the predicted flow with the run's measured pressure drop, if it has one."""
    if run.pressure_drop is None:
        return flow
    return replace(
        flow,
        drop=flow.drop._replace(total=run.pressure_drop),
        outlet_pressure=known_outlet_pressure(request, run.pressure_drop),
    )


def _given_uncertainties(request: ReduceRequest, run: Run) -> dict[str, float]:
    """Return the uncertainties that are given, by name. Each of a run's replaces the request's."""
    given: dict[str, float] = {}
    for uncertainties in (request.uncertainty, run.uncertainty):
        if uncertainties:
            given |= uncertainties.model_dump(exclude_none=True)
    return given


def _extreme_wall_readings(values: ReducedValues, pressure: float) -> list[WettedPoint]:
    """Return the hottest and the coldest point of the measured wall."""
    temperatures = [point.temperature for point in values.wall_line]
    return [WettedPoint(max(temperatures), pressure), WettedPoint(min(temperatures), pressure)]


def _describe_method(values: ReducedValues, predicted: ChannelState, depth: float | None) -> str:
    method = _METHOD_OF_COURSE[values.bulk.course]
    if predicted.is_conjugate and depth is not None:
        method += " The solution also takes the extrapolated wall temperature to its wetted mean."
    return f"{method} Nu_predicted: {describe_heat_transfer(predicted)}"


def _check_sensor_depth(geometry: ChannelGeometry, depth: float | None) -> None:
    """Refuse a depth in m that suggests a wrong unit, or that lies outside a tube's wall.

    A heat sink's sensor may lie below the base that is solved, as the flux is uniform there.
    """
    if depth is None or depth == 0:
        return
    if depth > DEEPEST_SENSOR:
        detail = f"sensor_depth is {depth:g} m; it is in metres, whatever the section's unit."
        raise InputError("invalid_dimensions", detail)
    if geometry.body and isinstance(geometry.body.solid, Tube):
        thickness = solid_thickness(geometry.body, geometry.dimensions)
        if depth > THICKNESS_MARGIN * thickness:
            detail = f"sensor_depth is {depth:g} m, but the tube's wall is {thickness:.4g} m thick."
            raise InputError("invalid_dimensions", detail)
