"""What `-p` sets, and the cities that `start` and `end` stand for."""

from __future__ import annotations

import re
import warnings
from numbers import Integral
from typing import Annotated, Any

from pydantic import BeforeValidator

from metaopt import InputError, MetaoptWarning, Parameters, parameter
from metaopt_tsp._distances import NOBODY
from metaopt_tsp._files import MOST_CITIES, Cities, Layout


def _number_or_name(city: Any) -> Any:
    is_number = isinstance(city, Integral) or (isinstance(city, str) and re.fullmatch(r"-?\d{1,18}", city))
    return int(city) if is_number else city


City = Annotated[int | str, BeforeValidator(_number_or_name)]


class Settings(Parameters):
    open: bool = parameter(False, "A path that does not return to its first city.")
    start: City | None = parameter(None, "The city where the tour or path begins: its name, or its number from 1.")
    layout: Layout = parameter("auto", "What a table holds, where its shape does not tell.")
    cities: int | None = parameter(None, "How many the built-in instance draws. Default: 200.", ge=1, le=MOST_CITIES)
    end: City | None = parameter(None, "The city where the path ends. It makes the path open, unless it is the start.")
    columns: str | None = parameter(None, "What a table's columns hold, such as name,latitude,longitude.")
    symmetric: bool | None = parameter(None, "Whether a distance given one way also holds back. Default: as it seems.")


def find_city(setting: str, city: int | str | None, cities: Cities, count: int) -> int:
    """The city from 0. A number counts the rows, as in a solution, and is taken as an id only beyond them."""
    if city is None:
        return NOBODY
    wanted = " ".join(str(city).casefold().split())
    labels = cities.ids if cities.ids and isinstance(city, int) else cities.names
    named = [index for index, name in enumerate(labels) if name.casefold().removesuffix(".0") == wanted]
    if isinstance(city, int) and 1 <= city <= count:
        if named and city - 1 not in named:
            cause = f"{setting}={city} counts the rows, so it is the city with the id {labels[city - 1]}"
            warnings.warn(f"{cause}; for the id {city}, give {setting}={named[0] + 1}", MetaoptWarning, stacklevel=4)
        return city - 1
    if len(named) == 1:
        return named[0]
    if named:
        raise InputError(f"{setting}={city}: cities {named[0] + 1} and {named[1] + 1} have this name; give the number")
    if isinstance(city, int):
        raise InputError(f"{setting}={city}, but there are {count} cities, which count from 1")
    known = f"names such as {', '.join(map(repr, cities.names[:5]))}" if cities.names else "only numbers"
    raise InputError(f"{setting}={city}: no city has this name; they have {known}")
