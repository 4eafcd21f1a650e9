"""The header of a block, and the questions about a row that the header alone can answer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ductwise.tables.cells import (
    TableRow,
    heading_texts,
    is_comment,
    number_in,
    places_of_numbers,
    text_of,
    without_comment_marker,
)
from ductwise.tables.columns import TableColumn
from ductwise.tables.dialects import COMMENT_MARKER
from ductwise.tables.header.layout import TableLayout
from ductwise.tables.header.unit_rows import is_unit_row
from ductwise.tables.source.delimited import split_at_blanks
from ductwise.tables.vocabulary import REMARK_HEADING

_MAX_HEADING_ROWS = 3
_LONGEST_UNKNOWN_UNIT = 8
# This many typical rows are checked for R's row numbers.
_ROWS_FOR_INDEX = 9


@dataclass(frozen=True, eq=False)
class BlockHeader:
    """The rows that head a block, and the columns that they describe. See `block_header`."""

    layout: TableLayout
    heading_rows: tuple[TableRow, ...]
    """Top first. There may be none if the columns are guessed."""
    unit_rows: tuple[TableRow, ...]
    columns: tuple[TableColumn, ...]
    first_place: int
    """The place of the first column, which as a rule holds a row's name."""
    number_places: tuple[int, ...]
    """The places of the columns that may hold a quantity."""
    name_places: frozenset[int]
    """The places where a row's name may stand: the first, the id, and those before any number."""
    data_markers: Mapping[int, re.Pattern[str]]
    """By place, the cells that make a row data even without a number."""

    @property
    def line(self) -> int | None:
        """The line of its last row of headings, if it has one."""
        return self.heading_rows[-1].line if self.heading_rows else None

    @property
    def starts_with_numbers(self) -> bool:
        """Whether the first column holds a quantity, so that the rows have no names in it."""
        return self.first_place in self.number_places

    def with_heading_row(self, row: TableRow) -> "BlockHeader":
        return block_header(self.layout, (*self.heading_rows, row), self.unit_rows)

    def with_unit_row(self, row: TableRow) -> "BlockHeader":
        return block_header(self.layout, self.heading_rows, (*self.unit_rows, row))

    def has_data_marker(self, cells: list[Any]) -> bool:
        """Whether a row has a cell that only data has, such as "circle" under `type`."""
        for place, marker in self.data_markers.items():
            if place < len(cells) and marker.fullmatch(text_of(cells[place])):
                return True
        return False

    def texts_in_number_places(self, row: TableRow) -> list[str]:
        return [text_of(row.cells[k]) for k in self.number_places if k < len(row.cells)]

    def fitted(self, row: TableRow) -> TableRow:
        """Return a row with one cell for each heading, if its blanks can be split in that way."""
        width = len(self.columns)
        if not row.text or len(row.cells) == width:
            return row
        for cells in split_at_blanks(row.text):
            if len(cells) == width:
                return row._replace(cells=cells)
        # A last column of remarks takes all the remaining words, or none.
        last = width - 1
        if REMARK_HEADING.fullmatch(self.columns[last].key) and len(row.cells) >= last:
            return row._replace(cells=[*row.cells[:last], " ".join(row.cells[last:])])
        return row

    def as_unit_row(self, row: TableRow, is_above: bool = False) -> TableRow | None:
        """Return a row of units with one cell for each column, or None if it is something else."""
        if row.text:
            words = split_at_blanks(without_comment_marker(row.text)).words
            # Between blanks, there is no empty cell for a column of text.
            if len(words) == len(self.number_places):
                by_place = dict(zip(self.number_places, words, strict=True))
                words = [by_place.get(column.place, "") for column in self.columns]
            row = row._replace(cells=words if len(words) == len(self.columns) else [])
        return row if is_unit_row(row, self.columns, is_above) else None

    def has_unknown_units_in(self, row: TableRow) -> bool:
        """Whether a row has short words such as "barg", only in columns that lack a unit."""
        lacking = {
            column.place for column in self.columns if column.dimension and not column.claims
        }
        lacking.discard(self.first_place)
        return all(
            place in lacking and len(text) <= _LONGEST_UNKNOWN_UNIT and " " not in text
            for place, text in enumerate(map(text_of, row.cells))
            if text
        )

    def is_continued_by(self, row: TableRow) -> bool:
        """Whether the row right below is a further row of headings, which adds to the fields."""
        if len(self.heading_rows) >= _MAX_HEADING_ROWS or self.layout.is_headerless:
            return False
        if row.text or self.outranks(row):
            return False
        fields_named_by = self.layout.sample.fields_named_by
        fields_before = fields_named_by(self.heading_rows)
        return len(fields_named_by([*self.heading_rows, row])) > len(fields_before)

    def outranks(self, row: TableRow) -> bool:
        """Whether a row is commented out and this header is not, as with an outdated header."""
        if not self.heading_rows:
            return False
        return _is_commented_out(row) and not _is_commented_out(self.heading_rows[-1])

    def is_foreign_header(self, row: TableRow) -> bool:
        """Whether a row heads a table of other things: a different word over each quantity."""
        texts = self.texts_in_number_places(row)
        are_different = len(set(texts)) == len(self.number_places) > 1
        if not (are_different and all(text[:1].isalpha() for text in texts)):
            return False
        is_own = heading_texts(row) in map(heading_texts, self.heading_rows)
        return not (is_own or row.text or is_comment(row))


