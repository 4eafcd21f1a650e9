"""The routes for many sections: a batch is answered at once, and a job runs in the background.

The name of each endpoint is its `operationId` in the OpenAPI document, and its docstring is its
description there.
"""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field
from starlette.background import BackgroundTask

from ductwise.base.outputs import Output
from ductwise.service.http.dispatch import as_response, dispatcher_of, read_body, save_job_body
from ductwise.service.http.document import (
    WORKER_ERRORS,
    describe_route,
    json_body,
    schema_reference,
)
from ductwise.service.http.row_responses import (
    FLAT_ROWS_CONTENT,
    RowsQuery,
    flat_rows_response,
    json_lines_response,
)
from ductwise.service.http.table_routes import body_with_options, is_upload, table_body
from ductwise.service.jobs import intake
from ductwise.service.jobs.manager import JobManager
from ductwise.service.jobs.store import DRAFT_SUFFIX, Job, JobStatus
from ductwise.service.table_queries import SectionsQuery
from ductwise.service.work import JSON, JSON_LINES, Reply
from ductwise.studies.screening.analyses import ScreenedAnalysis, analysis_named
from ductwise.studies.screening.evaluation import evaluate_items, in_order
from ductwise.studies.screening.flat import input_columns
from ductwise.studies.screening.legend import FlatColumn, legend
from ductwise.studies.screening.ranking import Ranking, table_columns, tabulate
from ductwise.studies.screening.request import BatchResult, ScreenRequest

_JOB_ERRORS = (404, 409)
JobId = Annotated[str, Path(description="The id that `POST /v1/jobs` answered.")]


class BatchQuery(RowsQuery, SectionsQuery):
    """How a client wants the rows of a batch, and how an uploaded table is read."""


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


def add_screening_routes(router: APIRouter) -> None:
    def add(
        method: str,
        path: str,
        endpoint: Callable[..., Any],
        summary: str,
        described: dict[str, Any],
    ) -> None:
        router.add_api_route(
            path, endpoint, methods=[method], summary=summary, tags=["Screening"], **described
        )

    rows = {JSON: {"schema": schema_reference(BatchResult)}, **FLAT_ROWS_CONTENT}
    described = describe_route(rows, json_body(ScreenRequest, "batch") | table_body())
    add("POST", "/v1/batch", batch, "Up to 1,000 sections at once", described)

    body = json_body(ScreenRequest, "jobs") | table_body()
    described = describe_route(JobStatus, body, WORKER_ERRORS, status=202)
    add("POST", "/v1/jobs", create_job, "Up to 1,000,000 sections in the background", described)
    add("GET", "/v1/jobs", list_jobs, "The jobs", describe_route(JobList, errors=()))

    job = "/v1/jobs/{id}"
    gives_status = describe_route(JobStatus, errors=_JOB_ERRORS)
    gives_rows = describe_route(FLAT_ROWS_CONTENT, errors=(*_JOB_ERRORS, 422, 503, 504))
    gives_columns = describe_route(ColumnList, errors=_JOB_ERRORS)
    gives_nothing = describe_route({}, errors=_JOB_ERRORS, status=204)
    add("GET", job, job_status, "How far a job is", gives_status)
    add("GET", f"{job}/results", job_results, "A job's rows so far", gives_rows)
    add("GET", f"{job}/columns", job_columns, "What a job's flat columns mean", gives_columns)
    add("POST", f"{job}/cancel", cancel_job, "Stop a job, and keep its rows", gives_status)
    add("DELETE", job, delete_job, "Stop a job, and remove it", gives_nothing)


