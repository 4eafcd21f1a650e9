"""The command line."""

import gc
import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any

import typer

import ductwise
from ductwise.analyses import ANALYSES
from ductwise.base.files import NO_ROOM

# Only the command that is called is built, as its flags come from models that are slow to import.
_COMMANDS = {
    "serve": ("serve", "Start the HTTP service"),
    **{a.route: ("analysis", a.summary) for a in ANALYSES.values() if a.name != "estimate"},
    "optimize": ("optimize", "Find the sizes or the flow that make a result least or greatest"),
    "import": ("drawing", "Read a drawing, and list its enclosed areas"),
    "shapes": ("shapes", "List the shapes, with their sizes and walls"),
    "screen": ("screen", "Solve many sections from a table, a sweep or a folder of drawings"),
}


def main() -> None:
    """Exit with 0 on success, 2 on bad input, 130 on Ctrl-C, and 1 on any other failure."""
    for stream in (sys.stdout, sys.stderr):
        # A console or a file in a legacy code page has no √ or ū.
        getattr(stream, "reconfigure", dict)(errors="replace")
    # Loading the libraries is most of a short command. They leave little garbage to look for, and
    # the solver would leave their threads idle.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = run(sys.argv[1:])
    # Skips the last search for garbage; but CoolProp reports on what that would have freed.
    if "CoolProp" not in sys.modules:
        gc.freeze()
    sys.exit(status)


def run(arguments: list[str]) -> int:
    from ductwise.base.errors import Failure

    try:
        app = _app(arguments[0] if arguments else "")
        status = app(arguments or ["--help"], prog_name="ductwise", standalone_mode=False) or 0
        sys.stdout.flush()
        return status
    except ductwise.InputError as error:
        return _complain(f"{error.detail} [{error.code}]", 2)
    except Failure as error:
        return _complain(f"{error.detail} [{error.code}]", 1)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        if error.errno in NO_ROOM:
            return _complain(f"{error.filename or 'Cannot write'}: {error.strerror}.", 1)
        return _complain(f"{error.filename}: {error.strerror}." if error.filename else error, 2)
    except Exception as error:
        # Usage errors are Click's in some versions of Typer, and its own in others.
        if not hasattr(error, "format_message"):
            raise
        return _complain(_sentence(error.format_message()) + _advice(error, arguments), 2)


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", ".)", "?)")) else f"{text}."


def _advice(error: Exception, arguments: list[str]) -> str:
    """For a flag that the command does not have: where it belongs, or what the shape takes."""
    from ductwise.service.cli.flags import flags_of
    from ductwise.service.cli.shapes import SHAPES, shape_named, what_it_takes

    option = getattr(error, "option_name", None)
    if type(error).__name__ != "NoSuchOption" or arguments[0].replace("-", "_") not in ANALYSES:
        return ""
    takers = [
        name.replace("_", "-")
        for name, analysis in ANALYSES.items()
        if any(flag.option == option for flag in flags_of(analysis.request))
    ]
    kinds = [kind for kind in map(shape_named, arguments) if kind in SHAPES]
    advice = [f" {what_it_takes(kind)}." for kind in kinds[:1]]
    advice += [f" {option} is a flag of {' and '.join(takers)}."] if takers else []
    return "".join(advice)


def _complain(message: object, status: int) -> int:
    from ductwise.pictures.text import printable

    print(f"ductwise: {printable(str(message))}", file=sys.stderr)
    return status


def _app(called: str) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name, (module, summary) in _COMMANDS.items():
        command: Callable[..., Any] = _root
        if name == called:
            command = import_module(f"ductwise.service.cli.{module}").command(name)
        app.command(name, short_help=f"{summary}.")(command)
    return app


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
