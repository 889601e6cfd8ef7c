"""All the algorithms on one instance, by one measure."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from metaopt._memory import Floats
from metaopt._statistics import groups, pairs
from metaopt._statistics.basics import ALPHA, Finding, Interval, holm, merge_close
from metaopt._statistics.ranks import Ranking, kruskal_wallis, rank
from metaopt._statistics.summary import Summary, summarise
from metaopt._statistics.variance import anova

#: Each algorithm's value in each repetition that has one.
Samples = Mapping[str, Mapping[int, float]]


@dataclass(frozen=True)
class Pair:
    """Two algorithms, the one with the better mean first. The p-values allow for all the pairs tested."""

    first: str
    second: str
    contrast: pairs.Contrast
    rank_p: float
    t_p: float | None
    tukey_p: float | None

    def lead_of(self, label: str) -> tuple[float, Interval | None]:
        """How much better this one's mean is than the other's, with the interval."""
        lead, interval = self.contrast.lead, self.contrast.interval
        if label == self.first:
            return lead, interval
        return -lead + 0.0, None if interval is None else (-interval[1], -interval[0])

    @property
    def favoured(self) -> str | None:
        """Whom the rank test finds better."""
        if self.rank_p >= ALPHA:
            return None
        return self.first if self.contrast.ranks_favour_first else self.second

    @property
    def winner(self) -> str | None:
        """Whom the rank test finds better, if the means agree."""
        ahead = self.first if self.contrast.lead > 0 else self.second if self.contrast.lead < 0 else None
        return ahead if ahead == self.favoured else None

    @property
    def is_conflicting(self) -> bool:
        """Whether the rank test finds a difference that the means do not bear out."""
        return self.favoured is not None and self.winner is None


@dataclass(frozen=True)
class Comparison:
    maximise: bool
    paired: bool
    #: The best mean first. An algorithm with no value is left out.
    values: dict[str, Floats]
    summaries: dict[str, Summary]
    pairs: dict[frozenset[str], Pair]
    findings: list[Finding]
    tukey_groups: dict[str, str]
    #: Within the repetitions that all have.
    ranking: Ranking | None

    def pair(self, one: str, other: str) -> Pair | None:
        return self.pairs.get(frozenset((one, other)))

    def beats(self, one: str, other: str) -> bool:
        return (pair := self.pair(one, other)) is not None and pair.winner == one

    def differ(self, one: str, other: str) -> bool:
        """Whether the rank test tells them apart."""
        return (pair := self.pair(one, other)) is not None and pair.favoured is not None

    @property
    def winner(self) -> str | None:
        """The algorithm with the best mean, if it beats every other."""
        leader, *others = self.summaries or [""]
        return leader if others and all(self.beats(leader, other) for other in others) else None

    @property
    def too_few_runs(self) -> bool:
        """Whether no values at all could have made a pair significant."""
        return all(pair.contrast.lowest_p * len(self.pairs) >= ALPHA for pair in self.pairs.values())


def compare(samples: Samples, maximise: bool, paired: bool = False, best_known: float | None = None) -> Comparison:
    """With `paired`, every algorithm met the same draw in a repetition, and only those that all have count."""
    sign = -1.0 if maximise else 1.0
    costs = _costs(samples, sign)
    common = sorted(set.intersection(*map(set, costs.values()))) if len(costs) > 1 else []
    if paired and common:  # an algorithm that lacks a hard draw would otherwise look the better for it
        costs = {label: {repetition: sample[repetition] for repetition in common} for label, sample in costs.items()}
    values = {label: sign * np.array(list(sample.values())) + 0.0 for label, sample in costs.items()}
    summaries = {label: summarise(sample, maximise, best_known) for label, sample in values.items()}
    labels = sorted(costs, key=lambda label: sign * summaries[label].mean)
    table = np.array([[costs[label][repetition] for label in labels] for repetition in common])
    ranking = rank(labels, table) if common else None
    columns = list(table.T) if paired else [values[label] for label in labels]
    variance = anova(columns, blocked=paired) if len(columns) > 1 else None
    by_rank = (ranking.friedman if ranking else None) if paired else kruskal_wallis(columns)
    tukey = {frozenset((labels[i], labels[j])): p for (i, j), p in (variance.tukey if variance else {}).items()}
    return Comparison(
        maximise=maximise,
        paired=paired,
        values={label: values[label] for label in labels},
        summaries={label: summaries[label] for label in labels},
        pairs=_pairs({label: costs[label] for label in labels}, paired, tukey),
        findings=[finding for finding in (variance.finding if variance else None, by_rank) if finding],
        tukey_groups=groups.letters(labels, lambda *two: tukey[frozenset(two)] < ALPHA) if tukey else {},
        ranking=ranking,
    )


def _costs(samples: Samples, sign: float) -> dict[str, dict[int, float]]:
    """The values, turned so that lower is better, and rid of rounding."""
    merged = iter(merge_close(np.array([sign * v for sample in samples.values() for v in sample.values()])).tolist())
    return {label: {repetition: next(merged) for repetition in sample} for label, sample in samples.items() if sample}


def _contrast(first: Mapping[int, float], second: Mapping[int, float], paired: bool) -> pairs.Contrast | None:
    if not paired:
        return pairs.independent(np.array(list(first.values())), np.array(list(second.values())))
    both = np.array([(value, second[repetition]) for repetition, value in first.items() if repetition in second])
    return pairs.paired(both[:, 0], both[:, 1]) if len(both) else None


def _pairs(costs: Samples, paired: bool, tukey: Mapping[frozenset[str], float]) -> dict[frozenset[str], Pair]:
    contrasts = {
        (first, second): contrast
        for first, second in itertools.combinations(costs, 2)
        if (contrast := _contrast(costs[first], costs[second], paired))
    }
    rank_ps = holm([contrast.rank_p for contrast in contrasts.values()])
    t_ps = holm([contrast.t_p for contrast in contrasts.values()])
    return {
        frozenset(two): Pair(*two, contrast, 1.0 if rank_p is None else rank_p, t_p, tukey.get(frozenset(two)))
        for (two, contrast), rank_p, t_p in zip(contrasts.items(), rank_ps, t_ps, strict=True)
    }
