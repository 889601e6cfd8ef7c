"""What to say about a log whose columns are not plain. An option is spelt out only where it reads the log rightly."""

from __future__ import annotations

from collections.abc import Collection

from metaopt import InputError, Table
from metaopt_elevator._calls import headings
from metaopt_elevator._calls.headings import holds_directions, holds_floors, sample, shown, words

Roles = dict[str, int]
"""The column of the origin, the destination, each part of the time, and perhaps the passengers."""

SKIP = "_"
_HINTS = {
    "time": "time when zeit uhrzeit heure hora tiempo moment start",
    "origin": "origin from source start entry enter board boarding pickup hall landing von de depart départ origen",
    "destination": "destination dest to target end exit alight alighting dropoff nach ziel vers à arrivée destino",
}
_NO_FLOORS = {"car", "elevator", "lift", "cab", "shaft", "bank", "group", "id", "wait", "waiting", "duration", "time"}
_NO_FLOORS |= {"weight", "load", "kg", "status", "state", "type", "priority", "event", "button", "door", "aufzug"}
_NO_TIMES = {"wait", "waiting", "duration", "ride", "journey", "travel", "id", "car", "floor"}


def option(roles: Roles, doubtful: Collection[int] = ()) -> str:
    """The `-p columns=` that gives these roles, and passes over the doubtful columns that have none."""
    role_of = {column: role for role, column in roles.items()}
    return "-p columns=" + ",".join(role_of.get(column, SKIP) for column in range(max(*role_of, *doubtful) + 1))


def with_time(table: Table, roles: Roles, time: int, skip: Collection[int] = ()) -> Roles:
    return roles | table.time_parts(time, {*roles.values(), *skip})


def no_destinations(table: Table, direction: int | None, otherwise: Roles | None = None) -> InputError:
    holds = "" if direction is None else f"{shown(table, direction)!r} holds directions, so "
    cause = f"{holds}the log has no destinations. Each call needs the floor that its passenger goes to"
    if otherwise is not None and direction is not None:
        cause += f"; if 1 and -1 are those floors, add {option(otherwise | {'destination': direction})}"
    return table.error(cause)


def unrecognised(table: Table, ends: Roles, time: int | None) -> InputError:
    """The error for a table in which only these roles, and perhaps the time, are known."""
    if table.header is None:
        cause = f"expected a header, or the 3 columns time, origin and destination; found {len(table.columns)}"
    else:
        known = {*ends, *(() if time is None else ["time"])}
        missing = " or ".join(role for role in headings.NAMES if role not in known)
        cause = f"the header ({', '.join(map(repr, table.header))[:200]}) has no column for {missing}"
    time = _guess_time(table, ends) if time is None else time
    roles = ends if time is None else with_time(table, ends, time)
    wanted = [role for role in ("origin", "destination") if role not in ends]
    floors = _spare_floors(table, roles, len(wanted))
    if time is not None and "destination" in wanted and len(floors) < len(wanted):
        directions = [column for column in table.columns if holds_directions(table, column)]
        if directions or len(floors) == len(wanted) - 1:
            return no_destinations(table, directions[0]) if directions else _lacks_destinations(table, cause)
    if time is not None and len(floors) == len(wanted):
        floors.sort(key=lambda column: _leaning(table, column))
        roles = roles | dict(zip(wanted, floors, strict=True))
        last = roles["destination"]
        if last in floors and headings.holds_signs(table, last) and not _leaning(table, last):
            return no_destinations(table, last, roles)
        return table.error(f"{cause}. If this is what the columns hold, add {option(roles)}")
    if len(table.columns) < len(headings.NAMES):
        return table.error(cause)
    how = f"a word for each, parted by commas: time, date, origin, destination, passengers, or {SKIP} to pass it over"
    return table.error(f"{cause}. Say what the columns hold in -p columns=, with {how}")


def _lacks_destinations(table: Table, cause: str) -> InputError:
    return table.error(f"{cause}, and only one column holds floors, so the log has no destinations")


def _hints(table: Table, column: int, role: str) -> bool:
    return bool(words(table, column) & set(_HINTS[role].split()))


def _leaning(table: Table, column: int) -> int:
    return _hints(table, column, "destination") - _hints(table, column, "origin")


def _says_something(table: Table, column: int) -> bool:
    return len(set(table.cells[:, column].tolist())) > 1 and not headings.numbers_the_rows(table, column)


def _guess_time(table: Table, ends: Roles) -> int | None:
    """The one column that holds clock times; or else that is named like a time; or else cannot be floors."""
    spare = [
        column
        for column in table.columns
        if column not in ends.values()
        and not words(table, column) & _NO_TIMES
        and all(cell[0].isdigit() or ":" in cell or cell[0] == "-" for cell in sample(table, column) or ["x"])
        and headings.counts_passengers(table, column) is False
    ]
    clocks = [column for column in spare if ":" in sample(table, column)[0]]
    named = [column for column in spare if _hints(table, column, "time") and not words(table, column) & {"floor"}]
    if len(spare) > 3 - len(ends):
        spare = [column for column in spare if _says_something(table, column)]
    fine = [column for column in spare if not all(cell.lstrip("-").isdigit() for cell in sample(table, column))]
    numbers = [column for column in fine if table.is_numeric(column) and not _dates_another(table, column, spare)]
    rising = [column for column in spare if column not in fine and _rises(sample(table, column))]
    found = clocks or named or numbers or rising[:1]
    return found[0] if len(found) == 1 else None


def _dates_another(table: Table, column: int, spare: list[int]) -> bool:
    return any(sample(table, column)[0][1:].count(mark) == 2 for mark in "-/.") and len(spare) > 1


def _rises(cells: list[str]) -> bool:
    numbers = [(len(cell), cell) for cell in cells]
    return numbers == sorted(numbers) and not cells[0].startswith("-")


def _spare_floors(table: Table, roles: Roles, wanted: int) -> list[int]:
    spare = [
        column
        for column in table.columns
        if column not in roles.values()
        and not holds_directions(table, column)
        and ("floor" in words(table, column) or _may_be_floors(table, column))
    ]
    if len(spare) > wanted:
        spare = [column for column in spare if "floor" in words(table, column) or _leaning(table, column)] or spare
    if len(spare) > wanted:
        spare = [column for column in spare if _says_something(table, column)] or spare
    return spare if wanted else []


def _may_be_floors(table: Table, column: int) -> bool:
    if words(table, column) & _NO_FLOORS or headings.counts_passengers(table, column) is not False:
        return False
    cells = sample(table, column)
    are_codes = bool(cells) and all(len(cell) <= 3 and not cell.islower() for cell in cells)
    return holds_floors(table, column) or bool(_leaning(table, column)) or are_codes
