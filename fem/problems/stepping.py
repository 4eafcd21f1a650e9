"""Backward differences along the channel, the steps' lengths, and the iteration in one step."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ductwise.fem.arrays import Reals

# The order of the backward difference, which is the number of earlier stations that it uses.
DIFFERENCE_ORDER = 3
# A boundary layer's Nu falls as x^-½ at most. Steps shorten where it goes by a higher power of x,
STEEPEST_POWER = 0.55
# down to this fraction of their usual length in ln x.
SHORTEST_STEP = 0.25
# Each step is at most this many times as long as the one before, in ln x.
MAX_STEP_GROWTH = 1.15
# The first stations show how the march was started. They are trusted from this many times the
# first x on, and the law of a thin boundary layer stands in for them before that.
STARTUP_RATIO = 40.0


@dataclass(frozen=True)
class BackwardDifference:
    """The backward differentiation formula (BDF) for one step to a new station:

        ∂f/∂x = leading_coefficient·f − history(earlier values of f)

    It differentiates the polynomial in √x through the new and the last few stations, since a
    boundary layer grows evenly in √x. Earlier values, numbers or fields, are listed oldest first.
    """

    x: float
    """The x⁺ of the new station."""
    step_length: float
    leading_coefficient: float
    _history_weights: Reals
    _extrapolation_weights: Reals

    @classmethod
    def at(cls, x: float, earlier_x: Sequence[float]) -> "BackwardDifference":
        """Return the formula at x. Without earlier stations, it is an Euler step from the inlet."""
        if not earlier_x:
            return cls(x, x, 1 / x, np.array([1 / x]), np.ones(1))
        # These are the distances back to the earlier stations, in √x and relative to the new one.
        gaps = 1 - np.sqrt(np.array(earlier_x[-DIFFERENCE_ORDER:]) / x)
        lagrange = np.array([math.prod(g / (g - gap) for g in gaps if g != gap) for gap in gaps])
        return cls(
            x=x,
            step_length=x - earlier_x[-1],
            leading_coefficient=float((1 / gaps).sum()) / (2 * x),
            _history_weights=lagrange / gaps / (2 * x),
            _extrapolation_weights=lagrange,
        )

    def history(self, earlier: Sequence[Any]) -> Any:
        """Return the part of the formula that the earlier values make up."""
        return self._history_weights @ np.array(earlier[-len(self._history_weights) :])

    def extrapolate(self, earlier: Sequence[Any]) -> Any:
        """Return the value at the new station that the earlier ones predict."""
        return self._extrapolation_weights @ np.array(earlier[-len(self._extrapolation_weights) :])

    def integrate(self, slope: float, earlier: Sequence[float]) -> float:
        """Return the new value of a quantity whose derivative at the new station is `slope`."""
        return float((slope + self.history(earlier)) / self.leading_coefficient)


class StepSizeControl:
    """Chooses the positions of a march: evenly spaced in ln x, but closer where Nu plunges.

    Under T, the narrow parts of a section reach the wall's temperature long before a wide one. Nu
    then falls tenfold within a few usual steps, and the differences would oscillate. The rule is
    our own.
    """

    def __init__(self, start: float, per_decade: float) -> None:
        self.x = start
        """The x⁺ of the next station to be solved."""
        self._start = start
        self._usual_log_step = math.log(10) / per_decade
        self._log_step = self._usual_log_step
        self._last_nusselt: list[float] = []

    def advance(self, nusselt: list[float]) -> None:
        """Move `x` on from a station with these values of Nu under T, up to a constant factor."""
        wanted = self._usual_log_step
        is_trusted = self.x > STARTUP_RATIO * self._start
        if nusselt and is_trusted and min(nusselt + self._last_nusselt) > 0:
            pairs = zip(self._last_nusselt, nusselt, strict=True)
            power = max(abs(math.log(new / old)) for old, new in pairs) / self._log_step
            wanted *= max(STEEPEST_POWER / max(power, STEEPEST_POWER), SHORTEST_STEP)
        self._log_step = min(wanted, MAX_STEP_GROWTH * self._log_step)
        self._last_nusselt = nusselt
        self.x *= math.exp(self._log_step)


def anderson_fixed_point(
    improve: Callable[[Reals], Reals],
    guess: Reals,
    scale: Reals,
    tolerance: float,
    max_iterations: int,
    divergence_limit: float = math.inf,
) -> tuple[Reals, float]:
    """Solve x = improve(x) by Anderson's (1965) acceleration. Return x and its residual.

    The residual is the Euclidean norm of (improve(x) − x)·scale. Each new guess mixes all results
    so far, such that the same mixture of their residuals is least. The iteration stops when the
    residual is at most `tolerance`, when it reaches `divergence_limit` or is NaN, or after
    `max_iterations` calls.
    """
    results, residuals = [], []
    for _ in range(max_iterations):
        results.append(improve(guess))
        residuals.append(((results[-1] - guess) * scale).ravel())
        norm = float(np.linalg.norm(residuals[-1]))
        if not tolerance < norm < divergence_limit:
            break
        guess = results[-1]
        if len(results) > 1:
            changes = np.diff(residuals, axis=0)
            weights = np.linalg.lstsq(changes @ changes.T, changes @ residuals[-1], rcond=1e-12)[0]
            guess = guess - np.tensordot(weights, np.diff(results, axis=0), 1)
    return results[-1], norm
