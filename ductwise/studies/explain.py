"""How a table would be read, without working anything out."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, get_args

from ductwise.analyses import ScreenableName
from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.base.warnings import collect_warnings, pass_on
from ductwise.channels.sink.pump_table import with_pump_table
from ductwise.geometry.readers.formats.points import POINTS, points_of
from ductwise.measurement.run_table import RUNS, grid_of_json_runs, read_json_runs, runs_of
from ductwise.studies.screening.analyses import ScreenedAnalysis, analysis_named
from ductwise.studies.screening.section_fields import section_table_kind
from ductwise.studies.screening.section_table import items_of_table
from ductwise.studies.screening.sources import SourceOptions, Upload, checked_defaults
from ductwise.tables.explanation import (
    SHOWN_ROWS,
    TableFaults,
    TableReading,
    explanation_of,
    faults_of,
)
from ductwise.tables.kinds import TableKind
from ductwise.tables.options import TableOptions, extended_options_among
from ductwise.tables.pump_curve import PUMP_CURVE, pump_table_of
from ductwise.tables.reader import ParsedTable, RefusedTable, try_to_read_table
from ductwise.tables.source.files import TableSource

Use = Literal["sections", "runs", "points", "pump_curve"]


def explain_table(
    path: str | os.PathLike[str] | bytes | Upload,
    use: Use = "sections",
    *,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    type: str | None = None,
    unit: str | None = None,
    analysis: ScreenableName | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> TableReading:
    """Show how a table is read: its encoding, separator and header, its columns and skipped rows.

    Parameters
    ----------
    path
        The file, or its content.
    use
        What it holds: sections to screen, measured runs, an outline's points or a pump's curve.
    columns
        What headings mean, as in `{"FT-101": "volume_flow [mL/min]"}`.
    decimal
        The decimal mark, for numbers such as 1,500.
    sheet
        The sheet of a workbook.
    type, unit, analysis, defaults
        For sections, as in `screen`.

    Returns
    -------
    TableReading
        It prints as `--explain` does. A table that would be refused is explained as far as it was
        read, with the reason in `problem`.

    Examples
    --------
    >>> reading = explain_table(b"Sizes in mm\\ntype,diameter\\ncircle,2")
    >>> reading.columns[1].field, reading.columns[1].unit
    ('diameter', 'mm')
    """
    options = extended_options_among(locals(), SourceOptions)
    if use not in get_args(Use):
        raise InputError("invalid_request", "use: should be sections, runs, points or pump_curve.")
    source = path.path if isinstance(path, Upload) else path
    # Only the table's own warnings are shown, and not those of trying out its rows.
    with collect_warnings():
        if use == "runs":
            return _explain_runs(source, options)
        if use == "points":
            return _explain_as_a_whole(source, POINTS, options, points_of)
        if use == "pump_curve":
            return _explain_as_a_whole(source, PUMP_CURVE, options, pump_table_of)
        shape = {name: value for name, value in (("type", type), ("unit", unit)) if value}
        folder = None if isinstance(path, bytes | Upload) else Path(path).parent
        return _explain_sections(source, options, {**(defaults or {}), **shape}, folder)


def _explain_as_a_whole(
    source: TableSource,
    kind: TableKind,
    options: TableOptions,
    convert: Callable[[ParsedTable], object],
) -> TableReading:
    table = try_to_read_table(source, kind, options)
    return explanation_of(table, kind, _faults_as_a_whole(table, convert), table.notices)


def _faults_as_a_whole(
    table: ParsedTable | RefusedTable, convert: Callable[[ParsedTable], object]
) -> TableFaults:
    """Try out a table that `convert` takes or refuses as a whole, so that no single row fails."""

    def row_errors(parsed: ParsedTable) -> list[InputError]:
        convert(parsed)
        return []

    return faults_of(table, row_errors)


def _explain_runs(source: TableSource, options: TableOptions) -> TableReading:
    """Explain a table or a JSON file of runs, with the warnings about single runs."""
    with collect_warnings() as collector:
        try:
            json_runs = read_json_runs(source)
        except InputError as refusal:
            faults = TableFaults(refusal=refusal)
            return explanation_of(RefusedTable(refusal), RUNS, faults, collector.notices)
        rows = source if json_runs is None else grid_of_json_runs(json_runs)
        table = try_to_read_table(rows, RUNS, options)
        pass_on(table.notices)
        faults = _faults_as_a_whole(table, lambda parsed: runs_of(parsed, json_runs, collector))
    return explanation_of(table, RUNS, faults, collector.notices)


def _explain_sections(
    source: TableSource, options: SourceOptions, defaults: Mapping[str, Any], folder: Path | None
) -> TableReading:
    defaults = checked_defaults(with_pump_table(defaults), options.analysis)
    analysis = analysis_named(options.analysis)
    kind = section_table_kind(analysis, defaults.get("type"))
    table = try_to_read_table(source, kind, options, defaults.get("unit"))
    row_errors = partial(_errors_of_sections, analysis=analysis, defaults=defaults, folder=folder)
    return explanation_of(table, kind, faults_of(table, row_errors), table.notices)


def _errors_of_sections(
    table: ParsedTable, analysis: ScreenedAnalysis, defaults: Mapping[str, Any], folder: Path | None
) -> Iterator[InputError]:
    """Yield the error of each row that cannot be read, and of the first rows' invalid requests."""
    for index, item in enumerate(items_of_table(table, analysis, folder)):
        if item.problem:
            yield InputError(item.problem["code"], item.problem["detail"])
        elif index < SHOWN_ROWS and not item.drawing:
            try:
                parse(analysis.request, item.with_defaults(defaults).request)
            except InputError as error:
                yield InputError(error.code, f"Row {item.id or index + 1}: {error}")
