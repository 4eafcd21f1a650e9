"""What must hold for any plate, tried on seeded random ones."""

import copy

import numpy as np
import pytest
from pytest import approx

import ductwise
from benchmarks.random_plates import random_plate
from ductwise.fem.plate import accuracy, model
from tests.design.sinks import WATER, copper, drilled, source, under


def rate(request):
    return ductwise.heat_sink(**request)


def rises(sink):
    """Each source's peak and mean above the inlet."""
    return np.array([(s.peak_temperature, s.mean_temperature) for s in sink.sources]) - 300


def developed(seed, **changes):
    return random_plate(seed) | {"inlet_velocity": "developed"} | changes


def with_sources(request, change):
    request = copy.deepcopy(request)
    for index, each in enumerate(request["sources"]):
        each.update(change(index, each))
    return request


@pytest.mark.parametrize("seed", range(100, 106))
def test_a_layout_mirrored_across_the_channels_gives_the_mirrored_answer(seed):
    request = developed(seed, passes=1)
    sink, mirrored = rate(request), rate(with_sources(request, lambda _, s: {"y": -s["y"]}))
    assert rises(mirrored) == approx(rises(sink), abs=1e-3 * rises(sink).max())
    heats = np.array([[c.heat for c in each.channels] for each in (sink, mirrored)])
    assert heats[1, ::-1] == approx(heats[0], abs=1e-3 * heats.max())


def test_a_plate_turned_over_swaps_its_faces():
    chip = source(0.008, 0.03, 50, x=0.02, y=0.004)
    below, above = (rate(under(drilled(), chip | {"face": face})) for face in ("bottom", "top"))
    assert rises(above) == approx(rises(below), rel=1e-3)


@pytest.mark.parametrize("seed", [110, 111, 113])
def test_rises_add_over_sources(seed):
    request = developed(seed)
    count = len(request["sources"])
    assert count > 1
    whole = rate(request)

    def means(factors):
        scaled = with_sources(request, lambda k, s: {"power": s["power"] * factors[k]})
        return rises(rate(scaled))[:, 1]

    # Friction's heat is in each answer once. Doubling all sources tells how much it is.
    friction = 2 * rises(whole)[:, 1] - means([2] * count)
    parts = sum(means(factors) - friction for factors in np.eye(count))
    assert parts + friction == approx(rises(whole)[:, 1], rel=1e-6)


@pytest.mark.parametrize("seed", range(120, 124))
def test_the_heat_of_the_channels_and_the_parts_of_the_resistance_add_up(seed):
    request = random_plate(seed) | {"interface_resistance": 1e-5}
    sink = rate(request)
    power = sum(each["power"] for each in request["sources"])
    assert sum(channel.heat for channel in sink.channels) == approx(power, rel=1e-8)
    last_pass = [c.outlet_temperature for c in sink.channels if c.pass_number == sink.passes]
    assert np.mean(last_pass) == approx(sink.outlet_temperature, abs=1e-5)
    parts = dict(sink.thermal_resistance)
    total = parts.pop("total")
    assert sum(parts.values()) == approx(total) == rises(sink).max() / power


def largest_jump(values):
    """The largest second difference of evenly spaced values, over their mean."""
    return abs(np.diff(values, 2)).max() / np.mean(values)


def peaks(requests):
    return [rate(request).thermal_resistance.total for request in requests]


@pytest.mark.parametrize("reynolds", [2300, 10_000])
def test_the_peak_under_a_chip_is_continuous_in_the_reynolds_number(reynolds):
    flow = 6 * reynolds * np.pi * 2e-3 * WATER["viscosity"] / 4
    chip = {"width": 0.012, "length": 0.02}
    below, above = peaks(
        drilled(mass_flow=flow * factor, source=chip, inlet_velocity="uniform")
        for factor in (0.9999, 1.0001)
    )
    assert above == approx(below, rel=1e-3)


@pytest.mark.parametrize("sink", [copper(mass_flow=0.01, count=50), drilled(count=6)])
def test_the_peak_is_continuous_in_the_width_from_no_rim_on(sink):
    footprint = sink["footprint"]
    widths = footprint["width"] * (1 + np.linspace(0, 0.004, 5))
    values = peaks(sink | {"footprint": footprint | {"width": width}} for width in widths)
    assert largest_jump(values) < 5e-4


@pytest.mark.parametrize("seed", range(2))
def test_the_peak_is_continuous_in_the_pitch_and_in_a_sources_place(seed):
    random = np.random.default_rng(seed)
    chip = source(*random.uniform(0.002, 0.008, 2), 20, x=random.uniform(-0.05, 0.05))
    steps = np.arange(6)
    # The source's edge passes from one cell into the next.
    places = 0.005 - chip["width"] / 2 + 4e-5 * (steps - 2)
    moved = peaks(under(drilled(), chip | {"y": y, "x": chip["x"] + y}) for y in places)
    pitches = [drilled()["solid"] | {"pitch": 5e-3 - 1e-5 * step} for step in steps]
    narrowed = peaks(under(drilled(solid=solid, count=6), chip) for solid in pitches)
    assert max(largest_jump(moved), largest_jump(narrowed)) < 1e-3


def test_the_error_covers_what_too_few_elements_along_the_channels_miss(monkeypatch):
    places = np.random.default_rng(0).uniform(-0.09, 0.09, 6)
    steel = drilled(solid=drilled()["solid"] | {"conductivity": 16})
    request = under(steel, *(source(0.01, 0.003, 1, x=x) for x in places))
    usual = rate(request)
    for module in (model, accuracy):
        monkeypatch.setattr(module, "LONGEST_SIDE_VECTOR", 200)
    coarse = rate(request)
    assert usual.error < abs(rises(coarse) - rises(usual)).max() / rises(usual).max() < coarse.error
    assert "too many different x" in coarse.warnings[0].message


@pytest.mark.parametrize("seed", [130, 1012, 1027])
def test_the_error_covers_the_distance_to_a_far_finer_solution(seed, monkeypatch):
    """The second is ruled by its steel. In the third, heat passes many thin cells."""
    request = developed(seed)
    usual = rate(request)
    monkeypatch.setattr(accuracy, "TOLERANCE", 0)
    monkeypatch.setattr(accuracy, "HIGHEST_ORDER", 5)
    finer = rate(request)
    assert 0 < abs(rises(usual) - rises(finer)).max() < usual.error * rises(finer).max()
