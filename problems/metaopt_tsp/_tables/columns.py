"""What the columns of a table of cities hold: as the user says, and as they seem to."""

from __future__ import annotations

import re

import numpy as np

from metaopt import InputError, Metrics, Table

Roles = dict[str, int]
"""The column of each of `name`, `x`, `y`, `z`, `latitude`, `longitude`, `from`, `to` and `distance` that there is."""

SKIP = "_"
_SETS = ({"x", "y"}, {"x", "y", "z"}, {"latitude", "longitude"}, {"from", "to", "distance"})
_ALIASES = {
    "lat": "latitude",
    "lon": "longitude",
    "lng": "longitude",
    "id": "name",
    "city": "name",
    "value": "distance",
}
_NAMES = {"name", "city", "town", "label", "place", "location", "address", "site", "stop", "customer", "stadt", "ort"}
_IDS = {"id", "index", "no", "nr", "number", "node", "code", "point"}
HOW = "say what the columns hold in -p columns=, with a word for each: x, y and perhaps z; or latitude and longitude;"
HOW += f" or from, to and distance; and name, or {SKIP} to pass one over"


def given_roles(table: Table, columns: str) -> Roles:
    listed = [word.strip().lower() or SKIP for word in columns.split(",")]
    roles = {_ALIASES.get(word, word): column for column, word in enumerate(listed) if word != SKIP}
    if roles.keys() - {"name"} not in _SETS or len(roles) < len(listed) - listed.count(SKIP):
        raise InputError(f"columns={columns} is not a whole set; {HOW}")
    if (needed := max(roles.values()) + 1) > table.columns[-1] + 1:
        raise table.error(f"columns={columns} needs {needed} columns, but the file has {table.columns[-1] + 1}")
    return roles


def option(roles: Roles) -> str:
    role_of = {column: role for role, column in roles.items()}
    return "-p columns=" + ",".join(role_of.get(column, SKIP) for column in range(max(role_of) + 1))


def title(table: Table, column: int) -> str:
    return table.header[column] if table.header else ""


def shown(table: Table, column: int) -> str:
    return title(table, column) or f"column {column + 1}"


def words(table: Table, column: int) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title(table, column)).casefold())


def shape(table: Table) -> str:
    return f"{len(table):,} rows and {len(table.columns):,} columns"


def account(table: Table, roles: Roles) -> Metrics:
    """The columns that were read, and those that were passed over."""
    role_of = {column: role for role, column in roles.items()}
    read = [(shown(table, column), role) for column, role in sorted(role_of.items())]
    return {
        "columns_read": [name if name.casefold() == role else f"{name} as {role}" for name, role in read],
        "columns_passed_over": [shown(table, column) for column in table.columns if column not in role_of],
    }


def is_count(table: Table, column: int) -> bool:
    if len(table) < 2 or not table.is_numeric(column):
        return False
    cells = table.cells[:, column].tolist()
    return counts_up([re.sub(r"[.,]0+$", "", cell).lstrip("0") or "0" for cell in cells])


def counts_up(cells: list[str]) -> bool:
    numbers = [cell.removesuffix(".0") for cell in cells]
    return any(all(cell == str(row) for row, cell in enumerate(numbers, first)) for first in (0, 1))


def is_id(table: Table, column: int) -> bool:
    named = set(words(table, column))
    return title(table, column) == "#" or bool(named & _IDS) or set() < named <= _NAMES


def with_names(table: Table, roles: Roles) -> Roles:
    """The roles with the column that best tells the cities apart: names before ids."""
    if "name" in roles:
        return roles

    def merit(column: int) -> tuple[bool, ...]:
        cells, named = table.cells[:, column], set(words(table, column))
        is_distinct = len(np.unique(cells)) == len(cells)
        is_text = not table.is_numeric(column) and bool((cells != "").any())
        is_name = is_text and bool(named & _NAMES) and not named & _IDS
        is_label = is_text or is_id(table, column) or (table.header is None and column == table.columns[0])
        return is_name or (is_label and is_distinct), is_name, is_distinct, "name" in named, is_text

    merits = {column: merit(column) for column in table.columns if column not in roles.values()}
    best = max(merits, key=merits.__getitem__, default=None)
    return roles | {"name": best} if best is not None and merits[best][0] else roles
