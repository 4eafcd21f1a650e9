"""In a worker: a table that was sent as a form's file, or as the whole body."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.inputs import Input
from ductwise.base.json_input import read_json
from ductwise.base.outputs import Output
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice, collect_warnings, pass_on
from ductwise.channels.sink.pump_table import with_pump_table
from ductwise.measurement.run_table import read_table_of_runs
from ductwise.measurement.runs import Run
from ductwise.service.work import Reply
from ductwise.studies.explain import Use, explain_table
from ductwise.studies.screening.analyses import AnalysisName
from ductwise.studies.screening.settings import defaults_from
from ductwise.studies.screening.sources import Source, SourceOptions, Upload, open_source
from ductwise.tables.options import TableOptions

MAX_PARTS = 2000
FILE_FIELDS = ("section", "runs", "pump_curve")
_LISTS = ("column", "set")


class ReadingQuery(Input):
    """How to read an uploaded table. A form may carry these as fields."""

    filename: str | None = Field(
        default=None, max_length=1000, description="Says that the body is a file, and its name."
    )
    column: list[str] = Field(
        default=[], description="`HEADING=field`, `HEADING=field [unit]` or `HEADING=ignore`."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, for numbers such as 1,500."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")

    @property
    def reading(self) -> dict[str, Any]:
        return {"columns": self.column, "decimal": self.decimal, "sheet": self.sheet}


class SectionsQuery(ReadingQuery):
    """What to do with an uploaded table of sections."""

    analysis: AnalysisName | None = Field(
        default=None, description="What to work out for each row; by default `solve`."
    )
    models_only: bool = Field(default=False, description="Skip the solver.")
    type: str | None = Field(default=None, description="The shape of the rows that name none.")
    unit: str | None = Field(default=None, description="The unit of the sizes that have none.")
    set: list[str] = Field(
        default=[], description="For the rows that do not say: `fluid=water`, `length=25mm`."
    )


class ExplainQuery(SectionsQuery):
    """Which kind of table to explain."""

    use: Use = Field(default="sections", description="What the table holds.")


class RunsResult(Output):
    """The runs of a table."""

    runs: list[Run] = Field(description="In SI units, as `/v1/reduce` takes them.")
    warnings: list[Notice] = Field(description="What was assumed or left out.")


class Sent(NamedTuple):
    """A request's body, or the file that it was saved in, and what came with it."""

    content_type: str
    query: dict[str, Any]
    body: bytes | Path


