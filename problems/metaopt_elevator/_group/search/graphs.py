"""Building an assignment call by call. A row is a call, a slot a car, and the heuristic is ETA's added cost."""

from __future__ import annotations

import math

import numpy as np

from metaopt import END, ConstructionGraph, Ints, Run, Solution, compiled
from metaopt_elevator._group.dispatching.forecast import Forecast
from metaopt_elevator._group.dispatching.replay import Replay
from metaopt_elevator._group.instance.building import NONE

#: A car that adds this many seconds more than the best one looks half as good.
_HALVING = 10.0


class _AssignmentGraph(ConstructionGraph):
    fixed_heuristic = False

    def __init__(self, run: Run, rows: int, width: int) -> None:
        super().__init__(run, rows, width)
        #: The plan's cost with the present call in each car: infinite for one that is out of service.
        self.costs = np.zeros(width)

    def is_open(self, row: int, slot: int) -> bool:
        return bool(self.costs[slot] < math.inf)

    def heuristic(self, row: int, slot: int) -> float:
        least = math.inf
        for cost in self.costs:
            least = min(least, cost)
        return float(_HALVING / (_HALVING + self.costs[slot] - least))

    def trace(self, solution: Solution, cells: Ints) -> int:
        for row in range(solution.size):
            cells[row] = row * self.width + solution.values[row]
        return solution.size


@compiled
class DecisionGraph(_AssignmentGraph):
    """Over the calls that wait now, oldest first."""

    def __init__(self, run: Run, forecast: Forecast) -> None:
        super().__init__(run, forecast.group.rows, forecast.group.slots)
        self.forecast = forecast

    def begin(self) -> None:
        self.walk.size = 0

    def row(self) -> int:
        row = self.walk.size
        if row == self.rows:
            return END
        self.walk.values[row], before = NONE, self.forecast.simulations
        for slot in range(self.width):
            self.costs[slot] = self.forecast.total_with(row, slot, self.walk.values[: row + 1])
        # The heuristic is most of a walk's work, and uncharged it would leave a decision's time unbounded.
        self.run.charge((self.forecast.simulations - before) / self.width)
        return row

    def advance(self, row: int, slot: int) -> None:
        self.walk.append(slot)

    def cost(self) -> float:
        return self.forecast.total(self.walk.sequence())


@compiled
class InstanceGraph(_AssignmentGraph):
    """Over all the calls, with the group simulated up to each. With `hindsight`, the next calls count too."""

    def __init__(self, run: Run, playback: Replay, hindsight: bool) -> None:
        super().__init__(run, playback.size, playback.group.building.cars)
        self.playback, self.hindsight = playback, hindsight

    def begin(self) -> None:
        self.walk.size = 0
        self.playback.begin()

    def row(self) -> int:
        call, group, forecast = self.playback.next_call(), self.playback.group, self.playback.forecast
        if call == NONE:
            return END
        for car in range(self.width):
            self.costs[car] = math.inf if group.slots > 0 else 0.0
        forecast.anticipates = self.hindsight
        if self.hindsight:
            forecast.probes.foresee(group, self.playback.timeline)
        for slot in range(group.slots):
            self.costs[group.working[slot]] = forecast.total_with(group.rows - 1, slot, group.plan[: group.rows])
        forecast.anticipates = False  # those who call again are dispatched as the objective does it
        return call

    def advance(self, row: int, slot: int) -> None:
        self.walk.append(slot)
        self.playback.give(slot)

    def cost(self) -> float:
        return self.playback.cost()
