"""The flags of every command that takes a drawing."""

import inspect
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from ductwise.sections.importing import DrawingOptions
from ductwise.service.cli.options import keyword_parameter

# These are the type and the placeholder of each flag. Its help is its field's in `DrawingOptions`.
_FLAGS: dict[str, tuple[Any, str | None]] = {
    "layer": (str | None, "NAME"),
    "region": (int | None, "NUMBER"),
    "inside": (list[str] | None, "X,Y"),
    "scale": (float | None, "NUMBER"),
    "groove": (bool, None),
    "plane": (str | None, "z=12.5"),
}


def drawing_parameters() -> list[inspect.Parameter]:
    """Return the flags as parameters for a command's signature. `unit` is left to the command."""
    return [drawing_parameter(name, kind, metavar) for name, (kind, metavar) in _FLAGS.items()]


def drawing_parameter(name: str, kind: Any, metavar: str | None) -> inspect.Parameter:
    """Return the flag for one field of `DrawingOptions`."""
    meaning = DrawingOptions.model_fields[name].description
    option = typer.Option(f"--{name}", help=meaning, metavar=metavar, rich_help_panel="Drawing")
    return keyword_parameter(name, Annotated[kind, option], False if kind is bool else None)


def drawing_keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the drawing flags that were set, as keywords for `read_section`."""
    values = {name: arguments.get(name) for name in _FLAGS}
    # Zero is a value, as in `--region 0`.
    return {
        name: value
        for name, value in values.items()
        if value is not None and value is not False and value != []
    }
