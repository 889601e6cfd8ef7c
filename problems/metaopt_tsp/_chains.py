"""Fixed edges, joined into the chains that every tour runs through from end to end."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from metaopt import InputError, Ints, Struct, compiled, read_only
from metaopt_tsp._distances import NOBODY


@compiled
class Chains(Struct):
    """A city without a fixed edge is a chain of its own. Where distances are asymmetric, a chain has a direction."""

    def __init__(
        self, size: int, edges: Sequence[tuple[int, int]], symmetric: bool, name: Callable[[int], str]
    ) -> None:
        self.symmetric = symmetric
        after, before = np.full(size, NOBODY), np.full(size, NOBODY)
        for chain in _joined(size, edges, symmetric, name):
            after[chain[:-1]], before[chain[1:]] = chain[1:], chain[:-1]
        self.after, self.before = read_only(after), read_only(before)
        self.edges = int(np.count_nonzero(after != NOBODY))
        #: The cities at which a tour can come into a chain.
        self.is_entry = read_only((before == NOBODY) | (symmetric & (after == NOBODY)))

    def joins(self, one: int, other: int) -> bool:
        return bool(self.after[one] == other or (self.symmetric and self.before[one] == other))

    def onward(self, entry: int) -> Ints:
        """Each city's successor, for a tour that came into its chain here."""
        return self.after if self.before[entry] == NOBODY else self.before

    def head(self, city: int) -> int:
        while self.before[city] != NOBODY:
            city = self.before[city]
        return city

    def missing(self, tour: Ints) -> list[tuple[int, int]]:
        """From Python: the fixed edges that a tour lacks."""
        following = np.empty_like(tour)
        following[tour] = np.roll(tour, -1)
        ones = np.flatnonzero(self.after != NOBODY)
        others = self.after[ones]
        lacks = (following[ones] != others) & ~(self.symmetric & (following[others] == ones))
        return list(zip(ones[lacks].tolist(), others[lacks].tolist(), strict=True))


def _joined(
    size: int, edges: Sequence[tuple[int, int]], symmetric: bool, name: Callable[[int], str]
) -> list[list[int]]:
    onward: dict[int, set[int]] = {city: set() for edge in edges for city in edge}
    inward: dict[int, set[int]] = {city: set() for city in onward}
    for one, other in [*edges, *(edge[::-1] for edge in edges if symmetric)]:
        onward[one].add(other)
        inward[other].add(one)
    for city in onward:
        if max(len(onward[city]), len(inward[city])) > 1 + symmetric:
            raise InputError(f"no tour has all the fixed edges and ends: too many meet at {name(city)}")
    chains, seen = [], set[int]()
    for city in sorted(onward, key=lambda city: len(inward[city]) > symmetric):  # heads first, and then rings
        chain, is_ring = [], len(inward[city]) > symmetric
        while city not in seen:
            seen.add(city)
            chain.append(city)
            city = min(onward[city] - seen, default=city)
        if is_ring and 0 < len(chain) < size:
            raise InputError(f"the fixed edges and ends close a ring through {name(min(chain))} that leaves cities out")
        chains.append(chain)
    return list(filter(None, chains))
