"""How each number of fully developed flow changes when the section is deformed.

Under a motion V of the mesh the relative change of a number is

    ∫ f·div V  +  Σ ∫ ρ·(∇a·∇b·div V − ∇a·(DV + DVᵀ)·∇b)  +  ∮ g·(the wall's stretching).

f, ρ and g are products of the fields and their adjoints, so no field has to be differentiated.
Unlike formulas in wall gradients, these volume integrals converge at re-entrant corners.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems.developed import Fields
from ductwise.fem.problems.heat_flux import solve_h1, solve_h2, thermal_walls
from ductwise.fem.problems.velocity import FlowSolution

# The adjoint of the T mode is singular at the eigenvalue, so it is solved this fraction below it.
BELOW_EIGENVALUE = 1e-6
ADJOINT_STEPS = 3

Product = tuple[float, tuple[Reals, ...]]
"""A constant times some fields."""


@dataclass
class Variation:
    """The terms of the formula above, each a sum of products."""

    volume: list[Product] = field(default_factory=list)
    gradients: list[tuple[Product, Reals, Reals]] = field(default_factory=list)
    walls: list[Product] = field(default_factory=list)
    heated_walls: list[Product] = field(default_factory=list)


class Variations:
    """Builds the variation of each number from one solution."""

    def __init__(self, duct: Duct, space: Space, flow: FlowSolution) -> None:
        self.duct, self.space, self.flow = duct, space, flow

    def of_all(
        self, fields: Fields, nusselt_t: float, brinkman: float, peclet: float | None
    ) -> list[Variation]:
        """fRe, Nu_H1, Nu_H2, Nu_T, the area and the perimeter."""
        duct, space, flow = self.duct, self.space, self.flow
        h1, h2 = fields.h1, fields.h2
        if brinkman:
            operator = Operator(space, Skeleton(space))
            h1 = solve_h1(duct, space, flow, operator.inverse(thermal_walls(duct, space)), 0).field
            h2 = solve_h2(duct, operator, flow, space.facets_on(duct.heated), 0, 1e-9).field
        return [
            self._friction(),
            self._heat_input(fields.h1, h1, brinkman, uniform_flux=False),
            self._heat_input(fields.h2, h2, brinkman, uniform_flux=True),
            self._wall_temperature(fields.t, nusselt_t, peclet),
            Variation(volume=[(1 / duct.area, ())]),
            Variation(walls=[(1 / duct.perimeter, ())]),
        ]

    def _friction(self) -> Variation:
        """fRe = Dh²/(2·w̄), which is stationary in the velocity."""
        flow, change = self.flow, Variation()
        u = flow.velocity
        self._add_powers(change, diameter=2, area=1)
        change.volume.append((-2 / flow.area, (u,)))
        self._add_diffusion(change, flow.mean / flow.area, u, u, thermal=False)
        return change

    def _heat_input(
        self, theta: Reals, adjoint: Reals, brinkman: float, uniform_flux: bool
    ) -> Variation:
        """Nu = Dh/(P_h·difference); the adjoint is the temperature without dissipation."""
        duct, space, flow, change = self.duct, self.space, self.flow, Variation()
        u, heated = flow.velocity, duct.heated_perimeter
        strength = brinkman * duct.hydraulic_diameter / heated
        friction = strength * space.dissipation(u) if brinkman else np.zeros(1)
        carried = theta + (1 + float(friction.sum())) * adjoint
        difference = dot(theta, flow.bulk_load)
        if uniform_flux:
            wall_mean = space.wall_load(space.facets_on(duct.heated)) / heated
            jump = duct.jump_length / heated
            difference += jump - dot(theta, wall_mean)
        weight = -1 / difference
        if uniform_flux:
            both = theta + adjoint
            change.heated_walls.append((-weight / heated, (both,)))
            self._add_powers(change, weight * jump, heated=weight * (dot(both, wall_mean) - jump))
        self._add_powers(change, 1, area=-weight * dot(carried, flow.bulk_load), heated=-1)
        change.volume.append((weight / flow.area, (u, carried)))
        self._add_diffusion(change, -weight, theta, adjoint, thermal=True, robin=not uniform_flux)
        by_velocity = weight / flow.area * space.apply_mass(space.weights, carried)
        if brinkman:
            below_bulk = dot(adjoint, flow.bulk_load) * space.one - adjoint
            reach = space.values(below_bulk)
            heat = weight * float(np.vdot(friction, reach))
            self._add_powers(change, heat, heated=-heat)
            change.gradients.append(((weight * strength, (below_bulk,)), u, u))
            by_velocity += 2 * weight * strength * space.apply_stiffness(u, reach)
        self._add_velocity(change, by_velocity)
        return change

    def _wall_temperature(self, mode: Reals, nusselt: float, peclet: float | None) -> Variation:
        """Nu = μ·A·Dh/P_h·(1 + k·μ·∫φ/∫uφ), where −∇²φ = (μ·u + k·μ²)·φ and k = (Dh/Pe)²."""
        duct, space, flow, change = self.duct, self.space, self.flow, Variation()
        u, diameter = flow.velocity, duct.hydraulic_diameter
        k = (diameter / peclet) ** 2 if peclet else 0.0
        mean, bulk = dot(mode, flow.uniform_load), flow.area * dot(mode, flow.bulk_load)
        total = nusselt * duct.heated_perimeter / (flow.area * diameter)
        rate = 2 * total / (1 + math.sqrt(1 + 4 * k * total * mean / bulk))
        conducted = 1 - rate / total
        by_rate = space.apply_mass(flow.weights + 2 * k * rate * space.weights, mode)
        adjoint = (1 + conducted) / (rate * dot(mode, by_rate)) * mode
        if peclet:
            load = conducted * (flow.uniform_load / mean - flow.area / bulk * flow.bulk_load)
            shape = self._beside_mode(mode, rate * (flow.weights + k * rate * space.weights), load)
            adjoint += dot(shape, by_rate) / dot(mode, by_rate) * mode - shape
        by_velocity = -rate * space.apply_mass(space.weights * space.values(mode), adjoint)
        self._add_powers(change, 1, area=1, heated=-1)
        self._add_diffusion(change, 1, mode, adjoint, thermal=True)
        change.volume.append((-rate, (u, mode, adjoint)))
        if peclet:
            plain = space.apply_mass(space.weights, mode)
            self._add_powers(change, 2 * (conducted - k * rate**2 * dot(adjoint, plain)))
            change.volume += [
                (-k * rate**2, (mode, adjoint)),
                (conducted / mean, (mode,)),
                (-conducted / bulk, (u, mode)),
            ]
            by_velocity -= conducted / bulk * plain
        self._add_velocity(change, by_velocity)
        return change

    def _beside_mode(self, mode: Reals, weights: Reals, load: Reals) -> Reals:
        """y with −∇²y − ρ·y = load, where the mode solves this without a load."""
        space = self.space
        shifted = Operator(space, Skeleton(space), (BELOW_EIGENVALUE - 1) * weights)
        inverse = shifted.inverse(thermal_walls(self.duct, space))
        along = space.apply_mass(weights, mode)
        answer = np.zeros_like(mode)
        for _ in range(ADJOINT_STEPS):
            answer = inverse(load + BELOW_EIGENVALUE * space.apply_mass(weights, answer))
            answer -= dot(answer, along) / dot(mode, along) * mode
        return answer

    def _add_powers(
        self, change: Variation, diameter: float, area: float = 0, heated: float = 0
    ) -> None:
        """For a factor Dh^diameter·A^area·P_h^heated."""
        duct = self.duct
        change.volume.append(((area + diameter) / duct.area, ()))
        change.walls.append((-diameter / duct.perimeter, ()))
        change.heated_walls.append((heated / duct.heated_perimeter, ()))

    def _add_diffusion(
        self,
        change: Variation,
        weight: float,
        a: Reals,
        b: Reals,
        thermal: bool,
        robin: bool = True,
    ) -> None:
        """For weight·(∫∇a·∇b + ∮a·b/ℓ), where the slip or jump length ℓ is a fraction of Dh."""
        duct, space = self.duct, self.space
        change.gradients.append(((weight, ()), a, b))
        if robin and (length := duct.jump_length if thermal else duct.slip_length):
            (change.heated_walls if thermal else change.walls).append((weight / length, (a, b)))
            on_walls = space.reference.facet_values.T
            lengths = space.wall_weights(space.facets_on(duct.heated if thermal else duct.wetted))
            integral = float(np.vdot(lengths * (a @ on_walls), b @ on_walls))
            self._add_powers(change, -weight / length * integral)

    def _add_velocity(self, change: Variation, by_velocity: Reals) -> None:
        """For a number that also changes by `by_velocity`·δu."""
        flow = self.flow
        u, adjoint = flow.velocity, flow.adjoint(by_velocity)
        share = dot(u, by_velocity) / flow.area
        change.volume += [(1 / flow.mean, (adjoint,)), (share, ()), (-share, (u,))]
        self._add_diffusion(change, -1, u, adjoint, thermal=False)
