"""Whole plates: their distance from other programs' answers, and their time and memory.

    python -m benchmarks.plates [--times]

With `--times` only the times are measured. Those requests suit release 1.1.0 as well.
"""

import resource
import statistics
import sys
import time
from typing import Any

import ductwise

WATER = {"density": 994, "viscosity": 7.2e-4, "conductivity": 0.622, "specific_heat": 4179}
TIMED_RUNS = 7


def skived_plate(count: int, fluid: Any) -> dict[str, Any]:
    """Return copper fins at a pitch of 0.4 mm, under a chip of 7 W for each channel."""
    width = 4e-4 * count
    return {
        "section": {"type": "rectangle", "width": 0.2, "height": 2.5, "unit": "mm"},
        "solid": {"fin": 2e-4, "base": 1.5e-3, "conductivity": 390},
        "fluid": fluid,
        "inlet_temperature": 303,
        "footprint": {"width": width, "length": 0.04},
        "source": {"width": 0.75 * width, "length": 0.026},
        "power": 7 * count,
        "mass_flow": 4e-4 * count,
    }


def print_times() -> None:
    print(f"{'Coolant':12}{'channels':>9}{'median':>10}{'peak memory':>14}")
    for name, fluid in (("constants", WATER), ("water", "water")):
        for count in (100, 1000):
            seconds = []
            for _ in range(1 + TIMED_RUNS):
                started = time.perf_counter()
                ductwise.heat_sink(**skived_plate(count, fluid))
                seconds.append(time.perf_counter() - started)
            # The first run only warms the process up.
            median = statistics.median(seconds[1:])
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{name:12}{count:9}{1e3 * median:7.0f} ms{megabytes:11.0f} MB", flush=True)


def print_deviations() -> None:
    from tests.design.sinks import deviations, reference_cases

    print(f"\n{'Case':22}{'error':>7}{'reference':>11}   deviations")
    for case in reference_cases("resolved_plate") + reference_cases("openfoam"):
        result = getattr(ductwise, case["analysis"])(**case["request"])
        found = ", ".join(f"{path} {off:+.2%}" for path, off in deviations(case, result).items())
        print(f"{case['name']:22}{result.error:7.2%}{case['uncertainty']:11.2%}   {found}")


if __name__ == "__main__":
    print_times()
    if "--times" not in sys.argv:
        print_deviations()
