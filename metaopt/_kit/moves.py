"""Claims about a neighbourhood."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from functools import partial

from metaopt._core.neighbourhood import Neighbourhood
from metaopt._core.problem import Problem
from metaopt._core.run import Run, Stop
from metaopt._kit.attempts import Attempts, try_attempt
from metaopt._kit.claims import Claim, is_close, require
from metaopt._kit.harness import Harness, call, claim
from metaopt._model.solution import Solution

Maker = Callable[[Run], Neighbourhood]

_TRIES = 40
_KICKS = 3
_ATTEMPTS = 16
#: How far the weights of constraints move between attempts.
_RATE = 0.3
#: A descent is cut short after evaluating about this many values, as it runs as Python.
_DESCENT_VALUES = 1000


def neighbourhood_claims(problem: Problem, name: str, make: Maker) -> list[Claim]:
    subject = f"neighbourhood '{name}'"
    return [
        claim(problem, f"{subject}: each move costs what a full evaluation gives", partial(_prices, make)),
        claim(problem, f"{subject}: kicks keep the cost right", partial(_kicks, make)),
        claim(problem, f"{subject}: descents go down, and keep the cost right", partial(_descends, make), slow=True),
        claim(problem, f"{subject}: attempts obey the slack, and keep the cost right", partial(_attempts, make)),
        claim(problem, f"{subject}: does the same in a run as in Python", partial(_polishes_alike, make), slow=True),
    ]


def _loaded(make: Maker, harness: Harness) -> Neighbourhood:
    """Loaded twice, so that what `refresh` forgets to reset shows."""
    around = make(harness.run)
    around.load(harness.sample())
    around.load(harness.sample())
    return around


def _prices(make: Maker, harness: Harness) -> None:
    around = _loaded(make, harness)
    for _ in range(_TRIES):
        if around.sites * around.moves:
            _try_move(harness, around, harness.example.below(around.sites), harness.example.below(around.moves))


def _try_move(harness: Harness, around: Neighbourhood, site: int, move: int) -> None:
    solution, called = around.solution, f"`cost_after({site}, {move})` from {harness.show(around.solution)}"
    values, before, work = solution.sequence().tolist(), solution.cost, harness.run._work
    cost = around.price(site, move)
    require(
        (solution.sequence().tolist(), solution.cost) == (values, before),
        f"{called} changed the solution. Only `apply` may.",
    )
    if math.isnan(cost):
        return
    require(harness.run._work > work, f"{called} was free, so no budget could end a descent. Set `share` above 0.")
    partner = around.partner(site, move)
    require(0 <= partner < around.sites, f"`partner({site}, {move})` is {partner}, and there are {around.sites} sites.")
    around.take(site, move, cost)
    harness.require_member(solution, f"`apply({site}, {move})`")
    harness.require_cost(solution, cost, called, scale=before)
    solution.cost = harness.cost_of(solution, "`apply`")  # so that no move is blamed for another's rounding


def _kicks(make: Maker, harness: Harness) -> None:
    around = _loaded(make, harness)
    first = around.solution.cost
    for _ in range(_KICKS):
        around.kick()
        harness.require_cost(around.solution, around.solution.cost, "`kick`", scale=first)


def _attempts(make: Maker, harness: Harness) -> None:
    """Moves come in between, and new weights, so that what an attempt leaves out of date shows."""
    around, example = _loaded(make, harness), harness.example
    kinds = len(around.attempt_kinds)
    require(kinds > 0, "`attempt_kinds` is empty. It names the kinds of change that `attempt` knows.")
    for turn in range(max(2 * kinds, _ATTEMPTS)):
        cost = around.solution.cost
        some = 0.05 * abs(cost) if math.isfinite(cost) else 1.0
        try_attempt(harness, around, turn % kinds, (0.0, math.inf, some, 0.0)[example.below(4)])
        if turn % 4 == 3 and around.sites * around.moves:
            _try_move(harness, around, example.below(around.sites), example.below(around.moves))
        if turn % 8 == 7 and harness.run.adapt(around.solution, _RATE):
            around.refresh()


def _limit(harness: Harness) -> None:
    harness.run._limit = max(2, _DESCENT_VALUES // harness.problem.space.size)


def _descends(make: Maker, harness: Harness) -> None:
    around = _loaded(make, harness)
    solution, first = around.solution, around.solution.cost
    _limit(harness)
    with contextlib.suppress(Stop):
        around.wake_changes(harness.sample())
        around.wake_all()
        around.descend()
    harness.require_cost(solution, solution.cost, "a descent by `improve`", scale=first)
    require(
        solution.cost < first or is_close(solution.cost, first),
        f"a descent went up from {first:.12g} to {solution.cost:.12g}. `improve` may take only a move that gains.",
    )


def _polishes_alike(make: Maker, harness: Harness) -> None:
    def polish(harness: Harness) -> Solution:
        around = make(harness.run)
        _limit(harness)
        with contextlib.suppress(Stop):
            call(around.polish, harness.sample(), harness.run.new_solution())
        return around.solution

    def attempt(harness: Harness) -> Solution:
        around = _loaded(make, harness)
        call(Attempts(around).make)
        return around.solution

    harness.require_agreement(polish, "a descent")
    if type(make(harness.run)).attempt is not Neighbourhood.attempt:
        harness.require_agreement(attempt, "an attempt of each kind")
