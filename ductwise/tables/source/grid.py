"""The output of the source stage."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ductwise.tables.cells import TableRow

MAX_COLUMNS = 1000


class Grid(NamedTuple):
    """One way to get rows from a file: one sheet of a workbook, or a text under one separator."""

    rows: Callable[[], Iterator[TableRow]]
    """Streams the rows from the top, anew at each call."""
    format: str
    """One of text, xlsx, xls, ods, json and frame."""
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    comments: tuple[str, ...] = ()
    """The comments that are pinned to a workbook's cells."""
