import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from metaopt._statistics import rank_tests
from metaopt._statistics.comparison import compare
from metaopt._statistics.rank_tests import rank_sum, signed_rank

pytestmark = pytest.mark.filterwarnings("error")
EVERY_PERMUTATION = stats.PermutationMethod(n_resamples=np.inf)
VALUES = st.integers(-1, 1) | st.integers(-9, 9)
SAMPLES = st.lists(VALUES, min_size=2, max_size=6).map(np.array)


@settings(max_examples=60)
@given(SAMPLES, SAMPLES)
def test_the_rank_sum_test_is_scipys_permutation_test(first, second):
    assert rank_sum(first, second) == pytest.approx(stats.mannwhitneyu(first, second, method=EVERY_PERMUTATION).pvalue)


@settings(max_examples=30)
@given(st.lists(VALUES, min_size=2, max_size=7).map(np.array).filter(lambda leads: np.count_nonzero(leads) > 1))
def test_the_signed_rank_test_is_scipys_permutation_test(leads):
    assert signed_rank(leads)[0] == pytest.approx(stats.wilcoxon(leads[leads != 0], method=EVERY_PERMUTATION).pvalue)


def test_a_few_misses_of_the_optimum_make_no_winner():
    samples = {"a": [426] * 10, "b": [426] * 6 + [427] * 4}
    found = compare({label: dict(enumerate(values)) for label, values in samples.items()}, maximise=False)
    assert found.winner is None
    assert (found.pair("a", "b").rank_p, found.findings[-1].p) == pytest.approx((0.0867, 0.0867), abs=1e-4)


@pytest.mark.parametrize(("runs", "few", "more"), [(50, 0, 4), (1000, 1, 7), (3000, 1450, 1550)])
def test_many_runs_with_two_values_agree_with_fishers_exact_test(runs, few, more):
    first, second = (np.arange(runs) < misses for misses in (few, more))
    exact = 2 * stats.fisher_exact([[few, runs - few], [more, runs - more]], alternative="less").pvalue
    assert rank_sum(first * 1.0, second * 1.0) == pytest.approx(exact, rel=2e-3)  # the last is approximated


def test_many_equal_leads_give_the_sign_test():
    assert signed_rank(np.repeat([1.0, -1.0], [26, 14])) == (pytest.approx(stats.binomtest(26, 40).pvalue), True)


def test_the_approximation_for_large_samples_is_close_to_the_count(monkeypatch):
    rng = np.random.default_rng(3)
    first, second = rng.integers(9, size=50) * 1.0, rng.integers(9, size=50) + 1.0
    exact = rank_sum(first, second), signed_rank(second - first)[0]
    monkeypatch.setattr(rank_tests, "_MOST_WORK", 0)
    approximate = rank_sum(first, second), signed_rank(second - first)[0]
    assert approximate != exact
    assert approximate == pytest.approx(exact, abs=1e-3)
