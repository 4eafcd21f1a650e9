"""The turbulent correlations that a channel gets, and the warnings of a rating."""

import math

import pytest
from pytest import approx

import ductwise
from ductwise.channels.iteration import coupling
from ductwise.channels.laminar import marcher
from tests.channels.rigs import COPPER, LIQUID, SLOT, circle, codes, tube

SODIUM = {"density": 900, "viscosity": 4e-4, "conductivity": 80, "specific_heat": 1340}


@pytest.mark.parametrize(
    ("heating", "expected"),
    [
        # Skupinski et al. (1965), and Seban and Shimazaki (1951), at Pe = 335.
        ({"heat_flux": 1e5}, 7.087),
        ({"wall_temperature": 310}, 7.618),
    ],
)
def test_a_liquid_metal(heating, expected):
    rated = tube(0.01, 10, SODIUM, reynolds=5e4, **heating)
    assert rated.Nu_mean == approx(1.01 * expected, rel=1e-3)
    assert "liquid metals" in rated.method.heat_transfer
    assert not rated.warnings


@pytest.mark.parametrize(("unheated", "side"), [("outer", 0.8438), ("inner", 0.8010)])
def test_an_annulus_heated_on_one_side(unheated, side):
    # Gnielinski (2009) at a ratio of 1/2, with his own friction factor.
    ring = {"type": "annulus", "outer_diameter": 0.02, "inner_diameter": 0.01}
    options = {"length": 10, "fluid": LIQUID, "inlet_temperature": 300, "reynolds": 5e4}
    rated = ductwise.channel(ring, adiabatic=unheated, power=1e3, **options)
    eighth = (1.8 * math.log10(5e4 * 0.6719) - 1.5) ** -2 / 8
    divisor = 1.07 + 900 / 5e4 - 0.63 / 71 + 12.7 * eighth**0.5 * (7 ** (2 / 3) - 1)
    assert rated.Nu_mean == approx(eighth * 5e4 * 7 / divisor * 1.01 * side, rel=0.01)
    assert "annulus" in rated.method.heat_transfer


def test_a_turbulent_heat_sink_meets_the_theory_of_fins():
    fin, height, width, k, length = 2e-4, 4e-3, 4e-4, 100, 1.0
    rated = ductwise.channel(
        {"type": "rectangle", "width": width, "height": height},
        solid={"fin": fin, "base": 1e-4, "conductivity": 1e3 * k},
        length=length,
        fluid=LIQUID,
        inlet_temperature=300,
        reynolds=2e4,
        power=500,
    )
    film, k = rated.heat_transfer_coefficient, 1e3 * k
    reach = height * math.sqrt(2 * film / (k * fin))
    root = 500 / (film * length * (width + 2 * height * math.tanh(reach) / reach))
    assert rated.solid_temperature.heated_mean - rated.bulk_temperature == approx(root, rel=0.02)


def test_boiling_is_judged_at_the_root_of_the_fin():
    rated = ductwise.channel(
        {"type": "rectangle", "width": 0.5, "height": 4, "unit": "mm"},
        solid={"fin": 3e-4, "base": 5e-4, "conductivity": 170},
        length=0.04,
        mass_flow=1.2e-3,
        power=60,
        inlet_temperature=318,
        fluid="water",
    )
    assert rated.wall_temperature.outlet < 373.1 < rated.wall_temperature.peak
    assert "boiling_at_wall" in codes(rated)


def test_sizes_that_were_typed_in_millimetres():
    options = {"fluid": LIQUID, "inlet_temperature": 300, "reynolds": 2e4}
    [fin] = ductwise.channel(SLOT, solid={**COPPER, "fin": 0.2}, length=0.02, **options).warnings
    assert (fin.code, "solid.fin is 0.2 m" in fin.message) == ("doubtful_size", True)
    assert "doubtful_size" in codes(ductwise.channel(SLOT, length=25.4, **options))


@pytest.mark.parametrize(("diameter", "warns"), [(0.02, True), (5e-4, False)])
def test_buoyancy(diameter, warns):
    heating = {"heat_flux": 60 / diameter, "inlet_velocity": "developed"}
    rated = tube(diameter, 50 * diameter, "water", reynolds=500, **heating)
    assert ("mixed_convection" in codes(rated)) == warns


