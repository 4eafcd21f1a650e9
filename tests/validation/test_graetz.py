"""The thermal entrance and its modes, against the tube's series and the Lévêque limit."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import gamma, hyp1f1

import ductwise
from tests.solver.sections import CIRCLE, ELL, annulus, polygon, rectangle, rod


def tube_mode(r, root, turns=0):
    """Return a mode of Graetz (1883) as Kummer's function, with `turns` waves round the tube."""
    z = root * r * r
    return r**turns * np.exp(-z / 2) * hyp1f1((turns + 1) / 2 - root / 4, turns + 1, z)


def tube_roots(turns, below):
    grid = np.arange(0.5, below, 0.5)
    signs = np.sign(tube_mode(1, grid, turns))
    brackets = [(grid[k], grid[k + 1]) for k in np.flatnonzero(np.diff(signs))]
    return [brentq(lambda root: tube_mode(1, root, turns), *pair, xtol=1e-13) for pair in brackets]


def tube_coefficient(root):
    def moment(power):
        return quad(lambda r: 4 * r * (1 - r * r) * tube_mode(r, root) ** power, 0, 1, limit=200)[0]

    return moment(1) ** 2 / moment(2)


def test_tube_modes_with_their_doubles():
    expected = sorted(
        (2 * root**2, 0 if turns else tube_coefficient(root))
        for turns in range(14)
        for root in tube_roots(turns, 28)
        for _ in range(2 if turns else 1)
    )[:60]
    result = ductwise.modes(CIRCLE, count=60)
    eigenvalues, coefficients = np.transpose(expected)
    assert result.solver.converged
    assert result.eigenvalues[:20] == pytest.approx(eigenvalues[:20], rel=1e-7)
    assert result.eigenvalues == pytest.approx(eigenvalues, rel=1e-4)
    assert result.coefficients[:20] == pytest.approx(coefficients[:20], abs=1e-7)


def test_tube_entrance_follows_the_graetz_series():
    x = np.array([1e-3, 4e-3, 0.03, 0.5])
    roots = tube_roots(0, 90)
    rates = 2 * np.array(roots) ** 2
    terms = np.array([tube_coefficient(root) for root in roots]) * np.exp(-np.outer(x, rates))
    result = ductwise.entrance(CIRCLE, x_star=x)
    assert result.T.local == pytest.approx(terms @ rates / terms.sum(1) / 4, rel=result.T.error)
    assert result.T.mean == pytest.approx(-np.log(terms.sum(1)) / (4 * x), rel=result.T.error)
    # Shah and London (1978).
    assert result.T.entrance_length == pytest.approx(0.0334654, rel=1e-3)
    assert result.H1.entrance_length == pytest.approx(0.0430527, rel=1e-3)


def test_leveque_limit():
    """Lévêque (1928), with the next two terms of Newman (1969) and one of Worsøe-Schmidt (1967)."""
    x = 1e-6
    result = ductwise.entrance(CIRCLE, x_star=[x])
    leading = (8 / (9 * x)) ** (1 / 3)
    assert result.T.mean[0] == pytest.approx(1.5 * leading / gamma(4 / 3) - 1.2, rel=1e-3)
    assert result.T.local[0] == pytest.approx(leading / gamma(4 / 3) - 1.2, rel=1e-3)
    flux = leading * gamma(2 / 3)
    for curve in (result.H1, result.H2):
        assert curve.local[0] == pytest.approx(flux - 1, rel=1e-3)
        assert curve.mean[0] == pytest.approx(1.5 * flux - 1, rel=1e-3)
        assert curve.mean_by_temperature[0] == pytest.approx(4 / 3 * flux - 1, rel=1e-3)


