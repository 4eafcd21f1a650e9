"""How often, and by how much, `error` is too small: python -m benchmarks.honesty [COUNT [FIRST]]

Each random outline is solved at two loose tolerances and compared with its own solution at 1e-9.
Every fourth one also has slip, dissipation or axial conduction.
"""

import random
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import ductwise
from benchmarks.outlines import random_request

NUMBERS = ("fRe", "Nu_H1", "Nu_H2", "Nu_T")
PHYSICS: list[dict[str, Any]] = [
    {"slip": {"slip_length": 0.05, "jump_length": 0.08}},
    {"slip": {"slip_length": 0.002}},
    {"brinkman": 0.1},
    {"peclet": 3},
    {"slip": {"knudsen": 0.01}, "brinkman": -0.01, "peclet": 20},
]


def trial(seed: int) -> tuple[list[float], list[float], list[str]]:
    """True over claimed errors, true errors over the tolerance, and anything that went wrong."""
    generator = random.Random(seed)
    request = random_request(seed) | (generator.choice(PHYSICS) if seed % 4 == 0 else {})
    ratios, misses, faults = [], [], []
    try:
        tight = ductwise.solve(**request, tolerance=1e-9)
        if not tight.solver.converged:
            reached = max(getattr(tight.exact, name).error for name in NUMBERS)
            faults.append(f"outline {seed} reached only {reached:.1e} of 1e-9")
        for tolerance in (
            generator.choice([1e-2, 1e-3, 1e-4]),
            generator.choice([1e-5, 1e-6, 1e-7]),
        ):
            loose = ductwise.solve(**request, tolerance=tolerance)
            if not loose.solver.converged:
                faults.append(f"outline {seed} did not converge to {tolerance:g}")
            for name in NUMBERS:
                found, right = getattr(loose.exact, name), getattr(tight.exact, name)
                error = max(abs(found.Dh / right.Dh - 1) - right.error, 0)
                ratios.append(error / found.error)
                misses.append(error / tolerance)
                if ratios[-1] > 2:
                    faults.append(
                        f"outline {seed} at {tolerance:g}: {name} is off by {error:.1e} "
                        f"but claims {found.error:.1e} (order {loose.solver.order})"
                    )
    except Exception as failure:
        faults.append(f"outline {seed} failed: {failure!r}")
    return ratios, misses, faults


def main(count: int = 1000, first: int = 0) -> None:
    ratios: list[float] = []
    misses: list[float] = []
    with ProcessPoolExecutor() as pool:
        for found, missed, faults in pool.map(trial, range(first, first + count), chunksize=5):
            ratios += found
            misses += missed
            for fault in faults:
                print(fault, flush=True)
    values = np.array(ratios)
    print(
        f"{count} outlines, {len(values)} numbers. True error over claimed: "
        f"median {np.median(values):.2f}, above 1 in {np.sum(values > 1)}, "
        f"above 2 in {np.sum(values > 2)}, at most {values.max():.2f}. "
        f"True error over tolerance: at most {max(misses):.2f}."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
