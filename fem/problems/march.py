"""Marches velocity and temperature from the inlet, by the equations of `march_forms.py`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.problems.march_momentum import Condition, Factor, Motion, Temperature, Velocity
from ductwise.fem.problems.stepping import Step, Strides, anderson_fixed_point
from ductwise.fem.problems.transport import Transport

# A step has settled when its fields change by less than this, in the root mean square.
SETTLED = 1e-4
# One that ends above the first of these is replaced by a cautious step, and at the second at once.
ROUGH, HOPELESS = 0.02, 10.0
# Iterations on one factorisation, and factorisations in one step.
TRIES, ATTEMPTS = 8, 4
# A velocity this close to the developed one is taken to have arrived.
ARRIVED = 1e-5


@dataclass(frozen=True)
class VaryingProperties:
    """How viscosity and conductivity follow the temperature."""

    properties: Callable[[Reals], tuple[Reals, Reals]]
    """Both over their reference values, at these rises above the inlet, in K."""
    heat: float
    """Under T the wall's rise, and else the heat per length over k; in K."""
    friction: float
    """μū²/k, in K."""


@dataclass(frozen=True)
class MarchSetup:
    """What is to be marched."""

    uniform_inlet: bool
    conditions: tuple[Condition, ...] = ()
    prandtl: float = 1.0
    friction_heat: bool = False
    variation: VaryingProperties | None = None
    """This and `friction_heat` go with one condition only."""
    lead: float = 0.0
    """The x⁺ over which a uniform velocity develops before the heating, and the march, begin."""


class Station(NamedTuple):
    """Local values are on the viscosity and conductivity at the local bulk temperature."""

    x: float
    excess: float
    """The pressure drop beyond that of developed flow at the bulk viscosity, over ρū²."""
    viscosity: float
    """At the bulk temperature, over the reference."""
    peak_velocity: float
    """Over that of developed flow."""
    arrived: bool
    """Whether the velocity has stopped changing."""
    nusselt: tuple[float, ...]
    """For each condition."""
    units: float
    """Under T, the integral of Nu over x⁺ from the inlet, on the reference conductivity."""
    conductivity: float
    """As `viscosity`."""
    hot_spot: float
    """Under H2, the hottest point's difference from the bulk over the wall's mean difference."""
    friction_rise: float
    """By how much friction lifts a wall that passes no heat above the bulk, over μū²/k."""
    unsettled: float
    """The last change in this step's iteration."""


