"""Runs the analysis at one trial point. This may happen in a worker process."""

import contextlib
import time
from dataclasses import replace
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.field_paths import is_json_number, parse_path, value_at, with_value
from ductwise.base.progress import reporting_to
from ductwise.base.validation import parse
from ductwise.base.warnings import collect_warnings
from ductwise.studies.optimizing.channel_count import has_channel_count, heat_sink_trial
from ductwise.studies.optimizing.problem import OptimizationProblem
from ductwise.studies.optimizing.sensitivities import can_use_sensitivities, jacobian_from
from ductwise.studies.optimizing.trial import Trial, TrialPoint
from ductwise.studies.optimizing.unknown_paths import unknown_path


def run_trial(problem: OptimizationProblem, point: TrialPoint) -> Trial:
    """Evaluate the analysis at a point. If the analysis refuses the point, the trial says so.

    The trial's warnings stay in its own result, and its progress is not reported. An output's path
    that names no number raises InputError, since no other point would do better.
    """
    started = time.perf_counter()
    try:
        with reporting_to(None), collect_warnings() as collector:
            trial = _run_analysis(problem, point)
    except InputError as refusal:
        return Trial(point, refusal=refusal)
    result = collector.attach_to(trial.result)
    answer = result.model_dump(mode="json")
    if has_channel_count(problem):
        # The answer's count is rounded, but a constraint on it needs the fraction.
        answer["count"] = trial.channel_count
    outputs = [_read_output(problem, answer, path) for path in problem.output_paths]
    if None in outputs:
        path = problem.output_paths[outputs.index(None)]
        detail = f"The answer's {path} is null for this request."
        return Trial(point, refusal=InputError("no_value", detail))
    if answer.get("sensitivities") and not problem.request.get("sensitivities"):
        # They were computed for the search, and the user did not ask for them.
        result = result.model_copy(update={"sensitivities": None})
    return replace(
        trial,
        outputs=tuple(outputs),
        jacobian=jacobian_from(problem, answer),
        result=result,
        seconds=time.perf_counter() - started,
    )


def _run_analysis(problem: OptimizationProblem, point: TrialPoint) -> Trial:
    """Return a trial that has the analysis's `result`, but no outputs yet."""
    fields = problem.request
    for path, value in problem.by_path(point.values).items():
        fields = with_value(fields, parse_path(path), value)
    if has_channel_count(problem):
        return heat_sink_trial(problem, fields, point)
    request = parse(problem.analysis.request, fields)
    if can_use_sensitivities(problem):
        # If only the sensitivities are refused, finite differences stand in for them.
        with contextlib.suppress(InputError):
            return Trial(point, result=problem.analysis.function(request, sensitivities=True))
    return Trial(point, result=problem.analysis.function(request))


def _read_output(problem: OptimizationProblem, answer: dict[str, Any], path: str) -> Any:
    """Return the answer's number at a path, or None if it is null."""
    with contextlib.suppress(LookupError):
        value = value_at(answer, parse_path(path))
        if value is None or is_json_number(value):
            return value
    field = problem.direction if path == problem.objective else "constraints"
    raise unknown_path(field, path, f"the answer of {problem.analysis.name}", answer)