@pytest.mark.parametrize(
    "request_",
    [
        {"section": rectangle(2), "adiabatic": ["top"], "slip": {"knudsen": 0.02}},
        {"section": annulus(0.4, 0.1), "adiabatic": ["outer"]},
        {"section": {"type": "sine", "width": 2, "height": 1}},
        {"section": polygon(ELL, rod(0.5, 0.5, 0.2))},
    ],
)
def test_curves_fall_to_the_developed_values(request_):
    x = [1e4, 1e-3, 0.1, 1e-2, 1e-3]
    curves, exact = ductwise.entrance(**request_, x_star=x), ductwise.solve(**request_).exact
    assert curves.solver.converged
    for name in ("T", "H1", "H2"):
        curve, developed = getattr(curves, name), getattr(exact, f"Nu_{name}").Dh
        far, first, third, second, again = curve.local
        assert first == pytest.approx(again, rel=1e-12)
        assert first > second > third > far
        assert [far, curve.fully_developed] == pytest.approx([developed] * 2, rel=1e-4)
        assert curve.mean[0] == pytest.approx(developed, rel=1e-3)
        assert all(np.greater_equal(curve.mean, curve.local))


def test_the_hot_tip_of_a_sliver():
    """A curve that starts later has another mesh."""
    sliver = {"type": "isosceles_triangle", "base": 0.02, "height": 1}
    whole, late = (ductwise.entrance(sliver, x_star=x) for x in ([1e-6, 1e-2, 1], [1e-2, 1]))
    assert whole.solver.converged
    assert whole.H2.mean[1:] == pytest.approx(late.H2.mean, rel=whole.H2.error + late.H2.error)


def test_modes_rebuild_the_entrance_curve():
    request = {"section": rectangle(2), "adiabatic": ["top"], "slip": {"knudsen": 0.01}}
    modes, x = ductwise.modes(**request, count=30), 0.05
    bulk = np.dot(modes.coefficients, np.exp(-x * np.array(modes.eigenvalues)))
    heated = modes.geometry.heated_perimeter / modes.geometry.perimeter
    mean = ductwise.entrance(**request, x_star=[x]).T.mean[0]
    assert -math.log(bulk) / (4 * heated * x) == pytest.approx(mean, rel=2e-4)


def test_mode_shapes_are_normalised_and_vanish_on_the_wall():
    shapes = ductwise.modes(CIRCLE, count=1, shapes=True).shapes
    r = 2 * np.hypot(*np.transpose(shapes.points))
    root = tube_roots(0, 4)[0]
    norm = quad(lambda r: 4 * r * (1 - r * r) * tube_mode(r, root) ** 2, 0, 1)[0] ** 0.5
    assert shapes.values[0] == pytest.approx(tube_mode(r, root) / norm, abs=1e-5)


def chambers(count):
    """Return unit squares in a row, joined by necks that let nothing through."""
    low, high = 0.5 - 5e-5, 0.5 + 5e-5
    below = [
        [x, y]
        for k in range(count)
        for x, y in ((1.001 * k, low), (1.001 * k, 0), (1.001 * k + 1, 0), (1.001 * k + 1, low))
    ]
    above = [[x, 1 - y if y == 0 else high] for x, y in below[::-1]]
    return polygon(below[1:-1] + above[1:-1])


def test_a_cluster_has_every_copy_and_one_coefficient():
    """Four like chambers have each eigenvalue of one, four times."""
    square, row = ductwise.modes(rectangle(1), count=2), ductwise.modes(chambers(4), count=6)
    assert row.solver.converged
    ratios = np.divide(row.eigenvalues, row.eigenvalues[0])
    assert ratios == pytest.approx([1] * 4 + [square.eigenvalues[1] / square.eigenvalues[0]] * 2)
    assert sum(row.coefficients) == pytest.approx(square.coefficients[0], abs=1e-6)


def test_a_wide_slot_ends_on_its_slowest_mode():
    """Its rates are close, and its H2 curve settles only far downstream. Shah and London (1978)
    give 7.5407 for parallel plates."""
    curves, exact = (
        ductwise.entrance(rectangle(2000), x_star=[1e9]),
        ductwise.solve(rectangle(2000)),
    )
    assert curves.solver.converged
    assert curves.T.local[0] == pytest.approx(7.5407, rel=2e-3)
    for curve, number in ((curves.T, exact.exact.Nu_T), (curves.H2, exact.exact.Nu_H2)):
        assert curve.local[0] == pytest.approx(number.Dh, rel=curve.error)
