"""What the workers do for the HTTP routes: from a request's bytes to those of its answer.

Parsing and serialising here keeps them off the one process that every request passes through.
"""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic_core import to_json

from ductwise.analyses import ANALYSES, Analysis
from ductwise.base.json_input import read_json
from ductwise.base.validation import parse
from ductwise.pictures.figures import MEDIA_TYPES, PictureFormat, render
from ductwise.sections.request import request_fields
from ductwise.service.statuses import problem_of

JSON = "application/json"
JSON_LINES = "application/x-ndjson"
VTU = "application/octet-stream"
PROBLEM_JSON = "application/problem+json"
# The section of a request up to this size is built in a few milliseconds.
_SMALL_BODY_BYTES = 10_000


class Reply(NamedTuple):
    """An HTTP response as plain data, which a worker can send back to the server's process."""

    body: bytes
    media_type: str = JSON
    status: int = 200


def json_reply(answer: BaseModel) -> Reply:
    return Reply(answer.model_dump_json().encode())


def picture_reply(figure: Any, picture_format: PictureFormat) -> Reply:
    """Reply with a Matplotlib figure as a PNG or SVG file."""
    return Reply(render(figure, picture_format), MEDIA_TYPES[picture_format])


def problem_reply(problem: dict[str, Any]) -> Reply:
    """Reply with an RFC 9457 problem, under the status that it names."""
    return Reply(to_json(problem, inf_nan_mode="null"), PROBLEM_JSON, problem["status"])


def result_or_problem(function: Callable[..., Any], *arguments: Any) -> Any:
    """Return `function(*arguments)`, or a `Reply` with the problem if that raises an error."""
    try:
        return function(*arguments)
    except Exception as error:
        return problem_reply(problem_of(error))


def analyse_json(analysis_name: str, body: bytes) -> Reply:
    """Reply with the result of an analysis of a JSON request."""
    return json_reply(_run_json(analysis_name, body))


def precheck_json(analysis_name: str, body: bytes) -> None:
    """Raise most of the refusals that `analyse_json` would, at a small part of its cost."""
    request = parse(ANALYSES[analysis_name].request, request_fields(read_json(body)))
    section = getattr(request, "section", None)
    if section is not None:
        section.check_size()
        if len(body) <= _SMALL_BODY_BYTES:
            section.build()


def plot_json(analysis_name: str, picture_format: PictureFormat, body: bytes) -> Reply:
    """Reply with the picture of an analysis of a JSON request."""
    return picture_reply(_run_json(analysis_name, body, to_draw=True).plot(), picture_format)


def draw_rows(rows: list[dict[str, Any]], ranking: Any, picture_format: PictureFormat) -> Reply:
    """Reply with the picture of a screening's flat rows."""
    from ductwise.studies.screening.picture import draw_screening

    return picture_reply(draw_screening(rows, ranking), picture_format)


def export_vtu(body: bytes) -> Reply:
    """Reply with the fields of a `solve` request as a VTU file."""
    # meshio writes only to a path.
    with TemporaryDirectory() as folder:
        path = Path(folder) / "fields.vtu"
        _run_json("solve", body, to_draw=True).write_vtu(path)
        return Reply(path.read_bytes(), VTU)


def run_request(analysis: Analysis, fields: dict[str, Any], to_draw: bool = False) -> Any:
    """Run an analysis on the fields that a client has sent, and return its result.

    The fields are validated first. The Python function takes more than its request model does,
    such as the path of a file, and a client must not make the service open one.
    """
    request = parse(analysis.request, fields)
    return analysis.run({name: getattr(request, name) for name in fields}, to_draw)


def _run_json(analysis_name: str, body: bytes, to_draw: bool = False) -> Any:
    return run_request(ANALYSES[analysis_name], request_fields(read_json(body)), to_draw)
