"""Telling coordinates, a matrix and pairs apart."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np

from metaopt import MetaoptWarning, Table
from metaopt_tsp._cities import Cities, Layout
from metaopt_tsp._tables.angles import with_pairs_split
from metaopt_tsp._tables.columns import given_roles, option, shape, words
from metaopt_tsp._tables.coordinates import bare_axes, cities_at, other_angles, unnamed_axes, usual_axes
from metaopt_tsp._tables.matrices import (
    cities_in_square,
    labelled_columns,
    square_columns,
    with_diagonal,
    with_numbered_header,
)
from metaopt_tsp._tables.pairs import cities_between, may_be_numbered_pairs, pair_roles
from metaopt_tsp._tables.triangles import squared


def cities_in_table(table: Table, layout: Layout, columns: str | None, symmetric: bool | None) -> Cities:
    cities = _cities(_without_array_header(table), layout, columns, symmetric)
    for start, end in np.argwhere(cities.matrix < 0)[:1] if cities.matrix is not None else ():
        cause = f"the distance from {cities.name(start)} to {cities.name(end)} is negative, which draws tours to it"
        warnings.warn(str(table.error(f"{cause}; if it means no road, write inf")), MetaoptWarning, stacklevel=4)
    return cities


def _cities(table: Table, layout: Layout, columns: str | None, symmetric: bool | None) -> Cities:
    if columns:
        given = given_roles(table, columns)
        return cities_between(table, given, symmetric) if "from" in given else cities_at(table, given)
    if layout != "coordinates":
        table = squared(table) or with_diagonal(with_numbered_header(table))
        if labelled := labelled_columns(table):
            return cities_in_square(table, labelled, symmetric)
    if layout != "matrix":
        table = table if usual_axes(table) else with_pairs_split(table)
        if (axes := usual_axes(table)) and not (layout == "auto" and _could_be_pairs(table)):
            return cities_at(table, axes)
    if roles := pair_roles(table):
        if layout == "coordinates":
            raise table.error("these are distances between pairs of cities, not coordinates")
        return cities_between(table, roles, symmetric)
    if layout != "matrix" and (axes := other_angles(table)):
        return cities_at(table, axes)
    return cities_at(table, bare_axes(table)) if layout == "coordinates" else _by_shape(table, layout, symmetric)


def _could_be_pairs(table: Table) -> bool:
    """Under the names x, y and distance."""
    is_named = bool({"distance", "dist"} & {*words(table, table.columns[-1])})
    return is_named and may_be_numbered_pairs(replace(table, header=None))


def _by_shape(table: Table, layout: Layout, symmetric: bool | None) -> Cities:
    square = square_columns(table)
    if square and layout == "matrix":
        return cities_in_square(table, square, symmetric)
    if may_be_numbered_pairs(table) or _could_be_pairs(table):
        ways = [("from", "to", "distance"), ("x", "y", "z")]
        pairs, points = (option(dict(zip(roles, table.columns, strict=True))) for roles in ways)
        cause = f"the rows could be pairs of cities or points in space; for pairs add {pairs}; for points add {points}"
        raise table.error(cause + "; for a matrix add -p layout=matrix" * bool(square))
    if layout == "matrix":
        raise table.error(f"a matrix must be square, but this has {shape(table)}")
    if not square:
        return cities_at(table, bare_axes(table))
    if len(unnamed_axes(table)) in (2, 3):
        cause = f"{shape(table)} could be coordinates or distances"
        raise table.error(f"{cause}; say which with -p layout=coordinates or -p layout=matrix")
    return cities_in_square(table, square, symmetric)


def _without_array_header(table: Table) -> Table:
    """The table with names for the row ",0,1" that pandas writes above an array of coordinates."""
    is_tall = table.header is None and len(table) > len(table.columns)
    if is_tall and table.cells[0].tolist() in (["", "0", "1"], ["", "0", "1", "2"]):
        header = ("id", "x", "y", "z")[: table.cells.shape[1]]
        return replace(table, header=header, cells=table.cells[1:], lines=table.lines[1:])
    return table
