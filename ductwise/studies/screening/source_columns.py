"""The columns of a heat sink's listed sources, whose number is known only from the items."""

import re
from collections.abc import Iterable
from typing import Any

from ductwise.channels.sink.request import MAX_SOURCES
from ductwise.channels.sink.results import SourceTemperatures

RESULTS_OF_A_SOURCE = ("peak_temperature", "mean_temperature")
_SOURCE_COLUMN = re.compile(r"(?P<source>sources\[\d+\])\.(?P<field>\w+)")


def source_powers(request: dict[str, Any]) -> dict[str, Any]:
    """Return the input column of each source's power. The request need not be valid."""
    sources = request.get("sources")
    if not isinstance(sources, list):
        return {}
    return {
        f"sources[{index}].power": source.get("power")
        for index, source in enumerate(sources[:MAX_SOURCES])
        if isinstance(source, dict)
    }


def source_result_columns(inputs: Iterable[str]) -> list[str]:
    """Return the result columns of each source that has its power among these input columns."""
    matches = filter(None, map(_SOURCE_COLUMN.fullmatch, inputs))
    sources = [match["source"] for match in matches if match["field"] == "power"]
    return [f"{source}.{field}" for source in sources for field in RESULTS_OF_A_SOURCE]


def source_cells(result: dict[str, Any]) -> dict[str, float]:
    """Return the cells of those columns for one answer."""
    return {
        f"sources[{index}].{field}": source[field]
        for index, source in enumerate(result.get("sources", ()))
        for field in RESULTS_OF_A_SOURCE
    }


def source_column_description(column: str) -> str | None:
    """Return what a column of one source holds, or None if it is no such column."""
    match = _SOURCE_COLUMN.fullmatch(column)
    field = SourceTemperatures.model_fields.get(match["field"]) if match else None
    return field.description if field else None
