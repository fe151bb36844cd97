"""What a day is read from: one file, or a morning's orders together with a set-up."""

import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from stowroute.errors import InputError, blaming, warn
from stowroute.formats import (
    box_requests,
    containers,
    floor_2l,
    json_text,
    krebs_instance,
    krebs_plan,
    pickup_delivery,
    vrplib_text,
)
from stowroute.formats.decoding import decoded, known_encoding, read_bytes
from stowroute.formats.saving import PathLike
from stowroute.formats.tables import csv_folder, layout, spreadsheets
from stowroute.formats.tables.book import Book
from stowroute.formats.tables.exports.table import ExportTable
from stowroute.formats.tables.reading import Reading
from stowroute.formats.tables.sheet import Sheet
from stowroute.formats.tables.tabs import Export
from stowroute.instances.day import Day
from stowroute.instances.doubts import Doubt
from stowroute.instances.limits import MOST_ROWS, MOST_TABLE_BYTES, MOST_TEXT_BYTES, ensure_size, ensure_within
from stowroute.instances.settings import Rules

TEXT_FORMATS: tuple[Any, ...] = (krebs_instance, floor_2l, box_requests, pickup_delivery, vrplib_text)
NEEDS_SETUP = (
    "If it is an export from an order system, write a set-up for it with `stowroute init {0} -o depot.xlsx`, and then "
    "add `--setup depot.xlsx`"
)
_TYPES = ("pallet_types", "box_types")
ONE_PROBLEM = "has no numbered problems to choose from; only a container file has"


@dataclass
class Stored:
    """A file's content: the `sheets` of tables, or the `fields` of any other format."""

    sheets: dict[str, Sheet] = field(default_factory=dict)
    fields: dict[str, Any] | None = None
    is_benchmark: bool = False
    is_numbered: bool = False
    guess: str | None = None  # how the text of `fields` was decoded, if its encoding was guessed

    def doubts(self, owner: str = "") -> list[Doubt]:
        state = "if that is right, put that name in the setting `encoding`; if not, put the right one"
        said = [(s.label, f"{s.guess}; {state}") for s in self.sheets.values() if s.guess]
        said += [("" if owner else "the file", f"{self.guess}; save it as UTF-8")] * bool(self.guess)
        messages = (f"{', '.join(filter(None, (owner, label)))}: {text}" for label, text in said)
        return [Doubt(kind="encoding", message=message.encode(errors="replace").decode()) for message in messages]


class Setup:
    """`given` has the fields of one in JSON, and `sheets` its tables."""

    def __init__(self, path: PathLike) -> None:
        with blaming(path):
            self.path, self.stored = path, stored(path)
            self.given, sheets = (
                ({}, self.stored.sheets) if self.stored.fields is None else _checked(self.stored.fields)
            )
            self.encoding = self.given.pop("encoding", None) or csv_folder.stated_encoding(sheets)
        self.sheets = {table: replace(sheet, label=f"set-up {path}, {sheet.label}") for table, sheet in sheets.items()}


class Raw(NamedTuple):
    """An instance's fields. Build it inside `explained`, so that each fault names its cell."""

    fields: dict[str, Any]
    explained: AbstractContextManager[None]
    doubts: Sequence[Doubt] = ()


def stored(
    path: PathLike, may_be_export: bool = False, problem: int | None = None, encoding: str | None = None
) -> Stored:
    """`problem` is the number of one of the problems in a container file."""
    if problem is not None and (isinstance(problem, bool) or not isinstance(problem, Integral)):
        raise InputError(f"problem should be a whole number, not {problem!r:.40}")
    day = _stored(path, may_be_export, problem, encoding)
    if problem is not None and not day.is_numbered:
        raise InputError(ONE_PROBLEM)
    return day


def _stored(path: PathLike, may_be_export: bool, problem: int | None, encoding: str | None) -> Stored:
    if os.path.isdir(path):
        return Stored(csv_folder.read(path, encoding))
    if spreadsheets.recognises(data := read_bytes(path)):
        return Stored(spreadsheets.read(data, Export(path) if may_be_export else path))
    text, guess = content = decoded(data, encoding)
    del data
    if json_text.recognises(text) and not (may_be_export and Path(path).suffix.lower() == ".csv"):
        if isinstance(fields := json_text.parse(text), dict):
            return Stored(fields=fields, guess=guess)
        raise InputError("should hold one JSON object with named fields, not a list")
    if text.lstrip().startswith("<"):  # many systems export such a page under the name .xls
        raise InputError(
            "is XML or HTML; if it holds the tables, open it in a spreadsheet program and save it as .xlsx"
        )
    if may_be_export:
        ensure_size(len(text), MOST_TABLE_BYTES)
        return Stored({"export": csv_folder.parsed(content, "export")})
    if containers.recognises(text):
        fields = containers.parse(bounded(text), problem, Path(path).stem, path)
        return Stored(fields=fields, is_benchmark=True, is_numbered=True, guess=guess)
    return Stored(fields=_benchmark(bounded(text), Path(path)), is_benchmark=True, guess=guess)


