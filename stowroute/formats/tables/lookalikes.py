"""Telling the working day's columns and tables from a planner's own that have the same names.

Other columns are ignored, so many workbooks carry a `Priority` of High, a `Shift` called Early or a sheet of `Traffic`
notes. They must go on opening. So unless a workbook says that it uses the working day, a part of it whose cells do not
fit is ignored, with a warning that gives the first fault.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.tables import layout
from stowroute.formats.tables.book import Book, Part
from stowroute.formats.tables.headers import TITLE_ROWS, columns_in, header_index, spellings, squeezed
from stowroute.formats.tables.sheet import Sheet, is_blank

_COLUMNS = {"customers": layout.CUSTOMERS, "vehicles": layout.VEHICLES}
_TOGETHER = ("overtime_", "rest.", "shift.")  # columns that start alike mean nothing apart


def wanted(sheets: Mapping[str, Sheet]) -> bool | None:
    """The `working_day` setting. A day that can only mean its depots table uses the working day without saying so."""
    settings = _settings(sheets)
    if isinstance(said := settings.get("workingday"), bool):
        return said
    return True if "depots" in sheets and "distance" not in sheets and not _has_one_depot(sheets) else None


def ignored(
    sheets: Mapping[str, Sheet], wanted: bool | None, misfits: Callable[[Book], Mapping[Part, str]]
) -> dict[Part, str]:
    """The parts to leave out, each with the reason. `misfits` reads a book on trial."""
    present = list(_parts(sheets))
    if wanted is not None:
        return {} if wanted else dict.fromkeys(present, "")
    reasons: dict[Part, str] = {}
    if "depots" in sheets and _has_one_depot(sheets):
        reasons["depots", None] = f"{sheets['depots'].label}: the day has its one depot already"
    if ("customers", "needs") in present and ("vehicles", "features") not in present:
        reasons["customers", "needs"] = f"{sheets['vehicles'].label}: has no column 'features' to meet the needs"
    # Leaving out one part can show that another does not fit, as a `start` without its depots table.
    while left := [part for part in present if part not in reasons]:
        found = misfits(Book(sheets, reasons))
        blamed = {part: found[misfit] for part in left for misfit in found if _go_together(part, misfit)}
        if not blamed:
            break
        reasons |= blamed
    return reasons


def warnings(reasons: Mapping[Part, str]) -> Iterator[str]:
    for (table, column), reason in reasons.items():
        if reason:
            part = f"column {column!r} of {table}" if column else f"the table {table!r}"
            yield f"ignored {part}, which does not fit its meaning in a working day ({reason})"


def _parts(sheets: Mapping[str, Sheet]) -> Iterator[Part]:
    yield from ((table, None) for table in layout.WORKING_DAY_TABLES if table in sheets)
    for table, columns in _COLUMNS.items():
        basic = {name: column for name, column in columns.items() if not column.working_day}
        if (at := header_index(sheets[table].rows, spellings(basic))) is not None:
            found = columns_in(sheets[table].rows[at][1], columns)
            yield from ((table, name) for name in found if name not in basic)


def _go_together(part: Part, other: Part) -> bool:
    names = (part[1] or "", other[1] or "")
    return part == other or any(all(name.startswith(start) for name in names) for start in _TOGETHER)


def _settings(sheets: Mapping[str, Sheet]) -> dict[str, Any]:
    """The filled settings by their squeezed names. Their faults are left for the real reading to report."""
    book, settings = Book(sheets), {}
    with suppress(InputError):
        for row in book.rows("settings", layout.SETTINGS_HEADER):
            name, (spot, cell) = squeezed(row["setting"][1]), row["value"]
            if not is_blank(cell):
                settings[name] = book.value(spot, cell, "flag") if name == "workingday" else cell
    return settings


def _has_one_depot(sheets: Mapping[str, Sheet]) -> bool:
    """Whether the settings give a depot, or the matrices name the default one and the depots table does not."""
    if any(name.startswith("depot") for name in _settings(sheets)):
        return True
    in_matrix = "distance" in sheets and any("depot" in row for _, row in sheets["distance"].rows[:TITLE_ROWS])
    return in_matrix and not any("depot" in row for _, row in sheets["depots"].rows[1:])
