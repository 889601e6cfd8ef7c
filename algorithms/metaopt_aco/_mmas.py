"""MAX-MIN Ant System."""

from __future__ import annotations

from typing import Any

from metaopt import Problem, compiled, parameter
from metaopt_aco._algorithm import NO_LOCAL_SEARCH, AntAlgorithm
from metaopt_aco._colony import Colony, UpdateRule

#: The chance that a converged colony builds its best solution, which sets τmin without local search.
_P_BEST = 0.05
#: With local search: from this many iterations after a restart, `restart_best` deposits every so many.
_SCHEDULE = ((25, 5), (75, 3), (125, 2), (250, 1))
_USUAL_PERIOD = 25
#: A trail this far up from τmin to τmax still counts as a choice (the λ of the branching factor).
_LAMBDA = 0.05
#: Local search repairs each random choice of a walk, so on a large instance the rest are made greedily.
_MOST_GAMBLES = 600


@compiled
class _MaxMin(UpdateRule):
    def __init__(self, colony: Colony, rho: float, xi: float, local_search: bool, patience: int) -> None:
        super().__init__(rho, xi)
        self.local_search = local_search
        self.patience = patience
        self.high = 1 / rho
        keep = _P_BEST ** (1 / colony.steps)
        choices = max(1, (colony.trails.width + 1) // 2)
        self.low = self.high * min(1.0, 1 / (2 * colony.steps) if local_search else (1 - keep) / (keep * choices))
        colony.trails.initial = min(max(colony.trails.initial, self.low), self.high)
        colony.trails.values.fill(colony.trails.initial)

    def update(self, colony: Colony) -> None:
        if self.patience and colony.stale >= self.patience and self._has_converged(colony):
            colony.restart()
            return
        source = colony.restart_best if colony.age % self._period(colony.age) == 0 else colony.leader
        colony.trails.rescale(1.0 - self.rho, self.low, self.high)
        colony.trails.blend(colony.path(source), 1.0, colony.quality(source), self.high)

    def _period(self, age: int) -> int:
        period = _USUAL_PERIOD
        for since, every in _SCHEDULE:
            if self.local_search and age >= since:
                period = every
        return period

    def _has_converged(self, colony: Colony) -> bool:
        """Whether hardly any trail stands out but those of one solution."""
        trails, strong = colony.trails, 0
        for value in trails.values:
            strong += value > self.low + _LAMBDA * (self.high - self.low)
        return bool(strong <= (1 + _LAMBDA) * colony.lengths[colony.restart_best] * (2 if len(trails.twins) else 1))


class MaxMinAntSystem(AntAlgorithm):
    """MAX-MIN Ant System (Stützle and Hoos, 2000): one ant deposits, and trails stay between two limits."""

    name = "mmas"
    restart: int = parameter(None, "Iterations without gain after which converged trails are reset; 0 for never.", ge=0)

    def defaults(self, problem: Problem, local_search: bool) -> dict[str, Any]:
        if not local_search:
            return {"rho": 0.1, "restart": 250}
        q0 = round(max(0.0, 1 - _MOST_GAMBLES / problem.space.size), 3)
        whole = {"ants": 5, "rho": 0.2, "q0": q0, "restart": 250}
        # An ant that rebuilds a stretch tries far less, so it takes more of them to tell that the search is stuck.
        return whole | {"ants": 4, "restart": 1500} if self.stretch else whole

    def rule(self, colony: Colony) -> UpdateRule:
        return _MaxMin(colony, self.rho, self.xi, self.local_search != NO_LOCAL_SEARCH, self.restart)
