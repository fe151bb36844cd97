"""From sheets to an instance's fields, and from the instance's faults back to the cells that they lie in."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from stowroute.errors import InputError, warn
from stowroute.formats.tables import cells, layout, lookalikes
from stowroute.formats.tables.book import MARKS, UNREAD, Book, Part, Spot
from stowroute.formats.tables.headers import spellings, squeezed
from stowroute.formats.tables.matrices import read_matrix
from stowroute.formats.tables.sheet import Sheet
from stowroute.instances import limits
from stowroute.instances.clock import seconds_in
from stowroute.instances.faults import FAULT, suggestion
from stowroute.instances.instance import Instance
from stowroute.instances.travel import METRES

FASTEST = 200  # km/h; a bare speed above it was probably meant per hour


class Reading:
    """`fields` are the instance's. Build the instance inside `explained`, which reports every fault at once."""

    def __init__(self, sheets: Mapping[str, Sheet], source: object) -> None:
        _ensure_tables(sheets)
        wanted = lookalikes.wanted(sheets)
        ignored = lookalikes.ignored(sheets, wanted, _misfits)
        day = _Fields(Book(sheets, ignored, strict=bool(wanted)))
        try:
            day.read()
        finally:
            for message in (*lookalikes.warnings(ignored), *day.book.warnings):
                warn(message, source)
        self.fields, self.explained = day.fields, day.explained


def _misfits(book: Book) -> Mapping[Part, str]:
    """The faults of the working day's parts, from a trial reading. It leaves out the matrices, which are slow."""
    day = _Fields(book)
    with suppress(InputError):
        day.read(matrices=False)
        with day.explained():
            Instance(**day.fields)
    return book.misfits


