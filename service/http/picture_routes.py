"""Pictures of an analysis, and the fields for ParaView: files as answers to the same requests."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from ductwise.analyses import ANALYSES, Analysis
from ductwise.pictures.figures import MEDIA_TYPES, Format
from ductwise.service import work
from ductwise.service.http.dispatch import answer
from ductwise.service.http.document import json_body, operation

PICTURES: dict[str, Any] = {media_type: {} for media_type in MEDIA_TYPES.values()}


def add_routes(router: APIRouter) -> None:
    for analysis in ANALYSES.values():
        if analysis.picture:
            _add_picture(router, analysis)

    @router.post(
        "/v1/solve/vtu",
        summary="The fields as a VTU file for ParaView",
        description="Takes the request of `/v1/solve`.",
        tags=["Pictures"],
        **operation({work.VTU: {}}, json_body(ANALYSES["solve"].request, "solve")),
    )
    async def solve_vtu(request: Request) -> Response:
        response = await answer(request, work.export_vtu)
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
        **operation(PICTURES, json_body(analysis.request, analysis.name)),
    )
    async def route(
        request: Request, format: Annotated[Format, Query(description="Of the picture.")] = "png"
    ) -> Response:
        return await answer(request, work.draw, analysis.name, format)
