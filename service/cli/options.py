"""The flags that several commands share."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer


def setting(name: str, meaning: str, **keywords: Any) -> Any:
    """A flag that can also be set by its DUCTWISE_* variable."""
    flag = f"--{name.replace('_', '-')}"
    return typer.Option(flag, envvar=f"DUCTWISE_{name.upper()}", help=meaning, **keywords)


def keyword(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, annotation=annotation, default=default)


def limit(name: str, meaning: str, least: float = 1) -> Any:
    return setting(name, meaning, min=least, rich_help_panel="Limits")


Workers = Annotated[
    int | None, setting("workers", "Worker processes; by default one per core.", min=1, max=1024)
]
DataDir = Annotated[
    Path | None, setting("data_dir", "Folder for jobs; by default the user's data folder.")
]
Scheduler = Annotated[
    str | None, setting("scheduler", "Screen on this Dask scheduler.", metavar="ADDRESS")
]
TimeLimit = Annotated[float, limit("time_limit", "Seconds for one solve.", 0.001)]
MaxMemory = Annotated[int, limit("max_memory_mb", "Memory of one worker, in MB.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Save a picture, as .png or .svg.")]
