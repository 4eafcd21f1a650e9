"""Runs each trial point once, on all workers, and keeps the search within its limits."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from threading import Event

from ductwise.base.errors import Failure, Unavailable
from ductwise.studies.execution.executor import Executor
from ductwise.studies.optimizing.problem import Problem
from ductwise.studies.optimizing.scoring import Scores
from ductwise.studies.optimizing.trial import Point, Trial, run_trial

WATCH_SECONDS = 0.1


class Stopped(Exception):
    """The search met a limit. `code` names which."""

    def __init__(self, code: str) -> None:
        self.code = code


class Ledger:
    """Trials enter in the order in which they are asked for, however many workers run them."""

    def __init__(
        self,
        problem: Problem,
        executor: Executor | None,
        seconds: float,
        stop: Event,
        listener: Callable[["Ledger"], None],
    ) -> None:
        self.problem = problem
        self.trials: dict[Point, Trial] = {}
        self.best: Trial | None = None
        """Of those that can be built. Unlike those in `trials`, it keeps its whole answer."""
        self.leader: Trial | None = None
        """The best of all, whose count may have a fraction."""
        self.reserve = 0
        """How many evaluations, and the time for them, to keep back."""
        self._scores: Scores | None = None
        self._executor, self._stop, self._listener = executor, stop, listener
        self._deadline, self._last_seconds = time.monotonic() + seconds, 0.0
        self._running: dict[Point, Future[Trial]] = {}

    @property
    def has_answer(self) -> bool:
        return self._scores is not None

    @property
    def scores(self) -> Scores:
        assert self._scores, "no trial has been answered"
        return self._scores

    def ask(self, points: Sequence[Point], likely_next: Iterable[Point] = ()) -> list[Trial]:
        """Workers that would be idle start on the points that are likely to be asked for next."""
        wanted = [point for point in dict.fromkeys(points) if point not in self.trials]
        queue = [*wanted, *(point for point in likely_next if point not in self.trials)]
        if self._executor:
            del queue[-len(wanted) % self._executor.workers + len(wanted) :]
        for point in wanted:
            if len(self.trials) + self.reserve >= self.problem.max_evaluations:
                raise Stopped("evaluation_limit")
            self._check_time(self.reserve * self._last_seconds)
            self._enter(self._run(point, queue))
        return [self.trials[point] for point in points]

    def close(self) -> None:
        for future in self._running.values():
            future.cancel()

    def _check_time(self, needed: float = 0.0) -> None:
        if self._stop.is_set():
            raise Failure("client_gone", "The search was cancelled.")
        if time.monotonic() + needed >= self._deadline and (self.trials or self._running):
            raise Stopped("time_limit")

    def _run(self, point: Point, queue: list[Point]) -> Trial:
        if self._executor is None:
            return run_trial(self.problem, point)
        while not (point in self._running and self._running[point].done()):
            self._check_time()
            # No more are sent than can run, so that other users of the workers get their turns.
            busy = [future for future in self._running.values() if not future.done()]
            while queue and len(busy) < self._executor.workers:
                if (upcoming := queue.pop(0)) not in self._running and upcoming not in self.trials:
                    busy.append(self._executor.submit(run_trial, self.problem, upcoming))
                    self._running[upcoming] = busy[-1]
            wait(busy, WATCH_SECONDS, FIRST_COMPLETED)
        try:
            return self._running.pop(point).result()
        except Unavailable:
            raise
        except Failure as failure:
            return Trial(point, refusal=failure)

    def _enter(self, trial: Trial) -> None:
        self.trials[trial.point] = replace(trial, result=None)
        if not trial.refusal:
            self._scores = scores = self._scores or Scores(self.problem, trial.measures)
            self._last_seconds = trial.seconds
            self.leader = min(self.leader or trial, trial, key=scores.rank)
            if scores.can_be_built(trial):
                self.best = min(self.best or trial, trial, key=scores.rank)
        self._listener(self)
