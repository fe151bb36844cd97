"""A day's sheets while they are read: the header of each, the meaning of each cell, and every fault met."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from stowroute.errors import InputError
from stowroute.formats.tables import cells, numbers
from stowroute.formats.tables.headers import columns_in, header_index, spellings
from stowroute.formats.tables.layout import WORKING_DAY_COLUMNS, WORKING_DAY_TABLES, Column
from stowroute.formats.tables.sheet import Row, Sheet, Unreadable, column_letters, is_blank
from stowroute.formats.tables.slips import column_like, column_meant
from stowroute.instances.clock import seconds_in
from stowroute.instances.limits import LARGEST_NUMBER

MOST_FAULTS = 1000  # after which reading on would tell nothing new
MARKS = {"point": ".", "comma": ","}
_WORDS = {"text": cells.text, "list": cells.names, "choice": cells.choice, "flag": cells.flag}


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


Part = tuple[str, str | None]  # a table with the name of one of its columns, or with None for all of it


def working_day_part(spot: Spot) -> Part | None:
    """The table or column of the working day that the spot lies in, if it does."""
    if spot.table in WORKING_DAY_TABLES:
        return spot.table, None
    return (spot.table, spot.name) if spot.name in WORKING_DAY_COLUMNS.get(spot.table, ()) else None


class Book:
    """The `ignored` parts are not read. Unless `strict`, a header near that of a working-day column is no error."""

    def __init__(self, sheets: Mapping[str, Sheet], ignored: Collection[Part] = (), strict: bool = False) -> None:
        self.sheets = {table: sheet for table, sheet in sheets.items() if (table, None) not in ignored}
        self.ignored, self.strict = ignored, strict
        self.warnings: list[str] = []
        self.misfits: dict[Part, str] = {}  # the first fault in each part of the working day
        self.faults: list[str] = []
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

    def blame(self, spot: Spot, fault: str) -> str:
        if part := working_day_part(spot):
            self.misfits.setdefault(part, fault)
        return fault

    def refuse(self, spot: Spot, cause: str) -> Unread:
        self.faults.append(self.blame(spot, f"{self.place(spot)}: {cause}"))
        if len(self.faults) >= MOST_FAULTS:
            raise InputError(*self.faults)
        return UNREAD

    def rows(self, table: str, columns: Mapping[str, Column]) -> Iterator[dict[str, tuple[Spot, Any]]]:
        """Each row's cells by column. A basic column that the table lacks has a spot without a column."""
        sheet = self.sheets[table]
        if sheet.fault:
            self.refuse(Spot(table, 0), sheet.fault)
            return
        basic = {name: column for name, column in columns.items() if not column.working_day}
        if (start := header_index(sheet.rows, spellings(basic))) is None:
            if sheet.rows or table not in ("pallet_types", "box_types", *WORKING_DAY_TABLES):
                self.refuse(Spot(table, 0), f"has no header row; its columns are {', '.join(basic)}")
            return
        body = sheet.rows[start + 1 :]
        if not body and table in ("customers", "orders"):
            self.warn(f"{sheet.label}: has no rows")
        found = self._columns(table, sheet.rows[start], body, columns)
        read = basic | {name: columns[name] for name in found if (table, name) not in self.ignored}
        for number, row in body:
            yield {
                name: (Spot(table, number, found[name], name), row[found[name]] if found[name] < len(row) else None)
                if name in found
                else (Spot(table, number, None, name), UNREAD if column.required else None)
                for name, column in read.items()
            }

    def _columns(self, table: str, head: Row, body: list[Row], columns: Mapping[str, Column]) -> dict[str, int]:
        (number, header), sheet = head, self.sheets[table]
        found = columns_in(header, columns)
        for name, (first, *others) in found.items():
            for other in others if (table, name) not in self.ignored else ():
                self.refuse(Spot(table, number, other, name), f"repeats column {column_letters(first)}")
        used, absent = {at for ats in found.values() for at in ats}, [name for name in columns if name not in found]
        filled = {at for _, row in body for at, cell in enumerate(row) if at not in used and not is_blank(cell)}
        titles = {at: str(cell).strip()[:60] for at, cell in enumerate(header) if at not in used and not is_blank(cell)}
        for name in (name for name in absent if columns[name].required):
            self.refuse(Spot(table, number), f"has no column {name!r}{_rename(name, list(titles.values()))}")
        optional = {name: columns[name] for name in absent if not columns[name].required}
        optional = {name: column for name, column in optional.items() if self.strict or not column.working_day}
        for at, title in list(titles.items()):  # ignoring a misspelt limit would lift it
            if hint := _hint(column_meant(title, optional)):
                self.refuse(Spot(table, number, at), f"unknown column {title!r}{hint}; rename it, or delete it")
                del titles[at]
                filled.discard(at)
        if sheet.delimiter:
            self._refuse_overlong(table, len(header), body)
            filled = {at for at in filled if at < len(header)}
        ignored = [f"{title!r}{_hint(column_like(title, absent))}" for title in titles.values()]
        ignored += [f"{column_letters(at)} (no header)" for at in sorted(filled - titles.keys())]
        if ignored:
            self.warn(f"{sheet.label}: ignored column{'s' * (len(ignored) > 1)} {', '.join(ignored[:50])}")
        return {name: ats[0] for name, ats in found.items()}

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
            if kind in _WORDS:
                return _WORDS[kind](cell)
            if kind in ("span", "spans"):
                return self._spans(spot, cell, several=kind == "spans")
            seconds = cells.clock_seconds(cell) if kind in ("moment", "duration") else None
            value = cells.number(cell, partial(self._settle, spot)) if seconds is None else self._in_units(seconds)
        except ValueError as error:
            return self.refuse(spot, str(error))
        if kind == "moment" and value:
            self._moments.setdefault(spot.table, {True: [], False: []})[seconds is not None].append(spot)
        return value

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
            if all(map(working_day_part, spots[True])) and not all(map(working_day_part, spots[False])):
                for spot in spots[True]:
                    self.refuse(spot, "is a clock time, but the sheet's windows are bare numbers; write all alike")
            elif spots[True]:
                for spot in spots[False]:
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
            return numbers.marks_shown(row[column] for row in rows if column < len(row))
        # An id such as 3.1, or a list such as 4,5, says nothing of how numbers are written.
        wordy = (
            {at for row in rows[:30] for at, cell in enumerate(row) if _is_wordy(cell)} if table != "settings" else ()
        )
        return numbers.marks_shown(cell for row in rows for at, cell in enumerate(row) if at not in wordy)


def _is_wordy(header: Any) -> bool:
    names = ("id", "customer", "customer_id", "product", "type", "kit", "vehicle_types", "apart_from", "stacks_on")
    of_working_day = ("vehicle_type", "start", "end", "depot", "depots", "needs", "features")
    return isinstance(header, str) and cells.choice(header) in (*names, *of_working_day)


def _hint(name: str | None) -> str:
    return f" (did you mean {name!r}?)" if name else ""


def _rename(name: str, titles: list[str]) -> str:
    return next((f"; if that is {title!r}, rename it" for title in titles if column_like(title, [name])), "")
