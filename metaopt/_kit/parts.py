"""Claims about an objective in parts."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from metaopt._core.problem import Problem
from metaopt._errors import InputError
from metaopt._kit.claims import Claim, Fault, is_close
from metaopt._kit.harness import Harness, claim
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


def _takes_empty_groups(harness: Harness) -> None:
    for group in range(harness.objective.form.parts):
        harness.ask((group, np.zeros(0, np.int64)), f"the empty group {group}")


def _reads_as_declared(harness: Harness) -> None:
    reads, values = harness.objective.scorer.shared.terms, harness.unscored_sample().sequence()
    others = [harness.unscored_sample().sequence() for _ in range(_BACKGROUNDS)]
    for term in range(reads.count):
        declared = reads.positions[reads.starts[term] : reads.starts[term + 1]]
        expected = _term(harness, term, values)
        for background in (*others, *_echoes(harness, values, declared)):
            changed = background.copy()
            changed[declared] = values[declared]
            if not _gives(harness, term, changed, expected):
                position = _culprit(harness, term, values, changed, expected)
                raise Fault(
                    f"term {term} depends on position {position}, and `reads` gives it {declared.tolist()!s:.200}. "
                    "Moves are priced wrongly until that position is added."
                )


def _echoes(harness: Harness, values: Ints, declared: Ints) -> Iterator[Ints]:
    """One of the term's own values at every position, as a test for equality seldom holds by chance."""
    space = harness.problem.space
    if len(declared):
        echo = np.full_like(values, values[declared[harness.example.below(len(declared))]])
        with contextlib.suppress(InputError):
            if space.box() is not None:
                space.check(echo)
            yield echo


def _term(harness: Harness, term: int, values: Ints) -> tuple[float, ...]:
    return harness.ask((term, *harness.problem.space._function_arguments(values)), f"term {term}")


def _gives(harness: Harness, term: int, values: Ints, expected: tuple[float, ...]) -> bool:
    try:
        return all(map(is_close, _term(harness, term, values), expected))
    except Fault:  # it failed on values that it should not have seen
        return False


def _culprit(harness: Harness, term: int, values: Ints, changed: Ints, expected: tuple[float, ...]) -> int:
    """Make the changes one by one, until the term notices."""
    trial, positions = values.copy(), np.flatnonzero(values != changed)
    for position in positions:
        trial[position] = changed[position]
        if not _gives(harness, term, trial, expected):
            return int(position)
    raise Fault(f"term {term} gives different numbers for one solution. Reset whatever it keeps between calls.")
