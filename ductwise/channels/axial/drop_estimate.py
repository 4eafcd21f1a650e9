"""A cheap pressure drop, from the mean state alone.

It gives the first guess of a flow, draws a heat sink's curve, and carries an uncertainty through a
data reduction. No rated pressure drop comes from it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ductwise.channels.axial.friction import (
    approximate_entrance_loss,
    developed_friction_factor,
    entrance_loss_decay,
)
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.geometry import ChannelDimensions
from ductwise.channels.mean_flow import MeanFlow, PressureDropParts
from ductwise.channels.requests import ChannelWithFluid

# In K. Without this limit, a trickle would be estimated at temperatures that no rating accepts.
HIGHEST_MEAN_RISE = 50.0


def estimate_pressure_drop(flow: MeanFlow, request: ChannelWithFluid) -> float:
    """Return the pressure drop in Pa, to a few tens of percent.

        Δp₀ = [passes·(2·f·L/Dh + λ_entrance) + K/2]·ρū²

    That is a liquid's. A gas expands at a constant temperature and is not accelerated, so that
    p_in² − p_out² = 2·p·Δp₀, where p is the pressure at which ρ is taken. The `request` gives the
    loss coefficient K, and says whether the velocity has to develop.
    """
    length_ratio = flow.dimensions.whole_length / flow.dimensions.diameter
    loss = 2 * developed_friction_factor(flow) * length_ratio
    if request.has_uniform_inlet:
        x_plus = np.array(length_ratio / flow.laminar_reynolds)
        loss += float(approximate_entrance_loss(x_plus)) * entrance_loss_decay(flow)
    loss = flow.dimensions.passes * loss + request.loss_coefficient / 2
    incompressible = loss * flow.mass_flux * flow.velocity
    if flow.properties.phase == "liquid":
        return incompressible
    difference_of_squares = 2 * incompressible * flow.properties.pressure
    outlet = flow.outlet_pressure
    return difference_of_squares / (outlet + math.sqrt(outlet**2 + difference_of_squares))


@dataclass(frozen=True)
class FlowEstimator:
    """Estimates the state of a channel that has not been solved yet, at any mass flow."""

    request: ChannelWithFluid
    dimensions: ChannelDimensions
    laminar_fre: float
    fluid: ChannelFluid
    outlet_pressure: float
    power: float = 0.0
    """The heat input in W, which is not negative."""

    def at(self, mass_flow: float) -> MeanFlow:
        """Return the flow with its estimated total pressure drop.

        The properties are those at T_in + Q/(2·ṁ·cp) and the given pressure.
        """
        inlet = self.fluid.inlet_state
        properties = inlet
        if self.power:
            rise = min(self.power / (2 * mass_flow * inlet.specific_heat), HIGHEST_MEAN_RISE)
            warmed = self.fluid.state_if_known(inlet.temperature + rise, inlet.pressure)
            properties = inlet if warmed is None else warmed
        flow = MeanFlow(
            dimensions=self.dimensions,
            properties=properties,
            mass_flow=mass_flow,
            reynolds=self.dimensions.reynolds(mass_flow, properties.viscosity),
            laminar_fre=self.laminar_fre,
            no_slip_fre=self.laminar_fre,
            is_heated_by_friction=False,
            outlet_pressure=self.outlet_pressure,
        )
        total = estimate_pressure_drop(flow, self.request)
        return replace(flow, drop=PressureDropParts(total=total))
