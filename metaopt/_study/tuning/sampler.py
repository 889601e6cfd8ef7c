"""Optuna, choosing parameters within the ranges that an algorithm declares."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, get_args

from metaopt._core.algorithm import Algorithm
from metaopt._core.parameters import TuningRange
from metaopt._errors import InputError

if TYPE_CHECKING:
    import optuna

_DIGITS = 3
#: Each parameter's range, and whether it is a whole number.
Ranges = dict[str, tuple[TuningRange, bool]]


def free_ranges(algorithm: Algorithm) -> Ranges:
    """Those of the parameters that have not been given a value."""
    declared = {
        name: (span, int in (field.annotation, *get_args(field.annotation)))
        for name, field in type(algorithm).model_fields.items()
        for span in field.metadata
        if isinstance(span, TuningRange)
    }
    free = {name: found for name, found in declared.items() if name not in algorithm.model_fields_set}
    if not free:
        why = "all that have a range are fixed" if declared else "none declares a range, as `tune=(low, high)` does"
        raise InputError(f"algorithm '{algorithm.name}' has no parameter to tune: {why}")
    return free


def suggest(trial: optuna.Trial, ranges: Ranges) -> dict[str, Any]:
    """Rounded before they are tried, so that what is printed is what was measured."""
    values: dict[str, Any] = {}
    for name, (span, whole) in ranges.items():
        if whole:
            values[name] = trial.suggest_int(name, int(span.low), int(span.high), log=span.log)
        else:
            value = float(f"{trial.suggest_float(name, span.low, span.high, log=span.log):.{_DIGITS}g}")
            values[name] = float(min(max(value, span.low), span.high))
    return values


@contextlib.contextmanager
def search(seed: int) -> Iterator[optuna.Study]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield optuna.create_study(direction="minimize", sampler=optuna.samplers.TPESampler(seed=seed % 2**32))
    finally:
        optuna.logging.set_verbosity(verbosity)
