"""Finding a table's header among its first rows, and its columns in the header."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from stowroute.formats.tables.layout import Column, plain
from stowroute.formats.tables.sheet import Row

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
