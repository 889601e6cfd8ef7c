"""Random orderings, crossover and mutation."""

from __future__ import annotations

import numpy as np

from metaopt._compile.struct import compiled
from metaopt._core.run import Run
from metaopt._core.variation import Variation
from metaopt._memory import Ints, read_only
from metaopt._model.solution import Solution
from metaopt._spaces.permutations.moves import KINDS, REVERSE, SWAP


def _swap(values: Ints, one: int, other: int) -> None:
    values[one], values[other] = values[other], values[one]


def _reverse(values: Ints, first: int, last: int) -> None:
    for offset in range((last - first + 1) // 2):
        _swap(values, first + offset, last - offset)


def _shift(values: Ints, source: int, target: int) -> None:
    step = 1 if target > source else -1
    for position in range(source, target, step):
        _swap(values, position, position + step)


@compiled
class PermutationVariation(Variation):
    """Order crossover, and a mutation that swaps, shifts or reverses."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._taken = np.zeros(len(run.best.values), np.bool_)
        self._rest = np.zeros(len(run.best.values) + 1, np.int64)

    def sample(self, solution: Solution) -> None:
        solution.size = 0
        for element in range(len(solution.values)):
            solution.append(element)
        self.rng.shuffle(solution.values)

    def cross(self, mother: Solution, father: Solution, child: Solution) -> None:
        """The child keeps a stretch of its mother in place, and has the rest in its father's order."""
        size, taken, rest = mother.size, self._taken, self._rest
        first, last = self._span(size)
        taken.fill(False)
        for position in range(first, last + 1):
            child.values[position] = mother.values[position]
            taken[mother.values[position]] = True
        count = 0
        for element in father.sequence():
            rest[count] = element
            count += 1 - int(taken[element])
        for position in range(first):
            child.values[position] = rest[position]
        for position in range(first, count):
            child.values[position + last + 1 - first] = rest[position]
        child.size = size

    def mutate(self, solution: Solution) -> None:
        first, last = self._span(solution.size)
        kind = self.rng.below(KINDS)
        if kind == SWAP:
            _swap(solution.values, first, last)
        elif kind == REVERSE:
            _reverse(solution.values, first, last)
        elif self.rng.below(2):
            _shift(solution.values, first, last)
        else:
            _shift(solution.values, last, first)

    def _span(self, size: int) -> tuple[int, int]:
        one, other = self.rng.below(size), self.rng.below(size)
        return min(one, other), max(one, other)


@compiled
class RepeatsVariation(PermutationVariation):
    """Where elements repeat, the crossover is Shi's (1997): some keep the mother's places, and the rest the father's order."""

    def __init__(self, run: Run, repeats: Ints) -> None:
        super().__init__(run)
        self._elements = read_only(np.repeat(np.arange(len(repeats)), repeats))
        self._taken = np.zeros(len(repeats), np.bool_)

    def sample(self, solution: Solution) -> None:
        solution.assign(self._elements)
        self.rng.shuffle(solution.values)

    def cross(self, mother: Solution, father: Solution, child: Solution) -> None:
        taken, his = self._taken, 0
        for element in range(len(taken)):
            taken[element] = self.rng.below(2) == 1
        child.size = 0
        for element in mother.sequence():
            if taken[element]:
                child.append(element)
                continue
            while taken[father.values[his]]:
                his += 1
            child.append(father.values[his])
            his += 1
