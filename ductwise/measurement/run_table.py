"""Measured runs from a table, or from JSON."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.base.units import unit_of
from ductwise.base.validation import parse
from ductwise.base.warnings import pass_on
from ductwise.measurement.runs import MAX_RUNS, Run, Uncertainties
from ductwise.tables.cells import Row
from ductwise.tables.channel_fields import NAMED
from ductwise.tables.kinds import ID, Field, Subject
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import Source, Table
from ductwise.tables.records import Record
from ductwise.tables.source.delimited import Grid

MAX_JSON_BYTES = 10_000_000
_FLOWS = ("mass_flow", "volume_flow", "reynolds")
_KINDS = {"relative": "fraction", "sensor": "length"}

RUNS = Subject(
    fields=(
        ID,
        *(NAMED[name] for name in Run.model_fields if name in NAMED),
        Field("sensor_depth", "length"),
        *(
            Field(f"uncertainty.{name}", _KINDS.get(name.split("_")[0], "temperature difference"))
            for name in Uncertainties.model_fields
        ),
    ),
    is_header=lambda names: len(names - {"id"}) > 2,
    header_wanted="The table has no header that names a flow, inlet_temperature, "
    'outlet_temperature and wall_temperature. --column "HEADING=field" says what a column is.',
    max_rows=MAX_RUNS,
    unneeded=lambda given: _FLOWS if given.keys() & _FLOWS[:2] else (),
    codes=dict.fromkeys(("no_header", "invalid_number", "too_many_rows"), "invalid_table"),
)


def read_table_of_runs(source: Source, options: TableOptions) -> list[dict[str, Any]]:
    table = Table(RUNS, options)
    runs = runs_of(table, source)
    pass_on(table.notices)
    return runs


def runs_of(table: Table, source: Source) -> list[dict[str, Any]]:
    items = _json_items(source, table)
    table.read(source if items is None else Grid(lambda: _json_rows(items), "json"))
    runs = []
    for record in table.records():
        # What JSON nests is in SI units already.
        given = items[record.line - 1].items() if items else ()
        run: dict[str, Any] = {key: value for key, value in given if isinstance(value, list | dict)}
        for key, value in record.values.items():
            name, position = key if isinstance(key, tuple) else (key, None)
            group, _, name = name.rpartition(".")
            if position is not None:
                run.setdefault(name, []).append({"position": position, "temperature": value})
            elif (run.setdefault(group, {}) if group else run).setdefault(name, value) is not value:
                raise InputError("invalid_table", f"Run {record.line} gives {name} twice.")
        if items and type(items[record.line - 1].get("id")) is int:
            run["id"] = items[record.line - 1]["id"]
        # Of flows that stand side by side, the others were worked out from the first.
        first, *spare = [flow for flow in _FLOWS if flow in run] or [""]
        if not first and "pressure_drop" in run:
            _check_no_flow(table, record)
        for flow in spare:
            del run[flow]
            table.warn("skipped_in_table", f"Not read: {flow}, where a run has {first} too.")
        try:
            parse(Run, run)
        except InputError as refusal:
            said = "".join(f" {notice.message}" for notice in table.notices)
            place = f"{'Run' if items else 'Line'} {record.line}"
            detail = f"{place}: {refusal.detail.removeprefix('request: ')}{said}"
            raise InputError(refusal.code, detail, extra=refusal.extra) from None
        runs.append(run)
    if not runs:
        raise InputError("invalid_table", f"The table holds 0 runs; it must hold 1 to {MAX_RUNS}.")
    return runs


def _check_no_flow(table: Table, record: Record) -> None:
    """Its flow is then worked out from its pressure drop, so a measured one must not be missed."""
    columns = record.block.columns
    for column in (c for c in columns if c.is_unused and c.cell_units and not c.is_chosen):
        is_hinted = any(field.name in _FLOWS for field in column.hinted) and not column.stated_units
        if is_hinted or not all(map(unit_of, column.stated_units)):
            raise InputError(
                "unknown_column",
                f"Line {record.line} has no flow. Is it in column {column.label}? Say so, as in "
                f'--column "{column.place + 1}=mass_flow [g/s]", or put "ignore" for the field.',
            )
    if any(column.name in _FLOWS for column in columns):
        message = f"Line {record.line} has no flow, so it is worked out from the pressure drop."
        table.warn("assumed_flow", message)


def _json_items(source: Source, table: Table) -> list[dict[str, Any]] | None:
    if isinstance(source, Grid) or not (isinstance(source, bytes) or Path(source).is_file()):
        return None
    if not isinstance(source, bytes):
        with open(source, "rb") as file:
            source = file.read(MAX_JSON_BYTES + 1)
    if not re.match(rb"[\s\0\xef\xbb\xbf\xff\xfe]*(\[[\s\0]*)?[{\]]", source):
        return None
    if len(source) > MAX_JSON_BYTES:
        raise InputError(
            "file_too_large", f"JSON runs may be {MAX_JSON_BYTES // 10**6} MB at most."
        )
    content = read_json(source)
    items = content.pop("runs", None) if isinstance(content, dict) else content
    if not isinstance(items, list) or not all(isinstance(item, dict) and item for item in items):
        raise InputError("invalid_table", 'A JSON table is a list of runs, or {"runs": [...]}.')
    for key in content if isinstance(content, dict) else ():
        if "unit" in key.lower():
            detail = f'The key {key[:40]!r} is not read. Put units in the keys, as in "dp [kPa]".'
            raise InputError("invalid_table", detail)
        table.warn("skipped_in_table", f"Not read: the key {key[:40]!r} beside the runs.")
    return items


def _json_rows(items: list[dict[str, Any]]) -> Iterator[Row]:
    """Each run under a header of its own, as their keys may differ."""
    for line, item in enumerate(items, 1):
        cells = {k: "" if isinstance(v, list | dict | None) else v for k, v in item.items()}
        yield Row(line, list(cells))
        yield Row(line, [v if type(v) is float else str(v) for v in cells.values()])
