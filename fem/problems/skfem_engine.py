"""Flow, H1, H2 and T by scikit-fem's stock `asm`, `condense` and `solve`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from skfem import asm, condense, solve
from skfem.utils import solver_eigen_scipy_sym

from ductwise.fem.arrays import Flags, Indices, NotPositiveDefinite, Reals, scatter
from ductwise.fem.duct import Duct
from ductwise.fem.elements.skfem_basis import CuspMapping, basis_of, wall_basis
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Walls
from ductwise.fem.problems import forms
from ductwise.fem.problems.developed import Fields
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.heat_flux import MAX_CORRECTIONS
from ductwise.fem.problems.profile import Profile, describe_profile
from ductwise.fem.problems.velocity import FlowSolution


@dataclass(frozen=True)
class _System:
    """−∇² under one wall condition."""

    matrix: Any
    fixed: Indices

    def solve(self, load: Reals) -> Reals:
        field: Any = solve(*condense(self.matrix, load, D=self.fixed))
        if not np.isfinite(field).all():
            raise NotPositiveDefinite
        return field

    def lowest_mode(self, mass: Any, start: Reals) -> tuple[float, Reals]:
        arpack = solver_eigen_scipy_sym(k=1, sigma=0, tol=1e-12, v0=np.delete(start, self.fixed))
        values, vectors = solve(*condense(self.matrix, mass, D=self.fixed), solver=arpack)
        return float(values[0]), vectors[:, 0]


def solve_on(
    space: Space, duct: Duct
) -> tuple[tuple[Profile, Fields], FlowSolution, list[Estimated]]:
    """What `developed.solve_on` gives, without dissipation and axial conduction."""
    basis = basis_of(space)
    gradients = basis if space.weakening is None else basis_of(space, CuspMapping(space))
    diffusion = asm(forms.diffusion, gradients)
    all_walls, heated_walls = space.facets_on(), space.facets_on(duct.heated)

    def system(facets: Flags, length: float) -> _System:
        walls = wall_basis(basis, facets)
        if length:
            return _System(diffusion + asm(forms.wall_slip, walls, length=length), np.zeros(0, int))
        return _System(diffusion, basis.get_dofs(walls.find).all())

    momentum, pressure = system(all_walls, duct.slip_length), asm(forms.uniform, basis)
    area = float(basis.dx.sum())
    w = momentum.solve(pressure)
    mean = float(w @ pressure) / area
    velocity = basis.interpolate(w / mean)

    isothermal = system(heated_walls, duct.jump_length)
    uptake = asm(forms.heat_uptake, basis, velocity=velocity) / area
    h1 = isothermal.solve(uptake)

    flux = asm(forms.uniform, wall_basis(basis, heated_walls))
    net = uptake - flux / flux[basis.nodal_dofs].sum()
    # The field is only known up to a constant: fix it at a vertex of the largest element.
    insulated = _System(diffusion, basis.element_dofs[2:3, basis.dx[:, 0].argmax()])
    h2 = insulated.solve(net)
    # Conduction along a slot or a cusp is lost in the matrix's round-off, but not in the residual.
    for _ in range(MAX_CORRECTIONS):
        residual = net - asm(forms.diffusion_of, gradients, field=gradients.interpolate(h2))
        if (h2_round_off := abs(float(h2 @ residual) / float(h2 @ net))) < 1e-12:
            break
        h2 += insulated.solve(residual)

    rate, t = isothermal.lowest_mode(asm(forms.convection, basis, velocity=velocity), h1)

    diameter, heated_length = duct.hydraulic_diameter, duct.heated_perimeter
    h1_difference = float(h1 @ uptake)
    h2_difference = float(h2 @ net) + duct.jump_length / heated_length
    friction = diameter**2 / (2 * mean)
    nusselt_h1 = diameter / (heated_length * h1_difference)
    nusselt_h2 = diameter / (heated_length * h2_difference)
    nusselt_t = rate * area * diameter / heated_length

    # The rest hands these fields to the error estimate, which keeps them element by element.
    fields = Fields(*(field[space.dofs] for field in (w / mean, h1, h2, t)))
    u, weights = fields.velocity, space.weights * velocity
    flow = FlowSolution(
        velocity=u,
        mean=mean,
        values=np.asarray(velocity),
        weights=weights,
        uniform_load=space.load(space.weights),
        bulk_load=space.load(weights) / area,
        area=area,
        walls=Walls(all_walls, duct.slip_length),
        inverse=lambda load: momentum.solve(scatter(space.dofs, load))[space.dofs],
    )

    def heating(value: float, field: Reals, difference: float, round_off: float = 0) -> Estimated:
        sensitivity = 2 / (area * difference) * space.apply_mass(space.weights, field)
        return Estimated(value, [(1 / difference, field, field)], sensitivity, round_off)

    mode_squared = space.load(space.weights * space.values(fields.t) ** 2)
    numbers = [
        Estimated(friction, [(mean / area, u, u)]),
        heating(nusselt_h1, fields.h1, h1_difference),
        heating(nusselt_h2, fields.h2, h2_difference, h2_round_off),
        Estimated(nusselt_t, [(1 / rate, fields.t, fields.t)], mode_squared, lowest_mode=fields.t),
    ]
    return (describe_profile(space, flow), fields), flow, numbers
