"""Building a grouping: by giving each item a group, or by linking items into chains."""

from __future__ import annotations

import math

import numpy as np

from metaopt._compile.struct import Struct, compiled
from metaopt._core.graph import END, ConstructionGraph
from metaopt._core.run import Run
from metaopt._memory import Ints
from metaopt._model.scorer import BY_GROUP, group_in
from metaopt._model.solution import Solution
from metaopt._spaces.groups.closeness import closeness_of
from metaopt._spaces.groups.grouping import Shape
from metaopt._spaces.ratings import rate

_NONE = -1
_MOST_GROUPS_TRIED = 64


@compiled
class _Lists(Struct):
    """The groups so far, as linked lists. Group number `count` holds those that are left out."""

    def __init__(self, run: Run, shape: Shape) -> None:
        self.scorer, self.items, self.count = run._scorer, shape.items, shape.count
        self.is_priced, self._by_peak = run._scorer.kind == BY_GROUP, bool(run._scorer.largest.any())
        self.following = np.full(shape.items, _NONE)
        self.heads, self._tails = np.full(shape.count + 1, _NONE), np.full(shape.count + 1, _NONE)
        self._costs = np.zeros(shape.count + 1)

    def clear(self) -> None:
        self.following[:] = _NONE
        self.heads[:] = _NONE
        for group in range(self.count if self.is_priced else 0):
            self._costs[group] = self.cost(group, _NONE, _NONE)

    def cost(self, group: int, first: int, second: int) -> float:
        """Of a group that holds the chain from `first`, and then that from `second`."""
        items = self.scorer.items
        items.size = 0
        for head in (first, second):
            item = head
            while item != _NONE:
                items.append(item)
                item = self.following[item]
        return self.scorer.price_group(group) + self.scorer.penalty

    def rise(self, group: int, head: int) -> float:
        """What adding a chain costs. Where the largest group counts, that is the group's whole cost."""
        if group == self.count or not self.is_priced:
            return 0.0
        return float(self.cost(group, self.heads[group], head) - (0.0 if self._by_peak else self._costs[group]))

    def add(self, group: int, head: int, tail: int) -> None:
        if self.heads[group] == _NONE:
            self.heads[group] = head
        else:
            self.following[self._tails[group]] = head
        self._tails[group] = tail
        if self.is_priced and group < self.count:
            self._costs[group] = self.cost(group, self.heads[group], _NONE)

    def write(self, solution: Solution) -> None:
        solution.size = 0
        for group in range(self.count + 1):
            item = self.heads[group]
            while item != _NONE:
                solution.append(item)
                item = self.following[item]
            if group < self.count:
                solution.values[self.items + group] = solution.size
        solution.size += self.count


@compiled
class AssignmentGraph(ConstructionGraph):
    """A row is an item, and a slot its group. The heuristic is from what the item adds to that group's cost."""

    fixed_heuristic = False

    def __init__(self, run: Run, shape: Shape) -> None:
        super().__init__(run, rows=shape.items, width=shape.count + shape.optional, steps=shape.items)
        self._lists = _Lists(run, shape)
        self._item, self._is_rated = 0, False
        self._ratings = np.zeros(self.width)

    def begin(self) -> None:
        self._lists.clear()
        self._item = 0

    def row(self) -> int:
        self._is_rated = False
        return self._item if self._item < self.rows else END

    def is_open(self, row: int, slot: int) -> bool:
        return True

    def heuristic(self, row: int, slot: int) -> float:
        if not self._is_rated:
            self._is_rated = True
            for group in range(self.width):
                self._ratings[group] = self._lists.rise(group, row)
            rate(self._ratings)
        return float(self._ratings[slot])

    def advance(self, row: int, slot: int) -> None:
        self._lists.add(slot, row, row)
        self._item += 1
        if self._item == self.rows:
            self._lists.write(self.walk)

    def trace(self, solution: Solution, cells: Ints) -> int:
        count = self._lists.count
        for item in range(self.rows):
            cells[item] = item * self.width + self.width - 1
        for group in range(count):
            for item in group_in(solution.values, group, count):
                cells[item] = item * self.width + group
        return self.rows


