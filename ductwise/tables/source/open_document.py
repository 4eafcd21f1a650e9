"""The visible sheets of an OpenDocument workbook (.ods), streamed from its XML."""

import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from ductwise.tables.cells import number_in
from ductwise.tables.dialects import UNCALCULATED_FORMULA
from ductwise.tables.source.grid import MAX_COLUMNS, Grid
from ductwise.tables.source.sheets import MergedRange, SheetRow, cell_as_shown, sheet_grid

# A sheet ends in one empty row that is repeated a million times.
_MAX_EMPTY_REPEATS = 1000
# An identifier such as 007.
_LEADING_ZEROS = re.compile(r"0\d+")


def ods_grids(archive: zipfile.ZipFile) -> list[Grid]:
    """Return the visible sheets of an .ods file that have any rows."""
    names = dict.fromkeys(name for name, _ in _row_elements(archive) if name)
    return [sheet_grid("ods", name, partial(_sheet_rows, archive, name)) for name in names]


def _attributes(element: Any) -> dict[str, str]:
    """Return an element's attributes, by their names without the namespace."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _row_elements(archive: zipfile.ZipFile) -> Iterator[tuple[str, Any]]:
    """Yield the XML of each row with the name of its sheet, which is "" for a hidden one."""
    from defusedxml.ElementTree import iterparse

    ancestors: list[Any] = []
    hidden_styles = set()
    sheet_name = ""
    with archive.open("content.xml") as xml:
        for event, element in iterparse(xml, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if event == "start":
                if tag == "table-properties" and _attributes(element).get("display") == "false":
                    hidden_styles.add(_attributes(ancestors[-1]).get("name"))
                elif tag == "table" and element.attrib:
                    sheet_name = _name_if_visible(_attributes(element), hidden_styles)
                ancestors.append(element)
                continue
            ancestors.pop()
            if tag == "table-row":
                yield sheet_name, element
                # Dropping each row after its use keeps the memory flat.
                ancestors[-1].remove(element)
            elif tag == "s":
                # This element stands for blanks within a text.
                element.text = " "


def _name_if_visible(sheet: dict[str, str], hidden_styles: set[str | None]) -> str:
    return "" if sheet.get("style-name", "") in hidden_styles else sheet["name"]


def _sheet_rows(archive: zipfile.ZipFile, name: str) -> Iterator[SheetRow]:
    """Yield the rows of one sheet. The file stores equal rows once, with their number."""
    line = 1
    for sheet_name, element in _row_elements(archive):
        if sheet_name != name:
            continue
        cells, merged = _stored_row(element, line)
        repeats = int(_attributes(element).get("number-rows-repeated", 1))
        if all(cell == "" for cell in cells):
            cells = []
            repeats = min(repeats, _MAX_EMPTY_REPEATS)
        for repeat in range(repeats):
            yield SheetRow(cells, merged if repeat == 0 else ())
        line += repeats


def _stored_row(row: Any, line: int) -> SheetRow:
    """Return a row's cells, up to one more than a table may have, and the ranges that it starts."""
    cells: list[Any] = []
    merged = []
    for element in row:
        attributes = _attributes(element)
        height = int(attributes.get("number-rows-spanned", 1))
        width = int(attributes.get("number-columns-spanned", 1))
        if height * width > 1:
            merged.append(MergedRange(line + height - 1, len(cells), len(cells) + width))
        paragraphs = ("".join(child.itertext()) for child in element if child.tag.endswith("}p"))
        cell = _cell("\n".join(paragraphs).strip(), attributes)
        repeats = int(attributes.get("number-columns-repeated", 1))
        cells += [cell] * min(repeats, MAX_COLUMNS + 1 - len(cells))
    return SheetRow(cells, merged)


def _cell(shown_text: str, attributes: dict[str, str]) -> Any:
    """Return a cell from its stored value, which has all digits, and the unit that it shows."""
    is_error = shown_text.startswith(("#", "Err:"))
    if "value" not in attributes or is_error or _LEADING_ZEROS.fullmatch(shown_text):
        is_uncalculated = "formula" in attributes and "value-type" not in attributes
        return UNCALCULATED_FORMULA if is_uncalculated and not shown_text else shown_text
    if attributes.get("value-type") == "percentage":
        unit = "%"
    else:
        number = number_in(shown_text)
        unit = number.unit if number else ""
    return cell_as_shown(float(attributes["value"]), f'0"{unit}"')
