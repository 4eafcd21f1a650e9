"""The errors that say why a job cannot be stored.

SQLite calls a full disk, a quota and much else a "disk I/O error", so the cause is sought here.
"""

import contextlib
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ductwise.base.errors import Unavailable
from ductwise.base.files import NO_ROOM

_DISK_ERROR_CODES = (
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_PERM,
)
# The low byte of SQLite's extended result code is its primary code.
_PRIMARY_CODE_MASK = 0xFF
# SQLite writes at most this at once: a page of its greatest size, or two blocks of its index.
_PROBE_BYTES = 2**16


class CannotStore(Unavailable):
    """The data folder is full or cannot be written. What it holds is unharmed."""


def cannot_store(folder: Path, error: OSError) -> CannotStore:
    """Return the failure that tells a user why the system refused a write in a folder."""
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
def explaining_disk_errors(path: Path) -> Iterator[None]:
    """Raise `CannotStore` for an error that comes from the disk under the database at `path`."""
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & _PRIMARY_CODE_MASK
        if code not in _DISK_ERROR_CODES:
            raise
        try:
            _try_similar_write(path)
        except OSError as cause:
            raise cannot_store(path.parent, cause) from None
        # A failed write gives its space back, so the trial can succeed on a disk that is too full.
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise _no_room(path.parent, str(error)) from None
        raise _unusable(path.parent, str(error)) from None


def _try_similar_write(path: Path) -> None:
    """Write a temporary file at the offset where the database ends, to get the system's error."""
    end = 0
    for part in (path, f"{path}-wal"):
        with contextlib.suppress(OSError):
            end = max(end, os.path.getsize(part))
    with tempfile.TemporaryFile(dir=path.parent) as trial:
        # On Windows, a seek would fill the file up to there.
        trial.seek(end if os.name == "posix" else 0)
        trial.write(bytes(_PROBE_BYTES))