class March:
    def __init__(self, grid: Transport, duct: Duct, course: MarchSetup) -> None:
        self.grid, self._duct, self.course = grid, duct, course
        self.perimeter = duct.heated_perimeter / duct.hydraulic_diameter
        self.jump = duct.jump_length / duct.hydraulic_diameter
        self.velocity = Velocity(grid, duct)
        fields = [(condition, False) for condition in course.conditions]
        fields += [(course.conditions[0], True)] if course.friction_heat else []
        self._heats = [Temperature(grid, duct, c, course.prandtl, f) for c, f in fields]
        self._norm = np.sqrt(abs(grid.uniform) / grid.area)

    def stations(self, start: float, per_decade: float) -> Iterator[Station]:
        """Without end. The positions grow by a fixed factor, except where Nu under T plunges."""
        velocity, course = self.velocity, self.course
        positions: list[float] = []
        excesses = [0.0]
        top = float(velocity.developed.values.max())
        moving = course.uniform_inlet or course.variation is not None
        strides = Strides(start, per_decade)
        while True:
            step = Step.to(strides.x, positions)
            motion, excess, unsettled = velocity.developed, excesses[-1], 0.0
            fields = [heat.begin(step) for heat in self._heats]
            if not positions and course.uniform_inlet and course.lead:
                motion = self._after_lead(per_decade)
            elif not positions and course.uniform_inlet:
                motion, drop = velocity.thin_layer(step.x)
                excess = drop - velocity.developed_gradient * step.x
            if positions and moving:
                motion, fields, unsettled = self._step(velocity.begin(step), fields)
            if not (positions and course.variation):
                fields = self._heated(motion, fields, 1 if positions else 4)
            viscosity, conductivity = self._at_bulk()
            if positions and moving:
                surplus = velocity.gradient - viscosity * velocity.developed_gradient
                excess = step.integral(surplus, excesses)
            velocity.accept(motion.field)
            for heat, field in zip(self._heats, fields, strict=True):
                heat.accept(field)
            positions.append(step.x)
            excesses.append(excess)
            if not course.variation:
                moving = moving and abs(motion.values - velocity.developed.values).max() > ARRIVED
            yield Station(
                step.x,
                excess,
                viscosity,
                float(motion.values.max()) / top,
                not moving,
                tuple(self._conductance(h) / conductivity / self.perimeter for h in self._main),
                self._units(),
                conductivity,
                self._hot_spot(),
                self._friction_rise() * conductivity / viscosity,
                unsettled,
            )
            strides.advance([self._conductance(heat) for heat in self._main if heat.decays])

    def _after_lead(self, per_decade: float) -> Motion:
        lead = self.course.lead
        steps = math.ceil(per_decade * (3 + max(math.log10(lead / 0.05), 0)))
        march = March(self.grid, self._duct, MarchSetup(uniform_inlet=True))
        for _ in islice(march.stations(lead / 10 ** (steps / per_decade), per_decade), steps + 1):
            pass
        return march.velocity.steady(march.velocity.past[-1])

    @property
    def _main(self) -> list[Temperature]:
        return self._heats[: len(self.course.conditions)]

    def _factorise(self, motion: Motion, conductivity: Reals | float) -> None:
        known: dict[tuple[bool, float], Factor] = {}
        for heat in self._heats:
            heat.factorise(motion, conductivity, known)

    def _heated(self, motion: Motion, fields: list[Reals], passes: int) -> list[Reals]:
        """The temperatures under a known velocity, where properties do not vary."""
        self._factorise(motion, 1.0)
        for k, heat in enumerate(self._heats):
            for _ in range(2 * passes if heat.decays else 1):
                fields[k] = heat.improved(fields[k], motion, 1.0, 1.0)
        return fields

    def _step(self, guess: Reals, fields: list[Reals]) -> tuple[Motion, list[Reals], float]:
        """If the prediction leads nowhere, a cautious step gives another, or else the result."""
        if (found := self._coupled(guess, fields))[2] < ROUGH:
            return found
        heats = self._heats if self.course.variation else []
        viscosity, conductivity = self._properties(np.array([heat.past[-1] for heat in heats]))
        motion = self.velocity.cautious(viscosity)
        gradient = self.velocity.gradient

        def heated() -> list[Reals]:
            if not heats:
                return fields
            for heat in heats:
                heat.restore()
            self._factorise(motion, conductivity)
            return [heat.improved(heat.past[-1], motion, viscosity, conductivity) for heat in heats]

        if (found := self._coupled(motion.field, heated()))[2] < ROUGH:
            return found
        self.velocity.gradient = gradient
        return motion, heated(), ROUGH

    def _coupled(self, guess: Reals, fields: list[Reals]) -> tuple[Motion, list[Reals], float]:
        """The velocity, and with it the temperatures if the viscosity follows them."""
        velocity, heats = self.velocity, self._heats if self.course.variation else []
        state = np.array([guess, *fields[: len(heats)]])
        spans = [1.0, *(max(abs(heat.wall - heat.bulk), 1e-9) for heat in heats)]
        scale = self._norm / np.array(spans)[:, None]
        motion = velocity.motion(guess)

        def improve(state: Reals) -> Reals:
            nonlocal motion
            if not np.array_equal(state[0], motion.field):
                motion = velocity.motion(state[0])
            viscosity, conductivity = self._properties(state[1:])
            field = velocity.improved(motion, viscosity)
            if not heats:
                return field[None]
            motion = velocity.motion(field)
            pairs = zip(heats, state[1:], strict=True)
            return np.array(
                [field, *(h.improved(old, motion, viscosity, conductivity) for h, old in pairs)]
            )

        for _ in range(ATTEMPTS):
            viscosity, conductivity = self._properties(state[1:])
            velocity.factorise(motion, viscosity)
            if heats:
                self._factorise(motion, conductivity)
            state, change = anderson_fixed_point(improve, state, scale, SETTLED, TRIES, HOPELESS)
            if not change < HOPELESS:
                break
            motion = motion if heats else velocity.motion(state[0])
            if change <= SETTLED:
                break
        return motion, list(state[1:]) if heats else fields, change

    def _rise(self, values: list[Reals]) -> Reals:
        """In K. A layer that the mesh does not resolve yet overshoots, which is cut off.

        A field is for a unit of heat into the sector, which takes only its share.
        """
        variation, heat = self.course.variation, self._heats[0]
        assert variation
        share = (
            np.clip(1 - math.exp(heat.log_amplitude()) * values[0], 0, 1)
            if heat.decays
            else self._duct.share * values[0]
        )
        rise = variation.heat * np.maximum(share, 0)
        return rise + variation.friction * np.maximum(values[1], 0) if values[1:] else rise

    def _properties(self, fields: Reals) -> tuple[Reals | float, Reals | float]:
        if not self.course.variation:
            return 1.0, 1.0
        return self.course.variation.properties(self._rise([self.grid.values(f) for f in fields]))

    def _at_bulk(self) -> tuple[float, float]:
        if not self.course.variation:
            return 1.0, 1.0
        rise = self._rise([np.array([heat.bulk]) for heat in self._heats])
        viscosity, conductivity = self.course.variation.properties(rise)
        return float(viscosity[0]), float(conductivity[0])

    @staticmethod
    def _conductance(heat: Temperature) -> float:
        return heat.heat / (heat.wall - heat.bulk)

    def _units(self) -> float:
        decayed = sum(heat.log_bulk[-1] for heat in self._heats)
        return -decayed * self.course.prandtl * self.grid.area / self.perimeter

    def _hot_spot(self) -> float:
        if self.course.conditions != ("H2",):
            return 1.0
        heat = self._heats[0]
        peak = self.grid.wall_peak(heat.facets, heat.past[-1])
        return max((peak - heat.bulk) / (heat.wall - heat.bulk), 1.0)

    def _friction_rise(self) -> float:
        if not self.course.friction_heat:
            return 0.0
        heat, friction = self._heats
        return friction.wall - friction.bulk - friction.heat / self._conductance(heat)
