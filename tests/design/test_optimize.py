"""The optimiser, on problems whose optimum is known."""

import math

import numpy as np
import pytest
from pytest import approx

import ductwise
from ductwise.base.progress import reporting_to
from ductwise.base.warnings import warn
from ductwise.studies.optimizing import channel_count
from tests.design.sinks import copper, drilled


def rectangle(width):
    return {"section": {"type": "rectangle", "width": width, "height": 1}}


def optimize(request, vary, analysis="solve", **options):
    return ductwise.optimize(analysis, request, vary=vary, workers=1, **options)


def codes(result):
    return [notice.code for notice in result.warnings]


def test_the_equilateral_triangle_has_the_greatest_nu_among_isosceles_ones():
    start = {"section": {"type": "isosceles_triangle", "base": 1, "height": 2}}
    best = optimize(start, {"section.height": [0.2, 5]}, maximize="exact.Nu_H1.Dh")
    assert best.values["section.height"] == approx(math.sqrt(3) / 2, rel=2e-3)
    assert best.objective == best.result.exact.Nu_H1.Dh == approx(28 / 9, rel=1e-6)
    assert best.converged and best.active == [] and best.result.sensitivities is None
    # With differences in place of the sensitivities it takes over 25.
    assert best.evaluations == len(best.history) < 20
    assert len(best.plot().axes) == 2


def test_a_corner_of_a_polygon_moves_to_make_a_square():
    """Of all quadrilaterals of one area, the square has the least perimeter."""
    start = {"section": {"type": "polygon", "points": [[0, 0], [1, 0], [1.3, 0.8], [0, 1]]}}
    vary = {"section.points[2][0]": [0.7, 1.5], "section.points.2.1": [0.7, 1.5]}
    best = optimize(
        start, vary, minimize="geometry.perimeter", constraints={"geometry.area": {"min": 1}}
    )
    assert list(best.values.values()) == approx([1, 1], abs=2e-3)
    assert best.converged and best.active == ["geometry.area"] and best.result.geometry.area >= 1


def test_a_constraint_binds_at_the_tabled_aspect_ratio():
    """Shah and London (1978): fRe is 18.23278 and Nu_H1 5.33106 at an aspect ratio of 1/4."""
    limit = {"exact.fRe.Dh": {"max": 18.23278}}
    best = optimize(
        rectangle(12), {"section.width": [1, 20]}, maximize="exact.Nu_H1.Dh", constraints=limit
    )
    assert (best.values["section.width"], best.objective) == approx((4, 5.33106), rel=1e-5)
    assert best.converged and best.active == ["exact.fRe.Dh"]
    assert best.result.exact.fRe.Dh <= 18.23278


def test_a_start_at_the_worst_point_is_left_for_the_better_of_two_bounds():
    best = optimize(rectangle(1), {"section.width": [0.1, 5]}, maximize="exact.fRe.Dh")
    assert best.values == {"section.width": 0.1} and best.converged
    assert best.active == ["section.width"] and best.limits[0].binds == "min"


def test_a_whole_number_and_an_equality():
    """Shah and London (1978): fRe is 15.41 in an octagon and 15.52 with nine sides."""
    best = optimize(
        {"section": {"type": "regular_polygon", "sides": 4, "side": 1}, "tolerance": 1e-4},
        {"section.sides": [3, 12], "section.side": [0.1, 3]},
        maximize="exact.Nu_H1.Dh",
        constraints={"exact.fRe.Dh": {"max": 15.5}, "geometry.area": {"min": 1, "max": 1}},
    )
    side = 1 / math.sqrt(2 + 2 * math.sqrt(2))
    assert best.values == {"section.sides": 8, "section.side": approx(side, rel=1e-4)}


def test_refused_points_are_passed_by_even_at_the_start():
    ring = {"type": "annulus", "outer_diameter": 1, "inner_diameter": 1.5}
    best = optimize(
        {"section": ring, "tolerance": 1e-4},
        {"section.inner_diameter": [0.1, 2]},
        maximize="geometry.perimeter",
        constraints={"geometry.hydraulic_diameter": {"min": 0.4}},
    )
    assert best.values["section.inner_diameter"] == approx(0.6, rel=1e-4) and best.converged
    assert best.history[0].refusal and "trials_refused" in codes(best)


