"""A solution as scikit-fem objects, for users' own functionals."""

from dataclasses import dataclass

import numpy as np
from skfem import Basis, FacetBasis

from ductwise.fem.adaptive.developed import DevelopedSolution
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.skfem_basis import BlendedMapping, basis_of, wall_basis


@dataclass(frozen=True)
class SkfemSolution:
    """Bases in the section's own coordinates and unit, and each field's coefficients on them.

    The elements are hierarchical, so a coefficient is no point value: use `basis.interpolate` or
    `basis.probes`. Temperatures are (T − T_bulk)/(T_wall − T_bulk), as in `SolveResult.fields`.
    """

    basis: Basis
    walls: FacetBasis
    heated_walls: FacetBasis
    velocity: Reals
    """The velocity over its mean, u/ū."""
    temperature_H1: Reals
    temperature_H2: Reals
    temperature_T: Reals


def as_skfem(duct: Duct, solution: DevelopedSolution) -> SkfemSolution:
    """Return the solution of a whole duct as scikit-fem bases and coefficient vectors."""
    space = solution.space
    basis = basis_of(space, BlendedMapping(space.mesh, duct.section.origin, duct.section.size))
    vectors = np.empty((4, space.size))
    vectors[:, space.dofs] = solution.scaled_fields(duct)
    velocity, temperature_h1, temperature_h2, temperature_t = vectors
    return SkfemSolution(
        basis=basis,
        walls=wall_basis(basis, space.facets_on()),
        heated_walls=wall_basis(basis, space.facets_on(duct.heated)),
        velocity=velocity,
        temperature_H1=temperature_h1,
        temperature_H2=temperature_h2,
        temperature_T=temperature_t,
    )
