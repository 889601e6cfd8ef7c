"""The passes that take one function from bytecode to LLVM's language, where it waits to be linked."""

from __future__ import annotations

import inspect
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from numba import types
from numba.core import errors, ir, typed_passes, untyped_passes
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.ir_utils import build_definitions

from metaopt._compile.backend import arithmetic, generators, idioms
from metaopt._compile.backend.guards import GuardedLower
from metaopt._compile.backend.inference import remembering
from metaopt._compile.backend.kinds import Analysis
from metaopt._compile.backend.linking import PartLibrary
from metaopt._compile.backend.lowering import LeanLower


class Checks(NamedTuple):
    """Whether a function computes with small integers as whole numbers, and stops where Python may differ."""

    widen: bool
    guard: bool


def _checks(state: Any) -> Checks:
    checks: Checks = state.func_id.func.checks
    return checks


@register_pass(mutates_CFG=False, analysis_only=False)
class _TypeInference(FunctionPass):  # type: ignore[misc]
    _name = "metaopt_type_inference"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        if _checks(state).widen:
            idioms.respell(state.func_ir)
        with arithmetic.widening(state.func_ir, _checks(state).widen):
            typed_passes.NopythonTypeInference().run_pass(state)
        # Numba converts a value to an attribute's type before the Struct sees it, whatever is lost.
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.SetAttr):
                find_fault = getattr(state.typemap[assignment.target.name], "fault_in_assigning", None)
                if find_fault and (fault := find_fault(assignment.attr, state.typemap[assignment.value.name])):
                    raise errors.TypingError(fault, loc=assignment.loc)
            for store in block.body:
                if _narrows_an_item(store, state.typemap):
                    fault = "it puts a wider number in a list or dict than that began with: begin it with 0.0, say"
                    raise errors.TypingError(fault, loc=store.loc)
        return True


def _narrows_an_item(statement: Any, kinds: Any) -> bool:
    """Python's lists and dicts hold any number. Numba's convert it to the type of their first, whatever is lost."""
    if not isinstance(statement, ir.SetItem | ir.StaticSetItem):
        return False
    holder, given = kinds[statement.target.name], kinds[statement.value.name]
    if not isinstance(holder, types.List | types.ListType | types.DictType):
        return False
    held, given = (
        types.unliteral(getattr(each, "dtype", each)) for each in (getattr(holder, "value_type", holder), given)
    )
    ranks = types.Boolean, types.Integer, types.Float
    low, high = (next((at for at, rank in enumerate(ranks) if isinstance(each, rank)), None) for each in (held, given))
    if low is None or high is None or low > high:
        return False
    return low < high or (low > 0 and bool(held.bitwidth < given.bitwidth))


@register_pass(mutates_CFG=True, analysis_only=False)
class _Fusion(FunctionPass):  # type: ignore[misc]
    """Fuses array expressions into loops, unless one of their steps needs a guard."""

    _name = "metaopt_fusion"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        if _checks(state).guard:
            analysis = state.metadata["analysis"] = Analysis(state.func_ir, state.typemap)
            if analysis.guards_arrays:
                return False
        operations = (each for block in state.func_ir.blocks.values() for each in block.find_exprs())
        results = (
            getattr(state.calltypes.get(each), "return_type", None) for each in operations if "item" not in each.op
        )
        if not any(isinstance(result, types.Array) for result in results):
            return False
        return bool(typed_passes.NopythonRewrites().run_pass(state))


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):  # type: ignore[misc]
    _name = "metaopt_lowering"

    @property
    def lowering_class(self) -> Any:
        return lambda *args, metadata: (GuardedLower if "analysis" in metadata else LeanLower)(*args, metadata=metadata)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Inlining(untyped_passes.InlineClosureLikes):  # type: ignore[misc]
    _name = "metaopt_inlining"

    def run_pass(self, state: Any) -> bool:
        with generators.as_lists(state.func_ir):
            return bool(super().run_pass(state))


_REPLACED = {
    untyped_passes.InlineClosureLikes: _Inlining,
    typed_passes.NopythonTypeInference: _TypeInference,
    typed_passes.NopythonRewrites: _Fusion,
    typed_passes.NativeLowering: _Lowering,
}
_NEEDLESS = (typed_passes.AnnotateTypes, typed_passes.DumpParforDiagnostics, untyped_passes.InlineInlinables)
#: These serve `with`, nested functions and the calls that `_SPECIAL_NAMES` lists.
_FOR_SPECIAL_CODE = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
)
_SPECIAL_NAMES = {"literally", "literal_unroll", "isinstance", "hasattr", "reduce", "stencil", "list", "array"}


class _LeanManager(PassManager):  # type: ignore[misc]
    """Does not analyse the whole function again after every pass, which only the special ones need."""

    def _runPass(self, index: int, step: Any, state: Any) -> None:  # noqa: N802
        step.analysis = self._analysis
        if step.run_pass(state):
            state.func_ir._definitions = build_definitions(state.func_ir.blocks)


class PartCompiler(Compiler):  # type: ignore[misc]
    """For a function that only ever runs inside a routine."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.state.library = PartLibrary(self.state.targetctx.codegen(), "part")
        self.state.flags.no_compile = True
        self.state.typingctx = remembering(self.state.typingctx)

    def define_pipelines(self) -> list[Any]:
        code = self.state.func_id.code
        is_simple = not (
            code.co_exceptiontable
            or code.co_flags & inspect.CO_GENERATOR
            or any(isinstance(constant, CodeType) for constant in code.co_consts)
            or _SPECIAL_NAMES.intersection(code.co_names)
        )
        manager = (_LeanManager if is_simple else PassManager)("metaopt")
        for step, description in DefaultPassBuilder.define_nopython_pipeline(self.state).passes:
            if step not in _NEEDLESS and not (is_simple and step in _FOR_SPECIAL_CODE):
                manager.add_pass(_REPLACED.get(step, step), description)
        manager.finalize()
        return [manager]

    def compile_extra(self, function: FunctionType) -> Any:
        try:
            result = super().compile_extra(function)
        except Exception as error:  # not all of Numba's errors say where they arose
            code = function.__code__
            line = getattr(getattr(error, "loc", None), "line", code.co_firstlineno)
            message = Exception.__str__(error)  # a KeyError's own form is quoted
            error.args = (f'{message}\nFile "{code.co_filename}", line {line}', *error.args[1:])
            raise
        # Numba files a function under its entry point. Any distinct built-in serves, as none is called.
        handle = object().__sizeof__
        self.state.targetctx.insert_user_function(handle, result.fndesc, [result.library])
        return result._replace(entry_point=handle, metadata={})
