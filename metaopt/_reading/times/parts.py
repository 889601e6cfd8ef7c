"""Finding the columns over which a time is spread, by their names and by what they hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

import numpy as np

from metaopt._reading.cells import UNCALCULATED, quoted
from metaopt._reading.names import time_unit, words_of
from metaopt._reading.times.clocks import date_in, is_clock, shared_date
from metaopt._reading.times.counts import HOUR, is_duration
from metaopt._reading.times.dates import is_date, is_weekday, lacks_year
from metaopt._reading.times.unnamed import question_unnamed_days
from metaopt._reading.times.zones import holds_zones

if TYPE_CHECKING:
    from metaopt._reading.table import Table

SAMPLE = 50
_PART_CALLED = {
    word: part
    for part, words in {
        "date": "date dates datum fecha",
        "year": "year yr yyyy jahr année año",
        "month": "month mon mth monat mois mes",
        "week": "week wk woche",
        "day": "day days dd doy tag jour día dia",
        "weekday": "weekday wday dow wochentag wt",
        "hour": "hour hours hr hrs hh h stunde",
        "minute": "minute minutes min mins mi mm m",
        "second": "second seconds sec secs ss s sekunde",
        "millisecond": "millisecond milliseconds millis msec ms",
    }.items()
    for word in words.split()
}
#: Words that leave a part's name what it is, as in 'day no' and 'call hour'.
_FILLERS = {"of", "the", "no", "nr", "num", "number", "index", "id", "name", "call", "log", "sim", "simulation"}
_FILLERS |= {"service", "calendar", "test", "study", "day", "week", "month", "year"}
_FILLERS |= {"business", "work", "working", "operating", "survey", "trial", "run", "event", "record", "sample"}
#: Too short to tell alone, but plain side by side.
_SHORT_DATE = {
    "year": {"y", "yy", "yr", "yyyy", "year"},
    "month": {"m", "mm", "mo", "month"},
    "day": {"d", "dd", "dy", "day"},
}
_HALF = re.compile(r"[ap]\.?m\.?", re.IGNORECASE)
_HALF_CALLED = {"am", "pm", "ampm", "a", "p", "m", "tt", "half", "meridiem", "meridian", "period", "time", "of", "day"}
_HALF_CALLED |= {"or", "call", "unnamed"}
#: Sam and Dom are weekdays in French and Spanish, and a day off is no day of a call.
_NO_WEEKDAY = {"user", "person", "passenger", "rider", "operator", "off", "closed", "due", "next"}
_WHOLE = re.compile(r"\d+(?:\.0+)?")
_TO_THE_SECOND = re.compile(r":\d\d:\d\d")
_ELAPSED_SINCE_1970 = 1e8
_MADE_UP = re.compile(r"\b(0001|1753|1899|1900|1904|1970)\b")


def find_parts(table: Table, column: int, skip: Collection[int]) -> dict[str, int]:
    others = [other for other in table.columns if other != column and other not in skip]
    stem = set(words_of(_title(table, column))) - {"time", *_PART_CALLED}
    named = _short_date(table, others)
    for other in others:
        if other not in named.values() and (part := _part_called(_title(table, other), stem)) and _sample(table, other):
            named.setdefault(part, other)
    first = str(table.cells[0, column])
    if is_clock(first):
        parts = {"time": column} | _rest_of_clock(table, column, named, others)
        if own_date := date_in(first):
            if days := _days_beside_one_date(table, column, named, others, stem):
                return parts | days
            return parts | ({"year": named["year"]} if "year" in named and lacks_year(own_date) else {})
        if not (days := _day_parts(table, column, named, others, stem)):
            question_unnamed_days(table, column, [other for other in others if other not in parts.values()])
        return parts | days
    parts = _numbered_clock(table, column, named, others, stem)
    days = _day_parts(table, column, named, others, stem)
    return parts if "time" in parts and days and _counts_from_1970(table, column) else parts | days


def _short_date(table: Table, others: list[int]) -> dict[str, int]:
    for three in zip(others, others[1:], others[2:], strict=False):
        titles = {" ".join(words_of(_title(table, other))): other for other in three}
        found = {part: titles[title] for part, words in _SHORT_DATE.items() for title in words & titles.keys()}
        if len(found) == len(_SHORT_DATE) and all(_sample(table, other) for other in three):
            return found
    return {}


def _days_beside_one_date(
    table: Table, column: int, named: dict[str, int], others: list[int], stem: set[str]
) -> dict[str, int]:
    """Databases and pandas put one made-up date before every time of day, and keep the real ones apart."""
    if not (own := shared_date(table.cells[:, column].tolist())):
        return {}
    is_made_up = bool(_MADE_UP.search(own))
    days = _day_parts(table, column, named, others if is_made_up else list(named.values()), stem)
    changing = [other for other in days.values() if _varies(table, other)]
    if changing and not is_made_up:
        cause = f"this changes, and every time bears the date {own}; take that date out of the times, or remove this"
        raise table.error(cause, None, changing[0])
    return days if changing else {}


def _title(table: Table, column: int) -> str:
    return table.header[column] if table.header else ""


def _sample(table: Table, column: int) -> list[str]:
    cells = table.cells[:, column]
    return list(filter(None, cells[:SAMPLE].tolist())) or cells[cells != ""][:SAMPLE].tolist()


def _holds(table: Table, column: int, test: Callable[[str], object]) -> bool:
    """Whether most cells pass a test. The others are then reported by whoever reads the column."""
    sample = _sample(table, column)
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)


def _varies(table: Table, column: int) -> bool:
    return bool((table.cells[:, column] != table.cells[0, column]).any())


def _part_called(title: str, stem: set[str]) -> str | None:
    words = words_of(title)
    word = next((word for word in words if word in _PART_CALLED), None)
    if word is None or set(words) - {word} - _FILLERS - stem:
        return None
    part = _PART_CALLED[word]
    return "weekday" if part in ("day", "week") and {"day", "week"} <= set(words) else part


def _half_and_zone(table: Table, column: int, others: list[int]) -> dict[str, int]:
    halves = [other for other in others if _holds(table, other, _HALF.fullmatch) and _is_of_clock(table, column, other)]
    parts = {"ampm": halves[0]} if halves else {}
    is_local = not re.search(r"(?<![a-z])(utc|gmt)", _title(table, column).casefold())
    for other in others if is_local else ():
        cells = table.cells[:, other]
        changes = np.flatnonzero(cells[1:] != cells[:-1])[:SAMPLE]  # a zone may change on the log's last night
        if holds_zones(_title(table, other), list(filter(None, cells[[0, *(changes + 1)]].tolist()))):
            parts.setdefault("zone", other)
    return parts


def _is_of_clock(table: Table, column: int, halves: int) -> bool:
    """Shifts are called AM and PM too, beside a clock of 24 hours."""
    if set(words_of(_title(table, halves))) <= _HALF_CALLED:
        return True
    hours = (re.search(r"(?:^|[ T])(\d\d?)(?::|$)", cell) for cell in set(table.cells[:, column].tolist()))
    if not all(1 <= int(hour[1]) <= 12 for hour in hours if hour):
        return False
    if _varies(table, halves):
        raise table.error("head this column 'AM/PM' if it belongs to the times, or else remove it", None, halves)
    return False


def _rest_of_clock(table: Table, column: int, named: dict[str, int], others: list[int]) -> dict[str, int]:
    """What the clock's own cells leave out."""
    sample = " ".join(_sample(table, column))
    lacks = {
        "second": not re.search(r":\d\d:(?!00)\d\d", sample),
        "millisecond": not re.search(r":\d\d[.,]\d", sample) and (_TO_THE_SECOND.search(sample) or "second" in named),
        "ampm": not _HALF.search(sample),
        "zone": not re.search(r":\d\d(?:\.\d+)? ?(?:[AaPp][Mm] ?)?(?:[-+]\d|[A-Z]{3}|Z)", sample),
    }
    found = {part: named[part] for part in ("second", "millisecond") if _is_below(table, named, part)}
    return {part: other for part, other in (found | _half_and_zone(table, column, others)).items() if lacks[part]}


