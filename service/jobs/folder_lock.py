"""A lock that gives a folder one owner at a time. The system frees it when its process ends."""

import contextlib
import os
import sqlite3
from pathlib import Path

from ductwise.service.jobs.storage_errors import cannot_store, explaining_disk_errors

LOCK_NAME = "owner.lock"


class FolderLock:
    """An exclusive SQLite transaction on an empty file in the folder.

    Such a lock works on every file system on which jobs do, and needs no disk space.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / LOCK_NAME
        self._connection: sqlite3.Connection | None = None
        self._locked_file: os.stat_result | None = None

    @property
    def held(self) -> bool:
        """Whether this object holds the lock.

        It does not if the folder has been removed, since another process could then lock it anew.
        """
        locked_file = self._locked_file
        if locked_file is None:
            return False
        try:
            return os.path.samestat(locked_file, self._path.stat())
        except OSError:
            return False

    def acquire(self) -> bool:
        """Take the lock, or return False if another owner has it.

        Raise `CannotStore` if the folder cannot be written.
        """
        self.release()
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_store(self._path.parent, error) from None
        with explaining_disk_errors(self._path), contextlib.ExitStack() as stack:
            connection = sqlite3.connect(self._path, timeout=0, check_same_thread=False)
            stack.callback(connection.close)
            try:
                connection.execute("PRAGMA journal_mode = OFF")
                connection.execute("BEGIN EXCLUSIVE")
                # A read-only file is opened without complaint, but not locked. A write shows that.
                connection.execute("PRAGMA user_version = 1")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    return False
                raise
            self._locked_file = self._path.stat()
            self._connection = connection
            stack.pop_all()
        return True

    def release(self) -> None:
        self._locked_file = None
        if self._connection is not None:
            self._connection.close()
            self._connection = None
