"""The solution that ants keep to, and the stretch of it that the next ant rebuilds."""

from __future__ import annotations

import math

import numpy as np

from metaopt import Struct, allocate, compiled
from metaopt_aco._trails import Cells, Trails

#: Steps of this share of a walk cover it evenly, however many are taken. Random ones would leave gaps.
_GOLDEN_SECTION = (math.sqrt(5) - 1) / 2


@compiled
class Guide(Struct):
    """Marks the cells of one solution. While `length` is 0 there is none, and ants build whole solutions."""

    def __init__(self, trails: Trails, steps: int, stretch: int) -> None:
        self.trails = trails
        self.stretch = min(stretch, steps)
        #: The decision at which the stretch begins, and how many from there on must differ from the guide's.
        self.first, self.departures = 0, 1
        self.length = 0
        self.marked = allocate(len(trails.values) if stretch else 0, np.bool_, "the best solution's cells")
        self._cells = np.zeros(steps if stretch else 0, np.uint32)
        self._place = 0.0

    def adopt(self, path: Cells) -> None:
        """Mark this path in place of the last."""
        for step in range(self.length):
            self._mark(self._cells[step], False)
        self.length = len(path)
        for step in range(self.length):
            self._cells[step] = path[step]
            self._mark(path[step], True)

    def move_on(self, evaluations: int) -> None:
        """Place the next stretch, after an ant whose descent took so many evaluations.

        A walk costs one evaluation however little it changes. Where descents cost less than that, ants depart more.
        """
        self._place = (self._place + _GOLDEN_SECTION) % 1.0
        self.first = int(self._place * self.length)
        self.departures = max(1, min(self.departures + 1 - evaluations, self.stretch))

    def _mark(self, cell: int, marked: bool) -> None:
        self.marked[cell] = marked
        if len(self.trails.twins):
            self.marked[self.trails.twins[cell]] = marked
