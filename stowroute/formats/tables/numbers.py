"""Numbers as people type them. Where one could be read two ways, the others beside it decide, or nothing does."""

import re
from collections.abc import Iterable
from typing import Any

_PLAIN = re.compile(r"[+-]?(\d+|\d+\.\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_SPACING = " '\u2019\u00a0\u202f\u2009"
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?P<group>[{other}{_SPACING}])(?:\d{{2,3}}(?P=group))*\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def with_mark(text: str, mark: str) -> float | None:
    """The number, if the text is one under this decimal mark."""
    if not (match := _SPELLINGS[mark].fullmatch(text)):
        return None
    digits = (text.replace(match["group"], "") if match["group"] else text).replace(mark, ".")
    return float(digits) if _PLAIN.fullmatch(digits) else None


def is_ambiguous(text: str) -> bool:
    return bool(_AMBIGUOUS.fullmatch(text))


def unambiguous(text: str) -> float | None:
    if _PLAIN.fullmatch(text):
        return float(text)
    value = with_mark(text, ".")
    return with_mark(text, ",") if value is None else value


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell can only have been written with."""
    marks = set()
    for text in {cell.strip() for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}:
        possible = [mark for mark in ".," if len(text) < 40 and with_mark(text, mark) is not None]
        marks |= set(possible if len(possible) == 1 else ())
    return marks


def written(value: float) -> str:
    """Exactly, and so that no reader takes its point for a thousands separator."""
    text = str(int(value)) if float(value).is_integer() and abs(value) < 1e16 else repr(value)
    return text + "0" * is_ambiguous(text)
