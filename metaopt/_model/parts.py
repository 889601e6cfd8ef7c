"""Objectives that are given in parts, so that a move costs only the parts that it touches."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Sequence
from types import FunctionType, MethodType
from typing import Any, Self

import numpy as np

from metaopt._errors import InputError, unknown
from metaopt._memory import Ints

_TOTALS = ("sum", "max")


class Parts:
    """A function that scores one part, and how the parts make a whole."""

    def __init__(self, function: Callable[..., Any], total: str | Sequence[str]) -> None:
        if not callable(function):
            raise InputError(f"an objective in parts needs a function, not {function!r}")
        self.__wrapped__ = function
        self.__doc__, self.__module__ = function.__doc__, getattr(function, "__module__", __name__)
        self.totals = (total,) if isinstance(total, str) else tuple(total)
        for each in self.totals:
            if each not in _TOTALS:
                raise InputError(unknown("total", str(each), _TOTALS))

    def __get__(self, owner: object, cls: type | None = None) -> Self:
        """In a class, a function that takes a third argument is a method."""
        function = self.__wrapped__
        if owner is None or not isinstance(function, FunctionType):
            return self
        parameters = inspect.signature(function).parameters.values()
        if sum(each.default is each.empty for each in parameters) < 3:
            return self
        bound = copy.copy(self)
        bound.__wrapped__ = MethodType(function, owner)
        return bound

    def __call__(self, *arguments: Any) -> Any:
        return self.__wrapped__(*arguments)


class ByGroup(Parts):
    pass


class ByTerm(Parts):
    """Term `t` reads `positions[starts[t]:starts[t + 1]]`, each of them once."""

    def __init__(self, function: Callable[..., Any], reads: Any) -> None:
        super().__init__(function, "sum")
        try:
            if isinstance(reads, np.ndarray) and reads.ndim in (1, 2):
                lengths, listed = np.full(len(reads), reads[:1].size), reads.ravel()
            else:
                rows = [list(row) if np.iterable(row) else [row] for row in reads]
                lengths, listed = np.array([len(row) for row in rows], int), np.array([x for row in rows for x in row])
            is_whole = listed.ndim == 1 and listed.dtype.kind in "iuf" and (listed == np.floor(listed)).all()
        except (TypeError, ValueError):
            is_whole = False
        if not is_whole:
            raise InputError("`reads` must list, for each term, the positions that it looks at, as whole numbers")
        if not len(lengths):
            raise InputError("`reads` lists no term")
        self.count = len(lengths)
        terms = np.repeat(np.arange(self.count), lengths)
        pairs = np.unique(np.column_stack([terms, listed.astype(np.int64)]), axis=0)
        self.terms: Ints = pairs[:, 0].copy()
        self.positions: Ints = pairs[:, 1].copy()
        self.starts: Ints = np.searchsorted(self.terms, np.arange(self.count + 1))

    def check(self, size: int) -> int:
        """The number of terms, if they all read within this many positions."""
        if len(outside := np.flatnonzero((self.positions < 0) | (self.positions >= size))):
            term, position = self.terms[outside[0]], self.positions[outside[0]]
            raise InputError(
                f"`reads` gives term {term} the position {position}, and positions go from 0 to {size - 1}"
            )
        return self.count


def by_group(function: Callable[..., Any], total: str | Sequence[str] = "sum") -> Any:
    """An objective over `Groups` that is the sum, or the largest, of `function(group, items)` over the groups.

    It is called for empty groups too. Constraints add up over the groups in which they are broken. With several
    objectives, `total` may be a list with a word for each.

    >>> import metaopt, numpy as np
    >>> hours = np.array([4, 3, 3, 2, 2])
    >>> makespan = metaopt.by_group(lambda machine, jobs: hours[jobs].sum(), total="max")
    >>> problem = metaopt.define("machines", metaopt.Groups(5, 2), makespan)
    >>> metaopt.evaluate(problem, [[0, 1], [2, 3, 4]]).objective
    7.0
    """
    return ByGroup(function, total)


def by_term(function: Callable[..., Any], reads: Any) -> Any:
    """An objective that is the sum of `function(term, values)` over the terms.

    `reads` lists, for each term, the positions of `values` that it looks at: an array, or lists of any lengths.
    Constraints add up over the terms in which they are broken.

    >>> import metaopt
    >>> edges = [(0, 1), (1, 2), (2, 0)]
    >>> clashes = metaopt.by_term(lambda edge, colour: colour[edges[edge][0]] == colour[edges[edge][1]], reads=edges)
    >>> problem = metaopt.define("colours", metaopt.IntegerVector(3, 0, 1), clashes)
    >>> metaopt.evaluate(problem, [0, 1, 1]).objective
    1.0
    """
    return ByTerm(function, reads)
