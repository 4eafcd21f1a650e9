"""The lowest eigenpair of −∇²φ = λ·ρ·φ."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from scipy.linalg.lapack import dstev

from ductwise.fem.arrays import NotPositiveDefinite, Reals, dot
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Inverse, Operator, Walls

# About what a new factorisation costs, and gains, in steps.
STEPS_PER_SHIFT = 20
# The pace of a run is judged over its last few steps, once it has taken twice as many.
PACE_STEPS, MOST_STEPS = 4, 32
MAX_SHIFTS = 12


class Gap(NamedTuple):
    """Two lower bounds on the second eigenvalue."""

    relative: float
    """Its excess over the first, as a fraction."""
    second: float


UNKNOWN = Gap(0.0, 0.0)


@dataclass(frozen=True)
class Eigenpair:
    value: float
    field: Reals
    """Scaled so that ∫ ρ·φ² = 1."""
    error: float
    """A bound on the relative error of the value that iterating further could remove."""


def lowest_eigenpair(
    operator: Operator,
    walls: Walls,
    inverse: Inverse,
    weights: Reals,
    start: Reals,
    tolerance: float,
    gap: Gap = UNKNOWN,
) -> Eigenpair:
    """Lanczos from a positive field; `weights` is ρ times the quadrature weights.

    Unless the `gap` to the next eigenvalue is known, the residual itself must meet the
    tolerance, and not its square over the gap: twin chambers have none. Slots have many close
    eigenvalues, which a shift to just below the lowest spreads apart.
    """
    shift = 0.0
    pair = _iterate(operator.space, inverse, shift, weights, start, tolerance, gap)
    for _ in range(MAX_SHIFTS):
        if pair.error <= tolerance:
            break
        margin = min(pair.error * pair.value, (pair.value - shift) / 2)
        while pair.value - margin > shift:
            try:
                reaction = (margin - pair.value) * weights
                inverse = operator.shifted(reaction).inverse(walls, check_sign=True)
                shift = pair.value - margin
                break
            except NotPositiveDefinite:
                margin *= 4
        pair = _iterate(operator.space, inverse, shift, weights, pair.field, tolerance, gap)
    return pair


def _iterate(
    space: Space,
    inverse: Inverse,
    shift: float,
    weights: Reals,
    field: Reals,
    tolerance: float,
    gap: Gap,
) -> Eigenpair:
    load = space.apply_mass(weights, field)
    norm = math.sqrt(dot(field, load))
    basis: list[Reals] = []
    diagonal: list[float] = []
    beside: list[float] = []
    errors: list[float] = []
    while True:
        basis.append(field / norm)
        load /= norm
        field = inverse(load)
        diagonal.append(dot(field, load))
        field -= diagonal[-1] * basis[-1]
        if len(basis) > 1:
            field -= norm * basis[-2]
        load = space.apply_mass(weights, field)
        norm = math.sqrt(max(dot(field, load), 0.0))
        values, vectors, _ = dstev(diagonal, beside or [0.0])
        top, mixture = float(values[-1]), vectors[:, -1].tolist()
        value = shift + 1 / top
        error = norm * abs(mixture[-1]) / (top**2 * value)
        if error < (room := max(gap.relative, gap.second / value - 1)) / 2:
            error *= 2 * error / room
        errors.append(error)
        if error <= tolerance or len(errors) == MOST_STEPS or _is_slow(errors, tolerance):
            break
        beside.append(norm)
    # One more inverse iteration is free. After a close shift the residual says little of the
    # rapid modes that are left in the field, and this removes them.
    last = mixture[-1] / top
    combined = last * field
    for share, vector in zip(mixture, basis, strict=True):
        combined += share * vector
    return Eigenpair(value, combined / math.hypot(1, last * norm), error)


def _is_slow(errors: list[float], tolerance: float) -> bool:
    """Whether a shift would reach the tolerance sooner than more steps at the latest pace."""
    if len(errors) < 2 * PACE_STEPS:
        return False
    gained = math.log(errors[-1 - PACE_STEPS] / errors[-1])
    return math.log(errors[-1] / tolerance) * PACE_STEPS > STEPS_PER_SHIFT * gained
