"""Untidy outlines give the clean answer; invalid ones are refused with the place."""

import math

import pytest

import ductwise
from ductwise.base.warnings import collect_warnings
from ductwise.shapes import Polygon
from tests.solver.sections import ELL, annulus, polygon, rectangle, rod

BOX = [[0, 0], [4, 0], [4, 4], [0, 4]]
TIDY_ELL = 15.765444  # fRe of the reference case `ell`
UNTIDY = {
    "closed": [*ELL, ELL[0]],
    "closed but for round-off": [*ELL, [1e-16, -2e-16]],
    "repeated points": [point for point in ELL for _ in range(3)],
    "clockwise": ELL[::-1],
    "collinear run": [[k / 300, 0] for k in range(600)] + ELL[1:],
    "starting inside an edge": [[1, 0], *ELL[1:], ELL[0]],
    "nanometres in metres": [[x * 1e-9, y * 1e-9] for x, y in ELL],
    "far from the origin": [
        [0.6 * x - 0.8 * y + 5e6, 0.8 * x + 0.6 * y - 7e6] for x, y in [[0, 0], [0.7, 0], *ELL[1:]]
    ],
}


@pytest.mark.parametrize("kind", UNTIDY)
def test_untidy_input(kind):
    result = ductwise.solve(polygon(UNTIDY[kind]))
    assert result.exact.fRe.Dh == pytest.approx(TIDY_ELL, rel=1e-6)
    assert [warning.code for warning in result.warnings] == ["model_not_applicable"]
    assert result.solver.elements < 150


def test_wall_names_follow_the_callers_points():
    clockwise = polygon([[0, 0], [0, 0], [0, 1], [2, 1], [2, 0], [0, 0]])
    result = ductwise.solve(clockwise, adiabatic=["edge0", "edge2"])
    expected = ductwise.solve(rectangle(2), adiabatic=["top"])
    assert result.geometry.walls == ["edge1", "edge2", "edge3", "edge4"]
    assert result.exact.Nu_H1.Dh == pytest.approx(expected.exact.Nu_H1.Dh, rel=2e-6)
    assert result.warnings[0].code == "empty_wall"


@pytest.mark.parametrize(
    ("points", "code", "where"),
    [
        ([*BOX, [2e-9, -1e-9]], "points_merged", (0, 0)),
        ([[0, 0], [2, 0], [2, 1], [2, 0], *BOX[1:]], "zero_thickness_wall", (2, 1)),
        ([[0, 0], [1, 0, -0.41422], [0, 1], [0, 0.5]], "walls_made_tangent", None),
    ],
)
def test_clean_up_is_never_silent(points, code, where):
    warning = ductwise.estimate(polygon(points)).warnings[0]
    assert warning.code == code
    assert where is None or warning.where == pytest.approx(where, abs=1e-8)


def test_a_built_section_holds_its_warnings_and_does_not_pass_them_on():
    shape = Polygon(**polygon([*BOX, [2e-9, -1e-9]], rod(2, 1, 1)))
    with collect_warnings() as collector:
        section = shape.build()
    assert [notice.code for notice in section.notices] == ["points_merged", "walls_touch"]
    assert collector.notices == ()


