"""Tables from the sheets of an .xlsx workbook, through calamine.

calamine gives values alone. So the XML is searched for the few cells whose value would mislead, and for hidden rows.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.utils import coordinate_to_tuple
from python_calamine import CalamineWorkbook, CellError

from stowroute.errors import InputError
from stowroute.formats.tables import layout, tabs
from stowroute.formats.tables.sheet import Sheet, filled_rows
from stowroute.instances import limits

LAST_ROW = 2**20
# A sheet without any of these needs no second look: a formula, a hidden row, a time that is spelt out, a negative
# number with a format, a cell that is not written in the usual way, and one past column AZ or row 299,999.
_NOTABLE = (
    rb"<f[ >/]",
    rb"hidden=",
    rb't="d"',
    rb' s="[1-9][^>]*><v>-',
    rb'<c(?! r=")[ >/]',
    rb":row[ >]",
    rb'r="(?:(?:[B-Z][A-Z]|[A-Z]{3,})\d|[A-Z]*(?:\d{7}|[3-9]\d{5}))',
)


def read(data: bytes, archive: zipfile.ZipFile, source: object) -> dict[str, Sheet]:
    book = _Workbook(data, archive)
    is_export = isinstance(source, tabs.Export)
    return tabs.tables_among(((title, partial(book.sheet, title, is_export)) for title in book.parts), source)


class _Workbook:
    """`parts` has the name in the archive of each sheet's XML, by the sheet's title."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        main = next(iter(self._linked("", "officeDocument").values()), "")
        if not main.endswith(".xml") or (index := self._xml(main)).find("{*}sheets") is None:
            raise InputError("is not an .xlsx, .xls or .ods workbook; save it as one of these")
        linked = self._linked(main, "worksheet")
        self.parts = {
            sheet.attrib["name"]: linked[link]
            for sheet in index.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in linked
        }
        unpacked = sum(archive.getinfo(part).file_size for part in self.parts.values())
        limits.ensure_size(unpacked, limits.MOST_TABLE_BYTES, " when unpacked")  # sheets may share a part
        self.from_1904 = _is_on(index.find("{*}workbookPr"), "date1904")
        self.is_uncalculated = _is_on(index.find("{*}calcPr"), "fullCalcOnLoad")
        self.zeros = dict(style for part in self._linked(main, "styles").values() for style in _zeros(self._xml(part)))
        self.values = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def _xml(self, part: str) -> Element:
        xml = self.archive.read(part)
        limits.ensure_not_past(xml.count(b"<") // 4, limits.MOST_RECORDS, f"entries in {part}")
        root: Element = fromstring(xml)
        return root

    def _linked(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that this one links to, by the id of each link."""
        folder, name = posixpath.split(part)
        if (links := posixpath.join(folder, "_rels", f"{name}.rels")) not in self.archive.namelist():
            return {}
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            for link in self._xml(links)
            if link.get("Type", "").endswith(f"/{kind}")
        }

    def sheet(self, title: str, is_export: bool, label: str) -> Sheet:
        xml = self.archive.read(self.parts[title])
        _ensure_small("orders" if is_export else layout.table_named(title) or "", label, xml)
        is_notable = self.zeros or any(re.search(sign, xml) for sign in _NOTABLE)
        notes, hidden = self._noted(xml, label) if is_notable else ({}, set())
        stored = self.values.get_sheet_by_name(title, load_merged_cells=True)
        grid: list[list[Any]] = [
            [cell if cell is None or type(cell) is str else self._value(cell) for cell in row]
            for row in stored.to_python(skip_empty_area=False, preserve_errors=True, empty_as_none=True)
        ]
        for (row, column), note in notes.items():
            grid += [[] for _ in range(row - len(grid))]
            cells = grid[row - 1]
            cells += [None] * (column - len(cells))
            cells[column - 1] = _mended(cells[column - 1], note)
        merges = (tabs.Merge(left + 1, top + 1, bottom + 1) for (top, left), (bottom, _) in stored.merged_cell_ranges)
        return Sheet(label, tabs.fill_merged(filled_rows(label, enumerate(grid, 1)), merges), hidden=hidden)

    def _value(self, cell: Any) -> Any:
        if type(cell) is float:
            return tabs.number_cell(cell, None)
        if isinstance(cell, CellError):
            return tabs.error_cell(cell.value)
        if not isinstance(cell, date):
            return cell
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        # Excel's calendar has a day too many in 1900, so there the first day is the 31st of December.
        day_zero = tabs.DAY_ZERO + timedelta(days=moment.year >= 1900)
        return tabs.dated_cell(moment, tabs.DAY_ZERO_1904 if self.from_1904 else day_zero)

    def _noted(self, xml: bytes, label: str) -> tuple[dict[tuple[int, int], Any], set[int]]:
        """What `_mended` needs, by row and column, and the numbers of the hidden rows."""
        notes, hidden = dict[tuple[int, int], Any](), set[int]()
        number = height = width = 0
        for _, row in iterparse(io.BytesIO(xml)):
            if not row.tag.endswith("}row"):
                continue
            number, column, space = int(row.get("r", number + 1)), 0, row.tag.removesuffix("row")
            hidden.update([number] * _is_on(row, "hidden"))
            for cell in row:
                at, column = coordinate_to_tuple(place) if (place := cell.get("r")) else (number, column + 1)
                if len(cell):
                    height, width = max(height, at), max(width, column)
                    if (note := self._note(cell, space)) is not None:
                        notes[at, column] = note
            row.clear()
        if height > LAST_ROW or height * width > limits.MOST_CELLS:  # calamine fills the whole rectangle
            raise InputError(f"{label}: its cells reach row {height:,} and column {width:,}; delete any stray ones")
        return notes, hidden

    def _note(self, cell: Element, space: str) -> Any:
        stored, kind = cell.findtext(f"{space}v"), cell.get("t", "n")
        # A program that cannot calculate stores nothing, or a 0 with a request to calculate on opening.
        is_unset = (not stored and kind not in ("str", "inlineStr")) or (self.is_uncalculated and stored == "0")
        if is_unset and cell.find(f"{space}f") is not None:
            return tabs.NO_VALUE
        if stored and kind == "d" and stored.startswith("P"):
            return tabs.iso_duration(stored)
        if stored and kind == "n" and (stored.startswith("-") or cell.get("s") in self.zeros):
            return tabs.number_cell(float(stored), self.zeros.get(cell.get("s", "")))
        return None


def _mended(value: Any, note: Any) -> Any:
    if isinstance(note, int | float) and isinstance(value, time | timedelta | date):
        return timedelta(days=note)  # calamine gives a negative time as one of the evening before
    return note


def _is_on(element: Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


def _zeros(styles: Element) -> Iterator[tuple[str, str]]:
    """The styles that show a number with leading zeros, each with its format."""
    forms = {form.get("numFmtId"): form.get("formatCode", "") for form in styles.iterfind("{*}numFmts/{*}numFmt")}
    for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        if re.fullmatch("00+", form := forms.get(style.get("numFmtId"), "")):
            yield str(at), form


def _ensure_small(table: str, label: str, xml: bytes) -> None:
    """Counting in the raw XML takes a second, where parsing to find the same would take far longer."""
    filled = xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>") - xml.count(b"<v></v></c></row>")
    limits.ensure_rows(table, label, filled)
    if xml.count(b"<row") > LAST_ROW + 1 or xml.count(b"<c") > limits.MOST_SHEET_CELLS:
        raise tabs.too_many(label)
