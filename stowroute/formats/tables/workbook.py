"""Writing tables as the sheets of an .xlsx workbook."""

import io
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

from stowroute.errors import InputError
from stowroute.formats.tables.sheet import Table, column_letters
from stowroute.instances import limits

LONGEST_CELL = 32_767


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
