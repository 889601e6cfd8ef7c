"""Calls, and the checks that they pass wherever they come from."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaopt import InputError, MetaoptWarning, Metrics
from metaopt_elevator._calls.floors import FARTHEST_FLOOR, MOST_FLOORS, Floors
from metaopt_elevator._calls.levels import to_levels

MOST_CALLS = 5_000_000

_Fault = Callable[[str, int | None], InputError]
"""Makes the error for a cause and the row, if any, that has it."""


@dataclass(frozen=True, eq=False)
class Calls:
    """One call for each passenger, in order of time, ties in the given order. Floors are levels."""

    time: NDArray[np.float64]
    origin: NDArray[np.int64]
    destination: NDArray[np.int64]
    floors: Floors = field(default_factory=Floors)
    #: For a table: the columns that were read, and those that were passed over.
    columns: Metrics = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.time)

    def rows(self) -> Iterable[tuple[float, int | str, int | str]]:
        """Time, origin and destination as the user gives them."""
        origins, destinations = (map(self.floors.label, ends.tolist()) for ends in (self.origin, self.destination))
        return zip(self.time.tolist(), origins, destinations, strict=True)

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[Any]] | NDArray[Any], floor_names: Sequence[str] | None = None) -> Calls:
        """Calls from (time, origin, destination) rows, checked as those of a file are."""
        expected = "calls must be rows of three numbers: time, origin and destination; a floor may be a name"
        floors = Floors.listed(floor_names)
        try:
            array = _as_array(rows if isinstance(rows, np.ndarray) else list(rows), as_names=bool(floor_names))
            time = array[:, 0].astype(np.float64) if array.ndim == 2 and array.size else np.zeros(0)
        except (TypeError, ValueError, OverflowError):
            raise InputError(expected) from None
        if not array.size:
            raise InputError("there are no calls")
        if array.ndim != 2 or array.shape[1] != 3:
            raise InputError(f"{expected}; these have the shape {array.shape}")
        check_count(len(array), _fault_in_rows)
        ends = array[:, 1:]
        if array.dtype == object:
            cells = list(map(str, ends.ravel()))
            ends, floors = to_levels(cells, floors, lambda cause, row, _: _fault_in_rows(cause, row))
        return checked(time, ends, floors, _fault_in_rows)


def _as_array(rows: Any, as_names: bool) -> NDArray[Any]:
    try:
        return np.asarray(rows, dtype=object if as_names else np.float64)
    except ValueError:
        return np.asarray(rows, dtype=object)


def _fault_in_rows(cause: str, row: int | None) -> InputError:
    return InputError(cause if row is None else f"call {row + 1}: {cause}")


def check_count(count: int, fault: _Fault) -> None:
    if count > MOST_CALLS:
        raise fault(f"{count:,} calls exceed the limit of {MOST_CALLS:,}", None)


def checked(
    time: NDArray[np.float64],
    ends: NDArray[np.float64],
    floors: Floors,
    fault: _Fault,
    passengers: NDArray[np.int64] | None = None,
) -> Calls:
    """`ends` has the levels of each row's origin and destination, and `passengers` how many make that trip."""
    for row in np.flatnonzero(~np.isfinite(time) | (time < 0))[:1]:
        raise fault(f"a time must be finite and not negative, but this is {time[row]:.15g}", int(row))
    for row, end in np.argwhere((ends != ends.round()) | (abs(ends) > FARTHEST_FLOOR))[:1]:
        cause = f"a floor must be a whole number within ±{FARTHEST_FLOOR:,}, not {ends[row, end]:.15g}"
        raise fault(cause, int(row))
    rows = _moving_rows(ends, fault)
    _check_span(ends[rows], rows, fault)
    rows = rows[np.argsort(time[rows], kind="stable")]
    if passengers is not None:
        check_count(int(passengers[rows].sum()), fault)
        rows = np.repeat(rows, passengers[rows])
    if not len(rows):
        raise fault("there are no calls: no row has a passenger", None)
    return Calls(time[rows], ends[rows, 0].astype(np.int64), ends[rows, 1].astype(np.int64), floors)


def _moving_rows(floors: NDArray[np.float64], fault: _Fault) -> NDArray[np.intp]:
    staying = floors[:, 0] == floors[:, 1]
    if staying.all():
        raise fault("there are no calls: every row has the same origin and destination", None)
    if count := int(staying.sum()):
        cause = "1 call to its own floor" if count == 1 else f"{count:,} calls to their own floor, this one first"
        warnings.warn(str(fault(f"skipped {cause}", int(staying.argmax()))), MetaoptWarning, stacklevel=4)
    return np.flatnonzero(~staying)


def _check_span(floors: NDArray[np.float64], rows: NDArray[np.intp], fault: _Fault) -> None:
    lowest, highest = int(floors.min()), int(floors.max())
    if highest - lowest >= MOST_FLOORS:
        farthest = abs(floors - np.median(floors)).max(axis=1).argmax()
        span = f"floors {lowest} to {highest} are {highest - lowest + 1:,} floors"
        raise fault(f"{span}; the limit is {MOST_FLOORS:,}", int(rows[farthest]))
