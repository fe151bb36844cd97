"""Headers that name one of a planner's rules, but that other systems use for something else.

`Before` may end a window, `Site` may be the customer, `Position` may hold its coordinates, and `Vehicle` may only say
who went last time. Each is taken for the rule only where the rest of the table shows that it is one.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from stowroute.formats.tables import cells
from stowroute.formats.tables.fitting import fits, is_time
from stowroute.formats.tables.headers import squeezed
from stowroute.formats.tables.names import look
from stowroute.formats.tables.readings import OWN, USUAL, Meaning

TABLES = ("customers", "export")
FIELDS = ("before", "site", "vehicle")  # their names alone do not make a column theirs


class Namesakes:
    """`columns` has the columns whose headers name each field, and `filled` gives a column's cells."""

    def __init__(self, table: str, columns: Mapping[str, list[int]], filled: Callable[[int], Iterable[Any]]) -> None:
        self.table, self.columns, self.filled = table, columns, filled

    def meant(self, title: str, at: int, usual: list[Meaning]) -> list[Meaning]:
        """`usual` is what the header means in other systems."""
        if self.table == "customers" and (squeezed(title) == "vehicle" or (title == "site" and self._others(at, "id"))):
            return [Meaning(squeezed(title), OWN)]
        if squeezed(title).endswith("before") and [meaning.field for meaning in usual] == ["to"]:
            return self._before(title, at, usual)
        return usual

    def _others(self, at: int, *fields: str) -> list[int]:
        return [other for field in fields for other in self.columns.get(field, ()) if other != at]

    def _before(self, title: str, at: int, as_time: list[Meaning]) -> list[Meaning]:
        rule, has_end = [Meaning("before", USUAL)], self._others(at, "to", "window", "windows")
        if title == "before" and has_end:  # as Stowroute writes it
            return rule
        typed = set(self.filled(at))
        ids = {_name(cell) for other in self._others(at, "id", "customer") for cell in self.filled(other)}
        if any(map(is_time, typed)):
            return as_time
        if has_end or (typed and not any(fits(cell, "moment") for cell in typed)):
            return rule if self.table == "export" or ids & _names(typed) else as_time
        if not ids & _names(typed) or self._others(at, "from"):
            return as_time
        return rule if title == "before" and ids >= _names(typed) else as_time + rule  # numbers that may be either


def _name(cell: Any) -> str:
    return look(cells.detail(cell) or "")


def _names(typed: Iterable[Any]) -> set[str]:
    return {name.strip(' "[]') for cell in typed for name in _name(cell).replace(";", ",").split(",")}
