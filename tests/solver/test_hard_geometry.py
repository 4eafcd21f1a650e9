"""Each kind of hard outline converges, and a loose answer lies within its error of a tight one."""

import cmath
import math

import pytest

import ductwise
from benchmarks.outlines import comb
from tests.solver.sections import (
    ELL,
    NUMBERS,
    QUARTER,
    annulus,
    assert_agree,
    polygon,
    rectangle,
    reference_cases,
    rod,
)


def fins(count, thickness):
    points = [[0, 0], [count + 1, 0], [count + 1, 2]]
    for x in range(count, 0, -1):
        right, left = x + thickness / 2, x - thickness / 2
        points += [[right, 2], [right, 0.5], [left, 0.5], [left, 2]]
    return polygon([*points, [0, 2]])


def between_four_rods(bulge):
    return polygon([[1, 0, -bulge], [0, 1, -bulge], [-1, 0, -bulge], [0, -1, -bulge]])


def twin_chambers(neck, excess):
    low, high = 0.5 - neck / 2, 0.5 + neck / 2
    right = [[2, low], [2, 0], [3 + excess, 0], [3 + excess, 1], [2, 1], [2, high]]
    return polygon([[0, 0], [1, 0], [1, low], *right, [1, high], [1, 1], [0, 1]])


