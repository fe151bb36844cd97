"""Opens tables that have the settings `working_day` and `load_columns` of version 0.1.

Set to no, each kept some columns from being read, which become details. Any other value is what always holds now.
"""

from collections.abc import Mapping
from dataclasses import replace

from stowroute.formats.tables import layout
from stowroute.formats.tables.book import Book
from stowroute.formats.tables.cells import FLAGS
from stowroute.formats.tables.headers import setting_rows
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
    header = list(heading.header)
    for at, meant in heading.usual.items():
        if fields & {*meant, *(f"{table}.{field}" for field in meant)}:
            header[at] = layout.DETAIL_PREFIX + heading.titles[at]
    return replace(heading.sheet, rows=[(n, header if n == heading.number else row) for n, row in heading.sheet.rows])
