"""Changes to an assignment. Each involves two cars, and only those two are simulated again."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from metaopt import NO_MOVE, Ints, Neighbourhood, Neighbourhoods, Run, Solution, compiled
from metaopt_elevator._group.dispatching.forecast import Forecast
from metaopt_elevator._group.simulation.car_by_car import CarByCar

#: Who goes with a call to another car: nobody; all of its car who wait with it; those of them for its floor.
_ALONE, _LANDING, _PARTY = range(3)
#: Calls further apart than this, in order of time, seldom wait together.
_REACH = 24
#: How many of the calls after it a call may trade cars with.
_PARTNERS = 6


class Trips(NamedTuple):
    """The calls' floors, and the number of cars to choose from."""

    origin: Ints
    destination: Ints
    cars: int


class _Moves(Neighbourhood):
    """A site is a call. Its moves are each company to each car, and then its trades."""

    def __init__(self, run: Run, trips: Trips, singly: bool) -> None:
        self.origin, self.destination, self.cars = trips
        self.transfers = trips.cars * (1 + (_ALONE if singly else _PARTY))
        trades = 0 if singly else min(_PARTNERS, len(trips.origin) - 1)
        super().__init__(run, len(trips.origin), self.transfers + trades)
        self.share = 0.0  # a move is charged for the cars that it simulates
        self._neighbour = run.new_solution()

    def partner(self, site: int, move: int) -> int:
        return site if move < self.transfers else (site + 1 + move - self.transfers) % self.sites

    def other_car(self, site: int, move: int) -> int:
        return move % self.cars if move < self.transfers else int(self.solution.values[self.partner(site, move)])

    def change(self, solution: Solution, site: int, move: int) -> bool:
        values, old, new = solution.values, solution.values[site], self.other_car(site, move)
        if old == new:
            return False
        if move >= self.transfers:
            values[self.partner(site, move)] = old
        elif move // self.cars != _ALONE and not self._take_company(values, site, move):
            return False
        values[site] = new
        return True

    def _try(self, site: int, move: int) -> bool:
        """Make the move on `_neighbour`."""
        if self.other_car(site, move) == self.solution.values[site]:
            return False
        self._neighbour.copy_from(self.solution)
        return self.change(self._neighbour, site, move)

    def _take_company(self, values: Ints, site: int, move: int) -> bool:
        """Move those who go with this call. False: there are none, or the move belongs to an earlier one of them."""
        found = False
        for call in range(max(site - _REACH, 0), min(site + _REACH + 1, self.sites)):
            if call != site and values[call] == values[site] and self._together(site, call, move // self.cars):
                if call < site:
                    return False
                values[call], found = move % self.cars, True
        return found

    def _together(self, one: int, other: int, company: int) -> bool:
        floor, destination = self.origin[one], self.destination
        if company == _PARTY:
            return bool(self.origin[other] == floor and destination[other] == destination[one])
        return bool(self.origin[other] == floor and (destination[other] > floor) == (destination[one] > floor))

    def apply(self, site: int, move: int) -> None:
        self.change(self.solution, site, move)
        self._wake_around(site)

    def wake_changes(self, optimum: Solution) -> None:
        for site in range(self.sites):
            if self.solution.values[site] != optimum.values[site]:
                self._wake_around(site)

    def _wake_around(self, site: int) -> None:
        for call in range(max(site - _REACH, 0), min(site + _REACH + 1, self.sites)):
            self.wake(call)


@compiled
class DecisionMoves(_Moves):
    """Over the calls that wait now. The forecast remembers the cars that a move leaves alone."""

    def __init__(self, run: Run, trips: Trips, singly: bool, forecast: Forecast) -> None:
        super().__init__(run, trips, singly)
        self.forecast = forecast

    def cost_after(self, site: int, move: int) -> float:
        if not self._try(site, move):
            return NO_MOVE
        self.run.charge(2.0 / self.cars)
        return self.forecast.total(self._neighbour.sequence())


@compiled
class InstanceMoves(_Moves):
    """Over all the calls of an instance whose cars never affect each other."""

    def __init__(self, run: Run, trips: Trips, singly: bool, model: CarByCar) -> None:
        super().__init__(run, trips, singly)
        self.model = model
        self._costs = np.zeros(trips.cars)

    def refresh(self) -> None:
        for car in range(self.cars):
            self._costs[car] = self._car_cost(car, self.solution)

    def cost_after(self, site: int, move: int) -> float:
        if not self._try(site, move):
            return NO_MOVE
        changed, cost = (self.solution.values[site], self._neighbour.values[site]), 0.0
        for car in range(self.cars):
            cost += self._car_cost(car, self._neighbour) if car in changed else self._costs[car]
        return cost

    def apply(self, site: int, move: int) -> None:
        old = self.solution.values[site]
        _Moves.apply(self, site, move)
        for car in (old, self.solution.values[site]):
            self._costs[car] = self._car_cost(car, self.solution)

    def _car_cost(self, car: int, solution: Solution) -> float:
        self.run.charge(1.0 / self.cars)
        return self.model.car_cost(car, solution.sequence())


@compiled
class CoupledMoves(_Moves):
    """Where a car fails, its passengers burden the others, so every neighbour is simulated in full."""


def neighbourhoods(make: Callable[[Run, bool], Neighbourhood]) -> Neighbourhoods:
    """By name. `make` takes the run, and whether calls move only one at a time."""
    return {"regroup": lambda run: make(run, False), "reassign": lambda run: make(run, True)}
