"""Poisson arrivals from a template."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from metaopt import Floats, InputError, Ints
from metaopt_elevator._calls import MOST_CALLS, Calls, Floors
from metaopt_elevator._group.instance.settings import GroupSettings

_FIVE_MINUTES = 300.0


class Pattern(NamedTuple):
    """Percent of the population that calls in five minutes, and the shares of its trips."""

    demand: float
    incoming: float
    outgoing: float
    interfloor: float


#: Up-peak and lunch are the office figures of BCO 2014. Down-peak mirrors up-peak.
PATTERNS = {
    "up-peak": Pattern(12.0, 0.85, 0.10, 0.05),
    "lunch": Pattern(13.0, 0.45, 0.45, 0.10),
    "down-peak": Pattern(12.0, 0.10, 0.85, 0.05),
    "interfloor": Pattern(6.0, 0.10, 0.10, 0.80),
}
#: Crites and Barto (1996), table 1: mean arrivals for the lobby at each upper floor, in each five minutes.
_CRITES_BARTO = np.array([1, 2, 4, 4, 18, 12, 8, 7, 18, 5, 3, 2], np.float64)
_MOST_INTERFLOOR = 0.1


def generate(settings: GroupSettings, named: Floors) -> Calls:
    """The calls of these settings' pattern and seed. People are spread evenly over all floors but the lobby."""
    rng = np.random.default_rng(settings.traffic_seed)
    settings = settings.model_copy(update={"lobby": named.level("lobby", settings.lobby)})
    floors = np.arange(settings.lowest, settings.lowest + settings.floors)
    draw = _crites_barto if settings.traffic == "crites-barto" else _office
    time, origin, destination = draw(settings, floors[floors != settings.lobby], rng)
    if not len(time):
        raise InputError(f"duration={settings.duration:g}: no call arrived in that time; raise it, or the demand")
    order = np.argsort(time, kind="stable")
    return Calls(time[order], origin[order], destination[order], named)


def _count(mean: float, settings: GroupSettings, rng: np.random.Generator) -> int:
    if mean > MOST_CALLS:
        raise InputError(f"duration={settings.duration:g} makes about {mean:,.0f} calls; the limit is {MOST_CALLS:,}")
    return int(rng.poisson(mean))


def _office(settings: GroupSettings, occupied: Ints, rng: np.random.Generator) -> tuple[Floats, Ints, Ints]:
    pattern = PATTERNS[settings.traffic]
    count = _count(settings.population * settings.demand / 100 * settings.duration / _FIVE_MINUTES, settings, rng)
    time, kind = rng.uniform(0.0, settings.duration, count), rng.random(count)
    home = rng.integers(len(occupied), size=count)
    other = (home + rng.integers(1, max(len(occupied), 2), size=count)) % len(occupied)
    incoming = kind < pattern.incoming
    interfloor = (kind >= 1 - pattern.interfloor) & (other != home)
    origin = np.where(incoming, settings.lobby, occupied[home])
    destination = np.where(incoming, occupied[home], np.where(interfloor, occupied[other], settings.lobby))
    return time, origin, destination


def _crites_barto(settings: GroupSettings, occupied: Ints, rng: np.random.Generator) -> tuple[Floats, Ints, Ints]:
    """The hour's profile, repeated. Traffic to lower floors adds from 0% at the first floor to 10% at the top."""
    ends = np.arange(len(_CRITES_BARTO) + 1) * _FIVE_MINUTES
    expected = np.cumsum([0.0, *_CRITES_BARTO])  # at one floor, by each of those times
    hours, rest = divmod(settings.duration, ends[-1])
    each = hours * expected[-1] + np.interp(rest, ends, expected)
    rates = 1 + np.linspace(0.0, _MOST_INTERFLOOR, len(occupied))
    count = _count(each * rates.sum(), settings, rng)
    hour, within = np.divmod(rng.uniform(0.0, each, count), expected[-1])
    home = rng.choice(len(occupied), count, p=rates / rates.sum())
    lower = (rng.random(count) * home).astype(np.int64)
    destination = np.where(rng.random(count) * rates[home] > 1, occupied[lower], settings.lobby)
    return hour * ends[-1] + np.interp(within, expected, ends), occupied[home], destination
