"""Tables as the sheets of an .xlsx workbook."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.reader.workbook import WorkbookParser
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import range_boundaries

from stowroute.errors import InputError
from stowroute.formats.tables import large_xlsx, layout, tabs
from stowroute.formats.tables.sheet import Row, Sheet, Table, column_letters, filled_rows
from stowroute.instances import limits

LONGEST_CELL, LAST_ROW = 32_767, 2**20


def read(data: bytes, source: object) -> dict[str, Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in (name for name in archive.namelist() if not name.startswith(("xl/worksheets/", "xl/media/"))):
            limits.ensure_not_past(archive.read(name).count(b"<") // 4, limits.MOST_RECORDS, f"entries in {name}")
        uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
        sources = _sheet_sources(archive, source)
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
        large = {
            name for name, xml in sources.items() if large_xlsx.suits(xml, styles, archive.read("xl/workbook.xml"))
        }
        return _sheets(data, sources, source, uncalculated, large)


def ensure_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
    limits.ensure_size(unpacked, limits.MOST_TABLE_BYTES, " when unpacked")


def _sheet_sources(archive: zipfile.ZipFile, source: object) -> dict[str, bytes]:
    """Each sheet's XML by its name. The streaming reader tells neither of formulas nor of merged cells."""
    (index := WorkbookParser(archive, "xl/workbook.xml", keep_links=False)).parse()
    sheets = [(sheet.name, link.target) for sheet, link in index.find_sheets()]
    parts = {target: archive.read(target) for target in {target for _, target in sheets}}
    limits.ensure_size(sum(len(parts[target]) for _, target in sheets), limits.MOST_TABLE_BYTES, " when unpacked")
    for name, target in sheets:
        _ensure_small(
            "orders" if isinstance(source, tabs.Export) else layout.table_named(name), f"sheet {name}", parts[target]
        )
    return {name: parts[target] for name, target in sheets}


def _ensure_small(table: str | None, label: str, xml: bytes) -> None:
    """Counting in the raw XML takes a second, where parsing to find the same would take minutes."""
    filled = xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>") - xml.count(b"<v></v></c></row>")
    if table:
        limits.ensure_rows(table, label, filled)
    if xml.count(b"<row") > LAST_ROW + 1 or xml.count(b"<c") > limits.MOST_SHEET_CELLS:
        raise tabs.too_many(label)


def _sheets(
    data: bytes, sources: dict[str, bytes], source: object, uncalculated: bool, large: set[str]
) -> dict[str, Sheet]:
    @cache
    def opened(values: bool) -> Any:
        return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    def rows_of(title: str, label: str) -> list[Row]:
        xml, computed = sources[title], set()
        if title in large:
            return tabs.fill_merged(filled_rows(label, large_xlsx.rows(data, title)), _merges(xml))
        stored = opened(values=True)[title]
        if re.search(rb"<(\w+:)?f[ >/]", xml):
            formulas = opened(values=False)[stored.title]
            computed = {(c.row, c.column) for _, row in _cells(formulas) for c in row if c.data_type == "f"}
        rows = ((n, [_value(cell, computed, uncalculated) for cell in row]) for n, row in _cells(stored))
        return tabs.fill_merged(filled_rows(label, rows), _merges(xml))

    # Opening the workbook reads all of its shared texts, which an export's one large sheet can do without.
    titles = list(sources) if large == sources.keys() else [tab.title for tab in opened(values=True).worksheets]
    return tabs.tables_among(((title, partial(rows_of, title)) for title in titles), source)


def _cells(stored: Any) -> Iterator[Row]:
    stored.reset_dimensions()  # some programs state too small a size, which would hide cells
    cells = 0
    for number, row in enumerate(stored.iter_rows(), 1):
        cells += len(row)
        if number > LAST_ROW or cells > limits.MOST_SHEET_CELLS:
            raise tabs.too_many(f"sheet {stored.title}")
        if row:
            yield number, row