def test_a_search_that_runs_into_refusals_has_not_converged():
    best = optimize(
        {"section": {"type": "rectangle", "width": 2, "height": 1, "corner_radius": 0.1}},
        {"section.corner_radius": [0.05, 0.9]},
        minimize="geometry.area",
    )
    assert best.values["section.corner_radius"] == approx(0.5, rel=0.02)
    assert not best.converged and "blocked_by_refusals" in codes(best)


def test_constraints_that_cannot_be_met_are_refused_with_the_nearest_point():
    with pytest.raises(ductwise.InputError, match=r"is 14\.22.* at most 12") as refusal:
        optimize(
            rectangle(2),
            {"section.width": [0.3, 20]},
            maximize="exact.Nu_H1.Dh",
            constraints={"exact.fRe.Dh": {"max": 12}},
        )
    assert refusal.value.code == "infeasible"


@pytest.mark.parametrize(
    ("limit", "code"),
    [({"max_evaluations": 1}, "evaluation_limit"), ({"time_limit": 1e-9}, "time_limit")],
)
def test_an_unfinished_search_says_so(limit, code):
    met = {"constraints": {"exact.fRe.Dh": {"max": 15}}}
    best = optimize(
        rectangle(9), {"section.width": [1, 5]}, minimize="exact.fRe.Dh", **met, **limit
    )
    assert not best.converged and not best.feasible and best.evaluations == 1
    assert codes(best)[:3] == ["start_outside_bounds", code, "constraints_not_met"]


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"vary": {"section.widht": [1, 2]}}, "unknown_path", "Did you mean section.width"),
        ({"vary": {"section.unit": [1, 2]}}, "unknown_path", "no number 'section.unit'"),
        ({"vary": {"slip.knudsen": [0.01, 0.1]}}, "unknown_path", "slip.knudsen"),
        ({"vary": {"section..[": [1, 2]}}, "unknown_path", "vary"),
        ({"vary": {"section.width": [2, 1]}}, "invalid_request", "lowest below"),
        ({"vary": {}}, "invalid_request", "vary"),
        ({"minimize": "exact.fRe"}, "unknown_path", "Did you mean exact.fRe.Dh"),
        ({"maximize": "exact.fRe.Dh"}, "invalid_request", "exactly one"),
        ({"constraints": {"area": {"max": 1}}}, "unknown_path", "constraints.*geometry.area"),
        ({"constraints": {"geometry.area": {}}}, "invalid_request", "min, max or both"),
        ({"request": rectangle(-1)}, "invalid_request", "request: section.width"),
        ({"analysis": "modes"}, "invalid_request", "heat_sink"),
    ],
)
def test_bad_input_names_its_cause(changes, code, words):
    fields = {
        "request": rectangle(2),
        "vary": {"section.width": [1, 3]},
        "minimize": "exact.fRe.Dh",
    }
    with pytest.raises(ductwise.InputError, match=words) as refusal:
        optimize(**fields | changes)
    assert refusal.value.code == code


def test_a_channel_is_sized_for_its_pressure_drop():
    """Hagen and Poiseuille, in a tube so long that its entrance adds under 0.1%."""
    tube = {"section": {"type": "circle", "diameter": 1, "unit": "mm"}, "fluid": copper()["fluid"]}
    best = optimize(
        tube | {"length": 5, "volume_flow": 2e-8, "inlet_temperature": 300},
        {"section.diameter": [0.2, 2]},
        "channel",
        minimize="geometry.area",
        constraints={"pressure_drop.total": {"max": 2e4}},
    )
    diameter = (128 * 8.9e-4 * 5 * 2e-8 / (math.pi * 2e4)) ** 0.25
    assert best.values["section.diameter"] == approx(1e3 * diameter, rel=1e-3) and best.converged


def test_a_heat_sink_is_as_good_as_the_best_of_a_grid():
    """The grid holds each pitch at which a whole number of bores just fills the plate."""
    sink = drilled(mass_flow=None, pumping_power=1e-3, power=50)
    limit = {"volume_flow": {"max": 3.3e-6}}
    best = optimize(
        sink,
        {"solid.pitch": [2.5e-3, 8e-3]},
        "heat_sink",
        minimize="thermal_resistance.total",
        constraints=limit,
    )

    def rated(pitch):
        return ductwise.heat_sink(**sink | {"solid": sink["solid"] | {"pitch": pitch}})

    grid = [rated(0.03 / count) for count in range(best.result.count - 1, best.result.count + 2)]
    allowed = [point.thermal_resistance.total for point in grid if point.volume_flow <= 3.3e-6]
    assert len(allowed) == 2 and best.converged and best.objective <= min(allowed) * 1.001
    again = rated(best.values["solid.pitch"])
    assert (again.count, again.peak_temperature) == (
        best.result.count,
        best.result.peak_temperature,
    )


