"""Claims about an algorithm that hold on any problem: budgets, seeds, checkpoints and warm starts."""

from __future__ import annotations

import random
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from metaopt._compile.routine import uncompiled
from metaopt._core.algorithm import Algorithm, prepare
from metaopt._core.budget import Budget
from metaopt._core.problem import Problem
from metaopt._errors import InputError
from metaopt._kit.claims import Claim, Example, Fault, is_close, require
from metaopt._kit.probes import Probe
from metaopt._runner.evaluation import evaluate
from metaopt._runner.result import Result
from metaopt._runner.runner import Runner
from metaopt._runner.solve import solve

EXAMPLES = 2
#: Enough for every part of an iteration to run, and for the next to use what it left.
SHORT = Budget(iterations=2, evaluations=1500)
LONG = Budget(iterations=30, evaluations=20_000)
#: It ends within an iteration for every usual population.
_ODD_COUNT = 105


def run_claims(algorithm: Algorithm, problem: Problem) -> list[Claim]:
    tests: dict[str, Callable[[Algorithm, Problem, Example], None]] = {
        "does the same compiled as in Python": _compiles_faithfully,
        "spends exactly its evaluations, and hides none": _counts,
        "one seed and one budget give one result, three times": _repeats,
        "goes on from a checkpoint as if it had not stopped": _resumes,
        "never returns worse than its start": _keeps_start,
    }
    label = f"on {problem.name} ({problem.instance})"
    return [Claim(f"{label}: {text}", partial(test, algorithm, problem), EXAMPLES) for text, test in tests.items()]


def sound_result(problem: Problem, algorithm: Algorithm, budget: Budget, seed: int, **options: Any) -> Result:
    """A run's result, which must be a solution that scores what it says."""
    result = solve(problem, algorithm, budget, seed=seed, **options)
    try:
        score = evaluate(problem, result.solution)
    except InputError as error:
        raise Fault(f"on {problem.instance} it returns {result.solution}, which is no solution: {error}") from None
    require(
        is_close(score.objective, result.objective),
        f"it returns {result.solution} at {result.objective:.12g}, which scores {score.objective:.12g}. "
        "Keep solutions in their space's own form, and leave `run.best` to the run.",
    )
    return result


def course(problem: Problem, result: Result) -> dict[str, object]:
    """What tells one search from another, just after it has ended."""
    sign = -1.0 if result.maximise else 1.0
    latest = [values for _, values in problem.asked][-result.evaluations :] if isinstance(problem, Probe) else []
    return {
        "evaluations": result.evaluations,
        "iterations": result.iterations,
        "improvements": [(entry.evaluations, sign * entry.objective) for entry in result.history],
        "best solution": result.solution,
        "last solutions": latest,
    }


def course_of(problem: Problem, algorithm: Algorithm, budget: Budget, seed: int, **options: Any) -> dict[str, object]:
    return course(problem, solve(problem, algorithm, budget, seed=seed, **options))


def require_same(one: dict[str, object], other: dict[str, object], runs: str, advice: str) -> None:
    for name in one:
        require(one[name] == other[name], f"{runs} differ in their {name}. {advice}")


def _compiles_faithfully(algorithm: Algorithm, problem: Problem, example: Example) -> None:
    budget = Budget(iterations=2, evaluations=_ODD_COUNT * 4)
    with uncompiled():
        expected = course_of(problem, algorithm, budget, example.seed)
    found = course_of(problem, algorithm, budget, example.seed)
    advice = "Draw only from `run.rng`, and keep integers within 64 bits."
    require_same(expected, found, "a run as Python and a compiled one", advice)


def _counts(algorithm: Algorithm, problem: Problem, example: Example) -> None:
    idle = Runner(problem, prepare(algorithm, problem), example.seed).run.evaluations == 0
    require(idle, "`start` evaluates a solution, before there is a budget. Leave that to the first `step`.")
    for count in (_ODD_COUNT, 1 + example.below(_ODD_COUNT)):
        fresh = problem.reshaped() if isinstance(problem, Probe) else problem
        result = sound_result(fresh, algorithm, Budget(evaluations=count), example.seed)
        concluded = result.stop_reason not in Budget.model_fields and result.evaluations < count
        require(
            result.evaluations == count or concluded,
            f"a budget of {count} evaluations ends after {result.evaluations}. Leave the count to the run.",
        )
        # The run scores each new best again, and so did the check above.
        allowed = 2 * result.evaluations + 1
        require(
            not isinstance(fresh, Probe) or fresh.calls <= allowed,
            f"it calls the objective more often than the {count} that are counted. Call only `run.evaluate`.",
        )


def _repeats(algorithm: Algorithm, problem: Problem, example: Example) -> None:
    before = random.getstate(), repr(np.random.get_state())
    first, *others = (course_of(problem, algorithm, SHORT, example.seed) for _ in range(3))
    advice = "Draw only from `run.rng`, and keep all state in the search's attributes."
    require(before == (random.getstate(), repr(np.random.get_state())), f"it uses a global generator. {advice}")
    for other in others:
        require_same(first, other, "two runs with one seed", advice)


def _resumes(algorithm: Algorithm, problem: Problem, example: Example) -> None:
    trial = solve(problem, algorithm, LONG, seed=example.seed)
    completed = trial.iterations - (trial.stop_reason != "iterations")
    for unit, part in (("iterations", completed // 3), ("evaluations", _ODD_COUNT // 3)):
        if part < 1:
            continue
        whole = course_of(problem, algorithm, Budget(**{unit: 3 * part}), example.seed)
        with tempfile.TemporaryDirectory() as folder:
            for _ in range(3):
                parts = course_of(
                    problem, algorithm, Budget(**{unit: part}), example.seed, checkpoint=Path(folder, "checkpoint")
                )
        advice = "A checkpoint saves numbers, arrays, Structs, and lists and dicts of numbers: keep all state in those."
        require_same(whole, parts, f"{3 * part} {unit} at once and in three parts", advice)


def _keeps_start(algorithm: Algorithm, problem: Problem, example: Example) -> None:
    known = sound_result(problem, algorithm, LONG, example.seed)
    budget = Budget(evaluations=2 + example.below(_ODD_COUNT))
    result = sound_result(problem, algorithm, budget, example.seed + 1, start=known.solution)
    loss = (known.objective - result.objective) * (1 if problem.maximise else -1)
    require(
        loss < 0 or is_close(known.objective, result.objective),
        f"from a start at {known.objective:.12g} it returns {result.objective:.12g}. Leave `run.best` to the run.",
    )
