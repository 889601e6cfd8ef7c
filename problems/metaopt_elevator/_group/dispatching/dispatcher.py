"""The dispatching rules of real controllers, as they act on one decision."""

from __future__ import annotations

import math

from metaopt import Ints, Struct, compiled
from metaopt_elevator._group.dispatching.forecast import Forecast
from metaopt_elevator._group.instance.building import NONE
from metaopt_elevator._group.simulation.fleet import FLYING, RIDING

#: A call changes car only to gain more than this, so that rounding cannot send it round in circles.
_LEAST_GAIN = 1e-6
_MOST_SWEEPS = 10


@compiled
class Dispatcher(Struct):
    """Gives each call, oldest first, the car with the least penalty. As it stands, the rule is ETA."""

    def __init__(self, forecast: Forecast) -> None:
        self.forecast, self.group = forecast, forecast.group
        self.by_distance = False
        self.reassigns = False

    def decide(self, plan: Ints) -> None:
        """Find a car for each call that has none. A rule that reassigns then goes over all, until none would move."""
        for row in range(len(plan)):
            if plan[row] == NONE:
                self._choose(row, plan)
        for _ in range(_MOST_SWEEPS if self.reassigns else 0):
            moved = False
            for row in range(len(plan)):
                moved |= self._choose(row, plan)
            if not moved:
                break

    def _choose(self, row: int, plan: Ints) -> bool:
        """Give the call its best car, and say whether that is a change."""
        present, chosen, least = plan[row], 0, math.inf
        plan[row] = NONE
        for slot in range(self.group.slots):
            penalty = self._distance(row, slot, plan) if self.by_distance else self.forecast.total_with(row, slot, plan)
            penalty -= _LEAST_GAIN * (slot == present)
            if penalty < least:
                chosen, least = slot, penalty
        plan[row] = chosen
        return bool(chosen != present)

    def _distance(self, row: int, slot: int, plan: Ints) -> float:
        """Floors to go: straight there for a car that is idle or on its way, else by way of its farthest stop.

        A car that already has a full load of riders and calls counts a round trip more for each such load.
        """
        group, fleet, passengers = self.group, self.group.fleet, self.group.passengers
        car, call = group.working[slot], group.calls[row]
        floor, direction, here = passengers.floor[call], fleet.direction[car], self._position(car)
        booked, farthest = fleet.load[car] + group.backlog[slot], self._last_rider_floor(car, here)
        for other in range(len(plan)):
            if plan[other] == slot:
                booked += 1
                stop = passengers.floor[group.calls[other]]
                farthest = stop if (stop - farthest) * direction > 0 else farthest
        on_its_way = (floor - here) * direction >= 0 and passengers.direction(call) == direction
        floors = abs(floor - here) if on_its_way else abs(farthest - here) + abs(floor - farthest)
        return float(floors + booked // group.building.capacity[car] * 2 * group.building.floors)

    def _position(self, car: int) -> int:
        fleet = self.group.fleet
        return int(fleet.nearest_stop(car, self.group.now) if fleet.phase[car] == FLYING else fleet.floor[car])

    def _last_rider_floor(self, car: int, here: int) -> int:
        fleet, floor, last = self.group.fleet, here, here
        while fleet.load[car] > 0 and 0 <= floor < fleet.building.floors:
            last = floor if fleet.first(car, floor, RIDING) != NONE else last
            floor += fleet.direction[car]
        return last
