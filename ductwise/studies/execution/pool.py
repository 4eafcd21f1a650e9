"""Worker processes on this machine, which stay running between tasks.

A loky executor fails all its tasks when one of its processes dies. So each worker is an executor
of its own, and a thread feeds it from the common queue and holds it to the budget. Unlike
`multiprocessing`, loky does not import the caller's script again, so the script needs no
`__main__` guard.
"""

import contextlib
import os
import queue
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import psutil
from loky import BrokenProcessPool, ProcessPoolExecutor

from ductwise.base.errors import Failure, Unavailable
from ductwise.base.problem_details import log
from ductwise.studies.execution import worker
from ductwise.studies.execution.executor import Budget

# A running task is checked against its budget this often, and an idle worker for its life.
WATCH_SECONDS = 0.1
IDLE_WATCH_SECONDS = 0.5
START_SECONDS = 120.0
START_TRIES = 3
MEGABYTE = 2**20
# The allocator keeps much of what a very large solve took: such a worker makes way for a new one.
RETIRING_GROWTH = 250 * MEGABYTE
# A new worker takes about this long to start, so a younger task is left to finish, wanted or not.
ABANDON_SECONDS = 1.0


class _Task(Future[Any]):
    """The future of a submitted call, which also carries that call through the queue."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        super().__init__()
        self.call: tuple[Any, ...] = function, arguments
        self.is_wanted = True

    def cancel(self) -> bool:
        """Drop the task if it is still queued. One that is running is ended if it runs for long."""
        self.is_wanted = False
        cancelled = super().cancel()
        if cancelled:
            # It stays in the queue until a worker is free, and its arguments can be large.
            self.call = ()
        return cancelled


def _shutdown_error() -> Failure:
    return Unavailable("shutting_down", "The workers are shutting down. Try again later.")


def _crash_error() -> Failure:
    detail = "The worker process died during this solve, and was replaced. Try again."
    return Failure("worker_crashed", detail)


class _Worker:
    """One worker process. It serves until it fails or has grown too large."""

    def __init__(self, closing: threading.Event, background: bool) -> None:
        self._closing = closing
        self._executor = ProcessPoolExecutor(max_workers=1, env=worker.ENVIRONMENT)
        self._process: psutil.Process | None = None
        self._temporary_prefix = f"ductwise-{secrets.token_hex(8)}-"
        try:
            starting = self._executor.submit(
                worker.prepare_worker, os.getpid(), background, self._temporary_prefix
            )
            self._process = psutil.Process(self._wait(starting, Budget(seconds=START_SECONDS)))
        except BaseException:
            self.close()
            raise
        self._retiring_bytes = self._resident_bytes() + RETIRING_GROWTH
        self._has_failed = False

    @property
    def is_alive(self) -> bool:
        return worker.is_alive(self._process)

    def run(self, task: _Task, budget: Budget) -> Any:
        """Run a task in the process and return its result, or raise its error."""
        try:
            future = self._executor.submit(worker.run_with_limits, budget.limits, *task.call)
            return self._wait(future, budget, task)
        except (BrokenProcessPool, Failure) as error:
            self._has_failed = True
            raise error if isinstance(error, Failure) else _crash_error() from None

    @property
    def is_usable(self) -> bool:
        """Whether the worker has neither failed nor grown so large that it should be replaced."""
        return not self._has_failed and self._resident_bytes() <= self._retiring_bytes

    def close(self) -> None:
        # Without a process id yet, only loky can end the process, so wait for it to do so.
        self._executor.shutdown(wait=self._process is None, kill_workers=True)
        if self._process is not None:
            with contextlib.suppress(psutil.Error):
                self._process.kill()
        worker.remove_temporary_files(self._temporary_prefix)

    def _wait(self, future: Future[Any], budget: Budget, task: _Task | None = None) -> Any:
        """Return the future's result, and check the worker's health while waiting for it."""
        started = time.monotonic()
        while True:
            try:
                error = future.exception(min(WATCH_SECONDS, budget.seconds))
            except TimeoutError:
                self._check_health(time.monotonic() - started, budget, task)
                continue
            if isinstance(error, BrokenProcessPool):
                raise _crash_error() from error
            return future.result()

    def _check_health(self, seconds: float, budget: Budget, task: _Task | None) -> None:
        """Raise a `Failure` if a task that has run for `seconds` has to be ended or has died."""
        cure = "Loosen the tolerance, simplify the section, or raise"
        if self._closing.is_set():
            raise _shutdown_error()
        if task is not None and not task.is_wanted and seconds >= ABANDON_SECONDS:
            raise Failure("client_gone", "The solve was ended, since nobody waits for it.")
        if seconds >= budget.seconds:
            detail = f"The solve passed the limit of {budget.seconds:g} s. {cure} --time-limit."
            raise Failure("time_limit", detail)
        if self._resident_bytes() > budget.megabytes * MEGABYTE:
            detail = f"The solve passed the limit of {budget.megabytes} MB. {cure} --max-memory-mb."
            raise Failure("out_of_memory", detail)
        if self._process is not None and not self.is_alive:
            raise _crash_error()

    def _resident_bytes(self) -> int:
        try:
            return int(self._process.memory_info().rss) if self._process else 0
        except psutil.Error:
            return 0


class Pool:
    """An `Executor` of local processes; `background` ones give way to the machine's other work."""

    def __init__(self, workers: int, budget: Budget, background: bool = False) -> None:
        self.workers = workers
        self.replaced = 0
        """How many workers have been closed, as each is when it has to be replaced."""
        # A worker that cannot start fails the waiting tasks, so none waits for want of one.
        self.unavailability: Unavailable | None = None
        self._budget = budget
        self._background = background
        # None in the queue only wakes a thread, so that it sees that the pool is closing.
        self._tasks: queue.SimpleQueue[_Task | None] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._started = [threading.Event() for _ in range(workers)]
        self._threads = [
            threading.Thread(target=self._supervise, args=(started,), daemon=True)
            for started in self._started
        ]
        for thread in self._threads:
            thread.start()

    def wait_until_warm(self) -> None:
        """Wait until each worker has started, or has failed to."""
        for started in self._started:
            started.wait()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        task = _Task(function, arguments)
        self._tasks.put(task)
        if self._closing.is_set():
            self._fail_waiting_tasks(_shutdown_error())
        return task

    def close(self) -> None:
        self._closing.set()
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()
        self._fail_waiting_tasks(_shutdown_error())

    def _supervise(self, started: threading.Event) -> None:
        """Keep one worker running tasks, and replace it when need be, until the pool closes."""
        while not self._closing.is_set():
            current = self._start_worker()
            started.set()
            if current is not None:
                with contextlib.closing(current):
                    self._run_tasks(current)
                self.replaced += 1
        started.set()

    def _start_worker(self) -> _Worker | None:
        """Start a worker. If that fails again and again, fail the waiting tasks and return None."""
        for _ in range(START_TRIES):
            try:
                return _Worker(self._closing, self._background)
            except Exception as error:
                reason = error
            if self._closing.wait(WATCH_SECONDS):
                return None
        log.error("a worker could not start", exc_info=reason)
        cause = "its process died or hung" if isinstance(reason, Failure) else reason
        detail = f"A worker could not start: {cause}. The log has the details."
        self._fail_waiting_tasks(Unavailable("no_workers", detail))
        return None

    def _run_tasks(self, current: _Worker) -> None:
        """Run tasks from the queue on one worker, for as long as it is usable."""
        while not self._closing.is_set() and current.is_usable:
            try:
                task = self._tasks.get(timeout=IDLE_WATCH_SECONDS)
            except queue.Empty:
                task = None
            if not current.is_alive:
                # The worker died while it was idle, so the task is left for the next one.
                self._tasks.put(task)
                return
            if task is not None and task.set_running_or_notify_cancel():
                try:
                    task.set_result(current.run(task, self._budget))
                except Exception as error:
                    task.set_exception(error)

    def _fail_waiting_tasks(self, failure: Failure) -> None:
        with contextlib.suppress(queue.Empty):
            while True:
                task = self._tasks.get_nowait()
                if task is not None and task.set_running_or_notify_cancel():
                    task.set_exception(failure)
