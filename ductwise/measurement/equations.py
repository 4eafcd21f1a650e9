"""The equations that lead from one run's readings to its heat duty, Nu and friction factor.

Temperatures are in K.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from ductwise.channels.axial.drop_estimate import estimate_pressure_drop
from ductwise.channels.axial.momentum import apparent_friction_factor
from ductwise.channels.geometry import SolidBody
from ductwise.channels.iteration.flow_search import find_flows_between
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.solid_response import SolidResponse
from ductwise.measurement.axial_temperatures import (
    fit_power_law,
    line_average,
    line_through_readings,
    mean_difference_at_uniform_h,
    raised_by,
    sensor_resistance,
    solid_thickness,
)
from ductwise.measurement.results import BulkCourse, PowerLaw
from ductwise.measurement.runs import AxialPoint, ReduceRequest, Run

# In K. A smaller temperature difference is round-off, and gives no Nu.
LEAST_DIFFERENCE = 1e-9


@dataclass(frozen=True)
class InputShifts:
    """Small changes to a run's inputs, with the names and the units of `Uncertainties`."""

    inlet_temperature: float = 0.0
    outlet_temperature: float = 0.0
    wall_temperature: float = 0.0
    bulk_temperature: float = 0.0
    sensor_depth: float = 0.0
    relative_flow: float = 0.0
    relative_pressure_drop: float = 0.0
    relative_power: float = 0.0
    relative_size: float = 0.0
    relative_length: float = 0.0
    relative_conductivity: float = 0.0
    relative_specific_heat: float = 0.0


_NO_SHIFTS = InputShifts()


class MeanBulk(NamedTuple):
    """The length average of the bulk temperature, and the course along the channel behind it."""

    temperature: float
    course: BulkCourse
    power_law: PowerLaw | None = None


@dataclass(frozen=True)
class ReducedValues:
    """What the readings of one run give."""

    heat_duty: float
    """The heat through the wall into the fluid, in W."""
    wall_line: list[AxialPoint]
    """The wall's temperature along the channel, extrapolated from any buried sensors."""
    wall_mean: float
    bulk: MeanBulk
    difference: float
    """The wall-to-bulk difference on which `nusselt` rests."""
    linear_difference: float
    """The mean wall temperature less the mean of the inlet and the outlet temperature."""
    conduction_difference: float
    """q″·Dh/k, the difference at which Nu would be 1."""
    friction_factor: float | None
    heat_balance: float | None
    """The heat duty over the measured power."""

    @property
    def nusselt(self) -> float | None:
        return measured_nusselt(self.conduction_difference, self.difference)

    @property
    def linear_nusselt(self) -> float | None:
        return measured_nusselt(self.conduction_difference, self.linear_difference)


def measured_nusselt(conduction_difference: float, difference: float) -> float | None:
    """Return Nu = (q″·Dh/k)/(T_wall − T_bulk); None unless the heat flows from warm to cold."""
    if abs(difference) < LEAST_DIFFERENCE or conduction_difference * difference <= 0:
        return None
    return conduction_difference / difference


def heat_duty(flow: MeanFlow, inlet: float, outlet: float) -> float:
    """Return the heat through the wall, Q = ṁ·cp·(T_out − T_in) − Q_friction, in W."""
    return flow.capacity_rate * (outlet - inlet) - flow.friction_heat


def conduction_difference(flow: MeanFlow, duty: float) -> float:
    """Return q″·Dh/k in K, where q″ is the heat duty over the heated area."""
    dimensions = flow.dimensions
    return duty * dimensions.diameter / (dimensions.heated_area * flow.properties.conductivity)


def conjugate_mean_bulk(flow: MeanFlow, solid: SolidResponse, inlet: float, duty: float) -> float:
    """Return the mean bulk temperature along the course that the conjugate solution has.

        T_bulk = T_in + (s·Q + Q_friction/2)/(ṁ·cp)

    s is that solution's mean rise over its rise at the outlet, and 1/2 for a linear course.
    """
    share = solid.means.bulk / float(solid.stations.bulk[-1])
    return inlet + share * duty / flow.capacity_rate + flow.friction_heat / flow.capacity_rate / 2


