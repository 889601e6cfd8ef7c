"""A column of time zones: offsets from UTC, a zone's two names, or a flag for summer time."""

from __future__ import annotations

import re

import numpy as np

from metaopt._reading.cells import CellError, quoted
from metaopt._reading.names import time_unit, words_of
from metaopt._reading.times.counts import HOUR, Seconds

_OFFSET = re.compile(r"(?:UTC|GMT) ?[-+−]\d\d?(?::?\d\d)?|[-+−]\d\d:?\d\d")
_HOURS_AND_MINUTES = re.compile(r"(?:UTC|GMT)? ?(?:([-+]?)(\d\d?):(\d\d)(?::00)?|([-+])([01]\d)([0-5]\d))")
_AMOUNT = re.compile(r"(?:UTC|GMT)? ?([-+]?\d{1,6}(?:[.,]\d+)?)")
_NO_OFFSET = {"Z": 0, "UTC": 0, "GMT": 0, "FALSE": 0, "TRUE": HOUR}
_TITLE = re.compile(
    r"tz|(utc|gmt|tz|zone) ?offset|offset (from |to )?(utc|gmt)|time ?zone|zeitzone|is ?dst|summer ?time"
)
_FARTHEST = 14 * HOUR


def holds_zones(title: str, cells: list[str]) -> bool:
    """A bare 'zone' is more often a bank of cars, so there the cells must tell."""
    names = set(cells)
    is_named = _TITLE.search(" ".join(words_of(title))) is not None and len(names) > 1
    is_short = all(len(name) <= len("UTC+01:00") for name in names)
    are_offsets = 2 * sum(bool(_OFFSET.fullmatch(name)) for name in names) >= len(names) > 0
    return (is_named and is_short) or are_offsets or bool(summer_name(names))


def summer_name(names: set[str]) -> str:
    """If these are a zone's two names, as CET and CEST or EST and EDT are, that for the summer; else nothing."""
    for winter in names if len(names) == 2 else ():
        summers = {
            winter[:-1] + "S" + winter[-1:],
            re.sub("ST$", "DT", winter),
            "BST" if winter in ("GMT", "UTC") else winter,
        }
        if re.fullmatch("[A-Z]{2,3}[TZ]|UTC", winter) and (found := summers & names - {winter}):
            return found.pop()
    return ""


def zone_shifts(cells: list[str], title: str) -> Seconds:
    """How far each row's clock is ahead of the one that is furthest behind."""
    names = {cell.upper() for cell in cells}
    if len(names) == 1:
        return np.zeros(len(cells))
    if summer := summer_name(names):
        return np.array([HOUR * (cell.upper() == summer) for cell in cells], float)
    offsets = {cell: _offset(cell.upper().replace("−", "-"), time_unit(title)) for cell in dict.fromkeys(cells)}
    for cell, offset in offsets.items():
        if offset is None or abs(offset) > _FARTHEST:
            cause = "is not an offset from UTC; write it as +01:00, or for minutes head the column 'UTC offset (min)'"
            raise CellError(cells.index(cell), f"{quoted(cell)} {cause}" if cell else "the cell is empty")
    shifts = np.array([offsets[cell] for cell in cells], float)
    return np.asarray(shifts - shifts.min())


def _offset(text: str, unit: float | None) -> float | None:
    if found := _HOURS_AND_MINUTES.fullmatch(text):
        sign, hours, minutes = found.groups()[:3] if found[2] else found.groups()[3:]
        return (HOUR * int(hours) + 60 * int(minutes)) * (-1 if sign == "-" else 1)
    if found := _AMOUNT.fullmatch(text):
        return float(found[1].replace(",", ".")) * (unit or HOUR)
    return _NO_OFFSET.get(text)