def _is_below(table: Table, named: dict[str, int], part: str) -> bool:
    """Whether there is such a part, and it stays within the next larger unit, as a running count would not."""
    if part not in named or not _holds(table, named[part], lambda cell: cell[0].isdigit() and not is_clock(cell)):
        return False
    return bool(table.numbers(named[part], empty=0).max() < (1000 if part == "millisecond" else 60))


def _numbered_clock(
    table: Table, column: int, named: dict[str, int], others: list[int], stem: set[str]
) -> dict[str, int]:
    """Hours, minutes and seconds in columns of their own, or else the one column."""
    own = _part_called(_title(table, column), stem)
    units = ("hour", "minute", "second", "millisecond")
    if own in units:
        found = named | {own: column}
        largest, *smaller = (unit for unit in units if unit in found)
        parts = {largest: found[largest]} | {unit: found[unit] for unit in smaller if _is_below(table, found, unit)}
        if len(parts) > 1 and column in parts.values():
            return parts | (_half_and_zone(table, column, others) if largest == "hour" else {})
    elif "hour" in named and _varies(table, named["hour"]) and _starts_over_hourly(table, column):
        cause = f"the times could count from the start of each {quoted(_title(table, named['hour']))}"
        raise table.error(f"{cause}; head this column 'second' or 'minute' if they do, or remove that one", 0, column)
    return {"time": column}


