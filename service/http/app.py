"""The FastAPI application."""

import asyncio
import contextlib
import gc
from collections.abc import AsyncIterator
from functools import cache
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import Match

from ductwise.base.errors import Failure, InputError
from ductwise.base.validation import invalid_request
from ductwise.service.http import (
    analysis_routes,
    design_routes,
    document,
    import_routes,
    page_routes,
    picture_routes,
    screening_routes,
    service_routes,
    table_routes,
)
from ductwise.service.http.dispatch import Dispatcher, respond
from ductwise.service.http.gate import Gate
from ductwise.service.http.metrics import Metrics
from ductwise.service.http.middleware import Addressing, Observer
from ductwise.service.jobs.manager import Jobs
from ductwise.service.settings import Settings
from ductwise.service.statuses import problem, problem_of
from ductwise.service.work import refusal

ROUTES = (
    analysis_routes,
    design_routes,
    import_routes,
    table_routes,
    screening_routes,
    picture_routes,
    service_routes,
    page_routes,
)


def create_app(settings: Settings) -> FastAPI:
    app = FastAPI(
        lifespan=_lifespan,
        docs_url=None,
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings, app.state.metrics = settings, Metrics()
    for module in ROUTES:
        module.add_routes(app.router)
    describe = cache(lambda: document.openapi(app, bool(settings.api_key), settings.root_path))
    app.openapi = describe  # type: ignore[method-assign]
    for error in (InputError, Failure, RequestValidationError, HTTPException):
        app.add_exception_handler(error, _refuse)

    # The last one added is the outermost.
    app.add_middleware(Gate, settings=settings)
    paths = [getattr(route, "path", "") for route in app.routes]
    app.add_middleware(Addressing, prefix=settings.root_path, routes=paths)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=["X-Request-ID", "Retry-After", "Location"],
        )
    app.add_middleware(Observer, metrics=app.state.metrics)
    return app


@contextlib.asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    state, settings = app.state, app.state.settings
    with contextlib.ExitStack() as stack:
        state.dispatcher = dispatcher = stack.enter_context(
            contextlib.closing(Dispatcher(settings))
        )
        state.batch_threads, pool = dispatcher.threads, dispatcher.pool
        await asyncio.to_thread(pool.wait_until_warm)
        state.jobs = jobs = stack.enter_context(contextlib.closing(Jobs(settings)))
        gc.freeze()
        watch = state.metrics.watch
        watch("workers", "Worker processes for requests.", lambda: pool.workers)
        watch("workers_replaced", "Those replaced since the start.", lambda: pool.replaced)
        watch("requests_admitted", "Requests solving or queued.", lambda: dispatcher.admitted)
        watch("jobs_unfinished", "Jobs queued or running.", lambda: jobs.unfinished)
        watch("jobs_held_up", "1 while jobs cannot run.", lambda: jobs.obstacle is not None)
        yield


async def _refuse(request: Request, error: Any) -> Response:
    if isinstance(error, RequestValidationError):
        # The first step of a location only says "query" or "path".
        error = invalid_request([found | {"loc": found["loc"][1:]} for found in error.errors()])
    if not isinstance(error, HTTPException):
        return respond(refusal(problem_of(error)))
    code, detail = {
        404: ("not_found", "There is no such route. /docs lists them."),
        405: ("method_not_allowed", f"This route does not take {request.method}. See /docs."),
    }.get(error.status_code, ("invalid_request", error.detail))
    response = respond(refusal(problem(error.status_code, code, detail)))
    if error.status_code == 405:
        response.headers["Allow"] = ", ".join(sorted(_methods_at(request)))
    return response


def _methods_at(request: Request) -> set[str]:
    """The router names only those of the first route that has the path."""
    methods = {
        method
        for route in request.app.routes
        if route.matches(request.scope)[0] != Match.NONE
        for method in route.methods
    }
    return methods | {"HEAD"} if "GET" in methods else methods
