"""The output of the rows stage."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.tables.cells import TableRow
from ductwise.tables.columns import TableColumn
from ductwise.tables.header.layout import TableLayout
from ductwise.tables.notes import UnitStatement
from ductwise.tables.rows.block_header import BlockHeader
from ductwise.tables.rows.spool import SpooledRows

MAX_LISTED = 200
"""How many notes, doubtful rows and skipped rows of each sort are kept in memory."""


class SkipReason(StrEnum):
    """Why a row is not read as data, in the words that the explanation uses."""

    TITLE = "title"
    NOTE = "note"
    COMMENT = "comment"
    STATISTICS = "statistics"
    REPEATED_HEADER = "repeated header"


class SkippedRow(NamedTuple):
    """A row that is neither data nor part of a header."""

    row: TableRow
    reason: SkipReason


@dataclass(frozen=True, eq=False)
class RowBlock:
    """The rows under one header."""

    header: BlockHeader
    columns: tuple[TableColumn, ...]
    """The header's columns with a summary of their cells, and any further ones that rows have."""
    rows: SpooledRows
    """The rows of data, with ditto marks replaced."""
    titles: tuple[TableRow, ...]
    statements: tuple[UnitStatement, ...]
    """What its titles and notes say about units."""
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class ClassifiedRows:
    """Every row of a table, as data under a header or as skipped."""

    layout: TableLayout
    blocks: tuple[RowBlock, ...]
    data_count: int
    skipped: tuple[SkippedRow, ...]
    """The first `MAX_LISTED` rows for each reason, in the order in which they were decided."""
    skipped_count: int

    @property
    def skipped_by_line(self) -> list[SkippedRow]:
        return sorted(self.skipped, key=lambda skipped: skipped.row.line)


class RowsRefused(Exception):
    """The refusal of a table's rows, with those rows as far as they were classified."""

    def __init__(self, refusal: InputError, rows: ClassifiedRows) -> None:
        super().__init__(refusal, rows)
        self.refusal = refusal
        self.rows = rows
