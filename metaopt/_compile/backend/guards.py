"""Stops a user's compiled function wherever plain Python might give another result.

To Numba an integer is an integer. In Python it may be unbounded, or numpy's and as narrow as 8 bits; dividing by zero
may raise or not; and two truths may add up to 2 or to True. `Analysis` finds out which types each variable may have
in Python, and `GuardedLower` adds a test to the operations where that matters.
"""

from __future__ import annotations

import itertools
import linecache
import math
import operator
import warnings
from typing import Any

import numpy as np
from numba import types
from numba.core import ir
from numba.core.ir_utils import get_definition, guard
from numba.np.numpy_support import as_dtype

from metaopt._compile.backend.arithmetic import whole
from metaopt._compile.backend.data import I64, Slot
from metaopt._compile.backend.lowering import LeanLower


class _Unknown:
    """A number that may be Python's own or numpy's of 64 bits, as a helper's argument may."""


Kinds = frozenset[type]
_PYTHON = (bool, int, float, _Unknown)
_OPERATIONS = ("binop", "inplace_binop", "unary")
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod, divmod)
_TO_WHOLE = (whole, round, math.floor, math.ceil, math.trunc)
_LARGEST = 2.0**63


def _item(kind: Any) -> Any:
    """The type of a number or of an array's items; None for anything else."""
    item = types.unliteral(kind.dtype if isinstance(kind, types.Array) else kind)
    return item if isinstance(item, types.Integer | types.Float | types.Boolean) else None


def _operator(expression: Any) -> Any:
    return expression.immutable_fn if expression.op == "inplace_binop" else expression.fn


def _operands(expression: Any) -> list[Any]:
    return [expression.value] if expression.op == "unary" else [expression.lhs, expression.rhs]


class Analysis:
    """The types that each variable, or its items, may have in plain Python."""

    def __init__(self, function: Any, typemap: Any) -> None:
        self._function, self._types = function, typemap
        found = [each for block in function.blocks.values() for each in block.find_insts(ir.Assign)]
        assignments = [each for each in found if _item(typemap[each.target.name]) is not None]
        self._variables: dict[str, Kinds] = {each.target.name: frozenset() for each in assignments}
        self.results: dict[int, Kinds] = {}
        self.callees = {
            id(each.value): self._callee(each.value) for each in found if getattr(each.value, "op", "") == "call"
        }
        self.lines = {id(each.value): each.loc for each in found}
        before = None
        while before != self._variables:
            before = dict(self._variables)
            for each in assignments:
                kinds = self.results[id(each.value)] = self._kinds(each.value, typemap[each.target.name])
                self._variables[each.target.name] |= kinds
        self.guards_arrays = any(
            isinstance(typemap[each.target.name], types.Array) and self.limits(each.value) for each in assignments
        )

    def limits(self, expression: Any) -> tuple[int, int] | None:
        """The range beyond which numpy's result would wrap, if it is narrower than that of 64 signed bits."""
        if getattr(expression, "op", None) in _OPERATIONS:
            if _operator(expression) not in (
                operator.add,
                operator.sub,
                operator.mul,
                operator.pow,
                operator.lshift,
                operator.neg,
                operator.invert,
            ):
                return None
        elif self.callees.get(id(expression)) is not sum:
            return None
        kinds = self.results.get(id(expression), frozenset())
        if TypeError in kinds:
            return 1, 0
        ranges = [(0, 1)] if np.bool_ in kinds else []
        ranges += [
            (np.iinfo(k).min, np.iinfo(k).max) for k in kinds if issubclass(k, np.integer) and np.dtype(k) != np.int64
        ]
        return (max(low for low, _ in ranges), min(2**63 - 1, *(high for _, high in ranges))) if ranges else None

    def may_be_python(self, expression: Any) -> bool:
        return not self.results.get(id(expression), frozenset()).isdisjoint(_PYTHON)

    def of(self, variable: Any) -> Kinds:
        return self._variables.get(variable.name, frozenset({_Unknown}))

    def _callee(self, call: Any) -> Any:
        function = self._types[call.func.name]
        if getattr(guard(get_definition, self._function, call.func), "value", None) is whole:
            return whole
        return function.typing_key if isinstance(function, types.Function) else function

    def _kinds(self, value: Any, kind: Any) -> Kinds:
        item = _item(kind)
        numpys = frozenset({as_dtype(item).type})
        pythons = frozenset({bool if item == types.boolean else int if isinstance(item, types.Integer) else float})
        unknown = frozenset({_Unknown}) if item in (types.int64, types.float64, types.boolean) else numpys
        if isinstance(value, ir.Var):
            return self.of(value)
        if isinstance(value, ir.Const | ir.Global | ir.FreeVar):
            is_python = value.value.datum.is_python if isinstance(value.value, Slot) else type(value.value) in _PYTHON
            return pythons if is_python else numpys
        if getattr(value, "op", None) in _OPERATIONS:
            return self._promoted(_operator(value), _operands(value), numpys)
        if getattr(value, "op", None) == "call":
            callee = self.callees[id(value)]
            if (
                callee in (min, max, abs, sum)
                and value.args
                and all(each.name in self._variables for each in value.args)
            ):
                return frozenset().union(*map(self.of, value.args))
            if callee in (*_TO_WHOLE, len, float, bool) or getattr(callee, "__module__", None) == "math":
                return pythons
            is_numpys = isinstance(callee, types.BoundFunction | types.NumberClass | np.ufunc)
            if is_numpys or str(getattr(callee, "__module__", "")).startswith("numpy"):
                return numpys
        elif isinstance(value, ir.Expr) and value.op in ("getitem", "static_getitem", "getattr", "pair_first"):
            source = self._types[value.value.name]
            if isinstance(source, types.Array):
                return pythons if value.op == "getattr" and not isinstance(kind, types.Array) else self.of(value.value)
            if value.op == "pair_first":
                iterator = self._types[get_definition(self._function, value.value).value.name]
                if isinstance(iterator, types.RangeIteratorType | types.ArrayIterator):
                    return numpys if isinstance(iterator, types.ArrayIterator) else pythons
        return numpys if isinstance(kind, types.Array) else unknown

    def _promoted(self, operation: Any, operands: list[Any], numpys: Kinds) -> Kinds:
        """Numpy itself says what its rules give, when asked with a 1 of each type."""
        if operation is operator.not_ or any(each.name not in self._variables for each in operands):
            return numpys if operation is not operator.not_ and numpys != {np.bool_} else frozenset({bool})
        widest = [as_dtype(_item(self._types[each.name])).type for each in operands]
        found: set[type] = set()
        for kinds in itertools.product(*map(self.of, operands)):
            if TypeError in kinds:
                continue
            if _Unknown in kinds and set(kinds) <= set(_PYTHON):
                found.add(_Unknown)
                continue
            samples = ((wide if kind is _Unknown else kind)(1) for kind, wide in zip(kinds, widest, strict=True))
            with warnings.catch_warnings(action="ignore"):
                try:
                    found.add(
                        TypeError if operation is operator.invert and kinds == (bool,) else type(operation(*samples))
                    )
                except TypeError:
                    found.add(TypeError)
        return frozenset(found)


