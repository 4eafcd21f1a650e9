"""The application in the test's own process, with a trial point that never ends.

What a search does when its time is up, or its client goes, can then be tested whatever the speed
of the machine. Requests go straight to the application, through no socket.
"""

import contextlib
import itertools
import threading
import time
from concurrent.futures import Future

import httpx
from anyio.from_thread import start_blocking_portal

from ductwise.service.http.app import create_app
from ductwise.service.settings import Settings
from ductwise.studies.execution.executor import Budget

# The service's own limit, in seconds. Only a clock that is put forward reaches it.
TIME_LIMIT = 10_000


@contextlib.contextmanager
def running_app(data_dir):
    """Yield an application with one real worker, and the portal to its event loop."""
    app = create_app(Settings(workers=1, data_dir=data_dir, budget=Budget(seconds=TIME_LIMIT)))
    with (
        start_blocking_portal() as portal,
        portal.wrap_async_context_manager(app.router.lifespan_context(app)),
    ):
        yield app, portal


class StalledService:
    """One test's hold on a running application, its worker and its clock."""

    def __init__(self, app, portal, monkeypatch):
        self._app = app
        self._portal = portal
        self._monkeypatch = monkeypatch
        self.stalled_trial = Future()
        # A search that goes on waiting for the stalled trial must fail its test, and not hang.
        self._failsafe = threading.Timer(60, self._end_stalled_trial)

    def stall_after(self, count, action):
        """Let `count` trial points be solved. Stall the next, and call `action` as it starts."""
        pool = self._app.state.dispatcher.pool
        submit = pool.submit
        # Task 0 only reads the request, so trial n is task n.
        task_numbers = itertools.count()

        def submit_or_stall(*task):
            if next(task_numbers) <= count:
                return submit(*task)
            self._failsafe.start()
            action()
            return self.stalled_trial

        self._monkeypatch.setattr(pool, "submit", submit_or_stall)

    def let_time_pass(self, seconds):
        monotonic = time.monotonic
        self._monkeypatch.setattr(time, "monotonic", lambda: monotonic() + seconds)

    def post(self, path, body):
        client = httpx.AsyncClient(transport=httpx.ASGITransport(self._app), trust_env=False)
        return self._portal.call(lambda: client.post(f"http://localhost{path}", json=body))

    def call_asgi(self, scope, receive, send):
        self._portal.call(self._app, scope, receive, send)

    def close(self):
        self._failsafe.cancel()

    def _end_stalled_trial(self):
        if not self.stalled_trial.done():
            self.stalled_trial.set_exception(AssertionError("the search went on waiting"))
