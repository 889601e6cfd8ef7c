"""Random vectors, crossover and mutation."""

from __future__ import annotations

from metaopt._compile.struct import compiled
from metaopt._core.box import Box
from metaopt._core.run import Run
from metaopt._core.variation import Variation
from metaopt._model.solution import Solution

#: The distribution indices of both operators: the larger, the closer a child stays to its parent.
_CROSSOVER_INDEX, _MUTATION_INDEX = 15.0, 20.0


@compiled
class VectorVariation(Variation):
    """In a narrow range: uniform crossover, and a mutation that draws one value afresh or moves it by one.

    In a wide one: simulated binary crossover (Deb and Agrawal, 1995) and polynomial mutation (Deb and Goyal, 1996).
    """

    _retired_attributes = ("low", "high")

    def __init__(self, run: Run, box: Box) -> None:
        super().__init__(run)
        self.box = box

    def sample(self, solution: Solution) -> None:
        solution.size = 0
        for position in range(self.box.size):
            solution.append(self.box._draw(position, self.rng))

    def cross(self, mother: Solution, father: Solution, child: Solution) -> None:
        box = self.box
        child.size = 0
        for position in range(mother.size):
            hers, his, is_hers = mother.values[position], father.values[position], self.rng.below(2) == 1
            if box._is_narrow(position) or is_hers or hers == his:
                child.append(hers if is_hers else his)
            else:
                child.append(
                    box.value_at(position, self._blend(box.fraction(position, hers), box.fraction(position, his)))
                )

    def _blend(self, one: float, other: float) -> float:
        """One of the two children, with the spread cut off at the bounds."""
        low, high, way = min(one, other), max(one, other), 2 * self.rng.below(2) - 1
        room = 1.0 + 2.0 * (1.0 - high if way > 0 else low) / max(high - low, 1e-300)
        draw = self.rng.uniform() * (2.0 - min(room, 1e15) ** -(_CROSSOVER_INDEX + 1.0))
        spread = (draw if draw <= 1.0 else 1.0 / (2.0 - draw)) ** (1.0 / (_CROSSOVER_INDEX + 1.0))
        return float(0.5 * (low + high + way * spread * (high - low)))

    def mutate(self, solution: Solution) -> None:
        box, rng, values = self.box, self.rng, solution.values
        position = rng.below(solution.size)
        if box._is_narrow(position):
            nudged = values[position] + 2 * rng.below(2) - 1
            nudge = box.low[position] <= nudged <= box.high[position] and rng.below(2) == 1
            values[position] = nudged if nudge else box._draw(position, rng)
            return
        at, way, draw = box.fraction(position, values[position]), 2 * rng.below(2) - 1, rng.uniform()
        beyond = (at if way > 0 else 1.0 - at) ** (_MUTATION_INDEX + 1.0)
        share = 1.0 - (draw + (1.0 - draw) * beyond) ** (1.0 / (_MUTATION_INDEX + 1.0))
        values[position] = box._moved(position, values[position], way * max(share, 1e-300) * box._width(position))
