"""The command line: it picks the command, runs it, and turns its errors into one line each."""

import gc
import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any, NamedTuple

import typer

import ductwise
from ductwise.analyses import ANALYSES
from ductwise.base.errors import Failure, InputError
from ductwise.base.files import NO_ROOM

EXIT_FAILURE = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
# The garbage collector first runs after this many allocations, instead of Python's few hundred.
COLLECTOR_THRESHOLD = 200_000


class _CommandEntry(NamedTuple):
    """A command's line in `ductwise --help`, and where its function is."""

    summary: str
    module: str | None = None
    """The module that has the function `NAME_command`. None for the command of an analysis."""


_COMMANDS = {
    "serve": _CommandEntry("Start the HTTP service", module="serve"),
    **{
        analysis.route: _CommandEntry(analysis.summary)
        for analysis in ANALYSES.values()
        if analysis.has_command
    },
    "optimize": _CommandEntry(
        "Find the sizes or the flow that make a result least or greatest", module="optimize"
    ),
    "import": _CommandEntry("Read a drawing, and list its enclosed areas", module="importing"),
    "shapes": _CommandEntry("List the shapes, with their sizes and walls", module="shapes"),
    "screen": _CommandEntry(
        "Solve many sections from a table, a sweep or a folder of drawings", module="screen"
    ),
}
_ANALYSES_BY_ROUTE = {analysis.route: analysis for analysis in ANALYSES.values()}


def main() -> None:
    """Exit with 0 on success, 2 on bad input, 130 on Ctrl-C, and 1 on any other failure."""
    for stream in (sys.stdout, sys.stderr):
        # A console or a file in a legacy code page has no √ or ū.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # Loading the libraries is most of a short command. They leave little garbage to look for, and
    # the solver would leave their threads idle.
    gc.set_threshold(COLLECTOR_THRESHOLD)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = run(sys.argv[1:])
    # Freezing skips the last search for garbage. But CoolProp would report what that left as leaks.
    if "CoolProp" not in sys.modules:
        gc.freeze()
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """Run the command line with these arguments, and return its exit status."""
    if not arguments:
        arguments = ["--help"]
    try:
        status = _app(arguments[0])(arguments, prog_name="ductwise", standalone_mode=False)
        sys.stdout.flush()
        return 0 if status is None else status
    except InputError as error:
        return _print_error(f"{error.detail} [{error.code}]", EXIT_BAD_INPUT)
    except Failure as error:
        return _print_error(f"{error.detail} [{error.code}]", EXIT_FAILURE)
    except (KeyboardInterrupt, typer.Abort):
        return EXIT_INTERRUPTED
    except OSError as error:
        return _report_os_error(error)
    except Exception as error:
        # Usage errors are Click's in some versions of Typer, and its own in others.
        if not hasattr(error, "format_message"):
            raise
        message = _as_sentence(error.format_message()) + _advice_on_unknown_flag(error, arguments)
        return _print_error(message, EXIT_BAD_INPUT)


def _report_os_error(error: OSError) -> int:
    """Say what went wrong with a file or a pipe, and return the exit status."""
    if isinstance(error, BrokenPipeError):
        # The reader has gone, as `head` does. Python's last flush must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_FAILURE
    if error.errno in NO_ROOM:
        return _print_error(f"{error.filename or 'Cannot write'}: {error.strerror}.", EXIT_FAILURE)
    message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
    return _print_error(message, EXIT_BAD_INPUT)


def _as_sentence(text: str) -> str:
    return text if text.endswith((".", "?", ".)", "?)")) else f"{text}."


def _advice_on_unknown_flag(error: Exception, arguments: list[str]) -> str:
    """Return sentences on what the typed shape takes, and on which analyses have the flag.

    There are none unless the error is about a flag that an analysis's command does not have.
    """
    from ductwise.service.cli.flags import flags_of
    from ductwise.service.cli.shapes import SHAPES, shape_named, what_it_takes

    # Click and Typer each have a class of this name.
    if type(error).__name__ != "NoSuchOption" or arguments[0] not in _ANALYSES_BY_ROUTE:
        return ""
    advice = ""
    shapes = [shape for shape in map(shape_named, arguments) if shape in SHAPES]
    if shapes:
        advice += f" {what_it_takes(shapes[0])}."
    option = getattr(error, "option_name", None)
    routes = [
        analysis.route
        for analysis in ANALYSES.values()
        if any(flag.option == option for flag in flags_of(analysis.request))
    ]
    if routes:
        advice += f" {option} is a flag of {' and '.join(routes)}."
    return advice


def _print_error(message: str, status: int) -> int:
    """Print the message on standard error, and return `status`."""
    from ductwise.pictures.text import printable

    print(f"ductwise: {printable(message)}", file=sys.stderr)
    return status


def _app(called: str) -> typer.Typer:
    """Return the Typer application, in which only the `called` command is the real one.

    A command's flags come from models that are slow to import. So the other commands are stand-ins,
    which serve only to be listed in the help.
    """
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name, entry in _COMMANDS.items():
        function = _command_function(name) if name == called else _root
        app.command(name, short_help=f"{entry.summary}.")(function)
    return app


def _command_function(name: str) -> Callable[..., Any]:
    module = _COMMANDS[name].module
    if module is not None:
        return getattr(import_module(f"ductwise.service.cli.{module}"), f"{name}_command")
    from ductwise.service.cli.analysis import command_for

    return command_for(_ANALYSES_BY_ROUTE[name])


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ductwise {ductwise.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Exact laminar friction and heat transfer for any duct cross-section."""
