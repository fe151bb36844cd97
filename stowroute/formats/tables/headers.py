"""Finding a table's header among its first rows, and its columns in the header."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from stowroute.formats.tables.layout import SETTINGS_HEADER, Column, plain
from stowroute.formats.tables.sheet import Row, Sheet

TITLE_ROWS = 30  # at most, above the header


def spellings(columns: Mapping[str, Column]) -> dict[str, str]:
    """Each accepted header, with the column that it names. A space or a point may be left out."""
    known = {alias: name for name, column in columns.items() for alias in column.aliases}
    known |= {name: name for name in columns}
    return {squeezed(spelling): name for spelling, name in known.items()}


def squeezed(cell: Any) -> str:
    return plain(cell).replace("_", "")


def header_index(rows: Sequence[Row], known: Collection[str]) -> int | None:
    """The row that names most columns; the first, among equals."""
    scores = [len({squeezed(cell) for cell in cells}.intersection(known)) for _, cells in rows[:TITLE_ROWS]]
    return scores.index(max(scores)) if any(scores) else None


class SettingRow(NamedTuple):
    """`name` is squeezed."""

    number: int
    name: str
    value: Any


def setting_rows(sheet: Sheet) -> list[SettingRow]:
    """For the settings that say how the tables are read, and so are needed first. Faults are left to the reading."""
    spelt = spellings(SETTINGS_HEADER)
    if (start := header_index(sheet.rows, spelt)) is None:
        return []
    header = [spelt.get(squeezed(cell)) for cell in sheet.rows[start][1]]
    rows = ((number, dict(zip(header, cells, strict=False))) for number, cells in sheet.rows[start + 1 :])
    return [SettingRow(number, squeezed(row.get("setting")), row.get("value")) for number, row in rows]
