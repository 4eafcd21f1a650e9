"""One route for each analysis, and the catalogues that go with them."""

from fastapi import APIRouter, Request, Response

from ductwise.analyses import ANALYSES, Analysis
from ductwise.models.catalogue import Catalogue, catalogue
from ductwise.service import work
from ductwise.service.catalogue import ShapeCatalogue, shape_catalogue
from ductwise.service.forms import RequestBody, is_form
from ductwise.service.http.dispatch import PlainRoute, read_body, worker_response
from ductwise.service.http.document import describe_route, json_body
from ductwise.service.http.table_routes import form_body
from ductwise.service.table_uploads import analyse_form
from ductwise.service.warning_catalogue import WarningCatalogue, warning_catalogue


def add_analysis_routes(router: APIRouter) -> None:
    for analysis in ANALYSES.values():
        _add_analysis(router, analysis)

    @router.get(
        "/v1/shapes",
        summary="The section types, with their sizes and wall names",
        tags=["Sections"],
        **describe_route(ShapeCatalogue, errors=()),
    )
    def shapes() -> Response:
        return Response(shape_catalogue().model_dump_json(), media_type=work.JSON)

    @router.get(
        "/v1/correlations",
        summary="The published correlations, with their sources and ranges",
        tags=["Analyses"],
        **describe_route(Catalogue, errors=()),
    )
    def correlations() -> Response:
        return Response(catalogue().model_dump_json(), media_type=work.JSON)

    @router.get(
        "/v1/warnings",
        summary="The codes of warnings, and the numbers that each puts in doubt",
        tags=["Analyses"],
        **describe_route(WarningCatalogue, errors=()),
    )
    def warning_codes() -> Response:
        return Response(warning_catalogue().model_dump_json(), media_type=work.JSON)


def _add_analysis(router: APIRouter, analysis: Analysis) -> None:
    """Add the route of one analysis, which takes a JSON request or a form with files."""

    async def route(request: Request) -> Response:
        content = await read_body(request)
        content_type = request.headers.get("content-type", "")
        if is_form(content_type):
            form = RequestBody(content_type, {}, content)
            return await worker_response(request, analyse_form, analysis.name, form)
        return await worker_response(
            request, work.analyse_json, analysis.name, content, precheck=work.precheck_json
        )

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
        **describe_route(analysis.result, body),
    )
