"""Gathers one block while its rows stream past. Only the rows stage sees it before it is frozen."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from types import MappingProxyType
from typing import Any

from ductwise.base.warnings import collect_warnings, warn
from ductwise.tables.cells import TableRow, number_in, text_of
from ductwise.tables.columns import CellSummary, TableColumn, UnitClaim, UnitOrigin
from ductwise.tables.kinds import is_unit
from ductwise.tables.notes import UnitStatement, unit_statements
from ductwise.tables.number_clues import Clue, clues_in
from ductwise.tables.rows.block_header import BlockHeader
from ductwise.tables.rows.classified import MAX_LISTED, RowBlock
from ductwise.tables.rows.roles import RowRole, role_of_row
from ductwise.tables.rows.spool import RowSpool, SpooledRows
from ductwise.tables.rows.statistics import StatisticsDetector
from ductwise.tables.vocabulary import DITTO_MARKS, MISSING_VALUES

# Rows are summarised and spooled in batches of about this many cells.
_BATCH_CELLS = 20_000
# This many different words and units of a column are enough to tell what it holds.
_MAX_DISTINCT = 50
_LONGEST_WORD = 200


class OpenBlock:
    """The rows under one header, while more may follow."""

    def __init__(self, header: BlockHeader, spool: RowSpool) -> None:
        self.header = header
        self.titles: list[TableRow] = []
        self._notes: list[TableRow] = []
        self.columns = header.columns
        """The header's columns, with a summary of the cells that have been flushed."""
        self._statistics = StatisticsDetector()
        self._first_ditto_line = 0
        self._spool = spool
        self._batch: list[TableRow] = []
        self._offsets: list[int] = []

    @property
    def has_data(self) -> bool:
        return self._statistics.row_count > 0

    @property
    def titles_and_notes(self) -> list[TableRow]:
        return [*self.titles, *self._notes]

    def extend_header(self, header: BlockHeader) -> None:
        """Replace the header by one with a further row. This is only done before any data."""
        self.header = header
        self.columns = header.columns

    def role_of(self, row: TableRow) -> RowRole:
        return role_of_row(row, self.header, self._statistics)

    def add_data(self, row: TableRow) -> None:
        """Add a row of data, with each ditto mark replaced by the cell above it."""
        row = self.header.fitted(row)
        if self.has_data and any(map(DITTO_MARKS.__contains__, row.cells)):
            row = _with_dittos_replaced(row, self._statistics.last_row)
            if not self._first_ditto_line:
                self._first_ditto_line = row.line
        self._statistics.add_data(row, self.header)
        self._batch.append(row)
        if len(self._batch) * len(row.cells) > _BATCH_CELLS:
            self.flush()

    def add_note(self, row: TableRow) -> None:
        """Keep a note if it states a unit. Other notes are of no further use."""
        if len(self._notes) < MAX_LISTED and self.statements_in([row]):
            self._notes.append(row)

    def add_footer(self, footer: "OpenBlock") -> None:
        """Take over the notes and units of a last block without data, which are about this one."""
        self._notes += footer.titles_and_notes
        heading_rows = self.header.heading_rows
        if footer.header.heading_rows != heading_rows:
            return
        columns = list(self.columns)
        for stated in self.header.layout.sample.columns_under(
            heading_rows, footer.header.unit_rows
        ):
            column = columns[stated.place]
            columns[stated.place] = replace(column, claims=column.claims + stated.claims)
        self.columns = tuple(columns)

    def flush(self) -> None:
        """Summarise the cells of the rows that are waiting, and move those rows to the spool."""
        if self._batch:
            self.columns = _with_cells_summarised(self.columns, self._batch, self.header)
            self._offsets.append(self._spool.store(self._batch))
            self._batch = []

    def statements_in(self, rows: Iterable[TableRow], role: str = "note") -> list[UnitStatement]:
        """Return what some titles or notes say about units, given the columns seen so far."""
        keys = {c.key for c in self.columns if c.possible_dimensions or not c.cells.is_empty}
        kind = self.header.layout.kind

        def is_column(key: str) -> bool:
            return key in keys or kind.field_named(key) is not None

        return list(unit_statements(rows, role, is_column))

    def frozen(self) -> RowBlock:
        """Return the block as it stands, with the rows that have been flushed."""
        with collect_warnings() as collector:
            self._warn_of_assumptions()
        statements = (
            *self.statements_in(self.titles, "title"),
            *self.statements_in([*self._notes, *self._notes_beside_the_table()]),
            *self._doubts_from_pinned_comments(),
        )
        rows = SpooledRows(self._spool, tuple(self._offsets))
        titles = tuple(self.titles)
        return RowBlock(self.header, self.columns, rows, titles, statements, collector.notices)

    def _notes_beside_the_table(self) -> list[TableRow]:
        """Return the headings over empty columns, and the words in columns without a heading."""
        texts = [c.heading for c in self.columns if not c.field and c.cells.is_empty]
        for column in self.columns:
            if not column.heading:
                texts += [word for word in column.cells.words if not is_unit(word)]
        return [TableRow(self.header.line or 0, [text]) for text in texts]

    def _doubts_from_pinned_comments(self) -> list[UnitStatement]:
        """Return the units in a workbook's comments as being about nothing in particular.

        Which cell a comment is on is not known, so it gives no unit, only a reason for doubt.
        """
        comments = [TableRow(0, [text]) for text in self.header.layout.grid.comments]
        return [
            UnitStatement(UnitClaim(statement.claim.unit, UnitOrigin.NOTE, "a cell's comment"))
            for statement in self.statements_in(comments)
        ]

    def _warn_of_assumptions(self) -> None:
        header = self.header
        is_split_at_blanks = header.heading_rows and header.heading_rows[-1].text
        if is_split_at_blanks and any(" " in column.parts.name for column in self.columns):
            labels = ", ".join(column.label for column in self.columns)
            warn("assumed_headings", f"Line {header.line}: the headings are taken to be {labels}.")
        if self._first_ditto_line:
            warn(
                "ditto_marks",
                f"A ditto mark, first in line {self._first_ditto_line}, is read as the cell above.",
            )
        if not (header.data_markers or header.starts_with_numbers):
            self._warn_of_doubtful_row()

    def _warn_of_doubtful_row(self) -> None:
        if row := self._statistics.doubtful_row:
            name = "".join(map(text_of, row.cells[: self.header.first_place + 1]))[:40] or "no name"
            warn(
                "doubtful_row",
                f"Line {row.line} ({name}) is read as data. If it sums up other rows, delete it.",
            )


