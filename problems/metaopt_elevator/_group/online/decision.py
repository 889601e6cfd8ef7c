"""One decision of an online run, as a problem of its own."""

from __future__ import annotations

from collections.abc import Callable

from metaopt import Graphs, IntegerVector, Ints, Neighbourhoods, Problem, compiled
from metaopt_elevator._group.dispatching.forecast import Forecast
from metaopt_elevator._group.dispatching.rules import Dispatchable, Rule
from metaopt_elevator._group.search.graphs import DecisionGraph
from metaopt_elevator._group.search.moves import DecisionMoves, Trips, neighbourhoods


class DecisionProblem(Problem, Dispatchable):
    """Which of the working cars should take each waiting call. It holds until the world moves on."""

    name = "mep"
    objective_name = "forecast cost, s"

    def __init__(self, forecast: Forecast, apply_rule: Callable[[Rule], Ints]) -> None:
        group = forecast.group
        self.forecast = forecast
        self.space = IntegerVector(group.rows, 0, group.slots - 1, first=1)
        calls = group.calls[: group.rows]
        self._trips = Trips(group.passengers.floor[calls], group.passengers.destination[calls], group.slots)
        self._apply_rule = apply_rule

    @compiled
    def objective(self, values: Ints) -> float:
        return self.forecast.total(values)

    def graphs(self) -> Graphs:
        return {"eta": lambda run, _: DecisionGraph(run, self.forecast)}

    def neighbourhoods(self) -> Neighbourhoods:
        return neighbourhoods(lambda run, singly: DecisionMoves(run, self._trips, singly, self.forecast))

    def dispatch(self, rule: Rule) -> Ints:
        return self._apply_rule(rule)
