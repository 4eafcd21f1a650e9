"""What the workers do for the HTTP routes: from a request's bytes to those of its answer.

Parsing and serialising here keeps them off the one process that every request passes through.
"""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from pydantic_core import to_json

from ductwise.analyses import ANALYSES
from ductwise.base.json_input import read_json
from ductwise.base.validation import parse
from ductwise.pictures.figures import MEDIA_TYPES, Format, render
from ductwise.sections.request import request_fields
from ductwise.service.statuses import problem_of

JSON = "application/json"
VTU = "application/octet-stream"
PROBLEM_JSON = "application/problem+json"
# Up to this size a section is built in a few milliseconds.
SMALL_BODY = 10_000


class Reply(NamedTuple):
    body: bytes
    media_type: str = JSON
    status: int = 200


def refusal(problem: dict[str, Any]) -> Reply:
    return Reply(to_json(problem, inf_nan_mode="null"), PROBLEM_JSON, problem["status"])


def guarded(function: Any, *arguments: Any) -> Any:
    """What `function` returns, or its error as a `Reply`."""
    try:
        return function(*arguments)
    except Exception as error:
        return refusal(problem_of(error))


def analyse(name: str, body: bytes) -> Reply:
    return Reply(run_analysis(name, body).model_dump_json().encode())


def draw(name: str, kind: Format, body: bytes) -> Reply:
    return _picture(run_analysis(name, body, to_draw=True).plot(), kind)


def draw_rows(rows: list[dict[str, Any]], ranking: Any, kind: Format) -> Reply:
    from ductwise.studies.screening.picture import draw_screening

    return _picture(draw_screening(rows, ranking), kind)


def _picture(figure: Any, kind: Format) -> Reply:
    return Reply(render(figure, kind), MEDIA_TYPES[kind])


def export_vtu(body: bytes) -> Reply:
    # meshio writes only to a path.
    with TemporaryDirectory() as folder:
        path = Path(folder) / "fields.vtu"
        run_analysis("solve", body, to_draw=True).write_vtu(path)
        return Reply(path.read_bytes(), VTU)


def run_analysis(name: str, body: bytes, to_draw: bool = False) -> Any:
    analysis, fields = ANALYSES[name], request_fields(read_json(body))
    # A Python function takes more than its request model does, such as the path of a file.
    request = parse(analysis.request, fields)
    return analysis.run({name: getattr(request, name) for name in fields}, to_draw)


def check(name: str, body: bytes) -> None:
    """The cheap part of `analyse`, which refuses most of what that would."""
    request: Any = parse(ANALYSES[name].request, request_fields(read_json(body)))
    if (section := getattr(request, "section", None)) is not None:
        section.check_size()
        if len(body) <= SMALL_BODY:
            section.build()
