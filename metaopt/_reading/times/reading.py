"""Adding the parts of a time up to seconds."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from metaopt._errors import MetaoptWarning
from metaopt._reading.cells import CellError, quoted
from metaopt._reading.names import time_pattern, time_unit
from metaopt._reading.times.clocks import clock_in, date_in, is_clock, parse_clocks, shared_date
from metaopt._reading.times.counts import (
    DAY,
    HOUR,
    Seconds,
    is_duration,
    is_packed,
    parse_durations,
    unit_doubt,
    unpack,
)
from metaopt._reading.times.dates import Days, day_numbers, through_weeks, weekday_numbers
from metaopt._reading.times.midnights import doubt_clocks, midnights_passed
from metaopt._reading.times.parts import SAMPLE
from metaopt._reading.times.zones import zone_shifts

if TYPE_CHECKING:
    from metaopt._reading.table import Table

_SECONDS_IN = {"hour": HOUR, "minute": 60, "second": 1, "millisecond": 1e-3}
#: A time that ends in AM, PM or a zone leaves no doubt about its clock.
_SETTLED = re.compile(r"[A-Za-z]\.?$|:\d\d[\d.]* ?[-+]\d")
_PARTS = ("time", "date", "year", "month", "week", "day", "weekday", *_SECONDS_IN, "ampm", "zone")


def read_times(table: Table, parts: Mapping[str, int]) -> Seconds:
    if not parts or parts.keys() - set(_PARTS):
        raise table.error(f"the parts of a time are {', '.join(_PARTS)}, not {sorted(parts)}")
    with np.errstate(over="ignore", invalid="ignore"):
        seconds = _seconds(table, {"time": parts["date"]} if parts.keys() == {"date"} else parts)
    for row in np.flatnonzero(~np.isfinite(seconds))[:1]:
        raise table.error("this time is too large", int(row))
    return seconds


def _seconds(table: Table, parts: Mapping[str, int]) -> Seconds:
    if parts.keys() == {"day"}:
        return np.round(table.numbers(parts["day"]) * DAY, 3)
    days = _days(table, parts)
    seconds, kind = _time(table, parts, days is not None) if "time" in parts else _hours(table, parts)
    for part in _SECONDS_IN.keys() & parts.keys() - ({"hour"} if "time" not in parts else set()):
        seconds = seconds + table.numbers(parts[part]) * _SECONDS_IN[part]
    column, shifts = parts.get("time", parts.get("hour", min(parts.values()))), _zone_shifts(table, parts)
    if kind == "count":
        return (seconds if days is None else _dated_counts(table, column, seconds, DAY * (days - days.min()))) - shifts

    def warn(row: int, cause: str) -> None:
        warnings.warn(str(table.error(cause, row)), MetaoptWarning, stacklevel=2)

    if kind == "timestamp":
        own_days, clocks = np.divmod(seconds - seconds[0] + clock_in(str(table.cells[0, column])), DAY)
        is_made_up = days is not None and shared_date(table.cells[:, column].tolist())
        seconds, days = clocks, days if is_made_up else own_days.astype(np.int64)
    seconds = seconds - shifts
    if days is None:
        with _reading(table, column):
            days = midnights_passed(seconds, warn)
    if "ampm" not in parts and not _SETTLED.search(str(table.cells[0, column])):
        doubt_clocks(seconds, days, warn)
    seconds += DAY * (days - days.min())
    # Rounding takes away the noise that adding whole days leaves in fractions of a second.
    return np.round(seconds - float(seconds.min()), 6)


def _zone_shifts(table: Table, parts: Mapping[str, int]) -> Seconds:
    if "zone" not in parts:
        return np.zeros(len(table))
    with _reading(table, parts["zone"]):
        return zone_shifts(table.cells[:, parts["zone"]].tolist(), _title(table, parts["zone"]))


def _dated_counts(table: Table, column: int, seconds: Seconds, midnights: Days) -> Seconds:
    """Numbers count from each row's midnight, unless they pass a day and keep step with the dates."""
    if not midnights.any() or (seconds.max() > DAY and np.ptp(seconds - midnights) < DAY):
        return seconds
    for row in np.flatnonzero(seconds > 1.25 * DAY)[:1]:  # A day of service may end after midnight.
        cause = "is more than a day, and does not keep step with the dates; give the unit in the header, as in"
        cause += " 'time (ms)' or 'time (hhmmss)', or remove the dates if they do not belong to it"
        raise table.error(f"{quoted(table.cells[row, column])} {cause}", int(row), column)
    return seconds + midnights


