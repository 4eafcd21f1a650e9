"""`ductwise import` reads a drawing, and lists the areas that could be the passage."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic_core import to_json

from ductwise.base.problem_details import details_of
from ductwise.pictures.figures import picture_format_of
from ductwise.sections.candidates import DrawingError
from ductwise.sections.importing import read_section
from ductwise.service.cli.drawing import drawing_keywords, drawing_parameter, drawing_parameters
from ductwise.service.cli.options import Plot, keyword_parameter, with_parameters
from ductwise.service.cli.tables import Explain, print_reading, table_keywords, table_parameters
from ductwise.service.cli.terminal import console, print_json, print_result

_DrawingFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        show_default=False,
        help="A drawing (DXF, SVG, WKT, GeoJSON), a solid (STEP, STL) or a table of points.",
    ),
]
_ImportAsJson = Annotated[
    bool, typer.Option("--json", help="Print the answer as its HTTP body, which any command reads.")
]


@with_parameters(
    [
        keyword_parameter("file", _DrawingFile, inspect.Parameter.empty),
        keyword_parameter("as_json", _ImportAsJson, False),
        keyword_parameter("plot", Plot, None),
        drawing_parameter("unit", str | None, "UNIT"),
        *drawing_parameters(),
        *table_parameters(),
        keyword_parameter("explain", Explain, False),
    ]
)
def import_command(
    file: Path, as_json: bool, plot: Path | None, unit: str | None, explain: bool, **flags: Any
) -> None:
    """Read a drawing, and list the enclosed areas that could be the passage.

    Take one with --inside, here or in any other command. If the drawing leaves the choice
    open, they are still listed and plotted, and the exit status is 2.
    """
    if explain:
        from ductwise.studies.explain import explain_table

        print_reading(explain_table(file, "points", **table_keywords(flags)), as_json)
    if plot:
        # A file name of an unknown format is refused before the work is done.
        picture_format_of(plot)
    try:
        result = read_section(file, unit=unit, **drawing_keywords(flags), **table_keywords(flags))
    except DrawingError as refusal:
        if plot:
            refusal.plot(plot)
        if as_json:
            print_json(to_json(details_of(refusal), indent=2))
        else:
            refusal.overview.print_to(console())
        raise
    if plot:
        result.plot(plot)
    print_result(result, as_json)
