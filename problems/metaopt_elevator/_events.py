"""What can happen in a building. Floors go by the user's numbers or names, and cars count from 1."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Call:
    """A passenger arrives at `origin`, and asks for `destination`."""

    time: float
    origin: int | str
    destination: int | str


@dataclass(frozen=True)
class CarFailure:
    """A car goes out of service. Its riders get off at the next floor, and all its passengers call again."""

    time: float
    car: int


@dataclass(frozen=True)
class CarReturn:
    """A car is back in service."""

    time: float
    car: int


@dataclass(frozen=True)
class PriorityChange:
    """From now on, each call made at this floor counts `weight` times in the objective."""

    time: float
    floor: int | str
    weight: float
