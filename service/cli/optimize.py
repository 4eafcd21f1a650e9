"""`ductwise optimize`."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import ductwise
from ductwise.analyses import ANALYSES
from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.pictures.figures import format_of
from ductwise.service.cli.analysis import AsJson
from ductwise.service.cli.flags import flags_of
from ductwise.service.cli.options import Plot, Workers
from ductwise.service.cli.progress import progress_line
from ductwise.service.cli.terminal import console


def command(name: str) -> Callable[..., None]:
    return optimize


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning, show_default=False)


def optimize(
    source: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            show_default=False,
            help="A .json file (- for standard input) with a whole optimisation, or with the "
            "request of `solve`, `channel` or `heat-sink` to start from. Flags add to it.",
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
        _option("NAME", "solve, channel or heat-sink; by default the one that the request fits."),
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
    fields = _read(source)
    given = {"analysis": analysis, "max_evaluations": max_evaluations, "time_limit": time_limit}
    fields |= {name: value for name, value in given.items() if value is not None}
    if minimize or maximize:
        fields |= {"minimize": minimize, "maximize": maximize}
    for text in vary or []:
        path, bounds = _split("--vary", text, "PATH=LOW,HIGH")
        ends = [_quantity(fields, path, end) for end in re.split(r",|:|\.\.", bounds.strip("[]"))]
        _part(fields, "vary")[path] = ends
    for side, option, texts in (("min", "--at-least", at_least), ("max", "--at-most", at_most)):
        for text in texts or []:
            path, number = _split(option, text, "PATH=NUMBER")
            _part(_part(fields, "constraints"), path)[side] = number
    if plot:
        format_of(plot)
    with progress_line():
        result = ductwise.optimize(**{"workers": workers} | fields)
    if as_json:
        sys.stdout.buffer.write(result.model_dump_json(indent=2).encode() + b"\n")
    else:
        result.print_to(console())
    if plot:
        result.plot(plot)


def _read(source: str) -> dict[str, Any]:
    content = read_json(sys.stdin.buffer.read() if source == "-" else Path(source).read_bytes())
    if not isinstance(content, dict):
        raise InputError("invalid_request", 'A request is an object, such as {"section": {…}}.')
    if "section" not in content:
        return content
    analysis = (
        "heat_sink" if "footprint" in content else "channel" if "fluid" in content else "solve"
    )
    return {"analysis": analysis, "request": content}


def _split(option: str, text: str, form: str) -> tuple[str, str]:
    path, _, value = text.partition("=")
    if not (path and value):
        raise InputError("invalid_request", f"{option} takes {form}, not {text[:60]!r}.")
    return path.strip(), value.strip()


def _part(fields: dict[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(part := fields.setdefault(name, {}), dict):
        raise InputError("invalid_request", f"{name}: should be an object.")
    return part


def _quantity(fields: dict[str, Any], path: str, text: str) -> Any:
    """A bound may carry a unit, as the flag of the same field may."""
    analysis = ANALYSES.get(str(fields.get("analysis")).replace("-", "_"))
    section = _part(fields, "request").get("section")
    unit = section.get("unit", "m") if isinstance(section, dict) else "m"
    for flag in flags_of(analysis.request) if analysis else []:
        if ".".join(flag.path) == path:
            return flag.value(text.strip(), str(unit))
    return text.strip()
