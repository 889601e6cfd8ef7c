"""What the ants of one iteration found, and the rule that turns it into trails."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np

from metaopt import ConstructionGraph, Struct, allocate, compiled
from metaopt_aco._trails import Cells, Trails


@compiled
class Colony(Struct):
    """Paths and costs, by index: the ants 0 … `ants` − 1, then `best` and `restart_best`."""

    def __init__(self, graph: ConstructionGraph, trails: Trails, ants: int) -> None:
        self.trails = trails
        self.ants = ants
        #: The best solution of the run, and the best since the trails were last reset.
        self.best, self.restart_best = ants, ants + 1
        #: The best ant of this iteration.
        self.leader = 0
        #: Iterations since the last restart, and since `restart_best` last improved.
        self.age = self.stale = 0
        self.restarts = 0
        self.steps = max(graph.steps, 1)
        self.cells: Cells = allocate((ants + 2, self.steps), np.uint32, "the ants' paths")
        self.costs = np.full(ants + 2, math.inf)
        #: How long each ant's walk took, in the problem's own unit.
        self.extents = np.ones(ants)
        self.lengths = np.zeros(ants + 2, np.int64)
        self.current = 0  # the index that is being written

    def path(self, index: int) -> Cells:
        """The cells that a solution uses."""
        return self.cells[index, : self.lengths[index]]

    def quality(self, index: int) -> float:
        """1 for the best solution so far, and less for worse ones, whatever the sign and scale of costs.

        For positive costs it is best / cost: the published deposit 1 / cost, in the trails' unit.
        """
        best, cost = self.costs[self.best], self.costs[index]
        if cost == math.inf:
            return 0.0
        if cost == best:
            return 1.0
        return float(abs(best) / (abs(best) + cost - best)) if best != 0.0 else 0.5

    def next_best(self, after: int) -> int:
        """The ant that ranks next after this one, or -1 after the last."""
        costs, found = self.costs, -1
        for ant in range(self.ants):
            behind = costs[ant] > costs[after] or (costs[ant] == costs[after] and ant > after)
            if behind and (found < 0 or costs[ant] < costs[found]):
                found = ant
        return found

    def restart(self) -> None:
        """Reset the trails, and forget `restart_best`."""
        self.trails.reset()
        self.restarts += 1
        self.costs[self.restart_best] = math.inf
        self.lengths[self.restart_best] = self.age = self.stale = 0

    def close_iteration(self) -> None:
        """Find the leader, once every ant is home, and promote it where it is better."""
        self.leader = 0
        for ant in range(self.ants):
            if self.costs[ant] < self.costs[self.leader]:
                self.leader = ant
        self.age += 1
        self.stale = 0 if self.promote(self.leader, self.restart_best) else self.stale + 1
        self.promote(self.leader, self.best)

    def promote(self, index: int, place: int) -> bool:
        if not self.costs[index] < self.costs[place]:
            return False
        self.costs[place], self.lengths[place] = self.costs[index], self.lengths[index]
        for step in range(self.lengths[index]):
            self.cells[place, step] = self.cells[index, step]
        return True


class UpdateRule(Struct, ABC):
    """How one variant changes the trails."""

    def __init__(self, rho: float, xi: float = 0.0) -> None:
        self.rho = float(rho)
        self.xi = float(xi)

    def after_walk(self, colony: Colony, ant: int) -> None:
        """The local update, before local search: τ ← (1 − ξ)τ + ξτ0 along the ant's path."""
        if self.xi > 0.0:
            colony.trails.blend(colony.path(ant), 1.0 - self.xi, self.xi * colony.trails.initial)

    @abstractmethod
    def update(self, colony: Colony) -> None:
        """The global update, once every ant has finished."""
