"""The space of floor sequences, and its operators, in the manner of Torres (2000)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from metaopt import InputError, Ints, Run, Solution, Space, Variation, compiled
from metaopt_elevator._calls import Floors

#: A mutation redraws up to this many floors in a row.
_LONGEST_MUTATION = 3


class Visits(Space):
    """At most `length` floors. The first is the start floor, and no floor follows itself."""

    def __init__(
        self, length: int, usual_length: int, lowest_floor: int, floors: int, start: int, named: Floors
    ) -> None:
        super().__init__(length, first=lowest_floor)
        self.usual_length, self.floors, self.start, self._labelled = usual_length, floors, start, named

    def encode(self, solution: Sequence[int]) -> Ints:
        return super().encode([self._level(floor) for floor in solution])

    def _level(self, floor: int | str) -> int:
        numbers = self._labelled.numbers
        if isinstance(floor, str):
            return self._labelled.level("floor", floor)
        if numbers and floor not in numbers:
            known = ", ".join(map(str, numbers))[:200]
            raise InputError(f"the solution holds {floor}, and the floors have the numbers {known}")
        return numbers[0] + numbers.index(floor) if numbers else floor

    def decode(self, values: Ints) -> list[int]:
        return list(map(self._labelled.number, super().decode(values)))

    def names(self, values: Ints) -> list[str]:
        return list(map(self._labelled.name, super().decode(values)))

    def check(self, values: Ints) -> None:
        if len(values) > self.size:
            raise InputError(f"the solution has {len(values):,} floors, more than length={self.size}")
        self.check_range(values, 0, self.floors - 1)
        if len(values) == 0 or values[0] != self.start:
            raise InputError(f"the solution must begin at start_floor={self._labelled.name(self.start + self.first)}")
        for position in np.flatnonzero(np.diff(values) == 0)[:1]:
            raise InputError(f"floor {self.names(values)[position]} follows itself, at position {position + 2}")

    def variation(self, run: Run) -> Variation:
        return _VisitVariation(run, self)


@compiled
class _VisitVariation(Variation):
    def __init__(self, run: Run, space: Visits) -> None:
        super().__init__(run)
        self.length, self.floors, self.start = space.usual_length, space.floors, space.start

    def sample(self, solution: Solution) -> None:
        solution.size = 0
        solution.append(self.start)
        while solution.size < self.length:
            solution.append(self._other_than(solution.values[solution.size - 1]))

    def cross(self, mother: Solution, father: Solution, child: Solution) -> None:
        """Two-point crossover, at the first places where the splice repeats no floor."""
        child.copy_from(mother)
        shared = min(mother.size, father.size)
        one, other = 1 + self.rng.below(shared), 1 + self.rng.below(shared)
        first, end = min(one, other), max(one, other)
        while first < end and father.values[first] == mother.values[first - 1]:
            first += 1
        while first < end < mother.size and father.values[end - 1] == mother.values[end]:
            end -= 1
        for position in range(first, end):
            child.values[position] = father.values[position]

    def mutate(self, solution: Solution) -> None:
        """Redraw a few floors in a row, and on from there for as long as one would repeat. It may add one."""
        floors, reach = solution.values, min(solution.size + 1, len(solution.values))
        if reach < 2:
            return
        position = 1 + self.rng.below(reach - 1)
        solution.size = max(solution.size, position + 1)
        end = position + 1 + self.rng.below(_LONGEST_MUTATION)
        while position < solution.size and (position < end or floors[position] == floors[position - 1]):
            floors[position] = self._other_than(floors[position - 1])
            position += 1

    def _other_than(self, floor: int) -> int:
        drawn = self.rng.below(self.floors - 1)
        return drawn + 1 if drawn >= floor else drawn
