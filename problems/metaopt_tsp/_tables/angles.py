"""Latitudes and longitudes as maps write them: signed, with N, S, E or W, or in degrees, minutes and seconds."""

from __future__ import annotations

import contextlib
import re
from dataclasses import replace

import numpy as np

from metaopt import Floats, InputError, Table
from metaopt_tsp._tables.angle_parts import UNITS, is_south_or_west
from metaopt_tsp._tables.columns import Roles, title, words

LATITUDES = {
    "latitude",
    "lat",
    "latitud",
    "latitudine",
    "lattitude",
    "breitengrad",
    "breite",
    "latd",
    "широта",
    "緯度",
    "纬度",
}
LONGITUDES = {"longitude", "lon", "lng", "long", "longitud", "longitudine", "longtitude", "längengrad", "laengengrad"}
LONGITUDES |= {"länge", "laenge", "lengtegraad", "lond", "долгота", "経度", "经度"}
LATITUDES |= {"breedtegraad"}
_SIDES = {"latitude": "NS", "longitude": "EW"}
_LARGEST = {"latitude": 90, "longitude": 360}
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([NSEW]?) \s? ([-+−]?) {_PART} \s? (?:[°º˚d:]|deg)? \s?
    (?: (?<![\d.,]) {_PART} \s? ['′’m:]? \s? (?: (?<![\d.,]) {_PART} \s? (?:["″”]|''|′′)? )? )? \s? ([NSEW]?)""",
    re.VERBOSE | re.IGNORECASE,
)
_PAIR = re.compile(
    r"(POINT ?)?[(\[]?\s*([^,;\s][^,;]*?)\s*(?:[,;]\s*|(?<=\d)\s+(?=[-\d]+\.)|(?<=[NS])\s+)([^,;]+?)\s*[)\]]?"
)
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")
_PLACES = {"coordinates", "coords", "gps", "geo", "location", "position", "geometry", "wkt", "geom"}


def degrees(table: Table, roles: Roles, axis: str) -> Floats:
    """The latitudes or longitudes, with south and west negative."""
    column, values = roles[axis], None
    with contextlib.suppress(InputError):
        values = table.numbers(column)
    if values is None:
        values = np.array([_angle(table, row, column, axis) for row in range(len(table))])
    for row in np.flatnonzero(abs(values) > _LARGEST[axis])[:1]:
        raise table.error(f"{values[row]:.15g} is not a {axis} in decimal degrees", int(row), column)
    for power, unit in enumerate(UNITS, 1):
        if (part := roles.get(f"{unit} of {axis}")) is not None:
            amounts = table.numbers(part)
            for row in np.flatnonzero((amounts < 0) | (amounts > 60))[:1]:
                raise table.error(f"{unit} of arc lie between 0 and 60", int(row), part)
            values = values + np.copysign(amounts / 60**power, values)
    if (side := roles.get(f"side of {axis}")) is not None:
        values = np.where(is_south_or_west(table, side), -abs(values), values)
    return values


def _angle(table: Table, row: int, column: int, axis: str) -> float:
    cell = str(table.cells[row, column])
    found = _ANGLE.fullmatch(cell)
    if found is None:
        cause = f"{cell[:40]!r} is not a {axis}, such as 52.52, 52.52 {_SIDES[axis][0]} or 52°31'12\"{_SIDES[axis][0]}"
        raise table.error(cause if cell else "the cell is empty", row, column)
    before, sign, *parts, after = found.groups("")
    whole, minutes, seconds = (float(part.replace(",", ".") or 0) for part in parts)
    side = (before + after).upper()
    if side not in ("", *_SIDES[axis]) or max(minutes, seconds) >= 60 or (sign.strip("+") and side == _SIDES[axis][0]):
        raise table.error(f"{cell[:40]!r} is not a {axis}", row, column)
    value = whole + minutes / 60 + seconds / 3600
    return -value if sign.strip("+") or side == _SIDES[axis][1] else value


def shows_axis(table: Table, column: int, axis: str) -> bool:
    """Whether the cells themselves say so, with their letters. N1 and E2 are more likely names."""
    found = [_ANGLE.fullmatch(cell) for cell in table.cells[:50, column].tolist()]
    return all(
        each and (each[1] + each[6]).upper() in tuple(_SIDES[axis]) and not each[0][1:].isdigit() for each in found
    )


def with_pairs_split(table: Table) -> Table:
    """The table with a latitude and a longitude added, if one column holds both, as maps and databases copy them."""
    for column in table.columns if table.header else ():
        named = re.findall(r"lat|lon|lng", title(table, column).casefold())
        if len(named) != 2 and not set(words(table, column)) & _PLACES:
            continue
        pairs = [_PAIR.fullmatch(cell[:100]) for cell in table.cells[:, column].tolist()]
        if (
            not (first := pairs[0])
            or _DECIMAL_COMMA.fullmatch(first[0])
            or not all(map(_ANGLE.fullmatch, first.group(2, 3)))
        ):
            continue
        halves = np.array([pair.group(2, 3) if pair else ("", "") for pair in pairs], dtype=table.cells.dtype)
        axes = ["longitude", "latitude"] if first[1] or named[1:] == ["lat"] else ["latitude", "longitude"]
        if not first[1] and len(named) != 2 and "gps" not in words(table, column) and not re.search("[NS]", first[0]):
            cause = "holds two numbers; head it 'lat lon' or 'lon lat' for degrees, or split it into x and y"
            raise table.error(cause, 0, column)
        header = (*(table.header or ())[:column], *axes, *(table.header or ())[column + 1 :])
        return replace(
            table, header=header, cells=np.hstack([table.cells[:, :column], halves, table.cells[:, column + 1 :]])
        )
    return table
