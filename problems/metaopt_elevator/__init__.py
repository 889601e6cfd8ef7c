"""Elevators: the single car of `sep`, the group of `mep`, and the rules that real controllers follow."""

import metaopt
from metaopt_elevator._events import Call, CarFailure, CarReturn, PriorityChange
from metaopt_elevator._group.dispatching.rules import EstimatedTimeOfArrival, NearestCar
from metaopt_elevator._group.problem import ElevatorGroup
from metaopt_elevator._single.problem import SingleElevator
from metaopt_elevator._single.rule import Collective

__all__ = ["Call", "CarFailure", "CarReturn", "ElevatorGroup", "PriorityChange", "SingleElevator"]

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_problems() -> list[type[metaopt.Problem]]:
    return [SingleElevator, ElevatorGroup]


@metaopt.hookimpl
def metaopt_algorithms() -> list[type[metaopt.Algorithm]]:
    return [Collective, NearestCar, EstimatedTimeOfArrival]
