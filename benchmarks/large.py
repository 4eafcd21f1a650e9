"""Time and memory of the analyses against fins and rods: python -m benchmarks.large"""

import argparse
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import ductwise
from benchmarks.scaling import section_of

COUNTS = {"unlike-fins": (10, 100), "unlike-rods": (9, 100)}
ANALYSES: dict[str, Callable[..., Any]] = {
    "entrance": ductwise.entrance,
    "modes": ductwise.modes,
    "developing": partial(ductwise.entrance, x_star=[0.01, 0.1], developing={"prandtl": 5}),
}


def run(analysis: str, kind: str, count: int) -> str:
    solve = ANALYSES[analysis]
    solve({"type": "circle", "diameter": 1})
    solver = solve(section_of(kind, count)).solver
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte
    return (
        f"{analysis:11}{kind:12}{count:4}: {solver.seconds:6.2f} s {peak:6.0f} MB, "
        f"{solver.unknowns} unknowns of order {solver.order}, converged {solver.converged}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", type=int, nargs="*", help="numbers of fins and rods")
    chosen = parser.parse_args().counts
    # A fresh process for each run, so that the peak memory is its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for analysis in ANALYSES:
            for kind, counts in COUNTS.items():
                for count in chosen or counts:
                    print(pool.submit(run, analysis, kind, count).result(), flush=True)


if __name__ == "__main__":
    main()
