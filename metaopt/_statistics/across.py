"""All the algorithms across all the instances."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metaopt._memory import Floats
from metaopt._statistics.basics import ALPHA, holm, merge_close
from metaopt._statistics.comparison import Comparison
from metaopt._statistics.rank_tests import signed_rank
from metaopt._statistics.ranks import Ranking, rank


@dataclass(frozen=True)
class Match:
    """Two algorithms, the one with the better mean rank first, by their means on each instance."""

    first: str
    second: str
    better: int
    equal: int
    worse: int
    #: The median over the instances of the first's lead, in per cent of the larger mean.
    lead: float
    #: Wilcoxon's, with Holm's correction.
    p: float
    ranks_favour_first: bool

    @property
    def is_won(self) -> bool:
        return self.p < ALPHA and self.ranks_favour_first

    @property
    def is_conflicting(self) -> bool:
        """Whether the test finds the second better, although the first has the better mean rank."""
        return self.p < ALPHA and not self.ranks_favour_first


@dataclass(frozen=True)
class Overall:
    ranking: Ranking
    matches: dict[frozenset[str], Match]

    def match(self, one: str, other: str) -> Match:
        return self.matches[frozenset((one, other))]

    def differ(self, one: str, other: str) -> bool:
        """Whether the test tells them apart."""
        return self.match(one, other).p < ALPHA

    @property
    def winner(self) -> str | None:
        """The algorithm with the best mean rank, if it beats every other."""
        leader, *others = self.ranking.mean_ranks
        return leader if all(self.match(leader, other).is_won for other in others) else None

    @property
    def too_few_instances(self) -> bool:
        """Whether no values at all could have made a pair significant."""
        return 2.0 ** (1 - self.ranking.blocks) * len(self.matches) >= ALPHA


def overall(comparisons: Sequence[Comparison]) -> Overall | None:
    """Over the instances on which every algorithm has a value. None without two of each."""
    labels = list(dict.fromkeys(label for comparison in comparisons for label in comparison.summaries))
    rows = [
        merge_close(np.array([comparison.summaries[label].mean for label in labels])) * (-1) ** comparison.maximise
        for comparison in comparisons
        if len(comparison.summaries) == len(labels)
    ]
    if len(labels) < 2 or len(rows) < 2:
        return None
    ranking = rank(labels, np.array(rows))
    costs = dict(zip(labels, np.array(rows).T, strict=True))
    leads = {(a, b): _relative_leads(costs[a], costs[b]) for a, b in itertools.combinations(ranking.mean_ranks, 2)}
    tests = [signed_rank(lead) for lead in leads.values()]
    matches = {}
    for (two, lead), (_, favours_first), p in zip(leads.items(), tests, holm([p for p, _ in tests]), strict=True):
        better, equal, worse = (int((np.sign(lead) == sign).sum()) for sign in (1, 0, -1))
        median = 100 * float(np.median(lead))
        matches[frozenset(two)] = Match(*two, better, equal, worse, median, 1.0 if p is None else p, favours_first)
    return Overall(ranking, matches)


def _relative_leads(first: Floats, second: Floats) -> Floats:
    """Instances have different units, so each lead is a share of the larger of its two values."""
    size = np.maximum(np.abs(first), np.abs(second))
    size[size == 0] = 1.0
    leads = second / size - first / size
    return np.sign(leads) * merge_close(np.abs(leads), 1.0)
