"""Ratings of a liquid whose properties vary, against two other marching codes.

The cases in viscosity_cases.jsonl were marched with NGSolve 6.2, with CoolProp's viscosity and
conductivity at each point, at two resolutions. `tube_march` is a finite-volume code.
"""

import numpy as np
import pytest
from pytest import approx
from scipy.fft import dctn, dstn, idctn, idstn

import ductwise
from tests.channels import tube_march
from tests.channels.rigs import COPPER, LIQUID, SLOT, cases, circle, codes, pick, refusal, tube

CASES = cases("viscosity")
KELVIN = np.linspace(240, 420, 19)


def thinning(rise):
    """Over their values at 330 K: a viscosity that falls to a twentieth in 60 K."""
    return np.exp(-rise / 20), 1 - rise / 600


OIL = {
    "temperature": KELVIN.tolist(),
    "density": 900,
    "viscosity": (0.02 * thinning(KELVIN - 330)[0]).tolist(),
    "conductivity": (0.12 * thinning(KELVIN - 330)[1]).tolist(),
    "specific_heat": 1800,
}


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_ngsolve_reference(case):
    result = ductwise.channel(**case["request"])
    for path, expected in case["expect"].items():
        assert pick(result, path) == approx(expected, rel=0.01), path


@pytest.mark.parametrize(
    ("inlet_velocity", "reynolds", "wall", "flux"),
    [("uniform", 400, 60, 0), ("developed", 20, -60, 0), ("uniform", 100, None, 400)],
)
def test_a_tabulated_oil_against_finite_volumes(inlet_velocity, reynolds, wall, flux):
    diameter, length = 2e-3, 0.1
    velocity = reynolds * 0.02 / (900 * diameter)
    mass_flow = 900 * velocity * np.pi * diameter**2 / 4
    heating = {"wall_temperature": 330 + wall} if wall else {"heat_flux": flux * 0.12 / diameter}
    rated = tube(
        diameter, length, OIL, 330, mass_flow=mass_flow, inlet_velocity=inlet_velocity, **heating
    )
    other = tube_march.march(
        length / diameter / reynolds,
        300,
        wall=wall,
        flux=flux,
        properties=thinning,
        uniform=inlet_velocity == "uniform",
        friction=0.02 * velocity**2 / 0.12,
    )
    assert rated.pressure_drop.total == approx(other.pressure_drop * 900 * velocity**2, rel=0.015)
    assert rated.outlet_temperature - 330 == approx(other.bulk, rel=0.015)
    assert rated.wall_temperature.outlet - 330 == approx(other.wall, rel=0.01)


def test_friction_heat_lifts_the_wall_as_brinkman_found():
    # Far downstream Nu = 48/(11 + 48·Br), and an insulated wall is μū²/k above the bulk.
    options = {"diameter": 5e-5, "length": 0.1, "reynolds": 500, "inlet_velocity": "developed"}
    assert tube(heat_flux=4e4, **options).profiles.Nu[-1] == approx(48 / (11 + 2.4), rel=2e-3)
    plain = tube(**options)
    assert plain.wall_temperature.outlet - plain.outlet_temperature == approx(1 / 6, rel=2e-3)
    assert "friction_dominates" in codes(tube(heat_flux=-9e3, **options))


def hot_corner_of_a_square(cells=200):
    """Under H2, the corner's rise over the bulk, over the wall's; by finite volumes."""
    rates = 2 - 2 * np.cos(np.pi * np.arange(cells + 1) / cells)
    velocity = idstn(dstn(np.ones((cells, cells))) / np.add.outer(rates[1:], rates[1:]))
    velocity /= velocity.sum()
    edge = np.isin(np.arange(cells), (0, cells - 1)) / (4 * cells)
    divisor = np.add.outer(rates[:-1], rates[:-1])
    divisor[0, 0] = np.inf
    rise = idctn(dctn(np.add.outer(edge, edge) - velocity) / divisor)
    rise -= (rise * velocity).sum()
    return (rise[0, 0] + edge[0]) / (rise[0].mean() + edge[0] / 2)


def test_the_profiles_run_from_the_inlet_to_the_outlet():
    square = {"type": "rectangle", "width": 1e-3, "height": 1e-3}
    rated = ductwise.channel(
        square,
        length=1,
        fluid=LIQUID,
        inlet_temperature=300,
        reynolds=50,
        power=5,
        wall_condition="H2",
        inlet_velocity="developed",
        points=201,
    )
    along = rated.profiles
    assert (along.x[0], along.x[-1], along.mach) == (0, 1, None)
    assert along.pressure[::200] == approx([rated.inlet_pressure, 101325])
    assert along.bulk_temperature[::200] == approx([300, rated.outlet_temperature])
    assert np.trapezoid(along.wall_temperature, along.x) == approx(rated.wall_temperature.mean)
    assert along.Nu[-1] == approx(3.087, rel=1e-3)  # Shah and London (1978) give 3.09
    corner, wall = along.hottest_wall_temperature[-1], along.wall_temperature[-1]
    assert (corner - rated.outlet_temperature) / (wall - rated.outlet_temperature) == approx(
        hot_corner_of_a_square(), rel=0.01
    )
    assert rated.wall_temperature.peak == approx(corner)
    assert len(rated.plot().axes) == 3


