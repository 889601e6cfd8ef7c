"""A small problem that passes, and the same with one fault at a time."""

import math
import random

import numpy as np
import pytest

import metaopt

SIZE = 5
PRICES = np.random.default_rng(1).integers(1, 50, (SIZE, SIZE)).astype(float)


class Graph(metaopt.PermutationGraph, metaopt.StateGraph):
    state = ("walk", "unused", "paid")

    def __init__(self, run):
        super().__init__(run)
        self.paid = 0.0

    def begin(self):
        super().begin()
        self.paid = 0.0

    def advance(self, row, slot):
        super().advance(row, slot)
        self.paid += PRICES[row, slot]

    def heuristic(self, row, slot):
        return 1 / PRICES[row, slot]

    def cost(self):
        return self.paid

    def estimate(self):
        return self.paid

    def bound(self):
        return self.paid

    def key(self):
        return metaopt.mix(0, int(self.unused @ 2 ** np.arange(SIZE)))


class Moves(metaopt.Swaps):
    def cost_after(self, site, move):
        one, other = self.solution.values[[site, move]]
        rise = PRICES[site, other] + PRICES[move, one] - PRICES[site, one] - PRICES[move, other]
        return self.solution.cost + rise if site != move else metaopt.NO_MOVE


class Operators(metaopt.PermutationVariation):
    def repair(self, solution):
        pass


class Space(metaopt.Permutation):
    pass


class Assignment(metaopt.Problem, metaopt.Searchable):
    name = "assignment"
    space = Space(SIZE)

    def objective(self, values):
        return PRICES[np.arange(SIZE), values].sum()

    def graphs(self):
        return {"price": lambda run, _: Graph(run)}

    def state_graph(self, run, complete):
        return Graph(run)

    def neighbourhoods(self):
        return {"swap": Moves}

    def variation(self, run):
        return Operators(run)


def test_the_sound_problem_passes_every_claim():
    held = metaopt.check(Assignment(), effort=0.5)
    assert {claim.partition(":")[0] for claim in held} == {
        *("objective", "space", "variation", "graph 'price'", "neighbourhood 'swap'"),
        *("state graph", "complete state graph"),
    }


def sorts_in_place(self, values):
    values.sort()
    return 0.0


def overwrites(self, solution):
    solution.values[0] = solution.values[1]


def spoils_a_parent(self, mother, father, child):
    child.copy_from(father)
    mother.values[:] = mother.values[::-1].copy()


def prices_by_moving(self, site, move):
    self.change(self.solution, site, move)
    return self.solution.cost


def takes_any_move(self, site):
    move = int(np.nanargmax([self.price(site, move) for move in range(SIZE)]))
    self.take(site, move, self.price(site, move))
    return True


def is_free(self, run):
    metaopt.Swaps.__init__(self, run)
    self.share = 0.0


def traces_nothing_useful(self, solution, cells):
    cells[:] = solution.values
    return SIZE


