"""A smooth part of the problem: some variables move, while the whole numbers are held."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.studies.optimizing.evaluator import Ledger
from ductwise.studies.optimizing.trial import Point, Trial

# Relative steps of the differences. Each lies far above what a change of mesh does to an answer.
RATING_STEP, SOLVE_STEP_PER_TOLERANCE = 0.01, 3.0
LONGEST_STEP = 0.1


@dataclass(frozen=True)
class Stage:
    """Places are the positions, from 0 to 1, of the variables that are `free`."""

    ledger: Ledger
    origin: Point
    free: tuple[int, ...]

    def point(self, place: Reals) -> Point:
        values = list(self.origin.values)
        for index, position in zip(self.free, place.tolist(), strict=True):
            values[index] = self.ledger.problem.variables[index].value(position)
        return Point(tuple(values), self.origin.count)

    def place(self, point: Point) -> Reals:
        variables = self.ledger.problem.variables
        return np.array([variables[k].position(point.values[k]) for k in self.free])

    def best(self) -> Trial:
        """Of the trials so far that belong to this stage; its origin is one."""
        self.ledger.ask([self.origin])
        held = [k for k in range(len(self.origin.values)) if k not in self.free]
        own = [
            trial
            for point, trial in self.ledger.trials.items()
            if point.count == self.origin.count
            and all(point.values[k] == self.origin.values[k] for k in held)
        ]
        return min(own, key=self.ledger.scores.rank) if self.ledger.has_answer else own[0]

    def trial(self, place: Reals) -> Trial:
        ahead = list(np.diag(self.steps(place))) if self.ledger.problem.is_costly else []
        return self.ledger.ask([self.point(place)], [self.point(place + s) for s in ahead])[0]

    def slopes(self, place: Reals) -> Reals:
        """(scores, free variables), at a place that was not refused.

        Differences are central where trials are cheap, and else one-sided.
        """
        centre, steps = self.trial(place), np.diag(self.steps(place))
        ahead = self._neighbours(centre, [place + step for step in steps])
        behind = [centre] * len(steps)
        turned = [k for k, t in enumerate(ahead) if t.refusal or not self.ledger.problem.is_costly]
        others = self._neighbours(centre, [place - steps[k] for k in turned])
        for k, other in zip(turned, others, strict=True):
            behind[k] = other
        columns, score = [], self.ledger.scores.of
        for k, pair in enumerate(zip(ahead, behind, strict=True)):
            first, second = (centre if trial.refusal else trial for trial in pair)
            distance = self.place(first.point)[k] - self.place(second.point)[k]
            columns.append((score(first) - score(second)) / (distance or 1.0))
        return np.column_stack(columns)

    def _neighbours(self, centre: Trial, places: list[Reals]) -> list[Trial]:
        """They take no evaluation if the analysis gave its own slopes."""
        points = [self.point(place) for place in places]
        if centre.slopes is None:
            return self.ledger.ask(points)
        moves = [np.subtract(point.values, centre.point.values) for point in points]
        return [
            replace(centre, point=point, measures=tuple(centre.measures + centre.slopes @ move))
            for point, move in zip(points, moves, strict=True)
        ]

    def steps(self, place: Reals) -> Reals:
        """Of the differences: one for each variable, towards the inside of its bounds."""
        problem, sizes = self.ledger.problem, []
        relative = SOLVE_STEP_PER_TOLERANCE * math.sqrt(problem.tolerance)
        relative = RATING_STEP if problem.is_costly else relative
        for index, position in zip(self.free, place, strict=True):
            variable = problem.variables[index]
            span = math.log(variable.high / variable.low) if variable.low > 0 else 1.0
            size = min(relative / span, LONGEST_STEP)
            sizes.append(size if position + size <= 1 else -size)
        return np.array(sizes)
