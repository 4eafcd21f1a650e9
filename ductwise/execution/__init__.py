"""Where work runs: in warm processes on this machine, or on a Dask cluster."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, Protocol

from geometry.limits import Limits, current_limits


@dataclass(frozen=True)
class Budget:
    """What one task may use."""

    seconds: float = 120.0
    megabytes: int = 4096
    limits: Limits = field(default_factory=current_limits)


class Executor(Protocol):
    """Runs each task in isolation.

    A task that passes its budget or loses its process raises `ductwise.problems.Failure` from its
    future, and costs no other task anything. Status 503 means that the task itself is blameless:
    there was nowhere to run it.
    """

    @property
    def workers(self) -> int:
        """How many tasks run at once."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]: ...

    def close(self) -> None:
        """Abandon all tasks, and end the processes that this executor started."""


def core_count() -> int:
    """The cores that this process may use, which in a container can be fewer than it sees."""
    from loky import cpu_count

    return int(cpu_count())


def open_executor(
    workers: int | None, scheduler: str | None, budget: Budget, background: bool = False
) -> Executor:
    if scheduler:
        from ductwise.execution.cluster import Cluster

        return Cluster(scheduler, budget)
    from ductwise.execution.pool import Pool

    return Pool(workers or core_count(), budget, background)
