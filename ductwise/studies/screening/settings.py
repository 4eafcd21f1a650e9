"""Reads the fields that all rows share, typed as `length=25mm` or `solid.conductivity=390`."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.units import read_quantity
from ductwise.studies.screening.analyses import analysis_named
from ductwise.studies.screening.section_fields import section_table_kind
from ductwise.tables.kinds import TableField, key_of
from ductwise.tables.units.assumptions import LEAST_KELVIN

# The last character of a number that has a unit: the C of "25C".
_END_OF_A_UNIT = re.compile(r"[^\d.]$")


def defaults_from(
    settings: Iterable[str], analysis_name: str | None, folder: Path | None = None
) -> dict[str, Any]:
    """Return the part of a request that some settings give. They are named as a table's columns.

    A `pump_curve` may be a file in the `folder`. Without a folder, it has to be a list of points.
    """
    analysis = analysis_named(analysis_name)
    values = {}
    for setting in settings:
        name, _, text = map(str.strip, setting.partition("="))
        field = section_table_kind(analysis, None).field_named(key_of(name))
        if not (field and text and field.name in analysis.inputs):
            known = ", ".join(analysis.inputs)
            detail = f"set: {setting[:80]!r} should be FIELD=VALUE; {analysis.name} has {known}."
            raise InputError("invalid_request", detail)
        values[field.name] = _value_of(field, name, text, folder)
    return analysis.nested(values)


def _value_of(field: TableField, typed_name: str, text: str, folder: Path | None) -> Any:
    """Return a setting's value: a number in SI units, a path, a list, or the text itself."""
    if field.dimension:
        value = read_quantity(text, field.dimension)
        is_bare = not _END_OF_A_UNIT.search(text)
        if field.dimension == "temperature" and is_bare and value < LEAST_KELVIN:
            detail = f"set: is {typed_name} in °C or in K? Write {text}C."
            raise InputError("ambiguous_unit", detail)
        return value
    if folder and field.name == "pump_curve" and not text.startswith("["):
        return str(folder / text)
    return field.parse(text) if field.parse else text
