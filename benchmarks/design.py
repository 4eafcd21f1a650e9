"""Times a heat sink on a warm process, as the median of five, and a search over three sizes.

python -m benchmarks.design [--quick]
"""

import statistics
import sys
import time

import ductwise
from ductwise.service.example_requests import examples

SIZES = {"section.width": [20, 300], "section.height": [100, 400], "solid.fin": [2e-5, 3e-4]}


def main(is_quick: bool) -> None:
    sinks = {name: example["value"] for name, example in examples("heat_sink").items()}
    for name, request in sinks.items():
        seconds = []
        for _ in range(2 if is_quick else 6):
            started = time.perf_counter()
            ductwise.heat_sink(**request)
            seconds.append(time.perf_counter() - started)
        # The first run only warms the process up.
        print(f"{name:<30}{statistics.median(seconds[1:]):6.2f} s", flush=True)
    started = time.perf_counter()
    best = ductwise.optimize(
        "heat_sink",
        sinks["silicon_chip"] | {"power": 300},
        vary=SIZES,
        minimize="thermal_resistance.total",
        constraints={"pumping_power": {"max": 1}},
        max_evaluations=4 if is_quick else None,
    )
    print(f"{'three sizes optimised':<30}{time.perf_counter() - started:6.1f} s\n\n{best}")


if __name__ == "__main__":
    main("--quick" in sys.argv)
