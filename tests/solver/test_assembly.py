"""The fast integrals against scikit-fem's own assembly of the weak forms."""

import numpy as np
import pytest
import skfem
from scipy.sparse import coo_array

from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.arrays import NotPositiveDefinite
from ductwise.fem.elements.skfem_basis import basis_of, wall_basis
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator, WallBoundaryCondition
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems import forms
from ductwise.sections.duct import DuctRequest, prepare
from tests.solver.sections import ELL, polygon, rod

STRAIGHT, CURVED = polygon(ELL), polygon([[0, 0, 0.4], [2, 0], [1, 2, -0.2]], rod(1, 0.5, 0.3))


def space_of(section, order):
    plan = Discretisation(prepare(DuctRequest(section=section)).duct, 1e-3)
    return Space(plan.space().mesh, order)


def summed(space, matrices, elements=slice(None)):
    dofs = space.dofs[elements, : matrices.shape[1]]
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    return coo_array((matrices.ravel(), (rows.ravel(), columns.ravel())), (space.size,) * 2)


def gathered(space, load):
    return np.bincount(space.dofs.ravel(), load.ravel())


@pytest.mark.parametrize(("section", "order"), [(STRAIGHT, 4), (STRAIGHT, 7), (CURVED, 5)])
def test_matrices_equal_asm(section, order):
    space = space_of(section, order)
    stock = skfem.MeshTri(space.mesh.topology.p, space.mesh.topology.t)
    assert np.array_equal(stock.facets, space.mesh.topology.facets)
    assert np.array_equal(stock.t2f, space.mesh.topology.t2f)
    basis = basis_of(space)
    assert np.array_equal(basis.element_dofs.T, space.dofs)
    assert space.size == basis.N
    vector = np.random.default_rng(0).standard_normal(space.size)
    weight, weights = basis.interpolate(vector), space.weights * space.values(vector[space.dofs])

    stiffness = skfem.asm(forms.diffusion, basis)
    fast = np.concatenate([space.stiffness(rows) for rows in space.chunks])
    assert abs(summed(space, fast) - stiffness).max() < 1e-12
    applied = gathered(space, space.apply_stiffness(vector[space.dofs]))
    assert applied == pytest.approx(stiffness @ vector, abs=1e-11)
    mass = skfem.asm(forms.convection, basis, velocity=weight)
    assert abs(summed(space, space.mass(weights)) - mass).max() < 1e-14
    source = skfem.asm(forms.heat_uptake, basis, velocity=weight)
    assert gathered(space, space.load(weights)) == pytest.approx(source, abs=1e-14)
    friction = gathered(space, space.load(space.dissipation(vector[space.dofs])))
    stated = skfem.asm(forms.dissipation, basis, velocity=weight)
    assert friction == pytest.approx(stated, abs=1e-10)

    walls = wall_basis(basis, space.facets_on())
    flux = gathered(space, space.wall_load(space.facets_on()))
    assert flux == pytest.approx(skfem.asm(forms.uniform, walls), abs=1e-12)
    elements, matrices = space.wall_mass(space.facets_on())
    slip = skfem.asm(forms.wall_slip, walls, length=1.0)
    assert abs(summed(space, matrices, elements) - slip).max() < 1e-12


@pytest.mark.parametrize("slip_length", [0, 0.1])
def test_condensed_solve_equals_a_stock_solve(slip_length, each_factorisation):
    """Here scikit-fem also brings its own mapping, quadrature and wall integrals."""
    space = space_of(STRAIGHT, 5)
    mesh, element = (
        skfem.MeshTri(space.mesh.topology.p, space.mesh.topology.t),
        space.reference.element,
    )
    basis = skfem.Basis(mesh, element)
    matrix, load = skfem.asm(forms.diffusion, basis), skfem.asm(forms.uniform, basis)
    if slip_length:
        wall = skfem.asm(forms.wall_slip, skfem.FacetBasis(mesh, element), length=slip_length)
        expected = skfem.solve(matrix + wall, load)
    else:
        expected = skfem.solve(*skfem.condense(matrix, load, D=basis.get_dofs()))
    inverse = Operator(space, Skeleton(space)).inverse(
        WallBoundaryCondition(space.facets_on(), slip_length)
    )
    assert inverse(space.load(space.weights)) == pytest.approx(expected[space.dofs], abs=1e-12)


def test_a_shift_past_the_lowest_eigenvalue_is_noticed(each_factorisation):
    """That of a unit square is 2π² = 19.74."""
    space = space_of({"type": "rectangle", "width": 1, "height": 1}, 6)
    operator, walls = Operator(space, Skeleton(space)), WallBoundaryCondition(space.facets_on())
    operator.shifted(-19.7 * space.weights).inverse(walls, check_sign=True)
    with pytest.raises(NotPositiveDefinite):
        operator.shifted(-19.8 * space.weights).inverse(walls, check_sign=True)


@pytest.mark.parametrize(
    "section", [STRAIGHT, {"type": "rectangle", "width": 2, "height": 1, "corner_radius": 0.2}]
)
def test_only_equal_matrices_are_shared(section):
    space = space_of(section, 5)
    rows, (chosen, shared) = slice(None), space.similar()
    assert len(chosen) < space.element_count
    assert abs(space.stiffness(chosen)[shared] - space.stiffness(rows)).max() < 1e-10


def test_curved_elements_fill_the_exact_section():
    section = prepare(DuctRequest(section=CURVED)).section
    space = space_of(CURVED, 8)
    assert space.weights.sum() == pytest.approx(section.moments.area, rel=1e-12)
    assert space.wall_weights(space.facets_on()).sum() == pytest.approx(
        section.moments.length, rel=1e-12
    )
