"""The course of a search: where it starts, and how it deals with whole numbers."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from ductwise.studies.optimizing.evaluator import Ledger, Stopped
from ductwise.studies.optimizing.local_search import Ending, settle
from ductwise.studies.optimizing.problem import Problem
from ductwise.studies.optimizing.subproblem import Stage
from ductwise.studies.optimizing.trial import Point

# Points of a scan over the whole box: for each variable, and at most.
SCAN_PER_VARIABLE, LARGEST_SCAN = 6, 32
# Evaluations kept back, to turn a fractional number of channels into a whole one at a limit.
ROUNDING_RESERVE = 3
# A whole number of channels this many tolerances from the fractional optimum cannot be bettered.
AS_GOOD = 5

Outcome = tuple[Ending, Stage]


def search(ledger: Ledger) -> Ending:
    """Leaves its trials in the ledger, and raises `Stopped` at a limit."""
    problem = ledger.problem
    start = Point(tuple(variable.start for variable in problem.variables))
    counted = _count_index(problem)
    fractional = replace(start, count="fraction") if _count_follows_pitch(problem) else start
    ledger.ask([start], [fractional])
    free = tuple(k for k, each in enumerate(problem.variables) if not each.is_whole or k == counted)
    if counted is None and fractional == start:
        return _step_whole_numbers(Stage(ledger, start, free))[0]
    ledger.reserve = min(ROUNDING_RESERVE, (problem.max_evaluations - 1) // 2)
    try:
        ending, stage = _step_whole_numbers(Stage(ledger, fractional, free))
        return ending if ending is Ending.INFEASIBLE else _make_count_whole(stage, ending)
    except Stopped:
        _round_the_best(ledger)
        raise


def _count_index(problem: Problem) -> int | None:
    """Of a heat sink's `count` among the variables."""
    varied = [variable.path for variable in problem.variables]
    return varied.index("count") if problem.analysis == "heat_sink" and "count" in varied else None


def _count_follows_pitch(problem: Problem) -> bool:
    if problem.analysis != "heat_sink" or problem.request["count"]:
        return False
    is_plate = problem.request["solid"]["type"] == "plate"
    moving = ("footprint.width", *(("solid.pitch",) if is_plate else ("solid.fin", "section.")))
    varied = [variable.path for variable in problem.variables]
    return "count" not in varied and any(path.startswith(moving) for path in varied)


def _explore(stage: Stage) -> Ending:
    """A local search, and a scan of the box if trials are cheap or none is feasible."""
    ending, ledger = settle(stage), stage.ledger
    if not stage.free or (ledger.problem.is_costly and ending is not Ending.INFEASIBLE):
        return ending
    before, size = stage.best(), len(stage.free)
    count = min(SCAN_PER_VARIABLE * size, LARGEST_SCAN) // (2 if ledger.problem.is_costly else 1)
    # A Latin hypercube, the same in every run, and two opposite corners.
    rows = np.tile((np.arange(count) + 0.5) / count, (size, 1))
    places = [*np.random.default_rng(0).permuted(rows, axis=1).T, np.zeros(size), np.ones(size)]
    ledger.ask([stage.point(place) for place in places])
    return ending if stage.best() is before else settle(stage)


def _is_better(stage: Stage, than: Stage) -> bool:
    ledger, ours, theirs = stage.ledger, stage.best(), than.best()
    return ledger.has_answer and ledger.scores.rank(ours) < ledger.scores.rank(theirs)


def _step_whole_numbers(stage: Stage) -> Outcome:
    """Move each held variable in steps that shrink to 1, settling the free ones each time."""
    ending, variables = _explore(stage), stage.ledger.problem.variables
    held = [k for k in range(len(variables)) if k not in stage.free]
    stride = max((int(variables[k].high - variables[k].low) for k in held), default=0)
    tried = {tuple(stage.origin.values[k] for k in held)}
    while stride:
        before = stage
        for index, step in ((k, sign * stride) for k in held for sign in (1, -1)):
            values, variable = list(stage.best().point.values), variables[index]
            values[index] = min(max(values[index] + step, variable.low), variable.high)
            if (whole := tuple(values[k] for k in held)) not in tried:
                tried.add(whole)
                other = Stage(stage.ledger, replace(stage.origin, values=tuple(values)), stage.free)
                other_ending = settle(other)
                if _is_better(other, stage):
                    ending, stage = other_ending, other
        if stage is before:
            stride //= 2
    return ending, stage


def _make_count_whole(stage: Stage, ending: Ending) -> Ending:
    """Hold the count at the whole numbers on either side, the nearer first, and settle the rest."""
    ledger, best, counted = stage.ledger, stage.best(), _count_index(stage.ledger.problem)
    free = tuple(index for index in stage.free if index != counted)
    counts = {max(math.floor(best.channels), 1), math.ceil(best.channels)}
    good_enough = ledger.scores.rank(best).objective + AS_GOOD * ledger.problem.tolerance
    endings = {}
    for count in sorted(counts, key=lambda count: abs(count - best.channels)):
        whole = Stage(ledger, _with_count(ledger.problem, best.point, count), free)
        found = settle(whole, is_near=True)
        endings[rank := ledger.scores.rank(whole.best())] = found
        if rank <= (0, good_enough):
            break
    last = endings[min(endings)]
    return ending if last is Ending.SETTLED else last


def _with_count(problem: Problem, point: Point, count: int) -> Point:
    if (index := _count_index(problem)) is None:
        return replace(point, count=count)
    return Point((*point.values[:index], count, *point.values[index + 1 :]))


def _round_the_best(ledger: Ledger) -> None:
    """Spend the reserve on the best trials, with as many whole channels as they hold."""
    ledger.reserve = 0
    if not ledger.has_answer:
        return
    rank = ledger.scores.rank
    with contextlib.suppress(Stopped):
        for trial in sorted(ledger.trials.values(), key=rank)[:ROUNDING_RESERVE]:
            if trial.refusal or (ledger.best and rank(ledger.best) <= rank(trial)):
                break
            point = _with_count(ledger.problem, trial.point, max(math.floor(trial.channels), 1))
            if not rank(ledger.ask([point])[0]).violation:
                break
