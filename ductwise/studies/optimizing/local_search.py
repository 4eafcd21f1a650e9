"""The local search within one subproblem, by SciPy's optimisers.

Lengths of steps are in positions, that is, as shares of the range between a variable's bounds. The
constants are our own choices.
"""

import contextlib
from typing import Any

import numpy as np
from scipy.optimize import least_squares, minimize, nnls

from ductwise.fem.arrays import Reals
from ductwise.studies.optimizing.scoring import TrialScores
from ductwise.studies.optimizing.subproblem import ScoreGradients, Subproblem
from ductwise.studies.optimizing.termination import Termination
from ductwise.studies.optimizing.trial import Trial, TrialPoint

# The first step is long from a point that may be far from the optimum. It is short from a point
# that is probably close, and so is the step to the neighbours that confirm an optimum.
LONG_STEP = 0.3
SHORT_STEP = 0.04
# A bound or a constraint counts as active within this distance.
ACTIVE_DISTANCE = 0.005
MOST_RUNS = 12
MOST_ITERATIONS = 40
# A run that gains fewer tolerances than this may have gained only by a change of mesh.
SIGNIFICANT_GAIN = 2
# SLSQP may pass a limit by its tolerance, so it aims at limits this many tolerances further in.
BACK_OFF = 1.5
# A margin whose derivatives are all below this does not depend on the free variables.
NEGLIGIBLE_DERIVATIVE = 1e-8
# If SLSQP's variables are scaled by a smaller share of the gradient, its steps lose their digits.
LEAST_PROJECTED_SHARE = 3e-3
# The search for a feasible point gives up at this relative gain, or at this relative step.
RESTORATION_GAIN_TOLERANCE = 1e-3
RESTORATION_STEP_TOLERANCE = 1e-7


class _StopOptimizer(Exception):
    """Leaves one of SciPy's optimisers from inside a function that it has called."""


def find_local_optimum(subproblem: Subproblem, starts_close: bool = False) -> Termination:
    """Optimise a subproblem from its best trial so far. The trials remain in its evaluator.

    SLSQP is restarted from the best point until a run gains nothing. The neighbours along each
    variable are then tried too, because the gradient also vanishes at a maximum. If the search
    `starts_close` to the optimum, one successful run is enough.
    """
    start = subproblem.best()
    if start.refusal:
        return Termination.INFEASIBLE
    if subproblem.free and not subproblem.scorer.is_feasible(start):
        _restore_feasibility(subproblem, subproblem.position_of(start))
    if not subproblem.scorer.is_feasible(subproblem.best()):
        return Termination.INFEASIBLE
    if not subproblem.free:
        return Termination.CONVERGED
    return _descend_with_restarts(subproblem, starts_close)


def _descend_with_restarts(subproblem: Subproblem, starts_close: bool) -> Termination:
    first_step = SHORT_STEP if starts_close else LONG_STEP
    for _ in range(MOST_RUNS):
        start = subproblem.best()
        has_succeeded = _SlsqpRun(subproblem, subproblem.position_of(start), first_step).run()
        if starts_close and (has_succeeded or not _has_gained(subproblem, start)):
            return Termination.CONVERGED
        if not _has_gained(subproblem, start):
            is_blocked = _poll_neighbours(subproblem, subproblem.best())
            # A neighbour may have been better, and then the search goes on from there.
            if not _has_gained(subproblem, start):
                return Termination.BLOCKED if is_blocked else Termination.CONVERGED
        first_step = SHORT_STEP
    return Termination.NOT_CONVERGED


def _has_gained(subproblem: Subproblem, earlier: Trial) -> bool:
    """Return whether the best trial's objective is significantly better than an earlier one's."""
    before = subproblem.scorer.rank(earlier).objective
    after = subproblem.scorer.rank(subproblem.best()).objective
    return before - after > SIGNIFICANT_GAIN * subproblem.problem.tolerance


