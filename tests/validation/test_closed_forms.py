"""Exact solutions, as collected by Shah and London (1978) unless another source is named."""

import math

import numpy as np
import pytest
from scipy.special import ellipe, j0, jn_zeros

import ductwise
from tests.solver.sections import CIRCLE, annulus, assert_right, polygon, rectangle, rod

TIGHT = 1e-9


def test_circle():
    result = ductwise.solve(CIRCLE, tolerance=TIGHT)
    assert_right(result.exact.fRe, 16, TIGHT)
    assert_right(result.exact.fRe_darcy, 64, TIGHT)
    assert_right(result.exact.Nu_H1, 48 / 11, TIGHT)
    assert_right(result.exact.Nu_H2, 48 / 11, TIGHT)
    assert_right(result.exact.Nu_T, 2.7043644199**2 / 2, TIGHT, 1e-10)
    assert result.exact.fRe.sqrtA == pytest.approx(8 * math.sqrt(math.pi))
    assert result.flow.model_dump() == pytest.approx(
        {
            "peak_velocity_ratio": 2,
            "momentum_factor": 4 / 3,
            "kinetic_energy_factor": 2,
            "incremental_pressure_drop_estimate": 4 / 3,
        }
    )


@pytest.mark.parametrize("ratio", [0.9, 0.3, 0.02])
def test_ellipse(ratio):
    """Nu_H1 after Tyagi (1966)."""
    result = ductwise.solve({"type": "ellipse", "width": 1, "height": ratio}, tolerance=TIGHT)
    e, r2 = ellipe(1 - ratio**2), ratio**2
    assert_right(result.exact.fRe, 2 * (1 + r2) * (math.pi / e) ** 2, TIGHT)
    shape = (1 + r2) * (1 + r2**2 + 6 * r2) / (17 * (1 + r2**2) + 98 * r2)
    assert_right(result.exact.Nu_H1, 9 * (math.pi / e) ** 2 * shape, TIGHT)
    assert result.models.bahrami.deviation == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("width", [1, 2.5, 13, 1000])
def test_rectangle_series(width):
    n = np.arange(1, 4001, 2.0)
    mean = (1 - 192 / (math.pi**5 * width) * np.sum(np.tanh(n * math.pi * width / 2) / n**5)) / 12
    diameter = 2 * width / (1 + width)
    assert_right(
        ductwise.solve(rectangle(width), tolerance=TIGHT).exact.fRe, diameter**2 / (2 * mean), TIGHT
    )


@pytest.mark.parametrize("width", [1, 4])
def test_rectangle_double_series_for_h1(width):
    """Marco and Han (1955), with the velocity as a double sine series."""
    m, n = np.meshgrid(*[np.arange(1, 2001, 2.0)] * 2)
    rate, share = math.pi**2 * ((m / width) ** 2 + n**2), 64 / (math.pi**4 * m**2 * n**2)
    diameter = 2 * width / (1 + width)
    expected = diameter**2 / 4 * np.sum(share / rate) ** 2 / np.sum(share / rate**3)
    assert_right(ductwise.solve(rectangle(width)).exact.Nu_H1, expected, uncertainty=1e-8)


def test_equilateral_triangle():
    result = ductwise.solve({"type": "regular_polygon", "sides": 3, "side": 1}, tolerance=TIGHT)
    assert_right(result.exact.fRe, 40 / 3, TIGHT)
    assert_right(result.exact.Nu_H1, 28 / 9, TIGHT)
    assert_right(result.exact.Nu_H2, 308 / 163, TIGHT)
    assert result.flow.peak_velocity_ratio == pytest.approx(20 / 9, rel=1e-4)
    assert result.flow.momentum_factor == pytest.approx(10 / 7)


@pytest.mark.parametrize("ratio", [1e-6, 0.01, 0.5, 0.99])
def test_annulus(ratio):
    middle = (1 - ratio**2) / (2 * math.log(1 / ratio))
    expected = 16 * (1 - ratio) ** 2 / (1 + ratio**2 - 2 * middle)
    assert_right(ductwise.solve(annulus(ratio)).exact.fRe, expected, uncertainty=1e-9)


