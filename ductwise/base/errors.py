"""The exceptions that users see: refused input, and work that failed."""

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
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return self.detail


class Unavailable(Failure):
    """A failure for lack of a worker or of another resource. The same work may succeed later."""


def point_text(point: complex) -> str:
    """Write the point x + iy as "(x, y)", for a message."""
    # Adding zero turns −0.0 into 0.0.
    return f"({point.real + 0:.9g}, {point.imag + 0:.9g})"
