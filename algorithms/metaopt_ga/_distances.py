"""How far apart two solutions are, from 0 to 1."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from metaopt import Ints, Permutation, Space, Subset


def distance_in(space: Space) -> Callable[[Ints, Ints], float]:
    if isinstance(space, Permutation):
        return _between_orders
    return _between_sets if isinstance(space, Subset) else _between_sequences


def _between_sequences(one: Ints, other: Ints) -> float:
    """The share of positions that differ."""
    shared, longest = sorted((len(one), len(other)))
    return 1.0 - int(np.count_nonzero(one[:shared] == other[:shared])) / longest if longest else 0.0


def _between_sets(one: Ints, other: Ints) -> float:
    """The share of members that only one has."""
    members = np.concatenate((one, other))
    return int(np.count_nonzero(np.bincount(members) == 1)) / max(len(members), 1)


def _between_orders(one: Ints, other: Ints) -> float:
    """By positions or by neighbours, whichever is less: a tour is the same from any city, and in either direction."""
    if one.max() + 1 < len(one):  # elements repeat
        return _between_sequences(one, other)
    places = np.empty_like(one)
    places[one] = np.arange(len(one))
    visited = places[other]
    gaps = np.abs(visited[1:] - visited[:-1])
    parted = int(np.count_nonzero((gaps != 1) & (gaps != len(one) - 1)))
    return min(_between_sequences(one, other), parted / max(len(gaps), 1))
