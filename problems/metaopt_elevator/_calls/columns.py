"""Which columns of a log hold the time, the floors and the number of passengers."""

from __future__ import annotations

import contextlib
import re
import warnings

import numpy as np

from metaopt import Floats, InputError, MetaoptWarning, Table
from metaopt_elevator._calls import headings
from metaopt_elevator._calls.advice import SKIP, Roles, no_destinations, option, unrecognised, with_time
from metaopt_elevator._calls.headings import NAMES, called, shown, words

ENDS = ("origin", "destination")
_UNITS = ("day", "hour", "minute", "second", "millisecond")
TIME_PARTS = ("time", "date", "year", "month", "week", "weekday", *_UNITS, "ampm", "zone")
_ROLE_CALLED = {
    **{word: unit for unit in _UNITS for word in (unit, f"{unit}s")},
    **{name: role for role, names in NAMES.items() for name in names},
    **{part: part for part in TIME_PARTS},
    **dict.fromkeys(("passengers", "count", "people", "persons", "pax"), "passengers"),
    **{"ms": "millisecond", "min": "minute"},
}
#: Without a usual name for the time, a column with one of these will do.
_LESSER_TIMES = ("hour hours hr hh h", "minute minutes min mins", "second sec secs s", "ms milliseconds", "date")
_CLOCK = re.compile(r"\d\d?:[\d:.,]+(?: ?[AaPp][Mm])?")
_STAMP = re.compile(r"\d[ T]\d\d?:\d\d")
_HALF_A_DAY = 43_200.0
_OF_THE_CALL = {"call", "request", "arrival", "elapsed", "of", "day"}


def given_roles(table: Table, columns: str) -> Roles:
    """The roles that `-p columns=` gives. Columns beyond its last word may still give dates and passengers."""
    listed = [word.strip().lower() or SKIP for word in columns.split(",")]
    if "seconds" in listed and any(_ROLE_CALLED.get(word) in ("hour", "minute") for word in listed):
        listed[listed.index("seconds")] = "second"
    roles = {_ROLE_CALLED.get(word, SKIP): column for column, word in enumerate(listed) if word != SKIP}
    is_whole = roles.keys() >= set(ENDS) and roles.keys() & {"time", "date", *_UNITS}
    if not is_whole or SKIP in roles or len(roles) < len(listed) - listed.count(SKIP):
        raise InputError(
            f"columns={columns} must name time, origin and destination once each, with {SKIP} for a column to pass"
            f" over. It may also name passengers, and these parts of a time: {', '.join(TIME_PARTS[1:])}"
        )
    if (needed := max(roles.values()) + 1) > table.columns[-1] + 1:
        raise table.error(f"columns={columns} needs {needed} columns, but the file has {table.columns[-1] + 1}")
    if headings.holds_directions(table, roles["destination"]):
        raise no_destinations(table, roles["destination"])
    skipped = {column for column, word in enumerate(listed) if word == SKIP}
    if roles.keys() & set(TIME_PARTS) == {"time"}:
        undated = {column for column in skipped & set(table.columns) if words(table, column) != {"date"}}
        roles = with_time(table, roles, roles["time"], undated)
        _warn_of_skipped_days(table, roles)
    return _with_passengers(table, roles, skipped)


def _warn_of_skipped_days(table: Table, roles: Roles) -> None:
    with contextlib.suppress(InputError):
        fuller = with_time(table, roles, roles["time"])
        for column in sorted(set(fuller.values()) - set(roles.values())):
            if (table.cells[:, column] != table.cells[0, column]).any():
                cause = f"passed over, though it looks like a part of the time; to read it, use {option(fuller)}"
                warnings.warn(str(table.error(cause, None, column)), MetaoptWarning, stacklevel=5)


def found_roles(table: Table) -> Roles:
    if table.header is None:
        return _bare_roles(table)
    ends = {role: _floor_columns(table, role) for role in ENDS}
    roles = {role: columns[0] for role, columns in ends.items() if columns}
    times = called(table, "time") or _lesser_times(table)
    if not times or len(roles) < len(ENDS):
        raise unrecognised(table, roles, times[0] if times else None)
    if headings.holds_directions(table, roles["destination"]):
        raise no_destinations(table, roles["destination"])
    first, *rivals = _readings_of_time(table, roles, times)
    if rivals:
        raise _which(table, "time", {_main(each): each for each in (first, *rivals)})
    for role, columns in ends.items():
        if len(columns) > 1:
            raise _which(table, role, {column: first | {role: column} for column in columns})
    return _with_passengers(table, first, set())


