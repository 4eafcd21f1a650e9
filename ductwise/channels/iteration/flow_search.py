"""Finds the flows at which a miss vanishes. Flows are given by their logarithms here.

A miss rises with the flow, but for stretches where heating or cooling turns it round.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

Miss = Callable[[float], float]

# The longest stride, which a dip of the miss must not hide in; and how far a search goes.
STRIDE, FARTHEST = 0.35, 28.0
EXACT = 1e-10
# How far a miss without the march can be off, where the viscosity changes steeply.
UNSURE = 0.35


class Found(NamedTuple):
    flow: float
    is_root: bool
    """If not, the miss is least here."""


def highest_root(
    miss: Miss,
    start: float,
    stops_at: Callable[[float, float], bool],
    is_possible: Callable[[float], bool],
) -> Found:
    """The first root below the first flow from `start` up whose miss is positive.

    On the way down, a dip that stays positive ends the search if it `stops_at(flow, miss)`, or if
    the flows below it soon cease to be possible.
    """
    miss = cache(miss)
    if abs(miss(start)) < EXACT:
        return Found(start, True)
    rising = miss(start) < 0
    flows, passed = [start], None
    while abs(flows[-1] - start) < FARTHEST:
        here = flows[-1]
        stride = min(3 * abs(miss(here)) + 0.02 * (len(flows) - 1), STRIDE * (1 + len(flows) // 20))
        flows.append(here + stride if rising else here - stride)
        if passed and not is_possible(flows[-1]):
            return passed
        if (miss(flows[-1]) < 0) != rising:
            return Found(float(brentq(miss, here, flows[-1], xtol=EXACT)), True)
        above = flows[-3] if len(flows) > 2 else here + 2 * STRIDE
        if not rising and miss(flows[-1]) > miss(here) + 1e-7 and miss(above) > miss(here):
            dip = minimize_scalar(miss, bounds=(flows[-1], above), options={"xatol": 1e-3})
            if dip.fun < 0:
                return Found(float(brentq(miss, dip.x, above, xtol=EXACT)), True)
            passed = Found(float(dip.x), False)
            if stops_at(dip.x, dip.fun):
                return passed
    return Found(min(flows, key=lambda flow: abs(miss(flow))), False)


def other_roots(
    guess: Callable[[float], float | None], miss: Miss, root: float, reach: float
) -> list[float]:
    """Roughly, those within `reach` of a known one.

    `guess` is a cheap miss, or None where a flow is impossible. Where it turns round so near to
    zero that it cannot tell, the true `miss` is asked, and the guess is bent to meet it.
    """
    distances = [0, 0.02, 0.1, *(STRIDE * k for k in range(1, math.ceil(reach / STRIDE)))]
    found = []
    for side in (-1, 1):
        guesses = takewhile(lambda g: g is not None, (guess(root + side * d) for d in distances))
        # Positive where the miss has the sign that a single root would give it.
        rises = side * np.array(list(guesses), float)
        if len(rises) < 3:
            continue
        away, rises = np.array(distances[: len(rises)]), rises - rises[0]
        turns = np.flatnonzero(np.diff(rises) < 0) + 1
        if turns.size and abs(rises[turn := turns[rises[turns].argmin()]]) < UNSURE:
            errors = {0: 0.0}
            # The true dip may lie nearer than the guessed one.
            for k in (turn, (turn + turns[0]) // 2):
                true = side * miss(root + side * away[k])
                errors[k] = true - rises[k]
                if not 0 < true < UNSURE / 3:
                    break
            known = sorted(errors)
            rises = rises + np.interp(away, away[known], [errors[k] for k in known])
        for k in np.flatnonzero(np.diff(rises[1:] < 0)) + 1:
            share = rises[k] / (rises[k] - rises[k + 1])
            found.append(root + side * float(away[k] + share * (away[k + 1] - away[k])))
    return sorted(found)
