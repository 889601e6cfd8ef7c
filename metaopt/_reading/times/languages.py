"""The names of weekdays and months: in English, German, French, Spanish, Italian, Dutch and Portuguese."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "segunda-feira terca-feira quarta-feira quinta-feira sexta-feira sabado domingo",
)
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_WORD = re.compile(r"[^\W\d_]{2,}")


def _numbers(names: str, shortest: int) -> dict[str, int]:
    """From 0, under each name and each beginning that is its alone."""
    words = names.split()
    return {
        name[:length]: number
        for number, name in enumerate(words)
        for length in range(shortest, len(name) + 1)
        if sum(other.startswith(name[:length]) for other in words) == 1
    }


#: By language, as 'di' is Tuesday in one and Sunday in another.
_WEEKDAY_NUMBERS = [_numbers(names, 2) for names in _WEEKDAYS]
_MONTH_NUMBERS = {name: number for names in _MONTHS for name, number in _numbers(names, 3).items()}
_MONTH_NUMBERS |= {"mrz": 2, "mrt": 2}


def _plain(word: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(each))


def weekdays_among(cells: Iterable[str]) -> dict[str, int]:
    """Those that are weekdays, from 0 for Monday, in the language that has the most, and then the most in a row."""
    names = {cell: _plain(cell).rstrip(".,") for cell in cells}
    readings = [{cell: days[name] for cell, name in names.items() if name in days} for days in _WEEKDAY_NUMBERS]
    return max(readings, key=lambda days: (len(days), sum((day + 1) % 7 in days.values() for day in days.values())))


def with_english_month(date: str) -> str:
    """'mar. 5 de marzo de 2024' gives '5  march  2024'. Only English puts the month first, so 'Set 1' stays."""
    day = re.search(r"\d", date := unicodedata.normalize("NFC", date))
    words = _WORD.finditer(date, day.end()) if day else ()
    for month in (word for word in words if _plain(word[0]) in _MONTH_NUMBERS):
        before, after = (_WORD.sub("", part) for part in (date[: month.start()], date[month.end() :]))
        return f"{before.lstrip(' .,-')}{_MONTHS[0].split()[_MONTH_NUMBERS[_plain(month[0])]]}{after}"
    return date
