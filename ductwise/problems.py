"""Failures as RFC 9457 problems, the same for a request and for a row of a screening."""

import logging
from http import HTTPStatus
from typing import Any

from pydantic import ConfigDict, Field

from ductwise.schema import Output
from geometry.errors import InputError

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
        None,
        exclude_if=lambda where: where is None,
        description="The flaw's place [x, y] in the section's unit, if it has one.",
    )


class Failure(Exception):
    """Work that was not done, through no fault of its input."""

    def __init__(self, status: int, code: str, detail: str) -> None:
        # All arguments go to the base class, so that the error survives pickling.
        super().__init__(status, code, detail)
        self.status, self.code, self.detail = status, code, detail

    def __str__(self) -> str:
        return self.detail


def problem(status: int, code: str, detail: str, **members: Any) -> dict[str, Any]:
    head = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    return {**members, **head, "code": code, "detail": detail}


def problem_of(error: BaseException) -> dict[str, Any]:
    """Any error that is not one of ours is a fault of the program, and is logged as such."""
    if isinstance(error, InputError):
        place = {"where": list(error.where)} if error.where is not None else {}
        return problem(422, error.code, error.detail) | error.extra | place
    if isinstance(error, Failure):
        return problem(error.status, error.code, error.detail)
    if isinstance(error, MemoryError):
        detail = "The solve ran out of memory. Loosen the tolerance, or simplify the section."
        return problem(500, "out_of_memory", detail)
    log.error("unexpected error", exc_info=error)
    detail = f"Ductwise failed on this input ({type(error).__name__}). Please report it."
    return problem(500, "internal_error", detail)