@contextlib.contextmanager
def _reading(table: Table, column: int) -> Iterator[None]:
    try:
        yield
    except CellError as fault:
        raise table.error(fault.cause, fault.index, column) from None


def _title(table: Table, column: int) -> str:
    return table.header[column] if table.header else ""


def _joined(table: Table, parts: Mapping[str, int], *names: str) -> list[str]:
    """The cells of those of these parts that there are, side by side. A row is empty if its first is."""
    first, *others = (table.cells[:, parts[name]].tolist() for name in names if name in parts)
    if not others:
        return list(first)
    return [" ".join(cells).strip() if cells[0] else "" for cells in zip(first, *others, strict=True)]


def _time(table: Table, parts: Mapping[str, int], is_dated: bool) -> tuple[Seconds, str]:
    """The seconds in the column of times, and whether they are a "count", a "clock" or a "timestamp"."""
    column = parts["time"]
    title, sample = _title(table, column), table.cells[:SAMPLE, column].tolist()
    unit, pattern = time_unit(title), time_pattern(title)
    with _reading(table, column):
        if any(is_duration(cell) and not is_clock(cell) for cell in sample) or _has_days(table, column):
            return parse_durations(table.cells[:, column].tolist()), "count"
        if any(is_clock(cell) and not (unit and cell.isdigit()) for cell in sample):
            year = ("year",) if date_in(sample[0]) else ()
            cells = _joined(table, parts, "time", "ampm", *year)
            seconds, has_dates = parse_clocks(cells, pattern, is_dated)
            return seconds, "timestamp" if has_dates else "clock"
        numbers = table.numbers(column)
        if is_packed(pattern):
            return unpack(numbers, pattern), "clock"
        if unit is None and (doubt := unit_doubt(numbers, table.cells[:, column], is_dated)):
            raise CellError(0, f"{quoted(sample[0])} {doubt}")
    # A spreadsheet's days are exact to a millisecond at best.
    return np.round(numbers * DAY, 3) if unit == DAY else numbers * (unit or 1.0), "count"


def _has_days(table: Table, column: int) -> bool:
    """Python writes a duration as a clock time until it reaches a day."""
    return any("d" in cell and is_duration(cell) for cell in table.cells[[0, -1], column].tolist())


def _hours(table: Table, parts: Mapping[str, int]) -> tuple[Seconds, str]:
    if "hour" not in parts:
        return np.zeros(len(table)), "count"
    hours = table.numbers(parts["hour"])
    if "ampm" in parts:
        rest = table.cells[:, parts["ampm"]].tolist()
        with _reading(table, parts["hour"]):
            cells = [f"{hour:g}:00:00 {text}" for hour, text in zip(hours, rest, strict=True)]
            return parse_clocks(cells, "", True)[0], "clock"
    return hours * HOUR, "clock" if parts.keys() & {"minute", "second", "zone"} else "count"


def _days(table: Table, parts: Mapping[str, int]) -> Days | None:
    if "date" in parts:
        with _reading(table, parts["date"]):
            return day_numbers(_joined(table, parts, "date", "year"), time_pattern(_title(table, parts["date"])))
    day = parts.get("day", parts.get("weekday"))
    if day is None:
        for part in parts.keys() & {"month", "week"}:
            raise table.error(f"a {part} needs a column of days beside it", None, parts[part])
        return None
    cells = table.cells[:, day].tolist()
    with _reading(table, day):
        if "month" in parts:
            return day_numbers(_dates(table, parts, cells), "dd/mm")
        if "week" in parts:
            weeks = table.numbers(parts["week"]).clip(-1e6, 1e6).astype(np.int64)
            if weeks.max() >= 52 and np.diff(np.unique(weeks)).max(initial=0) > 26:
                raise CellError(int(weeks.argmin()), "the weeks could run over New Year; give dates")
            return 7 * weeks + weekday_numbers(cells)
        return day_numbers(cells) if "day" in parts else through_weeks(weekday_numbers(cells))


def _dates(table: Table, parts: Mapping[str, int], days: list[str]) -> list[str]:
    """The dates whose day, month and perhaps year have a column each."""
    others = (table.cells[:, parts[part]].tolist() for part in ("month", "year") if part in parts)
    return ["/".join(cell.removesuffix(".0") for cell in cells) for cells in zip(days, *others, strict=True)]
