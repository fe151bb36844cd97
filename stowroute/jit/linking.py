"""Functions that only kernels call, each typed once and optimised only as part of a kernel.

With `njit` or `overload`, Numba optimises and emits a function again for every level of its callers, which takes
several times as long. This leans on Numba's internals, so `pyproject.toml` pins its version.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from numba import typeof
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.registry import cpu_target
from numba.core.types.misc import VarArg, unliteral
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from stowroute.jit.addressing import for_kernels


class Constant(NamedTuple):
    """In place of a function: a call gives this value, and nothing is compiled."""

    value: bool | int | float | None


Choice = Callable[[tuple[Any, ...]], Callable[..., Any] | Constant]


class _Unfinished(JITCodeLibrary):
    """Code that is only ever linked into a kernel, and optimised there."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: dict[_Unfinished, None] = {}  # direct or not; each comes after those that it calls

    def add_linking_library(self, library: Any) -> None:
        """Numba would copy each callee into every level of its callers. Only the kernel needs them."""
        if isinstance(library, _Unfinished):
            self.callees |= library.callees | {library: None}
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Finished(JITCodeLibrary):
    """A kernel. Numba would optimise it twice, the first time to prune reference counts, of which it has none."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        callees: dict[Any, None] = {}
        for library in self._linking_libraries:
            callees |= getattr(library, "callees", {}) | {library: None}
        self._linking_libraries = list(reversed(callees))  # the linker drops a function that nothing has called yet
        super().finalize()

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager(loop_vectorize=False)  # the loops are short
        passes.run(self._final_module, builder)


class _InnerCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, *others: Any) -> None:
        super().__init__(typing, for_kernels(target), *others)


class KernelCompiler(_InnerCompiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _Finished(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


@cache
def _compile(function: Callable[..., Any], arguments: tuple[Any, ...], inline: bool) -> Any:
    flags = Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    flags.no_rewrites = True  # they serve array expressions, which would allocate
    target = cpu_target.target_context
    library = _Unfinished(target.codegen(), function.__name__)
    compiler = _InnerCompiler(cpu_target.typing_context, target, library, arguments, None, flags, {})
    return compiler.compile_extra(function)


def link(name: Callable[..., Any], choose: Choice, inline: bool) -> None:
    """Inside kernels, a call of `name` runs what `choose` picks for the arguments' types."""

    class Template(AbstractTemplate):
        key = name

        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            plain = tuple(map(unliteral, arguments))
            if isinstance(chosen := choose(plain), Constant):
                return typeof(chosen.value)(*plain)
            return _compile(chosen, plain, inline).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(chosen := choose(signature.args), Constant):
            return context.get_constant_generic(builder, signature.return_type, chosen.value)
        result = _compile(chosen, signature.args, inline)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    infer_global(name, types.Function(Template))
    lower_builtin(name, VarArg(types.Any))(call)
