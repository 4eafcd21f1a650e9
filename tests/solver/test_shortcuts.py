"""Tips, sectors and fronts, against closed forms and against the solver without them."""

import cmath
import math
from dataclasses import replace
from random import Random
from unittest.mock import Mock

import numpy as np
import pytest

import ductwise
from benchmarks import everyday
from benchmarks.outlines import comb
from ductwise.base.progress import reporting_to
from ductwise.fem.adaptive.developed import solve_developed
from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.adaptive.tuning import WITH_TIPS
from ductwise.fem.arrays import dot, scatter
from ductwise.fem.elements.hierarchical import shape_functions
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator, WallBoundaryCondition
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.geometry.curves import cross
from ductwise.sections.duct import DuctRequest, prepare
from tests.solver.sections import CIRCLE, ELL, annulus, assert_right, polygon, rectangle, rod

HEXAGON = {"type": "regular_polygon", "sides": 6, "side": 1}
BOX = [[0, 0], [4, 0], [4, 2], [0, 2]]
PAC_MAN = {"type": "circular_sector", "radius": 1, "angle": 300}


def duct_of(section, **more):
    return prepare(DuctRequest(section=section, **more)).duct


def tipped_space(section):
    space = Discretisation(duct_of(section), 1e-6, map_corners=True).first_space()
    assert space.mesh.powers.max() >= 3
    return space


def assert_same_numbers(first, second):
    for name, (value, error) in first.numbers.items():
        other, other_error = second.numbers[name]
        assert abs(value / other - 1) <= 2 * (error + other_error), name


@pytest.mark.parametrize("section", [polygon(ELL), PAC_MAN], ids=["straight", "curved"])
def test_tips_fill_the_section_and_integrate_gradients(section):
    duct, space = duct_of(section), tipped_space(section)
    assert space.weights.sum() == pytest.approx(duct.area, rel=1e-11)
    assert space.wall_weights(space.facets_on()).sum() == pytest.approx(duct.perimeter, rel=1e-11)
    field = np.random.default_rng(0).standard_normal(space.size)[space.dofs]
    ref = space.reference
    _, dx, dy = space.mesh.frames(ref.points[:, : len(ref.weights)])
    by_x, by_y = field @ ref.gradients
    energy = np.sum(abs((by_x * dy - by_y * dx) / cross(dx, dy)) ** 2 * space.weights)
    assert dot(field, np.matvec(space.stiffness(slice(None)), field)) == pytest.approx(energy)
    assert dot(field, space.apply_stiffness(field)) == pytest.approx(energy)


def test_a_field_keeps_its_values_at_a_higher_order():
    low = tipped_space(polygon(ELL))
    field = np.random.default_rng(0).standard_normal(low.size)[low.dofs]
    raised = Space(low.mesh, low.order + 2).raised(field, low.order)
    expected = field @ shape_functions(low.order, 0.2, 0.7)
    assert raised @ shape_functions(low.order + 2, 0.2, 0.7) == pytest.approx(expected)


def test_the_shear_stress_rises_all_the_way_to_a_re_entrant_corner():
    wall = ductwise.solve(polygon(ELL), fields=True).fields.walls[2]
    near = np.array(wall.shear_stress)[np.array(wall.points)[:, 0] < 1.2]
    assert (np.diff(near) >= 0).all()
    assert near[-1] > 5


@pytest.mark.parametrize("degrees", [200, 270, 345])
def test_tips_give_the_friction_of_a_circular_sector(degrees):
    """The flow rate on a radius of 1 is a series, by separation of variables."""
    angle = math.radians(degrees)
    rates = np.arange(1, 20_001, 2) * math.pi / angle
    flow = np.sum(2 / (angle * rates**2 * (rates + 2) ** 2))
    friction = (2 * angle / (2 + angle)) ** 2 * angle / (4 * flow)
    duct = duct_of(PAC_MAN | {"angle": degrees})
    value, error = solve_developed(duct, 1e-8, map_corners=True).numbers["fRe"]
    assert abs(value / friction - 1) <= error <= 1e-8


