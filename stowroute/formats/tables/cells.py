"""What one cell means, by the kind of its column. A cell that means nothing raises `ValueError` with the cause."""

import json
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any

from stowroute.formats.tables import directions, numbers
from stowroute.formats.tables.layout import plain
from stowroute.formats.tables.sheet import Padded, Unreadable, is_blank, quoted, unquoted
from stowroute.instances.limits import MOST_WINDOWS, past

# The words that spreadsheets in western Europe save, beside English ones.
FLAGS = dict.fromkeys("yes y true 1 x ja wahr waar oui vrai si sí verdadero vero sim".split(), True)  # noqa: SIM905
FLAGS |= dict.fromkeys("no n false 0 nein falsch nee onwaar non faux falso não".split(), False)  # noqa: SIM905
_POSITIONS = {"first": "first", "1st": "first", "last": "last"} | dict.fromkeys(("any", "anywhere", "auto", "none"))
LAST_CELL_SECOND = 48 * 3600
SPEEDS = {"km/h": "km", "km/hr": "km", "kmh": "km", "kph": "km", "mph": "mi"}
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?\s*(?:([ap])\.?\s?m\.?)?", re.IGNORECASE)
_HOUR = re.compile(r"(\d{1,2})()()\s*([ap])\.?\s?m\.?", re.IGNORECASE)
DASH = re.compile(r"(?<!e)[-\u2013\u2014]|\bto\b", re.IGNORECASE)  # but not that of 1e-05
# A true minus, and the full-width digits and signs of East Asian text.
_PLAIN_SIGNS = {0x2212: ord("-")} | {code: code - 0xFEE0 for code in range(0xFF01, 0xFF1A)}
_DAY_ZERO = datetime(1899, 12, 31)  # a spreadsheet stores 26:00 as two o'clock on the day after this


def text(cell: Any) -> str:
    if isinstance(cell, str):
        return unquoted(cell.strip().replace("\r\n", "\n").replace("\r", "\n"))
    if isinstance(cell, Padded):
        return cell.shown
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float) and abs(cell) < 1e15:
        return f"{cell:.15g}"
    what = "a number too long for a spreadsheet to keep" if isinstance(cell, int | float) else "a date or a time"
    raise ValueError(f"is {what}, {cell}; format the cell as text, and type it again")


def detail(cell: Any) -> str | None:
    """Any cell as text; None if it has nothing to show."""
    if is_blank(cell) or isinstance(cell, Unreadable):
        return None
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    if isinstance(cell, time | timedelta):
        return re.sub(r"(:\d\d):00$", r"\1", str(cell))
    try:
        return text(cell)
    except ValueError:
        return str(cell)


def names(cell: Any) -> list[str]:
    if not (isinstance(cell, str) and cell.strip().startswith("[")):
        parts = re.split(r"[,;\n]", cell) if isinstance(cell, str) else [text(cell)]
        return [name.strip() for name in parts if name.strip()]
    try:
        return list(json.loads(cell))
    except (ValueError, RecursionError):
        raise ValueError('should be names between commas, or a list such as ["Smith, J", "Jones"]') from None


def written_names(listed: tuple[str, ...]) -> str:
    simple = listed and all(quoted(name) == name and not re.search(r"[,;]|^\[", name) for name in listed)
    return ", ".join(listed) if simple else json.dumps(listed).replace("_x", "_\\u0078").replace("x005F", "\\u0078005F")


def spans(cell: Any) -> list[list[str]]:
    """The two ends of each window in `8:00-12:00; 13:30-17:00`, as they are typed. An end may be empty."""
    windows = []
    for part in re.split(r"[;\n]", cell) if isinstance(cell, str) else ():
        # A comma parts windows only where there are several: within one, it is a decimal mark.
        for window in re.split(", " if ", " in part else ",", part) if len(DASH.findall(part)) > 1 else [part]:
            windows += [DASH.split(window)] if window.strip() else []
    if not windows or any(len(ends) != 2 for ends in windows):
        raise ValueError(f"should be from one time to another, such as 8:00-12:00, not {str(cell).strip()!r:.40}")
    for earlier, later in pairwise(ends[0].strip() for ends in windows):
        hour = re.match(r"(\d\d?):\d\d", earlier)
        if hour and re.fullmatch(r"[1-7]:\d\d", later) and int(later[0]) < int(hour[1]):
            raise ValueError(
                f"has {later} after {earlier}; write {int(later[0]) + 12}{later[1:]}, or 0{later} for the morning"
            )
    if len(windows) > MOST_WINDOWS:
        raise ValueError(past(len(windows), MOST_WINDOWS, "windows"))
    return windows