def bounded(text: str) -> str:
    if not json_text.recognises(text):  # which has limits of its own
        ensure_size(len(text), MOST_TEXT_BYTES)
        ensure_within(text.count("\n"), MOST_ROWS, "lines")
    return text


def _benchmark(text: str, path: Path) -> dict[str, Any]:
    for reader in TEXT_FORMATS:
        if reader.recognises(text):
            return dict(reader.parse(text))
    if krebs_plan.recognises(text):
        raise InputError("is a plan in the format of Krebs et al., where an instance is expected")
    if path.suffix.lower() in (".csv", ".tsv") or layout.table_named(path.stem):
        cause = "is one table, and a day has several: give the folder that holds its CSV files."
    else:
        known = "JSON, a workbook, VRPLIB, Solomon, Li-Lim, Sartori-Buriol, 2L-CVRP, thpack or Krebs et al."
        cause = f"line 1: is not an instance in a known format: {known}"
    raise InputError(f"{cause} {NEEDS_SETUP.format(path.name)}")


def alone(day: Stored, source: object) -> Raw:
    if day.fields is not None:
        return Raw(day.fields, nullcontext())
    sheets = with_export(day.sheets) if "vehicles" in day.sheets else day.sheets
    _ensure_tables(sheets, ("settings", "customers", "vehicles"), source)
    return _raw(Reading(sheets, source))


def with_setup(day: Stored, source: object, setup: Setup) -> Raw:
    given, sheets, is_json = setup.given, setup.sheets, setup.stored.fields is not None
    if day.fields is not None:
        own, given = _checked_orders(day.fields, given, sheets)
    else:
        own = _orders_in(day.sheets, sheets, {table for table in _TYPES if given.get(table)}, source)
    dropped = ("orders", "listed_lines", *(() if "export" in own else ("customers", *layout.MATRICES)))
    if any(len(sheets[table].rows) > 1 for table in dropped if table in sheets):
        unused = " and ".join(table for table in layout.TABLES if table in dropped and table in sheets)
        warn(f"its own {unused} are not used", setup.path)
    sheets = {table: sheet for table, sheet in sheets.items() if table not in dropped}
    if "export" not in own and day.fields is None:
        given = {name: value for name, value in given.items() if name not in ("customers", "travel")}
    if "columns" in own:
        own["columns of the day"] = own.pop("columns")
    for table in own:
        other = layout.RECORDS[table][0] if table in layout.RECORDS else "depot" if table == "settings" else None
        if (table in sheets and sheets[table].rows != own[table].rows) or given.get(other or ""):
            raise InputError(f"{own[table].label}: is in the set-up too; keep one of the two, or leave out the set-up")
    if not is_json:
        with blaming(setup.path):
            _ensure_tables(sheets | own, () if "vehicle_types" in given else ("settings", "vehicles"), None)
    return _raw(Reading(sheets | own, source, given, f"set-up {setup.path}: " if is_json else ""))


def _raw(reading: Reading) -> Raw:
    return Raw(reading.fields, reading.explained(), reading.doubts)


def _checked(fields: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Sheet]]:
    """A JSON set-up's fields, each sound in itself, and its `columns` as a table."""
    rows, header = fields.pop("columns", []), ["column", "field", "unit", "sheet", "note"]
    if not isinstance(rows, list) or not all(isinstance(row, dict) and row.keys() <= set(header) for row in rows):
        raise InputError("columns: should be a list of objects, each with a column, a field and perhaps a unit")
    table = Sheet("columns", [(0, header), *((n, list(map(row.get, header))) for n, row in enumerate(rows, 1))])
    reading: dict[str, Any] = {
        name: fields.pop(name) for name in ("planned_statuses", "left_out_statuses") if name in fields
    }
    for name in (name for name, words in reading.items() if not isinstance(words, list)):
        raise InputError(f"{name}: should be a list of words")
    if (encoding := fields.pop("encoding", None)) is not None:
        reading["encoding"] = known_encoding(encoding)
    fields.setdefault("customers", [])
    return _stated(Day(**fields)) | reading, {"columns": table}


def _stated(day: Day) -> dict[str, Any]:
    """The fields that were given. A null says nothing, unless it lifts a rule that holds by default."""
    fields = day.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    lifted = {name: None for name, value in day.rules if value is None and Rules.model_fields[name].default is not None}
    return fields | ({"rules": fields.get("rules", {}) | lifted} if lifted else {})


