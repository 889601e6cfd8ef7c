"""Finds a problem's temperatures by itself."""

from __future__ import annotations

import math

from metaopt import Struct, compiled

_DESCENDING, _WARMING, _COOLING = range(3)
#: As shares of a cooling: the longest descent, and how long the cost must stay above it.
_DESCENT, _WINDOW = 0.03, 0.004
#: How far above the descent's the cost may be, in temperatures for each site.
_MARGIN = 0.03
#: How often the temperature would grow by a factor of e, over a whole cooling.
_QUICK_WARMING, _SLOW_WARMING = 1000.0, 30.0
#: The share of worse changes that a cooling accepts at first is at most this.
_HOTTEST = 0.15
#: What one accepted change too many takes off the temperature, in a cooling of so many worse changes or more; and
#: how many times that it takes off at most, in a shorter one.
_GAIN, _LONG, _SHORTEST = 0.001, 200_000, 100.0


@compiled
class Thermostat(Struct):
    """A cooling should begin where the search's usual cost is that of a plain descent (Varanelli and Cohoon, 1999).

    So it first descends, and then warms up until the cost is back at that level, to see what share of worse changes is
    accepted there.
    From then on it steers that share down, which needs no knowledge of the costs' scale.
    """

    def __init__(self, sites: int, warmth: float, cooling: float) -> None:
        self.sites, self.warmth, self.cooling = max(sites, 1), warmth, cooling
        self.stage, self.temperature = _DESCENDING, 0.0
        #: The descent's cost, the smallest rise that it met, and for how many changes it has and has not gained.
        self.level, self.least_rise = math.inf, math.inf
        self.seen = self.gained_at = 0
        #: The first share and temperature, and the phase at which the cooling began.
        self.first_share = self.first_temperature = self.began = 0.0
        #: Worse changes, and those accepted: since the last `adjust`; and fading sums of both.
        self.worse = self.accepted = 0
        self.all_worse = self.all_accepted = self.ever_accepted = 0.0
        self.phase = self.window = 0.0
        #: The worse changes that this cooling has seen.
        self.seen_cooling = 0

    def note(self, rise: float, is_accepted: bool) -> None:
        """Of a change for the worse."""
        self.worse += 1
        self.accepted += is_accepted
        self.least_rise = min(self.least_rise, rise)

    def reheat(self, is_new_task: bool) -> None:
        """Begin another cooling: like the last, or with a descent that finds the temperatures anew."""
        self.began, self.temperature = 0.0, self.first_temperature if self.stage == _COOLING else self.temperature
        self.seen_cooling = 0
        if is_new_task:
            self.stage, self.temperature, self.level, self.least_rise = _DESCENDING, 0.0, math.inf, math.inf
            self.seen = self.gained_at = 0
            self.all_worse = self.all_accepted = self.ever_accepted = 0.0

    def adjust(self, cost: float, phase: float) -> None:
        """`phase` goes from 0 to 1 in each cooling."""
        passed, self.phase = max(phase - self.phase, 0.0), phase
        if self.stage == _DESCENDING:
            self._descend(cost)
        elif self.stage == _WARMING:
            self._warm(cost, passed)
        else:
            self._cool()
        self.ever_accepted += self.accepted
        self.worse = self.accepted = 0

    def _descend(self, cost: float) -> None:
        self.seen += self.worse
        if cost < self.level:
            self.level, self.gained_at = cost, self.seen
        has_stalled = self.seen > 1.5 * self.gained_at + 20 * self.sites
        if (has_stalled or self.phase > _DESCENT) and self.least_rise < math.inf:
            self.stage, self.level, self.temperature = _WARMING, cost, self.least_rise / 10
            self.window = 0.0

    def _warm(self, cost: float, passed: float) -> None:
        """Quickly until worse changes get through, and then slowly until the cost stays above the descent's."""
        kept = math.exp(-passed / _WINDOW)
        self.all_worse, self.all_accepted = self.all_worse * kept + self.worse, self.all_accepted * kept + self.accepted
        pace = _SLOW_WARMING + _QUICK_WARMING / (1.0 + self.ever_accepted)
        self.temperature *= math.exp(min(passed * pace, 0.2))
        self.window = (
            self.window + passed if cost > self.level + (2.0 + _MARGIN * self.sites) * self.temperature else 0.0
        )
        share = (self.all_accepted + 1.0) / (self.all_worse + 1.0)
        if self.ever_accepted > 10 and (self.window > _WINDOW or share > _HOTTEST):
            self.stage, self.first_share, self.began = _COOLING, min(self.warmth * share, _HOTTEST), self.phase
            self.first_temperature = self.temperature

    def _cool(self) -> None:
        done = (self.phase - self.began) / max(1.0 - self.began, 1e-9)
        wanted = self.first_share * self.cooling ** (done + done**8)  # the end is a quench
        # A short run accepts few changes in all, so each must count for more, or the temperature would lag behind.
        self.seen_cooling += self.worse
        shortness = min(_LONG * done / max(self.seen_cooling, 1), _SHORTEST)
        gain = max(_GAIN * max(shortness, 1.0), 3.0 / (10.0 + self.ever_accepted))
        self.temperature *= math.exp(min(max(gain * (wanted * self.worse - self.accepted), -0.5), 0.5))
