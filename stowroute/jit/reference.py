"""Handing a named tuple of arrays to kernels as one pointer.

Numba passes a tuple by value, each array as seven or more machine words, through every call. With the search's
state that takes minutes to compile. A `Reference` is a table of addresses and shapes, from which a kernel reads only
the fields that it uses.
"""

from functools import cache, reduce
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

Fields = TypeVar("Fields", bound=tuple)
WORD = ir.IntType(64)


class ReferenceType(types.Type):
    def __init__(self, instance_class: type, members: tuple[tuple[str, Any, int], ...]) -> None:
        self.instance_class, self.members = instance_class, members  # each with its name, type and first word
        super().__init__(instance_class.__name__)

    @property
    def key(self) -> Any:
        return self.instance_class, self.members

    def member(self, wanted: str) -> Any:
        """Its type, or None."""
        return next((kind for name, kind, _ in self.members if name == wanted), None)


class Reference:
    def __init__(self, fields: tuple) -> None:
        words: list[int] = []
        self._fields, self._numba_type_ = fields, _describe(fields, words)
        self._table = np.array(words, np.int64)
        self._address = self._table.ctypes.data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._fields, name)


def by_reference(fields: Fields) -> Fields:
    """Reads like `fields`, in Python and in kernels. It may hold C-ordered arrays, numbers and other such tuples."""
    return cast(Fields, Reference(fields))


def _describe(fields: Any, words: list[int]) -> ReferenceType:
    start, members = len(words), []
    kind: Any
    for name, value in zip(fields._fields, fields, strict=True):
        offset = len(words) - start
        value = value._fields if isinstance(value, Reference) else value
        if isinstance(value, tuple):
            kind = _describe(value, words)
        elif isinstance(value, np.ndarray):
            assert value.flags.c_contiguous, name
            kind = _array_type(value.dtype, value.ndim)
            words += [value.ctypes.data, *value.shape]
        else:
            kind = types.float64 if isinstance(value, float) else types.int64
            words.append(int(np.array(value, str(kind)).view(np.int64)))
        members.append((name, kind, offset))
    return ReferenceType(type(fields), tuple(members))


@cache
def _array_type(dtype: np.dtype, dimensions: int) -> Any:
    """Numba is slow to work out a record's type, and a run may make many loaders."""
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


register_model(ReferenceType)(models.OpaqueModel)


@unbox(ReferenceType)
def _unbox(kind: ReferenceType, reference: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(reference, "_address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Members(AttributeTemplate):
    key = ReferenceType

    def generic_resolve(self, reference: ReferenceType, wanted: str) -> Any:
        return reference.member(wanted)


@lower_getattr_generic(ReferenceType)
def _read_member(context: Any, builder: Any, reference: ReferenceType, table: Any, wanted: str) -> Any:
    kind, offset = next((kind, offset) for name, kind, offset in reference.members if name == wanted)

    def address(word: int) -> Any:
        return builder.gep(table, [WORD(8 * (offset + word))], inbounds=True)

    def read(word: int, as_type: Any) -> Any:
        value = builder.load(builder.bitcast(address(word), as_type.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so that loops read it once
        return value

    if isinstance(kind, ReferenceType):
        return address(0)
    if not isinstance(kind, types.Array):
        return read(0, context.get_value_type(kind))
    # Numba's own way to make an array takes three times the instructions, and every use of a field makes one.
    model, layout = context.data_model_manager[kind], context.get_value_type(kind)
    shape = [read(1 + axis, WORD) for axis in range(kind.ndim)]
    strides = [WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for extent in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
    parts = {"nitems": reduce(builder.mul, shape), "itemsize": strides[-1]}
    parts["data"] = read(0, layout.elements[model.get_field_position("data")])
    array = layout(None)
    for name, part in parts.items():
        array = builder.insert_value(array, part, model.get_field_position(name))
    for name, sizes in (("shape", shape), ("strides", strides)):
        for axis, size in enumerate(sizes):
            array = builder.insert_value(array, size, [model.get_field_position(name), axis])
    return array
