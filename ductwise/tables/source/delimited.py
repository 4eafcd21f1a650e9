"""The rows of a text file, under each separator that it may have."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import IO, NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.text import CONTROL, encoding_of
from ductwise.base.units import unit_of
from ductwise.tables import dialects
from ductwise.tables.cells import TableRow, number_in
from ductwise.tables.source.grid import Grid
from ductwise.tables.vocabulary import NO_UNIT

FileOpener = Callable[[], IO[bytes]]
"""Opens a file at its start, anew at each call."""

MAX_LINE_LENGTH = 1_000_000
# Separators are looked for in this many lines, and in this many characters of each.
_SAMPLED_LINES = 1000
_SAMPLED_CHARACTERS = 5000
_LONGEST_BRACKETED_POINT = 200
# This line is added after the last. If it turns up inside a cell, a quotation mark was left open.
_END_MARKER = "\x1b"
# A word between blanks, or several words in quotes.
_WORD = re.compile(r'"(?P<quoted>[^"]*)"(?=\s|$)|(?P<bare>\S+)')
_WIDE_GAP = re.compile(r"\s*\t\s*|\s{2,}")
# How the csv module words its limit on a cell. It has only one type of error, and no codes.
_CSV_FIELD_LIMIT = re.compile("field larger.*")


class BlankSplits(NamedTuple):
    """The ways to split a line at its blanks, shown for "run 1  5 mm"."""

    with_units: list[str]
    """At every blank but that between a number and its unit: run | 1 | 5 mm."""
    words: list[str]
    """At every blank: run | 1 | 5 | mm."""
    wide: list[str]
    """Only at tabs and at two blanks or more: run 1 | 5 mm."""


def text_grids(opener: FileOpener) -> list[Grid]:
    """Return a grid for each separator that occurs in a text, in the order of preference."""
    with opener() as file:
        encoding = encoding_of(file)
    lines = partial(_lines, opener, encoding)
    start = "".join(line[:_SAMPLED_CHARACTERS] for line in islice(lines(), _SAMPLED_LINES))
    return [
        Grid(partial(_rows, lines, separator), "text", encoding, separator)
        for separator in _possible_separators(start)
    ]


def _possible_separators(start: str) -> list[str]:
    if declared := dialects.EXCEL_SEPARATOR_LINE.match(start):
        return [declared["separator"]]
    present = [separator for separator in dialects.SEPARATORS if separator in start]
    return present if present else [","]


def _lines(opener: FileOpener, encoding: str) -> Iterator[str]:
    """Yield the lines of a text, with the habits of some programs undone."""
    with io.TextIOWrapper(opener(), encoding, errors="replace") as file:
        is_labview = False
        while line := file.readline(MAX_LINE_LENGTH):
            if len(line) == MAX_LINE_LENGTH:
                detail = f"A line has over {MAX_LINE_LENGTH:,} characters."
                raise InputError("file_too_large", detail)
            if not line.rstrip("\n").isprintable():
                line = _without_unprintables(line)
            # LabVIEW's settings have numbers in every column, so they would pass for data.
            is_labview = is_labview or line.startswith(dialects.LABVIEW_FIRST_LINE)
            if is_labview and dialects.LABVIEW_SETTING.match(line):
                line = f"# {line}"
            yield _without_brackets(line) if line.startswith(("(", "[")) else line


def _without_unprintables(line: str) -> str:
    """Drop the harmless characters that cannot be seen. Refuse a line with any other."""
    for character in dialects.INVISIBLE_CHARACTERS:
        line = line.replace(character, "")
    line = line.rstrip(dialects.FILE_PADDING)
    if CONTROL.search(line):
        raise InputError("unreadable_file", "The file is not text, or it is damaged.")
    return line


def _without_brackets(line: str) -> str:
    point = dialects.BRACKETED_POINT.fullmatch(line[:_LONGEST_BRACKETED_POINT])
    return point["coordinates"] if point else line


def _rows(lines: Callable[[], Iterator[str]], separator: str) -> Iterator[TableRow]:
    if separator != dialects.BLANKS:
        return _csv_rows(lines(), separator)
    texts = enumerate(map(str.strip, lines()), 1)
    return (TableRow(line, split_at_blanks(text).with_units, text) for line, text in texts)


def _csv_rows(lines: Iterator[str], separator: str) -> Iterator[TableRow]:
    """Yield rows by the rules of CSV, in which a cell in quotes may span several lines."""
    line = 1
    previous_width = 0
    try:
        reader = csv.reader(chain(lines, [_END_MARKER]), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            spans_lines = reader.line_num > line
            if spans_lines and any(_holds_rows(cell, separator, len(cells)) for cell in cells):
                raise csv.Error("a quotation mark runs on into the next rows. Close or delete it")
            if len(cells) < previous_width:
                cells = _with_ditto_marks_restored(cells, separator, previous_width)
            previous_width = len(cells)
            if cells != [_END_MARKER]:
                yield TableRow(line, list(map(str.strip, cells)))
            line = reader.line_num + 1
    except (csv.Error, TypeError) as error:
        reason = _CSV_FIELD_LIMIT.sub("a cell is too long, or a quotation mark open", str(error))
        raise InputError("unreadable_file", f"Line {line}: {reason}.") from None


def _with_ditto_marks_restored(cells: list[str], separator: str, width: int) -> list[str]:
    """Split a cell that two ditto marks seemed to quote, if that gives the row its full width.

    The line `b,",31,"` has four cells, but CSV reads it as `b` and `,31,`.
    """
    restored = []
    for cell in cells:
        if cell[:1] == separator == cell[-1:]:
            restored += f'"{cell}"'.split(separator)
        else:
            restored.append(cell)
    return restored if len(restored) == width else cells


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell has swallowed whole rows, after a ditto mark or a stray quotation mark."""
    if cell.endswith(_END_MARKER):
        return True
    if "\n" not in cell or cell.count(separator) < max(width - 1, 1):
        return False
    pieces = cell.replace("\n", separator).split(separator)
    return any(number_in(piece.strip()) for piece in pieces)


def split_at_blanks(text: str) -> BlankSplits:
    """Split a line in each of the ways in which its blanks may separate cells."""
    text = dialects.TRAILING_COMMENT.sub("", text)
    words = [quoted or bare for quoted, bare in _WORD.findall(text)]
    with_units: list[str] = []
    for word in words:
        previous = with_units[-1] if with_units else ""
        is_unit = previous[-1:].isdigit() and word not in NO_UNIT and unit_of(word)
        if is_unit and number_in(previous):
            with_units[-1] += f" {word}"
        else:
            with_units.append(word)
    return BlankSplits(with_units, words, _WIDE_GAP.split(text))
