"""Large neighbourhood search."""

from __future__ import annotations

import math
import os
from typing import Literal

from metaopt import Problem, Run, Search, compiled, parameter
from metaopt_local._selection import Selection
from metaopt_local._trajectory import ROUNDING, Trajectory, TrajectoryAlgorithm

#: Attempts between two looks at the temperature, the weights and the kinds.
_BATCH = 32
#: An iteration is this many evaluations, and the first cooling so many iterations for each site.
_ITERATION, _FIRST_COOLING = 100, 0.5
_GROWTH = 2.0


class LargeNeighbourhoodSearch(TrajectoryAlgorithm):
    """Ruin and recreate, among smaller moves, under annealing. It learns which kinds and lengths of change pay."""

    name = "lns"
    hot: float = parameter(
        0.1, "The share of worse changes accepted as a cooling begins.", gt=0, lt=1, tune=(0.01, 0.5), log=True
    )
    cold: float = parameter(0.002, "The same at its end.", gt=0, lt=1, tune=(1e-5, 0.02), log=True)
    schedule: Literal["cycles", "budget"] = parameter(
        "cycles", "Cool in ever longer cycles, which suit any budget; or once, over a budget of seconds or evaluations."
    )

    @property
    def plans_for_budget(self) -> bool:
        return self.schedule == "budget"

    def start(self, problem: Problem, run: Run) -> Search:
        return _Search(self, problem, run)


@compiled
class _Search(Trajectory):
    def __init__(self, settings: LargeNeighbourhoodSearch, problem: Problem, run: Run) -> None:
        super().__init__(settings, problem, run)
        self.hot, self.cold, self.plans = settings.hot, settings.cold, settings.plans_for_budget
        self.own_kinds = len(self.around.attempts)
        self.selection = Selection(self.own_kinds)
        self.temperature = 0.0
        #: The present cooling: where it began, as a share of the budget or in evaluations, and how many it lasts.
        self.began, self.length = -1.0, float(_ITERATION * (1 + _FIRST_COOLING * self.around.sites))
        self.phase = 0.0
        #: Worse changes in this batch, how many were accepted, and how many have ever been.
        self.worse = self.accepted = self.ever_accepted = 0
        self.adapted_at = self.selected_at = 0.0
        self.batches = 0
        self.t0, self.t1 = (float(x) for x in os.environ.get("T", "0 0").split())
        self.selection.greed = float(os.environ.get("GREED", 2))
        self.rate = float(os.environ.get("RATE", 0.02))
        self.every = float(os.environ.get("EVERY", 30))
        self.reward = float(os.environ.get("REWARD", 1))
        self.s_worse = self.s_acc = self.s_heat = self.s_work = self.s_tries = 0.0

    def step(self) -> None:
        run, around = self.run, self.around
        if not self.started:
            self.begin()
        until = run.evaluations + _ITERATION
        while run.evaluations < until and not run.stopped:
            before = run.work
            for _ in range(_BATCH):
                self._attempt()
            if run.work == before:
                break
            self.batches += 1
            self._cool()
            if self.batches % 16 == 0 or self.batches < 64:
                self.selection.update()
            if run.work >= self.adapted_at + self.every:
                if run.adapt(around.solution, self.rate):
                    around.refresh()
                self.adapted_at = run.work
        run.offer(around.solution)

    def _attempt(self) -> None:
        run, around = self.run, self.around
        kind, work = self.selection.draw(self.rng), run.work
        slack = -self.temperature * math.log(1.0 - self.rng.uniform())
        rise = around.attempt(kind, slack)
        is_change = ROUNDING * abs(around.solution.cost) < abs(rise) < math.inf
        self.s_tries += 1
        self.s_work += run.work - work
        if is_change and rise > 0.0:
            self.worse += 1
            self.s_worse += 1
            self.accepted += rise <= slack
            if rise <= slack:
                self.s_acc += 1
                self.s_heat += rise / self.temperature
            if self.temperature == 0.0:
                self.temperature = 0.1 * rise
        self.selection.note(kind, run.work - work, abs(rise) ** self.reward if is_change and rise <= slack else 0.0)
        if rise <= slack and (run.wants(around.solution.cost) or run.stopped):
            run.offer(around.solution)

    def _cool(self) -> None:
        progress = self.run.progress() if self.plans else -1.0
        if progress >= 0.0:
            self.began = progress if not 0.0 <= self.began <= progress else self.began
            self.phase = (progress - self.began) / max(1.0 - self.began, 1e-9)
        else:
            if self.began < 0.0 or self.run.work >= self.began + self.length:
                self.began, self.length = self.run.work, self.length * _GROWTH
            self.phase = (self.run.work - self.began) / self.length
        wanted = self.hot * (self.cold / self.hot) ** self.phase
        gain = max(0.001, 5.0 / (10.0 + self.ever_accepted))
        self.temperature *= math.exp(min(max(gain * (wanted * self.worse - self.accepted), -0.5), 0.5))
        if self.t0 > 0:
            self.temperature = self.t0 * (self.t1 / self.t0) ** self.phase
        self.ever_accepted += self.accepted
        self.worse = self.accepted = 0

    def observe(self) -> dict[str, float]:
        return {"temperature": self.temperature}
