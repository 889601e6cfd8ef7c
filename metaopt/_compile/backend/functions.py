"""Turns a program's nodes into what Numba compiles."""

from __future__ import annotations

import builtins
import inspect
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba

from metaopt._compile.backend.data import Slot
from metaopt._compile.backend.intrinsics import TWINS
from metaopt._compile.backend.pipeline import Checks, PartCompiler
from metaopt._compile.program import Datum, Function, Namespace, rebuilt
from metaopt._compile.request import Shape


class Functions:
    """The compiled copies of one class's methods and of their helpers. The originals stay plain Python."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._made: dict[object, Any] = {}

    def translate(self, node: Any) -> Any:
        if isinstance(node, Function | Namespace):
            make = self._function if isinstance(node, Function) else self._namespace
            return self._made[node] if node in self._made else make(node)
        if isinstance(node, Datum):
            return Slot(f"{self._shape.prefix}{node.index}", node)
        if isinstance(node, tuple):
            return rebuilt(node, [self.translate(item) for item in node])
        return TWINS.get(node, node) if isinstance(node, FunctionType) else node

    def _namespace(self, node: Any) -> ModuleType:
        module = self._made[node] = ModuleType(node.name)
        for name, member in node.members.items():
            setattr(module, name, self.translate(member))
        return module

    def _function(self, node: Any) -> Any:
        shape, (signatures, options) = self._shape, node.jit or ([], {})
        cells = tuple(CellType() for _ in node.closure)
        scope = {"__name__": node.module, "__builtins__": builtins}
        code, defaults = _without_keyword_only(node)
        copy = FunctionType(code, scope, code.co_name, self.translate(defaults), cells)
        copy.__qualname__ = node.name
        if node.keyword_defaults and code.co_kwonlyargcount:
            copy.__kwdefaults__ = {name: self.translate(item) for name, item in node.keyword_defaults.items()}
        # What Python gets from a function under `njit` is Numba's arithmetic, so that is kept.
        widen = node.checked and node.jit is None
        copy.checks = Checks(widen, widen and shape.strict)  # type: ignore[attr-defined]
        dispatcher = self._made[node] = numba.njit(
            copy,
            pipeline_class=PartCompiler,
            boundscheck=node.checked or shape.bounded,
            no_cpython_wrapper=True,
            no_cfunc_wrapper=True,
            **({"error_model": "numpy"} if node.jit is None else options),
        )
        scope |= {name: self.translate(item) for name, item in node.globals.items()}
        for cell, item in zip(cells, node.closure, strict=True):
            cell.cell_contents = self.translate(item)
        if signatures:
            for signature in signatures:
                dispatcher.compile(signature)
            dispatcher.disable_compile()
        return dispatcher


def _without_keyword_only(node: Function) -> tuple[CodeType, tuple[Any, ...] | None]:
    """The code and its defaults, as if no `*` stood before parameters that all have one. Numba binds those wrongly."""
    code, defaults = node.code, node.keyword_defaults or {}
    names = code.co_varnames[code.co_argcount : code.co_argcount + code.co_kwonlyargcount]
    if not names or len(defaults) < len(names) or code.co_flags & inspect.CO_VARARGS:
        return code, node.defaults
    plain = code.replace(co_argcount=code.co_argcount + len(names), co_kwonlyargcount=0)
    return plain, (*(node.defaults or ()), *(defaults[name] for name in names))
