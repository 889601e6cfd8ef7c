"""A car's forecast route, and what it would cost to fit one more call into it."""

from __future__ import annotations

import numpy as np

from metaopt import Struct, compiled
from metaopt_elevator._group.instance.building import NONE, Building
from metaopt_elevator._group.simulation.fleet import Fleet


@compiled
class Route(Struct):
    """A list of flights. Its estimates read them as they stand, which is far quicker than simulating again."""

    def __init__(self, building: Building, room: int, ride_weight: float) -> None:
        self.building, self.ride_weight = building, ride_weight
        self.car = self.flights = 0
        #: What a second more of the car's time costs those who have not yet called.
        self.time_price = 0.0
        #: Where and when the car falls idle.
        self.last_floor, self.finish = 0, 0.0
        self._origin, self._target, self._direction = (np.zeros(room, np.int64) for _ in range(3))
        self._load, self._waiting = np.zeros(room, np.int64), np.zeros(room, np.int64)
        self._departure, self._arrival = np.zeros(room), np.zeros(room)

    def add_flight(self, fleet: Fleet) -> None:
        """Note the flight that the car is on."""
        flight, car = self.flights, self.car
        self._origin[flight], self._target[flight] = fleet.floor[car], fleet.target[car]
        self._departure[flight], self._arrival[flight] = fleet.began[car], fleet.clock[car]
        self._direction[flight] = fleet.direction[car]
        self._load[flight], self._waiting[flight] = fleet.load[car], fleet.waiting[car]
        self.flights += 1

    def cost_of_call(self, time: float, floor: int, destination: int) -> float:
        """The wait of a call made at that time, and the delay that it causes."""
        building, car, direction = self.building, self.car, 1 if destination > floor else -1
        for flight in range(self.flights):
            if self._arrival[flight] < time:
                continue
            origin, target, way = self._origin[flight], self._target[flight], self._direction[flight]
            passes = way == direction and (floor - origin) * way >= 0 and (target - floor) * way > 0
            if passes and self._load[flight] < building.capacity[car]:
                if time <= self._departure[flight] + building.commitment(car, origin, floor):
                    return self._cost_on_the_way(flight, time, floor) + self._cost_of_drop(flight, destination)
            elif (floor - target) * way > 0 and self._turns_after(flight):
                detour = building.flight(car, target, floor) + building.stop[car]
                return float(self._arrival[flight] + detour - time + 2 * detour * self._burden(flight + 1))
        return self._cost_when_idle(time, floor, destination)

    def _turns_after(self, flight: int) -> bool:
        return bool(flight + 1 < self.flights and self._direction[flight + 1] != self._direction[flight])

    def _burden(self, flight: int) -> float:
        """What it costs to hold a flight up for a second."""
        return float(self._waiting[flight] + self.ride_weight * self._load[flight] + self.time_price)

    def _cost_on_the_way(self, flight: int, time: float, floor: int) -> float:
        building, car, origin = self.building, self.car, self._origin[flight]
        if floor == origin:
            return float(max(self._departure[flight] - building.door_close[car] - time, 0.0))
        boarding = self._departure[flight] + building.flight(car, origin, floor) + building.door_open[car]
        return float(boarding - time + building.stop[car] * self._burden(flight))

    def _cost_of_drop(self, flight: int, destination: int) -> float:
        """The delay from letting the passenger out: none at a stop that the car makes anyway."""
        while (destination - self._target[flight]) * self._direction[flight] > 0:
            if flight + 1 == self.flights or self._turns_after(flight):
                detour = 2 * self.building.flight(self.car, self._target[flight], destination)
                return float(max(detour, self.building.stop[self.car]) * (self._waiting[flight] + self.time_price))
            flight += 1
        return (
            0.0 if destination == self._target[flight] else float(self.building.stop[self.car] * self._burden(flight))
        )

    def _cost_when_idle(self, time: float, floor: int, destination: int) -> float:
        building, car, start = self.building, self.car, self.last_floor
        parking, ready = building.parking[car], self.finish + building.door_close[car]
        if parking != NONE and time >= ready + building.flight(car, start, parking):
            start = parking
        approach = building.flight(car, start, floor) + building.door_open[car]
        trip = building.flight(car, floor, destination) + building.door_close[car] + building.door_open[car]
        return float(max(ready - time, 0.0) + approach + (approach + trip) * self.time_price)
