"""From an instance's faults back to the cells that they lie in."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from stowroute.errors import InputError
from stowroute.formats.tables import layout
from stowroute.formats.tables.book import UNREAD, Book, Spot
from stowroute.instances.faults import FAULT

# What is a vehicle type's `names` in JSON is a sheet here.
_IN_TABLES = {
    "no vehicle type lists it under names": "give it a row in the sheet named_vehicles",
    "but names lists": "but the sheet named_vehicles lists",
}
_OF_NAMES = re.compile("|".join(_IN_TABLES))


class RowSpots(Mapping[str, Spot]):
    """The cells of one row, made only if a fault needs them. `columns` has those of any row."""

    __slots__ = ("columns", "number")

    def __init__(self, columns: Mapping[str, Spot], number: int) -> None:
        self.columns, self.number = columns, number

    def __getitem__(self, name: str) -> Spot:
        return self.columns[name]._replace(row=self.number)

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


class Origins:
    """`elsewhere` names the file, if there is one, that gave the fields that no sheet did."""

    def __init__(self, book: Book, elsewhere: str | None = None) -> None:
        self.book, self.elsewhere = book, elsewhere
        self.spots: dict[str, Spot] = {}  # by the path of a setting
        self.rows: dict[str, Mapping[str, Spot]] = {}  # by the path of a record: the cells of its row

    @contextmanager
    def explained(self) -> Iterator[None]:
        faults = list(self.book.faults)
        try:
            yield
        except InputError as error:
            faults += [self._located(fault) for fault in error.faults if repr(UNREAD) not in fault]
        if faults:
            raise InputError(*dict.fromkeys(faults))

    def _located(self, fault: str) -> str:
        if not (match := FAULT.fullmatch(fault)):
            return fault
        steps = match["path"].split(".")
        if "window" in steps:
            at = steps.index("window")
            steps[at:] = ["from" if steps[at + 1 :] == ["0"] else "to"]
        cause = re.sub(r"(?<=already used by )[\w.]+", self._row_of, match["cause"])
        cause = _OF_NAMES.sub(lambda said: _IN_TABLES[said[0]], cause)
        if spot := self.spots.get(".".join(steps)):
            return f"{self.book.place(spot)}: {cause}"
        if steps[0] == "vehicle_types" and steps[2:] == ["breaks"] and "breaks" in self.book.sheets:
            return self.book.blame(
                Spot("breaks", 0), f"{self.book.sheets['breaks'].label}{match['label'] or ''}: {cause}"
            )
        for length in (5, 4, 2):
            if spots := self.rows.get(".".join(steps[:length])):
                spot = _spot_in(spots, steps[length:])
                name = f", {spot.name}" if spot.name and spot.column is None else ""
                return self.book.blame(spot, f"{self.book.place(spot)}{name}: {cause}")
        table = {"vehicle_types": "vehicles", "travel": "distance"}.get(steps[0], steps[0])
        if self.elsewhere is not None and (table if table in layout.TABLES else "settings") not in self.book.sheets:
            return f"{self.elsewhere}{fault}"
        if table in layout.TABLES:
            label = self.book.sheets[table].label if table in self.book.sheets else table
            return self.book.blame(Spot(table, 0), f"{label}: {cause}")
        label = self.book.sheets["settings"].label if "settings" in self.book.sheets else "settings"
        return f"{label}, {'.'.join(steps)}: {cause}"

    def _row_of(self, path: re.Match[str]) -> str:
        return f"row {next(iter(self.rows[path[0]].values())).row}" if path[0] in self.rows else path[0]


def _spot_in(row: Mapping[str, Spot], steps: list[str]) -> Spot:
    """The cell of the field at this path within the row's record; or the row alone, with the field's name."""
    names = [".".join(steps[:2]), *steps[:1]]
    if not steps and "name" in row:  # a named vehicle's
        return row["name"]
    if steps[:1] in (["from"], ["to"], ["windows"]) and "window" in row:
        names = ["window"]
    elif steps[:1] == ["shift"]:
        names.append("shift.from" if steps[1:] == ["0"] else "shift.to")
    elif steps[:1] == ["rest"]:
        names = [".".join(steps[:2]) if steps[1:] else "rest.duration"]
    lacking = next(iter(row.values()))._replace(column=None, name=names[-1] or None)
    return next((row[name] for name in names if name in row), lacking)
