"""The scikit-fem engine against the fast path, and `to_skfem`."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from skfem import Functional
from skfem.helpers import dot, grad

import ductwise
from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.elements.space import Space
from ductwise.fem.problems.developed import solve_developed_on_space
from ductwise.fem.problems.skfem_engine import solve_on_space_by_skfem
from ductwise.sections.duct import DuctRequest, prepare
from tests.solver.sections import (
    CIRCLE,
    ELL,
    NUMBERS,
    assert_agree,
    assert_right,
    polygon,
    rectangle,
    rod,
)


def random_request(random):
    """Return a polygon that may have arcs, a rod, an adiabatic wall, slip and a jump."""
    count = random.integers(3, 8)
    turns = (np.arange(count) + random.uniform(-0.2, 0.2, count)) * 2 * math.pi / count
    radii, bulges = random.uniform(0.7, 1.3, count), random.uniform(-0.1, 0.2, count)
    bulges *= random.random(count) < 0.4
    points = np.column_stack([radii * np.cos(turns), radii * np.sin(turns), bulges])
    lengths = random.uniform(0, 0.1, 2) * (random.random(2) < 0.4)
    return DuctRequest(
        section=polygon(points.tolist(), *[rod(0, 0, 0.05)] * random.integers(2)),
        adiabatic=["edge0"] * random.integers(2),
        slip={"slip_length": lengths[0], "jump_length": lengths[1]},
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_engines_agree_on_one_mesh_and_order(seed):
    random = np.random.default_rng(seed)
    duct = prepare(random_request(random)).duct
    space = Space(Discretisation(duct, 1e-4).space().mesh, int(random.integers(4, 7)))
    fast = solve_developed_on_space(space, duct, 1e-9).quantities
    by_skfem = solve_on_space_by_skfem(space, duct).quantities
    assert [n.value for n in by_skfem] == approx([n.value for n in fast], rel=1e-8)


def test_a_tube_by_scikit_fem():
    """Closed forms, and Graetz's first eigenvalue (Shah and London, 1978)."""
    exact = ductwise.solve(CIRCLE, engine="scikit-fem").exact
    for name, expected in zip(NUMBERS, (16, 48 / 11, 48 / 11, 3.6567934578), strict=True):
        assert_right(getattr(exact, name), expected, uncertainty=1e-10)


def test_the_engines_agree_in_a_cusp():
    sine = {"type": "sine", "width": 2, "height": 1}
    by_skfem, by_default = ductwise.solve(sine, engine="scikit-fem"), ductwise.solve(sine)
    assert_agree(by_skfem, by_default)
    # Agreement to the last bit would mean that one engine had run twice.
    assert by_skfem.exact != by_default.exact


def test_the_engine_takes_the_other_options():
    options = {"adiabatic": "edge0", "slip": {"knudsen": 0.02}, "tolerance": 1e-4, "fields": True}
    by_skfem = ductwise.solve(polygon(ELL), engine="scikit-fem", **options)
    assert_agree(by_skfem, ductwise.solve(polygon(ELL), **options))
    assert max(by_skfem.fields.velocity) == approx(by_skfem.flow.peak_velocity_ratio, rel=0.01)


@pytest.mark.parametrize("option", ["brinkman", "peclet"])
def test_what_the_engine_cannot_do_is_refused(option):
    with pytest.raises(ductwise.InputError, match=option) as refusal:
        ductwise.solve(CIRCLE, engine="scikit-fem", **{option: 2})
    assert refusal.value.code == "unsupported_option"


@pytest.mark.parametrize("engine", ["fast", "scikit-fem"])
def test_functionals_of_poiseuille_flow(engine):
    """u/ū = 2·(1 − r²/R²), here with R = 3 about (13, 5)."""
    solution = ductwise.solve(polygon(rod(13, 5, 3)), engine=engine).to_skfem()
    basis, walls = solution.basis, solution.walls
    u = basis.interpolate(solution.velocity)
    assert Functional(lambda w: w.u**2).assemble(basis, u=u) == approx(4 / 3 * 9 * math.pi)
    assert Functional(lambda w: w.x[0] * w.u).assemble(basis, u=u) == approx(13 * 9 * math.pi)
    shear = Functional(lambda w: -dot(grad(w.u), w.n))
    assert shear.assemble(walls, u=walls.interpolate(solution.velocity)) == approx(
        8 * math.pi, rel=1e-4
    )
    probed = basis.probes(np.array([[13, 14.5, 13], [5, 5, 7.97]])) @ solution.velocity
    assert probed == approx([2, 1.5, 2 * (1 - 0.99**2)], abs=1e-4)


def test_heated_walls_leave_out_the_adiabatic_ones():
    solution = ductwise.solve(rectangle(2), adiabatic="top").to_skfem()
    assert (solution.walls.dx.sum(), solution.heated_walls.dx.sum()) == approx((6, 4))
    assert np.array(solution.heated_walls.interpolate(solution.temperature_H1)) == approx(1)


def test_the_example_finds_taylors_dispersion():
    """Taylor (1953): Pe²/192 on a tube's diameter."""
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/taylor_dispersion.py"))
    assert example["dispersion_factor"](CIRCLE) == approx(1 / 192, rel=1e-6)
