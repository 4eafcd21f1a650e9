"""The options with which a user says how a table is to be read, in every interface."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field

from ductwise.base.inputs import Input
from ductwise.base.validation import parse


def _as_assignments(columns: Any) -> Any:
    """Turn a mapping of headings to fields, or a single assignment, into a list of assignments."""
    if isinstance(columns, Mapping):
        return [f"{heading}={name}" for heading, name in columns.items()]
    return [columns] if isinstance(columns, str) else columns or []


class TableOptions(Input):
    """How to read a table, where it does not say so itself."""

    columns: Annotated[list[str], BeforeValidator(_as_assignments)] = Field(
        default=[],
        max_length=1000,
        description="Each is `HEADING=field`, `HEADING=field [unit]` or `HEADING=ignore`. A "
        "column's number, from 1, may stand for its heading.",
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, for numbers such as 1,500."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")


TableOptionsT = TypeVar("TableOptionsT", bound=TableOptions)


def table_options_among(arguments: Mapping[str, Any]) -> TableOptions:
    """Pick the table options out of a call's keywords, a command's flags or a query's fields."""
    return extended_options_among(arguments, TableOptions)


def extended_options_among(
    arguments: Mapping[str, Any], model: type[TableOptionsT]
) -> TableOptionsT:
    """Pick out the options of a model that adds fields of its own to `TableOptions`."""
    given = {name: arguments[name] for name in model.model_fields if name in arguments}
    return parse(model, given)
