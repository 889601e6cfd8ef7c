"""Claims about a problem's objective, its space and its variation operators."""

from __future__ import annotations

import copy
import math
from functools import partial
from typing import Any

import numpy as np

from metaopt._compile.struct import is_marked
from metaopt._core.problem import Problem
from metaopt._core.variation import Variation
from metaopt._kit.bench import Bench, call, claim
from metaopt._kit.claims import Claim, is_close, require
from metaopt._kit.parts import part_claims
from metaopt._model.parts import Parts
from metaopt._model.scorer import BY_GROUP, BY_TERM
from metaopt._model.solution import Solution
from metaopt._runner.interpreter import Numbers

_GENERATIONS = 3


def objective_claims(problem: Problem) -> list[Claim]:
    claims = [claim(problem, "objective: is deterministic, and leaves its argument alone", _is_pure)]
    claims += part_claims(problem)
    function = problem.objective.__wrapped__ if isinstance(problem.objective, Parts) else problem.objective
    if is_marked(function) or is_marked(type(problem)):
        claims.append(claim(problem, "objective: compiled, gives what it gives as Python", _compiles_faithfully))
    return [*claims, claim(problem, "space: `encode` undoes `decode`", _round_trips)]


def variation_claims(problem: Problem) -> list[Claim]:
    return [
        claim(problem, "variation: samples, children and mutants are feasible after repair", _breeds_feasibly),
        claim(problem, "variation: does the same in a run as in Python", _varies_alike, slow=True),
    ]


def _calls(bench: Bench, solution: Solution) -> list[tuple[str, tuple[Any, ...]]]:
    """Each call that scores a solution: what it is for, and its arguments, which are its own."""
    form, shown = bench.objective.form, bench.show(solution)
    arguments = partial(bench.problem.space._function_arguments, solution.sequence())
    if form.kind == BY_GROUP:
        return [(f"group {group} of {shown}", (group, items)) for group, items in enumerate(arguments()[0])]
    if form.kind == BY_TERM:
        return [(f"term {term} of {shown}", (term, *arguments())) for term in range(form.parts)]
    return [(shown, arguments())]


def _in_python(bench: Bench, solution: Solution, order: int = 1) -> dict[str, Numbers]:
    found = {}
    for subject, arguments in _calls(bench, solution)[::order]:
        before = copy.deepcopy(arguments)
        found[subject] = bench.ask(arguments, subject)
        require(_is_same(before, arguments), f"the objective changed its argument, for {subject}. Work on a copy.")
    return found


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(_is_same, one, other))
    return np.array_equal(one, other)


def _listed(numbers: Numbers) -> str:
    return ", ".join(map(repr, numbers))


def _is_pure(bench: Bench) -> None:
    """The second time its parts come in reverse, as a search prices them in any order."""
    solution, other = bench.unscored_sample(), bench.unscored_sample()
    first, _, again = _in_python(bench, solution), _in_python(bench, other), _in_python(bench, solution, -1)
    for subject, numbers in first.items():
        require(
            numbers == again[subject],
            f"the objective gives {_listed(numbers)} and then {_listed(again[subject])} for {subject}. "
            "Reset whatever it keeps between calls, and draw random data once, in `__init__`.",
        )


def _compiles_faithfully(bench: Bench) -> None:
    solution = bench.unscored_sample()
    with bench.objective.in_python():
        expected = bench.objective.numbers(solution.sequence())
    found = bench.objective.numbers(solution.sequence())
    require(
        all(map(is_close, expected, found)),
        f"the objective gives {_listed(expected)} as Python and {_listed(found)} compiled, for {bench.show(solution)}. "
        "Look for narrow integers, and for globals that changed after they were compiled in.",
    )


def _round_trips(bench: Bench) -> None:
    space, solution = bench.problem.space, bench.sample()
    written = space.decode(solution.sequence())
    restored = bench.run.new_solution()
    restored.assign(space.encode(written))
    require(
        space.decode(restored.sequence()) == written and is_close(bench.cost_of(restored, "`encode`"), solution.cost),
        f"{bench.show(solution)} comes back from `decode` and `encode` as another solution, {bench.show(restored)}.",
    )


def _breeds_feasibly(bench: Bench) -> None:
    variation, mother, child = bench.variation, bench.sample(), bench.run.new_solution()
    _require_feasible(bench, mother, "`sample`")
    for _ in range(_GENERATIONS):
        father = bench.sample()
        parents = mother.sequence().tolist(), father.sequence().tolist()
        variation.cross(mother, father, child)
        require(parents == (mother.sequence().tolist(), father.sequence().tolist()), "`cross` changed a parent.")
        if bench.example.below(2):  # algorithms also mutate a child before they repair it
            variation.repair(child)
            _require_feasible(bench, child, "`cross`")
        variation.mutate(child)
        variation.repair(child)
        _require_feasible(bench, child, "`mutate`")
        mother, child = child, mother


def _require_feasible(bench: Bench, solution: Solution, operator: str) -> None:
    """A space's operators know only the space. A problem's own `repair` must know all that is not priced."""
    cost = bench.cost_of(solution, f"{operator} and `repair`")
    if bench.defines("variation") and type(bench.variation).repair is not Variation.repair:
        why = bench.problem._call_on("violation", solution.sequence()) or (
            cost == math.inf and "its objective is infinite"
        )
        require(not why, f"after {operator}, `repair` left {bench.show(solution)} infeasible: {why}.")


def _varies_alike(bench: Bench) -> None:
    bench.require_agreement(_breed, "a crossover and a mutation")


def _breed(bench: Bench) -> Solution:
    variation, (mother, father, child) = bench.variation, (bench.run.new_solution() for _ in range(3))
    for parent in (mother, father):
        call(variation.sample, parent)
        call(variation.repair, parent)
    call(variation.cross, mother, father, child)
    call(variation.mutate, child)
    call(variation.repair, child)
    return child
