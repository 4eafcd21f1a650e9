"""The pages that scripts write are up to date."""

import runpy
from pathlib import Path

import pytest

from ductwise.shapes import SHAPES

DOCS = Path(__file__).parent.parent / "docs"


def test_the_gallery_shows_every_shape():
    gallery = runpy.run_path(str(DOCS / "scripts/gallery.py"))
    assert set(gallery["DRAWN"]) == set(SHAPES)
    assert gallery["page"]() == (DOCS / "gallery.md").read_text("utf-8")
    labels = {text.get_text() for text in gallery["picture"]("annulus").axes[0].texts}
    assert {"outer", "inner", "outer_diameter", "inner_diameter", "offset"} <= labels


def test_the_page_of_warnings_has_the_table_of_codes():
    script = runpy.run_path(str(DOCS / "scripts/warning_table.py"))
    assert script["page"]() == (DOCS / "warnings.md").read_text("utf-8")


@pytest.mark.parametrize("family", [0, 7, 15])
def test_a_sample_of_the_sadeghi_pages_rows_has_the_scripts_figures(family):
    """Each row takes 19 solves, so three of the sixteen stand for all."""
    script = runpy.run_path(str(DOCS / "scripts/sadeghi.py"))
    chosen = script["FAMILIES"][family]
    row = script["table_row"](chosen, script["models_of"](chosen))
    assert row in (DOCS / "sadeghi.md").read_text("utf-8")
