"""The records that kernels work on, declared as annotated classes so that mypy checks each use of a field.

    class Node(Row):
        leaves: float  # the earliest departure

    nodes = new_table(Node, 10)

No `Node` is ever made. A table is a NumPy structured array, and inside a kernel its rows have their fields as
attributes. Python code reads whole columns by name: `nodes["leaves"]`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, cast, get_type_hints, overload

import numpy as np

_FORMATS = {float: "f8", int: "i8", np.uint64: "u8"}


class Row:
    """A field is a `float`, an `int`, a `np.uint64` or another `Row`. A flag is an `int`."""

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        fields = {name: kind for name, kind in get_type_hints(cls).items() if name != "dtype"}
        cls.dtype = np.dtype([(name, _FORMATS.get(kind) or kind.dtype) for name, kind in fields.items()], align=True)


R = TypeVar("R", bound=Row, covariant=True)  # so that a table of a subclass serves where one of its base is read

if TYPE_CHECKING:

    class Table(np.ndarray, Generic[R]):
        """A one-dimensional array of rows."""

        @overload  # type: ignore[override]
        def __getitem__(self, key: int | np.integer) -> R: ...
        @overload
        def __getitem__(self, key: slice | np.ndarray | list[int]) -> Table[R]: ...
        @overload
        def __getitem__(self, key: str | list[str]) -> np.ndarray: ...
        def __getitem__(self, key: Any) -> Any: ...

    class Table2D(np.ndarray, Generic[R]):
        """A two-dimensional array of rows."""

        @overload  # type: ignore[override]
        def __getitem__(self, key: tuple[int, int]) -> R: ...
        @overload
        def __getitem__(self, key: int | tuple[int, slice]) -> Table[R]: ...
        @overload
        def __getitem__(self, key: str) -> np.ndarray: ...
        def __getitem__(self, key: Any) -> Any: ...

else:

    class Table(Generic[R]):
        """Only a name for annotations: at run time a table is a plain array."""

    class Table2D(Generic[R]):
        """Likewise."""


def new_table(row: type[R], length: int) -> Table[R]:
    """Of rows that are all zero."""
    return cast("Table[R]", np.zeros(length, row.dtype))


def new_table_2d(row: type[R], length: int, width: int) -> Table2D[R]:
    return cast("Table2D[R]", np.zeros((length, width), row.dtype))


def table_of(row: type[R], values: Iterable[tuple[Any, ...]]) -> Table[R]:
    """Each tuple has a row's fields in the order of their declaration."""
    return cast("Table[R]", np.array(list(values), row.dtype))
