"""A whole heat sink: its operating point, its resistance, and what it refuses."""

import numpy as np
import pytest
from pytest import approx

import ductwise
from ductwise.channels.sink.answer import rate_heat_sink
from ductwise.channels.sink.arrangement import arrange
from ductwise.service.example_requests import examples
from tests.design.sinks import WATER, copper, drilled

CHIP = {"width": 0.01, "length": 0.008}


@pytest.fixture(scope="module")
def rated():
    return ductwise.heat_sink(**copper(mass_flow=0.01))


def codes(result):
    return [notice.code for notice in result.warnings]


def test_an_evenly_heated_sink_is_its_channels_side_by_side(rated):
    fields = {name: copper()[name] for name in ("section", "solid", "fluid", "inlet_temperature")}
    one = ductwise.channel(
        **fields, length=0.02, power=4, mass_flow=2e-4, inlet_velocity="developed"
    )
    assert rated.count == 50 and rated.thermal_resistance.spreading == 0
    assert rated.peak_temperature == approx(one.solid_temperature.peak, abs=1e-6)
    assert rated.pressure_drop.total == approx(one.pressure_drop.total)
    assert rated.pumping_power == approx(rated.volume_flow * rated.pressure_drop.total)
    heat = 200 + rated.pumping_power
    assert rated.outlet_temperature - 300 == approx(heat / (0.01 * 4181), rel=1e-4)
    assert "evenly" in rated.method.flow and "shared evenly" in str(rated)


def test_the_parts_add_up_under_a_chip(rated):
    sink = ductwise.heat_sink(**copper(mass_flow=0.01, source=CHIP, interface_resistance=8e-6))
    parts = dict(sink.thermal_resistance)
    total = parts.pop("total")
    assert sum(parts.values()) == approx(total) == (sink.peak_temperature - 300) / 200
    assert min(parts.values()) > 0 and parts["interface"] == approx(0.1)
    assert total - parts["interface"] - parts["spreading"] == approx(rated.thermal_resistance.total)
    assert max(sink.profiles.base) == approx(sink.peak_temperature - 20)
    assert 0.01 < sink.profiles.x[np.argmax(sink.profiles.base)] < 0.014
    assert len(sink.plot().axes) == 5


@pytest.mark.parametrize("drive", ["volume_flow", "pressure_drop", "pumping_power", "pump_curve"])
def test_every_drive_finds_the_same_operating_point(rated, drive):
    flow, drop = rated.volume_flow, rated.pressure_drop.total
    value = {
        "volume_flow": flow,
        "pressure_drop": drop,
        "pumping_power": flow * drop,
        "pump_curve": np.array([[2 * flow, 0], [flow / 2, 1.5 * drop], [0, 1.6 * drop]]),
    }[drive]
    sink = ductwise.heat_sink(**copper(**{drive: value}))
    assert (sink.mass_flow, sink.pressure_drop.total) == approx((0.01, drop), rel=5e-4)


@pytest.mark.parametrize(("fluid", "power"), [("air", 15), ("water", 1000)])
def test_a_given_pumping_power_comes_back(fluid, power):
    """The coolant warms by tens of kelvin, so its mean density is not that at the inlet."""
    driven = ductwise.heat_sink(**copper(fluid=fluid, power=power, pumping_power=0.5))
    again = ductwise.heat_sink(**copper(fluid=fluid, power=power, mass_flow=driven.mass_flow))
    assert driven.pumping_power == 0.5
    assert driven.channel.totals.pumping_power == approx(0.5, rel=1e-4)
    assert again.pumping_power == approx(again.channel.totals.pumping_power)
    assert again.pumping_power == approx(0.5, rel=5e-4)
    # The pump works on the coolant before it is heated. Air's drop is 3% of an atmosphere at most.
    hydraulic = again.volume_flow * again.pressure_drop.total
    assert again.pumping_power == approx(hydraulic, rel=0.02 if fluid == "air" else 1e-9)


def test_fittings_lose_their_coefficient_times_the_dynamic_pressure(rated):
    sink = ductwise.heat_sink(**copper(mass_flow=0.01, loss_coefficient=3))
    speed = 0.01 / (997 * 50 * 2e-7)
    assert sink.pressure_drop.total - rated.pressure_drop.total == approx(1.5 * 997 * speed**2)


def test_a_stalling_fan_is_rated_at_its_highest_flow(rated):
    shape = [(0, 1), (0.4, 0.2), (0.8, 1.2), (1.2, 0.8)]
    curve = np.array(shape) * (rated.volume_flow, rated.pressure_drop.total)
    sink = ductwise.heat_sink(**copper(pump_curve=curve))
    assert sink.mass_flow == approx(0.01, rel=1e-3) and "several_flows" in codes(sink)


