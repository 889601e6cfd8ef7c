"""Claims about a construction graph."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from metaopt._core.graph import END, ConstructionGraph
from metaopt._core.problem import Problem
from metaopt._core.run import Run
from metaopt._kit.claims import Claim, Fault, require
from metaopt._kit.harness import Harness, call, claim
from metaopt._model.solution import Solution

Maker = Callable[[Run], ConstructionGraph]

#: In place of a slot, where none is open.
DETOUR = -1
_DEAD_END = -2  # in place of a row
_NOISE = 0.5


def graph_claims(problem: Problem, subject: str, make: Maker) -> list[Claim]:
    return [
        claim(problem, f"{subject}: walks are feasible, and cost what they say", partial(_walks, make)),
        claim(problem, f"{subject}: `trace` and `twin` give the right cells", partial(_traces, make)),
        claim(problem, f"{subject}: does the same in a run as in Python", partial(_walks_alike, make), slow=True),
    ]


class Walker:
    """Steps through a graph as algorithms do, and checks each answer."""

    def __init__(self, graph: ConstructionGraph) -> None:
        self.graph = graph
        self.row, self.steps = END, 0

    def begin(self) -> None:
        self.graph.begin()
        self.steps = 0
        self._arrive()

    def is_walking(self) -> bool:
        return self.row >= 0

    def is_complete(self) -> bool:
        return self.row == END

    def choices(self) -> list[int]:
        return [slot for slot in range(self.graph.width) if self.graph.is_open(self.row, slot)] or [DETOUR]

    def promise(self, slot: int) -> float:
        value = 1.0 if slot == DETOUR else self.graph.heuristic(self.row, slot)
        require(0 <= value < math.inf, f"`heuristic({self.row}, {slot})` is {value}. It must be finite and at least 0.")
        return value

    def keep_to(self, solution: Solution) -> bool:
        if followed := self.graph.detour_along(solution):
            self._count_step()
            self._arrive()
        return followed

    def _count_step(self) -> None:
        self.steps += 1
        require(
            self.steps <= self.graph.steps,
            f"a walk goes on after {self.graph.steps} steps. Return END from `row`, or give `__init__` more `steps`.",
        )

    def take(self, slot: int) -> None:
        self._count_step()
        if slot != DETOUR:
            self.graph.advance(self.row, slot)
        elif not self.graph.detour():
            self.row = _DEAD_END
            return
        self._arrive()

    def _arrive(self) -> None:
        self.row, rows = self.graph.row(), self.graph.rows
        require(self.row == END or 0 <= self.row < rows, f"`row` gives {self.row}, and there are {rows} rows.")


def _wander(harness: Harness, walker: Walker) -> dict[int, float]:
    """Walk at random, and return the cells that were taken, with their heuristic values."""
    taken = {}
    walker.begin()
    while walker.is_walking():
        choices = walker.choices()
        promises = [walker.promise(slot) for slot in choices]
        chosen = harness.example.below(len(choices))
        if choices[chosen] != DETOUR:
            taken[walker.row * walker.graph.width + choices[chosen]] = promises[chosen]
        walker.take(choices[chosen])
    return taken


def _walks(make: Maker, harness: Harness) -> None:
    graph = make(harness.run)
    walker, unwalked = Walker(graph), make(harness.run)
    for maker in ("a walk", "a second walk (does `begin` reset everything?)"):
        taken = _wander(harness, walker)
        for cell, promise in taken.items() if graph.fixed_heuristic else ():
            require(
                unwalked.heuristic(*divmod(cell, graph.width)) == promise,
                f"`heuristic{divmod(cell, graph.width)}` depends on the walk. Set `fixed_heuristic = False`.",
            )
        if walker.is_complete():
            _require_sound(harness, graph, maker)
    if walker.is_complete() and type(graph).detour_along is not ConstructionGraph.detour_along:
        _walk_along(harness, walker)


def _walk_along(harness: Harness, walker: Walker) -> None:
    """Keep to the last walk at some steps, and stray at others."""
    solution = harness.run.new_solution()
    solution.copy_from(walker.graph.walk)
    walker.begin()
    while walker.is_walking():
        if not (harness.example.below(2) and walker.keep_to(solution)):
            choices = walker.choices()
            walker.take(choices[harness.example.below(len(choices))])
    if walker.is_complete():
        _require_sound(harness, walker.graph, "a walk with `detour_along`")


def _require_sound(harness: Harness, graph: ConstructionGraph, maker: str) -> None:
    require(
        harness.cost_of(graph.walk, maker) < math.inf or not harness.defines("graphs"),
        f"{maker} built {harness.show(graph.walk)}, which is infeasible. Close such choices in `is_open`.",
    )
    if graph._knows_cost:
        harness.require_cost(graph.walk, graph.cost(), f"`cost` after {maker}")


def _traced(harness: Harness, graph: ConstructionGraph, solution: Solution) -> set[int]:
    """A solution's cells, and their twins."""
    cells, size = np.full(max(graph.steps, 1), -1), graph.rows * graph.width
    count = graph.trace(solution, cells)
    require(0 <= count <= graph.steps, f"`trace` returns {count}, and a walk has at most {graph.steps} steps.")
    found = set()
    for cell in cells[:count].tolist():
        require(0 <= cell < size, f"`trace` gives the cell {cell} for {harness.show(solution)}, and there are {size}.")
        twin = graph.twin(cell)
        require(0 <= twin < size, f"`twin({cell})` is {twin}, and there are {size} cells.")
        found |= {cell, twin}
    return found


def _traces(make: Maker, harness: Harness) -> None:
    graph = make(harness.run)
    walker = Walker(graph)
    _traced(harness, graph, harness.sample())  # local search and warm starts bring solutions that no ant walked
    taken = _wander(harness, walker)
    if walker.is_complete():
        for cell in sorted(taken.keys() - _traced(harness, graph, graph.walk))[:1]:
            row, slot = divmod(cell, graph.width)
            raise Fault(
                f"the walk {harness.show(graph.walk)} took slot {slot} of row {row}, and `trace` leaves that out. "
                "A cell is `row * width + slot`."
            )


def _walks_alike(make: Maker, harness: Harness) -> None:
    def walk(harness: Harness) -> Solution:
        graph, solution = make(harness.run), harness.run.new_solution()
        graph.noise = _NOISE
        call(graph.walk_greedily, solution)
        return solution

    harness.require_agreement(walk, "a greedy walk")