def _starts_over_hourly(table: Table, column: int) -> bool:
    if is_duration(str(table.cells[0, column])):
        return False
    numbers = table.numbers(column)
    return bool(numbers.max() < HOUR and (np.diff(numbers) < 0).any())


def _day_parts(table: Table, column: int, named: dict[str, int], others: list[int], stem: set[str]) -> dict[str, int]:
    dates = [other for other in others if _holds_dates(table, other, named)]
    if dates and (date := _choose_date(table, column, dates, stem)) is not None:
        needs_year = "year" in named and lacks_year(_sample(table, date)[0])
        return {"date": date} | ({"year": named["year"]} if needs_year else {})
    if "day" in named and _holds(table, named["day"], _WHOLE.fullmatch):
        beside = ("year", "month") if "month" in named else ("week",) if _is_weekly(table, named) else ()
        return {part: named[part] for part in (*beside, "day") if part in named}
    weekdays = [other for other in others if _holds(table, other, is_weekday) and _names_days(table, other, named)]
    for weekday in [*weekdays, *([named["weekday"]] if _counts_weekdays(table, named) else [])][:1]:
        return {"weekday": weekday} | ({"week": named["week"]} if "week" in named else {})
    for part in ("date", "year", "month", "week", "day"):
        if part in named and _varies(table, named[part]) and is_clock(str(table.cells[0, column])):
            raise table.error("this does not tell each row's day; put dates here, or remove it", 0, named[part])
    return {}


def _is_weekly(table: Table, named: dict[str, int]) -> bool:
    return "week" in named and bool(table.numbers(named["day"]).max() <= 7)


def _counts_weekdays(table: Table, named: dict[str, int]) -> bool:
    return "weekday" in named and not _holds(table, named["weekday"], lambda cell: cell.casefold() in ("true", "false"))


def _names_days(table: Table, column: int, named: dict[str, int]) -> bool:
    """Two letters, such as MO or SA, may be anything unless the header speaks of days."""
    words = set(words_of(_title(table, column)))
    if words & _NO_WEEKDAY or words in ({"name"}, {"first", "name"}):
        return False
    return column in named.values() or _holds(table, column, lambda cell: len(cell) > 2)


def _holds_dates(table: Table, column: int, named: dict[str, int]) -> bool:
    words = words_of(_title(table, column))
    if column == named.get("date") or {"date", "datum", "fecha"} & set(words):
        return _holds(table, column, lambda cell: is_date(cell) or cell == UNCALCULATED or _is_day(cell))
    # Without a name, 1/2 is as likely a fraction or a bank and its car.
    is_plain = bool({"day", "when"} & set(words)) or not _holds(table, column, re.compile(r"\d/\d\d?").fullmatch)
    return is_plain and _holds(table, column, is_date)


def _is_day(cell: str) -> bool:
    return ":" not in cell and any(map(str.isdigit, cell))


def _choose_date(table: Table, column: int, dates: list[int], stem: set[str]) -> int | None:
    """The column that dates the times: the one that is named like them, or else the only one that changes."""
    words = {date: set(words_of(_title(table, date))) for date in dates}
    for fitting in ({"date"} | stem, {"date"}):
        for date in dates:
            if words[date] == fitting:
                return date
    varying = [date for date in dates if _varies(table, date)]
    if not varying:
        return dates[0]
    cells = table.cells[:, varying[0]]
    if any((table.cells[:, other] != cells).any() for other in varying[1:]):
        titles = " and ".join(quoted(_title(table, date)) if words[date] else f"column {date + 1}" for date in varying)
        raise table.error(f"{titles} could each date these times; head the right one 'date'", None, column)
    is_grouped = np.count_nonzero(cells[1:] != cells[:-1]) < len(set(cells.tolist()))
    if not is_grouped and words[varying[0]] - _FILLERS - stem - _PART_CALLED.keys():
        raise table.error("head this column 'date' if it dates the times, or else remove it", 0, varying[0])
    return varying[0]


def _counts_from_1970(table: Table, column: int) -> bool:
    if is_duration(str(table.cells[0, column])):
        return False
    return bool(table.numbers(column).min() * (time_unit(_title(table, column)) or 1.0) >= _ELAPSED_SINCE_1970)
