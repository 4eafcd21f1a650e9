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
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.calibration import fit_safety
from benchmarks.everyday import sections, traced
from benchmarks.outlines import random_request
from ductwise.fem.adaptive.discretisation import MAX_ORDER, MIN_ORDER, Discretisation
from ductwise.fem.adaptive.forecast import GAIN_PER_ORDER, OrderWeights
from ductwise.fem.adaptive.indicators import ErrorIndicators
from ductwise.fem.adaptive.loop import refine_to_tolerance
from ductwise.fem.adaptive.tuning import SAFETY, WITH_LAYERS, WITH_TIPS, Tuning
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.problems.developed import solve_developed_on_space
from ductwise.sections.duct import DuctRequest, prepare

FIT_SEED, REPORT_SEED = 1, 2
# The fit uses this many sections of each group.
COUNTS = {"standard": 400, "irregular": 1000, "demanding": 100, "hostile": 60, "detailed": 80}
# Most requests keep the default.
TOLERANCES = [1e-6] * 12 + [1e-3, 1e-4, 1e-8]
# The search multiplies or divides each meshing number by this factor.
MESH_STEPS = {
    "fewest_elements": 1.3,
    "min_angle": 0.83,
    "distortion": 1.4,
    "grading_order": 1.4,
    "corner_share": 2.0,
    "unresolved_radius": 1.3,
    "tip_radius": 1.15,
    "tip_shrinking": 0.8,
    "widest_tip": 1.15,
    "layer_ratio": 1.2,
    "tip_remainder": 5.0,
}
# Work is in ms, fitted to timed solves at orders 5 to 10. These parts of a solve and of a pass are
# the same on every mesh.
SOLVE_WORK, PASS_WORK = 1.3, 0.7
# These are for each coarse triangle and for each element, at any order.
COARSE_WORK, ELEMENT_WORK = 0.03, 0.024
# At order 6, these are an element's arithmetic, and what a curved one adds to it.
ARITHMETIC_WORK, CURVED_WORK = 0.014, 0.026
# At order 6, this is an element's part in factorising a mesh of at least this many elements.
FACTORISATION_WORK, WIDEST_MESH = 0.018, 80

# A solve that takes twice as long as need be counts 2 to this power times.
SLOWNESS_EXPONENT = 1.5
# Rounding a forecast up is smoothed over this many orders, so that no weight hangs on a few cases.
ROUNDING_WIDTH = 0.12


class TuningCase(NamedTuple):
    """One duct to be solved, and the group of sections that it was drawn from."""

    group: str
    duct: Duct
    tolerance: float


class SolveEffort(NamedTuple):
    """What a whole solve took, and how near to its tolerance it came."""

    work: float
    passes: int
    error_over_tolerance: float


def tuning_cases(seed: int, use_symmetry: bool, share: float = 1.0) -> Iterator[TuningCase]:
    """Yield random ducts: this share of each group's count."""
    draw = Random(seed)
    for group, full_count in COUNTS.items():
        count = round(share * full_count)
        if group == "hostile":
            requests = [random_request(10**6 * seed + k) for k in range(count)]
        elif group == "detailed":
            requests = [{"section": traced(draw, 30, 400)} for _ in range(count)]
        else:
            requests = [{"section": section} for section in sections(group, count, seed)]
        for k, request in enumerate(requests):
            duct = prepare(DuctRequest(**request)).duct
            tolerance = draw.choice(TOLERANCES)
            if group == "detailed":
                tolerance = (1e-6, 1e-6, 1e-4)[k % 3]
            if use_symmetry:
                duct = duct.smallest_sector(tolerance)
            yield TuningCase(group, duct, tolerance)


def pass_work(elements: Any, curved: Any, order: Any) -> Any:
    """Return the work of one pass on so many elements, of which so many are curved, in ms."""
    each = ARITHMETIC_WORK + FACTORISATION_WORK * np.minimum(elements / WIDEST_MESH, 1)
    arithmetic = (each * elements + CURVED_WORK * curved) * (order / 6) ** 3
    return PASS_WORK + ELEMENT_WORK * elements + arithmetic


def needed_order(plan: Discretisation, first: Space) -> float:
    """Return the order, with a fraction, at which the estimate on a mesh equals the tolerance."""
    order = first.order
    orders_short: dict[int, float] = {}
    while MIN_ORDER <= order <= first.order + 3 and order not in orders_short:
        space = Space(first.mesh, order)
        _, flow, quantities = solve_developed_on_space(space, plan.duct, plan.tolerance)
        indicators = ErrorIndicators(space, plan.corners, flow, quantities)
        error = indicators.element_errors().sum(axis=1).max()
        orders_short[order] = math.log(error / plan.tolerance, GAIN_PER_ORDER)
        order += 1 if orders_short[order] > 0 else -1
    nearest = min(orders_short, key=lambda order: abs(orders_short[order]))
    return nearest + max(orders_short[nearest], -1)


