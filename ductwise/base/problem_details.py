"""A failure as plain data, the same for a request and for a row of a screening."""

import logging
from typing import Any

from pydantic import ConfigDict, Field

from ductwise.base.errors import Failure, InputError
from ductwise.base.outputs import Output

log = logging.getLogger("ductwise")


class Problem(Output):
    """What went wrong (RFC 9457). Some codes add members, such as `errors` or `regions`."""

    model_config = ConfigDict(extra="allow", json_schema_serialization_defaults_required=False)

    type: str = Field(description="Always `about:blank`: `code` tells problems apart.")
    title: str = Field(description="The name of the HTTP status.")
    status: int = Field(description="The HTTP status.")
    code: str = Field(description="Stable name of the problem.")
    detail: str = Field(description="The cause and the cure.")
    where: tuple[float, float] | None = Field(
        default=None,
        exclude_if=lambda where: where is None,
        description="The flaw's place [x, y] in the section's unit, if it has one.",
    )


def details_of(error: BaseException) -> dict[str, Any]:
    """Return the `code`, the `detail` and any further members that describe an error to a user.

    An error that is no InputError, Failure or MemoryError is a bug, and is logged.
    """
    if isinstance(error, InputError):
        place = {"where": list(error.where)} if error.where is not None else {}
        return {"code": error.code, "detail": error.detail} | error.extra | place
    if isinstance(error, Failure):
        return {"code": error.code, "detail": error.detail}
    if isinstance(error, MemoryError):
        detail = "The solve ran out of memory. Loosen the tolerance, or simplify the section."
        return {"code": "out_of_memory", "detail": detail}
    log.error("unexpected error", exc_info=error)
    detail = f"Ductwise failed on this input ({type(error).__name__}). Please report it."
    return {"code": "internal_error", "detail": detail}
