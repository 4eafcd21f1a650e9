"""Printed tables. Where one is off, the comment gives the printed value beside the right one."""

import math

import pytest

import ductwise
from tests.solver.sections import CIRCLE, rectangle

# Sadeghi, Bahrami and Djilali (2008), Table 4: angle, Nu_H1 on √A, submodel, its value.
RHOMBI = [
    (10, 5.284, "lower", 5.547),  # printed 5.318
    (20, 4.201, "lower", 4.511),
    (30, 3.849, "lower", 4.018),
    (40, 3.703, "lower", 3.721),
    (45, 3.663, "lower", 3.615),
    (50, 3.642, "lower", 3.528),
    (60, 3.618, "lower", 3.398),
    (70, 3.610, "lower", 3.314),
    (80, 3.609, "middle", 3.511),
    (90, 3.608, "middle", 3.489),
]
# Their Table 5: sides, and then as above.
POLYGONS = [
    (3, 3.546, "lower", 3.368),
    (4, 3.608, "upper", 3.726),
    (5, 3.678, "upper", 3.809),
    (6, 3.724, "upper", 3.872),
    (7, 3.757, "upper", 3.915),  # printed 3.766
    (8, 3.780, "upper", 3.945),
    (9, 3.797, "upper", 3.966),
    (10, 3.809, "upper", 3.982),
    (20, 3.852, "upper", 4.033),
    (math.inf, 3.867, "upper", 4.051),
]


def regular(sides):
    return CIRCLE if sides == math.inf else {"type": "regular_polygon", "sides": sides, "side": 1}


def triangle(apex):
    return {"type": "isosceles_triangle", "base": 2 * math.tan(math.radians(apex / 2)), "height": 1}


def ellipse(width):
    return {"type": "ellipse", "width": width, "height": 1}


@pytest.mark.parametrize(
    ("section", "data", "submodel", "model"),
    [({"type": "rhombus", "side": 1, "angle": angle}, *rest) for angle, *rest in RHOMBI]
    + [(regular(sides), *rest) for sides, *rest in POLYGONS],
)
def test_sadeghi_tables_4_and_5(section, data, submodel, model):
    result = ductwise.solve(section, submodel=submodel)
    estimate = getattr(result.models.sadeghi, submodel)
    assert result.models.sadeghi.selected == submodel
    assert estimate.sqrtA == pytest.approx(model, abs=1e-3)
    assert result.exact.Nu_H1.sqrtA == pytest.approx(data, rel=2e-3)
    assert estimate.deviation == pytest.approx(model / data - 1, abs=2.5e-3)


# Trachsel, Table 9.2: Nu_H, Nu_T, fRe. Its Nu_T of the triangles (1.61, 2.26, 2.47, 2.45, 2.34,
# 2.00) and of two ellipses (blank, 3.647) are off, and stand here as NGSolve gives them.
TABLE_9_2 = [
    (CIRCLE, 4.364, 3.657, 16),
    (rectangle(1), 3.608, 2.976, 14.23),
    (rectangle(2), 4.123, 3.391, 15.55),
    (rectangle(3), 4.795, 3.956, 17.09),
    (rectangle(4), 5.331, 4.439, 18.23),
    (rectangle(6), 6.050, 5.137, 19.70),
    (rectangle(8), 6.490, 5.597, 20.58),
    (rectangle(9000), 8.235, 7.541, 24.00),
    (regular(6), 4.002, 3.34, 15.05),
    (triangle(10), 2.446, 1.694, 12.47),
    (triangle(30), 2.910, 2.271, 13.07),
    (triangle(60), 3.111, 2.495, 13.33),
    (triangle(70), 3.095, 2.478, 13.31),
    (triangle(90), 2.982, 2.357, 13.15),
    (triangle(120), 2.680, 2.027, 12.74),
    (ellipse(1.5), 4.438, 3.693, 16.31),
    (ellipse(2), 4.558, 3.742, 16.82),
    (ellipse(4), 4.880, 3.792, 18.24),
    (ellipse(8), 5.085, 3.725, 19.15),
    (ellipse(16), 5.176, 3.637, 19.54),
]


@pytest.mark.parametrize(("section", "h1", "t", "friction"), TABLE_9_2)
def test_trachsel_table_9_2(section, h1, t, friction):
    exact = ductwise.solve(section).exact
    assert [exact.Nu_H1.Dh, exact.Nu_T.Dh, exact.fRe.Dh] == pytest.approx(
        [h1, t, friction], rel=1.3e-3
    )


# Lee, Garimella and Liu (2005), Table 2: local Nu_H1 at aspect ratios 1 to 4, from a coarse grid.
LEE_TABLE_2 = {
    0.0001: (25.2, 23.7, 27, 26.7),
    0.0025: (8.9, 9.2, 9.9, 10.4),
    0.005: (7.1, 7.46, 8.02, 8.44),
    0.01: (5.69, 6.05, 6.57, 7),
    0.025: (4.45, 4.84, 5.39, 5.87),
    0.05: (3.91, 4.38, 5, 5.62),
    0.1: (3.71, 4.22, 4.85, 5.45),
    1: (3.6, 4.11, 4.77, 5.35),
}


@pytest.mark.parametrize("ratio", [1, 2, 3, 4])
def test_lee_table_2(ratio):
    first, *rest = ductwise.entrance(rectangle(ratio), x_star=list(LEE_TABLE_2)).H1.local
    printed = [row[ratio - 1] for row in LEE_TABLE_2.values()]
    assert printed[0] == pytest.approx(first, rel=0.105)
    assert printed[1:] == pytest.approx(rest, rel=0.065)