@contextlib.contextmanager
def unpacked(sent: Sent) -> Iterator[tuple[dict[str, Upload], dict[str, Any]]]:
    """The files by their field, in a temporary folder, and the other fields with the query's."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(body := sent.body, bytes):
            (body := Path(folder, "body")).write_bytes(sent.body)  # type: ignore[arg-type]
        if sent.content_type.lower().startswith("multipart/"):
            files, fields = _form(sent.content_type, body, Path(folder))
            yield files, fields | sent.query
        else:
            name = "sent.json" if "json" in sent.content_type else ""
            name = "sent.jsonl" if "ndjson" in sent.content_type else name
            yield {"file": Upload(body, sent.query.get("filename") or name)}, sent.query


def _form(content_type: str, body: Path, folder: Path) -> tuple[dict[str, Upload], dict[str, Any]]:
    from python_multipart import create_form_parser

    parts: list[Any] = []
    files: dict[str, Upload] = {}
    fields: dict[str, Any] = {}
    try:
        headers = {"Content-Type": content_type.encode("latin-1")}
        config: Any = {"UPLOAD_DIR": str(folder)}
        parser = create_form_parser(headers, parts.append, parts.append, config)
        with body.open("rb") as file:
            while (piece := file.read(2**16)) and len(parts) <= MAX_PARTS:
                parser.write(piece)
        parser.finalize()
    except ValueError:
        raise InputError("invalid_request", "The body is not valid multipart/form-data.") from None
    for k, part in enumerate(parts):
        name = (part.field_name or b"").decode(errors="replace")
        if name in files or k == MAX_PARTS:
            raise InputError("invalid_request", f"The form has too many fields {name[:40]!r}.")
        if hasattr(part, "file_object"):
            files[name] = Upload(folder / str(k), (part.file_name or b"").decode(errors="replace"))
            with contextlib.closing(part), files[name].path.open("wb") as file:
                part.file_object.seek(0)
                shutil.copyfileobj(part.file_object, file)
        elif name in ("file", "request", *FILE_FIELDS) and part.value:
            files[name] = Upload(folder / str(k), "")
            files[name].path.write_bytes(part.value)
        elif text := (part.value or b"").decode(errors="replace"):
            fields[name] = [*fields.get(name, ()), text] if name in _LISTS else text
    return files, fields


def _only_file(files: dict[str, Upload]) -> Upload:
    if set(files) != {"file"}:
        raise InputError("invalid_request", "The form needs exactly one file, in the field `file`.")
    return files["file"]


@contextlib.contextmanager
def uploaded_source(sent: Sent) -> Iterator[Source]:
    with unpacked(sent) as (files, fields):
        query = parse(SectionsQuery, fields)
        given = {"analysis": query.analysis, "models_only": query.models_only}
        defaults = defaults_from(query.set, query.analysis)
        defaults |= query.model_dump(include={"type", "unit"}, exclude_none=True)
        options = parse(SourceOptions, query.reading | given)
        yield open_source(_only_file(files), None, defaults, options)


def explain_upload(sent: Sent) -> Reply:
    with unpacked(sent) as (files, fields):
        query = parse(ExplainQuery, fields)
        given = query.model_dump(include={"type", "unit", "analysis"})
        given["defaults"] = defaults_from(query.set, query.analysis)
        reading = explain_table(_only_file(files), query.use, **query.reading, **given)
    return Reply(reading.model_dump_json().encode())


def runs_upload(sent: Sent) -> Reply:
    with unpacked(sent) as (files, fields):
        options = parse(TableOptions, parse(ReadingQuery, fields).reading)
        with collect_warnings() as collector:
            runs = read_table_of_runs(_only_file(files).path, options)
    answer = RunsResult.model_validate({"runs": runs, "warnings": collector.notices})
    return Reply(answer.model_dump_json(exclude_defaults=True).encode())


def analyse_form(name: str, content_type: str, body: bytes) -> Reply:
    """A form with the JSON `request`, and files in place of `runs`, `pump_curve` or `section`."""
    from ductwise.analyses import ANALYSES
    from ductwise.sections.importing import read_bytes

    with unpacked(Sent(content_type, {}, body)) as (files, fields), collect_warnings() as reading:
        request = read_json(files.pop("request").path.read_bytes()) if "request" in files else {}
        if not isinstance(request, dict):
            raise InputError("invalid_request", "request: should be a JSON object.")
        options = parse(TableOptions, parse(ReadingQuery, fields).reading)
        # The options are for the table of runs or of a pump, or else for the section's points.
        own = options.model_dump(exclude_defaults=True) if set(files) == {"section"} else {}
        for field, file in files.items():
            if field == "section":
                drawing = read_bytes(file.path.read_bytes(), file.name or "typed.txt", **own)
                request[field] = drawing.section.model_dump(mode="json")
                pass_on(drawing.warnings)
            elif field == "runs":
                request[field] = read_table_of_runs(file.path, options)
            elif field == "pump_curve":
                request = with_pump_table(request | {field: file.path}, options)
            else:
                detail = (
                    f"The form's files are request, {', '.join(FILE_FIELDS)}; not {field[:40]!r}."
                )
                raise InputError("invalid_request", detail)
    # Validated first: the function itself would open a field that is a path.
    checked = parse(ANALYSES[name].request, request)
    result = ANALYSES[name].run({field: getattr(checked, field) for field in request})
    result = reading.attach_to(result)
    return Reply(result.model_dump_json().encode())
