"""A heat sink's operating point: one channel, rated at the flow that the request or a pump sets."""

from dataclasses import dataclass, replace

import numpy as np

from ductwise.base.validation import parse
from ductwise.base.warnings import Notice, collect_warnings
from ductwise.channels.answers.channel import build_channel_result
from ductwise.channels.axial.drop_estimate import FlowEstimator
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.geometry import build_channel_geometry
from ductwise.channels.iteration.targets import (
    FlowTarget,
    estimated_target,
    pressure_residual,
    pumping_power_residual,
)
from ductwise.channels.operating_point import (
    find_operating_point,
    solve_for_target,
    thermal_boundary_of,
)
from ductwise.channels.requests import ChannelRequest
from ductwise.channels.results import ChannelResult
from ductwise.channels.sink.arrangement import SinkArrangement
from ductwise.channels.sink.pump import Pump, SystemCurve
from ductwise.channels.sink.request import HeatSinkRequest
from ductwise.channels.state import ChannelModel, ChannelState

# The fields that one channel takes over unchanged from its heat sink.
SHARED_FIELDS = (
    "section",
    "solid",
    "fluid",
    "inlet_temperature",
    "inlet_velocity",
    "loss_coefficient",
    "outlet_pressure",
    "roughness",
)
# The heat sink's curve is reported at these tenths of the operating flow.
CURVE_TENTHS = np.arange(16)


@dataclass(frozen=True)
class SinkOperation:
    """A heat sink at its operating point, with the flow and the heat shared evenly."""

    channel: ChannelResult
    """The answer for one channel."""
    state: ChannelState
    """That channel's state, from which the heat sink's warnings are drawn."""
    pumping_power: float
    """The power for all channels, in W. One that the request gives is reported as given."""
    curve: list[tuple[float, float]]
    """Points [m³/s, Pa] of the heat sink's own curve."""
    notices: tuple[Notice, ...]
    """The warnings about the pump's curve."""


def find_sink_operation(request: HeatSinkRequest, arrangement: SinkArrangement) -> SinkOperation:
    """Rate one of the parallel channels, through all passes.

    Here `count` is always their number, which need not be whole while an optimiser searches.
    """
    count = arrangement.channels_per_pass
    one = _request_for_one_channel(request, arrangement.power, count)
    geometry = build_channel_geometry(one)
    geometry = replace(geometry, dimensions=replace(geometry.dimensions, passes=request.passes))
    fluid = ChannelFluid(one.fluid, one.inlet_temperature, one.outlet_pressure)
    model = ChannelModel(one, geometry, checks_solid=arrangement.is_evenly_heated)
    boundary = thermal_boundary_of(one, model)
    estimator = model.estimator(fluid, one.outlet_pressure, boundary.power)
    estimated_curve = _estimated_curve(estimator, count)
    pump = Pump(request.pump_curve) if request.pump_curve else None

    if pump:
        target = _target_on_pump_curve(pump, estimator, count)
        point = solve_for_target(model, fluid, boundary, target)
    elif request.pumping_power:
        residual = pumping_power_residual(request.pumping_power / count, fluid.inlet_state)
        target = estimated_target(estimator, residual)
        point = solve_for_target(model, fluid, boundary, target)
    else:
        point = find_operating_point(model, fluid, boundary, one)
    state = ChannelState.predicted(model, point)
    channel = build_channel_result(state, one.points)

    volume_flow = count * channel.volume_flow
    curve = _scaled_through(estimated_curve, volume_flow, channel.pressure_drop.total)
    with collect_warnings() as collector:
        if pump:
            pump.check_operating_flow(volume_flow, curve)
    if pump and pump.other_operating_flows(volume_flow, curve):
        # The pump has warned of the other flows, which the channel would repeat in its own units.
        state = replace(state, point=replace(point, other_mass_flows=()))
    pumping_power = request.pumping_power
    if pumping_power is None:
        pumping_power = count * channel.pumping_power
    return SinkOperation(
        channel=channel,
        state=state,
        pumping_power=pumping_power,
        curve=[(flow, curve(flow)) for flow in (volume_flow * CURVE_TENTHS / 10).tolist()],
        notices=collector.notices,
    )


def _request_for_one_channel(
    request: HeatSinkRequest, power: float, count: float
) -> ChannelRequest:
    fields = {name: getattr(request, name) for name in SHARED_FIELDS}
    fields["length"] = request.footprint.length
    fields["power"] = power / count
    fields["count"] = max(round(count), 1)
    if request.mass_flow:
        fields["mass_flow"] = request.mass_flow / count
    elif request.volume_flow:
        fields["volume_flow"] = request.volume_flow / count
    elif request.pressure_drop:
        fields["pressure_drop"] = request.pressure_drop
    else:
        # A channel's request must give a flow. This one is never read, as the pump's curve or the
        # pumping power supplies the residual.
        fields["reynolds"] = 1
    return parse(ChannelRequest, fields)


def _estimated_curve(estimator: FlowEstimator, count: float) -> SystemCurve:
    """Return the cheap estimate of the pressure drop against the volume flow of all channels."""
    density = estimator.fluid.inlet_state.density

    def pressure_drop(volume_flow: float) -> float:
        if volume_flow == 0:
            return 0.0
        return estimator.at(volume_flow / count * density).drop.total

    return pressure_drop


def _scaled_through(curve: SystemCurve, volume_flow: float, drop: float) -> SystemCurve:
    """Return the curve times the factor that makes it pass through the rated point."""
    estimated_drop = curve(volume_flow)
    return lambda other_flow: drop * curve(other_flow) / estimated_drop


def _target_on_pump_curve(pump: Pump, estimator: FlowEstimator, count: float) -> FlowTarget:
    """Return one channel's target, at which its pressure drop is what the pump offers to all."""
    density = estimator.fluid.inlet_state.density
    guess = pump.first_guess(_estimated_curve(estimator, count))
    return FlowTarget(
        mass_flow=guess / count * density,
        outlet_pressure=estimator.outlet_pressure,
        residual=pressure_residual(lambda mass_flow: pump.pressure(count * (mass_flow / density))),
    )
