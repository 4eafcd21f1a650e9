"""The compact models' choice and range, and the request's options."""

import math

import numpy as np
import pytest
import shapely

import ductwise
from ductwise.shapes import Rectangle
from tests.solver.sections import CIRCLE, ELL, annulus, polygon, rectangle


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("section", "selected"),
    [
        (rectangle(3), "upper"),
        (CIRCLE, "upper"),
        ({"type": "right_triangle", "base": 3, "height": 1}, "lower"),
        ({"type": "sine", "width": 1, "height": 1}, "lower"),
        ({"type": "trapezoid", "bottom": 1, "top": 3, "height": 1}, "middle"),
    ],
)
def test_selection_by_fill(section, selected):
    result = ductwise.estimate(section)
    sadeghi = result.models.sadeghi
    assert (sadeghi.selected, sadeghi.applicable, result.warnings) == (selected, True, [])
    assert sadeghi.closest is None
    assert sadeghi.upper.deviation is None


def test_equation_9_for_a_circle():
    """Sadeghi, Bahrami and Djilali (2008): I* = 1/(2π) and √A/P = 1/(2√π)."""
    estimate = ductwise.solve(CIRCLE).models.sadeghi.ellipse
    assert estimate.sqrtA == pytest.approx(8.47 * math.sqrt(math.pi) / 4)
    assert estimate.deviation == pytest.approx(8.47 / 2 / (48 / 11) - 1)


@pytest.mark.parametrize(
    "request_",
    [
        {"section": annulus(0.5)},
        {"section": polygon(ELL)},
        {"section": {"type": "circular_sector", "radius": 1, "angle": 355}},
        {"section": rectangle(1), "adiabatic": ["top"]},
        {"section": rectangle(1), "slip": {"slip_length": 0.01}},
        {"section": rectangle(1), "brinkman": 0.01},
    ],
)
def test_outside_the_fit(request_):
    result = ductwise.solve(**request_, tolerance=1e-2)
    assert not result.models.sadeghi.applicable
    assert "model_not_applicable" in codes(result)


def test_warnings_are_listed_in_the_order_of_the_work():
    flat_top = {"type": "trapezoid", "bottom": 2, "top": 0, "height": 1}
    result = ductwise.solve(
        flat_top,
        adiabatic="top",
        slip={"knudsen": 0.2},
        brinkman=0.01,
        size_tolerances={"height": 0.5},
        tolerance=1e-2,
    )
    assert codes(result) == [
        "empty_wall",
        "beyond_slip_regime",
        "large_tolerance",
        "model_not_applicable",
        "brinkman_not_in_Nu_T",
        "wall_work_left_out",
    ]


@pytest.mark.filterwarnings("error")
def test_solving_again_for_an_export_repeats_no_warning():
    result = ductwise.solve(CIRCLE, slip={"knudsen": 0.2}, tolerance=1e-2)
    assert result.to_skfem().velocity.any()
    assert codes(result) == ["beyond_slip_regime", "model_not_applicable"]


def test_past_the_slip_regime():
    assert "beyond_slip_regime" in codes(ductwise.solve(CIRCLE, slip={"knudsen": 0.2}))
    assert "beyond_slip_regime" not in codes(ductwise.solve(CIRCLE, slip={"knudsen": 0.1}))


@pytest.mark.parametrize(
    "section",
    [
        Rectangle(width=2, height=1),
        shapely.box(5, 5, 7, 6),
        polygon(np.array([[0, 0], [2, 0], [2, 1], [0, 1]])),
        polygon([(0, 0), (0, 1), (2, 1), (2, 0)]),
    ],
)
def test_ways_to_give_a_section(section):
    assert ductwise.solve(section=section).exact.fRe.Dh == pytest.approx(15.548056)


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ({"adiabatic": ["lid"]}, "unknown_wall", "bottom, right, top, left"),
        ({"adiabatic": ["top", "left", "right", "bottom"]}, "no_heated_wall", "at least one"),
        ({"tolerance": 1e-12}, "invalid_request", "tolerance"),
        ({"tolerence": 1e-3}, "invalid_request", "tolerence: unknown field"),
        ({"slip": {}}, "invalid_request", "knudsen"),
        ({"slip": {"knudsen": 0.1, "slip_length": 0.1}}, "invalid_request", "either"),
        ({"peclet": 0}, "invalid_request", "peclet"),
        ({"brinkman": math.nan}, "invalid_request", "finite"),
    ],
)
def test_refusals(options, code, words):
    with pytest.raises(ductwise.InputError, match=words) as refusal:
        ductwise.solve(rectangle(1), **options)
    assert refusal.value.code == code
