"""One car, run online under the continuous clock."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from numbers import Integral
from typing import NamedTuple

import numpy as np

from metaopt import InputError, Ints, Outcome, Snapshot, World
from metaopt_elevator._calls import Calls, Floors
from metaopt_elevator._events import Call
from metaopt_elevator._single.sequencing import Sequencing
from metaopt_elevator._single.settings import Settings
from metaopt_elevator._single.simulator import Simulator
from metaopt_elevator._single.traffic import Moment, Traffic

#: Time that the car spends on the known calls delays those to come. Where stops are dear, a plan reckons with
#: up to this many of them, and so prefers to finish soon.
_NEWCOMERS = 2.0
#: The average by floor weighs a call by its floor's final number of calls. The number so far stands in for that,
#: with this many added, so that the luck of the first few calls does not decide who is served first.
_PRIOR_CALLS = 10


class _Trip(NamedTuple):
    """A call, in levels."""

    time: float
    origin: int
    destination: int


class OneCarWorld(World):
    """The car follows its plan in hops that are as short as can be, so that it can heed a new call at almost any floor.

    Each hop is a move of the simulator, tried on the calls known so far, and kept once no later call can alter it.
    """

    def __init__(self, settings: Settings, floors: Floors, score: Callable[[Calls, list[int]], Outcome]) -> None:
        self._settings, self._floors, self._score = settings, floors, score
        self._calls: list[_Trip] = []
        self._pending: list[_Trip] = []  # not yet delivered
        self._moment = Moment()
        self._visits = [settings.start_floor]
        #: Whether the last hop could as well have run straight on.
        self._passable = False
        self._plan: list[int] = []  # the floors still to visit, from 0
        self._followed = 0  # how many of the last plan's were visited
        self._planned_for = 0  # how many calls it knew of
        self._calls_at_floor = np.zeros(settings.highest_floor - settings.lowest_floor + 1, np.int64)  # of those

    def receive(self, event: Call) -> None:
        if not isinstance(event, Call):
            raise InputError(f"a single elevator takes only Call events, not {event!r}")
        trip = _Trip(event.time, self._level("origin", event.origin), self._level("destination", event.destination))
        if trip.origin == trip.destination or event.time < 0:
            raise InputError(f"a call needs a time from 0 and two different floors: {event!r}")
        self._calls.append(trip)
        self._pending.append(trip)

    def _level(self, end: str, floor: int | str) -> int:
        lowest, highest, name = self._settings.lowest_floor, self._settings.highest_floor, self._floors.name
        level = self._floors.find(floor) if isinstance(floor, Integral | str) else None
        if level is None or not lowest <= level <= highest:
            raise InputError(f"{end}={floor!r} is not one of the floors {name(lowest)} to {name(highest)}")
        return level

    def advance(self, until: float) -> Snapshot | None:
        while self._pending:
            unheard = sum(call.time > self._moment.clock for call in self._pending[self._moment.released :])
            if self._moment.served and self._planned_for < len(self._calls) - unheard:
                for call in self._calls[self._planned_for : len(self._calls) - unheard]:
                    self._calls_at_floor[call.origin - self._settings.lowest_floor] += 1
                    self._planned_for += 1
                return self._snapshot(self._pending[: len(self._pending) - unheard])
            if not self._hop(until):
                break
        return None

    def follow(self, plan: Ints) -> list[int]:
        """Returns the floors that the car means to visit next."""
        self._plan, self._followed = plan[1:].tolist(), 0
        return [self._floors.number(floor + self._settings.lowest_floor) for floor in self._plan]

    def outcome(self) -> Outcome:
        if not self._calls:
            raise InputError("the run has had no call, so there is nothing to report")
        return self._score(_as_calls(self._calls), self._visits)

    def _settings_now(self, calls: int) -> Settings:
        return self._settings.model_copy(update={"start_floor": self._visits[-1], "length": 4 * calls + 2})

    def _snapshot(self, known: list[_Trip]) -> Snapshot:
        floors, stop_time = len(self._calls_at_floor), self._settings.stop_time
        newcomers = _NEWCOMERS * stop_time / (stop_time + self._settings.floor_time)
        moment = dataclasses.replace(
            self._moment, calls_at_floor=self._calls_at_floor + _PRIOR_CALLS, newcomers=newcomers
        )
        problem = Sequencing(_as_calls(known), self._settings_now(len(known)), moment)
        here, followed, longest = self._visits[-1] - self._settings.lowest_floor, self._followed, problem.space.size

        def carry(values: Ints) -> Ints:
            rest = np.insert(values[1 + followed :], 0, here)
            return np.asarray(rest[np.diff(rest, prepend=-1) != 0][:longest])

        return Snapshot(self._moment.clock, problem, carry, np.arange(longest * floors) + followed * floors)

    def _hop(self, until: float) -> bool:
        """Make the next hop, or wake the idle car, unless calls from `until` on could change how that goes."""
        moment, count = self._moment, len(self._pending)
        simulator = Simulator(Traffic(_as_calls(self._pending), self._settings_now(count), moment), stamps=True)
        simulator.boarded_at.fill(math.nan)
        simulator.delivered_at.fill(math.nan)
        simulator.reset()
        left, aboard = simulator.floor, simulator.load
        if moment.served:
            simulator.travel(_hop_towards(simulator, simulator.target_at(np.array(self._plan[:1], np.int64), 0)))
        busy = simulator.released > simulator.delivered
        if moment.served and busy:
            simulator.open_move()
        if simulator.clock >= until:
            return False
        if moment.served:
            untouched = simulator.load + simulator.delivered == aboard and simulator.waiting[simulator.floor] == 0
            self._note_visit(simulator, passable=busy and untouched and abs(simulator.floor - left) == 1)
        staying = np.isnan(simulator.delivered_at)
        riders = np.flatnonzero(~np.isnan(simulator.boarded_at[staying]))
        self._pending = [call for call, stays in zip(self._pending, staying, strict=True) if stays]
        self._moment = Moment(
            simulator.clock, simulator.heading, simulator.released - simulator.delivered, riders, busy
        )
        return True

    def _note_visit(self, simulator: Simulator, passable: bool) -> None:
        if self._passable and simulator.heading == self._moment.heading:
            self._visits.pop()
        self._visits.append(int(simulator.floor) + self._settings.lowest_floor)
        self._passable = passable
        if self._plan[:1] == [simulator.floor]:
            self._plan, self._followed = self._plan[1:], self._followed + 1


def _hop_towards(simulator: Simulator, target: int) -> int:
    """The first floor on the way where a move can end without taking in anyone whom the car should pass.

    Those are the people whom the plan leaves waiting, and those who turn up meanwhile to go the other way.
    """
    traffic, step = simulator.traffic, 1 if target > simulator.floor else -1
    for floor in range(simulator.floor + step, target, step):
        if simulator.trip_head[traffic.trip_between[floor, target]] < simulator.released:
            break  # someone is to be picked up in passing
        come = slice(simulator.released, np.searchsorted(traffic.time, simulator.arrival(floor), "right"))
        ways = (traffic.destination[come][traffic.origin[come] == floor] - floor) * step
        if simulator.waiting[floor] == 0 and (len(ways) == 0 or ways.max() > 0):
            return floor
    return target


def _as_calls(calls: list[_Trip]) -> Calls:
    time, origin, destination = zip(*((call.time, call.origin, call.destination) for call in calls), strict=True)
    return Calls(np.array(time, np.float64), np.array(origin, np.int64), np.array(destination, np.int64))
