"""Rows that are no records: totals, and a header that is printed again on each page."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

from stowroute.formats.tables import numbers, units
from stowroute.formats.tables.sheet import Row, cell_at, is_blank

_WORD = r"((grand|sub|report|order)[ -]?)?totals?|sum|(gesamt|zwischen)?summe|gesamt|totaal|totale|total général"
_LABEL, _IN_LABEL = re.compile(rf"({_WORD})\s*:?", re.IGNORECASE), re.compile(rf"\b({_WORD})\b", re.IGNORECASE)


def closing_total(body: Sequence[Row]) -> list[int]:
    """The number of the last row, if it is called a total and some figure in it is that of its column."""
    return [body[-1][0]] if len(body) > 1 and _says(_LABEL, body[-1][1]) and _adds_up(body) else []


def among_lines(body: Sequence[Row], marks: Collection[int], owner: int | None) -> list[int]:
    """Those of a table of order lines. A real line has something in one of the columns `marks`, such as a SKU."""
    if not marks:
        unnamed = len(body) > 2 and owner is not None and is_blank(cell_at(body[-1][1], owner)) and _adds_up(body)
        return [body[-1][0]] if unnamed else closing_total(body)
    found, first = list[int](), next(iter(marks))
    if body and owner is not None and is_blank(cell_at(body[-1][1], owner)):  # it may add up even the latitudes
        found += closing_total(body)
    for number, row in body[: -1 if found else None]:
        if not _is_unmarked(cell_at(row, first)) or not all(_is_unmarked(cell_at(row, at)) for at in marks):
            continue
        name = None if owner is None else cell_at(row, owner)
        labelled = _says(_LABEL, row) or _says(_IN_LABEL, row if is_blank(name) else [name])
        if labelled or (is_blank(name) and number == body[-1][0] and len(body) > 1 and _adds_up(body)):
            found.append(number)
    return sorted(found)


def _is_unmarked(cell: Any) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and bool(_LABEL.fullmatch(cell.strip())))


def _says(label: re.Pattern[str], row: Sequence[Any]) -> bool:
    test = label.fullmatch if label is _LABEL else label.search
    return any(isinstance(cell, str) and test(cell.strip()[:100]) for cell in row)


def _adds_up(body: Sequence[Row]) -> bool:
    for at, cell in enumerate(body[-1][1][:200]):
        for mark in ".,":
            if total := _amount(cell, mark):
                column = sum(_amount(cell_at(row, at), mark) or 0 for _, row in body[:-1])
                if math.isclose(column, total, rel_tol=1e-3):
                    return True
    return False


def _amount(cell: Any, mark: str) -> float | None:
    if isinstance(cell, str):
        return numbers.with_mark(units.split(cell)[0].strip()[:40], mark)
    return cell if type(cell) in (int, float) and abs(cell) < 1e300 else None
