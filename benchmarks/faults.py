"""The faults that the load benchmark injects, and its account of the jobs' rows."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from benchmarks.loopback import call, post, service, workers

# No file of a job with rows is this small, but SQLite's index is.
FULL_DISK_BYTES = 40_000
# This takes a worker far longer than its client waits.
SLOW = {"section": {"type": "regular_polygon", "sides": 3000, "side": 1}, "tolerance": 1e-9}


class LoadTest:
    """A service under load, its jobs, and the rows seen so far. `stack` ends every process."""

    def __init__(
        self, stack: contextlib.ExitStack, folder: str, seconds: float, dask: bool
    ) -> None:
        # Under a limit on file size, Python can leave a cut-off .pyc file that breaks imports.
        os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
        self._stack = stack
        self._folder = folder
        self._deadline = time.monotonic() + seconds
        self._flags = ["--workers", "2", "--data-dir", folder]
        self._scheduler_file = Path(folder, "scheduler.json")
        if dask:
            self.start_dask("scheduler", "--port", "0")
            self.wait_for(
                "Dask",
                lambda: self._scheduler_file.exists() and self._scheduler_file.stat().st_size,
            )
            self._flags += ["--scheduler", json.loads(self._scheduler_file.read_text())["address"]]
        self.process, self.port = self.start_service()
        self.dask_worker: psutil.Process | None = None
        self._totals: dict[str, int] = {}
        self._seen: dict[tuple[str, int], bytes] = {}
        self.lost: set[tuple[str, int]] = set()
        self.repeated: set[tuple[str, int]] = set()

    def start_service(self) -> tuple[psutil.Process, int]:
        return self._stack.enter_context(service(*self._flags))

    def start_dask(self, *arguments: str) -> psutil.Process:
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local]
        command += ["--scheduler-file", str(self._scheduler_file)]
        process = subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return psutil.Process(process.pid)

    def wait_for(self, what: str, condition: Callable[[], Any]) -> None:
        while not condition():
            if time.monotonic() > self._deadline:
                sys.exit(f"Out of time while waiting for {what}.")
            time.sleep(0.1)

    def submit(self, sections: list[dict[str, Any]]) -> None:
        items = [{"section": section} for section in sections]
        _, answer = call(self.port, "/v1/jobs", {"items": items})
        self._totals[json.loads(answer)["id"]] = len(items)

    def statuses(self) -> list[dict[str, Any]]:
        jobs = json.loads(call(self.port, "/v1/jobs")[1])["jobs"]
        return [job for job in jobs if job["id"] in self._totals]

    def wait_for_obstacle(self, code: str) -> None:
        """Wait until the oldest unfinished job is held up by an obstacle with this code."""

        def held_up() -> bool:
            unfinished = [job for job in self.statuses() if job["state"] != "finished"]
            if not unfinished:
                sys.exit("The jobs were finished before all faults had struck. Raise --rows.")
            return (unfinished[-1]["waiting"] or {}).get("code") == code

        self.wait_for(code, held_up)

    def wait_for_a_row(self) -> None:
        def done() -> int:
            return sum(job["done"] for job in self.statuses())

        target = min(done() + 1, sum(self._totals.values()))
        self.wait_for("a row", lambda: done() >= target)

    def audit(self, finished: bool = False) -> int:
        """Fetch every row, and return their number.

        A row is lost if it was seen and is gone, holds an error, or is missing at the end. It is
        repeated if it comes twice, or has changed: each holds the duration of its own solve.
        """
        count: Counter[tuple[str, int]] = Counter()
        for job in self._totals:
            for line in call(self.port, f"/v1/jobs/{job}/results")[1].splitlines():
                row = json.loads(line)
                key = (job, row["id"])
                count[key] += 1
                if self._seen.setdefault(key, line) != line or count[key] > 1:
                    self.repeated.add(key)
                if "error" in row:
                    self.lost.add(key)
        everything = {(job, k) for job, total in self._totals.items() for k in range(total)}
        self.lost |= (everything if finished else self._seen.keys()) - count.keys()
        return count.total()


def _expect(answer: tuple[int, bytes], status: int, code: str) -> None:
    if (answer[0], json.loads(answer[1]).get("code")) != (status, code):
        sys.exit(f"Expected {status} {code}, but got {answer}.")


def _limit_files(run: LoadTest, size: int | None) -> None:
    for process in [run.process, *workers(run.process)]:
        with contextlib.suppress(psutil.Error):
            hard = process.rlimit(psutil.RLIMIT_FSIZE)[1]
            process.rlimit(psutil.RLIMIT_FSIZE, (hard if size is None else size, hard))


def fill_disk(run: LoadTest) -> None:
    """Fill the disk, and free it."""
    _limit_files(run, FULL_DISK_BYTES)
    run.wait_for_obstacle("disk_full")
    _expect(call(run.port, "/v1/jobs", {"items": [SLOW] * 1000}), 507, "disk_full")
    run.audit()
    _limit_files(run, None)
    run.wait_for_a_row()


def give_up(run: LoadTest) -> None:
    """Let 16 clients give up on slow solves."""
    with contextlib.ExitStack() as stack:
        for _ in range(16):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", run.port)))
            client.sendall(post("/v1/solve", SLOW))
        time.sleep(1)


def kill_workers(run: LoadTest) -> None:
    """Kill every worker."""
    for worker in workers(run.process):
        with contextlib.suppress(psutil.Error):
            worker.kill()
    run.wait_for_a_row()


def replace_service(run: LoadTest) -> None:
    """Start a second service on the folder, and kill the first."""
    second, port = run.start_service()
    _expect(call(port, "/v1/jobs"), 503, "data_dir_in_use")
    run.audit()
    run.process.kill()
    run.process = second
    run.port = port
    run.wait_for("the second service", lambda: call(port, "/v1/jobs")[0] == 200)


def renew_cluster(run: LoadTest) -> None:
    """Leave the Dask cluster without workers, and give it one."""
    if run.dask_worker:
        run.dask_worker.kill()
    run.wait_for_obstacle("no_workers")
    _expect(call(run.port, "/v1/batch", {"items": [SLOW]}), 503, "no_workers")
    run.dask_worker = run.start_dask("worker", "--nthreads", "2", "--no-nanny")
    run.wait_for_a_row()


def warm_up(run: LoadTest) -> None:
    """Let the jobs get under way."""
    run.wait_for_a_row()


def plan(dask: bool) -> list[Callable[[LoadTest], None]]:
    """Return the faults in the order in which they strike. The report prints their docstrings."""
    if dask:
        return [renew_cluster, fill_disk, renew_cluster, give_up, kill_workers, replace_service]
    return [warm_up, fill_disk, give_up, kill_workers, replace_service]
