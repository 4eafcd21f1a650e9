"""Warns of the rows and columns of a table that were not read."""

from collections.abc import Sequence

from ductwise.base.warnings import warn
from ductwise.tables.cells import places_of_numbers, text_of
from ductwise.tables.columns import TableColumn
from ductwise.tables.rows.classified import ClassifiedRows, SkippedRow, SkipReason
from ductwise.tables.units.column_units import BlockUnits

_MAX_NAMED = 10


def warn_of_unread_parts(rows: ClassifiedRows, blocks: Sequence[BlockUnits]) -> None:
    """Name the unused columns and the skipped rows, but for plain titles and comments."""
    kind = rows.layout.kind
    unused = [column for block in blocks for column in block.columns if column.is_unused]
    names = _names_of_rows(rows.skipped_by_line, blocks[0].columns)
    if not kind.carries_other_columns:
        names = _names_of_columns(unused) + names
    elif unused:
        labels = ", ".join(dict.fromkeys(column.label for column in unused))
        warn("columns_carried", f"Not fields, so only copied: {labels[:500]}.")
    if names:
        listed = ", ".join(names[:_MAX_NAMED])
        if len(names) > _MAX_NAMED:
            listed += " and more"
        kind.warn_of_unread(f"Not read: {listed}. --explain shows how the table is read.")


def _names_of_columns(unused: Sequence[TableColumn]) -> list[str]:
    possible_fields = {column.label: column.possible_field for column in unused}
    return [
        f"column {label} (is it {field.name}?)" if field else f"column {label}"
        for label, field in possible_fields.items()
    ]


def _names_of_rows(skipped: Sequence[SkippedRow], columns: Sequence[TableColumn]) -> list[str]:
    first_number_place = min((column.place for column in columns if column.dimension), default=0)
    return [
        f"line {entry.row.line} ({next(filter(None, map(text_of, entry.row.cells)))[:40]})"
        for entry in skipped
        if _may_be_lost_data(entry, first_number_place)
    ]


def _may_be_lost_data(skipped: SkippedRow, first_number_place: int) -> bool:
    """Whether a row stands among the data, or is a title with a number where data has its first."""
    row, reason = skipped
    if reason is SkipReason.TITLE:
        return first_number_place in places_of_numbers(row) and len(row.cells) > 1
    return reason in (SkipReason.NOTE, SkipReason.STATISTICS)