def fit_order(tuning: Tuning, map_corners: bool) -> Tuning:
    """Return the tuning with those weights of the order's forecast that waste the least work."""
    features, needed, element_counts = [], [], []
    for _, duct, tolerance in tuning_cases(FIT_SEED, map_corners):
        plan = Discretisation(duct, tolerance, map_corners=map_corners, tuning=tuning)
        space = plan.first_space()
        features.append(plan.features())
        needed.append(needed_order(plan, space))
        element_counts.append((space.element_count, len(space.mesh.curved)))
    start = np.array(tuning.order_weights)
    elements, curved = np.array(element_counts).T
    # For each first order and each case, this is the work spent over the least that would do.
    orders = np.arange(MIN_ORDER, MAX_ORDER + 1)[:, None]
    last_pass = pass_work(elements, curved, np.maximum(np.ceil(needed), MIN_ORDER))
    second_pass = np.where(orders < needed, last_pass, 0.0)
    spent = SOLVE_WORK + pass_work(elements, curved, orders) + second_pass
    slowness = (spent / (SOLVE_WORK + last_pass)) ** SLOWNESS_EXPONENT

    def cost(weights: np.ndarray) -> float:
        forecasts = np.array([*map(OrderWeights(*weights).order, features)])
        chance_above = expit((forecasts - orders[:-1]) / ROUNDING_WIDTH)
        mean = np.mean(slowness[0] + (chance_above * np.diff(slowness, axis=0)).sum(axis=0))
        # A weight that no section depends on stays where it is.
        return float(mean + 1e-3 * np.sum((weights - start) ** 2))

    weights = minimize(cost, start, method="BFGS").x
    return replace(tuning, order_weights=OrderWeights(*weights.round(2).tolist()))


def effort_of(case: TuningCase, tuning: Tuning, map_corners: bool) -> SolveEffort:
    """Solve one case to its tolerance, and count the work."""
    _, duct, tolerance = case
    plan = Discretisation(duct, tolerance, map_corners=map_corners, tuning=tuning)
    passes = []

    def solve(space: Space) -> Any:
        passes.append(pass_work(space.element_count, len(space.mesh.curved), space.order))
        return solve_developed_on_space(space, duct, tolerance)

    best = refine_to_tolerance(plan, solve)
    meshing = SOLVE_WORK + COARSE_WORK * (best.space.mesh.parents.max() + 1)
    return SolveEffort(meshing + sum(passes), len(passes), best.errors.max() / tolerance)


def fit_mesh(tuning: Tuning, map_corners: bool) -> Tuning:
    """Step one meshing number after another up or down, for as long as that saves work."""
    cases = list(tuning_cases(FIT_SEED, map_corners, share=0.4))

    def mean_work(trial: Tuning) -> float:
        return geometric_mean(effort_of(case, trial, map_corners).work for case in cases)

    least = mean_work(tuning)
    for name, step in MESH_STEPS.items():
        if getattr(tuning, name) == 0:
            continue
        for factor in (step, 1 / step):
            before = tuning
            while True:
                changes: dict[str, Any] = {name: float(f"{getattr(tuning, name) * factor:.2g}")}
                trial = replace(tuning, **changes)
                work = mean_work(trial)
                print(f"# {changes}: work {work:.3f}, against {least:.3f}", flush=True)
                if work > 0.998 * least:
                    break
                tuning = trial
                least = work
            if tuning is not before:
                break
    return tuning


def report(tuning: Tuning, map_corners: bool) -> None:
    """Print each group's work, passes and errors, on the sections of the fit and on others."""
    for seed in (FIT_SEED, REPORT_SEED):
        efforts: dict[str, list[SolveEffort]] = {}
        for case in tuning_cases(seed, map_corners):
            efforts.setdefault(case.group, []).append(effort_of(case, tuning, map_corners))
        for group, rows in efforts.items():
            work, passes, errors = zip(*rows, strict=True)
            print(
                f"seed {seed}, {group}: work {geometric_mean(work):.1f}, one pass in "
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
            result = tasks[task](tunings[name], map_corners=name == "WITH_TIPS")
            if result is not None:
                print(f"{name} = {result}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
