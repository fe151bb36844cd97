"""Reading and writing files. A file's format is recognised from its content."""

import csv
from collections.abc import Mapping
from typing import Any

from stowroute.errors import InputError, blaming
from stowroute.instances.formats import floor_2l, json_text, krebs_instance, krebs_plan, routes, vrplib_text
from stowroute.instances.given import GivenRoute, as_given, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.overrides import override
from stowroute.instances.plan import Plan
from stowroute.instances.presets import preset_rules
from stowroute.instances.text import PathLike, read_text, write_bytes

INSTANCE_FORMATS: tuple[Any, ...] = (json_text, krebs_instance, floor_2l, vrplib_text)


def read(path: PathLike, *, rules: str | None = None, overrides: Mapping[str, Any] | None = None) -> Any:
    """The `Instance` in a file of any supported format, or the `Plan` in one of Stowroute's plan files.

    `rules` names a preset of box rules. `overrides` replaces fields by their path: `{"costs.mixed_order": 5}`.
    """
    with blaming(path):
        fields = _fields(read_text(path))
        if _is_plan(fields):
            return Plan(**fields)
        override(fields, overrides or {})
        if rules is not None:  # after the overrides, which may give the unit of length; they still have the last word
            unruled: dict[str, Any] = fields | {"rules": {}}
            preset = preset_rules(rules, Instance(**unruled))
            override(fields, {f"rules.{name}": value for name, value in preset.items()})
            override(fields, {path: value for path, value in (overrides or {}).items() if path.startswith("rules")})
        return Instance(**fields)


def _fields(text: str) -> dict[str, Any]:
    for reader in INSTANCE_FORMATS:
        if reader.recognises(text):
            if isinstance(fields := reader.parse(text), dict):
                return fields
            raise InputError("should hold one JSON object with named fields, not a list")
    if krebs_plan.recognises(text):
        raise InputError("is a plan in the format of Krebs et al., where an instance is expected")
    raise InputError("line 1: is not an instance in a known format: JSON, VRPLIB, Solomon, 2L-CVRP or Krebs et al.")


def _is_plan(fields: Any) -> bool:
    return isinstance(fields, dict) and "customers" not in fields and ("routes" in fields or "status" in fields)


def read_plan(path: PathLike, instance: Instance | None = None) -> Plan:
    """A plan in Stowroute's JSON or, given its instance, in the format of Krebs et al."""
    with blaming(path):
        text = read_text(path)
        if json_text.recognises(text):
            if _is_plan(fields := json_text.parse(text)):
                return Plan(**fields)
            raise InputError("is not a plan: it has no routes")
        if not krebs_plan.recognises(text):
            raise InputError("line 1: is not a plan in a known format: JSON or Krebs et al.")
        if instance is None:
            raise InputError("a plan in the format of Krebs et al. can be read only with its instance")
        return Plan(**krebs_plan.parse(text, instance))


def read_routes(path: PathLike, instance: Instance) -> list[GivenRoute]:
    """Routes for `load` or `start`: from a plan, VROOM's output, a VRPLIB solution or a plain list of stops."""
    with blaming(path):
        text = read_text(path)
        if json_text.recognises(text):
            data = json_text.parse(text)
            if routes.is_vroom(data) and not data.keys() & Plan.model_fields.keys() - {"routes"}:
                given = routes.from_vroom(data, instance)
            else:
                given = as_given(Plan(**data)) if _is_plan(data) else routes.from_lists(data)
        elif krebs_plan.recognises(text):
            given = as_given(Plan(**krebs_plan.parse(text, instance)))
        else:
            try:
                given = routes.from_text(text, instance)
            except csv.Error as error:
                raise InputError(f"is not a list of stops: {error}") from None
        as_places(instance, given)
        return given


def write(document: Plan | Instance, path: PathLike, *, format: str = "json", instance: Instance | None = None) -> None:
    """Saves a plan or an instance as JSON. `format="krebs"` is for a box plan, and needs `instance`."""
    with blaming(path):
        if format == "json" and isinstance(document, Plan | Instance):
            text = json_text.render(document)
        elif format == "krebs" and isinstance(document, Plan) and instance is not None:
            text = krebs_plan.render(document, instance)
        else:
            raise InputError("write takes a plan or an instance as 'json', or a plan with its instance as 'krebs'")
        write_bytes(path, text.encode(errors="backslashreplace"))
