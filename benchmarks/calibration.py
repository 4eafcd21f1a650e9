"""Fits the safety factors of the error estimate to true errors, for `benchmarks.fit safety`."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple
from random import Random
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import ductwise
from benchmarks.honesty import KINDS, loose_tolerances, physics_of
from ductwise.fem.adaptive.developed import NAMES, solve_developed
from ductwise.fem.adaptive.discretisation import MIN_ORDER, Discretisation
from ductwise.fem.adaptive.indicators import ErrorIndicators
from ductwise.fem.adaptive.loop import ERROR_FLOOR
from ductwise.fem.adaptive.tuning import SafetyFactors
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.problems.developed import solve_developed_on_space
from ductwise.sections.duct import prepare
from ductwise.sections.solve_request import SolveRequest

# No run of `benchmarks.honesty` that the manual quotes uses these.
FIT_SEEDS, REPORT_SEEDS = range(30_000, 31_200), range(31_200, 32_400)
KIND_WEIGHTS = {
    "random": 30,
    "standard": 25,
    "irregular": 35,
    "demanding": 4,
    "slot": 3,
    "touching": 3,
}
REFERENCE_TOLERANCE = 1e-9
# A true error above this fraction of its estimate is penalised,
COMFORTABLE_RATIO = 0.7
# by this times the square of the excess's logarithm.
PENALTY_WEIGHT = 250.0
# For the work, a request that is no everyday one at a tight tolerance counts this much.
UNUSUAL_WEIGHT = 0.1
H1_COLUMN, T_COLUMN = NAMES.index("Nu_H1"), NAMES.index("Nu_T")


class CalibrationSample(NamedTuple):
    """One solution's error indicators beside its true errors. Arrays have one entry a number."""

    indicators: ErrorIndicators
    other_errors: np.ndarray
    """The parts of the estimate that no safety factor changes."""
    true_errors: np.ndarray
    weight: float
    """How much the sample counts in the mean work."""


def samples_of(seed: int) -> list[CalibrationSample]:
    """Solve one random request at two tolerances, each at the forecast order and one below.

    A request that is refused, or whose walls had to be moved, gives no samples.
    """
    draw = Random(f"calibration {seed}")
    (kind,) = draw.choices(list(KIND_WEIGHTS), list(KIND_WEIGHTS.values()))
    physics = physics_of(draw, kind) if draw.random() < 0.5 else {}
    try:
        request = SolveRequest(**KINDS[kind].request_of(seed), **physics)
        prepared = prepare(request)
    except ductwise.InputError:
        return []
    if any(notice.code == "walls_made_tangent" for notice in prepared.notices):
        return []
    whole = prepared.duct
    brinkman, peclet = request.brinkman or 0, request.peclet
    sector = whole.smallest_sector(REFERENCE_TOLERANCE)
    reference = solve_developed(sector, REFERENCE_TOLERANCE, brinkman, peclet, map_corners=True)
    true_values, uncertainties = np.array(list(reference.numbers.values())).T
    is_everyday = kind in ("standard", "irregular") and not (physics or request.adiabatic)
    samples = []
    for tolerance in loose_tolerances(draw):
        has_tips = draw.random() < 0.85
        duct = whole.smallest_sector(tolerance) if has_tips else whole
        plan = Discretisation(duct, tolerance, map_corners=has_tips)
        first = plan.first_space()
        weight = 1 if is_everyday and has_tips and tolerance <= 1e-5 else UNUSUAL_WEIGHT
        for order in {first.order, max(first.order - 1, MIN_ORDER)}:
            with single_threaded():
                space = Space(first.mesh, order)
                _, flow, quantities = solve_developed_on_space(
                    space, duct, tolerance / 100, brinkman, peclet
                )
                indicators = ErrorIndicators(space, plan.corners, flow, quantities)
            others = [each.algebraic_error + plan.wall_error + ERROR_FLOOR for each in quantities]
            deviations = abs([each.value for each in quantities] / true_values - 1)
            true_errors = np.maximum(deviations - uncertainties, 1e-30)
            samples.append(CalibrationSample(indicators, np.array(others), true_errors, weight))
    return samples


def gather(seeds: range) -> list[CalibrationSample]:
    with ProcessPoolExecutor() as pool:
        return [sample for each in pool.map(samples_of, seeds, chunksize=10) for sample in each]


def cost_and_ratios(
    samples: list[CalibrationSample], safety: SafetyFactors
) -> tuple[float, np.ndarray]:
    """Return the cost of these factors, and the true errors over the estimates.

    The cost is the mean logarithm of each sample's largest estimate, which sets the solver's work,
    plus the penalty for estimates that are too small.
    """
    errors = np.array(
        [each.indicators.element_errors(safety).sum(axis=1) + each.other_errors for each in samples]
    )
    # As in an answer, Nu_T has at least the error of Nu_H1.
    errors[:, T_COLUMN] = np.maximum(errors[:, T_COLUMN], errors[:, H1_COLUMN])
    ratios = [sample.true_errors for sample in samples] / errors
    work = np.average(np.log(errors.max(axis=1)), weights=[sample.weight for sample in samples])
    excess = np.maximum(np.log(ratios / COMFORTABLE_RATIO), 0)
    return work + PENALTY_WEIGHT * np.mean(excess**2), ratios


def fit_safety(start: SafetyFactors) -> SafetyFactors:
    """Return the factors of least cost, and print how they do on these and on other samples."""
    samples = gather(FIT_SEEDS)
    best = minimize(
        lambda logs: cost_and_ratios(samples, SafetyFactors(*np.exp(logs)))[0],
        np.log(astuple(start)),
        method="L-BFGS-B",
        options={"eps": 0.01, "maxiter": 20},
    )
    safety = SafetyFactors(*(float(f"{factor:.2g}") for factor in np.exp(best.x)))
    for name, group in (("fitted to", samples), ("others", gather(REPORT_SEEDS))):
        _, ratios = cost_and_ratios(group, safety)
        print(
            f"# {name}: {np.sum(ratios > 1)} of {ratios.size} estimates are too small, "
            f"by {ratios.max():.2f} at most"
        )
    return safety