def block_header(
    layout: TableLayout, heading_rows: Sequence[TableRow], unit_rows: Sequence[TableRow] = ()
) -> BlockHeader:
    """Return the header that these rows of headings and of units make."""
    columns = _columns_under(layout, heading_rows, unit_rows)
    first_place = _first_place(layout, columns)
    number_places = tuple(column.place for column in columns if column.possible_dimensions)
    id_places = (column.place for column in columns if column.field_name == "id")
    markers = layout.kind.data_markers
    return BlockHeader(
        layout,
        tuple(heading_rows),
        tuple(unit_rows),
        columns,
        first_place,
        number_places,
        name_places=frozenset((first_place, *range(min(number_places, default=0)), *id_places)),
        data_markers={c.place: markers[c.field_name] for c in columns if c.field_name in markers},
    )


def _columns_under(
    layout: TableLayout, heading_rows: Sequence[TableRow], unit_rows: Sequence[TableRow]
) -> tuple[TableColumn, ...]:
    if layout.is_headerless:
        return _headerless_columns(layout, heading_rows, unit_rows)
    if _has_unheaded_index(layout, heading_rows[-1]):
        heading_rows = [row._replace(cells=["", *heading_texts(row)]) for row in heading_rows]
    return layout.sample.columns_under(heading_rows, unit_rows)


def _headerless_columns(
    layout: TableLayout, heading_rows: Sequence[TableRow], unit_rows: Sequence[TableRow]
) -> tuple[TableColumn, ...]:
    """Return a column for each cell of a typical row. One with a number may be any quantity."""
    typical = layout.sample.typical_rows[0]
    empty_headings = TableRow(0, [""] * len(typical.cells))
    columns = list(layout.sample.columns_under([empty_headings, *heading_rows], unit_rows))
    quantities = tuple(field for field in layout.kind.fields if field.dimension)
    for place in places_of_numbers(typical):
        columns[place] = replace(columns[place], hinted_fields=quantities)
    return tuple(columns)


def _has_unheaded_index(layout: TableLayout, headings: TableRow) -> bool:
    """Whether the rows start with their number, which has no heading, as R writes them."""
    rows = layout.sample.typical_rows[:_ROWS_FOR_INDEX]
    are_numbered = all(
        text_of(row.cells[0]) == str(number) and len(row.cells) == len(headings.cells) + 1
        for number, row in enumerate(rows, 1)
    )
    return len(rows) > 1 and are_numbered and number_in(rows[0].cells[-1]) is not None


def _first_place(layout: TableLayout, columns: Sequence[TableColumn]) -> int:
    """Return the place at which the table starts, which in a workbook need not be column A."""
    if layout.grid.sheet is None:
        return 0
    return next((c.place for c in columns if c.heading or c.possible_dimensions), 0)


def _is_commented_out(row: TableRow) -> bool:
    # Splitting a line of headings at its blanks drops the marker, so the whole line is looked at.
    return COMMENT_MARKER.match(row.text or text_of(row.cells[0])) is not None
