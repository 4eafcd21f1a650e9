"""The routes that answer an analysis's request with a file: a picture, or fields for ParaView."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from ductwise.analyses import ANALYSES, Analysis
from ductwise.pictures.figures import MEDIA_TYPES, PictureFormat
from ductwise.service import work
from ductwise.service.http.dispatch import read_body, worker_response
from ductwise.service.http.document import describe_route, json_body

# The media types of a picture, as the OpenAPI document lists them.
PICTURE_CONTENT: dict[str, Any] = {media_type: {} for media_type in MEDIA_TYPES.values()}


def add_picture_routes(router: APIRouter) -> None:
    for analysis in ANALYSES.values():
        if analysis.picture:
            _add_picture(router, analysis)

    @router.post(
        "/v1/solve/vtu",
        summary="The fields as a VTU file for ParaView",
        description="Takes the request of `/v1/solve`.",
        tags=["Pictures"],
        **describe_route({work.VTU: {}}, json_body(ANALYSES["solve"].request, "solve")),
    )
    async def solve_vtu(request: Request) -> Response:
        response = await worker_response(request, work.export_vtu, await read_body(request))
        if response.status_code == 200:
            response.headers["Content-Disposition"] = 'attachment; filename="fields.vtu"'
        return response


def _add_picture(router: APIRouter, analysis: Analysis) -> None:
    @router.post(
        f"/v1/{analysis.route}/plot",
        name=f"{analysis.name}_plot",
        summary=analysis.picture,
        description=f"Takes the request of `/v1/{analysis.route}`.",
        tags=["Pictures"],
        **describe_route(PICTURE_CONTENT, json_body(analysis.request, analysis.name)),
    )
    async def route(
        request: Request,
        format: Annotated[PictureFormat, Query(description="Of the picture.")] = "png",
    ) -> Response:
        body = await read_body(request)
        return await worker_response(request, work.plot_json, analysis.name, format, body)
