"""NSGA-II."""

from __future__ import annotations

import math

import numpy as np

from metaopt import Floats, Ints, Problem, Routine, Run, Search, Solution, allocate, compiled, parameter
from metaopt_pareto._needs import FrontAlgorithm


class Nsga2(FrontAlgorithm):
    """NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002): the best by rank and crowding live on."""

    name = "nsga2"
    population: int = parameter(100, "Solutions in a generation.", ge=2, le=10_000, tune=(20, 300), log=True)
    crossover: float = parameter(0.9, "The chance that a child has two parents.", ge=0, le=1, tune=(0, 1))
    mutation: float = parameter(
        0.9, "The chance that a child of two parents mutates; others always do.", ge=0, le=1, tune=(0, 1)
    )

    def start(self, problem: Problem, run: Run) -> Search:
        return _Generations(self, problem, run)


@compiled
class _Generations(Search):
    """Twice the population has room. `members` lists the places of the parents, and then those of their children."""

    def __init__(self, settings: Nsga2, problem: Problem, run: Run) -> None:
        self.run, self.rng, self.size = run, run.rng, settings.population
        self.crossover, self.mutation = settings.crossover, settings.mutation
        room = 2 * self.size
        self.values = allocate((room, problem.space.size), np.int64, "the population")
        self.sizes, self.members, self.ranks = np.zeros(room, np.int64), np.arange(room), np.zeros(room, np.int64)
        self.costs, self.violations, self.crowding = np.zeros((len(run.costs()), room)), np.zeros(room), np.zeros(room)
        self._keys, self._sorted, self._sorted_ranks = (
            np.zeros(room),
            np.zeros((len(run.costs()), room)),
            np.zeros(room, np.int64),
        )
        self._covers, self._merged = np.zeros(room, np.int64), np.zeros(room, np.int64)
        self.started = False
        self.mother, self.father, self.child = (run.new_solution() for _ in range(3))
        variation, child = problem.variation(run), self.child
        self._sample, self._mutate = Routine(variation.sample, child), Routine(variation.mutate, child)
        self._cross, self._repair = Routine(variation.cross, child, child, child), Routine(variation.repair, child)

    def step(self) -> None:
        front = self.run.front
        known = 0 if self.started else min(front.size, self.size)
        for turn in range(self.size):
            if self.started:
                self._breed()
            elif turn < known:  # a warm start
                self.child.assign(front.values(min(turn * front.size // known, front.size - 1)))
            else:
                self._sample(self.child)
            self._repair(self.child)
            self._admit(self.members[turn + self.size * self.started])
        self._select(self.members[: self.size * (1 + self.started)])
        self.started = True

    def _breed(self) -> None:
        self._choose(self.mother)
        crossed = self.rng.uniform() < self.crossover
        if crossed:
            self._choose(self.father)
            self._cross(self.mother, self.father, self.child)
        else:
            self.child.copy_from(self.mother)
        if not crossed or self.rng.uniform() < self.mutation:
            self._mutate(self.child)

    def _choose(self, parent: Solution) -> None:
        """A binary tournament, by the crowded comparison."""
        one, other = self.members[self.rng.below(self.size)], self.members[self.rng.below(self.size)]
        is_level = self.ranks[one] == self.ranks[other]
        wins = self.crowding[one] >= self.crowding[other] if is_level else self.ranks[one] < self.ranks[other]
        place = one if wins else other
        parent.assign(self.values[place, : self.sizes[place]])

    def _admit(self, place: int) -> None:
        run, child = self.run, self.child
        run.evaluate(child)
        self.sizes[place], self.violations[place] = child.size, run.violation()
        for position in range(child.size):
            self.values[place, position] = child.values[position]
        for objective in range(len(self.costs)):
            self.costs[objective, place] = run.costs()[objective] if run.violation() == 0.0 else 0.0

    def _select(self, members: Ints) -> None:
        """Put the members in order of rank, and those of the rank that does not fit whole in order of crowding."""
        self._rank(members)
        for place in members:
            self._keys[place] = self.ranks[place]
        self._sort(members, self._keys)
        first = 0
        while first < self.size:
            last = first
            while last < len(members) and self.ranks[members[last]] == self.ranks[members[first]]:
                last += 1
            self._crowd(members[first:last])
            if last > self.size:
                for place in members[first:last]:
                    self._keys[place] = -self.crowding[place]
                self._sort(members[first:last], self._keys)
            first = last

    def _rank(self, members: Ints) -> None:
        """In lexical order, only an earlier one can dominate. A feasible one dominates any other, and of two that are
        not, the one that breaks less."""
        costs, ranks, covers, violations = self._sorted, self._sorted_ranks, self._covers, self.violations
        for objective in range(len(costs) - 1, -1, -1):
            self._sort(members, self.costs[objective])
        self._sort(members, violations)
        highest = -1
        for turn in range(len(members)):
            place, is_twin = members[turn], turn > 0 and violations[members[turn]] == violations[members[turn - 1]]
            for objective in range(len(costs)):
                costs[objective, turn] = self.costs[objective, place]
                is_twin = is_twin and costs[objective, turn] == costs[objective, turn - 1]
            rank = ranks[turn - 1] if is_twin else highest + 1 if violations[place] > 0.0 else 0
            if not is_twin and violations[place] == 0.0:
                for earlier in range(turn):
                    covers[earlier] = ranks[earlier] + 1
                for objective in range(1, len(costs)):
                    row = costs[objective]
                    for earlier in range(turn):
                        covers[earlier] *= row[earlier] <= row[turn]
                for earlier in range(turn):
                    rank = max(rank, covers[earlier])
            ranks[turn] = self.ranks[place] = rank
            highest = max(highest, rank)

    def _crowd(self, members: Ints) -> None:
        for place in members:
            self.crowding[place] = 0.0
        for objective in range(len(self.costs)):
            costs = self.costs[objective]
            self._sort(members, costs)
            width = costs[members[-1]] - costs[members[0]]
            self.crowding[members[0]] = self.crowding[members[-1]] = math.inf
            for turn in range(1, len(members) - 1 if width > 0.0 else 0):
                self.crowding[members[turn]] += (costs[members[turn + 1]] - costs[members[turn - 1]]) / width

    def report_behaviour(self) -> dict[str, float]:
        return {"share of the first rank": float((self.ranks[self.members[: self.size]] == 0).mean())}

    def _sort(self, members: Ints, keys: Floats) -> None:
        """By merging, which is stable. numpy's sorts would take seconds to compile."""
        count, merged, width, is_sorted = len(members), self._merged, 1, True
        for place in range(1, count):
            is_sorted &= keys[members[place - 1]] <= keys[members[place]]
        while width < count and not is_sorted:
            for first in range(0, count, 2 * width):
                middle, last = min(first + width, count), min(first + 2 * width, count)
                left, right = first, middle
                for place in range(first, last):
                    one, other = members[min(left, middle - 1)], members[min(right, last - 1)]
                    is_left = (right == last) | ((left < middle) & (keys[one] <= keys[other]))
                    merged[place] = one if is_left else other
                    left, right = left + is_left, right + 1 - is_left
            for place in range(count):
                members[place] = merged[place]
            width *= 2
