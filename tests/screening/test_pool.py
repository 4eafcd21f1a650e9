import os
import sys
import tempfile
import time
from contextlib import closing

import psutil
import pytest

from ductwise.base.errors import Failure
from ductwise.base.progress import reporting_to
from ductwise.studies.execution.executor import Budget
from ductwise.studies.execution.pool import Pool
from ductwise.studies.execution.worker import is_alive
from ductwise.studies.screening import evaluation
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.request import BatchResult
from tests.service.running import wait_for

TUBE = Item({"section": {"type": "circle", "diameter": 1}})


@pytest.fixture(scope="module")
def pool():
    pool = Pool(1, Budget(seconds=1.5, megabytes=300))
    yield pool
    pool.close()


class OnArrival:
    """Makes the worker that unpickles it call a function."""

    def __init__(self, function, *arguments):
        self.call = function, arguments

    def __reduce__(self):
        return self.call


def outcomes(pool, items):
    rows = evaluation.in_order(evaluation.evaluate_items(pool, enumerate(items), models_only=True))
    results = BatchResult.model_validate_json(b'{"results": [%s]}' % b",".join(rows)).results
    assert [row.id for row in results] == list(range(len(items)))
    return [row.error.code if hasattr(row, "error") else "solved" for row in results]


def test_progress_counts_on_from_the_rows_that_are_done(pool):
    steps = []
    with reporting_to(lambda activity, done, total: steps.append((done, total))):
        list(evaluation.evaluate_items(pool, enumerate([TUBE] * 3, 2), True, done=2, total=5))
    assert (steps[0], steps[-1]) == ((2, 5), (5, 5))


def test_a_worker_that_dies_idle_costs_no_task(pool):
    worker = psutil.Process(pool.submit(os.getpid).result())
    worker.kill()
    wait_for(lambda: not worker.is_running())
    assert pool.submit(os.getpid).result() != worker.pid


def test_what_a_library_prints_in_a_worker_stays_out_of_the_rows(pool):
    assert os.path.samestat(pool.submit(os.fstat, 1).result(), os.stat(os.devnull))


def test_a_worker_past_its_memory_is_replaced():
    def hoard():
        held = b"x" * (400 * 2**20)
        time.sleep(10)
        return len(held)

    # On a busy machine, filling the memory can outlast the shared pool's time limit.
    with closing(Pool(1, Budget(seconds=60, megabytes=300))) as pool:
        worker = psutil.Process(pool.submit(os.getpid).result())
        with pytest.raises(Failure) as failure:
            pool.submit(hoard).result()
        assert failure.value.code == "out_of_memory"
        wait_for(lambda: not is_alive(worker))


def test_a_row_that_kills_its_worker_fails_alone_after_a_few_tries(pool):
    assert pool.submit(abs, -1).result() == 1
    replaced = pool.replaced
    poison = Item({"section": OnArrival(os._exit, 1)})
    expected = ["solved"] * 20 + ["worker_crashed"] + ["solved"] * 20
    assert outcomes(pool, [TUBE] * 20 + [poison] + [TUBE] * 20) == expected
    assert pool.replaced - replaced <= 1 + evaluation.TRIES_AFTER_CRASH


def test_a_slow_row_fails_alone(pool):
    slow = Item({"section": OnArrival(time.sleep, 60)})
    assert outcomes(pool, [slow, TUBE]) == ["time_limit", "solved"]


def test_a_cancelled_task_is_dropped_if_queued_and_ended_if_it_runs_long(pool):
    upload = pool.submit(tempfile.mkdtemp).result()
    running, queued = pool.submit(time.sleep, 60), pool.submit(os._exit, 1)
    wait_for(running.running)
    assert queued.cancel() and not running.cancel()
    assert running.exception().code == "client_gone"
    wait_for(lambda: not os.path.exists(upload))


def test_a_cancelled_task_that_is_short_keeps_its_worker(pool):
    worker = pool.submit(os.getpid).result()
    wait_for((short := pool.submit(time.sleep, 0.2)).running)
    short.cancel()
    assert pool.submit(os.getpid).result() == worker


def test_only_the_pool_replaces_a_worker_that_has_grown(monkeypatch):
    def grow(megabytes):
        time.sleep(0.05)
        sys.kept = [b"x" * (megabytes * 2**20), getattr(sys, "kept", None)]
        # loky looks at the size once a second; this makes it look after each task.
        sys.modules["loky.process_executor"]._MEMORY_LEAK_CHECK_DELAY = 0
        return os.getpid()

    # Past loky's 300 MB, but within what this pool allows.
    monkeypatch.setattr("ductwise.studies.execution.pool.RETIRING_GROWTH", 350 * 2**20)
    with closing(Pool(1, Budget())) as pool:
        first = pool.submit(grow, 310).result()
        assert pool.submit(grow, 60).result() == first
        assert pool.submit(os.getpid).result() != first and pool.replaced == 1
