"""The price of breaking each constraint, which follows the search."""

from __future__ import annotations

import math

import numpy as np

from metaopt._compile.struct import Struct, compiled
from metaopt._memory import Floats

#: No weight strays further than this from its first, so that costs keep their digits.
_REACH = 1e7
#: The share of the solutions that should break a constraint, as the good ones lie on its boundary.
_BROKEN_SHARE = 0.4
#: A weight that has moved this far one way, as a logarithm, moves ever faster.
_FAR = 0.8
#: The most that one part's factor differs from 1.
_MOST_FACTOR = 30.0


@compiled
class Penalties(Struct):
    """A weight for each constraint, times a factor for each part in which it can be broken.

    The factors tell only where a constraint stays broken however its weight rises. They then push the search out of
    the parts that it is stuck in, as in Morris's breakout method (1993).

    The last constraint is no user's: it stands for a part that is marked with infinity, and its weight never sinks.
    """

    def __init__(self, parts: int, constraints: int) -> None:
        self.weights = np.zeros(constraints + 1)
        self.factors = np.ones((parts, constraints + 1))
        self.is_used = False
        self._first = np.zeros(constraints + 1)
        #: How far each weight has moved since it last turned.
        self._travelled = np.zeros(constraints + 1)

    def price(self, part: int, constraint: int, amount: float, scale: float) -> float:
        """The cost of an excess. The first that is seen is made as dear as `scale`: no cost so far depends on that."""
        if self._first[constraint] == 0.0:
            self.is_used = True
            self.weights[constraint] = self._first[constraint] = (scale if scale > 0.0 else 1.0) / amount
        return float(self.weights[constraint] * self.factors[part, constraint] * amount)

    def adapt(self, excess: Floats, rate: float) -> bool:
        """Raise the weights of what this solution breaks, and lower the others. Returns whether any is in use."""
        parts, count = self.factors.shape
        for constraint in range(count):
            first, broken = self._first[constraint], 0
            for part in range(parts if first > 0.0 else 0):
                broken += excess[part, constraint] > 0.0
            if broken or (first > 0.0 and constraint < count - 1):
                weight = self.weights[constraint] * self._step(constraint, broken > 0, rate)
                self.weights[constraint] = min(max(weight, first / _REACH), first * _REACH)
                self._shift(excess, constraint, rate)
        return self.is_used

    def _step(self, constraint: int, is_broken: bool, rate: float) -> float:
        step = 2.0 * rate * (1.0 - _BROKEN_SHARE if is_broken else -_BROKEN_SHARE)
        travelled = self._travelled[constraint] = step + self._travelled[constraint] * (
            self._travelled[constraint] * step > 0.0
        )
        return math.exp(min(max(step * (1.0 + max(abs(travelled) - _FAR, 0.0)), -1.0), 1.0))

    def _shift(self, excess: Floats, constraint: int, rate: float) -> None:
        is_stuck = self._travelled[constraint] > _FAR
        for part in range(len(self.factors)):
            factor = self.factors[part, constraint]
            if is_stuck and excess[part, constraint] > 0.0:
                self.factors[part, constraint] = min(factor + 10.0 * rate, _MOST_FACTOR)
            else:
                self.factors[part, constraint] = factor + rate * (1.0 - factor)
