"""Published examples. Each is taken as the source named beside it quotes it."""

import itertools

import numpy as np
import pytest
from scipy import stats

from metaopt._statistics import pairs
from metaopt._statistics.across import overall
from metaopt._statistics.basics import holm
from metaopt._statistics.comparison import compare
from metaopt._statistics.rank_tests import signed_rank
from metaopt._statistics.ranks import rank
from metaopt._statistics.variance import anova

# The NIST/SEMATECH e-Handbook of Statistical Methods, 7.4.7.1, from SciPy's tests.
NIST = [[6.9, 5.4, 5.8, 4.6, 4.0], [8.3, 6.8, 7.8, 9.2, 6.5], [8.0, 10.5, 8.1, 6.9, 9.3], [5.8, 3.8, 6.1, 5.6, 6.2]]
# Student's sleep data, with the output of R's t.test.
SLEEP = np.array(
    [[0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0], [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]]
)
# Demšar (2006): four classifiers on 14 data sets, from SciPy's tests.
AUC = [
    [0.763, 0.599, 0.954, 0.628, 0.882, 0.936, 0.661, 0.583, 0.775, 1.0, 0.94, 0.619, 0.972, 0.957],
    [0.768, 0.591, 0.971, 0.661, 0.888, 0.931, 0.668, 0.583, 0.838, 1.0, 0.962, 0.666, 0.981, 0.978],
    [0.771, 0.590, 0.968, 0.654, 0.886, 0.916, 0.609, 0.563, 0.866, 1.0, 0.965, 0.614, 0.9751, 0.946],
    [0.798, 0.569, 0.967, 0.657, 0.898, 0.931, 0.685, 0.625, 0.875, 1.0, 0.962, 0.669, 0.975, 0.970],
]


def named(samples):
    return {label: dict(enumerate(sample)) for label, sample in zip("ABCD", samples, strict=False)}


def test_anova_and_tukey_on_the_nist_example():
    assert compare(named(NIST[:3]), maximise=False).findings[0][:2] == (
        "ANOVA, F(2, 12)",
        pytest.approx(9.59, abs=0.005),
    )
    # The handbook's intervals include zero only for A against D and for B against C.
    assert compare(named(NIST), maximise=False).tukey_groups == {"A": "a", "D": "a", "B": "b", "C": "b"}


def test_welch_on_the_sleep_data():
    contrast = pairs.independent(*SLEEP)
    assert contrast.t_p == pytest.approx(0.07939, abs=5e-6)
    assert contrast.interval == pytest.approx((-0.2054832, 3.3654832), abs=1e-7)


def test_paired_t_on_the_sleep_data():
    contrast = pairs.paired(*SLEEP)
    assert (contrast.lead, contrast.t_p) == pytest.approx((1.58, 0.002833), abs=5e-7)
    assert contrast.interval == pytest.approx((0.7001142, 2.4598858), abs=1e-7)


def test_anova_in_blocks_of_two_is_the_paired_t_test():
    found = anova(list(SLEEP), blocked=True)
    assert found.finding.statistic == pytest.approx(4.0621**2, abs=1e-3)
    assert (found.finding.p, found.tukey[0, 1]) == pytest.approx((0.002833, 0.002833), abs=5e-7)


def test_mann_whitney_and_a_on_shiers_example():
    """Shier (2004), from SciPy's documentation: U = 17 of 20 pairs, and p = 0.11."""
    contrast = pairs.independent(np.array([20.0, 11, 17, 12]), np.array([19.0, 22, 16, 29, 24]))
    assert contrast.rank_p == pytest.approx(0.11, abs=0.005)
    assert contrast.effect == 17 / 20


def test_signed_rank_on_wilcoxons_example():
    """Wilcoxon (1945), from SciPy's documentation."""
    heights = np.array([6.0, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75])
    assert signed_rank(heights) == (0.041259765625, True)


def test_holm_on_derracs_table():
    """Derrac et al. (2011), Table 16, from the tests of ddmtolab."""
    raw = [0.000006, 0.000332, 0.009823, 0.014171, 0.083642, 0.141093, 0.518605, 0.660706]
    adjusted = [0.000050, 0.002324, 0.058940, 0.070857, 0.334569, 0.423278, 1.0, 1.0]
    assert holm([None, *raw[::-1]]) == pytest.approx([None, *adjusted[::-1]], abs=4e-6)


def test_friedman_on_demsars_example():
    instances = [compare(named([[value] for value in row]), maximise=True) for row in zip(*AUC, strict=True)]
    ranking = overall(instances).ranking
    assert ranking.friedman[1:] == pytest.approx((10.2283464566929, 0.0167215803284414))
    assert list(ranking.mean_ranks) == ["D", "B", "C", "A"]


@pytest.mark.parametrize(("count", "q"), [(2, 1.960), (4, 2.569), (10, 3.164)])
def test_the_critical_difference_has_demsars_quantiles(count, q):
    ranking = rank([str(label) for label in range(count)], np.arange(14.0 * count).reshape(14, count))
    assert ranking.critical_difference == pytest.approx(q * (count * (count + 1) / (6 * 14)) ** 0.5, abs=1e-3)


def test_anova_and_tukey_agree_with_scipy_on_unequal_samples():
    rng = np.random.default_rng(1)
    samples = [rng.normal(mean, 1, size) for mean, size in [(0, 5), (1, 9), (1.5, 4), (30, 7)]]
    found, theirs = anova(samples, blocked=False), stats.tukey_hsd(*samples).pvalue
    assert found.finding[1:] == pytest.approx(tuple(stats.f_oneway(*samples)))
    assert found.tukey == pytest.approx({two: theirs[two] for two in itertools.combinations(range(4), 2)}, abs=1e-6)