def _bare_roles(table: Table) -> Roles:
    """Without a header, the last two columns are the floors if all before them make up the time."""
    *before, origin, destination = table.columns if len(table.columns) > 2 else (0, 0)
    has_clock = [column for column in table.columns if ":" in str(table.cells[0, column])]
    for time in has_clock[:1] or before[-1:]:
        parts = table.time_parts(time)
        if set(parts.values()) == set(before):
            is_signed = headings.holds_signs(table, destination) and len(set(headings.sample(table, origin))) > 2
            if is_signed or headings.holds_directions(table, destination):
                raise no_destinations(table, destination, parts | {"origin": origin} if is_signed else None)
            return parts | {"origin": origin, "destination": destination}
    raise unrecognised(table, {}, has_clock[0] if len(has_clock) == 1 else None)


def _floor_columns(table: Table, role: str) -> list[int]:
    """The column for one end of the trip, and any other so named that holds other floors."""
    named = called(table, role)
    floors = [column for column in named if headings.holds_floors(table, column)]
    if not floors:
        return named[:1]
    rivals = [other for other in floors[1:] if not {*headings.sample(table, other)} <= {"0", "1"}]  # DST is a flag
    return [floors[0], *(other for other in rivals if (table.cells[:, other] != table.cells[:, floors[0]]).any())]


def _lesser_times(table: Table) -> list[int]:
    for names in map(str.split, _LESSER_TIMES):
        found = [column for column in table.columns if set() < words(table, column) - _OF_THE_CALL <= set(names)]
        # Dates alone are no times: the clock is then under some other name.
        if found and (names != ["date"] or ":" in "".join(headings.sample(table, found[0]))):
            return found
    return []


def _main(roles: Roles) -> int:
    return next(roles[part] for part in ("time", *_UNITS[1:]) if part in roles)


def _seconds(table: Table, roles: Roles) -> Floats:
    with warnings.catch_warnings(action="ignore"):
        seconds = table.times(_main(roles), {part: roles[part] for part in TIME_PARTS if part in roles})
    return np.asarray(seconds - seconds.min())


def _readings_of_time(table: Table, ends: Roles, times: list[int]) -> list[Roles]:
    """The roles with the likeliest time, and with each rival that would space the calls otherwise."""
    first = with_time(table, ends, times[0])
    if "arrival" in words(table, times[0]):  # That may be the car's, if anything else is called a time.
        times = times + [column for column in table.columns if _is_moment(table, column)]
    least = dict.fromkeys(times, 1.0)
    if first.keys() == {*ENDS, "time"} and _CLOCK.fullmatch(str(table.cells[0, times[0]])):
        # A timestamp under any name is a rival if it shows that the clock times are of several days.
        stamps = [column for column in table.columns if _STAMP.search(str(table.cells[0, column])[:80])]
        least = dict.fromkeys(stamps, _HALF_A_DAY) | least
    rivals = [column for column in least if column not in first.values()]
    readings, seconds = [first], _seconds(table, first) if rivals else 0.0
    for column in rivals:
        with contextlib.suppress(InputError):
            rival = with_time(table, ends, column)
            if abs(_seconds(table, rival) - seconds).max() >= least[column]:
                readings.append(rival)
    return readings


def _is_moment(table: Table, column: int) -> bool:
    spans = {"wait", "waiting", "ride", "travel", "journey", "transit", "service", "dwell", "trip", "total", "door"}
    return "time" in words(table, column) and not words(table, column) & spans


def _which(table: Table, role: str, readings: dict[int, Roles]) -> InputError:
    ways = "; ".join(f"for {shown(table, column)!r} add {option(roles)}" for column, roles in sorted(readings.items()))
    return table.error(f"{len(readings)} columns could be the call's {role}. Say which: {ways}")


def _with_passengers(table: Table, roles: Roles, skipped: set[int]) -> Roles:
    if "passengers" in roles:
        return roles
    spare = [column for column in table.columns if column not in skipped and column not in roles.values()]
    verdicts = {column: headings.counts_passengers(table, column) for column in spare}
    likely = [column for column in spare if verdicts[column]] or [
        column for column in spare if verdicts[column] is None
    ]
    if not likely:
        return roles
    if len(likely) == 1 and verdicts[likely[0]]:
        return roles | {"passengers": likely[0]}
    ways = [f"for {shown(table, column)!r} add {option(roles | {'passengers': column}, likely)}" for column in likely]
    ways.append(f"for one passenger a row add {option(roles, likely)}")
    raise table.error(f"a column could count the passengers of each row. Say which: {'; '.join(ways)}")
