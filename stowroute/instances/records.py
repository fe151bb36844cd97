"""What instances and plans have in common: strict, immutable records."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, Strict, ValidationError, model_validator

from stowroute.errors import InputError
from stowroute.instances.faults import faults_of
from stowroute.instances.limits import LARGEST_NUMBER

TOLERANCE = 1e-6


def _as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _as_whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


_Text = Annotated[str, Strict(), Field(min_length=1)]
Id = Annotated[_Text, BeforeValidator(_as_text, json_schema_input_type=_Text | int)]
Flag = Annotated[bool, Strict()]
Number = Annotated[float, Strict(), Field(allow_inf_nan=False, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[float, Strict(), Field(allow_inf_nan=False, ge=0, le=LARGEST_NUMBER)]
Size = Annotated[float, Strict(), Field(allow_inf_nan=False, gt=0, le=LARGEST_NUMBER)]
Count = Annotated[int, Strict(), Field(ge=0, le=int(LARGEST_NUMBER)), BeforeValidator(_as_whole)]


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Document(Record):
    """The top of a file. Constructing one raises `InputError` with every fault found."""

    format: Literal[1] = 1

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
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

    def contradictions(self) -> list[str]:
        """Faults between fields, each of which is valid alone."""
        return []


def figure(value: float) -> str:
    """A number for a message: as written where it is short, without float noise."""
    return f"{round(value, 6):.15g}"
