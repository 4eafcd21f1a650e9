"""The cases in conjugate_cases.jsonl come from NGSolve 6.2 with hp refinement, at two resolutions
whose difference is each case's `uncertainty`.
"""

import numpy as np
import pytest
from pytest import approx

import ductwise
from ductwise.fem.plate.cell import CellProblem
from tests.channels.rigs import (
    COPPER,
    GAS,
    LIQUID,
    SLOT,
    STEEL,
    cases,
    circle,
    codes,
    pick,
    refusal,
    tube,
)

CASES = cases("conjugate")
FOIL = {"outer_diameter": 2.1e-5, "conductivity": 0.01}
USUAL = {"fluid": LIQUID, "length": 0.02, "power": 2, "inlet_temperature": 300, "reynolds": 200}


def conjugate(section, **options):
    """Solves, and holds every run to its energy balance."""
    request = {**USUAL, "points": 1001, **options}
    result = ductwise.conjugate(section, **request)
    power = request["power"]
    carried = result.mass_flow * result.fluid.specific_heat * result.rise.bulk_outlet
    assert carried == approx(power + result.friction_heat, rel=1e-6)
    assert abs(result.energy_imbalance) < 1e-6
    metres = {"um": 1e-6, "m": 1}[result.geometry.unit]
    per_length = np.array(result.profiles.heat_flux) * result.geometry.heated_perimeter * metres
    assert np.trapezoid(per_length, result.profiles.x) == approx(power, rel=5e-3)
    return result


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_ngsolve_reference(case):
    result = conjugate(**case["request"])
    for path, expected in case["expect"].items():
        assert pick(result, path) == approx(expected, rel=case["rtol"])
    assert result.solver.converged


@pytest.mark.parametrize("heating", ["surface", "volume"])
def test_long_tube_meets_radial_conduction_and_48_over_11(heating):
    inner, outer, k, length = 0.25e-3, 0.5e-3, 1.0, 5.0
    solid = {"type": "tube", "outer_diameter": 2 * outer, "conductivity": k, "heating": heating}
    result = conjugate(circle(2 * inner), solid=solid, length=length, reynolds=50)
    shape = np.log(outer / inner)
    if heating == "volume":
        shape = outer**2 * shape / (outer**2 - inner**2) - 0.5
    across = result.rise.heated_mean - result.rise.wall_mean
    assert across == approx(USUAL["power"] * shape / (2 * np.pi * k * length), rel=2e-3)
    assert result.Nu_mean == approx(48 / 11, rel=3e-3)


@pytest.mark.parametrize("seed", range(3))
def test_random_heat_sinks_are_ordered_and_linear_in_power(seed):
    bottom, top, height = np.random.default_rng(seed).uniform(100, 500, 3)
    section = {"type": "trapezoid", "bottom": bottom, "top": top, "height": height, "unit": "um"}
    sign = (-1) ** seed
    result = conjugate(section, solid=COPPER, power=2 * sign)
    rise = result.rise
    chain = [0, rise.bulk_mean, rise.wall_mean, rise.heated_mean, rise.heated_outlet, rise.peak]
    assert np.all(np.diff(chain) * sign > 0)
    assert result.thermal_resistance == approx(rise.peak / (2 * sign), rel=2e-3)
    assert result.peak_temperature == approx(300 + rise.peak)


def test_a_turbulent_tube_has_its_correlation_and_its_radial_conduction():
    solid = {"outer_diameter": 1e-3, "conductivity": 1}
    result = conjugate(circle(5e-4), solid=solid, reynolds=2e4, length=0.5, power=500)
    bare = ductwise.channel(circle(5e-4), **{**USUAL, "reynolds": 2e4, "length": 0.5})
    assert result.Nu_mean == approx(bare.Nu_mean, rel=5e-3)
    across = result.rise.heated_mean - result.rise.wall_mean
    assert across == approx(500 * np.log(2) / np.pi, rel=1e-3)
    assert codes(result) == {"not_laminar"}


def test_slip_in_a_long_tube_meets_the_closed_form():
    result = conjugate(circle(2e-5), solid=FOIL, fluid=GAS, reynolds=0.5, power=1e-7)
    bare = ductwise.channel(circle(2e-5), **{**USUAL, "fluid": GAS, "reynolds": 0.5, "power": 1e-7})
    [ameel] = [row.value for row in bare.correlations if row.name == "ameel"]
    assert result.Nu_mean == approx(ameel, rel=5e-3)
    assert ameel < 0.995 * 48 / 11


@pytest.mark.parametrize(
    ("section", "solid", "code", "words"),
    [
        (circle(2e-3), STEEL, "section_does_not_fit", "outer_diameter"),
        (circle(2e-4), COPPER, "no_flat_top", "flat"),
        (SLOT, {**COPPER, "fin": 400}, "invalid_dimensions", "solid.fin"),
        (SLOT, {**COPPER, "fin": -1}, "invalid_request", "solid.fin"),
        (SLOT, {"type": "slab", "conductivity": 1}, "invalid_request", "heat_sink"),
    ],
)
def test_a_solid_that_cannot_be_is_refused(section, solid, code, words):
    error = refusal(ductwise.conjugate, section, solid=solid, **USUAL)
    assert error.code == code
    assert words in error.detail


