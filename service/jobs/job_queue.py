"""The thread that works through a service's jobs, one at a time."""

import queue
import threading
from collections.abc import Callable
from pathlib import Path

from ductwise.base.errors import Failure, Unavailable
from ductwise.base.problem_details import details_of, log
from ductwise.service.jobs.storage_errors import CannotStore
from ductwise.service.jobs.store import UNFINISHED_STATES, Job, Obstacle
from ductwise.service.settings import Settings
from ductwise.studies.execution.choice import open_executor
from ductwise.studies.execution.executor import Executor
from ductwise.studies.screening.evaluation import FinishedRow, evaluate_items

# Workers stay warm this long for a next job.
IDLE_SECONDS = 30
# Another try costs a small write after a full disk, but new workers after anything else.
STORE_RETRY_SECONDS = 1
RETRY_SECONDS = 5


class JobQueue:
    """Runs jobs in the order in which they are queued, for as long as `may_run()` is true.

    Jobs have workers of their own, at a low priority, so that no request waits behind a row.
    """

    def __init__(self, settings: Settings, may_run: Callable[[], bool]) -> None:
        self._settings = settings
        self._may_run = may_run
        self._queue: queue.SimpleQueue[Path | None] = queue.SimpleQueue()
        self._stops: dict[Path, threading.Event] = {}
        """For each queued or running job, the event that stops it."""
        self._closing = threading.Event()
        self._executor: Executor | None = None
        self._obstacle: Obstacle | None = None
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def unfinished(self) -> int:
        """The number of jobs that are queued or running."""
        return len(self._stops)

    @property
    def obstacle(self) -> Obstacle | None:
        """What holds up the running job, and so all those behind it, if anything does."""
        # The queue's own thread may release the executor at any moment.
        executor = self._executor
        lack = executor.unavailability if executor else None
        if lack is not None:
            return Obstacle(code=lack.code, detail=lack.detail)
        return self._obstacle

    def enqueue(self, path: Path) -> None:
        """Queue a job, unless it is queued already."""
        stop = threading.Event()
        # `setdefault` is atomic, so two threads cannot both queue the same job.
        if self._stops.setdefault(path, stop) is stop:
            self._queue.put(path)

    def stop(self, path: Path) -> None:
        """Stop a job if it is running, or skip it when its turn comes."""
        stop = self._stops.get(path)
        if stop is not None:
            stop.set()

    def close(self) -> None:
        self._closing.set()
        for stop in list(self._stops.values()):
            stop.set()
        # This wakes the thread if it waits for a job.
        self._queue.put(None)
        self._thread.join()

    def _work(self) -> None:
        while not self._closing.is_set():
            try:
                path = self._queue.get(timeout=IDLE_SECONDS)
            except queue.Empty:
                self._release_workers()
                continue
            if path is not None:
                self._run_with_retries(path, self._stops[path])
                self._obstacle = None
                del self._stops[path]
        self._release_workers()

    def _run_with_retries(self, path: Path, stop: threading.Event) -> None:
        """Run a job to its end. A lost scheduler or a full disk only delays it."""
        unstored: list[FinishedRow] = []
        while not stop.is_set() and self._may_run():
            try:
                with Job(path) as job:
                    self._run(job, stop, unstored)
                return
            except CannotStore as error:
                self._set_obstacle(path, error)
                stop.wait(STORE_RETRY_SECONDS)
            except Exception as error:
                if isinstance(error, Failure) and not isinstance(error, Unavailable):
                    # The job's file is gone or damaged, so another try would fail too.
                    log.warning("job %s is dropped: %s", path.stem, error)
                    return
                self._set_obstacle(path, error)
                self._release_workers()
                stop.wait(RETRY_SECONDS)

    def _run(self, job: Job, stop: threading.Event, unstored: list[FinishedRow]) -> None:
        """Solve and store a job's pending rows.

        Rows that cannot be written stay in `unstored`, so that the next try need not solve them.
        """

        def store(rows: list[FinishedRow]) -> None:
            unstored.extend(rows)
            job.add_rows(unstored)
            unstored.clear()

        if job.status().state not in UNFINISHED_STATES:
            return
        job.set_state("running")
        # Store the rows that the previous try left over.
        store([])
        if self._executor is None:
            settings = self._settings
            self._executor = open_executor(
                settings.workers, settings.scheduler, settings.budget, background=True
            )
        if self._obstacle:
            log.info("job %s goes on", job.path.stem)
            self._obstacle = None
        for rows in evaluate_items(self._executor, job.pending(), job.models_only, stop):
            store(rows)
            if not (job.path.exists() and self._may_run()):
                stop.set()
        if stop.is_set():
            self._release_workers()
        else:
            job.set_state("finished")

    def _set_obstacle(self, path: Path, error: Exception) -> None:
        """Record the error that holds a job up, and log it unless it is the same as before."""
        details = details_of(error)
        obstacle = Obstacle(code=details["code"], detail=details["detail"])
        if obstacle != self._obstacle:
            log.warning("job %s waits: %s", path.stem, obstacle.detail)
        self._obstacle = obstacle

    def _release_workers(self) -> None:
        executor = self._executor
        if executor is not None:
            self._executor = None
            executor.close()
