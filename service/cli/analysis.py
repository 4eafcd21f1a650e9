"""The command of each analysis in the registry, such as `ductwise solve`."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from pydantic_core import to_json

from ductwise.analyses import ANALYSES, Analysis
from ductwise.base.errors import InputError
from ductwise.base.files import write_whole
from ductwise.base.warnings import collect_warnings
from ductwise.geometry.shapes import SHAPES
from ductwise.pictures.figures import picture_format_of
from ductwise.sections.request import estimate_fields, request_fields
from ductwise.service.cli.drawing import drawing_keywords, drawing_parameters
from ductwise.service.cli.flag_errors import in_terms_of_flags
from ductwise.service.cli.flags import TABLE_FIELDS, Flag, flags_of, with_flags_applied
from ductwise.service.cli.options import AsJson, Plot, keyword_parameter, with_parameters
from ductwise.service.cli.progress import progress_line
from ductwise.service.cli.shapes import check_sizes, shape_named
from ductwise.service.cli.sources import starting_request
from ductwise.service.cli.tables import (
    Explain,
    print_reading,
    table_keywords,
    table_parameters,
)
from ductwise.service.cli.terminal import print_result

_ShapeOrFile = Annotated[
    str,
    typer.Argument(
        metavar="SHAPE|FILE",
        show_default=False,
        help="A request as a .json file (- for standard input), a drawing or point table, or one "
        f"of `{'`, `'.join(SHAPES)}`. Flags override a file's fields. "
        "A number may carry its unit, as in 200um, 2L/min, 1.5bar or 25C.",
    ),
]
_EstimateSwitch = Annotated[
    bool, typer.Option("--estimate", help="The compact models alone, without a mesh.")
]
_VtuFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Save the fields for ParaView.")
]
_RequestFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Also save the request as JSON, to run again or to optimise."
    ),
]


def command_for(analysis: Analysis) -> Callable[..., None]:
    """Return the function of an analysis's command, with a flag for each field of its request."""
    # A polygon's `inside` is set by the flag of the same name for drawings.
    flags = [flag for flag in flags_of(analysis.request) if flag.name != "inside"]

    @with_parameters(_parameters(analysis, flags))
    def command(**arguments: Any) -> None:
        _run_command(analysis, flags, arguments)

    command.__doc__ = f"{analysis.summary}.\n\n{analysis.description}"
    return command


def _parameters(analysis: Analysis, flags: list[Flag]) -> list[inspect.Parameter]:
    """Return the command's parameters, in the order of its help."""
    is_solve = analysis.name == "solve"
    parameters = [
        keyword_parameter("shape_or_file", _ShapeOrFile, inspect.Parameter.empty),
        keyword_parameter("as_json", AsJson, False),
    ]
    if is_solve:
        parameters.append(keyword_parameter("estimate", _EstimateSwitch, False))
    if analysis.picture:
        parameters.append(keyword_parameter("plot", Plot, None))
    if is_solve:
        parameters.append(keyword_parameter("vtu", _VtuFile, None))
    section_last = sorted(flags, key=lambda flag: flag.path[0] == "section")
    return [
        *parameters,
        keyword_parameter("save_request", _RequestFile, None),
        *map(_flag_parameter, section_last),
        *drawing_parameters(),
        keyword_parameter("explain", Explain, False),
        *table_parameters(),
    ]


def _flag_parameter(flag: Flag) -> inspect.Parameter:
    """Return a flag's parameter. The help groups the flags by the part of the request they set."""
    panel = flag.path[0].replace("_", " ").capitalize() if flag.is_in_part else None
    if flag.kinds == {"boolean"}:
        switch = typer.Option(flag.option, help=flag.help, rich_help_panel=panel)
        return keyword_parameter(flag.name, Annotated[bool, switch], False)
    option = typer.Option(flag.option, help=flag.help, rich_help_panel=panel, metavar=flag.metavar)
    return keyword_parameter(flag.name, Annotated[str | None, option], None)


def _run_command(analysis: Analysis, flags: list[Flag], arguments: dict[str, Any]) -> None:
    """Build the request from the command's arguments, answer it, and print the answer."""
    if arguments["explain"]:
        _explain_and_exit(arguments)
    if arguments.get("estimate"):
        analysis = ANALYSES["estimate"]
    with collect_warnings() as of_reading:
        request = _request_from(flags, arguments)
    try:
        result = _answer_and_save(analysis, request, arguments.get("plot"), arguments.get("vtu"))
    except InputError as error:
        # The author of a request file knows its fields. Whoever typed a shape knows only the flags.
        if _typed_shape(arguments) and error.code == "invalid_request":
            raise in_terms_of_flags(flags, error) from None
        raise
    if arguments["save_request"]:
        write_whole(arguments["save_request"], to_json(request, indent=2) + b"\n")
    if analysis.drawn_with and not (arguments["as_json"] and request.get(analysis.drawn_with)):
        # What was computed for a picture is printed only as JSON, and only if it was asked for.
        result = result.model_copy(update={analysis.drawn_with: None})
    print_result(of_reading.attach_to(result), arguments["as_json"])


def _typed_shape(arguments: dict[str, Any]) -> str | None:
    """Return the shape that the command names, or None if it names a file."""
    shape = shape_named(arguments["shape_or_file"])
    return shape if shape in SHAPES else None


def _table_field(arguments: dict[str, Any]) -> str | None:
    """Return the field, such as `runs`, whose flag was given and may name a table.

    The flags for reading a table apply to that one, or else to the section's table of points.
    """
    return next((field for field in TABLE_FIELDS if arguments.get(field)), None)


def _explain_and_exit(arguments: dict[str, Any]) -> NoReturn:
    from ductwise.studies.explain import explain_table

    use: Any = _table_field(arguments)
    if use is not None:
        path = arguments[use]
    elif _typed_shape(arguments):
        raise InputError("invalid_request", "--explain only applies to a table.")
    else:
        use = "points"
        path = arguments["shape_or_file"]
    print_reading(explain_table(path, use, **table_keywords(arguments)), arguments["as_json"])


def _request_from(flags: list[Flag], arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords for the analysis: the shape or the file, with the flags laid over it."""
    for_section = drawing_keywords(arguments)
    for_analysis = {}
    if _table_field(arguments):
        for_analysis = table_keywords(arguments)
    else:
        for_section |= table_keywords(arguments)
    request = starting_request(arguments["shape_or_file"], arguments.get("unit"), for_section)
    if arguments.get("estimate"):
        request = estimate_fields(request)
    request = with_flags_applied(request, flags, arguments) | for_analysis
    shape = _typed_shape(arguments)
    if shape:
        check_sizes(shape, request["section"])
    return request


def _answer_and_save(
    analysis: Analysis, request: dict[str, Any], plot: Path | None, vtu: Path | None
) -> Any:
    """Return the analysis's answer, after saving its picture and its fields if they are wanted."""
    needs_fields = bool(plot or vtu)
    if needs_fields and not analysis.picture:
        raise InputError("invalid_request", "--estimate has no fields for --plot or --vtu.")
    if plot:
        # A file name of an unknown format is refused before the work is done.
        picture_format_of(plot)
    with progress_line():
        result = analysis.run(request_fields(request), to_draw=needs_fields)
    if plot:
        result.plot(plot)
    if vtu:
        result.write_vtu(vtu)
    return result
