"""The lowest eigenpair of −∇²φ = λ·ρ·φ, by the Lanczos iteration with shift and invert.

With the stiffness matrix K, the mass matrix M of ρ and a shift σ, the iteration finds the largest
eigenvalue θ of (K − σ·M)⁻¹·M. Then λ = σ + 1/θ.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from scipy.linalg.lapack import dstev

from ductwise.fem.arrays import NotPositiveDefinite, Reals, dot
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Inverse, Operator, WallBoundaryCondition

# A new shift is worth its factorisation if more than this many steps would otherwise remain.
STEPS_PER_SHIFT = 20
# The rate of convergence is judged over this many steps, once a run has taken twice as many.
PACE_STEPS = 4
# A run at one shift ends after this many steps at the latest.
MOST_STEPS = 32
MAX_SHIFTS = 12


class SpectralGap(NamedTuple):
    """Two lower bounds on the second eigenvalue λ₂. A bound of 0 says nothing."""

    relative: float
    """A lower bound on λ₂/λ₁ − 1."""
    second: float
    """A lower bound on λ₂ itself."""


UNKNOWN_GAP = SpectralGap(0.0, 0.0)


@dataclass(frozen=True)
class Eigenpair:
    """An eigenvalue λ and its eigenfunction φ."""

    value: float
    field: Reals
    """(E, n): φ, scaled so that ∫ρ·φ² = 1."""
    error: float
    """A bound on the relative error of the value that iterating further could remove."""


def lowest_eigenpair(
    operator: Operator,
    walls: WallBoundaryCondition,
    inverse: Inverse,
    weights: Reals,
    start: Reals,
    tolerance: float,
    gap: SpectralGap = UNKNOWN_GAP,
) -> Eigenpair:
    """Return the lowest eigenpair, iterating from the positive field `start`.

    `inverse` is that of `operator` under the condition `walls`, and `weights` is ρ times the
    quadrature weights. If the `gap` to the next eigenvalue is known, the error is about the square
    of the residual over that gap. Otherwise the residual itself must meet the relative `tolerance`,
    since twin chambers have no gap. Slots have many close eigenvalues, which a shift to just below
    the lowest spreads apart.
    """
    shift = 0.0
    pair = _lanczos_run(operator.space, inverse, shift, weights, start, tolerance, gap)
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
                # The shift has passed the lowest eigenvalue.
                margin *= 4
        pair = _lanczos_run(operator.space, inverse, shift, weights, pair.field, tolerance, gap)
    return pair


def _lanczos_run(
    space: Space,
    inverse: Inverse,
    shift: float,
    weights: Reals,
    field: Reals,
    tolerance: float,
    gap: SpectralGap,
) -> Eigenpair:
    """Take Lanczos steps at one shift, from `field`, until they converge or become too slow."""
    load = space.apply_mass(weights, field)
    norm = math.sqrt(dot(field, load))
    basis: list[Reals] = []
    diagonal: list[float] = []
    off_diagonal: list[float] = []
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
        # dstev wants an off-diagonal entry even for a 1 × 1 matrix.
        values, vectors, _ = dstev(diagonal, off_diagonal or [0.0])
        theta = float(values[-1])
        ritz_vector = vectors[:, -1].tolist()
        value = shift + 1 / theta
        error = norm * abs(ritz_vector[-1]) / (theta**2 * value)
        relative_gap = max(gap.relative, gap.second / value - 1)
        if error < relative_gap / 2:
            error *= 2 * error / relative_gap
        errors.append(error)
        if error <= tolerance or len(errors) == MOST_STEPS or _is_slow(errors, tolerance):
            break
        off_diagonal.append(norm)
    # One more inverse iteration is free. After a close shift the residual says little of the
    # rapid modes that are left in the field, and this removes them.
    last = ritz_vector[-1] / theta
    combined = last * field
    for share, vector in zip(ritz_vector, basis, strict=True):
        combined += share * vector
    return Eigenpair(value, combined / math.hypot(1, last * norm), error)


def _is_slow(errors: list[float], tolerance: float) -> bool:
    """Tell whether a shift would reach the tolerance sooner than more steps at the latest rate."""
    if len(errors) < 2 * PACE_STEPS:
        return False
    gained = math.log(errors[-1 - PACE_STEPS] / errors[-1])
    return math.log(errors[-1] / tolerance) * PACE_STEPS > STEPS_PER_SHIFT * gained
