"""The routes about the service itself: health, metrics and Swagger UI."""

from importlib import resources
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import FileResponse
from pydantic import Field
from starlette.exceptions import HTTPException

import ductwise
from ductwise.base.outputs import Output
from ductwise.service.http.dispatch import dispatcher_of
from ductwise.service.http.document import describe_route
from ductwise.service.work import JSON

SWAGGER_FILES = {
    "swagger-ui-bundle.js": "text/javascript",
    "swagger-ui.css": "text/css",
    "favicon-32x32.png": "image/png",
}


class Health(Output):
    """The service is up."""

    status: Literal["ok"] = Field(description="Always `ok`.")
    version: str = Field(description="The version of Ductwise.")
    workers: int = Field(description="Number of worker processes for requests.")
    requests: int = Field(description="Requests that are being solved or wait for a worker.")


def add_service_routes(router: APIRouter) -> None:
    @router.get(
        "/health",
        summary="Whether the service is up",
        description="Needs neither a worker nor the key.",
        tags=["Service"],
        **describe_route(Health, errors=()),
    )
    async def health(request: Request) -> Response:
        dispatcher = dispatcher_of(request)
        state = Health(
            status="ok",
            version=ductwise.__version__,
            workers=dispatcher.pool.workers,
            requests=dispatcher.admitted,
        )
        return Response(state.model_dump_json(), media_type=JSON)

    @router.get(
        "/metrics",
        summary="Prometheus metrics",
        tags=["Service"],
        **describe_route({"text/plain": {"schema": {"type": "string"}}}, errors=()),
    )
    async def metrics(request: Request) -> Response:
        return Response(request.app.state.metrics.text(), media_type="text/plain; version=0.0.4")

    @router.get("/docs", include_in_schema=False)
    async def swagger_ui() -> Response:
        # Relative addresses also work behind a proxy that adds a path.
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title="Ductwise API",
            swagger_js_url="docs/swagger-ui-bundle.js",
            swagger_css_url="docs/swagger-ui.css",
            swagger_favicon_url="docs/favicon-32x32.png",
            swagger_ui_parameters={
                "tryItOutEnabled": True,
                "displayRequestDuration": True,
                "defaultModelsExpandDepth": 0,
                "validatorUrl": None,
            },
        )

    @router.get("/docs/{name}", include_in_schema=False)
    async def swagger_file(name: str) -> Response:
        if name not in SWAGGER_FILES:
            raise HTTPException(404)
        file = resources.files("fastapi_swagger.resources") / name
        return FileResponse(str(file), media_type=SWAGGER_FILES[name])
