"""Parameter grids, and the labels that tell their points apart."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import pydantic

from metaopt._core.parameters import Parameters
from metaopt._errors import InputError
from metaopt._study.design import as_text

_MOST_POINTS = 10_000


def expand(given: Mapping[str, Any], model: type[Parameters]) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """Each combination of the listed values: all its parameters, and those of them that vary."""
    axes = {name: value for name, value in given.items() if _is_axis(value, model, name)}
    for name, values in axes.items():
        if not values:
            raise InputError(f"{name} is an empty list, so there is nothing to run")
    if (size := math.prod(map(len, axes.values()))) > _MOST_POINTS:
        raise InputError(f"this grid has {size:,} points, and the limit is {_MOST_POINTS:,}")
    points = (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
    return [({**given, **point}, point) for point in points]


def _is_axis(value: object, model: type[Parameters], name: str) -> bool:
    """A list is one, unless the parameter can take it whole."""
    if not isinstance(value, list | tuple | range):
        return False
    try:
        pydantic.TypeAdapter(model.model_fields[name].rebuild_annotation()).validate_python(value)
    except (KeyError, ValueError, pydantic.PydanticUserError):
        return True
    return False


def chosen(parameters: Parameters | None) -> dict[str, Any]:
    """The parameters that differ from their defaults, so that `1`, `"1.0"` and no word at all can be the same."""
    if parameters is None:
        return {}
    return parameters.model_dump(mode="json", exclude_defaults=True, fallback=lambda value: type(value).__name__)


def label(name: str, details: Mapping[str, Any]) -> str:
    return " ".join([name, *(f"{key}={as_text(value)}" for key, value in details.items())])


def numbered(labels: Sequence[str]) -> list[str]:
    """The labels, with a number after each that occurs more than once."""
    counts, distinct = Counter(labels), list[str]()
    for text in labels:
        candidates = (f"{text} #{number}" for number in itertools.count(1))
        free = (candidate for candidate in candidates if candidate not in counts and candidate not in distinct)
        distinct.append(text if counts[text] == 1 else next(free))
    return distinct
