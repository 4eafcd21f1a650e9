"""Fits the safety factors of the error estimate to true errors, for `benchmarks.fit safety`."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple
from random import Random
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import ductwise
from benchmarks.honesty import KINDS, physics_of
from ductwise.fem.adaptive.developed import solve_developed
from ductwise.fem.adaptive.discretisation import MIN_ORDER, Discretisation
from ductwise.fem.adaptive.indicators import Indicators
from ductwise.fem.adaptive.loop import ERROR_FLOOR
from ductwise.fem.adaptive.tuning import Safety
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.problems.developed import solve_on
from ductwise.sections.duct import prepare
from ductwise.sections.solve_request import SolveRequest

# No run of `benchmarks.honesty` that the manual quotes uses these.
FIT_SEEDS, REPORT_SEEDS = range(30_000, 31_200), range(31_200, 32_400)
SHARES = {"random": 30, "standard": 25, "irregular": 35, "demanding": 4, "slot": 3, "touching": 3}
# A true error above this part of its estimate is fined, by this times the square of the excess's
# logarithm. The rest of the cost is the mean logarithm of the largest estimate: it sets the work.
COMFORTABLE, FINE = 0.7, 250.0
# For that work, a request that is no everyday one at a tight tolerance counts this much.
UNUSUAL = 0.1


class Sample(NamedTuple):
    indicators: Indicators
    other_errors: np.ndarray
    true_errors: np.ndarray
    weight: float


def samples_of(seed: int) -> list[Sample]:
    """One request at two tolerances, each at the forecast order and one below."""
    draw = Random(f"calibration {seed}")
    (kind,) = draw.choices(list(SHARES), list(SHARES.values()))
    physics = physics_of(draw, kind) if draw.random() < 0.5 else {}
    try:
        request = SolveRequest(**KINDS[kind][0](seed), **physics)
        prepared = prepare(request)
    except ductwise.InputError:
        return []
    if any(notice.code == "walls_made_tangent" for notice in prepared.notices):
        return []
    whole, terms = prepared.duct, (request.brinkman or 0, request.peclet)
    right = solve_developed(whole.smallest_sector(1e-9), 1e-9, *terms, map_corners=True)
    values, doubts = np.array(list(right.numbers.values())).T
    is_everyday = kind in ("standard", "irregular") and not (physics or request.adiabatic)
    found = []
    for tolerance in (draw.choice([1e-2, 1e-3, 1e-4]), draw.choice([1e-5, 1e-6, 1e-6, 1e-7])):
        has_tips = draw.random() < 0.85
        duct = whole.smallest_sector(tolerance) if has_tips else whole
        plan = Discretisation(duct, tolerance, map_corners=has_tips)
        first = plan.first_space()
        for order in {first.order, max(first.order - 1, MIN_ORDER)}:
            with single_threaded():
                space = Space(first.mesh, order)
                _, flow, numbers = solve_on(space, duct, tolerance / 100, *terms)
                indicators = Indicators(space, plan.corners, flow, numbers)
            others = np.array([n.algebraic_error + plan.wall_error + ERROR_FLOOR for n in numbers])
            true = np.maximum(abs([n.value for n in numbers] / values - 1) - doubts, 1e-30)
            weight = 1 if is_everyday and has_tips and tolerance <= 1e-5 else UNUSUAL
            found.append(Sample(indicators, others, true, weight))
    return found


def gather(seeds: range) -> list[Sample]:
    with ProcessPoolExecutor() as pool:
        return [sample for found in pool.map(samples_of, seeds, chunksize=10) for sample in found]


def judge(samples: list[Sample], safety: Safety) -> tuple[float, np.ndarray]:
    """The cost of these factors, and the true errors over the estimates."""
    errors = np.array([s.indicators.shares(safety).sum(axis=1) + s.other_errors for s in samples])
    errors[:, 3] = np.maximum(errors[:, 3], errors[:, 1])  # as an answer has it
    ratios = [sample.true_errors for sample in samples] / errors
    work = np.average(np.log(errors.max(axis=1)), weights=[sample.weight for sample in samples])
    return work + FINE * np.mean(np.maximum(np.log(ratios / COMFORTABLE), 0) ** 2), ratios


def fit_safety(start: Safety) -> Safety:
    samples = gather(FIT_SEEDS)
    best = minimize(
        lambda logs: judge(samples, Safety(*np.exp(logs)))[0],
        np.log(astuple(start)),
        method="L-BFGS-B",
        options={"eps": 0.01, "maxiter": 20},
    )
    safety = Safety(*(float(f"{factor:.2g}") for factor in np.exp(best.x)))
    for name, own in (("fitted to", samples), ("others", gather(REPORT_SEEDS))):
        ratios = judge(own, safety)[1]
        print(
            f"# {name}: {np.sum(ratios > 1)} of {ratios.size} estimates are too small, "
            f"by {ratios.max():.2f} at most"
        )
    return safety
