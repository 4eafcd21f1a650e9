"""Each way of fixing a channel's flow, as a residual and a first guess.

A residual takes a `MeanFlow`. So the same one serves the cheap estimate, from which the first guess
comes, and the solved balances.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ductwise.channels.axial.drop_estimate import FlowEstimator
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.iteration.flow_search import find_flows_between
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.pumping import ideal_pumping_power
from ductwise.channels.refusals import known_outlet_pressure
from ductwise.channels.requests import FlowInput
from ductwise.channels.state import ChannelModel
from ductwise.fluids.properties import FluidState

FlowResidual = Callable[[MeanFlow], float]
"""A dimensionless number that is zero at the flow that is sought, and positive at higher ones."""

# The first guess is sought between these Reynolds numbers, which enclose all that can be asked for.
REYNOLDS_BRACKET = (1e-100, 1e60)


@dataclass(frozen=True)
class FlowTarget:
    """What fixes the flow through one channel."""

    mass_flow: float
    """The flow in kg/s. If there is a `residual`, this is only the first guess."""
    outlet_pressure: float | None
    """In Pa; None if it is to be found from the request's inlet pressure."""
    residual: FlowResidual | None = None
    reynolds: float | None = None
    """The Reynolds number, if that is what the residual asks for."""

    @property
    def is_driven_by_pressure(self) -> bool:
        """Whether a pressure drop or a pump sets the flow."""
        return self.residual is not None and self.reynolds is None


def relative_excess(needed: float, offered: float) -> float:
    """Return (needed − offered)/(|needed| + |offered|), which lies between −1 and 1."""
    return (needed - offered) / (abs(needed) + abs(offered))


def reynolds_residual(reynolds: float) -> FlowResidual:
    """Return the residual ln(Re/Re_given)/2. Near its root it is the `relative_excess` of Re."""
    return lambda flow: math.log(flow.reynolds / reynolds) / 2


def pressure_residual(offered: Callable[[float], float]) -> FlowResidual:
    """Return the residual of the pressure drop against the Pa that are `offered` at a mass flow.

    The overpressure of a choked gas counts as needed, which keeps the residual rising.
    """
    return lambda flow: relative_excess(
        flow.drop.total + flow.overpressure, offered(flow.mass_flow)
    )


def pumping_power_residual(power: float, inlet_state: FluidState) -> FlowResidual:
    """Return the residual of one channel's pumping power against a given one, in W."""
    return lambda flow: relative_excess(ideal_pumping_power(flow, inlet_state), power)


def estimated_target(estimator: FlowEstimator, residual: FlowResidual) -> FlowTarget:
    """Return the target of a residual, whose first guess is its root on the cheap estimate."""
    viscosity = estimator.fluid.inlet_state.viscosity
    bracket = [estimator.dimensions.mass_flow_at(bound, viscosity) for bound in REYNOLDS_BRACKET]
    [guess] = find_flows_between(lambda mass_flow: residual(estimator.at(mass_flow)), bracket)
    return FlowTarget(guess, estimator.outlet_pressure, residual)


def target_of_request(given: FlowInput, model: ChannelModel, fluid: ChannelFluid) -> FlowTarget:
    """Return the target for whichever of the four flow fields is given."""
    request = model.request
    inlet = fluid.inlet_state
    outlet_pressure = None if request.inlet_pressure else request.outlet_pressure
    if given.mass_flow:
        return FlowTarget(given.mass_flow, outlet_pressure)
    if given.volume_flow:
        return FlowTarget(given.volume_flow * inlet.density, outlet_pressure)
    if given.reynolds:
        guess = model.geometry.dimensions.mass_flow_at(given.reynolds, inlet.viscosity)
        return FlowTarget(guess, outlet_pressure, reynolds_residual(given.reynolds), given.reynolds)
    drop = given.pressure_drop
    assert drop, "a request gives exactly one flow"
    # Several flows arise where heating or cooling makes the fluid more viscous. An estimate at the
    # inlet temperature then starts the search above the highest, which is the one to be rated.
    estimator = model.estimator(fluid, known_outlet_pressure(request, drop), power=0.0)
    return estimated_target(estimator, pressure_residual(lambda _: drop))
