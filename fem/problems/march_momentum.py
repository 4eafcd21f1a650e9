"""The velocity and the temperatures of a march: each keeps its last stations, and takes one step.

A step factorises its matrix once, at the predicted state. What the state then changes of the
coefficients goes to the right side, so an iteration costs only a substitution.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.problems.stepping import DEPTH, Step
from ductwise.fem.problems.transport import Coefficients, Solve, Transport

Condition = Literal["T", "H1", "H2"]
# The layer 1 − exp(−y/δ) is closest to Blasius's at δ² = 2.25·x.
BLASIUS_LAYER = 2.25
# The cross flow of a boundary layer passes about 0.2 nodes in a step, and needs no upwinding.
COURANT = 0.5
# A decay that is this slow against the step can stay on the right side, which saves a factor.
SLOW_DECAY = 0.1


class Motion(NamedTuple):
    """A velocity field, with what follows from it at the quadrature points."""

    field: Reals
    values: Reals
    speed: Reals
    """What carries momentum and heat along: the values, kept clear of zero in a stagnant corner."""
    growth: Reals | float
    """∂u/∂x"""
    drift: Reals | float


class Factor(NamedTuple):
    coefficients: Coefficients
    solve: Solve
    uptake: Reals
    """Its product with a field is the heat that the field takes from the walls."""


class Velocity:
    def __init__(self, grid: Transport, duct: Duct) -> None:
        self.grid = grid
        self._wall = grid.wall(grid.space.facets_on(duct.wetted), duct.slip_length)
        self.developed, self.developed_gradient = self._driven(0.0)
        self.gradient = self.developed_gradient
        self.past: list[Reals] = []

    def _driven(self, storage: float) -> tuple[Motion, float]:
        grid = self.grid
        field = grid.solver(grid.matrix(Coefficients(storage, 1.0, 0.0)), self._wall)(grid.uniform)
        gradient = grid.area / float(grid.uniform @ field)
        return self.steady(gradient * field), gradient

    def steady(self, field: Reals) -> Motion:
        values = self.grid.values(field)
        return Motion(field, values, abs(values), 0.0, 0.0)

    def thin_layer(self, x: float) -> tuple[Motion, float]:
        """Just behind a uniform inlet, and the pressure drop up to there by Bernoulli's law."""
        motion, gradient = self._driven(1 / (BLASIUS_LAYER * x))
        core = gradient * BLASIUS_LAYER * x
        self.gradient = core * (core - 1) / (2 * x)
        return motion, (core**2 - 1) / 2

    def begin(self, step: Step) -> Reals:
        self._first_order_rate = 1 / step.length
        self._rate, self._behind = step.rate, self.grid.values(step.behind(self.past))
        return np.asarray(step.predicted(self.past))

    def motion(self, field: Reals) -> Motion:
        values = self.grid.values(field)
        growth = self._rate * values - self._behind
        # Below this the step's momentum would fall as the velocity rises, and have two solutions.
        speed = np.maximum(abs(values), abs(self._behind) / (2 * self._rate))
        return Motion(field, values, speed, growth, self.grid.cross_flow(growth))

    def factorise(self, motion: Motion, viscosity: Reals | float) -> None:
        grid, carried = self.grid, self._rate * motion.speed
        self._frozen = Coefficients(
            np.maximum(carried + motion.growth, carried / 2), viscosity, motion.drift
        )
        self._solve = grid.solver(
            grid.matrix(self._frozen, grid.upwinding(self._frozen, COURANT, is_held=True)),
            self._wall,
        )
        self._response = self._solve(grid.uniform)

    def improved(self, motion: Motion, viscosity: Reals | float) -> Reals:
        grid = self.grid
        lagging = self._frozen.less(Coefficients(0.0, viscosity, motion.drift))
        field = self._solve(grid.apply(lagging, motion.field, -motion.speed * motion.growth))
        self.gradient = float((grid.area - grid.uniform @ field) / (grid.uniform @ self._response))
        return field + self.gradient * self._response

    def cautious(self, viscosity: Reals | float) -> Motion:
        """A linear step of first order without cross flow, which is crude but cannot fail."""
        grid, last = self.grid, self.steady(self.past[-1])
        storage = self._first_order_rate * last.speed
        solve = grid.solver(grid.matrix(Coefficients(storage, viscosity, 0.0)), self._wall)
        field, response = solve(grid.load(storage * last.speed)), solve(grid.uniform)
        self.gradient = float((grid.area - grid.uniform @ field) / (grid.uniform @ response))
        return self.steady(field + self.gradient * response)

    def accept(self, field: Reals) -> None:
        self.past = [*self.past[1 - DEPTH :], field]


