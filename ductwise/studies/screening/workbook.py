"""Writes flat rows as an Excel workbook, with a second sheet that explains the columns."""

import pickle
import tempfile
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from ductwise.studies.screening.legend import FlatColumn, legend
from ductwise.studies.screening.ranking import FlatTable, without_controls

# Widths are in characters. Longer text is cut off on the screen, not in the file.
NUMBER_WIDTH = 11
WIDEST = 45
FILTER_BUTTON_WIDTH = 4
LEGEND_WIDTHS = {"column": 36, "unit": 14, "meaning": 100}
LEADING_COLOUR = "DDEBF7"
DETAIL_COLOUR = "EDEDED"
# Results are shown to five digits, and without an exponent if theirs is in this range.
DECIMALS = 4
PLAIN_EXPONENTS = range(-3, 7)
# A workbook's numbers hold 15 digits, which a long id exceeds.
TOO_LONG_FOR_A_NUMBER = 10**15
PIECE_BYTES = 2**16


class _RowSummary(NamedTuple):
    """What must be known about all rows before the first one can be written."""

    row_count: int
    widths: list[int]
    """The width of each column's widest cell."""
    length_unit: str
    """The unit of length that all rows share, or else the word "unit"."""


class _SheetHeading(NamedTuple):
    """The first cell of a column, and the column's width."""

    text: str
    width: int
    colour: str = LEADING_COLOUR


def workbook_pieces(table: FlatTable) -> Iterator[bytes]:
    """Yield the bytes of the workbook, piece by piece.

    In the file, widths and units come before the rows, so the rows first wait on disk.
    """
    with tempfile.TemporaryFile() as spool, tempfile.TemporaryFile() as file:
        summary = _spool_rows(table, spool)
        spool.seek(0)
        columns = [
            column.model_copy(update={"unit": column.unit.replace("L", summary.length_unit)})
            for column in legend(table.columns, table.analysis)
        ]
        book = Workbook(write_only=True)
        _write_rows(book.create_sheet("sections"), columns, len(table.inputs), summary, spool)
        _write_legend(book.create_sheet("columns"), columns)
        book.save(file)
        file.seek(0)
        while piece := file.read(PIECE_BYTES):
            yield piece


def _spool_rows(table: FlatTable, spool: IO[bytes]) -> _RowSummary:
    """Pickle each row's values into `spool`, and return the summary of the rows."""
    row_count = 0
    widths = [0] * len(table.columns)
    units = set()
    for row in table.rows:
        values = list(row.values())
        pickle.dump(values, spool)
        row_count += 1
        sizes = (len(value) if isinstance(value, str) else NUMBER_WIDTH for value in values)
        widths = list(map(max, widths, sizes))
        if row["unit"] or not row["error_code"]:
            units.add(str(row["unit"]))
    length_unit = units.pop().replace("um", "µm") if len(units) == 1 else "unit"
    return _RowSummary(row_count, widths, length_unit)


def _write_rows(
    sheet: Any, columns: list[FlatColumn], input_count: int, summary: _RowSummary, spool: IO[bytes]
) -> None:
    """Fill a sheet with the spooled rows. The first `input_count` columns are shown unrounded."""
    _write_headings(sheet, list(map(_heading_of, columns, summary.widths)))
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{summary.row_count + 1}"
    for _ in range(summary.row_count):
        cells = []
        for index, value in enumerate(pickle.load(spool)):
            is_result = index >= input_count
            number_format = _number_format(value, columns[index].name) if is_result else ""
            cells.append(_cell(sheet, value, number_format))
        sheet.append(cells)


def _write_legend(sheet: Any, columns: list[FlatColumn]) -> None:
    _write_headings(sheet, [_SheetHeading(text, width) for text, width in LEGEND_WIDTHS.items()])
    for column in columns:
        sheet.append([_cell(sheet, text) for text in (column.name, column.unit, column.meaning)])


def _heading_of(column: FlatColumn, widest_cell: int) -> _SheetHeading:
    text = f"{column.name} ({column.unit})" if column.unit else column.name
    width = min(max(widest_cell + 1, len(text) + FILTER_BUTTON_WIDTH), WIDEST)
    return _SheetHeading(text, width, LEADING_COLOUR if column.leading else DETAIL_COLOUR)


def _write_headings(sheet: Any, headings: list[_SheetHeading]) -> None:
    """Write a sheet's first row, set its widths, and keep its first row and column in view."""
    sheet.freeze_panes = "B2"
    cells = []
    for number, heading in enumerate(headings, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = heading.width
        cell = _cell(sheet, heading.text)
        cell.font = Font(bold=True)
        cell.alignment = Alignment(vertical="center", wrap_text=True)
        cell.fill = PatternFill("solid", fgColor=heading.colour)
        cells.append(cell)
    sheet.append(cells)


def _number_format(value: Any, column: str) -> str:
    """Return Excel's format for a result, or empty text for its default.

    A deviation is shown as a percentage, an error to one digit, and any other number to five.
    """
    if not isinstance(value, float) or value == 0:
        return ""
    if column.endswith("deviation"):
        return "0.0%"
    if column.endswith("error"):
        return "0E+00"
    exponent = int(f"{value:.{DECIMALS}e}".partition("e")[2])
    if exponent not in PLAIN_EXPONENTS:
        return f"0.{'0' * DECIMALS}E+00"
    return f"0.{'0' * (DECIMALS - exponent)}".rstrip(".")


def _cell(sheet: Any, value: Any, number_format: str = "") -> Any:
    """Return what `sheet.append` takes for a value. Text is never taken for a formula."""
    if isinstance(value, str) or (isinstance(value, int) and abs(value) >= TOO_LONG_FOR_A_NUMBER):
        cell = WriteOnlyCell(sheet, without_controls(str(value)))
        cell.data_type = "s"
        return cell
    if not number_format:
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell
