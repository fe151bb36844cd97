"""Whether a cell has the form of a field. It may still be wrong there, as 7:75 is, and that is then an error."""

import re
from collections.abc import Collection
from datetime import datetime, time, timedelta
from typing import Any

from stowroute.formats.tables import cells, moments, units
from stowroute.formats.tables.names import look
from stowroute.formats.tables.sheet import Padded, Unreadable

_NUMBER = re.compile(r"[+\-\u2212(]?[.,]?\d[\d.,'\u2019\s]*(e[+-]?\d+)?\s*[%)-]?", re.IGNORECASE)
_TIME = re.compile(r"\d:\d\d|^\d\d?\s*([ap]\.?m|h\s?\d)|^PT\d", re.IGNORECASE)
_TURNS = ("upright", "fixed", "any")
_SHAPES = {"coordinates": r"\d.*[,;\s]\s*[+-]?\d", "size": r"\d.*[x\u00d7*]\s*\d"}


def fits(cell: Any, kind: str, names: Collection[str] | None = None) -> bool:
    """`names` are all that the field can refer to, if it refers to something."""
    if isinstance(cell, Unreadable):
        return True
    if kind in cells.WORDS:
        try:
            value = cells.WORDS[kind](cell)
        except ValueError:
            return kind == "text" and names is None
        names = _TURNS if kind == "turn" else names
        listed = value if kind == "list" else [value]
        return names is None or not listed or any(look(str(name)) in names for name in listed)
    text = cell.strip()[:200] if isinstance(cell, str) else ""
    if kind == "date":
        return moments.is_day(cell) or moments.parted(cell)[0] is not None
    if kind in _SHAPES:
        return bool(re.search(_SHAPES[kind], text, re.IGNORECASE))
    if kind in ("span", "spans"):
        return bool(re.search(r"\d", text) and cells.DASH.search(text)) and not moments.is_day(text)
    if kind in ("moment", "duration") and is_time(cell):
        return True
    return type(cell) in (int, float, Padded) or _is_amount(text, any_unit=kind != "moment")


def is_time(cell: Any) -> bool:
    if isinstance(cell, datetime):
        return cell.year <= 1904 or cell.time() != time()
    return isinstance(cell, time | timedelta) or (isinstance(cell, str) and bool(_TIME.search(cell.strip()[:200])))


def _is_amount(text: str, any_unit: bool) -> bool:
    """`5 bags` is one, with a unit that will be refused. `5 Mill Lane` is not."""
    digits, unit = units.split(units.CURRENCY.sub("", text).strip())
    is_unit = not unit or units.measures_with(unit) or (any_unit and re.fullmatch(r"(per |/ ?)?\S+", unit))
    return bool(_NUMBER.fullmatch(digits) and is_unit)
