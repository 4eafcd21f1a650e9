"""One run of the analysis at one point. It may happen in another process."""

import time
from dataclasses import dataclass, replace
from typing import Any, Literal

from ductwise.base.errors import Failure, InputError
from ductwise.base.progress import reporting_to
from ductwise.base.validation import parse
from ductwise.channels.rating import channel
from ductwise.channels.sink.arrangement import arrange
from ductwise.channels.sink.assessment import assess
from ductwise.sections.developed import solve
from ductwise.studies.optimizing import sensitivities as slopes
from ductwise.studies.optimizing import unknown_paths as paths
from ductwise.studies.optimizing.problem import REQUESTS, Problem

Count = int | Literal["fraction"] | None
"""For a heat sink with as many channels as fit: that very number, one that may have a fraction,
or one that is held while the pitch changes."""


@dataclass(frozen=True)
class Point:
    values: tuple[float, ...]
    count: Count = None


@dataclass(frozen=True)
class Trial:
    point: Point
    measures: tuple[float, ...] = ()
    """The objective, then each constrained number; none if the point was refused."""
    slopes: list[list[float]] | None = None
    """Of each measure with each variable, if the analysis gives them."""
    channels: float = 1.0
    room: float = 1.0
    """A heat sink's number of channels, and its width over their pitch."""
    result: Any = None
    refusal: InputError | Failure | None = None
    seconds: float = 0.0


def run_trial(problem: Problem, point: Point) -> Trial:
    started = time.perf_counter()
    try:
        with reporting_to(None):
            trial = _answer(problem, point)
    except InputError as refusal:
        return Trial(point, refusal=refusal)
    answer = trial.result.model_dump(mode="json")
    if problem.analysis == "heat_sink":
        answer["count"] = trial.channels
    measures = [_measure(problem, answer, path) for path in problem.measured]
    if None in measures:
        detail = f"The answer's {problem.measured[measures.index(None)]} is null for this request."
        return Trial(point, refusal=InputError("no_value", detail))
    result = trial.result
    if answer.get("sensitivities") and not problem.request["sensitivities"]:
        result = result.model_copy(update={"sensitivities": None})
    return replace(
        trial,
        measures=tuple(measures),
        slopes=slopes.read(problem, answer),
        result=result,
        seconds=time.perf_counter() - started,
    )


def _answer(problem: Problem, point: Point) -> Trial:
    fields = problem.request
    for path, value in problem.named(point.values).items():
        fields = paths.replaced(fields, paths.steps_of(path), value)
    if problem.analysis == "heat_sink":
        return _heat_sink(fields, point)
    request: Any = parse(REQUESTS[problem.analysis], fields)
    if problem.analysis == "channel":
        return Trial(point, result=channel(request))
    if slopes.apply_to(problem):
        try:
            return Trial(point, result=solve(request, sensitivities=True))
        except InputError:
            pass  # If only they were refused, differences stand in for them.
    return Trial(point, result=solve(request))


def _heat_sink(fields: dict[str, Any], point: Point) -> Trial:
    """Channels that do not quite fit are rated too, so that the search can feel its way back."""
    request: Any = parse(REQUESTS["heat_sink"], fields | {"count": None})
    layout = arrange(request, 1 if point.count == "fraction" else point.count or fields["count"])
    room = request.footprint.width / layout.pitch
    if point.count == "fraction":
        layout = replace(layout, count=room)
    return Trial(point, channels=layout.count, room=room, result=assess(request, layout))


def _measure(problem: Problem, answer: dict[str, Any], path: str) -> Any:
    try:
        value = paths.look_up(answer, paths.steps_of(path))
        if value is None or paths.is_number(value):
            return value
    except LookupError:
        pass
    aim = "maximize" if problem.is_maximum else "minimize"
    field = aim if path == problem.objective else "constraints"
    raise paths.unknown_path(field, path, f"the answer of {problem.analysis}", answer)
