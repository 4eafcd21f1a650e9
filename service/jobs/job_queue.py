"""The thread that works through a service's jobs, one at a time."""

import queue
import threading
from collections.abc import Callable
from pathlib import Path

from ductwise.base.errors import Failure, Unavailable
from ductwise.base.problem_details import details_of, log
from ductwise.service.jobs.storage_errors import CannotStore
from ductwise.service.jobs.store import Job, Obstacle
from ductwise.service.settings import Settings
from ductwise.studies.execution.choice import open_executor
from ductwise.studies.execution.executor import Executor
from ductwise.studies.screening.evaluation import Row, evaluate

# Workers stay warm this long for a next job.
IDLE_SECONDS = 30
# Another try costs a small write after a full disk, but new workers after anything else.
STORE_RETRY_SECONDS = 1
RETRY_SECONDS = 5


class Worklist:
    """Jobs have workers of their own, at a low priority, so that no request waits behind a row."""

    def __init__(self, settings: Settings, may_run: Callable[[], bool]) -> None:
        self._settings, self._may_run = settings, may_run
        self._queue: queue.SimpleQueue[Path | None] = queue.SimpleQueue()
        self._stops: dict[Path, threading.Event] = {}
        self._closing = threading.Event()
        self._executor: Executor | None = None
        self._obstacle: Obstacle | None = None
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def unfinished(self) -> int:
        return len(self._stops)

    @property
    def obstacle(self) -> Obstacle | None:
        """What holds up the running job, and so all those behind it."""
        if (executor := self._executor) and (lack := executor.lack):
            return Obstacle(code=lack.code, detail=lack.detail)
        return self._obstacle

    def enqueue(self, path: Path) -> None:
        if self._stops.setdefault(path, stop := threading.Event()) is stop:
            self._queue.put(path)

    def stop(self, path: Path) -> None:
        if stop := self._stops.get(path):
            stop.set()

    def close(self) -> None:
        self._closing.set()
        for stop in list(self._stops.values()):
            stop.set()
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
                self._see_through(path, self._stops[path])
                self._obstacle = None
                del self._stops[path]
        self._release_workers()

    def _see_through(self, path: Path, stop: threading.Event) -> None:
        """A lost scheduler or a full disk only delays a job."""
        unstored: list[Row] = []
        while not stop.is_set() and self._may_run():
            try:
                with Job(path) as job:
                    return self._run(job, stop, unstored)
            except CannotStore as error:
                self._note(path, error)
                stop.wait(STORE_RETRY_SECONDS)
            except Exception as error:
                if isinstance(error, Failure) and not isinstance(error, Unavailable):
                    return log.warning("job %s is dropped: %s", path.stem, error)
                self._note(path, error)
                self._release_workers()
                stop.wait(RETRY_SECONDS)

    def _run(self, job: Job, stop: threading.Event, unstored: list[Row]) -> None:
        """Rows that could not be written stay in `unstored`, and so are not solved again."""

        def store(rows: list[Row]) -> None:
            unstored.extend(rows)
            job.add_rows(unstored)
            unstored.clear()

        if job.status().state in ("finished", "cancelled"):
            return
        job.set_state("running")
        store([])
        if self._executor is None:
            settings = self._settings
            self._executor = open_executor(
                settings.workers, settings.scheduler, settings.budget, background=True
            )
        if self._obstacle:
            log.info("job %s goes on", job.path.stem)
            self._obstacle = None
        for rows in evaluate(self._executor, job.pending(), job.models_only, stop):
            store(rows)
            if not (job.path.exists() and self._may_run()):
                stop.set()
        if stop.is_set():
            self._release_workers()
        else:
            job.set_state("finished")

    def _note(self, path: Path, error: Exception) -> None:
        details = details_of(error)
        obstacle = Obstacle(code=details["code"], detail=details["detail"])
        if obstacle != self._obstacle:
            log.warning("job %s waits: %s", path.stem, obstacle.detail)
        self._obstacle = obstacle

    def _release_workers(self) -> None:
        if executor := self._executor:
            self._executor = None
            executor.close()
