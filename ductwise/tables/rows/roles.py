"""Tells a row of data, even a damaged one, from the notes that stand between such rows."""

import re
from enum import Enum, auto
from typing import Any

from ductwise.tables.cells import TableRow, number_in, places_of_numbers, text_of
from ductwise.tables.dialects import COMMENT_MARKER
from ductwise.tables.header.detection import header_ending_in
from ductwise.tables.rows.block_header import BlockHeader
from ductwise.tables.rows.statistics import StatisticsDetector

# Where a number is due, these are a number that was damaged or lost, and not the words of a note.
_LOST_NUMBER = re.compile(
    r"""
      [-+.]? \d \S*                    # a slip in typing: 1..5
    | [=\#] .*                         # a formula, or its error: #DIV/0!
    | [^-–—]                           # one character that is no dash: O, x, ?
    | [-+]? ( nan | inf | infinity )
    """,
    re.IGNORECASE | re.VERBOSE,
)
# The start of a list of numbers, such as a polygon's points: "[[0, ".
_LIST_OF_NUMBERS = re.compile(r"[(\[]+\s*[-+.\d]+\s*,")
# A name that starts like a comment: "#1" or "#A2".
_NUMBERED_NAME = re.compile(r"#\w?\d")
_TWO_LETTERS = re.compile(r"[^\W\d]{2}")
_DIGIT = re.compile(r"\d")
_WORD_START = re.compile(r"(^|\s)[^\W\d]")


class RowRole(Enum):
    """What a row under a header is."""

    DATA = auto()
    STATISTICS = auto()
    DOUBTFUL = auto()
    """A row such as "Ambient,21". It is damaged data if data follows it, and otherwise a note."""
    OTHER = auto()
    """A note, a comment, a row of units or another header."""


def role_of_row(row: TableRow, header: BlockHeader, statistics: StatisticsDetector) -> RowRole:
    """Decide what a row is. `statistics` has seen the rows of the block above it."""
    fitted = header.fitted(row)
    first_text = _first_text(fitted.cells)
    has_data_marker = header.has_data_marker(fitted.cells)
    if COMMENT_MARKER.match(first_text) and not _is_name(first_text, header, has_data_marker):
        return RowRole.OTHER
    if statistics.is_statistic(fitted, header, has_data_marker):
        return RowRole.STATISTICS
    if has_data_marker:
        return RowRole.DATA
    number_count = _count_due_numbers(fitted.cells, header)
    if not number_count and not _has_only_lost_numbers(row, fitted, header):
        return RowRole.OTHER
    if 2 * number_count <= len(header.number_places) and _starts_like_a_note(fitted, header):
        return RowRole.DOUBTFUL if len(fitted.cells) > 1 else RowRole.OTHER
    return RowRole.DATA


def _first_text(cells: list[Any]) -> str:
    for cell in cells:
        if cell != "":
            return text_of(cell)
    return ""


def _is_name(text: str, header: BlockHeader, has_data_marker: bool) -> bool:
    """Whether a first cell that starts with a comment marker is the row's name, such as "#1"."""
    if header.starts_with_numbers:
        return False
    return bool(_NUMBERED_NAME.match(text)) or (has_data_marker and not text.startswith("# "))


def _count_due_numbers(cells: list[Any], header: BlockHeader) -> int:
    """Count the numbers, and the lists of numbers, in the columns that should have them."""
    due = [cells[place] for place in header.number_places if place < len(cells)]
    return sum(1 for cell in due if number_in(cell) or _LIST_OF_NUMBERS.match(text_of(cell)))


def _has_only_lost_numbers(row: TableRow, fitted: TableRow, header: BlockHeader) -> bool:
    """Whether a row without any number is still data, such as "P3,#REF!,#REF!"."""
    texts = list(filter(None, header.texts_in_number_places(fitted)))
    if not texts or len(fitted.cells) < 2 or not all(map(_LOST_NUMBER.fullmatch, texts)):
        return False
    # Single letters may as well be the headings "x,y" or the units "m,m".
    return not (header_ending_in(header.layout.sample, row) or header.as_unit_row(row))


def _starts_like_a_note(row: TableRow, header: BlockHeader) -> bool:
    """Whether a row starts with a word, though it is too short for data or a number is due."""
    if not _TWO_LETTERS.search(_first_text(row.cells)):
        return False
    if places_of_numbers(TableRow(row.line, row.cells[:1])):
        return False
    width = len(header.columns)
    # With a separator, data may lack its last cells. A label and a value are too few, though.
    is_short = len(row.cells) < width if row.text else len(row.cells) < 3 < width
    return is_short or header.starts_with_numbers


def is_title_with_numbers(row: TableRow, header: BlockHeader) -> bool:
    """Whether a row above a headerless table is a title, although it might pass for data."""
    if len(row.cells) < 2:
        return True
    texts = header.texts_in_number_places(row)
    if any(_TWO_LETTERS.search(text) and not _DIGIT.search(text) for text in texts):
        return True
    if not row.text:
        return False
    # An aerofoil's file starts with a name such as "E 387", and perhaps the four bounds of a grid.
    number_count = len(places_of_numbers(row))
    is_name = number_count < len(row.cells) and _WORD_START.search(row.text) is not None
    return is_name or number_count > len(header.columns) + 1
