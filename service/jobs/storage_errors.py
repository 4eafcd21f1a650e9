"""Why a job cannot be stored: SQLite calls a full disk, a quota and more a "disk I/O error"."""

import contextlib
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ductwise.base.errors import Unavailable
from ductwise.base.files import NO_ROOM

_OF_THE_DISK = (
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_PERM,
)
# SQLite's largest single step: a page at its greatest size, or two blocks of its shared index.
_PROBE_BYTES = 2**16


class CannotStore(Unavailable):
    """The data folder is full or cannot be written. What it holds is unharmed."""


def cannot_store(folder: Path, error: OSError) -> CannotStore:
    if error.errno in NO_ROOM:
        return _no_room(folder, str(error.strerror))
    return _unusable(folder, str(error.strerror))


def _no_room(folder: Path, cause: str) -> CannotStore:
    detail = f"There is no room to write in {folder} ({cause}). Finished rows are kept."
    return CannotStore("disk_full", f"{detail} Free some space, for example by deleting a job.")


def _unusable(folder: Path, cause: str) -> CannotStore:
    detail = f"Jobs cannot be stored in {folder} ({cause})."
    return CannotStore("data_dir_unusable", f"{detail} Make it writable, or set --data-dir.")


@contextlib.contextmanager
def storing(path: Path) -> Iterator[None]:
    """Raises `CannotStore` for an error that comes from the disk under the database at `path`."""
    try:
        yield
    except sqlite3.Error as error:
        kind = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if kind not in _OF_THE_DISK:
            raise
        try:
            _write_as_far_as(path)
        except OSError as cause:
            raise cannot_store(path.parent, cause) from None
        # A failed write gives its space back, so the trial can succeed on a disk that is too full.
        failure = _no_room if kind in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR) else _unusable
        raise failure(path.parent, str(error)) from None


def _write_as_far_as(path: Path) -> None:
    """Try a write like the one that failed, to hear the cause from the operating system."""
    end = 0
    for part in (path, f"{path}-wal"):
        with contextlib.suppress(OSError):
            end = max(end, os.path.getsize(part))
    with tempfile.TemporaryFile(dir=path.parent) as trial:
        # On Windows, a seek would fill the file up to there.
        trial.seek(end if os.name == "posix" else 0)
        trial.write(bytes(_PROBE_BYTES))
