"""Writes flat rows as CSV, JSON Lines or a workbook."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic_core import to_json

from ductwise.base.errors import InputError
from ductwise.studies.screening.ranking import FlatTable, without_controls

RowFormat = Literal["csv", "jsonl", "xlsx"]
_SUFFIXES: dict[str, RowFormat] = {
    ".csv": "csv",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".xlsx": "xlsx",
}
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?([eE][+-]?\d+)?")


def row_format_of(path: Path) -> RowFormat:
    """Return the format that the ending of a file's name asks for."""
    if path.suffix.lower() not in _SUFFIXES:
        detail = (
            f"Cannot tell a format from the name {path.name!r}: end it in .csv, .jsonl or .xlsx."
        )
        raise InputError("unsupported_format", detail)
    return _SUFFIXES[path.suffix.lower()]


def encode_table(table: FlatTable, kind: RowFormat, decimal_comma: bool = False) -> Iterator[bytes]:
    """Return the bytes of a file with the table's rows, piece by piece. Text is in UTF-8."""
    if kind == "jsonl":
        return (to_json(row) + b"\n" for row in table.rows)
    if kind == "csv":
        return _csv_lines(table, decimal_comma)
    from ductwise.studies.screening.workbook import workbook_pieces

    return workbook_pieces(table)


def _csv_lines(table: FlatTable, decimal_comma: bool) -> Iterator[bytes]:
    """Yield the header and each row as a line. With decimal commas, semicolons part the cells."""
    line = io.StringIO()
    writer = csv.writer(line, delimiter=";" if decimal_comma else ",", lineterminator="\n")

    def cell_as_written(cell: Any) -> Any:
        if isinstance(cell, float) and decimal_comma:
            return repr(cell).replace(".", ",")
        return _harmless_text(cell) if isinstance(cell, str) else cell

    def encoded(cells: Iterable[Any]) -> bytes:
        line.seek(0)
        line.truncate()
        writer.writerow(map(cell_as_written, cells))
        return line.getvalue().encode(errors="replace")

    # Decimal commas are for a spreadsheet, which needs the byte-order mark to know UTF-8.
    mark = codecs.BOM_UTF8 if decimal_comma else b""
    yield mark + encoded(table.columns)
    for row in table.rows:
        yield encoded(row.values())


def _harmless_text(cell: str) -> str:
    """Return text for a cell, with an apostrophe if a spreadsheet would run it as a formula."""
    cell = without_controls(cell)
    if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        cell = f"'{cell}"
    # Before Python 3.13, the csv module leaves a lone carriage return unquoted.
    return cell.replace("\r\n", "\n").replace("\r", "\n")
