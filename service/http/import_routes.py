"""The routes that read a section from a drawing, and show the areas to choose from."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

import ductwise
from ductwise.pictures.figures import PictureFormat
from ductwise.sections.importing import DrawingOptions
from ductwise.service.drawing_uploads import ImportOptions, import_drawing, plot_drawing
from ductwise.service.example_requests import examples
from ductwise.service.forms import RequestBody
from ductwise.service.http.dispatch import read_body, worker_response
from ductwise.service.http.document import describe_route
from ductwise.service.http.picture_routes import PICTURE_CONTENT

_FILE = {"type": "string", "format": "binary", "description": "The drawing, solid or point table."}
_MEANINGS = {name: field.description for name, field in DrawingOptions.model_fields.items()}


class ImportQuery(ImportOptions):
    """The options of an import as a query holds them: points and planes are still text."""

    inside: list[str] | None = Field(  # type: ignore[assignment]
        default=None, description=f"{_MEANINGS['inside']} Write it as `12.5,40`."
    )
    plane: str | None = Field(  # type: ignore[assignment]
        default=None, description=f"{_MEANINGS['plane']} Write those as `0,0,5,0,0,1`, or as JSON."
    )
    column: list[str] = Field(default=[], description="Another name for `columns`.")


class PlotQuery(ImportQuery):
    """The options of an import, and the format of its picture."""

    format: PictureFormat = Field(default="png", description="Of the picture.")


def add_import_routes(router: APIRouter) -> None:
    form = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
    body: dict[str, Any] = {
        "multipart/form-data": {"schema": form},
        "application/octet-stream": {"schema": _FILE},
        "text/plain": {"schema": {"type": "string"}, "examples": examples("import")},
    }

    @router.post(
        "/v1/import",
        summary="Read a section from a drawing, a solid or a point table",
        description="Send a form with the field `file`, or the file's bytes with `?filename=`. The "
        "answer's `section` is ready for any other route. `candidates` lists every enclosed area, "
        "in a refusal that asks for a choice too; send one's `inside` to take it.",
        tags=["Sections"],
        **describe_route(ductwise.ImportResult, body),
    )
    async def import_section(
        request: Request, options: Annotated[ImportQuery, Query()]
    ) -> Response:
        return await worker_response(request, import_drawing, await _upload(request, options))

    @router.post(
        "/v1/import/plot",
        summary="The drawing with its enclosed areas numbered",
        description="Takes the request of `/v1/import`, and draws also what that would ask about.",
        tags=["Pictures"],
        **describe_route(PICTURE_CONTENT, body),
    )
    async def import_plot(request: Request, options: Annotated[PlotQuery, Query()]) -> Response:
        upload = await _upload(request, options)
        return await worker_response(request, plot_drawing, options.format, upload)


async def _upload(request: Request, options: ImportQuery) -> RequestBody:
    """Return the body with those options of the import that the query really names."""
    content_type = request.headers.get("content-type", "")
    query = options.model_dump(include=set(request.query_params) - {"format"}, exclude_none=True)
    # Text that is typed, as in Swagger UI, has no name; its content tells its format.
    if content_type.startswith("text/"):
        query.setdefault("filename", "typed.txt")
    return RequestBody(content_type, query, await read_body(request))
