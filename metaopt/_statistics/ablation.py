"""What components are worth: each algorithm against itself without one."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from metaopt._statistics.basics import ALPHA, Interval, holm
from metaopt._statistics.comparison import Pair, Samples, compare


@dataclass(frozen=True)
class Effect:
    mean_with: float
    mean_without: float
    #: How much better the mean is with the component, and the interval for that.
    worth: float
    interval: Interval | None
    #: Its rank test's p-value allows for all the components tested.
    pair: Pair
    too_few_runs: bool


def effects(samples: Samples, variants: Sequence[tuple[str, str]], maximise: bool, paired: bool) -> list[Effect | None]:
    """For each two labels, of a whole algorithm and of its ablated variant. None where they cannot be compared."""
    comparisons = [compare({label: samples[label] for label in two}, maximise, paired) for two in variants]
    pairs = [comparison.pair(*two) for comparison, two in zip(comparisons, variants, strict=True)]
    p_values = holm([None if pair is None else pair.rank_p for pair in pairs])
    tests = sum(pair is not None for pair in pairs)
    found: list[Effect | None] = []
    for (whole, ablated), comparison, pair, p in zip(variants, comparisons, pairs, p_values, strict=True):
        if pair is None or p is None:
            found.append(None)
            continue
        means = comparison.summaries[whole].mean, comparison.summaries[ablated].mean
        too_few = pair.contrast.lowest_p * tests >= ALPHA and p >= ALPHA
        found.append(Effect(*means, *pair.lead_of(whole), dataclasses.replace(pair, rank_p=p), too_few))
    return found
