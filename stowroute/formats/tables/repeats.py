"""Rows that repeat a customer."""

from collections.abc import Iterable
from typing import Any

from stowroute.formats.tables.names import look
from stowroute.instances.limits import LONGEST_DETAIL
from stowroute.instances.records import figure

# Rows that differ in one of these are not about one place. Other details are joined.
IDENTITY = ("name", "address", "postcode")
ADDED_UP = ("needs", "together_with", "before")  # each row may ask for more


def joined(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(texts))[:LONGEST_DETAIL]


def added_up(lists: Iterable[Any]) -> list[Any] | None:
    """Each name once, whatever its case. None if no row has a list."""
    given = [names for names in lists if isinstance(names, list)]
    if len(given) < 2:
        return given[0] if given else None
    once: dict[str, Any] = {}
    for name in (name for names in given for name in names):
        once.setdefault(look(str(name)), name)
    return list(once.values())


def same(one: Any, other: Any) -> bool:
    if isinstance(one, str) and isinstance(other, str):
        return look(one).split() == look(other).split()
    return bool(one == other)


def disagreement(owner: str, field: str, here: Any, there: Any, row: int) -> str:
    return f"{owner} has {field} {_shown(here)} here, but {_shown(there)} in row {row}"


def _shown(value: Any) -> str:
    if value is None:
        return "empty"
    return (
        figure(value)
        if type(value) in (int, float)
        else repr(value.strip() if isinstance(value, str) else str(value))[:80]
    )


def first_difference(first: dict[str, Any], again: dict[str, Any]) -> str | None:
    fields = (
        name for name in first | again if name not in ("details", *ADDED_UP) and first.get(name) != again.get(name)
    )
    old, new = first.get("details", {}), again.get("details", {})
    keys = (key for key in IDENTITY if key in old and key in new and not same(old[key], new[key]))
    return next(fields, None) or next(keys, None)


def merge(first: dict[str, Any], again: dict[str, Any]) -> None:
    for field in ADDED_UP:
        if (names := added_up(row.get(field) for row in (first, again))) is not None:
            first[field] = names
    for key, text in again.get("details", {}).items():
        kept = first.setdefault("details", {}).setdefault(key, text)
        if key not in IDENTITY and text not in kept.split("; ") and text != kept:
            first["details"][key] = joined((kept, text))
