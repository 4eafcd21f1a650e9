"""Runs tasks on a Dask cluster, whose workers must have the same Ductwise installed."""

import asyncio
import contextlib
import logging
import math
import multiprocessing
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError, wait
from typing import Any

from ductwise.base.errors import Failure, InputError, Unavailable
from ductwise.base.problem_details import log
from ductwise.studies.execution.executor import Budget
from ductwise.studies.execution.pool import WATCH_SECONDS, Pool

CONNECT_SECONDS = 10
CLOSE_SECONDS = 2
# The scheduler is asked for its number of workers at most this often.
RECOUNT_SECONDS = 1


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Drop the traceback that Dask logs if a client is closed while it seeks its scheduler."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


class Cluster:
    """An `Executor` on the Dask scheduler at `address`.

    While it has no workers its tasks stay queued, which is what makes an adaptive cluster start
    some. After `patience` seconds of that, asking for `workers` raises `Unavailable`.
    """

    def __init__(self, address: str, budget: Budget, patience: float = math.inf) -> None:
        try:
            from distributed import Client
        except ImportError:
            detail = 'A scheduler needs Dask: pip install "ductwise[cluster]".'
            raise InputError("invalid_setting", detail) from None
        logging.getLogger("distributed.client").addFilter(_is_worth_logging)
        self._address = address
        self._budget = budget
        self._patience = patience
        self._workers = 0
        self._counted_at = -math.inf
        self._without_workers_since = math.inf
        self.unavailability: Unavailable | None = None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            detail = f"{address!r} is no scheduler address, such as tcp://host:8786 ({error})."
            raise InputError("invalid_setting", detail) from None
        except OSError:
            raise self._unreachable_error() from None

    @property
    def workers(self) -> int:
        if time.monotonic() - self._counted_at > RECOUNT_SECONDS:
            self._count_workers()
        if self.unavailability and time.monotonic() - self._without_workers_since > self._patience:
            raise self.unavailability
        return max(1, self._workers)

    def _count_workers(self) -> None:
        """Ask the scheduler for its workers' threads, and log when they run out or come back."""
        try:
            threads = self._client.sync(
                self._client.scheduler.ncores, callback_timeout=CONNECT_SECONDS
            )
        except Exception:
            raise self._unreachable_error() from None
        self._counted_at = time.monotonic()
        self._workers = sum(threads.values())
        if self._workers and self.unavailability:
            self.unavailability = None
            log.warning("The Dask scheduler at %s has workers, and work goes on.", self._address)
        elif not (self._workers or self.unavailability):
            detail = (
                f"The Dask scheduler at {self._address} has no workers. Work waits for one: "
                f"start it with `dask worker {self._address}`."
            )
            self.unavailability = Unavailable("no_workers", detail)
            self._without_workers_since = self._counted_at
            log.warning("%s", detail)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            # The arguments are wrapped, as Dask would search them for futures and copy them.
            remote = self._client.submit(
                _IsolatedCall(self._budget, function, arguments), pure=False
            )
        except Exception:
            raise self._unreachable_error() from None
        local: Future[Any] = Future()
        remote.add_done_callback(lambda done: self._copy_outcome(done, local))
        local.add_done_callback(lambda _: remote.release())
        return local

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.close(timeout=CLOSE_SECONDS)

    def _copy_outcome(self, remote: Any, local: Future[Any]) -> None:
        """Give the local future the result or the error of Dask's, unless it has been cancelled."""
        from distributed import KilledWorker

        with contextlib.suppress(InvalidStateError):
            try:
                # A result that is lost with its worker is computed again while this waits.
                value = remote.result()
            except KilledWorker:
                detail = "The Dask workers that took this solve died."
                local.set_exception(Failure("worker_crashed", detail))
            except ImportError as error:
                detail = f"The Dask workers need this version of Ductwise installed ({error})."
                local.set_exception(Unavailable("no_workers", detail))
            except BaseException as error:
                local.set_exception(
                    error if remote.status == "error" else self._unreachable_error()
                )
            else:
                local.set_result(value)

    def _unreachable_error(self) -> Failure:
        detail = f"No Dask scheduler answers at {self._address}. Start it, or check the address."
        return Unavailable("scheduler_unreachable", detail)


# Each thread of a Dask worker keeps its own `pool` here, with the `budget` that it was made for.
_thread_state = threading.local()


class _IsolatedCall:
    """A task for Dask, which runs its function in a process that the Dask thread owns.

    A thread cannot be stopped at a time limit, and would take the whole Dask worker with it in a
    crash; a process can, and lets a worker's threads use all of its cores.
    """

    def __init__(self, budget: Budget, function: Callable[..., Any], arguments: Any) -> None:
        self.budget = budget
        self.function = function
        self.arguments = arguments

    def __call__(self) -> Any:
        if getattr(_thread_state, "budget", None) != self.budget:
            if hasattr(_thread_state, "pool"):
                _thread_state.pool.close()
            # A daemon may have no children, lest they outlive it; ours end with their parent.
            multiprocessing.current_process().daemon = False
            _thread_state.pool = Pool(1, self.budget)
            _thread_state.budget = self.budget
        task = _thread_state.pool.submit(self.function, *self.arguments)
        while not wait([task], WATCH_SECONDS).done:
            if _is_released():
                task.cancel()
        return task.result()


def _is_released() -> bool:
    """Return whether every client has let go of the task that this Dask thread is running."""
    from distributed import get_worker

    worker = get_worker()
    return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
