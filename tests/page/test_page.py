"""The page and Swagger UI in a real browser. The numbers are those of the reference cases."""

import json
import re
import shutil
import subprocess
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from ductwise.shapes import SHAPES
from tests.readers.drawings import dxf
from tests.readers.test_dxf import two_regions
from tests.service.running import running_service
from tests.solver.sections import polygon, rectangle

SQUARE = polygon([[0, 0], [1, 0], [1, 1], [0, 1]])


def visit(tab, url, **state):
    tab.goto(f"{url}/#{quote(json.dumps(state))}")
    tab.wait_for_selector("#exact")


def shows(tab, name, digits):
    cell = tab.locator(f"[data-number={name}] td").first
    expect(cell).to_have_text(re.compile(rf"^{re.escape(digits)}\d*$"))


def centre(tab, selector):
    box = tab.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_sizes_walls_scale_and_the_link(tab, service_url):
    visit(tab, service_url)
    shows(tab, "fRe", "15.5658")
    expect(tab.locator("#type option")).to_have_count(len(SHAPES))
    tab.select_option("#type", "rectangle")
    tab.get_by_label("Width").fill("100")
    shows(tab, "Nu_H1", "3.6079")
    expect(tab.locator("#estimates .selected")).to_contain_text("3.726+3.3%")
    tab.mouse.click(*centre(tab, "[data-wall=top]"))
    shows(tab, "Nu_H1", "3.5681")
    tab.get_by_label("Width").fill("200")
    tab.get_by_text("√A").click()
    shows(tab, "fRe", "16.4912")
    tab.wait_for_url(re.compile("sqrtA"))
    tab.reload()
    shows(tab, "fRe", "16.4912")
    expect(tab.get_by_label("top", exact=True)).to_be_checked()
    middle = "c => [...c.getContext('2d').getImageData(c.width / 2, c.height / 2, 1, 1).data]"
    red, green, blue, opacity = tab.locator("#stage canvas").evaluate(middle)
    assert min(red, green, opacity) > 200 > 3 * blue  # the yellow end of viridis


def test_every_shape_has_a_form_that_solves(tab, service_url):
    visit(tab, service_url)
    for name in SHAPES:
        with tab.expect_response(lambda r, name=name: name in (r.request.post_data or "")) as reply:
            tab.select_option("#type", name)
        assert reply.value.ok
        assert tab.locator("#sizes input, #sizes textarea").count() > 0


def test_a_late_answer_does_not_overwrite_a_newer_one(tab, service_url):
    visit(tab, service_url, section=rectangle(3))
    held = []
    tab.route("**/v1/solve", lambda route: route.continue_() if held else held.append(route))
    tab.get_by_label("Width").fill("2")
    tab.get_by_label("Width").fill("1")
    shows(tab, "fRe", "14.2270")
    with tab.expect_request_finished():
        held[0].continue_()
    tab.wait_for_timeout(200)
    assert tab.inner_text("[data-number=fRe] td").startswith("14.2270")


def test_dragging_across_a_wall_marks_the_crossing(tab, service_url):
    visit(tab, service_url, section=SQUARE)
    (left, bottom), (right, top) = centre(tab, "#point-0-0"), centre(tab, "#point-0-2")
    tab.mouse.move(right, top)
    tab.mouse.down()
    tab.mouse.move(left - 60, (top + bottom) / 2, steps=4)
    tab.mouse.up()
    expect(tab.locator("#error")).to_contain_text("The walls cross")
    assert centre(tab, ".flaw")[0] == pytest.approx(centre(tab, "#point-0-0")[0], abs=1)
    tab.locator("textarea[name=points]").fill("0 0\n2,0 0\n2, 1\n0,1")
    shows(tab, "fRe", "15.5480")
    expect(tab.locator("#error")).to_be_hidden()


def test_drawing_and_the_keyboard(tab, service_url):
    visit(tab, service_url)
    tab.get_by_role("button", name="Draw", exact=True).click()
    x, y = centre(tab, "#stage")
    for dx, dy in ((-100, 100), (100, 100), (100, -100), (-100, -100), (-100, 100)):
        tab.mouse.click(x + dx, y + dy)
    shows(tab, "fRe", "14.2")
    tab.get_by_label("edge2").press("Space")
    tab.locator("#point-0-0").press("Enter")
    expect(tab.get_by_label("edge3")).to_be_checked()
    before = tab.input_value("textarea[name=points]")
    tab.keyboard.press("Tab")
    tab.keyboard.press("Shift+ArrowDown")
    assert tab.input_value("textarea[name=points]") != before
    tab.keyboard.press("Delete")
    expect(tab.locator(".handle")).to_have_count(4)
    expect(tab.get_by_label("edge2")).to_be_checked()


