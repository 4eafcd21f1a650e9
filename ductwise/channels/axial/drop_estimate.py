"""A channel's pressure drop at any flow, without a rating: for first guesses and for plots."""

from collections.abc import Callable

from ductwise.channels.axial.momentum import estimated_drop
from ductwise.channels.laminar.section_numbers import LaminarNumbers
from ductwise.channels.fluid import Medium
from ductwise.channels.geometry import lay_out
from ductwise.channels.requests import ChannelRequest
from ductwise.channels.mean_flow import Stream

# In K. A trickle would else be estimated at temperatures that no rating would accept.
WARMEST_MEAN = 50.0


def estimate_drop(request: ChannelRequest) -> Callable[[float], float]:
    """From the volume flow of one channel to Pa; the request's own flow is not used."""
    layout = lay_out(request, request.solid, [], request.roughness, [])
    medium = Medium(request.fluid, request.inlet_temperature, request.outlet_pressure)
    friction, inlet = LaminarNumbers(layout).friction, medium.reference

    def drop(volume_flow: float) -> float:
        mass_flow = volume_flow * inlet.density
        rise = min((request.power or 0) / (2 * mass_flow * inlet.specific_heat), WARMEST_MEAN)
        mean = medium.nearest(inlet.temperature + rise, inlet.pressure) or inlet
        reynolds = layout.passage.reynolds(mass_flow, mean.viscosity)
        stream = Stream(
            layout.passage, mean, mass_flow, reynolds, friction, friction, False, inlet.pressure
        )
        return estimated_drop(stream, request.inlet_velocity == "uniform", request.loss_coefficient)

    return drop
