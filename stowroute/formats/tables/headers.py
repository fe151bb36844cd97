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


def columns_in(header: Sequence[Any], columns: Mapping[str, Column]) -> dict[str, list[int]]:
    """Where each column stands. A header with the column's own name wins over one with another name for it."""
    known, found = spellings(columns), dict[str, list[int]]()
    for at, cell in enumerate(header):
        if cell is not None and (name := known.get(squeezed(cell))):
            found.setdefault(name, []).append(at)
    return {name: [at for at in ats if squeezed(header[at]) == squeezed(name)] or ats for name, ats in found.items()}
