import dataclasses
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metaopt._statistics import curves, groups
from metaopt._statistics.across import overall
from metaopt._statistics.comparison import compare
from metaopt._statistics.summary import summarise

pytestmark = pytest.mark.filterwarnings("error")


def compared(maximise=False, paired=False, **samples):
    return compare({label: dict(enumerate(values)) for label, values in samples.items()}, maximise, paired)


def numbers_in(value):
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict | list | tuple | np.ndarray):
        for item in value.values() if isinstance(value, dict) else value:
            yield from numbers_in(item)
    elif isinstance(value, float):
        yield value


def test_a_summary():
    summary = summarise(np.array([2.0, 4, 4, 4, 5, 5, 7, 9]), maximise=True, best_known=10)
    assert (summary.mean, summary.median, summary.quartile_range) == (5, 4.5, 1.5)
    assert (summary.best, summary.worst, summary.gap) == (9, 2, 50)
    assert summary.deviation == pytest.approx((32 / 7) ** 0.5)
    assert summary.interval == pytest.approx((5 - 2.3646 * (4 / 7) ** 0.5, 5 + 2.3646 * (4 / 7) ** 0.5), abs=1e-4)


@pytest.mark.parametrize(("best_known", "gap"), [(-10, 20), (0, None), (None, None)])
def test_a_gap_is_positive_for_worse_and_absent_where_it_has_no_meaning(best_known, gap):
    assert summarise(np.array([-8.0]), maximise=False, best_known=best_known).gap == gap


def test_the_winner_follows_the_direction():
    samples = {"low": range(10), "high": range(20, 30)}
    assert compared(**samples).winner == "low"
    assert compared(maximise=True, **samples).winner == "high"


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(
    "samples",
    [
        pytest.param({"a": [5] * 10, "b": [5] * 7}, id="all equal"),
        pytest.param({"a": [1], "b": [2]}, id="single runs"),
        pytest.param({"a": [1] * 3, "b": [2] * 3}, id="three constant runs"),
        pytest.param({"a": [0.3] * 20, "b": [0.1 + 0.2] * 20}, id="rounding"),
        pytest.param({"a": [1] * 10, "b": []}, id="no rival"),
        pytest.param({"a": [1] * 19 + [1000], "b": [2] * 20}, id="the mean and the ranks disagree"),
        pytest.param({"a": [1] * 10, "b": [1] * 10, "c": [2] * 10}, id="a shared lead"),
    ],
)
def test_no_false_winner(samples, paired):
    assert compared(paired=paired, **samples).winner is None


def test_constant_values_that_differ_have_a_winner_but_no_t_test_or_anova():
    found = compared(a=[10**15] * 10, b=[10**15 + 1] * 10)
    assert (found.winner, found.pair("a", "b").t_p, found.tukey_groups) == ("a", None, {})


def test_pairing_finds_what_the_scenarios_hide():
    scenarios = np.random.default_rng(0).normal(100, 30, 12)
    samples = {"a": scenarios, "b": scenarios + np.linspace(0.5, 1.5, 12)}
    assert compared(**samples).winner is None
    assert compared(paired=True, **samples).winner == "a"


def test_a_missing_run_does_not_shift_the_pairs():
    first = {run: 100.0 * run for run in range(10)}
    second = {run: value + 1 for run, value in first.items() if run != 0}
    found = compare({"a": first, "b": second}, maximise=False, paired=True)
    assert found.pair("a", "b").contrast.lead == found.summaries["b"].mean - found.summaries["a"].mean == 1


def test_too_few_runs_are_told_from_a_close_race():
    assert compared(a=[1, 2, 3], b=[7, 8, 9]).too_few_runs
    assert not compared(a=range(10), b=range(10)).too_few_runs


def test_equal_algorithms_seldom_have_a_winner():
    rng = np.random.default_rng(0)
    assert sum(compared(a=rng.normal(size=8), b=rng.normal(size=8)).winner is not None for _ in range(100)) <= 10


