"""Which elements have stood side by side, which serves as neighbour lists where the objective tells nothing."""

from __future__ import annotations

import numpy as np

from metaopt._compile.struct import Struct, compiled
from metaopt._core.random import Random
from metaopt._model.solution import Solution

_REMEMBERED = 12


@compiled
class Adjacency(Struct):
    """For each element, the last few others that a move which was kept has put beside it."""

    def __init__(self, size: int) -> None:
        self._recent = (np.arange(size)[:, None] + 1 + np.arange(_REMEMBERED)) % max(size, 1)
        self._places = np.zeros(size, np.int64)

    def partner(self, solution: Solution, site: int, rng: Random) -> int:
        """Where one of them is now, for the element at this site."""
        element = self._recent[solution.values[site], rng.below(_REMEMBERED)]
        if solution.values[self._places[element]] != element:
            for position in range(solution.size):
                self._places[solution.values[position]] = position
        return int(self._places[element])

    def note(self, solution: Solution, first: int, last: int) -> None:
        """A move has changed this stretch, and so the pairs at its ends."""
        values = solution.values
        for left in (first - 1, first, last - 1, last):
            if 0 <= left < len(self._places) - 1:
                self._promote(values[left], values[left + 1])
                self._promote(values[left + 1], values[left])

    def _promote(self, element: int, other: int) -> None:
        recent, carried = self._recent[element], other
        for rank in range(_REMEMBERED):
            recent[rank], carried = carried, recent[rank]
            if carried == other:
                break
