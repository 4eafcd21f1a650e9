"""The request and the rows of a batch or a job."""

from typing import TYPE_CHECKING, Any, Union

from pydantic import BaseModel, ConfigDict, Field, SkipValidation, create_model, model_validator

from ductwise.analyses import ANALYSES, DEFAULT_ANALYSIS, SCREENABLE, Analysis, ScreenableName
from ductwise.base.errors import InputError
from ductwise.base.inputs import Input
from ductwise.base.outputs import Output
from ductwise.base.problem_details import Problem

MAX_BATCH = 1_000
MAX_JOB = 1_000_000

RowId = str | int | float


class _NamedItem(Input):
    """The field that an item has beside those of its request."""

    id: RowId | None = Field(
        default=None, description="Comes back with the row; by default its position."
    )


def _item_model(analysis: Analysis) -> type[BaseModel]:
    """Return the analysis's request model with an `id`. It serves only the OpenAPI document."""
    prefix = "Screen" if analysis.name == DEFAULT_ANALYSIS else analysis.class_prefix
    words = analysis.name.replace("_", " ")
    article = "An" if words[0] in "aeiou" else "A"
    return create_model(
        f"{prefix}Item",
        __base__=(_NamedItem, analysis.request),
        __doc__=f"{article} {words} request with a name.",
    )


def _result_models() -> list[type[BaseModel]]:
    """Return the models that a row's result may have, in the order in which they are tried."""
    solve, *others = (analysis.result for analysis in SCREENABLE.values())
    # With `models_only` the result is an estimate. It comes second, as a solve has all its fields.
    return [solve, ANALYSES["estimate"].result, *others]


if TYPE_CHECKING:
    AnyItem = Any
    AnyResult = Any
else:
    AnyItem = Union[*map(_item_model, SCREENABLE.values())]
    AnyResult = Union[*_result_models()]


def check_models_only(analysis: str, models_only: bool) -> None:
    """Refuse `models_only` for an analysis that has no compact models."""
    if models_only and analysis != "solve":
        raise InputError("invalid_request", f"models_only applies to solve, not to {analysis}.")


class ScreenRequest(Input):
    """Either `items` or `sweep`. An item that is not valid gets an error in its own row."""

    model_config = ConfigDict(
        json_schema_extra={"oneOf": [{"required": ["items"]}, {"required": ["sweep"]}]}
    )

    items: list[SkipValidation[AnyItem]] | None = Field(
        default=None, description=f"Up to {MAX_BATCH:,} in a batch, and {MAX_JOB:,} in a job."
    )
    sweep: dict[str, Any] | None = Field(
        default=None,
        description='A request in which any number is a list, or {"from", "to", "count"} '
        'with an optional "spacing": "log". Each combination is a row; the last changes fastest.',
    )
    analysis: ScreenableName = Field(
        default=DEFAULT_ANALYSIS, description="Whose requests the items or the sweep are."
    )
    models_only: bool = Field(
        default=False, description="Skip the solver: each result is an estimate."
    )

    @model_validator(mode="after")
    def _check_items_or_sweep(self) -> "ScreenRequest":
        if (self.items is None) == (self.sweep is None):
            raise ValueError("give either items or sweep")
        check_models_only(self.analysis, self.models_only)
        return self


class _NestedRow(Output):
    """The fields that a nested row has, whether its item was solved or not."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    id: RowId = Field(description="The item's id, or else its position from 0.")
    swept: dict[str, Any] | None = Field(
        default=None,
        exclude_if=lambda swept: swept is None,
        description="In a sweep, this row's values by the path of their field.",
    )


class ResultRow(_NestedRow):
    """A section that was solved."""

    result: AnyResult = Field(
        union_mode="left_to_right", description="As from the analysis's own route."
    )


class ErrorRow(_NestedRow):
    """A section that was not."""

    error: Problem = Field(description="What it would have got as a request of its own.")


class BatchResult(Output):
    """One row for each section, in the order of the request."""

    results: list[ResultRow | ErrorRow] = Field(description="The rows.")
