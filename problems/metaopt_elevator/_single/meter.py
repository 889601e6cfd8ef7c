"""The simulator with meters on it, for several objectives. A run for one objective never pays for them."""

from __future__ import annotations

import numpy as np

from metaopt import Ints, compiled
from metaopt_elevator._single.simulator import Simulator
from metaopt_elevator._single.traffic import Traffic
from metaopt_elevator._trade_offs import DISTANCE, JOURNEY, STARTS, WAIT, Tally


@compiled
class MeteredSimulator(Simulator):
    """The car starts whenever it leaves a floor where it stood: to let people on or off, to wait, or to turn."""

    state = (*Simulator.state, "totals", "metered_floor", "metered_heading")  # type: ignore[assignment]

    def __init__(self, traffic: Traffic) -> None:
        super().__init__(traffic)
        self.totals = np.zeros(4)
        #: Where the meters were last read, and the way that the car was going then: 0 if it stood.
        self.metered_floor = self.metered_heading = 0

    def rewind(self) -> None:
        self.totals.fill(0.0)
        self.metered_floor, self.metered_heading = self.traffic.start_floor, 0
        Simulator.rewind(self)

    def open_move(self) -> None:
        before = self.clock
        Simulator.open_move(self)
        if self.clock > before:
            self.metered_heading = 0

    def _serve(self, target: int) -> None:
        if self.floor != self.metered_floor:
            self.totals[DISTANCE] += abs(self.floor - self.metered_floor)
            self.totals[STARTS] += self.heading != self.metered_heading
            self.metered_floor, self.metered_heading = self.floor, self.heading
        Simulator._serve(self, target)

    def _board(self, call: int) -> None:
        self.totals[WAIT] += self.traffic.weight[call] * (self.clock - self.traffic.time[call])
        self.metered_heading = 0
        Simulator._board(self, call)

    def _alight(self, floor: int) -> None:
        traffic = self.traffic
        for call in self.riders[: self.load]:
            if traffic.destination[call] == floor:
                self.totals[JOURNEY] += traffic.weight[call] * (self.clock - traffic.time[call])
        self.metered_heading = 0
        Simulator._alight(self, floor)


@compiled
class CarTally(Tally):
    def __init__(self, objectives: str, traffic: Traffic) -> None:
        super().__init__(objectives)
        self.simulator = MeteredSimulator(traffic)

    def simulate(self, values: Ints) -> None:
        self.simulator.reset()
        self.simulator.finish(values, 1)
        for index in range(len(self.totals)):
            self.totals[index] = self.simulator.totals[index]
