"""The floors and the cars' fixed data, and how long a flight takes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaopt import InputError, Struct, compiled, read_only
from metaopt_elevator._calls import Floors
from metaopt_elevator._group.instance.settings import GroupSettings

#: In place of a floor, a car or a call.
NONE = -1

CAR_DEFAULTS: dict[str, Any] = {
    "capacity": 16,
    "door_open": 1.8,
    "door_close": 2.9,
    "transfer": 1.2,
    "turn": 0.0,
    "speed": 2.5,
    "acceleration": 1.0,
    "jerk": 1.5,
    "parking": "stay",
}
FLOOR_HEIGHT = 3.6


def flight_time(distance: float, v: float, a: float, j: float) -> float:
    """Seconds from rest to rest with speed v, acceleration a and jerk j, for v ≥ a²/j."""
    if distance >= v * v / a + v * a / j:
        return distance / v + v / a + a / j
    if distance >= 2 * a * a * a / (j * j):
        return a / j + math.sqrt(a * a / (j * j) + 4 * distance / a)
    return float((32 * distance / j) ** (1 / 3))


def commit_time(distance: float, v: float, a: float, j: float) -> float:
    """Seconds for which that flight is the same as every longer one."""
    if distance >= v * v / a + v * a / j:
        return distance / v  # the car begins to brake
    whole = flight_time(distance, v, a, j)
    return whole / 2 - a / j if distance >= 2 * a * a * a / (j * j) else whole / 4  # its acceleration begins to fall


@compiled
class Building(Struct):
    """Here floors and cars count from 0; `lowest` is the level of floor 0 among the `named` floors."""

    def __init__(self, settings: GroupSettings, named: Floors) -> None:
        self.named = named
        self.floors, self.lowest, self.cars = settings.floors, settings.lowest, settings.cars
        self.lobby = self.floor_index("lobby", settings.lobby)
        heights = _each(settings, "floor_height", self.floors - 1, FLOOR_HEIGHT, "gaps between floors")
        #: Metres above the lowest floor.
        self.level = read_only(np.cumsum([0.0, *heights]))

        def each(name: str, default: object = None) -> list[Any]:
            return _each(settings, name, self.cars, CAR_DEFAULTS.get(name, default), "cars")

        def floats(name: str) -> NDArray[np.float64]:
            return read_only(np.array(each(name, 0.0), np.float64))

        self.capacity = read_only(np.array(each("capacity"), np.int64))
        self.start = read_only(np.array([self.floor_index("start", at) for at in each("start", settings.lobby)]))
        self.parking = read_only(np.array([self._parking(car, at) for car, at in enumerate(each("parking"))]))
        self.door_open, self.door_close = floats("door_open"), floats("door_close")
        self.transfer, self.turn = floats("transfer"), floats("turn")
        #: 0 for a car that has a speed, an acceleration and a jerk instead.
        self.floor_time = floats("floor_time")
        self.speed, self.jerk = floats("speed"), floats("jerk")
        # A slow car is at full speed before its acceleration passes √(vj).
        self.acceleration = read_only(np.minimum(floats("acceleration"), np.sqrt(self.speed * self.jerk)))
        braking = np.where(self.floor_time > 0, 0.0, self.speed / self.acceleration + self.acceleration / self.jerk)
        #: Seconds that one more stop adds to a long flight.
        self.stop = read_only(self.door_open + self.door_close + braking)

    def floor_index(self, field: str, floor: Any) -> int:
        """From the user's number or name, checked."""
        level, name = self.named.find(floor), self.named.name
        if level is None or not 0 <= level - self.lowest < self.floors:
            top = self.lowest + self.floors - 1
            raise InputError(f"{field}={floor}: the building has floors {name(self.lowest)} to {name(top)}")
        return level - self.lowest

    def car_index(self, field: str, car: Any) -> int:
        """From the user's numbering, checked."""
        if car not in range(1, self.cars + 1):
            raise InputError(f"{field}={car}: the building has cars 1 to {self.cars}")
        return int(car) - 1

    def _parking(self, car: int, place: Any) -> int:
        spread = self.lobby + (2 * car + 1) * (self.floors - self.lobby) // (2 * self.cars)
        named = {"stay": NONE, "lobby": self.lobby, "spread": spread}
        if place not in named and self.named.find(place) is None:
            raise InputError(f"parking={place}: it should be stay, lobby, spread or a floor")
        return named[place] if place in named else self.floor_index("parking", place)

    def distance(self, origin: int, target: int) -> float:
        return float(abs(self.level[target] - self.level[origin]))

    def flight(self, car: int, origin: int, target: int) -> float:
        """Seconds from one floor to another, without a stop."""
        if self.floor_time[car] > 0.0 or origin == target:
            return float(abs(target - origin) * self.floor_time[car])
        return flight_time(self.distance(origin, target), self.speed[car], self.acceleration[car], self.jerk[car])

    def commitment(self, car: int, origin: int, target: int) -> float:
        """Seconds into that flight after which the car can neither take up this stop nor drop it."""
        if self.floor_time[car] > 0.0:
            return float(abs(target - origin) * self.floor_time[car])
        return commit_time(self.distance(origin, target), self.speed[car], self.acceleration[car], self.jerk[car])


def _each(settings: GroupSettings, name: str, count: int, default: object, things: str) -> list[Any]:
    given = getattr(settings, name)
    values = (None,) if given is None else given
    if len(values) not in (1, count):
        raise InputError(f"{name} has {len(values)} values for {count} {things}: give one for all, or one for each")
    return [default if value is None else value for value in values] * (count // len(values))
