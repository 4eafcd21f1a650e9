"""Goes through a grid once, and gives each row its place: data, header, units, or skipped."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from itertools import islice, pairwise

from ductwise.base.errors import InputError
from ductwise.tables.cells import (
    TableRow,
    count_numbers,
    is_comment,
    places_of_numbers,
    without_empty_end,
)
from ductwise.tables.header.choices import refers_to
from ductwise.tables.header.detection import header_ending_in, loose_header_among
from ductwise.tables.header.layout import TableLayout
from ductwise.tables.header.sample import SAMPLED_ROWS
from ductwise.tables.header.unit_rows import is_labelled_as_units
from ductwise.tables.kinds import is_unit
from ductwise.tables.rows.block_header import BlockHeader, block_header
from ductwise.tables.rows.classified import (
    MAX_LISTED,
    ClassifiedRows,
    RowsRefused,
    SkippedRow,
    SkipReason,
)
from ductwise.tables.rows.open_block import OpenBlock
from ductwise.tables.rows.roles import RowRole, is_title_with_numbers
from ductwise.tables.rows.spool import RowSpool
from ductwise.tables.source.grid import MAX_COLUMNS

MAX_LINES = 5_000_000
MAX_HEADERS = 1000
MAX_SKIPPED = 50_000
_MAX_NAMED_COLUMNS = 30


def classify_rows(layout: TableLayout) -> ClassifiedRows:
    """Read all rows of a table. Raise `RowsRefused` if they cannot be read."""
    if _is_plainly_too_long(layout):
        nothing_read = ClassifiedRows(layout, (), layout.kind.max_rows, (), 0)
        raise RowsRefused(_too_many_rows(layout), nothing_read)
    classifier = _RowClassifier(layout)
    try:
        classifier.run()
    except InputError as refusal:
        raise RowsRefused(refusal, classifier.frozen()) from None
    return classifier.frozen()


def _is_plainly_too_long(layout: TableLayout) -> bool:
    """Count the rows of a text, which takes a small part of the time that classifying them does."""
    if layout.grid.format == "text":
        rows = (row for row in layout.grid.rows() if any(row.cells))
        # A damaged file is refused later, when the rows above the damage have been classified.
        with contextlib.suppress(InputError):
            return next(islice(rows, layout.kind.max_rows + MAX_SKIPPED, None), None) is not None
    return False


def _too_many_rows(layout: TableLayout) -> InputError:
    detail = f"The table has more than {layout.kind.max_rows:,} rows of data. Split it."
    return InputError("too_many_rows", detail)


class _RowClassifier:
    """The state of one pass through a grid.

    What a row is may depend on the rows below it. A row of words is a title if a header follows,
    and a note otherwise. Such rows wait in `_undecided`, and rows that may be damaged data wait in
    `_doubtful`, until the next header or the next row of data.
    """

    def __init__(self, layout: TableLayout) -> None:
        self._layout = layout
        self._spool = RowSpool()
        self._blocks: list[OpenBlock] = []
        self._undecided: list[TableRow] = []
        self._doubtful: list[TableRow] = []
        self._data_count = 0
        self._skipped: list[SkippedRow] = []
        self._skipped_counts: Counter[SkipReason] = Counter()

    def frozen(self) -> ClassifiedRows:
        """Return what has been decided so far."""
        blocks = tuple(block.frozen() for block in self._blocks)
        skipped_count = self._skipped_counts.total()
        skipped = tuple(self._skipped)
        return ClassifiedRows(self._layout, blocks, self._data_count, skipped, skipped_count)

    def run(self) -> None:
        """Classify every row, or raise an InputError."""
        layout = self._layout
        headerless_start = layout.sample.typical_rows[0].line if layout.is_headerless else None
        for row in map(without_empty_end, layout.grid.rows()):
            if len(row.cells) > MAX_COLUMNS or row.line > MAX_LINES:
                detail = f"The table has more than {MAX_COLUMNS} columns or {MAX_LINES:,} lines."
                raise InputError("file_too_large", detail)
            if not row.cells:
                continue
            if row.line == headerless_start:
                self._start_headerless_block()
            if self._blocks:
                self._take_row_of_block(row, self._blocks[-1])
            elif not self._take_as_header(row):
                if len(self._undecided) == SAMPLED_ROWS:
                    break
                self._undecided.append(row)
        self._finish()

    # Rows under a header

    def _take_row_of_block(self, row: TableRow, block: OpenBlock) -> None:
        role = block.role_of(row)
        # So many doubtful rows in a row are no notes, and must not pile up in memory.
        if role is RowRole.DATA or len(self._doubtful) == MAX_LISTED:
            self._take_data(row)
        elif role is RowRole.DOUBTFUL:
            self._doubtful.append(row)
        elif role is RowRole.STATISTICS:
            self._skip(row, SkipReason.STATISTICS)
        elif not (self._take_as_part_of_header(row, block) or self._take_as_header(row)):
            self._undecided.append(row)
            # Of very many notes, the first and the last are the likeliest to matter.
            if len(self._undecided) > MAX_LISTED:
                self._skip(self._undecided.pop(MAX_LISTED // 2), SkipReason.NOTE)

    def _take_data(self, row: TableRow) -> None:
        """Add a row of data, and the doubtful rows above it, which are thereby damaged data."""
        if self._undecided:
            self._resume_after_notes(self._blocks[-1])
        if self._doubtful:
            for damaged in self._doubtful:
                self._add_data(damaged)
            self._doubtful = []
        self._add_data(row)

    def _add_data(self, row: TableRow) -> None:
        if self._data_count == self._layout.kind.max_rows:
            raise _too_many_rows(self._layout)
        self._data_count += 1
        self._blocks[-1].add_data(row)

    def _resume_after_notes(self, block: OpenBlock) -> None:
        """Decide the rows of words above a row of data. If they state units, a new block starts."""
        notes = self._take_undecided()
        if block.has_data:
            foreign = next(filter(block.header.is_foreign_header, notes), None)
            if foreign:
                detail = f"Line {foreign.line} seems to head another table. Delete one of the two."
                raise InputError("invalid_table", detail)
            statements = block.statements_in(notes)
            if any(s.is_about_columns and is_unit(s.claim.unit) for s in statements):
                self._open(OpenBlock(block.header, self._spool), titles=notes)
                return
        self._skip_as_notes(notes, block)

    def _take_as_part_of_header(self, row: TableRow, block: OpenBlock) -> bool:
        """Take a row of units or a further row of headings. Return whether the row was one."""
        if unit_row := block.header.as_unit_row(row):
            if block.has_data:
                # Units below data hold from there on, under the same headings.
                block = self._new_block(block.header.heading_rows)
                self._open(block, titles=self._take_undecided())
            block.extend_header(block.header.with_unit_row(unit_row))
            return True
        if block.has_data or self._undecided:
            return False
        if block.header.is_continued_by(row):
            block.extend_header(block.header.with_heading_row(row))
            return True
        if block.header.has_unknown_units_in(row):
            block.extend_header(block.header.with_unit_row(row))
            return True
        return False

    # Headers

    def _take_as_header(self, row: TableRow) -> bool:
        """Start a block at a header, or skip one that adds nothing. Return whether it was one."""
        if self._layout.is_headerless:
            return False
        above = self._undecided[-1] if self._undecided else None
        heading_rows = header_ending_in(self._layout.sample, row, above)
        if not heading_rows:
            return False
        if reason := self._reason_to_skip_header(row, heading_rows[-1]):
            self._skip(row, reason)
            return True
        titles = [*self._doubtful, *self._take_undecided()]
        self._doubtful = []
        if len(heading_rows) == 2:
            # The last undecided row has turned out to be the header's upper row.
            titles.pop()
        self._open(self._new_block(heading_rows), titles)
        return True

    def _reason_to_skip_header(self, row: TableRow, headings: TableRow) -> SkipReason | None:
        if not self._blocks:
            return None
        block = self._blocks[-1]
        if not block.has_data:
            return SkipReason.COMMENT if block.header.outranks(row) else None
        is_repeated = headings.cells == block.header.heading_rows[-1].cells
        return SkipReason.REPEATED_HEADER if is_repeated and not self._undecided else None

    def _start_headerless_block(self) -> None:
        """Start a block at the first typical row, and sort the rows above into titles and data."""
        titles = self._take_undecided()
        loose = loose_header_among(self._layout.sample, titles)
        if loose:
            titles.remove(loose.title)
        block = self._new_block([loose.headings] if loose else [])
        # The rows right above the first typical one may be data with a slip in it, as in "0,O".
        self._doubtful = []
        while titles and block.role_of(titles[-1]) in (RowRole.DATA, RowRole.DOUBTFUL):
            if _is_title_of(block.header, titles[-1]):
                break
            self._doubtful.insert(0, titles.pop())
        self._open(block, titles)

    def _new_block(self, heading_rows: Sequence[TableRow]) -> OpenBlock:
        return OpenBlock(block_header(self._layout, heading_rows), self._spool)

    def _open(self, block: OpenBlock, titles: list[TableRow]) -> None:
        """Make a block the current one. It replaces a previous block that has no data."""
        if self._blocks:
            self._blocks[-1].flush()
        if self._blocks and not self._blocks[-1].has_data:
            unused = self._blocks.pop()
            block.titles += unused.titles_and_notes
            kept_rows = block.header.heading_rows
            titles = [*(row for row in unused.header.heading_rows if row not in kept_rows), *titles]
        if len(self._blocks) == MAX_HEADERS:
            raise InputError("file_too_large", f"The table has more than {MAX_HEADERS} headers.")
        self._blocks.append(block)
        self._take_titles(titles, block)

    def _take_titles(self, titles: list[TableRow], block: OpenBlock) -> None:
        """Take the rows above a header. The last, or one labelled so, may be a row of units."""
        for row in titles:
            may_be_units = row is titles[-1] or is_labelled_as_units(row)
            if may_be_units and (unit_row := block.header.as_unit_row(row, is_above=True)):
                block.extend_header(block.header.with_unit_row(unit_row))
            else:
                block.titles.append(row)
                self._skip(row, SkipReason.TITLE)

    # Skipped rows

    def _take_undecided(self) -> list[TableRow]:
        """Return the undecided rows, which the caller is about to decide."""
        rows = self._undecided
        self._undecided = []
        return rows

    def _skip_as_notes(self, rows: list[TableRow], block: OpenBlock) -> None:
        for row in rows:
            block.add_note(row)
            # Data that was commented out counts as a note, so that a warning names it.
            is_remark = is_comment(row) and count_numbers(row) < 2
            self._skip(row, SkipReason.COMMENT if is_remark else SkipReason.NOTE)

    def _skip(self, row: TableRow, reason: SkipReason) -> None:
        self._skipped_counts[reason] += 1
        if self._skipped_counts[reason] <= MAX_LISTED:
            self._skipped.append(SkippedRow(row, reason))
        if self._skipped_counts.total() > MAX_SKIPPED:
            detail = f"More than {MAX_SKIPPED:,} rows are no data, the last in line {row.line}."
            raise InputError("file_too_large", detail)

    # The end of the grid

    def _finish(self) -> None:
        if not self._blocks:
            if not self._undecided:
                raise InputError("empty_file", "The table is empty.")
            self._open_likeliest_header(self._undecided)
            raise InputError("no_header", self._layout.kind.no_header_message)
        last = self._blocks[-1]
        self._skip_as_notes([*self._doubtful, *self._undecided], last)
        last.flush()
        if len(self._blocks) > 1 and not last.has_data:
            self._blocks.pop()
            self._blocks[-1].add_footer(last)
        self._check_choices()

    def _open_likeliest_header(self, rows: list[TableRow]) -> None:
        """Take the row above the first numbers for a header, so that it can be explained."""
        for index, (headings, below) in enumerate(pairwise(rows)):
            if len(headings.cells) > 1 and places_of_numbers(below):
                self._open(self._new_block([headings]), titles=rows[:index])
                for row in rows[index + 1 :][: min(MAX_LISTED, self._layout.kind.max_rows)]:
                    self._add_data(row)
                self._blocks[-1].flush()
                return

    def _check_choices(self) -> None:
        """Refuse a choice of the user's that is about no column of any block."""
        columns = [column for block in self._blocks for column in block.columns]
        aliases = {alias for column in columns if column.is_chosen for alias in column.aliases}
        for typed in self._layout.sample.choices:
            if not refers_to(typed, aliases):
                labels = ", ".join(c.label for c in self._blocks[0].columns[:_MAX_NAMED_COLUMNS])
                detail = f"columns: the table has no column {typed[:80]!r}. It has {labels}."
                raise InputError("invalid_request", detail)


def _is_title_of(header: BlockHeader, row: TableRow) -> bool:
    """Whether a row that could be data is a title, by its cells or as it is above the headings."""
    is_above_headings = header.line is not None and row.line < header.line
    return is_above_headings or is_title_with_numbers(row, header)
