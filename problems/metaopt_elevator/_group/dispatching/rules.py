"""The controllers' rules, as algorithms."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from typing import ClassVar, cast

from metaopt import Algorithm, Ints, Problem, Run, Search, parameter
from metaopt_elevator._group.dispatching.dispatcher import Dispatcher


class Dispatchable(ABC):
    """A problem whose calls a rule can assign."""

    offers: ClassVar[str] = "a group of elevators"

    @abstractmethod
    def dispatch(self, rule: Rule) -> Ints:
        """The solution that the rule gives."""


class Rule(Algorithm):
    needs = Dispatchable
    remembers = False
    finds_fronts = True  # of one point, to compare others with
    reassign: bool = parameter(False, "Online: at each event, also move any waiting call that has a better car.")

    @abstractmethod
    def configure(self, dispatcher: Dispatcher) -> None:
        """Make a dispatcher follow this rule."""

    def start(self, problem: Problem, run: Run) -> Search:
        return _OnePass(self, cast(Dispatchable, problem), run)


class _OnePass(Search):
    def __init__(self, rule: Rule, problem: Dispatchable, run: Run) -> None:
        self.run = run
        self._dispatch = functools.partial(problem.dispatch, rule)

    def step(self) -> None:
        solution = self.run.new_solution()
        values = self._dispatch()
        solution.values[:], solution.size = values, len(values)
        self.run.evaluate(solution)
        self.run.conclude()


class NearestCar(Rule):
    """Nearest car: each call goes to the car with the fewest floors to travel to it, unless that one is full."""

    name = "nearest-car"

    def configure(self, dispatcher: Dispatcher) -> None:
        dispatcher.by_distance, dispatcher.reassigns = True, self.reassign


class EstimatedTimeOfArrival(Rule):
    """ETA: each call goes to the car where it adds the least waiting, the delay to others included."""

    name = "eta"
    anticipate: bool = parameter(False, "Also weigh the `coverage` of likely next calls, as online searches do.")

    def configure(self, dispatcher: Dispatcher) -> None:
        dispatcher.by_distance, dispatcher.reassigns = False, self.reassign
        dispatcher.forecast.anticipates = self.anticipate
