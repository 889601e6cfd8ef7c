"""The cities of an instance as its file gives them, before any distance is computed."""

from __future__ import annotations

import warnings
from collections.abc import Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metaopt import InputError, MetaoptWarning, Metrics

Layout = Literal["auto", "coordinates", "matrix"]

MOST_CITIES = 200_000
MOST_MATRIX_CITIES = 20_000
HALF_ZEROS = "half of the matrix is 0, and is taken to mirror the other half; if those distances are 0, add"


@dataclass(frozen=True, eq=False)
class Cities:
    metric: str
    """TSPLIB's EDGE_WEIGHT_TYPE, or EUCLIDEAN (unrounded), or HAVERSINE (degrees, latitude first)."""
    coordinates: NDArray[np.float64] | None
    """Two or three for each city. With the metric EXPLICIT they are only for display."""
    matrix: NDArray[np.float64] | None
    """The distances of the metric EXPLICIT: 0 on the diagonal, and inf for a forbidden edge."""
    fixed_edges: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    """Pairs of cities, from 0, that every tour must join."""
    names: tuple[str, ...] = ()
    """The names or ids that the file gives, unless they are the cities' numbers."""
    ids: tuple[str, ...] = ()
    """The ids that a table gives beside the names."""
    columns: Metrics = field(default_factory=dict)
    """For a table: the columns that were read, and those that were passed over."""

    def __len__(self) -> int:
        rows = self.coordinates if self.matrix is None else self.matrix
        return 0 if rows is None else len(rows)

    def named(self, names: Sequence[str]) -> Cities:
        labels = tuple(" ".join(name.split()) or str(city) for city, name in enumerate(names, 1))
        are_numbers = all(label.removesuffix(".0") == str(city) for city, label in enumerate(labels, 1))
        return self if are_numbers else replace(self, names=labels)

    def name(self, city: int) -> str:
        """Of a city that counts from 0."""
        return self.names[city] if self.names else str(city + 1)

    @classmethod
    def from_coordinates(cls, array: ArrayLike) -> Cities:
        """Cities from rows of x, y and perhaps z."""
        points = _as_rows(array, "coordinates", as_matrix=False)
        if points.shape[1] not in (2, 3):
            raise InputError(f"coordinates must have the shape (n, 2) or (n, 3), not {points.shape}")
        for city, axis in np.argwhere(~np.isfinite(points))[:1]:
            raise InputError(f"city {city + 1} has the coordinate {points[city, axis]}, which is not finite")
        return cls("EUCLIDEAN", np.array(points, order="C"), None)

    @classmethod
    def from_matrix(cls, array: ArrayLike, symmetric: bool | None = None) -> Cities:
        """Cities from the distances between them, from row to column. The diagonal may hold anything."""
        given = _as_rows(array, "distances", as_matrix=True)
        if given.shape[0] != given.shape[1]:
            raise InputError(f"a matrix of distances must be square, not of the shape {given.shape}")
        matrix = np.array(given, order="C")
        np.fill_diagonal(matrix, 0)
        if symmetric:
            matrix = np.where(np.isnan(matrix), matrix.T, matrix)
        for start, end in np.argwhere(~(matrix > -np.inf))[:1]:
            edge = f"the distance from city {start + 1} to city {end + 1}"
            raise InputError(f"{edge} is {matrix[start, end]}; a forbidden edge is written as inf")
        if symmetric is not False and is_half_zeros(matrix):
            matrix = mirrored(matrix)
            if symmetric is None:
                warnings.warn(f"{HALF_ZEROS} symmetric=False", MetaoptWarning, stacklevel=4)
        return cls("EXPLICIT", None, matrix)


def is_half_zeros(matrix: NDArray[np.float64]) -> bool:
    """Whether most pairs of cities have a distance one way, and none has one both ways."""
    given = (matrix != 0) & ~np.isnan(matrix)
    one_way, pairs = int(np.count_nonzero(given & (matrix.T == 0))), len(matrix) * (len(matrix) - 1) // 2
    return len(matrix) > 2 and 2 * one_way > pairs and not (given & given.T).any()


def mirrored(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.where(matrix == 0, matrix.T, matrix)


def too_many(count: int, *, as_matrix: bool) -> str | None:
    """The cause for refusing so many cities, if there is one."""
    most, form = (MOST_MATRIX_CITIES, " for a matrix of distances") if as_matrix else (MOST_CITIES, "")
    return f"{count:,} cities exceed the limit of {most:,}{form}" if count > most else None


def _as_rows(array: ArrayLike, what: str, *, as_matrix: bool) -> NDArray[np.float64]:
    try:
        # The rows are counted before they are converted, which may copy them.
        cause = too_many(len(array) if isinstance(array, Sized) else 0, as_matrix=as_matrix)
        rows = np.asarray(() if cause else array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be rows of numbers, all of one length") from None
    if rows.ndim != 2 or not rows.size:
        raise InputError(cause or f"{what} must have a row for each city, but have the shape {rows.shape}")
    return rows