def test_each_end_and_the_fittings_may_be_given():
    options = {"mass_flow": 5e-4, "length": 0.2, "inlet_velocity": "developed"}
    usual = tube(power=21, **options)
    other = tube(
        outlet_temperature=usual.outlet_temperature,
        inlet_pressure=3e5,
        loss_coefficient=2,
        **options,
    )
    fittings = 1000 * usual.velocity**2
    assert other.power == approx(21, rel=1e-4)
    assert other.pressure_drop.fittings == approx(fittings)
    assert other.outlet_pressure == approx(3e5 - usual.pressure_drop.total - fittings)
    assert refusal(tube, inlet_pressure=3e3, **options).code == "insufficient_pressure"
    assert "not both" in refusal(tube, inlet_pressure=3e5, outlet_pressure=2e5, **options).detail


def test_a_cooled_oil_has_several_flows_for_one_pressure_drop():
    # Slow oil is cold, with 1,800 times the inlet's viscosity; fast oil stays thin but for a skin.
    options = {"wall_temperature": 260, "inlet_velocity": "developed"}
    rated = tube(5e-3, 5, OIL, 410, pressure_drop=88_000, **options)
    assert [notice.code for notice in rated.warnings].count("several_flows") == 1
    assert rated.pressure_drop.total == approx(88_000)


def test_the_three_routes_agree():
    channel = {"section": SLOT, "length": 0.02, "fluid": "water", "solid": COPPER}
    channel |= {"inlet_velocity": "uniform", "loss_coefficient": 1.5}
    flow = {"inlet_temperature": 295, "mass_flow": 2e-4}
    rated = ductwise.channel(**channel, **flow, power=20)
    solved = ductwise.conjugate(**channel, **flow, power=20)
    run = {**flow, "outlet_temperature": rated.outlet_temperature, "power": 25}
    run |= {"pressure_drop": solved.pressure_drop, "wall_temperature": 295 + solved.rise.wall_mean}
    [reduced] = ductwise.reduce(**channel, runs=[run]).runs
    assert solved.peak_temperature == approx(rated.solid_temperature.peak)
    assert [solved.Nu_mean, reduced.Nu, reduced.Nu_predicted] == approx([rated.Nu_mean] * 3, 1e-3)
    assert reduced.friction_factor == approx(reduced.friction_factor_predicted, rel=1e-3)
    assert (reduced.heat_balance, reduced.heat_loss) == approx((0.8, 5), rel=1e-3)
    assert "heat_imbalance" in codes(reduced)


def test_a_thin_wall_leaves_the_marched_temperatures_as_they_are():
    foil = {"outer_diameter": 1.02e-3, "conductivity": 1}
    options = {"length": 0.05, "fluid": "water", "reynolds": 1000, "power": 20}
    bare, clad = tube(**options), tube(solid=foil, **options)
    assert clad.Nu_mean == approx(bare.Nu_mean, rel=5e-3)
    assert clad.Nu_mean > 1.1 * bare.laminar.Nu_developed_velocity
    assert clad.wall_temperature.mean - 300 == approx(bare.wall_temperature.mean - 300, rel=5e-3)


def test_unheated_ends_against_finite_volumes():
    lead, heated, tail, prandtl = 0.005, 0.02, 0.01, 7
    other = tube_march.march(heated, prandtl, flux=1, heated_from=lead, steps=300)
    wall = [{"position": x, "temperature": t} for x, t in ((0, 9e3), (0.01, 320), (0.02, 320))]
    run = {"reynolds": 1000, "inlet_temperature": 300, "outlet_temperature": 301}
    [reduced] = ductwise.reduce(
        circle(1e-3),
        length=lead + heated + tail,
        unheated_inlet=lead,
        unheated_outlet=tail,
        fluid=LIQUID,
        runs=[{**run, "wall_temperature": wall}],
    ).runs
    assert reduced.Nu_predicted == approx(1 / other.mean_difference, rel=0.01)
    assert reduced.Nu_linear == approx(reduced.heat_duty / (np.pi * heated * 0.6 * 19.5))
    whole = tube_march.march(lead + heated + tail, prandtl, steps=400).pressure_drop
    assert reduced.friction_factor_predicted == approx(whole / (2 * 35), rel=0.01)


def smoothness(values):
    """The largest second difference of the logarithms, which a jump shows at its full size."""
    return abs(np.diff(np.log(values), 2, axis=0)).max()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("reynolds", 2300 * np.array([0.999, 0.9999999, 1.001])),
        ("length", np.geomspace(0.05, 0.06, 3)),
        # Across the heat at which the viscosity is first marched.
        ("power", np.geomspace(0.04, 0.16, 3)),
    ],
)
def test_no_jump_with_a_solid(name, values):
    options = {"length": 0.05, "fluid": "water", "reynolds": 800, "power": 5}
    options["inlet_velocity"] = "uniform" if name == "reynolds" else "developed"
    options["solid"] = {"outer_diameter": 2e-3, "conductivity": 15}
    found = [tube(**{**options, name: value}) for value in values.tolist()]
    figures = [(r.pressure_drop.total, r.solid_temperature.thermal_resistance) for r in found]
    assert smoothness(figures) < 3e-3
