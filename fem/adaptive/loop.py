"""Solve, estimate, refine: the loop that developed flow and the Graetz modes run.

A quantity's relative error is the sum of its discretisation error (`indicators.py`), its own
algebraic error, the misfit of the curved walls, and the round-off of the matrices.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from ductwise.base.errors import InputError
from ductwise.base.progress import step
from ductwise.fem.adaptive.discretisation import Discretisation, OverBudget
from ductwise.fem.adaptive.indicators import ErrorIndicators
from ductwise.fem.arrays import NotPositiveDefinite, Reals
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.problems.quantity_of_interest import DiscreteSolution, ProblemResultT
from ductwise.fem.problems.velocity import FlowSolution

MAX_PASSES = 16
# Refining stops after this many passes in a row that leave more than this fraction of the error.
MAX_STALLED_PASSES, STALL_RATIO = 3, 0.7
# The round-off of the matrices causes this relative error, which no refinement removes.
ERROR_FLOOR = 5e-11
# Where round-off swamps the first pass, the corners keep this fraction of their depths.
SHALLOWER_CORNERS = 0.7


@dataclass(frozen=True)
class RefinementPass(Generic[ProblemResultT]):
    """What is kept of the solution on one space."""

    space: Space
    result: ProblemResultT
    values: list[float]
    """The value of each quantity of interest."""
    errors: Reals
    """The relative error of each."""
    flow: FlowSolution | None = None
    """The velocity with its factorisation, which is large, and so is kept only on request."""


def refine_to_tolerance(
    plan: Discretisation,
    solve: Callable[[Space], DiscreteSolution[ProblemResultT]],
    keep_flow: bool = False,
    before_refining: Callable[[RefinementPass[ProblemResultT]], None] | None = None,
) -> RefinementPass[ProblemResultT]:
    """Return the first pass that meets the plan's tolerance, or else the best within the limits.

    `before_refining` is called with each pass that another is to follow.
    """
    best: RefinementPass[ProblemResultT] | None = None
    least_error = math.inf
    stalled_passes = 0
    with single_threaded():
        space = plan.first_space()
        for count in range(1, MAX_PASSES + 1):
            step(f"Pass {count}: {space.size:,} unknowns")
            try:
                latest, element_errors = _solve_and_estimate(plan, space, solve, keep_flow)
            except NotPositiveDefinite:
                depths = plan.corner_plan.depths
                if best is not None or not any(depths):
                    break
                plan.corner_plan.depths = [SHALLOWER_CORNERS * depth for depth in depths]
                space = plan.first_space()
                continue
            error = latest.errors.max()
            stalled_passes = 0 if error < STALL_RATIO * least_error else stalled_passes + 1
            if best is None or error < least_error:
                best = latest
                least_error = error
            if error <= plan.tolerance or stalled_passes == MAX_STALLED_PASSES:
                break
            if before_refining:
                before_refining(latest)
            # Unless this pass is the best, its memory is freed before the next is solved.
            del latest
            plan.refine(space, _errors_to_refine_by(element_errors, error))
            try:
                space = plan.next_space(space)
            except (OverBudget, InputError):
                break
    if best is None:
        detail = "The section has a gap too thin for double precision. Widen or close it."
        raise InputError("ill_conditioned", detail)
    return best


def _solve_and_estimate(
    plan: Discretisation,
    space: Space,
    solve: Callable[[Space], DiscreteSolution[ProblemResultT]],
    keep_flow: bool,
) -> tuple[RefinementPass[ProblemResultT], Reals]:
    """Return one pass, and each element's part of its discretisation errors, (quantities, E)."""
    result, flow, quantities = solve(space)
    element_errors = ErrorIndicators(space, plan.corners, flow, quantities).element_errors()
    errors = element_errors.sum(axis=1)
    if not math.isfinite(sum(errors.tolist())):
        raise NotPositiveDefinite
    errors += [quantity.algebraic_error + plan.wall_error + ERROR_FLOOR for quantity in quantities]
    values = [quantity.value for quantity in quantities]
    kept_flow = flow if keep_flow else None
    return RefinementPass(space, result, values, errors, kept_flow), element_errors


def _errors_to_refine_by(element_errors: Reals, largest_error: float) -> Reals:
    """Return one error for each element: the largest that it has in any quantity, scaled.

    Refining by the worst quantity alone would leave a close second for another pass. The scale
    makes the sum the geometric mean of its own and of the worst quantity's error.
    """
    worst = element_errors.max(axis=0) + 1e-300
    return worst * (largest_error / worst.sum()) ** 0.5
