"""An instance without failures, simulated one car at a time: under a given assignment, no car affects another."""

from __future__ import annotations

import math

from metaopt import Ints, Struct, compiled
from metaopt_elevator._group.instance.loading import Instance
from metaopt_elevator._group.simulation.fleet import Fleet
from metaopt_elevator._group.simulation.objective import Objective


@compiled
class CarByCar(Struct):
    def __init__(self, instance: Instance) -> None:
        self.timeline = instance.timeline
        self.fleet = Fleet(instance.building, len(self.timeline.time))
        self.score = Objective(instance.settings)
        self._scale = self.score.scale(self.timeline.weight)

    def total(self, cars: Ints) -> float:
        cost = 0.0
        for car in range(self.fleet.building.cars):
            cost += self.car_cost(car, cars)
        return cost

    def car_cost(self, car: int, cars: Ints) -> float:
        """One car's share of the cost."""
        timeline, fleet, passengers, total = self.timeline, self.fleet, self.fleet.passengers, 0.0
        fleet.reset(car)
        for call in range(len(cars)):
            if cars[call] == car:
                time = timeline.time[call]
                fleet.run(car, time)
                passengers.enter(call, time, timeline.origin[call], timeline.destination[call], timeline.weight[call])
                fleet.assign(call, car)
                fleet.redirect(car, time)
        fleet.run(car, math.inf)
        for call in range(len(cars)):
            if cars[call] == car:
                total += self.score.cost(passengers, call)
        return total * self._scale
