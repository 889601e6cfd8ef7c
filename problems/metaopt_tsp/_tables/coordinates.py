"""Cities from a table with a row for each, in a plane, in space or on the globe."""

from __future__ import annotations

import warnings

import numpy as np

from metaopt import MetaoptWarning, Table
from metaopt_tsp._cities import Cities, too_many
from metaopt_tsp._tables.angle_parts import with_angle_parts, without_lesser_names
from metaopt_tsp._tables.angles import LATITUDES, LONGITUDES, degrees, shows_axis
from metaopt_tsp._tables.columns import HOW, Roles, account, is_count, is_id, option, shape, shown, with_names, words

_GLOBE = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "lng", "long")}
_PLANE = {
    axis: (
        axis,
        f"{axis} coord",
        f"{axis} coordinate",
        f"coord {axis}",
        f"{axis} pos",
        f"pos {axis}",
        f"point {axis}",
        other,
    )
    for axis, other in {"x": "easting", "y": "northing", "z": "z position"}.items()
}


def cities_at(table: Table, roles: Roles) -> Cities:
    if cause := too_many(len(table), as_matrix=False):
        raise table.error(cause)
    if "latitude" in roles:
        roles = with_angle_parts(table, roles)
        metric, axes = "HAVERSINE", [degrees(table, roles, axis) for axis in _GLOBE]
    else:
        metric, axes = "EUCLIDEAN", [table.numbers(roles[axis]) for axis in _PLANE if axis in roles]
    roles = with_names(table, roles)
    names = table.cells[:, roles["name"]].tolist() if "name" in roles else ()
    spare = [column for column in table.columns if column not in roles.values()]
    ids = [table.cells[:, column].tolist() for column in spare if is_id(table, column) and table.is_numeric(column)]
    cities = Cities(
        metric, np.column_stack(axes), None, columns=account(table, roles), ids=tuple(ids[0] if ids else ())
    )
    return cities.named(names)


def usual_axes(table: Table) -> Roles | None:
    table = without_lesser_names(table)
    for names in (_GLOBE, _PLANE):
        found = {axis: column for axis in names if (column := table.find(*names[axis])) is not None}
        if list(found)[:2] == list(names)[:2]:
            return found
    return None


def other_angles(table: Table) -> Roles | None:
    """Latitude and longitude under longer or foreign names, or known by the letters in their cells."""
    table = without_lesser_names(table)
    latitudes, longitudes = (
        [column for column in table.columns if _is_angle(table, column, axis, names)]
        for axis, names in (("latitude", LATITUDES), ("longitude", LONGITUDES))
    )
    readings = [{"latitude": one, "longitude": other} for one, other in zip(latitudes, longitudes, strict=False)]
    if len(readings) > 1:
        ways = "; ".join(f"for {shown(table, roles['latitude'])!r} add {option(roles)}" for roles in readings)
        raise table.error(f"each row has {len(readings)} places. Say which are the cities: {ways}")
    return readings[0] if readings and latitudes[0] != longitudes[0] else None


def _is_angle(table: Table, column: int, axis: str, names: set[str]) -> bool:
    has_digit = any(map(str.isdigit, str(table.cells[0, column])))
    named = {word.removeprefix("gps").removeprefix("geo").removesuffix("deg") for word in words(table, column)}
    return has_digit and (bool(named & names) or shows_axis(table, column, axis))


def unnamed_axes(table: Table) -> list[int]:
    """The columns of numbers, without one that only numbers the cities."""
    ids = [column for column in table.columns if is_id(table, column)] if len(table.columns) <= 5 else []
    columns = [column for column in table.columns if column not in ids and table.is_numeric(column)]
    return columns[1:] if len(columns) > 2 and is_count(table, columns[0]) else columns


def bare_axes(table: Table) -> Roles:
    columns = unnamed_axes(table)
    if len(columns) not in (2, 3):
        raise table.error(f"{shape(table)} are neither a square matrix nor plain coordinates; {HOW}")
    roles = dict(zip(_PLANE, columns, strict=False))
    names = [shown(table, column) for column in columns]
    plainly_named = without_lesser_names(table)
    has_one_axis = any(plainly_named.find(*usual) is not None for usual in (_GLOBE | _PLANE).values())
    if table.header is not None and (len(columns) == 3 or has_one_axis):
        raise table.error(f"cannot tell the coordinates among {names}; {HOW}")
    if len(columns) == 3 and len(table) > 3 and _may_be_ids(table, columns[0]):
        as_ids = option(dict(zip(("name", "x", "y"), columns, strict=True)))
        cause = f"column {columns[0] + 1} could be x or the cities' numbers"
        raise table.error(f"{cause}; for numbers add {as_ids}; for x add {option(roles)}")
    if len(columns) == 2:
        _warn_of_the_plane(table, columns)
    return roles


def _warn_of_the_plane(table: Table, columns: list[int]) -> None:
    points = np.column_stack([table.numbers(column) for column in columns])
    largest = abs(points).max(axis=0)
    orders = [
        order for order in (columns, columns[::-1]) if largest[columns.index(order[0])] <= 90 and largest.max() <= 180
    ]
    has_names = not table.is_numeric(table.columns[0])
    if table.header is None and not (orders and has_names and (points != points.round(1)).any()):
        return
    cause = f"{shown(table, columns[0])!r} and {shown(table, columns[1])!r} are taken as x and y in a plane"
    for order in orders:
        cause += f"; if {shown(table, order[0])!r} is a latitude, add {option(dict(zip(_GLOBE, order, strict=True)))}"
    warnings.warn(str(table.error(cause)), MetaoptWarning, stacklevel=5)


def _may_be_ids(table: Table, column: int) -> bool:
    numbers = table.numbers(column)
    is_whole = (numbers == numbers.round()).all()
    is_shuffled_count = np.array_equal(np.sort(numbers), numbers.min() + np.arange(len(numbers)))
    return bool(is_whole and ((np.diff(numbers) > 0).all() or is_shuffled_count))
