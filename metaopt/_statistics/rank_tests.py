"""Two-sided rank tests of two samples, exact whatever the ties.

Ties at the optimum are the usual case, and there the normal approximation can be out by a factor of three. SciPy's
exact methods ignore ties or try the permutations one by one, so the null distributions are counted here, by the
shift algorithm. As in SciPy's `permutation_test`, a p-value is twice the smaller tail.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import stats

from metaopt._memory import Floats, Ints

#: The additions that counting may take. Beyond them so many values differ that the normal approximation is good.
_MOST_WORK = 1e8
#: The logarithm of the largest count that a float holds with room to spare.
_LOG_MOST_WAYS = 650


def rank_sum(first: Floats, second: Floats) -> float:
    """The p-value of the Mann-Whitney U test."""
    smaller, larger = sorted((first, second), key=len)
    ranks = _doubled_ranks(np.concatenate([smaller, larger]))
    drawn, total = len(smaller), len(ranks)
    if ranks.min() == ranks.max():
        return 1.0
    observed = int(ranks[:drawn].sum())
    if (tails := _rank_sum_tails(ranks, drawn, observed)) is not None:
        return min(1.0, 2 * min(tails))
    variance = drawn * (total - drawn) / (total - 1) * float(ranks.var())
    return _normal_p(observed - drawn * (total + 1), variance, _step(ranks - ranks.min()))


def _rank_sum_tails(ranks: Ints, drawn: int, observed: int) -> tuple[float, float] | None:
    """The chances that so many ranks, drawn at random, sum to at most and to at least `observed`.

    The largest tie is not counted through: how many of it are drawn is hypergeometric.
    """
    tie = int(np.bincount(ranks).argmax())
    rest = np.sort(ranks[ranks != tie])
    step, most = _step(rest - rest[0]), min(drawn, len(rest))
    scores = (rest - rest[0]) // step
    width = int(scores[-most:].sum()) + 1
    if len(rest) * most * width > _MOST_WORK or log_choose(len(rest), min(most, len(rest) // 2)) > _LOG_MOST_WAYS:
        return None
    ways = np.zeros((most + 1, width))  # by how many of the rest are drawn, and by the sum of their scores
    ways[0, 0] = 1
    for score in scores:
        ways[1:, score:] += ways[:-1, : width - score].copy()
    taken = np.arange(most + 1)[:, None]
    chances = ways / ways.sum(axis=1, keepdims=True) * stats.hypergeom.pmf(taken, len(ranks), len(rest), drawn)
    sums = (drawn - taken) * tie + taken * rest[0] + step * np.arange(width)
    return float(chances[sums <= observed].sum()), float(chances[sums >= observed].sum())


def signed_rank(leads: Floats) -> tuple[float, bool]:
    """Wilcoxon's p-value, with zeros left out, and whether the positive side has the larger sum of ranks."""
    leads = leads[leads != 0]
    if not len(leads):
        return 1.0, False
    scores = _doubled_ranks(np.abs(leads))
    scores //= _step(scores)
    positive, negative = int(scores[leads > 0].sum()), int(scores[leads < 0].sum())
    width = min(positive, negative) + 1
    if len(scores) * width > _MOST_WORK:
        return _normal_p((positive - negative) / 2, float(np.square(scores / 2).sum()), 1), positive > negative
    chances = np.zeros(width)  # of each sum, up to the smaller of the two
    chances[0] = 1
    for score in scores:
        chances[score:] += chances[: max(0, width - score)].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum())), positive > negative


def log_choose(total: int, chosen: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(total - chosen + 1)


def _doubled_ranks(values: Floats) -> Ints:
    """Tied values share their mean rank, and twice that is whole."""
    return np.asarray(2 * stats.rankdata(values), np.int64)


def _step(scores: Ints) -> int:
    """The spacing of the sums that these can make."""
    return max(1, int(np.gcd.reduce(scores)))


def _normal_p(deviation: float, variance: float, step: int) -> float:
    """With a continuity correction of half a step, which ties can make far more than half a rank."""
    return min(1.0, 2 * float(stats.norm.sf((abs(deviation) - step / 2) / math.sqrt(variance))))
