"""What a worker does with a table that was sent as a form's file, or as the whole body."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from ductwise.analyses import ANALYSES
from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.base.outputs import Output
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice, collect_warnings, pass_on
from ductwise.channels.sink.pump_table import with_pump_table
from ductwise.measurement.run_table import read_table_of_runs
from ductwise.measurement.runs import Run
from ductwise.sections.importing import read_bytes
from ductwise.service.forms import (
    FormPart,
    RequestBody,
    is_form,
    not_exactly_one_file,
    parse_form,
    text_fields,
)
from ductwise.service.table_queries import ExplainQuery, SectionsQuery, TableQuery
from ductwise.service.work import Reply, json_reply, run_request
from ductwise.studies.explain import explain_table
from ductwise.studies.screening.settings import defaults_from
from ductwise.studies.screening.sources import ItemSource, SourceOptions, Upload, open_source
from ductwise.tables.options import TableOptions, extended_options_among, table_options_among

MAX_FORM_PARTS = 2000
# A form may send a file in place of each of these fields of an analysis's request.
FILE_FIELDS = ("section", "runs", "pump_curve")
# Parts with these names are files even if they come without a file name.
_FILE_PARTS = ("file", "request", *FILE_FIELDS)


class RunsResult(Output):
    """The runs of a table."""

    runs: list[Run] = Field(description="In SI units, as `/v1/reduce` takes them.")
    # This has no default, because the answer leaves out every field that is at its default.
    warnings: list[Notice] = Field(description="What was assumed or left out.")


@dataclass(frozen=True)
class _SavedUploads:
    """The files of a request, saved in a temporary folder, and the options that came with them."""

    files: dict[str, Upload]
    """The files by the name of their part. A body that is no form has the name `file`."""
    fields: dict[str, Any]
    """The plain fields of a form, overridden by those of the query."""

    def only_file(self) -> Upload:
        if set(self.files) != {"file"}:
            raise not_exactly_one_file()
        return self.files["file"]


@contextlib.contextmanager
def uploaded_source(body: RequestBody) -> Iterator[ItemSource]:
    """Open an uploaded table of sections. Its items can be read until the block ends."""
    with _saved_uploads(body) as uploads:
        query = parse(SectionsQuery, uploads.fields)
        defaults = defaults_from(query.set, query.analysis)
        defaults |= query.model_dump(include={"type", "unit"}, exclude_none=True)
        options = extended_options_among(dict(query), SourceOptions)
        yield open_source(uploads.only_file(), None, defaults, options)


def explain_upload(body: RequestBody) -> Reply:
    """Reply with how an uploaded table is read."""
    with _saved_uploads(body) as uploads:
        query = parse(ExplainQuery, uploads.fields)
        defaults = defaults_from(query.set, query.analysis)
        explanation = explain_table(
            uploads.only_file(),
            query.use,
            **dict(table_options_among(dict(query))),
            type=query.type,
            unit=query.unit,
            analysis=query.analysis,
            defaults=defaults,
        )
    return json_reply(explanation)


def read_uploaded_runs(body: RequestBody) -> Reply:
    """Reply with the runs of an uploaded table of measurements."""
    with _saved_uploads(body) as uploads, collect_warnings() as collector:
        options = _table_options(uploads)
        runs = read_table_of_runs(uploads.only_file().path, options)
    answer = RunsResult.model_validate({"runs": runs, "warnings": collector.notices})
    return Reply(answer.model_dump_json(exclude_defaults=True).encode())


def analyse_form(analysis_name: str, form: RequestBody) -> Reply:
    """Run an analysis on a form: a JSON `request`, and files in place of some of its fields."""
    with _saved_uploads(form) as uploads, collect_warnings() as collector:
        request = _request_of_form(uploads)
    return json_reply(collector.attach_to(run_request(ANALYSES[analysis_name], request)))


def _request_of_form(uploads: _SavedUploads) -> dict[str, Any]:
    """Return the form's `request`, with the content of each other file as the field of its name."""
    files = dict(uploads.files)
    request = read_json(files.pop("request").path.read_bytes()) if "request" in files else {}
    if not isinstance(request, dict):
        raise InputError("invalid_request", "request: should be a JSON object.")
    options = _table_options(uploads)
    # The options belong to the table of runs or of a pump. Only without one are they the section's.
    section_options = options.model_dump(exclude_defaults=True) if len(files) == 1 else {}
    for field, file in files.items():
        if field == "section":
            filename = file.name or "typed.txt"
            drawing = read_bytes(file.path.read_bytes(), filename, **section_options)
            request[field] = drawing.section.model_dump(mode="json")
            pass_on(drawing.warnings)
        elif field == "runs":
            request[field] = read_table_of_runs(file.path, options)
        elif field == "pump_curve":
            request = with_pump_table(request | {field: file.path}, options)
        else:
            detail = f"The form's files are request, {', '.join(FILE_FIELDS)}; not {field[:40]!r}."
            raise InputError("invalid_request", detail)
    return request


def _table_options(uploads: _SavedUploads) -> TableOptions:
    """Return the table options of a route that takes no others, and refuse any other field."""
    return table_options_among(dict(parse(TableQuery, uploads.fields)))


@contextlib.contextmanager
def _saved_uploads(body: RequestBody) -> Iterator[_SavedUploads]:
    """Save a form's files, or else the whole body, until the block ends."""
    with tempfile.TemporaryDirectory() as folder:
        if is_form(body.content_type):
            yield _save_form(body, Path(folder))
        else:
            yield _SavedUploads({"file": _save_whole_body(body, Path(folder))}, body.query)


def _save_whole_body(body: RequestBody, folder: Path) -> Upload:
    filename = body.query.get("filename") or _filename_for(body.content_type)
    if isinstance(body.content, Path):
        return Upload(body.content, filename)
    path = folder / "body"
    path.write_bytes(body.content)
    return Upload(path, filename)


def _filename_for(content_type: str) -> str:
    """Return a name whose ending marks JSON or JSON Lines. A table needs no name to be read."""
    if "ndjson" in content_type:
        return "sent.jsonl"
    if "json" in content_type:
        return "sent.json"
    return ""


def _save_form(form: RequestBody, folder: Path) -> _SavedUploads:
    files: dict[str, Upload] = {}
    plain_fields: list[FormPart] = []
    for index, part in enumerate(parse_form(form, folder, MAX_FORM_PARTS)):
        if part.name in files or index == MAX_FORM_PARTS:
            raise InputError("invalid_request", f"The form has too many fields {part.name[:40]!r}.")
        if part.file is not None or (part.name in _FILE_PARTS and part.value):
            # The path is our own: the client's file name only tells the format.
            files[part.name] = _save_part(part, folder / str(index))
        else:
            plain_fields.append(part)
    return _SavedUploads(files, text_fields(plain_fields) | form.query)


def _save_part(part: FormPart, path: Path) -> Upload:
    if part.file is None:
        path.write_bytes(part.value)
    else:
        with part.file, path.open("wb") as saved:
            shutil.copyfileobj(part.file, saved)
    return Upload(path, part.filename)
