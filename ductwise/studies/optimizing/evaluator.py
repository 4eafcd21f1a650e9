"""Evaluates the points that a search asks for, and keeps the best of them."""

import math
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from threading import Event

from ductwise.base.errors import Failure, Unavailable
from ductwise.base.progress import step
from ductwise.studies.execution.executor import Executor
from ductwise.studies.optimizing.channel_count import is_relaxed
from ductwise.studies.optimizing.problem import OptimizationProblem
from ductwise.studies.optimizing.results import SearchProgress
from ductwise.studies.optimizing.scoring import TrialScorer, is_reproducible
from ductwise.studies.optimizing.termination import BudgetExhausted, Termination
from ductwise.studies.optimizing.trial import Trial, TrialPoint
from ductwise.studies.optimizing.trial_run import run_trial

# While trials run in workers, the deadline and the stop signal are checked this often.
WATCH_SECONDS = 0.1


class TrialEvaluator:
    """Runs each trial point once, within the search's budget, and reports the progress.

    Trials are recorded in the order in which they are asked for, so the course of a search does not
    depend on the number of workers. Without an executor they run in this process.
    """

    def __init__(
        self, problem: OptimizationProblem, executor: Executor | None, seconds: float, stop: Event
    ) -> None:
        self.problem = problem
        self.trials: dict[TrialPoint, Trial] = {}
        """All trials so far. They are kept without their `result`, to save memory."""
        self.incumbent: Trial | None = None
        """The best trial so far that can be the answer, with its `result`. It may be infeasible."""
        self.relaxed_incumbent: Trial | None = None
        """The best trial so far, even if its number of channels could not be built."""
        self.reserved_evaluations = 0
        """How many evaluations, and the time for them, are kept back from the budget."""
        self._scorer: TrialScorer | None = None
        self._executor = executor
        self._stop = stop
        self._deadline = time.monotonic() + seconds
        self._seconds_per_trial = 0.0
        self._submitted: dict[TrialPoint, Future[Trial]] = {}

    @property
    def has_answer(self) -> bool:
        """Whether the analysis has answered any trial. Until then there is no `scorer`."""
        return self._scorer is not None

    @property
    def scorer(self) -> TrialScorer:
        assert self._scorer, "no trial has been answered"
        return self._scorer

    def evaluate(
        self, points: Sequence[TrialPoint], likely_next: Iterable[TrialPoint] = ()
    ) -> list[Trial]:
        """Return the trial at each point, or raise `BudgetExhausted`.

        Workers that would be idle start on the `likely_next` points. Those count as evaluations
        only if they are asked for later.
        """
        new_points = [point for point in dict.fromkeys(points) if point not in self.trials]
        queue = [*new_points, *(point for point in likely_next if point not in self.trials)]
        if self._executor:
            # Likely points only fill up the last round of the workers.
            workers = self._executor.workers
            queue = queue[: workers * math.ceil(len(new_points) / workers)]
        for point in new_points:
            if len(self.trials) + self.reserved_evaluations >= self.problem.max_evaluations:
                raise BudgetExhausted(Termination.EVALUATION_LIMIT)
            self._check_time(self.reserved_evaluations * self._seconds_per_trial)
            if self._executor:
                self._record(self._run_on_workers(self._executor, point, queue))
            else:
                self._record(run_trial(self.problem, point))
            step(self._progress(self.trials[point]))
        return [self.trials[point] for point in points]

    def close(self) -> None:
        """Cancel the trials that were started but never used."""
        for future in self._submitted.values():
            future.cancel()

    def _check_time(self, reserved_seconds: float = 0.0) -> None:
        """Raise if the search was cancelled or is out of time. The first trial may always start."""
        if self._stop.is_set():
            raise Failure("client_gone", "The search was cancelled.")
        has_started = bool(self.trials or self._submitted)
        if has_started and time.monotonic() + reserved_seconds >= self._deadline:
            raise BudgetExhausted(Termination.TIME_LIMIT)

    def _run_on_workers(
        self, executor: Executor, point: TrialPoint, queue: list[TrialPoint]
    ) -> Trial:
        """Keep the workers busy with points taken from the queue, until `point` is done."""
        while not (point in self._submitted and self._submitted[point].done()):
            self._check_time()
            running = [future for future in self._submitted.values() if not future.done()]
            # No more are sent than can run, so that other users of the workers get their turns.
            while queue and len(running) < executor.workers:
                upcoming = queue.pop(0)
                if upcoming not in self._submitted and upcoming not in self.trials:
                    self._submitted[upcoming] = executor.submit(run_trial, self.problem, upcoming)
                    running.append(self._submitted[upcoming])
            wait(running, WATCH_SECONDS, FIRST_COMPLETED)
        try:
            return self._submitted.pop(point).result()
        except Unavailable:
            raise
        except Failure as failure:
            # A point that crashes its worker, or passes the worker's budget, is one to avoid.
            return Trial(point, refusal=failure)

    def _record(self, trial: Trial) -> None:
        self.trials[trial.point] = replace(trial, result=None)
        if trial.refusal:
            return
        if self._scorer is None:
            self._scorer = TrialScorer(self.problem, trial.outputs)
        self._seconds_per_trial = trial.seconds
        if self._improves_on(self.relaxed_incumbent, trial):
            self.relaxed_incumbent = trial
        if is_reproducible(trial) and self._improves_on(self.incumbent, trial):
            self.incumbent = trial

    def _improves_on(self, incumbent: Trial | None, trial: Trial) -> bool:
        return incumbent is None or self.scorer.rank(trial) < self.scorer.rank(incumbent)

    def _progress(self, latest: Trial) -> SearchProgress:
        best = self.incumbent
        if best is not None and not self.scorer.is_feasible(best):
            best = None
        return SearchProgress(
            evaluations=len(self.trials),
            max_evaluations=self.problem.max_evaluations,
            relaxed=is_relaxed(latest),
            values=self.problem.by_path(best.point.values) if best else None,
            objective=best.objective if best else None,
            objective_path=self.problem.objective,
        )
