"""`ductwise screen` solves the rows of a table or a sweep, and writes one row for each."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, NoReturn

import typer

from ductwise.analyses import SCREENABLE
from ductwise.base.errors import InputError
from ductwise.base.files import whole_file, write_whole
from ductwise.base.validation import parse
from ductwise.pictures.figures import picture_format_of
from ductwise.pictures.text import printable
from ductwise.service.cli.options import DataDir, MaxMemory, Plot, Scheduler, TimeLimit, Workers
from ductwise.service.cli.screen_job import print_job_summary, solved_records
from ductwise.service.cli.tables import (
    ColumnFlags,
    DecimalFlag,
    Explain,
    SheetFlag,
    print_reading,
    table_keywords,
)
from ductwise.service.jobs.checkpoint import checkpoint
from ductwise.service.jobs.store import Job
from ductwise.service.settings import default_data_dir
from ductwise.service.work import draw_rows
from ductwise.studies.execution.executor import Budget
from ductwise.studies.explain import explain_table
from ductwise.studies.screening.export import RowFormat, encode_table, row_format_of
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.ranking import (
    Ranking,
    drawn_rows,
    for_picture,
    table_columns,
    tabulate,
)
from ductwise.studies.screening.settings import defaults_from
from ductwise.studies.screening.sources import JSON_LINES, SourceOptions, open_source
from ductwise.tables.options import extended_options_among

_OutputFormat = RowFormat | Literal["nested"]
"""A format of flat rows, or the nested rows as one JSON document."""


def _ranking_option(meaning: str, *names: str, **keywords: Any) -> Any:
    return typer.Option(*names, help=meaning, rich_help_panel="Choosing", **keywords)


def _default_option(meaning: str, *names: str) -> Any:
    return typer.Option(*names, help=meaning, rich_help_panel="For rows that do not say")


def screen_command(
    table: Annotated[
        Path,
        typer.Argument(
            help="A table or workbook with one section a row, JSON Lines, a .json file with "
            "`items` or a `sweep`, or a folder of drawings."
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .csv, .jsonl or .xlsx file, not standard output."),
    ] = None,
    row_format: Annotated[
        RowFormat | None, typer.Option("--format", help="By default from --output, or csv.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Nested rows, as the body of `/v1/batch`.")
    ] = False,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="Write CSV with semicolons and decimal commas.")
    ] = False,
    analysis: Annotated[
        str | None,
        typer.Option(
            help="What to work out for each row; by default solve.",
            metavar="|".join(SCREENABLE),
        ),
    ] = None,
    models_only: Annotated[
        bool, typer.Option("--models-only", "--estimate", help="Skip the solver.")
    ] = False,
    explain: Explain = False,
    columns: ColumnFlags = None,
    decimal: DecimalFlag = None,
    sheet: SheetFlag = None,
    shape: Annotated[str | None, _default_option("Shape of the section.", "--type")] = None,
    settings: Annotated[
        list[str] | None,
        _default_option("Any field, as in `--set fluid=water --set length=25mm`.", "--set"),
    ] = None,
    tolerance: Annotated[float | None, _default_option("Relative error wanted.")] = None,
    unit: Annotated[str | None, _default_option("Unit of the lengths.")] = None,
    adiabatic: Annotated[
        str | None, _default_option("Unheated walls, separated by commas.")
    ] = None,
    sort: Annotated[
        str | None, _ranking_option("Sort by this column; `--sort=-NAME` puts the largest first.")
    ] = None,
    pareto: Annotated[
        str | None,
        _ranking_option(
            "Mark the Pareto front: of Nu against fRe, or of resistance against pumping power.",
            metavar="Dh|sqrtA|resistance",
        ),
    ] = None,
    front_only: Annotated[
        bool, _ranking_option("Keep only the front's rows.", "--front-only")
    ] = False,
    condition: Annotated[
        str, _ranking_option("The Nu of the goodness factors and the front.", metavar="H1|H2|T")
    ] = "H1",
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    data_dir: DataDir = None,
    time_limit: TimeLimit = Budget.seconds,
    max_memory_mb: MaxMemory = Budget.megabytes,
) -> None:
    """Solve many sections on every core, and write one flat row for each.

    After Ctrl-C, the same command resumes. The exit code is 1 if any row failed.
    """
    reading = table_keywords(locals())
    if analysis is not None:
        reading["analysis"] = analysis.replace("-", "_")
    options = extended_options_among({**reading, "models_only": models_only}, SourceOptions)
    defaults = defaults_from(settings or [], options.analysis, Path.cwd())
    if explain:
        _explain_and_exit(table, as_json, type=shape, unit=unit, defaults=defaults, **reading)
    choices = {"sort": sort, "pareto": pareto, "front_only": front_only, "condition": condition}
    ranking = parse(Ranking, choices)
    output_format = _output_format(output, row_format, as_json, ranking)
    _check_output(output, output_format, table)
    if plot:
        # A file name of an unknown format is refused before the work is done.
        picture_format_of(plot)
    defaults |= _defaults_of_flags(tolerance, unit, adiabatic, shape)
    source = open_source(table, None, defaults, options)
    for notice in source.notices:
        print(printable(f"Warning: {notice.message} [{notice.code}]"), file=sys.stderr)
    items = (item for item in source.items if not _is_drawn_in(item, output))

    with checkpoint(data_dir or default_data_dir(), items, source.models_only) as job:
        # This refuses a bad ranking before any item is solved.
        table_columns(job.input_columns, job.models_only, ranking, source.analysis)
        # On the terminal of the progress bar, rows would tear it. So there they wait until the end.
        holds_back = output is None and sys.stdout.isatty()
        budget = Budget(time_limit, max_memory_mb)
        records = solved_records(job, workers, scheduler, budget, holds_back)
        with contextlib.closing(records):
            if output_format == "nested":
                pieces = _nested_json(records)
            else:
                flat = tabulate(
                    records, job.input_columns, job.models_only, ranking, source.analysis
                )
                pieces = encode_table(flat, output_format, decimal_comma)
            _write_pieces(pieces, output)
        print_job_summary(job)
        if plot:
            _save_picture(job, ranking, source.analysis, plot)
        has_failures = job.status().failed > 0
    raise typer.Exit(1 if has_failures else 0)


def _explain_and_exit(table: Path, as_json: bool, **keywords: Any) -> NoReturn:
    """Print how the table would be read. The keywords are those of `explain_table`."""
    if table.is_dir() or table.suffix.lower() in (".json", *JSON_LINES):
        raise InputError("invalid_request", "--explain is for tables, not for JSON or folders.")
    print_reading(explain_table(table, **keywords), as_json)


def _output_format(
    output: Path | None, row_format: RowFormat | None, as_json: bool, ranking: Ranking
) -> _OutputFormat:
    """Return the format that the flags ask for, or else the one of the output's name, or CSV."""
    is_named_json = output is not None and output.suffix.lower() == ".json"
    if as_json or (is_named_json and not row_format):
        if ranking.sort or ranking.pareto or row_format:
            raise InputError("invalid_request", "--json takes no --sort, --pareto or --format.")
        return "nested"
    if row_format:
        return row_format
    return row_format_of(output) if output else "csv"


