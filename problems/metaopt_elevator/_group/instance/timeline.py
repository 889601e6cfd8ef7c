"""An instance's events, checked against its building."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np

from metaopt import Event, InputError, Struct, compiled, read_only
from metaopt_elevator._calls import Calls
from metaopt_elevator._events import Call, CarFailure, CarReturn, PriorityChange
from metaopt_elevator._group.instance.building import Building
from metaopt_elevator._group.instance.settings import LATEST, GroupSettings, Outage


@compiled
class Timeline(Struct):
    """The calls, and the changes of service, as arrays in order of time. Floors and cars count from 0."""

    def __init__(self, building: Building, settings: GroupSettings, calls: Calls) -> None:
        _check_calls(building, calls)
        self._calls = calls
        self._service = _service_changes(building, settings.outages or ())
        changes = (PriorityChange(each.time, each.floor, each.weight) for each in settings.priorities or ())
        self._priorities = sorted(changes, key=lambda change: change.time)

        self.time = read_only(calls.time)
        self.origin = read_only(calls.origin - building.lowest)
        self.destination = read_only(calls.destination - building.lowest)
        weight = np.ones(len(calls))
        for change in self._priorities:
            floor = building.floor_index("priorities: floor", change.floor)
            weight[(self.origin == floor) & (self.time >= change.time)] = change.weight
        self.weight = read_only(weight)
        self.change_time = read_only(np.array([change.time for change in self._service], np.float64))
        self.change_car = read_only(np.array([change.car - 1 for change in self._service], np.int64))
        self.change_in_service = read_only(np.array([isinstance(each, CarReturn) for each in self._service], np.bool_))

    def events(self) -> Iterator[Event]:
        """In the user's numbering. At equal times, calls come last."""
        calls = itertools.starmap(Call, self._calls.rows())
        return heapq.merge(self._priorities, self._service, calls, key=lambda event: event.time)


def _check_calls(building: Building, calls: Calls) -> None:
    top = building.lowest + building.floors - 1
    low, high = min(calls.origin.min(), calls.destination.min()), max(calls.origin.max(), calls.destination.max())
    if low < building.lowest or high > top:
        given = f"floors={building.floors} and lowest={building.lowest} make floors {building.lowest} to {top}"
        raise InputError(f"{given}, but the calls use floors {low} to {high}")
    if calls.time[-1] > LATEST:
        raise InputError(f"a call's time is {calls.time[-1]:g}, and the limit is {LATEST:g} s: are these seconds?")


def _service_changes(building: Building, outages: tuple[Outage, ...]) -> list[CarFailure | CarReturn]:
    for outage in outages:
        building.car_index("outages: car", outage.car)
        if outage.end is not None and outage.end <= outage.start:
            raise InputError(f"outages: end={outage.end:g} is not after start={outage.start:g} for car {outage.car}")
    for first, second in itertools.pairwise(sorted(outages, key=lambda outage: (outage.car, outage.start))):
        if first.car == second.car and second.start < (first.end or math.inf):
            raise InputError(f"outages: car {second.car} fails at start={second.start:g}, when it is out already")
    if sum(outage.end is None for outage in outages) == building.cars:
        raise InputError("outages: every car fails for good, so nobody could be delivered; give one an end")
    changes: list[CarFailure | CarReturn] = [CarReturn(each.end, each.car) for each in outages if each.end is not None]
    changes += [CarFailure(each.start, each.car) for each in outages]
    return sorted(changes, key=lambda change: change.time)