def _poll_neighbours(subproblem: Subproblem, centre: Trial) -> bool:
    """Evaluate a short step each way along each variable, and return whether the way is blocked.

    It is blocked if a neighbour is refused which, by the gradients, would be feasible and better.
    """
    scorer = subproblem.scorer
    position = subproblem.position_of(centre)
    axes = np.eye(len(position))
    steps = SHORT_STEP * np.vstack([axes, -axes])
    points = [subproblem.point_at(position + step) for step in steps]
    for step, neighbour in zip(steps, subproblem.evaluator.evaluate(points), strict=True):
        if neighbour.refusal:
            gradients = subproblem.gradients_at(position)
            predicted_margins = scorer.scores(centre).margins + gradients.margins @ step
            would_be_feasible = not scorer.violations(predicted_margins).any()
            if would_be_feasible and gradients.objective @ step < -subproblem.problem.tolerance:
                return True
    return False


def _varying_margins(gradients: ScoreGradients) -> np.ndarray:
    """Return for each margin whether it depends on the free variables."""
    return abs(gradients.margins).max(axis=1) > NEGLIGIBLE_DERIVATIVE


def _back_offs(subproblem: Subproblem, gradients: ScoreGradients) -> Reals:
    """Return the least margins to aim at. They are 0 for equalities and for constant margins."""
    backs_off = _varying_margins(gradients) & ~subproblem.scorer.is_equality
    return np.where(backs_off, BACK_OFF * subproblem.problem.tolerance, 0.0)


def _restore_feasibility(subproblem: Subproblem, start: Reals) -> None:
    """Take Gauss–Newton steps on the constraint violations, until they vanish or stop shrinking."""
    scorer = subproblem.scorer
    back_offs = _back_offs(subproblem, subproblem.gradients_at(start))

    # SciPy's first trust region is as large as the starting vector, and a position may be near
    # zero. So SciPy works on positions that are shifted by 1.
    def residuals(shifted: Reals) -> Reals:
        trial = subproblem.trial_at(shifted - 1)
        if trial.refusal:
            return np.full(len(back_offs), np.inf)
        if scorer.is_feasible(trial):
            raise _StopOptimizer
        margins = scorer.scores(trial).margins - back_offs
        return np.where(scorer.is_equality, margins, np.minimum(margins, 0))

    def jacobian(shifted: Reals) -> Reals:
        of_margins = subproblem.gradients_at(shifted - 1).margins
        is_violated = residuals(shifted) != 0
        return np.where(is_violated[:, None], of_margins, 0.0)

    with contextlib.suppress(_StopOptimizer):
        least_squares(
            residuals,
            start + 1,
            jacobian,
            bounds=(1, 2),
            method="dogbox",
            ftol=RESTORATION_GAIN_TOLERANCE,
            xtol=RESTORATION_STEP_TOLERANCE,
        )


def _projected_gradient_norm(subproblem: Subproblem, position: Reals) -> float:
    """Return how steeply the objective can fall without violating an active bound or constraint.

    This is the least |∇f − Σ λᵢ·∇cᵢ| over λᵢ ≥ 0, where f is the objective and the cᵢ ≥ 0 are the
    active constraints. It is never taken as less than `LEAST_PROJECTED_SHARE` of |∇f|.
    """
    gradients = subproblem.gradients_at(position)
    margins = subproblem.scorer.scores(subproblem.trial_at(position)).margins
    is_active = margins < ACTIVE_DISTANCE * np.linalg.norm(gradients.margins, axis=1)
    axes = np.eye(len(position))
    normals = [
        gradients.margins[is_active],
        # An equality holds from both sides.
        -gradients.margins[subproblem.scorer.is_equality],
        axes[position < ACTIVE_DISTANCE],
        -axes[position > 1 - ACTIVE_DISTANCE],
        # `nnls` needs at least one normal, even if nothing is active.
        np.zeros((1, len(position))),
    ]
    _, projected_norm = nnls(np.vstack(normals).T, gradients.objective)
    return float(max(projected_norm, LEAST_PROJECTED_SHARE * np.linalg.norm(gradients.objective)))


