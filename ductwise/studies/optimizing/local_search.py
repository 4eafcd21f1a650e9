"""The local search within one stage, by SciPy's optimisers."""

import contextlib
from enum import Enum

import numpy as np
from scipy.optimize import least_squares, minimize, nnls

from ductwise.fem.arrays import Reals
from ductwise.studies.optimizing.subproblem import Stage
from ductwise.studies.optimizing.trial import Point, Trial

# As shares of the range between the bounds: the first step, a step to check, and a limit's reach.
STRIDE, PROBE, REACHED = 0.3, 0.04, 0.005
MOST_RUNS, MOST_ITERATIONS = 12, 40
# A run that gains fewer tolerances than this may have gained only by a change of mesh.
WORTHWHILE = 2
# SLSQP may pass a limit by its tolerance, so it aims at limits this many tolerances further in.
SAFETY = 1.5
FLAT = 1e-8
# Scaled by a smaller share of the whole slope, SLSQP's steps lose their digits.
LEAST_FREE_SHARE = 3e-3


class Ending(Enum):
    SETTLED = "settled"
    INFEASIBLE = "infeasible"
    BLOCKED = "blocked_by_refusals"
    RESTLESS = "not_settled"


class _Enough(Exception):
    """Leaves one of SciPy's loops."""


def settle(stage: Stage, is_near: bool = False) -> Ending:
    """Descend from the stage's best trial, and again from there, until a run gains nothing.

    Then step each way along each variable, as slopes vanish at a maximum too. A start that
    `is_near` the optimum needs neither check.
    """
    best, ledger = stage.best(), stage.ledger
    if best.refusal:
        return Ending.INFEASIBLE

    def has_gained(earlier: Trial) -> bool:
        before, after = (ledger.scores.rank(trial).objective for trial in (earlier, stage.best()))
        return before - after > WORTHWHILE * ledger.problem.tolerance

    if stage.free and ledger.scores.rank(best).violation:
        _meet_constraints(stage, stage.place(best.point))
    if ledger.scores.rank(stage.best()).violation:
        return Ending.INFEASIBLE
    if not stage.free:
        return Ending.SETTLED
    for run in range(MOST_RUNS):
        best = stage.best()
        succeeded = _descend(stage, stage.place(best.point), PROBE if run or is_near else STRIDE)
        if is_near and (succeeded or not has_gained(best)):
            return Ending.SETTLED
        if not has_gained(best):
            is_blocked = _probe(stage, stage.best())
            if not has_gained(best):
                return Ending.BLOCKED if is_blocked else Ending.SETTLED
    return Ending.RESTLESS


def _free_slope(stage: Stage, place: Reals) -> float:
    """How steeply the objective can fall without leaving the limits that the place has reached."""
    scores, slopes = stage.ledger.scores, stage.slopes(place)
    margins, rows, axes = scores.of(stage.trial(place))[1:], slopes[1:], np.eye(len(place))
    is_reached = margins < REACHED * np.linalg.norm(rows, axis=1)
    normals = [rows[is_reached], -rows[scores.is_equality], axes[place < REACHED]]
    normals += [-axes[place > 1 - REACHED], np.zeros((1, len(place)))]
    free = nnls(np.vstack(normals).T, slopes[0])[1]
    return float(max(free, LEAST_FREE_SHARE * np.linalg.norm(slopes[0])))


def _safety(stage: Stage, slopes: Reals) -> Reals:
    """For each margin; none for one that is to be zero, or that the variables do not move."""
    is_moved = abs(slopes[1:]).max(axis=1) > FLAT
    return SAFETY * stage.ledger.problem.tolerance * (is_moved & ~stage.ledger.scores.is_equality)


