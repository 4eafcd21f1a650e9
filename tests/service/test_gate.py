"""Which hosts and origins each set-up lets in. The headers are those of the Fetch standard."""

import asyncio
import socket

import httpx
import pytest
from starlette.responses import JSONResponse

from ductwise.base.errors import InputError
from ductwise.service.http.gate import AccessGate
from ductwise.service.settings import Settings

LOCAL = {}
NETWORK = {"host": "0.0.0.0", "allow_unauthenticated": True}
KEYED = {"api_key": "sesame"}
LISTED = {"allowed_hosts": ("cad.example", "*.lab.example")}
CORS = {"cors_origins": ("https://cad.example",)}
HOST, ORIGIN = "host_not_allowed", "origin_not_allowed"


def outcome(settings, host, origin=None, site=None, method="POST"):
    """The request goes straight to the gate, through no socket."""
    gate = AccessGate(JSONResponse({"code": "served"}), Settings(**settings))
    given = {"Host": host, "Origin": origin, "Sec-Fetch-Site": site}
    headers = {name: value for name, value in given.items() if value is not None}
    headers["Authorization"] = "Bearer sesame"
    request = httpx.Request(method, "http://localhost/v1/jobs", headers=headers)

    async def ask():
        return await (await httpx.ASGITransport(gate).handle_async_request(request)).aread()

    return httpx.Response(200, content=asyncio.run(ask())).json()["code"]


@pytest.mark.parametrize(
    ("settings", "host"),
    [
        *((LOCAL, host) for host in ("localhost:8000", "127.0.0.1", "[::1]:80", "a.localhost")),
        (LOCAL, "LOCALHOST.:9000"),
        (LOCAL, socket.gethostname()),
        *((NETWORK, host) for host in ("192.168.1.5:8000", "ductwise:8000", "rig.local")),
        (KEYED, "cad.example"),
        (LISTED, "cad.example:8443"),
        (LISTED, "rig.lab.example"),
        (LISTED, "localhost"),
        ({"allowed_hosts": ("*",)}, "any.example"),
    ],
)
def test_programs_and_the_own_page_are_served_under_each_own_name(settings, host):
    assert outcome(settings, host) == outcome(settings, host, f"http://{host}") == "served"


@pytest.mark.parametrize("settings", [LOCAL, LISTED, NETWORK | LISTED, KEYED | LISTED, CORS])
@pytest.mark.parametrize(
    "host",
    ["other.example", "localhost.other.example", "127.0.0.1.other.example", "a@localhost", "[::1"],
)
def test_another_name_is_refused(settings, host):
    assert outcome(settings, host, method="GET") == HOST


def test_on_a_network_a_program_may_use_any_name_but_a_page_may_not():
    assert outcome(NETWORK, "other.example") == "served"
    assert outcome(NETWORK, "other.example", "http://other.example") == ORIGIN


@pytest.mark.parametrize("settings", [LOCAL, NETWORK, KEYED, LISTED, CORS])
@pytest.mark.parametrize("site", [None, "cross-site"])
@pytest.mark.parametrize(
    "origin", ["https://other.example", "null", "", "http://localhost:3000", "http://localhost"]
)
def test_another_origin_is_refused(settings, site, origin):
    assert outcome(settings, "localhost:8000", origin, site) == ORIGIN


@pytest.mark.parametrize(
    ("settings", "host", "origin", "site"),
    [
        (CORS, "localhost:8000", "https://cad.example", "cross-site"),
        ({"cors_origins": ("*",)}, "localhost:8000", "null", None),
        # Behind a proxy that replaces the host, or drops its port.
        (LOCAL, "127.0.0.1:8000", "https://cad.example", "same-origin"),
        (LISTED, "127.0.0.1:8000", "http://cad.example", None),
        (LISTED, "cad.example", "http://cad.example:8080", None),
    ],
)
def test_a_page_that_is_known_is_served(settings, host, origin, site):
    assert outcome(settings, host, origin, site) == "served"


def test_a_link_from_another_site_may_be_followed_but_its_form_may_not_be_sent():
    assert outcome(LOCAL, "localhost", site="cross-site", method="GET") == "served"
    assert outcome(LOCAL, "localhost", site="cross-site") == ORIGIN


@pytest.mark.parametrize(
    "settings",
    [{"root_path": path} for path in ("//a.example", "/a b", "/a/..", "/a?b")]
    + [{"allowed_hosts": (name,)} for name in ("a*", "", "a b")],
)
def test_a_setting_that_is_no_path_or_name_is_refused(settings):
    with pytest.raises(InputError, match="takes"):
        Settings(**settings)
