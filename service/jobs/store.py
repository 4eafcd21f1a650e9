"""A job as one SQLite file: its items, and the rows that are finished.

One file for each job lets a large one be written without locking the others, be accepted by an
atomic rename, and give back its disk space when it is deleted.
"""

import contextlib
import json
import os
import secrets
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, Literal, Self
from urllib.parse import quote

from pydantic import Field

from ductwise.base.errors import Failure
from ductwise.base.outputs import Output
from ductwise.service.jobs.storage_errors import CannotStore, explaining_disk_errors
from ductwise.studies.screening.evaluation import FinishedRow, NumberedItem
from ductwise.studies.screening.flat import input_columns
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.request import MAX_JOB
from ductwise.studies.screening.sweep import Sweep, too_many_items

# This is kept in SQLite's user_version. A new version must go on reading tests/screening/fixtures.
FORMAT_VERSION = 1
JOB_SUFFIX = ".sqlite"
DRAFT_SUFFIX = ".draft"
_SCHEMA = f"""
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE job (
    created TEXT NOT NULL, state TEXT NOT NULL,
    total INTEGER NOT NULL, done INTEGER NOT NULL, failed INTEGER NOT NULL,
    models_only INTEGER NOT NULL, input_columns TEXT NOT NULL);
CREATE TABLE sweep (request TEXT NOT NULL);
CREATE TABLE items (position INTEGER PRIMARY KEY, item TEXT NOT NULL);
CREATE TABLE rows (position INTEGER PRIMARY KEY, failed INTEGER NOT NULL, row TEXT NOT NULL);
CREATE TRIGGER count_row AFTER INSERT ON rows BEGIN
    UPDATE job SET done = done + 1, failed = failed + NEW.failed;
END;
"""
_ROWS_PER_QUERY = 500
# A process's connections to a file share one index, so one that fails to make it fails the others.
_opening = threading.Lock()

State = Literal["queued", "running", "finished", "cancelled"]
UNFINISHED_STATES = ("queued", "running")


class Obstacle(Output):
    """What keeps a job from going on."""

    code: str = Field(description="Stable name, such as `disk_full` or `no_workers`.")
    detail: str = Field(description="The cause and the cure.")


class JobStatus(Output):
    """How far a job is."""

    id: str = Field(description="The job's name in the routes.")
    state: State = Field(description="Jobs run one at a time, oldest first.")
    waiting: Obstacle | None = Field(
        default=None, description="Why it cannot go on. It resumes by itself when that is mended."
    )
    total: int = Field(description="Number of sections.")
    done: int = Field(description="Rows so far, the failed ones included.")
    failed: int = Field(description="Rows so far that hold an error.")
    created: str = Field(description="When it was accepted, in UTC (ISO 8601).")


def no_such_job() -> Failure:
    return Failure("job_not_found", "There is no such job. GET /v1/jobs lists them.")


def database_uri(path: PurePath, options: str) -> str:
    """Return SQLite's URI for an absolute path, with `options` as its query.

    `Path.as_uri` will not do: it gives a network path a host name, which SQLite refuses.
    """
    name = quote(os.fsencode(path.as_posix()), safe="/:")
    if not name.startswith("/"):
        name = f"/{name}"
    return f"file://{name}?{options}"


