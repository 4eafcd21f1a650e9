"""The interface that the local pool and the Dask cluster share, and the budget of one task."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, Protocol

from ductwise.base.errors import Unavailable
from ductwise.base.limits import Limits, current_limits


@dataclass(frozen=True)
class Budget:
    """The time, the memory and the size limits that one task is held to."""

    seconds: float = 120.0
    megabytes: int = 4096
    limits: Limits = field(default_factory=current_limits)


class Executor(Protocol):
    """Runs each task in isolation.

    A task that passes its budget or loses its process raises `Failure` from its
    future, and costs no other task anything. `Unavailable` means that the task itself is blameless:
    there was nowhere to run it. Cancelling a future drops its task, or ends it if it runs long.
    """

    @property
    def workers(self) -> int:
        """The number of tasks that can run at once."""

    @property
    def unavailability(self) -> Unavailable | None:
        """The reason why tasks are waiting, if there is nowhere to run them at the moment."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Queue the call `function(*arguments)`, all of which must be able to be pickled."""

    def close(self) -> None:
        """Abandon all tasks, and end the processes that this executor started."""
