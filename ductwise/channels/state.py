"""A channel before it is solved, its operating point, and its state as rated or as measured."""

from dataclasses import dataclass
from functools import cached_property

from ductwise.base.warnings import Notice
from ductwise.channels.axial.balance import AxialSolution
from ductwise.channels.axial.drop_estimate import FlowEstimator
from ductwise.channels.axial.friction import developed_friction_factor
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.geometry import ChannelDimensions, ChannelGeometry
from ductwise.channels.laminar.marcher import Marcher
from ductwise.channels.laminar.section_numbers import LaminarNumbers
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.requests import ChannelDescription
from ductwise.channels.solid_response import SolidResponse
from ductwise.channels.solid_solver import SolidSolver
from ductwise.fem.duct import WallCondition
from ductwise.fluids.isobar import Isobar
from ductwise.fluids.properties import FluidConstants, FluidState
from ductwise.models import scaling

# In W. A channel that takes up less counts as unheated, and nothing is divided by its heat.
NEGLIGIBLE_HEAT = 1e-100
# From this `friction_share` on, in either direction, Nu says little.
FRICTION_DOMINATES = 0.8


class ChannelModel:
    """One channel, with the finite-element solutions that all of its flows share."""

    def __init__(
        self, request: ChannelDescription, geometry: ChannelGeometry, checks_solid: bool = True
    ) -> None:
        self.checks_solid = checks_solid
        """Whether to estimate the solid's error. A whole plate that follows estimates its own."""
        self.request = request
        self.geometry = geometry
        self.numbers = LaminarNumbers(geometry)
        """The section's laminar numbers without slip."""
        body = geometry.body
        # A wall that is hotter below than above bends the velocity, if the viscosity can vary.
        is_heated_from_below = bool(body and body.cell.box)
        upright_only = is_heated_from_below and not isinstance(request.fluid, FluidConstants)
        self.marcher = Marcher(self.numbers.duct, request.has_uniform_inlet, upright_only)
        self.solid_solver = SolidSolver(geometry, body) if body else None

    def wall_condition(self, asked: WallCondition) -> WallCondition:
        """Return the condition to solve with. Under a heat input, the march in a solid takes H1."""
        return "H1" if self.geometry.body and asked != "T" else asked

    def estimator(self, fluid: ChannelFluid, outlet_pressure: float, power: float) -> FlowEstimator:
        """Return the cheap estimate of this channel, for a pressure in Pa and a heat input in W."""
        dimensions = self.geometry.dimensions
        return FlowEstimator(
            self.request, dimensions, self.numbers.fre, fluid, outlet_pressure, power
        )


@dataclass(frozen=True)
class OperatingPoint:
    """The converged prediction for one flow and one heating."""

    fluid: ChannelFluid
    """The fluid, in the phase in which it was solved."""
    condition: WallCondition
    solution: AxialSolution
    flow: MeanFlow
    """The solution's flow, with the mean properties from their source and not from a table."""
    numbers: LaminarNumbers
    """The section's laminar numbers, with any slip."""
    isobar: Isobar
    solid: SolidResponse | None
    """None unless the solid was solved."""
    is_marched: bool
    """Whether a march has corrected Nu."""
    other_mass_flows: tuple[float, ...]
    """Rough values of other flows that the same pressure drop or pump would allow, in kg/s."""
    notices: tuple[Notice, ...]
    """The warnings about the state of the flow, and about convergence."""

    @property
    def friction_share(self) -> float:
        """A liquid's wall-to-bulk difference by friction, over that by the heat; 0 for a gas."""
        temperatures = self.solution.temperatures
        if self.fluid.is_gas or abs(temperatures.power) < NEGLIGIBLE_HEAT:
            return 0.0
        return temperatures.adiabatic_wall_rise * temperatures.conductance / temperatures.power

    @property
    def mean_nusselt(self) -> float:
        """Nu = Q·Dh/(A·k·(T_wall − T_bulk)), on the heated area A and the mean temperatures.

        A gas's difference is counted from the temperature of an insulated wall. So is a liquid's,
        where friction nearly cancels the difference that cooling makes.
        """
        conductance = self.solution.temperatures.conductance
        if self.friction_share > -FRICTION_DOMINATES:
            conductance /= 1 + self.friction_share
        dimensions = self.flow.dimensions
        conductivity = self.flow.properties.conductivity
        return conductance * dimensions.diameter / (dimensions.heated_area * conductivity)

    @property
    def heat_transfer_coefficient(self) -> float:
        """The mean h = Nu·k/Dh, in W/(m²·K)."""
        return self.mean_nusselt * self.flow.properties.conductivity / self.flow.dimensions.diameter