def _checked_orders(
    fields: dict[str, Any], given: dict[str, Any], sheets: Mapping[str, Sheet]
) -> tuple[dict[str, Sheet], dict[str, Any]]:
    """A day in JSON, which may leave out all that the set-up has."""
    stand_ins: dict[str, Any] = {"vehicle_types": []} | ({} if "depots" in fields else {"depot": {}})
    day = _stated(Day(**stand_ins | fields))
    own = {name: value for name, value in day.items() if name in fields and name != "format"}
    given = {name: value for name, value in given.items() if name not in ("customers", "travel")}
    tables = {name: table for table, (name, _) in layout.RECORDS.items()}
    for name in own.keys() - {"customers", "travel", "name", "doubts", "printed_details"}:
        if given.get(name, own[name]) != own[name] or tables.get(name, "settings") in sheets:
            raise InputError(f"{name}: is in the set-up too; keep one of the two, or leave out the set-up")
    printed = dict.fromkeys([*given.get("printed_details", ()), *own.get("printed_details", ())])
    return {}, given | own | ({"printed_details": list(printed)} if printed else {})


def _orders_in(
    sheets: dict[str, Sheet], setup: Mapping[str, Sheet], types: set[str], source: object
) -> dict[str, Sheet]:
    """The tables of a file that is read with a set-up: some of a day's, or an export."""
    filled = {table: sheet for table, sheet in sheets.items() if sheet.rows}
    if {"customers", "orders"} <= filled.keys() or filled.keys() & {"settings", "vehicles", "distance"}:
        kept = {table: sheet for table, sheet in sheets.items() if table in layout.TABLES}
        kept = with_export(kept, types | {table for table in _TYPES if _has_rows(setup, table)})
    else:
        beside = ("columns", "pallet_types", "box_types", "named_vehicles")
        kept = {table: filled.pop(table) for table in beside if table in filled}
        kept["export"] = export_among(filled, {**setup, **kept})
    if ignored := [s.label for s in filled.values() if not any(s is other for other in kept.values())]:
        warn(f"ignored {', '.join(ignored)}", source)
    return kept


def export_among(sheets: Mapping[str, Sheet], setup: Mapping[str, Sheet]) -> Sheet:
    """The sheet whose header names most fields."""
    filled = [sheet for sheet in sheets.values() if sheet.rows]
    if not filled:
        raise InputError("has no table of orders")
    scores = [len(_surveyed(sheet, setup).heading.sources) for sheet in filled] if len(filled) > 1 else [0]
    best = [sheet for sheet, score in zip(filled, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and max(scores):
        raise InputError(f"has orders in both {best[0].label} and {best[1].label}; keep one day's in one sheet")
    return max(best, key=lambda sheet: len(sheet.rows))


def _surveyed(sheet: Sheet, others: Mapping[str, Sheet]) -> ExportTable:
    top = replace(sheet, rows=sheet.rows[:100])
    return ExportTable(Book({**others, "export": top}), {"pallet_types": [], "box_types": []})


def _has_rows(sheets: Mapping[str, Sheet], table: str) -> bool:
    return table in sheets and len(sheets[table].rows) > 1


def with_export(sheets: dict[str, Sheet], types: Collection[str] = ()) -> dict[str, Sheet]:
    """An `orders` table is an export if no customers are listed, or if its sizes are all that define the boxes.

    `types` are the tables of pallet types and box types that a set-up has.
    """
    if not _has_rows(sheets, "orders"):
        return sheets
    types = {*types, *(table for table in _TYPES if _has_rows(sheets, table))}
    if not _has_rows(sheets, "customers"):
        is_export = _surveyed(sheets["orders"], sheets).heading.has("lat", "x", "coordinates")
    else:
        is_export = "box_types" not in types and _surveyed(sheets["orders"], sheets).has_sizes
        if is_export and types:  # beside an export, what the listed customers hand over would be dropped
            listed = Book(sheets).survey("customers", layout.READ["customers"])
            is_export = not listed.has("collect.weight", "collect.volume", "collect.to")
    return {"export" if table == "orders" else table: sheet for table, sheet in sheets.items()} if is_export else sheets


def _ensure_tables(sheets: Mapping[str, Sheet], wanted: Sequence[str], source: object) -> None:
    needed = [table for table in wanted if table != "customers" or "export" not in sheets]
    if "customers" in needed and (_has_rows(sheets, "pallet_types") or _has_rows(sheets, "box_types")):
        needed.append("orders")
    needed += ["distance"] * ("time" in sheets)
    if not (missing := [table for table in needed if table not in sheets]):
        return
    faults = [f"has no sheet or CSV file named {table!r}" for table in missing]
    if source is None:
        faults[-1] += "; `stowroute init` writes a set-up to fill in"
    elif "vehicles" in missing:
        named = ", ".join(map(repr, missing))
        faults = [f"has no sheet or CSV file named {named}. {NEEDS_SETUP.format(Path(str(source)).name)}"]
    elif "customers" in missing:
        faults[0] += "; if this is a set-up, name the orders first and put it after --setup"
    raise InputError(*faults)
