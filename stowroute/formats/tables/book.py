"""A day's sheets while they are read: the header of each, the meaning of each cell, and every fault met."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from stowroute.errors import InputError
from stowroute.formats.tables import cells, moments, numbers, questions, units
from stowroute.formats.tables.choices import IGNORE, Choices, advice, row_to_add
from stowroute.formats.tables.headers import TITLE_ROWS, squeezed
from stowroute.formats.tables.heading import Context, Heading, Source
from stowroute.formats.tables.layout import CONTROL, DUTY_TABLES, Column
from stowroute.formats.tables.names import look
from stowroute.formats.tables.readings import USUAL, words_of
from stowroute.formats.tables.sheet import Row, Sheet, Unreadable, cell_at, is_blank
from stowroute.formats.tables.statuses import Statuses
from stowroute.instances.clock import seconds_in
from stowroute.instances.doubts import Doubt
from stowroute.instances.limits import LARGEST_NUMBER, LONGEST_DETAIL, MOST_COLUMNS, MOST_DETAILS

MOST_FAULTS = 1000  # after which reading on would tell nothing new
_COUNTS = ("count", "collect.count")
MARKS = {"point": ".", "comma": ","}
MOST_ROWS_NAMED = 10


class Unread:
    """Stands for a cell whose fault has been noted. No model accepts it."""

    def __repr__(self) -> str:
        return "<unread>"


UNREAD = Unread()


class Spot(NamedTuple):
    """One cell, with the name of its column or setting. Row 0 stands for the whole table."""

    table: str
    row: int
    column: int | None = None
    name: str | None = None


class Book:
    def __init__(self, sheets: Mapping[str, Sheet]) -> None:
        self.sheets = sheets
        self.statuses = Statuses()
        self.names_vehicles = "named_vehicles" in sheets and len(sheets["named_vehicles"].rows) > 1
        self._names: dict[str, Any] = dict.fromkeys(("compartment", "compartments"), ("front", "middle", "main"))
        self.knows((), "product", "depots")
        self.choices = Choices(sheets)
        self.headings: dict[str, Heading] = {}
        self.scales = units.Scales({})
        self.doubts: list[Doubt] = []
        self._explained: set[tuple[str, str | None]] = set()  # the tables and columns that have had their advice
        self._days: dict[str, str] = {}  # by table: the date that its times are given with
        self.warnings = list(self.choices.warnings)
        self.faults = list(self.choices.faults)
        self.decimal_mark: str | None = None
        self.time_unit: str | None = None
        self.has_clock = False
        self._moments: dict[str, dict[bool, list[Spot]]] = {}  # by table, and by whether they are clock times
        self._doubted: set[str] = set()  # the tables in which a number with two readings has been pointed out
        self._marks = cache(self._marks_in)

    def place(self, spot: Spot) -> str:
        return self.sheets[spot.table].place(*spot[1:]) if spot.row else self.sheets[spot.table].label

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def doubt(self, spot: Spot, cause: str, kind: str = "unread_column") -> None:
        self.doubts.append(Doubt(kind=kind, message=f"{self.place(spot)}: {cause}".encode(errors="replace").decode()))

    def source(self, spot: Spot) -> Source | None:
        return self.headings[spot.table].sources.get(spot.name or "") if spot.table in self.headings else None

    def blame(self, spot: Spot, fault: str) -> str:
        source = self.source(spot)
        if not source or source.rank < USUAL or (spot.table, spot.name) in self._explained or "columns table" in fault:
            return fault
        if spot.name in ("customer", "lat", "lon") or words_of(source.title) == spot.name:
            return fault
        self._explained.add((spot.table, spot.name))
        return f"{fault}. If {source.title!r:.60} is not {spot.name}, {advice(row_to_add(source.title, IGNORE))}"

    def refuse(self, spot: Spot, cause: str) -> Unread:
        self.faults.append(self.blame(spot, f"{self.place(spot)}: {cause}"))
        if len(self.faults) >= MOST_FAULTS:
            raise InputError(*self.faults)
        return UNREAD

    def knows(self, names: Iterable[Any], *fields: str) -> None:
        """Notes all that these fields can name, by which a column is told to fit them."""
        self._names |= dict.fromkeys(fields, frozenset(look(str(name)) for name in names))

    def survey(self, table: str, columns: Mapping[str, Column]) -> Heading:
        """The table's heading, with nothing said of it yet."""
        top = self.sheets["export"].rows[:TITLE_ROWS] if "export" in self.sheets and table != "export" else ()
        of_export = {squeezed(cell) for _, row in top for cell in row[:MOST_COLUMNS]}
        context = Context(self.choices, self.statuses, self._names, of_export, self.names_vehicles)
        self.headings[table] = Heading(table, self.sheets[table], columns, context)
        return self.headings[table]

    def open(self, heading: Heading) -> None:
        """Notes all that is wrong or doubtful in the table's header."""
        table, sheet = heading.table, heading.sheet
        for text, at, field in heading.faults:
            self.refuse(Spot(table, heading.number, at, field), text)
        for name, column in heading.columns.items():
            if column.required and name not in heading.sources and f"unit_{name}" not in heading.sources:
                self.refuse(Spot(table, heading.number), questions.missing(heading, name))
        if table != "settings":  # whose further columns are people's notes, and whose rare rows we fold away
            for text, at, _ in questions.unread(heading):
                self.doubt(Spot(table, heading.number, at), text)
            self._doubt_rows(heading)
        self.warnings += heading.warnings
        if sheet.delimiter:
            self._refuse_overlong(table, len(heading.header), heading.body)
        self._check_units(heading)
        self._check_moments(heading)

    def _doubt_rows(self, heading: Heading) -> None:
        spot = Spot(heading.table, 0)
        if hidden := [row for row in heading.body if row[0] in heading.sheet.hidden]:
            self.doubt(spot, f"planned with {_counted(hidden, 'hidden row')}; delete what is not meant", "hidden_row")
        if heading.left_out:
            self.doubt(spot, f"left out {_counted(heading.left_out, 'row')} as cancelled or held back", "left_out")

    def rows(self, table: str, columns: Mapping[str, Column]) -> Iterator[dict[str, tuple[Spot, Any]]]:
        """Each row's cells by column. A required column that the table lacks has a spot without a column."""
        sheet = self.sheets[table]
        if (heading := self.survey(table, columns)).start is None:
            cause = f"has no header row, with columns such as {', '.join(list(columns)[:8])}"
            if sheet.rows and table in DUTY_TABLES:
                self.doubt(Spot(table, 0), f"is not planned with, since it {cause}; if that is right, rename it")
            elif sheet.rows or table not in (
                "pallet_types",
                "box_types",
                "named_vehicles",
                "listed_lines",
                *DUTY_TABLES,
            ):
                self.refuse(Spot(table, 0), cause)
            return
        if not heading.body and table in ("customers", "orders") and "export" not in self.sheets:
            self.warn(f"{sheet.label}: has no rows")
        self.open(heading)
        found = {name: source.at for name, source in heading.sources.items()}
        names = [name for name, c in columns.items() if name in found or (c.required and f"unit_{name}" not in found)]
        for number, row in heading.body:
            yield {
                name: (
                    Spot(table, number, found.get(name), name),
                    cell_at(row, found[name]) if name in found else UNREAD,
                )
                for name in names
            } | ({"details": (Spot(table, number), row)} if heading.details else {})

    def details(self, spot: Spot, row: Sequence[Any]) -> dict[str, str] | None:
        texts = ((key, cells.detail(row[at])) for key, at in self.headings[spot.table].details.items() if at < len(row))
        return self.within_limits(spot, {key: text for key, text in texts if text is not None}) or None

    def within_limits(self, spot: Spot, details: dict[str, str]) -> dict[str, str]:
        """A long note must not keep the day from being planned."""
        if len(details) <= MOST_DETAILS and max(map(len, details.values()), default=0) <= LONGEST_DETAIL:
            return details
        if (spot.table, None) not in self._explained:
            self._explained.add((spot.table, None))
            self.warn(f"{self.place(spot)}: details were cut to {MOST_DETAILS}, of {LONGEST_DETAIL:,} characters each")
        return {key: text[:LONGEST_DETAIL] for key, text in list(details.items())[:MOST_DETAILS]}

    def _check_units(self, heading: Heading) -> None:
        """A header's unit is refused once, and not in every row."""
        for name, source in heading.sources.items():
            kind = heading.columns[name].kind
            measure = "time" if kind in ("span", "spans") else units.measure_of(name, kind)
            if not source.unit or (source.unit == units.HHMM and measure == "time") or not heading.has(name):
                continue
            try:
                if measure:
                    self._converted(1, measure, source.unit)
                elif name not in (*_COUNTS, "pallets", "collect.pallets", "lat", "lon") or any(
                    units.measures_with(source.unit)
                ):
                    raise ValueError(f"{name} takes no unit, such as {source.unit!r:.40}")
            except ValueError as error:
                row = row_to_add(source.title, name, "ITS UNIT" if measure else None)
                self.refuse(Spot(heading.table, heading.number, source.at, name), f"{error}; {advice(row)}")
                heading.sources[name] = source._replace(unit=None)

    def _check_moments(self, heading: Heading) -> None:
        """Under another system's headers, 800 may be eight o'clock, and 8 may be too."""
        bare = {
            name: source
            for name, source in heading.sources.items()
            if heading.columns[name].kind in ("moment", "span", "spans")
            and not source.unit
            and not heading.is_ours(name)
        }
        sample = [end for source in bare.values() for cell in heading.sample(source.at) for end in _ends(cell)]
        seconds = seconds_in(self.time_unit or ("min" if heading.has("lat", "coordinates") or self.has_clock else None))
        if moments.show_digits(sample):
            heading.sources |= {name: source._replace(unit=units.HHMM) for name, source in bare.items()}
        elif seconds and moments.are_doubtful(sample, seconds):
            for name, source in (item for item in bare.items() if heading.has(item[0])):
                rows = advice(*(row_to_add(source.title, name, unit) for unit in (units.HHMM, "h", "min", "s")))
                cause = f"has bare numbers, such as {heading.sample(source.at)[0]}, for times of day; {rows}"
                self.refuse(Spot(heading.table, heading.number, source.at, name), cause)

    def _refuse_overlong(self, table: str, width: int, body: list[Row]) -> None:
        """A delimiter inside a value has pushed the rest of the row into the wrong columns."""
        usual = Counter(len(row) for _, row in body).most_common(1)
        for number, row in body:
            if len(row) > width and (usual[0][0] == width or not all(map(is_blank, row[width:]))):
                cure = f"put a value that holds {self.sheets[table].delimiter!r} between quotation marks"
                self.refuse(Spot(table, number), f"has {len(row)} cells, and the header {width}; {cure}")

    def value(self, spot: Spot, cell: Any, kind: str) -> Any:
        """None for an empty cell, and `UNREAD` for a faulty one."""
        if cell is UNREAD or is_blank(cell):
            return UNREAD if cell is UNREAD else None
        if isinstance(cell, Unreadable):
            return self.refuse(spot, cell.cause)
        try:
            if kind in cells.WORDS:
                return cells.WORDS[kind](cell)
            if kind == "status":
                return self.statuses.read(cell)
            if kind == "date":
                return moments.parted(cell)[0] or cells.detail(cell)
            if kind in ("span", "spans"):
                return self._spans(spot, cell, several=kind == "spans")
            if kind in ("coordinates", "size"):
                return self._several(spot, cell, kind)
            return self._time(spot, cell, kind) if kind in ("moment", "duration") else self._amount(spot, cell, kind)
        except ValueError as error:
            return self.refuse(spot, str(error))

    def _amount(self, spot: Spot, cell: Any, kind: str) -> float:
        if not (measure := units.measure_of(spot.name, kind)):
            return cells.number(units.without_noun(cell) if spot.name in _COUNTS else cell, partial(self._settle, spot))
        if measure.startswith("cost") and isinstance(cell, str):
            cell = self.scales.without_currency(cell) or cell
        digits, unit = units.split(cell)
        value, source = cells.number(digits, partial(self._settle, spot)), self.source(spot)
        return self._converted(value, measure, unit or (source.unit if source else None))

    def _converted(self, value: float, measure: str, unit: str | None) -> float:
        if unit and measure.startswith("cost"):
            unit = self.scales.without_currency(unit)
        return self.scales.converted(value, measure, unit) if abs(value) <= 1e300 else value

    def _time(self, spot: Spot, cell: Any, kind: str) -> float:
        source = self.source(spot)
        unit = source.unit if source else None
        if kind == "moment" and source and not self.headings[spot.table].is_ours(spot.name or ""):
            cell = self._without_day(spot, cell)
        if unit == units.HHMM:
            cell = moments.from_digits(cell)
        seconds: float | None = moments.duration_seconds(cell) if kind == "duration" else None
        with_unit = kind == "duration" and units.split(cell)[1]
        if seconds is None and not with_unit:
            seconds = cells.clock_seconds(cell)
        value = self._amount(spot, cell, kind) if seconds is None else self._in_units(seconds)
        if kind == "moment" and value:
            self._moments.setdefault(spot.table, {True: [], False: []})[seconds is not None or bool(unit)].append(spot)
        return value

    def _without_day(self, spot: Spot, cell: Any) -> Any:
        day, clock, zone = moments.parted(cell)
        if day and self._days.setdefault(spot.table, day) != day:
            cure = "plan one day at a time, and write 2:00 on the next day as 26:00"
            raise ValueError(f"is on {day}, and other times are on {self._days[spot.table]}; {cure}")
        if zone in ("Z", "UTC") and (spot.table, "zone") not in self._explained:
            self._explained.add((spot.table, "zone"))
            self.doubt(spot, "its times are in UTC, and are taken for local ones as they stand", "time_zone")
        return clock

    def _several(self, spot: Spot, cell: Any, kind: str) -> list[float]:
        """`51.45, -2.59`, or `60 x 40 x 30 cm`."""
        text = cell.strip(" ()") if isinstance(cell, str) else ""
        between = r"[x\u00d7*]" if kind == "size" else ";" if ";" in text else r",\s+|\s+" if " " in text else ","
        parts = re.split(between, text, flags=re.IGNORECASE)
        if len(parts) != (3 if kind == "size" else 2):
            like = "three sides, such as 60 x 40 x 30" if kind == "size" else "lat and lon, such as 51.45, -2.59"
            raise ValueError(f"should be {like}, not {cell!r:.40}")
        if kind == "coordinates":
            return [cells.number(part, partial(self._settle, spot)) for part in parts]
        unit = units.split(parts[-1])[1] or ""
        return [self._amount(spot, part if units.split(part)[1] else f"{part} {unit}", "number") for part in parts]

    def _spans(self, spot: Spot, cell: Any, several: bool) -> Any:
        typed = cells.spans(cell)
        if len(typed) > 1 and not several:
            raise ValueError(f"should be one window, not {len(typed)}")
        windows = [self.window(spot, *(self.value(spot, end, "moment") for end in ends)) for ends in typed]
        return windows if several else windows[0]

    def window(self, end: Spot | None, opens: Any, closes: Any) -> list[Any]:
        """From the values of its two ends, either of which may be None."""
        opens, closes = opens or 0, LARGEST_NUMBER if closes is None else closes
        if end and UNREAD not in (opens, closes) and 0 <= closes < opens and self.has_clock:
            fault = "is before 'from'" if (end.name or "").endswith("to") else "ends before it starts"
            closes = self.refuse(end, f"{fault}; five in the afternoon is 17:00, and two at night 26:00")
        return [opens, closes]

    def refuse_mixed_times(self) -> None:
        """Beside 7:30, a bare 8 is more likely meant as eight o'clock than as eight minutes past midnight."""
        for spots in self._moments.values():
            for spot in spots[False] if spots[True] else ():
                self.refuse(spot, "is a bare number among clock times; write it as one, such as 8:00")
        bare = [spots[False][0] for spots in self._moments.values() if not spots[True]]
        for spot in bare if len(bare) < len(self._moments) else ():
            unit = self.time_unit or "min"
            self.warn(f"{self.place(spot)}: a bare number is read as {unit} from midnight; half past six is 6:30")

    def _in_units(self, seconds: float) -> float:
        if not (scale := seconds_in(self.time_unit or "min")):
            raise ValueError(f"is a clock time, which needs a units.time of min, h or s, not {self.time_unit!r}")
        self.has_clock = True
        return seconds / scale

    def _settle(self, spot: Spot, text: str) -> float:
        """The decimal mark is that of the column, or else of the settings, the sheet, or the sheets saved like it."""
        if (spot.name or "").removeprefix("depot.") in ("lat", "lon", "coordinates"):  # no degrees run to thousands
            return float(text.replace(",", "."))
        sheet, in_column = self.sheets[spot.table], self._marks(spot.table, spot.column)
        alike = [table for table, other in self.sheets.items() if other.delimiter == sheet.delimiter]
        if self.decimal_mark and self.decimal_mark in (in_column or MARKS.values()):
            marks = {self.decimal_mark}
        else:
            marks = in_column or self._marks(spot.table, None) or set().union(*(self._marks(t, None) for t in alike))
            marks = marks or ({"."} if sheet.delimiter == "," and "." in text else set())
        if len(marks) != 1:
            small, large = text.replace(",", ".").rstrip("0").rstrip("."), text.replace(",", "").replace(".", "")
            cure = (
                "write it without a thousands separator or with a fourth decimal, or set decimal_mark in the settings"
            )
            raise ValueError(f"{text!r} is ambiguous: {small} or {large}? To settle it, {cure}")
        value = numbers.with_mark(text, mark := next(iter(marks))) or 0.0
        evident = mark in text and (in_column or (sheet.delimiter, mark) == (",", "."))
        if not evident and self.decimal_mark != mark and spot.table not in self._doubted:
            self._doubted.add(spot.table)
            reason = f"since other numbers have {mark!r} as their decimal mark"
            self.warn(f"{self.place(spot)}: read {text!r} as {value:g}, and others like it, {reason}")
        return value

    def _marks_in(self, table: str, column: int | None) -> set[str]:
        rows = [row for _, row in self.sheets[table].rows]
        if column is not None:
            typed = {row[column] for row in rows if column < len(row) and isinstance(row[column], str)}
            return numbers.marks_shown(units.split(units.CURRENCY.sub("", cell))[0] for cell in typed)
        # An id such as 3.1, or a list such as 4,5, says nothing of how numbers are written.
        wordy = (
            {at for row in rows[:30] for at, cell in enumerate(row) if _is_wordy(cell)} if table != "settings" else ()
        )
        if table in self.headings:
            wordy = {*wordy, *self.headings[table].details.values()}
        return numbers.marks_shown(cell for row in rows for at, cell in enumerate(row) if at not in wordy)


def _counted(rows: Sequence[Row], noun: str) -> str:
    numbers = ", ".join(str(number) for number, _ in rows[:MOST_ROWS_NAMED]) + " and more" * (
        len(rows) > MOST_ROWS_NAMED
    )
    return f"1 {noun} (row {numbers})" if len(rows) == 1 else f"{len(rows):,} {noun}s (rows {numbers})"


def _ends(cell: Any) -> list[Any]:
    """The times in a cell that may hold windows."""
    try:
        return [end for ends in cells.spans(cell) for end in ends if end.strip()]
    except ValueError:
        return [cell]


def _is_wordy(header: Any) -> bool:
    names = ("id", "customer", "customer_id", "product", "type", "kit", "vehicle_types", "apart_from", "stacks_on")
    of_duties = ("vehicle_type", "start", "end", "depot", "depots", "needs", "features", "collect_to", "collect.to")
    return isinstance(header, str) and cells.choice(header) in (*names, *of_duties, *CONTROL)
