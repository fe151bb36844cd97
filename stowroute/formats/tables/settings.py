"""The settings table."""

import re
from functools import reduce
from typing import Any

from stowroute.formats.tables import cells, layout
from stowroute.formats.tables.book import MARKS, UNREAD, Book, Spot
from stowroute.formats.tables.headers import spellings, squeezed
from stowroute.formats.tables.records import join_window
from stowroute.formats.tables.units import without_noun
from stowroute.instances.clock import seconds_in
from stowroute.instances.faults import suggestion
from stowroute.instances.travel import METRES

_NO_LIMIT = (layout.NO_LIMIT, "null", "no_limit", "off")
FASTEST = 200  # km/h; a bare speed above it was probably meant per hour


class Settings:
    """Reads them into an instance's `fields`, and notes the cell of each in `spots`."""

    def __init__(self, book: Book, fields: dict[str, Any], spots: dict[str, Spot]) -> None:
        self.book, self.fields, self.spots = book, fields, spots

    def read(self) -> None:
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
        # These come first, since they say how to read the others.
        for name in sorted(given, key=lambda name: not name.startswith(("decimal_mark", "units."))):
            is_lifted = layout.SETTINGS[name].kind == "limit" and layout.plain(given[name] or "") in _NO_LIMIT
            if (value := None if is_lifted else self._setting(name, given[name])) is not None or is_lifted:
                *groups, field = name.split(".")
                reduce(lambda holder, group: holder.setdefault(group, {}), groups, self.fields)[field] = value
        join_window(book, self.fields["depot"], self.spots.get("depot.to"))

    def _setting(self, name: str, cell: Any) -> Any:
        book, spot = self.book, self.spots[name]
        if name == "speed":
            return self._speed(spot, cell)
        if layout.SETTINGS[name].kind == "pace":
            return self._pace(spot, cell)
        value = book.value(spot, cell, "text" if name == "decimal_mark" else layout.SETTINGS[name].kind)
        if name == "decimal_mark" and isinstance(value, str):
            book.decimal_mark = value if value in MARKS.values() else MARKS.get(value.lower())
            if not book.decimal_mark:
                book.refuse(spot, f"should be point or comma, not {value!r:.40}")
        if name == "units.time" and isinstance(value, str):
            book.time_unit = value
        if name.endswith("_statuses") and isinstance(value, list):
            book.statuses.learn(value, planned=name == "planned_statuses")
        return None if name in layout.OF_READING or (name == "format" and value is UNREAD) else value

    def _pace(self, spot: Spot, cell: Any) -> Any:
        """The time for one item or one unit of weight, from such as `20 s per case` or `2 min per 100 kg`."""
        time, *each = re.split(r"/|\bper\b", cell, maxsplit=1, flags=re.IGNORECASE) if isinstance(cell, str) else [cell]
        duration = self.book.value(spot, time if not each or time.strip() else cell, "duration")
        if not each or duration is UNREAD:
            return duration
        typed = each[0].strip() if re.match(r"\s*[\d.,]", each[0]) else f"1 {each[0].strip()}"
        amount = self.book.value(spot, without_noun(typed) if spot.name == "service_time.item" else typed, "number")
        if amount is UNREAD:
            return UNREAD
        if not 1e-9 < amount < 1e15:
            return self.book.refuse(spot, f"should be the time for an amount above 0, not {cell!r:.40}")
        return float(f"{duration / amount:.12g}")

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

    def doubt_speed(self) -> None:
        units, speed = self.fields.get("units", {}), self.fields.get("speed", 0)
        unit = str(units.get("distance", "km" if "lat" in (self.fields["depots"] or [self.fields["depot"]])[0] else ""))
        metres, seconds = METRES.get(unit.lower()), seconds_in(str(units.get("time")))
        if (
            metres
            and seconds
            and "speed" in self.spots
            and "time" not in self.book.sheets
            and speed * metres * 3.6 / seconds > FASTEST
        ):
            cause = (
                f"{speed:g} means {unit} per {units['time']}; for a speed per hour, write it as {speed:g} km/h or mph"
            )
            self.book.doubt(self.spots["speed"], cause, "absurd_speed")
