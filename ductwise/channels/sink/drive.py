"""The operating point: one channel, rated at the flow that the pump or the request gives it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice
from ductwise.channels.fluid import Medium
from ductwise.channels.answers.channel import rate
from ductwise.channels.requests import ChannelRequest
from ductwise.channels.results import ChannelResult
from ductwise.channels.axial.drop_estimate import estimate_drop
from ductwise.channels.sink.request import HeatSinkRequest

# The estimate of the pressure drop is trusted to within this factor.
ESTIMATE_MARGIN = 2.0
SAME_FLOW, LARGEST_EXPONENT = 1e-4, 50.0
# An operating point at a smaller share of the highest flow suggests a curve in other units.
NEARLY_SHUT = 1e-3
SHARED_FIELDS = (
    *("section", "solid", "fluid", "inlet_temperature"),
    *("inlet_velocity", "loss_coefficient", "outlet_pressure", "roughness"),
)

Curve = Sequence[tuple[float, float]]
Drop = Callable[[float], float]
"""From the volume flow of all channels to Pa."""


@dataclass(frozen=True)
class Operation:
    channel: ChannelResult
    pumping_power: float
    curve: list[tuple[float, float]]
    """The heat sink's, for a plot."""
    notices: list[Notice]


def operate(request: HeatSinkRequest, count: float) -> Operation:
    """The flow and the heat are shared evenly among `count` channels."""
    of_one = cache(estimate_drop(_one_channel(request, count, reynolds=1)))

    def estimate(flow: float) -> float:
        return of_one(flow / count) if flow else 0.0

    def rated(supply: Drop | None = None, **flow: float) -> ChannelResult:
        return rate(_one_channel(request, count, **flow), supply and (lambda q: supply(count * q)))

    pump = _IdealPump.of(request)
    if request.mass_flow:
        channel = rated(mass_flow=request.mass_flow / count)
    elif request.volume_flow:
        channel = rated(volume_flow=request.volume_flow / count)
    elif request.pressure_drop:
        channel = rated(pressure_drop=request.pressure_drop)
    elif power := request.pumping_power:
        guess = _flow_at_power(power, estimate)
        channel = rated(partial(pump.pressure, power), volume_flow=guess / count)
    else:
        points = request.pump_curve or []
        channel = rated(_joined(points), volume_flow=_first_guess(points, estimate) / count)
    flow, drop = count * channel.volume_flow, channel.pressure_drop.total

    def corrected(other: float) -> float:
        return drop * estimate(other) / estimate(flow)

    return Operation(
        channel,
        request.pumping_power or pump.power(flow, drop),
        [(other, corrected(other)) for other in (flow * np.arange(16) / 10).tolist()],
        _check_on_curve(request.pump_curve, flow, corrected) if request.pump_curve else [],
    )


@dataclass(frozen=True)
class _IdealPump:
    """It takes the coolant in at the inlet temperature, and compresses a gas isothermally."""

    gas_pressure: float | None

    @classmethod
    def of(cls, request: HeatSinkRequest) -> "_IdealPump":
        medium = Medium(request.fluid, request.inlet_temperature, request.outlet_pressure)
        return cls(request.outlet_pressure if medium.is_gas else None)

    def power(self, flow: float, pressure: float) -> float:
        intake = self.gas_pressure
        return flow * (intake * math.log1p(pressure / intake) if intake else pressure)

    def pressure(self, power: float, flow: float) -> float:
        intake = self.gas_pressure
        if not intake:
            return power / flow
        return intake * math.expm1(min(power / (flow * intake), LARGEST_EXPONENT))


def _one_channel(request: HeatSinkRequest, count: float, **flow: float) -> ChannelRequest:
    fields = {name: getattr(request, name) for name in SHARED_FIELDS}
    fields |= {"length": request.footprint.length, "power": request.power / count}
    return parse(ChannelRequest, fields | flow | {"count": max(round(count), 1)})


def _joined(pump: Curve) -> Drop:
    """Level past its ends, where an operating point is refused."""
    flows, pressures = np.array(pump).T
    return lambda flow: float(np.interp(flow, flows, pressures))


def _first_guess(pump: Curve, estimate: Drop) -> float:
    for factor in (1, ESTIMATE_MARGIN, 1 / ESTIMATE_MARGIN):
        if found := _crossings([(flow, factor * rise) for flow, rise in pump], estimate):
            return max(found)
    raise _never_meet(pump, estimate)


def _check_on_curve(pump: Curve, flow: float, drop: Drop) -> list[Notice]:
    if not pump[0][0] * (1 - SAME_FLOW) <= flow <= pump[-1][0] * (1 + SAME_FLOW):
        raise _never_meet(pump, drop)
    messages = {}
    if others := [other for other in _crossings(pump, drop) if abs(other / flow - 1) > SAME_FLOW]:
        messages["several_flows"] = (
            "The pump's curve meets the heat sink's more than once, as a stalling fan's can. The "
            f"flow may also settle at about {others[0]:.4g} m³/s."
        )
    if flow < NEARLY_SHUT * pump[-1][0]:
        messages["pump_nearly_shut"] = (
            f"The pump delivers {flow:.4g} m³/s, where its curve reaches {pump[-1][0]:.4g} m³/s. "
            "Check that each point is [m³/s, Pa]."
        )
    return [Notice(code=code, message=message) for code, message in messages.items()]


def _flow_at_power(power: float, drop: Drop) -> float:
    low = high = 1e-6
    while low * drop(low) > power:
        low, high = low / 10, low
    while high * drop(high) <= power:
        low, high = high, high * 10
    return float(brentq(lambda flow: flow * drop(flow) - power, low, high, xtol=1e-300, rtol=1e-9))


def _crossings(pump: Curve, drop: Drop) -> list[float]:
    flows, offered = [flow for flow, _ in pump], _joined(pump)

    def surplus(flow: float) -> float:
        return offered(flow) - drop(flow)

    found = [
        float(brentq(surplus, low, high, xtol=1e-300, rtol=1e-9))
        for low, high in pairwise(flows)
        if (surplus(low) > 0) != (surplus(high) > 0)
    ]
    return [flow for flow in found if flow > 0]


def _never_meet(pump: Curve, drop: Drop) -> InputError:
    flow, given = pump[-1]
    if given <= drop(flow):
        flow, given = next(point for point in pump if point[0])
    needed = drop(flow)
    detail = (
        f"At its lowest flow, {flow:.4g} m³/s, the pump gives {given:.4g} Pa, but the heat sink "
        f"needs about {needed:.4g} Pa. Add the curve's points at lower flows, down to none"
        if given <= needed
        else f"At its highest flow, {flow:.4g} m³/s, the pump still gives {given:.4g} Pa, and the "
        f"heat sink needs only about {needed:.4g} Pa. Add the curve's points at higher flows"
    )
    return InputError(
        "no_operating_point",
        f"The pump's curve never meets the heat sink's. {detail}, or check that each point is "
        "[m³/s, Pa].",
    )
