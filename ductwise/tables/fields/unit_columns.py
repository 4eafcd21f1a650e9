"""Finds the columns that hold units, and the columns whose units they are.

A column of units serves the column that its heading names, as "dp unit" does. Of several that name
none, each serves its left neighbour, as in "flow,unit,dp,unit". A single one serves all columns.
"""

from collections.abc import Sequence
from dataclasses import replace

from ductwise.tables.columns import TableColumn
from ductwise.tables.kinds import TableField, TableKind, is_unit
from ductwise.tables.vocabulary import (
    NAMED_UNIT_COLUMN_HEADING,
    NEIGHBOUR_UNIT_COLUMN_HEADING,
    UNIT_COLUMN_HEADING,
)


def with_unit_columns_linked(
    columns: Sequence[TableColumn], kind: TableKind
) -> tuple[TableColumn, ...]:
    """Return the columns with `holds_units` and `unit_column` set."""
    linked = tuple(columns)
    for holder in columns:
        if named := _columns_named_by(holder, columns, kind):
            linked = _serving(linked, holder.place, named)
    unnamed = [column.place for column in linked if _holds_unnamed_units(column, linked, kind)]
    for place in unnamed:
        linked = _with_unnamed_linked(linked, place, kind, is_one_of_several=len(unnamed) > 1)
    return linked


def _serving(
    columns: tuple[TableColumn, ...], holder_place: int, served: Sequence[TableColumn]
) -> tuple[TableColumn, ...]:
    """Return the columns with one of them giving the units of the `served` ones."""
    linked = list(columns)
    linked[holder_place] = holder = replace(columns[holder_place], holds_units=True)
    for column in served:
        linked[column.place] = replace(linked[column.place], unit_column=holder)
    return tuple(linked)


def _key_named_by(column: TableColumn) -> str | None:
    """Return the "dp" of a heading such as "dp unit" or "Unit of dp"."""
    match = NAMED_UNIT_COLUMN_HEADING.fullmatch(column.key)
    # The plural is not the unit of "s".
    if not match or column.key == "units":
        return None
    return match["after"] or match["before"]


def _columns_named_by(
    holder: TableColumn, columns: Sequence[TableColumn], kind: TableKind
) -> list[TableColumn]:
    """Return the columns of numbers that a heading such as "dp unit" names."""
    key = _key_named_by(holder)
    if not key:
        return []
    field = kind.field_named(key)
    return [
        column
        for column in columns
        if column.possible_dimensions and (column.key == key or (field and column.field is field))
    ]


def _holds_unnamed_units(
    column: TableColumn, columns: Sequence[TableColumn], kind: TableKind
) -> bool:
    """Whether a column holds units, without its heading naming a column that they are for."""
    is_free = column.field_name == "unit" or not (column.field or column.is_chosen)
    if column.holds_units or not is_free:
        return False
    if column.key in ("unit", "units") and kind.field_named("unit"):
        return True
    named_key = _key_named_by(column)
    return _is_filled_with_units(column) and all(other.key != named_key for other in columns)


def _is_filled_with_units(column: TableColumn) -> bool:
    """Whether a column has only units and is headed so. Otherwise, MM and IN may be initials."""
    words = column.cells.words
    if not words or column.cells.has_numbers or not all(map(is_unit, words)):
        return False
    key = column.key
    return bool(NAMED_UNIT_COLUMN_HEADING.fullmatch(key) or UNIT_COLUMN_HEADING.fullmatch(key))


def _with_unnamed_linked(
    columns: tuple[TableColumn, ...], place: int, kind: TableKind, is_one_of_several: bool
) -> tuple[TableColumn, ...]:
    """Link a column of units to its neighbour, to a section's sizes, or to all that it fits."""
    holder = columns[place]
    left = columns[max(place - 1, 0)]
    linked = list(columns)
    if is_one_of_several and _may_serve_neighbour(holder, left):
        # The units of a column that is not read are not read either.
        linked[place] = replace(holder, field=None, holds_units=bool(left.possible_dimensions))
        linked[left.place] = replace(linked[left.place], unit_column=linked[place])
    elif _holds_unit_of_sizes(holder, kind):
        linked[place] = replace(holder, field=holder.field or TableField("unit"), holds_units=True)
    else:
        return _serving_all_that_fit(columns, holder)
    return tuple(linked)


def _may_serve_neighbour(holder: TableColumn, left: TableColumn) -> bool:
    has_numbers = bool(left.possible_dimensions) or left.cells.has_numbers
    return has_numbers and NEIGHBOUR_UNIT_COLUMN_HEADING.fullmatch(holder.key) is not None


def _holds_unit_of_sizes(holder: TableColumn, kind: TableKind) -> bool:
    """Whether a column is the field `unit`, which is for all of a row's sizes that have none."""
    if not any(field.dimension == "size" for field in kind.fields):
        return False
    return bool(holder.field) or all(is_unit(word, "size") for word in holder.cells.words)


def _serving_all_that_fit(
    columns: tuple[TableColumn, ...], holder: TableColumn
) -> tuple[TableColumn, ...]:
    """Let a column of units serve each column that one of them fits, and that has no other."""
    fitting = [
        column
        for column in columns
        if any(is_unit(word, d) for word in holder.cells.words for d in column.possible_dimensions)
    ]
    if not fitting:
        return columns
    return _serving(columns, holder.place, [column for column in fitting if not column.unit_column])
