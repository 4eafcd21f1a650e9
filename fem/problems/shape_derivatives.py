"""The shape derivatives: how each number of fully developed flow changes as the section deforms.

Under a motion V of the mesh, the relative change of a number is

    ∫ f·div V  +  Σ ∫ ρ·(∇a·∇b·div V − ∇a·(DV + DVᵀ)·∇b)  +  ∮ g·(the wall's stretching)

f, ρ and g are products of the fields and their adjoints, so no field has to be differentiated.
Unlike formulas in wall gradients, these volume integrals converge at re-entrant corners.
This module lists the terms, and `wall_forces.py` evaluates them.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems.developed import DevelopedFields
from ductwise.fem.problems.heat_flux import solve_h1, solve_h2, thermal_walls
from ductwise.fem.problems.velocity import FlowSolution

# The adjoint of the T mode is singular at the eigenvalue, so it is solved this fraction below it,
BELOW_EIGENVALUE = 1e-6
# and corrected in this many steps.
ADJOINT_STEPS = 3
# The relative round-off that the adjoint of H2 may keep.
ADJOINT_TOLERANCE = 1e-9


class FieldProduct(NamedTuple):
    """A constant times the pointwise product of any number of fields."""

    constant: float
    fields: tuple[Reals, ...] = ()


class GradientTerm(NamedTuple):
    """One term of the sum in the module's formula, which stems from an integral ∫ ρ·∇a·∇b."""

    rho: FieldProduct
    a: Reals
    b: Reals


@dataclass
class ShapeDerivative:
    """The terms of one number's relative change, as in the module's formula."""

    volume: list[FieldProduct] = field(default_factory=list)
    """The products that add up to f."""
    gradients: list[GradientTerm] = field(default_factory=list)
    walls: list[FieldProduct] = field(default_factory=list)
    """The products that add up to g on all walls."""
    heated_walls: list[FieldProduct] = field(default_factory=list)
    """The products that g has besides, on the heated walls."""


