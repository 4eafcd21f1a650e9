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
from ductwise.service.jobs.job_queue import JobQueue
from ductwise.service.jobs.storage_errors import CannotStore, cannot_store
from ductwise.service.jobs.store import UNFINISHED_STATES, Job, JobStatus, Obstacle
from ductwise.service.settings import Settings

# A service that does not own the folder tries this often to lock it.
CLAIM_SECONDS = 1
# A worker that is ended while it reads a job leaves a draft. A younger one may still be in use.
STALE_DRAFT_SECONDS = 3600
_JOB_ID = re.compile(r"[0-9a-f]{16}")


class JobManager:
    """Creates, lists, cancels and deletes the jobs in a data folder.

    Only the service that holds the folder's lock, its owner, runs or changes the jobs. Any other
    service keeps trying to become the owner.
    """

    def __init__(self, settings: Settings) -> None:
        self.folder = settings.data_dir / "jobs"
        self._lock = FolderLock(self.folder)
        self._claiming = threading.Lock()
        self._why_not_owner: Unavailable | None = None
        self._queue = JobQueue(settings, lambda: self._lock.held)
        self._closing = threading.Event()
        self._claim()
        self._thread = threading.Thread(target=self._keep_claiming, daemon=True)
        self._thread.start()

    @property
    def unfinished(self) -> int:
        """The number of jobs that are queued or running."""
        return self._queue.unfinished

    @property
    def obstacle(self) -> Obstacle | None:
        """What keeps this service from running jobs, if anything does."""
        failure = self._why_not_owner
        if failure is not None:
            return Obstacle(code=failure.code, detail=failure.detail)
        return self._queue.obstacle

    def new_path(self) -> Path:
        """Return the path for a new job's file, after checking that the folder can be written."""
        self._check_owner(read_only=False)
        try:
            tempfile.TemporaryFile(dir=self.folder).close()
        except OSError as error:
            raise cannot_store(self.folder, error) from None
        self._remove_drafts(STALE_DRAFT_SECONDS)
        return self.path(secrets.token_hex(8))

    def path(self, job_id: str) -> Path:
        """Return the path of a job's file. The id is checked, so that it can name no other file."""
        self._check_owner(read_only=True)
        if not _JOB_ID.fullmatch(job_id):
            raise store.no_such_job()
        return self.folder / f"{job_id}{store.JOB_SUFFIX}"

    def open(self, job_id: str) -> Job:
        """Open a job for reading."""
        return Job(self.path(job_id), read_only=True)

    def status(self, job_id: str) -> JobStatus:
        return self._status(self.path(job_id))

    def statuses(self) -> list[JobStatus]:
        """Return the status of every job that can be read, newest first."""
        self._check_owner(read_only=True)
        return self._statuses()

    def enqueue(self, job_id: str) -> None:
        self._queue.enqueue(self.path(job_id))

    def cancel(self, job_id: str) -> JobStatus:
        """Stop a job for good, keep its finished rows, and return its status."""
        if self.status(job_id).state in UNFINISHED_STATES:
            self._check_owner(read_only=False)
            with Job(self.path(job_id)) as job:
                job.set_state("cancelled")
            self._queue.stop(job.path)
        return self.status(job_id)

    def delete(self, job_id: str) -> None:
        """Stop a job and remove its file. This must work on a full disk, which it frees."""
        with contextlib.suppress(CannotStore):
            self.cancel(job_id)
        path = self.path(job_id)
        self._queue.stop(path)
        try:
            store.remove_job_file(path)
        except OSError as error:
            raise cannot_store(self.folder, error) from None

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._queue.close()
        self._lock.release()

    def _status(self, path: Path) -> JobStatus:
        """Return a job's stored status, with the obstacle if it is unfinished and held up."""
        with Job(path, read_only=True) as job:
            status = job.status()
        if status.state in UNFINISHED_STATES:
            return status.model_copy(update={"waiting": self.obstacle})
        return status

    def _statuses(self, log_unreadable: bool = False) -> list[JobStatus]:
        statuses = []
        for path in self.folder.glob(f"*{store.JOB_SUFFIX}"):
            if not _JOB_ID.fullmatch(path.stem):
                continue
            try:
                statuses.append(self._status(path))
            except Failure as error:
                # A job that is not found has been deleted since the folder was listed.
                if log_unreadable and error.code != "job_not_found":
                    log.warning("%s", error)
        return sorted(statuses, key=lambda status: status.created, reverse=True)

    def _check_owner(self, read_only: bool) -> None:
        """Raise the reason why this service does not own the folder, if there is one.

        A folder that cannot be written cannot be locked either, but its jobs may still be read.
        """
        failure = self._claim()
        if failure is not None and not (read_only and isinstance(failure, CannotStore)):
            raise failure

    def _keep_claiming(self) -> None:
        while not self._closing.wait(CLAIM_SECONDS):
            self._claim()

    def _claim(self) -> Unavailable | None:
        """Try to own the folder, and return the reason if that fails. Log any new reason."""
        with self._claiming:
            if self._lock.held:
                return None
            previous_failure = self._why_not_owner
            try:
                failure = None if self._lock.acquire() else self._in_use()
            except CannotStore as error:
                failure = error
            self._why_not_owner = failure
            if failure is None:
                if previous_failure is not None:
                    log.info("This service has taken over the jobs in %s.", self.folder)
                self._resume()
            elif previous_failure is None or failure.detail != previous_failure.detail:
                log.warning("%s", failure)
            return failure

    def _in_use(self) -> Unavailable:
        detail = (
            f"Another Ductwise service owns the jobs in {self.folder}. This one takes them over "
            "when that one ends. To run jobs in both, give each a --data-dir of its own."
        )
        return Unavailable("data_dir_in_use", detail)

    def _resume(self) -> None:
        """Clear away the previous owner's drafts, and queue its unfinished jobs, oldest first."""
        self._remove_drafts(older_than_seconds=0)
        for status in reversed(self._statuses(log_unreadable=True)):
            if status.state in UNFINISHED_STATES:
                self._queue.enqueue(self.folder / f"{status.id}{store.JOB_SUFFIX}")

    def _remove_drafts(self, older_than_seconds: float) -> None:
        for draft in self.folder.glob(f"*{store.DRAFT_SUFFIX}"):
            with contextlib.suppress(OSError):
                if time.time() - draft.stat().st_mtime >= older_than_seconds:
                    draft.unlink()
