"""The names that users give to items, in place of numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from metaopt._errors import InputError, unknown


class Labels:
    """Distinct labels, which stand for 0, 1, 2 …"""

    def __init__(self, labels: Iterable[Any], owner: str) -> None:
        if isinstance(labels, str | bytes | Set) and not isinstance(labels, type({}.keys())):
            raise InputError(f"a {owner} takes a count, or a list of labels in a fixed order, not {labels!r:.60}")
        self.names = [label.item() if isinstance(label, np.generic) else label for label in labels]
        self._numbers: dict[object, int] = {}
        for number, label in enumerate(self.names):
            if self._numbers.setdefault(_key(label), number) != number:
                advice = ". For an element that occurs more than once, give `repeats`" * (owner == "Permutation")
                raise InputError(f"the labels of a {owner} must differ, and {label!r} is there twice{advice}")

    def number(self, label: Any) -> int:
        if (number := self._numbers.get(_key(label))) is not None:
            return number
        texts = [str(name) for name in self.names]
        if isinstance(label, str) and label in texts:  # as a saved result holds what JSON cannot
            return texts.index(label)
        raise InputError(unknown("label", str(label), texts) if len(texts) <= 30 else f"unknown label '{label}'")


def _key(label: Any) -> object:
    """Equal for a label and for what JSON makes of it."""
    if isinstance(label, list | tuple | np.ndarray):
        return tuple(map(_key, label))
    if isinstance(label, Mapping):
        return frozenset((str(name), _key(item)) for name, item in label.items())
    try:
        hash(label)
    except TypeError:
        return str(label)
    return label


def whole_number(value: Any, what: str, least: int | None = None) -> int:
    """An argument that must be one whole number."""
    if not (isinstance(value, int | np.integer) or (isinstance(value, float | np.floating) and value % 1 == 0)):
        raise InputError(f"{what} must be a whole number, not {value!r:.60}")
    if least is not None and value < least:
        raise InputError(f"{what} must be at least {least}, not {value}")
    return int(value)
