"""Runs a search within its budget, and writes its answer."""

import contextlib
import math
from collections.abc import Callable, Iterator
from threading import Event
from typing import Literal

from ductwise.base.errors import Failure, InputError
from ductwise.base.progress import ProgressListener, reporting_to
from ductwise.base.warnings import pass_on, reports_warnings, warn
from ductwise.studies.execution.executor import Executor
from ductwise.studies.optimizing.channel_count import has_channel_count, is_relaxed
from ductwise.studies.optimizing.evaluator import TrialEvaluator
from ductwise.studies.optimizing.problem import OptimizationProblem, as_inner_request_error
from ductwise.studies.optimizing.results import (
    Evaluation,
    LimitState,
    OptimizeResult,
    SearchProgress,
)
from ductwise.studies.optimizing.scoring import Relation, TrialScorer
from ductwise.studies.optimizing.search import search_for_optimum
from ductwise.studies.optimizing.source_overlap import warn_if_sources_collide
from ductwise.studies.optimizing.termination import BudgetExhausted, Termination
from ductwise.studies.optimizing.trial import Trial

# A limit counts as binding within this share of a variable's range, or of a constrained number.
BINDING = 2e-3

_BindingSide = Literal["min", "max"] | None


@reports_warnings
def run_optimization(
    problem: OptimizationProblem,
    executor: Executor | None,
    seconds: float = math.inf,
    listener: Callable[[SearchProgress], None] | None = None,
    stop: Event | None = None,
) -> OptimizeResult:
    """Search for the problem's optimum, and return the best point that was found.

    Without an `executor` the trials run in this process, and one that has begun is never cut short.
    `seconds` is a time limit beside the problem's own. The progress after each evaluation goes to
    `listener`, or else to the caller's listener for progress. Setting `stop` cancels the search.
    """
    seconds = min(seconds, problem.time_limit)
    evaluator = TrialEvaluator(problem, executor, seconds, Event() if stop is None else stop)
    with contextlib.ExitStack() as stack:
        stack.callback(evaluator.close)
        if listener is not None:
            stack.enter_context(reporting_to(_for_search_progress(listener)))
        try:
            termination = search_for_optimum(evaluator)
        except BudgetExhausted as exhausted:
            termination = exhausted.termination
    return _result_of_search(evaluator, termination)


def _for_search_progress(listener: Callable[[SearchProgress], None]) -> ProgressListener:
    """Return a listener for all progress that hands that of the search on to `listener`."""

    def on_step(activity: object, done: int | None, total: int | None) -> None:
        if isinstance(activity, SearchProgress):
            listener(activity)

    return on_step


def _result_of_search(evaluator: TrialEvaluator, termination: Termination) -> OptimizeResult:
    """Return the answer of a search that has ended, or raise the reason why it has none."""
    problem, incumbent = evaluator.problem, evaluator.incumbent
    if incumbent is None:
        raise _no_answer_error(evaluator, termination)
    is_feasible = evaluator.scorer.is_feasible(incumbent)
    if termination is Termination.INFEASIBLE:
        if not is_feasible:
            raise _infeasible_error(evaluator)
        # The last subproblem had no feasible point, but an earlier trial was one.
        termination = Termination.NOT_CONVERGED
    pass_on(problem.notices)
    _warn_if_unfinished(termination)
    _warn_about_trials(evaluator, incumbent)
    warn_if_sources_collide(problem.request, incumbent.result)
    pass_on(incumbent.result.warnings)
    limits = [
        *_bound_states(problem, incumbent),
        *_constraint_states(problem, evaluator.scorer, incumbent),
    ]
    return OptimizeResult(
        values=problem.by_path(incumbent.point.values),
        objective=incumbent.objective,
        aim=f"{problem.direction} {problem.objective}",
        converged=is_feasible and termination is Termination.CONVERGED,
        feasible=is_feasible,
        evaluations=len(evaluator.trials),
        active=list(dict.fromkeys(limit.path for limit in limits if limit.binds)),
        limits=limits,
        result=incumbent.result,
        history=[_history_entry(evaluator, trial) for trial in evaluator.trials.values()],
    )


def _history_entry(evaluator: TrialEvaluator, trial: Trial) -> Evaluation:
    has_count = has_channel_count(evaluator.problem) and not trial.refusal
    return Evaluation(
        values=evaluator.problem.by_path(trial.point.values),
        objective=None if trial.refusal else trial.objective,
        feasible=evaluator.scorer.is_feasible(trial),
        count=trial.channel_count if has_count else None,
        relaxed=is_relaxed(trial),
        refusal=trial.refusal.code if trial.refusal else None,
    )


def _bound_states(problem: OptimizationProblem, trial: Trial) -> Iterator[LimitState]:
    for variable, value in zip(problem.variables, trial.point.values, strict=True):
        yield LimitState(
            path=variable.path,
            kind="bound",
            value=value,
            min=variable.low,
            max=variable.high,
            binds=_binding_bound(variable.position(value)),
        )


