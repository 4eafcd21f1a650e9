"""The temperatures of a channel under each kind of heating."""

import math
from dataclasses import dataclass

from ductwise.channels.convection import Curve, nusselt
from ductwise.channels.laminar_numbers import WallCondition
from ductwise.channels.operating_point import Stream
from ductwise.channels.rating_results import SolidTemperatures
from ductwise.channels.solid_response import SolidResponse


@dataclass(frozen=True)
class Heated:
    power: float
    nusselt: float
    outlet: float
    bulk_mean: float
    wall_mean: float
    wall_outlet: float
    solid: SolidTemperatures | None = None

    @property
    def balance(self) -> tuple[float, float]:
        return self.outlet, self.bulk_mean


def outlet_under_power(stream: Stream, inlet: float, power: float) -> float:
    return inlet + (power + stream.friction_heat) / stream.capacity_rate


def conductance(stream: Stream, nusselt: float) -> float:
    """h times the heated area, in W/K."""
    passage = stream.hydraulics.passage
    return nusselt * stream.mean.conductivity / passage.diameter * passage.heated_area


def under_power(
    stream: Stream, inlet: float, power: float, condition: WallCondition, curve: Curve
) -> Heated:
    numbers = nusselt(stream.hydraulics, stream.reynolds, condition, curve)
    outlet = outlet_under_power(stream, inlet, power)
    bulk = (inlet + outlet) / 2
    wall_mean = bulk + power / conductance(stream, numbers.mean)
    wall_outlet = outlet + power / conductance(stream, numbers.outlet)
    return Heated(power, numbers.mean, outlet, bulk, wall_mean, wall_outlet)


def under_wall_temperature(stream: Stream, inlet: float, wall: float, curve: Curve) -> Heated:
    """The bulk relaxes to the wall at the mean h, while friction heats it evenly."""
    mean = nusselt(stream.hydraulics, stream.reynolds, "T", curve).mean
    units = conductance(stream, mean) / stream.capacity_rate
    friction = stream.friction_heat / stream.capacity_rate
    # Length averages of exp(−units·x/L), and of what friction adds to the bulk over its total.
    remaining = -math.expm1(-units) / units
    retained = (1 - remaining) / units if units > 1e-6 else 0.5
    difference = (wall - inlet) * remaining - friction * retained
    power = conductance(stream, mean) * difference
    return Heated(
        power, mean, outlet_under_power(stream, inlet, power), wall - difference, wall, wall
    )


def with_solid(stream: Stream, inlet: float, power: float, response: SolidResponse) -> Heated:
    """Friction's rise, which the conjugate solution lacks, is added evenly along the channel."""
    kelvin, friction = power * response.kelvin_per_watt, stream.friction_heat / stream.capacity_rate
    means, course = response.solution.means, response.course
    middle, end = inlet + friction / 2, inlet + friction
    peak = float(course.peak.max())
    solid = SolidTemperatures(
        heated_mean=middle + kelvin * means.heated,
        heated_outlet=end + kelvin * course.heated[-1],
        peak=end + kelvin * peak,
        thermal_resistance=response.kelvin_per_watt * peak,
    )
    return Heated(
        power,
        response.nusselt,
        outlet_under_power(stream, inlet, power),
        middle + kelvin * means.bulk,
        middle + kelvin * means.wall,
        end + kelvin * float(course.wall[-1]),
        solid,
    )
