"""Functions that only kernels call, each typed once and optimised only as part of a kernel.

With `njit` or `overload`, Numba optimises and emits a function again for every level of its callers, which takes
several times as long. This leans on Numba's internals, so `pyproject.toml` pins its version.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Flags, compile_extra
from numba.core.registry import cpu_target
from numba.core.types.misc import VarArg, unliteral
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _Unfinished(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _compile(function: Callable[..., Any], arguments: tuple[Any, ...], inline: bool) -> Any:
    flags = Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    target = cpu_target.target_context
    library = _Unfinished(target.codegen(), function.__name__)
    return compile_extra(cpu_target.typing_context, target, function, arguments, None, flags, {}, library=library)


def link(name: Callable[..., Any], choose: Callable[[tuple[Any, ...]], Callable[..., Any]], inline: bool) -> None:
    """Inside kernels, a call of `name` runs the function that `choose` picks for the arguments' types."""

    class Template(AbstractTemplate):
        key = name

        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            plain = tuple(map(unliteral, arguments))
            return _compile(choose(plain), plain, inline).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = _compile(choose(signature.args), signature.args, inline)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    infer_global(name, types.Function(Template))
    lower_builtin(name, VarArg(types.Any))(call)
