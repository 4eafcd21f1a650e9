"""From a file to records. Each row is classed once, and waits on disk until the units are known."""

import contextlib
import io
import pickle
import re
import tempfile
import weakref
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple, Self

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.tables.cells import Row, decimal_mark, number_in, text_of
from ductwise.tables.columns import MARKER, UNIT_LABEL, unmarked
from ductwise.tables.header.layout import (
    HEAD_ROWS,
    Layout,
    best_separator,
    best_sheet,
    places_of_numbers,
    trimmed,
)
from ductwise.tables.kinds import Subject, chosen_fields, fits, key_of
from ductwise.tables.options import TableOptions
from ductwise.tables.records import Record, records_of
from ductwise.tables.rows.open_block import Block
from ductwise.tables.source.delimited import Grid
from ductwise.tables.source.files import Source, grids_of
from ductwise.tables.source.workbook import MAX_COLUMNS
from ductwise.tables.units.column_units import settle

MAX_LINES, MAX_HEADERS, MAX_SKIPPED, MAX_LISTED = 5_000_000, 1000, 50_000, 200
_BATCH_CELLS, _SPOOLED_BYTES = 20_000, 2**22


class Skipped(NamedTuple):
    row: Row
    reason: str


@dataclass
class Table:
    """`read` goes through the file; then `records` gives the data, and the rest accounts for it."""

    subject: Subject
    options: TableOptions = field(default_factory=TableOptions)
    size_unit: str | None = None
    """For the sizes that have none."""
    layout: Layout | None = None
    blocks: list[Block] = field(default_factory=list)
    """One for each header, as tables may have been joined."""
    count: int = 0
    mark: str | None = None
    skipped: list[Skipped] = field(default_factory=list)
    reasons: Counter[str] = field(default_factory=Counter)
    notices: list[Notice] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._spool = tempfile.SpooledTemporaryFile(_SPOOLED_BYTES)  # noqa: SIM115
        self._batch: list[Row] = []
        weakref.finalize(self, self._spool.close)

    def read(self, source: Source) -> Self:
        try:
            with contextlib.ExitStack() as stack:
                self.layout = self._best(grids_of(source, stack))
                self._refuse_early(self.layout)
                self._survey(self.layout)
            self._settle(self.layout)
        except InputError as error:
            raise self._renamed(error) from None
        except OSError as error:
            if error.filename is None:  # not the user's file, but a full disk
                raise
            code = "file_not_found" if isinstance(error, FileNotFoundError) else "unreadable_file"
            raise InputError(
                code, f"Cannot read {str(source)[:200]!r}: {error.strerror}."
            ) from None
        return self

    def records(self, strict: bool = True) -> Iterator[Record]:
        """Unless `strict`, a row that cannot be read gets a `problem` and stops nothing."""
        for block, rows in self._batches():
            for record in records_of(block, rows, self.mark, self.size_unit):
                problem = record.problem and self._renamed(record.problem)
                if problem and strict:
                    raise problem
                yield record._replace(problem=problem) if problem else record

    def rows(self) -> Iterator[Row]:
        return (row for _, rows in self._batches() for row in rows)

    def _batches(self) -> Iterator[tuple[Block, list[Row]]]:
        end = self._spool.seek(0, io.SEEK_END)
        self._spool.seek(0)
        while self._spool.tell() < end:
            number, rows = pickle.load(self._spool)
            yield self.blocks[number], list(map(Row._make, rows))

    def _renamed(self, error: InputError) -> InputError:
        return InputError(self.subject.codes.get(error.code, error.code), error.detail)

    def warn(self, code: str, message: str) -> None:
        if (notice := Notice(code=code, message=message)) not in self.notices:
            self.notices.append(notice)

    def _best(self, grids: list[Grid]) -> Layout:
        chosen, sheet = chosen_fields(self.options, self.subject), self.options.sheet
        layouts = [Layout(g, self.subject, chosen) for g in grids if sheet in (None, g.sheet)]
        if not layouts:
            names = ", ".join(repr(grid.sheet) for grid in grids if grid.sheet) or "none"
            raise InputError("invalid_request", f"sheet: the file's visible sheets are {names}.")
        if not layouts[0].grid.sheet:
            return best_separator(layouts)
        best = best_sheet(layouts)
        if others := [repr(x.grid.sheet) for x in layouts if x.head and x is not best]:
            message = f"Only the sheet {best.grid.sheet!r} was read, not {', '.join(others[:9])}."
            self.warn("several_sheets", f"{message} --sheet chooses another.")
        return best

    def _refuse_early(self, layout: Layout) -> None:
        """Counting the rows of a text takes a small part of the time that classing them does."""
        if layout.grid.format == "text":
            rows = (row for row in layout.grid.rows() if any(row.cells))
            with contextlib.suppress(InputError):  # the survey tells it in its place
                if next(islice(rows, self.subject.max_rows + MAX_SKIPPED, None), None) is None:
                    return
                self.count = self.subject.max_rows
            self._check_count()

    def _check_count(self) -> None:
        if self.count == self.subject.max_rows:
            detail = f"The table has more than {self.count:,} rows of data. Split it."
            raise InputError("too_many_rows", detail)

    def _survey(self, layout: Layout) -> None:
        notes: list[Row] = []  # since the last row of data
        held: list[Row] = []  # the doubtful rows among them
        first = layout.typical[0].line if layout.is_guessed else 0
        block = None
        for row in map(trimmed, layout.grid.rows()):
            if len(row.cells) > MAX_COLUMNS or row.line > MAX_LINES:
                detail = f"The table has more than {MAX_COLUMNS} columns or {MAX_LINES:,} lines."
                raise InputError("file_too_large", detail)
            if not row.cells:
                continue
            if row.line == first:
                block = Block(layout, layout.guessed_band(notes), [])
                held = block.damaged_above(notes)
                self._open(block, notes)
            kind = block.kind_of(row) if block else "other"
            if block and (kind == "data" or len(held) == MAX_LISTED):
                block = self._resumed(block, notes) if notes else block
                for data in (*held, row):
                    self._add(block, data)
                held.clear()
            elif kind == "doubtful":
                held.append(row)
            elif kind == "statistics":
                self._skip(row, kind)
            elif block and (units := block.as_units(row)):
                block = self._open(Block(layout, block.band, []), notes) if block.count else block
                block.extend(units=units)
            elif block and not block.count and not notes and block.is_continued_by(row):
                block.extend(headings=row)
            elif block and not (block.count or notes) and block.is_unknown_units(row):
                block.extend(units=row)
            elif not first and (band := layout.band(row, notes)):
                if block and block.outranks(row):
                    self._skip(row, "comment")
                elif block and block.count and band[-1].cells == block.band[-1].cells and not notes:
                    self._skip(row, "repeated header")
                else:
                    titles, held = [*held, *notes[: len(notes) + 1 - len(band)]], []
                    block, notes = self._open(Block(layout, band, []), titles), []
            elif block or len(notes) < HEAD_ROWS:
                notes.append(row)
                if block and len(notes) > MAX_LISTED:
                    self._skip(notes.pop(MAX_LISTED // 2), "note")
            else:
                break
        if block is None:
            self._show_unread(layout, notes)
            code = "no_header" if notes else "empty_file"
            raise InputError(code, self.subject.header_wanted if notes else "The table is empty.")
        self._file(block, [*held, *notes])
        self._flush()

    def _resumed(self, block: Block, notes: list[Row]) -> Block:
        """Data goes on after these notes, which may state other units from here on."""
        if block.count:
            for note in filter(block.is_foreign_header, notes):
                detail = f"Line {note.line} seems to head another table. Delete one of the two."
                raise InputError("invalid_table", detail)
            if any(s.about is not None and fits(s.claim.unit) for s in block.stated_in(notes)):
                return self._open(Block(block.layout, block.band, block.units), notes)
        self._file(block, notes)
        return block

    def _show_unread(self, layout: Layout, rows: list[Row]) -> None:
        """Without a header, the likeliest one is still explained, so that it can be corrected."""
        pairs = enumerate(pairwise(rows), 1)
        starts = (k for k, (above, row) in pairs if above.cells[1:] and places_of_numbers(row))
        if first := next(starts, 0):
            block = Block(layout, rows[first - 1 : first], [])
            self._open(block, rows[: first - 1])
            for row in rows[first : first + min(MAX_LISTED, self.subject.max_rows)]:
                self._add(block, row)
            self._flush()

    def _open(self, block: Block, titles: list[Row]) -> Block:
        self._flush()
        if self.blocks and not self.blocks[-1].count:
            unused = self.blocks.pop()
            block.titles += [*unused.titles, *unused.notes]
            titles[:0] = [row for row in unused.band if row not in block.band]
        if len(self.blocks) == MAX_HEADERS:
            raise InputError("file_too_large", f"The table has more than {MAX_HEADERS} headers.")
        self.blocks.append(block)
        for row in titles:
            is_near = row is titles[-1] or UNIT_LABEL.fullmatch(unmarked(row)[0])
            if is_near and (units := block.as_units(row, is_title=True)):
                block.extend(units=units)
            else:
                block.titles.append(row)
                self._skip(row, "title")
        titles.clear()
        return block

    def _file(self, block: Block, notes: list[Row]) -> None:
        for row in notes:
            # However many notes there are, one that states a unit is kept.
            if len(block.notes) < MAX_LISTED and block.stated_in([row]):
                block.notes.append(row)
            is_comment = MARKER.match(text_of(row.cells[0]))
            has_data = sum(map(bool, map(number_in, row.cells))) > 1
            self._skip(row, "comment" if is_comment and not has_data else "note")
        notes.clear()

    def _skip(self, row: Row, reason: str) -> None:
        self.reasons[reason] += 1
        if self.reasons[reason] <= MAX_LISTED:
            self.skipped.append(Skipped(row, reason))
        if self.reasons.total() > MAX_SKIPPED:
            detail = f"More than {MAX_SKIPPED:,} rows are no data, the last in line {row.line}."
            raise InputError("file_too_large", detail)

    def _add(self, block: Block, row: Row) -> None:
        self._check_count()
        self.count += 1
        self._batch.append(block.admitted(row))
        if len(self._batch) * len(row.cells) > _BATCH_CELLS:
            self._flush()

    def _flush(self) -> None:
        if self._batch:
            self.blocks[-1].tally(self._batch)
            pickle.dump((len(self.blocks) - 1, list(map(tuple, self._batch))), self._spool)
            self._batch = []

    def _settle(self, layout: Layout) -> None:
        if len(self.blocks) > 1 and not self.blocks[-1].count:
            # What follows the last row of data, even a row of units, is about the rows above it.
            foot, last = self.blocks.pop(), self.blocks[-1]
            last.notes += [*foot.titles, *foot.notes]
            stated = layout.columns(last.band, foot.units) if foot.band == last.band else ()
            for column, twin in zip(last.columns, stated, strict=False):
                column.claims += twin.claims
        found = {key for b in self.blocks for c in b.columns if c.is_chosen for key in c.keys}
        if unmet := [text for text in layout.chosen if (key_of(text) or text) not in found]:
            labels = ", ".join(column.label for column in self.blocks[0].columns[:30])
            detail = f"columns: the table has no column {unmet[0][:80]!r}. It has {labels}."
            raise InputError("invalid_request", detail)
        for k, block in enumerate(self.blocks):
            rows = (row for owner, batch in self._batches() if owner is block for row in batch)
            before = self.blocks[k - 1] if k else None
            for notice in (
                *settle(block, before, self.blocks[-1], self.size_unit, rows),
                *block.notices(),
            ):
                self.warn(notice.code, notice.message)
        used = [c for block in self.blocks for c in block.columns if c.dimension]
        sizes = set().union(*(c.clues for c in used if c.dimension == "size"))
        clues = [sizes, *(column.clues for column in used)]
        self.mark, is_sure = decimal_mark(clues, layout.grid.separator or "\t")
        titles = " ".join(text_of(c) for row in self.blocks[0].titles for c in row.cells)
        declared = re.search(r"Decimal_Separator ([.,])", titles)
        if mark := self.options.decimal or (declared and declared[1]):
            self.mark = mark
        elif self.mark and not is_sure:
            example = f"1{self.mark}234 are taken to have decimals, not thousands"
            self.warn("assumed_decimal", f"Numbers such as {example}. --decimal says which.")
        self.skipped.sort(key=lambda skipped: skipped.row.line)
        self._report_skipped()

    def _report_skipped(self) -> None:
        """Titles and comments are only listed in the explanation, unless they look like data."""
        first = min((c.place for c in self.blocks[0].columns if c.dimension), default=0)
        names = [
            f"line {row.line} ({next(filter(None, map(text_of, row.cells)))[:40]})"
            for row, reason in self.skipped
            if reason in ("note", "statistics")
            or (reason == "title" and first in places_of_numbers(row) and row.cells[1:])
        ]
        unused = [c for block in self.blocks for c in block.columns if c.is_unused]
        if not self.subject.carries:
            hints = {c.label: f" (is it {c.perhaps.name}?)" if c.perhaps else "" for c in unused}
            names[:0] = [f"column {label}{hint}" for label, hint in hints.items()]
        elif labels := ", ".join(dict.fromkeys(column.label for column in unused)):
            self.warn("columns_carried", f"Not fields, so only copied: {labels[:500]}.")
        if names:
            listed = ", ".join(names[:10]) + " and more" * (len(names) > 10)
            code = self.subject.codes.get("skipped_in_table", "skipped_in_table")
            self.warn(code, f"Not read: {listed}. --explain shows how the table is read.")
