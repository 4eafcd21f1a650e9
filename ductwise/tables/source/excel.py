"""The visible sheets of Excel's workbooks: .xlsx through openpyxl, and .xls through xlrd."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from ductwise.tables.dialects import UNCALCULATED_FORMULA
from ductwise.tables.source.grid import Grid
from ductwise.tables.source.sheets import MergedRange, SheetRow, cell_as_shown, sheet_grid

# Two things in a sheet's XML that openpyxl does not report when it streams.
_MERGED_OR_UNCALCULATED = re.compile(
    rb"""
      mergeCell [ ] ref=" (?P<merged> [A-Z]+\d+ : [A-Z]+\d+ ) "
    | <c [ ] r=" (?P<uncalculated> [A-Z]+\d+ ) " (?! [^<>]* t="str" ) [^<>]* >
          <f [^<>]* > [^<]* </f>       # a formula,
          (?: <v [ ]? /> | <v></v> )?  # with no value or an empty one
      </c>
    """,
    re.VERBOSE,
)
# The XML is searched in pieces, which overlap so that no match is cut in two.
_PIECE_BYTES = 2**20
_OVERLAP_BYTES = 10_000
# The text of a comment in the XML: <t xml:space="preserve">in mm</t>.
_COMMENT_TEXT = re.compile(rb"<t\b[^>]*>([^<]+)")
_MAX_COMMENTS = 100
_MAX_COMMENT_BYTES = 100_000


def xlsx_grids(file: IO[bytes], archive: zipfile.ZipFile) -> list[Grid]:
    """Return the visible sheets of an .xlsx file. `archive` is the same file, opened as a zip."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    comments = _xlsx_comments(archive)
    grids = (
        sheet_grid("xlsx", sheet.title, partial(_xlsx_rows, archive, sheet))
        for sheet in sheets
        if sheet.sheet_state == "visible"
    )
    return [grid._replace(comments=comments) for grid in grids]


def _xlsx_comments(archive: zipfile.ZipFile) -> tuple[str, ...]:
    """Return the texts of the comments on the cells of all sheets."""
    texts = []
    for name in archive.namelist():
        if "/comment" in name:
            texts += _COMMENT_TEXT.findall(archive.open(name).read(_MAX_COMMENT_BYTES))
    return tuple(text.decode(errors="replace") for text in texts[:_MAX_COMMENTS])


def _xlsx_rows(archive: zipfile.ZipFile, sheet: Any) -> Iterator[SheetRow]:
    merged, uncalculated = _merged_and_uncalculated(archive, sheet._worksheet_path)
    # Writers other than Excel often state a sheet's dimensions wrongly.
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = [
            UNCALCULATED_FORMULA
            if uncalculated and getattr(cell, "coordinate", "") in uncalculated
            else cell_as_shown(cell.value, cell.number_format)
            for cell in row
        ]
        yield SheetRow(cells, merged.get(line, ()))


def _merged_and_uncalculated(
    archive: zipfile.ZipFile, sheet_path: str
) -> tuple[dict[int, list[MergedRange]], set[str]]:
    """Return a sheet's merged ranges by their first line, and its formulas without a result.

    Scripts save such formulas, and openpyxl gives them as empty cells. They are named as in "B7".
    """
    from openpyxl.utils import range_boundaries

    matches = set()
    text = b""
    with archive.open(sheet_path) as xml:
        while piece := xml.read(_PIECE_BYTES):
            text = text[-_OVERLAP_BYTES:] + piece
            matches.update(_MERGED_OR_UNCALCULATED.findall(text))
    merged = defaultdict(list)
    uncalculated = set()
    for area, formula in matches:
        if area:
            first_column, first_line, last_column, last_line = range_boundaries(area.decode())
            merged[first_line].append(MergedRange(last_line, first_column - 1, last_column))
        else:
            uncalculated.add(formula.decode())
    return merged, uncalculated


def xls_grids(file: IO[bytes]) -> list[Grid]:
    """Return the visible sheets of an .xls file, which is read into memory as a whole."""
    import xlrd

    file.seek(0)
    book = xlrd.open_workbook(
        file_contents=file.read(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    visible = [sheet for sheet in book.sheets() if not sheet.visibility]
    return [sheet_grid("xls", sheet.name, partial(_xls_rows, book, sheet)) for sheet in visible]


def _xls_rows(book: Any, sheet: Any) -> Iterator[SheetRow]:
    import xlrd

    def shown(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell_as_shown(cell.value, style.format_str if style else None)

    merged = defaultdict(list)
    for first_index, last_line, start, end in sheet.merged_cells:
        merged[first_index + 1].append(MergedRange(last_line, start, end))
    for line, row in enumerate(sheet.get_rows(), 1):
        yield SheetRow(list(map(shown, row)), merged.get(line, ()))