def measured_wall_line(request: ReduceRequest, run: Run) -> list[AxialPoint]:
    """Return the wall sensors' temperature along the heated length, as straight lines."""
    wall = run.wall_temperature
    if isinstance(wall, list):
        return line_through_readings(request.along_heated(wall))
    return [AxialPoint(0, wall), AxialPoint(1, wall)]


@dataclass(frozen=True)
class RunEquations:
    """One run, with all else that its reduction needs.

    When an input is shifted, the properties and the shape of the conjugate solution do not follow.
    """

    request: ReduceRequest
    run: Run
    flow: MeanFlow
    """The flow as measured. What was not measured is predicted."""
    body: SolidBody | None
    sensor_depth: float | None
    """In m."""
    solid: SolidResponse | None
    """The predicted conjugate solution."""
    adiabatic_wall_rise: float
    """A gas's wall-to-bulk difference at zero heat flux, which Nu leaves out; 0 for a liquid."""

    @property
    def bulk_follows_wall(self) -> bool:
        """Whether the wall's temperature is known along the channel."""
        return self.request.wall_condition == "T" or isinstance(self.run.wall_temperature, list)

    def evaluate(self, shifts: InputShifts = _NO_SHIFTS) -> ReducedValues:
        """Reduce the run. The difference on which Nu rests is

            T_wall − Q·R_fins − T_bulk − ΔT_adiabatic,

        with the means over the length of the wall's and the bulk's temperature.
        """
        run = self.run
        flow = self._shifted_flow(shifts)
        inlet = run.inlet_temperature + shifts.inlet_temperature
        outlet = run.outlet_temperature + shifts.outlet_temperature
        duty = heat_duty(flow, inlet, outlet)
        wall_line = self._wall_line(flow, duty, shifts)
        wall_mean = line_average(wall_line)
        bulk = self._mean_bulk(flow, inlet, outlet, wall_line, shifts)
        wetted_wall = wall_mean - duty * self._fin_resistance()
        return ReducedValues(
            heat_duty=duty,
            wall_line=wall_line,
            wall_mean=wall_mean,
            bulk=bulk,
            difference=wetted_wall - bulk.temperature - self.adiabatic_wall_rise,
            linear_difference=wall_mean - (inlet + outlet) / 2,
            conduction_difference=conduction_difference(flow, duty),
            friction_factor=self._friction_factor(flow, inlet, outlet),
            heat_balance=duty / (run.power * (1 + shifts.relative_power)) if run.power else None,
        )

    def _wall_line(self, flow: MeanFlow, duty: float, shifts: InputShifts) -> list[AxialPoint]:
        """Return T_wall = T_sensor − Q·R_sensor along the channel."""
        offset = shifts.wall_temperature
        if self.body and self.sensor_depth is not None:
            depth = self.sensor_depth + shifts.sensor_depth
            offset -= duty * sensor_resistance(self.body, flow.dimensions, depth)
        return raised_by(measured_wall_line(self.request, self.run), offset)

    def _mean_bulk(
        self,
        flow: MeanFlow,
        inlet: float,
        outlet: float,
        wall_line: list[AxialPoint],
        shifts: InputShifts,
    ) -> MeanBulk:
        """Return the mean bulk temperature by the best course that the run allows."""
        if self.run.bulk_temperature:
            readings = self.request.along_heated(self.run.bulk_temperature)
            inside = raised_by(readings, shifts.bulk_temperature)
            fit = fit_power_law([AxialPoint(0, inlet), *inside, AxialPoint(1, outlet)])
            # The mean of a·x^b + c from 0 to 1 is c + a/(b + 1).
            return MeanBulk(fit.c + fit.a / (fit.b + 1), "power_law", fit)
        if self.solid:
            duty = heat_duty(flow, inlet, outlet)
            return MeanBulk(conjugate_mean_bulk(flow, self.solid, inlet, duty), "conjugate")
        if self.bulk_follows_wall:
            driving_line = raised_by(wall_line, -self.adiabatic_wall_rise)
            friction_rise = flow.friction_heat / flow.capacity_rate
            difference = mean_difference_at_uniform_h(driving_line, inlet, outlet, friction_rise)
            if difference:
                driving_mean = line_average(wall_line) - self.adiabatic_wall_rise
                return MeanBulk(driving_mean - difference, "wall")
        return MeanBulk((inlet + outlet) / 2, "linear")

    def _fin_resistance(self) -> float:
        """Return how far the wetted wall's mean lies below the extrapolated value, in K/W.

        This is the conjugate solution's resistance from the heated face to the wetted wall, less
        the one-dimensional resistance over the same distance.
        """
        if self.body is None or self.solid is None or self.sensor_depth is None:
            return 0.0
        dimensions = self.flow.dimensions
        thickness = solid_thickness(self.body, dimensions)
        means = self.solid.means
        return means.heated - means.wall - sensor_resistance(self.body, dimensions, thickness)

    def _friction_factor(self, flow: MeanFlow, inlet: float, outlet: float) -> float | None:
        """Return the apparent factor, if a flow and a drop were measured and it is positive."""
        if self.run.pressure_drop is None or self.run.has_only_pressure_drop:
            return None
        factor = apparent_friction_factor(flow, self.request.loss_coefficient, inlet, outlet)
        return factor if factor > 0 else None

    def _shifted_flow(self, shifts: InputShifts) -> MeanFlow:
        """Return the flow with shifted sizes, properties, flow rate and pressure drop.

        Whichever of the last two was not measured follows the others, as the cheap estimate has it.
        """
        run = self.run
        mass_flow = self.flow.mass_flow
        if run.reynolds:
            # At a given Re the mass flow goes with the size.
            mass_flow *= 1 + shifts.relative_size
        drop = None
        if run.pressure_drop:
            drop = run.pressure_drop * (1 + shifts.relative_pressure_drop)
        if drop and run.has_only_pressure_drop:
            [mass_flow] = find_flows_between(
                lambda trial: self._scaled_drop(self._flow_at(trial, shifts)) / drop - 1,
                [mass_flow / 2, 2 * mass_flow],
            )
        flow = self._flow_at(mass_flow * (1 + shifts.relative_flow), shifts)
        total = self._scaled_drop(flow) if drop is None else drop
        return replace(flow, drop=flow.drop._replace(total=total))

    def _flow_at(self, mass_flow: float, shifts: InputShifts) -> MeanFlow:
        """Return the flow at this mass flow, with shifted sizes and properties."""
        nominal = self.flow
        mean = nominal.properties
        properties = replace(
            mean,
            conductivity=mean.conductivity * (1 + shifts.relative_conductivity),
            specific_heat=mean.specific_heat * (1 + shifts.relative_specific_heat),
        )
        dimensions = nominal.dimensions.scaled(1 + shifts.relative_size, 1 + shifts.relative_length)
        growth = dimensions.reynolds(mass_flow, 1) / nominal.dimensions.reynolds(
            nominal.mass_flow, 1
        )
        return replace(
            nominal,
            dimensions=dimensions,
            properties=properties,
            mass_flow=mass_flow,
            reynolds=nominal.reynolds * growth,
        )

    def _scaled_drop(self, shifted: MeanFlow) -> float:
        """Return the run's pressure drop, scaled to a shifted flow by the cheap estimate, in Pa."""
        estimate = estimate_pressure_drop(shifted, self.request)
        return self.flow.drop.total * estimate / estimate_pressure_drop(self.flow, self.request)