sound_objective, sound_price, sound_begin = Assignment.objective, Moves.cost_after, metaopt.PermutationGraph.begin
FAULTS = {
    "noise": (Assignment, "objective", lambda self, values: random.random(), "draw random data once"),
    "sorts": (Assignment, "objective", sorts_in_place, "changed its argument"),
    "nan": (Assignment, "objective", lambda self, values: math.nan if values[0] == 3 else 1, "gives nan for [3,"),
    "index": (Assignment, "objective", lambda self, values: PRICES[0, values[0] + 1], "raised IndexError"),
    "sign": (Assignment, "maximise", True, "A cost is the objective negated"),
    "infeasible walk": (
        *(Assignment, "objective", lambda self, values: math.inf if values[0] == 0 else sound_objective(self, values)),
        "Close such choices in `is_open`",
    ),
    "no repair": (Assignment, "violation", lambda self, values: "odd" if values[0] % 2 else None, "infeasible: odd"),
    "decode": (Space, "decode", lambda self, values: values[::-1].tolist(), "as another solution"),
    "sample": (Operators, "sample", lambda self, solution: solution.assign(np.zeros(SIZE)), "outside the space"),
    "mutate": (Operators, "mutate", overwrites, "`mutate` and `repair` left"),
    "cross": (Operators, "cross", spoils_a_parent, "`cross` changed a parent"),
    "chance": (Operators, "mutate", lambda self, solution: np.random.shuffle(solution.values), "only from `run.rng`"),
    "rare price": (
        *(Moves, "cost_after", lambda self, site, move: sound_price(self, site, move) + (site == 4 and move == 1)),
        "`cost_after(4, 1)` from",
    ),
    "price moves": (Moves, "cost_after", prices_by_moving, "Only `apply` may"),
    "free": (Moves, "__init__", is_free, "Set `share` above 0"),
    "partner": (Moves, "partner", lambda self, site, move: move + 1, "there are 5 sites"),
    "kick": (Moves, "kick", lambda self: self.apply(0, 1), "`kick` gives the cost"),
    "descent": (Moves, "improve", lambda self, site: self.change(self.solution, site, 0), "a descent by `improve`"),
    "ascent": (Moves, "improve", takes_any_move, "a descent went up"),
    "move index": (Moves, "refresh", lambda self: self.solution.values[self.sites], "could crash"),
    "walk cost": (Graph, "cost", lambda self: self.paid + 1e-3, "`cost` after a walk gives"),
    "begin": (Graph, "begin", sound_begin, "does `begin` reset everything?"),
    "repeats": (Graph, "is_open", lambda self, row, slot: True, "more than once"),
    "endless": (Graph, "advance", lambda self, row, slot: None, "a walk goes on after 5 steps"),
    "row": (Graph, "row", lambda self: SIZE, "there are 5 rows"),
    "negative": (Graph, "heuristic", lambda self, row, slot: -PRICES[row, slot], "finite and at least 0"),
    "not fixed": (Graph, "heuristic", lambda self, row, slot: self.paid, "Set `fixed_heuristic = False`"),
    "trace": (Graph, "trace", traces_nothing_useful, "`trace` leaves that out"),
    "twin": (Graph, "twin", lambda self, cell: cell + SIZE, "there are 25 cells"),
    "state": (Graph, "state", ("walk", "unused"), "Name in `state`"),
    "bound": (Graph, "bound", lambda self: 1.5 * self.paid, "Exact search would prune it"),
    "estimate": (Graph, "estimate", lambda self: self.paid / 2, "`estimate` of a complete walk"),
    "key": (Graph, "key", lambda self: self.walk.size, "have the same `key`"),
}


@pytest.mark.parametrize(("owner", "name", "fault", "advice"), FAULTS.values(), ids=FAULTS)
def test_a_planted_fault_is_caught_and_explained(owner, name, fault, advice, monkeypatch):
    def stop_at_first(claim, found):
        if found is not None and advice in found:
            raise StopIteration(found)

    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(StopIteration) as caught:
        metaopt.check(Assignment(), effort=0.5, report=stop_at_first)
    assert len(caught.value.value) < 400


def test_an_overflow_is_answered_by_python_with_a_warning():
    @metaopt.compiled
    def objective(values):
        product = 1
        for value in values:
            product *= 100_000 + int(value)
        return product

    with pytest.warns(metaopt.MetaoptWarning, match="more than 64 bits"):
        metaopt.check(metaopt.define("product", metaopt.Permutation(SIZE), objective))


def test_an_index_out_of_range_is_reported_before_compiled_code_meets_it():
    @metaopt.compiled
    class Wild(metaopt.Swaps):
        def refresh(self):
            self.solution.values[10**12] = 0

    class Problem(Assignment):
        def neighbourhoods(self):
            return {"wild": Wild}

    line = Wild.refresh.__code__.co_firstlineno + 1
    with pytest.raises(AssertionError, match=rf"(?s)^1 of .* failed.*problems.py, line {line}: .* raised IndexError"):
        metaopt.check(Problem(), effort=0.1)


def test_a_seed_fixes_the_examples():
    def asked(seed):
        seen = []
        problem = metaopt.define("spy", metaopt.Permutation(SIZE), lambda values: seen.append(values.tolist()) or 0)
        metaopt.check(problem, seed=seed, effort=0.1)
        return seen

    assert asked(1) == asked(1) != asked(2)
