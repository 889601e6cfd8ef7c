"""Generator expressions, which Numba lacks, become the lists that they would yield."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from numba.core import inline_closurecall, ir
from numba.core.ir_utils import build_definitions, get_definition, guard

_NAME = "<genexpr>"


@contextlib.contextmanager
def as_lists(function: Any) -> Iterator[None]:
    """For the pass that inlines closures. A generator that is kept in a variable may run later, and stays refused."""
    refuse, is_safe = inline_closurecall.callee_ir_validator, not _keeps_a_generator(function)

    def convert(closure: Any) -> None:
        if closure.func_id.code.co_name == _NAME and is_safe:
            _collect(closure)
        refuse(closure)

    inline_closurecall.callee_ir_validator = convert
    try:
        yield
    finally:
        inline_closurecall.callee_ir_validator = refuse


def _keeps_a_generator(function: Any) -> bool:
    for block in function.blocks.values():
        for statement in block.find_insts(ir.Assign):
            call: Any = None if statement.target.is_temp else guard(get_definition, function, statement.value)
            maker: Any = guard(get_definition, function, call.func) if getattr(call, "op", None) == "call" else None
            if getattr(maker, "op", None) == "make_function" and maker.code.co_name == _NAME:
                return True
    return False


def _collect(closure: Any) -> None:
    """Begin a list, append what is yielded, and return it."""
    entry = closure.blocks[min(closure.blocks)]
    items, append = (entry.scope.redefine(name, entry.loc) for name in ("$items", "$append"))
    entry.body.insert(-1, ir.Assign(ir.Expr.build_list([], entry.loc), items, entry.loc))
    for block in closure.blocks.values():
        body = []
        for statement in block.body:
            if isinstance(getattr(statement, "value", None), ir.Yield):
                body.append(ir.Assign(ir.Expr.getattr(items, "append", statement.loc), append, statement.loc))
                statement.value = ir.Expr.call(append, [statement.value.value], (), statement.loc)
            elif getattr(getattr(statement, "value", None), "op", None) == "cast":
                statement.value = ir.Expr.cast(items, statement.loc)
            body.append(statement)
        block.body = body
    closure._definitions = build_definitions(closure.blocks)
