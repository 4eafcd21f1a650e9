"""Warnings: what a user should know about an answer that was still given.

Code that finds such a thing calls `warn`. The warning goes to the collector that is open at that
moment, so no list has to be handed down. Each analysis opens one with `reports_warnings`, and its
answer then lists all that was collected. `warning_codes.py` says what each code means.

Work whose result may be thrown away, such as a trial of an iteration, opens a collector of its own.
So does a value that is built once and used many times, such as a section. Whoever then uses the
result repeats its warnings with `pass_on`.
"""

import warnings as python_warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

from pydantic import BaseModel, Field

Parameters = ParamSpec("Parameters")
AnswerT = TypeVar("AnswerT", bound=BaseModel)


class Notice(BaseModel, frozen=True):
    """Something to know about an answer that was still given."""

    code: str = Field(description="Stable name of the warning.")
    message: str = Field(description="What happened and what it means for the answer.")
    where: tuple[float, float] | None = Field(
        default=None, description="Its place [x, y] in the section's unit, if it has one."
    )


class WarningCollector:
    """Keeps warnings in the order in which they arose.

    Only an exact repetition is dropped. Two warnings that share a code are both kept.
    """

    def __init__(self) -> None:
        # A dict serves as an ordered set.
        self._notices: dict[Notice, None] = {}

    def add(self, notice: Notice) -> None:
        self._notices[notice] = None

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(self._notices)

    def attach_to(self, answer: AnswerT) -> AnswerT:
        """Return the answer with the collected warnings listed before its own."""
        if not self._notices:
            return answer
        combined = dict.fromkeys([*self._notices, *dict(answer)["warnings"]])
        return answer.model_copy(update={"warnings": list(combined)})


_open_collector: ContextVar[WarningCollector | None] = ContextVar("warnings", default=None)


@contextmanager
def collect_warnings() -> Iterator[WarningCollector]:
    """Collect the warnings that arise inside a `with` block. No outer collector sees them.

    Do not `yield` inside the block: the caller's warnings would be collected too.
    """
    collector = WarningCollector()
    token = _open_collector.set(collector)
    try:
        yield collector
    finally:
        _open_collector.reset(token)


def warn(code: str, message: str, where: complex | None = None) -> None:
    """Warn the user. `where` is the point x + iy that is concerned, in the section's unit."""
    # Adding zero turns −0.0 into 0.0.
    point = None if where is None else (where.real + 0.0, where.imag + 0.0)
    pass_on([Notice(code=code, message=message, where=point)])


def pass_on(notices: Iterable[Notice]) -> None:
    """Repeat warnings that were collected earlier.

    Where no collector is open they become Python warnings, so that none is lost.
    """
    collector = _open_collector.get()
    for notice in notices:
        if collector is None:
            python_warnings.warn(notice.message, stacklevel=3)
        else:
            collector.add(notice)


def reports_warnings(function: Callable[Parameters, AnswerT]) -> Callable[Parameters, AnswerT]:
    """Make a function list, in its answer's `warnings`, all that arise while it runs."""

    @wraps(function)
    def call(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> AnswerT:
        with collect_warnings() as collector:
            answer = function(*arguments, **keywords)
        return collector.attach_to(answer)

    return call