class JobDraft:
    """A job that is being written, and that nothing else sees until it is accepted."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / f"{secrets.token_hex(8)}{DRAFT_SUFFIX}"
        self._total = 0
        self._columns = input_columns([])

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            stack.callback(remove_job_file, self._path)
            stack.enter_context(explaining_disk_errors(self._path))
            self._database = stack.enter_context(contextlib.closing(sqlite3.connect(self._path)))
            self._database.executescript(f"PRAGMA journal_mode = OFF; {_SCHEMA}")
            self._closing = stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._closing.__exit__(*error)

    def add_items(self, items: Iterable[Item]) -> None:
        """Store the items and note their input columns, in one pass over them."""

        def stored() -> Iterator[Item]:
            for item in items:
                if self._total == MAX_JOB:
                    raise too_many_items(f"more than {MAX_JOB:,}", MAX_JOB)
                fields = {
                    name: value for name, value in item._asdict().items() if value is not None
                }
                text = json.dumps(fields, separators=(",", ":"))
                self._database.execute("INSERT INTO items VALUES (?, ?)", (self._total, text))
                self._total += 1
                yield item

        self._columns = input_columns(stored())

    def add_sweep(self, sweep: Sweep) -> None:
        """Store a sweep as its request alone. Its items are made when they are asked for."""
        self._database.execute("INSERT INTO sweep VALUES (?)", (json.dumps(sweep.template),))
        self._total = sweep.total
        self._columns = input_columns([sweep[0]])

    def accept(self, path: Path, models_only: bool) -> None:
        """Complete the draft, and make it the job at `path` by one atomic rename."""
        created = datetime.now(UTC).isoformat(timespec="microseconds")
        state = "queued" if self._total else "finished"
        with self._database as database:
            database.execute(
                "INSERT INTO job VALUES (?, ?, ?, 0, 0, ?, ?)",
                (created, state, self._total, models_only, json.dumps(self._columns)),
            )
        self._database.execute("PRAGMA journal_mode = WAL")
        self._database.close()
        os.replace(self._path, path)


class Job:
    """An open job file, for one thread at a time. Others may have the same file open."""

    def __init__(self, path: Path, read_only: bool = False) -> None:
        """Open a job. With `read_only`, that works even on a disk that is full or read-only."""
        self.path = path
        with _opening:
            try:
                self._open("mode=rw")
            except CannotStore:
                if not read_only:
                    raise
                # SQLite writes an index beside the file, unless it is told to keep that in memory.
                # Where it could not even start its log of changes, the file itself is complete.
                has_log = os.path.exists(f"{path}-wal")
                self._open("mode=ro&readonly_shm=1" if has_log else "immutable=1")

    def _open(self, options: str) -> None:
        """Connect with SQLite's URI options, and tell a missing file from a damaged one."""
        uri = database_uri(self.path.absolute(), options)
        try:
            with contextlib.ExitStack() as stack, explaining_disk_errors(self.path):
                self._database = sqlite3.connect(uri, uri=True, timeout=60, check_same_thread=False)
                stack.callback(self.close)
                self._read_header()
                stack.pop_all()
        except (CannotStore, sqlite3.DatabaseError) as error:
            if not os.path.isfile(self.path):
                raise no_such_job() from None
            if isinstance(error, CannotStore):
                raise
            raise Failure("job_unreadable", f"{self.path.name} is damaged: {error}.") from None

    def _read_header(self) -> None:
        (version,) = self._first_record("PRAGMA user_version")
        if version > FORMAT_VERSION:
            detail = f"{self.path.name} has format {version}. Upgrade Ductwise to read it."
            raise Failure("job_unreadable", detail)
        # No row is lost if the process dies. A power cut can undo the last rows, but no more.
        self._database.execute("PRAGMA synchronous = NORMAL")
        models_only, columns = self._first_record("SELECT models_only, input_columns FROM job")
        self.models_only = bool(models_only)
        self.input_columns: list[str] = json.loads(columns)

    def status(self) -> JobStatus:
        names = ("state", "total", "done", "failed", "created")
        values = self._first_record(f"SELECT {', '.join(names)} FROM job")
        return JobStatus(id=self.path.stem, **dict(zip(names, values, strict=True)))

    def set_state(self, state: State) -> None:
        """Change the state of an unfinished job. A finished or cancelled job stays as it is."""
        with explaining_disk_errors(self.path), self._database as database:
            database.execute(
                "UPDATE job SET state = ? WHERE state IN ('queued', 'running')", [state]
            )

    def add_rows(self, rows: list[FinishedRow]) -> None:
        """Store rows. A position that has a row keeps it, and a cancelled job takes none."""
        with explaining_disk_errors(self.path), self._database as database:
            database.executemany(
                "INSERT OR IGNORE INTO rows SELECT ?, ?, ? FROM job WHERE state != 'cancelled'",
                [(row.position, row.failed, row.json.decode()) for row in rows],
            )

    def pending(self) -> Iterator[NumberedItem]:
        """Yield the items that have no row yet, each with its position."""
        total = self.status().total
        for start in range(0, total, _ROWS_PER_QUERY):
            end = min(start + _ROWS_PER_QUERY, total)
            query = "SELECT position FROM rows WHERE position >= ? AND position < ?"
            finished = {position for (position,) in self._database.execute(query, (start, end))}
            yield from ((k, self.item(k)) for k in range(start, end) if k not in finished)

    def rows(self, start: int = 0, failed_only: bool = False) -> Iterator[FinishedRow]:
        """Yield the finished rows in the order of the items. No lock is held between queries."""
        condition = "position >= ? AND failed" if failed_only else "position >= ?"
        query = f"SELECT * FROM rows WHERE {condition} ORDER BY position LIMIT ?"
        while page := self._database.execute(query, (start, _ROWS_PER_QUERY)).fetchall():
            yield from (
                FinishedRow(position, bool(failed), row.encode()) for position, failed, row in page
            )
            last_position, *_ = page[-1]
            start = last_position + 1

    def row(self, position: int) -> bytes | None:
        """Return the JSON of the row at a position, or None if that row is not finished."""
        record = self._first_record("SELECT row FROM rows WHERE position = ?", position)
        return record[0].encode() if record else None

    def item(self, position: int) -> Item:
        if self._sweep:
            return self._sweep[position]
        (text,) = self._first_record("SELECT item FROM items WHERE position = ?", position)
        return Item(**json.loads(text))

    @cached_property
    def _sweep(self) -> Sweep | None:
        """The job's sweep, or None if its items are stored one by one."""
        record = self._first_record("SELECT request FROM sweep")
        return Sweep(json.loads(record[0])) if record else None

    def _first_record(self, query: str, *values: Any) -> Any:
        """Return the first record of a query, or None. Fetching all releases SQLite's read lock."""
        records = self._database.execute(query, values).fetchall()
        return records[0] if records else None

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def remove_job_file(path: Path) -> None:
    """Remove a job's database, with SQLite's log and index beside it.

    On Windows a file that is still being read stays, until it is removed again.
    """
    with contextlib.suppress(PermissionError) if os.name == "nt" else contextlib.nullcontext():
        for ending in ("", "-wal", "-shm"):
            part = f"{path}{ending}"
            # On a read-only disk, even removing a file that is not there is an error.
            if os.path.exists(part):
                Path(part).unlink(missing_ok=True)
