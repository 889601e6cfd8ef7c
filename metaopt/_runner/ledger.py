"""A run's clock, limits and history."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from metaopt._compile.routine import run_clock
from metaopt._core.budget import Budget
from metaopt._core.problem import Problem
from metaopt._core.run import UNLIMITED, Run
from metaopt._runner.objective import Objective
from metaopt._runner.result import Improvement

#: How often a search, however deep in its loops, comes up for the clock and Ctrl-C.
_POLL_SECONDS = 0.0005
_PROGRESS_SECONDS = 0.1


@dataclass(frozen=True)
class Tally:
    """How much a run has spent."""

    iterations: int = 0
    evaluations: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class Progress:
    """A run so far. `fraction` goes from 0 to 1, and `objective` is None until there is a solution."""

    fraction: float
    evaluations: int
    seconds: float
    objective: float | None


class Ledger:
    """The books of one run. The search calls into it, and it knows nothing of the search."""

    def __init__(self, problem: Problem, seed: int, progress: Callable[[Progress], None] | None) -> None:
        self._wall_began, self._began = time.perf_counter(), run_clock()
        self.objective = Objective(problem)
        self.run = Run(self.objective.routine, problem.space.size, seed, self._poll, self._note_improvement)
        self.history: list[Improvement] = []
        self.behaviour: dict[str, list[tuple[int, float]]] = {}
        self.iterations = 0
        self.earlier_seconds = 0.0  # before a checkpoint
        self.replay_until = 0  # evaluations: the clock cannot stop a resumed run short of its checkpoint
        self.last_iteration = UNLIMITED
        self._budget, self._base = Budget(), Tally()
        self._deadline = math.inf
        self._progress = progress
        self._polled = self._shown = 0.0
        self._poll_every = 1e-3  # evaluations

    def seconds(self) -> float:
        return self.earlier_seconds + run_clock() - self._began

    def setup_seconds(self) -> float:
        return max(0.0, time.perf_counter() - self._wall_began - (run_clock() - self._began))

    def tally(self) -> Tally:
        return Tally(self.iterations, self.run.evaluations, self.seconds())

    def grant(self, budget: Budget, base: Tally) -> None:
        """Allow this budget on top of `base`."""
        run = self.run
        self._budget, self._base = budget, base
        self.last_iteration = base.iterations + (budget.iterations or UNLIMITED)
        self._deadline = base.seconds + (budget.seconds or math.inf)
        run._limit = base.evaluations + (budget.evaluations or UNLIMITED)
        run._target = -math.inf if budget.target is None else self.objective.sign * budget.target
        run._next_poll = 0.0
        run.stopped = run.best.cost <= run._target or run.evaluations >= run._limit

    def stop_reason(self) -> str:
        run = self.run
        reasons = {
            run._conclusion: bool(run._conclusion),
            "target": run.best.cost <= run._target,
            "evaluations": run.evaluations >= run._limit,
            "seconds": run.stopped,
        }
        return next((reason for reason, holds in reasons.items() if holds), "iterations")

    def _poll(self) -> None:
        now, run = self.seconds(), self.run
        pace = _POLL_SECONDS / max(now - self._polled, 1e-9)
        self._poll_every = max(self._poll_every * min(pace, 2.0), 1e-6)
        run._next_poll = run._work + self._poll_every
        self._polled = now
        if now >= self._deadline and run.evaluations > self.replay_until:
            run.stopped = True
        if self._progress is not None and now - self._shown >= _PROGRESS_SECONDS:
            self._shown = now
            best = self.history[-1].objective if self.history else None
            self._progress(Progress(self._fraction(), run.evaluations, now, best))

    def _fraction(self) -> float:
        spent, base, budget = vars(self.tally()), vars(self._base), self._budget
        shares = ((spent[name] - base[name]) / limit for name in spent if (limit := getattr(budget, name)))
        return min(1.0, max(0.0, *shares))

    def _note_improvement(self) -> None:
        run, history = self.run, self.history
        entry = Improvement(run.evaluations, self.seconds(), self.objective.sign * run.best.cost + 0.0)
        if history and history[-1].evaluations == entry.evaluations:
            history.pop()
        history.append(entry)
