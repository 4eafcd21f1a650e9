"""The access checks: a caller needs the key, if there is one, and must be no page of another site.

Such a page has two ways in. It can send a request to our address, and the browser then names the
page's site in `Origin`. Or it can point its own name at our address (DNS rebinding), and the
browser then sends that name as `Host`.
"""

import hmac
import ipaddress
import socket
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from ductwise.service.http.dispatch import as_response
from ductwise.service.settings import Settings, host_and_port
from ductwise.service.statuses import problem_body
from ductwise.service.work import problem_reply

# The last is how a container reaches the machine that it runs on.
_THIS_MACHINE = ("localhost", "*.localhost", "localhost.localdomain", "host.docker.internal")
# Nobody can register a name with these endings, so no outside site has one.
_PRIVATE_NETWORK = ("*.local", "*.internal", "*.home.arpa", "*.lan", "*.localdomain")


def needs_key(path: str) -> bool:
    return path.startswith(("/v1/", "/metrics"))


class AccessGate:
    """ASGI middleware that refuses a foreign host, a wrong key and a foreign origin."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self._key = settings.api_key.encode() if settings.api_key else None
        self._allowed_origins = settings.cors_origins
        self._allowed_hosts = settings.allowed_hosts
        self._on_network = not settings.on_loopback
        machine = socket.gethostname().lower()
        self._own_names = [*_THIS_MACHINE, machine, f"{machine}.local", *self._allowed_hosts]
        if self._on_network:
            self._own_names += [*_PRIVATE_NETWORK, settings.host.lower(), socket.getfqdn().lower()]
        # A key makes the check of the host needless, since a rebinding page does not have the key.
        # On a network the check needs a list, since only the operator knows the service's names.
        self._checks_host = bool(self._allowed_hosts) or not (self._key or self._on_network)
        self._is_own_host = lru_cache(maxsize=64)(self._names_this_service)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        problem = self._problem_with(scope) if scope["type"] == "http" else None
        if problem is None:
            await self.app(scope, receive, send)
        else:
            await as_response(problem_reply(problem))(scope, receive, send)

    def _problem_with(self, scope: Scope) -> dict[str, Any] | None:
        """Return the problem with which a request is refused, or None if it may pass."""
        headers = Headers(scope=scope)
        host = headers.get("host")
        if self._checks_host and host and not self._is_own_host(host):
            detail = (
                f"This service does not answer to the host {host[:100]!r}. If that is one of its "
                "names, add it to --allowed-hosts."
            )
            return problem_body(403, "host_not_allowed", detail)
        if not needs_key(scope["path"]):
            return None
        if not self._has_key(headers):
            detail = "Send the service's key as the header `Authorization: Bearer KEY`."
            return problem_body(401, "unauthorized", detail)
        if self._is_from_another_site(scope["method"], headers):
            detail = (
                "Pages of other sites may not call this service. Name such a page in "
                "--cors-origins, or a further name of this service in --allowed-hosts."
            )
            return problem_body(403, "origin_not_allowed", detail)
        return None

    def _has_key(self, headers: Headers) -> bool:
        if self._key is None:
            return True
        scheme, _, key = headers.get("authorization", "").partition(" ")
        matches = hmac.compare_digest(key.strip().encode("latin-1"), self._key)
        return matches and scheme.lower() == "bearer"

    def _names_this_service(self, host: str) -> bool:
        """Return whether a `Host` header is one that no outside site can point at this service."""
        name, _ = host_and_port(host)
        try:
            # An address is looked up nowhere, and so cannot be pointed elsewhere.
            ipaddress.ip_address(name)
        except ValueError:
            # A name without a dot can only be one of the local network.
            if self._on_network and name and "." not in name:
                return True
            return any(fnmatchcase(name, pattern) for pattern in self._own_names)
        return True

    def _is_from_another_site(self, method: str, headers: Headers) -> bool:
        """Return whether a browser sent the request for a page that is neither ours nor allowed."""
        origin = headers.get("origin")
        site = headers.get("sec-fetch-site")
        if "*" in self._allowed_origins or origin in self._allowed_origins:
            return False
        if site in ("cross-site", "same-site"):
            # Following a link sends no origin, and shows the answer to the user alone.
            return origin is not None or method != "GET"
        # Browsers send Sec-Fetch-Site only over HTTPS and to localhost. There it holds even behind
        # a proxy that changes the host.
        if origin is None or site == "same-origin":
            return False
        return not self._is_own_page(origin, headers.get("host", ""))

    def _is_own_page(self, origin: str, host: str) -> bool:
        """Return whether the page at `origin` was served by this service, reached as `host`."""
        page_name, page_port = host_and_port(origin)
        name, port = host_and_port(host)
        if page_name != name:
            # A proxy has put our own address in the place of the name that the browser used.
            return page_name in self._allowed_hosts
        # A proxy may also leave out the port.
        return port in (None, page_port) and bool(self._key or self._is_own_host(host))
