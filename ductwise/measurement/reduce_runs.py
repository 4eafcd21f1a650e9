"""Reduces each run, and sets it beside the prediction for the same channel."""

from dataclasses import replace

import numpy as np

from ductwise.base import progress
from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.channels.axial.balance import Heating
from ductwise.channels.warnings import doubts, mean_nusselt
from ductwise.channels.effects import judge
from ductwise.channels.state import Situation
from ductwise.channels.flow_rate import FlowInput
from ductwise.channels.axial.momentum import apparent_factor
from ductwise.channels.laminar.section_numbers import WallCondition
from ductwise.channels.fluid import Medium, in_its_phase
from ductwise.channels.answers.method import heat_transfer
from ductwise.channels.operating_point import OperatingPoint, operate
from ductwise.channels.geometry import Layout, lay_out
from ductwise.channels.iteration.coupling import Rig
from ductwise.channels.solid import Tube
from ductwise.channels.mean_flow import Stream
from ductwise.channels.refusals import check_outlet_pressure
from ductwise.measurement.axial_temperatures import (
    length_average,
    solid_thickness,
    through_readings,
)
from ductwise.measurement.equations import Evaluation, Figures, nusselt, propagate
from ductwise.measurement.results import ReducedRun, ReduceResult, RunUncertainty
from ductwise.measurement.runs import ReduceRequest, Run
from ductwise.models.regimes import regime_of

DEEPEST_SENSOR = 0.2
# The share of the power that may go astray without a warning.
MOST_IMBALANCE = 0.1
_COURSES = {
    "linear": "Nothing tells the real course of the bulk temperature, so Nu takes it as linear.",
    "power_law": "Nu uses Yang's power law, fitted to the inlet, outlet and bulk readings.",
    "conjugate": "Nu uses the bulk temperature's course from the conjugate solution, so it leans "
    "on the model that also gives Nu_predicted.",
    "wall": "Nu lets the bulk temperature follow the wall's at an h that is assumed uniform.",
}


def reduce_runs(request: ReduceRequest) -> ReduceResult:
    notices: list[Notice] = []
    layout = lay_out(request, request.solid, request.adiabatic, request.roughness, notices)
    ends = {"lead": request.unheated_inlet, "tail": request.unheated_outlet}
    passage = replace(layout.passage, length=request.heated_length, **ends)
    rig, runs = Rig(replace(layout, passage=passage), request), []
    for index, run in enumerate(request.runs):
        progress.step("Reducing the runs", index, len(request.runs))
        try:
            with progress.reporting_to(None):
                runs.append(_reduce_run(request, rig, run))
        except InputError as refusal:
            if refusal.code == "unknown_fluid":
                raise
            detail = f"runs[{index}]: {refusal.detail}"
            raise InputError(refusal.code, detail, refusal.where, {"run": index}) from None
    flagged: dict[str, list[int]] = {}
    for index, reduced in enumerate(runs):
        for notice in reduced.warnings:
            flagged.setdefault(notice.code, []).append(index)
    for code, indices in flagged.items():
        first = next(notice for notice in runs[indices[0]].warnings if notice.code == code)
        more = f" and {len(indices) - 1} more" if len(indices) > 1 else ""
        notices.append(Notice(code=code, message=f"runs[{indices[0]}]{more}: {first.message}"))
    return ReduceResult(geometry=layout.geometry, runs=runs, warnings=notices)


def _reduce_run(request: ReduceRequest, rig: Rig, run: Run) -> ReducedRun:
    depth = request.sensor_depth if run.sensor_depth is None else run.sensor_depth
    _check_depth(rig.layout, depth)
    condition: WallCondition = request.wall_condition
    condition = "H1" if rig.layout.body and condition != "T" else condition
    medium, point = in_its_phase(
        Medium(request.fluid, run.inlet_temperature, request.given_pressure),
        run,
        lambda phase: (phase, _predict(request, rig, phase, run, condition)),
    )
    rated = Situation.rated(request, rig, medium, point, condition)
    evaluation = _evaluate(request, rated, run, depth)
    stream, figures, predicted = evaluation.stream, evaluation.figures(), mean_nusselt(rated)
    notices = [*medium.notices(), *point.notices, *doubts(rated)]
    given = {
        name: value
        for source in (request.uncertainty, run.uncertainty)
        for name, value in source or ()
        if value is not None
    }
    uncertainty = propagate(evaluation, figures, given) if given else None
    at_walls = (medium.wall_notices(wall, stream.outlet_pressure) for wall in figures.wall_range)
    notices += {notice.code: notice for found in at_walls for notice in found}.values()
    notices += _doubts(evaluation, figures, uncertainty)
    case = replace(
        rated,
        stream=stream,
        outlet_temperature=run.outlet_temperature,
        heat=figures.duty,
        wall_excess=figures.difference,
    )
    ends = run.inlet_temperature, rated.outlet_temperature
    value = nusselt(figures, figures.difference)
    method = _COURSES[figures.course]
    if point.solid and depth is not None:
        method += " The solution also takes the extrapolated wall temperature to its wetted mean."
    return ReducedRun(
        id=run.id,
        reynolds=run.reynolds or stream.reynolds,
        regime=regime_of(stream.reynolds),
        mass_flow=stream.mass_flow,
        fluid=medium.describe(stream.mean),
        heat_duty=figures.duty,
        heat_balance=figures.heat_balance,
        heat_loss=None if run.power is None else run.power - figures.duty,
        friction_heat=stream.friction_heat,
        wall_temperature=figures.wall,
        wetted_wall_temperature=figures.bulk + figures.difference + evaluation.recovery,
        bulk_temperature=figures.bulk,
        temperature_difference=figures.difference,
        Nu_linear=nusselt(figures, figures.linear_difference),
        Nu=value,
        Nu_predicted=predicted,
        deviation=value and value / predicted - 1,
        bulk_course=figures.course,
        power_law=figures.power_law,
        method=f"{method} Nu_predicted: {heat_transfer(rated)}",
        friction_factor=figures.friction_factor,
        friction_factor_predicted=apparent_factor(point.stream, request.loss_coefficient, ends),
        uncertainty=uncertainty,
        effects=judge(case),
        warnings=notices,
    )


