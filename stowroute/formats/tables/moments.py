"""Times as order systems write them: with a date, as 0730, or as 1 h 30 min."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from stowroute.formats.tables import numbers

_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4}"
    r"|[A-Za-z]{3,9} \d\d?, \d{4}"
)
_DATED = re.compile(rf"({_DAY})(?:T|,?\s+)(\d.*?)\s*(Z|UTC|[+-]\d\d:?\d\d)?")
_SPELT = re.compile(r"(\d\d?)\s?h\s?([0-5]\d)?|(\d\d?:\d\d)\s?(?:h|hrs|uhr|uur)", re.IGNORECASE)
_PARTS = re.compile(
    r"(?:PT)?(?:(\d{1,3})\s*h(?:ours?|rs?)?\s*)?(?:(\d{1,4})\s*(?:m(?:in(?:ute)?s?)?|$)\s*)?(?:(\d{1,5})\s*s)?",
    re.IGNORECASE,
)


def parted(cell: Any) -> tuple[str | None, Any, str | None]:
    """The date that a time of day is given with, the time alone, and its zone."""
    if isinstance(cell, datetime) and cell.year > 1904:
        return cell.date().isoformat(), cell.time(), cell.tzname()
    if not isinstance(cell, str) or len(cell) > 60:
        return None, cell, None
    if match := _DATED.fullmatch(cell.strip()):
        return match[1], match[2], match[3]
    if match := _SPELT.fullmatch(cell.strip()):
        return None, match[3] or f"{match[1]}:{match[2] or '00'}", None
    return None, cell, None


def is_day(cell: Any) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and bool(re.fullmatch(_DAY, cell.strip()[:40])))


def from_digits(cell: Any) -> Any:
    """`0730`, 730 and `7.30` give `7:30`. Anything else is left as it is."""
    text = cell.strip() if isinstance(cell, str) else getattr(cell, "shown", None)
    if type(cell) in (int, float) and 0 <= cell < 1e4:
        text = f"{cell:.2f}" if cell % 1 or cell <= 24 else str(int(cell))
    if match := re.fullmatch(r"(\d\d?)(?:[.,]?(\d\d)(?:00)?)?", text or ""):
        hours, minutes = (text[0], text[1:]) if text and text.isdigit() and len(text) == 3 else match.groups("00")
        return f"{hours}:{minutes}"
    return cell


def show_digits(cells: Sequence[Any]) -> bool:
    """Whether a leading zero shows that these are written as 0730."""
    texts = [str(getattr(cell, "shown", cell)).strip() for cell in cells]
    alike = all(re.fullmatch(r"[0-2]\d[0-5]\d(00)?|\d[0-5]\d", text) for text in texts)
    return alike and any(re.fullmatch(r"0\d{3}(00)?", text) for text in texts)


def are_doubtful(cells: Sequence[Any], seconds: int) -> bool:
    """Whether the bare numbers among these may be hours, or 730 for 7:30, and not so many `seconds` from midnight."""
    typed = (numbers.unambiguous(cell.strip()[:40]) if isinstance(cell, str) else cell for cell in cells)
    bare = [value for value in typed if isinstance(value, int | float) and 0 < value < 1e15]
    if not bare or (seconds == 3600 and all(value <= 48 and value % 1 in (0, 0.25, 0.5, 0.75) for value in bare)):
        return False
    return max(bare) <= 24 or max(bare) * seconds > 48 * 3600 or all(v % 100 < 60 and v <= 2400 for v in bare)


def duration_seconds(cell: Any) -> int | None:
    """Of `1h30`, `1 h 30 min` or `PT15M`."""
    match = _PARTS.fullmatch(cell.strip()) if isinstance(cell, str) and len(cell) < 40 else None
    if not match or not any(match.groups()) or not (cell.strip()[:2].upper() == "PT" or (match[1] and match[2])):
        return None
    return sum(int(part) * size for part, size in zip(match.groups("0"), (3600, 60, 1), strict=True))
