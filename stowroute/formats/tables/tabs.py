"""What every workbook format shares: which sheets are tables, and what its special cells mean."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from stowroute.errors import InputError, warn
from stowroute.formats.tables import layout
from stowroute.formats.tables.sheet import Padded, Row, Sheet, Unreadable
from stowroute.formats.tables.slips import mistyped_tables
from stowroute.instances import limits

NO_VALUE = Unreadable("is a formula with no stored value; open the workbook in a spreadsheet program and save it")
MERGED = Unreadable("is merged with a number above it; unmerge the cells and give each row its own value")
HAS_PASSWORD = "has a password; save it without one"
DAY_ZERO, DAY_ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
iso_duration = TypeAdapter(timedelta).validate_python


class Merge(NamedTuple):
    """The first column of a merged range. All three count from 1."""

    column: int
    top: int
    bottom: int


class Export(str):
    """The name of a file that may be an order system's export."""


def tables_among(tabs: Iterable[tuple[str, Callable[[str], Sheet]]], source: object) -> dict[str, Sheet]:
    """Each of `tabs` is a title, and a function from its label to its sheet. Only tables' are called.

    In an export, any sheet may hold the orders. So those with other names are kept too, under their labels.
    """
    sheets, ignored = dict[str, Sheet](), dict[str, str]()
    for title, read in tabs:
        label = f"sheet {title.strip()}"
        if not (table := layout.table_named(title)):
            ignored[label] = title
            if isinstance(source, Export):
                sheets[label] = read(label)
        elif table in sheets:
            raise InputError(f"{label}: is a second {table} table, beside {sheets[table].label}")
        else:
            sheets[table] = read(label)
            limits.ensure_rows("orders" if isinstance(source, Export) else table, label, len(sheets[table].rows))
    if isinstance(source, Export):
        return sheets
    if faults := mistyped_tables(ignored, sheets):
        raise InputError(*faults)
    if ignored and sheets:
        titles = ", ".join(map(repr, ignored.values()))
        warn(f"ignored sheet {titles}; the tables are {', '.join(layout.TABLES)}", source)
    return sheets


def too_many(label: str) -> InputError:
    return InputError(f"{label}: is past the limit of {limits.MOST_ROWS:,} rows or {limits.MOST_SHEET_CELLS:,} cells")


def error_cell(shown: object) -> Unreadable:
    return Unreadable(f"holds the error {shown}")


def number_cell(value: float, number_format: str | None) -> float | Padded:
    if value % 1 or not abs(value) < 1e16:
        return value
    if re.fullmatch("00+", number_format or ""):
        return Padded(int(value), str(int(value)).zfill(len(number_format or "")))
    return int(value)


def dated_cell(value: date, day_zero: datetime) -> date | timedelta:
    """A time past midnight is stored as a date just after the workbook's day zero, and a negative one just before."""
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    since = moment.replace(tzinfo=None) - day_zero
    return since if abs(since) < timedelta(days=3650) else value


def fill_merged(rows: list[Row], merges: Iterable[Merge]) -> list[Row]:
    """A name or a time merged down several rows holds for each. A number might be their total, so it is refused."""
    by_number: dict[int, Any] = dict(rows)
    work = 0
    for left, top, bottom in merges:
        limits.ensure_not_past(work := work + max(bottom - top, 0), limits.MOST_SHEET_CELLS, "merged cells")
        if len(first := by_number.get(top, ())) < left or (value := first[left - 1]) is None:
            continue
        for cells in filter(None, map(by_number.get, range(top + 1, bottom + 1))):
            cells += [None] * (left - len(cells))
            cells[left - 1] = MERGED if isinstance(value, int | float) else value
    return rows
