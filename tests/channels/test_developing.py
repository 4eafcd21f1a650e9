"""Simultaneously developing flow.

The cases in developing_cases.jsonl were marched with NGSolve 6.2 and an irrotational cross flow, at
two resolutions whose difference is each case's `uncertainty`.
"""

import math

import numpy as np
import pytest
from pytest import approx
from skfem import asm

import ductwise
from ductwise.fem.adaptive.march_mesh import layered_mesh, transport_on
from ductwise.fem.duct import Duct
from ductwise.fem.elements.skfem_basis import basis_of
from ductwise.fem.problems import march_forms as forms
from ductwise.fem.problems.transport import TransportCoefficients
from ductwise.shapes import CircularSector
from tests.channels import tube_march
from tests.channels.rigs import cases, circle, pick

CASES = cases("developing")


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_ngsolve_reference_within_the_reported_error(case):
    result = ductwise.entrance(**case["request"])
    for path, expected in case["expect"].items():
        error = getattr(result, path.split(".")[0]).error
        assert error <= 0.01
        assert pick(result, path) == approx(expected, rel=error + case["uncertainty"]), path
    assert "model" in result.method
    if case["name"] == "tube":
        # Shah and London (1978) give 0.0565.
        assert result.friction.entrance_length == approx(0.0565, rel=0.04)


def test_the_first_layers_are_those_of_a_flat_plate():
    # Blasius's displacement gives 3.44/√x⁺, and Pohlhausen's Nu·√x⁺ is 0.332 at Pr = 1.
    result = ductwise.entrance(circle(1), x_star=[1e-6], developing={"prandtl": 1})
    assert result.friction.apparent_fRe == approx([3.44e3], rel=0.01)
    assert result.T.local + result.T.mean == approx([332, 664], rel=0.01)


def test_a_liquid_metal_in_an_annulus_against_finite_volumes():
    ring = {"type": "annulus", "outer_diameter": 5, "inner_diameter": 1}
    prandtl, x_star = 0.05, 0.02
    result = ductwise.entrance(
        ring, adiabatic="inner", x_star=[x_star], developing={"prandtl": prandtl}
    )
    other = tube_march.march(prandtl * x_star, prandtl, flux=1, ratio=0.2)
    assert result.H1.local == approx([1 / (other.wall - other.bulk)], rel=0.01)
    assert result.H1.mean_by_temperature == approx([1 / other.mean_difference], rel=0.01)
    apparent = other.pressure_drop / (2 * prandtl * x_star)
    assert result.friction.apparent_fRe == approx([apparent], rel=0.015)


def test_with_slip_it_ends_at_the_closed_forms():
    slip, jump = 0.04, 0.06
    result = ductwise.entrance(
        circle(1),
        slip={"slip_length": slip, "jump_length": jump},
        x_star=[1e9],
        developing={"prandtl": 0.7},
    )
    # Sparrow and Lin (1962), with the slip velocity over the mean one.
    sliding = 8 * slip / (1 + 8 * slip)
    nusselt = 1 / ((11 - 6 * sliding + sliding**2) / 48 + jump)
    assert result.friction.apparent_fRe == approx([16 / (1 + 8 * slip)], rel=1e-4)
    assert result.H1.local + result.H2.mean == approx([nusselt] * 2, rel=2e-3)
    assert 0 < result.friction.k_infinity < 1.25


def test_nu_under_t_falls_without_ringing_where_slots_run_out_before_their_bypass():
    slots = [[0, 0], [0.2, 0], [0.2, 3], [0.3, 3], [0.3, 0], [0.9, 0], [0.9, 3.1], [0, 3.1]]
    x_star = np.logspace(-1.5, 0.5, 30)
    section = {"type": "polygon", "points": slots}
    marched = ductwise.entrance(section, x_star=x_star, developing={"prandtl": 1000})
    # At this Prandtl number the velocity has long developed, so the Graetz solution holds.
    graetz = ductwise.entrance(section, x_star=x_star)
    assert marched.T.local == approx(graetz.T.local, rel=marched.T.error)
    assert marched.solver.converged


def test_a_sector_and_the_whole_of_a_narrow_triangle_agree_under_h2():
    def marched(apex):
        section = {"type": "polygon", "points": [[0, 0], [0.5, 0], [apex, 1]]}
        return ductwise.entrance(section, x_star=[1e-3, 1e-2], developing={"prandtl": 1})

    sector, whole = marched(0.25), marched(0.250001)
    assert sector.solver.elements < whole.solver.elements
    assert sector.H2.local == approx(whole.H2.local, rel=sector.H2.error + whole.H2.error)


def test_a_march_with_no_room_for_order_3_gives_its_best_answer():
    (case,) = (case for case in CASES if case["name"] == "tube")
    room = 3 * ductwise.entrance(**case["request"]).solver.unknowns
    with ductwise.using_limits(ductwise.Limits(max_unknowns=room - room // 4)):
        result = ductwise.entrance(**case["request"])
    assert result.solver.order == 2 and not result.solver.converged
    assert result.T.error < 0.1
    for path, expected in case["expect"].items():
        assert pick(result, path) == approx(expected, rel=result.T.error), path


def test_the_fast_integrals_are_those_of_the_weak_forms():
    duct = Duct.of(CircularSector(radius=1, angle=100).build())
    grid = transport_on(duct, layered_mesh(duct, 0.1)[0], 2)
    basis, scale, numbers = basis_of(grid.space), duct.hydraulic_diameter**2, grid.numbers
    random = np.random.default_rng(0)
    storage, diffusivity, upwinding = random.uniform(1, 2, (3, *grid.weights.shape))
    potential, field = random.normal(size=(2, grid.size))
    coefficients = TransportCoefficients(storage, diffusivity, grid.drift(potential))
    flow = basis.interpolate(potential[numbers])

    def same(ours, theirs):
        return abs(ours - theirs).max() < 1e-10 * abs(theirs).max()

    carried = asm(
        forms.transport, basis, storage=storage / scale, diffusivity=diffusivity, potential=flow
    )
    steadied = carried + asm(forms.upwind, basis, upwinding=upwinding * scale, potential=flow)
    assert same(grid.sparse(grid.matrix(coefficients, upwinding))[numbers][:, numbers], steadied)
    loaded = carried @ field[numbers] + asm(forms.source, basis, density=upwinding / scale)
    assert same(grid.apply(coefficients, field, upwinding)[numbers], loaded)
    heat = asm(forms.friction_heat, basis, viscosity=diffusivity, velocity=flow)
    assert same(grid.load(diffusivity * grid.shear_squared(potential))[numbers], heat)
    assert grid.area == approx((2 + math.radians(100)) ** 2 / (8 * math.radians(100)), rel=1e-3)
