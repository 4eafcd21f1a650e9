"""The strategy of a search: where it starts, and how it deals with whole numbers."""

import contextlib
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.studies.optimizing.channel_count import (
    count_follows_pitch,
    count_variable_index,
    whole_counts_beside,
    with_count,
)
from ductwise.studies.optimizing.evaluator import TrialEvaluator
from ductwise.studies.optimizing.local_search import find_local_optimum
from ductwise.studies.optimizing.scoring import TrialRank
from ductwise.studies.optimizing.subproblem import Subproblem
from ductwise.studies.optimizing.termination import BudgetExhausted, Termination
from ductwise.studies.optimizing.trial import TrialPoint

# A sample of the whole box has this many points. A costly analysis gets half as many.
SAMPLES_PER_VARIABLE = 6
MOST_SAMPLES = 32
# These evaluations are kept back, so that a search which is cut short can still round its count.
ROUNDING_RESERVE = 3
# A whole count within this many tolerances of the relaxed optimum cannot be bettered.
ACCEPTABLE_ROUNDING_LOSS = 5


class _SolvedSubproblem(NamedTuple):
    """A subproblem that has been searched, and why that search ended."""

    subproblem: Subproblem
    termination: Termination


def search_for_optimum(evaluator: TrialEvaluator) -> Termination:
    """Search the evaluator's problem, and return why the search ended.

    The trials and the incumbent remain in the evaluator, also if `BudgetExhausted` is raised.
    """
    problem = evaluator.problem
    start = TrialPoint(tuple(variable.start for variable in problem.variables))
    relaxed_start = replace(start, count_rule="fraction") if count_follows_pitch(problem) else start
    evaluator.evaluate([start], likely_next=[relaxed_start])
    count_index = count_variable_index(problem)
    free = tuple(
        index
        for index, variable in enumerate(problem.variables)
        if not variable.is_integer or index == count_index
    )
    subproblem = Subproblem(evaluator, relaxed_start, free)
    if count_index is None and not count_follows_pitch(problem):
        return _search_integers(subproblem).termination
    return _relax_and_round_count(subproblem)


def _search_integers(first: Subproblem) -> _SolvedSubproblem:
    """Run a compass search over the held whole numbers, optimising the free variables each time.

    Each held variable is moved up and down by a stride, which is halved when no move gains.
    """
    best = _SolvedSubproblem(first, _search_whole_box(first))
    variables, held = first.problem.variables, first.held
    stride = max((int(variables[index].high - variables[index].low) for index in held), default=0)
    tried = {tuple(first.origin.values[index] for index in held)}
    while stride > 0:
        best_before = best
        for moved_index, move in product(held, (stride, -stride)):
            candidate = _with_variable_moved(best.subproblem, moved_index, move)
            integers = tuple(candidate.origin.values[index] for index in held)
            if integers in tried:
                continue
            tried.add(integers)
            termination = find_local_optimum(candidate)
            if _is_better(candidate, best.subproblem):
                best = _SolvedSubproblem(candidate, termination)
        if best is best_before:
            stride //= 2
    return best


def _with_variable_moved(subproblem: Subproblem, index: int, move: int) -> Subproblem:
    """Return the subproblem that starts at this one's best point, with one held variable moved."""
    variable = subproblem.problem.variables[index]
    values = list(subproblem.best().point.values)
    values[index] = min(max(values[index] + move, variable.low), variable.high)
    return replace(subproblem, origin=replace(subproblem.origin, values=tuple(values)))


def _is_better(subproblem: Subproblem, other: Subproblem) -> bool:
    best, other_best = subproblem.best(), other.best()
    if not subproblem.evaluator.has_answer:
        return False
    return subproblem.scorer.rank(best) < subproblem.scorer.rank(other_best)


def _search_whole_box(subproblem: Subproblem) -> Termination:
    """Run a local search, sample the box between the bounds, and search on from a better sample.

    A costly analysis is sampled only if the local search found no feasible point.
    """
    termination = find_local_optimum(subproblem)
    if not subproblem.free:
        return termination
    if subproblem.problem.is_costly and termination is not Termination.INFEASIBLE:
        return termination
    local_best = subproblem.best()
    samples = [subproblem.point_at(position) for position in _sample_positions(subproblem)]
    subproblem.evaluator.evaluate(samples)
    if subproblem.best() is local_best:
        return termination
    return find_local_optimum(subproblem)


def _sample_positions(subproblem: Subproblem) -> list[Reals]:
    """Return a Latin hypercube, the same in every run, and two opposite corners of the box."""
    dimensions = len(subproblem.free)
    count = min(SAMPLES_PER_VARIABLE * dimensions, MOST_SAMPLES)
    if subproblem.problem.is_costly:
        count //= 2
    midpoints = np.tile((np.arange(count) + 0.5) / count, (dimensions, 1))
    hypercube = np.random.default_rng(0).permuted(midpoints, axis=1).T
    return [*hypercube, np.zeros(dimensions), np.ones(dimensions)]


def _relax_and_round_count(relaxed: Subproblem) -> Termination:
    """Optimise a heat sink with a fractional number of channels, and then with a whole one."""
    evaluator = relaxed.evaluator
    half_of_the_rest = (relaxed.problem.max_evaluations - 1) // 2
    evaluator.reserved_evaluations = min(ROUNDING_RESERVE, half_of_the_rest)
    try:
        relaxed, termination = _search_integers(relaxed)
        if termination is Termination.INFEASIBLE:
            return termination
        after_rounding = _search_whole_counts(relaxed)
        return termination if after_rounding is Termination.CONVERGED else after_rounding
    except BudgetExhausted:
        _round_best_trials(evaluator)
        raise


def _search_whole_counts(relaxed: Subproblem) -> Termination:
    """Optimise again with the count held at the whole numbers beside the relaxed optimum's.

    The nearer one comes first, and may make the other needless. Return how the better one ended.
    """
    problem, scorer = relaxed.problem, relaxed.scorer
    optimum = relaxed.best()
    free = tuple(index for index in relaxed.free if index != count_variable_index(problem))
    counts = whole_counts_beside(problem, optimum)
    allowed_loss = ACCEPTABLE_ROUNDING_LOSS * problem.tolerance
    good_enough = TrialRank(violation=0, objective=scorer.rank(optimum).objective + allowed_loss)
    terminations: dict[TrialRank, Termination] = {}
    for count in sorted(counts, key=lambda count: abs(count - optimum.channel_count)):
        rounded = Subproblem(relaxed.evaluator, with_count(problem, optimum.point, count), free)
        termination = find_local_optimum(rounded, starts_close=True)
        rank = scorer.rank(rounded.best())
        terminations[rank] = termination
        if rank <= good_enough:
            break
    return terminations[min(terminations)]


def _round_best_trials(evaluator: TrialEvaluator) -> None:
    """Spend the reserve on rounding down the best trials' counts, until one is feasible."""
    evaluator.reserved_evaluations = 0
    if not evaluator.has_answer:
        return
    rank = evaluator.scorer.rank
    with contextlib.suppress(BudgetExhausted):
        for trial in sorted(evaluator.trials.values(), key=rank)[:ROUNDING_RESERVE]:
            if trial.refusal or (evaluator.incumbent and rank(evaluator.incumbent) <= rank(trial)):
                break
            count = whole_counts_beside(evaluator.problem, trial)[0]
            (rounded,) = evaluator.evaluate([with_count(evaluator.problem, trial.point, count)])
            if evaluator.scorer.is_feasible(rounded):
                break
