"""Two algorithms against each other. In both samples lower is better."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import stats

from metaopt._memory import Floats
from metaopt._statistics.basics import ALPHA, Interval, is_constant, mean_of, merge_close, unit_of
from metaopt._statistics.rank_tests import log_choose, rank_sum, signed_rank


@dataclass(frozen=True)
class Contrast:
    #: How much lower the first sample is, on average, with the t test's interval and p-value.
    lead: float
    interval: Interval | None
    t_p: float | None
    #: The rank test's p-value, the lowest that it could give with so few values, and whom the ranks favour.
    rank_p: float
    lowest_p: float
    ranks_favour_first: bool
    #: Vargha and Delaney's A: the chance that a value of the first is the lower, ties counting half.
    effect: float


def independent(first: Floats, second: Floats) -> Contrast:
    """Welch's t test and the Mann-Whitney U test."""
    interval, t_p = None, None
    if min(len(first), len(second)) > 1 and not (is_constant(first) and is_constant(second)):
        interval, t_p = _t_test(second, first)
    p = rank_sum(first, second)
    lowest = min(1.0, 2 * math.exp(-log_choose(len(first) + len(second), len(first))))
    effect = vargha_delaney(first, second)
    return Contrast(mean_of(second) - mean_of(first), interval, t_p, p, lowest, effect > 0.5, effect)


def paired(first: Floats, second: Floats) -> Contrast:
    """The paired t test and Wilcoxon's signed-rank test."""
    leads = second - first
    leads = np.sign(leads) * merge_close(np.abs(leads), unit_of(first, second))
    interval, t_p = (None, None) if is_constant(leads) else _t_test(leads)
    p, favours_first = signed_rank(leads)
    lowest = min(1.0, 2.0 ** (1 - len(leads)))
    return Contrast(mean_of(leads), interval, t_p, p, lowest, favours_first, vargha_delaney(first, second))


def vargha_delaney(first: Floats, second: Floats) -> float:
    ordered = np.sort(first)
    wins = np.searchsorted(ordered, second, "left") + np.searchsorted(ordered, second, "right")
    return float(wins.sum() / (2 * len(first) * len(second)))


def magnitude(effect: float) -> str:
    """The usual word for a value of A."""
    size = round(0.5 + abs(effect - 0.5), 9)
    return "large" if size >= 0.71 else "medium" if size >= 0.64 else "small" if size >= 0.56 else "negligible"


def _t_test(sample: Floats, other: Floats | None = None) -> tuple[Interval | None, float | None]:
    unit = unit_of(sample) if other is None else unit_of(sample, other)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # one sample may be constant
        if other is None:
            test = stats.ttest_1samp(sample / unit, 0.0)
        else:
            test = stats.ttest_ind(sample / unit, other / unit, equal_var=False)
        low, high = (float(end) * unit for end in test.confidence_interval(1 - ALPHA))
    return ((low, high), float(test.pvalue)) if math.isfinite(high - low + test.statistic) else (None, None)
