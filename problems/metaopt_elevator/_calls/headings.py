"""What the name and the cells of one column say about its role in a log."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from metaopt import Table
from metaopt_elevator._calls.labels import usual_number

NAMES = {
    "time": (
        *("time", "call time", "arrival time", "request time", "timestamp", "date time"),
        *("t", "tick", "arrival", "seconds", "time of day", "clock"),
    ),
    "origin": (
        *("origin", "origin floor", "from", "from floor", "source", "source floor"),
        *("src", "src floor", "orig", "start floor", "pickup", "pickup floor"),
    ),
    "destination": (
        *("destination", "destination floor", "to", "to floor", "dest", "dest floor"),
        *("dst", "dst floor", "target", "target floor", "end floor", "dropoff", "dropoff floor"),
    ),
}
_PEOPLE = {"passengers", "persons", "people", "pax", "psgrs", "riders", "occupants", "heads", "headcount"}
_PEOPLE |= {"personen", "personas"}
_PEOPLE |= {"passagiere", "fahrgäste", "personnes", "passagers", "pasajeros", "npax", "npassengers", "人数"}
_ONE_PERSON = {"passenger", "psgr", "pass", "pers", "person", "rider", "head", "group", "party", "batch"}
_AMOUNTS = {"count", "cnt", "size", "qty", "quantity", "anzahl"}
_FILLERS = {"n", "no", "nr", "nb", "num", "number", "of", "in", "total"}
#: Some logs count passengers under these, and others number the rows or weigh the car.
_VAGUE = {"load", "demand", "volume", "trips", "calls", "amount", "users", "boarded", "boarding", "boardings"}
_VAGUE |= {"adults", "children", "visitors", "staff"}
_WAYS = {"up", "down", "dn", "u", "d", "↑", "↓", "▲", "▼", "auf", "ab"}
_SAMPLE = 200
#: Up to this many rows, counts of passengers may run 1, 2, 3 by chance.
_FEW = 4


def title(table: Table, column: int) -> str:
    return table.header[column] if table.header else ""


def shown(table: Table, column: int) -> str:
    return title(table, column) or f"column {column + 1}"


def words(table: Table, column: int) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title(table, column)).casefold()))


def sample(table: Table, column: int) -> list[str]:
    return list(filter(None, table.cells[:_SAMPLE, column].tolist()))


def called(table: Table, role: str) -> list[int]:
    """The columns with one of a role's usual names, the most usual first."""
    alone = {column: replace(table, header=(title(table, column),)) for column in table.columns}
    found = (column for name in NAMES[role] for column in table.columns if alone[column].find(name) is not None)
    return list(dict.fromkeys(found))


def holds_floors(table: Table, column: int) -> bool:
    cells = sample(table, column)
    return 2 * sum(usual_number(cell) is not None for cell in cells) >= len(cells) > 0


def holds_directions(table: Table, column: int) -> bool:
    cells = {cell.casefold() for cell in sample(table, column)}
    named = words(table, column)
    return bool(named & {"direction", "dir", "richtung"} or set() < named <= {"up", "down"} or set() < cells <= _WAYS)


def holds_signs(table: Table, column: int) -> bool:
    return {usual_number(cell) for cell in sample(table, column)} == {-1, 1}


def counts_passengers(table: Table, column: int) -> bool | None:
    """Whether a column says how many make each row's trip. None: it may, and that would change the calls."""
    named = words(table, column)
    telling = named - _FILLERS
    if not sample(table, column):
        return False
    if telling and telling <= _PEOPLE | _ONE_PERSON | _AMOUNTS:
        if telling & _PEOPLE or (telling & _AMOUNTS and telling & _ONE_PERSON):
            if (
                (len(table) > _FEW or "#" in title(table, column))
                and len(table) > 1
                and numbers_the_rows(table, column)
            ):
                return None
            return table.is_numeric(column) or not numbers_the_rows(table, column, distinct=True)
        if telling & _AMOUNTS - {"size"} and table.is_numeric(column):
            return None if len(table) > 1 and numbers_the_rows(table, column) else True
    if named & _PEOPLE and "id" not in named and table.is_numeric(column):
        return None
    may = named and (telling <= _ONE_PERSON | _AMOUNTS | _VAGUE)
    return None if may and "id" not in named and _could_count(table, column) else False


def _could_count(table: Table, column: int) -> bool:
    numbers = [usual_number(cell) if cell[0].isdigit() else None for cell in sample(table, column)]
    are_small = all(number is not None and number <= 50 for number in numbers)
    is_serial = numbers_the_rows(table, column) and (len(table) > _FEW or not words(table, column) & _VAGUE)
    return are_small and bool((table.cells[:, column] != "1").any()) and not is_serial


def numbers_the_rows(table: Table, column: int, distinct: bool = False) -> bool:
    """Whether the cells count from 0 or 1, in any order; or with `distinct`, just never repeat."""
    cells = table.cells[:, column].tolist()
    if len(set(cells)) < len(cells) or distinct:
        return len(set(cells)) == len(cells)
    return any(set(cells) == set(map(str, np.arange(len(cells)) + first)) for first in (0, 1))
