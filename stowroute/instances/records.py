"""What instances and plans have in common: strict fields, and faults told in the user's words."""

from difflib import get_close_matches
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, Strict, ValidationError, model_validator

from stowroute.errors import InputError

LARGEST_NUMBER = 1e15
TOLERANCE = 1e-6


def _as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _as_whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Id = Annotated[str, Strict(), Field(min_length=1), BeforeValidator(_as_text)]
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
            faults = [_describe(type(self), fields, fault) for fault in error.errors()]
            raise InputError(*dict.fromkeys(faults)) from None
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


def suggestion(word: str, known: Any) -> str:
    nearest = get_close_matches(word.lower(), list(known), n=1, cutoff=0.5)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""


def figure(value: float) -> str:
    """A number for a message: as written where it is short, without float noise."""
    return f"{round(value, 6):.15g}"


_CAUSES = {
    "missing": "is missing",
    "model_type": "should be an object with named fields",
    "tuple_type": "should be a list",
    "float_type": "should be a number",
    "int_type": "should be a whole number",
    "string_type": "should be text",
    "bool_type": "should be true or false",
    "string_too_short": "should not be empty",
}


def _describe(model: type[BaseModel], fields: dict[str, Any], fault: Any) -> str:
    path, kind, value = fault["loc"], fault["type"], fault["input"]
    if kind == "extra_forbidden":
        cause = "unknown field" + suggestion(str(path[-1]), _record_at(model, path[:-1]).model_fields)
    elif kind == "value_error":
        cause = str(fault["ctx"]["error"])
    elif kind == "too_long":
        cause = f"should have {fault['ctx']['max_length']} entries, not {fault['ctx']['actual_length']}"
    else:
        cause = _CAUSES.get(kind, fault["msg"].removeprefix("Input "))
        if not isinstance(value, dict | list | tuple):
            cause += f", not {value!r:.40}"
    return f"{_place(fields, path)}: {cause}" if path else cause


def _record_at(model: type[BaseModel], path: tuple[str | int, ...]) -> type[BaseModel]:
    for step in path:
        if isinstance(step, str):
            inner: list[Any] = [model.model_fields[step].annotation]
            while not (isinstance(inner[0], type) and issubclass(inner[0], BaseModel)):
                inner = [*inner[1:], *get_args(inner[0])]
            model = inner[0]
    return model


def _place(fields: Any, path: tuple[str | int, ...]) -> str:
    """The path as `--set` spells it, with the id of the record that it lies in."""
    label = ""
    for step in path:
        try:
            fields = fields[step]
        except (LookupError, TypeError):
            break
        if not label and isinstance(step, int) and isinstance(fields, dict) and "id" in fields:
            label = f" (id {fields['id']!r:.40})"
    return ".".join(map(str, path)) + label
