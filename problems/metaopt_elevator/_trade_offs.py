"""Several objectives, for one car or a group: passengers' time against stand-ins for energy."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from metaopt import NO_MOVE, Ints, Neighbourhood, Solution, Struct, compiled

_NAMES = ("wait", "journey", "distance", "starts")
WAIT, JOURNEY, DISTANCE, STARTS = range(4)
OBJECTIVES = "For a front: two or more of wait, journey, distance and starts, with commas between them."


def _checked(given: Any) -> str:
    names = [
        str(name).strip().lower() for name in (given if isinstance(given, list | tuple) else str(given).split(","))
    ]
    for name in names:
        if name not in _NAMES:
            raise ValueError(f"'{name:.30}' is not one of {', '.join(_NAMES)}")
        if names.count(name) > 1:
            raise ValueError(f"'{name}' is there twice")
    if len(names) < 2:
        raise ValueError("a front needs two or more, as in wait,distance; for one objective, leave this out")
    return ",".join(names)


Objectives = Annotated[str, BeforeValidator(_checked)]


def leading_time(objectives: str) -> str:
    """The time that heuristics and rules go by."""
    return next((name for name in objectives.split(",") if name in ("wait", "journey")), "wait")


def online_refusal(objectives: str) -> str:
    return f"an online run follows one plan, so it cannot trade {objectives} off: leave `objectives` out"


class Tally(Struct):
    """Simulates a solution, and returns the chosen of its four totals."""

    state = ("totals",)

    def __init__(self, objectives: str) -> None:
        self.chosen = np.array([_NAMES.index(name) for name in objectives.split(",")])
        self.totals = np.zeros(len(_NAMES))

    def simulate(self, values: Ints) -> None:
        """Fill `totals`."""
        raise NotImplementedError

    def objective(self) -> Callable[[Ints], tuple[float, ...]]:
        """Compiled code returns a tuple of a fixed length, so each length has its method."""
        return (self._two, self._three, self._four)[len(self.chosen) - 2]

    @compiled
    def _two(self, values: Ints) -> tuple[float, float]:
        self.simulate(values)
        return self.totals[self.chosen[0]], self.totals[self.chosen[1]]

    @compiled
    def _three(self, values: Ints) -> tuple[float, float, float]:
        first, second = self._two(values)
        return first, second, self.totals[self.chosen[2]]

    @compiled
    def _four(self, values: Ints) -> tuple[float, float, float, float]:
        first, second, third = self._three(values)
        return first, second, third, self.totals[self.chosen[3]]


def try_plan(around: Neighbourhood, plan: Solution) -> float:
    """An attempt that evaluates a whole plan, which the front then knows, and goes on from it if it is better."""
    rise = around.run.evaluate(plan) - around.solution.cost
    if not -math.inf < rise < 0.0:
        return NO_MOVE
    around.load(plan)
    return rise
