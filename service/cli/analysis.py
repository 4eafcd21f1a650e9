"""The commands that run one analysis: `ductwise solve` and its kin."""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic_core import to_json

from ductwise.analyses import ANALYSES, Analysis
from ductwise.base.errors import InputError
from ductwise.base.files import write_whole
from ductwise.geometry.shapes import SHAPES
from ductwise.pictures.figures import format_of
from ductwise.sections.request import estimate_fields, request_fields
from ductwise.service.cli import flags as request_flags
from ductwise.service.cli.drawing import drawing_options, drawing_parameters
from ductwise.service.cli.flags import Flag
from ductwise.service.cli.options import Plot, keyword
from ductwise.service.cli.progress import progress_line
from ductwise.service.cli.shapes import check_sizes, shape_named
from ductwise.service.cli.sources import read_source
from ductwise.service.cli.tables import Columns, Decimal, Explain, Sheet, print_reading
from ductwise.service.cli.terminal import console

Source = Annotated[
    str,
    typer.Argument(
        metavar="SHAPE|FILE",
        show_default=False,
        help="A request as a .json file (- for standard input), a drawing or point table, or one "
        f"of `{'`, `'.join(SHAPES)}`. Flags override a file's fields. "
        "A number may carry its unit, as in 200um, 2L/min, 1.5bar or 25C.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the answer as its HTTP body.")]
Estimate = Annotated[
    bool, typer.Option("--estimate", help="The compact models alone, without a mesh.")
]
Vtu = Annotated[Path | None, typer.Option(metavar="FILE", help="Save the fields for ParaView.")]


SaveRequest = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Also save the request as JSON, to run again or to optimise."
    ),
]
_TABLE_FLAGS = {"columns": Columns, "decimal": Decimal, "sheet": Sheet}


def command(name: str) -> Callable[..., None]:
    name = name.replace("-", "_")
    # A polygon's `inside` shares the drawings' flag.
    flags = [
        flag for flag in request_flags.flags_of(ANALYSES[name].request) if flag.name != "inside"
    ]

    def run(shape_or_file: str, as_json: bool, explain: bool, **given: Any) -> None:
        # The flags for tables are for the one that a flag names, or else for the section's points.
        reading = {option: given[option] for option in _TABLE_FLAGS if given[option]}
        table = next((field for field in request_flags.TABLES if given.get(field)), None)
        if explain and not table and shape_named(shape_or_file) in SHAPES:
            raise InputError("invalid_request", "--explain only applies to a table.")
        if explain:
            _explain(given[table] if table else shape_or_file, table or "points", reading, as_json)
        options = drawing_options(given) | ({} if table else reading)
        request, notices = read_source(shape_or_file, given.get("unit"), options)
        if given.get("estimate"):
            request = estimate_fields(request)
        request = request_flags.apply(flags, given, request) | (reading if table else {})
        if is_typed := shape_named(shape_or_file) in SHAPES:
            check_sizes(shape_named(shape_or_file), request["section"])
        analysis = ANALYSES["estimate" if given.get("estimate") else name]
        try:
            result = _run(analysis, request, given.get("plot"), given.get("vtu"))
        except InputError as error:
            if is_typed and error.code == "invalid_request":
                raise request_flags.in_terms_of(flags, error) from None
            raise
        if given["save_request"]:
            write_whole(given["save_request"], to_json(request, indent=2) + b"\n")
        if analysis.drawn_with and not (as_json and request.get(analysis.drawn_with)):
            result = result.model_copy(update={analysis.drawn_with: None})
        if notices:
            result = result.model_copy(update={"warnings": [*notices, *result.warnings]})
        if as_json:
            sys.stdout.buffer.write(result.model_dump_json(indent=2).encode() + b"\n")
        else:
            result.print_to(console())

    parameters = [
        keyword("shape_or_file", Source, inspect.Parameter.empty),
        keyword("as_json", AsJson, False),
        *([keyword("estimate", Estimate, False)] if name == "solve" else []),
        *([keyword("plot", Plot, None)] if ANALYSES[name].picture else []),
        *([keyword("vtu", Vtu, None)] if name == "solve" else []),
        keyword("save_request", SaveRequest, None),
        *map(flag_parameter, sorted(flags, key=lambda flag: flag.path[0] == "section")),
        *drawing_parameters(),
        keyword("explain", Explain, False),
        *(keyword(option, kind, None) for option, kind in _TABLE_FLAGS.items()),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__doc__ = f"{ANALYSES[name].summary}.\n\n{ANALYSES[name].description}"
    return run


def _run(analysis: Analysis, request: dict[str, Any], plot: Path | None, vtu: Path | None) -> Any:
    if (plot or vtu) and not analysis.picture:
        raise InputError("invalid_request", "--estimate has no fields for --plot or --vtu.")
    if plot:
        format_of(plot)
    with progress_line():
        result = analysis.run(request_fields(request), to_draw=bool(plot or vtu))
    if plot:
        result.plot(plot)
    if vtu:
        result.write_vtu(vtu)
    return result


def _explain(path: str, use: Any, reading: dict[str, Any], as_json: bool) -> None:
    from ductwise.studies.explain import explain_table

    print_reading(explain_table(path, use, **reading), as_json)


def flag_parameter(flag: Flag) -> inspect.Parameter:
    panel = flag.path[0].replace("_", " ").capitalize() if flag.path[1:] else None
    switch = flag.kinds == {"boolean"}
    option = typer.Option(
        flag.option, help=flag.help, rich_help_panel=panel, metavar=None if switch else flag.metavar
    )
    if switch:
        return keyword(flag.name, Annotated[bool, option], False)
    return keyword(flag.name, Annotated[str | None, option], None)
