"""Small problems to try an algorithm on, which remember what they were asked."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from metaopt._compile.primitives import mix
from metaopt._core.problem import Problem
from metaopt._core.space import Space
from metaopt._memory import Ints
from metaopt._spaces.permutations.space import Permutation
from metaopt._spaces.subsets.space import Subset
from metaopt._spaces.vectors.space import IntegerVector

#: Turns a probe's cost, a positive whole number, into its objective.
Shape = Callable[[float], float]

_MEMORY = 8


class Probe(Problem):
    """A rugged cost: each value pays for its position, and for the value before it."""

    name = "probe"

    def __init__(self, space: Space, shape: Shape = float, maximise: bool = False) -> None:
        self.space, self._shape = space, shape
        self.maximise = maximise  # type: ignore[misc]
        self.instance = f"{type(space).__name__} of {space.size}"
        reach = range(max(space.size, 3))
        self._prices = tuple(tuple(mix(row, column) % 100 - 40 for column in reach) for row in reach)
        #: The latest solutions, and the count of all. In a deque they are no part of the instance.
        self.asked: deque[tuple[int, list[int]]] = deque(maxlen=_MEMORY)

    @property
    def calls(self) -> int:
        return self.asked[-1][0] if self.asked else 0

    def objective(self, values: Ints) -> float:
        numbers, prices = values.tolist(), self._prices
        self.asked.append((self.calls + 1, numbers))
        paid = (prices[at][value] + prices[value][numbers[at - 1]] for at, value in enumerate(numbers))
        return self._shape(float(1 + 80 * self.space.size + sum(paid)))

    def reshaped(self, shape: Shape = float, maximise: bool = False) -> Probe:
        return Probe(self.space, shape, maximise)


def probes(size: int) -> list[Probe]:
    """One on each ready-made space."""
    return [Probe(space) for space in (Permutation(size), Subset(size), IntegerVector(size, 0, min(size - 1, 2)))]
