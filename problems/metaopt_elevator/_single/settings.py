"""What `-p` sets, and the paper's two instances."""

from __future__ import annotations

from typing import Literal

import numpy as np

from metaopt import InputError, Parameters, Random, parameter
from metaopt_elevator._calls import FLOOR_NAMES, MOST_CALLS, MOST_FLOORS, Calls, Floor, FloorNames, Floors
from metaopt_elevator._trade_offs import OBJECTIVES, Objectives, leading_time

#: The least and the most seconds between two calls.
PAPER_GAPS = {"paper1": (10, 60), "paper2": (10, 300)}
_PAPER = {"clock": "paced", "lowest_floor": 0, "highest_floor": 9, "calls": 1000, "calls_seed": 2007}
_FLOOR_SETTINGS = ("lowest_floor", "highest_floor", "start_floor")
_LONGEST_STEP = 1e9  # seconds


class Settings(Parameters):
    clock: Literal["paced", "continuous"] = parameter(
        None, "paced releases one call for each move. Default: paced for the paper's instances, else continuous."
    )
    lowest_floor: Floor = parameter(None, "Default: 0 for the paper's instances, else the lowest in the calls.")
    highest_floor: Floor = parameter(None, "Default: 9 for the paper's instances, else the highest in the calls.")
    start_floor: Floor = parameter(None, "Where the car begins. Default: 0, or the lowest floor where there is no 0.")
    capacity: int = parameter(8, "People that the car holds.", ge=1)
    floor_time: float = parameter(2.0, "Seconds between two floors.", gt=0, le=_LONGEST_STEP)
    stop_time: float = parameter(0.0, "Seconds lost where anyone gets on or off.", ge=0, le=_LONGEST_STEP)
    length: int = parameter(
        None, "The longest sequence. Default: the number of calls if paced, else 4 a call.", ge=1, le=20 * MOST_CALLS
    )
    measure: Literal["journey", "wait", "ride"] = parameter(
        "journey", "What is minimised: call to delivery, call to boarding, or boarding to delivery."
    )
    average: Literal["floor", "passenger"] = parameter("floor", "Over the floors that have calls, or over passengers.")
    eq8_distance: float = parameter(0.05, "In the paper's heuristic, the weight α1 of nearness.", ge=0)
    eq8_queue: float = parameter(0.7, "The weight α2 of a floor's share of those waiting.", ge=0)
    eq8_waited: float = parameter(0.5, "The weight α3 of the time waited there.", ge=0)
    eq8_riders: float = parameter(0.3, "The weight α4 of the share of riders going there.", ge=0)
    columns: str | None = parameter(None, "What a file's columns hold, such as _,time,origin,destination.")
    calls: int | None = parameter(
        None, "How many calls a built-in instance draws. Default: 1,000.", ge=1, le=MOST_CALLS
    )
    calls_seed: int | None = parameter(None, "The seed that they are drawn from.", ge=0)
    floor_names: FloorNames | None = parameter(None, FLOOR_NAMES)
    objectives: Objectives | None = parameter(None, OBJECTIVES)

    def for_paper(self) -> Settings:
        floors = Floors.listed(self.floor_names)
        settings = self._in_levels(floors).with_defaults(**_PAPER)
        settings._check_building()
        return settings.as_written(floors)

    def for_calls(self, calls: Calls) -> Settings:
        """These settings in levels, checked against the calls and with every default filled in."""
        low = int(min(calls.origin.min(), calls.destination.min()))
        high = int(max(calls.origin.max(), calls.destination.max()))
        settings = self._in_levels(calls.floors).with_defaults(clock="continuous", lowest_floor=low, highest_floor=high)
        lowest, highest, name = settings.lowest_floor, settings.highest_floor, calls.floors.name
        if low < lowest:
            raise InputError(f"a call uses floor {name(low)}, below lowest_floor={name(lowest)}")
        if high > highest:
            raise InputError(f"a call uses floor {name(high)}, above highest_floor={name(highest)}")
        settings._check_building()
        settings = settings.with_defaults(
            start_floor=calls.floors.entrance(lowest, highest),
            length=max(len(calls), 2) if settings.clock == "paced" else 4 * len(calls) + 2,
        )
        if not lowest <= settings.start_floor <= highest:
            raise InputError(f"start_floor={self.start_floor} is outside the floors {name(lowest)} to {name(highest)}")
        if self.objectives is None:
            return settings
        if self.measure not in ("journey", *self.objectives.split(",")):
            raise InputError(f"measure={self.measure} is not among objectives={self.objectives}: leave it out")
        return settings.model_copy(update={"measure": leading_time(self.objectives)})

    def _in_levels(self, floors: Floors) -> Settings:
        given = {name: floor for name in _FLOOR_SETTINGS if (floor := getattr(self, name)) is not None}
        settings = self.model_copy(update={name: floors.level(name, floor) for name, floor in given.items()})
        if not floors.numbers:
            return settings
        return settings.with_defaults(lowest_floor=min(floors.names), highest_floor=max(floors.names))

    def as_written(self, floors: Floors) -> Settings:
        """Back from levels."""
        levels = {name: level for name in _FLOOR_SETTINGS if (level := getattr(self, name)) is not None}
        return self.model_copy(update={name: floors.label(level) for name, level in levels.items()})

    def _check_building(self) -> None:
        floors = self.highest_floor - self.lowest_floor + 1
        if not 2 <= floors <= MOST_FLOORS or abs(self.lowest_floor) > 2**31:
            raise InputError(
                f"lowest_floor={self.lowest_floor} and highest_floor={self.highest_floor} make {max(floors, 0):,} "
                f"floors, and a building has 2 to {MOST_FLOORS:,}"
            )


def draw_calls(settings: Settings, shortest_gap: int, longest_gap: int) -> Calls:
    """Calls as the paper describes them: uniform gaps, a uniform origin and a different uniform destination."""
    named = Floors.listed(settings.floor_names)
    settings = settings._in_levels(named)
    floors = settings.highest_floor - settings.lowest_floor + 1
    gaps, origins, offsets = Random(settings.calls_seed or 0).uniforms(3 * (settings.calls or 0)).reshape(-1, 3).T
    time = np.cumsum(shortest_gap + np.floor(gaps * (longest_gap - shortest_gap + 1)))
    origin = (origins * floors).astype(np.int64)
    destination = (origin + 1 + (offsets * (floors - 1)).astype(np.int64)) % floors
    return Calls(time, origin + settings.lowest_floor, destination + settings.lowest_floor, named)
