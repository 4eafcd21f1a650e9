"""Sources, passes and margins: what a request means, what the answer holds, and what is refused."""

import numpy as np
import pytest
from pytest import approx

import ductwise
from ductwise.base.progress import reporting_to
from ductwise.studies.optimizing.results import SearchProgress
from tests.channels.rigs import codes, refusal
from tests.design.sinks import copper, drilled, source, under

CHIP = source(0.01, 0.008, 200)


def rate(request):
    return ductwise.heat_sink(**request)


def test_one_listed_source_is_the_chip_of_power_and_source():
    sink = copper(mass_flow=0.01, interface_resistance=1e-5)
    chip = rate(sink | {"source": {"width": 0.01, "length": 0.008}})
    assert rate(under(sink, CHIP)).model_dump() == chip.model_dump()


def test_overlapping_sources_add_up_and_each_has_its_own_interface():
    sink = copper(mass_flow=0.01, interface_resistance=8e-6)
    [whole] = rate(under(sink, CHIP)).sources
    pasted, soldered = rate(
        under(sink, CHIP | {"power": 150}, CHIP | {"power": 50, "interface_resistance": 0})
    ).sources
    assert (whole.interface_rise, pasted.interface_rise) == approx((20, 15))
    assert soldered.peak_temperature == approx(whole.peak_temperature - 20)
    assert pasted.mean_temperature == approx(whole.mean_temperature - 5)


def test_the_maps_hold_each_sources_peak_where_it_lies():
    low = source(0.004, 0.02, 30, x=-0.05, y=-0.008, name="$x^$")
    high = source(0.006, 0.01, 10, x=0.06, y=0.01, face="top")
    sink = rate(under(drilled(count=4, fields=True), low, high))
    maps = sink.fields
    assert (maps.x[0], maps.x[-1], maps.y[0], maps.y[-1]) == approx((-0.1, 0.1, -0.015, 0.015))
    for each in sink.sources:
        row, column = (
            np.argmin(abs(np.subtract(maps.y, each.peak_y))),
            np.argmin(abs(np.subtract(maps.x, each.peak_x))),
        )
        assert getattr(maps, each.face)[row][column] == approx(each.peak_temperature)
        assert abs(each.peak_x - each.x) <= each.length / 2 >= abs(each.peak_y - each.y)
    assert max(sink.channels, key=lambda channel: channel.heat).y == approx(-0.0075)
    titles = [axes.get_title("left") for axes in sink.plot().axes]
    assert titles[0].startswith("Bottom face") and titles[1].startswith("Top face")
    assert "$x^$" in str(sink)


def test_an_answer_read_back_from_json_is_drawn_with_its_maps_or_without():
    for has_fields, panels in ((True, 5), (False, 3)):
        text = rate(drilled(fields=has_fields)).model_dump_json()
        assert len(ductwise.HeatSinkResult.model_validate_json(text).plot().axes) == panels


@pytest.mark.parametrize("inlet_velocity", ["developed", "uniform"])
def test_each_pass_loses_the_pressure_of_one_channel_at_its_flow(inlet_velocity):
    one = rate(drilled(inlet_velocity=inlet_velocity, mass_flow=0.009))
    three = rate(drilled(inlet_velocity=inlet_velocity, mass_flow=0.003, passes=3))
    assert three.channel.reynolds == approx(one.channel.reynolds)
    assert three.pressure_drop.total == approx(3 * one.pressure_drop.total)
    assert [channel.pass_number for channel in three.channels] == [1, 1, 2, 2, 3, 3]
    driven = rate(
        drilled(
            inlet_velocity=inlet_velocity,
            passes=3,
            mass_flow=None,
            pumping_power=three.pumping_power,
        )
    )
    assert driven.mass_flow == approx(0.003, rel=1e-4)


