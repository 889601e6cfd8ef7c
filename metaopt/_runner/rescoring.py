"""Brings the costs that a search holds up to date, after the weights behind them have changed."""

from __future__ import annotations

import math
from collections.abc import Iterator

from metaopt._compile.routine import Routine
from metaopt._compile.struct import Struct, attributes_of
from metaopt._core.algorithm import Search
from metaopt._core.neighbourhood import Neighbourhood
from metaopt._core.run import Run
from metaopt._memory import Ints
from metaopt._model.solution import Solution


def _parts(owner: Struct, seen: set[int]) -> Iterator[Struct]:
    """All that a search holds directly. What it reaches through a routine is handed its solution anew each time."""
    seen.add(id(owner))
    yield owner
    values = [owner.solution] if isinstance(owner, Neighbourhood) else attributes_of(owner).values()
    for value in values:
        if isinstance(value, Struct) and not (id(value) in seen or value._constant or isinstance(value, Run | Routine)):
            yield from _parts(value, seen)


class Rescoring:
    """It finds each Solution and Neighbourhood by itself, so it serves algorithms that have never heard of weights."""

    def __init__(self, search: Search, run: Run) -> None:
        parts = list(_parts(search, set()))
        self._solutions = [part for part in parts if isinstance(part, Solution)]
        self._searches = [part for part in parts if isinstance(part, Search)]
        self._neighbourhoods = [(part, Routine(part._renew_costs)) for part in parts if isinstance(part, Neighbourhood)]
        self._run, self._scratch = run, run.new_solution()

    def cost_of(self, values: Ints) -> float:
        self._scratch.values[: len(values)], self._scratch.size = values, len(values)
        cost = self._run._scorer.aside(self._run._objective, self._scratch)
        return cost if cost > -math.inf else math.inf  # it may be a search's scratch, and no solution

    def apply(self) -> None:
        for solution in self._solutions:
            if solution.cost < math.inf:
                solution.cost = self.cost_of(solution.sequence())
        for neighbourhood, renew in self._neighbourhoods:
            if neighbourhood.solution.cost < math.inf:
                renew()
        for search in self._searches:
            search.rescore_costs(self.cost_of)