class _SlsqpRun:
    """One run of sequential quadratic programming by SLSQP (Kraft, 1988).

    SLSQP works on x = scale·position. It starts with the identity as its Hessian, so the scale
    √(|projected gradient|/first_step) makes its first step `first_step` long.
    """

    def __init__(self, subproblem: Subproblem, start: Reals, first_step: float) -> None:
        self._subproblem = subproblem
        self._start = start
        self._start_gradients = subproblem.gradients_at(start)
        steepness = max(_projected_gradient_norm(subproblem, start), subproblem.problem.tolerance)
        self._scale = np.sqrt(steepness / first_step)
        self._back_offs = _back_offs(subproblem, self._start_gradients)
        # The iterate is the last point that a line search has accepted.
        self._iterate = subproblem.trial_at(start)
        self._line_search_points: set[TrialPoint] = set()

    def run(self) -> bool:
        """Run SLSQP, and return whether it met its own test of convergence."""
        subproblem = self._subproblem
        with contextlib.suppress(_StopOptimizer):
            outcome = minimize(
                lambda x: self._scores(x).objective,
                self._start * self._scale,
                method="SLSQP",
                jac=lambda x: self._gradients(x).objective,
                bounds=[(0, self._scale)] * len(self._start),
                constraints=self._constraints(),
                options={"ftol": subproblem.problem.tolerance, "maxiter": MOST_ITERATIONS},
            )
            if outcome.success:
                return True
        # The iterates may have followed a limit from outside, where none can become the incumbent.
        if not subproblem.scorer.is_feasible(self._iterate):
            _restore_feasibility(subproblem, subproblem.position_of(self._iterate))
        return False

    def _constraints(self) -> list[dict[str, Any]]:
        """Return the equalities and the inequalities in the form that SciPy takes."""

        def constraint(kind: str, is_chosen: np.ndarray) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda x: self._scores(x).margins[is_chosen],
                "jac": lambda x: self._gradients(x).margins[is_chosen],
            }

        is_equality = self._subproblem.scorer.is_equality
        # A constant equality is met already, and it would make SLSQP's equations singular.
        kinds = {"eq": is_equality & _varying_margins(self._start_gradients), "ineq": ~is_equality}
        return [constraint(kind, is_chosen) for kind, is_chosen in kinds.items() if is_chosen.any()]

    def _scores(self, x: Reals) -> TrialScores:
        """Return the objective and the backed-off margins, at a point of a line search."""
        position = x / self._scale
        point = self._subproblem.point_at(position)
        rejected = self._line_search_points - {self._iterate.point, point}
        if rejected and self._has_stalled(position, rejected):
            raise _StopOptimizer
        self._line_search_points.add(point)
        trial = self._subproblem.trial_at(position)
        # A refused point counts as no gain, on which the line search halves its step.
        scores = self._subproblem.scorer.scores(self._iterate if trial.refusal else trial)
        return TrialScores(scores.objective, scores.margins - self._back_offs)

    def _gradients(self, x: Reals) -> ScoreGradients:
        """Return the gradients by x. SLSQP asks for them only at a point that it has accepted."""
        position = x / self._scale
        trial = self._subproblem.trial_at(position)
        if trial.refusal:
            raise _StopOptimizer
        self._iterate = trial
        self._line_search_points.clear()
        gradients = self._subproblem.gradients_at(position)
        return ScoreGradients(gradients.objective / self._scale, gradients.margins / self._scale)

    def _has_stalled(self, position: Reals, rejected: set[TrialPoint]) -> bool:
        """Return whether a line search that has cut its step should give way to a fresh run.

        Finite differences cannot guide a step that is shorter than their own. And from just outside
        a limit, SLSQP may reject the best point so far, since that gives up some of the objective.
        """
        subproblem = self._subproblem
        iterate = subproblem.position_of(self._iterate)
        is_short = (abs(position - iterate) < abs(subproblem.difference_steps(iterate))).all()
        return bool(is_short or subproblem.best().point in rejected)
