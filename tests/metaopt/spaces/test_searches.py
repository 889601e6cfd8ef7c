"""Searches on awkward ranges and under hard constraints."""

import numpy as np
import pytest

import metaopt
from metaopt import Budget, IntegerVector
from metaopt._compile.routine import uncompiled


@pytest.fixture(autouse=True)
def _as_python():
    with uncompiled():
        yield


def test_on_a_fine_grid_ils_and_mmas_beat_random():
    centre = np.array([1.2345, -3.3, 0.5])
    bowl = metaopt.define("bowl", IntegerVector(3, -50000, 50000), lambda x: ((x / 1e4 - centre) ** 2).sum())
    found = {
        name: metaopt.solve(bowl, name, Budget(evaluations=5000), seed=1).objective
        for name in ("random", "ils", "mmas")
    }
    assert max(found["ils"], found["mmas"]) < found["random"]


@pytest.mark.parametrize("algorithm", ["ga", "ils", "sa", "tabu", "mmas"])
def test_a_range_too_wide_for_any_table_is_searched(algorithm):
    high = 10**15
    target = np.array([high // 7, 5, high // 2])
    problem = metaopt.define("amounts", IntegerVector(3, 0, high), lambda x: np.abs(x - target).sum())
    assert metaopt.solve(problem, algorithm, Budget(evaluations=1500), seed=1).objective < high / 20


def test_bounds_are_rounded_inwards():
    for maximise, best in ((False, 1), (True, 2)):
        problem = metaopt.define("doses", IntegerVector(3, 0.5, 2.5), sum, maximise=maximise)
        assert metaopt.solve(problem, "ga", Budget(evaluations=300), seed=1).solution == [best] * 3


WEIGHT, PROFIT = np.random.default_rng(0).integers(5, 50, (2, 100))
MARKED = {
    "weight limit": (100, lambda chosen: PROFIT[chosen].sum() if WEIGHT[chosen].sum() <= 300 else -np.inf),
    "exactly 5": (60, lambda chosen: chosen.sum() if len(chosen) == 5 else -np.inf),
}


@pytest.mark.parametrize("algorithm", ["ga", "ils", "sa", "tabu", "mmas"])
@pytest.mark.parametrize(("size", "objective"), MARKED.values(), ids=MARKED)
def test_a_subset_is_found_where_most_are_marked_with_infinity(algorithm, size, objective):
    problem = metaopt.define("pick", metaopt.Subset(size), objective, maximise=True)
    result = metaopt.solve(problem, algorithm, Budget(evaluations=20_000, target=1), seed=1)
    assert objective(np.array(result.solution)) == result.objective > 0
