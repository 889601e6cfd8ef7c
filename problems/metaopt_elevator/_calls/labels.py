"""The names that buildings give their floors, and the numbers that the usual ones stand for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_WHOLE = re.compile(r"([-+]?\d{1,15})(?:[.,]0*)?")
_FLOOR = r"(?:floor|flr|fl|f|level|lvl|lv|storey|story|etage|étage|og|piso|planta|층|階|楼)\.?"
_NUMBERED = re.compile(rf"(?:{_FLOOR}|l)(?:-(?=0))?(-?\d{{1,4}})|(-?\d{{1,4}})(?:st|nd|rd|th|\.)?/?(?:{_FLOOR})?")
_BASEMENT = re.compile(rf"(?:{_FLOOR})?(?:b|basement)-?(\d{{1,2}})/?f?")
_GROUND = re.compile(rf"(?:{_FLOOR})?(?:g|gnd|ground|eg|erdgeschoss|rdc)/?(?:{_FLOOR})?")
_DASHED = re.compile(r"[^\W\d_]+\.?[-–]\d+")
LOBBIES = ("l", "lobby")


def spelling(floor: object) -> str:
    """One text for all the ways to write a name: 'Floor 3' and 'floor_3'; 3, '03' and 3.0."""
    text = (
        re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", str(floor)).casefold()).replace("−", "-").replace("–", "-")
    )
    return str(int(whole[1])) if (whole := _WHOLE.fullmatch(text)) else text


def usual_number(floor: object) -> int | None:
    """B2 is -2, G is 0, and 'Floor 3', L3 and 3F are 3. Buildings differ in where any other name lies."""
    text = spelling(floor)
    if _WHOLE.fullmatch(text):
        return int(text)
    if found := _NUMBERED.fullmatch(text):
        return int(found[1] or found[2])
    if found := _BASEMENT.fullmatch(text):
        return -int(found[1])
    return 0 if _GROUND.fullmatch(text) else None


def dashed_numbers(names: Sequence[str]) -> dict[str, int | None]:
    """Level-3 is 3 beside Level-01, and -3 beside Level 1. Alone it could be either, and is None."""
    numbers = {name: usual_number(name) for name in names if not is_plain(name)}
    dashed = {name: abs(number) for name, number in numbers.items() if number and _DASHED.fullmatch(name)}
    dashed = {name: number for name, number in dashed.items() if _NUMBERED.fullmatch(spelling(name))}
    if any("-0" in name for name in dashed):
        return dict(dashed)
    has_upper = any((number or 0) > 0 for name, number in numbers.items() if name not in dashed)
    return {name: -number if has_upper else None for name, number in dashed.items()}


def is_lettered(floor: object) -> bool:
    """L2 is level 2, unless the building also has a floor 2: then it is a lower or a lobby level."""
    return re.fullmatch(r"l\d+", spelling(floor)) is not None


def is_plain(floor: object) -> bool:
    return _WHOLE.fullmatch(spelling(floor)) is not None
