"""What people write without thinking of a compiler works, or gets advice in their own terms."""

import dataclasses
import functools
import pickle
import threading
import warnings

import numpy as np
import pytest

import metaopt
from metaopt._compile import clock

WEIGHT = np.arange(1, 7)
BRIEF = metaopt.Budget(evaluations=300)


def problem_of(function):
    return metaopt.define("jobs", metaopt.Permutation(6), function)


def score(function):
    with warnings.catch_warnings(action="error"):
        return metaopt.evaluate(problem_of(function), [0, 1, 2, 3, 4, 5]).objective


def weighted(order, weight):
    return (order * weight).sum()


@dataclasses.dataclass
class Shop:
    weight: np.ndarray
    extra: int = 0

    @metaopt.compiled
    def cost(self, order):
        return self.total(order) + self.extra

    def total(self, order):
        return weighted(order, self.weight)

    @metaopt.compiled
    def __call__(self, order):
        return self.cost(order)


def test_partials_methods_and_callable_objects_compile():
    shop = Shop(WEIGHT, 5)
    assert score(metaopt.compiled(functools.partial(weighted, weight=WEIGHT))) == 70
    assert (score(shop.cost), score(shop)) == (75, 75)
    shop.weight = 2 * WEIGHT
    assert score(shop.cost) == 145


def test_each_run_takes_the_data_as_it_is_then():
    def cost_by(table):
        weight, _ = table.T
        return metaopt.compiled(lambda order: weighted(order, weight))

    base = np.column_stack([WEIGHT, WEIGHT])
    seen = []
    for factor in (2, 3):
        cost = cost_by(table := base.copy())
        seen.append(score(cost))
        table *= factor
        seen.append(score(cost))
    assert seen == [70, 140, 70, 210]


def test_a_class_follows_the_table_that_its_column_is_from():
    class Jobs(metaopt.Problem):
        name, space = "jobs", metaopt.Permutation(6)

        def __init__(self, table):
            self.weight = table[:, 0]

        @metaopt.compiled
        def objective(self, order):
            return weighted(order, self.weight)

    problem = Jobs(table := np.column_stack([WEIGHT, WEIGHT]))
    assert metaopt.evaluate(problem, range(6)).objective == 70
    table *= 2
    assert metaopt.evaluate(problem, range(6)).objective == 140


def test_a_number_that_numba_needs_as_a_constant_still_compiles():
    place, mixed = 1, ("unused", 2.5)
    assert score(metaopt.compiled(lambda order: order[1] * mixed[place])) == 2.5


def test_an_objective_may_write_to_its_argument():
    def cost(order):
        total = (order * WEIGHT).sum()
        order[:] = 10**9
        return total

    plain = metaopt.solve(problem_of(cost), "random", BRIEF, seed=1)
    fast = metaopt.solve(problem_of(metaopt.compiled(cost)), "random", BRIEF, seed=1)
    assert (fast.objective, fast.solution) == (plain.objective, plain.solution)


def endless(depth):
    return 0.0 if depth < 0 else 1.0 + endless(depth + 1) / (depth + 1.0)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda order: endless(order[0]), "RecursionError"),
        (lambda order: WEIGHT[order[0] - 10**9], "IndexError"),
        (lambda order: WEIGHT[order * 10**9].sum(), "IndexError"),
    ],
)
def test_a_slip_is_an_error_and_no_crash(function, cause):
    with pytest.raises(metaopt.RunError, match=cause):
        score(metaopt.compiled(function))


def test_a_slip_in_a_users_own_moves_is_an_error_too():
    @metaopt.compiled
    class Careless(metaopt.Struct):
        def __init__(self):
            self.table, self.far = np.zeros(3), 10**9

        def go(self):
            self.table[self.far] = 1.0

    with pytest.raises(IndexError):
        metaopt.Routine(Careless().go)()


def test_what_cannot_be_compiled_is_refused_in_the_users_terms():
    prices = [1, 2]

    def by_list(order):
        return prices[order[0]]

    def by_writing(order):
        WEIGHT[0] = order[0]
        return 0

    for function, cause in ((by_list, "prices is a list"), (by_writing, "writes to an array from outside")):
        with pytest.raises(metaopt.InputError, match=rf"test_habits\.py, line \d+.*{cause}"):
            score(metaopt.compiled(function))


@pytest.mark.parametrize("function", [Shop(WEIGHT).cost, functools.partial(weighted, weight=WEIGHT)])
def test_a_defined_problem_survives_pickle(function):
    problem = pickle.loads(pickle.dumps(problem_of(function)))
    assert metaopt.evaluate(problem, range(6)).objective == 70


def test_one_threads_compiling_does_not_stop_anothers_clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "time", type("Time", (), {"perf_counter": staticmethod(lambda: now[0])}))

    def compile_for_six_seconds():
        with clock.off_the_clock():
            now[0] += 6.0

    began = clock.run_clock()
    (other := threading.Thread(target=compile_for_six_seconds)).start()
    other.join()
    assert clock.run_clock() - began == pytest.approx(6.0)
    compile_for_six_seconds()
    assert clock.run_clock() - began == pytest.approx(6.0)


@pytest.mark.filterwarnings("error::metaopt.MetaoptWarning")
def test_a_branch_on_a_number_from_outside_follows_each_instance(caplog):
    def make(mode, rate, other):
        pair = mode, other

        @metaopt.compiled
        def branches(order, default=mode):
            total = 1 if mode == 2 else 0
            total += 2 if mode != other else 0
            total += 4 if mode else 0
            total += 8 if not rate else 0
            total += 16 if mode in (0, 1) else 0
            total += 32 if rate > 0.25 else 0
            total += 64 if pair == (2, 2) else 0
            total += 128 if 1 in pair else 0
            total += 256 if default == 1 else 0
            total += 512 if pair[0] == 2 and rate == 0.5 else 0
            return total + 1024 * order[mode]

        return branches

    for turn, numbers in enumerate([(2, 0.5, 2), (0, 0.0, 1), (1, 0.125, 2)]):
        function = make(*numbers)
        caplog.clear()
        with caplog.at_level("INFO", "metaopt.compile"):
            score = metaopt.evaluate(metaopt.define("modes", metaopt.Permutation(3), function), [2, 0, 1])
        assert score.objective == function([2, 0, 1])
        assert turn == 0 or not caplog.records