class _Fields:
    """One reading of a book."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.spots: dict[str, Spot] = {}  # by the path of a setting
        self.rows: dict[str, dict[str, Spot]] = {}  # by the path of a record: the cells of its row
        self.fields: dict[str, Any] = {"depot": {}}

    def read(self, matrices: bool = True) -> None:
        sheets = self.book.sheets
        self._settings()
        self.fields["customers"] = self._records("customers", "customers", layout.CUSTOMERS)
        for table, (field, columns) in layout.RECORDS.items():
            self.fields[field] = self._records(table, field, columns) if table in sheets else []
        if self.fields["depots"] and not self.fields["depot"]:
            del self.fields["depot"]
        self._orders()
        self._breaks()
        places = [*self._depots(), *self.fields["customers"]]
        names = [name if isinstance(name := place.get("id"), str) else "" for place in places]
        for table in (table for table in layout.MATRICES if table in sheets):
            self.fields.setdefault("travel", {})[table] = read_matrix(self.book, table, names) if matrices else []
        if self.book.has_clock:
            self.fields.setdefault("units", {}).setdefault("time", "min")
        self.book.refuse_mixed_times()
        self._doubt_speed()

    def _depots(self) -> list[dict[str, Any]]:
        return [{"id": "depot"} | depot for depot in self.fields["depots"] or [self.fields["depot"]]]

    def _settings(self) -> None:
        book, known, given = self.book, spellings(layout.SETTINGS), dict[str, Any]()
        for row in book.rows("settings", layout.SETTINGS_HEADER):
            (spot, cell), typed = row["value"], book.value(*row["setting"], "text")
            if typed is UNREAD or (typed is None and book.value(spot, cell, "text") is None):
                continue
            if not (name := known.get(squeezed(typed))):
                hint = suggestion(typed or "", layout.SETTINGS)
                book.refuse(row["setting"][0], f"unknown setting {typed or ''!r:.60}{hint}")
            elif name in given:
                book.refuse(row["setting"][0], f"{name} is already set in row {self.spots[name].row}")
            else:
                self.spots[name], given[name] = spot._replace(name=name), cell
        # These say how to read the others.
        first = ("decimal_mark", "units.time", "units.distance")
        for name in sorted(given, key=lambda name: name not in first):
            if (value := self._setting(name, given[name])) is not None:
                group, _, field = name.rpartition(".")
                (self.fields.setdefault(group, {}) if group else self.fields)[field] = value
        self._window(self.fields["depot"], self.spots.get("depot.to"))

    def _setting(self, name: str, cell: Any) -> Any:
        book, spot = self.book, self.spots[name]
        if name == "speed":
            return self._speed(spot, cell)
        value = book.value(spot, cell, "text" if name == "decimal_mark" else layout.SETTINGS[name].kind)
        if name == "decimal_mark" and isinstance(value, str):
            book.decimal_mark = value if value in MARKS.values() else MARKS.get(value.lower())
            if not book.decimal_mark:
                book.refuse(spot, f"should be point or comma, not {value!r:.40}")
        if name == "units.time" and isinstance(value, str):
            book.time_unit = value
        return None if name in ("decimal_mark", "working_day") or (name == "format" and value is UNREAD) else value

    def _speed(self, spot: Spot, cell: Any) -> Any:
        typed = cell.strip().lower() if isinstance(cell, str) else ""
        suffix = next((suffix for suffix in cells.SPEEDS if typed.endswith(suffix)), "")
        speed = self.book.value(spot, typed.removesuffix(suffix) or typed if suffix else cell, "number")
        if speed is UNREAD or not suffix:
            return None if speed is UNREAD else speed
        units = self.fields.setdefault("units", {})
        metres = METRES.get(str(units.setdefault("distance", cells.SPEEDS[suffix])).lower())
        if not metres or not (seconds := seconds_in(str(units.setdefault("time", "min")))):
            self.book.refuse(spot, f"{suffix} needs a units.distance of km, m or mi, and a units.time of min, h or s")
            return None
        return speed * (METRES[cells.SPEEDS[suffix]] / metres) / (3600 // seconds)

    def _doubt_speed(self) -> None:
        units, speed = self.fields.get("units", {}), self.fields.get("speed", 0)
        unit = str(units.get("distance", "km" if "lat" in self._depots()[0] else ""))
        metres, seconds = METRES.get(unit.lower()), seconds_in(str(units.get("time")))
        if metres and seconds and "time" not in self.book.sheets and speed * metres * 3.6 / seconds > FASTEST:
            cause = (
                f"{speed:g} means {unit} per {units['time']}; for a speed per hour, write it as {speed:g} km/h or mph"
            )
            self.book.warn(f"{self.book.place(self.spots['speed'])}: {cause}")

    def _read_rows(self, table: str, columns: Mapping[str, layout.Column]) -> Iterator[tuple[dict[str, Any], Any]]:
        for row in self.book.rows(table, columns):
            values = {name: self.book.value(*cell, columns[name].kind) for name, cell in row.items()}
            record = {name: value for name, value in values.items() if value is not None}
            yield record, {name: spot for name, (spot, _) in row.items()}

    def _records(self, table: str, field: str, columns: Mapping[str, layout.Column]) -> list[dict[str, Any]]:
        records: list[dict[str, Any]] = []
        for record, spots in self._read_rows(table, columns):
            self.rows[f"{field}.{len(records)}"] = spots
            records.append(record)
            self._window(record, spots.get("to"))
            if table == "vehicles":
                self._shift_and_rest(record, spots)
        if len(records) > 1 and _is_total(records):
            self.book.refuse(next(iter(spots.values()))._replace(column=None), "is a row of totals; delete it")
        return records

    def _window(self, record: dict[str, Any], end: Spot | None) -> None:
        if "from" in record or "to" in record:
            record["window"] = self.book.window(end, record.pop("from", None), record.pop("to", None))

    def _shift_and_rest(self, vehicle: dict[str, Any], spots: Mapping[str, Spot]) -> None:
        if "shift.from" in vehicle or "shift.to" in vehicle:
            if "shift" in vehicle:
                self.book.refuse(spots["shift"], "is given in shift.from and shift.to as well")
            ends = vehicle.pop("shift.from", None), vehicle.pop("shift.to", None)
            vehicle["shift"] = self.book.window(spots.get("shift.to"), *ends)
        for name in [name for name in vehicle if name.startswith("rest.")]:
            vehicle.setdefault("rest", {})[name.removeprefix("rest.")] = vehicle.pop(name)

    def _breaks(self) -> None:
        if "breaks" in self.book.sheets:
            self._lines("breaks", layout.BREAKS, "vehicle_types", "breaks")

    def _orders(self) -> None:
        if "orders" not in self.book.sheets:
            return
        boxes = "box_types" in self.book.sheets and not self.fields["pallet_types"]
        field, columns = ("boxes", layout.BOXES) if boxes else ("goods", layout.GOODS)
        self._lines("orders", columns, "customers", field)
        idle = [
            repr(customer["id"]) for customer in self.fields["customers"] if "id" in customer and field not in customer
        ]
        if idle and not self.book.faults:
            listed = ", ".join(idle[:10]) + f" and {len(idle) - 10} more" * (len(idle) > 10)
            self.book.warn(f"no orders for {listed}, who will be visited all the same")

    def _lines(self, table: str, columns: Mapping[str, layout.Column], owners: str, field: str) -> None:
        """Adds each row to the `field` of the one of the `owners` that its first column names."""
        key, records = next(iter(columns)), self.fields[owners]
        rows = {record["id"]: at for at, record in enumerate(records) if isinstance(record.get("id"), str)}
        looks = Counter(map(_look, rows))
        alike = {_look(name): name for name in rows if looks[_look(name)] == 1}
        for line, spots in self._read_rows(table, columns):
            name = line.pop(key, None)
            name = alike.get(_look(name), name) if isinstance(name, str) and name not in rows else name
            self._window(line, spots.get("to"))
            if name in rows:
                lines = records[rows[name]].setdefault(field, [])
                self.rows[f"{owners}.{rows[name]}.{field}.{len(lines)}"] = spots
                lines.append(line)
            elif name is None:
                self.book.refuse(spots[key], "is missing")
            elif name is not UNREAD and (rows or not self.book.faults):
                hint = suggestion(name, rows) if len(self.book.faults) < 200 else ""
                self.book.refuse(spots[key], f"unknown {key.replace('_', ' ')} {name!r:.60}{hint}")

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
        if spot := self.spots.get(".".join(steps)):
            return f"{self.book.place(spot)}: {cause}"
        if steps[0] == "vehicle_types" and steps[2:] == ["breaks"] and "breaks" in self.book.sheets:
            return self.book.blame(
                Spot("breaks", 0), f"{self.book.sheets['breaks'].label}{match['label'] or ''}: {cause}"
            )
        for length in (4, 2):
            if spots := self.rows.get(".".join(steps[:length])):
                spot = _spot_in(spots, steps[length:])
                name = f", {spot.name}" if spot.name and spot.column is None else ""
                return self.book.blame(spot, f"{self.book.place(spot)}{name}: {cause}")
        table = {"vehicle_types": "vehicles", "travel": "distance"}.get(steps[0], steps[0])
        if table in layout.TABLES:
            label = self.book.sheets[table].label if table in self.book.sheets else table
            return self.book.blame(Spot(table, 0), f"{label}: {cause}")
        return f"{self.book.sheets['settings'].label}, {'.'.join(steps)}: {cause}"

    def _row_of(self, path: re.Match[str]) -> str:
        return f"row {next(iter(self.rows[path[0]].values())).row}" if path[0] in self.rows else path[0]


def _spot_in(row: Mapping[str, Spot], steps: list[str]) -> Spot:
    """The cell of the field at this path within the row's record; or the row alone, with the field's name."""
    names = [".".join(steps[:2]), *steps[:1]]
    if steps[:1] == ["shift"]:
        names.append("shift.from" if steps[1:] == ["0"] else "shift.to")
    elif steps[:1] == ["rest"]:
        names = [".".join(steps[:2]) if steps[1:] else "rest.duration"]
    lacking = next(iter(row.values()))._replace(column=None, name=names[-1] or None)
    return next((row[name] for name in names if name in row), lacking)


def _look(name: str) -> str:
    """The same for names that differ only in how an accent or a space is encoded."""
    return unicodedata.normalize("NFC", name).replace("\u00a0", " ")


def _is_total(records: list[dict[str, Any]]) -> bool:
    *others, last = records
    if not re.fullmatch(r"(grand )?totals?:?|sum|summe|gesamt", str(next(iter(last.values()), "")), re.IGNORECASE):
        return False
    amounts = {name: [r[name] for r in others if type(r.get(name)) in (int, float)] for name in last}
    return any(own and type(last[n]) in (int, float) and math.isclose(sum(own), last[n]) for n, own in amounts.items())


def _ensure_tables(sheets: Mapping[str, Sheet]) -> None:
    needed = ["settings", "customers", "vehicles"]
    needed += ["orders"] * any(
        len(sheets[table].rows) > 1 for table in ("pallet_types", "box_types") if table in sheets
    )
    needed += ["distance"] * ("time" in sheets)
    if missing := [table for table in needed if table not in sheets]:
        raise InputError(*(f"has no sheet or CSV file named {table!r}" for table in missing))
    for table, sheet in sheets.items():
        limits.ensure_rows(table, sheet.label, len(sheet.rows))
