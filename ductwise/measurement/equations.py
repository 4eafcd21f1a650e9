"""The arithmetic from one run's readings to its results, and how uncertainty passes through it."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from ductwise.channels.axial.momentum import apparent_factor, estimated_drop
from ductwise.channels.geometry import Body
from ductwise.channels.laminar.solid_response import SolidResponse
from ductwise.channels.mean_flow import Stream
from ductwise.measurement import axial_temperatures as courses
from ductwise.measurement.results import Course, PowerLaw, RunUncertainty, Uncertainty
from ductwise.measurement.runs import ReduceRequest, Run


@dataclass(frozen=True)
class Figures:
    duty: float
    wall: float
    wall_range: tuple[float, float]
    bulk: float
    difference: float
    linear_difference: float
    nusselt_difference: float
    """Nu times the temperature difference."""
    friction_factor: float | None
    heat_balance: float | None
    course: Course
    power_law: PowerLaw | None


@dataclass(frozen=True)
class Evaluation:
    """Properties and the conjugate solution's shape stay as they are when an input is shifted."""

    request: ReduceRequest
    run: Run
    stream: Stream
    body: Body | None
    depth: float | None
    response: SolidResponse | None
    recovery: float
    """How far the wall of a fast gas lies above its bulk when no heat passes, in K."""

    @property
    def has_friction(self) -> bool:
        return bool(self.run.pressure_drop) and self.run.flows_given() != ["pressure_drop"]

    def figures(self, shifts: Mapping[str, float] | None = None) -> Figures:
        """`shifts` are named as the uncertainties are."""
        run, shift = self.run, defaultdict(float, shifts or {})
        stream = self._shifted_stream(shift)
        passage = stream.passage
        inlet = run.inlet_temperature + shift["inlet_temperature"]
        outlet = run.outlet_temperature + shift["outlet_temperature"]
        duty = stream.capacity_rate * (outlet - inlet) - stream.friction_heat
        friction_rise = stream.friction_heat / stream.capacity_rate

        offset = shift["wall_temperature"]
        if self.body and self.depth is not None:
            depth = self.depth + shift["sensor_depth"]
            offset -= duty * courses.sensor_resistance(self.body, passage, depth)
        line = [(x, temperature + offset) for x, temperature in self._wall_line()]
        wall = courses.length_average(line)
        driving = [(x, temperature - self.recovery) for x, temperature in line]

        course: Course = "linear"
        bulk, fit = (inlet + outlet) / 2, None
        if run.bulk_temperature:
            readings = self.request.along_heated(run.bulk_temperature)
            inside = [(x, t + shift["bulk_temperature"]) for x, t in readings]
            fit = courses.fit_power_law([(0, inlet), *inside, (1, outlet)])
            course, bulk = "power_law", fit.c + fit.a / (fit.b + 1)
        elif self.response:
            share = self.response.means.bulk / float(self.response.stations.bulk[-1])
            course = "conjugate"
            bulk = inlet + share * duty / stream.capacity_rate + friction_rise / 2
        elif self.follows_wall and (
            lag := courses.wall_led_difference(driving, inlet, outlet, friction_rise)
        ):
            course, bulk = "wall", wall - self.recovery - lag

        conductivity = stream.mean.conductivity
        factor = apparent_factor(stream, self.request.loss_coefficient, (inlet, outlet))
        return Figures(
            duty=duty,
            wall=wall,
            wall_range=(min(t for _, t in line), max(t for _, t in line)),
            bulk=bulk,
            difference=wall - duty * self.fin_resistance - bulk - self.recovery,
            linear_difference=wall - (inlet + outlet) / 2,
            nusselt_difference=duty * passage.diameter / (passage.heated_area * conductivity),
            friction_factor=factor if self.has_friction and factor > 0 else None,
            heat_balance=duty / (run.power * (1 + shift["relative_power"])) if run.power else None,
            course=course,
            power_law=fit,
        )

    @property
    def follows_wall(self) -> bool:
        return self.request.wall_condition == "T" or isinstance(self.run.wall_temperature, list)

    @property
    def fin_resistance(self) -> float:
        """Kelvin per watt by which the wetted wall's mean lies below the extrapolated value."""
        if not (self.body and self.response) or self.depth is None:
            return 0.0
        passage, means = self.stream.passage, self.response.means
        thickness = courses.solid_thickness(self.body, passage)
        return means.heated - means.wall - courses.sensor_resistance(self.body, passage, thickness)

    def _wall_line(self) -> courses.Points:
        wall = self.run.wall_temperature
        if isinstance(wall, list):
            return courses.through_readings(self.request.along_heated(wall))
        return [(0, wall), (1, wall)]

    def _shifted_stream(self, shift: Mapping[str, float]) -> Stream:
        run, stream = self.run, self.stream

        def factor(name: str) -> float:
            return 1 + shift[f"relative_{name}"]

        mean = replace(
            stream.mean,
            conductivity=stream.mean.conductivity * factor("conductivity"),
            specific_heat=stream.mean.specific_heat * factor("specific_heat"),
        )
        passage = stream.passage.scaled(factor("size"), factor("length"))

        def flowing(mass_flow: float) -> Stream:
            growth = passage.reynolds(mass_flow, 1) / stream.passage.reynolds(stream.mass_flow, 1)
            reynolds = stream.reynolds * growth
            return replace(
                stream, passage=passage, mean=mean, mass_flow=mass_flow, reynolds=reynolds
            )

        def predicted(shifted: Stream) -> float:
            """An estimate of the pressure drop serves to scale it."""
            inlet = self.request.inlet_velocity == "uniform", self.request.loss_coefficient
            return (
                stream.drop.total * estimated_drop(shifted, *inlet) / estimated_drop(stream, *inlet)
            )

        measured = run.pressure_drop and run.pressure_drop * factor("pressure_drop")
        mass_flow = stream.mass_flow * (factor("size") if run.reynolds else 1)
        if measured and not self.has_friction:
            low, high = mass_flow / 2, 2 * mass_flow
            mass_flow = brentq(lambda m: predicted(flowing(m)) - measured, low, high, xtol=1e-300)
        shifted = flowing(mass_flow * factor("flow"))
        return replace(shifted, drop=stream.drop._replace(total=measured or predicted(shifted)))


