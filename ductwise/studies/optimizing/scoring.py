"""A trial's objective and constraints as pure numbers of like size.

Each is nearly a logarithm. So differences are relative ones, and the power laws of duct flow
become the straight lines that an optimiser expects.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductwise.channels.sink.arrangement import ROUND_OFF
from ductwise.fem.arrays import Reals
from ductwise.studies.optimizing.problem import Problem
from ductwise.studies.optimizing.trial import Trial

# Below this share of a number's usual size its scale turns linear, so that it may pass zero.
LINEAR_BELOW = 0.02


class Limit(NamedTuple):
    measure: int
    value: float
    side: int
    """1 for a least value, −1 for a most, and 0 for a fixed one."""


class Rank(NamedTuple):
    """The lower, the better."""

    violation: float
    objective: float


@dataclass(frozen=True)
class Scores:
    problem: Problem
    usual: tuple[float, ...]
    """The measures of the first trial that had any."""

    @property
    def limits(self) -> list[Limit]:
        found = []
        for measure, constraint in enumerate(self.problem.constraints.values(), 1):
            least, most = constraint.min, constraint.max
            sides = [(least, 0)] if least == most else [(least, 1), (most, -1)]
            found += [Limit(measure, value, side) for value, side in sides if value is not None]
        return found

    @property
    def is_equality(self) -> np.ndarray:
        """For each margin."""
        return np.array([*(not limit.side for limit in self.limits), False, False])

    def of(self, trial: Trial) -> Reals:
        """The objective, to be made least; then the margins, negative where a limit is passed.

        The last two margins say that the channels fit, and that one more would not.
        """
        objective = _squashed(trial.measures[0], self.usual[0])
        margins = [self.margin(limit, trial.measures[limit.measure]) for limit in self.limits]
        count = trial.point.count
        fit = math.log(trial.room / (1 if count == "fraction" else trial.channels))
        is_held = isinstance(count, int)
        full = math.log((trial.channels + 1) / trial.room) - 3 * ROUND_OFF if is_held else 1.0
        return np.array([-objective if self.problem.is_maximum else objective, *margins, fit, full])

    def margin(self, limit: Limit, value: float) -> float:
        size = limit.value or self.usual[limit.measure]
        return (limit.side or 1) * (_squashed(value, size) - _squashed(limit.value, size))

    def violations(self, margins: Reals) -> Reals:
        passed = np.where(self.is_equality, abs(margins) - self.problem.tolerance, -margins)
        return np.where(passed > ROUND_OFF / 2, passed, 0.0)

    def rank(self, trial: Trial) -> Rank:
        if trial.refusal:
            return Rank(math.inf, math.inf)
        scores = self.of(trial)
        return Rank(float(np.linalg.norm(self.violations(scores[1:]))), float(scores[0]))

    def can_be_built(self, trial: Trial) -> bool:
        """Whether the analysis itself would give this trial's answer for these values."""
        if trial.refusal or trial.point.count == "fraction" or trial.channels % 1:
            return False
        return not self.violations(self.of(trial)[1:])[-2:].any()


def _squashed(value: float, size: float) -> float:
    return math.asinh(value / (LINEAR_BELOW * abs(size) or 1.0))