def _all_within(values: Any, low: int, high: int) -> bool:
    return bool(values.size == 0 or (values.min() >= low and values.max() <= high))


class GuardedLower(LeanLower):
    @property
    def _analysis(self) -> Analysis:
        analysis: Analysis = self.metadata["analysis"]
        return analysis

    def _doubt_if(self, condition: Any, cause: str) -> None:
        source = linecache.getline(self.loc.filename, self.loc.line).strip()
        place = f"`{source}` in " if source else ""
        self.stop_if(condition, ArithmeticError, f"{place}{self.fndesc.qualname.rpartition('.')[2]} {cause}")

    def lower_expr(self, result: Any, expression: Any) -> Any:
        if id(expression) not in self._analysis.results:
            return super().lower_expr(result, expression)
        if expression.op in ("binop", "inplace_binop") and self._is_scalar(*_operands(expression)):
            self._guard_operands(expression, _operator(expression), expression.lhs, expression.rhs)
        callee = self._analysis.callees.get(id(expression))
        is_call = callee is not None and expression.args and self._is_scalar(*expression.args)
        if is_call and callee in _TO_WHOLE and len(expression.args) == 1:
            self._guard_whole(expression.args[0])
        if is_call and callee is pow and len(expression.args) == 2:
            self._guard_operands(expression, operator.pow, *expression.args)
        value = super().lower_expr(result, expression)
        if (limits := self._analysis.limits(expression)) is not None:
            self._guard_range(result, value, *limits)
        is_power = expression.op in _OPERATIONS and _operator(expression) is operator.pow
        may_raise = is_power or (is_call and getattr(callee, "__module__", None) == "math")
        if may_raise and isinstance(result, types.Float) and self._analysis.may_be_python(expression):
            self._guard_finite(value, expression.args if is_call else _operands(expression))
        return value

    def lower_call(self, result: Any, expression: Any) -> Any:
        if self._analysis.callees.get(id(expression)) is divmod and self._is_scalar(*expression.args):
            self._guard_operands(expression, divmod, *expression.args)
        return super().lower_call(result, expression)

    def calculate(self, expression: Any, instruction: str, left: Any, right: Any) -> Any:
        if instruction.startswith("f") or not self._analysis.may_be_python(expression):
            return super().calculate(expression, instruction, left, right)
        both = getattr(self.builder, f"s{instruction}_with_overflow")(left, right)
        self._doubt_if(self.builder.extract_value(both, 1), "gives an integer of more than 64 bits")
        return self.builder.extract_value(both, 0)

    def _is_scalar(self, *variables: Any) -> bool:
        return all(
            isinstance(self.typeof(each.name), types.Integer | types.Float | types.Boolean) for each in variables
        )

    def _size(self, value: Any) -> Any:
        return self.builder.call(self.module.declare_intrinsic("llvm.fabs", [value.type]), [value])

    def _guard_operands(self, expression: Any, operation: Any, left: Any, right: Any) -> None:
        builder, analysis = self.builder, self._analysis
        if operation in _DIVISIONS and (operation is divmod or analysis.may_be_python(expression)):
            divisor = self.operand(right, types.float64)
            self._doubt_if(builder.fcmp_ordered("==", divisor, divisor.type(0)), "divides by zero")
        if any(isinstance(self.typeof(each.name), types.Float) for each in (left, right)):
            return
        gives = self.fndesc.calltypes[expression].return_type
        for each in (left, right):
            if self.typeof(each.name) == types.uint64 and gives == types.int64:
                self._doubt_if(builder.icmp_signed("<", self.loadvar(each.name), I64(0)), "needs all 64 bits")
        if operation in (operator.pow, operator.lshift, operator.rshift) and isinstance(gives, types.Integer):
            base, exponent = (self.operand(each, types.float64) for each in (left, right))
            number = base.type
            self._doubt_if(builder.fcmp_ordered("<", exponent, number(0)), "has a negative exponent or shift")
            if operation is not operator.pow:
                self._doubt_if(builder.fcmp_ordered(">", exponent, number(63)), "shifts by more than 63 bits")
            if operation is not operator.rshift and gives == types.int64 and analysis.may_be_python(expression):
                power = self.module.declare_intrinsic("llvm.pow", [number])
                size = builder.call(power, [base if operation is operator.pow else number(2), exponent])
                self._guard_size(size if operation is operator.pow else builder.fmul(base, size))
        if operation is operator.pow and isinstance(gives, types.Float) and not analysis.may_be_python(expression):
            self._doubt_if(builder.icmp_signed("==", I64(0), I64(0)), "has a negative exponent")

    def _guard_size(self, value: Any) -> None:
        too_large = self.builder.fcmp_unordered(">=", self._size(value), value.type(_LARGEST))
        self._doubt_if(too_large, "gives no integer of 64 bits")

    def _guard_whole(self, variable: Any) -> None:
        if isinstance(self.typeof(variable.name), types.Float) or self.typeof(variable.name) == types.uint64:
            self._guard_size(self.operand(variable, types.float64))

    def _guard_finite(self, value: Any, operands: list[Any]) -> None:
        """Python raises where finite numbers give none, as for the root or logarithm of a negative one."""
        builder = self.builder
        doubt = builder.fcmp_unordered(">=", self._size(value), value.type(math.inf))
        for each in operands:
            given = self._size(self.operand(each, types.float64))
            doubt = builder.and_(doubt, builder.fcmp_ordered("<", given, given.type(math.inf)))
        self._doubt_if(doubt, "gives no finite number")

    def _guard_range(self, kind: Any, value: Any, low: int, high: int) -> None:
        builder, item = self.builder, _item(kind)
        if not isinstance(item, types.Integer) and low <= high:
            return
        if item == types.uint64 and (low, high) == (0, 2**63 - 1):
            return  # it wraps as numpy's does
        if isinstance(kind, types.Array):
            signature = types.boolean(kind, types.int64, types.int64)
            outside = builder.not_(
                self.context.compile_internal(builder, _all_within, signature, [value, I64(low), I64(high)])
            )
        else:
            number = self.context.cast(builder, value, kind, types.int64)
            outside = builder.or_(
                builder.icmp_signed("<", number, I64(low)), builder.icmp_signed(">", number, I64(high))
            )
        cause = (
            "computes with truth values as if they were numbers"
            if high <= 1
            else f"leaves numpy's range of {low} to {high}"
        )
        self._doubt_if(outside, f"{cause} (convert with int() or astype(int) first)")