class ShapeDerivativeBuilder:
    """Builds the shape derivative of each number from one solution."""

    def __init__(self, duct: Duct, space: Space, flow: FlowSolution) -> None:
        self.duct = duct
        self.space = space
        self.flow = flow

    def derivatives(
        self, fields: DevelopedFields, nusselt_t: float, brinkman: float, peclet: float | None
    ) -> list[ShapeDerivative]:
        """Return the derivatives of fRe, Nu_H1, Nu_H2, Nu_T, the area and the perimeter."""
        duct = self.duct
        h1_adjoint, h2_adjoint = self._without_dissipation() if brinkman else (fields.h1, fields.h2)
        return [
            self._friction(),
            self._heat_flux(fields.h1, h1_adjoint, brinkman, is_h2=False),
            self._heat_flux(fields.h2, h2_adjoint, brinkman, is_h2=True),
            self._wall_temperature(fields.t, nusselt_t, peclet),
            ShapeDerivative(volume=[FieldProduct(1 / duct.area)]),
            ShapeDerivative(walls=[FieldProduct(1 / duct.perimeter)]),
        ]

    def _without_dissipation(self) -> tuple[Reals, Reals]:
        """Return the temperatures of H1 and H2 at Br = 0."""
        duct, space, flow = self.duct, self.space, self.flow
        laplacian = Operator(space, Skeleton(space))
        walls = thermal_walls(duct, space)
        h1 = solve_h1(duct, space, flow, laplacian.inverse(walls), brinkman=0)
        h2 = solve_h2(duct, laplacian, flow, walls.facets, brinkman=0, tolerance=ADJOINT_TOLERANCE)
        return h1.field, h2.field

    def _friction(self) -> ShapeDerivative:
        """Differentiate fRe = Dh²/(2·w̄), which is stationary in the velocity."""
        flow, u = self.flow, self.flow.velocity
        change = ShapeDerivative()
        self._add_powers(change, diameter=2, area=1)
        change.volume.append(FieldProduct(-2 / flow.area, (u,)))
        self._add_diffusion(change, flow.mean / flow.area, u, u)
        self._add_wall_term(change, flow.mean / flow.area, u, u, is_thermal=False)
        return change

    def _heat_flux(
        self, theta: Reals, adjoint: Reals, brinkman: float, is_h2: bool
    ) -> ShapeDerivative:
        """Differentiate Nu = Dh/(P_h·Δ) under H1 or H2, as `heat_flux.py` defines it.

        The adjoint of the wall-to-bulk difference Δ is the temperature without dissipation.
        """
        duct, space, flow = self.duct, self.space, self.flow
        u, heated = flow.velocity, duct.heated_perimeter
        change = ShapeDerivative()
        source_scale = brinkman * duct.hydraulic_diameter / heated
        source = source_scale * space.dissipation(u) if brinkman else np.zeros(1)
        # The velocity multiplies θ in the bulk value, and the adjoint in the equation's right side.
        convected = theta + (1 + float(source.sum())) * adjoint
        difference = dot(theta, flow.bulk_load)
        # The weight turns a change of Δ into a relative change of Nu.
        if is_h2:
            wall_mean = space.wall_load(space.facets_on(duct.heated)) / heated
            jump = duct.jump_length / heated
            weight = -1 / (difference + (jump - dot(theta, wall_mean)))
            both = theta + adjoint
            change.heated_walls.append(FieldProduct(-weight / heated, (both,)))
            heated_power = weight * (dot(both, wall_mean) - jump)
            self._add_powers(change, diameter=weight * jump, heated=heated_power)
        else:
            weight = -1 / difference
        area_power = -weight * dot(convected, flow.bulk_load)
        self._add_powers(change, diameter=1, area=area_power, heated=-1)
        change.volume.append(FieldProduct(weight / flow.area, (u, convected)))
        self._add_diffusion(change, -weight, theta, adjoint)
        if not is_h2:
            self._add_wall_term(change, -weight, theta, adjoint, is_thermal=True)
        sensitivity = weight / flow.area * space.apply_mass(space.weights, convected)
        if brinkman:
            # This is by how much a unit of heat at each point raises Δ.
            influence = dot(adjoint, flow.bulk_load) * space.one - adjoint
            influence_values = space.values(influence)
            power = weight * float(np.vdot(source, influence_values))
            self._add_powers(change, diameter=power, heated=-power)
            rho = FieldProduct(weight * source_scale, (influence,))
            change.gradients.append(GradientTerm(rho, u, u))
            sensitivity += 2 * weight * source_scale * space.apply_stiffness(u, influence_values)
        self._add_velocity(change, sensitivity)
        return change

    def _wall_temperature(
        self, mode: Reals, nusselt: float, peclet: float | None
    ) -> ShapeDerivative:
        """Differentiate Nu = μ·A·Dh/P_h·(1 + k·μ·∫φ/∫uφ) under T.

        Here −∇²φ = (μ·u + k·μ²)·φ, and k = (Dh/Pe)² is zero without axial conduction.
        """
        duct, space, flow = self.duct, self.space, self.flow
        u, diameter = flow.velocity, duct.hydraulic_diameter
        change = ShapeDerivative()
        k = (diameter / peclet) ** 2 if peclet else 0.0
        integral = dot(mode, flow.uniform_load)
        flow_integral = flow.area * dot(mode, flow.bulk_load)
        # Nu is a quadratic in μ, which is solved for μ.
        scaled_nusselt = nusselt * duct.heated_perimeter / (flow.area * diameter)
        discriminant = 1 + 4 * k * scaled_nusselt * integral / flow_integral
        mu = 2 * scaled_nusselt / (1 + math.sqrt(discriminant))
        # This is the share of the wall's heat that is conducted along the channel.
        conducted = 1 - mu / scaled_nusselt
        # This is the derivative of the equation's right side by μ.
        by_mu = space.apply_mass(flow.weights + 2 * k * mu * space.weights, mode)
        adjoint = (1 + conducted) / (mu * dot(mode, by_mu)) * mode
        if peclet:
            # The ratio ∫φ/∫uφ depends on the mode's shape, and so adds an adjoint of its own.
            load = flow.uniform_load / integral - flow.area / flow_integral * flow.bulk_load
            weights = mu * (flow.weights + k * mu * space.weights)
            ratio_adjoint = self._solve_orthogonal_to_mode(mode, weights, conducted * load)
            adjoint += dot(ratio_adjoint, by_mu) / dot(mode, by_mu) * mode - ratio_adjoint
        sensitivity = -mu * space.apply_mass(space.weights * space.values(mode), adjoint)
        self._add_powers(change, diameter=1, area=1, heated=-1)
        self._add_diffusion(change, 1, mode, adjoint)
        self._add_wall_term(change, 1, mode, adjoint, is_thermal=True)
        change.volume.append(FieldProduct(-mu, (u, mode, adjoint)))
        if peclet:
            mode_load = space.apply_mass(space.weights, mode)
            self._add_powers(change, diameter=2 * (conducted - k * mu**2 * dot(adjoint, mode_load)))
            change.volume += [
                FieldProduct(-k * mu**2, (mode, adjoint)),
                FieldProduct(conducted / integral, (mode,)),
                FieldProduct(-conducted / flow_integral, (u, mode)),
            ]
            sensitivity -= conducted / flow_integral * mode_load
        self._add_velocity(change, sensitivity)
        return change

    def _solve_orthogonal_to_mode(self, mode: Reals, weights: Reals, load: Reals) -> Reals:
        """Return y with −∇²y − ρ·y = load and ∫ ρ·y·φ = 0, where the mode φ solves it for no load.

        `weights` is ρ times the quadrature weights.
        """
        space = self.space
        shifted = Operator(space, Skeleton(space), (BELOW_EIGENVALUE - 1) * weights)
        inverse = shifted.inverse(thermal_walls(self.duct, space))
        mode_load = space.apply_mass(weights, mode)
        y = np.zeros_like(mode)
        for _ in range(ADJOINT_STEPS):
            y = inverse(load + BELOW_EIGENVALUE * space.apply_mass(weights, y))
            y -= dot(y, mode_load) / dot(mode, mode_load) * mode
        return y

    def _add_powers(
        self, change: ShapeDerivative, diameter: float, area: float = 0, heated: float = 0
    ) -> None:
        """Add the relative change of a factor Dh^diameter·A^area·P_h^heated, with Dh = 4·A/P."""
        duct = self.duct
        change.volume.append(FieldProduct((area + diameter) / duct.area))
        change.walls.append(FieldProduct(-diameter / duct.perimeter))
        change.heated_walls.append(FieldProduct(heated / duct.heated_perimeter))

    def _add_diffusion(self, change: ShapeDerivative, weight: float, a: Reals, b: Reals) -> None:
        """Add the change of weight·∫ ∇a·∇b."""
        change.gradients.append(GradientTerm(FieldProduct(weight), a, b))

    def _add_wall_term(
        self, change: ShapeDerivative, weight: float, a: Reals, b: Reals, is_thermal: bool
    ) -> None:
        """Add the change of weight·∮ a·b/ℓ, where the jump or slip length ℓ scales with Dh."""
        duct, space = self.duct, self.space
        length = duct.jump_length if is_thermal else duct.slip_length
        if length == 0:
            return
        products = change.heated_walls if is_thermal else change.walls
        products.append(FieldProduct(weight / length, (a, b)))
        to_facets = space.reference.facet_values.T
        facets = space.facets_on(duct.heated if is_thermal else duct.wetted)
        integral = float(np.vdot(space.wall_weights(facets) * (a @ to_facets), b @ to_facets))
        self._add_powers(change, diameter=-weight / length * integral)

    def _add_velocity(self, change: ShapeDerivative, sensitivity: Reals) -> None:
        """Add what follows from the velocity's own change δu, on which the number gains s·δu.

        With s the `sensitivity`, the adjoint velocity turns that into terms in the motion alone.
        """
        flow, u = self.flow, self.flow.velocity
        adjoint = flow.adjoint(sensitivity)
        uniform_part = dot(u, sensitivity) / flow.area
        change.volume += [
            FieldProduct(1 / flow.mean, (adjoint,)),
            FieldProduct(uniform_part),
            FieldProduct(-uniform_part, (u,)),
        ]
        self._add_diffusion(change, -1, u, adjoint)
        self._add_wall_term(change, -1, u, adjoint, is_thermal=False)
