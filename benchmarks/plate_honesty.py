"""Whether a heat sink's `error` covers its distance from a far finer solution, on random plates.

    python -m benchmarks.plate_honesty [FIRST_SEED] [COUNT]

The finer solution has order 5, smaller elements, and a march of a higher order with twice the
steps. The solver's constants were chosen on the seeds below 1060.
"""

import sys
from contextlib import ExitStack
from multiprocessing import Pool
from unittest.mock import patch

import numpy as np

import ductwise
from benchmarks.random_plates import random_plate

FINER = {
    "fem.plate.accuracy.TOLERANCE": 0,
    "fem.plate.accuracy.HIGHEST_ORDER": 5,
    "fem.plate.accuracy.LONGEST_SIDE_VECTOR": 2000,
    "fem.plate.model.LONGEST_SIDE_VECTOR": 2000,
    "fem.plate.meshes.EDGE_ELEMENT_ALONG": 0.18,
    "fem.plate.meshes.RESOLVED_FRACTION": 0.004,
    "fem.plate.model.FASTEST_RATE": 300,
    "fem.plate.flow_modes.NEGLIGIBLE_MODE": 3e-4,
    "channels.laminar.marcher.USUAL_ORDER": 4,
    "channels.laminar.marcher.STEPS_PER_DECADE": 16,
}


def true_and_claimed_error(seed: int) -> tuple[float, float]:
    request = random_plate(seed)
    usual = ductwise.heat_sink(**request)
    with ExitStack() as stack:
        for name, value in FINER.items():
            stack.enter_context(patch(f"ductwise.{name}", value))
        finer = ductwise.heat_sink(**request)
    assert usual.error
    return abs(usual.thermal_resistance.total / finer.thermal_resistance.total - 1), usual.error


def main(first_seed: int = 2000, count: int = 60) -> None:
    with Pool() as pool:
        seeds = range(first_seed, first_seed + count)
        true, claimed = np.array(pool.map(true_and_claimed_error, seeds, chunksize=1)).T
    for name, errors in (("True error", true), ("Claimed error", claimed)):
        print(f"{name:14} median {np.median(errors):.3%}, largest {errors.max():.3%}")
    ratios = true / claimed
    print(f"Covered: {(ratios <= 1).sum()} of {count}")
    for k in np.argsort(-ratios)[:3].tolist():
        print(f"Seed {seeds[k]}: true {true[k]:.3%}, claimed {claimed[k]:.3%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