def test_instances_of_mixed_directions_and_sizes_are_ranked_together():
    instances = [compared(good=[size], bad=[1.1 * size]) for size in (1, 1e3, 1e9)]
    instances += [compared(maximise=True, good=[size], bad=[0.9 * size]) for size in (1, 1e3, 1e9)]
    found = overall([*instances, compared(good=[], bad=[1])])
    assert (found.ranking.blocks, found.ranking.mean_ranks, found.winner) == (6, {"good": 1, "bad": 2}, "good")
    assert overall(instances[:5]).winner is None
    assert overall(instances[:5]).too_few_instances


VALUES = st.sampled_from([0.0, 1.0, 1.0, -1.0, 0.1, 1e-300, 1e300, -1e300, 1e9, 1e9 + 1e-6]) | st.floats(-5, 5)


@settings(max_examples=60)
@given(st.lists(st.lists(VALUES, max_size=5), min_size=1, max_size=3), st.booleans())
def test_any_values_give_finite_numbers_and_mirror_under_negation(samples, paired):
    found = compared(paired=paired, **dict(zip("abc", samples, strict=False)))
    mirrored = compared(True, paired, **{label: [-v for v in own] for label, own in zip("abc", samples, strict=False)})
    assert all(map(math.isfinite, numbers_in([found, overall([found, mirrored])])))
    assert list(found.summaries) == list(mirrored.summaries)
    assert [pair.rank_p for pair in found.pairs.values()] == [pair.rank_p for pair in mirrored.pairs.values()]


@given(st.sets(st.sampled_from([frozenset(two) for two in itertools.combinations("abcdef", 2)])))
def test_letters_are_shared_exactly_by_those_that_do_not_differ(different):
    shown = groups.letters("abcdef", lambda *two: frozenset(two) in different)
    assert all(shown.values())
    for one, other in itertools.combinations("abcdef", 2):
        assert set(shown[one]).isdisjoint(shown[other]) == (frozenset((one, other)) in different)


def test_spans_are_the_longest_stretches():
    place = {"a": 0, "b": 1, "c": 2, "d": 3, "e": 9}
    assert groups.spans("abcde", lambda one, other: abs(place[one] - place[other]) > 2) == [(0, 2), (1, 3)]


def test_a_band_keeps_ended_runs_and_waits_for_late_ones():
    histories = [np.array([[1, 0, 9.0], [5, 0, 1]]), np.array([[3, 0, 5.0]])]
    band = curves.band(histories, curves.EVALUATIONS, np.array([1.0, 3, 100]), maximise=False)
    assert (band.moments.tolist(), band.median.tolist()) == ([3, 100], [7, 3])


def test_runs_that_miss_the_target_still_count_in_the_distribution():
    history = np.array([[1, 0, 9.0], [5, 0, 1]])
    times = [curves.time_to_reach(history, curves.EVALUATIONS, target, maximise=False) for target in (1, 0)]
    moments, shares = curves.distribution(times, 1, 10)
    assert (moments.tolist(), shares.tolist()) == ([1, 5, 10], [0, 0.5, 0.5])


def test_a_band_of_states_counts_a_run_only_from_its_first_record_until_its_end():
    series = [np.array([[2, 1.0], [6, 0.5]]), np.array([[4, 3.0]])]
    band = curves.state_band(series, [10, 8])
    assert (band.moments[0], band.moments[-1]) == (2, 10)
    assert [value for value, _ in itertools.groupby(band.median)] == [1, 2, 1.75, 0.5]


def test_across_instances_the_test_can_disagree_with_the_mean_ranks():
    often = [compared(a=[100], b=[100.1 + n / 100], c=[100.05]) for n in range(24)]
    heavily = [compared(a=[150 + n], b=[100], c=[999]) for n in range(40)]
    found = overall(often + heavily)
    assert (next(iter(found.ranking.mean_ranks)), found.winner) == ("a", None)
    assert found.match("a", "b").is_conflicting
