"""Balances with properties that vary, against CoolProp's own enthalpy and density."""

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import ductwise
from tests.channels.rigs import SLOT, STEEL, area, circle, codes, refusal, tube


def enthalpy(fluid, temperature, pressure):
    return PropsSI("H", "T", temperature, "P", pressure, fluid)


@pytest.mark.parametrize(
    ("inlet", "heating"), [(295, {"power": 60}), (370, {"wall_temperature": 300})]
)
def test_heat_is_the_rise_of_enthalpy_across_the_pseudocritical_line(inlet, heating):
    rated = tube(1e-3, 0.3, "CO2", inlet, outlet_pressure=8e6, mass_flow=3e-4, **heating)
    rise = enthalpy("CO2", rated.outlet_temperature, 8e6) - enthalpy("CO2", inlet, 8e6)
    assert rated.power == approx(3e-4 * rise, rel=1e-3)
    assert "near_critical" in codes(rated)


def test_a_measured_duty_is_the_rise_of_enthalpy():
    run = {"mass_flow": 1e-3, "inlet_temperature": 300, "outlet_temperature": 315.6}
    [reduced] = ductwise.reduce(
        circle(1e-3),
        length=0.3,
        fluid="CO2",
        outlet_pressure=8e6,
        runs=[{**run, "wall_temperature": 325}],
    ).runs
    rise = enthalpy("CO2", 315.6, 8e6) - enthalpy("CO2", 300, 8e6)
    assert reduced.heat_duty == approx(1e-3 * rise, rel=2e-3)


@pytest.mark.parametrize(("inlet", "wall"), [(300, 600), (600, 300)])
def test_a_gas_pays_for_the_momentum_that_heating_gives_it(inlet, wall):
    def rate(**flow):
        return tube(5e-4, 0.02, "air", inlet, wall_temperature=wall, **flow)

    rated = rate(reynolds=1000)
    first = PropsSI("D", "T", inlet, "P", rated.inlet_pressure, "air")
    last = PropsSI("D", "T", rated.outlet_temperature, "P", 101_325, "air")
    momentum = (rated.mass_flow / area(5e-4)) ** 2 * (1 / last - 1 / first)
    assert rated.pressure_drop.acceleration == approx(momentum, rel=0.05)
    assert rate(pressure_drop=rated.pressure_drop.total).reynolds == approx(1000, rel=1e-3)


@pytest.mark.parametrize(("fluid", "reynolds", "wall"), [("water", 30, 340), ("air", 500, 400)])
def test_reducing_a_rating_gives_it_back(fluid, reynolds, wall):
    channel = {"section": SLOT, "length": 0.02, "fluid": fluid}
    rated = ductwise.channel(
        **channel, inlet_temperature=295, reynolds=reynolds, wall_temperature=wall
    )
    assert rated.fluid.temperature == approx(rated.bulk_temperature, abs=0.2)
    run = {
        "reynolds": reynolds,
        "pressure_drop": rated.pressure_drop.total,
        "inlet_temperature": 295,
        "outlet_temperature": rated.outlet_temperature,
        "wall_temperature": rated.wall_temperature.mean,
    }
    [reduced] = ductwise.reduce(**channel, wall_condition="T", runs=[run]).runs
    assert reduced.heat_duty == approx(rated.power, rel=5e-3)
    assert reduced.Nu == approx(rated.Nu_mean, rel=0.01)
    assert reduced.friction_factor == approx(reduced.friction_factor_predicted, rel=5e-3)


def test_a_liquid_may_enter_above_the_boiling_point_of_the_outlet():
    options = {"outlet_pressure": 6e5, "mass_flow": 2.5e-4, "wall_temperature": 280}
    below, above = (tube(3e-4, 0.5, "R134a", inlet, **options) for inlet in (294, 295.5))
    assert above.fluid.phase == "liquid"
    assert above.pressure_drop.total == approx(below.pressure_drop.total, rel=0.01)
    assert "enters_as_liquid" in codes(above) - codes(below)
    for steam in ({"mass_flow": 1e-6}, {"volume_flow": 2e-5}):
        error = refusal(tube, 1e-3, 0.3, "water", 390, wall_temperature=300, **steam)
        assert error.code == "condensation"


def test_only_the_settled_flow_is_held_to_the_boiling_point():
    options = {"solid": {"outer_diameter": 3, "conductivity": 400}, "power": 5.6}
    drop = tube(5e-4, 0.02, "water", mass_flow=2e-5, **options).pressure_drop.total
    again = tube(5e-4, 0.02, "water", pressure_drop=drop, **options)
    assert again.mass_flow == approx(2e-5, rel=5e-3)


def test_one_reading_above_the_boiling_point_is_flagged():
    wall = [{"position": 0, "temperature": 320}, {"position": 0.02, "temperature": 400}]
    run = {"mass_flow": 1e-4, "inlet_temperature": 295, "outlet_temperature": 340}
    result = ductwise.reduce(
        SLOT, length=0.02, fluid="water", runs=[{**run, "wall_temperature": wall}]
    )
    assert "boiling_at_wall" in codes(result)


def test_a_core_is_unheated_in_a_solid_whose_type_goes_without_saying():
    ring = {"type": "annulus", "outer_diameter": 400, "inner_diameter": 200, "unit": "um"}
    solid = {name: value for name, value in STEEL.items() if name != "type"}
    options = {"length": 1, "fluid": "water", "inlet_temperature": 295, "reynolds": 100}
    rated = ductwise.channel(ring, solid=solid, adiabatic=["inner"], power=1, **options)
    alone = ductwise.solve(ring, adiabatic=["inner"]).exact.Nu_H1.Dh
    assert [rated.laminar.Nu_fully_developed, rated.Nu_mean] == approx([alone] * 2, rel=5e-3)


def test_formulas_for_h1_do_not_apply_under_h2():
    options = {"length": 0.5, "fluid": "water", "inlet_temperature": 295, "reynolds": 100}

    def applying(condition):
        rated = ductwise.channel(SLOT, power=1, wall_condition=condition, **options)
        return [c.name for c in rated.correlations if c.applies and c.boundary_condition == "H"]

    assert applying("H1") and not applying("H2")


def test_cooling_by_throttling_is_flagged():
    """About 1.1 K per bar for CO2 at room temperature."""
    assert "real_gas" in codes(tube(1e-4, 1, "CO2", pressure_drop=2e5))


def test_a_solution_keeps_its_specific_heat_under_any_pressure():
    rated = tube(2e-5, 1e-3, "MEG-50%", reynolds=1, outlet_pressure=1e10, wall_temperature=340)
    assert 3000 < rated.fluid.specific_heat < 4000


def test_a_strongly_cooled_gas_has_one_flow_for_a_pressure_drop():
    def rate(**flow):
        return tube(5e-4, 0.07, "helium", 300, outlet_pressure=1e6, wall_temperature=20, **flow)

    rated = rate(pressure_drop=3000)
    assert "several_flows" not in codes(rated)
    assert rate(mass_flow=rated.mass_flow).pressure_drop.total == approx(3000, rel=1e-2)


def test_a_bent_bulk_temperature_settles_under_a_given_pressure_drop():
    solid = {"outer_diameter": 6e-5, "conductivity": 90}
    options = {"outlet_pressure": 3.5e6, "heat_flux": -17_000, "solid": solid}
    rated = tube(1e-5, 6.5e-3, "air", 595, pressure_drop=3.3e5, **options)
    assert rated.fluid.temperature == approx(rated.bulk_temperature, abs=0.2)
