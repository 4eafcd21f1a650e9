"""32 clients, 5,000 mixed requests and a worker killed midway: python -m benchmarks.load."""

import argparse
import json
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks.loopback import Connection, megabytes, post, service, workers
from benchmarks.mixed_sections import mixed_sections

CLIENTS = 32
BOW_TIE = {"type": "polygon", "points": [[0, 0], [2, 2], [2, 0], [0, 2]]}


def mixed_requests(count: int) -> list[tuple[bytes, int]]:
    """Each with the status that it should get."""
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
        requests.append((post(route, body), status))
    return requests


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=5000)
    requests = mixed_requests(parser.parse_args().requests)
    seconds: list[float] = []
    lost: Counter[str] = Counter()

    def client(index: int) -> None:
        connection = Connection(port)
        for request, expected in requests[index::CLIENTS]:
            sent = time.perf_counter()
            status, body = connection.send(request)
            seconds.append(time.perf_counter() - sent)
            if status != expected or b'"error":{' in body:
                lost[json.loads(body).get("code", "row")] += 1

    with service("--workers", "2") as (process, port), ThreadPoolExecutor(CLIENTS) as threads:
        started = time.perf_counter()
        clients = [threads.submit(client, index) for index in range(CLIENTS)]
        print("answered  main MB  largest worker MB")
        for tenth in range(1, 11):
            while len(seconds) < tenth * len(requests) // 10 and not all(c.done() for c in clients):
                time.sleep(0.05)
            print("{:8}  {:7.0f}  {:7.0f}".format(len(seconds), *megabytes(process)))
            if tenth == 5:
                workers(process)[0].kill()
                print("killed a worker")
        for finished in clients:
            finished.result()
        elapsed = time.perf_counter() - started
    median, slow = statistics.median(seconds), statistics.quantiles(seconds, n=100)[98]
    print(f"{len(seconds) / elapsed:.0f} requests/s; median {median:.3f} s, 99% in {slow:.3f} s")
    print(f"Not answered as expected: {dict(lost) or 'none'}")
    sys.exit(dict(lost) not in ({}, {"worker_crashed": 1}))


if __name__ == "__main__":
    main()
