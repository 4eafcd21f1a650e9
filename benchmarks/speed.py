"""Time per solve, and error against time beside other solvers: make bench

NGSolve takes part if it is installed. The picture goes to benchmarks/output/.
"""

import importlib.util
import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import ductwise
from benchmarks import peers
from ductwise.pictures.style import BLUE, GREEN, RED, label, new_figure

ROOT = Path(__file__).parent.parent
NUMBERS = ("fRe", "Nu_H1", "Nu_H2", "Nu_T")
COMPARED = ("rectangle-1", "koh-trapezoid", "ell", "star")
FIRST_SOLVE = """
import resource, time
started = time.perf_counter()
import ductwise
ductwise.solve({"type": "rectangle", "width": 2, "height": 1})
print(f"{time.perf_counter() - started:.2f} s, {resource.getrusage(0).ru_maxrss / 1e3:.0f} MB")
"""


def cases(group: str) -> list[dict[str, Any]]:
    lines = (ROOT / "tests" / "reference" / f"{group}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def timed(call: Callable[[], Any], rounds: int = 5) -> tuple[float, Any]:
    """The median in ms, and the answer."""
    times = []
    for _ in range(rounds):
        started = time.perf_counter()
        answer = call()
        times.append(1e3 * (time.perf_counter() - started))
    return median(times), answer


def print_own_times() -> None:
    first = subprocess.run([sys.executable, "-c", FIRST_SOLVE], capture_output=True, text=True)
    print("import and first solve:", first.stdout.strip())
    for group in ("shapes", "hard"):
        solves = [partial(ductwise.solve, **case["request"]) for case in cases(group)]
        pairs = [(timed(solve)[0], timed(partial(solve, tolerance=1e-3))[0]) for solve in solves]
        times, gain = [pair[0] for pair in pairs], geometric_mean(a / b for a, b in pairs)
        print(
            f"{group}: median {median(times):.1f} ms, at most {max(times):.0f} ms; "
            f"1e-3 is {gain:.2f} times as fast"
        )
    ell = next(case["request"] for case in cases("shapes") if case["name"] == "ell")
    print(f"estimate of an L: {timed(partial(ductwise.estimate, **ell), 500)[0]:.2f} ms")
    for width in (1, 2, 4, 10):
        section = {"type": "rectangle", "width": width, "height": 1}
        entrance = partial(ductwise.entrance, section, x_star=np.logspace(-6, 0, 100))
        print(f"entrance from x* = 1e-6, {width}:1 rectangle: {timed(entrance, 3)[0]:.0f} ms")
    for count in (20, 100):
        modes = partial(ductwise.modes, {"type": "rectangle", "width": 1, "height": 1}, count=count)
        print(f"{count} modes of a square: {timed(modes, 1)[0]:.0f} ms")


def contenders(section: dict[str, Any]) -> dict[str, list[Callable[[], list[float]]]]:
    """Each solver's runs, over a range of its settings."""

    def ours(tolerance: float) -> list[float]:
        exact = ductwise.solve(section, tolerance=tolerance).exact
        return [getattr(exact, name).Dh for name in NUMBERS]

    walls = ductwise.solve(section, fields=True).fields.walls
    points = np.array([wall.outline[0] for wall in walls])
    runs: dict[str, list[Any]] = {
        "Ductwise": [partial(ours, 10.0**-digits) for digits in range(2, 9)],
        "quadratic elements": [partial(peers.quadratic_elements, points, k) for k in range(2, 7)],
    }
    if importlib.util.find_spec("ngsolve"):
        settings = product((3, 4, 5, 6, 7, 8, 10), (0, 1, 2, 3, 5, 7), (2, 0.3))
        runs["NGSolve"] = [partial(peers.hp_elements, points, *setting) for setting in settings]
    return runs


def compare() -> None:
    figure, colours = (
        new_figure(9, 6.5),
        {"Ductwise": RED, "NGSolve": BLUE, "quadratic elements": GREEN},
    )
    chosen = [case for case in cases("shapes") if case["name"] in COMPARED]
    for axes, case in zip(
        figure.subplots(2, 2, sharex=True, sharey=True).flat, chosen, strict=True
    ):
        right = np.array([case["expect"][f"exact.{name}.Dh"] for name in NUMBERS])
        for solver, runs in contenders(case["request"]["section"]).items():
            results = sorted(
                (ms, abs(found / right - 1).max())
                for ms, found in map(partial(timed, rounds=3), runs)
            )
            # Only the settings that no cheaper one beats: the best case, known in hindsight.
            best = [
                (ms, error)
                for k, (ms, error) in enumerate(results)
                if all(error < e for _, e in results[:k])
            ]
            axes.loglog(
                *np.transpose(best), "o-", markersize=4, color=colours[solver], label=solver
            )
            reached = next((f"{ms:.1f} ms" for ms, error in best if error <= 1e-6), "never")
            print(f"{case['name']}, {solver}: 1e-6 after {reached}", flush=True)
        label(axes, "time (ms)", "largest true error", case["name"])
        axes.set_ylim(1e-9, 1e-1)
        axes.label_outer()
    figure.axes[0].legend(frameon=False)
    (output := ROOT / "benchmarks" / "output").mkdir(exist_ok=True)
    figure.savefig(output / "error-against-time.png", dpi=100)


if __name__ == "__main__":
    with threadpool_limits(1):
        print_own_times()
        compare()
