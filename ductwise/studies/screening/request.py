"""The request and the rows of a batch or a job."""

from typing import Any

from pydantic import ConfigDict, Field, SkipValidation, model_validator

from ductwise.base.errors import InputError
from ductwise.base.inputs import Input
from ductwise.base.outputs import Output
from ductwise.base.problem_details import Problem
from ductwise.channels.conjugate import ConjugateRequest, ConjugateResult
from ductwise.channels.requests import ChannelRequest
from ductwise.channels.results import ChannelResult
from ductwise.channels.sink.request import HeatSinkRequest
from ductwise.channels.sink.results import HeatSinkResult
from ductwise.sections.developed import SolveResult
from ductwise.sections.entrance import EntranceRequest, EntranceResult
from ductwise.sections.estimates import EstimateResult
from ductwise.sections.solve_request import SolveRequest
from ductwise.studies.screening.analyses import AnalysisName

MAX_BATCH = 1_000
MAX_JOB = 1_000_000

RowId = str | int | float


class _Named(Input):
    id: RowId | None = Field(
        default=None, description="Comes back with the row; by default its position."
    )


class ScreenItem(_Named, SolveRequest):
    """A solve request with a name."""


class ChannelItem(_Named, ChannelRequest):
    """A channel request with a name."""


class ConjugateItem(_Named, ConjugateRequest):
    """A conjugate request with a name."""


class EntranceItem(_Named, EntranceRequest):
    """An entrance request with a name."""


class HeatSinkItem(_Named, HeatSinkRequest):
    """A heat sink request with a name."""


AnyItem = ScreenItem | ChannelItem | ConjugateItem | EntranceItem | HeatSinkItem
AnyResult = (
    SolveResult | EstimateResult | ChannelResult | ConjugateResult | EntranceResult | HeatSinkResult
)


def check_models_only(analysis: str, models_only: bool) -> None:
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
    analysis: AnalysisName = Field(
        default="solve", description="Whose requests the items or the sweep are."
    )
    models_only: bool = Field(
        default=False, description="Skip the solver: each result is an estimate."
    )

    @model_validator(mode="after")
    def _one_source(self) -> "ScreenRequest":
        if (self.items is None) == (self.sweep is None):
            raise ValueError("give either items or sweep")
        check_models_only(self.analysis, self.models_only)
        return self


class _Row(Output):
    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    id: RowId = Field(description="The item's id, or else its position from 0.")
    swept: dict[str, Any] | None = Field(
        default=None,
        exclude_if=lambda swept: swept is None,
        description="In a sweep, this row's values by the path of their field.",
    )


class ResultRow(_Row):
    """A section that was solved."""

    result: AnyResult = Field(
        union_mode="left_to_right", description="As from the analysis's own route."
    )


class ErrorRow(_Row):
    """A section that was not."""

    error: Problem = Field(description="What it would have got as a request of its own.")


class BatchResult(Output):
    """One row for each section, in the order of the request."""

    results: list[ResultRow | ErrorRow] = Field(description="The rows.")
