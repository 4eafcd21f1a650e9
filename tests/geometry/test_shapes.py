"""The catalogue's properties against closed forms."""

import math

import pytest
from scipy.special import ellipe, gamma

import ductwise
from ductwise.shapes import SHAPES
from tests.solver.sections import annulus, polygon

PI = math.pi
# type, sizes, area, perimeter
FORMS = [
    ("rectangle", {"width": 3, "height": 2, "corner_radius": 0.5}, 5 + PI / 4, 6 + PI),
    ("rectangle", {"width": 2, "height": 2, "corner_radius": 1}, PI, 2 * PI),
    ("ellipse", {"width": 200, "height": 2}, 100 * PI, 400 * ellipe(1 - 1e-4)),
    ("hyperellipse", {"width": 6, "height": 8, "exponent": 1}, 24, 20),
    ("hyperellipse", {"width": 2, "height": 2, "exponent": 2}, PI, 2 * PI),
    ("annulus", {"outer_diameter": 4, "inner_diameter": 2, "offset": 1}, 3 * PI, 6 * PI),
    ("isosceles_triangle", {"base": 6, "height": 4}, 12, 16),
    ("right_triangle", {"base": 3, "height": 4}, 6, 12),
    ("trapezoid", {"bottom": 0, "top": 6, "height": 4}, 12, 16),
    ("trapezoid", {"bottom": 6, "top": 1e-13, "height": 4}, 12, 16),
    ("double_trapezoid", {"width": 8, "flat": 2, "height": 8}, 40, 24),
    ("rhombus", {"side": 2, "angle": 150}, 2, 8),
    ("regular_polygon", {"sides": 6, "side": 2}, 6 * math.sqrt(3), 12),
    ("stadium", {"width": 2, "height": 5}, 6 + PI, 6 + 2 * PI),
    ("stadium", {"width": 2 + 1e-13, "height": 2}, PI, 2 * PI),
    ("sine", {"width": 1, "height": 1}, 0.5, 1 + 2 / PI * ellipe(-(PI**2))),
    ("circular_sector", {"radius": 2, "angle": 270}, 3 * PI, 4 + 3 * PI),
    ("circular_segment", {"radius": 1, "angle": 90}, PI / 4 - 0.5, PI / 2 + math.sqrt(2)),
    ("isotropic_etch", {"mask_width": 0, "depth": 1}, PI / 2, 2 + PI),
]


@pytest.mark.parametrize(("kind", "sizes", "area", "perimeter"), FORMS)
def test_area_and_perimeter(kind, sizes, area, perimeter):
    geometry = ductwise.estimate({"type": kind, **sizes}).geometry
    assert (geometry.area, geometry.perimeter) == pytest.approx((area, perimeter), rel=1e-11)


@pytest.mark.parametrize("n", [1.01, 1.5, 4, 1000])
def test_hyperellipse_area(n):
    geometry = ductwise.estimate(
        {"type": "hyperellipse", "width": 2, "height": 1, "exponent": n}
    ).geometry
    assert geometry.area == pytest.approx(2 * gamma(1 + 1 / n) ** 2 / gamma(1 + 2 / n), rel=1e-10)


@pytest.mark.parametrize("angle", [5, 40, 180, 300])
def test_sector_centroid_and_polar_moment(angle):
    geometry = ductwise.estimate({"type": "circular_sector", "radius": 2, "angle": angle}).geometry
    sweep = math.radians(angle)
    reach = 8 * math.sin(sweep / 2) / (3 * sweep)
    assert geometry.centroid == pytest.approx(
        (reach * math.cos(sweep / 2), reach * math.sin(sweep / 2))
    )
    assert geometry.polar_moment == pytest.approx(4 * sweep - 2 * sweep * reach**2, rel=1e-11)


def test_a_hole_moves_the_centroid():
    geometry = ductwise.estimate(annulus(0.5, 0.15)).geometry
    assert geometry.centroid == pytest.approx((-0.05, 0))
    assert (geometry.holes, geometry.walls) == (1, ["outer", "inner"])


def test_rational_bezier_edges_hold_an_ellipse():
    weights = [1, math.sqrt(0.5), 1]
    quarters = [(2, 0, 2, 1), (0, 1, -2, 1), (-2, 0, -2, -1), (0, -1, 2, -1)]
    points = [{"x": x, "y": y, "controls": [[u, v]], "weights": weights} for x, y, u, v in quarters]
    result = ductwise.solve(polygon(points))
    assert result.geometry.perimeter == pytest.approx(8 * ellipe(0.75), rel=1e-12)
    assert result.exact.Nu_T.Dh == pytest.approx(3.742042, rel=1e-6)  # the reference case ellipse-2


@pytest.mark.parametrize("shape", SHAPES.values())
def test_every_example_solves(shape):
    assert ductwise.solve(shape.model_json_schema()["examples"][0]).solver.converged


@pytest.mark.parametrize("unit", ["um", "\u00b5m", "\u03bcm"])
def test_geometry_stays_in_the_sections_unit(unit):
    geometry = ductwise.estimate(
        {"type": "rectangle", "width": 200, "height": 100, "unit": unit}
    ).geometry
    assert (geometry.unit, geometry.area, geometry.centroid) == ("um", 20000, (100, 50))
