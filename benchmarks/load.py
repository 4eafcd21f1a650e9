"""Mixed requests and jobs under injected faults, on Linux: python -m benchmarks.load.

It ends with the number of rows that were lost or repeated, and fails unless both are zero.
"""

import argparse
import contextlib
import json
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks import faults
from benchmarks.loopback import Connection, megabytes, post
from benchmarks.mixed_sections import mixed_sections

JOBS = 3
CLIENTS = 32
BOW_TIE = {"type": "polygon", "points": [[0, 0], [2, 2], [2, 0], [0, 2]]}
OTHER_SITES = ("Host: other.example", "Host: 127.0.0.1\r\nOrigin: http://other.example")


def mixed_requests(count: int) -> list[tuple[bytes, int]]:
    """Return a mix of good and bad requests, each with the status that it should get."""
    requests = []
    for index, section in enumerate(mixed_sections(count)):
        plain = {"section": section}
        route, body, status = {
            0: ("/v1/estimate", plain, 200),
            1: ("/v1/solve", {"section": BOW_TIE}, 422),
            2: ("/v1/solve", {**plain, "misspelt": 1}, 422),
            3: ("/v1/batch", {"items": [plain] * 3}, 200),
            4: ("/v1/solve", {**plain, "tolerance": 1e-3}, 200),
        }.get(index % 10, ("/v1/solve", plain, 200))
        if index % 50 == 49:
            requests.append((post(route, body, OTHER_SITES[index // 50 % 2]), 403))
        else:
            requests.append((post(route, body), status))
    return requests


class Clients:
    """Concurrent clients, which send each request to the living service until it is answered."""

    def __init__(self, run: faults.LoadTest, requests: list[tuple[bytes, int]]) -> None:
        self._run = run
        self._requests = requests
        self.seconds: list[float] = []
        self.unexpected: list[str] = []
        self.stop = threading.Event()
        # The clients pause at this many answers, so that each fault meets its share of requests.
        self.allowed = 0

    def send(self, share: int) -> None:
        """Act as one client, which sends every `CLIENTS`-th request from the index `share` on."""
        waiting = self._requests[share::CLIENTS]
        while waiting and not self.stop.is_set():
            try:
                with contextlib.closing(Connection(self._run.port)) as connection:
                    while waiting and not self.stop.is_set():
                        if len(self.seconds) >= self.allowed:
                            time.sleep(0.05)
                            continue
                        self._send(connection, *waiting[0])
                        del waiting[0]
            except ConnectionError:
                time.sleep(0.1)

    def _send(self, connection: Connection, request: bytes, expected: int) -> None:
        sent = time.perf_counter()
        status, body = connection.send(request)
        self.seconds.append(time.perf_counter() - sent)
        if status != expected or b'"error":{' in body:
            self.unexpected.append(json.loads(body).get("code", "failed row"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=5000)
    parser.add_argument("--rows", type=int, default=1000, help=f"Of each of the {JOBS} jobs.")
    parser.add_argument("--seconds", type=float, default=600, help="Give up after this long.")
    parser.add_argument("--dask", action="store_true", help="Run jobs on a local Dask cluster.")
    options = parser.parse_args()
    requests = mixed_requests(options.requests)
    if options.dask:
        # Without workers a batch is rightly refused, which the clients would count as a fault.
        requests = [request for request in requests if b"/v1/batch" not in request[0]]

    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        run = faults.LoadTest(stack, folder, options.seconds, options.dask)
        for seed in range(JOBS):
            run.submit(list(mixed_sections(options.rows, seed + 1)))
        clients = Clients(run, requests)
        threads = stack.enter_context(ThreadPoolExecutor(CLIENTS))
        stack.callback(clients.stop.set)
        sending = [threads.submit(clients.send, share) for share in range(CLIENTS)]
        print("answered   rows  main MB  worker MB  then")
        plan = faults.plan(options.dask)
        for step, fault in enumerate(plan):
            due = step * len(requests) // len(plan)
            run.wait_for(f"{due} answers", lambda due=due: len(clients.seconds) >= due)
            figures = len(clients.seconds), run.audit(), *megabytes(run.process)
            print("{:8} {:6} {:8.0f} {:10.0f} ".format(*figures), fault.__doc__, flush=True)
            clients.allowed = (step + 1) * len(requests) // len(plan)
            fault(run)
        run.wait_for("the clients", lambda: all(client.done() for client in sending))
        for client in sending:
            client.result()
        run.wait_for("the jobs", lambda: all(job["state"] == "finished" for job in run.statuses()))
        rows = run.audit(finished=True)

    seconds = clients.seconds
    unexpected = Counter(clients.unexpected)
    median = statistics.median(seconds)
    percentile_99 = statistics.quantiles(seconds, n=100)[-1]
    print(f"Time to an answer: median {median:.3f} s, 99% in {percentile_99:.3f} s")
    print(f"Of {len(seconds)} requests, not answered as expected: {dict(unexpected) or 'none'}")
    print(f"Of {rows} rows, {len(run.lost)} lost and {len(run.repeated)} repeated")
    # Each of the two workers that are killed may take its own request with it.
    if run.lost or run.repeated or unexpected - Counter(worker_crashed=2):
        sys.exit(1)


if __name__ == "__main__":
    main()
