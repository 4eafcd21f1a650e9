"""What the user says that columns are, with the option `columns`."""

from collections.abc import Collection, Mapping
from types import MappingProxyType

from ductwise.base.errors import InputError
from ductwise.tables.headings import HeadingParts, parse_heading
from ductwise.tables.kinds import TableKind, key_of
from ductwise.tables.options import TableOptions

IGNORE = "ignore"

ColumnChoices = Mapping[str, HeadingParts]
"""By a column's heading or number as the user typed it: the field that it holds, and any unit."""


def column_choices(options: TableOptions, kind: TableKind) -> ColumnChoices:
    """Parse assignments such as "FT-101=mass_flow [g/s]". Refuse one that names no field."""
    choices = {}
    for assignment in options.columns:
        column, _, meaning = map(str.strip, assignment.rpartition("="))
        parts = parse_heading(meaning, kind)
        if not (column and (parts.name == IGNORE or kind.field_named(key_of(parts.name)))):
            names = ", ".join(field.name for field in kind.fields)
            raise InputError(
                "invalid_request",
                f"columns: {assignment[:80]!r} should be HEADING=field, with {IGNORE} or: {names}.",
            )
        choices[column] = parts
    return MappingProxyType(choices)


def refers_to(typed: str, aliases: Collection[str]) -> bool:
    """Whether the user's name for a column is one of these aliases."""
    # A heading such as "%" has an empty key, which must not match the columns without a heading.
    return (key_of(typed) or typed) in aliases