def test_the_other_flows_of_a_stalling_fan_are_warned_of_once():
    curve = [[0, 5000], [4e-6, 1000], [8e-6, 6000], [1.2e-5, 4000]]
    sink = ductwise.heat_sink(**copper(pump_curve=curve, fluid="water"))
    assert codes(sink) == codes(sink.channel) == ["several_flows"]
    assert "pump" in sink.warnings[0].message


def test_a_curve_in_litres_a_minute_is_doubted():
    assert "pump_nearly_shut" in codes(ductwise.heat_sink(**copper(pump_curve=[[0, 400], [4, 0]])))


def test_under_a_trickle_the_whole_base_is_at_the_outlet_temperature():
    sink = ductwise.heat_sink(**copper(mass_flow=1e-6, power=0.1, source=CHIP))
    assert sink.thermal_resistance.total == approx(1 / (1e-6 * 4181), rel=2e-3)


def test_tuckerman_and_pease():
    """They measured 71 K at 790 W/cm², or 0.090 K/W, with 8.6 cm³/s at 214 kPa.

    The example's conductivity is that of silicon near 345 K, at which the wafer runs.
    """
    sink = ductwise.heat_sink(**examples("heat_sink")["silicon_chip"]["value"])
    assert sink.count == 100
    assert sink.thermal_resistance.total == approx(0.090, rel=0.1)
    assert sink.volume_flow == approx(8.6e-6, rel=0.12)


def test_margins_without_channels_are_hotter_and_are_warned_of():
    narrow = ductwise.heat_sink(**drilled(count=3))
    alone = ductwise.heat_sink(**drilled(footprint={"width": 0.015, "length": 0.2}))
    assert narrow.count == alone.count == 3 and "uncooled_margin" in codes(narrow)
    assert narrow.thermal_resistance.total > alone.thermal_resistance.total
    assert narrow.thermal_resistance.convection == approx(alone.thermal_resistance.convection)


def test_boiling_under_the_chip_is_warned_of_though_the_mean_channel_is_cool():
    sink = ductwise.heat_sink(**copper(fluid="water", mass_flow=0.01, power=700, source=CHIP))
    assert "boiling_at_wall" in codes(sink) and "boiling_at_wall" not in codes(sink.channel)


def test_boiling_in_every_channel_is_warned_of_once_where_it_is_worst():
    sink = ductwise.heat_sink(**copper(fluid="water", mass_flow=0.01, power=1700, source=CHIP))
    assert codes(sink) == codes(sink.channel) == ["boiling_at_wall"]
    assert sink.warnings[0].message.startswith("In channel 2")


@pytest.mark.filterwarnings("error")
def test_an_optimisers_assessment_carries_all_its_warnings():
    request = ductwise.HeatSinkRequest(**drilled(count=3, mass_flow=0.02))
    assert codes(rate_heat_sink(request, arrange(request))) == [
        "transitional_flow",
        "uncooled_margin",
    ]


PLATE = drilled()["solid"]


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"source": {"width": 0.03, "length": 0.01}}, "source_too_large", "source.width"),
        ({"source": {"width": 0.01, "length": 1e-6}}, "invalid_dimensions", "source.length"),
        ({"footprint": {"width": 3e-4, "length": 0.02}}, "no_channel_fits", "0.0004 m"),
        ({"section": {"type": "rectangle", "width": 0.2, "height": 1}}, "no_channel_fits", "unit"),
        ({"count": 51}, "too_many_channels", "only 50 fit"),
        ({"solid": PLATE | {"pitch": 1e-4}}, "section_does_not_fit", "no metal"),
        ({"solid": {"outer_diameter": 1, "conductivity": 1}}, "invalid_request", "plate"),
        ({"pressure_drop": 1e4}, "invalid_request", "exactly one"),
        ({"power": 1e-12}, "negligible_power", "1e-12 W"),
        ({"power": 0}, "invalid_request", "power"),
        ({"pump_curve": [[1e-5, 100], [2e-5, 0]]}, "no_operating_point", "lowest flow"),
        ({"pump_curve": [[0, 2e6], [1e-6, 1e6]]}, "no_operating_point", "highest flow"),
        ({"pump_curve": [[0, 2e4], [0, 1e4]]}, "invalid_request", "two pressures"),
        ({"pump_curve": [[0, 0], [1e-5, 0]]}, "invalid_request", "no pressure"),
    ],
)
def test_bad_input_names_its_cause(changes, code, words):
    flow = {} if "pump_curve" in changes else {"mass_flow": 0.01}
    with pytest.raises(ductwise.InputError, match=words) as refusal:
        ductwise.heat_sink(**copper(**flow, **changes))
    assert refusal.value.code == code


def test_a_curve_that_ends_just_short_of_the_operating_point_is_refused(rated):
    curve = np.array([(0, 2), (0.97, 1.03)]) * (rated.volume_flow, rated.pressure_drop.total)
    with pytest.raises(ductwise.InputError, match="highest flow"):
        ductwise.heat_sink(**copper(pump_curve=curve, fluid=WATER))