def test_dropping_and_opening_drawings(tab, service_url):
    visit(tab, service_url)
    drop = """() => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File(["0;0\\n2;0\\n2;1\\n0;1"], "slot.csv"));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    tab.evaluate(drop)
    shows(tab, "fRe", "15.5480")
    expect(tab.locator("#tables")).to_contain_text("gives no unit")
    file = {"name": "<b>.dxf", "mimeType": "image/vnd.dxf", "buffer": dxf(two_regions)}
    tab.set_input_files("#file", file)
    expect(tab.locator("#error")).to_contain_text("<b>.dxf")
    tab.get_by_role("button", name="Region 1").click()
    shows(tab, "fRe", "14.2270")


def test_rating_at_phone_width(tab, service_url):
    tab.set_viewport_size({"width": 360, "height": 700})
    visit(tab, service_url, section={"type": "circle", "diameter": 1, "unit": "mm"})
    tab.get_by_label("Heat value").fill("6.58")
    tab.get_by_label("Flow", exact=False).first.select_option("mass_flow")
    tab.get_by_label("Flow value").fill("0.1573")
    tab.get_by_role("button", name="Rate").click()
    # 6.58 W warm 0.1573 g/s of water, at 4181 J/(kg·K), by 10.0 K.
    expect(tab.locator("#operating-point")).to_contain_text(re.compile(r"outlet30\.0\d °C"))
    expect(tab.locator(".chart polyline")).to_have_count(3)
    expect(tab.locator(".effects")).to_contain_text("Thermal entrance")
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    tab.get_by_label("Fluid").fill("no such fluid")
    tab.keyboard.press("Enter")
    expect(tab.locator("#channel-error")).to_contain_text("no such fluid")


def test_copied_requests_run(tab, service_url):
    lid = "it's <i>$top"
    section = polygon([[0, 0], [1, 0], {"x": 1, "y": 1, "wall": lid}, [0, 1]])
    visit(tab, service_url, section=section, adiabatic=[lid])
    expect(tab.locator("#walls")).to_contain_text(lid)

    def copied(kind):
        tab.locator("#solve-copy").get_by_role("button", name=kind).click()
        return tab.evaluate("navigator.clipboard.readText()")

    names = {}
    exec(copied("Python"), names)
    assert names["result"].exact.Nu_H1.Dh == pytest.approx(3.568159, rel=1e-6)
    if shutil.which("curl"):
        reply = subprocess.run(f"{copied('curl')} --noproxy '*'", shell=True, capture_output=True)
        assert json.loads(reply.stdout)["exact"]["Nu_H1"]["Dh"] == pytest.approx(3.568159, rel=1e-6)


@pytest.mark.parametrize("link", ["%7Bcut", quote('{"section": {"type": "polygon", "points": 3}}')])
def test_a_damaged_link_leaves_a_usable_page(tab, service_url, link):
    tab.goto(f"{service_url}/#{link}")
    tab.select_option("#type", "circle")
    shows(tab, "fRe", "16.0000")


def test_the_key(tab, tmp_path):
    with running_service(tmp_path, "--workers=1", DUCTWISE_API_KEY="open-sesame") as service:
        tab.goto(service.url)
        for key in ("wrong", "open-sesame"):
            tab.get_by_label("API key").fill(key)
            tab.keyboard.press("Enter")
            if key == "wrong":
                expect(tab.locator("#key-message")).to_contain_text("refused")
        shows(tab, "fRe", "15.5658")
        tab.locator("#solve-copy").get_by_role("button", name="curl").click()
        assert "open-sesame" not in tab.url + tab.evaluate("navigator.clipboard.readText()")


def test_swagger_try_it_out(tab, service_url):
    tab.goto(f"{service_url}/docs")
    operation = tab.locator(".opblock", has=tab.locator('[data-path="/v1/solve"]'))
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text('"converged": true')
