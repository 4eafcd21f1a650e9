"""The middleware round every request: its id, its log line and metrics, and a proxy's prefix."""

import asyncio
import contextlib
import logging
import re
import secrets
import time
from urllib.parse import quote, urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ductwise.service.http.dispatch import as_response, listening_to_client
from ductwise.service.http.metrics import Metrics
from ductwise.service.statuses import problem_of
from ductwise.service.work import problem_reply

log = logging.getLogger("ductwise.access")

# Closing a connection with its body unread resets it, and the client never sees the answer. So the
# rest of a refused body is read and discarded, up to these limits.
DISCARD_BYTES = 512 * 2**20
DISCARD_SECONDS = 10
# This is nginx's status for a client that left before its answer. It is logged, but never sent.
CLIENT_GONE = 499
_REQUEST_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)


class RequestLogger:
    """Gives each request an id, a log line and a count, and answers uncaught errors as problems."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app = app
        self.metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        started = time.perf_counter()
        headers = Headers(scope=scope)
        request_id = _request_id(headers)
        status = None
        # A client that waits for "100 Continue" sends nothing until the body is first read.
        has_unread_body = "expect" not in headers

        async def receive_and_track_body() -> Message:
            nonlocal has_unread_body
            message = await receive()
            has_unread_body = message.get("more_body", False)
            return message

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                if has_unread_body and status >= 400:
                    await _discard_body(receive)
                message["headers"] = [
                    *message["headers"],
                    (b"x-request-id", request_id.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
            await send(message)

        try:
            with listening_to_client(receive_and_track_body):
                await self.app(scope, receive_and_track_body, send_with_id)
        except ClientDisconnect:
            pass
        except Exception as error:
            if status is not None:
                raise
            await as_response(problem_reply(problem_of(error)))(scope, receive, send_with_id)
        finally:
            self._record(scope, request_id, status or CLIENT_GONE, time.perf_counter() - started)

    def _record(self, scope: Scope, request_id: str, status: int, seconds: float) -> None:
        self.metrics.count_request(getattr(scope.get("route"), "path", "other"), status, seconds)
        path = quote(scope["path"][:200], errors="replace")
        log.info("id=%s %s %s %d %.1fms", request_id, scope["method"], path, status, 1e3 * seconds)


def _request_id(headers: Headers) -> str:
    """Return the client's own id if that is safe to write in the log, or else a new one."""
    given = headers.get("x-request-id", "")
    return given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)


async def _discard_body(receive: Receive) -> None:
    size = 0
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(DISCARD_SECONDS):
            while size < DISCARD_BYTES:
                message = await receive()
                if not message.get("more_body"):
                    break
                size += len(message["body"])


class RequestNormaliser:
    """Removes a proxy's prefix from the path and turns HEAD into GET, before the access checks.

    A proxy may remove the prefix itself or pass it on. A response's `Location` gets the prefix
    back, and loses its host, because only the proxy knows the public one.
    """

    def __init__(self, app: ASGIApp, prefix: str, routes: list[str]) -> None:
        self.app = app
        self._prefix = prefix
        # A prefix such as /v1 cannot be told from the start of a route, so a proxy must remove it.
        self._strips_prefix = bool(prefix) and not any(_is_under(path, prefix) for path in routes)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        # The server leaves out the body if its own scope says HEAD.
        inner = {**scope, "method": "GET" if scope["method"] == "HEAD" else scope["method"]}
        if self._strips_prefix and _is_under(scope["path"], self._prefix):
            inner["path"] = scope["path"].removeprefix(self._prefix)

        async def send_with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] != 200:
                headers = MutableHeaders(scope=message)
                if "location" in headers:
                    place = urlsplit(headers["location"])._replace(scheme="", netloc="")
                    headers["location"] = self._prefix + place.geturl()
            await send(message)

        # The bare prefix leads to the page, whose relative links need the closing slash.
        app = self.app if inner["path"] else RedirectResponse("/")
        try:
            await app(inner, receive, send_with_prefix)
        finally:
            # The router notes the route in the copy, and the metrics look for it in the original.
            scope["route"] = inner.get("route")


def _is_under(path: str, prefix: str) -> bool:
    return f"{path}/".startswith(f"{prefix}/")
