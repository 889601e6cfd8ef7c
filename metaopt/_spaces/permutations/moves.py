"""Neighbourhoods of an ordering."""

from __future__ import annotations

import math

import numpy as np

from metaopt._compile.struct import compiled
from metaopt._core.neighbourhood import NO_MOVE, Neighbourhood
from metaopt._core.run import Run
from metaopt._memory import read_only
from metaopt._model.solution import Solution
from metaopt._spaces.editing import Edits

SWAP, SHIFT, REVERSE, KINDS = range(4)
_BLOCK, _REINSERT = KINDS, KINDS + 1
_NAMES = "swap", "shift", "reverse", "shift a block", "reinsert"
_LONGEST_BLOCK, _REINSERTED, _PLACES = 4, 3, 6


@compiled
class Swaps(Neighbourhood):
    """Exchanges the elements at two positions, `site` and `move`."""

    def __init__(self, run: Run) -> None:
        size = len(run.best.values)
        super().__init__(run, sites=size, moves=size)

    def change(self, solution: Solution, site: int, move: int) -> bool:
        values = solution.values
        values[site], values[move] = values[move], values[site]
        return bool(values[site] != values[move])

    def partner(self, site: int, move: int) -> int:
        return move


@compiled
class Rearrangements(Edits):
    """Swaps, shifts and reversals: what assignments, schedules and routes each need."""

    def __init__(self, run: Run, elements: int) -> None:
        size = len(run.best.values)
        super().__init__(run, size * KINDS, np.zeros(size, np.int64), np.full(size, elements - 1))
        # Each kind of move is tried over short and over long distances, from one bound to the next.
        bounds = [1, *(4**power for power in range(1, 16) if 4**power < size * 0.6), max(size, 2)]
        spans = list(zip(bounds, bounds[1:], strict=False))
        kinds = [(kind, *span) for kind in range(len(_NAMES)) for span in spans]
        self.attempts = tuple(f"{_NAMES[kind]} by {near} to {far - 1}" for kind, near, far in kinds)
        self._kinds = read_only(np.array(kinds))

    def edit(self, site: int, move: int) -> bool:
        other, kind = divmod(move, KINDS)
        # Over a short span the three kinds coincide, and one is enough.
        exists = other > site if kind == SWAP else abs(other - site) > 1 if kind == SHIFT else other - site > 2
        return exists and self._rearrange(kind, site, other)

    def partner(self, site: int, move: int) -> int:
        return move // KINDS

    def _rearrange(self, kind: int, site: int, other: int) -> bool:
        if kind == SWAP:
            self.swap(site, other)
            return bool(self._trial.values[site] != self._trial.values[other])
        if kind == REVERSE:
            self._reverse(min(site, other), max(site, other))
        else:
            self._shift(site, other)
        return True

    def _reverse(self, first: int, last: int) -> None:
        for offset in range((last - first + 1) // 2):
            self.swap(first + offset, last - offset)

    def _shift(self, source: int, target: int) -> None:
        values, step = self._trial.values, 1 if target > source else -1
        element = values[source]
        for position in range(source, target, step):
            self.put(position, values[position + step])
        self.put(target, element)

    def attempt(self, kind: int, slack: float) -> float:
        rng, size = self.run.rng, self.sites
        what, near, far = self._kinds[kind, 0], self._kinds[kind, 1], self._kinds[kind, 2]
        distance = near + rng.below(far - near)
        if distance >= size:
            return NO_MOVE
        first = rng.below(size - distance)
        last = first + distance
        if what == _REINSERT:
            return self.conclude(self._reinsert(first, last), slack)
        if what == _BLOCK:
            length = min(2 + rng.below(_LONGEST_BLOCK - 1), distance)
            cut = first + length if rng.below(2) else last + 1 - length
            self._reverse(first, cut - 1)
            self._reverse(cut, last)
            self._reverse(first, last)
        elif not (self._rearrange(what, first, last) if rng.below(2) else self._rearrange(what, last, first)):
            self.undo()
            return NO_MOVE
        return self.conclude(self.trial_cost(), slack)

    def _reinsert(self, first: int, last: int) -> float:
        """Ruin and recreate: a few elements of a stretch must each leave their place, for the best of some others."""
        rng, span, cost = self.run.rng, last - first + 1, math.inf
        for _ in range(_REINSERTED):
            source = at = best = first + rng.below(span)
            cost = math.inf
            for _ in range(min(_PLACES, span - 1)):
                target = first + (source - first + 1 + rng.below(span - 1)) % span
                self._shift(at, target)
                at, found = target, self.trial_cost()
                if found <= cost:
                    best, cost = target, found
            self._shift(at, best)
        return self.trial_cost() if self.terms.count else cost
