"""Typed, documented parameters, for problems and algorithms alike."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import pydantic

from metaopt._errors import InputError, unknown


@dataclass(frozen=True)
class TuningRange:
    """Where `metaopt tune` looks for a parameter's value."""

    low: float
    high: float
    log: bool


def parameter(
    default: Any,
    description: str,
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    lt: float | None = None,
    tune: tuple[float, float] | None = None,
    log: bool = False,
) -> Any:
    """Declare a parameter with its valid range and, in `tune`, the range worth searching.

    A default of None, whatever the type, stands for a value that depends on the problem or the instance.

    >>> import metaopt
    >>> class Settings(metaopt.Parameters):
    ...     jobs: int = metaopt.parameter(100, "How many jobs to draw.", ge=1)
    >>> Settings(jobs="20").jobs
    20
    """
    field = pydantic.Field(default, description=description, ge=ge, gt=gt, le=le, lt=lt)
    if tune is not None:
        field.metadata.append(TuningRange(*tune, log))
    return field


class Parameters(pydantic.BaseModel):
    """A frozen set of parameters. Text is converted; a wrong name or value raises InputError."""

    model_config = pydantic.ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    def __init__(self, **values: Any) -> None:
        fields = type(self).model_fields
        given = {k: v for k, v in values.items() if v is not None or k not in fields or fields[k].default is not None}
        try:
            super().__init__(**given)
        except pydantic.ValidationError as error:
            raise InputError(_explain(error, type(self))) from None

    def with_defaults(self, **values: Any) -> Self:
        """A copy in which each of these parameters that is still None has the given value."""
        filled = self.model_copy(update={name: v for name, v in values.items() if getattr(self, name) is None})
        filled.model_fields_set.intersection_update(self.model_fields_set)  # a checkpoint may replace what is not given
        return filled


def _explain(error: pydantic.ValidationError, model: type[Parameters]) -> str:
    first = error.errors()[0]
    name = ".".join(map(str, first["loc"]))
    if first["type"] == "extra_forbidden":
        return unknown("parameter", name, model.model_fields)
    if first["type"] == "missing":
        return f"{name} is missing"
    cause = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not name or isinstance(first["input"], dict):
        return f"{name}: {cause}" if name else cause
    return f"{name}={first['input']!s:.60}: {cause}"
