"""Numbers beside clock times that could be days, though their header does not say so."""

from __future__ import annotations

import contextlib
import re
from typing import TYPE_CHECKING

import numpy as np

from metaopt._reading.cells import CellError
from metaopt._reading.names import words_of
from metaopt._reading.times.clocks import parse_clocks

if TYPE_CHECKING:
    from metaopt._reading.table import Table

#: A spreadsheet's count of days from 1982 to 2064; yymmdd; or a year and its day.
_LIKE_A_DATE = re.compile(r"[345]\d{4}|\d\d(0[1-9]|1[012])(0[1-9]|[12]\d|3[01])|(19|20)\d\d[0-3]\d\d")
#: A log may well be sorted by one of these, and then by time.
_NO_DAYS = {"id", "car", "cab", "lift", "elevator", "shaft", "bank", "group", "floor", "building", "site", "unit"}
_NO_DAYS |= {"passengers", "people", "persons", "pax", "count", "priority", "status", "state", "direction", "origin"}


def question_unnamed_days(table: Table, column: int, others: list[int]) -> None:
    """Raise for a column that rises now and then: as dates would, or just where the clock goes back."""
    if table.header is None:
        return
    for other in others:
        cells = table.cells[:, other]
        changes = np.flatnonzero(cells[1:] != cells[:-1])
        if not 0 < len(changes) < len(cells) - 1 or _NO_DAYS & set(words_of(table.header[other])):
            continue
        values = cells[[0, *(changes + 1)]].tolist()
        if (
            not all(value.isdecimal() and len(value) < 9 for value in values)
            or np.diff(np.array(values, int)).min() < 0
        ):
            continue
        if all(map(_LIKE_A_DATE.fullmatch, values)) or _goes_back_only_at(table, column, changes.tolist()):
            advice = (
                "head it 'day' for a count of up to 5 digits or 'date (yymmdd)' for that, write dates, or remove it"
            )
            raise table.error(f"this column could hold the days of the times; {advice}", None, other)


def _goes_back_only_at(table: Table, column: int, rows: list[int]) -> bool:
    with contextlib.suppress(CellError):
        drops = np.flatnonzero(np.diff(parse_clocks(table.cells[:, column].tolist(), "", False)[0]) < 0)
        return set() < set(drops.tolist()) <= set(rows)
    return False
