"""`ductwise optimize` builds an optimisation from a file and flags, and runs it."""

import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import ductwise
from ductwise.analyses import ANALYSES, DEFAULT_ANALYSIS, OPTIMIZABLE, in_prose
from ductwise.base.errors import InputError
from ductwise.base.field_paths import parse_path
from ductwise.base.json_input import read_json
from ductwise.pictures.figures import picture_format_of
from ductwise.service.cli.flags import flags_of
from ductwise.service.cli.options import AsJson, Plot, Workers
from ductwise.service.cli.progress import progress_line
from ductwise.service.cli.terminal import print_result

_ROUTES = [analysis.route for analysis in OPTIMIZABLE.values()]
_QUOTED_ROUTES = [f"`{route}`" for route in _ROUTES]
# Bounds may be typed as 1,2 or 1:2 or 1..2, and in brackets.
_BETWEEN_BOUNDS = re.compile(r",|:|\.\.")


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning, show_default=False)


def optimize_command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            show_default=False,
            help="A .json file (- for standard input) with a whole optimisation, or with the "
            f"request of {in_prose(_QUOTED_ROUTES, 'or')} to start from. Flags add to it.",
        ),
    ],
    vary: Annotated[
        list[str] | None,
        _option(
            "PATH=LOW,HIGH",
            "A number of the request and its bounds, as in `solid.fin=50um,300um`. Repeat it for "
            "each number.",
        ),
    ] = None,
    minimize: Annotated[
        str | None, _option("PATH", "The number of the answer to make least.")
    ] = None,
    maximize: Annotated[
        str | None, _option("PATH", "The number of the answer to make greatest.")
    ] = None,
    at_most: Annotated[
        list[str] | None,
        _option("PATH=NUMBER", "A constraint on the answer, in its unit: `pumping_power=1`."),
    ] = None,
    at_least: Annotated[list[str] | None, _option("PATH=NUMBER", "Likewise, from below.")] = None,
    analysis: Annotated[
        str | None,
        _option("NAME", f"{in_prose(_ROUTES, 'or')}; by default the one that the request fits."),
    ] = None,
    max_evaluations: Annotated[
        int | None, _option("NUMBER", "Return the best so far after this many. Default: 300.")
    ] = None,
    time_limit: Annotated[
        float | None, _option("SECONDS", "Return the best so far after this long.")
    ] = None,
    workers: Workers = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Vary numbers of a request within bounds, to make one number of its answer best."""
    fields = _read_fields(source)
    given = {"analysis": analysis, "max_evaluations": max_evaluations, "time_limit": time_limit}
    fields |= {name: value for name, value in given.items() if value is not None}
    if minimize or maximize:
        fields |= {"minimize": minimize, "maximize": maximize}
    _add_variables(fields, vary or [])
    _add_constraints(fields, "min", "--at-least", at_least or [])
    _add_constraints(fields, "max", "--at-most", at_most or [])
    if plot:
        # A file name of an unknown format is refused before the work is done.
        picture_format_of(plot)
    with progress_line():
        result = ductwise.optimize(**{"workers": workers} | fields)
    print_result(result, as_json)
    if plot:
        result.plot(plot)


def _read_fields(source: str) -> dict[str, Any]:
    """Return the fields of an optimisation request, from a file with one or with its `request`."""
    content = read_json(sys.stdin.buffer.read() if source == "-" else Path(source).read_bytes())
    if not isinstance(content, dict):
        raise InputError("invalid_request", 'A request is an object, such as {"section": {…}}.')
    if "section" not in content:
        return content
    return {"analysis": _analysis_that_fits(content), "request": content}


def _analysis_that_fits(request: dict[str, Any]) -> str:
    """Return the name of the last analysis in the registry whose telling field the request has."""
    for analysis in reversed(ANALYSES.values()):
        if analysis.optimizing and analysis.optimizing.recognized_by in request:
            return analysis.name
    return DEFAULT_ANALYSIS


def _add_variables(fields: dict[str, Any], assignments: list[str]) -> None:
    """Add each typed `PATH=LOW,HIGH` to `vary`."""
    for assignment in assignments:
        path, bounds = _split_assignment("--vary", assignment, "PATH=LOW,HIGH")
        texts = _BETWEEN_BOUNDS.split(bounds.strip("[]"))
        values = [_bound(fields, path, text.strip()) for text in texts]
        _object_in(fields, "vary")[path] = values


def _add_constraints(
    fields: dict[str, Any], side: str, option: str, assignments: list[str]
) -> None:
    """Add each typed `PATH=NUMBER` to `constraints`, as the `side` "min" or "max"."""
    for assignment in assignments:
        path, number = _split_assignment(option, assignment, "PATH=NUMBER")
        _object_in(_object_in(fields, "constraints"), path)[side] = number


def _split_assignment(option: str, text: str, form: str) -> tuple[str, str]:
    """Return the two sides of `PATH=VALUE`. `form` shows in a refusal what the flag takes."""
    path, _, value = text.partition("=")
    if not (path and value):
        raise InputError("invalid_request", f"{option} takes {form}, not {text[:60]!r}.")
    return path.strip(), value.strip()


def _object_in(fields: dict[str, Any], name: str) -> dict[str, Any]:
    """Return the object under `name`, which is added if it is missing."""
    part = fields.setdefault(name, {})
    if not isinstance(part, dict):
        raise InputError("invalid_request", f"{name}: should be an object.")
    return part


def _bound(fields: dict[str, Any], path: str, text: str) -> Any:
    """Return a typed bound as the flag of the same field would read it, so it may carry a unit.

    If there is no such flag, the text is left for validation to convert or refuse.
    """
    section = _object_in(fields, "request").get("section")
    unit = section.get("unit", "m") if isinstance(section, dict) else "m"
    analysis = ANALYSES.get(str(fields.get("analysis")).replace("-", "_"))
    if analysis is None:
        return text
    for flag in flags_of(analysis.request):
        if flag.path == parse_path(path):
            return flag.value(text, str(unit))
    return text
