"""The rows of a report, each with the customer, route, stop and vehicle that its cells now give."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from stowroute.errors import InputError
from stowroute.formats.tables import cells, numbers
from stowroute.formats.tables.headers import header_index, squeezed
from stowroute.formats.tables.sheet import Sheet, Unreadable, cell_at, is_blank
from stowroute.instances.clock import seconds_in
from stowroute.instances.faults import suggestion
from stowroute.instances.given import types_by_name
from stowroute.instances.instance import Instance

COLUMNS = (
    *("customer", "route", "stop", "vehicle", "vehicle_name", "vehicle_type"),
    *("status", "trip", "leaves_depot", "arrive", "leave"),
)
SPELLINGS = {squeezed(name): name for name in COLUMNS} | {"load": "route", "leaves": "leaves_depot"}
HALTS = ("break", "reload")  # which have rows of their own in a manifest, as the depots have
LEFT_OUT = ("unserved", "skipped", "left")

Value = TypeVar("Value")


class Vehicle(NamedTuple):
    number: int | None = None
    name: str | None = None
    kind: str | None = None

    def __str__(self) -> str:
        return " ".join(["vehicle", *(str(part) for part in self[:2] if part)])

    @property
    def is_given(self) -> bool:
        return bool(self.number or self.name)

    def agrees_with(self, other: "Vehicle") -> bool:
        """As far as this one's cells are filled."""
        return self.number in (None, other.number) and self.name in (None, other.name)


@dataclass(eq=False)
class Row:
    """The times are in the day's unit. They are those of the plan, and so show where the row was before any edit."""

    place: str
    number: int
    customer: str
    route: int | None
    stop: float | None
    vehicle: Vehicle
    is_blanked: bool  # whether its stop or vehicle cell is empty
    was_planned: bool
    trip: float | None
    leaves_depot: float | None
    arrive: float | None
    leave: float | None