@pytest.mark.parametrize(
    ("section", "code", "where"),
    [
        (polygon([[0, 0], [2, 2], [2, 0], [0, 2]]), "self_intersection", (1, 1)),
        (polygon([[0, 0], [4, 0], [1, 3], [3, 3]]), "self_intersection", (2, 2)),
        (polygon([[0, 0], [1, 1], [2, 0], [2, 2], [1, 1], [0, 2]]), "separate_passages", (1, 1)),
        (polygon([*BOX[:3], [4, 6], [4, 4], BOX[3]]), "self_intersection", None),
        (polygon([[0, 0], [2, 0], [2, 0.5, -1], [0, 0.5]]), "self_intersection", None),
        (polygon([[0, 0], [1, 0, -0.45], [0, 1]]), "self_intersection", None),
        (
            polygon([[math.cos(0.8 * math.pi * k), math.sin(0.8 * math.pi * k)] for k in range(5)]),
            "self_intersection",
            None,
        ),
        (
            polygon([{"x": 0, "y": 0, "controls": [[3, 2], [-2, 2]]}, [1, 0]]),
            "self_intersection",
            None,
        ),
        (polygon(BOX, rod(2, 0.9, 1)), "self_intersection", None),
        (polygon(BOX, rod(2, 2, 1), rod(2, 2, 1)), "self_intersection", None),
        (polygon(BOX, rod(9, 9, 1)), "hole_outside", None),
        (polygon(BOX, rod(2, 2, 9)), "hole_outside", None),
        (polygon(BOX, rod(2, 2, 1.5), rod(2, 2, 0.5)), "nested_holes", None),
        (polygon([[0, 0], [1, 1], [3, 3]]), "degenerate_outline", None),
        (polygon([[1, 1]]), "degenerate_outline", None),
        (polygon(BOX, [[2, 2], [2, 2]]), "degenerate_outline", (2, 2)),
        (polygon([[1e17 + 16 * x, 16 * y] for x, y in BOX]), "degenerate_outline", None),
        (polygon([[0, 0, 0.5], [1, 0, -0.5]]), "too_slender", None),
        (annulus(1), "invalid_dimensions", None),
        (annulus(0.5, 0.3), "invalid_dimensions", None),
        ({**rectangle(1), "corner_radius": 0.6}, "invalid_dimensions", None),
        (annulus(1 - 1e-9), "too_slender", None),
        (rectangle(1e5), "too_slender", None),
        (rectangle(1e30, 1e-30), "too_slender", None),
        ({"type": "regular_polygon", "sides": 10**9, "side": 1}, "too_many_vertices", None),
        (polygon(BOX, *[rod(2, 2, 1)] * 1001), "too_many_holes", None),
        (rectangle(-1), "invalid_request", None),
        (rectangle(True), "invalid_request", None),
        (polygon([[0, 0], [1, math.inf], [0, 1]]), "invalid_request", None),
        ({"type": "oval"}, "invalid_request", None),
    ],
)
def test_refusals(section, code, where):
    with pytest.raises(ductwise.InputError) as refusal:
        ductwise.solve(section)
    assert refusal.value.code == code
    if code == "self_intersection":
        assert refusal.value.where is not None
    if where:
        assert refusal.value.where == pytest.approx(where, abs=1e-3)


@pytest.mark.parametrize("offset", [1e-7, -1e-7])
def test_a_closing_point_in_single_precision_is_the_first_point(offset):
    result = ductwise.estimate(
        {"type": "polygon", "points": [[0, 0], [2, 0], [2, 1], [0, 1], [0, offset]]}
    )
    assert result.geometry.area == pytest.approx(2, rel=1e-14)
    assert [warning.code for warning in result.warnings] == ["points_merged"]


@pytest.mark.parametrize(
    "points",
    [
        [
            [-0.065, 0.998],
            {"x": -0.124, "y": 0.992, "controls": [[0.362, 0.343], [-0.511, -0.324]]},
            [-0.374, -0.927, 0.177],
        ],
        [
            {"x": 0.085, "y": 0.642, "controls": [[0.004, 0.528], [-0.163, 0.621]]},
            [-0.256, 0.559, -0.206],
            [-0.529, 0.555, 0.079],
        ],
    ],
)
def test_neighbouring_curves_that_cross_away_from_their_joint(points):
    """Shapely finds these crossings on a fine trace."""
    with pytest.raises(ductwise.InputError) as refusal:
        ductwise.estimate({"type": "polygon", "points": points})
    assert refusal.value.code == "self_intersection"


def test_a_small_rod_between_a_curved_wall_and_its_chord():
    tube = [[1, 0, 1], [-1, 0, 1]]
    beyond, turned = (polygon(tube, rod(x, y, 0.01)) for x, y in ((0.6, 0.6), (0, 0.72**0.5)))
    first, second = (ductwise.solve(section).exact.fRe.Dh for section in (beyond, turned))
    assert first == pytest.approx(second, rel=2e-6)
