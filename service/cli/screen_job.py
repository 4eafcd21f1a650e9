"""Works through the job of `ductwise screen`, and says how it went."""

import contextlib
import signal
import sys
import threading
from collections import Counter
from collections.abc import Generator, Iterator

from pydantic_core import from_json

from ductwise.pictures.text import printable
from ductwise.service.cli.progress import progress_bar
from ductwise.service.jobs.store import Job
from ductwise.studies.execution.choice import core_count, open_executor
from ductwise.studies.execution.executor import Budget
from ductwise.studies.screening.evaluation import evaluate_items
from ductwise.studies.screening.items import Item

FAILURES_SHOWN = 10


def solved_records(
    job: Job, workers: int | None, scheduler: str | None, budget: Budget, holds_back: bool
) -> Generator[tuple[Item, bytes], None, None]:
    """Solve the job's remaining items, and yield every item with its nested JSON row, in order.

    A row comes as soon as those before it are there, or with `holds_back` only at the end. Ctrl-C
    raises KeyboardInterrupt, after the finished rows have been stored.
    """
    status = job.status()
    position = 0
    if status.done:
        print(f"Resuming: {status.done} of {status.total} rows are done.", file=sys.stderr)

    def next_finished() -> Iterator[tuple[Item, bytes]]:
        nonlocal position
        while (row := job.row(position)) is not None:
            yield job.item(position), row
            position += 1

    yield from next_finished()
    if position == status.total:
        return
    worker_count = min(workers or core_count(), status.total - status.done)
    with (
        _interruption_as_event() as stop,
        contextlib.closing(open_executor(worker_count, scheduler, budget)) as executor,
        progress_bar(),
    ):
        for rows in evaluate_items(
            executor, job.pending(), job.models_only, stop, done=status.done, total=status.total
        ):
            job.add_rows(rows)
            if not holds_back:
                yield from next_finished()
    if stop.is_set():
        kept = f"{job.status().done} of {status.total} rows are kept"
        print(f"Interrupted: {kept}. Run the same command to resume.", file=sys.stderr)
        raise KeyboardInterrupt
    yield from next_finished()


@contextlib.contextmanager
def _interruption_as_event() -> Iterator[threading.Event]:
    """Make Ctrl-C and SIGTERM set an event, so that neither falls in the middle of a row."""
    stop = threading.Event()
    earlier_handlers = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)


def print_job_summary(job: Job) -> None:
    """Print the first failures, and the number of failures by code, on standard error."""
    status = job.status()
    codes: Counter[str] = Counter()
    for row in job.rows(failed_only=True):
        failure = from_json(row.json)
        codes[failure["error"]["code"]] += 1
        if codes.total() <= FAILURES_SHOWN:
            print(printable(f"{failure['id']}: {failure['error']['detail']}"), file=sys.stderr)
    kinds = ", ".join(f"{count} {code}" for code, count in codes.most_common())
    outcome = f"{status.failed} failed ({kinds})" if codes else "none failed"
    print(f"{status.total} sections, {outcome}.", file=sys.stderr)
