"""Pydantic's errors in the user's words, and what can still be checked in a document that has some."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cache
from itertools import islice
from typing import Annotated, Any, get_args

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

MOST_DESCRIBED = 1000
MOST_COMPARED = 300  # names, for a suggestion
FAULT = re.compile(r"(?P<path>[\w.]+)(?P<label> \(id .*?\))?: (?P<cause>.*)", re.DOTALL)


def nearest(word: str, known: Iterable[str], cutoff: float) -> str | None:
    names = {name[:60].lower(): name for name in islice(known, MOST_COMPARED)}
    matches = get_close_matches(word[:60].lower(), names, n=1, cutoff=cutoff)
    return names[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    name = nearest(word, known, 0.5)
    return "" if name is None else f"; did you mean {name!r}?"


def faults_of(model: Any, fields: dict[str, Any], error: ValidationError) -> list[str]:
    """Those of single fields and then, where the document has the right shape, those between its sound fields."""
    # A list whose only entry was refused is also reported as too short.
    errors = [fault for fault in error.errors(include_url=False) if fault["type"] != "too_short" or not fault["input"]]
    faults = [describe(model, fields, fault) for fault in errors[:MOST_DESCRIBED]]
    if len(errors) > MOST_DESCRIBED:
        faults.append(f"and {len(errors) - MOST_DESCRIBED:,} more faults")
    elif all(map(_is_local, errors)):
        spoilt = [tuple(map(str, fault["loc"])) for fault in errors]
        faults += [fault for fault in _salvaged(model, fields).contradictions() if not _follows(fault, spoilt)]
    return list(dict.fromkeys(faults))


def _is_local(fault: Any) -> bool:
    return len(fault["loc"]) > 1 and fault["type"] not in ("model_type", "tuple_type")


def _follows(fault: str, spoilt: Sequence[tuple[str, ...]]) -> bool:
    """Whether it may be only an echo of a field that was refused."""
    path = re.split(r"[ :]", fault, maxsplit=1)[0].split(".")
    return any(all(map(str.__eq__, path, other)) for other in spoilt)


def _salvaged(model: type[BaseModel], fields: Any) -> Any:
    """The record with a stand-in for each value that was refused."""
    if isinstance(fields, model):
        return fields
    values = {}
    for name, field in model.model_fields.items():
        if name not in fields and not field.is_required():
            continue
        given = fields.get(name)
        try:
            values[name] = _adapter(model, name).validate_python(given)
        except ValidationError:
            if not (inner := _record_in(field.annotation)):
                stand_in = _STAND_INS.get(field.annotation, ())
                values[name] = stand_in if field.is_required() else field.get_default(call_default_factory=True)
            elif isinstance(given, list | tuple):
                values[name] = tuple(_salvaged(inner, entry) for entry in given)
            else:
                values[name] = _salvaged(inner, given if isinstance(given, dict) else {})
    return model.model_construct(**values)


@cache
def _adapter(model: Any, name: str) -> TypeAdapter[Any]:
    field = model.model_fields[name]
    constrained: Any = Annotated[field.annotation, Field(), *field.metadata]
    return TypeAdapter(constrained)


def _record_in(annotation: Any) -> type[BaseModel] | None:
    return next(iter(_records_in(annotation)), None)


def _records_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [record for inner in get_args(annotation) for record in _records_in(inner)]


_STAND_INS: dict[Any, Any] = {str: "", int: 0, float: 0.0}
_CAUSES = {
    "missing": "is missing",
    "model_type": "should be an object with named fields",
    "tuple_type": "should be a list",
    "dict_type": "should be an object of named texts",
    "float_type": "should be a number",
    "int_type": "should be a whole number",
    "string_type": "should be text",
    "bool_type": "should be true or false",
    "string_too_short": "should not be empty",
}


def describe(model: type[BaseModel], fields: dict[str, Any], fault: Any) -> str:
    path, kind, value = fault["loc"], fault["type"], fault["input"]
    if kind == "extra_forbidden":
        cause = "unknown field" + suggestion(str(path[-1]), _fields_at(model, path[:-1]))
    elif kind == "value_error":
        cause = str(fault["ctx"]["error"])
    elif kind == "too_long":
        cause = f"should have no more than {fault['ctx']['max_length']} entries, not {len(value)}"
    elif kind == "too_short":
        cause = "is empty; leave it out if there are none"
    else:
        cause = _CAUSES.get(kind, fault["msg"].removeprefix("Input "))
        if not isinstance(value, dict | list | tuple):
            cause += f", not {value!r:.40}"
    return f"{_place(fields, path)}: {cause}" if path else cause


def _fields_at(model: type[BaseModel], path: tuple[str | int, ...]) -> list[str]:
    """Those of the record there, or of each record that may be there."""
    models = [model]
    for step in (step for step in path if isinstance(step, str)):
        fields = [model.model_fields[step] for model in models if step in model.model_fields]
        models = [record for field in fields for record in _records_in(field.annotation)] or models
    return [name for model in models for name in model.model_fields]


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
