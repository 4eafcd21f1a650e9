"""Derives the numbers of fem/adaptive/tuning.py: python -m benchmarks.fit [TASK [TUNING]]

safety  fits the safety factors of the error estimate to true errors
mesh    searches for the meshing numbers that need the least work
order   fits the forecast of the order, and should follow either
report  tries the present numbers on the sections of the fit, and on others

Each prints what to paste. Work is counted and not timed, so all machines agree.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from statistics import geometric_mean, median
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.calibration import fit_safety
from benchmarks.everyday import sections, traced
from benchmarks.outlines import random_request
from ductwise.fem.adaptive.discretisation import MAX_ORDER, MIN_ORDER, Discretisation
from ductwise.fem.adaptive.forecast import GAIN_PER_ORDER, OrderWeights
from ductwise.fem.adaptive.indicators import Indicators
from ductwise.fem.adaptive.loop import converge
from ductwise.fem.adaptive.tuning import SAFETY, WITH_LAYERS, WITH_TIPS, Tuning
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.problems.developed import solve_on
from ductwise.sections.duct import DuctRequest, prepare

FIT_SEED, REPORT_SEED = 1, 2
COUNTS = {"standard": 400, "irregular": 1000, "demanding": 100, "hostile": 60, "detailed": 80}
# Most requests keep the default.
TOLERANCES = [1e-6] * 12 + [1e-3, 1e-4, 1e-8]
MESH_STEPS = {
    "fewest_elements": 1.3,
    "min_angle": 0.83,
    "distortion": 1.4,
    "grading_order": 1.4,
    "corner_share": 2.0,
    "corner_reach": 1.3,
    "tip_radius": 1.15,
    "tip_shrinking": 0.8,
    "widest_tip": 1.15,
    "layer_ratio": 1.2,
    "tip_remainder": 5.0,
}
# In ms, from timed solves at orders 5 to 10: the parts of a solve and of a pass that no mesh
# changes, a coarse triangle and an element; and at order 6 an element's arithmetic, a curved one's
# extra, and its part in the factors of a mesh of WIDEST_MESH elements or more.
SOLVE_WORK, PASS_WORK, COARSE_WORK, ELEMENT_WORK = 1.3, 0.7, 0.03, 0.024
ARITHMETIC, CURVED_EXTRA, FACTORS, WIDEST_MESH = 0.014, 0.026, 0.018, 80

# A solve that takes twice as long as need be counts 2 to this power times.
DREAD = 1.5
# Rounding a forecast up is blurred by this much, so that no weight hangs on a few sections.
BLUR = 0.12

Problem = tuple[str, Duct, float]


def problems(seed: int, use_symmetry: bool, share: float = 1.0) -> Iterator[Problem]:
    draw = Random(seed)
    for group, full in COUNTS.items():
        count = round(share * full)
        if group == "hostile":
            requests = [random_request(10**6 * seed + k) for k in range(count)]
        elif group == "detailed":
            requests = [{"section": traced(draw, 30, 400)} for _ in range(count)]
        else:
            requests = [{"section": section} for section in sections(group, count, seed)]
        for k, request in enumerate(requests):
            duct, tolerance = prepare(DuctRequest(**request)).duct, draw.choice(TOLERANCES)
            if group == "detailed":
                tolerance = (1e-6, 1e-6, 1e-4)[k % 3]
            yield group, duct.smallest_sector(tolerance) if use_symmetry else duct, tolerance


def work(elements: Any, curved: Any, order: Any) -> Any:
    """Of one pass."""
    each = ARITHMETIC + FACTORS * np.minimum(elements / WIDEST_MESH, 1)
    arithmetic = (each * elements + CURVED_EXTRA * curved) * (order / 6) ** 3
    return PASS_WORK + ELEMENT_WORK * elements + arithmetic


def needed_order(plan: Discretisation, first: Space) -> float:
    """The order, with a fraction, at which the estimate on this mesh equals the tolerance."""
    order, excess = first.order, dict[int, float]()
    while MIN_ORDER <= order <= first.order + 3 and order not in excess:
        space = Space(first.mesh, order)
        _, flow, numbers = solve_on(space, plan.duct, plan.tolerance)
        error = Indicators(space, plan.corners, flow, numbers).shares().sum(axis=1).max()
        excess[order] = math.log(error / plan.tolerance, GAIN_PER_ORDER)
        order += 1 if excess[order] > 0 else -1
    nearest = min(excess, key=lambda order: abs(excess[order]))
    return nearest + max(excess[nearest], -1)


def fit_order(tuning: Tuning, map_corners: bool) -> Tuning:
    rows, needed, elements = [], [], []
    for _, duct, tolerance in problems(FIT_SEED, map_corners):
        plan = Discretisation(duct, tolerance, map_corners=map_corners, tuning=tuning)
        space = plan.first_space()
        rows.append(plan.features())
        needed.append(needed_order(plan, space))
        elements.append((space.element_count, len(space.mesh.curved)))
    start, sizes = np.array(tuning.order_weights), np.array(elements).T
    orders = np.arange(MIN_ORDER, MAX_ORDER + 1)[:, None]
    last_pass = work(*sizes, np.maximum(np.ceil(needed), MIN_ORDER))
    spent = SOLVE_WORK + work(*sizes, orders) + (orders < needed) * last_pass
    slowness = (spent / (SOLVE_WORK + last_pass)) ** DREAD

    def cost(weights: np.ndarray) -> float:
        forecasts = np.array([*map(OrderWeights(*weights).order, rows)])
        is_above = expit((forecasts - orders[:-1]) / BLUR)
        mean = np.mean(slowness[0] + (is_above * np.diff(slowness, axis=0)).sum(axis=0))
        # A weight that no section tells of stays where it is.
        return float(mean + 1e-3 * np.sum((weights - start) ** 2))

    weights = minimize(cost, start, method="BFGS").x
    return replace(tuning, order_weights=OrderWeights(*weights.round(2).tolist()))


def run(problem: Problem, tuning: Tuning, map_corners: bool) -> tuple[float, int, float]:
    """The work of a whole solve, its passes, and its error over the tolerance."""
    _, duct, tolerance = problem
    plan = Discretisation(duct, tolerance, map_corners=map_corners, tuning=tuning)
    passes = []

    def solve(space: Space) -> Any:
        passes.append(work(space.element_count, len(space.mesh.curved), space.order))
        return solve_on(space, duct, tolerance)

    best = converge(plan, solve)
    meshing = SOLVE_WORK + COARSE_WORK * (best.space.mesh.parents.max() + 1)
    return meshing + sum(passes), len(passes), best.errors.max() / tolerance


def fit_mesh(tuning: Tuning, map_corners: bool) -> Tuning:
    """One constant after another, a step up or down for as long as that saves work."""
    chosen = list(problems(FIT_SEED, map_corners, 0.4))

    def cost(trial: Tuning) -> float:
        return geometric_mean(run(problem, trial, map_corners)[0] for problem in chosen)

    least = cost(tuning)
    for name, step in MESH_STEPS.items():
        for factor in (step, 1 / step) if getattr(tuning, name) else ():
            before = tuning
            while True:
                changes: dict[str, Any] = {name: float(f"{getattr(tuning, name) * factor:.2g}")}
                found = cost(trial := replace(tuning, **changes))
                print(f"# {changes}: work {found:.3f}, against {least:.3f}", flush=True)
                if found > 0.998 * least:
                    break
                tuning, least = trial, found
            if tuning is not before:
                break
    return tuning


def report(tuning: Tuning, map_corners: bool) -> None:
    for seed in (FIT_SEED, REPORT_SEED):
        runs: dict[str, list[tuple[float, int, float]]] = {}
        for problem in problems(seed, map_corners):
            runs.setdefault(problem[0], []).append(run(problem, tuning, map_corners))
        for group, rows in runs.items():
            costs, passes, errors = zip(*rows, strict=True)
            print(
                f"seed {seed}, {group}: work {geometric_mean(costs):.1f}, one pass in "
                f"{passes.count(1)} of {len(passes)}, at most {max(passes)}; "
                f"median error {median(errors):.2f} of the tolerance, at most {max(errors):.2f}",
                flush=True,
            )


def main(task: str = "report", *names: str) -> None:
    if task == "safety":
        print(f"SAFETY = {fit_safety(SAFETY)}")
        return
    tasks = {"order": fit_order, "mesh": fit_mesh, "report": report}
    tunings = {"WITH_TIPS": WITH_TIPS, "WITH_LAYERS": WITH_LAYERS}
    with single_threaded():
        for name in names or tunings:
            print(f"# {name}")
            if result := tasks[task](tunings[name], name == "WITH_TIPS"):
                print(f"{name} = {result}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
