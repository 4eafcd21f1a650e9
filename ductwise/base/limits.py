"""Size limits on one section and one solve, set by DUCTWISE_* variables or for a block of code."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields
from functools import cache

from ductwise.base.errors import InputError

# The range of the numbers that users send. Fourth powers of such lengths neither overflow nor
# vanish.
SMALLEST = 1e-30
LARGEST = 1e30


@dataclass(frozen=True)
class Limits:
    """The largest section that is accepted, and the most unknowns that a solve may use."""

    max_vertices: int = 20_000
    max_holes: int = 1_000
    max_aspect_ratio: int = 10_000
    """Perimeter over hydraulic diameter, which for a slot is its width over its height."""
    max_unknowns: int = 1_500_000


_override: ContextVar[Limits | None] = ContextVar("limits", default=None)


@cache
def _from_environment() -> Limits:
    """Return the default limits, as overridden by variables such as DUCTWISE_MAX_HOLES."""
    values = {}
    for field in fields(Limits):
        variable = f"DUCTWISE_{field.name.upper()}"
        if text := os.environ.get(variable, "").strip():
            if not text.isdecimal():
                raise InputError("invalid_setting", f"{variable} must be a whole number: {text!r}.")
            values[field.name] = int(text)
    return Limits(**values)


def current_limits() -> Limits:
    """Return the limits of the innermost `using_limits` block, or else the environment's."""
    return _override.get() or _from_environment()


@contextmanager
def using_limits(limits: Limits) -> Iterator[None]:
    """Apply other limits inside a `with` block.

    Parameters
    ----------
    limits
        Replaces the defaults, and the DUCTWISE_MAX_* variables.

    Examples
    --------
    >>> with using_limits(Limits(max_vertices=3)):
    ...     try:
    ...         solve({"type": "regular_polygon", "sides": 6, "side": 1})
    ...     except InputError as refusal:
    ...         print(refusal.code)
    too_many_vertices
    """
    token = _override.set(limits)
    try:
        yield
    finally:
        _override.reset(token)
