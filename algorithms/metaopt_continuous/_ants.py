"""Ants for real variables."""

from __future__ import annotations

import numpy as np

from metaopt import Problem, Run, Search, compiled, parameter, read_only
from metaopt_continuous._population import NumericAlgorithm, Population, PopulationSearch, normal

#: An archive that has taken nobody in for this many ants for each member begins afresh.
_PATIENCE = 100


class ContinuousAnts(NumericAlgorithm):
    """ACO_R (Socha and Dorigo, 2008): ants sample Gaussians around an archive of the best solutions. It restarts."""

    name = "aco-r"
    archive: int = parameter(
        50, "Solutions k in the archive, which stands for the trails.", ge=2, tune=(10, 200), log=True
    )
    ants: int = parameter(2, "New solutions in an iteration.", ge=1, tune=(1, 20), log=True)
    q: float = parameter(0.1, "The smaller, the more the best members guide.", gt=0, tune=(1e-4, 1), log=True)
    xi: float = parameter(
        0.85, "A Gaussian's width ξ over the mean distance to the other members.", gt=0, tune=(0.3, 1.5)
    )

    def start(self, problem: Problem, run: Run) -> Search:
        return _Sampling(self, problem, run)


@compiled
class _Sampling(PopulationSearch):
    def __init__(self, settings: ContinuousAnts, problem: Problem, run: Run) -> None:
        size = settings.archive
        self.rng, self.ants, self.xi = run.rng, settings.ants, settings.xi
        self.population = Population(problem, run, size, size)
        weights = np.exp(-(np.arange(size) ** 2) / (2 * (settings.q * size) ** 2))
        self._chances = read_only(np.cumsum(weights) / weights.sum())
        self.stale = 0
        self._trials = np.zeros((settings.ants, problem.space.size))

    def step(self) -> None:
        population = self.population
        population.sort()
        if population.restarts < 0 or self.stale > _PATIENCE * population.size or population.has_converged():
            self.stale = 0
            population.scatter()
            return
        for ant in range(self.ants):
            self._construct(ant)
        for ant in range(self.ants):
            worst = population.order[population.size - 1]
            self.stale += 1
            if population.evaluate(self._trials[ant]) < population.costs[worst]:
                self.stale = 0
                population.put(worst, self._trials[ant])
                population.sort()

    def _construct(self, ant: int) -> None:
        population, trial, draw, rank = self.population, self._trials[ant], self.rng.uniform(), 0
        while rank < population.size - 1 and self._chances[rank] < draw:
            rank += 1
        guide = population.points[population.order[rank]]
        trial[:] = 0.0
        for member in range(population.size):
            for position in range(len(trial)):
                trial[position] += abs(population.points[member, position] - guide[position])
        for position in range(len(trial)):
            width = self.xi * trial[position] / (population.size - 1)
            trial[position] = min(max(guide[position] + width * normal(self.rng), 0.0), 1.0)
