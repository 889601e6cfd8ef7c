"""Random solutions, crossover and mutation."""

from __future__ import annotations

from abc import ABC, abstractmethod

from metaopt._compile.struct import Struct
from metaopt._core.run import Run
from metaopt._model.solution import Solution


class Variation(Struct, ABC):
    """Operators that write a solution's values. The algorithm calls `repair` after them, then evaluates."""

    def __init__(self, run: Run) -> None:
        self.rng = run.rng

    @abstractmethod
    def sample(self, solution: Solution) -> None:
        """Make `solution` a random one."""

    @abstractmethod
    def cross(self, mother: Solution, father: Solution, child: Solution) -> None:
        """Make `child` from parts of both parents."""

    @abstractmethod
    def mutate(self, solution: Solution) -> None:
        """Make a small random change."""

    def repair(self, solution: Solution) -> None:
        """Restore the constraints that the operators do not keep."""
