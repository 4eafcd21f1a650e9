"""Progress: long work reports how far it is, and whoever started the work may listen.

The solvers, the optimiser and a screening all call `step`. The command line's displays and the
optimiser's HTTP stream are listeners. A listener hears only the work of its own thread.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

ProgressListener = Callable[[object, int | None, int | None], None]
"""A function that is called with the three arguments of each `step`."""

_listener: ContextVar[ProgressListener | None] = ContextVar("progress", default=None)


def step(activity: object, done: int | None = None, total: int | None = None) -> None:
    """Report what is being done and, if it is known, how many of how many parts are finished.

    `activity` is a line of text, or an object that prints as one and holds the numbers behind it.
    """
    listener = _listener.get()
    if listener is not None:
        listener(activity, done, total)


@contextmanager
def reporting_to(listener: ProgressListener | None) -> Iterator[None]:
    """Send the steps inside a `with` block to `listener`, and to no outer one.

    None mutes them, as suits work that is itself only one step of larger work.
    """
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
