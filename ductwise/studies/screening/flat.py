"""Flat rows: an item's inputs and results side by side, with one value in each column."""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from pydantic_core import from_json, to_json

from ductwise.base.field_paths import FieldPath, parse_path, value_or_none
from ductwise.geometry.shapes import SHAPES
from ductwise.studies.screening.analyses import ScreenedAnalysis, analysis_named, input_column_name
from ductwise.studies.screening.derived_columns import DERIVED_COLUMNS
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.solve_columns import (
    COMPARING_COLUMNS,
    EXACT_COLUMNS,
    LEADING_MODEL_COLUMNS,
    SOLVE_COLUMNS,
    solve_cells,
)
from ductwise.studies.screening.source_columns import source_cells, source_powers

FlatRow = dict[str, Any]

SECTION_FIELDS = tuple(
    dict.fromkeys(name for shape in SHAPES.values() for name in shape.model_fields)
)
_NOT_SIZES = ("type", "unit", "points", "holes", "inside", "sides", "exponent", "angle")
SECTION_SIZES = tuple(name for name in SECTION_FIELDS if name not in _NOT_SIZES)
"""The fields of a section that hold one length."""

GEOMETRY_COLUMNS = ("area", "perimeter", "hydraulic_diameter", "heated_perimeter")
OUTCOME_COLUMNS = ("pareto", "warnings", "error_code", "error")
# Longer text, such as a large outline, is of no use in a cell.
MAX_CELL_CHARACTERS = 2000
# No column of a request lies deeper than this, so the rest of a faulty request is not searched.
MAX_INPUT_DEPTH = 3


@cache
def result_names(analysis: ScreenedAnalysis) -> tuple[str, ...]:
    """Return the names of all columns that an answer of the analysis can fill."""
    if analysis.name == "solve":
        return (*GEOMETRY_COLUMNS, *SOLVE_COLUMNS)
    derived = DERIVED_COLUMNS[analysis.name].names if analysis.name in DERIVED_COLUMNS else ()
    return (*_output_paths(analysis), *derived, *GEOMETRY_COLUMNS)


@cache
def _output_paths(analysis: ScreenedAnalysis) -> dict[str, FieldPath]:
    """Return the path in the answer of each column that is copied from it."""
    # The column `error` says why a row failed, so an answer's own `error` needs another name.
    return {
        "estimated_error" if path == "error" else path: parse_path(path)
        for path in analysis.outputs
    }


@cache
def reserved_names(analysis: ScreenedAnalysis) -> frozenset[str]:
    """Return the names of all columns, apart from those that a user's table adds."""
    inputs = ("id", *SECTION_FIELDS, *analysis.inputs)
    return frozenset((*inputs, *result_names(analysis), *OUTCOME_COLUMNS))


def input_columns(items: Iterable[Item]) -> list[str]:
    """Return `id`, the user's own columns, and the request's fields that any of the items has."""
    seen = dict.fromkeys(("type", "unit"))
    analysis = analysis_named(None)
    for item in items:
        analysis = analysis_named(item.analysis)
        seen.update(dict.fromkeys(_input_values(item, analysis)))
    users_own = [name for name in seen if name not in reserved_names(analysis)]
    of_request = [name for name in (*SECTION_FIELDS, *analysis.inputs) if name in seen]
    return ["id", *users_own, *of_request]


def leading_columns(analysis: ScreenedAnalysis, models_only: bool) -> list[str]:
    """Return the few result columns that matter most."""
    leading = analysis.screening.leading_columns
    if models_only:
        return [*LEADING_MODEL_COLUMNS, *(name for name in leading if name not in EXACT_COLUMNS)]
    return list(leading)


def result_columns(analysis: ScreenedAnalysis, models_only: bool, has_front: bool) -> list[str]:
    """Return the result columns in order: the leading ones, the outcome, and then the details."""
    left_out = set() if has_front else {"pareto"}
    if models_only:
        left_out.update(EXACT_COLUMNS, COMPARING_COLUMNS)
    names = (*leading_columns(analysis, models_only), *OUTCOME_COLUMNS, *result_names(analysis))
    return [name for name in dict.fromkeys(names) if name not in left_out]


def flat_row(item: Item, nested_row: bytes, condition: str) -> FlatRow:
    """Return the flat row of an item and its nested JSON row. Empty columns may be left out.

    `condition` is the wall condition whose Nu the figures of merit of a solve use.
    """
    row = from_json(nested_row)
    analysis = analysis_named(item.analysis)
    flat = {name: _cell(name, value) for name, value in _input_values(item, analysis).items()}
    flat["id"] = row["id"]
    if "error" in row:
        return {**flat, "error_code": row["error"]["code"], "error": row["error"]["detail"]}
    result = row["result"]
    geometry = result.get("channel", result)["geometry"]
    flat |= {name: geometry[name] for name in (*GEOMETRY_COLUMNS, "unit")}
    warnings = [f"[{notice['code']}] {notice['message']}" for notice in result["warnings"]]
    flat["warnings"] = " ".join(warnings) if warnings else None
    if analysis.name == "solve":
        return flat | solve_cells(result, condition)
    for name, path in _output_paths(analysis).items():
        value = value_or_none(result, path)
        if value is not None:
            flat[name] = _cell(name, value)
    flat |= source_cells(result)
    if analysis.name in DERIVED_COLUMNS:
        flat |= DERIVED_COLUMNS[analysis.name].cells(flat)
    return flat


def names_list_member(column: str) -> bool:
    """Return whether a column's name has an index, as that of a swept `points[2][0]` has."""
    return "[" in column


def _input_values(item: Item, analysis: ScreenedAnalysis) -> dict[str, Any]:
    """Return the values of an item's input columns. Its request need not be valid."""
    values = dict(item.notes or {})
    # A swept number inside a list gets a column of its own, beside the column of the whole list.
    for path, value in (item.swept or {}).items():
        if names_list_member(path):
            values[path.removeprefix("section.")] = value
    values |= source_powers(item.request)
    section = item.request.get("section")
    if isinstance(section, dict):
        values |= {name: section[name] for name in SECTION_FIELDS if name in section}
    for name, value in item.request.items():
        if name != "section":
            values.update(_columns_within(value, (name,), analysis))
    return values


def _columns_within(
    value: Any, path: FieldPath, analysis: ScreenedAnalysis
) -> Iterator[tuple[str, Any]]:
    """Yield the name and the value of each input column in the request's part at `path`."""
    name = input_column_name(path)
    # The column `fluid` is for a fluid's name. Its properties have a column each.
    has_properties = name == "fluid" and isinstance(value, dict)
    if name in analysis.inputs and not has_properties:
        yield name, value
    elif isinstance(value, dict) and len(path) < MAX_INPUT_DEPTH:
        for key, member in value.items():
            yield from _columns_within(member, (*path, key), analysis)


def _cell(column: str, value: Any) -> Any:
    """Return a value as one that a spreadsheet's cell can hold."""
    if isinstance(value, list):
        value = _list_as_cell(column, value)
    elif isinstance(value, dict):
        value = to_json(value).decode()
    elif isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    if isinstance(value, str) and len(value) > MAX_CELL_CHARACTERS:
        return value[:MAX_CELL_CHARACTERS] + "…"
    return value


def _list_as_cell(column: str, members: list[Any]) -> Any:
    """Return wall names with commas between them, a lone number as it is, or else JSON text."""
    if column == "adiabatic" and all(isinstance(wall, str) for wall in members):
        return ", ".join(members)
    if len(members) == 1 and isinstance(members[0], int | float):
        return members[0]
    return to_json(members).decode()
