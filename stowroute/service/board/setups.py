"""The set-up on the board: proposed as `init` has it, edited as tables, and kept as the workbook that it writes."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, Strict

from stowroute.errors import InputError
from stowroute.formats import sources
from stowroute.formats.saving import PathLike
from stowroute.formats.starter import Starter
from stowroute.formats.tables import cells, layout, workbook
from stowroute.formats.tables.choices import FIELDS
from stowroute.formats.tables.sheet import Sheet, Table
from stowroute.instances.clock import clock_text
from stowroute.instances.limits import MOST_COLUMNS
from stowroute.instances.records import Flag, Number, Record
from stowroute.service.intake import File, Intake
from stowroute.service.limits import MOST_SETUP_ROWS
from stowroute.service.refusals import Refusal, ensure_current
from stowroute.service.settings import Settings
from stowroute.service.store import Store

Cell = Flag | Number | Annotated[str, Strict()] | None
Row = Annotated[list[Cell], Field(max_length=MOST_COLUMNS)]


class SetupTable(Record):
    """A sheet of the set-up. Its header is row 1, so `rows` begin at row 2."""

    header: Annotated[list[str], Field(min_length=1, max_length=MOST_COLUMNS)]
    rows: Annotated[list[Row], Field(max_length=MOST_SETUP_ROWS)]
    notes: dict[str, str] = Field(default_factory=dict)
    """What the columns mean, by their headers."""
    rare: list[str] = Field(default_factory=list)
    """The columns, or the settings, that few depots need."""


Tables = dict[str, SetupTable]


class Proposal(BaseModel, use_attribute_docstrings=True):
    cargo: str
    tables: Tables
    steps: list[str]
    """What is left for the planner to do."""
    fields: list[str]
    """All that a row of the table `columns` may give as its field."""


class StandingSetup(BaseModel, use_attribute_docstrings=True):
    version: int
    source: Literal["board", "command line"] | None
    """Null while there is none. One from the command line cannot be changed here."""
    tables: Tables | None
    """Null for one in JSON."""
    fields: list[str]


_FIELDS = sorted(set(FIELDS.values()))
_NOTES = {"columns": layout.CHOICES, "breaks": layout.BREAKS} | {name: own for name, (_, own) in layout.RECORDS.items()}


class Setups:
    def __init__(self, settings: Settings, store: Store, intake: Intake) -> None:
        self._fixed, self._store, self._intake = settings.setup, store, intake

    def proposed(self, export: File | None, cargo: str | None, encoding: str | None) -> Proposal:
        with self._intake.on_disk(export or File("set-up", b"")) as (path, _, _):
            starter = Starter(export and path, cargo, encoding)
        tables = {name: _editable(table) for name, table in starter.tables.items()}
        return Proposal(cargo=starter.cargo, tables=tables, steps=starter.steps, fields=_FIELDS)

    def standing(self) -> File | PathLike | None:
        rows = self._store.rows("SELECT name, content FROM setup")
        return self._fixed or (File(*rows[0]) if rows else None)

    def described(self) -> StandingSetup:
        with self._store.transaction():
            version, setup = self._version(), self.standing()
        source = "command line" if self._fixed else "board" if setup else None
        sheets = self._sheets(setup) if setup else {}
        tables = {name: _from_sheet(name, sheet) for name, sheet in sheets.items() if sheet.rows}
        return StandingSetup.model_construct(version=version, source=source, tables=tables or None, fields=_FIELDS)

    def keep(self, setup: File, version: int) -> None:
        if self._fixed:
            raise Refusal(409, "the set-up is the one of --setup, and is changed in its file")
        self._sheets(setup)
        with self._store.transaction():
            ensure_current("the set-up", version, self._version())
            self._store.run("DELETE FROM setup")
            self._store.insert("setup", version=version + 1, name=setup.name, content=setup.content)

    def _version(self) -> int:
        return self._store.value("SELECT version FROM setup") or 0

    def _sheets(self, setup: File | PathLike) -> dict[str, Sheet]:
        """None of one in JSON."""
        with self._intake.on_disk(File("set-up", b""), setup) as (_, path, _):
            stored = sources.Setup(path or "").stored
        if stored.fields is None and not stored.sheets:
            raise InputError("set-up: has none of a set-up's tables")
        return stored.sheets


def as_file(tables: Mapping[str, SetupTable]) -> File:
    if unknown := [name for name in tables if name not in layout.TABLES]:
        raise InputError(f"set-up: has no table {unknown[0]!r:.40}; the tables are {', '.join(layout.TABLES)}")
    if not tables:
        raise InputError("set-up: has no tables")
    return File("set-up.xlsx", workbook.render({name: _as_table(name, table) for name, table in tables.items()}))


def _as_table(name: str, table: SetupTable) -> Table:
    """Nothing is folded away, which would move the cells that a fault names."""
    width = len(table.header)
    for number, row in enumerate(table.rows, 2):
        if len(row) > width:
            raise InputError(f"set-up, sheet {name}, row {number}: has more cells than the header")
    return Table(table.header, [[*row, *[None] * (width - len(row))] for row in table.rows])


def _shown(cell: Any) -> Any:
    if isinstance(cell, timedelta):
        return clock_text(round(cell.total_seconds()))
    return cell if type(cell) in (bool, int, float) else cells.detail(cell)


def _editable(table: Table) -> SetupTable:
    rows = [list(map(_shown, row)) for row in table.rows]
    return SetupTable.model_construct(header=list(table.header), rows=rows, notes={**table.notes}, rare=[*table.rare])


def _from_sheet(name: str, sheet: Sheet) -> SetupTable:
    width = max(len(row) for _, row in sheet.rows)
    first, *rows = ([*row, *[None] * (width - len(row))] for _, row in sheet.rows)
    header, known = [cells.detail(cell) or "" for cell in first], _NOTES.get(name, {})
    return _editable(Table(header, rows, {title: known[title].note for title in header if title in known}))
