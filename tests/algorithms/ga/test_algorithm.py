from statistics import mean

import numpy as np
import pytest

import metaopt
from metaopt._core.algorithm import prepare
from metaopt._runner.runner import Runner
from metaopt_ga._distances import distance_in


def score(problem, name, evaluations=2000, **parameters):
    algorithm, budget = metaopt.load_algorithm(name, **parameters), metaopt.Budget(evaluations=evaluations)
    return mean(metaopt.solve(problem, algorithm, budget, seed=seed).objective for seed in range(5))


@pytest.mark.parametrize("initial", ["greedy", "random"])
def test_it_beats_random_search(initial):
    problem = metaopt.load_problem("sep", calls=60)
    assert score(problem, "ga", initial=initial, local_search="none") < 0.8 * score(problem, "random")


def test_local_search_makes_it_better():
    problem = metaopt.load_problem("tsp", cities=60)
    assert score(problem, "ga", local_search="2-opt") < 0.97 * score(problem, "ga", local_search="none")


def test_the_elite_live_on_without_being_evaluated_again():
    problem = metaopt.load_problem("qap", size=10)
    algorithm = metaopt.load_algorithm("ga", population=8, elite=2, mutation=1, local_search="none")
    runner = Runner(problem, prepare(algorithm, problem), 1)
    search = runner.search
    for generation in range(20):
        runner._step()
        newest = search.odd if generation % 2 else search.even
        assert newest.costs.min() == runner.run.best.cost
        assert runner.run.evaluations == 8 + 6 * generation


def test_an_elite_that_fills_the_population_is_refused():
    with pytest.raises(metaopt.InputError, match="elite=4 leaves no room"):
        metaopt.solve("qap", metaopt.load_algorithm("ga", population=4, elite=4))


def test_one_founder_leaves_time_for_generations_where_descents_are_dear():
    problem, budget = metaopt.load_problem("sep"), metaopt.Budget(evaluations=3000)
    family, strangers = (
        metaopt.solve(problem, metaopt.load_algorithm("ga", **given), budget, seed=1) for given in ({}, {"founders": 0})
    )
    assert strangers.iterations == 1
    assert family.iterations > 20
    assert family.objective < strangers.objective


@pytest.mark.parametrize(("name", "settings"), [("qap", {"size": 10}), ("sep", {"calls": 20})])
def test_selection_wears_diversity_down(name, settings):
    algorithm = metaopt.load_algorithm("ga", local_search="none", initial="random", mutation=0)
    result = metaopt.solve(metaopt.load_problem(name, **settings), algorithm, metaopt.Budget(iterations=60), seed=1)
    diversity = [value for _, value in result.behaviour["diversity"]]
    assert 1 >= diversity[0] > 0.5 > mean(diversity[-5:]) >= 0


@pytest.mark.parametrize(
    ("space", "one", "other", "distance"),
    [
        (metaopt.Permutation(5), [0, 1, 2, 3, 4], [2, 1, 0, 4, 3], 0),
        (metaopt.Permutation(5), [0, 1, 2, 3, 4], [0, 3, 2, 1, 4], 0.4),
        (metaopt.Subset(5), [0, 1, 2], [1, 2, 3], 1 / 3),
        (metaopt.Subset(5), [], [], 0),
        (metaopt.IntegerVector(4, 0, 9), [1, 1, 2, 2], [1, 1, 2, 3], 0.25),
    ],
)
def test_distances_suit_the_space(space, one, other, distance):
    assert distance_in(space)(np.array(one, np.int64), np.array(other, np.int64)) == pytest.approx(distance)
