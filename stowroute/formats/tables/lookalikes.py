"""Telling Stowroute's columns and tables from a planner's own that have the same names.

Many workbooks carry a `Priority` of High, a `Shift` called Early, a `Delivery from` that names a warehouse or a sheet
of `Traffic` notes. They must go on opening. So a part that has a meaning only in the working day, only for collections
and stacks, or only by the usual words, is set aside if its cells do not fit, with a warning that gives the first fault.
A column then stays a detail.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.tables import layout
from stowroute.formats.tables.book import Book, Part, Spot, working_day_part
from stowroute.formats.tables.headers import TITLE_ROWS, squeezed
from stowroute.formats.tables.sheet import Sheet, is_blank

_TOGETHER = ("overtime_", "rest.", "shift.")  # columns that start alike mean nothing apart


def wanted(sheets: Mapping[str, Sheet]) -> bool | None:
    """The `working_day` setting. A day that can only mean its depots table uses the working day without saying so."""
    settings = _settings(sheets)
    if isinstance(said := settings.get("workingday"), bool):
        return said
    return True if "depots" in sheets and "distance" not in sheets and not _has_one_depot(sheets) else None


def loads_wanted(sheets: Mapping[str, Sheet]) -> bool | None:
    """The `load_columns` setting."""
    return said if isinstance(said := _settings(sheets).get("loadcolumns"), bool) else None


def ignored(
    sheets: Mapping[str, Sheet], wanted: bool | None, loads: bool | None, firm: bool, trial: Callable[[Book], bool]
) -> dict[Part, str]:
    """The parts to leave out, each with the reason. `trial` reads a book, and says whether all went well."""
    present = list(_parts(Book(sheets, firm=firm)))
    decided = [part for part in present if loads is not None and part[1] in layout.LOAD_COLUMNS.get(part[0], ())]
    present, unwanted = [part for part in present if part not in decided], dict.fromkeys(() if loads else decided, "")
    worded = [part for part in present if not working_day_part(Spot(part[0], 0, None, part[1]))]
    reasons = {} if wanted else {part: "" for part in present if part not in worded and wanted is False}
    reasons |= unwanted
    if wanted is None and "depots" in sheets and _has_one_depot(sheets):
        reasons["depots", None] = f"{sheets['depots'].label}: the day has its one depot already"
    if wanted is None and ("customers", "needs") in present and ("vehicles", "features") not in present:
        reasons["customers", "needs"] = "the vehicles have no column 'features' to meet the needs"

    def tried(without: Collection[Part]) -> tuple[bool, Mapping[Part, str]]:
        book = Book(sheets, without, bool(wanted), firm, bool(loads))
        return trial(book), book.misfits

    # Leaving out one part can show that another does not fit, as a `start` without its depots table.
    opens = False
    while left := [part for part in (worded if wanted else present) if part not in reasons]:
        opens, found = tried(reasons)
        blamed = {part: found[misfit] for part in left for misfit in found if _go_together(part, misfit)}
        if not blamed:
            break
        reasons |= blamed
    if opens or not worded:
        return reasons
    if not tried({*reasons, *worded})[0]:  # it never opened, so each of its faults is to be told
        return {part: reason for part, reason in reasons.items() if part not in worded}
    left = [part for part in worded if part not in reasons]
    culprits = next(([part] for part in left if tried({*reasons, part})[0]), left)
    return reasons | dict.fromkeys(culprits, "with it, the day contradicts itself")


def warnings(reasons: Mapping[Part, str]) -> Iterator[str]:
    for (table, column), reason in reasons.items():
        if reason and column:
            yield f"ignored column {column!r} of {table}, which does not fit that meaning and stays a detail ({reason})"
        elif reason:
            yield f"ignored the table {table!r}, which does not fit its meaning in a working day ({reason})"


def _parts(book: Book) -> Iterator[Part]:
    yield from ((table, None) for table in layout.WORKING_DAY_TABLES if table in book.sheets)
    for table in ("customers", "orders", "vehicles", "pallet_types", "box_types"):
        if table in book.sheets:
            columns = layout.BOXES if table == "orders" and has_boxes(book.sheets) else layout.READ[table]
            spots = (Spot(table, 0, None, name) for name in book.survey(table, columns).sources)
            yield from filter(None, map(book.part_of, spots))


def has_boxes(sheets: Mapping[str, Sheet]) -> bool:
    return "box_types" in sheets and not ("pallet_types" in sheets and len(sheets["pallet_types"].rows) > 1)


def _go_together(part: Part, other: Part) -> bool:
    names = (part[1] or "", other[1] or "")
    if part[0] == other[0] and set(names) in ({"lat", "lon"}, {"x", "y"}):
        return True
    return part == other or any(all(name.startswith(start) for name in names) for start in _TOGETHER)


def _settings(sheets: Mapping[str, Sheet]) -> dict[str, Any]:
    """The filled settings by their squeezed names. Their faults are left for the real reading to report."""
    book, settings = Book(sheets), {}
    with suppress(InputError):
        for row in book.rows("settings", layout.SETTINGS_HEADER) if "settings" in sheets else ():
            name, (spot, cell) = squeezed(row["setting"][1]), row["value"]
            if not is_blank(cell):
                settings[name] = book.value(spot, cell, "flag") if name in ("workingday", "loadcolumns") else cell
    return settings


def _has_one_depot(sheets: Mapping[str, Sheet]) -> bool:
    """Whether the settings give a depot, or the matrices name the default one and the depots table does not."""
    if any(name.startswith("depot") for name in _settings(sheets)):
        return True
    in_matrix = "distance" in sheets and any("depot" in row for _, row in sheets["distance"].rows[:TITLE_ROWS])
    return in_matrix and not any("depot" in row for _, row in sheets["depots"].rows[1:])
