"""The base and the number types of everything that users send."""

from typing import TYPE_CHECKING, Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ductwise.base.limits import LARGEST, SMALLEST
from ductwise.base.validation import InvalidFields


class Input(BaseModel):
    """The base of every request and its parts. It refuses unknown fields, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    # This constructor raises an error that is an InputError too. Type checkers must not see it,
    # so that they still derive each constructor from its fields.
    if not TYPE_CHECKING:

        def __init__(self, /, **fields: object) -> None:
            try:
                super().__init__(**fields)
            except ValidationError as invalid:
                raise InvalidFields.of(invalid) from None

        # Tells Pydantic not to call it for the parts of a request, whose errors it gathers itself.
        __init__.__pydantic_base_init__ = True


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


NotBoolean = BeforeValidator(_no_boolean)
"""Refuses true and false, which Pydantic would take for 1 and 0."""
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), NotBoolean]
Positive = Annotated[float, Field(ge=SMALLEST, le=LARGEST), NotBoolean]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST), NotBoolean]
