"""The safety net under a user's objective: score a solution again, as plain Python, and say if that differs."""

from __future__ import annotations

import math
import warnings

from metaopt._compile.clock import off_the_clock
from metaopt._compile.origins import is_checked
from metaopt._errors import MetaoptWarning
from metaopt._memory import Ints
from metaopt._model.scorer import BY_TERM
from metaopt._runner.interpreter import Numbers
from metaopt._runner.objective import Objective
from metaopt._runner.result import RunError

#: Python may take a few hundred times as long as machine code, so a slower call than this is not repeated in it.
_AFFORDABLE_SECONDS = 0.002
#: A function that is not compiled is asked again only once that is a small share of its calls.
_ENOUGH_CALLS = 100
#: Sums in another order, or in 32 bits, differ by less.
_TOLERANCE = 1e-5


class CrossCheck:
    """Each finding is told once."""

    def __init__(self, objective: Objective) -> None:
        self._objective = objective
        self._name = f"the objective of '{objective.problem.name}'"
        function = getattr(objective.python, "func", objective.python)
        self._is_wanted = is_checked(getattr(function, "__module__", None))
        self._has_differed = False

    def numbers(self, values: Ints) -> Numbers:
        """A solution's numbers. Where the machine code's are not Python's, they are Python's."""
        if not (self._is_wanted and self._objective.function.is_compiled()):
            return self._objective.numbers(values)
        numbers, seconds = self._objective.timed(values)
        return self._in_python(values, numbers) if seconds < _AFFORDABLE_SECONDS else numbers

    def review(self, values: Ints, known: Numbers) -> bool:
        """Check a solution whose first numbers were these. False if that is too dear for now."""
        objective, interpreter = self._objective, self._objective.interpreter
        if not self._is_wanted:
            return True
        with off_the_clock():
            if not objective.function.is_compiled():
                if interpreter.calls < _ENOUGH_CALLS:
                    return False
                with objective.in_python():
                    self._compare(values, known, objective.numbers(values))
                return True
            numbers, first = objective.timed(values)
            seconds = objective.least_seconds(values, first)
            if self._compare(values, known, numbers) and seconds < _AFFORDABLE_SECONDS:
                self._in_python(values, numbers)
            objective.remember_if_slow(seconds)
        return True

    def require_feasible(self, values: Ints) -> None:
        """Once machine code and Python have differed, the result must keep its constraints in Python too."""
        objective = self._objective
        if self._has_differed:
            with objective.in_python():
                numbers = objective.numbers(values)
            if any(numbers[len(objective.form.signs) :]):
                cause = "finds the best solution feasible when compiled, and not as plain Python; remove @compiled"
                raise RunError(f"{self._name} {cause}")

    def review_prices(self) -> None:
        """Say if a search has ever priced a new best otherwise than it scored."""
        scorer = self._objective.scorer
        if scorer.kind == BY_TERM and scorer.priced != scorer.scored and self._is_wanted:
            priced, scored = (self._objective.sign * cost for cost in (scorer.priced, scorer.scored))
            self._tell(
                f"has a term that reads a position which `reads` does not list for it: a solution was priced at "
                f"{priced:.12g} and scores {scored:.12g}. That misleads the search; `metaopt.check` names the term"
            )

    def _compare(self, values: Ints, first: Numbers, second: Numbers) -> bool:
        if not all(math.isclose(*pair, rel_tol=1e-9, abs_tol=1e-12) for pair in zip(first, second, strict=False)):
            self._tell(
                f"is not deterministic: it gave {_shown(first)} and then {_shown(second[: len(first)])} "
                "for one solution. A search keeps the luckiest draw, so the result will look better than it is. "
                "Draw random data once, outside the objective, and average over it"
            )
        return self._is_wanted

    def _in_python(self, values: Ints, compiled: Numbers) -> Numbers:
        with self._objective.in_python():
            plain = self._objective.numbers(values)
        if all(map(_agree, compiled, plain)):
            return compiled
        self._has_differed = True
        self._tell(
            f"gives {_shown(compiled)} compiled and {_shown(plain)} as plain Python, for the solution "
            f"{self._objective.problem.space.decode(values)!s:.200}. Look for random numbers, narrow or huge integers, "
            "or data that has changed; or remove @compiled"
        )
        return plain

    def _tell(self, finding: str) -> None:
        self._is_wanted = False
        warnings.warn(f"{self._name} {finding}", MetaoptWarning, stacklevel=2)


def _agree(one: float, other: float) -> bool:
    if one.is_integer() and other.is_integer() and abs(one) < 2**24:
        return one == other
    return math.isclose(one, other, rel_tol=_TOLERANCE, abs_tol=1e-9)


def _shown(numbers: Numbers) -> str:
    return ", ".join(f"{number:.12g}" for number in numbers)
