"""`ductwise import`, and the flags of every command that takes a drawing."""

import inspect
import sys
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic_core import to_json

from ductwise.base.problem_details import details_of
from ductwise.pictures.figures import format_of
from ductwise.sections.candidates import DrawingError
from ductwise.sections.importing import DrawingOptions, read_section
from ductwise.service.cli.options import Plot, keyword
from ductwise.service.cli.tables import Columns, Decimal, Explain, Sheet, print_reading
from ductwise.service.cli.terminal import console

# The type and the placeholder of each flag. Its meaning is that of the field of DrawingOptions.
_FLAGS: dict[str, tuple[Any, str | None]] = {
    "layer": (str | None, "NAME"),
    "region": (int | None, "NUMBER"),
    "inside": (list[str] | None, "X,Y"),
    "scale": (float | None, "NUMBER"),
    "groove": (bool, None),
    "plane": (str | None, "z=12.5"),
}
_File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        show_default=False,
        help="A drawing (DXF, SVG, WKT, GeoJSON), a solid (STEP, STL) or a table of points.",
    ),
]
_AsJson = Annotated[
    bool, typer.Option("--json", help="Print the answer as its HTTP body, which any command reads.")
]


def drawing_parameters(without: Collection[str] = ()) -> list[inspect.Parameter]:
    """Keyword parameters for a command's signature. `unit` is left to the command."""
    return [_flag(name, *form) for name, form in _FLAGS.items() if name not in without]


def drawing_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a command's arguments that are drawing flags and were set, for `read_section`."""
    values = {name: given.get(name) for name in _FLAGS}
    return {k: v for k, v in values.items() if v is not None and v is not False and v != []}


def _flag(name: str, kind: Any, metavar: str | None) -> inspect.Parameter:
    meaning = DrawingOptions.model_fields[name].description
    option = typer.Option(f"--{name}", help=meaning, metavar=metavar, rich_help_panel="Drawing")
    return keyword(name, Annotated[kind, option], False if kind is bool else None)


def command(name: str) -> Callable[..., None]:
    def run(file: Path, as_json: bool, plot: Path | None, unit: str | None, **given: Any) -> None:
        """Read a drawing, and list the enclosed areas that could be the passage.

        Take one with --inside, here or in any other command. If the drawing leaves the choice
        open, they are still listed and plotted, and the exit status is 2.
        """
        table = {"columns": given["columns"] or [], **{k: given[k] for k in ("decimal", "sheet")}}
        if given["explain"]:
            from ductwise.studies.explain import explain_table

            print_reading(explain_table(file, "points", **table), as_json)
        if plot:
            format_of(plot)
        try:
            result = read_section(file, unit=unit, **drawing_options(given), **table)
        except DrawingError as refusal:
            if plot:
                refusal.plot(plot)
            if as_json:
                _print_json(to_json(details_of(refusal), indent=2))
            else:
                refusal.overview.print_to(console())
            raise
        if plot:
            result.plot(plot)
        if as_json:
            _print_json(result.model_dump_json(indent=2).encode())
        else:
            result.print_to(console())

    parameters = [
        keyword("file", _File, inspect.Parameter.empty),
        keyword("as_json", _AsJson, False),
        keyword("plot", Plot, None),
        _flag("unit", str | None, "UNIT"),
        *drawing_parameters(),
        keyword("columns", Columns, None),
        keyword("decimal", Decimal, None),
        keyword("sheet", Sheet, None),
        keyword("explain", Explain, False),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _print_json(text: bytes) -> None:
    sys.stdout.buffer.write(text + b"\n")
