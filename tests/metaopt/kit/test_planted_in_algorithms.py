"""A small algorithm that passes, and the same with one fault at a time."""

import contextlib
import itertools
import random

import numpy as np
import pytest

import metaopt


class Climb(metaopt.Search):
    def __init__(self, problem, run):
        self.problem, self.run, self.variation = problem, run, problem.variation(run)
        self.current, self.mutant = run.new_solution(), run.new_solution()
        self.scratch = np.zeros(1)
        self.prepare()

    def step(self):
        for _ in range(4):
            self.mutant.copy_from(self.current)
            if self.current.cost == np.inf:
                self.variation.sample(self.mutant)
            for _ in range(self.strength()):
                self.variation.mutate(self.mutant)
            self.evaluate()
            if self.accepts():
                self.current.copy_from(self.mutant)

    def prepare(self):
        pass

    def strength(self):
        return 1

    def evaluate(self):
        self.run.evaluate(self.mutant)

    def accepts(self):
        return self.mutant.cost <= self.current.cost


class Climber(metaopt.Algorithm):
    name = "climber"

    def start(self, problem, run):
        return Climb(problem, run)


def test_the_sound_algorithm_passes():
    assert len(metaopt.check(Climber())) == 16


def evaluates_at_once(self):
    self.variation.sample(self.current)
    self.run.evaluate(self.current)


def peeks(self):
    for _ in range(3):
        self.problem.objective(self.mutant.sequence())
    self.run.evaluate(self.mutant)


def counts_for_itself(self):
    self.run.evaluate(self.mutant)
    self.run.evaluations += 1
    self.run.evaluate(self.mutant)
    self.run.stopped = self.run.evaluations > 50


def swallows_errors(self):
    with contextlib.suppress(Exception):
        self.run.evaluate(self.mutant)


def divides_by_cost(self):
    self.run.evaluate(self.mutant)
    self.scratch[0] = np.float64(self.mutant.cost) / self.run.best.cost


def overwrites_best(self):
    self.run.best.cost = np.inf
    self.run.evaluate(self.mutant)


def misreports(self):
    self.run.evaluate(self.mutant)
    self.run.best.assign(self.mutant.sequence())


def keeps_state_in_an_iterator(self):
    return next(vars(self).setdefault("cycle", itertools.cycle([1, 2, 1, 3, 1, 1, 4])))


def ignores_the_space(self):
    self.mutant.assign(np.zeros(len(self.mutant.values)))
    return 0


def follows_the_direction(self):
    return self.problem.maximise != (self.mutant.cost <= self.current.cost)


FAULTS = {
    "early": ("prepare", evaluates_at_once, "Leave that to the first `step`"),
    "hidden": ("evaluate", peeks, "Call only `run.evaluate`"),
    "count": ("evaluate", counts_for_itself, "a budget of 105 evaluations ends after"),
    "swallows": ("evaluate", swallows_errors, "Do not catch what `run.evaluate` raises"),
    "zero": ("evaluate", divides_by_cost, "`search.scratch` becomes NaN"),
    "start": ("evaluate", overwrites_best, "from a start at"),
    "result": ("evaluate", misreports, "leave `run.best` to the run"),
    "global": ("strength", lambda self: random.randint(1, 3), "only from `run.rng`"),
    "touches": ("prepare", lambda self: np.random.seed(123), "uses a global generator"),
    "unsaved": ("strength", keeps_state_in_an_iterator, "at once and in three parts differ"),
    "tiny": ("strength", lambda self: 1 + 0 * self.mutant.values[1], "raised IndexError"),
    "space": ("strength", ignores_the_space, "which is no solution"),
    "direction": ("accepts", follows_the_direction, "do not look at `problem.maximise`"),
}


@pytest.mark.parametrize(("name", "fault", "advice"), FAULTS.values(), ids=FAULTS)
def test_a_planted_fault_is_caught_and_explained(name, fault, advice, monkeypatch):
    monkeypatch.setattr(Climb, name, fault)
    with pytest.raises(AssertionError, match="checks failed") as failure:
        metaopt.check(Climber(), effort=0.5)
    assert advice in str(failure.value)


def test_an_algorithm_is_spared_the_problems_that_it_refuses(monkeypatch):
    class Orderly(Climber):
        def settle(self, problem):
            if not isinstance(problem.space, metaopt.Permutation):
                raise metaopt.InputError("it needs a permutation")
            return self

    monkeypatch.setattr(Climb, "prepare", lambda self: self.problem.space._counts())
    assert len(metaopt.check(Orderly())) == 16


def test_an_algorithm_that_runs_on_nothing_is_not_passed():
    class Choosy(Climber):
        needs = int

    with pytest.raises(metaopt.InputError, match="accepts no registered problem"):
        metaopt.check(Choosy())
