"""Changing a record of tuned constants by name."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

Record = TypeVar("Record", bound=NamedTuple)


def changed(record: Record, values: Mapping[str, float]) -> Record:
    """A copy with these values. Each field keeps its type, or the kernels that take it would be compiled again."""
    if unknown := sorted(set(values) - set(record._fields)):
        raise ValueError(f"{type(record).__name__} has no parameter {', '.join(unknown)}")
    typed: dict[str, Any] = {name: type(getattr(record, name))(value) for name, value in values.items()}
    return record._replace(**typed)
