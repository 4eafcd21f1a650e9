"""An optimisation request, checked and put in the terms that the search needs."""

import math
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel

from ductwise.analyses import OPTIMIZABLE, Analysis
from ductwise.base.errors import InputError
from ductwise.base.field_paths import is_json_number, parse_path, value_at, with_value
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice, collect_warnings, warn
from ductwise.sections.request import request_fields
from ductwise.studies.optimizing.request import Constraint, OptimizeRequest
from ductwise.studies.optimizing.unknown_paths import unknown_path

# Ratings change by about a tenth of this when their mesh does, so no search can do much better.
RATING_TOLERANCE = 1e-4
# A solve is usually more accurate than it was asked to be, so a search may aim this much finer.
FINER_THAN_REQUEST = 10
# A position this close to 0 or 1 counts as the bound itself.
ON_BOUND = 1e-10
VALUE_DIGITS = 12


@dataclass(frozen=True)
class DesignVariable:
    """A number of the request that the search may vary. Its values are in its field's own unit.

    The search works with its position, which runs from 0 at the lower bound to 1 at the upper one.
    That scale is logarithmic if both bounds are positive, and linear otherwise.
    """

    path: str
    low: float
    high: float
    start: float
    is_integer: bool

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0

    def position(self, value: float) -> float:
        if self.is_logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, position: float) -> float:
        """Return the value at a position, within the bounds.

        It is rounded, so that the position of a value gives that very value back, and a point that
        has been evaluated is recognised.
        """
        if not ON_BOUND < position < 1 - ON_BOUND:
            return self.low if position < 0.5 else self.high
        if self.is_logarithmic:
            return float(f"{self.low * (self.high / self.low) ** position:.{VALUE_DIGITS}g}")
        span = self.high - self.low
        return round(self.low + span * position, VALUE_DIGITS - math.ceil(math.log10(span)))


@dataclass(frozen=True, kw_only=True)
class OptimizationProblem:
    """A checked optimisation: its analysis, variables, objective, constraints and budget."""

    analysis: Analysis
    request: dict[str, Any]
    """The analysis's request with all its defaults filled in, as plain JSON."""
    variables: tuple[DesignVariable, ...]
    objective: str
    """The path of the objective in the analysis's answer."""
    is_maximization: bool
    constraints: dict[str, Constraint]
    """The limits on numbers of the answer, by path."""
    max_evaluations: int
    time_limit: float
    """The time for the whole search, in s."""
    notices: tuple[Notice, ...]
    """The warnings that arose in checking the request."""

    @property
    def output_paths(self) -> list[str]:
        """The paths that are read from each answer: the objective, then the constrained numbers."""
        return [self.objective, *self.constraints]

    @property
    def direction(self) -> str:
        """The field of the request that names the objective: `minimize` or `maximize`."""
        return "maximize" if self.is_maximization else "minimize"

    @property
    def is_costly(self) -> bool:
        """Whether an evaluation takes so long that the search should save on them."""
        assert self.analysis.optimizing
        return self.analysis.optimizing.is_costly

    @property
    def tolerance(self) -> float:
        """The relative gain in the objective below which the search ends."""
        if "tolerance" in self.request:
            return self.request["tolerance"] / FINER_THAN_REQUEST
        return RATING_TOLERANCE

    def by_path(self, values: tuple[float, ...]) -> dict[str, float]:
        """Return the variables' values by their paths, with whole numbers as `int`."""
        return {
            variable.path: int(value) if variable.is_integer and value % 1 == 0 else value
            for variable, value in zip(self.variables, values, strict=True)
        }


def build_problem(request: OptimizeRequest) -> OptimizationProblem:
    """Check an optimisation request against its analysis, and return the problem that it states.

    The inner request is validated by its model alone, so no text in it can name a file to open.
    """
    analysis = OPTIMIZABLE[request.analysis]
    try:
        fields = parse(analysis.request, request_fields(request.request)).model_dump(mode="json")
    except InputError as error:
        raise as_inner_request_error(error) from None
    if len({parse_path(path) for path in request.vary}) < len(request.vary):
        raise InputError("invalid_request", "vary: two of its paths name the same number.")
    with collect_warnings() as collector:
        variables = tuple(
            _design_variable(analysis.request, fields, path, low, high)
            for path, (low, high) in request.vary.items()
        )
    objective = request.minimize if request.maximize is None else request.maximize
    assert objective is not None, "the request's model asks for exactly one of the two"
    return OptimizationProblem(
        analysis=analysis,
        request=fields,
        variables=variables,
        objective=objective,
        is_maximization=request.maximize is not None,
        constraints=request.constraints,
        max_evaluations=request.max_evaluations,
        time_limit=math.inf if request.time_limit is None else request.time_limit,
        notices=collector.notices,
    )


def as_inner_request_error(error: InputError) -> InputError:
    """Return the analysis's refusal as one about the field `request` of an optimisation request."""
    faults = error.extra.get("errors", [])
    if not faults:
        return InputError(error.code, f"request: {error.detail}", error.where, error.extra)
    renamed = [fault | {"field": f"request.{fault['field']}".rstrip(".")} for fault in faults]
    # A fault of the request as a whole has no field, and validation calls it "request" already.
    detail = f"request: {error.detail}" if faults[0]["field"] else error.detail
    return InputError(error.code, detail, error.where, error.extra | {"errors": renamed})


def _design_variable(
    model: type[BaseModel], fields: dict[str, Any], path: str, low: float, high: float
) -> DesignVariable:
    """Return the variable for one entry of `vary`.

    It starts at the request's value, moved into the bounds, or midway if the request has none.
    """
    given = _given_number(fields, path)
    # A heat sink's count is null if as many channels as fit are wanted.
    is_integer = isinstance(given, int) or path == "count"
    if is_integer:
        low, high = math.ceil(low), math.floor(high)
        if low >= high:
            detail = f"vary: {path} is a whole number, so its bounds must hold two or more."
            raise InputError("invalid_request", detail)
    variable = DesignVariable(path, low, high, start=low, is_integer=is_integer)
    position = 0.5 if given is None else variable.position(min(max(given, low), high))
    start = variable.value(position)
    if is_integer:
        start = round(start)
    if given is None:
        _check_request_takes(model, fields, path, start)
    elif not low <= given <= high:
        warn(
            "start_outside_bounds",
            f"{path} is {given:g} in the request, outside its bounds, so the search started at "
            f"{start:g}. Bounds are in the field's own unit.",
        )
    return replace(variable, start=start)


def _given_number(fields: dict[str, Any], path: str) -> float | None:
    """Return the request's number at a path, or None if that field is null.

    Any other path is refused, also one that leads into a part that is null.
    """
    steps = parse_path(path)
    try:
        given = value_at(fields, steps)
    except LookupError:
        raise unknown_path("vary", path, "the request", fields) from None
    is_null_field = given is None and value_at(fields, steps[:-1]) is not None
    if not (is_null_field or is_json_number(given)):
        raise unknown_path("vary", path, "the request", fields)
    return given


def _check_request_takes(
    model: type[BaseModel], fields: dict[str, Any], path: str, value: float
) -> None:
    """Refuse to vary a null field if the request is not valid with a number in it."""
    try:
        parse(model, with_value(fields, parse_path(path), value))
    except InputError as error:
        detail = f"vary: the request has no {path}, and cannot take it: {error.detail}"
        raise InputError(error.code, detail) from None
