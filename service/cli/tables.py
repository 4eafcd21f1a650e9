"""The flags of every command that reads a table."""

import inspect
import sys
from collections.abc import Mapping
from typing import Annotated, Any, NoReturn

import typer

from ductwise.service.cli.options import keyword_parameter
from ductwise.tables.options import table_options_among


def _table_option(name: str, meaning: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=meaning, metavar=metavar, rich_help_panel="Reading a table")


Explain = Annotated[
    bool, _table_option("--explain", "Print how the table is read, and do nothing else.")
]
ColumnFlags = Annotated[
    list[str] | None,
    _table_option(
        "--column", "What a column means, with its unit if need be; or `ignore`.", "HEADING=FIELD"
    ),
]
DecimalFlag = Annotated[
    str | None, _table_option("--decimal", "The decimal mark of a number such as 1,500.", ".|,")
]
SheetFlag = Annotated[str | None, _table_option("--sheet", "The sheet of a workbook.", "NAME")]


def table_parameters() -> list[inspect.Parameter]:
    """Return the flags for the table options, as parameters for a command's signature."""
    flags = {"columns": ColumnFlags, "decimal": DecimalFlag, "sheet": SheetFlag}
    return [keyword_parameter(name, flag, None) for name, flag in flags.items()]


def table_keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the table options that a command's flags set, as keywords for a Python function."""
    # An empty flag, as from an unset shell variable, counts as not given.
    given = {name: value for name, value in arguments.items() if value}
    return table_options_among(given).model_dump(exclude_defaults=True)


def print_reading(reading: Any, as_json: bool) -> NoReturn:
    """Print a `TableReading` and exit, with status 1 if the table or a row would be refused."""
    text = reading.model_dump_json(indent=2) if as_json else str(reading)
    sys.stdout.buffer.write(f"{text}\n".encode(errors="replace"))
    raise typer.Exit(1 if reading.problem or reading.row_problems else 0)
