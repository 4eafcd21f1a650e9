"""The FastAPI application."""

import asyncio
import contextlib
import gc
import warnings
from collections.abc import AsyncIterator
from functools import cache
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic.warnings import UnsupportedFieldAttributeWarning
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import Match

from ductwise.base.errors import Failure, InputError
from ductwise.base.validation import invalid_request
from ductwise.service.http.analysis_routes import add_analysis_routes
from ductwise.service.http.design_routes import add_design_routes
from ductwise.service.http.dispatch import Dispatcher, as_response
from ductwise.service.http.document import openapi_document
from ductwise.service.http.gate import AccessGate
from ductwise.service.http.import_routes import add_import_routes
from ductwise.service.http.metrics import Metrics
from ductwise.service.http.middleware import RequestLogger, RequestNormaliser
from ductwise.service.http.page_routes import add_page_routes
from ductwise.service.http.picture_routes import add_picture_routes
from ductwise.service.http.screening_routes import add_screening_routes
from ductwise.service.http.service_routes import add_service_routes
from ductwise.service.http.table_routes import add_table_routes
from ductwise.service.jobs.manager import JobManager
from ductwise.service.settings import Settings
from ductwise.service.statuses import problem_body, problem_of
from ductwise.service.work import problem_reply


def create_app(settings: Settings) -> FastAPI:
    """Build the application. Its workers start only when a server runs it."""
    # FastAPI causes this warning for query models, and hides it only if it builds them at once.
    warnings.filterwarnings("ignore", category=UnsupportedFieldAttributeWarning)
    app = FastAPI(
        lifespan=_lifespan,
        docs_url=None,
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings = settings
    app.state.metrics = Metrics()
    add_analysis_routes(app.router)
    add_design_routes(app.router)
    add_import_routes(app.router)
    add_table_routes(app.router)
    add_screening_routes(app.router)
    add_picture_routes(app.router)
    add_service_routes(app.router)
    add_page_routes(app.router)
    describe = cache(lambda: openapi_document(app, bool(settings.api_key), settings.root_path))
    app.openapi = describe  # type: ignore[method-assign]
    for error in (InputError, Failure, RequestValidationError, HTTPException):
        app.add_exception_handler(error, _error_response)
    _add_middleware(app, settings)
    return app


def _add_middleware(app: FastAPI, settings: Settings) -> None:
    # The last one added is the outermost.
    app.add_middleware(AccessGate, settings=settings)
    paths = [getattr(route, "path", "") for route in app.routes]
    app.add_middleware(RequestNormaliser, prefix=settings.root_path, routes=paths)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=["X-Request-ID", "Retry-After", "Location"],
        )
    app.add_middleware(RequestLogger, metrics=app.state.metrics)


@contextlib.asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    """Keep the workers and the jobs running for as long as the server runs."""
    settings = app.state.settings
    with contextlib.closing(Dispatcher(settings)) as dispatcher:
        app.state.dispatcher = dispatcher
        await asyncio.to_thread(dispatcher.pool.wait_until_warm)
        with contextlib.closing(JobManager(settings)) as jobs:
            app.state.jobs = jobs
            # What exists by now lives to the end, so garbage collections need not visit it.
            gc.freeze()
            _add_gauges(app.state.metrics, dispatcher, jobs)
            yield


def _add_gauges(metrics: Metrics, dispatcher: Dispatcher, jobs: JobManager) -> None:
    pool = dispatcher.pool
    add = metrics.add_gauge
    add("workers", "Worker processes for requests.", lambda: pool.workers)
    add("workers_replaced", "Those replaced since the start.", lambda: pool.replaced)
    add("requests_admitted", "Requests solving or queued.", lambda: dispatcher.admitted)
    add("jobs_unfinished", "Jobs queued or running.", lambda: jobs.unfinished)
    add("jobs_held_up", "1 while jobs cannot run.", lambda: 0 if jobs.obstacle is None else 1)


async def _error_response(request: Request, error: Any) -> Response:
    """Respond to an error of a route, or of FastAPI itself, with an RFC 9457 problem."""
    if isinstance(error, HTTPException):
        return _routing_error_response(request, error)
    if isinstance(error, RequestValidationError):
        # The first step of a location only says "query" or "path".
        error = invalid_request([fault | {"loc": fault["loc"][1:]} for fault in error.errors()])
    return as_response(problem_reply(problem_of(error)))


def _routing_error_response(request: Request, error: HTTPException) -> Response:
    code, detail = {
        404: ("not_found", "There is no such route. /docs lists them."),
        405: ("method_not_allowed", f"This route does not take {request.method}. See /docs."),
    }.get(error.status_code, ("invalid_request", error.detail))
    response = as_response(problem_reply(problem_body(error.status_code, code, detail)))
    if error.status_code == 405:
        response.headers["Allow"] = ", ".join(sorted(_allowed_methods(request)))
    return response


def _allowed_methods(request: Request) -> set[str]:
    """Return the methods of all routes at the request's path. The router names only the first's."""
    methods = {
        method
        for route in request.app.routes
        if route.matches(request.scope)[0] != Match.NONE
        for method in route.methods
    }
    return methods | {"HEAD"} if "GET" in methods else methods
