"""Fields that all rows share, typed as `length=25mm` or `solid.conductivity=390`."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.units import read_quantity
from ductwise.studies.screening.analyses import analysis_named
from ductwise.studies.screening.section_table import subject_for
from ductwise.tables.kinds import key_of
from ductwise.tables.units.column_units import LEAST_KELVIN


def defaults_from(
    settings: Iterable[str], analysis_name: str | None, folder: Path | None = None
) -> dict[str, Any]:
    """The names are those of a table's columns. Without a `folder`, no file is ever opened."""
    analysis, values = analysis_named(analysis_name), {}
    for setting in settings:
        name, _, text = map(str.strip, setting.partition("="))
        field = subject_for(analysis, None).named(key_of(name))
        if not (field and text and field.name in analysis.inputs):
            known = ", ".join(analysis.inputs)
            detail = f"set: {setting[:80]!r} should be FIELD=VALUE; {analysis.name} has {known}."
            raise InputError("invalid_request", detail)
        is_file = field.name == "pump_curve" and folder and not text.startswith("[")
        value = (
            str(folder / text) if folder and is_file else field.parse(text) if field.parse else text
        )
        if field.dimension:
            value = read_quantity(text, field.dimension)
            is_bare = not re.search(r"[^\d.]$", text)
            if field.dimension == "temperature" and is_bare and value < LEAST_KELVIN:
                raise InputError("ambiguous_unit", f"set: is {name} in °C or in K? Write {text}C.")
        values[field.name] = value
    return analysis.nested(values)
