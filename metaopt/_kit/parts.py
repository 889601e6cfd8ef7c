"""Claims about an objective in parts."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from metaopt._core.problem import Problem
from metaopt._errors import InputError
from metaopt._kit.bench import Bench, claim
from metaopt._kit.claims import Claim, Fault, is_close
from metaopt._memory import Ints
from metaopt._model.parts import ByGroup, ByTerm

#: Each term is tried with its undeclared positions taken from this many other solutions.
_BACKGROUNDS = 3


def part_claims(problem: Problem) -> list[Claim]:
    if isinstance(problem.objective, ByGroup):
        return [claim(problem, "objective: each group may be empty", _takes_empty_groups, slow=True)]
    if isinstance(problem.objective, ByTerm):
        return [claim(problem, "objective: each term reads only what it declares", _reads_as_declared)]
    return []


def _takes_empty_groups(bench: Bench) -> None:
    for group in range(bench.objective.form.parts):
        bench.ask((group, np.zeros(0, np.int64)), f"the empty group {group}")


def _reads_as_declared(bench: Bench) -> None:
    reads, values = bench.objective.scorer.shared.terms, bench.unscored_sample().sequence()
    others = [bench.unscored_sample().sequence() for _ in range(_BACKGROUNDS)]
    for term in range(reads.count):
        declared = reads.positions[reads.starts[term] : reads.starts[term + 1]]
        expected = _term(bench, term, values)
        for background in (*others, *_echoes(bench, values, declared)):
            changed = background.copy()
            changed[declared] = values[declared]
            if not _gives(bench, term, changed, expected):
                position = _culprit(bench, term, values, changed, expected)
                raise Fault(
                    f"term {term} depends on position {position}, and `reads` gives it {declared.tolist()!s:.200}. "
                    "Moves are priced wrongly until that position is added."
                )


def _echoes(bench: Bench, values: Ints, declared: Ints) -> Iterator[Ints]:
    """One of the term's own values at every position, as a test for equality seldom holds by chance."""
    space = bench.problem.space
    if len(declared):
        echo = np.full_like(values, values[declared[bench.example.below(len(declared))]])
        with contextlib.suppress(InputError):
            if space.box() is not None:
                space.check(echo)
            yield echo


def _term(bench: Bench, term: int, values: Ints) -> tuple[float, ...]:
    return bench.ask((term, *bench.problem.space._function_arguments(values)), f"term {term}")


def _gives(bench: Bench, term: int, values: Ints, expected: tuple[float, ...]) -> bool:
    try:
        return all(map(is_close, _term(bench, term, values), expected))
    except Fault:  # it failed on values that it should not have seen
        return False


def _culprit(bench: Bench, term: int, values: Ints, changed: Ints, expected: tuple[float, ...]) -> int:
    """Make the changes one by one, until the term notices."""
    trial, positions = values.copy(), np.flatnonzero(values != changed)
    for position in positions:
        trial[position] = changed[position]
        if not _gives(bench, term, trial, expected):
            return int(position)
    raise Fault(f"term {term} gives different numbers for one solution. Reset whatever it keeps between calls.")
