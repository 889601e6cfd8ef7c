"""Fills the positions in turn, and rates each value by the terms that it completes."""

from __future__ import annotations

import math

import numpy as np

from metaopt._compile.struct import compiled
from metaopt._core.graph import END, ConstructionGraph
from metaopt._core.run import Run
from metaopt._memory import Ints, read_only
from metaopt._model.solution import Solution
from metaopt._spaces.ratings import rate


@compiled
class TermGraph(ConstructionGraph):
    """A row is a position, and a slot its value, counted from `low`. `supply` is how often each value may be used."""

    fixed_heuristic = False

    def __init__(self, run: Run, low: Ints, high: Ints, supply: Ints | None = None) -> None:
        super().__init__(run, rows=len(low), width=int((high - low).max()) + 1)
        self.scorer, reads = run._scorer, run._scorer.shared.terms
        self.low, self.high = read_only(low), read_only(high)
        self._is_limited = supply is not None
        self._supply = read_only(np.ones(self.width, np.int64) if supply is None else supply)
        self._left = self._supply.copy()
        # A term is complete at the last position that it reads.
        last = np.zeros(reads.count, np.int64)
        np.maximum.at(last, reads.terms, reads.positions)
        self._completed = read_only(np.argsort(last, kind="stable"))
        self._firsts = read_only(np.searchsorted(np.sort(last), np.arange(self.rows + 1)))
        self._draft = Solution(self.rows)
        self._draft.assign(low)
        self._costs, self._ratings = np.zeros(reads.count), np.zeros(self.width)
        self._is_rated = False

    def begin(self) -> None:
        self.walk.size = 0
        for slot in range(self.width):
            self._left[slot] = self._supply[slot]

    def row(self) -> int:
        self._is_rated = False
        return self.walk.size if self.walk.size < self.rows else END

    def is_open(self, row: int, slot: int) -> bool:
        return bool(self._left[slot] > 0 and self.low[row] + slot <= self.high[row])

    def heuristic(self, row: int, slot: int) -> float:
        if not self._is_rated:
            self._rate(row)
            self._is_rated = True
        return float(self._ratings[slot])

    def _rate(self, row: int) -> None:
        count = self._firsts[row + 1] - self._firsts[row]
        for slot in range(self.width):
            cost = 0.0 if self.is_open(row, slot) else math.inf
            if count and cost == 0.0:
                for index in range(count):
                    self.scorer.frame.terms[index] = self._completed[self._firsts[row] + index]
                self._draft.values[row] = self.low[row] + slot
                self.scorer.price_terms(self._draft, count, self._costs)
                for index in range(count):
                    cost += self._costs[index]
            self._ratings[slot] = cost
        rate(self._ratings)

    def advance(self, row: int, slot: int) -> None:
        self._draft.values[row] = self.low[row] + slot
        self._left[slot] -= self._is_limited
        self.walk.append(self.low[row] + slot)

    def trace(self, solution: Solution, cells: Ints) -> int:
        for position in range(solution.size):
            cells[position] = position * self.width + solution.values[position] - self.low[position]
        return solution.size