def test_tube_with_a_radial_fin():
    """Saint-Venant's series for a sector, at 360°: the fin has no thickness."""
    k = np.arange(1, 2_000_001, 2.0) / 2
    flow = np.sum(1 / (math.pi * k**2 * (k + 2) ** 2))
    diameter = 4 * math.pi / (2 * math.pi + 2)
    result = ductwise.solve({"type": "circular_sector", "radius": 1, "angle": 360})
    assert_right(result.exact.fRe, diameter**2 * math.pi / (2 * flow), uncertainty=1e-9)


def test_core_touching_the_tube_is_the_limit_of_a_closing_gap():
    touching = ductwise.solve(annulus(0.5, 0.25)).exact
    almost = ductwise.solve(polygon(rod(0, 0, 0.5), rod(0.25 - 1e-8, 0, 0.25))).exact
    assert touching.fRe.Dh == pytest.approx(almost.fRe.Dh, rel=2e-6)
    assert touching.Nu_T.Dh == pytest.approx(almost.Nu_T.Dh, rel=2e-6)


@pytest.mark.parametrize("knudsen", [0.001, 0.04, 0.1])
def test_ameel_slip_in_a_tube(knudsen):
    """Ameel, Wang, Barron and Warrington (1997), with Kn on the diameter."""
    gamma, prandtl = 1.4, 0.7
    slip = {"knudsen": knudsen, "heat_capacity_ratio": gamma, "prandtl": prandtl}
    exact = ductwise.solve(CIRCLE, slip=slip).exact
    chi = 1 + 8 * knudsen
    jump = 2 * gamma / (gamma + 1) * knudsen / prandtl
    expected = 1 / ((11 + 128 * knudsen + 384 * knudsen**2) / (48 * chi**2) + jump)
    assert_right(exact.fRe, 16 / chi)
    assert_right(exact.Nu_H1, expected)
    assert_right(exact.Nu_H2, expected)


@pytest.mark.parametrize("brinkman", [0.05, -0.1, 10, -0.5])
def test_dissipation_in_a_tube(brinkman):
    result = ductwise.solve(CIRCLE, brinkman=brinkman)
    assert_right(result.exact.Nu_H1, 48 / (11 + 48 * brinkman))
    assert_right(result.exact.Nu_H2, 48 / (11 + 48 * brinkman))
    codes = {warning.code for warning in result.warnings}
    assert "brinkman_not_in_Nu_T" in codes
    assert ("negative_nusselt" in codes) == (brinkman < -11 / 48)


def test_slip_jump_and_dissipation_together_in_a_tube():
    """The radial energy equation, integrated as polynomials in r."""
    slip, jump, brinkman = 0.03, 0.05, 0.2
    r = np.polynomial.Polynomial([0, 1])
    velocity = 2 * (1 - r**2 + 4 * slip) / (1 + 8 * slip)
    friction = 2 * brinkman * velocity.deriv() ** 2
    heating = (2 + (2 * r * friction).integ()(1)) * velocity - friction
    temperature = ((r * heating).integ() // r).integ()
    difference = temperature(1) - (2 * r * velocity * temperature).integ()(1) + 2 * jump
    result = ductwise.solve(
        CIRCLE, brinkman=brinkman, slip={"slip_length": slip, "jump_length": jump}
    )
    assert_right(result.exact.Nu_H1, 2 / difference)
    assert_right(result.exact.Nu_H2, 2 / difference)


def test_axial_conduction_limits_in_a_tube():
    """Without convection the mode is J0, which gives Nu = 4.1807."""
    zero = jn_zeros(0, 1)[0]
    nodes, weights = np.polynomial.legendre.leggauss(30)
    r = (nodes + 1) / 2
    mode = weights * r * j0(zero * r)
    still = zero**2 * mode.sum() / (mode * 2 * (1 - r**2)).sum()
    assert_right(ductwise.solve(CIRCLE, peclet=1e-6).exact.Nu_T, still, uncertainty=1e-7)
    assert_right(ductwise.solve(CIRCLE, peclet=1e6).exact.Nu_T, 3.6567935, uncertainty=1e-7)
