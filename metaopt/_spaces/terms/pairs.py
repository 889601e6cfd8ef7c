"""Tables in place of the terms that read two positions with few values, as in colouring and cuts.

With them, what each position would cost under each value is known at all times, and a move is priced by a look-up.
"""

from __future__ import annotations

import numpy as np

from metaopt._compile.primitives import mix
from metaopt._compile.struct import Struct, compiled
from metaopt._memory import Ints, allocate, read_only
from metaopt._model.solution import Solution
from metaopt._spaces.terms.costs import TermCosts

_MOST_VALUES = 128
#: Equal tables are kept once. All may have this many cells for each term, and so many at least.
_CELLS_A_TERM, _LEAST_CELLS = 16, 1_000_000
_NONE = -1


@compiled
class PairTables(Struct):
    """They are filled only once the search has spent as much as filling them costs, so they never cost it more."""

    def __init__(self, terms: TermCosts, low: Ints, high: Ints) -> None:
        self.terms, self.run, self.scorer = terms, terms.run, terms.scorer
        self.low, self.high = read_only(low), read_only(high)
        width = int((high - low).max(initial=0)) + 1
        pairs = int((np.diff(terms.starts) == 2).sum())
        usable = pairs > 0 and width <= _MOST_VALUES and len(self.scorer.signs) == 1
        self.width = width = width if usable else 0
        #: How many terms have been looked at, and whether all have.
        self.done, self.is_ready = 0, False
        self._due = width * width * pairs / max(terms.count, 1) if usable else np.inf
        room = min(2 * pairs, max(_CELLS_A_TERM * pairs, _LEAST_CELLS) // max(width * width, 1)) * usable
        #: By table: the cost for one position's value, and for the other's.
        self._tables = allocate((room + 2, width * width), np.float64, "the terms' tables")
        self._count = 0
        #: By table and row: the first column that is not zero, and the one after the last.
        self._spans = np.zeros((room + 2, width, 2), np.int64)
        self._by_hash = np.full(2 * room + 4, _NONE)
        #: By term, its table from either side. By reader, as `terms` lists them: its table and the other position.
        self._of_term = np.full((terms.count * usable, 2), _NONE)
        self._table_of, self._other = (np.zeros(len(terms.readers) * usable, np.int64) for _ in range(2))
        self.costs = np.zeros((len(low) * usable, width))
        self._probe = Solution(len(low) * usable)
        self._cell = np.zeros(1)

    def prepare(self, solution: Solution) -> None:
        """Go on with filling the tables, if their time has come."""
        if self.is_ready or self.run.evaluations < self._due:
            return
        terms = self.terms
        self._probe.copy_from(solution)
        while self.done < terms.count and not self.run.stopped:
            if terms.starts[self.done + 1] - terms.starts[self.done] == 2 and self._count + 2 <= len(self._tables):
                self._tabulate(self.done)
            self.done += 1
        if self.done == terms.count:
            self._take_over()
            self.is_ready = True
            self.refresh(solution)

    def _tabulate(self, term: int) -> None:
        """Leave a term that can break a constraint alone, as its weight will change."""
        terms, values, width = self.terms, self._probe.values, self.width
        one, other = terms.positions[terms.starts[term]], terms.positions[terms.starts[term] + 1]
        table, mirror, is_fixed = self._tables[-1], self._tables[-2], True
        table[:] = 0.0
        mirror[:] = 0.0
        self.scorer.frame.terms[0] = term
        for mine in range(self.high[one] - self.low[one] + 1):
            for theirs in range(self.high[other] - self.low[other] + 1):
                values[one], values[other] = self.low[one] + mine, self.low[other] + theirs
                self.scorer.price_terms(self._probe, 1, self._cell)
                table[mine * width + theirs] = mirror[theirs * width + mine] = self._cell[0]
                is_fixed &= self.scorer.penalty == 0.0
        self.run.charge(width * width / terms.count)
        if is_fixed and self._count + 4 <= len(self._tables):
            self._of_term[term, 0], self._of_term[term, 1] = self._filed(-1), self._filed(-2)

    def _filed(self, draft: int) -> int:
        """The number of a table that equals this draft, which is added if there is none."""
        table, key = self._tables[draft], 0
        for cell in range(len(table)):
            key = mix(key, int(table[cell] * 1024 % 1e15)) if table[cell] else key + 1 & 0xFFFFFFFFFFFF
        place = key % len(self._by_hash)
        while self._by_hash[place] != _NONE:
            known, same = self._tables[self._by_hash[place]], 0
            while same < len(table) and known[same] == table[same]:
                same += 1
            if same == len(table):
                return int(self._by_hash[place])
            place = (place + 1) % len(self._by_hash)
        for cell in range(len(table)):
            self._tables[self._count, cell] = table[cell]
            if table[cell] != 0.0:
                span = self._spans[self._count, cell // self.width]
                span[0], span[1] = span[0] if span[1] else cell % self.width, cell % self.width + 1
        self._by_hash[place] = self._count
        self._count += 1
        return self._count - 1

    def _take_over(self) -> None:
        """Move each position's tabulated readers behind its `ends`, where `terms` no longer prices them."""
        terms = self.terms
        for position in range(len(self.costs)):
            reader = terms.firsts[position]
            while reader < terms.ends[position]:
                term = terms.readers[reader]
                if self._of_term[term, 0] == _NONE:
                    reader += 1
                    continue
                last = terms.ends[position] = terms.ends[position] - 1
                terms.readers[reader], terms.readers[last] = terms.readers[last], term
                side = int(terms.positions[terms.starts[term]] != position)
                self._table_of[last] = self._of_term[term, side]
                self._other[last] = terms.positions[terms.starts[term] + 1 - side]

    def refresh(self, solution: Solution) -> None:
        if self.is_ready:
            self.costs[:] = 0.0
            for position in range(len(self.costs)):
                self._spread(position, solution.values[position], 1.0)

    def rise_of_all(self, solution: Solution, trial: Solution, changed: Ints) -> float:
        """The sum of each position's own rise, put right for the terms that read two of them."""
        terms, width, rise = self.terms, self.width, 0.0
        for position in changed:
            old, new = solution.values[position] - self.low[position], trial.values[position] - self.low[position]
            rise += self.costs[position, new] - self.costs[position, old]
            for reader in range(terms.ends[position], terms.firsts[position + 1] if len(changed) > 1 else 0):
                other = self._other[reader]
                if other > position and trial.values[other] != solution.values[other]:
                    table = self._tables[self._table_of[reader]]
                    was, now = solution.values[other] - self.low[other], trial.values[other] - self.low[other]
                    rise += table[new * width + now] - table[new * width + was]
                    rise -= table[old * width + now] - table[old * width + was]
            if len(changed) > 1:
                self._charge(position)
        return rise

    def has_within(self, position: int, value: int, slack: float) -> bool:
        """Whether the tables let this position take another value for at most `slack` more."""
        costs = self.costs[position, : self.high[position] - self.low[position] + 1]
        limit, count = costs[value - self.low[position]] + slack, 0
        for other in range(len(costs)):
            count += costs[other] <= limit
        return count > 1

    def draw_within(self, position: int, value: int, slack: float) -> int:
        """One of those values, or any other if there is none."""
        costs, own = self.costs[position, : self.high[position] - self.low[position] + 1], value - self.low[position]
        chosen, count = (own + 1) % len(costs), 0
        for other in range(len(costs)):
            if other != own and costs[other] <= costs[own] + slack:
                count += 1
                chosen = other if self.run.rng.below(count) == 0 else chosen
        return int(self.low[position] + chosen)

    def change(self, position: int, old: int, new: int) -> None:
        self._spread(position, old, -1.0)
        self._spread(position, new, 1.0)
        self._charge(position)

    def _charge(self, position: int) -> None:
        """A table's row takes about a quarter as long as a term."""
        self.run.charge((self.terms.firsts[position + 1] - self.terms.ends[position]) / (4 * self.terms.count))

    def _spread(self, position: int, value: int, factor: float) -> None:
        """Add what this value costs its neighbours. Most rows are zero but for a short stretch."""
        terms, row = self.terms, value - self.low[position]
        for reader in range(terms.ends[position], terms.firsts[position + 1]):
            table, other = self._table_of[reader], self._other[reader]
            column, end = self._spans[table, row, 0], self._spans[table, row, 1]
            while column < end:
                self.costs[other, column] += factor * self._tables[table, row * self.width + column]
                column += 1