class Temperature:
    """Under H1 and H2, the rise by a unit of heat per length; or by friction's heat alone.

    Under T, heat's field is the difference from the wall over that of the bulk. That keeps its
    shape however far the difference has decayed; the rate of decay is an unknown of the step.
    """

    def __init__(
        self, grid: Transport, duct: Duct, condition: Condition, prandtl: float, by_friction: bool
    ) -> None:
        self.grid, self.condition, self.prandtl = grid, condition, prandtl
        self.by_friction, self.decays = by_friction, condition == "T" and not by_friction
        self.facets = grid.space.facets_on(duct.heated)
        self._wall = None if condition == "H2" else grid.wall(self.facets, duct.jump_length)
        self._wall_mean = grid.wall_mean(self.facets)
        self._jump = duct.jump_length / duct.heated_perimeter
        self.past = [grid.one * self.decays]
        self.decay, self.log_bulk = 0.0, [0.0]
        self.wall = self.bulk = self.heat = 0.0

    def begin(self, step: Step) -> Reals:
        self._step, self._behind = step, self.grid.values(step.behind(self.past))
        self._last_decay = self.decay
        return np.asarray(step.predicted(self.past))

    def restore(self) -> None:
        """Forget an iteration that went astray."""
        self.decay = self._last_decay

    def _coefficients(self, motion: Motion, conductivity: Reals | float) -> Coefficients:
        storage = self.prandtl * (self._step.rate - self._shift) * motion.speed
        return Coefficients(storage, conductivity, self.prandtl * motion.drift)

    def factorise(
        self, motion: Motion, conductivity: Reals | float, known: dict[tuple[bool, float], Factor]
    ) -> None:
        """`known` holds this step's factors, which fields of the same matrix share."""
        grid = self.grid
        self._shift = self.decay if self.decay > SLOW_DECAY * self._step.rate else 0.0
        if (key := (self._wall is None, self._shift)) not in known:
            frozen = self._coefficients(motion, conductivity)
            entries = grid.matrix(frozen, grid.upwinding(frozen, COURANT, self._wall is not None))
            uptake = grid.sparse(entries).T @ grid.one
            known[key] = Factor(frozen, grid.solver(entries, self._wall), uptake)
        self._frozen, self._solve, self._uptake = known[key]
        if self.condition == "H1":
            self._lifted = grid.one - self._solve(grid.load(self._frozen.storage))

    def improved(
        self, field: Reals, motion: Motion, viscosity: Reals | float, conductivity: Reals | float
    ) -> Reals:
        grid, speed = self.grid, motion.speed
        density = self.prandtl * speed * self._behind
        if self.by_friction:
            density = density + viscosity * grid.shear_squared(motion.field)
        lagging = self._frozen.less(self._coefficients(motion, conductivity))
        load = grid.apply(lagging, field, density)
        bulk = grid.load(motion.values) / grid.area
        self.heat = float(not self.by_friction)
        if self.condition == "H2":
            field = self._solve(load + self.heat * self._wall_mean)
            self.wall = float(self._wall_mean @ field) + self.heat * self._jump
        elif self.condition == "H1":
            field = self._solve(load)
            missing = self.heat + grid.one @ load - self._uptake @ field
            self.wall = float(missing / (self._uptake @ self._lifted))
            field = field + self.wall * self._lifted
        elif self.by_friction:
            field = self._solve(load)
            self.heat = float(self._uptake @ field - grid.one @ load)
        else:
            decaying = grid.load(self.prandtl * speed * grid.values(field))
            field, response = self._solve(load), self._solve(decaying)
            change = float((1 - bulk @ field) / (bulk @ response))
            field, self.decay = field + change * response, self._shift + change
            self.heat = float(self._uptake @ field - grid.one @ (load + change * decaying))
        self.bulk = float(bulk @ field)
        return field

    def log_amplitude(self) -> float:
        """Under T, of the share of the inlet's difference from the wall that the bulk has left."""
        if len(self.log_bulk) == 1:
            # One step from the inlet is exact in the bulk temperature, and not in its logarithm.
            return math.log1p(-min(self.decay * self._step.x, 0.99))
        return min(self._step.integral(-self.decay, self.log_bulk), 0)

    def accept(self, field: Reals) -> None:
        if self.decays:
            self.log_bulk.append(self.log_amplitude())
        self.past = [*self.past[1 - DEPTH :], field]