HEXAGON = [cmath.rect(2, k * math.pi / 3) for k in range(6)]
KINDS = {
    "slot": rectangle(1000),
    "sliver": {"type": "isosceles_triangle", "base": 0.0017, "height": 1},
    "flat triangle": {"type": "isosceles_triangle", "base": 1, "height": 0.002},
    "lens": {"type": "circular_segment", "radius": 1, "angle": 2},
    "long ellipse": {"type": "ellipse", "width": 1000, "height": 1},
    "spike": polygon([[0, 0], [1, 0], [1, 0.5], [3, 0.5005], [1, 0.501], [1, 1], [0, 1]]),
    "slit with unlike faces": polygon(
        [[0, 0], [2, 0], [2, 1], [1, 1], [1, 0.77], [1, 0.3], [1, 1], [0, 1]]
    ),
    "near-slit": {"type": "circular_sector", "radius": 1, "angle": 359.999},
    "strip insert": polygon(rod(0, 0, 1), [[-0.5, 0], [0.5, 0]]),
    "thin fins": fins(4, 1e-3),
    "fins of no thickness": fins(4, 0),
    "cusps": between_four_rods(QUARTER),
    "cusps with a rounded bulge": between_four_rods(0.414214),
    "cusps of arcs that bend alike": polygon([[1, 0, 1], [-1, 0, -1], [0.3, 0, -1]]),
    "thin crescent": annulus(0.95, 0.025),
    "hairline crescent": polygon([[0, 0, -0.107], [1, 0, 0.1078]]),
    "crescent with blunt tips": polygon(
        [[1.9131, 0.2915, 0.0208], [1.8469, 0.3837, 0.3909], [-1.9938, 0.0786, -0.0622]]
    ),
    "solid cusp": polygon([[1, 0, 1], [-1, 0, 1], [0, 0, 1]]),
    "flat sine": {"type": "sine", "width": 1, "height": 0.01},
    "core almost touching": annulus(0.5, 0.25 - 1e-7),
    "rods almost touching": polygon(
        rod(0, 0, 3.002), *(rod(z.real, z.imag, 0.999) for z in [0, *HEXAGON])
    ),
    "wire by the wall": annulus(1e-3, 0.49),
    "twin chambers": twin_chambers(1e-3, 1e-5),
    "hairline neck": twin_chambers(1e-6, 0.1),
    "tiny step": polygon([[0, 0], [0.5, 0], [0.5, 1e-6], [1, 1e-6], [1, 1], [0, 1]]),
    "tiny fillet": {**rectangle(1), "corner_radius": 1e-6},
    "hyperellipse near a rhombus": {
        "type": "hyperellipse",
        "width": 2,
        "height": 1,
        "exponent": 1.01,
    },
    "hyperellipse near a rectangle": {
        "type": "hyperellipse",
        "width": 2,
        "height": 1,
        "exponent": 100,
    },
    "spline that stops at its ends": polygon(
        [{"x": 0, "y": 0, "controls": [[0, 0], [1, -0.5]]}, [1, 0], [0, 1]]
    ),
    "closed spline": polygon([{"x": 0, "y": 0, "controls": [[2, -1], [2, 1]]}]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_kind(kind):
    tight = ductwise.solve(KINDS[kind], tolerance=1e-9)
    # Walls that overlap by 1e-6 define the shape no better, and each mesh parts them its own way.
    overlaps = any(warning.code == "walls_made_tangent" for warning in tight.warnings)
    slack = 1e-6 if overlaps else 0.0
    for tolerance in (1e-3, 1e-6):
        assert_agree(ductwise.solve(KINDS[kind], tolerance=tolerance), tight, slack)


def test_heating_that_stops_at_the_tip_of_a_slit():
    slit = {"section": {"type": "circular_sector", "radius": 1, "angle": 360}, "adiabatic": ["end"]}
    assert_agree(ductwise.solve(**slit, tolerance=1e-4), ductwise.solve(**slit, tolerance=1e-7))


@pytest.mark.parametrize("bulge", [0, 0.2])
def test_layers_finer_than_the_last_digit_of_a_coordinate(bulge):
    """r^¼ at 1e-9 needs tips of 1e-20. The mirror image has another mesh."""
    notch = [[0, 0, 0], [3, 0, 0], [3, 2, 0], [0, 2, 0]]
    notch += [[0, 1.41, bulge], [0.7, 1.4, -bulge], [0, 1.39, 0]]
    first, second = (
        ductwise.solve(
            polygon([[side * x, y, side * b] for x, y, b in notch]),
            adiabatic=["edge4"],
            tolerance=1e-9,
            fields=True,
        )
        for side in (1, -1)
    )
    assert_agree(first, second)
    assert "null" not in first.fields.model_dump_json()


def test_the_larger_of_twin_chambers_sets_nu_t():
    """Through a hairline neck the slowest decay is that of the larger chamber alone."""
    both, alone = ductwise.solve(twin_chambers(1e-6, 0.001)), ductwise.solve(rectangle(1.001))

    def decay_per_pressure_gradient(result):
        return result.exact.Nu_T.Dh * result.exact.fRe.Dh / result.geometry.hydraulic_diameter**4

    assert decay_per_pressure_gradient(both) == pytest.approx(
        decay_per_pressure_gradient(alone), rel=4e-6
    )


def test_a_t_mode_that_a_coarse_mesh_misplaces_keeps_within_its_error():
    """This random outline once had an error above its estimate."""
    points = [
        [14.468553569007804, 0.3724899973901811, 0.03150886760480269],
        [1.3856569965505123, 0.8139882560225398, 0.0428683840465115],
        [-0.38133518416959766, 0.9879705127953902, 0.058551621716514554],
        [-1.4589003528252895, 0.9618182624575687, 0.0237378013442588],
        [-17.943545273278282, 0.38563640785387254, -0.0020456213125151558],
        [-19.427637363090405, -0.18981553860740974, -0.02881760856017108],
        [-17.274034119268094, -0.4093511315786549, -0.026695091009814105],
        [-14.931032476542063, -0.4677132754013804, -0.010397631467393757],
        [-5.6688742342238445, -0.8947892498182676, 0.009102712771287502],
        {
            "x": 0.9212670406894997,
            "y": -0.9049388991417048,
            "controls": [
                [1.0777040155033013, -0.9019278538374715],
                [1.2858483808772625, -0.9198059742526693],
            ],
        },
        [1.4423138887689555, -0.9153696121687724, 0.05804941394131373],
        [5.536519366090547, -0.7906962055804985, -0.027000363708473717],
    ]
    first_hole = [
        [-5.239134549278863, 0.2807459086330982],
        [-5.248105139840422, 0.2734068034217346],
        [-5.248224877036076, 0.26692593793841235],
        [-5.243682352278169, 0.26084917688115694],
        [-5.240090147276671, 0.259365312234569],
        [-5.236409876455437, 0.259213786282218],
    ]
    second_hole = [
        [-7.070506809835473, 0.3158548313232404],
        [-7.073836790450434, 0.2974742905636081],
        [-7.066239310735416, 0.29982340721065665],
    ]
    request = {
        "section": polygon(points, first_hole, second_hole),
        "adiabatic": ["edge2", "edge4", "edge5", "edge7", "edge9", "edge11", "hole0", "hole1"],
        "peclet": 3,
    }
    assert_agree(ductwise.solve(**request, tolerance=1e-3), ductwise.solve(**request))


def test_unknowns_grow_in_step_with_the_fins():
    """A few poor triangles in a large mesh must not raise the order of all."""
    few, many = (ductwise.solve(polygon(comb(count))).solver for count in (6, 60))
    assert many.converged
    assert many.unknowns < 11 * few.unknowns


def test_two_thousand_facets():
    points = [cmath.rect(1, k * math.pi / 1000) for k in range(2000)]
    result = ductwise.solve(polygon([[z.real, z.imag] for z in points]))
    assert result.solver.converged
    assert result.exact.fRe.Dh == pytest.approx(16, rel=2e-6)


def test_out_of_budget_gives_the_best_answer_with_its_true_error():
    (case,) = (case for case in reference_cases("shapes") if case["name"] == "ell")
    with ductwise.using_limits(ductwise.Limits(max_unknowns=500)):
        result = ductwise.solve(polygon(ELL))
    assert not result.solver.converged
    assert result.solver.unknowns <= 510
    assert "not_converged" in [warning.code for warning in result.warnings]
    for name in NUMBERS:
        number = getattr(result.exact, name)
        assert 0 < abs(number.Dh / case["expect"][f"exact.{name}.Dh"] - 1) < 2 * number.error < 0.1


def test_a_tight_budget_goes_to_the_corners_that_need_it():
    section = polygon(comb(15))
    with ductwise.using_limits(ductwise.Limits(max_unknowns=46_000)):
        thrifty = ductwise.solve(section, tolerance=1e-5)
    assert_agree(thrifty, ductwise.solve(section))


@pytest.mark.parametrize("analysis", ["solve", "entrance", "modes"])
def test_a_budget_below_the_coarsest_mesh_is_refused(analysis):
    limits = ductwise.Limits(max_unknowns=20)
    with ductwise.using_limits(limits), pytest.raises(ductwise.InputError) as refusal:
        getattr(ductwise, analysis)(fins(4, 0.1))
    assert refusal.value.code == "too_many_unknowns"
