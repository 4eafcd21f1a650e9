"""How the response to a load decays along the channel, as a short sum of exponentials.

With the eigenpairs of −∇²φ = λ·u·φ, scaled so that ∫ u·φ² = 1, the response is

    Σ (load·φ)²·exp(−λ·Dh²·x*)

Thousands of its terms matter in a large section. Lanczos steps on the shifted problem give a Gauss
quadrature of that sum (Golub and Meurant, 2010), which is accurate over two or three decades of
distance about 1/shift. No fields are kept, and the number of steps does not grow with the number
of modes.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np
from scipy.linalg.lapack import dstev

from ductwise.fem.arrays import NotPositiveDefinite, Reals, dot
from ductwise.fem.linalg.operator import Inverse

# Convergence is checked after every so many Lanczos steps.
STEPS_PER_CHECK = 2
# These count checks. A new shift costs about as much as the usual number.
FEWEST_CHECKS, USUAL_CHECKS, MOST_CHECKS = 4, 10, 50
# A sum has converged where one more check changes Nu by less than this fraction.
SUM_TOLERANCE = 3e-5
# A Lanczos vector this much smaller than the first shows that the load excites no more modes.
BREAKDOWN = 1e-12
# Neighbouring segments are blended over this ratio of distances, so that curves have no steps.
OVERLAP = 1.5
# At this x* only the slowest rate is left.
FAR = 1e12
# Convergence is checked at this many positions in each decade of x*.
POINTS_PER_DECADE = 5

NusseltFunction = Callable[[Reals], Reals]
"""Takes positions x*, and gives the local and a mean Nusselt number there, (2, positions)."""


@dataclass(frozen=True)
class ExponentialSum:
    """The approximation Σ weight·exp(−rate·Dh²·x*) of a response, with the slowest term first."""

    rates: Reals
    weights: Reals
    residual: float
    """A bound on the relative distance of the slowest rate from a true eigenvalue."""


NusseltOfSum = Callable[[ExponentialSum], NusseltFunction]
"""Turns a response into the Nusselt numbers of one wall condition."""


@dataclass(frozen=True)
class AxialSegment:
    """A range of x*, and the sum that has converged over it."""

    response: ExponentialSum
    start: float
    end: float
    change: float
    """The largest relative change of Nu that the last check made. It serves as the sum's error."""


def lanczos_sums(
    inverse: Inverse, mass: Callable[[Reals], Reals], load: Reals, shift: float
) -> Iterator[ExponentialSum]:
    """Yield ever better sums for the response to a load, one for each check, without end.

    `inverse` is that of −∇² + shift·u, and `mass` gives the load ∫ u·field·v.
    """
    field = inverse(load)
    energy = dot(field, load)
    if not energy > 0:
        raise NotPositiveDefinite
    # The fields are orthonormal in the shifted energy, and each is kept with the load that gave it.
    field = field / math.sqrt(energy)
    load = load / math.sqrt(energy)
    previous_load = None
    diagonal: list[float] = []
    off_diagonal: list[float] = []
    while True:
        next_load = mass(field)
        diagonal.append(dot(field, next_load))
        next_load -= diagonal[-1] * load
        if previous_load is not None:
            next_load -= off_diagonal[-1] * previous_load
        field = inverse(next_load)
        norm = math.sqrt(max(dot(field, next_load), 0.0))
        is_exact = norm <= BREAKDOWN * diagonal[0]
        if is_exact or len(diagonal) % STEPS_PER_CHECK == 0:
            response = _gauss_quadrature(diagonal, off_diagonal, norm, energy, shift)
            yield response
            while is_exact:
                yield response
        off_diagonal.append(norm)
        field /= norm
        next_load /= norm
        previous_load, load = load, next_load


def _gauss_quadrature(
    diagonal: list[float], off_diagonal: list[float], next_norm: float, energy: float, shift: float
) -> ExponentialSum:
    """Return the sum of a Lanczos matrix, whose eigenvalues approximate 1/(rate + shift)."""
    # LAPACK wants one off-diagonal entry even for a matrix of size 1.
    values, vectors, _ = dstev(diagonal, off_diagonal or [0.0])
    reciprocals = np.maximum(values[::-1], 1e-15 * values[-1])
    # Round-off can bring back the constant field between insulated walls, with no weight.
    rates = np.maximum(1 / reciprocals - shift, 1e-9 * abs(shift))
    residual = next_norm * abs(vectors[-1, -1]) / (reciprocals[0] ** 2 * rates[0])
    return ExponentialSum(rates, energy * vectors[0, ::-1] ** 2 / reciprocals, residual)


