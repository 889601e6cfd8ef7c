"""Partials, bound methods and callable objects, as plain functions whose globals hold what was bound."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType, MethodType
from typing import Any


@dataclass(frozen=True)
class Receiver:
    """A method's `self`, which is wanted for its attributes even if it can be called."""

    value: Any


def as_function(target: functools.partial[Any] | MethodType) -> FunctionType:
    if isinstance(target, MethodType):
        return _bind(target, target.__func__, (Receiver(target.__self__),), {})
    return _bind(target, target.func, target.args, target.keywords)


def _bind(target: Callable[..., Any], function: Any, fixed: tuple[Any, ...], named: dict[str, Any]) -> FunctionType:
    scope = {"__name__": __name__, "_function": function}
    scope |= {f"_fixed_{key}": value for key, value in (*enumerate(fixed), *named.items())}
    header, call = [], [f"_fixed_{position}" for position in range(len(fixed))]
    for name, parameter in inspect.signature(target).parameters.items():
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            scope[f"_default_{name}"] = parameter.default
            header.append(name if parameter.default is parameter.empty else f"{name}=_default_{name}")
            call.append(name)
    call += [f"{name}=_fixed_{name}" for name in named]
    exec(compile(f"def bound({', '.join(header)}): return _function({', '.join(call)})", __file__, "exec"), scope)
    bound: FunctionType = scope["bound"]
    return bound
