"""Calls yet to come, against which a plan's routes are tried."""

from __future__ import annotations

import numpy as np

from metaopt import Struct, compiled
from metaopt_elevator._group.instance.building import NONE
from metaopt_elevator._group.instance.timeline import Timeline
from metaopt_elevator._group.simulation.controller import GroupController

MOST_FUTURE_CALLS = 32
#: How many seconds ahead they reach: guessed ones, and those that are known offline.
_HORIZON, _KNOWN_HORIZON = 30.0, 50.0
_GOLDEN_RATIO = (1 + 5**0.5) / 2  # its multiples spread any number of them evenly over that time


@compiled
class FutureCalls(Struct):
    def __init__(self) -> None:
        #: The decision that they were chosen for.
        self.decision = NONE
        self.count = 0
        self.time = np.zeros(MOST_FUTURE_CALLS)
        self.floor, self.destination = np.zeros(MOST_FUTURE_CALLS, np.int64), np.zeros(MOST_FUTURE_CALLS, np.int64)
        #: How many calls each stands for.
        self.weight = np.zeros(MOST_FUTURE_CALLS)

    def guess(self, group: GroupController) -> None:
        """The latest calls, as if they were made again at the recent rate."""
        passengers = group.passengers
        self.decision, self.count = group.decisions, min(MOST_FUTURE_CALLS, passengers.count)
        for probe in range(self.count):
            call, turns = passengers.count - 1 - probe, (probe + 1) * _GOLDEN_RATIO
            self.time[probe] = group.now + _HORIZON * (turns - int(turns))
            self.floor[probe], self.destination[probe] = passengers.floor[call], passengers.destination[call]
            self.weight[probe] = group.demand * _HORIZON / self.count

    def foresee(self, group: GroupController, timeline: Timeline) -> None:
        """Offline: the calls that really come next. The later, the less sure the routes, and the less they count."""
        self.decision, self.count = group.decisions, 0
        for call in range(group.passengers.count, min(group.passengers.count + MOST_FUTURE_CALLS, len(timeline.time))):
            probe, ahead = self.count, (timeline.time[call] - group.now) / _KNOWN_HORIZON
            if ahead < 1.0:
                self.time[probe], self.weight[probe] = timeline.time[call], 2 * (1 - ahead) * timeline.weight[call]
                self.floor[probe], self.destination[probe] = timeline.origin[call], timeline.destination[call]
                self.count += 1
