"""CVRPLIB's instances (.vrp)."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from metaopt import Floats, InputError
from metaopt_routing._sections import Entry, number, read_entries

_KNOWN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION"),
    *("DEMAND_SECTION", "DEPOT_SECTION"),
}
#: What a keyword brings, by a word in it.
_FEATURES = {
    "WINDOW": "time windows",
    "DISTANCE": "a limit on a route's length",
    "DURATION": "a limit on a route's duration",
    "SERVICE": "service times",
    "BACKHAUL": "backhauls",
    "PICKUP": "pickups",
    "PRIZE": "prizes",
    "DEPOT": "several depots",
    "CAPACITY": "vehicles of several sizes",
}
#: For each layout of half a matrix: the triangle that it fills row by row, and its offset from the diagonal.
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


@dataclass(frozen=True)
class Instance:
    """The depot comes first."""

    demands: Floats
    capacity: float
    coordinates: Floats | None
    distances: Floats | None
    vehicles: int | None


def read_instance(path: Path) -> Instance:
    file = _File(path)
    file.refuse_features()
    size, capacity = int(file.amount("DIMENSION", 2, whole=True)), file.amount("CAPACITY", 0)
    demands, lines = file.by_node("DEMAND_SECTION", size, 1)
    depot = file.depot(size)
    for node, demand in enumerate(demands[:, 0]):
        if not 0 <= demand <= (0 if node == depot else capacity):
            limit = "the depot's must be 0" if node == depot else f"it must be from 0 to the capacity, {capacity:.15g}"
            raise InputError(f"node {node + 1} has the demand {demand:.15g}; {limit}", path, lines[node])
    order = np.r_[depot, np.delete(np.arange(size), depot)]
    kind = file.entry("EDGE_WEIGHT_TYPE")
    if kind.text.upper() not in ("EUC_2D", "EXPLICIT"):
        raise InputError(f"EDGE_WEIGHT_TYPE must be EUC_2D or EXPLICIT, not {kind.text!r:.40}", path, kind.line)
    is_explicit = kind.text.upper() == "EXPLICIT"
    if not is_explicit and (unused := file.entries.get("EDGE_WEIGHT_SECTION")):
        raise InputError("these distances would be ignored: EDGE_WEIGHT_TYPE is not EXPLICIT", path, unused.line)
    places = "DISPLAY_DATA_SECTION" if is_explicit and "DISPLAY_DATA_SECTION" in file.entries else "NODE_COORD_SECTION"
    return Instance(
        demands[order, 0],
        capacity,
        file.by_node(places, size, 2)[0][order] if places in file.entries or not is_explicit else None,
        file.matrix(size)[np.ix_(order, order)] if is_explicit else None,
        int(file.amount("VEHICLES", 1, whole=True)) if "VEHICLES" in file.entries else None,
    )


class _File:
    def __init__(self, path: Path) -> None:
        self.path, self.entries = path, read_entries(path)

    def entry(self, name: str) -> Entry:
        if name not in self.entries:
            raise InputError(f"the file has no {name}", self.path)
        return self.entries[name]

    def refuse_features(self) -> None:
        """All that is not known is refused, as it might change what a good solution is."""
        for name, entry in self.entries.items():
            if name in _KNOWN or (name in ("DISTANCE", "SERVICE_TIME") and set(entry.text) <= set("0.")):
                continue
            feature = next((feature for word, feature in _FEATURES.items() if word in name), None)
            cause = f"{name} gives {feature}, which cvrp would ignore" if feature else f"unknown keyword {name:.40}"
            raise InputError(cause, self.path, entry.line)
        if (kind := self.entries.get("TYPE")) and kind.text.upper() not in ("CVRP", "ACVRP", "VRP"):
            raise InputError(f"the TYPE is {kind.text!r:.40}, and cvrp reads only CVRP", self.path, kind.line)

    def amount(self, name: str, least: int, whole: bool = False) -> float:
        entry = self.entry(name)
        value = number(entry.text, self.path, entry.line)
        if value < least or (whole and not value.is_integer()):
            cause = f"{name} must be a {'whole ' * whole}number of at least {least}, not {entry.text:.40}"
            raise InputError(cause, self.path, entry.line)
        return value

    def by_node(self, name: str, size: int, width: int) -> tuple[Floats, list[int]]:
        """A section's numbers in the order of the nodes' own numbers, and each one's line."""
        section = self.entry(name)
        lines: dict[int, int] = {}
        for line, row in section.rows.items():
            if len(row) != width + 1:
                raise InputError(f"a row of {name} needs {width + 1} numbers, not {len(row)}", self.path, line)
            if lines.setdefault(node := self._node(row[0], size, line), line) != line:
                raise InputError(f"node {node + 1} was given on line {lines[node]} already", self.path, line)
        if len(lines) < size:
            missing = next(node for node in range(size) if node not in lines)
            raise InputError(f"{name} lacks node {missing + 1}; the DIMENSION is {size}", self.path, section.line)
        ordered = [lines[node] for node in range(size)]
        return np.array([section.rows[line][1:] for line in ordered]), ordered

    def _node(self, value: float, size: int, line: int) -> int:
        if not (value.is_integer() and 1 <= value <= size):
            raise InputError(f"{value:.15g} is not a node from 1 to the DIMENSION, {size}", self.path, line)
        return int(value) - 1

    def depot(self, size: int) -> int:
        rows = self.entries["DEPOT_SECTION"].rows if "DEPOT_SECTION" in self.entries else {}
        depots = [(value, line) for line, row in rows.items() for value in row if value != -1]
        if len(depots) > 1:
            raise InputError(f"there are {len(depots)} depots, and cvrp has one", self.path, depots[1][1])
        return self._node(depots[0][0], size, depots[0][1]) if depots else 0

    def matrix(self, size: int) -> Floats:
        layout, section = self.entry("EDGE_WEIGHT_FORMAT"), self.entry("EDGE_WEIGHT_SECTION")
        name = layout.text.upper()
        if name != "FULL_MATRIX" and name not in _TRIANGLES:
            cause = f"EDGE_WEIGHT_FORMAT must be FULL_MATRIX or one of {', '.join(_TRIANGLES)}, not {name!r:.40}"
            raise InputError(cause, self.path, layout.line)
        for line, row in section.rows.items():
            if min(row) < 0:
                raise InputError(f"the distance {min(row):.15g} is negative", self.path, line)
        values = np.array([value for row in section.rows.values() for value in row])
        needed = size * size if name == "FULL_MATRIX" else size * (size + (1 if "DIAG" in name else -1)) // 2
        if len(values) != needed:
            cause = f"{name} needs {needed:,} distances for {size} nodes, and {len(values):,} follow"
            raise InputError(cause, self.path, section.line)
        if name == "FULL_MATRIX":
            return values.reshape(size, size)
        triangle, offset = _TRIANGLES[name]
        matrix = np.zeros((size, size))
        matrix[triangle(size, offset)] = values
        return matrix + matrix.T
