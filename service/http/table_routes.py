"""The routes that read an uploaded table, and what all routes that take a table share."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel

from ductwise.service.forms import RequestBody
from ductwise.service.http.dispatch import read_body, save_job_body, worker_response
from ductwise.service.http.document import WORKER_ERRORS, describe_route
from ductwise.service.table_queries import ExplainQuery, TableQuery
from ductwise.service.table_uploads import (
    FILE_FIELDS,
    RunsResult,
    explain_upload,
    read_uploaded_runs,
)
from ductwise.tables.explanation import TableReading

_FILE = {"type": "string", "format": "binary", "description": "The table."}
_TABLE_MEDIA_TYPE_PREFIXES = ("multipart/", "text/csv", "text/tab-", "application/vnd.")
_EXAMPLE_SECTIONS = "id,type,width (um),height (um),vendor\na,rectangle,200,100,Acme\n"
_EXAMPLE_RUNS = "id,m_dot [g/s],T_in [°C],T_out [°C],T_wall [°C]\na,0.3,22,38,57\n"


def table_body(example: str = _EXAMPLE_SECTIONS) -> dict[str, Any]:
    """Describe, for OpenAPI, a request body that is one table: a form's file, or CSV text."""
    form = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
    return {
        "multipart/form-data": {"schema": form},
        "text/csv": {"schema": {"type": "string"}, "example": example},
    }


def form_body(request: type[BaseModel]) -> dict[str, Any]:
    """Describe, for OpenAPI, an analysis's form: its JSON request, and files for some fields."""
    parts: dict[str, Any] = {
        "request": {"type": "string", "description": "The other fields, as JSON."}
    }
    parts |= {name: _FILE for name in FILE_FIELDS if name in request.model_fields}
    parts["column"] = {"type": "array", "items": {"type": "string"}}
    return {"multipart/form-data": {"schema": {"type": "object", "properties": parts}}}


def body_with_options(
    request: Request, query: TableQuery, model: type[TableQuery], content: bytes | Path
) -> RequestBody:
    """Return a body with those options of `model` that the query sets to other than the default."""
    options = query.model_dump(
        include=set(model.model_fields), exclude_defaults=True, by_alias=True
    )
    return RequestBody(request.headers.get("content-type", ""), options, content)


def is_upload(body: RequestBody) -> bool:
    """Return whether a body is a file: it has options for reading one, or a table's media type.

    Any other body is a JSON request, whatever its stated type.
    """
    return bool(body.query) or body.content_type.lower().startswith(_TABLE_MEDIA_TYPE_PREFIXES)


def add_table_routes(router: APIRouter) -> None:
    how = "Send a form with the field `file`, or the file's bytes."

    @router.post(
        "/v1/tables/explain",
        summary="How a table is read: its columns, their units, and the skipped rows",
        description=f"{how} A table that would be refused is still explained, with its `problem`.",
        tags=["Tables"],
        **describe_route(TableReading, table_body(), (*WORKER_ERRORS, 507)),
    )
    async def explain(request: Request, query: Annotated[ExplainQuery, Query()]) -> Response:
        # A table that is to become a job may be as large as one.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "body")
            await save_job_body(request, path)
            body = body_with_options(request, query, ExplainQuery, path)
            return await worker_response(request, explain_upload, body)

    @router.post(
        "/v1/tables/runs",
        summary="The runs of a table of measurements, ready for /v1/reduce",
        description=how,
        tags=["Tables"],
        **describe_route(RunsResult, table_body(_EXAMPLE_RUNS), (*WORKER_ERRORS, 507)),
    )
    async def runs(request: Request, query: Annotated[TableQuery, Query()]) -> Response:
        body = body_with_options(request, query, TableQuery, await read_body(request))
        return await worker_response(request, read_uploaded_runs, body)