@pytest.fixture(scope="module")
def answer():
    return ductwise.heat_sink(**drilled())


@pytest.fixture
def textbook_sink(monkeypatch, answer):
    """Fins and channels by one-line formulas, so that a search and a fine grid cost nothing."""

    def formulas(width, fin, count):
        flow = count * width**3 * 4e5
        efficiency = np.tanh(reach := np.sqrt(6e-9 / (width * fin))) / reach
        return 1 / (4e6 * flow) + width / (2e-4 * count * efficiency * 0.2), 1e5 * flow

    def assess(request, layout):
        total, power = formulas(1e-3 * request.section.width, request.solid.fin, layout.count)
        resistance = answer.thermal_resistance.model_copy(update={"total": total})
        changes = {"thermal_resistance": resistance, "pumping_power": power}
        return answer.model_copy(update=changes | {"count": round(layout.count)})

    monkeypatch.setattr(channel_count, "rate_heat_sink", assess)
    return formulas


SIZES = {"section.width": [0.02, 0.4], "solid.fin": [2e-5, 4e-4]}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("counted", [False, True])
def test_whole_numbers_of_channels_against_a_fine_grid(textbook_sink, seed, counted):
    random = np.random.default_rng(seed)
    span, most = 10 ** random.uniform(-3, -1.7), 10 ** random.uniform(-1, 1)
    best = optimize(
        copper(mass_flow=1, footprint={"width": span, "length": 0.01}),
        SIZES | ({"count": [1, 500]} if counted else {}),
        "heat_sink",
        minimize="thermal_resistance.total",
        constraints={"pumping_power": {"max": most}},
    )
    width, fin = np.meshgrid(np.geomspace(2e-5, 4e-4, 700), np.geomspace(2e-5, 4e-4, 700))
    total, power = textbook_sink(width, fin, np.floor(span / (width + fin)))
    assert best.converged and best.objective <= total[power <= most].min() * 1.001
    pitch = 1e-3 * best.values["section.width"] + best.values["solid.fin"]
    assert best.result.count * pitch <= span * (1 + 1e-9) and best.result.pumping_power <= most
    assert best.evaluations < 90


def test_only_the_best_trials_warnings_reach_the_answer(textbook_sink, monkeypatch):
    quiet_assess = channel_count.rate_heat_sink

    def assess(request, layout):
        warn("uncooled_margin", f"The fin is {request.solid.fin!r} m thick.")
        return quiet_assess(request, layout)

    monkeypatch.setattr(channel_count, "rate_heat_sink", assess)
    best = optimize(
        copper(mass_flow=1, count=20), SIZES, "heat_sink", minimize="thermal_resistance.total"
    )
    assert len({entry.values["solid.fin"] for entry in best.history}) > 1
    messages = [notice.message for notice in best.warnings if notice.code == "uncooled_margin"]
    assert messages == [f"The fin is {best.values['solid.fin']!r} m thick."]


def test_progress_has_one_step_for_each_evaluation_and_none_from_inside_a_trial():
    lines = []
    with reporting_to(lambda activity, done, total: lines.append(str(activity))):
        best = optimize(rectangle(2), {"section.width": [1, 3]}, minimize="exact.fRe.Dh")
    assert len(lines) == best.evaluations
    assert lines[-1] == f"Evaluation {best.evaluations}; best exact.fRe.Dh: 14.2271"


def test_a_search_that_is_cut_short_returns_whole_channels_that_beat_its_start(textbook_sink):
    best = optimize(
        copper(mass_flow=1),
        SIZES,
        "heat_sink",
        minimize="thermal_resistance.total",
        max_evaluations=12,
    )
    width, fin = 1e-3 * best.values["section.width"], best.values["solid.fin"]
    assert best.result.count == math.floor(0.02 / (width + fin)) and best.evaluations <= 12
    assert not best.converged and best.objective < best.history[0].objective