def _check_output(output: Path | None, output_format: _OutputFormat, table: Path) -> None:
    """Refuse to overwrite the input, or to print a workbook on a terminal."""
    if output and output.exists() and table.exists() and output.samefile(table):
        detail = "--output would overwrite the table. Name another file."
        raise InputError("invalid_request", detail)
    if output_format == "xlsx" and not output and sys.stdout.isatty():
        raise InputError("invalid_request", "A workbook needs --output.")


def _defaults_of_flags(
    tolerance: float | None, unit: str | None, adiabatic: str | None, shape: str | None
) -> dict[str, Any]:
    """Return the defaults for the rows that the flags for single fields give."""
    walls = [wall.strip() for wall in adiabatic.split(",")] if adiabatic else None
    given = {"tolerance": tolerance, "unit": unit, "adiabatic": walls, "type": shape}
    return {name: value for name, value in given.items() if value is not None}


def _is_drawn_in(item: Item, file: Path | None) -> bool:
    """Return whether the item's drawing is this file.

    In a folder of drawings, the output of an earlier run would otherwise be taken for one of them.
    """
    return bool(file and item.drawing and Path(item.drawing["path"]) == file.absolute())


def _nested_json(records: Iterator[tuple[Item, bytes]]) -> Iterator[bytes]:
    """Yield the body that `/v1/batch` would answer, with one row a line."""
    yield b'{"results": ['
    for index, (_, row) in enumerate(records):
        yield (b",\n" if index > 0 else b"\n") + row
    yield b"\n]}\n"


def _write_pieces(pieces: Iterator[bytes], output: Path | None) -> None:
    """Write each piece as soon as it comes, to the output file or else to standard output."""
    with contextlib.ExitStack() as stack:
        if output is None:
            file = sys.stdout.buffer
        else:
            file = stack.enter_context(whole_file(output, growing=True))
        for piece in pieces:
            file.write(piece)
            file.flush()


def _save_picture(job: Job, ranking: Ranking, analysis: str, path: Path) -> None:
    ranking = for_picture(ranking, analysis)
    records = ((job.item(row.position), row.json) for row in job.rows())
    table = tabulate(records, job.input_columns, job.models_only, ranking, analysis)
    write_whole(path, draw_rows(drawn_rows(table.rows), ranking, picture_format_of(path)).body)
