"""Many sections: at once as a batch, or as a job that is stored and runs in the background."""

import asyncio
import contextlib
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Annotated, Any, Literal

from anyio import from_thread, to_thread
from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import Field
from starlette.background import BackgroundTask

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.service.http.dispatch import body_chunks, read_body, respond
from ductwise.service.http.document import WORKER_ERRORS, json_body, operation, schema
from ductwise.service.http.picture_routes import PICTURES
from ductwise.service.http.table_routes import is_upload, sent, table_body
from ductwise.service.jobs import intake
from ductwise.service.jobs.manager import Jobs
from ductwise.service.jobs.store import DRAFT_SUFFIX, Job, JobStatus
from ductwise.service.table_uploads import SectionsQuery
from ductwise.service.work import JSON, Reply, draw_rows
from ductwise.studies.screening.analyses import Analysis, analysis_named
from ductwise.studies.screening.evaluation import evaluate, in_order
from ductwise.studies.screening.export import encode
from ductwise.studies.screening.flat import input_columns
from ductwise.studies.screening.legend import FlatColumn, legend
from ductwise.studies.screening.ranking import (
    Ranking,
    Table,
    drawn_rows,
    for_picture,
    table_columns,
    tabulate,
)
from ductwise.studies.screening.request import BatchResult, ScreenRequest

