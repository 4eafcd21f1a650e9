"""Matches columns and fields one to one, and refuses a heading that is nearly a missing field."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace

from ductwise.base.errors import InputError
from ductwise.base.units import DIMENSIONS
from ductwise.base.warnings import warn
from ductwise.tables.columns import TableColumn, refusing_with
from ductwise.tables.headings import position_in_metres
from ductwise.tables.kinds import TableField, TableKind, is_unit, key_of
from ductwise.tables.vocabulary import PLAIN_FLOW_HEADINGS, SCATTER_WORDS

# A heading is a field's name mistyped if difflib rates their likeness at least this high.
_MISSPELT_RATIO = 0.82
_LETTERS = re.compile(r"[^\W\d_]+")


def without_rivals(columns: Sequence[TableColumn]) -> tuple[TableColumn, ...]:
    """Take a field away from the columns that another has a better right to, and read positions."""
    resolved = list(columns)
    chosen_first = sorted(columns, key=lambda column: not column.is_chosen)
    with refusing_with(resolved):
        for place in (column.place for column in chosen_first):
            column = resolved[place] = _with_position(resolved[place])
            for rival in resolved:
                if _beats(column, rival):
                    resolved[rival.place] = replace(rival, field=None)
    return tuple(resolved)


def _with_position(column: TableColumn) -> TableColumn:
    """Read the position in a heading. A field that has none, as in "width @ 5 mm", is not meant."""
    if not column.parts.position:
        return column
    if column.field and column.field.has_positions:
        return replace(column, position=position_in_metres(column.parts))
    return column if column.is_chosen else replace(column, field=None, hinted_fields=())


def _beats(column: TableColumn, rival: TableColumn) -> bool:
    """Whether a column is the user's choice, or a text field's own name: "type" over "shape"."""
    if not column.field or rival.field_name != column.field.name or rival.is_chosen:
        return False
    if column.parts.position and rival.parts.position:
        return False
    has_own_name = not column.dimension and column.key == key_of(column.field.name)
    return column.is_chosen or (has_own_name and rival.key != column.key)


def with_hints_decided(columns: Sequence[TableColumn], kind: TableKind) -> tuple[TableColumn, ...]:
    """Give each loose heading the first missing field that it hints at and that its unit fits."""
    missing = _missing_fields(columns, kind)
    decided = list(columns)
    for column in filter(_is_unassigned, columns):
        field = _first_fitting_hint(column, missing)
        if not field:
            continue
        decided[column.place] = replace(column, field=field)
        # Of "name" and "label", the first is the id. Two columns for one quantity are refused.
        if not field.dimension:
            missing.remove(field)
        is_sure = field.name == "id" or kind.hints_are_sure or column.key in PLAIN_FLOW_HEADINGS
        if not is_sure:
            warn("column_taken", f"Column {column.label} is taken to be {field.name}.")
    return tuple(decided)


def _first_fitting_hint(column: TableColumn, missing: Sequence[TableField]) -> TableField | None:
    for field in column.hinted_fields:
        if field in missing and (not field.dimension or column.has_unit_for(field)):
            return field
    return None


def _missing_fields(columns: Sequence[TableColumn], kind: TableKind) -> list[TableField]:
    """Return the fields that no column holds, and that the table could still have a use for."""
    given = {column.field.name: column.cells.words for column in columns if column.field}
    excluded = {*given, *kind.unneeded_fields(given)}
    return [field for field in kind.fields if field.name not in excluded]


def _is_unassigned(column: TableColumn) -> bool:
    return not (column.field or column.is_chosen or column.holds_units)


def with_possible_fields(
    columns: Sequence[TableColumn], kind: TableKind
) -> tuple[TableColumn, ...]:
    """Note for each unassigned column the first missing field that its unit would fit."""
    missing = _missing_fields(columns, kind)
    return tuple(
        replace(column, possible_field=next(filter(column.has_unit_for, missing), None))
        if column.heading and _is_unassigned(column)
        else column
        for column in columns
    )


def refuse_doubled_and_misspelt(columns: Sequence[TableColumn], kind: TableKind) -> None:
    """Raise `ColumnsRefused` if a field is given twice, or a heading is nearly a missing field."""
    unassigned = [column for column in columns if column.heading and _is_unassigned(column)]
    with refusing_with(columns):
        _refuse_doubled(columns)
        for field in _missing_fields(columns, kind):
            for column in unassigned:
                if field.name != "id" and _is_nearly(column, field, kind):
                    raise InputError("unknown_column", _did_you_mean(column, field))


def _refuse_doubled(columns: Sequence[TableColumn]) -> None:
    """Refuse two columns for one field, unless they are readings at different positions."""
    held = [(column.field.name, column.position) for column in columns if column.field]
    for name, position in held:
        if held.count((name, position)) > 1 or (position is not None and (name, None) in held):
            first, second, *_ = (column for column in columns if column.field_name == name)
            raise InputError(
                "invalid_table",
                f"The table gives {name} twice, in two columns: {first.label} and "
                f"{second.label}. {second.advice('ignore', by_number=True)}",
            )


def _is_nearly(column: TableColumn, field: TableField, kind: TableKind) -> bool:
    """Whether a column so likely means a field that leaving it unread would mislead."""
    has_known_unit = any(map(is_unit, column.stated_units))
    if has_known_unit and not column.has_unit_for(field):
        return False
    if _is_misspelling(column.key, key_of(field.name)):
        return True
    if field.dimension in (None, "number") or not _holds_readings(column):
        return False
    # A run whose measured flow is missed would be reduced from its pressure drop.
    if has_known_unit and field.dimension in ("mass flow", "volume flow"):
        return True
    return _suggests(column, field, kind)


def _is_misspelling(key: str, field_key: str) -> bool:
    """Whether a heading is a field's name with a slip in it: "widht", "outlet_temprature"."""
    has_swapped_letters = len(field_key) > 3 and sorted(key) == sorted(field_key)
    likeness = difflib.SequenceMatcher(None, key, field_key).ratio()
    return has_swapped_letters or likeness >= _MISSPELT_RATIO


def _holds_readings(column: TableColumn) -> bool:
    """Whether a column has numbers that are no scatter, unlike those under "dp std"."""
    return column.cells.has_numbers and not re.search(SCATTER_WORDS, column.key)


def _suggests(column: TableColumn, field: TableField, kind: TableKind) -> bool:
    """Whether a heading hints at a field, or starts with one of its names as "T_wall1" does."""
    # A single letter without a unit may mean anything.
    if field in column.hinted_fields and (len(column.key) > 1 or kind.hints_are_sure):
        return True
    words = _LETTERS.findall(column.parts.name)
    starts = (key_of("".join(words[:count])) for count in range(1, len(words) + 1))
    return any(kind.field_named(start) is field for start in starts)


def _did_you_mean(column: TableColumn, field: TableField) -> str:
    if field.dimension and field in column.hinted_fields and not column.stated_units:
        fault = "has no unit"
        meaning = f"{field.name} [{DIMENSIONS[field.dimension].partition(',')[0]}]"
    else:
        fault = "is no field"
        meaning = field.name
    message = (
        f"The column {column.label} {fault}. Did you mean {field.name}? {column.advice(meaning)} "
        'For no field, put "ignore".'
    )
    if field.has_positions:
        message += " Readings along the channel are headed as in T_wall @ 10 mm [°C]."
    return message
