"""The optimiser's routes. A search runs in a thread, and sends its trial points to the workers."""

import asyncio
import contextlib
import threading
from collections.abc import AsyncIterator, Callable
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from starlette.requests import ClientDisconnect

from ductwise.analyses import OPTIMIZABLE, in_prose
from ductwise.pictures.figures import PictureFormat
from ductwise.service.design_work import plot_optimization, read_problem
from ductwise.service.http.dispatch import as_response, dispatcher_of, read_body, worker_response
from ductwise.service.http.document import describe_route, json_body, schema_reference
from ductwise.service.http.picture_routes import PICTURE_CONTENT
from ductwise.service.work import JSON, JSON_LINES, Reply, json_reply, result_or_problem
from ductwise.studies.execution.executor import Executor
from ductwise.studies.optimizing.problem import OptimizationProblem
from ductwise.studies.optimizing.request import OptimizeRequest
from ductwise.studies.optimizing.results import OptimizeResult, SearchProgress

_ANALYSIS_NAMES = in_prose((f"`{name}`" for name in OPTIMIZABLE), "or")


def add_design_routes(router: APIRouter) -> None:
    body = json_body(OptimizeRequest, "optimize")

    @router.post(
        "/v1/optimize",
        summary="Find the numbers of a request that make its answer best",
        description=f"Varies numbers of a {_ANALYSIS_NAMES} request within bounds, "
        "under constraints on its answer. At the time limit the best point so far is returned. "
        f'With `Accept: {JSON_LINES}` the answer is a line `{{"progress": …}}` for each '
        'evaluation, then `{"result": …}` or `{"error": …}`. Closing the connection ends the run.',
        tags=["Analyses"],
        **describe_route(
            {JSON: {"schema": schema_reference(OptimizeResult)}, JSON_LINES: {}}, body
        ),
    )
    async def optimize(request: Request) -> Response:
        problem = await _read_problem(request)
        if isinstance(problem, Reply):
            return as_response(problem)
        if JSON_LINES in request.headers.get("accept", ""):
            return await _stream_progress(request, problem)
        return as_response(_as_reply(await _search(request, problem)))

    @router.post(
        "/v1/optimize/plot",
        summary="The course of the search, and the objective against each varied number",
        description="Takes the request of `/v1/optimize`.",
        tags=["Pictures"],
        **describe_route(PICTURE_CONTENT, body),
    )
    async def optimize_plot(
        request: Request,
        format: Annotated[PictureFormat, Query(description="Of the picture.")] = "png",
    ) -> Response:
        problem = await _read_problem(request)
        if isinstance(problem, Reply):
            return as_response(problem)
        result = await _search(request, problem)
        if isinstance(result, Reply):
            return as_response(result)
        return await worker_response(request, plot_optimization, result, format)


async def _read_problem(request: Request) -> OptimizationProblem | Reply:
    """Return the problem that a request states, or the reply that refuses it."""
    body = await read_body(request)
    return await dispatcher_of(request).run(read_problem, body, precheck=read_problem)


async def _search(
    request: Request,
    problem: OptimizationProblem,
    listener: Callable[[SearchProgress], None] | None = None,
) -> OptimizeResult | Reply:
    """Run the search within the service's time limit. Return its result, or its error as a reply.

    The `listener` is called after each evaluation, from the search's thread.
    """
    seconds = request.app.state.settings.budget.seconds

    def search(executor: Executor, stop: threading.Event) -> OptimizeResult | Reply:
        from ductwise.studies.optimizing.run import run_optimization

        return result_or_problem(run_optimization, problem, executor, seconds, listener, stop)

    return await dispatcher_of(request).run_study(search, locally=True)


def _as_reply(outcome: OptimizeResult | Reply) -> Reply:
    return outcome if isinstance(outcome, Reply) else json_reply(outcome)


async def _stream_progress(request: Request, problem: OptimizationProblem) -> Response:
    """Respond with one JSON line for each evaluation, and a last line with the result or the error.

    The response starts after the first evaluation, so an earlier error has its own HTTP status.
    """
    loop = asyncio.get_running_loop()
    # None in this queue says that the search has ended.
    steps: asyncio.Queue[SearchProgress | None] = asyncio.Queue()

    def listen(progress: SearchProgress) -> None:
        loop.call_soon_threadsafe(steps.put_nowait, progress)

    def end(search: asyncio.Task[OptimizeResult | Reply]) -> None:
        steps.put_nowait(None)
        # After a disconnect nothing awaits the task. Fetching its error keeps that out of the log.
        if not search.cancelled():
            search.exception()

    searching = asyncio.create_task(_search(request, problem, listen))
    searching.add_done_callback(end)
    first = await steps.get()
    if first is None:
        return as_response(_as_reply(await searching))

    async def lines(progress: SearchProgress | None) -> AsyncIterator[bytes]:
        try:
            while progress:
                yield b'{"progress":%s}\n' % progress.model_dump_json().encode()
                progress = await steps.get()
            with contextlib.suppress(ClientDisconnect):
                reply = _as_reply(await searching)
                key = b"result" if reply.status == 200 else b"error"
                yield b'{"%s":%s}\n' % (key, reply.body)
        finally:
            searching.cancel()

    # Without this header, nginx would hold the lines back until the end.
    headers = {"X-Accel-Buffering": "no"}
    return StreamingResponse(lines(first), media_type=JSON_LINES, headers=headers)
