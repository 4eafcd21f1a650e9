"""Items to rows, on an executor, so that no failure costs more than its own row."""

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
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice
from ductwise.sections.estimates import EstimateRequest, estimate
from ductwise.sections.importing import read_section
from ductwise.sections.request import estimate_fields, request_fields
from ductwise.studies.execution.executor import Executor
from ductwise.studies.screening.analyses import analysis_named
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.row_errors import row_error

# Items travel in chunks: long enough to hide the cost of a task, short enough to lose little.
CHUNK_SECONDS = 0.1
MAX_CHUNK = 256
# A worker can also be killed from outside, which is no fault of its row.
TRIES_AFTER_CRASH = 2


class Row(NamedTuple):
    position: int
    failed: bool
    json: bytes
    """A `ResultRow` or an `ErrorRow`."""


Numbered = tuple[int, Item]


class _Chunk(NamedTuple):
    items: list[Numbered]
    crashes: int = 0


def evaluate(
    executor: Executor,
    items: Iterable[Numbered],
    models_only: bool,
    stop: threading.Event | None = None,
) -> Iterator[list[Row]]:
    """Each item's row, once, in groups as they finish; it holds only a few chunks at a time.

    Raises `Unavailable` if the executor has nowhere to run them.
    """
    fresh, size = iter(items), 1
    again: deque[_Chunk] = deque()
    running: dict[Future[Any], _Chunk] = {}
    try:
        while not (stop and stop.is_set()):
            while len(running) < 2 * executor.workers:
                chunk = again.popleft() if again else _Chunk(list(islice(fresh, size)))
                if not chunk.items:
                    break
                running[executor.submit(solve_chunk, chunk.items, models_only)] = chunk
            if not running:
                return
            for future in wait(running, 0.25, FIRST_COMPLETED).done:
                chunk = running.pop(future)
                if error := future.exception():
                    yield _after_failure(chunk, error, again)
                    continue
                rows, seconds = future.result()
                again.extend(_Chunk([left]) for left in chunk.items[len(rows) :])
                fitting = int(CHUNK_SECONDS * len(rows) / max(seconds, 1e-6))
                size = max(1, min(fitting, 2 * size, MAX_CHUNK))
                yield rows
    finally:
        for future in running:
            future.cancel()


def _after_failure(chunk: _Chunk, error: BaseException, again: deque[_Chunk]) -> list[Row]:
    if isinstance(error, Unavailable):
        raise error
    if len(chunk.items) > 1:
        again.extend(_Chunk([suspect]) for suspect in chunk.items)
        return []
    problem = row_error(error)
    if problem["code"] == "worker_crashed" and chunk.crashes + 1 < TRIES_AFTER_CRASH:
        again.append(_Chunk(chunk.items, chunk.crashes + 1))
        return []
    return [_row(*chunk.items[0], error=problem)]


def solve_chunk(items: list[Numbered], models_only: bool) -> tuple[list[Row], float]:
    """In a worker: the rows of the first items, all unless they prove slow, and the time taken."""
    started, rows = time.perf_counter(), []
    for position, item in items:
        try:
            if item.problem:
                rows.append(_row(position, item, error=item.problem))
            else:
                rows.append(_row(position, item, result=_solve(item, models_only)))
        except Exception as error:
            rows.append(_row(position, item, error=row_error(error)))
        if time.perf_counter() - started > 4 * CHUNK_SECONDS:
            break
    return rows, time.perf_counter() - started


def _solve(item: Item, models_only: bool) -> BaseModel:
    request, analysis = item.request, analysis_named(item.analysis)
    notices = [Notice(**notice) for notice in item.notices or ()]
    if item.drawing:
        section, of_drawing = _read_drawing(**item.drawing)
        request, notices = {**request, "section": section}, notices + of_drawing
    request = request_fields(request)
    # Validated first: the functions themselves would open a field that is a path.
    result: Any
    if models_only:
        result = estimate(parse(EstimateRequest, estimate_fields(request)))
    else:
        result = analysis.function(parse(analysis.request, request))
    if notices:
        return result.model_copy(update={"warnings": [*notices, *result.warnings]})
    return result


def _read_drawing(default_unit: str | None = None, **keywords: Any) -> tuple[Any, list[Notice]]:
    drawing = read_section(**keywords)
    others = [notice for notice in drawing.warnings if notice.code != "no_unit"]
    if default_unit and others != drawing.warnings:
        return dict(drawing.section) | {"unit": default_unit}, others
    return drawing.section, drawing.warnings


def _row(position: int, item: Item, **outcome: Any) -> Row:
    name = position if item.id is None else item.id
    swept = {} if item.swept is None else {"swept": item.swept}
    text = to_json({"id": name, **swept, **outcome}, inf_nan_mode="null")
    return Row(position, "error" in outcome, text)


def in_order(groups: Iterable[list[Row]]) -> list[bytes]:
    return [row.json for row in sorted(row for group in groups for row in group)]
