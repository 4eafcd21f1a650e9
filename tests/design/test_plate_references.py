"""The whole plate against other programs and closed forms.

resolved_plate_cases.jsonl comes from NGSolve across the plate and finite volumes along it, and
openfoam_cases.jsonl from OpenFOAM v1912. Each case's `source` says more.
"""

import numpy as np
import pytest
import skfem
from pytest import approx
from skfem.models import laplace, mass, unit_load

import ductwise
from tests.design.sinks import WATER, copper, deviations, reference_cases, source, under

CASES = reference_cases("resolved_plate") + reference_cases("openfoam")


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_reference_case(case):
    result = getattr(ductwise, case["analysis"])(**case["request"])
    allowed = result.error + case["uncertainty"]
    if case["rtol"] > 0.01:
        # These turbulent cases took another h, and keep their own tolerance.
        allowed = case["rtol"] + case["uncertainty"]
    elif case["request"]["inlet_velocity"] == "uniform":
        # The march has no diffusion along the channel, and its cross flow is a model.
        allowed += 0.004
    assert max(map(abs, deviations(case, result).values())) < allowed
    assert result.error < 5e-3 and abs(result.energy_imbalance) < 1e-6


def test_a_tiny_chip_has_the_constriction_of_a_half_space():
    """For a square of side a, k·a·R is 0.5611 at its middle and 0.4732 in the mean.

    Both follow from integrating the point source 1/(2πkr) over it.
    """
    side = 2e-5
    [chip] = ductwise.heat_sink(
        **under(copper(mass_flow=0.01), source(side, side, 0.1, x=0.001, y=0.00013))
    ).sources
    peak, mean = (
        (t - 300) / 0.1 * 390 * side for t in (chip.peak_temperature, chip.mean_temperature)
    )
    # The plate behind it adds the same to both, and friction warms the coolant a little.
    assert peak - mean == approx(0.5611 - 0.4732, abs=2e-3)
    assert peak == approx(0.5611, rel=0.01)


# Three grooves of 2 × 3 mm between fins of 1 mm, on a base of 1 mm, with margins of 4 mm.
GROOVES = [(-4, -2), (-1, 1), (2, 4)]
HALF_WIDTH = 8.5
STEEL = 16.0


def cross_section_rise(h, heated, is_metal):
    """The rise along the bottom face for 1 W/m² between the `heated` ends, by scikit-fem alone."""
    mesh = skfem.MeshQuad.init_tensor(
        np.linspace(-HALF_WIDTH, HALF_WIDTH, 137), np.linspace(-1, 3, 33)
    )
    mesh = mesh.restrict(lambda p: is_metal(*p))

    def on(test):
        return skfem.FacetBasis(
            mesh, skfem.ElementQuad2(), facets=mesh.facets_satisfying(test, True)
        )

    wetted = on(lambda p: (abs(p[0]) < 4.01) & (p[1] > -0.01) & (p[1] < 2.99))
    face = on(lambda p: (p[1] < -0.99) & (p[0] > heated[0]) & (p[0] < heated[1]))
    basis = skfem.Basis(mesh, skfem.ElementQuad2())
    # Lengths are in mm.
    matrix = STEEL * laplace.assemble(basis) + 1e-3 * h * mass.assemble(wetted)
    rise = skfem.solve(matrix, 1e-3 * unit_load.assemble(face))
    return lambda y: basis.probes(np.array([y, np.full_like(y, -1 + 1e-9)])) @ rise


@pytest.mark.parametrize("margin", ["base", "full"])
def test_half_way_along_a_long_plate_its_margins_conduct_as_in_two_dimensions(margin):
    """The flow is turbulent and hardly warms, so that h is uniform and nothing changes along x."""
    fluid = WATER | {"viscosity": 1e-5, "specific_heat": 4e8}
    strip = source(0.0095, 1.0, 95, y=0.00275)
    sink = ductwise.heat_sink(
        {"type": "rectangle", "width": 2, "height": 3, "unit": "mm"},
        solid={"fin": 1e-3, "base": 1e-3, "conductivity": STEEL, "margin": margin},
        fluid=fluid,
        footprint={"width": 2e-3 * HALF_WIDTH, "length": 1.0},
        count=3,
        sources=[strip],
        inlet_temperature=300,
        mass_flow=1e-3,
        fields=True,
    )
    assert sink.channel.regime == "turbulent"

    def is_metal(y, z):
        in_groove = np.any([(y > low) & (y < high) for low, high in GROOVES], axis=0)
        return (z < 0) | ~(in_groove | ((abs(y) > 4.5) & (margin == "base")))

    profiles = sink.channel.profiles
    h = np.interp(0.5, profiles.x, profiles.Nu) * fluid["conductivity"] / 2.4e-3
    y = np.array(sink.fields.y)
    middle = int(np.argmin(np.abs(sink.fields.x)))
    rise = np.array(sink.fields.bottom)[:, middle] - 300
    expected = 1e4 * cross_section_rise(h, (-2, 7.5), is_metal)(1e3 * y * (1 - 1e-9))
    # The slope is infinite at the source's edges, where a map's values are rough.
    is_smooth = np.minimum(abs(y + 0.002), abs(y - 0.0075)) > 6e-4
    assert abs(rise - expected)[is_smooth].max() < 4e-3 * expected.max()
    assert rise.max() == approx(expected.max(), rel=sink.error)
