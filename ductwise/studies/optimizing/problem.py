"""An optimisation request, checked and put in the terms that the search needs."""

import math
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice
from ductwise.channels.requests import ChannelRequest
from ductwise.channels.sink.request import HeatSinkRequest
from ductwise.sections.request import request_fields
from ductwise.sections.solve_request import SolveRequest
from ductwise.studies.optimizing import unknown_paths as paths
from ductwise.studies.optimizing.request import AnalysisName, Constraint, OptimizeRequest

REQUESTS: dict[str, type[BaseModel]] = {
    "solve": SolveRequest,
    "channel": ChannelRequest,
    "heat_sink": HeatSinkRequest,
}
# Ratings change by about a tenth of this when their mesh does, so no search can do much better.
RATING_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Variable:
    """The search moves it by its position from 0 to 1: in equal ratios if it is positive."""

    path: str
    low: float
    high: float
    start: float
    is_whole: bool

    def position(self, value: float) -> float:
        if self.low > 0:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, position: float) -> float:
        """Rounded, so that a position gives back the value that it came from."""
        if not 1e-10 < position < 1 - 1e-10:
            return self.low if position < 0.5 else self.high
        if self.low > 0:
            return float(f"{self.low * (self.high / self.low) ** position:.12g}")
        span = self.high - self.low
        return round(self.low + span * position, 12 - math.ceil(math.log10(span)))


@dataclass(frozen=True)
class Problem:
    analysis: AnalysisName
    request: dict[str, Any]
    """Validated, as plain JSON."""
    variables: tuple[Variable, ...]
    objective: str
    is_maximum: bool
    constraints: dict[str, Constraint]
    max_evaluations: int
    time_limit: float
    notices: tuple[Notice, ...]

    @property
    def measured(self) -> list[str]:
        """The paths that are read from each answer."""
        return [self.objective, *self.constraints]

    @property
    def is_costly(self) -> bool:
        return self.analysis != "solve"

    @property
    def tolerance(self) -> float:
        """The relative gain in the objective below which the search ends."""
        return RATING_TOLERANCE if self.is_costly else self.request["tolerance"] / 10

    def named(self, values: tuple[float, ...]) -> dict[str, float]:
        return {
            variable.path: int(value) if variable.is_whole and value % 1 == 0 else value
            for variable, value in zip(self.variables, values, strict=True)
        }


def pose(request: OptimizeRequest) -> Problem:
    """Only a request's model validates it here, so that no text in it can name a file."""
    model = REQUESTS[request.analysis]
    try:
        fields = parse(model, request_fields(request.request)).model_dump(mode="json")
    except InputError as error:
        raise inside_request(error) from None
    if len({paths.steps_of(path) for path in request.vary}) < len(request.vary):
        raise InputError("invalid_request", "vary: two of its paths name the same number.")
    notices: list[Notice] = []
    variables = tuple(
        _variable(model, fields, path, bounds, notices) for path, bounds in request.vary.items()
    )
    objective, is_maximum = request.maximize or request.minimize or "", bool(request.maximize)
    return Problem(
        request.analysis,
        fields,
        variables,
        objective,
        is_maximum,
        request.constraints,
        request.max_evaluations,
        request.time_limit or math.inf,
        tuple(notices),
    )


def inside_request(error: InputError) -> InputError:
    """The same refusal, with its fields named from the top of an optimisation request."""
    errors = [
        found | {"field": f"request.{found['field']}".rstrip(".")}
        for found in error.extra.get("errors", [])
    ]
    extra = error.extra | ({"errors": errors} if errors else {})
    detail = f"request: {error.detail.removeprefix('request: ')}"
    return InputError(error.code, detail, error.where, extra)


def _variable(
    model: type[BaseModel],
    fields: dict[str, Any],
    path: str,
    bounds: tuple[float, float],
    notices: list[Notice],
) -> Variable:
    steps, (low, high) = paths.steps_of(path), bounds
    try:
        given = paths.look_up(fields, steps)
        paths.replaced(fields, steps, low)
    except (LookupError, AttributeError):
        given = ""
    if given is not None and not paths.is_number(given):
        raise paths.unknown_path("vary", path, "the request", fields)
    is_whole = isinstance(given, int) or steps == ("count",)
    if is_whole:
        low, high = math.ceil(low), math.floor(high)
        if low >= high:
            detail = f"vary: {path} is a whole number, so its bounds must hold two or more."
            raise InputError("invalid_request", detail)
    variable = Variable(path, low, high, low, is_whole)
    start = variable.value(0.5 if given is None else variable.position(min(max(given, low), high)))
    start = round(start) if is_whole else start
    if given is None:
        try:
            parse(model, paths.replaced(fields, steps, start))
        except InputError as error:
            detail = f"vary: the request has no {path}, and cannot take it: {error.detail}"
            raise InputError(error.code, detail) from None
    elif not low <= given <= high:
        message = (
            f"{path} is {given:g} in the request, outside its bounds, so the search started at "
            f"{start:g}. Bounds are in the field's own unit."
        )
        notices.append(Notice(code="start_outside_bounds", message=message))
    return Variable(path, low, high, start, is_whole)