class Table:
    """One sheet, whose faults are gathered so that all are told at once."""

    def __init__(self, sheet: Sheet, instance: Instance) -> None:
        self.sheet, self.instance, self.faults = sheet, instance, list[str]()
        self.names, self.kinds = types_by_name(instance), [kind.id for kind in instance.vehicle_types]
        self._customers = _Spellings([customer.id for customer in instance.customers])
        self._names, self._kinds = _Spellings(list(self.names)), _Spellings(self.kinds)
        self._most_vehicles = sum(kind.owned or len(instance.customers) for kind in instance.vehicle_types)
        at = header_index(sheet.rows, SPELLINGS) or 0
        self.body, self.columns = sheet.rows[at + 1 :], dict[str, int]()
        for column, title in enumerate(sheet.rows[at][1] if sheet.rows else ()):
            name = SPELLINGS.get(squeezed(title))
            # Details with such headers follow the report's own columns, and a second of these three is never one.
            if name and self.columns.setdefault(name, column) != column and title in ("customer", "route", "stop"):
                raise InputError(f"{self.place(sheet.rows[at][0])}: has two columns called {name}")

    def place(self, row: int, column: str | None = None) -> str:
        return self.sheet.place(row, self.columns.get(column or ""), column).removeprefix(", ")

    def has(self, *columns: str) -> bool:
        return self.columns.keys() >= set(columns)

    def stops(self) -> list[Row]:
        rows = list(self._stops())
        if self.faults:
            raise InputError(*self.faults)
        return rows

    def routes(self) -> dict[int, tuple[str, Vehicle]]:
        """From the workbook's sheet of routes: each one's place there, and its vehicle."""
        found: dict[int, tuple[str, Vehicle]] = {}
        for row in self.body:
            if (route := self._read(row, "route", _whole)) in found:
                self.faults.append(f"{self.place(row[0], 'route')}: route {route} is already in {found[route][0]}")
            elif route:
                found[route] = self.place(row[0]), self._vehicle(row)
        if self.faults:
            raise InputError(*self.faults)
        return found

    def _stops(self) -> Iterator[Row]:
        others = _Spellings([*HALTS, *(depot.id for depot in self.instance.all_depots)])
        for row in self.body:
            route, stop = self._read(row, "route", _whole), self._read(row, "stop", _number)
            status, named = squeezed(self._cell(row, "status") or ""), self._cell(row, "customer")
            if is_blank(named) and route and stop is not None:
                self.faults.append(f"{self.place(row[0], 'customer')}: is empty")
            is_other = stop is None and not self.has("status") and others.matches(named)
            if is_other or (status == "left" and not route):
                continue
            if customer := self._read(row, "customer", self._customer):
                vehicle = self._vehicle(row)
                times = [self._time(self._cell(row, column)) for column in ("leaves_depot", "arrive", "leave")]
                is_blanked = stop is None or (self.has("vehicle") and is_blank(self._cell(row, "vehicle")))
                was_planned = status not in LEFT_OUT and (
                    times[1] is not None or not self.has("arrive") or bool(status)
                )
                trip = self._time(self._cell(row, "trip"))
                yield Row(
                    self.place(row[0]), row[0], customer, route, stop, vehicle, is_blanked, was_planned, trip, *times
                )

    def _cell(self, row: tuple[int, Sequence[Any]], column: str) -> Any:
        return cell_at(row[1], self.columns[column]) if column in self.columns else None

    def _read(self, row: tuple[int, Sequence[Any]], column: str, meaning: Callable[[Any], Value]) -> Value | None:
        try:
            if isinstance(cell := self._cell(row, column), Unreadable):
                raise ValueError(cell.cause)
            return None if is_blank(cell) else meaning(cell)
        except ValueError as error:
            self.faults.append(f"{self.place(row[0], column)}: {error}")
            return None

    def _time(self, cell: Any) -> float | None:
        """Times are only evidence, so one that cannot be read counts as none."""
        with suppress(ValueError, OverflowError):
            seconds = None if is_blank(cell) else cells.clock_seconds(cell)
            return _number(cell) if seconds is None else seconds / (seconds_in(self.instance.units.time) or 1)
        return None

    def _customer(self, cell: Any) -> str:
        """The sheets of those left out give a customer as `name (id)`."""
        if not self._customers.matches(cell) and (both := re.fullmatch(r".* \((.+)\)", str(cell).strip()[:999])):
            cell = both[1]
        return self._customers.meant(cell, "the instance has no customer")

    def _vehicle(self, row: tuple[int, Sequence[Any]]) -> Vehicle:
        """A name that was typed into the vehicle cell is newer than the one beside it."""
        own = self._read(row, "vehicle", self._label) or Vehicle()
        name = self._read(row, "vehicle_name", lambda cell: self._names.meant(cell, "unknown vehicle"))
        kind = self._read(row, "vehicle_type", lambda cell: self._kinds.meant(cell, "unknown vehicle type"))
        if own.name:
            return own._replace(kind=self.names[own.name])
        return Vehicle(own.number, name, own.kind or kind)

    def _label(self, cell: Any) -> Vehicle:
        """A number, a name, a type, or a number with either of those, as in `#2 van`."""
        numbered = re.fullmatch(r"#?\s*(\d{1,9})(?:[.,]0+)?(?:\s+(.+))?", text := cells.text(cell), re.DOTALL)
        if numbered and not numbered[2] and int(numbered[1]):  # a fleet number is a name if no vehicle is counted so
            is_name = text in self.names and int(numbered[1]) > self._most_vehicles
            return Vehicle(name=text) if is_name else Vehicle(int(numbered[1]))
        for number, word in ((None, cell), *([(int(numbered[1]) or None, numbered[2])] if numbered else ())):
            if self._kinds.matches(word):
                return Vehicle(number, kind=self._kinds.meant(word, ""))
            if self._names.matches(word):
                return Vehicle(number, self._names.meant(word, ""))
        hint = suggestion(text, [*self.names, *self.kinds]) or "; give its number, its name or its type"
        raise ValueError(f"unknown vehicle {text!r:.60}{hint}")


class _Spellings:
    """Ids, found again after a spreadsheet has trimmed them or made numbers of them."""

    def __init__(self, ids: Sequence[str]) -> None:
        self.ids, self._by_look = set(ids), dict[object, list[str]]()
        for name in ids:
            self._by_look.setdefault(_look(name), []).append(name)

    def matches(self, cell: Any) -> list[str]:
        text = cell if isinstance(cell, str) else cells.detail(cell) or ""
        return [text] if text in self.ids else self._by_look.get(_look(text), [])

    def meant(self, cell: Any, unknown: str) -> str:
        if len(found := self.matches(cell)) == 1:
            return found[0]
        text = cells.text(cell)
        if found:
            raise ValueError(
                f"{text!r:.60} may be {found[0]!r} or {found[1]!r}; format the cell as text, and type it again"
            )
        raise ValueError(f"{unknown} {text!r:.60}{suggestion(text, self.ids)}")


def _look(text: str) -> object:
    """Equal for the texts that a spreadsheet may save one id as."""
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), text)
    text = re.sub(r"[\x00-\x1f\ufffd-\uffff]", "", text.replace("\n", "; ")).strip(" ;").lstrip("'").casefold()
    number = numbers.unambiguous(text) if len(text) <= 15 else None
    return text if number is None else number


def _number(cell: Any) -> float:
    """Here a point and a comma are both decimal marks."""
    return cells.number(cell, lambda text: float(text.replace(",", ".")))


def _whole(cell: Any) -> int:
    if not 1 <= (number := _number(cell)) < 1e9 or number % 1:
        raise ValueError(f"should be a whole number from 1, not {cell!r:.40}")
    return int(number)
