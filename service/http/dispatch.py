"""The way from a route to a worker and back, within the limits on the body and the queue."""

import asyncio
import contextlib
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Receive

from ductwise.base.errors import Failure, Unavailable
from ductwise.service.settings import Settings
from ductwise.service.work import Reply, result_or_problem
from ductwise.studies.execution.cluster import Cluster
from ductwise.studies.execution.executor import Executor
from ductwise.studies.execution.pool import MEGABYTE, Pool

# After this long in the queue, a request is checked here, so that bad input need not wait its turn.
PRECHECK_AFTER_SECONDS = 0.25
# A batch waits this long on a Dask cluster that has no workers.
NO_WORKERS_SECONDS = 5
_HEADERS_BY_STATUS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}

StudyResultT = TypeVar("StudyResultT")
_receive_from_client: ContextVar[Receive] = ContextVar("receive_from_client")


@contextlib.contextmanager
def listening_to_client(receive: Receive) -> Iterator[None]:
    """Make the work that is dispatched inside the block end when this client disconnects."""
    token = _receive_from_client.set(receive)
    try:
        yield
    finally:
        _receive_from_client.reset(token)


@contextlib.contextmanager
def _cancel_on_disconnect(cancel: Callable[[], Any]) -> Iterator[None]:
    """Call `cancel` when the client disconnects, and in any case at the end of the block.

    The request's body must have been read, because all further messages are discarded.
    """
    receive = _receive_from_client.get()
    has_disconnected = False

    async def listen() -> None:
        nonlocal has_disconnected
        while (await receive())["type"] != "http.disconnect":
            pass
        has_disconnected = True
        cancel()

    listening = asyncio.create_task(listen())
    try:
        yield
    except (Failure, asyncio.CancelledError):
        if has_disconnected:
            raise ClientDisconnect from None
        raise
    finally:
        listening.cancel()
        cancel()


class Dispatcher:
    """Sends requests to a pool of worker processes, and refuses them when its queue is full."""

    def __init__(self, settings: Settings) -> None:
        self.pool = Pool(settings.workers, settings.budget)
        self.admitted = 0
        """The number of requests that are being solved or wait for a worker."""
        self._settings = settings
        self._capacity = settings.workers + settings.max_queue
        self._study_threads = ThreadPoolExecutor(self._capacity)

    def close(self) -> None:
        self.pool.close()
        self._study_threads.shutdown()

    async def run(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        precheck: Callable[..., Any] | None = None,
    ) -> Any:
        """Return `function(*arguments)` from a worker, or a `Reply` with the error that it raised.

        `precheck` takes the same arguments and raises what `function` would, but is cheap. It runs
        in this process if the request has to wait for a worker.

        If the client disconnects and the task finishes nonetheless, its result is returned. A job
        that the task has stored is therefore also queued.
        """
        with self._admission():
            task = self.pool.submit(result_or_problem, function, *arguments)
            result = asyncio.wrap_future(task)
            with _cancel_on_disconnect(task.cancel):
                if precheck is not None and self.admitted > self.pool.workers:
                    await asyncio.wait([result], timeout=PRECHECK_AFTER_SECONDS)
                    if not (task.running() or task.done()):
                        checked = await asyncio.to_thread(result_or_problem, precheck, *arguments)
                        if isinstance(checked, Reply):
                            return checked
                return await result

    async def run_study(
        self, study: Callable[[Executor, threading.Event], StudyResultT], locally: bool = False
    ) -> StudyResultT:
        """Return `study(executor, stop)` from a thread. Its many tasks count as one request.

        The executor is the Dask cluster if there is one and `locally` is false, or else the pool.
        The event `stop` is set if the client disconnects.
        """
        stop = threading.Event()
        settings = self._settings

        def in_thread() -> StudyResultT:
            if locally or not settings.scheduler:
                return study(self.pool, stop)
            cluster = Cluster(settings.scheduler, settings.budget, NO_WORKERS_SECONDS)
            with contextlib.closing(cluster):
                return study(cluster, stop)

        with self._admission(), _cancel_on_disconnect(stop.set):
            loop = asyncio.get_running_loop()
            result = await loop.run_in_executor(self._study_threads, in_thread)
            if stop.is_set():
                raise ClientDisconnect
            return result

    @contextlib.contextmanager
    def _admission(self) -> Iterator[None]:
        """Count one request as admitted during the block, or refuse it if the queue is full."""
        if self.admitted >= self._capacity:
            detail = "All workers are busy and the queue is full. Try again in a moment."
            raise Unavailable("queue_full", detail)
        self.admitted += 1
        try:
            yield
        finally:
            self.admitted -= 1


class PlainRoute(APIRoute):
    """A route whose endpoint takes only the request.

    It skips FastAPI's resolution of parameters, which costs time even when there are none.
    """

    def get_route_handler(self) -> Any:
        return self.endpoint


def dispatcher_of(request: Request) -> Dispatcher:
    return request.app.state.dispatcher


def as_response(reply: Reply) -> Response:
    headers = _HEADERS_BY_STATUS.get(reply.status)
    return Response(reply.body, reply.status, headers, reply.media_type)


async def worker_response(
    request: Request,
    function: Callable[..., Reply],
    *arguments: Any,
    precheck: Callable[..., Any] | None = None,
) -> Response:
    """Run `function(*arguments)` in a worker, and respond with its reply. See `Dispatcher.run`."""
    return as_response(await dispatcher_of(request).run(function, *arguments, precheck=precheck))


async def read_body(request: Request) -> bytes:
    """Return the body of a request, which may be as large as --max-body-mb."""
    megabytes = request.app.state.settings.max_body_mb
    return b"".join([chunk async for chunk in _body_chunks(request, megabytes, "--max-body-mb")])


async def save_job_body(request: Request, path: Path) -> None:
    """Write the body of a request to a file. It may be as large as --max-job-mb."""
    megabytes = request.app.state.settings.max_job_mb
    with path.open("wb") as file:
        async for chunk in _body_chunks(request, megabytes, "--max-job-mb"):
            file.write(chunk)


async def _body_chunks(request: Request, megabytes: float, flag: str) -> AsyncIterator[bytes]:
    """Yield the body as it arrives, up to a limit. The refusal names `flag` as the cure."""
    max_bytes = int(megabytes * MEGABYTE)
    declared_size = request.headers.get("content-length", "")
    if declared_size.isdecimal() and int(declared_size) > max_bytes:
        raise _body_too_large(megabytes, flag)
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > max_bytes:
            raise _body_too_large(megabytes, flag)
        yield chunk


def _body_too_large(megabytes: float, flag: str) -> Failure:
    detail = f"The body is larger than {megabytes:g} MB. Send less, or raise {flag}."
    return Failure("body_too_large", detail)
