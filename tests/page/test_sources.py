"""The Heat sink view's sources and its map of temperatures, in a real browser."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.page.browsing import centre, fits_its_width, headline, press, visit
from tests.page.test_design import DRILLED

# The plate is 120 mm long and 60 mm wide.
PLATE = {**DRILLED, "drive": "volume_flow", "given": 12}
LARGE = {"name": "large", "power": 300, "length": 40, "width": 20, "x": -30, "y": 10}
SMALL = {"name": "small", "power": 20, "length": 20, "width": 20, "x": 40, "y": -10}
MARKUP = "<img src=x onerror=alert(1)>"


def pixel_of(tab, x, y):
    """Return where a point of the bottom face, in mm, lies in the window."""
    box = tab.locator("#bottom-face .face-stage canvas").bounding_box()
    assert box["width"] / box["height"] == pytest.approx(2, rel=0.01)
    return box["x"] + box["width"] * (0.5 + x / 120), box["y"] + box["height"] * (0.5 - y / 60)


def source_rows(tab):
    """Return each source's name, power, peak and mean, once they are up to date."""
    headline(tab, "peak")
    rows = tab.locator("#source-temperatures tbody tr").all_inner_texts()
    return [(name, *map(float, cells)) for name, *cells in (row.split("\t") for row in rows)]


def number_in(tab, selector):
    return float(tab.inner_text(selector).split()[0])


def test_adding_dragging_and_removing_a_source(tab, service_url):
    visit(tab, service_url, view="sink", sink={**PLATE, "chipWidth": 20, "chipLength": 40})
    press(tab, "Add a source")
    tab.keyboard.type(MARKUP)
    assert [row[:2] for row in source_rows(tab)] == [("chip", 500), (MARKUP, 50)]
    for place in ("#outline-1", "#source-1-title", "#goal"):
        expect(tab.locator(place)).to_contain_text(MARKUP)
    expect(tab.locator("#sink-view img")).to_have_count(0)

    tab.evaluate("scrollTo(0, 0)")
    tab.mouse.move(*centre(tab, "#outline-0"))
    tab.mouse.down()
    tab.mouse.move(*pixel_of(tab, 20, -10))
    assert float(tab.input_value("#source-0-x")) == pytest.approx(20, abs=0.5)
    assert float(tab.input_value("#source-0-y")) == pytest.approx(-10, abs=0.5)
    tab.mouse.move(*pixel_of(tab, 90, -50))
    with tab.expect_request("**/v1/heat-sink") as asked:
        tab.mouse.up()
    dropped = json.loads(asked.value.post_data)["sources"][0]
    assert (dropped["x"], dropped["y"]) == (0.04, -0.02)

    # The keys still move it after an answer has drawn the picture anew.
    headline(tab, "peak")
    for key in ("ArrowLeft", "Shift+ArrowUp"):
        tab.keyboard.press(key)
    assert [tab.input_value(f"#source-0-{axis}") for axis in "xy"] == ["38", "-15"]

    tab.fill("[id='limit-sources[1].peak_temperature']", "70")
    press(tab, "Remove it")
    assert [row[0] for row in source_rows(tab)] == [MARKUP]
    press(tab, "Add a source")
    expect(tab.locator("[id='limit-sources[0].peak_temperature']")).to_have_value("70")
    press(tab, "Remove it")
    press(tab, "Back to a centred chip")
    expect(tab.locator("#sink-power")).to_have_value("50")


def test_the_map_of_the_power_modules(tab, service_url):
    visit(tab, service_url, view="sink", sink=PLATE)
    expect(tab.locator("#top-face")).to_be_hidden()
    tab.select_option("#sink-example", "Three power modules, four passes")
    name, power, peak, _ = source_rows(tab)[0]
    assert (name, peak) == ("inverter", headline(tab, "peak"))
    expect(tab.locator("#bottom-face .outline")).to_have_text(["inverter", "rectifier"])
    expect(tab.locator("#top-face .outline")).to_have_text(["brake resistor"])
    assert tab.get_attribute("#bottom-face .channels", "d").count("M") == 8

    # The metal is cooler than the source by the rise across 20 mm²·K/W under 110 mm × 60 mm.
    metal = pytest.approx(peak - power * 20 / (110 * 60), abs=0.15)
    ring = centre(tab, "#bottom-face .hottest circle")
    tab.mouse.move(*ring)
    assert number_in(tab, "#bottom-face .reading") == metal
    assert float(tab.inner_text("#bottom-face .scale").split()[-2]) == metal
    colour_at = """([x, y]) => {
        const canvas = document.querySelector("#bottom-face canvas");
        const box = canvas.getBoundingClientRect();
        const shares = [(x - box.x) / box.width, (y - box.y) / box.height];
        const pixel = [shares[0] * canvas.width, shares[1] * canvas.height];
        return [...canvas.getContext("2d").getImageData(...pixel, 1, 1).data];
    }"""
    red, green, _, _ = tab.evaluate(colour_at, ring)
    assert min(red, green) > 240  # the yellow at the top of the scale

    tab.get_by_text("As a table").click()
    heats = tab.locator("#channel-shares td:nth-child(4)")
    expect(heats).to_have_count(8)
    assert sum(map(float, heats.all_inner_texts())) == pytest.approx(950, rel=0.005)


def test_a_refused_layout_is_mended_by_touch(tab, service_url):
    tab.set_viewport_size({"width": 360, "height": 800})
    visit(tab, service_url, view="sink", sink={**PLATE, "sources": [LARGE, {**SMALL, "x": 75}]})
    expect(tab.locator("#sink-error")).to_contain_text(re.compile("^small: .* leaves the foot"))
    expect(tab.locator("#source-1-x")).to_have_attribute("aria-invalid", "true")
    expect(tab.locator(".outline.outside")).to_have_text("small")

    screen = tab.context.new_cdp_session(tab)
    x, y = centre(tab, "#outline-1")
    for kind, left, up in [("touchStart", 0, 0), ("touchMove", 20, 20), ("touchMove", 30, 90)]:
        points = [{"x": x - left, "y": y - up}]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert len(source_rows(tab)) == 2
    expect(tab.locator("#source-1-y")).to_have_value("20")
    assert fits_its_width(tab)


def test_the_optimiser_moves_a_source(tab, service_url):
    """A source in a corner can spread its heat least, so the search takes it out of there."""
    search = {
        **{path: {"isVaried": False} for path in ("section.diameter", "solid.pitch")},
        "sources[0].x": {"isVaried": True, "high": -30},
        "sources[1].peak_temperature": 90,
    }
    sources = [{**LARGE, "x": -55, "y": 20, "length": 10, "power": 100}, SMALL]
    visit(tab, service_url, view="sink", sink={**PLATE, "sources": sources, "search": search})
    before = headline(tab, "peak")
    with tab.expect_request("**/v1/optimize") as asked:
        press(tab, "Optimise")
    request = json.loads(asked.value.post_data)
    assert request["vary"] == {"sources[0].x": [-0.055, -0.03]}
    assert request["constraints"] == {"sources[1].peak_temperature": {"max": 363.15}}
    expect(tab.locator("#found")).to_contain_text("Peak of small")
    press(tab, "Use this design")
    assert -55 < float(tab.input_value("#source-0-x")) <= -30
    assert headline(tab, "peak") < before
