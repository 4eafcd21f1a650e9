import math
from pathlib import Path

import pytest
from pytest import approx

import ductwise
from ductwise.correlations import catalogue, formula
from ductwise.models import compact
from tests.channels.rigs import COPPER, LIQUID, SLOT, tube

ENTRIES = catalogue().correlations


@pytest.mark.parametrize(
    ("name", "arguments", "expected", "tolerance"),
    [
        # The papers' worked numbers, recomputed.
        ("ameel", (0, 0.7, 1.4), 4.36364, 1e-5),
        ("ameel", (0.02, 0.7, 1.4), 4.07, 2e-3),
        ("rectangle_developed_t", (1,), 2.9787, 2e-5),
        ("rectangle_developed_h", (0.25,), 5.3327, 2e-5),
        ("tyagi_ellipse", (0.5,), 4.5579, 2e-5),
        ("tyagi_ellipse", (1,), 3.8672 * 2 / math.sqrt(math.pi), 2e-5),
        ("rectangle_three_walls", (884 / 194,), 5.914, 1e-4),
        ("gnielinski_laminar_t", (1000,), 15.52, 5e-4),
        ("gnielinski_laminar_h", (1000,), 19.0, 3e-3),
        ("stephan_t", (100, 0.7), 9.49, 1e-3),
        ("morini_spiga", (0.05,), 3.582, 1e-4),
        ("nguyen_laminar", (1000,), 132, 3e-3),
        ("jiang", (20,), 5.11, 1e-3),
        ("jiang", (20.0001,), 3.33, 1e-3),
        # Shah and London's exact values, within each fit's own accuracy.
        ("hausen_entrance", (100,), 7.155, 0.02),
        ("shah_london_entrance_t", (1000,), 15.38, 0.06),
        ("shah_london_entrance_h", (1000,), 18.9, 0.04),
        ("renksizbulut", (100, 0.5, 90), 3.391, 0.055),
        # Moody's chart.
        ("colebrook", (1e5, 1e-3), 0.0222 / 4, 3e-3),
        ("filonenko", (1e5,), 0.0180 / 4, 3e-3),
        ("blasius", (1e4,), 0.0079, 2e-3),
        # By hand from the printed equations.
        ("dittus_boelter", (1e5, 1, True), 230, 1e-9),
        ("sieder_tate_turbulent", (1e5, 8, 2), 540 * 2**0.14, 1e-9),
        ("sieder_tate_laminar", (1000, 2), 18.6 * 2**0.14, 1e-9),
        ("hausen_transitional", (8000, 8, 1000, 1), 0.116 * 275 * 2 * 1.01, 1e-9),
        ("choi_laminar", (1000, 1), 3.145, 1e-3),
        ("choi_turbulent", (1e4, 1), 264.3, 1e-3),
        ("wu_little", (1e4, 1), 50.86, 1e-3),
        ("yu", (1e4, 1), 441.7, 1e-3),
        ("adams", (1e4, 1, 0.582e-3), 0.031437 / 8 * 9000 * 1.57, 1e-3),
        ("peng_peterson_turbulent", (1e5, 1, 1, 0.5), 720, 1e-9),
    ],
)
def test_published_values(name, arguments, expected, tolerance):
    assert formula(name)(*arguments) == approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    ("section", "submodel", "expected"),
    [
        ({"type": "rhombus", "side": 1, "angle": 10}, "lower", 5.547),
        ({"type": "rhombus", "side": 1, "angle": 60}, "lower", 3.398),
        ({"type": "rhombus", "side": 1, "angle": 80}, "middle", 3.511),
        ({"type": "regular_polygon", "side": 1, "sides": 3}, "lower", 3.368),
        ({"type": "regular_polygon", "side": 1, "sides": 6}, "upper", 3.872),
        ({"type": "circle", "diameter": 1}, "upper", 4.051),
    ],
)
def test_sadeghi_tables_4_and_5(section, submodel, expected):
    geometry = ductwise.estimate(section).geometry
    shape = geometry.polar_moment_star, math.sqrt(geometry.area) / geometry.perimeter
    assert compact.sadeghi_nusselt(*shape)[submodel] == approx(expected, abs=6e-4)
    assert formula(f"sadeghi_{submodel}")(*shape) == approx(expected * 4 * shape[1], rel=2e-4)


def test_every_entry_is_described_and_documented():
    quantities = catalogue().quantities
    page = (Path(__file__).parents[2] / "docs" / "correlations.md").read_text(encoding="utf-8")
    assert ENTRIES
    for entry in ENTRIES:
        assert {*entry.inputs, *entry.range} <= set(quantities), entry.name
        assert entry.source and entry.range and " = " in entry.equation, entry.name
        assert f"| `{entry.name}` | {entry.equation} |" in page


def applying(result):
    """Return the correlations that apply to a rating, by name."""
    assert len(result.correlations) == len(ENTRIES)
    assert all(row.applies != bool(row.reasons) for row in result.correlations)
    return {row.name: row for row in result.correlations if row.applies}


def test_those_that_apply_to_a_long_tube_agree_with_the_rating():
    rows = applying(tube(2e-3, 10, reynolds=100, power=1))
    assert {"tube_developed_h", "poiseuille", "tyagi_ellipse", "stephan_h"} <= set(rows)
    assert {"tube_developed_t", "dittus_boelter", "choi_laminar"}.isdisjoint(rows)
    assert all(abs(row.deviation) < 0.05 for row in rows.values())


def test_turbulent_correlations_agree_with_the_rating():
    rows = applying(tube(5e-3, 1, reynolds=3e4, power=100))
    assert abs(rows["gnielinski"].deviation) < 0.01
    assert abs(rows["petukhov"].deviation) < 0.05
    assert rows["colebrook"].deviation == approx(0, abs=1e-5)


def test_a_heat_sink_gives_its_pitch_and_its_lid():
    result = ductwise.channel(
        SLOT, solid=COPPER, length=1, fluid=LIQUID, inlet_temperature=300, reynolds=100, power=1
    )
    rows = applying(result)
    by_hand = 0.1165 * (318.174 / 594) ** 0.81 * (884 / 194) ** -0.79 * 100**0.62 * 7 ** (1 / 3)
    assert rows["peng_peterson_laminar"].value == approx(by_hand, rel=1e-5)
    assert abs(rows["rectangle_three_walls"].deviation) < 0.03
    assert "rectangle_developed_h" not in rows
