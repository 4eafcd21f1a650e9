"""The job file in which `ductwise screen` keeps its finished rows until it is through."""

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
from ductwise.service.jobs.store import SUFFIX, Draft, Job, remove
from ductwise.studies.screening.items import Item

KEPT_DAYS = 30
_JOB_NAME = f"job{SUFFIX}"


@contextlib.contextmanager
def checkpoint(data_dir: Path, items: Iterable[Item], models_only: bool) -> Iterator[Job]:
    """The job of an interrupted run of exactly this work, or a new one.

    It is removed after the block, unless that fails with rows worth keeping. Each run owns a
    folder under `screenings`, so runs leave each other alone, and the service's `jobs` too.
    """
    digest = hashlib.sha256()
    settings = [ductwise.__version__, models_only, asdict(current_limits())]
    digest.update(json.dumps(settings).encode())
    with contextlib.ExitStack() as stack:
        root = stack.enter_context(_writable(data_dir / "screenings"))
        with tempfile.TemporaryDirectory(dir=root) as scratch, Draft(Path(scratch)) as draft:
            draft.add_items(_hashed(items, digest))
            work = digest.hexdigest()[:24]
            _clear_abandoned(root)
            path, lock = _own_job(root, work)
            stack.callback(_leave, path, lock)
            if not path.exists():
                draft.accept(path, models_only)
        keep = True
        try:
            with Job(path) as job:
                try:
                    yield job
                    keep = False
                except BaseException:
                    keep = job.status().done > 0
                    raise
        except CannotStore as error:
            cure = "When that is mended, the same command resumes."
            raise CannotStore(error.code, f"{error.detail} {cure}") from None
        finally:
            if not keep:
                remove(path)


@contextlib.contextmanager
def _writable(folder: Path) -> Iterator[Path]:
    """An account without a home folder can still screen, if not resume."""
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
    for item in items:
        digest.update(json.dumps(item).encode())
        if item.drawing:
            with contextlib.suppress(OSError, ValueError):
                digest.update(b"%d" % Path(item.drawing["path"]).stat().st_mtime_ns)
        yield item


def _own_job(root: Path, work: str) -> tuple[Path, FolderLock]:
    """The place of an ended run's job for this work, or else a new place; locked."""
    for path in root.glob(f"{work}-*/{_JOB_NAME}"):
        with contextlib.suppress(CannotStore):
            if (lock := FolderLock(path.parent)).acquire():
                if path.exists():
                    return path, lock
                _leave(path, lock)
    folder = root / f"{work}-{secrets.token_hex(4)}"
    (lock := FolderLock(folder)).acquire()
    return folder / _JOB_NAME, lock


def _leave(path: Path, lock: FolderLock) -> None:
    lock.release()
    if not path.exists():
        shutil.rmtree(path.parent, ignore_errors=True)


def _clear_abandoned(root: Path) -> None:
    """Remove the runs that nobody came back for."""
    for folder in root.iterdir():
        with contextlib.suppress(OSError, CannotStore):
            old = time.time() - folder.stat().st_mtime > KEPT_DAYS * 86400
            if old and (lock := FolderLock(folder)).acquire():
                remove(folder / _JOB_NAME)
                _leave(folder / _JOB_NAME, lock)
