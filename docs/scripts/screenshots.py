"""Takes the pictures of the page for the docs: `python -m docs.scripts.screenshots`."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.page.browsing import CHROMIUM, OFFLINE, press, visit
from tests.service.running import running_service

DOCS = Path(__file__).parent.parent
WIDTH = 1280
SEARCH_SECONDS = 600
PUMP_ROWS = (DOCS.parent / "examples/pump_curve.csv").read_text().splitlines()[2:]
# The tutorial's plate and its search, in the page's fields.
COLD_PLATE = {
    "section": {"type": "rectangle", "unit": "mm", "width": 0.5, "height": 3},
    **{"solid": "heat_sink", "fin": 0.4, "base": 1.5, "conductivity": 390},
    **{"width": 40, "length": 40, "chipWidth": 30, "chipLength": 26},
    **{"power": 700, "interface": 10, "fluid": "water", "inlet": 30, "loss": 1.5},
    **{"drive": "pump_curve", "flowUnit": "L/min", "pressureUnit": "kPa"},
    "curve": "\n".join(PUMP_ROWS).replace(",", " "),
    "search": {
        "section.width": {"low": 0.15, "high": 0.6},
        "solid.fin": {"low": 0.15, "high": 0.6},
        "solid.base": {"isVaried": True, "low": 0.5, "high": 4},
        "drop": 10,
    },
}


def save(tab: Page, name: str) -> None:
    """The whole view, once its answer is up to date."""
    tab.wait_for_selector(".view:not([hidden]) .answer[aria-busy=false]")
    tab.set_viewport_size({"width": WIDTH, "height": tab.evaluate("document.body.offsetHeight")})
    tab.evaluate("scrollTo(0, 0)")
    tab.mouse.move(0, 0)
    tab.screenshot(path=DOCS / name, animations="disabled")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        running_service(folder, f"--time-limit={SEARCH_SECONDS}") as service,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        tab = browser.new_page(viewport={"width": WIDTH, "height": 800})
        visit(tab, service.url)
        save(tab, "page.png")
        visit(tab, service.url, view="sink", sink=COLD_PLATE)
        tab.wait_for_selector("#resistance")
        press(tab, "Optimise")
        tab.wait_for_selector("#use-design", timeout=1000 * SEARCH_SECONDS)
        save(tab, "page-heat-sink.png")
        tab.select_option("#sink-example", "Three power modules, four passes")
        tab.wait_for_selector("#sink-results[aria-busy=false]")
        tab.locator("#sink-map").screenshot(path=DOCS / "page-sources.png", animations="disabled")


if __name__ == "__main__":
    main()
