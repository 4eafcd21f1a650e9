"""Runs a search within its limits, and writes its answer."""

import contextlib
import math
from collections.abc import Callable
from threading import Event

from ductwise.base.errors import Failure, InputError
from ductwise.base.progress import step
from ductwise.base.warnings import Notice
from ductwise.studies.execution.executor import Executor
from ductwise.studies.optimizing.evaluator import Ledger, Stopped
from ductwise.studies.optimizing.local_search import Ending
from ductwise.studies.optimizing.problem import Problem, inside_request
from ductwise.studies.optimizing.results import Evaluation, LimitState, OptimizeResult, Progress
from ductwise.studies.optimizing.search import search
from ductwise.studies.optimizing.trial import Trial

# A limit binds within this: a share of a variable's range, or of a constrained number.
BINDING = 2e-3
_UNFINISHED = {
    "evaluation_limit": "The search used up its evaluations. This is the best point so far: "
    "start again from it, or raise max_evaluations.",
    "time_limit": "The search met its time limit. This is the best point so far: start again "
    "from it, or raise the limit.",
    "not_settled": "The search was still gaining after many restarts, as it does where the "
    "objective jumps or has a kink. This is the best point so far.",
    "blocked_by_refusals": "The objective goes on improving towards points that are refused, so "
    "this may be no optimum. Keep clear of them with a bound or a constraint.",
}


def conduct(
    problem: Problem,
    executor: Executor | None,
    seconds: float = math.inf,
    listener: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> OptimizeResult:
    """Without an executor the trials run here, and one that has begun is never cut short."""

    def tell(ledger: Ledger) -> None:
        progress = _progress(ledger)
        best = "none yet" if progress.objective is None else f"{progress.objective:.6g}"
        step(f"Evaluation {progress.evaluations}; best {problem.objective}: {best}")
        if listener:
            listener(progress)

    ledger = Ledger(problem, executor, min(seconds, problem.time_limit), stop or Event(), tell)
    with contextlib.closing(ledger):
        try:
            reason = search(ledger).value
        except Stopped as stopped:
            reason = stopped.code
    best = ledger.best
    if best is None:
        raise _nothing_answered(ledger, reason)
    is_feasible = not ledger.scores.rank(best).violation
    if reason == Ending.INFEASIBLE.value:
        if not is_feasible:
            raise _infeasible(ledger)
        reason = Ending.RESTLESS.value
    limits = _limits(ledger, best)
    return OptimizeResult(
        values=problem.named(best.point.values),
        objective=best.measures[0],
        aim=f"{'maximize' if problem.is_maximum else 'minimize'} {problem.objective}",
        converged=is_feasible and reason == Ending.SETTLED.value,
        feasible=is_feasible,
        evaluations=len(ledger.trials),
        active=list(dict.fromkeys(limit.path for limit in limits if limit.binds)),
        limits=limits,
        result=best.result,
        history=[_evaluation(ledger, trial) for trial in ledger.trials.values()],
        warnings=[*problem.notices, *_notices(ledger, best, reason), *best.result.warnings],
    )


def _is_feasible(ledger: Ledger, trial: Trial) -> bool:
    return not (trial.refusal or ledger.scores.rank(trial).violation)


def _progress(ledger: Ledger) -> Progress:
    best = ledger.leader if ledger.leader and _is_feasible(ledger, ledger.leader) else None
    return Progress(
        evaluations=len(ledger.trials),
        max_evaluations=ledger.problem.max_evaluations,
        values=ledger.problem.named(best.point.values) if best else None,
        objective=best.measures[0] if best else None,
    )


def _evaluation(ledger: Ledger, trial: Trial) -> Evaluation:
    has_count = ledger.problem.analysis == "heat_sink" and not trial.refusal
    return Evaluation(
        values=ledger.problem.named(trial.point.values),
        objective=None if trial.refusal else trial.measures[0],
        feasible=_is_feasible(ledger, trial),
        count=trial.channels if has_count else None,
        refusal=trial.refusal.code if trial.refusal else None,
    )


def _limits(ledger: Ledger, trial: Trial) -> list[LimitState]:
    problem, scores, states = ledger.problem, ledger.scores, []
    for variable, value in zip(problem.variables, trial.point.values, strict=True):
        position = variable.position(value)
        states.append(
            LimitState(
                path=variable.path,
                kind="bound",
                value=value,
                min=variable.low,
                max=variable.high,
                binds="min" if position < BINDING else "max" if position > 1 - BINDING else None,
            )
        )
    for measure, (path, constraint) in enumerate(problem.constraints.items(), 1):
        value = trial.measures[measure]
        own = [limit for limit in scores.limits if limit.measure == measure]
        margin, side = min((scores.margin(limit, value), limit.side) for limit in own)
        states.append(
            LimitState(
                path=path,
                kind="constraint",
                value=value,
                min=constraint.min,
                max=constraint.max,
                binds=None if margin > BINDING and side else "min" if side > 0 else "max",
            )
        )
    return states


def _unmet(ledger: Ledger, trial: Trial) -> str:
    scores, paths = ledger.scores, ledger.problem.measured
    words = {1: "at least ", -1: "at most ", 0: ""}
    return "; ".join(
        f"{paths[limit.measure]} is {trial.measures[limit.measure]:.6g} and must be "
        f"{words[limit.side]}{limit.value:g}"
        for limit, passed in zip(
            scores.limits, scores.violations(scores.of(trial)[1:]), strict=False
        )
        if passed
    )


def _infeasible(ledger: Ledger) -> InputError:
    best, leader = ledger.best, ledger.leader
    assert best and leader
    # A fractional count shows better how near a design can come, unless it meets every limit.
    nearest = leader if _unmet(ledger, leader) else best
    values = ledger.problem.named(nearest.point.values)
    place = ", ".join(f"{path} = {value:.6g}" for path, value in values.items())
    detail = (
        f"No point within the bounds was found to meet the constraints, in {len(ledger.trials)} "
        f"evaluations. At the nearest, {place}: {_unmet(ledger, nearest)}. Widen the bounds, or "
        "ease a constraint."
    )
    return InputError("infeasible", detail)


def _nothing_answered(ledger: Ledger, reason: str) -> Exception:
    if not ledger.trials:
        return Failure(reason, "The time limit passed before the first evaluation had ended.")
    first = next(iter(ledger.trials.values()))
    if isinstance(first.refusal, Failure):
        return first.refusal
    refusal = first.refusal or InputError(
        "too_many_channels",
        f"count is {first.channels:g}, but only {math.floor(first.room)} fit the footprint.",
    )
    error = inside_request(refusal)
    others = len(ledger.trials) - 1
    more = f" None of {others} other points within the bounds did better." if others else ""
    return InputError(error.code, error.detail + more, error.where, error.extra)


def _notices(ledger: Ledger, best: Trial, reason: str) -> list[Notice]:
    messages = {reason: _UNFINISHED[reason]} if reason in _UNFINISHED else {}
    if unmet := _unmet(ledger, best):
        messages["constraints_not_met"] = f"No point so far meets the constraints: here {unmet}."
    if refusals := [trial.refusal for trial in ledger.trials.values() if trial.refusal]:
        messages["trials_refused"] = (
            f"{len(refusals)} of {len(ledger.trials)} trial points were refused, and the search "
            f"kept clear of them. The last: {refusals[-1].detail}"
        )
    return [Notice(code=code, message=message) for code, message in messages.items()]
