"""One owner of a folder at a time, by a lock that the system frees when its process ends."""

import contextlib
import os
import sqlite3
from pathlib import Path

from ductwise.service.jobs.storage_errors import cannot_store, storing

LOCK_NAME = "owner.lock"


class FolderLock:
    """The lock is SQLite's, on an empty file: it works wherever jobs do, and needs no room."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / LOCK_NAME
        self._held: tuple[sqlite3.Connection, os.stat_result] | None = None

    @property
    def held(self) -> bool:
        """False also if the folder was removed meanwhile, since another could then lock it anew."""
        try:
            return self._held is not None and os.path.samestat(self._held[1], self._path.stat())
        except OSError:
            return False

    def acquire(self) -> bool:
        """False if another holds it. Raises `CannotStore` if the folder cannot be written."""
        self.release()
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_store(self._path.parent, error) from None
        with storing(self._path), contextlib.ExitStack() as stack:
            lock = sqlite3.connect(self._path, timeout=0, check_same_thread=False)
            stack.callback(lock.close)
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
                # A file that may only be read is opened without complaint, but not locked.
                lock.execute("PRAGMA user_version = 1")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    return False
                raise
            self._held = lock, self._path.stat()
            stack.pop_all()
        return True

    def release(self) -> None:
        if self._held is not None:
            self._held[0].close()
            self._held = None
