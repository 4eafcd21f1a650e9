"""The first rows of a grid, by which headers and separators are judged."""

import contextlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from types import MappingProxyType

from ductwise.base.errors import InputError
from ductwise.tables.cells import (
    TableRow,
    count_numbers,
    heading_texts,
    is_comment,
    places_of_numbers,
    text_of,
    without_empty_end,
)
from ductwise.tables.columns import TableColumn
from ductwise.tables.dialects import WORKBENCH_LEGEND_ROWS, WORKBENCH_PARAMETER
from ductwise.tables.header.choices import ColumnChoices
from ductwise.tables.header.headed_columns import headed_columns
from ductwise.tables.kinds import TableKind
from ductwise.tables.source.delimited import split_at_blanks
from ductwise.tables.source.grid import MAX_COLUMNS, Grid

SAMPLED_ROWS = 1000
"""The first header, and enough rows to judge a grid by, have to stand within this many rows."""

# The number of cells between blanks is taken from this many typical rows.
_ROWS_FOR_WIDTHS = 20


@dataclass(frozen=True, eq=False)
class GridSample:
    """The first rows of a grid, and what is looked for in them."""

    grid: Grid
    kind: TableKind
    choices: ColumnChoices
    rows: tuple[TableRow, ...]
    """The rows that are not empty."""
    settings_end: int
    """The last line of an instrument's settings that could pass for a point, or 0."""
    typical_rows: tuple[TableRow, ...]
    """The rows below those settings that have the commonest pattern of two numbers or more."""
    typical_widths: frozenset[int]
    """How many cells the typical rows may have, if blanks are the separator."""
    legend: Mapping[str, str]
    """The whole heading for each of Ansys Workbench's P1, P2 and so on."""

    def columns_under(
        self, heading_rows: Sequence[TableRow], unit_rows: Sequence[TableRow] = ()
    ) -> tuple[TableColumn, ...]:
        """Return the columns that these rows describe, if they are a header."""
        if self.legend:
            heading_rows = [
                TableRow(row.line, [self.legend.get(text, text) for text in heading_texts(row)])
                for row in heading_rows
            ]
        return headed_columns(heading_rows, unit_rows, self.kind, self.choices)

    def fields_named_by(self, heading_rows: Sequence[TableRow]) -> set[str]:
        """Return the names of the fields that these rows name or hint at, if they are a header."""
        columns = self.columns_under(heading_rows)
        # Columns that the user chose by their number would make a header of any title.
        if self._is_narrower_than_data(heading_rows[-1]):
            columns = tuple(c for c in columns if str(c.place + 1) not in self.choices)
        named = {column.field.name for column in columns if column.field}
        return named | {column.hinted_fields[0].name for column in columns if column.hinted_fields}

    def _is_narrower_than_data(self, row: TableRow) -> bool:
        return bool(self.typical_rows) and len(row.cells) < len(self.typical_rows[0].cells)


def sample_of(grid: Grid, kind: TableKind, choices: ColumnChoices) -> GridSample:
    """Read the first rows of a grid, and find those that look like its data."""
    rows = _first_rows(grid)
    typical = _typical_indices(rows)
    settings_end = _end_of_settings(rows, typical) if kind.guess_columns else 0
    typical_rows = tuple(rows[k] for k in typical if rows[k].line > settings_end)
    widths = set()
    for row in typical_rows[:_ROWS_FOR_WIDTHS]:
        splits = split_at_blanks(row.text)
        widths |= {len(splits.with_units), len(splits.words)}
    return GridSample(
        grid, kind, choices, rows, settings_end, typical_rows, frozenset(widths), _legend_in(rows)
    )


def _first_rows(grid: Grid) -> tuple[TableRow, ...]:
    rows = []
    # An error may be due to a wrong separator. If this grid is chosen, it is met again.
    with contextlib.suppress(InputError):
        for row in map(without_empty_end, islice(grid.rows(), SAMPLED_ROWS)):
            if 0 < len(row.cells) <= MAX_COLUMNS:
                rows.append(row)
    return tuple(rows)


def _typical_indices(rows: Sequence[TableRow]) -> list[int]:
    """Return the indices of the rows that have the commonest pattern of two numbers or more."""
    patterns = [places_of_numbers(row) for row in rows]
    counts = Counter(pattern for pattern in patterns if len(pattern) > 1)
    if not counts:
        return []
    commonest, _ = counts.most_common(1)[0]
    return [k for k, pattern in enumerate(patterns) if pattern == commonest]


def _end_of_settings(rows: Sequence[TableRow], typical: list[int]) -> int:
    """Return the line of a setting that looks like a point, or 0 if there is none.

    A profilometer may write its stage's position, "X,Y" over "12.5,13.5", among its settings. So
    the first or second typical row is a setting if at least two other rows follow it, of which the
    last is a new header, and if the grid has five typical rows or more.
    """
    if len(typical) < 5:
        return 0
    for setting, next_typical in pairwise(typical[:3]):
        over = rows[next_typical - 1]
        is_new = all(over.cells != row.cells for row in rows[:setting])
        if next_typical - setting > 2 and is_new and _is_row_of_words(over):
            return rows[setting].line
    return 0


def _is_row_of_words(row: TableRow) -> bool:
    """Whether a row has several cells and no number, unlike a comment or a sentence."""
    return len(row.cells) > 1 and not (count_numbers(row) or row.text or is_comment(row))


def _legend_in(rows: Sequence[TableRow]) -> Mapping[str, str]:
    """Return cells such as "P1 - width [um]" by their first word."""
    texts = (text_of(cell) for row in rows[:WORKBENCH_LEGEND_ROWS] for cell in row.cells)
    legend = {text.split()[0]: text for text in texts if WORKBENCH_PARAMETER.match(text)}
    return MappingProxyType(legend)