def nusselt(figures: Figures, difference: float) -> float | None:
    """None unless heat flows from warm to cold, across more than round-off."""
    if abs(difference) < 1e-9 or figures.nusselt_difference * difference <= 0:
        return None
    return figures.nusselt_difference / difference


# Derivatives are taken over this share of each uncertainty.
STEP = 1e-3


def propagate(
    evaluation: Evaluation, nominal: Figures, given: Mapping[str, float]
) -> RunUncertainty:
    def shifted(name: str, share: float) -> Figures:
        figures = evaluation.figures({name: share * given[name]})
        return figures if figures.course == nominal.course else nominal

    pairs = {name: (shifted(name, STEP), shifted(name, -STEP)) for name in given}

    def changes(read: Callable[[Figures], float]) -> dict[str, float]:
        return {name: (read(up) - read(down)) / (2 * STEP) for name, (up, down) in pairs.items()}

    def of_nusselt(difference: Callable[[Figures], float]) -> Uncertainty | None:
        if (value := nusselt(nominal, difference(nominal))) is None:
            return None
        # By the quotient rule, which stays sound where a step would cross a zero difference.
        top, bottom = changes(lambda f: f.nusselt_difference), changes(difference)
        parts = {name: (top[name] - value * bottom[name]) / difference(nominal) for name in given}
        return _combined(value, parts)

    factor = nominal.friction_factor
    friction = changes(lambda f: f.friction_factor or 0.0)
    balance = changes(lambda f: f.heat_balance or 0.0)
    return RunUncertainty(
        Nu=of_nusselt(lambda f: f.difference),
        Nu_linear=of_nusselt(lambda f: f.linear_difference),
        friction_factor=_combined(factor, friction) if factor else None,
        temperature_difference=math.hypot(*changes(lambda f: f.difference).values()),
        heat_balance=None if nominal.heat_balance is None else math.hypot(*balance.values()),
    )


def _combined(value: float, parts: Mapping[str, float]) -> Uncertainty:
    total = math.hypot(*parts.values())
    shares = {name: (part / total) ** 2 for name, part in parts.items() if abs(part) > 1e-7 * total}
    ranked = dict(sorted(shares.items(), key=lambda item: -item[1]))
    return Uncertainty(absolute=total, relative=total / value, shares=ranked)
