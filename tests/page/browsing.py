"""What the tests of the page do again and again."""

import json
import re
import shutil
from urllib.parse import quote

from playwright.sync_api import expect

# The shell has no windows of its own to draw, and takes half the time.
CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium-headless-shell", "chromium", "chromium-browser"])),
    None,
)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

# On Dh, from the series solutions for rectangles (Shah and London, 1978), and Poiseuille's.
SQUARE_FRE, SQUARE_NU_H1, TWO_TO_ONE_FRE, CIRCLE_FRE = "14.2270", "3.6079", "15.5480", "16.0000"


def visit(tab, url, **state):
    tab.goto(f"{url}/#{quote(json.dumps(state))}")
    tab.wait_for_selector(".view:not([hidden])")


def shows(tab, name, digits):
    """Waits until one of the exact numbers starts with these digits."""
    number = tab.locator(f"#numbers[aria-busy=false]:not(.stale) [data-number={name}] td b")
    expect(number).to_have_text(re.compile(rf"^{re.escape(digits)}\d*$"))
    expect(number).to_be_visible()


def headline(tab, name):
    """The number on one tile of the view that is shown, once it is up to date."""
    tile = f".view:not([hidden]) [aria-busy=false]:not(.stale) .tile[data-number={name}] b"
    return float(tab.inner_text(tile).split()[0])


def centre(tab, selector):
    # Each answer replaces the picture's elements, so the box is taken in one step in the page.
    box = """selector => {
        const { x, y, width, height } = document.querySelector(selector).getBoundingClientRect();
        return [x + width / 2, y + height / 2];
    }"""
    tab.wait_for_selector(selector, state="attached")
    return tab.evaluate(box, selector)


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def drop(tab, name, content):
    script = """([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    tab.evaluate(script, [name, list(content.encode() if isinstance(content, str) else content)])


def copied(tab, box, kind):
    tab.locator(box).get_by_role("button", name=kind).click()
    return tab.evaluate("navigator.clipboard.readText()")


def fits_its_width(tab):
    return tab.evaluate("document.documentElement.scrollWidth <= innerWidth")
