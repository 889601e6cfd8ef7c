"""The days of clock times that have no date, as far as the order of the rows tells them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from metaopt._reading.cells import CellError
from metaopt._reading.times.counts import DAY, HOUR, Seconds
from metaopt._reading.times.dates import Days

#: A logger may write rows this many seconds out of turn.
_JITTER = 60
_SHORTEST_DROP = 600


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
        raise CellError(row, f"{cause}; add a column of dates, or if they are of one day, sort them by time")
    return same_day


def _restarts(steps: Seconds, drop: float) -> list[int]:
    """The rows at which the clock drops far back, if the others are in order and not merely shuffled."""
    drops = np.flatnonzero(steps < -drop)
    forward, backward = np.count_nonzero(steps > 0), np.count_nonzero(steps < -_JITTER)
    is_in_order = forward >= 4 * backward or (len(drops) == backward and forward > backward)
    return drops.tolist() if is_in_order else []
