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
from ductwise.tables.cells import Row, number_in

Opener = Callable[[], IO[bytes]]
BLANKS, MAX_LINE = " ", 1_000_000
_BRACKETED_POINT = re.compile(r"[(\[]+([-+.\d][^()\[\]]*[,\s][^()\[\]]+)[)\]]+,?\s*")
_LAST_LINE = "\x1b"


class Grid(NamedTuple):
    """One way to get rows from a file: a sheet, or the text under one separator."""

    rows: Callable[[], Iterator[Row]]
    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    comments: tuple[str, ...] = ()
    """Those that are pinned to a workbook's cells."""


def text_grids(opener: Opener) -> list[Grid]:
    """In the order of preference, among those that read equally well."""
    with opener() as file:
        encoding = encoding_of(file)
    lines = partial(_lines, opener, encoding)
    start = "".join(line[:5000] for line in islice(lines(), 1000))
    declared = re.match(r'\s*"?sep=(.)"?[,;\t]*\n', start, re.IGNORECASE)
    separators = declared[1] if declared else [s for s in "\t;| ," if s in start] or ","
    return [Grid(partial(_rows, lines, s), "text", encoding, s) for s in separators]


def _lines(opener: Opener, encoding: str) -> Iterator[str]:
    with io.TextIOWrapper(opener(), encoding, errors="replace") as file:
        is_labview = False
        while line := file.readline(MAX_LINE):
            if len(line) == MAX_LINE:
                raise InputError("file_too_large", f"A line has over {MAX_LINE:,} characters.")
            # DOS editors end a file with Ctrl-Z, and some writers pad it with zeros.
            if not line.rstrip("\n").isprintable():
                line = line.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\0")
                if CONTROL.search(line):
                    raise InputError("unreadable_file", "The file is not text, or it is damaged.")
            # LabVIEW puts settings, with numbers in every column, before each segment of its data.
            is_labview = is_labview or line.startswith("LabVIEW Measurement")
            if is_labview and re.match(r"(?!X_Value)[A-Z*]", line):
                line = f"# {line}"
            point = line.startswith(("(", "[")) and _BRACKETED_POINT.fullmatch(line[:200])
            yield point[1] if point else line


def _rows(lines: Callable[[], Iterator[str]], separator: str) -> Iterator[Row]:
    if separator == BLANKS:
        for line, text in enumerate(map(str.strip, lines()), 1):
            yield Row(line, splits(text)[0], text)
        return
    line, width = 1, 0
    try:
        reader = csv.reader(
            chain(lines(), [_LAST_LINE]), delimiter=separator, skipinitialspace=True
        )
        for cells in reader:
            if reader.line_num > line and any(_swallows(c, separator, len(cells)) for c in cells):
                raise csv.Error("a quotation mark runs on into the next rows. Close or delete it")
            if len(cells) < width:
                cells = _with_dittos(cells, separator, width)
            width = len(cells)
            if cells != [_LAST_LINE]:
                yield Row(line, list(map(str.strip, cells)))
            line = reader.line_num + 1
    except (csv.Error, TypeError) as error:
        reason = re.sub(
            "field larger.*", "a cell is too long, or a quotation mark open", str(error)
        )
        raise InputError("unreadable_file", f"Line {line}: {reason}.") from None


def _with_dittos(cells: list[str], separator: str, width: int) -> list[str]:
    """Two ditto marks in one line pass for the quotes around a cell, which leaves the row short."""
    parted = [
        part
        for cell in cells
        for part in (f'"{cell}"'.split(separator) if cell[:1] == separator == cell[-1:] else [cell])
    ]
    return parted if len(parted) == width else cells


def _swallows(cell: str, separator: str, width: int) -> bool:
    """Between two ditto marks, or after a stray quotation mark, a "cell" holds whole rows."""
    pieces = re.split(f"[\n{re.escape(separator)}]", cell)
    is_row = "\n" in cell and cell.count(separator) >= max(width - 1, 1)
    return cell.endswith(_LAST_LINE) or (is_row and any(map(number_in, map(str.strip, pieces))))


def splits(text: str) -> list[list[str]]:
    """A line's cells: with each unit joined to its number; at every blank; at wide gaps only."""
    text = re.sub(r"(?<=\d)\s+(#|//)(\s|[^\W\d]).*", "", text)
    words = [quoted or word for quoted, word in re.findall(r'"([^"]*)"(?=\s|$)|(\S+)', text)]
    joined: list[str] = []
    for word in words:
        is_unit = joined and joined[-1][-1:].isdigit() and word not in "-1" and unit_of(word)
        if is_unit and number_in(joined[-1]):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return [joined, words, re.split(r"\s*\t\s*|\s{2,}", text)]
