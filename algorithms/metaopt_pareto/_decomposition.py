"""A front from one weighted problem after another."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from metaopt import Algorithm, Floats, InputError, Nested, Problem, Run, Search, Subset, load_algorithm, parameter
from metaopt_pareto._needs import FrontAlgorithm

#: No objective is ignored, so that an extreme point is not dominated.
_LEAST_WEIGHT = 1e-3
#: A weighted problem gets this many evaluations or more, and a share of all so far if that is more.
_FIRST_LENGTH = 100
#: How far the weights move from one problem to the next, so that what a search has learnt still holds.
_STEP = 0.1
#: Each problem begins from a good solution, which too much heat would lose.
_SETTINGS = {"lns": {"schedule": "budget", "warmth": 0.3}}


class Decomposition(FrontAlgorithm):
    """Has any algorithm for one objective solve weighted sums, each from the best known solution for its weights."""

    name = "decompose"
    inner: str = parameter(None, "The algorithm that solves each weighted problem. Default: lns; for subsets, ils.")
    settings: dict[str, Any] = parameter(None, 'Its parameters, such as {"ants": 5}.')
    share: float = parameter(
        None, "A weighted problem's share of the evaluations so far.", gt=0, le=1, tune=(0.003, 0.1), log=True
    )

    def settle(self, problem: Problem) -> Self:
        settled = self.with_defaults(inner="ils" if isinstance(problem.space, Subset) else "lns")
        # Annealing needs time for each problem, and more objectives need more problems.
        share = 0.08 if settled.inner == "lns" and len(problem.objectives) == 2 else 0.02
        settled = settled.with_defaults(settings=_SETTINGS.get(settled.inner, {}), share=share)
        inner = settled._inner()
        if inner.finds_fronts or not isinstance(problem, inner.needs):
            raise InputError(f"'{settled.inner}' cannot solve the weighted problems of '{problem.name}'")
        inner.settle(problem)
        return settled

    def _inner(self) -> Algorithm:
        return load_algorithm(self.inner, **self.settings)

    def start(self, problem: Problem, run: Run) -> Search:
        return _Sweep(self._inner(), self.share, problem, run)


class _Sweep(Search):
    """Each objective comes first by itself. After that the weights sweep to and fro, wherever the run may end."""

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
        """A point bounces about the unit cube, in Roberts' direction. Its sorted coordinates cut 1 into weights."""
        count = self.objectives
        if self.solved < count:
            weights = np.eye(count)[self.solved]
            self.offset[:] = self.run.rng.uniforms(count - 1)  # so that workers try different ones
        else:
            root = 2.0
            for _ in range(40):
                root = (1 + root) ** (1 / count)
            point = np.abs((2 * self.offset + _STEP * self.solved * root ** -np.arange(1.0, count)) % 2 - 1)
            weights = np.diff(np.sort(point), prepend=0.0, append=1.0)
        found: Floats = np.maximum(weights, _LEAST_WEIGHT)
        return found

    def report_shares(self) -> dict[str, float]:
        return {self.inner.algorithm.name: 1.0}
