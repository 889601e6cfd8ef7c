"""A front from one weighted problem after another."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from metaopt import Algorithm, Floats, InputError, Nested, Problem, Run, Search, load_algorithm, parameter
from metaopt_pareto._needs import FrontAlgorithm

#: No objective is ignored, so that an extreme point is not dominated.
_LEAST_WEIGHT = 1e-3
#: A weighted problem gets this many evaluations or more, and a share of all so far if that is more.
_FIRST_LENGTH = 100


class Decomposition(FrontAlgorithm):
    """Has any algorithm for one objective solve weighted sums, each from the best known solution for its weights."""

    name = "decompose"
    inner: str = parameter("lns", "The algorithm that solves each weighted problem.")
    settings: dict[str, Any] = parameter(None, 'Its parameters, such as {"ants": 5}.')
    share: float = parameter(
        0.02, "A weighted problem's share of the evaluations so far.", gt=0, le=1, tune=(0.003, 0.1), log=True
    )

    def settle(self, problem: Problem) -> Self:
        settled = self.with_defaults(settings={"schedule": "budget"} if self.inner == "lns" else {})
        inner = settled._inner()
        if inner.finds_fronts or not isinstance(problem, inner.needs):
            raise InputError(f"'{self.inner}' cannot solve the weighted problems of '{problem.name}'")
        inner.settle(problem)
        return settled

    def _inner(self) -> Algorithm:
        return load_algorithm(self.inner, **self.settings)

    def start(self, problem: Problem, run: Run) -> Search:
        return _Sweep(self._inner(), self.share, problem, run)


class _Sweep(Search):
    """Each objective comes first by itself. After that the weights are spread evenly, wherever the run may end."""

    def __init__(self, inner: Algorithm, share: float, problem: Problem, run: Run) -> None:
        self.run, self.share, self.problem = run, share, problem
        self.inner = Nested(inner, problem, run)
        self.objectives, self.least = len(run.costs()), _FIRST_LENGTH + problem.space.size // 10
        self.solved, self.ends_at, self.offset = 0, 0, np.zeros(self.objectives - 1)

    def step(self) -> None:
        run = self.run
        if run.evaluations >= self.ends_at or self.inner.is_done:
            length = max(self.least, int(self.share * run.evaluations))
            if run.front.size:
                run.weigh(self._weights() / self._ranges())
                self.inner.search.receive_best(run.best)
                self.solved += 1
            self.inner.grant(length)
            self.ends_at = run.evaluations + length
        self.inner.step()

    def _ranges(self) -> Floats:
        costs = self.run.front.costs[: self.run.front.size]
        spread = np.ptp(costs, axis=0) if self.solved >= self.objectives else np.zeros(self.objectives)
        ranges = np.where(spread > 0, spread, np.maximum(np.abs(costs).max(axis=0), 1e-9))
        scaled: Floats = ranges / ranges.mean()  # so that costs keep their size, and a search its temperature
        return scaled

    def _weights(self) -> Floats:
        """Roberts' additive recurrence in the unit cube, whose sorted coordinates cut 1 into the weights."""
        count = self.objectives
        if self.solved < count:
            weights = np.eye(count)[self.solved]
            self.offset[:] = self.run.rng.uniforms(count - 1)  # so that workers try different ones
        else:
            root = 2.0
            for _ in range(40):
                root = (1 + root) ** (1 / count)
            point = (self.offset + self.solved * root ** -np.arange(1.0, count)) % 1
            weights = np.diff(np.sort(point), prepend=0.0, append=1.0)
        found: Floats = np.maximum(weights, _LEAST_WEIGHT)
        return found

    def report_shares(self) -> dict[str, float]:
        return {self.inner.algorithm.name: 1.0}
