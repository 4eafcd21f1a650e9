"""Scales a trial's objective and constraints to pure numbers of like size, and ranks trials.

Each scaled number is nearly a logarithm. So differences are relative ones, and the power laws of
duct flow become the straight lines that an optimiser expects.

A margin is the scaled distance by which a constraint is met. It is negative if the constraint is
violated, and for an equality it has to be zero.
"""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.studies.optimizing.channel_count import (
    NEGLIGIBLE_VIOLATION,
    CountMargins,
    count_margins,
    is_relaxed,
)
from ductwise.studies.optimizing.problem import OptimizationProblem
from ductwise.studies.optimizing.trial import Trial

# Below this share of a number's typical size its scale turns linear, so that it may pass zero.
LINEAR_BELOW = 0.02


class Relation(Enum):
    """How an output must compare with a limit. The values are the words for it in a message."""

    AT_LEAST = "at least "
    AT_MOST = "at most "
    EQUAL = ""


class ConstraintLimit(NamedTuple):
    """One limit on one output. A constraint with a different `min` and `max` has two."""

    output: int
    """The index of the output in `Trial.outputs`."""
    relation: Relation
    value: float


class TrialScores(NamedTuple):
    """A trial's outputs as the optimisers see them."""

    objective: float
    """The scaled objective, with the sign that makes it one to minimise."""
    margins: Reals
    """One margin for each `ConstraintLimit`, followed by the `CountMargins`."""


class TrialRank(NamedTuple):
    """A key by which the better trial is the lower: less violation first, then less objective."""

    violation: float
    """The Euclidean norm of the constraint violations, which is 0 at a feasible point."""
    objective: float


class TrialScorer:
    """Scores the trials of one problem.

    `typical_outputs` set the scales. They are those of the first trial that was not refused.
    """

    def __init__(self, problem: OptimizationProblem, typical_outputs: tuple[float, ...]) -> None:
        self._problem = problem
        self._typical_outputs = typical_outputs
        self.limits = _constraint_limits(problem)
        of_limits = [limit.relation is Relation.EQUAL for limit in self.limits]
        of_count = [False for _ in CountMargins._fields]
        self.is_equality = np.array([*of_limits, *of_count])
        """For each margin, whether it has to be zero."""

    def scores(self, trial: Trial) -> TrialScores:
        """Return the scores of a trial that was not refused."""
        objective = _scaled(trial.objective, self._typical_outputs[0])
        if self._problem.is_maximization:
            objective = -objective
        margins = [self.margin(limit, trial) for limit in self.limits]
        return TrialScores(objective, np.array([*margins, *count_margins(trial)]))

    def margin(self, limit: ConstraintLimit, trial: Trial) -> float:
        typical = limit.value if limit.value != 0 else self._typical_outputs[limit.output]
        excess = _scaled(trial.outputs[limit.output], typical) - _scaled(limit.value, typical)
        return -excess if limit.relation is Relation.AT_MOST else excess

    def violations(self, margins: Reals) -> Reals:
        """Return by how much each margin falls short, with 0 for those that are met.

        An equality is met within the problem's tolerance.
        """
        shortfalls = np.where(self.is_equality, abs(margins) - self._problem.tolerance, -margins)
        return np.where(shortfalls > NEGLIGIBLE_VIOLATION, shortfalls, 0.0)

    def violated_limits(self, trial: Trial) -> list[ConstraintLimit]:
        violations = self.violations(self.scores(trial).margins)
        return [limit for index, limit in enumerate(self.limits) if violations[index] > 0]

    def rank(self, trial: Trial) -> TrialRank:
        """Return the key by which trials are compared. A refused trial ranks last."""
        if trial.refusal:
            return TrialRank(violation=math.inf, objective=math.inf)
        objective, margins = self.scores(trial)
        return TrialRank(float(np.linalg.norm(self.violations(margins))), objective)

    def is_feasible(self, trial: Trial) -> bool:
        return self.rank(trial).violation == 0


def is_reproducible(trial: Trial) -> bool:
    """Return whether the analysis itself would give this trial's answer for the trial's values.

    A heat sink would not, unless its number of channels is whole and suits its pitch.
    """
    if trial.refusal or is_relaxed(trial):
        return False
    return min(count_margins(trial)) >= -NEGLIGIBLE_VIOLATION


def _constraint_limits(problem: OptimizationProblem) -> list[ConstraintLimit]:
    limits = []
    # Output 0 is the objective.
    for output, constraint in enumerate(problem.constraints.values(), start=1):
        if constraint.min == constraint.max:
            values = {Relation.EQUAL: constraint.min}
        else:
            values = {Relation.AT_LEAST: constraint.min, Relation.AT_MOST: constraint.max}
        for relation, value in values.items():
            if value is not None:
                limits.append(ConstraintLimit(output, relation, value))
    return limits


def _scaled(value: float, typical: float) -> float:
    """Return asinh(value/s), with s = LINEAR_BELOW·|typical|, or s = 1 if that is zero.

    This is our own choice of scale. It is linear for |value| ≪ s, and ±ln(2·|value|/s) far above s.
    """
    linear_range = LINEAR_BELOW * abs(typical)
    return math.asinh(value / linear_range if linear_range > 0 else value)
