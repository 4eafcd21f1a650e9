"""The smooth part of a problem: its continuous variables move, while whole numbers are held."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.studies.optimizing.channel_count import leaves_the_footprint
from ductwise.studies.optimizing.evaluator import TrialEvaluator
from ductwise.studies.optimizing.problem import OptimizationProblem
from ductwise.studies.optimizing.scoring import TrialScorer
from ductwise.studies.optimizing.trial import Trial, TrialPoint

# A finite difference must change the answer by far more than a change of mesh does. Its relative
# step is fixed for a costly analysis, and a multiple of √tolerance for a cheap one.
COSTLY_STEP = 0.01
CHEAP_STEP_PER_ROOT_TOLERANCE = 3.0
# No step is longer than this share of the range between the bounds.
LONGEST_STEP = 0.1


class ScoreGradients(NamedTuple):
    """The derivatives of a trial's scores by the positions of the free variables."""

    objective: Reals
    """The objective's gradient, of shape (free variables,)."""
    margins: Reals
    """The Jacobian of the margins, of shape (margins, free variables)."""


@dataclass(frozen=True)
class Subproblem:
    """The problem with some variables held at their values in `origin`.

    A `position` is an array that places each free variable from 0 to 1 between its bounds.
    """

    evaluator: TrialEvaluator
    origin: TrialPoint
    """The starting point. It also gives the held values, and the rule for a heat sink's count."""
    free: tuple[int, ...]
    """The indices of the variables that may move."""

    @property
    def problem(self) -> OptimizationProblem:
        return self.evaluator.problem

    @property
    def scorer(self) -> TrialScorer:
        return self.evaluator.scorer

    @property
    def held(self) -> list[int]:
        """The indices of the variables that may not move."""
        return [index for index in range(len(self.origin.values)) if index not in self.free]

    def point_at(self, position: Reals) -> TrialPoint:
        values = list(self.origin.values)
        for index, coordinate in zip(self.free, position.tolist(), strict=True):
            values[index] = self.problem.variables[index].value(coordinate)
        return TrialPoint(tuple(values), self.origin.count_rule)

    def position_of(self, trial: Trial) -> Reals:
        variables, values = self.problem.variables, trial.point.values
        return np.array([variables[index].position(values[index]) for index in self.free])

    def best(self) -> Trial:
        """Return the best trial so far that has the held values. The origin is evaluated first."""
        self.evaluator.evaluate([self.origin])
        held = self.held
        own_trials = [
            trial
            for point, trial in self.evaluator.trials.items()
            if point.count_rule == self.origin.count_rule
            and all(point.values[index] == self.origin.values[index] for index in held)
        ]
        if not self.evaluator.has_answer:
            return own_trials[0]
        return min(own_trials, key=self.scorer.rank)

    def trial_at(self, position: Reals) -> Trial:
        """Evaluate one position. Idle workers start on the points for the gradients there."""
        likely_next = []
        if self.problem.is_costly:
            steps = np.diag(self.difference_steps(position))
            likely_next = [self.point_at(position + step) for step in steps]
        (trial,) = self.evaluator.evaluate([self.point_at(position)], likely_next)
        return trial

    def gradients_at(self, position: Reals) -> ScoreGradients:
        """Return the gradients by finite differences, at a position that is not refused.

        The differences are central if trials are cheap, and one-sided if they are costly. Where the
        neighbour on one side is refused, or lies past a kink, it is taken to the other side.
        """
        centre = self.trial_at(position)

        def is_unusable(trial: Trial) -> bool:
            return bool(trial.refusal) or leaves_the_footprint(centre, trial)

        steps = np.diag(self.difference_steps(position))
        forward = self._neighbours(centre, [position + step for step in steps])
        backward_axes = [
            axis
            for axis, trial in enumerate(forward)
            if is_unusable(trial) or not self.problem.is_costly
        ]
        neighbours = self._neighbours(centre, [position - steps[axis] for axis in backward_axes])
        backward = dict(zip(backward_axes, neighbours, strict=True))
        of_objective = []
        of_margins = []
        for axis in range(len(steps)):
            ahead, behind = forward[axis], backward.get(axis, centre)
            if behind.refusal:
                behind = centre
            if ahead.refusal or (is_unusable(ahead) and behind.point != centre.point):
                ahead = centre
            distance = self.position_of(ahead)[axis] - self.position_of(behind)[axis]
            if distance == 0:
                # There is no neighbour on either side, so the derivatives come out as zero.
                distance = 1.0
            scores_ahead, scores_behind = self.scorer.scores(ahead), self.scorer.scores(behind)
            of_objective.append((scores_ahead.objective - scores_behind.objective) / distance)
            of_margins.append((scores_ahead.margins - scores_behind.margins) / distance)
        return ScoreGradients(np.array(of_objective), np.column_stack(of_margins))

    def difference_steps(self, position: Reals) -> Reals:
        """Return each free variable's step in position. It is negative close to the upper bound."""
        if self.problem.is_costly:
            relative_step = COSTLY_STEP
        else:
            relative_step = CHEAP_STEP_PER_ROOT_TOLERANCE * math.sqrt(self.problem.tolerance)
        steps = []
        for index, coordinate in zip(self.free, position, strict=True):
            variable = self.problem.variables[index]
            span = math.log(variable.high / variable.low) if variable.is_logarithmic else 1.0
            size = min(relative_step / span, LONGEST_STEP)
            steps.append(size if coordinate + size <= 1 else -size)
        return np.array(steps)

    def _neighbours(self, centre: Trial, positions: list[Reals]) -> list[Trial]:
        """Return trials close to `centre`. If it has a Jacobian, they are extrapolated, not run."""
        points = [self.point_at(position) for position in positions]
        if centre.jacobian is None:
            return self.evaluator.evaluate(points)
        moves = [np.subtract(point.values, centre.point.values) for point in points]
        return [
            replace(centre, point=point, outputs=tuple(centre.outputs + centre.jacobian @ move))
            for point, move in zip(points, moves, strict=True)
        ]