def _value(cell: Any, computed: set[tuple[int, int]], uncalculated: bool) -> Any:
    value = cell.value
    if computed and (getattr(cell, "row", 0), getattr(cell, "column", 0)) in computed:  # noqa: SIM102
        # A program that cannot calculate stores nothing, or a 0 with a request to calculate on opening.
        if (value is None and cell.data_type != "str") or (uncalculated and value == 0):
            return tabs.NO_VALUE
    if cell.data_type == "e":
        return tabs.error_cell(value)
    if type(value) is int:
        return tabs.number_cell(value, cell.number_format)
    if isinstance(value, date):
        day_zero = cell.parent.parent.epoch
        # Just after the day zero of 1900, openpyxl follows Excel's calendar, which `cells.clock_seconds` allows for.
        if day_zero == tabs.DAY_ZERO_1904 or value.toordinal() < day_zero.toordinal():
            return tabs.dated_cell(value, day_zero)
    return value


def _merges(xml: bytes) -> Iterator[tabs.Merge]:
    for cells in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, _, bottom = range_boundaries(cells.decode())
        assert left and top and bottom
        yield tabs.Merge(left, top, bottom)


def render(tables: Mapping[str, Table]) -> bytes:
    for name, table in tables.items():
        if len(table.rows) * len(table.header) > limits.MOST_SHEET_CELLS:
            raise InputError(f"cannot be written: {name} is past a sheet's limit of {limits.MOST_SHEET_CELLS:,} cells")
        if any(isinstance(value, str) and len(value) > LONGEST_CELL for row in table.rows for value in row):
            raise InputError(f"cannot be written: a cell of {name} is past Excel's {LONGEST_CELL:,} characters")
    book = Workbook(write_only=True)
    book.properties.creator = "Stowroute"
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "B2"
        table = _folded(sheet, table) if table.rare else table
        for at, title in enumerate(table.header):
            texts = [title, *(row[at] for row in table.rows[:200] if isinstance(row[at], str))]
            column = sheet.column_dimensions[column_letters(at)]
            column.width = min(max(9, *map(len, texts)) + 3, 100)
            if title in table.texts:
                column.number_format = "@"
        sheet.append([_heading(sheet, title, table.notes.get(title)) for title in table.header])
        for row in table.rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def _folded(sheet: Any, table: Table) -> Table:
    """With what is rarely used at the end, in a group that a click on its plus sign opens."""
    order = sorted(range(len(table.header)), key=lambda at: table.header[at] in table.rare)
    header, rows = [table.header[at] for at in order], [[row[at] for at in order] for row in table.rows]
    if header[-1] in table.rare:
        size, first = len(header), len(header) - len(table.rare)
        *folded, after = (sheet.column_dimensions[column_letters(at)] for at in range(first, size + 1))
    else:
        rows.sort(key=lambda row: row[0] in table.rare)
        size, first = len(rows) + 2, len(rows) + 2 - len(table.rare)
        *folded, after = (sheet.row_dimensions[number] for number in range(first, size + 1))
    for line in folded:
        line.outlineLevel, line.hidden = 1, True
    after.collapsed = True
    return replace(table, header=header, rows=rows)


def _heading(sheet: Any, title: str, note: str | None) -> Any:
    cell = _cell(sheet, title)
    cell.font, cell.fill = Font(name="Calibri", bold=True), PatternFill("solid", fgColor="DDE7F0")
    if note:
        cell.comment = Comment(note, "Stowroute", height=90, width=300)
    return cell


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(
            sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value).replace("\uffff", "").replace("\ufffe", "")
        )
        cell.data_type, cell.number_format = "s", "@"  # never a formula or an error, even after editing
    elif isinstance(value, timedelta):
        cell = WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
        cell.number_format = "[h]:mm:ss" if value.seconds % 60 else "[h]:mm"
    elif isinstance(value, float) and float(f"{value:.16g}") != value:  # openpyxl would drop the last digit
        cell = WriteOnlyCell(sheet, repr(value))
        cell.data_type = "n"
    else:
        return value
    return cell
