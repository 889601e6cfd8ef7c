"""Claims about a problem's objective, its space and its variation operators."""

from __future__ import annotations

import math

from metaopt._compile.struct import is_marked
from metaopt._core.problem import Problem
from metaopt._core.variation import Variation
from metaopt._kit.bench import Bench, call, claim
from metaopt._kit.claims import Claim, Fault, describe, is_close, require
from metaopt._model.solution import Solution

_GENERATIONS = 3


def objective_claims(problem: Problem) -> list[Claim]:
    claims = [claim(problem, "objective: is deterministic, and leaves its argument alone", _is_pure)]
    if is_marked(problem.objective) or is_marked(type(problem)):
        claims.append(claim(problem, "objective: compiled, gives what it gives as Python", _compiles_faithfully))
    return [*claims, claim(problem, "space: `encode` undoes `decode`", _round_trips)]


def variation_claims(problem: Problem) -> list[Claim]:
    return [
        claim(problem, "variation: samples, children and mutants are feasible after repair", _breeds_feasibly),
        claim(problem, "variation: does the same in a run as in Python", _varies_alike, slow=True),
    ]


def _unscored_sample(bench: Bench) -> Solution:
    solution = bench.run.new_solution()
    bench.variation.sample(solution)
    bench.variation.repair(solution)
    bench.require_member(solution, "`sample`")
    return solution


def _in_python(bench: Bench, solution: Solution) -> float:
    values = solution.sequence().copy()
    try:
        objective = float(bench.problem.objective(values))
    except Exception as error:
        raise Fault(f"for {bench.show(solution)}, {describe(error)}") from None
    require(
        (values == solution.sequence()).all(),
        f"the objective changed its argument {bench.show(solution)}. Work on a copy.",
    )
    require(
        bench.objective.sign * objective > -math.inf,
        f"the objective gives {objective} for {bench.show(solution)}. "
        f"Mark an infeasible solution with {bench.objective.sign * math.inf}.",
    )
    return objective


def _is_pure(bench: Bench) -> None:
    solution, other = _unscored_sample(bench), _unscored_sample(bench)
    first, _, again = (_in_python(bench, each) for each in (solution, other, solution))
    require(
        first == again,
        f"the objective gives {first!r} and then {again!r} for {bench.show(solution)}. "
        "Reset whatever it keeps between calls, and draw random data once, in `__init__`.",
    )


def _compiles_faithfully(bench: Bench) -> None:
    solution = _unscored_sample(bench)
    expected, found = _in_python(bench, solution), bench.objective.value(solution.sequence())
    require(
        is_close(expected, found),
        f"the objective gives {expected:.12g} as Python and {found:.12g} compiled, for {bench.show(solution)}. "
        "Compiled integers overflow at 64 bits, and globals are frozen.",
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
    """A space's operators know only the space. A problem's own `repair` must know all its constraints."""
    cost = bench.cost_of(solution, f"{operator} and `repair`")
    if bench.defines("variation") and type(bench.variation).repair is not Variation.repair:
        why = bench.problem.violation(solution.sequence()) or (cost == math.inf and "its objective is infinite")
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
