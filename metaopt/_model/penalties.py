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
#: What a unit of slack is worth, as a share of the price of a unit of excess.
_SLACK_WORTH = 0.5
#: Against the weights: how fast a part's scarcity follows how often it is broken. And how much it is drawn back to 1.
_SCARCITY_RATE, _SCARCITY_PULL = 0.1, 0.01
#: A weight's step while the search has run away, and how far it then stays above where that began.
_CHASE, _FLOOR_MARGIN = 1.1, 1.5


@compiled
class Penalties(Struct):
    """A weight for each constraint, times a factor for each part in which it can be broken.

    The factors tell only where a constraint stays broken however its weight rises. They then push the search out of
    the parts that it is stuck in, as in Morris's breakout method (1993).

    A search may also ask what slack is worth. The cost then bends less at the boundary, as an augmented Lagrangian
    does, so that parts which are all nearly full can still trade. Each part then learns its own scarcity.

    Where breaking pays ever more, as when each pair in a group scores, a low weight lets the search run away, and it
    comes back only at a far higher one, with its solution lost. Such a weight gets a floor.

    The last constraint is no user's: it stands for a part that is marked with infinity, and its weight never sinks.
    """

    def __init__(self, parts: int, constraints: int) -> None:
        self.weights = np.zeros(constraints + 1)
        self.factors = np.ones((parts, constraints + 1))
        self.is_used = False
        self._first = np.zeros(constraints + 1)
        #: How far each weight has moved since it last turned.
        self._travelled = np.zeros(constraints + 1)
        self._scarcity, self._usual_excess = np.ones((parts, constraints + 1)), np.zeros(constraints + 1)
        self._has_credited = False
        #: The weight at which the search ran away, until it is back; and the least that each weight may be.
        self._lost_at, self._floors = np.zeros(constraints + 1), np.zeros(constraints + 1)

    def price(self, part: int, constraint: int, amount: float, scale: float) -> float:
        """The cost of an excess. The first that is seen is made as dear as `scale`: no cost so far depends on that."""
        if self._first[constraint] == 0.0:
            self.is_used = True
            self.weights[constraint] = self._first[constraint] = (scale if scale > 0.0 else 1.0) / amount
        factor = self.factors[part, constraint] * self._scarcity[part, constraint]
        return float(self.weights[constraint] * factor * amount)

    def credit(self, part: int, amounts: Floats, reach: float) -> float:
        """What a part's slack is worth, as a negative cost. It counts up to `reach` times the usual excess."""
        credit, self._has_credited = 0.0, True
        for constraint in range(len(amounts)):
            slack = min(max(-amounts[constraint], 0.0), reach * self._usual_excess[constraint])
            credit -= self.weights[constraint] * self._scarcity[part, constraint] * slack
        return _SLACK_WORTH * credit

    def adapt(self, excess: Floats, rate: float, has_run_away: bool) -> bool:
        """Raise the weights of what this solution breaks, and lower the others. Returns whether any is in use."""
        parts, count = self.factors.shape
        for constraint in range(count):
            first, broken = self._first[constraint], 0
            for part in range(parts if first > 0.0 else 0):
                broken += excess[part, constraint] > 0.0
            if broken or (first > 0.0 and constraint < count - 1):
                step = max(self._step(constraint, broken > 0, rate), self._chase(constraint, broken > 0, has_run_away))
                least = max(first / _REACH, self._floors[constraint])
                self.weights[constraint] = min(max(self.weights[constraint] * step, least), first * _REACH)
                self._shift(excess, constraint, rate)
                if broken and self._has_credited:
                    self._learn_scarcity(excess[:, constraint], constraint, broken / parts, rate)
        return self.is_used

    def drop_floors(self) -> None:
        for constraint in range(len(self._floors)):
            self._floors[constraint] = self._lost_at[constraint] = 0.0

    def _step(self, constraint: int, is_broken: bool, rate: float) -> float:
        step = 2.0 * rate * (1.0 - _BROKEN_SHARE if is_broken else -_BROKEN_SHARE)
        travelled = self._travelled[constraint] = step + self._travelled[constraint] * (
            self._travelled[constraint] * step > 0.0
        )
        return math.exp(min(max(step * (1.0 + max(abs(travelled) - _FAR, 0.0)), -1.0), 1.0))

    def _chase(self, constraint: int, is_broken: bool, has_run_away: bool) -> float:
        """The least step, until a search that ran away is back. If that takes far more weight, it gets a floor."""
        weight, lost_at = self.weights[constraint], self._lost_at[constraint]
        if not is_broken:
            if 0.0 < lost_at < weight / math.exp(_FAR):
                self._floors[constraint] = _FLOOR_MARGIN * lost_at
            self._lost_at[constraint] = 0.0
        elif has_run_away and lost_at == 0.0:
            self._lost_at[constraint] = weight
        return _CHASE if self._lost_at[constraint] > 0.0 else 0.0

    def _learn_scarcity(self, excess: Floats, constraint: int, broken_share: float, rate: float) -> None:
        for part in range(len(excess)):
            scarcity, is_broken = self._scarcity[part, constraint], excess[part] > 0.0
            push = is_broken - broken_share + _SCARCITY_PULL * (1.0 / scarcity - scarcity)
            self._scarcity[part, constraint] *= 1.0 + _SCARCITY_RATE * rate * push
            if is_broken:
                usual = self._usual_excess[constraint]
                self._usual_excess[constraint] = usual + rate * (excess[part] - usual) if usual else excess[part]

    def _shift(self, excess: Floats, constraint: int, rate: float) -> None:
        is_stuck = self._travelled[constraint] > _FAR
        for part in range(len(self.factors)):
            factor = self.factors[part, constraint]
            if is_stuck and excess[part, constraint] > 0.0:
                self.factors[part, constraint] = min(factor + 10.0 * rate, _MOST_FACTOR)
            else:
                self.factors[part, constraint] = factor + rate * (1.0 - factor)
