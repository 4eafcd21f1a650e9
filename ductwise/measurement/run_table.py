"""Reads measured runs from a table, or from JSON whose keys may carry units as headings do."""

import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.base.units import unit_of
from ductwise.base.validation import parse
from ductwise.base.warnings import WarningCollector, collect_warnings, pass_on, warn
from ductwise.measurement.runs import MAX_RUNS, Run, Uncertainties
from ductwise.tables.cells import TableRow
from ductwise.tables.channel_fields import CHANNEL_FIELDS
from ductwise.tables.columns import TableColumn
from ductwise.tables.kinds import ID_FIELD, TableField, TableKind
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import ParsedTable, read_table
from ductwise.tables.records import TableRecord
from ductwise.tables.source.files import TableSource
from ductwise.tables.source.grid import Grid

MAX_JSON_BYTES = 10_000_000
# In the order of preference. Where a run has several, the others were worked out from the first.
_FLOWS = ("mass_flow", "volume_flow", "reynolds")
# The dimension of an uncertainty, by the first word of its name. All others are of temperatures.
_UNCERTAINTY_DIMENSIONS = {"relative": "fraction", "sensor": "length"}
# The start of JSON runs: "{", "[{" or "[]". A table may start with a bracket too, as in "[g/s]".
_JSON_START = re.compile(
    rb"""
    [\s\0\xef\xbb\xbf\xff\xfe]*  # blanks, a byte-order mark, and the zeros of a wide encoding
    ( \[ [\s\0]* )? [{\]]
    """,
    re.VERBOSE,
)

RunFields = dict[str, Any]
"""The fields of one run, as JSON has them."""


def _uncertainty_field(name: str) -> TableField:
    dimension = _UNCERTAINTY_DIMENSIONS.get(name.split("_")[0], "temperature difference")
    return TableField(f"uncertainty.{name}", dimension)


def _unneeded_fields(given: Mapping[str, Collection[str]]) -> tuple[str, ...]:
    """Return all flows if a table has a measured one. A Reynolds number does not count as such."""
    return _FLOWS if "mass_flow" in given or "volume_flow" in given else ()


RUNS = TableKind(
    fields=(
        ID_FIELD,
        *(CHANNEL_FIELDS[name] for name in Run.model_fields if name in CHANNEL_FIELDS),
        TableField("sensor_depth", "length"),
        *map(_uncertainty_field, Uncertainties.model_fields),
    ),
    is_header=lambda names: len(names - {"id"}) > 2,
    no_header_message="The table has no header that names a flow, inlet_temperature, "
    'outlet_temperature and wall_temperature. --column "HEADING=field" says what a column is.',
    max_rows=MAX_RUNS,
    unneeded_fields=_unneeded_fields,
    error_codes=dict.fromkeys(("no_header", "invalid_number", "too_many_rows"), "invalid_table"),
)


def read_table_of_runs(source: TableSource, options: TableOptions) -> list[RunFields]:
    """Return the runs of a table or a JSON file, in SI units. Each is a valid `Run`."""
    with collect_warnings() as collector:
        json_runs = read_json_runs(source)
        rows = source if json_runs is None else grid_of_json_runs(json_runs)
        table = read_table(rows, RUNS, options)
        pass_on(table.notices)
        runs = runs_of(table, json_runs, collector)
    pass_on(collector.notices)
    return runs


def runs_of(
    table: ParsedTable, json_runs: list[RunFields] | None, collector: WarningCollector
) -> list[RunFields]:
    """Return the runs in a table that was read as `RUNS`, perhaps from the grid of `json_runs`.

    The refusal of an invalid run quotes the warnings that the open `collector` has by then, since a
    column that was not read is often the cause.
    """
    runs = []
    for record in table.records():
        run = _run_of(record, json_runs[record.line - 1] if json_runs else {})
        run = _with_one_flow(run, record)
        try:
            parse(Run, run)
        except InputError as refusal:
            place = f"Run {record.line}" if json_runs else f"Line {record.line}"
            reason = refusal.detail.removeprefix("request: ")
            detail = " ".join([f"{place}: {reason}", *(n.message for n in collector.notices)])
            raise InputError(refusal.code, detail, extra=refusal.extra) from None
        runs.append(run)
    if not runs:
        raise InputError("invalid_table", f"The table holds 0 runs; it must hold 1 to {MAX_RUNS}.")
    return runs