def test_the_error_covers_the_slow_convergence_at_a_groove(monkeypatch):
    request = {
        "section": {"type": "trapezoid", "bottom": 0, "top": 140, "height": 100, "unit": "um"},
        "solid": {"type": "heat_sink", "fin": 7e-5, "base": 7e-5, "conductivity": 1.2},
        "fluid": {"density": 1000, "viscosity": 1e-3, "conductivity": 0.6, "specific_heat": 4180},
        "length": 1.5e-3,
        "reynolds": 1000,
        "power": 0.01,
        "inlet_temperature": 300,
    }
    usual = ductwise.conjugate(**request)
    monkeypatch.setattr("ductwise.fem.plate.accuracy.TOLERANCE", 1e-7)
    finest = ductwise.conjugate(**request)
    assert finest.error < usual.error
    assert usual.Nu_mean == pytest.approx(finest.Nu_mean, rel=2 * usual.error)
    assert usual.rise.heated_outlet == pytest.approx(finest.rise.heated_outlet, rel=2 * usual.error)


def test_the_energy_imbalance_sees_a_wrong_solution(monkeypatch):
    solve = CellProblem.solve
    monkeypatch.setattr(CellProblem, "solve", lambda self, loads: 1.5 * solve(self, loads))
    result = ductwise.conjugate(SLOT, solid=COPPER, **USUAL)
    assert result.energy_imbalance == approx(0.5, rel=0.01)
    assert result.error > 0.4 and "not_converged" in codes(result)


def test_the_local_nusselt_number_is_that_of_the_conjugate_profiles():
    request = USUAL | {"solid": COPPER, "inlet_velocity": "uniform", "points": 21}
    along = ductwise.conjugate(SLOT, **request).profiles
    rating = ductwise.channel(SLOT, **request)
    coefficients = np.array(along.heat_flux) / np.subtract(along.wall, along.bulk)
    nusselt = coefficients * 1e-6 * rating.geometry.hydraulic_diameter / LIQUID["conductivity"]
    assert rating.profiles.Nu[2:] == approx(nusselt[2:], rel=5e-3)


def test_the_velocity_develops_over_an_unheated_inlet_before_a_solid():
    """Behind a long unheated inlet, a uniform velocity has become the developed one."""
    run = {"reynolds": 500, "inlet_temperature": 300, "outlet_temperature": 302}
    rig = {"solid": COPPER, "fluid": LIQUID, "runs": [run | {"wall_temperature": 320}]}

    def nusselt(**options):
        return ductwise.reduce(SLOT, **rig, **options).runs[0].Nu_predicted

    developed = nusselt(length=0.005, inlet_velocity="developed")
    assert nusselt(length=0.105, unheated_inlet=0.1) == approx(developed, rel=1e-3)
    assert nusselt(length=0.005) > 1.03 * developed


@pytest.mark.parametrize("inlet_velocity", ["developed", "uniform"])
def test_a_solid_heats_as_the_two_limits_of_a_bare_wall_do(inlet_velocity):
    """A tube that conducts endlessly has one wall temperature, and a foil passes its heat evenly.

    The viscosity at the wall is less than half that at the inlet.
    """
    flow = {"fluid": "MEG-50%", "length": 0.05, "mass_flow": 2e-4, "inlet_velocity": inlet_velocity}
    block = tube(**flow, power=12, solid={"outer_diameter": 3e-3, "conductivity": 1e5})
    isothermal = tube(**flow, wall_temperature=block.wall_temperature.mean)
    assert isothermal.power == approx(12, rel=5e-3)
    assert block.pressure_drop.total == approx(isothermal.pressure_drop.total, rel=0.01)
    foil = tube(**flow, power=12, solid={"outer_diameter": 1.01e-3, "conductivity": 1})
    even = tube(**flow, power=12)
    assert foil.Nu_mean == approx(even.Nu_mean, rel=2e-3)
    assert foil.pressure_drop.total == approx(even.pressure_drop.total, rel=1e-3)


def test_heating_that_raises_the_pressure_at_the_inlet_is_rated_in_transitional_flow():
    solid = {"outer_diameter": 9e-3, "conductivity": 15, "heating": "volume"}
    flow = {"reynolds": 4400, "inlet_velocity": "developed", "outlet_pressure": 1e6}
    result = tube(2.4e-3, 0.04, "water", 310, solid=solid, power=175, **flow)
    unheated = tube(2.4e-3, 0.04, "water", 310, **flow)
    assert 0.5 < result.pressure_drop.total / unheated.pressure_drop.total < 1
