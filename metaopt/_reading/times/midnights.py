"""What the order of the rows tells about the days of clock times."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from metaopt._reading.cells import CellError
from metaopt._reading.times.counts import DAY, HOUR, Seconds
from metaopt._reading.times.dates import Days

#: A logger may write rows this many seconds out of turn.
_JITTER = 60
_SHORTEST_DROP = 600
_NO_HALVES = "if it has 12 hours, add AM and PM"


def midnights_passed(clocks: Seconds, warn: Callable[[int, str], None]) -> Days:
    """The day, from 0, of each time."""
    steps = np.diff(clocks, prepend=clocks[0])
    same_day = np.zeros(len(clocks), dtype=np.int64)
    if steps.min() >= 0 or clocks.max() > DAY:
        return same_day
    ordered = np.sort(clocks)
    gaps = np.diff(ordered)
    drop = min(HOUR, max(_SHORTEST_DROP, float(np.ptp(clocks)) / 2))
    restarts = _restarts(steps, drop)
    if gaps.max() > DAY / 2:  # One night, with its rows in any order, unless they are mornings and evenings in turn.
        night = (clocks <= float(ordered[gaps.argmax()])).astype(np.int64)
        if not restarts or gaps.max() > 0.75 * DAY or np.diff(clocks + DAY * night).min() >= -_JITTER:
            return night
    midnights = steps < -DAY / 2
    if midnights.any() and steps[~midnights].min() >= -drop:
        warn(int(midnights.argmax()), "the clock goes back here, which is taken as the start of the next day")
        return np.cumsum(midnights)
    is_newest_first = np.count_nonzero(steps < 0) >= 3 * np.count_nonzero(steps > 0)
    for row in (restarts or (_restarts(-steps, drop) if is_newest_first else []))[:1]:
        cause = "the clock starts over here, so the rows could be of several days or of one"
        advice = "add a column of dates, or if they are of one day, sort them by time"
        raise CellError(row, f"{cause}; {f'{_NO_HALVES}; else ' * _may_lack_halves(clocks)}{advice}")
    return same_day


def doubt_dates(clocks: Seconds, days: Days, warn: Callable[[int, str], None]) -> None:
    """Warn of rows that would be in order on a clock of 12 hours, in night shifts, or as summer time ends."""
    steps, is_same_day = np.diff(clocks), np.diff(days) == 0
    drops = np.flatnonzero(is_same_day & (steps < -_JITTER))
    if len(clocks) < 3 or not len(drops) or len(set(days[drops].tolist())) < len(drops):
        return
    cause, before, after = (
        "the clock goes back here on one date, so this row comes first",
        clocks[drops],
        clocks[drops + 1],
    )
    if _may_lack_halves(clocks) and (before - after).min() > 6 * HOUR:
        warn(int(drops[0]) + 1, f"{cause}; {_NO_HALVES}")
    elif before.min() >= 18 * HOUR and after.max() < 6 * HOUR:
        warn(int(drops[0]) + 1, f"{cause}; if it is of the same night, give the rows after midnight the next date")
    elif before.max() < 3 * HOUR and (before - after).max() < HOUR <= after.min():
        warn(int(drops[0]) + 1, f"{cause}; if summer time ended, add a column of offsets from UTC")


def _may_lack_halves(clocks: Seconds) -> bool:
    return bool(HOUR <= clocks.min() < 6 * HOUR and 9 * HOUR <= clocks.max() < 13 * HOUR)


def _restarts(steps: Seconds, drop: float) -> list[int]:
    """The rows at which the clock drops far back, if the others are in order and not merely shuffled."""
    drops = np.flatnonzero(steps < -drop)
    forward, backward = np.count_nonzero(steps > 0), np.count_nonzero(steps < -_JITTER)
    is_in_order = forward >= 4 * backward or (len(drops) == backward and forward > backward)
    return drops.tolist() if is_in_order else []