def choice(cell: Any) -> str:
    return plain(text(cell))


def flag(cell: Any) -> bool:
    if (word := text(cell).casefold()) not in FLAGS:
        raise ValueError(f"should be yes or no, not {cell!r:.40}")
    return FLAGS[word]


def direction(cell: Any) -> bool:
    """Whether a line is collected."""
    if (collected := directions.is_collected(cell)) is None and (collected := FLAGS.get(text(cell).casefold())) is None:
        raise ValueError(f"should be yes or no, or a word such as collection or delivery, not {cell!r:.40}")
    return collected


def edges(cell: Any) -> list[str]:
    """Which of a box's edges, by name or by first letter."""
    known = {name: edge for edge in ("length", "width", "height") for name in (edge, edge[0])}
    words = re.findall(r"[^\s,;/\[\]\"]+", text(cell).casefold())
    if not 0 < len(words) <= 3 or not known.keys() >= set(words):
        raise ValueError(f"should be some of length, width and height, between commas, not {cell!r:.40}")
    return [known[word] for word in words]


def turn(cell: Any) -> str:
    """How a box may be turned. A yes allows the least that it could mean: a turn on the spot."""
    word = choice(cell)
    return word if word not in FLAGS else "upright" if FLAGS[word] else "fixed"


def position(cell: Any) -> str | None:
    """None for a word that leaves it open."""
    word = re.sub("_(stop|drop|call|delivery)$", "", choice(cell))
    if word not in _POSITIONS:
        raise ValueError(f"should be first or last, or empty, not {cell!r:.40}")
    return _POSITIONS[word]


WORDS: dict[str, Callable[[Any], Any]] = {"text": text, "list": names, "choice": choice, "flag": flag}
WORDS |= {"direction": direction, "edges": edges, "turn": turn, "position": position}


def number(cell: Any, settle: Callable[[str], float]) -> float:
    """`settle` reads the text that has two readings."""
    if isinstance(cell, Padded):
        return cell.value
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    if not isinstance(cell, str):
        raise ValueError(f"should be a number, not {'a date or a time, ' * (not isinstance(cell, bool))}{cell}")
    typed = cell.strip().translate(_PLAIN_SIGNS)
    digits = typed.removesuffix("%").strip()
    value = settle(digits) if numbers.is_ambiguous(digits) else numbers.unambiguous(digits[:400])
    if value is None or len(digits) > 400:
        raise ValueError(f"should be a number, not {typed!r:.40}")
    value = value / 100 if typed.endswith("%") else value
    return int(value) if value.is_integer() and abs(value) < 1e16 else value


def clock_seconds(cell: Any) -> float | None:
    """From midnight; None if the cell is not a clock time."""
    if isinstance(cell, time):
        cell = datetime.combine(_DAY_ZERO, cell.replace(tzinfo=None))
    if isinstance(cell, datetime) and cell.year <= 1900:
        cell = max(cell - _DAY_ZERO, cell - cell.replace(hour=0, minute=0, second=0, microsecond=0))
    if isinstance(cell, timedelta):
        if cell.total_seconds() > LAST_CELL_SECOND:  # a spreadsheet takes a bare number in a time cell for days
            raise ValueError(
                f"is a time cell that holds {cell / timedelta(1):g} days; type a time with a colon, as 6:30"
            )
        if cell < timedelta(0):
            raise ValueError(f"is a time cell that holds a negative time, -{-cell}")
        seconds = cell.total_seconds()  # a fraction of a day may fall a millisecond short of what was typed
        return round(seconds) if abs(seconds - round(seconds)) < 0.0015 else seconds
    if isinstance(cell, date):
        raise ValueError(f"has a date, {cell}; give the time of day alone, and 26:00 for 2:00 on the next day")
    if not isinstance(cell, str):
        return None
    if match := _CLOCK.fullmatch(cell.strip()) or _HOUR.fullmatch(cell.strip()):
        hours, half = int(match[1]), (match[4] or "").lower()
        if not half or 1 <= hours <= 12:
            hours = hours % 12 + 12 * (half == "p") if half else hours
            return hours * 3600 + int(match[2] or 0) * 60 + float((match[3] or "0").replace(",", "."))
    if (
        match
        or ":" in cell
        or not re.fullmatch(r"(?!0\d{3}$)[+\-\u2212]?[\d.,][\d.,'\u2019\s]*(e[+-]?\d+)?", cell.strip().lower())
    ):
        raise ValueError(f"should be a time such as 7:30, 07:30:00 or 7:30 AM, not {cell.strip()!r:.40}")
    return None
