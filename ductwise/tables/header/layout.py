"""Chooses the sheet or the separator that gives a table."""

from collections.abc import Sequence
from dataclasses import dataclass

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.tables.cells import places_of_numbers
from ductwise.tables.dialects import BLANKS
from ductwise.tables.header.choices import column_choices
from ductwise.tables.header.detection import header_ending_in
from ductwise.tables.header.sample import GridSample, sample_of
from ductwise.tables.kinds import TableKind
from ductwise.tables.options import TableOptions
from ductwise.tables.source.grid import Grid

_MAX_NAMED_SHEETS = 9


@dataclass(frozen=True, eq=False)
class TableLayout:
    """The output of the header stage: a grid, and what its first rows show."""

    sample: GridSample
    field_count: int
    """How many fields its first header names, or 0 if it has no header."""

    @property
    def grid(self) -> Grid:
        return self.sample.grid

    @property
    def kind(self) -> TableKind:
        return self.sample.kind

    @property
    def is_headerless(self) -> bool:
        """Whether it has no header, but columns of numbers that are guessed or chosen by number."""
        if self.field_count or not self.sample.typical_rows:
            return False
        return bool(self.kind.guess_columns) or any(map(str.isdecimal, self.sample.choices))


def find_layout(grids: Sequence[Grid], kind: TableKind, options: TableOptions) -> TableLayout:
    """Return the layout of the grid that reads best as a table of this kind."""
    choices = column_choices(options, kind)
    samples = [sample_of(grid, kind, choices) for grid in _allowed_grids(grids, options.sheet)]
    return _best_sheet(samples) if samples[0].grid.sheet else _best_separator(samples)


def _allowed_grids(grids: Sequence[Grid], sheet: str | None) -> list[Grid]:
    allowed = [grid for grid in grids if sheet in (None, grid.sheet)]
    if not allowed:
        names = ", ".join(repr(grid.sheet) for grid in grids if grid.sheet) or "none"
        raise InputError("invalid_request", f"sheet: the file's visible sheets are {names}.")
    return allowed


def _layout_of(sample: GridSample) -> TableLayout:
    """Look for the first header of a grid, below any settings of an instrument."""
    above = None
    for row in sample.rows:
        if row.line > sample.settings_end:
            if header := header_ending_in(sample, row, above):
                return TableLayout(sample, len(sample.fields_named_by(header)))
            above = row
    return TableLayout(sample, 0)


def _best_sheet(samples: list[GridSample]) -> TableLayout:
    """Take the first sheet with a header, or else with numbers, or else with anything."""

    def merit(layout: TableLayout) -> tuple[bool, bool, bool]:
        has_header = layout.field_count > 0
        return has_header, has_header or bool(layout.sample.typical_rows), bool(layout.sample.rows)

    best = max(map(_layout_of, samples), key=merit)
    others = [
        repr(other.grid.sheet) for other in samples if other.rows and other is not best.sample
    ]
    if others:
        names = ", ".join(others[:_MAX_NAMED_SHEETS])
        warn(
            "several_sheets",
            f"Only the sheet {best.grid.sheet!r} was read, not {names}. --sheet chooses another.",
        )
    return best


def _best_separator(samples: list[GridSample]) -> TableLayout:
    """Take the separator whose header names the most fields, and then has the most even rows."""
    layouts = {s: _layout_of(s) for s in samples if s.grid.separator != BLANKS}
    for sample in samples:
        if sample not in layouts and all(_rivals(sample, other) for other in layouts.values()):
            layouts[sample] = _layout_of(sample)
    # Of equally good separators, the first in the order of `samples` wins.
    return max(
        (layouts[sample] for sample in samples if sample in layouts),
        key=lambda layout: (layout.field_count, len(layout.sample.typical_rows)),
    )


def _rivals(by_blanks: GridSample, other: TableLayout) -> bool:
    """Whether blanks are still a possible separator, beside another one.

    Blanks also stand within cells. So if the other separator gives a header, they count only if
    they split a row of numbers that it leaves whole, as under the comment "# x (mm), y (mm)".
    """
    if not other.field_count:
        return True
    unsplit = {row.line for row in other.sample.rows if len(row.cells) == 1}
    return any(r.line in unsplit and 0 in places_of_numbers(r) for r in by_blanks.typical_rows)
