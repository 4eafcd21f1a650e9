"""One route for each analysis, and the catalogues that go with them."""

from fastapi import APIRouter, Request, Response

from ductwise.analyses import ANALYSES, Analysis
from ductwise.models.catalogue import Catalogue, catalogue
from ductwise.service import work
from ductwise.service.catalogue import ShapeCatalogue, shape_catalogue
from ductwise.service.http.dispatch import PlainRoute, answer
from ductwise.service.http.document import json_body, operation
from ductwise.service.http.table_routes import form_body
from ductwise.service.table_uploads import analyse_form
from ductwise.service.warning_catalogue import WarningCatalogue, warning_catalogue


def add_routes(router: APIRouter) -> None:
    for analysis in ANALYSES.values():
        _add_analysis(router, analysis)

    @router.get(
        "/v1/shapes",
        summary="The section types, with their sizes and wall names",
        tags=["Sections"],
        **operation(ShapeCatalogue, errors=()),
    )
    def shapes() -> Response:
        return Response(shape_catalogue().model_dump_json(), media_type=work.JSON)

    @router.get(
        "/v1/correlations",
        summary="The published correlations, with their sources and ranges",
        tags=["Analyses"],
        **operation(Catalogue, errors=()),
    )
    def correlations() -> Response:
        return Response(catalogue().model_dump_json(), media_type=work.JSON)

    @router.get(
        "/v1/warnings",
        summary="The codes of warnings, and the numbers that each puts in doubt",
        tags=["Analyses"],
        **operation(WarningCatalogue, errors=()),
    )
    def warning_codes() -> Response:
        return Response(warning_catalogue().model_dump_json(), media_type=work.JSON)


def _add_analysis(router: APIRouter, analysis: Analysis) -> None:
    async def route(request: Request) -> Response:
        if (kind := request.headers.get("content-type", "")).lower().startswith("multipart/"):
            return await answer(request, analyse_form, analysis.name, kind)
        return await answer(request, work.analyse, analysis.name, check=work.check)

    body = json_body(analysis.request, analysis.name) | form_body(analysis.request)
    router.add_api_route(
        f"/v1/{analysis.route}",
        route,
        methods=["POST"],
        name=analysis.name,
        summary=analysis.summary,
        description=analysis.description,
        tags=["Analyses"],
        route_class_override=PlainRoute,
        **operation(analysis.result, body),
    )
