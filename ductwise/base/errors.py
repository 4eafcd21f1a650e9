"""What the user is told when something is amiss: refusals and failures."""

from typing import Any


class InputError(ValueError):
    """Input that cannot be answered.

    `code` is stable, `detail` names the cause and the cure, `where` is the place of a flaw in the
    section's own coordinates, and `extra` holds further JSON-ready members of the HTTP problem.
    """

    def __init__(
        self,
        code: str,
        detail: str,
        where: tuple[float, float] | None = None,
        extra: dict[str, Any] | None = None,
    ) -> None:
        # All arguments go to the base class, so that the error survives pickling.
        super().__init__(code, detail, where, extra)
        self.code = code
        self.detail = detail
        self.where = where
        self.extra = extra or {}

    def __str__(self) -> str:
        return self.detail


class Failure(Exception):
    """Work that was not done, through no fault of its input. `code` is stable."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(code, detail)
        self.code, self.detail = code, detail

    def __str__(self) -> str:
        return self.detail


class Unavailable(Failure):
    """There was nowhere to do the work. The same work may succeed later."""


def place(point: complex) -> str:
    """A point as it is written in messages."""
    return f"({point.real + 0:.9g}, {point.imag + 0:.9g})"
