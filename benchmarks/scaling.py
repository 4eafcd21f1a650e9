"""Time and memory against vertices, fins and rods: python -m benchmarks.scaling [KIND...]"""

import cmath
import math
import random
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import ductwise
from benchmarks.outlines import comb

# Each kind of outline gives the radius at a vertex from its angle and the spacing of the vertices.
KINDS: dict[str, Callable[[float, float], float]] = {
    "faceted": lambda angle, spacing: 1.0,
    "lobed": lambda angle, spacing: 1 + 0.2 * math.sin(7 * angle),
    "rough": lambda angle, spacing: 1 + spacing * random.uniform(-0.5, 0.5),
}
# Each outline is solved with these numbers of vertices, to these tolerances.
RUNS = [(200, 1e-4), (2000, 1e-4), (20_000, 1e-4), (2000, 1e-6)]
# Each of these kinds of section is solved with these numbers of fins or rods.
PARTS = {"fins": (49, 199, 499), "unlike-fins": (49, 199, 499), "unlike-rods": (36, 144, 400)}


def section_of(kind: str, count: int) -> dict[str, Any]:
    """Return the section of this kind with `count` vertices, fins or rods."""
    if kind in ("fins", "unlike-fins"):
        return {"type": "polygon", "points": comb(count, 0.1 if kind == "unlike-fins" else 0.0)}
    if kind == "unlike-rods":
        return rod_array(math.isqrt(count))
    return {"type": "polygon", "points": outline(kind, count)}


def rod_array(rows: int) -> dict[str, Any]:
    """Return a box of rods at a square pitch of 1, each with its own radius from 0.35 to 0.4."""
    draw = random.Random(0)
    rods = [(x, y, draw.uniform(0.35, 0.4)) for x in range(rows) for y in range(rows)]
    low, high = -0.55, rows - 0.45
    return {
        "type": "polygon",
        "points": [[low, low], [high, low], [high, high], [low, high]],
        "holes": [[[x + radius, y, 1], [x - radius, y, 1]] for x, y, radius in rods],
    }


def outline(kind: str, count: int) -> list[list[float]]:
    random.seed(0)
    step = 2 * math.pi / count
    ring = [cmath.rect(KINDS[kind](k * step, step), k * step) for k in range(count)]
    return [[z.real, z.imag] for z in ring]


def measure(kind: str, count: int, tolerance: float) -> str:
    """Solve one section after a warm-up, and return a line with its time and its peak memory."""
    ductwise.solve({"type": "circle", "diameter": 1})
    solver = ductwise.solve(section_of(kind, count), tolerance=tolerance).solver
    # macOS counts bytes, and Linux kilobytes.
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte
    return (
        f"{kind:12}{count:7} at {tolerance:.0e}: {solver.seconds:6.2f} s {peak:6.0f} MB, "
        f"{solver.unknowns} unknowns of order {solver.order}, converged {solver.converged}"
    )


def main(*kinds: str) -> None:
    # Each run gets a fresh process, so that the peak memory is its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for kind in kinds or [*KINDS, *PARTS]:
            runs = [(count, 1e-6) for count in PARTS[kind]] if kind in PARTS else RUNS
            for count, tolerance in runs:
                print(pool.submit(measure, kind, count, tolerance).result(), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
