"""The process that runs the application under Uvicorn."""

import contextlib
import logging
import signal
import socket
import tempfile

import uvicorn

from ductwise.base.errors import InputError
from ductwise.base.limits import using_limits
from ductwise.service.http.app import create_app
from ductwise.service.settings import Settings
from ductwise.studies.execution.choice import open_executor

GRACE_SECONDS = 5
log = logging.getLogger("ductwise")


def run_server(settings: Settings) -> None:
    """Serve until Ctrl-C or SIGTERM."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    log.setLevel(logging.INFO)
    if not (settings.api_key or settings.allowed_hosts or settings.on_loopback):
        log.warning(
            "With neither a key nor --allowed-hosts, every host name is answered, so a page of "
            "another site may be able to read the jobs."
        )
    if settings.scheduler:
        _log_cluster_size(settings)
    # Python finds the temporary folder by writing a file, so it must look before the disk is full.
    with contextlib.suppress(OSError):
        tempfile.gettempdir()
    config = uvicorn.Config(
        create_app(settings),
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        lifespan="on",
        timeout_keep_alive=60,
        timeout_graceful_shutdown=GRACE_SECONDS,
    )
    # Uvicorn raises the signal again when it has stopped; as an exception, it lets Python clean up.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        _bind(settings.host, settings.port) as listener,
        using_limits(settings.budget.limits),
        contextlib.suppress(KeyboardInterrupt),
    ):
        _Server(config).run([listener])


def _log_cluster_size(settings: Settings) -> None:
    """Connect to the Dask scheduler once, so that a wrong address is refused at the start."""
    with contextlib.closing(open_executor(None, settings.scheduler, settings.budget)) as cluster:
        # Counting the threads also logs a warning if there are none.
        threads = cluster.workers
        log.info("Dask threads for batches and jobs: %d", 0 if cluster.unavailability else threads)


class _Server(uvicorn.Server):
    """Uvicorn's server, which logs its address as soon as it takes requests."""

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self.started and sockets:
            host, port = sockets[0].getsockname()[:2]
            url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
            log.info("Ductwise is serving at %s (Swagger UI: %s/docs)", url, url)


def _bind(host: str, port: int) -> socket.socket:
    """Return a listening socket, or refuse the settings with the system's reason."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        # Python appends the address in brackets, and the message below names it already.
        reason = str(error.strerror).partition(" (")[0]
        detail = f"Cannot listen on {host}:{port}: {reason}. Choose another --host or --port."
        raise InputError("invalid_setting", detail) from None
    # Connections inherit this; without it an answer's body would wait for its headers' ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
