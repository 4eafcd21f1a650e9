"""Solve, estimate, refine: the loop that every problem with an error estimate runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ductwise.base.errors import InputError
from ductwise.base.progress import step
from ductwise.fem.adaptive.discretisation import Discretisation, OverBudget
from ductwise.fem.adaptive.indicators import Indicators
from ductwise.fem.arrays import NotPositiveDefinite, Reals
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.velocity import FlowSolution

MAX_PASSES = 16
MAX_IDLE_PASSES = 3
# The round-off of the matrices, which no refinement removes.
ERROR_FLOOR = 5e-11

State = TypeVar("State")


@dataclass(frozen=True)
class Pass(Generic[State]):
    space: Space
    state: State
    values: list[float]
    errors: Reals
    flow: FlowSolution | None = None


def converge(
    plan: Discretisation,
    solve: Callable[[Space], tuple[State, FlowSolution, list[Estimated]]],
    keep_flow: bool = False,
    after_miss: Callable[[Pass[State]], None] | None = None,
) -> Pass[State]:
    """The first pass that meets the tolerance, or else the best that the limits allow."""
    best: Pass[State] | None = None
    idle, least = 0, math.inf
    with single_threaded():
        space = plan.first_space()
        for count in range(1, MAX_PASSES + 1):
            step(f"Pass {count}: {space.size:,} unknowns")
            try:
                state, flow, numbers = solve(space)
                shares = Indicators(space, plan.corners, flow, numbers).shares()
                errors = shares.sum(axis=1)
                if not math.isfinite(sum(errors.tolist())):
                    raise NotPositiveDefinite
            except NotPositiveDefinite:
                if best or not any(depths := plan.corner_plan.depths):
                    break
                plan.corner_plan.depths = [0.7 * depth for depth in depths]
                space = plan.first_space()
                continue
            errors += [n.algebraic_error + plan.wall_error + ERROR_FLOOR for n in numbers]
            largest = errors.max()
            idle = 0 if largest < 0.7 * least else idle + 1
            values = [number.value for number in numbers]
            latest = Pass(space, state, values, errors, flow if keep_flow else None)
            if best is None or largest < least:
                best, least = latest, largest
            if largest <= plan.tolerance or idle == MAX_IDLE_PASSES:
                break
            if after_miss:
                after_miss(latest)
            del state, flow, numbers, latest
            # Refining by the worst number alone would leave a close second for another pass.
            worst = shares.max(axis=0) + 1e-300
            plan.refine(space, worst * (largest / worst.sum()) ** 0.5)
            try:
                space = plan.next_space(space)
            except (OverBudget, InputError):
                break
    if best is None:
        detail = "The section has a gap too thin for double precision. Widen or close it."
        raise InputError("ill_conditioned", detail)
    return best
