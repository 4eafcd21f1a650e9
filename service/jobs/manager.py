"""The service's jobs: their folder, who owns it, and what the routes may do with them."""

import contextlib
import re
import secrets
import tempfile
import threading
import time
from pathlib import Path

from ductwise.base.errors import Failure, Unavailable
from ductwise.base.problem_details import log
from ductwise.service.jobs import store
from ductwise.service.jobs.folder_lock import FolderLock
from ductwise.service.jobs.job_queue import Worklist
from ductwise.service.jobs.storage_errors import CannotStore, cannot_store
from ductwise.service.jobs.store import Job, JobStatus, Obstacle
from ductwise.service.settings import Settings

CLAIM_SECONDS = 1
# A worker that is ended while it reads a job leaves a draft. A younger one may still be in use.
STALE_DRAFT_SECONDS = 3600
_JOB_ID = re.compile(r"[0-9a-f]{16}")


class Jobs:
    """Only the owner of the folder touches its jobs. Another service waits to become the owner."""

    def __init__(self, settings: Settings) -> None:
        self.folder = settings.data_dir / "jobs"
        self._lock = FolderLock(self.folder)
        self._claiming = threading.Lock()
        self._not_owning: Unavailable | None = None
        self._worklist = Worklist(settings, lambda: self._lock.held)
        self._closing = threading.Event()
        self._claim()
        self._thread = threading.Thread(target=self._keep_claiming, daemon=True)
        self._thread.start()

    @property
    def unfinished(self) -> int:
        return self._worklist.unfinished

    @property
    def obstacle(self) -> Obstacle | None:
        """What keeps this service from running jobs."""
        if failure := self._not_owning:
            return Obstacle(code=failure.code, detail=failure.detail)
        return self._worklist.obstacle

    def new_path(self) -> Path:
        self._check_owner(only_reading=False)
        try:
            tempfile.TemporaryFile(dir=self.folder).close()
        except OSError as error:
            raise cannot_store(self.folder, error) from None
        self._remove_drafts(STALE_DRAFT_SECONDS)
        return self.path(secrets.token_hex(8))

    def path(self, job_id: str) -> Path:
        self._check_owner(only_reading=True)
        if not _JOB_ID.fullmatch(job_id):
            raise store.no_such_job()
        return self.folder / f"{job_id}{store.SUFFIX}"

    def open(self, job_id: str) -> Job:
        """For reading."""
        return Job(self.path(job_id), only_reading=True)

    def status(self, job_id: str) -> JobStatus:
        return self._status(self.path(job_id))

    def statuses(self) -> list[JobStatus]:
        """Newest first. A file that cannot be read is left as it is."""
        self._check_owner(only_reading=True)
        return self._statuses()

    def enqueue(self, job_id: str) -> None:
        self._worklist.enqueue(self.path(job_id))

    def cancel(self, job_id: str) -> JobStatus:
        if self.status(job_id).state in ("queued", "running"):
            self._check_owner(only_reading=False)
            with Job(self.path(job_id)) as job:
                job.set_state("cancelled")
            self._worklist.stop(job.path)
        return self.status(job_id)

    def delete(self, job_id: str) -> None:
        """Needs no room, since this is how room is made."""
        with contextlib.suppress(CannotStore):
            self.cancel(job_id)
        self._worklist.stop(path := self.path(job_id))
        try:
            store.remove(path)
        except OSError as error:
            raise cannot_store(self.folder, error) from None

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._worklist.close()
        self._lock.release()

    def _status(self, path: Path) -> JobStatus:
        with Job(path, only_reading=True) as job:
            status = job.status()
        if status.state in ("queued", "running"):
            return status.model_copy(update={"waiting": self.obstacle})
        return status

    def _statuses(self, warn: bool = False) -> list[JobStatus]:
        found = []
        for path in self.folder.glob(f"*{store.SUFFIX}"):
            try:
                found += [self._status(path)] if _JOB_ID.fullmatch(path.stem) else []
            except Failure as error:
                if warn and error.code != "job_not_found":
                    log.warning("%s", error)
        return sorted(found, key=lambda status: status.created, reverse=True)

    def _check_owner(self, only_reading: bool) -> None:
        """What a folder holds can be read even if it cannot be written, and so not locked."""
        failure = self._claim()
        if failure and not (only_reading and isinstance(failure, CannotStore)):
            raise failure

    def _keep_claiming(self) -> None:
        while not self._closing.wait(CLAIM_SECONDS):
            self._claim()

    def _claim(self) -> Unavailable | None:
        """Own the folder if that can be, or else say why not."""
        with self._claiming:
            if self._lock.held:
                return None
            before = self._not_owning
            try:
                failure = None if self._lock.acquire() else self._in_use()
            except CannotStore as error:
                failure = error
            self._not_owning = failure
            if failure is None:
                if before:
                    log.info("This service has taken over the jobs in %s.", self.folder)
                self._resume()
            elif str(failure) != str(before):
                log.warning("%s", failure)
            return failure

    def _in_use(self) -> Unavailable:
        detail = (
            f"Another Ductwise service owns the jobs in {self.folder}. This one takes them over "
            "when that one ends. To run jobs in both, give each a --data-dir of its own."
        )
        return Unavailable("data_dir_in_use", detail)

    def _resume(self) -> None:
        self._remove_drafts(0)
        for status in reversed(self._statuses(warn=True)):
            if status.state in ("queued", "running"):
                self._worklist.enqueue(self.folder / f"{status.id}{store.SUFFIX}")

    def _remove_drafts(self, older_than: float) -> None:
        for draft in self.folder.glob(f"*{store.DRAFT_SUFFIX}"):
            with contextlib.suppress(OSError):
                if time.time() - draft.stat().st_mtime >= older_than:
                    draft.unlink()
