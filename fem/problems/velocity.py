"""Fully developed laminar flow.

With w the axial velocity in units of (−dp/dx)/μ:

    Equation     −∇²w = 1
    Walls        w + ℓ_s·∂w/∂n = 0
    Weak form    ∫ ∇w·∇v + ∮ w·v/ℓ_s = ∫ v

The thermal problems use u = w/w̄, where w̄ is the mean of w over the section.
"""

from dataclasses import dataclass

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.linalg.operator import Inverse, Operator, WallBoundaryCondition


@dataclass(frozen=True)
class FlowSolution:
    """The developed velocity, with the loads and the factorisation that other problems reuse."""

    velocity: Reals
    """(E, n): the field u = w/w̄."""
    mean: float
    """w̄, the mean of w."""
    values: Reals
    """(E, q): u at the quadrature points."""
    weights: Reals
    """(E, q): u times the quadrature weights."""
    uniform_load: Reals
    """(E, n): ∫ v."""
    bulk_load: Reals
    """(E, n): ∫ u·v/A. Its product with a field is that field's bulk value."""
    area: float
    """A, as the quadrature gives it."""
    walls: WallBoundaryCondition
    inverse: Inverse
    """The inverse of −∇² under the velocity's boundary condition."""

    def adjoint(self, sensitivity: Reals) -> Reals:
        """Return the adjoint velocity z of a number that changes by s·δu, with s the sensitivity.

            −∇²z = s − (s·u)/A

        The last term is there because the mean of u stays 1, whatever its error.
        """
        uniform_part = dot(self.velocity, sensitivity) / self.area
        return self.inverse(sensitivity - uniform_part * self.uniform_load)


def solve_flow(duct: Duct, laplacian: Operator) -> FlowSolution:
    """Solve for the developed velocity on the space of the operator −∇²."""
    space = laplacian.space
    walls = WallBoundaryCondition(space.facets_on(duct.wetted), duct.slip_length)
    inverse = laplacian.inverse(walls)
    load = space.load(space.weights)
    area = float(space.weights.sum())
    w = inverse(load)
    mean = dot(w, load) / area
    velocity = w / mean
    values = space.values(velocity)
    weights = space.weights * values
    bulk_load = space.load(weights) / area
    return FlowSolution(velocity, mean, values, weights, load, bulk_load, area, walls, inverse)


def friction_number(duct: Duct, flow: FlowSolution) -> float:
    """Return Fanning's friction factor times the Reynolds number on Dh: fRe = Dh²/(2·w̄)."""
    return duct.hydraulic_diameter**2 / (2 * flow.mean)