def _binding_bound(position: float) -> _BindingSide:
    if position < BINDING:
        return "min"
    return "max" if position > 1 - BINDING else None


def _constraint_states(
    problem: OptimizationProblem, scorer: TrialScorer, trial: Trial
) -> Iterator[LimitState]:
    # Output 0 is the objective.
    for output, (path, constraint) in enumerate(problem.constraints.items(), start=1):
        yield LimitState(
            path=path,
            kind="constraint",
            value=trial.outputs[output],
            min=constraint.min,
            max=constraint.max,
            binds=_binding_limit(scorer, trial, output),
        )


def _binding_limit(scorer: TrialScorer, trial: Trial, output: int) -> _BindingSide:
    """Return the limit that a constrained output has reached or passed. An equality gives "max"."""
    limits = [limit for limit in scorer.limits if limit.output == output]
    nearest = min(limits, key=lambda limit: scorer.margin(limit, trial))
    if nearest.relation is not Relation.EQUAL and scorer.margin(nearest, trial) > BINDING:
        return None
    return "min" if nearest.relation is Relation.AT_LEAST else "max"


def _violations_in_words(evaluator: TrialEvaluator, trial: Trial) -> str:
    paths = evaluator.problem.output_paths
    return "; ".join(
        f"{paths[limit.output]} is {trial.outputs[limit.output]:.6g} and must be "
        f"{limit.relation.value}{limit.value:g}"
        for limit in evaluator.scorer.violated_limits(trial)
    )


def _infeasible_error(evaluator: TrialEvaluator) -> InputError:
    """Return the refusal of constraints that no trial met, naming the trial that came nearest."""
    # A fractional count shows better how near a design can come, unless it meets every limit.
    nearest = evaluator.relaxed_incumbent
    if nearest is None or not evaluator.scorer.violated_limits(nearest):
        nearest = evaluator.incumbent
    assert nearest
    values = evaluator.problem.by_path(nearest.point.values)
    point = ", ".join(f"{path} = {value:.6g}" for path, value in values.items())
    violations = _violations_in_words(evaluator, nearest)
    detail = (
        "No point within the bounds was found to meet the constraints, in "
        f"{len(evaluator.trials)} evaluations. At the nearest, {point}: {violations}. Widen the "
        "bounds, or ease a constraint."
    )
    return InputError("infeasible", detail)


def _no_answer_error(evaluator: TrialEvaluator, termination: Termination) -> Exception:
    """Return the error of a search without an incumbent, which is usually that of its start."""
    if not evaluator.trials:
        detail = "The time limit passed before the first evaluation had ended."
        return Failure(termination.value, detail)
    start, *others = evaluator.trials.values()
    refusal = start.refusal
    if isinstance(refusal, Failure):
        return refusal
    if refusal is None:
        # A start that was answered fails to be the incumbent only if its channels do not fit.
        fitting = math.floor(start.fitting_count)
        detail = f"count is {start.channel_count:g}, but only {fitting} fit the footprint."
        refusal = InputError("too_many_channels", detail)
    error = as_inner_request_error(refusal)
    more = f" None of {len(others)} other points within the bounds did better." if others else ""
    return InputError(error.code, error.detail + more, error.where, error.extra)


def _warn_if_unfinished(termination: Termination) -> None:
    match termination:
        case Termination.EVALUATION_LIMIT:
            warn(
                "evaluation_limit",
                "The search used up its evaluations. This is the best point so far: start again "
                "from it, or raise max_evaluations.",
            )
        case Termination.TIME_LIMIT:
            warn(
                "time_limit",
                "The search met its time limit. This is the best point so far: start again from "
                "it, or raise the limit.",
            )
        case Termination.NOT_CONVERGED:
            warn(
                "not_settled",
                "The search was still gaining after many restarts, as it does where the objective "
                "jumps or has a kink. This is the best point so far.",
            )
        case Termination.BLOCKED:
            warn(
                "blocked_by_refusals",
                "The objective goes on improving towards points that are refused, so this may be "
                "no optimum. Keep clear of them with a bound or a constraint.",
            )


def _warn_about_trials(evaluator: TrialEvaluator, incumbent: Trial) -> None:
    """Warn if the incumbent violates a constraint, and if any trial was refused."""
    if evaluator.scorer.violated_limits(incumbent):
        violations = _violations_in_words(evaluator, incumbent)
        warn("constraints_not_met", f"No point so far meets the constraints: here {violations}.")
    refusals = [trial.refusal for trial in evaluator.trials.values() if trial.refusal]
    if refusals:
        warn(
            "trials_refused",
            f"{len(refusals)} of {len(evaluator.trials)} trial points were refused, and the search "
            f"kept clear of them. The last: {refusals[-1].detail}",
        )
