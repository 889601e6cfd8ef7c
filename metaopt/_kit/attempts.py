"""Claims about a neighbourhood's `attempt`."""

from __future__ import annotations

import math

from metaopt._compile.struct import Struct, compiled
from metaopt._core.neighbourhood import Neighbourhood
from metaopt._kit.claims import is_close, require
from metaopt._kit.harness import Harness


def try_attempt(harness: Harness, around: Neighbourhood, kind: int, slack: float) -> None:
    solution = around.solution
    called = f"`attempt({kind}, {slack:.6g})`, '{around.attempt_kinds[kind]}',"
    values, before, origin = solution.sequence().tolist(), solution.cost, harness.show(solution)
    rise = around.attempt(kind, slack)
    if not rise <= slack:
        require(
            (solution.sequence().tolist(), solution.cost) == (values, before),
            f"{called} returned {rise:.12g} and yet changed {origin}. Take back what the slack does not allow.",
        )
        return
    harness.require_cost(solution, solution.cost, called, scale=before)
    found = 0.0 if solution.cost == before else solution.cost - before
    # Under "max" or constraints, a neighbourhood may steer by a smoother measure of its own.
    form = harness.objective.form
    require(
        any(form.largest) or form.constraints > 0 or is_close(rise, found, max(abs(before), abs(solution.cost))),
        f"{called} returned {rise:.12g}, and the cost of {origin} rose by {found:.12g}. "
        "Return the rise, and make the change exactly when that is at most the slack.",
    )
    solution.cost = harness.cost_of(solution, called)


@compiled
class Attempts(Struct):
    """Each kind in turn, with no slack and with any."""

    def __init__(self, around: Neighbourhood) -> None:
        self.around, self.kinds = around, len(around.attempt_kinds)

    def make(self) -> None:
        for turn in range(2 * self.kinds):
            self.around.attempt(turn % self.kinds, math.inf if turn < self.kinds else 0.0)
