"""The passengers, and the queues in which they stand."""

from __future__ import annotations

import numpy as np

from metaopt import Struct, allocate, compiled
from metaopt_elevator._group.instance.building import NONE

_TIMES = ("called", "since", "weight", "wait", "door_wait", "delivered")
_INDICES = ("floor", "destination", "car", "queue", "before", "after")


@compiled
class Passengers(Struct):
    """A table with a row for each call. Queues are lists linked through it, in the order of the rows."""

    def __init__(self, room: int, queues: int) -> None:
        self.count = 0
        self.called = allocate(room, np.float64, "the passengers")
        #: When the present wait began: later than `called` for one whom a failed car put out.
        self.since = np.zeros(room)
        self.weight = np.zeros(room)
        #: Seconds spent on landings: until boarding, and until the doors began to open.
        self.wait, self.door_wait = np.zeros(room), np.zeros(room)
        self.delivered = np.zeros(room)
        #: Where the passenger waits, or last did.
        self.floor, self.destination = np.zeros(room, np.int64), np.zeros(room, np.int64)
        self.car = np.zeros(room, np.int64)
        self.queue, self.before, self.after = (np.zeros(room, np.int64) for _ in range(3))
        self.first, self.last = np.full(queues, NONE), np.full(queues, NONE)

    def make_room(self) -> None:
        """From Python: make sure that one more passenger fits."""
        if self.count == len(self.called):
            for name in (*_TIMES, *_INDICES):
                setattr(self, name, np.tile(getattr(self, name), 2))

    def enter(self, call: int, time: float, origin: int, destination: int, weight: float) -> None:
        """Fill a row, for a passenger who is in no queue yet."""
        self.called[call] = self.since[call] = time
        self.floor[call], self.destination[call], self.weight[call] = origin, destination, weight
        self.wait[call] = self.door_wait[call] = 0.0
        self.car[call] = self.queue[call] = NONE

    def direction(self, call: int) -> int:
        return 1 if self.destination[call] > self.floor[call] else -1

    def join(self, call: int, queue: int) -> None:
        """Stand in a queue, behind those who called earlier. The search starts from the nearer end."""
        before, after = self.last[queue], NONE
        if call - self.first[queue] < before - call:
            before, after = NONE, self.first[queue]
            while after < call:
                before, after = after, self.after[after]
        while before > call:
            before, after = self.before[before], before
        self.queue[call] = queue
        self._link(queue, before, call)
        self._link(queue, call, after)

    def leave(self, call: int) -> None:
        self._link(self.queue[call], self.before[call], self.after[call])
        self.queue[call] = NONE

    def _link(self, queue: int, before: int, after: int) -> None:
        if before == NONE:
            self.first[queue] = after
        else:
            self.after[before] = after
        if after == NONE:
            self.last[queue] = before
        else:
            self.before[after] = before
