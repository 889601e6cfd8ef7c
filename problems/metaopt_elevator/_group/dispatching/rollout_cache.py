"""Each car's forecast under the plan in force, kept from one decision to the next."""

from __future__ import annotations

import numpy as np

from metaopt import Floats, Ints, Struct, compiled
from metaopt_elevator._group.dispatching.route import Route
from metaopt_elevator._group.instance.building import NONE
from metaopt_elevator._group.simulation.fleet import Fleet


@compiled
class RolloutCache(Struct):
    """A car does just what was forecast until its calls change, and most decisions change those of one car."""

    def __init__(self, fleet: Fleet, room: int) -> None:
        cars = fleet.building.cars
        self.fleet = fleet
        self._revision = np.full(cars, NONE)
        self._count, self._last_floor = np.zeros(cars, np.int64), np.zeros(cars, np.int64)
        self._finish = np.zeros(cars)
        self._calls, self._costs = np.zeros((cars, room), np.int64), np.zeros((cars, room))

    def holds(self, car: int) -> bool:
        return bool(self._revision[car] == self.fleet.revision[car])

    def keep(self, route: Route, calls: Ints, costs: Floats) -> None:
        car = route.car
        self._revision[car], self._count[car] = self.fleet.revision[car], len(calls)
        self._last_floor[car], self._finish[car] = route.last_floor, route.finish
        for index in range(len(calls)):
            self._calls[car, index], self._costs[car, index] = calls[index], costs[index]

    def recall(self, route: Route) -> float:
        """Set the end of the route, and return the cost of the passengers who have not been delivered since."""
        car, cost = route.car, 0.0
        route.last_floor, route.finish = self._last_floor[car], self._finish[car]
        for index in range(self._count[car]):
            if self.fleet.passengers.queue[self._calls[car, index]] != NONE:
                cost += self._costs[car, index]
        return cost
