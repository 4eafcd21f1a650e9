"""Real Ductwise processes on loopback, for tests and benchmarks."""

import contextlib
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil
import pytest

COMMAND = [sys.executable, "-m", "ductwise"]
# Under a limit on file size, Python can leave a cut-off .pyc file that breaks later imports.
NO_BYTECODE = {"PYTHONDONTWRITEBYTECODE": "1"}


def environment(**variables):
    """Return this process's environment without the user's own DUCTWISE_* settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("DUCTWISE_")}
    return {**kept, **variables}


def wait_for(condition, seconds=60):
    """Call `condition()` until its value is true, and return that value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.02)
    return value


def workers_of(pid):
    found = []
    for child in psutil.Process(pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if "LokyProcess" in " ".join(child.cmdline()):
                found.append(child)
    return sorted(found, key=lambda child: child.create_time())


def limit_file_size(pid, size):
    """Limit the files of a process and its workers to `size` bytes. None lifts the limit."""
    if not hasattr(psutil, "RLIMIT_FSIZE"):
        pytest.skip("only Linux and FreeBSD can set another process's limits")
    for process in [psutil.Process(pid), *workers_of(pid)]:
        with contextlib.suppress(psutil.Error):
            hard = process.rlimit(psutil.RLIMIT_FSIZE)[1]
            process.rlimit(psutil.RLIMIT_FSIZE, (hard if size is None else size, hard))


@dataclass
class Service:
    process: subprocess.Popen
    url: str
    log: Path
    client: httpx.Client

    def workers(self):
        """Return the worker processes, oldest first."""
        return workers_of(self.process.pid)


@contextlib.contextmanager
def running_service(folder, *flags, **variables):
    """Run `ductwise serve` on a free port, with its data and its log in `folder`."""
    log = Path(folder) / f"service{len(list(Path(folder).glob('service*.log'))) or ''}.log"
    command = [*COMMAND, "serve", "--port", "0", "--data-dir", str(Path(folder) / "data"), *flags]
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, env=environment(**variables)
        )

    def address():
        assert process.poll() is None, log.read_text()
        return re.search(r"serving at (\S+) ", log.read_text())

    try:
        url = wait_for(address, 180)[1]
        with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
            yield Service(process, url, log, client)
    finally:
        process.terminate()
        try:
            process.wait(20)
        finally:
            process.kill()
