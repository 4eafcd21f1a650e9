"""Time and memory against the number of vertices: python -m benchmarks.scaling [KIND...]"""

import cmath
import math
import random
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import ductwise
from benchmarks.outlines import comb

# The radius at each vertex, given its angle and the spacing of the vertices.
KINDS: dict[str, Callable[[float, float], float]] = {
    "faceted": lambda angle, spacing: 1.0,
    "lobed": lambda angle, spacing: 1 + 0.2 * math.sin(7 * angle),
    "rough": lambda angle, spacing: 1 + spacing * random.uniform(-0.5, 0.5),
}
RUNS = [(200, 1e-4), (2000, 1e-4), (20_000, 1e-4), (2000, 1e-6)]
FINNED_RUNS = [(200, 1e-6), (400, 1e-6), (800, 1e-6), (2000, 1e-4), (2000, 1e-6)]


def outline(kind: str, count: int) -> list[list[float]]:
    if kind == "finned":
        return comb(count // 4 - 1)
    random.seed(0)
    step = 2 * math.pi / count
    ring = [cmath.rect(KINDS[kind](k * step, step), k * step) for k in range(count)]
    return [[z.real, z.imag] for z in ring]


def run(kind: str, count: int, tolerance: float) -> str:
    ductwise.solve({"type": "circle", "diameter": 1})
    section = {"type": "polygon", "points": outline(kind, count)}
    solver = ductwise.solve(section, tolerance=tolerance).solver
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    return (
        f"{kind:8}{count:7} vertices at {tolerance:.0e}: {solver.seconds:6.2f} s {peak:6.0f} MB, "
        f"{solver.unknowns} unknowns of order {solver.order}, converged {solver.converged}"
    )


def main(*kinds: str) -> None:
    # A fresh process for each run, so that the peak memory is its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for kind in kinds or [*KINDS, "finned"]:
            for count, tolerance in FINNED_RUNS if kind == "finned" else RUNS:
                print(pool.submit(run, kind, count, tolerance).result(), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