def test_passes_that_hardly_touch_are_channels_in_series():
    """Wide passes in plastic exchange little heat. Water's viscosity halves along them."""
    plastic = {"fin": 2e-4, "base": 2e-4, "conductivity": 1.0}
    sink = copper(solid=plastic, fluid="water", mass_flow=3e-3, inlet_velocity="uniform")
    both = rate(sink | {"footprint": {"width": 1, "length": 0.02}, "power": 400, "passes": 2})
    half = sink | {"footprint": {"width": 0.5, "length": 0.02}, "power": 200}
    first = rate(half)
    second = rate(half | {"inlet_temperature": first.outlet_temperature})
    assert both.outlet_temperature == approx(second.outlet_temperature, abs=0.01)
    assert both.peak_temperature - 300 == approx(second.peak_temperature - 300, rel=5e-3)
    drops = first.pressure_drop.total + second.pressure_drop.total
    assert both.pressure_drop.total == approx(drops, rel=5e-3)
    # The second pass flows back, so its hottest end lies beside the inlet.
    assert both.sources[0].peak_x < -0.009 and both.sources[0].peak_y > 0


def test_without_a_count_the_passes_are_filled_equally():
    assert rate(copper(mass_flow=0.003, passes=3)).count == 48


def test_of_very_many_channels_a_sample_is_listed():
    """Far from its edges, a wide source heats the channels under it as an even load does."""
    even = rate(copper(mass_flow=0.01))
    wide = copper(footprint={"width": 40, "length": 0.02}, mass_flow=20)
    sink = rate(under(wide, source(10, 0.02, 1e5, y=5)))
    assert sink.count == 100_000 and len(sink.channels) < 2000
    assert sink.peak_temperature - 300 == approx(even.peak_temperature - 300, rel=1e-3)
    assert sink.sources[0].mean_temperature - 300 == approx(
        even.sources[0].mean_temperature - 300, rel=1e-3
    )


SILICON = copper(
    solid={"fin": 2e-4, "base": 3e-4, "conductivity": 150},
    footprint={"width": 0.04, "length": 0.02},
    fluid="water",
    inlet_temperature=313,
    mass_flow=0.002,
)


def test_coolant_that_boils_under_a_chip_is_refused_though_the_mixed_outlet_is_cool():
    assert rate(SILICON).outlet_temperature < 340
    error = refusal(rate, SILICON | {"source": {"width": 0.008, "length": 0.02}})
    assert error.code == "boiling" and "of 100" in error.detail


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"power": 80}, "real peak is lower"),
        ({"fluid": "air", "mass_flow": 2e-4, "power": 16}, "real peak is higher"),
    ],
)
def test_channels_that_would_take_another_share_of_the_flow_are_warned_of(changes, words):
    sink = rate(
        SILICON | {"source": {"width": 0.004, "length": 0.02}, "inlet_temperature": 290} | changes
    )
    [notice] = [notice for notice in sink.warnings if notice.code == "uneven_viscosity"]
    assert words in notice.message
    assert "uneven_viscosity" not in codes(rate(SILICON | changes))


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"sources": [CHIP, CHIP | {"x": 0.0061}]}, "source_outside_footprint", "sources[1].x"),
        ({"sources": [CHIP | {"y": -0.0051}]}, "source_outside_footprint", "±0.005 m"),
        ({"sources": [CHIP | {"width": 0.03}]}, "source_too_large", "sources[0].width"),
        ({"sources": [CHIP | {"face": "top"}]}, "invalid_request", "plate"),
        ({"sources": [CHIP | {"power": 0}]}, "invalid_request", "above zero"),
        ({"sources": [CHIP] * 101}, "invalid_request", "100"),
        ({"sources": []}, "invalid_request", "sources"),
        ({"sources": None}, "invalid_request", "give power"),
        ({"power": 200}, "invalid_request", "in place of"),
        ({"count": 50, "passes": 4}, "unequal_passes", "such as 48"),
        ({"passes": 51}, "too_many_channels", "only 50"),
    ],
)
def test_a_layout_that_cannot_be_is_refused(changes, code, words):
    error = refusal(rate, under(copper(mass_flow=0.01), CHIP) | changes)
    assert error.code == code and words in error.detail


def test_a_search_moves_a_source_upstream_until_its_neighbour_is_too_hot():
    """The coolant warms along x, so the first source gains by every step toward the second."""
    request = under(drilled(), source(0.01, 0.02, 30, x=0.02), source(0.01, 0.02, 10, x=-0.06))
    at_limit = request | {"sources": [request["sources"][0] | {"x": -0.02}, request["sources"][1]]}
    limit = rate(at_limit).sources[1].peak_temperature
    best = ductwise.optimize(
        "heat_sink",
        request,
        vary={"sources[0].x": [-0.03, 0.05]},
        minimize="sources[0].x",
        constraints={"sources[1].peak_temperature": {"max": limit}},
        workers=1,
    )
    assert best.converged and best.values["sources[0].x"] == approx(-0.02, abs=1e-3)
    assert best.result.sources[1].peak_temperature <= limit


