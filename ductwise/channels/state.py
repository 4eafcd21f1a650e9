"""A channel at work, whether rated or measured."""

from dataclasses import dataclass
from functools import cached_property

from ductwise.channels.laminar.section_numbers import WallCondition
from ductwise.channels.fluid import Medium
from ductwise.channels.operating_point import OperatingPoint
from ductwise.channels.geometry import Layout
from ductwise.channels.requests import BuiltChannel
from ductwise.channels.iteration.coupling import Rig
from ductwise.channels.mean_flow import Stream
from ductwise.fluids.properties import FluidState
from ductwise.models import scaling


@dataclass(frozen=True)
class Situation:
    request: BuiltChannel
    rig: Rig
    medium: Medium
    point: OperatingPoint
    """The prediction."""
    condition: WallCondition
    stream: Stream
    outlet_temperature: float
    heat: float
    """Through the wall into the fluid, in W."""
    wall_excess: float
    """Mean wall temperature less mean bulk temperature."""

    @classmethod
    def rated(
        cls,
        request: BuiltChannel,
        rig: Rig,
        medium: Medium,
        point: OperatingPoint,
        condition: WallCondition,
    ) -> "Situation":
        found = point.profile.temperatures
        excess = found.wall_mean - found.bulk_mean
        return cls(
            request, rig, medium, point, condition, point.stream, found.outlet, found.power, excess
        )

    @property
    def layout(self) -> Layout:
        return self.rig.layout

    @property
    def slips(self) -> bool:
        """Whether the prediction has slip."""
        return bool(self.point.numbers.knudsen)

    @property
    def conjugate(self) -> bool:
        """Whether the prediction solves the solid."""
        return self.point.solid is not None

    @property
    def diameter(self) -> float:
        return self.layout.passage.diameter

    @property
    def heat_flux(self) -> float:
        return self.heat / self.layout.passage.heated_area

    @property
    def brinkman(self) -> float | None:
        friction = self.stream.mean.viscosity * self.stream.velocity**2
        return friction / (self.heat_flux * self.diameter) if self.heated else None

    @property
    def heated(self) -> bool:
        return abs(self.heat) > 1e-100

    @cached_property
    def friction_number(self) -> float:
        """f·Re of developed flow without slip, as the criteria assume."""
        stream = self.stream
        if stream.laminar:
            return stream.no_slip_friction
        return stream.friction_factor * stream.reynolds

    @cached_property
    def thinnest(self) -> FluidState:
        """At the outlet pressure, where a gas is fastest and slips most."""
        return self.medium.at(self.stream.mean.temperature, self.stream.outlet_pressure)

    @cached_property
    def wall(self) -> FluidState | None:
        mean = self.stream.mean
        return self.medium.nearest(mean.temperature + self.wall_excess, mean.pressure)

    @property
    def acoustic_length(self) -> float | None:
        gas = self.thinnest
        if not (self.medium.is_gas and gas.speed_of_sound):
            return None
        return scaling.acoustic_length(gas.viscosity, gas.density, gas.speed_of_sound)
