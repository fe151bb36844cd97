"""Letting a `Reference` lead to another of its own type, so that one compiled function serves both."""

from typing import Any

from numba.core import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from stowroute.jit.reference import Fields, Reference, ReferenceType


class Address(int):
    """A field that kernels see as a number. It keeps alive the fields to which it leads."""

    fields: Any

    def __new__(cls, fields: tuple) -> "Address":
        reference = Reference(fields)
        address = super().__new__(cls, reference._address)
        address.fields = reference
        return address


def sibling(like: Fields, address: int) -> Fields:
    """The fields at an `Address`. They must have just the types of those in `like`."""
    raise TypeError("only kernels call this")


@infer_global(sibling)
class _Template(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
        like, _ = arguments
        return like(like, types.int64) if isinstance(like, ReferenceType) else None


@lower_builtin(sibling, ReferenceType, types.int64)
def _lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.inttoptr(values[1], context.get_value_type(signature.return_type))
