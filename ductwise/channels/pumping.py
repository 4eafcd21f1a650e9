"""The power that it takes to drive a flow."""

import math

from ductwise.channels.mean_flow import MeanFlow
from ductwise.fluids.properties import FluidState


def ideal_pumping_power(flow: MeanFlow, inlet_state: FluidState) -> float:
    """Return the power of an ideal pump, or for a gas of an isothermal compressor, in W.

    The pump stands upstream of the channel, so it does the work ṁ·∫dp/ρ on fluid at the inlet
    temperature:

        liquid:  P = V·Δp
        gas:     P = V·p·ln(1 + Δp/p_out)

    `inlet_state` is the fluid at the inlet temperature, and at the pressure p of the request.
    V = ṁ/ρ is the volume flow in that state, which is the one that an answer reports.
    """
    volume_flow = flow.mass_flow / inlet_state.density
    if inlet_state.phase == "gas":
        return (
            volume_flow * inlet_state.pressure * math.log1p(flow.drop.total / flow.outlet_pressure)
        )
    return volume_flow * flow.drop.total
