"""Reading files. A file's format is recognised from its content."""

import csv
import os
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from stowroute.errors import InputError, blaming
from stowroute.formats import floor_2l, json_text, krebs_instance, krebs_plan, routes, vroom, vrplib_text
from stowroute.formats.decoding import as_text, read_bytes, read_text
from stowroute.formats.overrides import override
from stowroute.formats.presets import preset_rules
from stowroute.formats.saving import PathLike
from stowroute.formats.tables import csv_folder, layout, spreadsheets
from stowroute.formats.tables.reading import Reading
from stowroute.instances.given import GivenRoute, as_given, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.limits import MOST_ROWS, MOST_TEXT_BYTES, ensure_size, ensure_within
from stowroute.instances.plan import Plan

TEXT_FORMATS: tuple[Any, ...] = (krebs_instance, floor_2l, vrplib_text)


def read(path: PathLike, *, rules: str | None = None, overrides: Mapping[str, Any] | None = None) -> Any:
    """The `Instance` in a file of any supported format, or the `Plan` in one of Stowroute's plan files.

    `path` may be a folder of CSV files. `rules` names a preset of box rules.
    `overrides` replaces fields by their path: `{"costs.mixed_order": 5}`.
    """
    with blaming(path):
        fields, explained = _fields(path)
        if _is_plan(fields):
            return Plan(**fields)
        with explained:
            instance = _changed(fields, rules, overrides or {})
        return instance


def read_instance(path: PathLike, rules: str | None = None, overrides: Mapping[str, Any] | None = None) -> Instance:
    if not isinstance(instance := read(path, rules=rules, overrides=overrides), Instance):
        raise InputError("is a plan, where an instance is expected", source=str(path))
    return instance


def _changed(fields: dict[str, Any], rules: str | None, overrides: Mapping[str, Any]) -> Instance:
    override(fields, overrides)
    if rules is not None:  # after the overrides, which may give the unit of length; they still have the last word
        unruled: dict[str, Any] = fields | {"rules": {}}
        preset = preset_rules(rules, Instance(**unruled))
        override(fields, {f"rules.{name}": value for name, value in preset.items()})
        override(fields, {path: value for path, value in overrides.items() if path.startswith("rules")})
    return Instance(**fields)


def _fields(path: PathLike) -> tuple[dict[str, Any], AbstractContextManager[None]]:
    if os.path.isdir(path):
        sheets = csv_folder.read(path)
    elif spreadsheets.recognises(data := read_bytes(path)):
        sheets = spreadsheets.read(data, path)
    else:
        text = _bounded(as_text(data, path))
        del data
        return _text_fields(text, Path(path)), nullcontext()
    reading = Reading(sheets, path)
    return reading.fields, reading.explained()


def _text_fields(text: str, path: Path) -> dict[str, Any]:
    if json_text.recognises(text):
        if isinstance(fields := json_text.parse(text), dict):
            return fields
        raise InputError("should hold one JSON object with named fields, not a list")
    for reader in TEXT_FORMATS:
        if reader.recognises(text):
            return dict(reader.parse(text))
    if krebs_plan.recognises(text):
        raise InputError("is a plan in the format of Krebs et al., where an instance is expected")
    if text.lstrip().startswith("<"):  # many systems export such a page under the name .xls
        raise InputError(
            "is XML or HTML; if it holds the tables, open it in a spreadsheet program and save it as .xlsx"
        )
    if path.suffix.lower() == ".csv" or layout.table_named(path.stem):
        raise InputError("is one table, and a day has several: give the folder that holds its CSV files")
    raise InputError(
        "line 1: is not an instance in a known format: JSON, a workbook, VRPLIB, Solomon, 2L-CVRP or Krebs et al."
    )


def _bounded(text: str) -> str:
    if not json_text.recognises(text):  # which has limits of its own
        ensure_size(len(text), MOST_TEXT_BYTES)
        ensure_within(text.count("\n"), MOST_ROWS, "lines")
    return text


def _is_plan(fields: Any) -> bool:
    return isinstance(fields, dict) and "customers" not in fields and ("routes" in fields or "status" in fields)


def read_plan(path: PathLike, instance: Instance | None = None) -> Plan:
    """A plan in Stowroute's JSON or, given its instance, in the format of Krebs et al."""
    with blaming(path):
        text = _bounded(read_text(path))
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
        text = _bounded(read_text(path))
        if json_text.recognises(text):
            data = json_text.parse(text)
            if vroom.recognises(data) and not data.keys() & Plan.model_fields.keys() - {"routes"}:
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