@compiled
class SuccessorGraph(ConstructionGraph):
    """A row is an item, and a slot the neighbour that follows it; the last slot is for none.

    As in the savings method (Clarke and Wright, 1964), the item that costs most alone chooses first, and two chains
    are joined only if that breaks no constraint. At the end each chain, the longest first, goes to the cheapest group.
    """

    fixed_heuristic = False

    def __init__(self, run: Run, shape: Shape, candidates: int | None) -> None:
        closeness, prepare = closeness_of(run, shape)
        super().__init__(run, rows=shape.items, width=min(candidates or 12, closeness.width) + 1, steps=shape.items)
        self.closeness, self._prepare, self.scorer = closeness, prepare, run._scorer
        self._lists = _Lists(run, shape)
        #: With no constraint to end a chain, each group gets about its share.
        self._longest = shape.items if run._scorer.constraints else math.ceil(shape.items / shape.count)
        #: For an item at either end of a chain: the one at the other end, and the chain's length.
        self._other_end, self._lengths = np.zeros(shape.items, np.int64), np.zeros(shape.items, np.int64)
        self._is_head = np.zeros(shape.items, np.bool_)
        self._turns, self._turn, self._is_sorted = np.arange(shape.items), 0, False
        self._chosen, self._walked = np.zeros(shape.items, np.int64), run.new_solution()
        self._successors, self._knows_successors = np.zeros(shape.items, np.int64), False
        self._by_length, self._next_alike = np.zeros(shape.items + 1, np.int64), np.zeros(shape.items, np.int64)

    def _sort(self) -> None:
        """Shell's sort, since numpy's would take seconds to compile."""
        self._prepare()
        self._is_sorted, turns, alone, gap = True, self._turns, self.closeness.alone, self.rows
        while gap > 1:
            gap = max(gap * 5 // 11, 1)
            for index in range(gap, self.rows):
                item, place = turns[index], index
                while place >= gap and alone[turns[place - gap]] < alone[item]:
                    turns[place], place = turns[place - gap], place - gap
                turns[place] = item
        self._lay_path()

    def _lay_path(self) -> None:
        """From each item on to its nearest that has had no turn, so that a stretch of turns is a region."""
        dearest, is_free, item, next_dearest = self._successors, self._is_head, _NONE, 0
        for turn in range(self.rows):
            dearest[turn], is_free[turn] = self._turns[turn], True
        for turn in range(self.rows):
            near = _NONE
            for other in self.closeness.nearest[item, : self.closeness.width if turn else 0]:
                near = other if near == _NONE and is_free[other] else near
            while not is_free[dearest[next_dearest]]:
                next_dearest += 1
            item = self._turns[turn] = dearest[next_dearest] if near == _NONE else near
            is_free[item] = False

    def begin(self) -> None:
        if not self._is_sorted:
            self._sort()
        self._lists.clear()
        self._turn, self._knows_successors = 0, False
        for item in range(self.rows):
            self._other_end[item], self._lengths[item], self._is_head[item] = item, 1, True

    def row(self) -> int:
        return END if self._turn == self.rows else int(self._turns[self._turn])

    def _can_follow(self, item: int, other: int) -> bool:
        return bool(self._is_head[other] and other != self._other_end[item])

    def is_open(self, row: int, slot: int) -> bool:
        if slot == self.width - 1:
            return True
        other, head = self.closeness.nearest[row, slot], self._other_end[row]
        if not self._can_follow(row, other) or self._lengths[row] + self._lengths[other] > self._longest:
            return False
        self._lists.cost(self.closeness.homes[head], head, other)
        return self.scorer.penalty == 0.0

    def heuristic(self, row: int, slot: int) -> float:
        """By rank, as closeness has no natural zero."""
        return 1.0 / math.sqrt(1.0 + slot)

    def advance(self, row: int, slot: int) -> None:
        self._link(row, self.closeness.nearest[row, slot] if slot < self.width - 1 else _NONE)

    def detour_along(self, solution: Solution) -> bool:
        if not self._knows_successors:
            self._knows_successors = True
            self._find_successors(solution)
        item = self._turns[self._turn]
        can_follow = self._successors[item] != _NONE and self._can_follow(item, self._successors[item])
        if can_follow:
            self._link(item, self._successors[item])
        return can_follow

    def _link(self, item: int, other: int) -> None:
        self._turn += 1
        self._chosen[item] = other
        if other != _NONE:
            head, tail = self._other_end[item], self._other_end[other]
            self._lengths[head] = self._lengths[tail] = self._lengths[item] + self._lengths[other]
            self._lists.following[item], self._is_head[other] = other, False
            self._other_end[head], self._other_end[tail] = tail, head
        if self._turn == self.rows:
            self._share_out()

    def _share_out(self) -> None:
        lists = self._lists
        self._by_length[:] = _NONE
        for head in range(self.rows):
            if self._is_head[head]:
                self._next_alike[head], self._by_length[self._lengths[head]] = (
                    self._by_length[self._lengths[head]],
                    head,
                )
        first = 0
        for length in range(self.rows, 0, -1):
            head = self._by_length[length]
            while head != _NONE:
                best, least = first, math.inf
                for turn in range(min(lists.count, _MOST_GROUPS_TRIED)):
                    rise = lists.rise((first + turn) % lists.count, head)
                    if rise < least:
                        best, least = (first + turn) % lists.count, rise
                lists.add(best, head, self._other_end[head])
                head, first = self._next_alike[head], (best + 1) % lists.count
        lists.write(self.walk)
        self._walked.copy_from(self.walk)

    def _find_successors(self, solution: Solution) -> None:
        self._successors[:] = _NONE
        for group in range(self._lists.count):
            members = group_in(solution.values, group, self._lists.count)
            for index in range(len(members) - 1):
                self._successors[members[index]] = members[index + 1]

    def trace(self, solution: Solution, cells: Ints) -> int:
        """Chains may share a group, so only the last walk knows where its own ended."""
        if not self._is_sorted:
            self._sort()
        is_walk, count = self._turn == self.rows, 0
        for position in range(solution.size):
            is_walk = is_walk and solution.values[position] == self._walked.values[position]
        self._find_successors(solution)
        self._knows_successors = False
        for item in self._turns:
            successor, slot = self._chosen[item] if is_walk else self._successors[item], 0
            while slot < self.width - 1 and self.closeness.nearest[item, slot] != successor:
                slot += 1
            if slot < self.width - 1 or successor == _NONE:
                cells[count] = item * self.width + slot
                count += 1
        return count