def _predict(
    request: ReduceRequest, rig: Rig, medium: Medium, run: Run, condition: WallCondition
) -> OperatingPoint:
    """The rating with this run's outlet temperature or, under T, with its wall's."""
    heating, wall = Heating(outlet_temperature=run.outlet_temperature), run.wall_temperature
    if condition == "T":
        if isinstance(wall, list):
            wall = length_average(through_readings(request.along_heated(wall)))
        heating = Heating(wall_temperature=wall)
    [name] = run.flows_given()
    flow = FlowInput(**{name: getattr(run, name)})
    return operate(rig, medium, flow, heating, condition, measured=True)


def _evaluate(
    request: ReduceRequest, rated: Situation, run: Run, depth: float | None
) -> Evaluation:
    """With properties at the mean of the bulk temperature's real course, as in a rating."""
    point, medium = rated.point, rated.medium
    stream = _as_measured(point.stream, request, run)
    medium.check_bulk(run.outlet_temperature, stream.outlet_pressure, "at the outlet")
    pressure = stream.outlet_pressure + stream.drop.total / 2
    ends = np.array([run.inlet_temperature, run.outlet_temperature])
    specific_heat = float(point.isobar.specific_heats(ends)[0])
    recovery = medium.is_gas * point.profile.temperatures.lift
    bulk = stream.mean.temperature
    # The course hardly depends on the properties, so a second turn settles them.
    for _ in range(3):
        mean = replace(medium.at(bulk, pressure), specific_heat=specific_heat)
        per_flow = stream.passage.reynolds(1, mean.viscosity)
        mass_flow = run.reynolds / per_flow if run.reynolds else stream.mass_flow
        reynolds = run.reynolds or mass_flow * per_flow
        stream = replace(stream, mean=mean, mass_flow=mass_flow, reynolds=reynolds)
        evaluation = Evaluation(
            request, run, stream, rated.layout.body, depth, point.solid, recovery
        )
        bulk = evaluation.figures().bulk
    return evaluation


def _as_measured(stream: Stream, request: ReduceRequest, run: Run) -> Stream:
    """The predicted stream, with the measured pressure drop if there is one."""
    if not (drop := run.pressure_drop):
        return stream
    outlet = request.outlet_pressure
    if inlet := request.inlet_pressure:
        check_outlet_pressure(inlet - drop, drop)
        outlet = inlet - drop
    return replace(stream, drop=stream.drop._replace(total=drop), outlet_pressure=outlet)


def _check_depth(layout: Layout, depth: float | None) -> None:
    """A heat sink's sensor may lie below the base that is solved, as the flux is uniform there."""
    if depth and depth > DEEPEST_SENSOR:
        detail = f"sensor_depth is {depth:g} m; it is in metres, whatever the section's unit."
        raise InputError("invalid_dimensions", detail)
    if layout.body and isinstance(layout.body.solid, Tube) and depth:
        thickness = solid_thickness(layout.body, layout.passage)
        if depth > 1.001 * thickness:
            detail = f"sensor_depth is {depth:g} m, but the tube's wall is {thickness:.4g} m thick."
            raise InputError("invalid_dimensions", detail)


def _doubts(
    evaluation: Evaluation, figures: Figures, uncertainty: RunUncertainty | None
) -> list[Notice]:
    run, messages, difference = evaluation.run, {}, figures.difference
    if uncertainty and abs(difference) < uncertainty.temperature_difference:
        messages["difference_within_uncertainty"] = (
            f"The wall-to-bulk difference of {difference:.3g} K is smaller than its uncertainty of "
            f"{uncertainty.temperature_difference:.3g} K, so this run sets no upper bound on Nu."
        )
    if None in (nusselt(figures, difference), nusselt(figures, figures.linear_difference)):
        messages["no_nusselt"] = (
            f"A heat duty of {figures.duty:.3g} W with the wall {difference:.3g} K above the bulk "
            f"({figures.linear_difference:.3g} K if that is linear) leaves a Nu undefined. Check "
            "the readings and the fluid's phase."
        )
    if figures.course == "linear" and evaluation.follows_wall:
        messages["course_not_found"] = (
            "No uniform h takes the fluid from its inlet to its outlet temperature along this "
            "wall, so Nu takes the bulk temperature as linear."
        )
    if run.power is not None and abs(run.power - figures.duty) > MOST_IMBALANCE * abs(run.power):
        messages["heat_imbalance"] = (
            f"The fluid takes up {figures.duty:.4g} W of a power of {run.power:.4g} W. Nu rests on "
            "the first. Check the losses, the flow, and that both are per channel."
        )
    if run.flows_given() == ["pressure_drop"]:
        messages["flow_from_model"] = (
            "The flow is predicted from the pressure drop, so the heat duty leans on the model "
            "and there is no measured friction factor."
        )
    elif run.pressure_drop and figures.friction_factor is None:
        messages["no_friction_factor"] = (
            "The pressure drop does not even cover the fittings and a gas's acceleration. "
            "Check it and the flow."
        )
    return [Notice(code=code, message=message) for code, message in messages.items()]
