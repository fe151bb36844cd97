"""Copying one row of a table onto another, inside a kernel."""

from typing import Any

from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from stowroute.jit.records import Row


def copy_row(target: Row, source: Row) -> None:
    """As `table[index] = source`, which Numba compiles to one move for each byte: slow to compile, and slow to run."""
    raise TypeError("only kernels call this")


@infer_global(copy_row)
class _Template(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
        target, source = arguments
        return types.none(target, source) if isinstance(target, types.Record) and target == source else None


@lower_builtin(copy_row, types.Record, types.Record)
def _lower(context: Any, builder: Any, signature: Any, rows: Any) -> Any:
    size = context.get_constant(types.intp, signature.args[0].size)
    cgutils.raw_memmove(builder, rows[0], rows[1], size, 1)
    return context.get_dummy_value()