def converge_on_range(
    sums: Iterator[ExponentialSum], nusselt_of: NusseltOfSum, start: float, end: float
) -> AxialSegment:
    """Return the first of the sums that has converged from x* = `start` to `end`, or the last."""
    for response, change in _changes(sums, nusselt_of, _check_points(start, end), FEWEST_CHECKS):
        segment = AxialSegment(response, start, end, float(change.max()))
        if segment.change <= SUM_TOLERANCE:
            break
    return segment


def converge_and_find_range(
    sums: Iterator[ExponentialSum],
    nusselt_of: NusseltOfSum,
    start: float,
    rate_scale: float,
    from_start: bool = False,
) -> AxialSegment:
    """Return a sum of the usual length, with as much of x* ≥ `start` as it has converged on.

    The range spreads both ways from the decay length of the slowest term, or with `from_start`
    downstream from `start`. `rate_scale` is Dh², which turns a rate into one in x*.
    """
    x = _check_points(start, FAR)
    # The range spreads from this many neighbouring points, at which the sum must have converged.
    width = 3
    for response, change in _changes(sums, nusselt_of, x, USUAL_CHECKS):
        slowest = rate_scale * response.rates[0]
        # Two steps may pass without any change while close rates are still being told apart.
        hidden_error = np.minimum(slowest * response.residual * x, 1) * response.residual
        change = np.maximum(change, 3 * hidden_error)
        seed = 0 if from_start else min(x.searchsorted(1 / slowest), len(x) - width)
        if change[seed : seed + width].max() <= SUM_TOLERANCE:
            break
    unconverged = np.flatnonzero(change > SUM_TOLERANCE)
    first = max(unconverged[unconverged < seed] + 1, default=0)
    last = min(unconverged[unconverged >= seed + width] - 1, default=len(x) - 1)
    end = FAR if last == len(x) - 1 else x[last]
    largest_change = float(change[first : last + 1].max())
    return AxialSegment(response, float(x[first]), float(end), largest_change)


def _check_points(start: float, end: float) -> Reals:
    """Return positions from `start` to `end`, evenly spaced in their logarithm."""
    count = math.ceil(POINTS_PER_DECADE * math.log10(end / start)) + 1
    return start * (end / start) ** (np.arange(count + 1) / count)


def _changes(
    sums: Iterator[ExponentialSum], nusselt_of: NusseltOfSum, x: Reals, first_check: int
) -> Iterator[tuple[ExponentialSum, Reals]]:
    """Yield each sum from `first_check` on, with the relative change of Nu that it makes at x."""
    checked = islice(sums, first_check - 2, MOST_CHECKS)
    evaluated = ((response, nusselt_of(response)(x)) for response in checked)
    for (_, before), (response, after) in pairwise(evaluated):
        yield response, abs(before / after - 1).max(axis=0)


def blend_segments(segments: list[AxialSegment], nusselt_of: NusseltOfSum) -> NusseltFunction:
    """Join segments, which are listed from far downstream to the inlet, into one smooth curve.

    Each fades in from its start by the cubic 3t² − 2t³, where t rises from 0 to 1 over the overlap.
    """
    parts = [(segment.start, nusselt_of(segment.response)) for segment in segments]

    def blended(x: Reals) -> Reals:
        total = np.zeros((2, len(x)))
        unassigned = np.ones(len(x))
        for number, (start, nusselt) in enumerate(parts, 1):
            is_at_inlet = number == len(parts)
            t = 1 if is_at_inlet else np.clip(np.log(x / start) / math.log(OVERLAP), 0, 1)
            weight = unassigned * (t * t * (3 - 2 * t))
            used = weight.nonzero()[0]
            if used.size:
                total[:, used] += weight[used] * nusselt(x[used])
                unassigned -= weight
        return total

    return blended
