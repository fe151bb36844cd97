"""Tables from the sheets of an Excel 97-2003 workbook, through `xlrd`, which tells of leading zeros and hidden rows."""

import io
import struct
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from stowroute.errors import InputError, warn
from stowroute.formats.tables import tabs
from stowroute.formats.tables.sheet import Sheet, column_letters, filled_rows
from stowroute.instances import limits

FORMULA, END_OF_SHEET = 0x06, 0x0A  # kinds of record
EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff"  # as the value of a formula


def read(data: bytes, source: object) -> dict[str, Sheet]:
    limits.ensure_size(len(data), limits.MOST_XLS_BYTES, " for an .xls workbook")
    remarks = io.StringIO()  # which xlrd would print
    _ensure_workbook(CompDoc(data, logfile=remarks))
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=remarks, formatting_info=True, on_demand=True, ragged_rows=True
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise InputError(tabs.HAS_PASSWORD) from None
        raise
    return tabs.tables_among(((title, partial(_sheet, book, title, source)) for title in book.sheet_names()), source)


def _ensure_workbook(container: Any) -> None:
    """The same container holds Word's files, and an .xlsx that has a password."""
    streams = {stream.name.lower(): stream for stream in container.dirlist}
    if "encryptedpackage" in streams:
        raise InputError(tabs.HAS_PASSWORD)
    if not (books := [streams[name] for name in ("workbook", "book") if name in streams]):
        raise InputError("is an Office file, but not a workbook")
    for stream in (stream for stream in books if stream.tot_size < container.min_size_std_stream):
        sector, seen = stream.first_SID, set()
        while sector >= 0:  # xlrd would follow a circle of short sectors until memory ran out
            if sector in seen:
                raise InputError("is a damaged workbook (its sectors run in a circle)")
            seen.add(sector)
            sector = container.SSAT[sector]


def _sheet(book: Any, title: str, source: object, label: str) -> Sheet:
    sheet = book.sheet_by_name(title)
    if sum(map(sheet.row_len, range(sheet.nrows))) > limits.MOST_SHEET_CELLS:
        raise tabs.too_many(label)
    if doubtful := list(_doubtful_formulas(book, sheet.number)):
        warn(
            f"{label}: read the formula in {', '.join(doubtful[:5])}{' and others' * (len(doubtful) > 5)} as 0 or "
            "empty. An .xls file may store that in place of the true value; to be sure, save the workbook as .xlsx",
            source,
        )
    rows = ((at + 1, [_value(book, cell) for cell in sheet.row(at)]) for at in range(sheet.nrows))
    merges = (tabs.Merge(left + 1, top + 1, bottom) for top, bottom, left, _ in sheet.merged_cells)
    hidden = {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden}
    return Sheet(label, tabs.fill_merged(filled_rows(label, rows), merges), hidden=hidden)


def _doubtful_formulas(book: Any, sheet: int) -> Iterator[str]:
    """LibreOffice may store 0 for a formula that gives text, and a program that cannot calculate stores an empty text.

    xlrd does not tell which cells are formulas.
    """
    at, kind = book._sh_abs_posn[sheet], None
    while kind != END_OF_SHEET:
        kind, length = struct.unpack_from("<HH", book.mem, at)
        if kind == FORMULA:
            row, column, _, value = struct.unpack_from("<HHHd", book.mem, at + 4)
            if value == 0 or book.mem[at + 10 : at + 18] == EMPTY_TEXT:
                yield f"{column_letters(column)}{row + 1}"
        at += 4 + length


def _value(book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return tabs.number_cell(cell.value, shown and shown.format_str)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return _time(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return tabs.error_cell(xlrd.error_text_from_code.get(cell.value, cell.value))
    return cell.value or None


def _time(days: float, from_1904: bool) -> Any:
    day_zero = tabs.DAY_ZERO_1904 if from_1904 else tabs.DAY_ZERO
    try:
        return tabs.dated_cell(day_zero + timedelta(days=days), day_zero)
    except (OverflowError, ValueError):
        return tabs.error_cell("#VALUE!")
