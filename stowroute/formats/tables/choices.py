"""The `columns` table, in which a planner says what a header means."""

import csv
import io
from collections.abc import Mapping
from typing import NamedTuple

from stowroute.formats.tables import layout
from stowroute.formats.tables.headers import header_index, spellings, squeezed
from stowroute.formats.tables.sheet import Sheet, is_blank
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.instances.faults import suggestion

IGNORE, DETAIL, UNDECIDED = "ignore", "detail", "?"
FIELDS = {
    spelling: name
    for columns in (*layout.READ.values(), layout.READ_BOXES)
    for spelling, name in spellings(columns).items()
} | {name: name for name in (*KNOWN_DETAILS, IGNORE, DETAIL)}


class Choice(NamedTuple):
    """`field` is squeezed. `table` is the only one that the row is for, if it names one."""

    field: str
    unit: str | None
    table: str | None
    place: str


def row_to_add(title: str, field: str, unit: str | None = None) -> str:
    """As it would stand in a CSV file."""
    csv.writer(text := io.StringIO(), lineterminator="").writerow([" ".join(title.split()), field, unit or ""])
    return f"`{text.getvalue()}`"


def advice(*rows: str) -> str:
    which = "this row" if len(rows) == 1 else "one of these rows"
    return f"add {which} to the columns table (column,field,unit): {' or '.join(rows)}"


class Choices:
    def __init__(self, sheets: Mapping[str, Sheet]) -> None:
        self.by_header: dict[str, list[Choice]] = {}
        self.faults: list[str] = []
        self.warnings: list[str] = []
        for sheet in (sheet for table, sheet in sheets.items() if table.startswith("columns")):
            self._read(sheet)

    def _read(self, sheet: Sheet) -> None:
        start = header_index(sheet.rows, ("column", "field"))
        header = [squeezed(cell) for cell in sheet.rows[start][1]] if start is not None else []
        if start is None or not {"column", "field"} <= set(header):  # it may be someone's notes
            if sheet.rows:
                self.warnings.append(f"ignored {sheet.label}: it has no header column, field, unit")
            return
        for number, cells in sheet.rows[start + 1 :]:
            row = {name: str(cell).strip() for name, cell in zip(header, cells, strict=False) if not is_blank(cell)}
            if (fault := self._add(row, sheet.place(number))) and len(self.faults) < 100:
                self.faults.append(f"{sheet.place(number)}: {fault}")

    def _add(self, row: Mapping[str, str], place: str) -> str | None:
        title, field, tab = row.get("column"), row.get("field", ""), row.get("sheet")
        if not title:
            return "names no column" if field else None
        if field == UNDECIDED:
            return f"{title!r:.60} needs your answer; put a field, detail or ignore in place of the question mark"
        if field and squeezed(field) not in FIELDS:
            return f"unknown field {field!r:.40}{suggestion(field, dict.fromkeys(FIELDS.values()))}"
        table = "export" if squeezed(tab) == "export" else layout.table_named(tab or "")
        if tab and not table:
            return f"unknown sheet {tab!r:.40}"
        choice = Choice(squeezed(field), row.get("unit"), table, place)
        earlier = self.by_header.setdefault(squeezed(title), [])
        if other := next((c for c in earlier if c.table == table and c[:2] != choice[:2]), None):
            return f"{title!r:.60} already has another meaning, in {other.place}"
        earlier.append(choice)
        return None

    def of(self, title: str, table: str, kept: bool) -> Choice | None:
        """A header that is `kept` yields only to a row that names its sheet."""
        rows = self.by_header.get(squeezed(title), ())
        tables = (table, "orders") if table == "export" else (table,)
        named = next((choice for choice in rows if choice.table in tables), None)
        return named or next((choice for choice in rows if choice.table is None and not kept), None)

    def calls_detail(self, title: str) -> bool:
        """For any sheet."""
        return any(choice.field == DETAIL for choice in self.by_header.get(squeezed(title), ()))
