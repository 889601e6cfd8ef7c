"""The price of breaking each constraint, which follows the search."""

from __future__ import annotations

import numpy as np

from metaopt._compile.struct import Struct, compiled
from metaopt._memory import Floats

#: No weight strays further than this from its first, so that costs keep their digits.
_REACH = 1e7
#: The share of the solutions that should break a constraint, as the good ones lie on its boundary.
_BROKEN_SHARE = 0.5
#: After this many steps the same way, each further one is longer.
_STREAK = 8


@compiled
class Penalties(Struct):
    """A weight for each constraint, times a factor for each part in which it can be broken.

    The last constraint is no user's: it stands for a part that is marked with infinity, and its weight never sinks.
    """

    def __init__(self, parts: int, constraints: int) -> None:
        self.weights = np.zeros(constraints + 1)
        self.factors = np.ones((parts, constraints + 1))
        self.is_used = False
        self._first = np.zeros(constraints + 1)
        self._streaks = np.zeros(constraints + 1, np.int64)

    def price(self, part: int, constraint: int, amount: float, scale: float) -> float:
        """The cost of an excess. The first that is seen is made as dear as `scale`: no cost so far depends on that."""
        if self._first[constraint] == 0.0 and amount < np.inf:
            self.is_used = True
            self.weights[constraint] = self._first[constraint] = (scale if scale > 0.0 else 1.0) / amount
        return float(self.weights[constraint] * self.factors[part, constraint] * amount) if amount < np.inf else amount

    def adapt(self, excess: Floats, rate: float) -> bool:
        """Raise the weights of what this solution breaks, and lower the others. Returns whether any is in use."""
        parts, count = self.factors.shape
        for constraint in range(count):
            first = self._first[constraint]
            if first > 0.0:
                broken = 0
                for part in range(parts):
                    broken += excess[part, constraint] > 0.0
                if broken > 0 or constraint < count - 1:
                    weight = self.weights[constraint] * self._step(constraint, broken > 0, rate)
                    self.weights[constraint] = min(max(weight, first / _REACH), first * _REACH)
                if 0 < broken < parts and constraint < count - 1:
                    self._shift(excess, constraint, broken, rate)
        return self.is_used

    def _step(self, constraint: int, is_broken: bool, rate: float) -> float:
        way = 1 if is_broken else -1
        streak = self._streaks[constraint] = max(self._streaks[constraint] * way, 0) * way + way
        haste = 1.0 + max(0.0, abs(streak) * rate - _STREAK * 0.1)
        return float(np.exp(min(rate * haste, 1.0) * 2 * ((1 - _BROKEN_SHARE) if is_broken else -_BROKEN_SHARE)))

    def _shift(self, excess: Floats, constraint: int, broken: int, rate: float) -> None:
        """Move weight to the parts that break it from those that do not."""
        parts = len(self.factors)
        rise, fall = np.exp(rate), np.exp(-rate * broken / (parts - broken))
        for part in range(parts):
            factor = self.factors[part, constraint] * (rise if excess[part, constraint] > 0.0 else fall)
            self.factors[part, constraint] = min(max(factor, 0.1), 10.0)
