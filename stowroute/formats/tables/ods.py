"""Tables from the sheets of an OpenDocument workbook.

The XML is read directly. calamine tells nothing of this format's merged cells, leading zeros, hidden rows or formulas
without a value, and gives a time past midnight as text.
"""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from stowroute.errors import InputError
from stowroute.formats.tables import tabs
from stowroute.formats.tables.sheet import Row, Sheet, is_blank
from stowroute.instances import limits

OFFICE, TABLE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text"))
LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
HIDDEN = ("collapse", "filter")

Events = Iterator[tuple[str, Element]]


def recognises(archive: zipfile.ZipFile) -> bool:
    return "mimetype" in archive.namelist() and b"opendocument.spreadsheet" in archive.read("mimetype")


def read(archive: zipfile.ZipFile, source: object) -> dict[str, Sheet]:
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise InputError(tabs.HAS_PASSWORD)
    with archive.open("content.xml") as content:
        return tabs.tables_among(_tabs(iterparse(content, ("start", "end"))), source)


def _tabs(events: Events) -> Iterator[tuple[str, Any]]:
    """The file is streamed: a table's rows are taken from `events` before the next sheet is looked for."""
    day_zero = tabs.DAY_ZERO
    for event, element in events:
        if event == "end":
            element.clear()
        elif element.tag == TABLE + "null-date":
            day_zero = datetime.fromisoformat(element.get(TABLE + "date-value", "1899-12-30"))
        elif element.tag == TABLE + "table":
            title = element.get(TABLE + "name")
            if title and "'#" not in title:  # 'file'#Sheet is the stored copy of a sheet that a formula links to
                yield title, partial(_sheet, events, element, day_zero)


def _sheet(events: Events, table: Element, day_zero: datetime, label: str) -> Sheet:
    """Equal rows and cells are stored once with a count, so the limits are checked before they are spelt out."""
    rows, merges, hidden = list[Row](), list[tabs.Merge](), set[int]()
    number, total = 1, 0
    for event, element in events:
        if element is table:
            break
        if event != "end" or element.tag != TABLE + "table-row":
            continue
        cells, copies = list[Any](), _count(element, TABLE + "number-rows-repeated")
        for column, repeats, value, height in _filled_cells(element, day_zero):
            if total + (column + repeats) * copies > limits.MOST_SHEET_CELLS or len(rows) + copies > limits.MOST_ROWS:
                raise tabs.too_many(label)
            cells += [None] * (column - len(cells)) + [value] * repeats
            if height > 1:
                merges += [tabs.Merge(column + at + 1, number, number + height - 1) for at in range(repeats)]
        if cells:
            rows += [(number + copy, list(cells)) for copy in range(copies)]
            hidden.update(range(number, number + copies) if element.get(TABLE + "visibility") in HIDDEN else ())
        number, total = number + copies, total + len(cells) * copies
        element.clear()
    return Sheet(label, tabs.fill_merged(rows, merges), hidden=hidden)


def _filled_cells(row: Element, day_zero: datetime) -> Iterator[tuple[int, int, Any, int]]:
    """Of each: its column from 0, how often it is repeated, its value, and how many rows it is merged down."""
    column = 0
    for cell in row:
        if cell.tag not in (TABLE + "table-cell", TABLE + "covered-table-cell"):
            continue
        repeats = _count(cell, TABLE + "number-columns-repeated")
        # A covered cell may keep what it held before the merge, which nobody sees.
        if cell.tag == TABLE + "table-cell" and not is_blank(value := _value(cell, day_zero)):
            yield column, repeats, value, _count(cell, TABLE + "number-rows-spanned")
        column += repeats


def _count(element: Element, attribute: str) -> int:
    if (count := int(element.get(attribute, 1))) < 1:
        raise ValueError(f"{attribute.partition('}')[2]} is {count}")
    return count


def _value(cell: Element, day_zero: datetime) -> Any:
    paragraphs = cell.findall(TEXT + "p")  # not those of a note, which lie deeper
    kind, shown = cell.get(OFFICE + "value-type"), "\n".join(map(_text, paragraphs))
    is_formula = TABLE + "formula" in cell.attrib
    if "error" in (kind, cell.get(LIBREOFFICE_TYPE)) or (is_formula and re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", shown)):
        return tabs.error_cell(shown or cell.get(OFFICE + "string-value"))
    if is_formula and not kind and not paragraphs:
        return tabs.NO_VALUE
    if kind in ("float", "percentage", "currency"):
        if (stored := cell.get(OFFICE + "value")) is None:
            return tabs.NO_VALUE
        return tabs.number_cell(float(stored), "0" * len(shown) if re.fullmatch(r"0\d+", shown) else None)
    if kind == "time":
        return tabs.iso_duration(cell.attrib[OFFICE + "time-value"])
    if kind == "date":
        return tabs.dated_cell(datetime.fromisoformat(cell.attrib[OFFICE + "date-value"]), day_zero)
    if kind == "boolean":
        return cell.attrib[OFFICE + "boolean-value"] in ("true", "1")
    return cell.get(OFFICE + "string-value") or shown


def _text(element: Element) -> str:
    if element.tag == TEXT + "s":
        limits.ensure_not_past(spaces := _count(element, TEXT + "c"), limits.MOST_SPACES, "spaces in a row in one cell")
        return " " * spaces
    if element.tag in (TEXT + "tab", TEXT + "line-break"):
        return "\t" if element.tag == TEXT + "tab" else "\n"
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
