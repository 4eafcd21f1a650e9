"""Runs items on an executor and gives their rows. No failure costs more than its own row."""

import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic_core import to_json

from ductwise.base.errors import Unavailable
from ductwise.base.progress import step
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice, pass_on, reports_warnings
from ductwise.sections.estimates import EstimateRequest, estimate
from ductwise.sections.importing import read_section
from ductwise.sections.request import estimate_fields, request_fields
from ductwise.studies.execution.executor import Executor
from ductwise.studies.screening.analyses import analysis_named
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.row_errors import row_error

# Items travel in chunks: long enough to hide the cost of a task, short enough to lose little.
CHUNK_SECONDS = 0.1
MAX_CHUNK_ITEMS = 256
# A worker hands back the rest of a chunk that proves this slow, so that others can share it.
SLOW_CHUNK_SECONDS = 4 * CHUNK_SECONDS
# Each worker has one chunk running and one waiting, so that it is never idle.
CHUNKS_PER_WORKER = 2
# The stop signal is checked this often.
WATCH_SECONDS = 0.25
# A worker can also be killed from outside, which is no fault of its row.
TRIES_AFTER_CRASH = 2


class FinishedRow(NamedTuple):
    """The outcome of one item, as it is sent from a worker and stored in a job."""

    position: int
    """The item's place in the screening, from 0."""
    failed: bool
    json: bytes
    """The nested row: a `ResultRow` or an `ErrorRow` as JSON."""


NumberedItem = tuple[int, Item]
"""An item's position in the screening, and the item."""


class ChunkOutcome(NamedTuple):
    """The rows that a worker made of the first items of a chunk, and the time that they took."""

    rows: list[FinishedRow]
    seconds: float


class _Chunk(NamedTuple):
    """Items that go to a worker as one task."""

    items: list[NumberedItem]
    crashes: int = 0
    """How often a worker has died with this chunk."""


class _ChunkQueue:
    """Cuts the items into chunks, and takes back those that have to run again."""

    def __init__(self, items: Iterable[NumberedItem]) -> None:
        self._fresh = iter(items)
        self._retries: deque[_Chunk] = deque()
        self._chunk_size = 1

    def take(self) -> _Chunk:
        """Return the next chunk, which is empty if no item is waiting."""
        if self._retries:
            return self._retries.popleft()
        return _Chunk(list(islice(self._fresh, self._chunk_size)))

    def after_success(self, chunk: _Chunk, outcome: ChunkOutcome) -> list[FinishedRow]:
        """Return a chunk's rows, take back the items that it left, and adapt the chunks' size."""
        rows, seconds = outcome
        self._retries.extend(_Chunk([left]) for left in chunk.items[len(rows) :])
        fitting = int(CHUNK_SECONDS * len(rows) / seconds) if seconds > 0 else MAX_CHUNK_ITEMS
        self._chunk_size = max(1, min(fitting, 2 * self._chunk_size, MAX_CHUNK_ITEMS))
        return rows

    def after_failure(self, chunk: _Chunk, error: BaseException) -> list[FinishedRow]:
        """Return the error row of a chunk whose task failed, or none if it gets another try.

        Several items are tried again one by one, to find the one that is at fault.
        """
        if isinstance(error, Unavailable):
            raise error
        if len(chunk.items) > 1:
            self._retries.extend(_Chunk([suspect]) for suspect in chunk.items)
            return []
        problem = row_error(error)
        if problem["code"] == "worker_crashed" and chunk.crashes + 1 < TRIES_AFTER_CRASH:
            self._retries.append(_Chunk(chunk.items, chunk.crashes + 1))
            return []
        ((position, item),) = chunk.items
        return [_row(position, item, error=problem)]


def evaluate_items(
    executor: Executor,
    items: Iterable[NumberedItem],
    models_only: bool,
    stop: threading.Event | None = None,
    *,
    done: int = 0,
    total: int | None = None,
) -> Iterator[list[FinishedRow]]:
    """Yield each item's row once, in groups as they finish, until all are done or `stop` is set.

    Only a few chunks of items are held at a time. The progress that is reported counts on from
    `done` rows of `total`. Raises `Unavailable` if the executor has nowhere to run the items.
    """
    queue = _ChunkQueue(items)
    running: dict[Future[ChunkOutcome], _Chunk] = {}
    try:
        step("Screening", done, total)
        while not (stop and stop.is_set()):
            while len(running) < CHUNKS_PER_WORKER * executor.workers:
                chunk = queue.take()
                if not chunk.items:
                    break
                running[executor.submit(solve_chunk, chunk.items, models_only)] = chunk
            if not running:
                return
            for future in wait(running, WATCH_SECONDS, FIRST_COMPLETED).done:
                chunk = running.pop(future)
                error = future.exception()
                if error is None:
                    rows = queue.after_success(chunk, future.result())
                else:
                    rows = queue.after_failure(chunk, error)
                done += len(rows)
                step("Screening", done, total)
                yield rows
    finally:
        for future in running:
            future.cancel()


def in_order(groups: Iterable[list[FinishedRow]]) -> list[bytes]:
    """Return the nested JSON rows of all groups, in the order of their items."""
    return [row.json for row in sorted(row for group in groups for row in group)]


def solve_chunk(items: list[NumberedItem], models_only: bool) -> ChunkOutcome:
    """Make the rows of a chunk, in a worker. If its items prove slow, the last are left."""
    started = time.perf_counter()
    rows = []
    for position, item in items:
        try:
            if item.problem:
                rows.append(_row(position, item, error=item.problem))
            else:
                rows.append(_row(position, item, result=_answer_to(item, models_only)))
        except Exception as error:
            rows.append(_row(position, item, error=row_error(error)))
        if time.perf_counter() - started > SLOW_CHUNK_SECONDS:
            break
    return ChunkOutcome(rows, time.perf_counter() - started)


@reports_warnings
def _answer_to(item: Item, models_only: bool) -> BaseModel:
    """Return the answer to an item, with the warnings of its table and its drawing first."""
    pass_on(map(Notice.model_validate, item.notices or ()))
    request = item.request
    if item.drawing:
        request = {**request, "section": _section_of_drawing(**item.drawing)}
    request = request_fields(request)
    # The request is validated first, as the function itself would open a field that is a path.
    if models_only:
        return estimate(parse(EstimateRequest, estimate_fields(request)))
    analysis = analysis_named(item.analysis).entry
    return analysis.function(parse(analysis.request, request))


def _section_of_drawing(default_unit: str | None = None, **keywords: Any) -> Any:
    """Read a drawing's section, and pass on its warnings. The keywords are `read_section`'s.

    If the drawing states no unit, `default_unit` is taken and that warning is dropped.
    """
    drawing = read_section(**keywords)
    lacks_unit = any(notice.code == "no_unit" for notice in drawing.warnings)
    if default_unit and lacks_unit:
        pass_on(notice for notice in drawing.warnings if notice.code != "no_unit")
        return dict(drawing.section) | {"unit": default_unit}
    pass_on(drawing.warnings)
    return drawing.section


def _row(position: int, item: Item, **outcome: Any) -> FinishedRow:
    """Return an item's row. The `outcome` is either its `result` or its `error`."""
    name = position if item.id is None else item.id
    swept = {} if item.swept is None else {"swept": item.swept}
    text = to_json({"id": name, **swept, **outcome}, inf_nan_mode="null")
    return FinishedRow(position, failed="error" in outcome, json=text)
