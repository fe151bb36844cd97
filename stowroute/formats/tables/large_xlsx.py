"""A large sheet of plain values, read by calamine, which is many times faster than openpyxl.

It tells nothing of formulas, errors or number formats. So a sheet that may need any of those is left to openpyxl.
"""

import io
import re
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any

from stowroute.formats.tables.sheet import Row
from stowroute.instances.limits import MOST_SHEET_CELLS

LARGE = 2**21  # bytes of XML
_WIDE = re.compile(rb'r="(?:[B-Z][A-Z]|[A-Z]{3})\d')  # past column AZ


def suits(xml: bytes, styles: bytes, index: bytes) -> bool:
    """From the XML of the sheet, of the workbook's styles, and of its list of sheets."""
    if len(xml) < LARGE or re.search(rb'formatCode="00+"', styles) or re.search(rb'date1904="(1|true)"', index):
        return False
    if any(mark in xml for mark in (b"<f>", b"<f ", b"<f/", b":f>", b't="e"', b"'e'")) or _WIDE.search(xml):
        return False
    # calamine fills the whole rectangle, so one far cell must not be able to stretch it.
    return not re.search(rb'r="[A-Z]*(?:\d{7}|[3-9]\d{5})', xml) and xml.count(b"<c") <= MOST_SHEET_CELLS


def rows(data: bytes, title: str) -> Iterator[Row]:
    from python_calamine import CalamineWorkbook

    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(title)
    for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
        yield number, [cell or None if type(cell) is str else _value(cell) for cell in row]


def _value(cell: Any) -> Any:
    """As openpyxl gives it."""
    if type(cell) is float:
        return int(cell) if cell.is_integer() and abs(cell) < 1e16 else cell
    return datetime.combine(cell, time()) if type(cell) is date else cell
