"""The space of tours and paths, as users write them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from metaopt import InputError, Ints, Permutation, PermutationVariation, Run, Solution, Variation, compiled
from metaopt_tsp._distances import NOBODY, Distances


class Tours(Permutation):
    """Users see the real cities from 1: a tour from its start city, and a path from one end to the other."""

    def __init__(self, distances: Distances, start: int, end: int = NOBODY) -> None:
        super().__init__(distances.size, first=1)
        self._written = Permutation(distances.cities, first=1)
        self._gate, self._start, self._symmetric = distances.gate, start, distances.symmetric
        self._end = end

    def encode(self, solution: Sequence[int]) -> Ints:
        values = self._written.encode(solution)
        if self._gate == NOBODY:
            return values
        if self._start not in (NOBODY, values[0]):
            raise InputError(f"the path begins at city {values[0] + 1}, and start={self._start + 1}")
        if self._end not in (NOBODY, values[-1]):
            raise InputError(f"the path ends at city {values[-1] + 1}, and end={self._end + 1}")
        return np.insert(values, 0, self._gate)

    def decode(self, values: Ints) -> list[int]:
        first = max(self._start, 0) if self._gate == NOBODY else self._gate
        values = np.roll(values, -int(np.argmax(values == first)))
        if self._gate != NOBODY:
            is_reversed = self._symmetric and (values[-1] == self._start or values[1] == self._end)
            values = values[:0:-1] if is_reversed else values[1:]
        return list(super().decode(values))

    def variation(self, run: Run) -> Variation:
        return _TourVariation(run, self._gate, self._start)


@compiled
class _TourVariation(PermutationVariation):
    def __init__(self, run: Run, gate: int, start: int) -> None:
        super().__init__(run)
        self.gate, self.start = gate, start if gate != NOBODY else NOBODY

    def repair(self, solution: Solution) -> None:
        """Move the gate to just before a fixed start, unless it is there."""
        if self.start == NOBODY:
            return
        tour, at = solution.values, 0
        while tour[at] != self.gate:
            at += 1
        while tour[(at + 1) % solution.size] != self.start:
            following = (at + 1) % solution.size
            tour[at], tour[following], at = tour[following], self.gate, following