def _meet_constraints(stage: Stage, start: Reals) -> None:
    """Gauss–Newton steps on the violations, until there are none or they stop shrinking."""
    scores = stage.ledger.scores
    safety = _safety(stage, stage.slopes(start))

    # The first trust radius is the size of the start, so places are shifted to make that 1 or more.
    def shortfalls(shifted: Reals) -> Reals:
        trial = stage.trial(shifted - 1)
        if trial.refusal:
            return np.full(len(safety), np.inf)
        if not scores.rank(trial).violation:
            raise _Enough
        margins = scores.of(trial)[1:] - safety
        return np.where(scores.is_equality, margins, np.minimum(margins, 0))

    def slopes(shifted: Reals) -> Reals:
        return stage.slopes(shifted - 1)[1:] * (shortfalls(shifted) != 0)[:, None]

    with contextlib.suppress(_Enough):
        least_squares(shortfalls, start + 1, slopes, (1, 2), "dogbox", ftol=1e-3, xtol=1e-7)


def _descend(stage: Stage, start: Reals, stride: float) -> bool:
    """One run of SLSQP (Kraft, 1988); whether it met its own test."""
    scores, tolerance = stage.ledger.scores, stage.ledger.problem.tolerance
    first = stage.slopes(start)
    # SLSQP starts from a unit curvature, so this scale makes its first step a `stride` long.
    scale = np.sqrt(max(_free_slope(stage, start), tolerance) / stride)
    safety, current = np.append(0, _safety(stage, first)), stage.trial(start)

    line: set[Point] = set()

    def values(x: Reals) -> Reals:
        place = x / scale
        turned_down = line - {current.point, stage.point(place)}
        if turned_down and _is_creeping(stage, current, place, turned_down):
            raise _Enough
        line.add(stage.point(place))
        trial = stage.trial(place)
        # A refused point counts as no gain, on which the line search halves its step.
        return scores.of(current if trial.refusal else trial) - safety

    def slopes(x: Reals) -> Reals:
        nonlocal current
        if (reached := stage.trial(x / scale)).refusal:
            raise _Enough
        current = reached
        line.clear()
        return stage.slopes(x / scale) / scale

    def constraint(kind: str, chosen: np.ndarray) -> dict[str, object]:
        rows = 1 + np.flatnonzero(chosen)
        return {"type": kind, "fun": lambda x: values(x)[rows], "jac": lambda x: slopes(x)[rows]}

    # An equality that nothing moves is met already, and would make SLSQP's equations singular.
    is_moved = abs(first[1:]).max(axis=1) > FLAT
    kinds = {"eq": scores.is_equality & is_moved, "ineq": ~scores.is_equality}
    with contextlib.suppress(_Enough):
        found = minimize(
            lambda x: values(x)[0],
            start * scale,
            method="SLSQP",
            jac=lambda x: slopes(x)[0].copy(),
            bounds=[(0, scale)] * len(start),
            constraints=[
                constraint(kind, chosen) for kind, chosen in kinds.items() if chosen.any()
            ],
            options={"ftol": tolerance, "maxiter": MOST_ITERATIONS},
        )
        if found.success:
            return True
    # Its steps may follow a limit from the outside, where none of them counts as the best.
    if scores.rank(current).violation:
        _meet_constraints(stage, stage.place(current.point))
    return False


def _is_creeping(stage: Stage, current: Trial, place: Reals, turned_down: set[Point]) -> bool:
    """Whether a line search that has cut its step had better be given up for a fresh run.

    Differences cannot guide a step shorter than their own. And from just outside a limit, SLSQP
    may turn down the best point so far, since that gives up some of the objective.
    """
    here = stage.place(current.point)
    is_short = (abs(place - here) < abs(stage.steps(here))).all()
    return bool(is_short or stage.best().point in turned_down)


def _probe(stage: Stage, centre: Trial) -> bool:
    """Try the neighbours; whether one that promises a gain is refused."""
    place, scores = stage.place(centre.point), stage.ledger.scores
    steps = PROBE * np.vstack([np.eye(len(place)), -np.eye(len(place))])
    trials = stage.ledger.ask([stage.point(place + step) for step in steps])
    for step, trial in zip(steps, trials, strict=True):
        if trial.refusal:
            change = stage.slopes(place) @ step
            is_allowed = not scores.violations((scores.of(centre) + change)[1:]).any()
            if is_allowed and change[0] < -stage.ledger.problem.tolerance:
                return True
    return False
