"""A distance or time sheet: places' ids along the top and down the side, in any order."""

from collections.abc import Iterable, Sequence
from typing import Any

from stowroute.formats.tables import cells
from stowroute.formats.tables.book import Book, Spot
from stowroute.formats.tables.headers import TITLE_ROWS
from stowroute.formats.tables.layout import NO_ROAD, plain
from stowroute.formats.tables.sheet import Unreadable, is_blank
from stowroute.instances.limits import LARGEST_NUMBER


def read_matrix(book: Book, table: str, places: Sequence[str]) -> list[list[Any]]:
    """In the order of `places`. A faulty cell is noted, and left as no road."""
    sheet, known = book.sheets[table], set(places)
    matrix: list[list[Any]] = []
    wide = [
        at
        for at, (_, row) in enumerate(sheet.rows[:TITLE_ROWS])
        if len(known.intersection(map(_id, row))) >= min(len(known), 2)
    ]
    if not wide:
        book.faults.append(f"{sheet.label}: has no header row with the ids of the depot ({places[0]!r}) and customers")
        return [[None] * len(places)] * len(places)
    (top, header), body = sheet.rows[wide[0]], sheet.rows[wide[0] + 1 :]
    side = min((next(at for at, cell in enumerate(row) if not is_blank(cell)) for _, row in body), default=0)
    across = [(Spot(table, top, at), cell) for at, cell in enumerate(header) if at > side]
    columns = _match(book, table, places, across, "column")
    rows = _match(book, table, places, [(Spot(table, number, side), row[side]) for number, row in body], "row")
    by_number, kind = dict(body), "duration" if table == "time" else "number"
    for origin, start in enumerate(rows):
        matrix.append([None] * len(places))
        row = by_number[start.row] if start else ()
        if start and sheet.delimiter and not all(map(is_blank, row[len(header) :])):
            book.refuse(Spot(table, start.row), f"has {len(row)} cells, and the header {len(header)}")
        for destination, end in enumerate(columns):
            if start and end and end.column is not None:
                cell = row[end.column] if end.column < len(row) else None
                spot = Spot(table, start.row, end.column)
                matrix[-1][destination] = _leg(book, spot, cell, kind, origin == destination)
    return matrix


def _id(cell: Any) -> str | None:
    try:
        return None if is_blank(cell) or isinstance(cell, Unreadable) else cells.text(cell)
    except ValueError:
        return None


def _match(
    book: Book, table: str, places: Sequence[str], labels: Iterable[tuple[Spot, Any]], what: str
) -> list[Spot | None]:
    """Where each place stands. If the depot shares its id with a customer, the first is the depot."""
    spots: dict[str, list[Spot]] = {}
    for spot, cell in labels:
        if isinstance(name := book.value(spot, cell, "text"), str):
            spots.setdefault(name, []).append(spot)
    found = [spots[name].pop(0) if spots.get(name) else None for name in places]
    label, known = book.sheets[table].label, set(places)
    if missing := [repr(name) for name, spot in zip(places, found, strict=True) if name and not spot]:
        book.faults.append(f"{label}: has no {what} for {', '.join(missing[:20])}{' and more' * (len(missing) > 20)}")
    for name in (name for name in spots if name in known and spots[name]):
        book.refuse(spots[name][0], f"is a second {what} for {name!r}")
    if (unused := [name for name in spots if name not in known]) and what == "row":
        book.warn(f"{label}: ignored {len(unused)} places that are not in this day, such as {unused[0]!r}")
    return found


def _leg(book: Book, spot: Spot, cell: Any, kind: str, staying: bool) -> float | None:
    if isinstance(cell, str) and cell[-1:].isalpha() and plain(cell) == plain(NO_ROAD):
        return None
    if (value := book.value(spot, None if staying and cell == "-" else cell, kind)) is None and not staying:
        book.refuse(spot, f"is empty; give a number, or {NO_ROAD!r}")
    if isinstance(value, int | float) and not 0 <= value <= LARGEST_NUMBER:
        value = book.refuse(spot, f"should be from 0 to {LARGEST_NUMBER:g}, not {value}")
    return value if isinstance(value, int | float) else 0
