"""A table as it is stored, before its cells mean anything."""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stowroute.errors import InputError
from stowroute.instances.limits import MOST_CELLS, MOST_ROWS

Row = tuple[int, Sequence[Any]]  # its number as a spreadsheet shows it, and its cells


class Unreadable(NamedTuple):
    """A cell that is an error only if it is needed."""

    cause: str


class Padded(NamedTuple):
    """A number that a spreadsheet shows with leading zeros."""

    value: int
    shown: str


@dataclass
class Sheet:
    """`label` names it in messages. `delimiter` is None in a workbook. `hidden` has numbers of rows."""

    label: str
    rows: list[Row]
    delimiter: str | None = None
    hidden: Collection[int] = ()
    guess: str | None = None  # how a CSV file was decoded, if its encoding was guessed

    def place(self, row: int, column: int | None = None, name: str | None = None) -> str:
        cell = "" if column is None else f", column {column_letters(column)}" + (f" ({name})" if name else "")
        return f"{self.label}, row {row}{cell}"


@dataclass
class Table:
    """One to write. `notes` go on the headers of a workbook; `texts` are the columns that Excel must leave as typed."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    notes: Mapping[str, str] = field(default_factory=dict)
    texts: Sequence[str] = ()
    rare: Sequence[str] = ()  # the columns, or the settings, that a workbook folds away


def filled_rows(label: str, rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for number, row in rows:
        cells += len(row)
        if not all(map(is_blank, row)):
            kept.append((number, row))
        if len(kept) > MOST_ROWS or cells > MOST_CELLS:
            raise InputError(f"{label}: is past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
    return kept


def cell_at(row: Sequence[Any], at: int) -> Any:
    return row[at] if at < len(row) else None


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def quoted(text: str) -> str:
    """Text that a cell would not keep, such as with a space at its end, is stored as a JSON string."""
    return json.dumps(text).replace("_", "\\u005f") if _is_fragile(text) else text


def unquoted(text: str) -> str:
    inner = _json_string(text)
    return inner if inner is not None and _is_fragile(inner) else text


def _is_fragile(text: str) -> bool:
    if not text or text != text.strip() or re.search(r'[\x00-\x1f\ufeff-\uffff]|_x[0-9A-Fa-f]{4}|x005F|^="', text):
        return True
    return (inner := _json_string(text)) is not None and _is_fragile(inner)


def _json_string(text: str) -> str | None:
    try:
        return str(json.loads(text)) if text.startswith('"') else None
    except ValueError:
        return None
