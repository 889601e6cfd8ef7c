"""`collective`, as an algorithm."""

from __future__ import annotations

from typing import cast

from metaopt import Algorithm, Problem, Run, Search
from metaopt_elevator._single.sequencing import Sequencing


class Collective(Algorithm):
    """The rule that real single elevators follow: keep going while there is work ahead, then turn."""

    name = "collective"
    needs = Sequencing
    remembers = False
    finds_fronts = True  # of one point, to compare others with

    def start(self, problem: Problem, run: Run) -> Search:
        return _OneRun(cast(Sequencing, problem), run)


class _OneRun(Search):
    def __init__(self, problem: Sequencing, run: Run) -> None:
        self.run, self.solution, self._drive = run, run.new_solution(), problem.collective()

    def step(self) -> None:
        self._drive(self.solution)
        self.run.record(self.solution)
        self.run.conclude()
