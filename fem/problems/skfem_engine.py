"""Flow, H1, H2 and T by scikit-fem's own `asm`, `condense` and `solve`.

This engine assembles the forms of `forms.py` as they stand, and so checks the fast one. The
equations are those of `velocity.py`, `heat_flux.py` and `wall_temperature.py`, without dissipation
and axial conduction.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from skfem import asm, condense, solve
from skfem.utils import solver_eigen_scipy_sym

from ductwise.fem.arrays import Flags, Indices, NotPositiveDefinite, Reals, scatter
from ductwise.fem.duct import Duct
from ductwise.fem.elements.skfem_basis import CuspMapping, basis_of, wall_basis
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import WallBoundaryCondition
from ductwise.fem.problems import forms
from ductwise.fem.problems.developed import DevelopedFields, ProfileAndFields
from ductwise.fem.problems.heat_flux import MAX_CORRECTIONS
from ductwise.fem.problems.profile import describe_profile
from ductwise.fem.problems.quantity_of_interest import (
    DiscreteSolution,
    ErrorTerm,
    QuantityOfInterest,
)
from ductwise.fem.problems.velocity import FlowSolution

# The eigenvalue of T, and the correction of H2 by its residual, stop at this relative error.
ALGEBRAIC_TOLERANCE = 1e-12


@dataclass(frozen=True)
class _LaplaceSystem:
    """The assembled matrix of −∇² under one boundary condition."""

    matrix: Any
    fixed: Indices
    """The unknowns that are held at zero."""

    def solve(self, load: Reals) -> Reals:
        field: Any = solve(*condense(self.matrix, load, D=self.fixed))
        if not np.isfinite(field).all():
            raise NotPositiveDefinite
        return field

    def lowest_mode(self, mass: Any, start: Reals) -> tuple[float, Reals]:
        """Return the lowest eigenvalue μ of matrix·φ = μ·mass·φ, and its φ."""
        arpack = solver_eigen_scipy_sym(
            k=1, sigma=0, tol=ALGEBRAIC_TOLERANCE, v0=np.delete(start, self.fixed)
        )
        values, vectors = solve(*condense(self.matrix, mass, D=self.fixed), solver=arpack)
        return float(values[0]), vectors[:, 0]


def solve_on_space_by_skfem(space: Space, duct: Duct) -> DiscreteSolution[ProfileAndFields]:
    """Solve the four problems. The quantities are fRe, Nu_H1, Nu_H2 and Nu_T, in that order."""
    basis = basis_of(space)
    gradient_basis = basis if space.weakening is None else basis_of(space, CuspMapping(space))
    diffusion = asm(forms.diffusion, gradient_basis)
    all_walls, heated_walls = space.facets_on(), space.facets_on(duct.heated)
    diameter, heated_perimeter = duct.hydraulic_diameter, duct.heated_perimeter
    area = float(basis.dx.sum())

    momentum = _with_walls(diffusion, basis, all_walls, duct.slip_length)
    pressure_load = asm(forms.uniform, basis)
    w = momentum.solve(pressure_load)
    mean = float(w @ pressure_load) / area
    velocity = basis.interpolate(w / mean)

    isothermal = _with_walls(diffusion, basis, heated_walls, duct.jump_length)
    h1_load = asm(forms.heat_uptake, basis, velocity=velocity) / area
    h1 = isothermal.solve(h1_load)
    h1_difference = float(h1 @ h1_load)

    flux = asm(forms.uniform, wall_basis(basis, heated_walls))
    h2_load = h1_load - flux / flux[basis.nodal_dofs].sum()
    h2, h2_round_off = _solve_insulated(diffusion, basis, gradient_basis, h2_load)
    h2_difference = float(h2 @ h2_load) + duct.jump_length / heated_perimeter

    mu, mode = isothermal.lowest_mode(asm(forms.convection, basis, velocity=velocity), h1)

    # The rest hands these fields to the error estimate, which keeps them element by element.
    fields = DevelopedFields(*(field[space.dofs] for field in (w / mean, h1, h2, mode)))
    u = fields.velocity
    weights = space.weights * velocity
    flow = FlowSolution(
        velocity=u,
        mean=mean,
        values=np.asarray(velocity),
        weights=weights,
        uniform_load=space.load(space.weights),
        bulk_load=space.load(weights) / area,
        area=area,
        walls=WallBoundaryCondition(all_walls, duct.slip_length),
        inverse=lambda load: momentum.solve(scatter(space.dofs, load))[space.dofs],
    )

    def heat_flux_nusselt(field: Reals, difference: float, round_off: float) -> QuantityOfInterest:
        nusselt = diameter / (heated_perimeter * difference)
        terms = [ErrorTerm(1 / difference, field, field)]
        sensitivity = 2 / (area * difference) * space.apply_mass(space.weights, field)
        return QuantityOfInterest(nusselt, terms, sensitivity, round_off)

    quantities = [
        QuantityOfInterest(diameter**2 / (2 * mean), [ErrorTerm(mean / area, u, u)]),
        heat_flux_nusselt(fields.h1, h1_difference, round_off=0.0),
        heat_flux_nusselt(fields.h2, h2_difference, h2_round_off),
        QuantityOfInterest(
            mu * area * diameter / heated_perimeter,
            [ErrorTerm(1 / mu, fields.t, fields.t)],
            velocity_sensitivity=space.load(space.weights * space.values(fields.t) ** 2),
            lowest_mode=fields.t,
        ),
    ]
    result = ProfileAndFields(describe_profile(space, flow), fields)
    return DiscreteSolution(result, flow, quantities)


def _with_walls(diffusion: Any, basis: Any, facets: Flags, length: float) -> _LaplaceSystem:
    """Return the diffusion matrix with u + length·∂u/∂n = 0 imposed on these facets."""
    walls = wall_basis(basis, facets)
    if length:
        matrix = diffusion + asm(forms.wall_slip, walls, length=length)
        return _LaplaceSystem(matrix, fixed=np.zeros(0, int))
    return _LaplaceSystem(diffusion, fixed=basis.get_dofs(walls.find).all())


def _solve_insulated(
    diffusion: Any, basis: Any, gradient_basis: Any, load: Reals
) -> tuple[Reals, float]:
    """Return the field for a load that holds all the wall fluxes, and its relative round-off."""
    # The field is only known up to a constant, so it is fixed at a vertex of the largest element.
    system = _LaplaceSystem(diffusion, basis.element_dofs[2:3, basis.dx[:, 0].argmax()])
    field = system.solve(load)
    # Conduction along a slot or a cusp is lost in the matrix's round-off, but not in the residual.
    for _ in range(MAX_CORRECTIONS):
        known = gradient_basis.interpolate(field)
        residual = load - asm(forms.diffusion_of, gradient_basis, field=known)
        round_off = abs(float(field @ residual) / float(field @ load))
        if round_off < ALGEBRAIC_TOLERANCE:
            break
        field += system.solve(residual)
    return field, round_off
