"""How a table would be read, without working anything out."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.channels.sink.pump_table import with_pump_table
from ductwise.geometry.readers.formats.points import POINTS, points_of
from ductwise.measurement.run_table import RUNS, runs_of
from ductwise.studies.screening.analyses import AnalysisName, analysis_named
from ductwise.studies.screening.section_table import items_of_table
from ductwise.studies.screening.sources import SourceOptions, Upload, checked_defaults, table_for
from ductwise.tables.explanation import SHOWN_ROWS, TableReading, explain
from ductwise.tables.pump_curve import PUMP_CURVE, curve_of
from ductwise.tables.reader import Table

Use = Literal["sections", "runs", "points", "pump_curve"]
_SUBJECTS = {"runs": RUNS, "points": POINTS, "pump_curve": PUMP_CURVE}


def explain_table(
    path: str | os.PathLike[str] | bytes | Upload,
    use: Use = "sections",
    *,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    type: str | None = None,
    unit: str | None = None,
    analysis: AnalysisName | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> TableReading:
    """How a table is read: its encoding, separator and header, each column, and the skipped rows.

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
    given = {"columns": columns, "decimal": decimal, "sheet": sheet, "analysis": analysis}
    options = parse(SourceOptions, given)
    shared = {**(defaults or {}), **{k: v for k, v in {"type": type, "unit": unit}.items() if v}}
    if use not in ("sections", *_SUBJECTS):
        raise InputError("invalid_request", "use: should be sections, runs, points or pump_curve.")
    if use == "sections":
        shared = checked_defaults(with_pump_table(shared), analysis)
        table = table_for(shared, options)
    else:
        table = Table(_SUBJECTS[use], options)

    source = path.path if isinstance(path, Upload) else path

    def failures() -> Iterator[InputError]:
        if use == "runs":
            runs_of(table, source)
        elif use != "sections":
            (points_of if use == "points" else curve_of)(table.read(source))
        else:
            folder = None if isinstance(path, bytes | Upload) else Path(path).parent
            screened = analysis_named(analysis)
            for k, item in enumerate(items_of_table(table.read(source), screened, folder)):
                if item.problem:
                    yield InputError(item.problem["code"], item.problem["detail"])
                elif k < SHOWN_ROWS and not item.drawing:
                    try:
                        parse(screened.request, item.with_defaults(shared).request)
                    except InputError as error:
                        yield InputError(error.code, f"Row {item.id or k + 1}: {error}")

    return explain(table, failures)
