"""Rows and cells, and the numbers that people write in them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from ductwise.tables.dialects import ACCOUNTING_NEGATIVE, COMMENT_MARKER, NUMBER_KEPT_AS_TEXT
from ductwise.tables.kinds import is_unit

_LONGEST_NUMBER = 99
_LONGEST_HEADING = 300

# A number with an optional unit or comment: "-1.234,5 mm", "1'000", "2.5D-3", "7 # checked".
_NUMBER = re.compile(
    r"""
    (?P<sign> [-+]? ) [ ]?
    (?P<digits>
        \d [\d.,]* (?: [ '’] \d{3} (?!\d) [\d.,]* )*  # blanks or apostrophes may group thousands
      | [.,] \d+
    ) (?<!,)
    (?: [eEdD] (?P<exponent> [-+]? \d{1,4} ) )? [ ]?  # Fortran writes D for E
    (?: (?: \# | // ) .*
      | (?P<unit> (?! /[ ]?\d ) [^\d\s.,;:+\-=()|] [^,;|\t]* )  # but 12/3 is a date or a fraction
    )?
    """,
    re.ASCII | re.VERBOSE,
)
# A number that can be read in one way only: "12" or "-0.25", but not "1.250", which may be 1250.
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?P<decimals>\.(?:[0-9]{1,2}|[0-9]{4,}))?")
_THOUSANDS_MARK = {".": ",", ",": "."}
# By decimal mark, the digits that it can explain: "1,234.5" and "1 234" for the point.
_DIGITS_WITH_MARK = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+)(?:\{mark}\d*)?")
    for mark, thousands in _THOUSANDS_MARK.items()
}
_TYPOGRAPHIC_MINUS = re.compile("[−–‒]")


class CellQuantity(NamedTuple):
    """A value with its unit as it is written, such as a workbook's cell in the format 0.0 "mm"."""

    value: Any
    """A number, or the lists of numbers that make an outline."""
    unit: str


class TableRow(NamedTuple):
    """One row of a file, whatever it holds."""

    line: int
    """Its line in the file or the sheet, from 1."""
    cells: list[Any]
    """Stripped text; from a workbook also floats and quantities. An empty cell is "".

    It is a list for speed, but no stage changes it.
    """
    text: str = ""
    """The whole line if blanks are the separator, since it can then be split in several ways."""


class WrittenNumber(NamedTuple):
    """A number as it stands in a cell, before the table's decimal mark is known."""

    values: dict[str, float]
    """Its value under each decimal mark that can explain its digits."""
    unit: str = ""

    def value_with(self, decimal_mark: str | None) -> float:
        """Return the value. The decimal mark decides only where both marks could be meant."""
        if decimal_mark in self.values:
            return self.values[decimal_mark]
        return next(iter(self.values.values()))

    @property
    def is_ambiguous(self) -> bool:
        """Whether the value depends on the decimal mark, as that of 1,500 does."""
        return len(self.values) > 1 and self.values["."] != self.values[","]


def text_of(cell: Any) -> str:
    """Return a cell of any type as text."""
    if type(cell) is str:
        return cell
    if isinstance(cell, CellQuantity):
        return f"{cell.value:.15g} {cell.unit}"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def number_in(cell: Any) -> WrittenNumber | None:
    """Return the number that a cell holds, or None if it holds anything else."""
    if isinstance(cell, str):
        return _parse_number(cell) if len(cell) <= _LONGEST_NUMBER else None
    value, unit = cell if isinstance(cell, CellQuantity) else (cell, "")
    return WrittenNumber({".": value, ",": value}, unit) if isinstance(value, float) else None


@lru_cache(maxsize=8192)
def _parse_number(text: str) -> WrittenNumber | None:
    # Most numbers are plain, and a million rows should not take long.
    if plain := _PLAIN_NUMBER.fullmatch(text):
        return WrittenNumber(dict.fromkeys("." if plain["decimals"] else ".,", float(text)))
    if text[:1].isalpha():
        return None
    match = _NUMBER.fullmatch(_without_formatting(text))
    if not match:
        return None
    sign, digits, exponent, unit = match.groups("")
    values = _values_by_mark(sign, digits, exponent)
    if values and all(map(math.isfinite, values.values())):
        return WrittenNumber(values, unit)
    return None


def _without_formatting(text: str) -> str:
    """Undo what word processors and spreadsheets do to a number."""
    if not text.isascii():
        text = _TYPOGRAPHIC_MINUS.sub("-", unicodedata.normalize("NFKC", text))
    if text.startswith(("'", "=")):
        text = NUMBER_KEPT_AS_TEXT.sub(r"\g<number>", text)
    if text.endswith((")", "-")):
        text = ACCOUNTING_NEGATIVE.sub(r"-\g<bracketed>\g<trailed>", text)
    return text


def _values_by_mark(sign: str, digits: str, exponent: str) -> dict[str, float]:
    """Return a number's value under each decimal mark that can explain its digits."""
    values = {}
    for mark, thousands in _THOUSANDS_MARK.items():
        # No one groups the thousands of a number with an exponent.
        if _DIGITS_WITH_MARK[mark].fullmatch(digits) and not (exponent and thousands in digits):
            ungrouped = digits.translate(dict.fromkeys(map(ord, f"{thousands} '’")))
            values[mark] = float(f"{sign}{ungrouped.replace(',', '.')}e{exponent or 0}")
    return values


def count_numbers(row: TableRow) -> int:
    """Count the cells of a row that hold a number, with any text behind it."""
    return sum(1 for cell in row.cells if number_in(cell))


def places_of_numbers(row: TableRow) -> tuple[int, ...]:
    """Return the places of the numbers that have no unit or a known one. A comment has none."""
    if is_comment(row):
        return ()
    numbers = enumerate(map(number_in, row.cells))
    return tuple(k for k, number in numbers if number and (not number.unit or is_unit(number.unit)))


def is_comment(row: TableRow) -> bool:
    """Whether a row's first cell starts with a comment marker."""
    return COMMENT_MARKER.match(text_of(row.cells[0])) is not None


def without_comment_marker(text: str) -> str:
    marker = COMMENT_MARKER.match(text)
    return text[marker.end() :] if marker else text


def heading_texts(row: TableRow) -> list[str]:
    """Return the texts of a row of headings or units, which may be written as a comment."""
    texts = [" ".join(text_of(cell)[:_LONGEST_HEADING].split()) for cell in row.cells]
    # A percent sign on its own is a unit, and no comment.
    if texts and texts[0] != "%":
        texts[0] = without_comment_marker(texts[0])
    return texts


def without_empty_end(row: TableRow) -> TableRow:
    """Return a row without the empty cells with which spreadsheets pad it."""
    end = len(row.cells)
    while end and row.cells[end - 1] == "":
        end -= 1
    return row if end == len(row.cells) else TableRow(row.line, row.cells[:end], row.text)
