"""From the floors that calls name to levels."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from metaopt import InputError
from metaopt_elevator._calls.floors import Floors
from metaopt_elevator._calls.labels import LOBBIES, dashed_numbers, is_lettered, is_plain, spelling, usual_number

_NAMES_SHOWN = 30
#: A log with this many visits for each floor that it names would hardly miss one that people use.
_WELL_USED = 10


def to_levels(
    cells: list[str], floors: Floors, fault: Callable[[str, int, int], InputError]
) -> tuple[NDArray[np.float64], Floors]:
    """`cells` holds each row's origin and destination in turn. `fault` gets a cause, the row, and which of the two."""
    names = list(dict.fromkeys(cells))
    levels = {name: floors.find(name) for name in names} if floors.numbers else _usual_levels(names)
    for name, level in levels.items():
        if level is None:
            raise fault(_unplaced(name, names, floors), *divmod(cells.index(name), 2))
    if not floors.numbers:
        floors = Floors({level: name for name, level in levels.items() if level is not None and not is_plain(name)})
    return np.array([levels[cell] for cell in cells], np.float64).reshape(-1, 2), floors


def _usual_levels(names: list[str]) -> dict[str, int | None]:
    levels = {name: usual_number(name) for name in names} | dashed_numbers(names)
    plain = {level for name, level in levels.items() if is_plain(name)}
    if any(level and level > 0 for level in plain):
        levels |= dict.fromkeys(filter(is_lettered, names))
    # The lobby is the ground floor if there is a floor 1 and no other ground floor. Elsewhere it may be floor 1.
    if 1 in levels.values() and 0 not in levels.values():
        levels |= {name: 0 for name in names if spelling(name) in LOBBIES}
    return levels


def _unplaced(name: str, names: list[str], floors: Floors) -> str:
    if not name:
        return "the cell is empty"
    if floors.numbers:
        return f"{name[:40]!r} is not among the floor_names, where a range is written 1..12"
    found = ", ".join(repr(each[:20]) for each in names[:_NAMES_SHOWN]) + ", …" * (len(names) > _NAMES_SHOWN)
    return (
        f"{name[:40]!r} is not a number, nor a name that tells where the floor lies. If it is a floor, give the order:"
        f" list all the building's floors from the lowest, parted by commas, in -p floor_names=, where F1..F9 is a"
        f" range. The calls use {found}"
    )


def skipped_number(ends: NDArray[np.int64], floors: Floors) -> str | None:
    """Why the building may lack a floor 0, 13 or one that ends in 4, which would otherwise be travelled past."""
    used = set(np.unique(ends).tolist())
    is_busy = ends.size >= _WELL_USED * len(used)
    # A gap of two is still telling, as 13 and 14 go together. A longer one is an express zone, or chance.
    reach = 2 if is_busy else 1
    above, below = ({number + way * step for number in used for step in range(1, reach + 1)} for way in (1, -1))
    gaps = sorted((above & below) - used)
    missing = [number for number in gaps if number in (0, 13) or (is_busy and number > 0 and number % 10 == 4)]
    if 0 not in used and 0 not in missing and min(used) < 0 < max(used) and min(used) in floors.names:
        missing.insert(0, 0)  # Above B1 comes G in some countries, and 1 in others.
    if floors.numbers or not missing:
        return None
    names = [floors.name(level) for level in range(min(used), max(used) + 1) if level not in missing]
    return (
        f"no call uses floor {' or '.join(map(str, missing))}, and the cars are taken to pass such a floor;"
        f" if the building has none, add -p floor_names={_shortened(names)}"
    )


def _shortened(names: list[str]) -> str:
    runs: list[list[str]] = []
    for name in names:
        if runs and is_plain(name) and runs[-1][-1] == str(int(name) - 1):
            runs[-1].append(name)
        else:
            runs.append([name])
    text = ",".join(f"{run[0]}..{run[-1]}" if len(run) > 2 else ",".join(run) for run in runs)
    return f'"{text}"' if " " in text else text
