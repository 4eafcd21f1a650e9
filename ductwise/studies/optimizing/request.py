"""The request of an optimisation: its variables, its objective and its constraints."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ductwise.analyses import OPTIMIZABLE, OptimizableName
from ductwise.base.inputs import Input, NotBoolean, Number
from ductwise.sections.request import listed

DEFAULT_EVALUATIONS = 300
MOST_EVALUATIONS = 5000
MOST_VARIABLES = 50
MOST_CONSTRAINTS = 50
# Bounds that differ by less than this share of the lower one leave nothing to vary.
NARROWEST_BOUNDS = 1e-9

PathText = Annotated[str, Field(min_length=1, max_length=200)]


def _check_order(bounds: tuple[float, float]) -> tuple[float, float]:
    low, high = bounds
    if not high - low > NARROWEST_BOUNDS * abs(low):
        raise ValueError("should be [lowest, highest], with the lowest below the highest")
    return bounds


def _name_for_route(name: Any) -> Any:
    """Let an analysis go by its route too, such as `heat-sink` for `heat_sink`."""
    return next((entry.name for entry in OPTIMIZABLE.values() if entry.route == name), name)


VariableBounds = Annotated[
    tuple[Number, Number], BeforeValidator(listed), AfterValidator(_check_order)
]


class Constraint(Input):
    """Limits on one number of the answer, in its unit. If they are equal, they fix it."""

    min: Number | None = Field(default=None, description="The least that it may be.")
    max: Number | None = Field(default=None, description="The most that it may be.")

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, max or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max")
        return self


class OptimizeRequest(Input):
    """A request, the numbers of it to vary, and exactly one of `minimize` and `maximize`."""

    analysis: Annotated[OptimizableName, BeforeValidator(_name_for_route)] = Field(
        description="The analysis whose answer is to be improved."
    )
    request: dict[str, Any] = Field(
        description="A whole request of that analysis, which is also the starting point."
    )
    vary: dict[PathText, VariableBounds] = Field(
        min_length=1,
        max_length=MOST_VARIABLES,
        description="[lowest, highest] for each number of the request that may change, by its "
        "path, such as `section.width`, and in that field's unit.",
    )
    minimize: PathText | None = Field(
        default=None, description="The path of the number of the answer to make least."
    )
    maximize: PathText | None = Field(
        default=None, description="The path of the number of the answer to make greatest."
    )
    constraints: dict[PathText, Constraint] = Field(
        default={},
        max_length=MOST_CONSTRAINTS,
        description="Limits on numbers of the answer, by path.",
    )
    max_evaluations: Annotated[int, Field(ge=1, le=MOST_EVALUATIONS), NotBoolean] = Field(
        default=DEFAULT_EVALUATIONS,
        description="After this many trial points, the best so far is returned.",
    )
    time_limit: Annotated[float, Field(gt=0, le=1e6), NotBoolean] | None = Field(
        default=None,
        description="After this many seconds, the best so far is returned. Over HTTP the "
        "service's own time limit applies too.",
    )

    @model_validator(mode="after")
    def _check_one_objective(self) -> Self:
        if (self.minimize is None) == (self.maximize is None):
            raise ValueError("give exactly one of minimize and maximize")
        return self