def _run_of(record: TableRecord, json_run: RunFields) -> RunFields:
    """Nest a record's values as a run has them. `json_run` is where they came from, or empty."""
    # What JSON nests is in SI units already, and has not been through the table reader.
    run: RunFields = {key: v for key, v in json_run.items() if isinstance(v, list | dict)}
    for key, value in record.values.items():
        if isinstance(key, tuple):
            name, position = key
            run.setdefault(name, []).append({"position": position, "temperature": value})
            continue
        group, _, name = key.rpartition(".")
        fields = run.setdefault(group, {}) if group else run
        if name in fields:
            raise InputError("invalid_table", f"Run {record.line} gives {name} twice.")
        fields[name] = value
    # The table reader makes every id a text.
    if type(json_run.get("id")) is int:
        run["id"] = json_run["id"]
    return run


def _with_one_flow(run: RunFields, record: TableRecord) -> RunFields:
    """Return a run with only the preferred one of its flows."""
    flows = [flow for flow in _FLOWS if flow in run]
    if not flows and "pressure_drop" in run:
        _check_lack_of_flow(record)
    for spare in flows[1:]:
        warn("skipped_in_table", f"Not read: {spare}, where a run has {flows[0]} too.")
    return {name: value for name, value in run.items() if name not in flows[1:]}


def _check_lack_of_flow(record: TableRecord) -> None:
    """Make sure that no measured flow is missed, as a run without one gets a predicted flow."""
    columns = record.block.columns
    if column := next(filter(_may_hold_flow, columns), None):
        raise InputError(
            "unknown_column",
            f"Line {record.line} has no flow. Is it in column {column.label}? Say so, as in "
            f'--column "{column.place + 1}=mass_flow [g/s]", or put "ignore" for the field.',
        )
    if any(column.field_name in _FLOWS for column in columns):
        message = f"Line {record.line} has no flow, so it is worked out from the pressure drop."
        warn("assumed_flow", message)


def _may_hold_flow(column: TableColumn) -> bool:
    """Whether unused numbers have an unknown unit such as slpm, or none under a heading like Q."""
    if not (column.is_unused and column.cells.has_numbers) or column.is_chosen:
        return False
    if column.stated_units:
        return not all(map(unit_of, column.stated_units))
    return any(field.name in _FLOWS for field in column.hinted_fields)


def read_json_runs(source: TableSource) -> list[RunFields] | None:
    """Return the runs of a JSON file as they are written, or None if the source is no JSON."""
    data = _start_of(source)
    if not _JSON_START.match(data):
        return None
    if len(data) > MAX_JSON_BYTES:
        detail = f"JSON runs may be {MAX_JSON_BYTES // 10**6} MB at most."
        raise InputError("file_too_large", detail)
    content = read_json(data)
    runs = content.pop("runs", None) if isinstance(content, dict) else content
    if not isinstance(runs, list) or not all(isinstance(run, dict) and run for run in runs):
        raise InputError("invalid_table", 'A JSON table is a list of runs, or {"runs": [...]}.')
    if isinstance(content, dict):
        _report_other_keys(content)
    return runs


def _start_of(source: TableSource) -> bytes:
    """Return enough of a source to hold any JSON runs. A pipe is left unread, for the table."""
    if isinstance(source, bytes):
        return source
    if isinstance(source, Grid) or not Path(source).is_file():
        return b""
    with open(source, "rb") as file:
        return file.read(MAX_JSON_BYTES + 1)


def _report_other_keys(keys: Collection[str]) -> None:
    """Warn of each key beside "runs". Refuse one about units, since the values depend on it."""
    for key in keys:
        if "unit" in key.lower():
            detail = f'The key {key[:40]!r} is not read. Put units in the keys, as in "dp [kPa]".'
            raise InputError("invalid_table", detail)
        warn("skipped_in_table", f"Not read: the key {key[:40]!r} beside the runs.")


def grid_of_json_runs(json_runs: list[RunFields]) -> Grid:
    """Give each run its own header, as their keys may differ, and its number as its line."""

    def rows() -> Iterator[TableRow]:
        for number, run in enumerate(json_runs, 1):
            yield TableRow(number, list(run))
            yield TableRow(number, list(map(_json_cell, run.values())))

    return Grid(rows, "json")


def _json_cell(value: Any) -> str | float:
    if isinstance(value, list | dict | None):
        return ""
    return value if type(value) is float else str(value)
