"""The job file in which `ductwise screen` keeps its finished rows, so that a run can be resumed."""

import contextlib
import hashlib
import json
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

import ductwise
from ductwise.base.limits import current_limits
from ductwise.base.problem_details import log
from ductwise.service.jobs.folder_lock import FolderLock
from ductwise.service.jobs.storage_errors import CannotStore, cannot_store
from ductwise.service.jobs.store import JOB_SUFFIX, Job, JobDraft, remove_job_file
from ductwise.studies.screening.items import Item

# The rows of an interrupted run are kept for this long.
KEPT_DAYS = 30
_SECONDS_PER_DAY = 86_400
_JOB_NAME = f"job{JOB_SUFFIX}"


@contextlib.contextmanager
def checkpoint(data_dir: Path, items: Iterable[Item], models_only: bool) -> Iterator[Job]:
    """Open the job of an interrupted run of exactly this screening, or else a new job.

    The job is removed after the block, unless the block fails when some rows are finished. Each
    run locks a folder of its own under `screenings`, so it disturbs neither other runs nor the
    service's `jobs`.
    """
    with (
        _writable_folder(data_dir / "screenings") as root,
        _locked_job_file(root, items, models_only) as path,
    ):
        is_worth_keeping = True
        try:
            with Job(path) as job:
                try:
                    yield job
                    is_worth_keeping = False
                except BaseException:
                    is_worth_keeping = job.status().done > 0
                    raise
        except CannotStore as error:
            cure = "When that is mended, the same command resumes."
            raise CannotStore(error.code, f"{error.detail} {cure}") from None
        finally:
            if not is_worth_keeping:
                remove_job_file(path)


@contextlib.contextmanager
def _locked_job_file(root: Path, items: Iterable[Item], models_only: bool) -> Iterator[Path]:
    """Find or write the job file of a screening, and hold its folder's lock during the block.

    A screening is recognised by a fingerprint of everything that decides its rows. The items can
    be read only once, so they are written to a draft while the fingerprint is taken.
    """
    digest = hashlib.sha256()
    settings = [ductwise.__version__, models_only, asdict(current_limits())]
    digest.update(json.dumps(settings).encode())
    with contextlib.ExitStack() as stack:
        with tempfile.TemporaryDirectory(dir=root) as scratch, JobDraft(Path(scratch)) as draft:
            draft.add_items(_hashed(items, digest))
            _remove_abandoned_runs(root)
            path, lock = _lock_run_folder(root, fingerprint=digest.hexdigest()[:24])
            stack.callback(_release_run_folder, path, lock)
            if not path.exists():
                draft.accept(path, models_only)
        yield path


@contextlib.contextmanager
def _writable_folder(folder: Path) -> Iterator[Path]:
    """Yield the folder if it can be written, or else a temporary one.

    An account without a home folder can thus still screen, though it cannot resume.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        log.warning("%s This run goes on, but cannot be resumed.", cannot_store(folder, error))
    else:
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="ductwise-") as scratch:
        yield Path(scratch)


def _hashed(items: Iterable[Item], digest: "hashlib._Hash") -> Iterator[Item]:
    """Yield the items, and add each to the digest, with the time when its drawing last changed."""
    for item in items:
        digest.update(json.dumps(item).encode())
        if item.drawing:
            with contextlib.suppress(OSError, ValueError):
                digest.update(b"%d" % Path(item.drawing["path"]).stat().st_mtime_ns)
        yield item


def _lock_run_folder(root: Path, fingerprint: str) -> tuple[Path, FolderLock]:
    """Lock the folder of an interrupted run with this fingerprint, or else a new folder.

    Return the path of the job file in that folder, and the lock.
    """
    for path in root.glob(f"{fingerprint}-*/{_JOB_NAME}"):
        lock = FolderLock(path.parent)
        with contextlib.suppress(CannotStore):
            if lock.acquire():
                if path.exists():
                    return path, lock
                # The run that held the lock has just finished, and removed its job.
                _release_run_folder(path, lock)
    folder = root / f"{fingerprint}-{secrets.token_hex(4)}"
    lock = FolderLock(folder)
    lock.acquire()
    return folder / _JOB_NAME, lock


def _release_run_folder(job_path: Path, lock: FolderLock) -> None:
    """Release a run's lock, and remove its folder if no job is left in it."""
    lock.release()
    if not job_path.exists():
        shutil.rmtree(job_path.parent, ignore_errors=True)


def _remove_abandoned_runs(root: Path) -> None:
    """Remove the runs that nobody has resumed for `KEPT_DAYS`."""
    for folder in root.iterdir():
        lock = FolderLock(folder)
        with contextlib.suppress(OSError, CannotStore):
            age_in_seconds = time.time() - folder.stat().st_mtime
            if age_in_seconds > KEPT_DAYS * _SECONDS_PER_DAY and lock.acquire():
                remove_job_file(folder / _JOB_NAME)
                _release_run_folder(folder / _JOB_NAME, lock)
