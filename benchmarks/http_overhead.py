"""What HTTP adds to a solve, and what a second worker gains: python -m benchmarks.http_overhead."""

import argparse
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import ductwise
from benchmarks.loopback import Connection, post, service
from benchmarks.mixed_sections import mixed_sections

CLIENTS = 8


def latency(port: int, sections: list[dict]) -> None:
    """Print the time of a solve in Python and over HTTP.

    Each section is solved both ways in turn, so that a drift of the machine affects both alike.
    """
    connection = Connection(port)
    direct, over_http = [], []
    for section in sections:
        request = post("/v1/solve", {"section": section})
        started = time.perf_counter()
        ductwise.solve(section)
        between = time.perf_counter()
        status, body = connection.send(request)
        over_http.append(time.perf_counter() - between)
        direct.append(between - started)
        assert status == 200, body
    added = statistics.median(b - a for a, b in zip(direct, over_http, strict=True))
    print(f"Python call  {1e3 * statistics.median(direct):6.2f} ms (medians)")
    print(f"Over HTTP    {1e3 * statistics.median(over_http):6.2f} ms")
    print(f"Added        {1e3 * added:6.2f} ms")


def throughput(port: int, sections: list[dict]) -> float:
    """Return the solves per second that `CLIENTS` concurrent clients get."""
    requests = [post("/v1/solve", {"section": section}) for section in sections]

    def client(index: int) -> None:
        connection = Connection(port)
        for request in requests[index::CLIENTS]:
            assert connection.send(request)[0] == 200

    started = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        list(clients.map(client, range(CLIENTS)))
    return len(requests) / (time.perf_counter() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=12)
    rounds = parser.parse_args().rounds
    sections = list(mixed_sections(510))
    with service("--workers", "1") as (_, one), service("--workers", "2") as (process, two):
        for port in (one, two):
            throughput(port, sections[:100])
        latency(one, sections)
        before = sum(process.cpu_times()[:2])
        rates = [(throughput(one, sections), throughput(two, sections)) for _ in range(rounds)]
        server_seconds = (sum(process.cpu_times()[:2]) - before) / (rounds * len(sections))
    for workers, rates_in_rounds in enumerate(zip(*rates, strict=True), 1):
        print(f"{workers} worker(s)  {statistics.median(rates_in_rounds):6.0f} solves/s")
    print(f"Two over one {statistics.median(b / a for a, b in rates):6.2f} (rounds in turn)")
    print(f"The main process spends {1e3 * server_seconds:.2f} ms on each request")


if __name__ == "__main__":
    main()
