"""Files on their way to becoming a day, and what reading them shows, cell by cell."""

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from openpyxl.utils import column_index_from_string
from pydantic import BaseModel

from stowroute.errors import MOST_FAULTS_SHOWN, InputError
from stowroute.formats import sources
from stowroute.formats.saving import PathLike
from stowroute.formats.tables import cells, layout
from stowroute.formats.tables.book import Book
from stowroute.formats.tables.sheet import Sheet, cell_at
from stowroute.instances.doubts import Doubt
from stowroute.instances.limits import MOST_COLUMNS
from stowroute.service.intake import File, Intake
from stowroute.service.limits import MOST_UPLOADS
from stowroute.service.refusals import missing
from stowroute.service.settings import Settings
from stowroute.service.store import Store, new_id

ENDINGS = (".json", ".xlsx", ".xls", ".ods", ".csv", ".tsv", ".vrp")  # of the folder's files that may be days
_CELL = re.compile(
    r"(?P<setup>set-up, )?(?P<sheet>export|sheet [^,:]+|\w+\.csv)"
    r"(, row (?P<row>\d+)(, column (?P<column>[A-Z]{1,3})\b)?)?"
)


class Upload(BaseModel, use_attribute_docstrings=True):
    id: str
    name: str
    needs_setup: bool
    """Whether it lacks a fleet, as an export does."""


class FolderFile(BaseModel):
    id: str
    name: str


class Finding(BaseModel, use_attribute_docstrings=True):
    """A fault, a doubt or a warning, with its place as far as that is known."""

    message: str
    file: Literal["orders", "setup"] | None = None
    sheet: str | None = None
    row: int | None = None
    """As a spreadsheet numbers it."""
    column: int | None = None
    """From 0."""
    customer: str | None = None


class Trial(BaseModel, use_attribute_docstrings=True):
    """What reading a file shows. It can become a day if there are no `faults`."""

    faults: list[Finding] = []
    doubts: list[Finding] = []
    warnings: list[Finding] = []
    customers: int | None = None


class SheetRows(BaseModel, use_attribute_docstrings=True):
    sheet: str
    count: int
    """Of all its filled rows."""
    rows: list[tuple[int, list[str | None]]]
    """Each with its number."""


class Uploads:
    def __init__(self, settings: Settings, store: Store, intake: Intake) -> None:
        self._folder, self._store, self._intake = settings.folder, store, intake

    def add(self, file: File) -> Upload:
        upload = Upload(id=new_id(), name=file.name, needs_setup=self._intake.needs_setup(file))
        with self._store.transaction():
            number = self._store.insert("uploads", id=upload.id, name=file.name, content=file.content)
            self._store.run("DELETE FROM uploads WHERE number <= ?", number - MOST_UPLOADS)
        return upload

    def file(self, id: str) -> File:
        return File(*self._store.one("upload", "SELECT name, content FROM uploads WHERE id = ?", id))

    def in_folder(self) -> list[FolderFile]:
        return [
            FolderFile(id=id, name=path.name.encode(errors="replace").decode()) for id, path in self._files().items()
        ]

    def take(self, id: str) -> Upload:
        if not (path := self._files().get(id)):
            raise missing("file")
        return self.add(File.at(path))

    def _files(self) -> dict[str, Path]:
        """By ids, so that a request names no file. A link could lead out of the folder."""
        return {
            hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]: path
            for path in sorted(self._folder.iterdir())
            if path.suffix.lower() in ENDINGS and path.is_file() and not path.is_symlink()
            if not path.name.startswith((".", "~")) and not path.name.endswith("plan.json")
        }

    def rows(self, file: File, first: int, count: int, encoding: str | None) -> list[SheetRows]:
        """Of each sheet, from the row with this number."""
        with self._intake.on_disk(file) as (path, _, _):
            sheets = sources.stored(path, may_be_export=True, encoding=encoding).sheets.values()

        def shown(sheet: Sheet) -> SheetRows:
            wanted = [(number, row) for number, row in sheet.rows if number >= first][:count]
            rows = [(number, list(map(cells.detail, row[:MOST_COLUMNS]))) for number, row in wanted]
            return SheetRows(sheet=_name_of(sheet.label), count=len(sheet.rows), rows=rows)

        return list(map(shown, sheets))

    def trial(self, file: File, setup: File | PathLike | None) -> Trial:
        try:
            instance, warnings = self._intake.read(file, setup)
            instance.for_routing()
        except InputError as error:
            return Trial(faults=list(map(located, error.faults[:MOST_FAULTS_SHOWN])))
        doubts = list(self._at_their_rows(instance.doubts[:MOST_FAULTS_SHOWN], file, setup))
        return Trial(doubts=doubts, warnings=list(map(located, warnings)), customers=len(instance.customers))

    def _at_their_rows(self, doubts: Iterable[Doubt], file: File, setup: File | PathLike | None) -> Iterable[Finding]:
        """A doubt about a customer stands at its first row."""
        rows = self._first_rows(file, setup) if any(doubt.customer for doubt in doubts) else {}
        for doubt in doubts:
            finding = located(doubt.message).model_copy(update={"message": str(doubt), "customer": doubt.customer})
            if not finding.row and doubt.customer in rows:
                finding.file, (finding.sheet, finding.row) = "orders", rows[doubt.customer]
            yield finding

    def _first_rows(self, file: File, setup: File | PathLike | None) -> dict[str | None, tuple[str, int]]:
        with suppress(InputError), self._intake.on_disk(file, setup) as (path, setup_path, _):
            standing = sources.Setup(setup_path) if setup_path else None
            others, encoding = (standing.sheets, standing.encoding) if standing else ({}, None)
            sheets = sources.stored(path, may_be_export=True, encoding=encoding).sheets
            table, field = ("customers", "id") if "customers" in sheets else ("export", "customer")
            sheet = sheets.get("customers") or sources.export_among(sheets, others)
            heading = Book({**others, table: sheet}).survey(table, layout.READ[table])
            if source := heading.sources.get(field):
                name = _name_of(sheet.label)
                return {cells.detail(cell_at(row, source.at)): (name, at) for at, row in reversed(heading.body)}
        return {}


def located(message: str) -> Finding:
    """The readers begin each message with its cell."""
    if not (cell := _CELL.match(message)):
        return Finding(message=message, file="setup" if message.startswith("set-up") else None)
    return Finding(
        message=message,
        file="setup" if cell["setup"] else "orders",
        sheet=_name_of(cell["sheet"]),
        row=int(cell["row"]) if cell["row"] else None,
        column=column_index_from_string(cell["column"]) - 1 if cell["column"] else None,
    )


def _name_of(label: str) -> str:
    return label.removeprefix("sheet ").removesuffix(".csv")
