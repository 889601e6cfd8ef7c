"""Pareto local search."""

from __future__ import annotations

import math
from typing import Self

from metaopt import Problem, Routine, Run, Search, choose, compiled, parameter
from metaopt_pareto._needs import FrontAlgorithm

#: An iteration looks at the moves of so many sites as make about this many.
_MOVES = 5000


class ParetoLocalSearch(FrontAlgorithm):
    """Pareto local search (Paquete, Chiarandini and Stützle, 2004): try every neighbour of every point of the front."""

    name = "pls"
    local_search: str = parameter(None, "A neighbourhood that the problem names. Default: its best.")

    def settle(self, problem: Problem) -> Self:
        return self.with_defaults(local_search=choose("local_search", self.local_search, problem.neighbourhoods()))

    def start(self, problem: Problem, run: Run) -> Search:
        return _Exploration(self.local_search, problem, run)


@compiled
class _Exploration(Search):
    """Points are explored in the order of their arrival. When none is left, one is kicked and descends again."""

    def __init__(self, neighbourhood: str, problem: Problem, run: Run) -> None:
        self.run, self.around = run, problem.neighbourhoods()[neighbourhood](run)
        self.point = run.new_solution()
        #: The arrival number of the point in hand, and how many of its sites have been looked at.
        self.number = self.site = 0
        variation = problem.variation(run)
        self._sample, self._repair = Routine(variation.sample, self.point), Routine(variation.repair, self.point)

    def step(self) -> None:
        around, run = self.around, self.run
        if self.site == 0 and not self._take_next():
            self._escape()
            return
        last = min(self.site + 1 + _MOVES // max(around.moves, 1), around.sites)
        for site in range(self.site, last):
            for move in range(around.moves):
                before = run.front.offers
                cost = around.price(site, move)
                if run.stopped:
                    return
                if run.front.offers == before and not math.isnan(cost):  # it has priced the weighted sum alone
                    around.take(site, move, cost)
                    run.evaluate(around.solution)
                    around.load(self.point)
        self.site = last if last < around.sites else 0

    def _take_next(self) -> bool:
        front, chosen = self.run.front, -1
        for member in range(front.size):
            if front.number(member) > self.number and (chosen < 0 or front.number(member) < front.number(chosen)):
                chosen = member
        if chosen >= 0:
            self.number = front.number(chosen)
            self._load(chosen)
        return chosen >= 0

    def _load(self, member: int) -> None:
        if member >= 0:
            self.point.assign(self.run.front.values(member))
        else:
            self._sample(self.point)
            self._repair(self.point)
        self.run.evaluate(self.point)
        self.around.load(self.point)

    def _escape(self) -> None:
        """Until a solution is feasible, descents go on from each other, as the constraints' weights rise."""
        front = self.run.front
        if front.size or self.around.solution.cost == math.inf:
            self._load(self.run.rng.below(front.size) if front.size else -1)
        self.around.kick()
        self.around.wake_all()
        self.around.descend()
