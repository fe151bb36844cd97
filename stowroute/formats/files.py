"""Reading files. A file's format is recognised from its content."""

import csv
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Any

from stowroute.errors import InputError, blaming, warn
from stowroute.formats import edited_reports, frames, json_text, krebs_plan, routes, sources, vroom
from stowroute.formats.decoding import read_bytes, read_text, text_of
from stowroute.formats.overrides import at_fault, override
from stowroute.formats.presets import preset_rules
from stowroute.formats.saving import PathLike
from stowroute.formats.sources import Raw, Setup, Stored, bounded
from stowroute.formats.tables import spreadsheets
from stowroute.instances.given import GivenRoute, as_given, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan

Overrides = Mapping[str, Any] | None


def read(
    path: PathLike,
    *,
    rules: str | None = None,
    overrides: Overrides = None,
    setup: PathLike | None = None,
    problem: int | None = None,
) -> Any:
    """The `Instance` in a file of any supported format, or the `Plan` in one of Stowroute's plan files.

    `path` may be a folder of CSV files or, with a `setup` that holds the depot and the vehicles, an order system's
    export. `rules` names a preset of box rules. `overrides` replaces fields by their path: `{"costs.mixed_order": 5}`.
    `problem` chooses one of the numbered problems in a container file.
    """
    if frames.is_frame(path):
        return _from_frame(path, setup, rules, overrides, problem)
    with blaming(path):
        day, standing = _stored(path, setup, problem)
        if day.fields is not None and _is_plan(day.fields):
            return Plan(**day.fields)
        return _instance(day, path, standing, rules, overrides)


def read_instance(
    path: PathLike,
    rules: str | None = None,
    overrides: Overrides = None,
    *,
    setup: PathLike | None = None,
    problem: int | None = None,
) -> Instance:
    if frames.is_frame(path):
        return _from_frame(path, setup, rules, overrides, problem)
    return read_completed(path, rules, overrides, setup, None, problem)


def _from_frame(
    orders: Any, setup: PathLike | None, rules: str | None, overrides: Overrides, problem: int | None
) -> Instance:
    if problem is not None:
        raise InputError(f"a DataFrame {sources.ONE_PROBLEM}")
    return from_frames(orders, setup=setup, rules=rules, overrides=overrides)


def read_completed(
    path: PathLike,
    rules: str | None,
    overrides: Overrides,
    setup: PathLike | None,
    complete: Callable[[Instance], Instance] | None,
    problem: int | None = None,
) -> Instance:
    """`complete` adds to the instance, as with roads, before its data are doubted."""
    with blaming(path):
        day, standing = _stored(path, setup, problem)
        if _is_plan(day.fields):
            raise InputError("is a plan, where an instance is expected")
        return _instance(day, path, standing, rules, overrides, complete)


def from_frames(
    orders: Any = None,
    *,
    setup: PathLike | None = None,
    rules: str | None = None,
    overrides: Overrides = None,
    **tables: Any,
) -> Instance:
    """A day from pandas DataFrames, each read as the workbook's sheet of its name is. `settings` may be a dict.

    Without `customers`, `orders` is an export. What the frames leave out comes from the file `setup`.
    """
    sheets = frames.sheets_of(tables if orders is None else {"orders": orders, **tables})
    if setup is None and (missing := [table for table in ("settings", "vehicles") if table not in sheets]):
        raise InputError(f"a day needs {' and '.join(missing)}, or a setup that has them")
    return _instance(Stored(sheets), "", None if setup is None else Setup(setup), rules, overrides)


def _stored(path: PathLike, setup: PathLike | None, problem: int | None) -> tuple[Stored, Setup | None]:
    """The set-up is read first, since it may state the encoding of the day."""
    if setup is None:
        return sources.stored(path, problem=problem), None
    standing = Setup(setup)
    return sources.stored(path, may_be_export=True, problem=problem, encoding=standing.encoding), standing


def _instance(
    day: Stored,
    source: object,
    setup: Setup | None,
    rules: str | None,
    overrides: Overrides,
    complete: Callable[[Instance], Instance] | None = None,
) -> Instance:
    doubts = [*day.doubts(), *(setup.stored.doubts(f"set-up {setup.path}") if setup else ())]
    try:
        raw = sources.alone(day, source) if setup is None else sources.with_setup(day, source, setup)
        instance = _built(raw, rules, overrides or {})
    except InputError:
        for doubt in doubts:  # a wrong guess at the encoding may be the cause
            warn(doubt.message, source)
        raise
    if doubts or raw.doubts:
        instance = instance.with_doubts((), [*doubts, *raw.doubts], source)
    instance = complete(instance) if complete else instance
    return instance if day.is_benchmark else instance.looked_over(source)  # whose units are made up


def _built(raw: Raw, rules: str | None, overrides: Mapping[str, Any]) -> Instance:
    blamed: list[str] = []
    try:
        with raw.explained:
            reached = override(raw.fields, overrides)
            try:
                return _ruled(raw.fields, rules, overrides)
            except InputError as error:
                blamed = at_fault(reached, error.faults)
                raise
    except InputError as error:
        if blamed and not isinstance(raw.explained, nullcontext):  # such a fault names the cell that was replaced
            paths = ", ".join(f"{path:.60}" for path in blamed)
            error.faults += (f"--set changed {paths}: the fault there is in the new value, which is as in JSON",)
        raise


def _ruled(fields: dict[str, Any], rules: str | None, overrides: Mapping[str, Any]) -> Instance:
    if rules is not None:  # after the overrides, which may give the unit of length; they still have the last word
        unruled: dict[str, Any] = fields | {"rules": {}}
        preset = preset_rules(rules, Instance(**unruled))
        override(fields, {f"rules.{name}": value for name, value in preset.items()})
        override(fields, {path: value for path, value in overrides.items() if path.startswith("rules")})
    return Instance(**fields)


def _is_plan(fields: Any) -> bool:
    return isinstance(fields, dict) and "customers" not in fields and ("routes" in fields or "status" in fields)


def read_plan(path: PathLike, instance: Instance | None = None) -> Plan:
    """A plan in Stowroute's JSON or, given its instance, in the format of Krebs et al."""
    with blaming(path):
        text = bounded(read_text(path))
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
    """Routes for `load` or `start`: from a plan, an edited report, VROOM's output, a VRPLIB solution or a list."""
    with blaming(path):
        if spreadsheets.recognises(data := read_bytes(path)):
            given = edited_reports.from_workbook(data, instance, path)
        else:
            given = _routes_in(bounded(text_of(data, path)), instance, path)
        as_places(instance, given)
        return given


def _routes_in(text: str, instance: Instance, path: PathLike) -> list[GivenRoute]:
    if json_text.recognises(text):
        data = json_text.parse(text)
        if vroom.recognises(data) and not data.keys() & Plan.model_fields.keys() - {"routes"}:
            return routes.from_vroom(data, instance)
        return as_given(Plan(**data)) if _is_plan(data) else routes.from_lists(data)
    if edited_reports.recognises(text):
        return edited_reports.from_csv(text, instance, path)
    if krebs_plan.recognises(text):
        return as_given(Plan(**krebs_plan.parse(text, instance)))
    try:
        return routes.from_text(text, instance)
    except csv.Error as error:
        raise InputError(f"is not a list of stops: {error}") from None