def test_the_best_so_far_always_has_equal_passes_of_whole_channels():
    reports = []
    request = drilled(passes=2, mass_flow=0.001, footprint={"width": 0.033, "length": 0.2})
    with reporting_to(lambda activity, done, total: reports.append(activity)):
        best = ductwise.optimize(
            "heat_sink",
            request,
            vary={"solid.pitch": [0.0035, 0.006]},
            minimize="thermal_resistance.total",
            constraints={"pressure_drop.total": {"max": 700}},
            workers=1,
        )
    progress = [report for report in reports if isinstance(report, SearchProgress)]
    assert [line.relaxed for line in progress] == [trial.relaxed for trial in best.history]
    built = {trial.objective for trial in best.history if not trial.relaxed}
    assert any(line.relaxed for line in progress) and {line.objective for line in progress} <= built
    assert all(trial.relaxed or trial.count % 2 == 0 for trial in best.history)
    again = rate(request | {"solid": request["solid"] | {"pitch": best.values["solid.pitch"]}})
    assert (again.count, again.thermal_resistance.total) == (best.result.count, best.objective)


def test_a_search_warns_where_it_lays_one_source_over_another():
    request = under(drilled(), source(0.01, 0.02, 30, x=0.02), source(0.01, 0.02, 10, x=-0.06))
    search = {"minimize": "sources[0].x", "workers": 1}
    best = ductwise.optimize("heat_sink", request, vary={"sources[0].x": [-0.05, 0.05]}, **search)
    assert "sources_overlap" in codes(best)


def test_a_search_narrows_the_row_where_that_brings_it_under_the_chip():
    """The search comes from channels that just fit, where a wider row would be rated otherwise."""
    request = under(drilled(passes=2, mass_flow=0.001), source(0.008, 0.05, 40))
    best = ductwise.optimize(
        "heat_sink",
        request,
        vary={"solid.pitch": [0.0045, 0.006]},
        minimize="thermal_resistance.total",
        workers=1,
    )
    pitch, count = best.values["solid.pitch"], best.result.count
    for factor in (0.97, 1.03):
        if 0.0045 <= factor * pitch <= 0.03 / count:
            other = rate(request | {"solid": request["solid"] | {"pitch": factor * pitch}})
            assert other.thermal_resistance.total > best.objective
    assert best.converged


def test_a_sweep_moves_a_source_and_has_columns_for_each():
    sources = [source(0.01, 0.02, 30, x=[0.05, -0.05]), source(0.01, 0.02, 10)]
    rows = ductwise.screen(
        analysis="heat_sink",
        sweep=drilled(power=None, sources=sources),
        sort="-sources[1].peak_temperature",
        workers=1,
    )
    assert [row["sources[0].x"] for row in rows] == [-0.05, 0.05]
    alone = rate(under(drilled(), sources[0] | {"x": -0.05}, sources[1]))
    assert rows[0]["sources[1].mean_temperature"] == approx(alone.sources[1].mean_temperature)


def test_a_search_does_not_gain_by_leaving_a_rim_uncooled():
    """By NGSolve, eight bores are 32% worse at a pitch of 38.26 mm than at one of 40 mm."""
    request = drilled(
        section={"type": "circle", "diameter": 6, "unit": "mm"},
        solid={"pitch": 0.04, "below": 0.002, "above": 0.002, "conductivity": 150},
        footprint={"width": 0.32, "length": 0.4},
        count=8,
        power=4000,
        mass_flow=0.452,
    )
    narrow = rate(request | {"solid": request["solid"] | {"pitch": 0.03826}})
    best = ductwise.optimize(
        "heat_sink",
        request,
        vary={"solid.pitch": [0.03, 0.04]},
        minimize="thermal_resistance.total",
        workers=1,
    )
    assert best.values["solid.pitch"] == approx(0.04)
    assert narrow.thermal_resistance.total / best.objective == approx(1.32, rel=0.03)
