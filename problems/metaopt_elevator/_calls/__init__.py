"""Calls to an elevator, from a log or from Python, and the floors that they name."""

from metaopt_elevator._calls.calls import MOST_CALLS, Calls
from metaopt_elevator._calls.floors import FLOOR_NAMES, MOST_FLOORS, Floor, FloorNames, Floors
from metaopt_elevator._calls.reading import as_calls, read_calls

__all__ = [
    "FLOOR_NAMES",
    "MOST_CALLS",
    "MOST_FLOORS",
    "Calls",
    "Floor",
    "FloorNames",
    "Floors",
    "as_calls",
    "read_calls",
]
