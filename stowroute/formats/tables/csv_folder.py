"""Tables as CSV files in one folder."""

import csv
import hashlib
import io
import re
from collections.abc import Iterator, Mapping
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from stowroute.errors import InputError, warn
from stowroute.formats.decoding import Decoded, decoded, known_encoding, read_bytes
from stowroute.formats.saving import PathLike, make_folder, write_bytes
from stowroute.formats.tables import layout, numbers
from stowroute.formats.tables.headers import TITLE_ROWS, setting_rows, spellings, squeezed
from stowroute.formats.tables.sheet import Row, Sheet, Table, filled_rows, is_blank
from stowroute.formats.tables.slips import mistyped_tables
from stowroute.instances.clock import clock_text
from stowroute.instances.limits import MOST_CELLS, MOST_ROWS, MOST_TABLE_BYTES, ensure_within

SUFFIXES = (".csv", ".tsv", ".txt")
WRITTEN = ".stowroute-written"  # the checksums of the files that were written into its folder
DELIMITERS = "\t;,|"
_FORMULA_START = r"[=+\-@\t\r']"  # a spreadsheet would run such text, unless an apostrophe goes before it
_TITLE = re.compile(r"(?=.*[^\W\d])[^\t;,|]+", re.DOTALL)
_LAYOUTS = (
    layout.CUSTOMERS,
    layout.GOODS,
    layout.BOXES,
    layout.BREAKS,
    layout.NAMED_VEHICLES,
    layout.SETTINGS_HEADER,
    layout.CHOICES,
    *dict(layout.RECORDS.values()).values(),
)
_HEADERS = {spelling for columns in _LAYOUTS for spelling in spellings(columns)}


def table_files(folder: PathLike) -> list[Path]:
    try:
        files = sorted(Path(folder).iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return [file for file in files if file.suffix.lower() in SUFFIXES and not file.name.startswith((".", "~"))]


def read(folder: PathLike, encoding: str | None = None) -> dict[str, Sheet]:
    """The folder's own setting comes before `encoding`."""
    files, faults, ignored = dict[str, Path](), [], dict[str, str]()
    for file in table_files(folder):
        if not (table := layout.table_named(file.stem)):
            ignored |= {file.name: file.stem} if file.suffix.lower() != ".txt" else {}
        elif files.setdefault(table, file) != file:
            faults.append(f"{file.name}: is a second {table} table, beside {files[table].name}")
    if "settings" in files:
        encoding = stated_encoding({"settings": _sheet(files["settings"], False, encoding)}) or encoding
    sheets = {}
    for table, file in files.items():
        try:
            sheets[table] = _sheet(file, table in layout.MATRICES, encoding)
        except InputError as error:
            faults += error.faults
    if faults := faults + mistyped_tables(ignored, files):
        raise InputError(*faults)
    if ignored and sheets:
        warn(f"ignored {', '.join(ignored)}; the tables are {', '.join(layout.TABLES)}", folder)
    return sheets


def stated_encoding(sheets: Mapping[str, Sheet]) -> str | None:
    rows = setting_rows(sheets["settings"]) if "settings" in sheets else ()
    return next((known_encoding(row.value) for row in rows if row.name == "encoding" and not is_blank(row.value)), None)


def _sheet(file: Path, is_matrix: bool, encoding: str | None) -> Sheet:
    try:
        if not (data := read_bytes(file, MOST_TABLE_BYTES)).strip(b"\xef\xbb\xbf\xff\xfe \r\n"):
            return Sheet(file.name, [], ",")
        return parsed(decoded(data, encoding), file.name, is_matrix)
    except InputError as error:
        raise InputError(*(f"{file.name}: {fault.removeprefix(f'{file.name}: ')}" for fault in error.faults)) from None


def parsed(content: Decoded, label: str, is_matrix: bool = False) -> Sheet:
    text = content.text
    ensure_within(text.count("\n"), 5 * MOST_ROWS, "lines")
    if declared := re.match(r'"?sep=([\t;,|])"?[\t;,|]*\n', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max(DELIMITERS, key=lambda delimiter: _fit(text[: 2**20], delimiter, is_matrix))
    ensure_within(text.count(delimiter), MOST_CELLS, "cells")
    return Sheet(label, filled_rows(label, _rows(text, delimiter)), delimiter, guess=content.guess)


def _fit(text: str, delimiter: str, is_matrix: bool) -> float:
    """How well the delimiter explains the first lines: by the headers that appear, or by rows of one width."""
    try:
        lines = (line for line in io.StringIO(text) if line.strip(DELIMITERS + " \n"))
        rows = list(islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), TITLE_ROWS))
    except csv.Error:
        return -1
    if is_matrix:  # a decimal comma makes many cells too, but then the other delimiter is in every row
        return sum(len(row) > 1 for row in rows[-2:])
    found = max((len(_HEADERS.intersection(map(squeezed, row[:200]))) for row in rows), default=0)
    # Headers in other words still show as many cells of text, with no other delimiter left in them.
    titles = max((sum(bool(_TITLE.fullmatch(cell[:200])) for cell in row[:200]) for row in rows), default=0)
    return found + 0.5 * (delimiter == ",") + (titles if titles > 2 else 0)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # Only a strict reader notices a quote that never closes, which would swallow the rows after it.
    text = re.sub(rf'(?<=[^"{delimiter}\n]") +(?=[{delimiter}\n]|$)', "", text) if '" ' in text else text
    number, guarded = 0, "'" in text or '="' in text
    try:
        for cells in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True):
            number += 1
            yield number, list(map(_unguarded, cells)) if guarded else cells
    except csv.Error as error:
        raise InputError(f"row {number + 1}: has a stray quotation mark, or too long a cell ({error})") from None


def _unguarded(cell: str) -> str:
    if typed := re.fullmatch(r'="([^"]*)"', cell):  # how exports keep leading zeros
        return typed[1]
    return cell[1:] if re.match(f"'{_FORMULA_START}", cell) else cell


def write(tables: Mapping[str, Table], path: PathLike) -> None:
    """The caller names only the folder, so a file in it is replaced only if it is still as it was written here."""
    folder = make_folder(path)
    contents = {folder / f"{name}.csv": render(table) for name, table in tables.items()}
    stale = [
        file.name
        for file in table_files(folder)
        if layout.table_named(file.stem) not in (None, "columns") and file not in contents
    ]
    if stale:
        raise InputError(f"cannot be written: it holds {', '.join(stale)}, which would be read as part of this day")
    new = set(map(_checksum, contents.values()))
    old = {file.name: _checksum(read_bytes(file)) for file in contents if file.exists()}
    written = read_bytes(folder / WRITTEN).split() if (folder / WRITTEN).exists() else []
    if theirs := [name for name, checksum in old.items() if checksum not in (*written, *new)]:
        cause = f"that would replace {', '.join(theirs)}, which may hold your own work"
        raise InputError(f"cannot be written: {cause}; choose another folder, or clear this one first")
    # First, and with the old ones, so that a run that is cut short can be repeated.
    write_bytes(folder / WRITTEN, b"\n".join(sorted({*new, *old.values()})))
    for file, content in contents.items():
        write_bytes(file, content)


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def render(table: Table) -> bytes:
    """With a byte-order mark, without which Excel misreads accents."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_stored, row) for row in (table.header, *table.rows))
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def _stored(value: Any) -> str:
    if isinstance(value, str):
        return "'" * bool(re.match(_FORMULA_START, value)) + value
    if isinstance(value, timedelta):
        return clock_text(round(value.total_seconds()))
    return "" if value is None else numbers.written(value)
