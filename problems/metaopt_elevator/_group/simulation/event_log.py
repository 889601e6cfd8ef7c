"""What the cars did."""

from __future__ import annotations

import numpy as np

from metaopt import Struct, compiled

#: The kinds of entry. A flight's two are both made when it ends, as only then is its target certain.
DEPARTURE, ARRIVAL, BOARDING, ALIGHTING, FAILURE, RETURN = range(6)
#: Entries enough for a picture: some hours of an office.
ENTRIES = 20_000


@compiled
class EventLog(Struct):
    """The totals, and the first `room` entries."""

    def __init__(self, room: int) -> None:
        self.stops = self.flights = 0
        self.distance = 0.0
        self.count = 0
        self.time = np.zeros(room)
        self.kind, self.car, self.floor, self.call = (np.zeros(room, np.int64) for _ in range(4))

    def note(self, kind: int, time: float, car: int, floor: int, call: int) -> None:
        entry = self.count
        if entry < len(self.time):
            self.kind[entry], self.time[entry] = kind, time
            self.car[entry], self.floor[entry], self.call[entry] = car, floor, call
            self.count += 1
