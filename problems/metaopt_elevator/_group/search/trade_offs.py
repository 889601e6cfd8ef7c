"""Several objectives for a group: their values, and moves that are evaluated in full."""

from __future__ import annotations

from metaopt import Ints, Neighbourhood, Run, compiled, read_only
from metaopt_elevator._group.dispatching.replay import Replay
from metaopt_elevator._group.search.moves import CoupledMoves, Trips
from metaopt_elevator._group.simulation.car_by_car import CarByCar
from metaopt_elevator._trade_offs import DISTANCE, JOURNEY, STARTS, WAIT, Tally, try_plan


@compiled
class GroupTally(Tally):
    """A start is a flight, with passengers or without."""

    def __init__(self, objectives: str, model: CarByCar | Replay) -> None:
        super().__init__(objectives)
        self.model = model
        self.fleet = model.fleet if isinstance(model, CarByCar) else model.group.fleet
        self._scale = model.score.scale(model.timeline.weight)

    def simulate(self, values: Ints) -> None:
        logbook, passengers, wait, journey = self.fleet.logbook, self.fleet.passengers, 0.0, 0.0
        logbook.distance, logbook.flights = 0.0, 0
        self.model.total(values)
        for call in range(len(values)):
            wait += passengers.weight[call] * passengers.wait[call]
            journey += passengers.weight[call] * (passengers.delivered[call] - passengers.called[call])
        self.totals[WAIT], self.totals[JOURNEY] = wait * self._scale, journey * self._scale
        # To the micrometre, or rounding would make two points of a front out of one distance.
        self.totals[DISTANCE], self.totals[STARTS] = round(logbook.distance * 1e6) / 1e6, logbook.flights


@compiled
class TradeOffMoves(CoupledMoves):
    """The first attempts are the rules' assignments, so that a front begins spread out, and with the usual rule."""

    def __init__(self, run: Run, trips: Trips, singly: bool, plans: Ints) -> None:
        super().__init__(run, trips, singly)
        self._plans, self._plans_tried = read_only(plans), 0

    def attempt(self, kind: int, slack: float) -> float:
        if self._plans_tried == len(self._plans):
            return Neighbourhood.attempt(self, kind, slack)
        self._neighbour.assign(self._plans[self._plans_tried])
        self._plans_tried += 1
        return try_plan(self, self._neighbour)