@pytest.mark.parametrize(
    ("section", "adiabatic", "share"),
    [
        (rectangle(1), [], 1 / 8),
        (rectangle(2), [], 1 / 4),
        (rectangle(2), ["top"], 1 / 2),
        (rectangle(1), ["top", "left"], 1 / 2),
        (rectangle(2), ["top", "left"], 1),
        (HEXAGON, [], 1 / 12),
        (CIRCLE, [], 1 / 8),
        (annulus(0.4, 0.1), ["inner"], 1 / 2),
        (polygon(ELL), [], 1 / 2),
        (polygon(BOX, rod(1, 1, 0.4), rod(3, 1, 0.4)), [], 1 / 4),
        (polygon(BOX, rod(2, 0.5, 0.3), rod(2, 1.5, 0.3)), ["hole0"], 1 / 2),
        (polygon(BOX, rod(1, 0.5, 0.3), rod(3, 1.5, 0.3)), [], 1),
        (polygon([[0, 0], [2, 0], [2, 1 + 1e-9], [0, 1]]), [], 1),
        (polygon([[0, 0, 0.2], [2, 0], [2, 1, 0.3], [0, 1]]), [], 1 / 2),
        (polygon([[0, 0, 0.2], [2, 0, 0.1], [2, 1, -0.2], [0, 1]]), [], 1),
        (polygon([[0, 0], [1, 0], [1, 0.5], [1, 0], [2, 0], [2, 1], [0, 1]]), [], 1),
    ],
)
def test_a_sector_has_the_numbers_of_the_whole(section, adiabatic, share):
    duct = duct_of(section, adiabatic=adiabatic, slip={"slip_length": 0.02, "jump_length": 0.05})
    assert duct.smallest_sector(1e-5).share == pytest.approx(share)
    if share < 1:
        whole = solve_developed(duct, 1e-5, 0.1, 5.0)
        part = solve_developed(duct.smallest_sector(1e-5), 1e-5, 0.1, 5.0, map_corners=True)
        assert_same_numbers(whole, part)
        assert part.profile.peak == pytest.approx(whole.profile.peak, rel=1e-3)
        assert part.profile.kinetic_energy_factor == pytest.approx(
            whole.profile.kinetic_energy_factor, rel=1e-4
        )


def test_splines_with_mirrored_ends_and_tangents_are_not_taken_for_mirror_images():
    def shares(middle):
        controls = [[0.5, -0.1], [0.8, -0.2], middle, [1.5, -0.1]]
        points = [{"x": 0, "y": 0, "controls": controls}, [2, 0], [2, 1], [0, 1]]
        return duct_of(polygon(points)).smallest_sector(1e-6).share

    assert (shares([1.2, -0.2]), shares([1.2, -0.201])) == (0.5, 1)


@pytest.mark.parametrize("seed", range(8))
def test_mirrors_are_found_at_any_angle(seed):
    draw = Random(seed)
    count, turn = draw.randint(2, 9), cmath.rect(draw.uniform(0.5, 2), draw.uniform(0, 7))
    radii = [1, draw.uniform(0.6, 0.9)] * count
    ring = [turn * cmath.rect(r, math.pi * k / count) + 1j for k, r in enumerate(radii)]
    duct = duct_of(polygon([[z.real, z.imag] for z in ring]))
    assert duct.smallest_sector(1e-4).share <= 1 / 4
    fast = solve_developed(duct.smallest_sector(1e-4), 1e-4, map_corners=True)
    assert_same_numbers(solve_developed(duct, 1e-4), fast)


@pytest.mark.parametrize("section", everyday.sections("irregular", 8, 100))
def test_shortcuts_change_no_number_beyond_its_error(section):
    duct = duct_of(section)
    fast = solve_developed(duct.smallest_sector(1e-6), 1e-6, map_corners=True)
    assert max(error for _, error in fast.numbers.values()) <= 1e-6
    assert_same_numbers(solve_developed(duct, 1e-6), fast)


@pytest.mark.parametrize("section", [annulus(0.7, 0.01), polygon(BOX, rod(1, 0.8, 0.5))])
def test_a_second_pass_may_build_on_the_first(section, monkeypatch):
    duct = duct_of(section)
    right = solve_developed(duct, 1e-7, map_corners=True)
    too_low = replace(WITH_TIPS, order_weights=Mock(order=lambda features: 6))
    monkeypatch.setattr("ductwise.fem.adaptive.discretisation.WITH_TIPS", too_low)
    passes = []
    with reporting_to(lambda text, done, total: passes.append(text)):
        found = solve_developed(duct, 1e-6, map_corners=True, numbers_only=True)
    assert len(passes) > 1
    assert max(error for _, error in found.numbers.values()) <= 1e-6
    assert_same_numbers(right, found)


@pytest.mark.parametrize("reaction", [0.0, -3000.0], ids=["definite", "indefinite"])
def test_each_factorisation_solves_the_assembled_system(reaction, each_factorisation):
    space = tipped_space(polygon(comb(4, 0.1)))
    weights, walls = reaction * space.weights, WallBoundaryCondition(space.facets_on())
    operator, load = Operator(space, Skeleton(space), weights), space.load(space.weights)
    field = operator.inverse(walls)(load)
    left = scatter(space.dofs, space.apply_stiffness(field) + space.apply_mass(weights, field))
    free = np.ones(space.size, bool)
    free[space.mesh.rim_numbering(space.order)[walls.facets @ space.reference.on_facet]] = False
    assert left[free] == pytest.approx(scatter(space.dofs, load)[free], abs=1e-11)
    assert scatter(space.dofs, abs(field))[~free].max() < 1e-30


@pytest.mark.parametrize(
    ("width", "peclet", "tolerance", "expected", "uncertainty"),
    [(100, 0.1, 1e-6, 7.89662007277, 2e-8), (50, 3, 1e-5, 7.44503016767, 1e-6)],
)
def test_the_error_of_a_slot_with_axial_conduction(width, peclet, tolerance, expected, uncertainty):
    """Against NGSolve at orders 7 and 9."""
    result = ductwise.solve(rectangle(width), peclet=peclet, tolerance=tolerance)
    assert_right(result.exact.Nu_T, expected, tolerance, uncertainty)
