"""What instances and plans have in common: strict, immutable records."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    Strict,
    ValidationError,
    model_validator,
)

from stowroute.errors import InputError
from stowroute.instances.faults import faults_of
from stowroute.instances.limits import FASTEST, LARGEST_NUMBER, SLOWEST

TOLERANCE = 1e-6
DECIMALS = 9  # of a plan's figures. It drops the noise of floating point, far inside the tolerance

Entry = TypeVar("Entry")
Kept = TypeVar("Kept")
Given = TypeVar("Given")

if TYPE_CHECKING:

    class Converted(Generic[Kept, Given]):
        """A field that is given as one type and kept as another, as a list is kept as a tuple.

        Type checkers take a constructor's argument from `__set__`, and the attribute from `__get__`. mypy takes such a
        field's default for a wrong assignment, so the modules that declare records turn that one check off.
        """

        def __get__(self, record: object, owner: object) -> Kept: ...
        def __set__(self, record: object, value: Given) -> None: ...

else:

    class Converted:
        def __class_getitem__(cls, types: tuple[Any, Any]) -> Any:
            return types[0]


def _as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _as_whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _in_order(window: tuple[float, float]) -> tuple[float, float]:
    if window[1] < window[0]:
        raise ValueError(f"ends at {figure(window[1])}, before it starts at {figure(window[0])}")
    return window


_Text = Annotated[str, Strict(), Field(min_length=1)]
Id = Annotated[_Text, BeforeValidator(_as_text, json_schema_input_type=_Text | int)]
Flag = Annotated[bool, Strict()]
Number = Annotated[float, Strict(), Field(allow_inf_nan=False, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[float, Strict(), Field(allow_inf_nan=False, ge=0, le=LARGEST_NUMBER)]
Size = Annotated[float, Strict(), Field(allow_inf_nan=False, gt=0, le=LARGEST_NUMBER)]
Count = Annotated[int, Strict(), Field(ge=0, le=int(LARGEST_NUMBER)), BeforeValidator(_as_whole)]
SpeedFactor = Annotated[Number, Field(ge=SLOWEST, le=FASTEST)]
Span = Annotated[tuple[Amount, Amount], AfterValidator(_in_order)]
_Ids = Annotated[tuple[Id, ...], Field(fail_fast=True)]

Many = Converted[tuple[Entry, ...], Sequence[Entry]]
Window = Converted[Span, Sequence[float]]
OptionalWindow = Converted[Span | None, Sequence[float] | None]
Ids = Converted[_Ids, list[str] | tuple[str, ...]]  # not any sequence, which a single id would pass for
OptionalIds = Converted[_Ids | None, list[str] | tuple[str, ...] | None]


class Record(BaseModel):
    """Immutable, and checked when it is built. The docstring under a field is also its description in the JSON Schema
    and its note in a workbook; it ends with "Default: ..." where leaving the field out needs explaining.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            label = type(self).__name__ + (f" {fields['id']!r:.40}" if "id" in fields else "")
            raise InputError(*(f"{label}: {fault}" for fault in faults_of(type(self), fields, error))) from None

    # Pydantic then builds nested records without this method, so that their faults keep their whole paths.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def contradictions(self) -> list[str]:
        """Faults between fields, each of which is valid alone."""
        return []


class Document(Record):
    """The top of a file. Constructing one raises `InputError` with every fault found."""

    format: Literal[1] = 1
    """The version of the file's layout."""

    def __init__(self, /, **fields: Any) -> None:
        try:
            BaseModel.__init__(self, **fields)
        except ValidationError as error:
            raise InputError(*faults_of(type(self), fields, error)) from None
        if faults := self.contradictions():
            raise InputError(*faults)

    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, fields: Any) -> Any:
        version = fields.get("format", 1) if isinstance(fields, dict) else 1
        if type(version) is int and version > 1:
            raise ValueError(f"format {version} was written by a later release of Stowroute; this one reads format 1")
        return fields


def figure(value: float) -> str:
    """A number for a message: as written where it is short, without float noise."""
    return f"{round(value, 6):.15g}"