@dataclass(frozen=True)
class ChannelState:
    """A channel in operation, on which the effects and the correlations are judged.

    In a rating the last four fields come from the prediction, and in a data reduction from the
    measurements.
    """

    model: ChannelModel
    point: OperatingPoint
    """The prediction."""
    flow: MeanFlow
    outlet_temperature: float
    """The bulk temperature at the outlet, in K."""
    heat: float
    """The heat through the wall into the fluid, in W."""
    wall_excess: float
    """The mean wall temperature less the mean bulk temperature, in K."""

    @classmethod
    def predicted(cls, model: ChannelModel, point: OperatingPoint) -> "ChannelState":
        temperatures = point.solution.temperatures
        return cls(
            model=model,
            point=point,
            flow=point.flow,
            outlet_temperature=temperatures.outlet,
            heat=temperatures.power,
            wall_excess=temperatures.wall_mean - temperatures.bulk_mean,
        )

    @property
    def request(self) -> ChannelDescription:
        return self.model.request

    @property
    def geometry(self) -> ChannelGeometry:
        return self.model.geometry

    @property
    def dimensions(self) -> ChannelDimensions:
        return self.model.geometry.dimensions

    @property
    def diameter(self) -> float:
        """Dh, in m."""
        return self.dimensions.diameter

    @property
    def fluid(self) -> ChannelFluid:
        return self.point.fluid

    @property
    def condition(self) -> WallCondition:
        return self.point.condition

    @property
    def has_slip(self) -> bool:
        """Whether the prediction includes slip."""
        return self.point.numbers.knudsen > 0

    @property
    def is_conjugate(self) -> bool:
        """Whether the prediction solves the solid."""
        return self.point.solid is not None

    @property
    def is_heated(self) -> bool:
        """Whether any heat crosses the wall, in either direction."""
        return abs(self.heat) > NEGLIGIBLE_HEAT

    @property
    def heat_flux(self) -> float:
        """The mean flux q″ on the heated, wetted wall, in W/m²."""
        return self.heat / self.dimensions.heated_area

    @property
    def brinkman(self) -> float | None:
        """Br = μū²/(q″·Dh); None in an unheated channel."""
        if not self.is_heated:
            return None
        dissipation = self.flow.properties.viscosity * self.flow.velocity**2
        return dissipation / (self.heat_flux * self.diameter)

    @cached_property
    def developed_fre(self) -> float:
        """f·Re of developed flow in this regime and without slip, as the criteria assume it."""
        if self.flow.is_laminar:
            return self.flow.no_slip_fre
        return developed_friction_factor(self.flow) * self.flow.reynolds

    @cached_property
    def wall_properties(self) -> FluidState | None:
        """The fluid at the mean wall temperature; None if its properties are unknown there."""
        mean = self.flow.properties
        return self.fluid.state_if_known(mean.temperature + self.wall_excess, mean.pressure)

    @cached_property
    def acoustic_length(self) -> float | None:
        """A gas's μ/(ρ·speed of sound) in m; None for a liquid.

        It is taken at the outlet pressure, where the gas is fastest and slips most.
        """
        if not self.fluid.is_gas:
            return None
        gas = self.fluid.state_at(self.flow.properties.temperature, self.flow.outlet_pressure)
        if not gas.speed_of_sound:
            return None
        return scaling.acoustic_length(gas.viscosity, gas.density, gas.speed_of_sound)
