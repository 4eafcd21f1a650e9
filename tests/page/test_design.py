"""The Channel and Heat sink views, in a real browser."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.page.browsing import copied, drop, fits_its_width, headline, press, visit

TUBE = {"type": "circle", "diameter": 1, "unit": "mm"}
# Turbulent flow in bores needs no conjugate solution, so each rating is quick.
DRILLED = {
    "section": {"type": "circle", "unit": "mm", "diameter": 4},
    **{"solid": "plate", "pitch": 10, "below": 3, "above": 3, "width": 60, "length": 120},
    **{"conductivity": 170, "power": 500, "fluid": "water", "inlet": 25, "interface": 72},
    **{"drive": "pump_curve", "flowUnit": "L/min", "pressureUnit": "kPa", "curve": "0 20\n20 0"},
}


def test_a_link_of_release_1_0_0_opens_its_rating_on_a_dark_phone(tab, service_url):
    tab.set_viewport_size({"width": 360, "height": 700})
    tab.emulate_media(color_scheme="dark")
    channel = {"fluid": "water", "length": "100", "inlet": "20", "flowKind": "mass_flow"}
    channel |= {"flow": "0.1573", "heatKind": "power", "heat": "6.58", "roughness": ""}
    visit(
        tab, service_url, section=TUBE, adiabatic=[], field="velocity", scale="Dh", channel=channel
    )
    # 6.58 W warm 0.1573 g/s of water, at 4181 J/(kg·K), by 10.0 K.
    assert headline(tab, "outlet") == pytest.approx(30, abs=0.05)
    expect(tab.locator("#rating .chart svg").first).to_be_visible()
    expect(tab.locator("#rating")).to_contain_text("Thermal entrance")
    assert fits_its_width(tab)
    paper = tab.evaluate("getComputedStyle(document.documentElement).backgroundColor")
    assert max(map(int, re.findall(r"\d+", paper))) < 40

    # Another way to give the flow keeps the operating point.
    tab.get_by_label("The flow is set by").select_option("volume_flow")
    assert float(tab.input_value("#channel-flow")) == pytest.approx(0.1573 * 60 / 0.9982, rel=1e-3)
    tab.fill("#channel-heat", "50")
    expect(tab.locator("#rating .headlines [data-code=boiling_at_wall]")).to_be_visible()
    expect(tab.locator("[data-number=wall] .doubt").first).to_be_visible()
    expect(tab.locator("[data-number=outlet] .doubt")).to_have_count(0)
    tab.fill("#channel-fluid", "<b>tea")
    tab.keyboard.press("Enter")
    expect(tab.locator("#channel-error")).to_contain_text("<b>tea")
    tab.fill("#channel-length", "ten")
    expect(tab.locator("#channel-error")).to_contain_text("Length")


def test_a_heat_sink_runs_on_its_pump_curve(tab, service_url):
    tab.set_viewport_size({"width": 360, "height": 700})
    visit(tab, service_url, view="sink", sink=DRILLED)
    flow, pressure, peak = (headline(tab, name) for name in ("flow", "drop", "peak"))
    assert flow + pressure == pytest.approx(20, abs=0.1)  # the pump's straight line
    rises = tab.locator("#resistance td:nth-child(3)").all_inner_texts()
    assert sum(map(float, rises)) == pytest.approx(peak - 25, abs=0.3)
    # 72 mm²·K/W over 60 mm × 120 mm.
    expect(tab.locator("[data-part=interface] td").first).to_have_text("0.01")
    expect(tab.locator("#sink-results .chart polyline")).to_have_count(4)
    expect(tab.locator("#sink-results")).to_contain_text(re.compile(r"error is about [\d.]+%"))
    expect(tab.locator("#sink-results .chart")).to_contain_text(["operating point", "peak"])
    assert fits_its_width(tab)
    assert "/v1/heat-sink'" in copied(tab, "#sink-copy", "curl")

    drop(tab, "pump.csv", "Flow (m3/h);Pressure (bar)\n0;0,3\n1,2;0\n")
    expect(tab.locator("#sink-curve")).to_have_value("0 30\n20 0")
    drop(tab, "bare.csv", "flow,pressure\n0,3\n1,0\n")
    expect(tab.locator("#pump-notes")).to_contain_text("no unit")

    tab.fill("#sink-chipWidth", "80")
    expect(tab.locator("#sink-error")).to_contain_text("Chip length")
    tab.fill("#sink-chipLength", "80")
    expect(tab.locator("#sink-error")).to_contain_text("source")


def test_optimising_and_cancelling(tab, service_url):
    """With a chip as large as the base, the thinnest metal below the bores is best."""
    only_below = {
        "section.diameter": {"isVaried": False},
        "solid.pitch": {"isVaried": False},
        "solid.below": {"isVaried": True, "low": 2.5, "high": 6},
    }
    visit(tab, service_url, view="sink", sink={**DRILLED, "below": 5, "search": only_below})
    before = headline(tab, "resistance")
    with tab.expect_request("**/v1/optimize") as asked:
        press(tab, "Optimise")
    assert json.loads(asked.value.post_data)["vary"] == {"solid.below": [0.0025, 0.006]}
    expect(tab.locator("#search-status")).to_contain_text("Finished")
    expect(tab.locator("#found")).to_contain_text("at the lower end of its range")
    press(tab, "Use this design")
    expect(tab.locator("#sink-below")).to_have_value("2.5")
    assert headline(tab, "resistance") < before
    press(tab, "Back to the start")
    expect(tab.locator("#sink-below")).to_have_value("5")

    for size in ("Channel diameter (mm)", "Pitch (mm)"):
        tab.locator("#vary").get_by_label(size).check()
    press(tab, "Optimise")
    expect(tab.locator("#found")).to_contain_text("best so far")
    press(tab, "Cancel")
    expect(tab.locator("#search-status")).to_contain_text("Cancelled")
    # What a cancelled search offers can be built, so rating it gives the number that was shown.
    offered = float(tab.inner_text("#found tr.selected td:last-child"))
    press(tab, "Use this design")
    assert headline(tab, "resistance") == pytest.approx(offered, rel=0.005)


def test_a_section_becomes_a_heat_sink_that_has_an_answer(tab, service_url):
    visit(tab, service_url, section=TUBE)
    press(tab, "Build a heat sink")
    assert 35 < headline(tab, "peak") < 70
    expect(tab.locator("#sink-solid")).to_have_value("plate")
    # Back returns to the view before, and loses nothing.
    tab.go_back()
    expect(tab.locator("#section-view")).to_be_visible()
    tab.fill("#shape-diameter", "2")
    tab.go_forward()
    expect(tab.locator("#sink-shape-diameter")).to_have_value("1")
    tab.go_back()
    expect(tab.locator("#shape-diameter")).to_have_value("2")
