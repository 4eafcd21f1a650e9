"""The base and the number types of everything that users send."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

# Fourth powers of lengths in this range neither overflow nor vanish.
SMALLEST, LARGEST = 1e-30, 1e30


class Input(BaseModel):
    """Unknown fields, NaN and infinity are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


NotBoolean = BeforeValidator(_no_boolean)
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), NotBoolean]
Positive = Annotated[float, Field(ge=SMALLEST, le=LARGEST), NotBoolean]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST), NotBoolean]
