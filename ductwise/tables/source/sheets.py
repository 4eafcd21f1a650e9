"""What all formats of workbook share: merged cells, and number formats."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ductwise.base.errors import InputError
from ductwise.tables.cells import CellQuantity, TableRow
from ductwise.tables.source.grid import MAX_COLUMNS, Grid

# One token of a number format such as `0.0\ "mm";[Red]-0.0`.
_FORMAT_TOKEN = re.compile(
    r"""
      " (?P<quoted> [^"]* ) "
    | \\ (?P<escaped> . )
    | [_*] .                    # padding
    | \[ [^\]]* \]              # a colour or a condition
    | (?P<digits> (?: [0\#?.,/] | [Ee][-+] | General | @ )+ )
    | (?P<further_sections> ;.* )  # the formats of negative numbers, zero and text
    | (?P<literal> . )
    """,
    re.VERBOSE,
)
# A currency symbol with its locale, such as [$mm-407], which is one way to show a unit.
_CURRENCY = re.compile(r"\[\$(?P<symbol>[^-\]]+)[^\]]*\]")


class MergedRange(NamedTuple):
    """A rectangle of merged cells. It is listed with the row in which it starts."""

    last_line: int
    start: int
    """The place of its first column, from 0."""
    end: int
    """The place after its last column."""


class SheetRow(NamedTuple):
    """A row of a sheet as it is stored, where only the first of some merged cells has a value."""

    cells: list[Any]
    merged: Sequence[MergedRange]


class _NumberFormat(NamedTuple):
    """A number format such as `"No. "000` or `0.0 "mm"`, taken apart."""

    prefix: str
    digits: str
    suffix: str

    @property
    def shows_an_id(self) -> bool:
        """Whether it shows a whole number as an identifier, such as 007 or "Run 7"."""
        if self.suffix or "=" in self.prefix:
            return False
        # A prefix of one character, such as Ø, is no name.
        least_zeros = 1 if len(self.prefix.strip()) > 1 else 2
        return len(self.digits) >= least_zeros and set(self.digits) == {"0"}

    @property
    def scale(self) -> float:
        """The number that is shown, over the number that is stored."""
        if self.suffix == "%":
            return 100
        # Each comma behind the digits shows the number in thousands.
        commas = len(self.digits) - len(self.digits.rstrip(","))
        return 1e-3**commas


@contextmanager
def refusing_damaged_workbook() -> Iterator[None]:
    """Turn any error of the zip, XML and workbook libraries into a refusal of the file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        detail = f"The file is no workbook, or is damaged or protected ({type(error).__name__})."
        raise InputError("unreadable_file", detail) from None


def sheet_grid(file_format: str, name: str, stored_rows: Callable[[], Iterable[SheetRow]]) -> Grid:
    """Return the grid of a sheet, in which all merged cells have the value of their range."""
    return Grid(partial(_unmerged_rows, stored_rows), file_format, sheet=name)


def _unmerged_rows(stored_rows: Callable[[], Iterable[SheetRow]]) -> Iterator[TableRow]:
    open_ranges: list[tuple[MergedRange, Any]] = []
    with refusing_damaged_workbook():
        for line, (cells, merged) in enumerate(stored_rows(), 1):
            open_ranges = [(area, value) for area, value in open_ranges if area.last_line >= line]
            # A title that is merged across the table stays one cell, or it would head each column.
            is_title = not (open_ranges or any(cells[1:]))
            if not is_title:
                open_ranges += [(a, cells[a.start]) for a in merged if a.start < len(cells)]
            yield TableRow(line, _filled_in(cells, open_ranges))


def _filled_in(cells: list[Any], ranges: list[tuple[MergedRange, Any]]) -> list[Any]:
    """Return a row's cells with each range's value in all of its places."""
    filled = list(cells)
    for area, value in ranges:
        end = min(area.end, MAX_COLUMNS)
        filled += [""] * (end - len(filled))
        filled[area.start : end] = [value] * (end - area.start)
    return filled


def cell_as_shown(value: Any, number_format: str | None) -> Any:
    """Return a stored value as a cell, with the unit or the leading zeros that its format shows."""
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    shown = _parse_format(number_format or "")
    if shown.suffix:
        return CellQuantity(float(f"{value * shown.scale:.15g}"), shown.suffix)
    if value % 1 == 0 and shown.shows_an_id:
        return f"{shown.prefix}{value:0{len(shown.digits)}.0f}"
    return float(value)


@lru_cache(maxsize=256)
def _parse_format(number_format: str) -> _NumberFormat:
    prefix = digits = suffix = ""
    for token in _FORMAT_TOKEN.finditer(_CURRENCY.sub(r'"\g<symbol>"', number_format)):
        parts = token.groupdict("")
        text = parts["quoted"] + parts["escaped"] + parts["literal"]
        if parts["digits"]:
            digits += parts["digits"]
        elif digits:
            suffix += text
        else:
            prefix += text
    return _NumberFormat(prefix.lstrip(), digits, suffix.strip())
