"""Faults in the newer forms: parts, constraints, several objectives and attempts."""

import itertools
import math

import numpy as np
import pytest

import metaopt
from metaopt import Groups, IntegerVector, Permutation, RealVector, by_group, by_term, define
from metaopt._compile.routine import uncompiled

CHAIN = [[at, at + 1] for at in range(5)]


def first_fault(subject):
    def stop(claim, fault):
        if fault is not None:
            raise StopIteration(fault)

    with uncompiled(), pytest.raises(StopIteration) as caught:
        metaopt.check(subject, effort=0.2, report=stop)
    return caught.value.value


@pytest.mark.parametrize("space", [IntegerVector(6, 0, 3), Permutation(6), RealVector(6, 0, 1)])
def test_a_term_that_reads_too_much_is_named_with_the_position(space):
    def term(number, values):
        return values[number] * values[number + 1] + (values[5] if number == 2 else 0)

    assert "term 2 depends on position 5" in first_fault(define("chain", space, by_term(term, CHAIN)))


def test_a_term_that_only_compares_what_it_did_not_declare():
    clash = by_term(lambda term, values: values[term] == values[term + 1], [[0, 1], [1]])
    assert "term 1 depends on position 2" in first_fault(define("rare", IntegerVector(3, 0, 10**6), clash))


def sorts(order, speed):
    speed.sort()
    return 0


calls = itertools.count()
FAULTS = {
    "empty group": (Groups(30, 2), by_group(lambda group, items: items[0]), {}, "the empty group 0"),
    "count": (Groups(4, 2), by_group(lambda group, items: 1), {"constraints": ["load"]}, "2 numbers"),
    "noisy constraint": (Permutation(3), lambda _: (1, next(calls)), {"constraints": ["load"]}, "draw random data"),
    "second objective": (Permutation(3), lambda _: (1, math.nan), {"objectives": ["a", "b"]}, "gives 1.0, nan for"),
    "writes": (metaopt.Combined(order=Permutation(2), speed=RealVector(5, 0, 1)), sorts, {}, "changed its argument"),
}


@pytest.mark.parametrize(("space", "objective", "options", "advice"), FAULTS.values(), ids=FAULTS)
def test_a_faulty_function_is_explained(space, objective, options, advice):
    assert advice in first_fault(define("faulty", space, objective, **options))


sound = metaopt.Neighbourhood.attempt


def leaves_the_space(self, kind, slack):
    self.solution.values[0] = self.solution.values[1]
    return 0.0


def forgets_the_cost(self, kind, slack):
    self.change(self.solution, 0, 1)
    return 0.0


ATTEMPTS = {
    "ignores the slack": (lambda self, kind, slack: sound(self, kind, math.inf), "Take back what the slack"),
    "understates": (lambda self, kind, slack: min(sound(self, kind, math.inf), 0.0), "Return the rise"),
    "leaves the space": (leaves_the_space, "outside the space"),
    "forgets the cost": (forgets_the_cost, "a full evaluation"),
}


@pytest.mark.parametrize(("attempt", "advice"), ATTEMPTS.values(), ids=ATTEMPTS)
def test_a_faulty_attempt_is_explained(attempt, advice):
    moves = type("Moves", (metaopt.Swaps,), {"attempt_kinds": ("nudge",), "attempt": attempt})
    problem = define("weighted", Permutation(5), lambda order: order @ np.arange(5))
    problem.neighbourhoods = lambda: {"own": moves}
    fault = first_fault(problem)
    assert "'nudge'" in fault
    assert advice in fault


def test_an_algorithm_that_breaks_only_groups_is_caught_on_those():
    class Spoiling(metaopt.Search):
        def __init__(self, problem, run):
            self.run, self.variation, self.solution = run, problem.variation(run), run.new_solution()
            self.spoils = isinstance(problem.space, Groups) and problem.space.size > 3

        def step(self):
            self.variation.sample(self.solution)
            if self.spoils:
                self.solution.values[0] = self.solution.values[1]
            self.run.evaluate(self.solution)

    class Spoiler(metaopt.Algorithm):
        name = "spoiler"

        def start(self, problem, run):
            return Spoiling(problem, run)

    assert first_fault(Spoiler()).startswith("on Groups")
