"""The components that an algorithm uses on an instance, and the variants that lack one each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from metaopt._core.algorithm import prepare
from metaopt._errors import InputError
from metaopt._runner.online import dynamic
from metaopt._study.planning.algorithms import LoadedAlgorithm, vary
from metaopt._study.planning.instances import LoadedInstance


def components_of(loaded: LoadedAlgorithm, instance: LoadedInstance) -> dict[str, dict[str, Any]]:
    """Each with the parameters that switch it off."""
    problem = instance.problem if loaded.described.memory is None else dynamic(instance.problem).for_online()
    return prepare(loaded.algorithm, problem).ablations(problem)


def ablate(
    loaded: LoadedAlgorithm, component: str, switch: dict[str, Any], others: Sequence[LoadedAlgorithm]
) -> LoadedAlgorithm:
    """The algorithm without the component. If one of the others is just that, its runs serve."""
    label = f"{loaded.described.label} without {component}"
    while any(other.described.label == label for other in others):
        label += " (ablated)"
    try:
        variant = vary(loaded, switch, label)
    except InputError as error:
        raise InputError(f"'{label}': {error}") from None
    if variant.described.is_same(loaded.described):
        raise InputError(f"'{label}': the parameters that should switch it off, {switch}, change nothing")
    return next((other for other in others if other.described.is_same(variant.described)), variant)
