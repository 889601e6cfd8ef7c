"""Rank tests of many algorithms at once. Lower values are better."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from metaopt._memory import Floats
from metaopt._statistics.basics import ALPHA, Finding, is_constant
from metaopt._statistics.rank_tests import rank_sum


@dataclass(frozen=True)
class Ranking:
    """Algorithms ranked within each block, where a block is an instance or a repetition."""

    blocks: int
    #: The best first.
    mean_ranks: dict[str, float]
    #: Nemenyi's: the least difference of mean ranks that is significant by itself.
    critical_difference: float
    friedman: Finding | None


def rank(labels: Sequence[str], table: Floats) -> Ranking:
    """`table` has a row for each block and a column for each of at least two labels."""
    blocks, count = table.shape
    means = dict(zip(labels, map(float, stats.rankdata(table, axis=1).mean(axis=0)), strict=True))
    q = float(stats.studentized_range.ppf(1 - ALPHA, count, np.inf)) / math.sqrt(2)
    friedman = None
    if count > 2 and blocks > 1 and not all(map(is_constant, table)):
        test = stats.friedmanchisquare(*table.T)
        friedman = Finding(f"Friedman, χ²({count - 1})", float(test.statistic), float(test.pvalue))
    ordered = dict(sorted(means.items(), key=lambda item: item[1]))
    return Ranking(blocks, ordered, q * math.sqrt(count * (count + 1) / (6 * blocks)), friedman)


def kruskal_wallis(samples: Sequence[Floats]) -> Finding | None:
    if len(samples) < 2 or max(map(len, samples)) < 2 or is_constant(np.concatenate(samples)):
        return None
    test = stats.kruskal(*samples)
    p = rank_sum(*samples) if len(samples) == 2 else float(test.pvalue)  # of two, it is the Mann-Whitney test
    return Finding(f"Kruskal-Wallis, H({len(samples) - 1})", float(test.statistic), p)