JSON_LINES = "application/x-ndjson"
MEDIA_TYPES = {
    "csv": "text/csv",
    "jsonl": JSON_LINES,
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_FLAT_CONTENT: dict[str, Any] = {media_type: {} for media_type in MEDIA_TYPES.values()} | PICTURES
_JOB_ERRORS = (404, 409)
JobId = Annotated[str, Path(description="The id that `POST /v1/jobs` answered.")]


class Layout(Ranking):
    """How the rows are given."""

    format: Literal["json", "jsonl", "csv", "xlsx", "png", "svg"] = Field(
        default="json",
        description="JSON rows are nested unless `flat`; those of csv and xlsx are flat. A picture "
        "shows the front; for `solve` without `pareto`, the models against the exact values.",
    )
    flat: bool = Field(default=False, description="Flat rows as JSON Lines.")
    decimal_comma: bool = Field(
        default=False, description="CSV with semicolons and decimal commas."
    )

    def ranking(self, analysis: str) -> Ranking:
        ranking = Ranking(**self.model_dump(include=set(Ranking.model_fields)))
        return for_picture(ranking, analysis) if self.format in ("png", "svg") else ranking

    @property
    def flat_format(self) -> Any:
        """None for nested rows, which always keep their order."""
        if self.format not in ("json", "jsonl"):
            return self.format
        if not self.flat and (self.sort or self.pareto or self.front_only):
            detail = "sort and pareto need flat rows: add format=csv, format=xlsx or flat=true."
            raise InputError("invalid_request", detail)
        return "jsonl" if self.flat else None


class BatchQuery(Layout, SectionsQuery):
    """How the rows are given, and how an uploaded table is read."""


class ColumnList(Output):
    """The columns of a job's flat rows."""

    analysis: str = Field(description="What is worked out for each row.")
    columns: list[FlatColumn] = Field(description="In the order of the rows and of the workbook.")
    front: tuple[str, str] | None = Field(
        description="The columns of `pareto=resistance`: the resistance and the pumping power."
    )


class JobList(Output):
    """The jobs that have not been deleted."""

    jobs: list[JobStatus] = Field(description="Newest first.")


def add_routes(router: APIRouter) -> None:
    def route(method: str, path: str, summary: str, described: dict[str, Any], call: Any) -> None:
        router.add_api_route(
            f"/v1/{path}", call, methods=[method], summary=summary, tags=["Screening"], **described
        )

    rows = {JSON: {"schema": schema(BatchResult)}, **_FLAT_CONTENT}
    described = operation(rows, json_body(ScreenRequest, "batch") | table_body())
    route("POST", "batch", "Up to 1,000 sections at once", described, batch)
    described = operation(
        JobStatus, json_body(ScreenRequest, "jobs") | table_body(), WORKER_ERRORS, 202
    )
    route("POST", "jobs", "Up to 1,000,000 sections in the background", described, create_job)
    route("GET", "jobs", "The jobs", operation(JobList, errors=()), list_jobs)
    status = operation(JobStatus, errors=_JOB_ERRORS)
    route("GET", "jobs/{id}", "How far a job is", status, job_status)
    described = operation(_FLAT_CONTENT, errors=(*_JOB_ERRORS, 422, 503, 504))
    route("GET", "jobs/{id}/results", "A job's rows so far", described, job_results)
    described = operation(ColumnList, errors=_JOB_ERRORS)
    route("GET", "jobs/{id}/columns", "What a job's flat columns mean", described, job_columns)
    route("POST", "jobs/{id}/cancel", "Stop a job, and keep its rows", status, cancel_job)
    described = operation({}, errors=_JOB_ERRORS, status=204)
    route("DELETE", "jobs/{id}", "Stop a job, and remove it", described, delete_job)


async def batch(request: Request, layout: Annotated[BatchQuery, Query()]) -> Response:
    """The body is JSON, or a table as a file. Rows come in the order of the input.

    A row that fails has an error of its own.
    """
    kind, dispatcher = layout.flat_format, request.app.state.dispatcher
    body = await read_body(request)
    if is_upload(upload := sent(request, layout, SectionsQuery, body)):
        source = await dispatcher.run(intake.read_uploaded_batch, upload)
    else:
        source = await dispatcher.run(intake.read_batch, body, check=intake.read_batch)
    if isinstance(source, Reply):
        return respond(source)
    items, models_only, analysis, _ = source
    inputs, ranking = input_columns(items), layout.ranking(analysis)
    table_columns(inputs, models_only, ranking, analysis)
    rows = await dispatcher.run_batch(
        lambda executor, stop: in_order(evaluate(executor, enumerate(items), models_only, stop))
    )
    if kind:
        table = tabulate(zip(items, rows, strict=True), inputs, models_only, ranking, analysis)
        return await to_thread.run_sync(_flat_response, request, table, layout, "batch")
    if layout.format == "jsonl":
        return Response(b"".join(row + b"\n" for row in rows), media_type=JSON_LINES)
    return Response(b'{"results":[' + b",".join(rows) + b"]}", media_type=JSON)


async def create_job(request: Request, query: Annotated[SectionsQuery, Query()]) -> Response:
    """The body is JSON, or a table as a file.

    Once accepted, a job survives a restart of the service, and is kept until it is deleted.
    """
    state = request.app.state
    path = state.jobs.new_path()
    body = path.with_suffix(f".json{DRAFT_SUFFIX}")
    try:
        with body.open("wb") as file:
            async for chunk in body_chunks(request, state.settings.max_job_mb, "--max-job-mb"):
                file.write(chunk)
        upload = sent(request, query, SectionsQuery, body)
        work = (
            (intake.accept_uploaded_job, upload) if is_upload(upload) else (intake.accept_job, body)
        )
        if refused := await state.dispatcher.run(*work, path):
            return respond(refused)
    finally:
        body.unlink(missing_ok=True)
    response = _json(await asyncio.to_thread(state.jobs.status, path.stem), 202)
    state.jobs.enqueue(path.stem)
    response.headers["Location"] = f"/v1/jobs/{path.stem}"
    return response


def list_jobs(request: Request) -> Response:
    return _json(JobList(jobs=_jobs(request).statuses()))


def job_status(request: Request, id: JobId) -> Response:
    return _json(_jobs(request).status(id))


def job_results(request: Request, id: JobId, layout: Annotated[Layout, Query()]) -> Response:
    """The finished rows in the order of the input: those of a batch as JSON Lines, or flat ones."""
    with contextlib.ExitStack() as stack:
        job = stack.enter_context(_jobs(request).open(id))
        if layout.flat_format:
            records = ((job.item(row.position), row.json) for row in job.rows())
            name = _analysis_of(job).name
            table = tabulate(
                records, job.input_columns, job.models_only, layout.ranking(name), name
            )
            response = _flat_response(request, table, layout, id)
        else:
            lines = (row.json + b"\n" for row in job.rows())
            response = StreamingResponse(_joined(lines), media_type=JSON_LINES)
        response.background = BackgroundTask(stack.pop_all().close)
        return response


def job_columns(request: Request, id: JobId) -> Response:
    with _jobs(request).open(id) as job:
        analysis = _analysis_of(job)
        names = table_columns(job.input_columns, job.models_only, Ranking(), analysis.name)
    columns = legend(names, analysis)
    return _json(ColumnList(analysis=analysis.name, columns=columns, front=analysis.front))


def _analysis_of(job: Job) -> Analysis:
    return analysis_named(job.item(0).analysis if job.status().total else None)


def cancel_job(request: Request, id: JobId) -> Response:
    return _json(_jobs(request).cancel(id))


def delete_job(request: Request, id: JobId) -> Response:
    _jobs(request).delete(id)
    return Response(status_code=204)


def _jobs(request: Request) -> Jobs:
    return request.app.state.jobs


def _json(answer: Output, status: int = 200) -> Response:
    return Response(answer.model_dump_json(), status, media_type=JSON)


def _flat_response(request: Request, table: Table, layout: Layout, name: str) -> Response:
    """Blocks while a worker draws a picture."""
    if (kind := layout.flat_format) not in MEDIA_TYPES:
        rows, ranking = drawn_rows(table.rows), layout.ranking(table.analysis.name)
        return respond(
            from_thread.run(request.app.state.dispatcher.run, draw_rows, rows, ranking, kind)
        )
    headers = {"Content-Disposition": f'attachment; filename="{name}.{kind}"'}
    pieces = _joined(encode(table, kind, layout.decimal_comma))
    # Sorting and workbooks use the disk before their first piece, and so can still be refused.
    return StreamingResponse(chain([next(pieces)], pieces), 200, headers, MEDIA_TYPES[kind])


def _joined(pieces: Iterable[bytes], size: int = 2**16) -> Iterator[bytes]:
    """Each piece of a stream costs a change of thread, so a row is too small a piece."""
    waiting = bytearray()
    for piece in pieces:
        waiting += piece
        if len(waiting) >= size:
            yield bytes(waiting)
            waiting.clear()
    yield bytes(waiting)
