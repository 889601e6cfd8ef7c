"""The parts' operators as one."""

from __future__ import annotations

from metaopt._compile.struct import Struct, compiled
from metaopt._core.run import Run
from metaopt._core.space import Space
from metaopt._core.variation import Variation
from metaopt._model.solution import Solution
from metaopt._spaces.combined.segment import Message, Segment, relay, run_for

_SAMPLE, _CROSS, _MUTATE = range(3)


@compiled
class _Part(Struct):
    def __init__(self, space: Space, segment: Segment, run: Run, family: tuple[Solution, Solution, Solution]) -> None:
        self.inner, self.segment = space.variation(run_for(segment, run)), segment
        self.mother, self.father, self.child = family
        self._hers, self._his, self._piece = (Solution(space.size) for _ in range(3))

    def answer(self, message: Message) -> None:
        segment, piece = self.segment, self._piece
        if message.action == _SAMPLE:
            self.inner.sample(piece)
        elif message.action == _CROSS:
            self._hers.assign(segment.within(self.mother.values))
            self._his.assign(segment.within(self.father.values))
            self.inner.cross(self._hers, self._his, piece)
        else:
            piece.assign(segment.within(self.child.values))
            self.inner.mutate(piece)
        self.inner.repair(piece)
        segment.write(piece.sequence(), self.child.values)


@compiled
class CombinedVariation(Variation):
    """Every part is crossed, and one is mutated."""

    def __init__(self, run: Run, parts: dict[str, tuple[Space, Segment]]) -> None:
        super().__init__(run)
        self._mother, self._father, self._child = family = run.new_solution(), run.new_solution(), run.new_solution()
        self._child.size, self._parts = len(self._child.values), len(parts)
        self._message = Message()
        self._send = relay(
            [_Part(space, segment, run, family).answer for space, segment in parts.values()], self._message
        )

    def _do(self, action: int, first: int, last: int, solution: Solution) -> None:
        for part in range(first, last + 1):
            self._send(self._message.of(part, action, 0, 0))
        solution.assign(self._child.sequence())

    def sample(self, solution: Solution) -> None:
        self._do(_SAMPLE, 0, self._parts - 1, solution)

    def cross(self, mother: Solution, father: Solution, child: Solution) -> None:
        self._mother.copy_from(mother)
        self._father.copy_from(father)
        self._do(_CROSS, 0, self._parts - 1, child)

    def mutate(self, solution: Solution) -> None:
        self._child.copy_from(solution)
        part = self.rng.below(self._parts)
        self._do(_MUTATE, part, part, solution)
