"""A service to measure, and a client that is light enough not to be what is measured."""

import contextlib
import http.client
import json
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

COMMAND = [sys.executable, "-m", "ductwise"]


@contextlib.contextmanager
def service(*flags: str) -> Iterator[tuple[psutil.Process, int]]:
    """Run `ductwise serve`, and yield its process and its port on 127.0.0.1."""
    with tempfile.TemporaryDirectory() as folder, open(Path(folder, "log"), "wb") as log:
        command = [*COMMAND, "serve", "--host", "127.0.0.1", "--port", "0", "--data-dir", folder]
        process = subprocess.Popen([*command, *flags], stderr=log)
        try:
            while not (found := re.search(r"serving at \S+:(\d+)", Path(log.name).read_text())):
                if process.poll() is not None:
                    sys.exit(Path(log.name).read_text())
                time.sleep(0.05)
            yield psutil.Process(process.pid), int(found[1])
        finally:
            process.terminate()
            process.wait()


def workers(process: psutil.Process) -> list[psutil.Process]:
    """Return the worker processes of a service."""
    found = []
    for child in process.children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if "LokyProcess" in " ".join(child.cmdline()):
                found.append(child)
    return found


def megabytes(process: psutil.Process) -> tuple[float, float]:
    """Return the resident memory of a service's own process and of its largest worker, in MB."""
    sizes = [0]
    for worker in workers(process):
        with contextlib.suppress(psutil.Error):
            sizes.append(worker.memory_info().rss)
    return process.memory_info().rss / 2**20, max(sizes) / 2**20


def post(route: str, body: Any, headers: str = "Host: 127.0.0.1") -> bytes:
    """Return the bytes of a POST request with a JSON body, as they go on the wire."""
    content = json.dumps(body).encode()
    head = f"POST {route} HTTP/1.1\r\n{headers}\r\nContent-Type: application/json\r\n"
    return f"{head}Content-Length: {len(content)}\r\n\r\n".encode() + content


class Connection:
    """An HTTP connection that is kept alive between requests."""

    def __init__(self, port: int) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=120)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._incoming = self._socket.makefile("rb")

    def send(self, request: bytes) -> tuple[int, bytes]:
        """Send a request, and return the status and the body of its answer."""
        self._socket.sendall(request)
        status_line = self._incoming.readline()
        if not status_line:
            raise ConnectionResetError
        status = int(status_line.split()[1])
        length = 0
        while line := self._incoming.readline().strip():
            if line.lower().startswith(b"content-length:"):
                length = int(line.partition(b":")[2])
        body = self._incoming.read(length)
        if len(body) < length:
            raise ConnectionResetError
        return status, body

    def close(self) -> None:
        self._incoming.close()
        self._socket.close()


def call(port: int, route: str, body: Any = None) -> tuple[int, bytes]:
    """Return the status and body of a GET, or of a POST if there is a body. It may be streamed."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as client:
        client.request("GET" if body is None else "POST", route, body and json.dumps(body))
        response = client.getresponse()
        return response.status, response.read()
