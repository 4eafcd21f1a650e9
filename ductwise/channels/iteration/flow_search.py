"""Finds the roots of a residual in the flow. Every search for a flow goes through this module.

A residual is zero at the flow that is sought, and as a rule rises with the flow. Heating or cooling
can turn it round over a stretch, and so give it several roots or none. The searches work in ln ṁ.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ductwise.fem.arrays import Reals

LogFlowResidual = Callable[[float], float]
"""A dimensionless residual as a function of ln ṁ."""

# The tolerance of a root in ln ṁ, where each residual costs a solution of the balances.
ROOT_TOLERANCE = 1e-10
# Where the residual is a formula, the root is found nearly to round-off, so that it can be
# differentiated.
CHEAP_ROOT_TOLERANCE = 1e-14

# The longest step in ln ṁ. A dip of the residual must not fit between two steps.
LONGEST_STEP = 0.35
# A step is this many times the residual, and grows by the second number with each step taken.
STEP_PER_RESIDUAL = 3
STEP_GROWTH = 0.02
# After each run of this many steps, the longest step grows by its first value.
STEPS_BEFORE_LONGER = 20
# The search gives up this far from its start, in ln ṁ.
SEARCH_REACH = 28.0
# A rise of the residual by less than this is round-off, and marks no dip.
LEAST_RISE = 1e-7
DIP_TOLERANCE = 1e-3

# How far a residual without the march can be off, where the viscosity changes steeply.
UNMARCHED_UNCERTAINTY = 0.35
# Other roots are sought this far from a known one, in ln ṁ, and at these distances from it.
OTHER_ROOTS_REACH = 7.0
_DISTANCES = np.append(
    [0, 0.02, 0.1], LONGEST_STEP * np.arange(1, math.ceil(OTHER_ROOTS_REACH / LONGEST_STEP))
)


class FlowSearchResult(NamedTuple):
    """Where a search has ended."""

    log_mass_flow: float
    is_root: bool
    """False if no root was found. The flow is then the one that comes nearest."""


def _root_in_bracket(residual: LogFlowResidual, one: float, other: float, error: float) -> float:
    """Return, to within `error`, the root between two ln ṁ whose residuals differ in sign."""
    return float(brentq(residual, one, other, xtol=error))


def find_flows_between(residual: Callable[[float], float], flows: Sequence[float]) -> list[float]:
    """Return a root from each gap between neighbouring `flows` over which the sign changes.

    This is the search for a cheap residual. Both the residual and the result take the flow itself,
    and not its logarithm. The flows are positive and rise.
    """
    in_logarithms = cache(lambda log_flow: residual(math.exp(log_flow)))
    return [
        math.exp(_root_in_bracket(in_logarithms, low, high, CHEAP_ROOT_TOLERANCE))
        for low, high in pairwise(map(math.log, flows))
        if (in_logarithms(low) < 0) != (in_logarithms(high) < 0)
    ]


def find_highest_root(
    residual: LogFlowResidual,
    start: float,
    stops_at_dip: Callable[[float, float], bool],
    is_possible: Callable[[float], bool],
) -> FlowSearchResult:
    """Step from the ln ṁ `start` until the residual changes its sign, and return that root.

    This is the search for a costly residual. It steps up from a negative residual, and down from a
    positive one. On the way down it looks into each dip. A dip that stays positive ends the search
    if `stops_at_dip(ln ṁ, residual)` says so, or if a lower flow then fails `is_possible(ln ṁ)`.
    """
    residual = cache(residual)
    if abs(residual(start)) < ROOT_TOLERANCE:
        return FlowSearchResult(start, True)
    goes_up = residual(start) < 0
    visited = [start]
    last_dip = None
    while abs(visited[-1] - start) < SEARCH_REACH:
        here = visited[-1]
        step = _step_length(residual(here), len(visited))
        following = here + step if goes_up else here - step
        previous = visited[-2] if len(visited) > 1 else here + 2 * LONGEST_STEP
        visited.append(following)
        if last_dip and not is_possible(following):
            return last_dip
        if (residual(following) < 0) != goes_up:
            root = _root_in_bracket(residual, here, following, ROOT_TOLERANCE)
            return FlowSearchResult(root, True)
        if not goes_up and _is_dip(residual, following, here, previous):
            last_dip = _search_dip(residual, following, previous)
            bottom = last_dip.log_mass_flow
            if last_dip.is_root or stops_at_dip(bottom, residual(bottom)):
                return last_dip
    return FlowSearchResult(min(visited, key=lambda log_flow: abs(residual(log_flow))), False)


def _step_length(residual: float, flows_visited: int) -> float:
    """Return the next step in ln ṁ. It is short near a root, and grows in a long search."""
    wanted = STEP_PER_RESIDUAL * abs(residual) + STEP_GROWTH * (flows_visited - 1)
    return min(wanted, LONGEST_STEP * (1 + flows_visited // STEPS_BEFORE_LONGER))


def _is_dip(residual: LogFlowResidual, low: float, middle: float, high: float) -> bool:
    return residual(low) > residual(middle) + LEAST_RISE and residual(high) > residual(middle)


def _search_dip(residual: LogFlowResidual, low: float, high: float) -> FlowSearchResult:
    """Return the higher root of a dip between two ln ṁ or, if it stays positive, its bottom."""
    bottom = minimize_scalar(residual, bounds=(low, high), options={"xatol": DIP_TOLERANCE})
    if bottom.fun < 0:
        return FlowSearchResult(_root_in_bracket(residual, bottom.x, high, ROOT_TOLERANCE), True)
    return FlowSearchResult(float(bottom.x), False)


def find_other_roots(
    unmarched: Callable[[float], float | None], marched: LogFlowResidual, root: float
) -> list[float]:
    """Return rough values of ln ṁ for the roots on either side of a known one.

    `unmarched` is the residual without the march, or None where the search is to stop. `marched`
    is the true residual. It is costly, and is only asked where the other cannot tell.
    """
    # Both sides start from the residual at the root.
    unmarched = cache(unmarched)
    lower = _roots_on_one_side(unmarched, marched, root, direction=-1)
    higher = _roots_on_one_side(unmarched, marched, root, direction=1)
    return sorted(lower + higher)


def _roots_on_one_side(
    unmarched: Callable[[float], float | None],
    marched: LogFlowResidual,
    root: float,
    direction: int,
) -> list[float]:
    """Sample the residual away from a root, and interpolate where it changes its sign.

    A *margin* is the residual times the direction, so it is positive as long as there is no other
    root. The unmarched margins are shifted to be zero at the known root.
    """
    samples = []
    for distance in _DISTANCES.tolist():
        value = unmarched(root + direction * distance)
        if value is None:
            break
        samples.append(direction * value)
    if len(samples) < 3:
        # A change of sign takes two samples beside the root.
        return []
    distances = _DISTANCES[: len(samples)]
    margins = _corrected_margins(
        distances,
        np.array(samples) - samples[0],
        lambda distance: direction * marched(root + direction * distance),
    )
    roots = []
    for near, far in pairwise(range(1, len(margins))):
        if (margins[near] < 0) != (margins[far] < 0):
            share = margins[near] / (margins[near] - margins[far])
            distance = distances[near] + share * (distances[far] - distances[near])
            roots.append(root + direction * float(distance))
    return roots


def _corrected_margins(
    distances: Reals, margins: Reals, true_margin: Callable[[float], float]
) -> Reals:
    """Bend the unmarched margins to meet the true ones, if they dip too near to zero to tell."""
    falling = np.flatnonzero(np.diff(margins) < 0) + 1
    if not falling.size:
        return margins
    lowest = falling[margins[falling].argmin()]
    if abs(margins[lowest]) >= UNMARCHED_UNCERTAINTY:
        return margins
    errors = {0: 0.0}
    # The true dip may lie nearer than the unmarched one, so a close call gets a second sample.
    for index in (lowest, (lowest + falling[0]) // 2):
        margin = true_margin(distances[index])
        errors[index] = margin - margins[index]
        if not 0 < margin < UNMARCHED_UNCERTAINTY / 3:
            break
    sampled = sorted(errors)
    return margins + np.interp(distances, distances[sampled], [errors[k] for k in sampled])
