"""How kernels reach the rows of a table and the fields of a row.

Numba tests every index for being negative, and finds a field by arithmetic that hides from LLVM what a store can
change, so that everything is loaded again after it. Here no index may be negative, and fields of different names are
known to be apart. This leans on Numba's internals, so `pyproject.toml` pins its version.
"""

import copy
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.cpu import CPUContext
from numba.core.types.containers import BaseTuple

BYTE, WORD = ir.IntType(8), ir.IntType(64)
ELEMENT = "an element"  # of any plain array; no field has such a name


def for_kernels(context: Any) -> Any:
    twin = copy.copy(context)
    twin.__class__ = _KernelContext
    return twin


class _KernelContext(CPUContext):
    def get_function(self, function: Any, signature: Any, _firstcall: bool = True) -> Any:
        key, arguments = getattr(function, "typing_key", function), signature.args
        if key in (operator.getitem, "static_getitem") and _is_one_element(*arguments):
            return lambda builder, values, loc=None: self._element(builder, arguments, values)
        if key is operator.setitem and _is_one_element(*arguments[:2]) and _is_number(arguments[0].dtype):
            return lambda builder, values, loc=None: self._set_element(builder, arguments, values)
        return super().get_function(function, signature, _firstcall)

    def get_getattr(self, kind: Any, name: str) -> Callable[..., Any]:
        if not isinstance(kind, types.Record):
            return super().get_getattr(kind, name)  # type: ignore[no-any-return]

        def read(context: Any, builder: Any, kind: Any, row: Any, name: str) -> Any:
            field = self._field(builder, kind, row, name)
            return _apart(builder, builder.load(field), name) if _is_number(kind.typeof(name)) else field

        return read

    def get_setattr(self, name: str, signature: Any) -> Callable[..., Any]:
        kind, given = signature.args
        if not (isinstance(kind, types.Record) and _is_number(kind.typeof(name))):
            return super().get_setattr(name, signature)  # type: ignore[no-any-return]

        def write(builder: Any, values: Any) -> None:
            value = self.cast(builder, values[1], given, kind.typeof(name))
            _apart(builder, builder.store(value, self._field(builder, kind, values[0], name)), name)

        return write

    def _field(self, builder: Any, kind: Any, row: Any, name: str) -> Any:
        address = builder.gep(builder.bitcast(row, BYTE.as_pointer()), [WORD(kind.offset(name))], inbounds=True)
        return builder.bitcast(address, self.get_data_type(kind.typeof(name)).as_pointer())

    def _address(self, builder: Any, arguments: Any, values: Any) -> Any:
        kind, index = arguments[0], values[1]
        if not isinstance(index, ir.Value):  # a constant
            indices = [WORD(number) for number in (index if isinstance(index, tuple) else (index,))]
        elif isinstance(arguments[1], BaseTuple):
            given = zip(cgutils.unpack_tuple(builder, index), arguments[1], strict=True)
            indices = [self.cast(builder, value, own, types.intp) for value, own in given]
        else:
            indices = [self.cast(builder, index, arguments[1], types.intp)]
        model, offset = self.data_model_manager[kind], None
        for axis, number in enumerate(indices):
            extent = builder.extract_value(values[0], [model.get_field_position("shape"), axis])
            if self.enable_boundscheck:
                with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", number, extent)):
                    message = f"an index is negative or too large in {self.fndesc.qualname}"
                    self.call_conv.return_user_exc(builder, IndexError, (message,))
            offset = number if offset is None else builder.add(builder.mul(offset, extent), number)
        return builder.gep(builder.extract_value(values[0], model.get_field_position("data")), [offset], inbounds=True)

    def _element(self, builder: Any, arguments: Any, values: Any) -> Any:
        """A number is read afresh after any store, so a loop still sees a flag that another thread sets."""
        address = self._address(builder, arguments, values)
        return builder.load(address) if _is_number(arguments[0].dtype) else address

    def _set_element(self, builder: Any, arguments: Any, values: Any) -> Any:
        value = self.cast(builder, values[2], arguments[2], arguments[0].dtype)
        _apart(builder, builder.store(value, self._address(builder, arguments, values)), ELEMENT)
        return self.get_dummy_value()


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float)


def _is_one_element(array: Any, index: Any) -> bool:
    if not (isinstance(array, types.Array) and array.layout == "C"):
        return False
    indices = tuple(index) if isinstance(index, BaseTuple) else (index,)
    is_plain = _is_number(array.dtype) or isinstance(array.dtype, types.Record)
    return is_plain and len(indices) == array.ndim and all(isinstance(own, types.Integer) for own in indices)


def _apart(builder: Any, access: Any, name: str) -> Any:
    """Tells LLVM, as C's types would, that this load or store touches nothing of another name."""
    module = builder.module
    kind = module.add_metadata([name, module.add_metadata(["stowroute"]), WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, WORD(0)]))
    return access
