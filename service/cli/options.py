"""The flags that several commands share, and the means to build a command's signature."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

_CommandFunction = Callable[..., None]


def keyword_parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, annotation=annotation, default=default)


def with_parameters(
    parameters: list[inspect.Parameter],
) -> Callable[[_CommandFunction], _CommandFunction]:
    """Return a decorator that gives a function this signature, from which Typer makes its flags."""

    def decorate(function: _CommandFunction) -> _CommandFunction:
        function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        function.__annotations__ = {
            parameter.name: parameter.annotation for parameter in parameters
        }
        return function

    return decorate


def setting_option(name: str, meaning: str, **keywords: Any) -> Any:
    """Return a flag that can also be set by its DUCTWISE_* variable."""
    flag = f"--{name.replace('_', '-')}"
    return typer.Option(flag, envvar=f"DUCTWISE_{name.upper()}", help=meaning, **keywords)


def limit_option(name: str, meaning: str, least: float = 1) -> Any:
    """Return a setting's flag that the help lists under "Limits"."""
    return setting_option(name, meaning, min=least, rich_help_panel="Limits")


Workers = Annotated[
    int | None,
    setting_option("workers", "Worker processes; by default one per core.", min=1, max=1024),
]
DataDir = Annotated[
    Path | None, setting_option("data_dir", "Folder for jobs; by default the user's data folder.")
]
Scheduler = Annotated[
    str | None, setting_option("scheduler", "Screen on this Dask scheduler.", metavar="ADDRESS")
]
TimeLimit = Annotated[float, limit_option("time_limit", "Seconds for one solve.", least=0.001)]
MaxMemory = Annotated[int, limit_option("max_memory_mb", "Memory of one worker, in MB.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the answer as its HTTP body.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Save a picture, as .png or .svg.")]