@pytest.mark.parametrize(("reynolds", "warns"), [(1500, True), (100, False)])
def test_a_core_beside_a_slot_is_turbulent_early(reynolds, warns):
    points = [[0, 0], [4, 0], [4, 1.9], [24, 1.9], [24, 2.1], [4, 2.1], [4, 4], [0, 4]]
    rated = ductwise.channel(
        {"type": "polygon", "unit": "mm", "points": points},
        length=20,
        fluid=LIQUID,
        inlet_temperature=300,
        reynolds=reynolds,
    )
    assert codes(rated) == ({"uneven_section"} if warns else set())


def messages(result, code):
    return [notice.message for notice in result.warnings if notice.code == code]


def analyse(name, length, solid, mass_flow):
    """Run one of the four analyses on a single slot that takes up 1 W."""
    common = {"section": SLOT, "solid": solid, "fluid": LIQUID, "inlet_velocity": "uniform"}
    flow = {"mass_flow": mass_flow, "inlet_temperature": 300}
    if name == "reduce":
        run = flow | {"outlet_temperature": 301, "wall_temperature": 310}
        return ductwise.reduce(**common, length=length, runs=[run])
    if name == "heat_sink":
        footprint = {"width": solid["fin"] + 194e-6, "length": length}
        return ductwise.heat_sink(**common, **flow, footprint=footprint, power=1)
    return getattr(ductwise, name)(**common, **flow, length=length, power=1)


ANALYSES = ["channel", "conjugate", "heat_sink", "reduce"]


@pytest.mark.parametrize("name", ANALYSES)
def test_two_doubtful_sizes_are_both_kept(name):
    result = analyse(name, 25.4, {**COPPER, "fin": 0.2}, mass_flow=0.01)
    length, fin = messages(result, "doubtful_size")
    assert "25.4 m" in length and "solid.fin is 0.2 m" in fin


@pytest.mark.parametrize("name", ANALYSES)
def test_each_solver_that_falls_short_says_so_once(name, monkeypatch):
    monkeypatch.setattr(marcher, "LARGEST_STEP_CHANGE", -1)
    monkeypatch.setattr(coupling, "TOLERANCE", 0)
    monkeypatch.setattr("ductwise.channels.answers.conjugate.TOLERANCE", 0)
    monkeypatch.setattr(coupling, "LARGEST_BALANCE_CHANGE", -1)
    march, solid, balance = messages(analyse(name, 0.02, COPPER, 1e-4), "not_converged")
    assert "march" in march and "conjugate solution" in solid and "last estimate" in balance


def test_two_warnings_of_one_code_count_their_run_once():
    run = {"reynolds": 2e4, "inlet_temperature": 300, "outlet_temperature": 310}
    fluid = {**LIQUID, "viscosity": 1e-8, "specific_heat": 4.2}
    result = ductwise.reduce(
        circle(1e-3), length=0.5, fluid=fluid, runs=[run | {"wall_temperature": 320}] * 2
    )
    own = messages(result.runs[0], "absurd_property")
    assert len(own) == 2
    assert messages(result, "absurd_property") == [f"runs[0] and 1 more: {text}" for text in own]
    assert str(result).count("[absurd_property]") == 4


def test_a_wall_that_boils_at_several_points_is_warned_of_at_the_hottest():
    rated = tube(5e-3, 0.5, "water", 340, reynolds=2e4, wall_temperature=380)
    assert len(messages(rated, "boiling_at_wall")) == 1
    wall = [{"position": 0, "temperature": 380}, {"position": 0.5, "temperature": 390}]
    run = {"reynolds": 2e4, "inlet_temperature": 340, "outlet_temperature": 350}
    reduced = ductwise.reduce(
        circle(5e-3), length=0.5, fluid="water", runs=[run | {"wall_temperature": wall}]
    )
    [message] = messages(reduced.runs[0], "boiling_at_wall")
    assert "390 K" in message


def test_the_warnings_of_a_discarded_phase_do_not_leak(monkeypatch):
    """The fluid is first tried as a vapour, whose solver here always has a warning."""
    solve = coupling.CoupledSolver.solve
    tried = []

    def solve_roughly_if_gas(solver, *arguments):
        tried.append(solver.balance.fluid.phase)
        monkeypatch.setattr(coupling, "LARGEST_BALANCE_CHANGE", -1 if tried[-1] == "gas" else 1)
        return solve(solver, *arguments)

    monkeypatch.setattr(coupling.CoupledSolver, "solve", solve_roughly_if_gas)
    options = {"mass_flow": 2e-4, "wall_temperature": 300, "inlet_velocity": "developed"}
    rated = tube(2e-4, 0.1, "water", 380, **options)
    assert tried == ["gas", "liquid"]
    assert "enters_as_liquid" in codes(rated)
    assert not codes(rated) & {"not_converged", "choked_flow", "real_gas"}
