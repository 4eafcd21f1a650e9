"""What all views share (tabs, links, copied requests, the key, a prefix), and Swagger UI."""

import json
import shutil
import subprocess
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.page.browsing import CIRCLE_FRE, copied, fits_its_width, shows, visit
from tests.service.running import running_service
from tests.solver.sections import polygon

DAMAGED = [
    "%7Bcut",
    quote('{"section": {"type": "polygon", "points": 3}}'),
    quote('{"section": {"type": "blob"}, "view": 7, "notes": [1], "job": "../shapes"}'),
]
# The reference cases have this for a square with one adiabatic wall.
SQUARE_WITH_LID_NU_H1 = pytest.approx(3.568159, rel=1e-6)


def copied_request(tab, service_url, kind):
    """Return the page's request for a square whose adiabatic wall has a name that needs quoting."""
    lid = "it's <i>$top"
    section = polygon([[0, 0], [1, 0], {"x": 1, "y": 1, "wall": lid}, [0, 1]])
    visit(tab, service_url, section=section, adiabatic=[lid])
    expect(tab.locator("#wall-list")).to_contain_text(lid)
    return copied(tab, "#solve-copy", kind)


def test_a_copied_python_request_runs(tab, service_url):
    names = {}
    exec(copied_request(tab, service_url, "Python"), names)
    assert names["result"].exact.Nu_H1.Dh == SQUARE_WITH_LID_NU_H1


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_a_copied_curl_request_runs(tab, service_url):
    command = f"{copied_request(tab, service_url, 'curl')} --noproxy '*'"
    reply = subprocess.run(command, shell=True, capture_output=True)
    assert json.loads(reply.stdout)["exact"]["Nu_H1"]["Dh"] == SQUARE_WITH_LID_NU_H1


def test_a_damaged_link_leaves_a_usable_page(tab, service_url):
    for link in DAMAGED:
        tab.goto(f"{service_url}/#{link}")
        tab.select_option("#shape-type", "circle")
        shows(tab, "fRe", CIRCLE_FRE)
        tab.wait_for_url("**circle**")


def test_tabs_by_keyboard_on_a_narrow_screen(tab, service_url):
    tab.set_viewport_size({"width": 320, "height": 600})
    visit(tab, service_url, field="sensitivity")
    tab.wait_for_selector("#sensitivities table")
    assert fits_its_width(tab)
    tab.keyboard.press("Tab")
    tab.keyboard.press("ArrowLeft")
    expect(tab.get_by_role("tab", name="Table")).to_be_focused()
    expect(tab.locator("#table-intro")).to_be_visible()
    assert fits_its_width(tab)


def test_the_key_behind_a_prefix(tab, tmp_path):
    flags, addresses = ["--workers=1", "--root-path=/tools/ductwise"], []
    tab.on("request", lambda request: addresses.append(request.url))
    with running_service(tmp_path, *flags, DUCTWISE_API_KEY="open-sesame") as service:
        home = f"http://127.0.0.1:{service.client.base_url.port}/tools/ductwise/"
        tab.goto(home)
        tab.get_by_label("API key").fill("wrong")
        tab.keyboard.press("Enter")
        expect(tab.locator("#key-message")).to_contain_text("refused")
        tab.get_by_label("API key").fill("open-sesame")
        tab.keyboard.press("Enter")
        shows(tab, "fRe", "15.5658")
        curl, link = copied(tab, "#solve-copy", "curl"), copied(tab, "#links", "link")
    assert f"{home}v1/solve" in curl
    assert "open-sesame" not in curl + link
    assert all(address.startswith(home) for address in [link, *addresses])


def test_swagger_try_it_out(tab, service_url):
    tab.goto(f"{service_url}/docs")
    operation = tab.locator(".opblock", has=tab.locator('[data-path="/v1/solve"]'))
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text('"converged": true')