async def batch(request: Request, query: Annotated[BatchQuery, Query()]) -> Response:
    """The body is JSON, or a table as a file. Rows come in the order of the input.

    A row that fails has an error of its own.
    """
    flat_format = query.flat_format()
    dispatcher = dispatcher_of(request)
    content = await read_body(request)
    body = body_with_options(request, query, SectionsQuery, content)
    if is_upload(body):
        source = await dispatcher.run(intake.read_uploaded_batch, body)
    else:
        source = await dispatcher.run(intake.read_batch, content, precheck=intake.read_batch)
    if isinstance(source, Reply):
        return as_response(source)

    items = source.items
    inputs = input_columns(items)
    ranking = query.ranking(source.analysis)
    # This refuses a ranking by an unknown column before any row is solved.
    table_columns(inputs, source.models_only, ranking, source.analysis)
    rows = await dispatcher.run_study(
        lambda executor, stop: in_order(
            evaluate_items(executor, enumerate(items), source.models_only, stop)
        )
    )

    if flat_format:
        records = zip(items, rows, strict=True)
        table = tabulate(records, inputs, source.models_only, ranking, source.analysis)
        return await to_thread.run_sync(flat_rows_response, request, table, query, "batch")
    if query.format == "jsonl":
        return Response(b"".join(row + b"\n" for row in rows), media_type=JSON_LINES)
    return Response(b'{"results":[' + b",".join(rows) + b"]}", media_type=JSON)


async def create_job(request: Request, query: Annotated[SectionsQuery, Query()]) -> Response:
    """The body is JSON, or a table as a file.

    Once accepted, a job survives a restart of the service, and is kept until it is deleted.
    """
    jobs = _jobs(request)
    job_path = jobs.new_path()
    body_path = job_path.with_suffix(f".json{DRAFT_SUFFIX}")
    try:
        await save_job_body(request, body_path)
        body = body_with_options(request, query, SectionsQuery, body_path)
        if is_upload(body):
            refusal = await dispatcher_of(request).run(intake.store_uploaded_job, body, job_path)
        else:
            refusal = await dispatcher_of(request).run(intake.store_json_job, body_path, job_path)
    finally:
        body_path.unlink(missing_ok=True)
    if refusal is not None:
        return as_response(refusal)
    job_id = job_path.stem
    response = _json_response(await asyncio.to_thread(jobs.status, job_id), 202)
    jobs.enqueue(job_id)
    response.headers["Location"] = f"/v1/jobs/{job_id}"
    return response


def list_jobs(request: Request) -> Response:
    return _json_response(JobList(jobs=_jobs(request).statuses()))


def job_status(request: Request, id: JobId) -> Response:
    return _json_response(_jobs(request).status(id))


def job_results(request: Request, id: JobId, query: Annotated[RowsQuery, Query()]) -> Response:
    """The finished rows in the order of the input: those of a batch as JSON Lines, or flat ones."""
    with contextlib.ExitStack() as stack:
        job = stack.enter_context(_jobs(request).open(id))
        if query.flat_format():
            records = ((job.item(row.position), row.json) for row in job.rows())
            analysis_name = _analysis_of(job).name
            ranking = query.ranking(analysis_name)
            table = tabulate(records, job.input_columns, job.models_only, ranking, analysis_name)
            response = flat_rows_response(request, table, query, id)
        else:
            response = json_lines_response(row.json for row in job.rows())
        # The rows are read while they are sent, so the job's file stays open until then.
        response.background = BackgroundTask(stack.pop_all().close)
        return response


def job_columns(request: Request, id: JobId) -> Response:
    with _jobs(request).open(id) as job:
        analysis = _analysis_of(job)
        names = table_columns(job.input_columns, job.models_only, Ranking(), analysis.name)
    columns = legend(names, analysis)
    return _json_response(ColumnList(analysis=analysis.name, columns=columns, front=analysis.front))


def _analysis_of(job: Job) -> ScreenedAnalysis:
    """Return the analysis of a job's items, which all have the same. An empty job has `solve`."""
    return analysis_named(job.item(0).analysis if job.status().total else None)


def cancel_job(request: Request, id: JobId) -> Response:
    return _json_response(_jobs(request).cancel(id))


def delete_job(request: Request, id: JobId) -> Response:
    _jobs(request).delete(id)
    return Response(status_code=204)


def _jobs(request: Request) -> JobManager:
    return request.app.state.jobs


def _json_response(answer: Output, status: int = 200) -> Response:
    return Response(answer.model_dump_json(), status, media_type=JSON)
