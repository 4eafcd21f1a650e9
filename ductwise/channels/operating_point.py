"""Finds a channel's operating point: the flow, the pressures and the temperatures that agree."""

import contextlib
from dataclasses import replace

from ductwise.base.errors import InputError
from ductwise.base.warnings import collect_warnings
from ductwise.channels import refusals
from ductwise.channels.axial.balance import AxialSolution
from ductwise.channels.axial.energy import ThermalBoundary
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.geometry import build_channel_geometry
from ductwise.channels.iteration.coupling import CoupledSolver
from ductwise.channels.iteration.targets import FlowTarget, target_of_request
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.requests import ChannelRequest, FlowInput
from ductwise.channels.state import ChannelModel, ChannelState, OperatingPoint
from ductwise.channels.warnings import warn_about_bulk

# A vapour that is refused with one of these codes may really enter as a liquid.
_REFUSALS_OF_A_FALSE_VAPOUR = ("condensation", "choked_flow")


def predict_channel(request: ChannelRequest) -> ChannelState:
    """Solve the channel of a request. The result holds its warnings for `warn_about_rating`."""
    fluid = ChannelFluid(request.fluid, request.inlet_temperature, request.given_pressure)
    model = ChannelModel(request, build_channel_geometry(request))
    point = find_operating_point(model, fluid, thermal_boundary_of(request, model), request)
    return ChannelState.predicted(model, point)


def thermal_boundary_of(request: ChannelRequest, model: ChannelModel) -> ThermalBoundary:
    """Return the heating that a request gives. A heat flux becomes a power."""
    if request.wall_temperature:
        return ThermalBoundary("T", wall_temperature=request.wall_temperature)
    condition = model.wall_condition(request.wall_condition)
    if request.heat_flux:
        return ThermalBoundary(condition, request.heat_flux * model.geometry.dimensions.heated_area)
    if request.power:
        return ThermalBoundary(condition, request.power)
    return ThermalBoundary(condition, outlet_temperature=request.outlet_temperature)


def find_operating_point(
    model: ChannelModel,
    fluid: ChannelFluid,
    boundary: ThermalBoundary,
    given: FlowInput,
    may_choke: bool = False,
) -> OperatingPoint:
    """Solve a channel at the flow that is `given`, in the phase that the fluid really has.

    The inlet pressure is not known beforehand, and can keep a fluid liquid that would be a vapour
    at the outlet pressure. So a vapour that is refused is tried again as a liquid.
    """

    def solve_as(phase: ChannelFluid) -> OperatingPoint:
        target = target_of_request(given, model, phase)
        return solve_for_target(model, phase, boundary, target, may_choke)

    try:
        return solve_as(fluid)
    except InputError as refusal:
        # A volume flow or a Reynolds number would stand for another flow altogether in a liquid.
        flow_holds_for_liquid = not (given.volume_flow or given.reynolds)
        if flow_holds_for_liquid and refusal.code in _REFUSALS_OF_A_FALSE_VAPOUR:
            liquid = fluid.as_liquid()
            if liquid:
                with contextlib.suppress(InputError):
                    return solve_as(liquid)
        raise


def solve_for_target(
    model: ChannelModel,
    fluid: ChannelFluid,
    boundary: ThermalBoundary,
    target: FlowTarget,
    may_choke: bool = False,
) -> OperatingPoint:
    """Solve a channel in one phase of its fluid, and refuse what no such flow can be.

    A measured flow `may_choke`: it did pass, so a prediction that chokes is only warned of.
    """
    solver = CoupledSolver(model, fluid, boundary, target.outlet_pressure)
    solution, is_root = solver.solve(target, may_choke)
    if solution.pressures.is_choked and not may_choke:
        greatest = solver.solve_greatest_flow(solution)
        raise refusals.choked_flow_error(
            solution.flow, greatest.flow, model.request, target.is_driven_by_pressure
        )
    if not is_root:
        raise refusals.no_steady_flow_error(solution.flow, target.is_driven_by_pressure)
    flow = _with_exact_properties(solution, fluid, target.reynolds)
    refusals.check_single_phase_flow(flow, solution, fluid)
    # The search for other flows reuses the model's solvers, so their warnings are taken first.
    with collect_warnings() as collector:
        warn_about_bulk(flow, solution, fluid)
        solver.warn_if_not_converged(solution)
    other_mass_flows = []
    if target.residual and target.is_driven_by_pressure:
        other_mass_flows = solver.find_other_mass_flows(solution, target.residual)
    return OperatingPoint(
        fluid=fluid,
        condition=boundary.condition,
        solution=solution,
        flow=flow,
        numbers=solver.balance.numbers,
        isobar=solver.balance.isobar,
        solid=solver.balance.solid,
        is_marched=solver.is_marched,
        other_mass_flows=tuple(other_mass_flows),
        notices=collector.notices,
    )


def _with_exact_properties(
    solution: AxialSolution, fluid: ChannelFluid, given_reynolds: float | None
) -> MeanFlow:
    """Return the solution's flow with its mean properties from their source, not from the table.

    The specific heat stays the mean from inlet to outlet, and a given Re is reported as given.
    """
    flow = solution.flow
    exact = fluid.state_at(solution.temperatures.bulk_mean, flow.mean_pressure)
    properties = replace(exact, specific_heat=flow.properties.specific_heat)
    reynolds = given_reynolds
    if reynolds is None:
        reynolds = flow.dimensions.reynolds(flow.mass_flow, properties.viscosity)
    return replace(flow, properties=properties, reynolds=reynolds)
