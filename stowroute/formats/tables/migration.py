"""Opens the tables of version 0.1: its settings `working_day` and `load_columns`, and its meaning of `site`."""

from collections.abc import Mapping
from dataclasses import replace

from stowroute.formats.tables import layout
from stowroute.formats.tables.book import Book
from stowroute.formats.tables.cells import FLAGS
from stowroute.formats.tables.headers import TITLE_ROWS, setting_rows
from stowroute.formats.tables.heading import Heading
from stowroute.formats.tables.readings import OWN
from stowroute.formats.tables.sheet import Sheet

# The fields that each setting covered. One that names a table was covered only there.
_FIELDS = {
    "workingday": "windows release depots needs priority skip_cost customers.volume start end returns shift shift.from "
    "shift.to max_duration max_distance max_stops time_cost overtime_after overtime_cost max_trips reload_time "
    "rest.duration rest.after_driving rest.after_work vehicles.speed_factor features",
    "loadcolumns": "collect collect.weight collect.volume collect.count collect.pallets max_stack pallet_types.height "
    "vertical max_top_load this_way_up stackable do_not_stack",
}


def migrated(sheets: Mapping[str, Sheet]) -> Mapping[str, Sheet]:
    return _with_site_as_name(_without_switches(sheets))


def _with_site_as_name(sheets: Mapping[str, Sheet]) -> Mapping[str, Sheet]:
    """A customer's `site` was its name, as `Site` still is. It stays that where, as a label, it would say nothing."""
    sheet, settings = sheets.get("customers"), sheets.get("settings")
    if not sheet or not settings or not any("site" in row for _, row in sheet.rows[:TITLE_ROWS]):
        return sheets
    heading = Book(sheets).survey("customers", layout.READ["customers"])
    source = heading.sources.get("site")
    if not source or source.rank != OWN or any(row.name.startswith("servicetime") for row in setting_rows(settings)):
        return sheets
    if len(labels := list(heading.filled(source.at))) > len(set(labels)):
        return sheets
    return {**sheets, "customers": _headed(heading, {source.at: "Site"})}


def _without_switches(sheets: Mapping[str, Sheet]) -> Mapping[str, Sheet]:
    """Set to no, each kept some columns from being read, which become details. Any other value always holds now."""
    settings = sheets.get("settings")
    if not settings or not (old := [row for row in setting_rows(settings) if row.name in _FIELDS]):
        return sheets
    off = {row.name for row in old if FLAGS.get(str(row.value).strip().casefold()) is False}
    unused = ("depots", "breaks", "traffic") if "workingday" in off else ()
    kept = {table: sheet for table, sheet in sheets.items() if table not in unused}
    kept["settings"] = replace(settings, rows=[r for r in settings.rows if r[0] not in {row.number for row in old}])
    if fields := {field for name in off for field in _FIELDS[name].split()}:
        kept |= {table: _with_details(Book(kept), table, fields) for table in kept if table in layout.READ}
    return kept


def _with_details(book: Book, table: str, fields: set[str]) -> Sheet:
    """With `details.` before the header of each of these fields, unless the columns table names it."""
    heading = book.survey(table, layout.READ[table])
    covered = (at for at, meant in heading.usual.items() if fields & {*meant, *(f"{table}.{f}" for f in meant)})
    return _headed(heading, {at: layout.DETAIL_PREFIX + heading.titles[at] for at in covered})


def _headed(heading: Heading, titles: Mapping[int, str]) -> Sheet:
    header = [titles.get(at, cell) for at, cell in enumerate(heading.header)]
    return replace(heading.sheet, rows=[(n, header if n == heading.number else row) for n, row in heading.sheet.rows])
