"""Walls that touch are solved, rounded ones are mended, and real crossings are refused."""

import cmath
import math

import pytest

import ductwise
from benchmarks import contacts
from ductwise.shapes import Polygon
from tests.solver.sections import assert_right, polygon, rod

BOX = [[0, 0], [4, 0], [4, 4], [0, 4]]
# Piercy, Hooper and Winny (1933): the eccentric annulus of radius ratio 1/2, in the touching limit.
TOUCHING_ANNULUS = 10.2540988545


def codes(result):
    return [warning.code for warning in result.warnings if warning.code != "model_not_applicable"]


def refusal_of(section):
    with pytest.raises(ductwise.InputError) as refusal:
        ductwise.estimate(section)
    return refusal.value


@pytest.mark.parametrize("angle", [0, 1e-7, 3e-5, 0.5, math.pi / 2, 4])
def test_a_rod_on_the_wall_at_any_angle(angle):
    centre = cmath.rect(0.5, angle)
    result = ductwise.solve(polygon(rod(0, 0, 1), rod(centre.real, centre.imag, 0.5)))
    assert_right(result.exact.fRe, TOUCHING_ANNULUS, uncertainty=1e-10)
    assert codes(result) == ["walls_touch"]
    assert result.geometry.walls == ["edge0", "edge1", "hole0"]


@pytest.mark.parametrize("draw", contacts.ONE_PASSAGE, ids=lambda draw: draw.__name__)
@pytest.mark.parametrize("seed", range(4))
def test_turning_and_rounding_keep_the_area_and_the_perimeter(draw, seed):
    case = contacts.rounded_case(draw, seed)
    right, rounded = ductwise.estimate(case.exact), ductwise.estimate(case.rounded)
    perimeter = right.geometry.perimeter
    if "hairline_gap" in codes(rounded):
        # Rounding has lifted the block off the floor, so that both faces of the gap are wetted.
        assert draw is contacts.block_on_floor
        left, right_end, *_ = case.exact["holes"][0]
        perimeter += 2 * (right_end[0] - left[0])
    sizes = rounded.geometry.area / case.scale**2, rounded.geometry.perimeter / case.scale
    expected = right.geometry.area, perimeter
    assert sizes == pytest.approx(expected, rel=30 * 10.0**-case.digits + 1e-7)


@pytest.mark.parametrize("draw", contacts.ONE_PASSAGE, ids=lambda draw: draw.__name__)
def test_turning_and_rounding_keep_the_answer(draw):
    assert contacts.outcome(draw, 0, 1e-2) == "right"


@pytest.mark.parametrize("digits", [3, 4, 5])
def test_rounded_cusps(digits):
    """Between three rods fRe is 6.503 (Shah and London, 1978)."""
    tips = [cmath.rect(0.37 / math.sqrt(3), k * 2 * math.pi / 3) for k in range(3)]
    points = [[round(z.real, digits), round(z.imag, digits), -0.268] for z in tips]
    result = ductwise.solve(polygon(points), tolerance=1e-4)
    assert result.exact.fRe.Dh == pytest.approx(6.503, rel=5 * 10.0**-digits + 5e-4)
    assert codes(result) == ["walls_mended"]


def test_a_thin_edge_is_opened_and_not_cut_off():
    xs = [k / 100 - 1 for k in range(201)]
    traced = [[round(x, 2), round((1 + math.cos(math.pi * x)) / 2, 3)] for x in xs]
    found = ductwise.estimate(polygon(traced))
    right = ductwise.estimate({"type": "sine", "width": 2, "height": 1})
    assert found.geometry.perimeter == pytest.approx(right.geometry.perimeter, rel=1e-3)
    assert codes(found) == ["walls_mended"]


def test_cut_walls_keep_their_names():
    found = ductwise.solve(polygon(BOX, rod(2, 1, 1)), adiabatic=["edge0"], tolerance=1e-2)
    assert found.geometry.heated_perimeter == pytest.approx(12 + 2 * math.pi)


def test_a_shared_side_is_dry_and_a_hairline_gap_is_reported():
    block = ductwise.estimate(polygon(BOX, [[1, 0], [2, 0], [2, 1], [1, 1]]))
    assert (block.geometry.perimeter, codes(block)) == (pytest.approx(18), ["dry_wall"])
    lifted = ductwise.estimate(polygon(BOX, [[1, 1e-4], [2, 1e-4], [2, 1.0001], [1, 1.0001]]))
    assert (lifted.geometry.perimeter, codes(lifted)) == (pytest.approx(20), ["hairline_gap"])


def test_a_gap_too_narrow_to_mesh_is_a_contact():
    result = ductwise.solve(polygon(BOX, [[2, 1e-9], [3, 1], [2, 2], [1, 1]]), tolerance=1e-3)
    assert codes(result) == ["walls_touch"]


def test_separate_passages_can_be_picked():
    packed = polygon(BOX, rod(2, 2, 2))
    refusal = refusal_of(packed)
    assert refusal.code == "separate_passages"
    assert refusal.where in [(2, 0), (4, 2), (2, 4), (0, 2)]
    assert len(refusal.extra["candidates"]) == 4
    for candidate in refusal.extra["candidates"]:
        picked = ductwise.estimate(packed | {"inside": candidate["inside"]}).geometry
        assert [picked.area, candidate["area"]] == pytest.approx([4 - math.pi] * 2)
    assert refusal_of(packed | {"inside": [2, 2]}).code == "not_in_fluid"


@pytest.mark.parametrize(
    "hole",
    [
        rod(2, 0.99, 1),
        rod(2.123456, 0.998765, 1),
        [[2, -0.1], [3, 1], [2, 2], [1, 1]],
        [[1, 1], [2, 1], [2, 2], [2, 3], [3, 3], [3, 2], [2, 2], [1, 2]],
    ],
)
def test_a_crossing_beyond_the_rounding_is_refused(hole):
    assert refusal_of(polygon(BOX, hole)).code == "self_intersection"


def test_a_crossing_that_mending_would_shrink_to_a_point_is_refused():
    """This random outline once crashed the mending. It needs all its digits to do so."""
    points = [
        [0.6399781449364041, 0.7281505171224041, 0.22699574137686596],
        [0.2840121185737644, 0.3305847994357701, 1.095551390827448],
        [0.39749052239197985, 0.7870323409104393],
        [-0.24441129175971021, 0.4446103455914295],
        [-0.5513238147455272, 0.04498621654938282],
        {
            "x": 0.5454692165647445,
            "y": -0.5811301196697531,
            "controls": [
                [0.28443388463315233, -0.16745678540182635],
                [0.8863583706098455, 0.315535044972582],
            ],
        },
    ]
    hole = [
        [-0.5389783304537766, -0.1758452535969014],
        [-0.5321748262600339, -0.19457957936242645],
        [-0.4191771490535453, -0.20581296830678797],
    ]
    assert refusal_of(polygon(points, hole)).code == "self_intersection"


def test_touching_solids_are_untied():
    section = Polygon(**polygon(BOX, rod(2, 0.5, 0.5), rod(2, 1.5, 0.5))).build()
    walls = [{section.edges[k].wall for k in body} for body in section.bodies]
    assert walls[0] == {"edge0", "edge1", "edge2", "edge3"}
    assert sorted(map(sorted, walls[1:])) == [["hole0"], ["hole1"]]
