"""A problem on the bench: a run for its parts to work in, and the tests that any solution must pass."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from metaopt._compile.routine import Routine, uncompiled
from metaopt._compile.struct import Struct
from metaopt._core.problem import Problem
from metaopt._errors import InputError
from metaopt._kit.claims import FEW, Claim, Example, Fault, is_close, require
from metaopt._model.scorer import BadCostError
from metaopt._model.solution import Solution
from metaopt._runner.objective import Objective

#: A claim gets about this many values of solutions to look at, so that a large instance has fewer examples.
_VALUES = 400
_MOST_EXAMPLES = 20
_SHOWN = 30


class Bench:
    """Methods that are called from here run as Python, where an index out of range raises."""

    def __init__(self, problem: Problem, example: Example) -> None:
        self.problem, self.example = problem, example
        self.objective = Objective(problem)
        self.reset()

    def reset(self) -> None:
        """Begin the example's run afresh."""
        self.run = self.objective.new_run(self.example.seed)
        self.run.best.cost = -math.inf  # a run scores each new best again, which would hide a wrong cost
        self.variation = self.problem.variation(self.run)

    def defines(self, method: str) -> bool:
        """Whether the problem has its own, which knows its constraints, in place of the space's."""
        return getattr(type(self.problem), method) is not getattr(Problem, method)

    def show(self, solution: Solution) -> str:
        values = solution.sequence().tolist()
        return f"{values[:_SHOWN]}{' …' * (len(values) > _SHOWN)}"

    def sample(self) -> Solution:
        """A random solution, evaluated."""
        solution = self.run.new_solution()
        self.variation.sample(solution)
        self.variation.repair(solution)
        solution.cost = self.cost_of(solution, "`sample`")
        return solution

    def cost_of(self, solution: Solution, maker: str) -> float:
        """The full evaluation of a solution, which must belong to the space."""
        self.require_member(solution, maker)
        return self.objective.cost(solution.sequence())

    def require_member(self, solution: Solution, maker: str) -> None:
        room = len(solution.values)
        require(0 <= solution.size <= room, f"{maker} left the size {solution.size}, and there is room for {room}")
        try:
            self.problem.space.check(solution.sequence())
        except InputError as error:
            raise Fault(f"{maker} left {self.show(solution)}, which is outside the space: {error}") from None

    def require_cost(self, solution: Solution, stated: float, maker: str, scale: float = 0.0) -> None:
        cost = self.cost_of(solution, maker)
        sign = " A cost is the objective negated, as this problem maximises." * (self.problem.maximise and cost != 0)
        require(
            is_close(stated, cost, scale),
            f"{maker} gives the cost {stated:.12g} for {self.show(solution)}, and a full evaluation {cost:.12g}.{sign}",
        )

    def require_agreement(self, work: Callable[[Bench], Solution], what: str) -> None:
        """Do the same work through routines that are Python, and then through compiled ones."""
        self.reset()
        with uncompiled():
            expected = work(self)
        self.reset()
        found = work(self)
        require(
            expected.sequence().tolist() == found.sequence().tolist() and is_close(expected.cost, found.cost),
            f"{what} gives {self.show(expected)} at the cost {expected.cost:.12g} as Python, and {self.show(found)} "
            f"at {found.cost:.12g} compiled. Draw only from `run.rng`, and keep integers within 64 bits.",
        )


def call(method: Callable[..., Any], *arguments: Struct) -> float:
    """Call a method as algorithms do."""
    return Routine(method, *arguments)(*arguments)


def claim(problem: Problem, text: str, test: Callable[[Bench], None], slow: bool = False) -> Claim:
    def on_bench(example: Example) -> None:
        bench = Bench(problem, example)
        try:
            test(bench)
        except BadCostError:
            raise bench.objective.failure() from None

    examples = max(2, min(_VALUES // problem.space.size, FEW if slow else _MOST_EXAMPLES))
    return Claim(text, on_bench, examples)