def _with_dittos_replaced(row: TableRow, above: TableRow) -> TableRow:
    pairs = zip_longest(row.cells, above.cells[: len(row.cells)], fillvalue="")
    return row._replace(cells=[upper if cell in DITTO_MARKS else cell for cell, upper in pairs])


def _with_cells_summarised(
    columns: Sequence[TableColumn], batch: list[TableRow], header: BlockHeader
) -> tuple[TableColumn, ...]:
    """Add a batch of rows to the columns' summaries. Rows that are too wide add columns."""
    # Going upwards, the first line of a cell that occurs several times is the one that is kept.
    upwards = batch[::-1]
    lines = [row.line for row in upwards]
    # The row of empty cells only makes sure that no column of the header is left out.
    padding = [""] * len(header.columns)
    cells_by_column = zip_longest(*(row.cells for row in upwards), padding, fillvalue="")
    summarised = list(columns)
    for place, cells in enumerate(cells_by_column):
        if place == len(summarised):
            summarised.append(TableColumn(place))
        hashable = (str(cell)[:99] if isinstance(cell, list | dict) else cell for cell in cells)
        first_lines = dict(zip(hashable, lines, strict=False))
        summary = _extended(summarised[place].cells, reversed(first_lines.items()))
        summarised[place] = replace(summarised[place], cells=summary)
    return tuple(summarised)


def _extended(summary: CellSummary, cells_with_lines: Iterable[tuple[Any, int]]) -> CellSummary:
    """Return a column's summary with some more cells in it."""
    words = set(summary.words)
    number_units = dict(summary.number_units)
    clues = set(summary.clues)
    for cell, line in cells_with_lines:
        if number := number_in(cell):
            if len(number_units) < _MAX_DISTINCT:
                number_units.setdefault(number.unit, line)
            clues.update(clues_in(cell, number))
            continue
        word = text_of(cell)
        if word.casefold() in MISSING_VALUES:
            clues.add(Clue.MISSING)
        elif len(words) < _MAX_DISTINCT:
            words.add(word[:_LONGEST_WORD])
    return CellSummary(tuple(sorted(words)), MappingProxyType(number_units), frozenset(clues))
