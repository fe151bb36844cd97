"""An export's columns as values. Each is read as a whole, and each distinct cell once, since there may be very many."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.tables import cells, layout, moments, numbers, questions, suspects, units
from stowroute.formats.tables.book import Book, Spot
from stowroute.formats.tables.choices import DETAIL, advice, row_to_add
from stowroute.formats.tables.heading import Heading, Source
from stowroute.formats.tables.names import Names
from stowroute.formats.tables.readings import CHOSEN, USUAL, detail_ranks
from stowroute.formats.tables.sheet import is_blank
from stowroute.instances.measures import usual_unit

SIDES = ("length", "width", "height")
_OF_BOXES = ("type", "kit", "fragile", "bearing", "rotate", "stacks_on", "vertical", "max_top_load", *layout.HANDLING)
_OF_PALLETS = ("product", "ready", "pallets", "collect.pallets")
ONE_CUSTOMER = "all"  # of a list of things to pack that names none
_UNIT_COLUMNS = {"weight": "weight_unit", "volume": "volume_unit", "length": "length_unit"}


class ExportTable:
    """`fields` are those of the set-up. After `read`, `values` and `texts` have a list for each field and detail."""

    def __init__(self, book: Book, fields: Mapping[str, Any]) -> None:
        self.book, self.fields = book, fields
        products = {str(kind.get("product")).casefold() for kind in fields["pallet_types"]}
        self.heading: Heading = book.survey("export", layout.READ["export"], products)
        self._place_depth()
        self.has_sizes = self.heading.has("size") or sum(map(self.heading.has, SIDES)) > 1
        self.cargo = "pallets" if products else "boxes" if self.has_sizes or fields["box_types"] else "weight"
        self._keep_to_cargo()
        self.numbers = [number for number, _ in self.heading.body]
        self.values: dict[str, list[Any]] = {}
        self.texts: dict[str, list[str | None]] = {}

    def spot(self, field: str, row: int | None = None) -> Spot:
        """Of a field or a detail, in the row with this index, or in the header."""
        source = self.heading.sources.get(field)
        at = source.at if source else self.heading.details.get(field)
        return Spot("export", self.heading.number if row is None else self.numbers[row], at, field)

    def typed(self, field: str, row: int) -> Any:
        at, cells_ = self.spot(field).column, self.heading.body[row][1]
        return cells_[at] if at is not None and at < len(cells_) else None

    def column(self, field: str) -> list[Any]:
        return self.values.get(field) or [None] * len(self.numbers)

    def is_chosen(self, field: str) -> bool:
        return self.heading.sources[field].rank == CHOSEN

    def stop_at_faults(self) -> None:
        if self.book.faults:
            raise InputError(*dict.fromkeys(self.book.faults))

    def read(self, working_day: bool | None, loads: bool | None) -> None:
        heading = self.heading
        if not heading.body:
            self.book.refuse(Spot("export", 0), "has no rows of orders under its header")
            self.stop_at_faults()
        self.name_customers()
        self._skip_footer()
        for field in [name for name in heading.sources if heading.columns[name].working_day]:
            # The set-up's `working_day` cannot vouch for what an order system means by these words.
            may_be_its_own = not working_day or field in ("priority", "depots", "needs")
            if may_be_its_own and heading.sources[field].rank != CHOSEN:
                self._try_working_day(field, wanted=working_day is not False)
        for field in [name for name in heading.sources if heading.columns[name].of_loads]:
            if not self.is_chosen(field):
                self._try_load_column(field, wanted=loads is not False)
        self.book.open(heading)
        self._ensure_needed()
        self.stop_at_faults()
        self.values = {field: self._values(field) for field in heading.sources if heading.has(field)}
        self.values.setdefault("customer", [ONE_CUSTOMER] * len(self.numbers))
        self.texts = {
            key: self._mapped(self._cells(at), lambda _, cell: cells.detail(cell))
            for key, at in heading.details.items()
            if heading.sample(at)
        }
        self.stop_at_faults()
        self._doubt_details()
        self._doubt_cases()

    def _place_depth(self) -> None:
        """Furniture is measured as width, depth and height. The depth is whichever side is not given."""
        lacking = [side for side in SIDES if side not in self.heading.sources]
        if "depth" in self.heading.sources and len(lacking) == 1:
            self.heading.sources[lacking[0]] = self.heading.sources.pop("depth")

    def _keep_to_cargo(self) -> None:
        heading = self.heading
        unused = [
            "depth",
            *(_OF_BOXES if self.cargo != "boxes" else ()),
            *(_OF_PALLETS if self.cargo != "pallets" else ()),
        ]
        if self.cargo == "weight" or (self.cargo == "pallets" and heading.has("volume", "unit_volume")):
            unused += [*SIDES, "size"]
        if self.cargo == "boxes":
            unused += ["volume", "unit_volume", "order_volume"]
        if self.cargo == "pallets":
            unused += ["order_weight", "order_volume", *(["pallets"] if heading.has("count") else [])]
        if "type" in heading.sources and heading.sources["type"].rank > USUAL and "sku" in heading.details:
            unused.append("type")
        unused += [f"order_{name}" for name in ("weight", "volume") if heading.has(name, f"unit_{name}")]
        for field in unused:
            self.as_detail(field)

    def as_detail(self, field: str) -> None:
        heading = self.heading
        if (source := heading.sources.pop(field, None)) and source.at not in heading.details.values():
            known = (key for key in detail_ranks(source.title) if key not in heading.details)
            heading.details[next(known, source.title[:190])] = source.at

    def name_customers(self) -> None:
        """Without an id, a customer goes by its name, or else each order is a stop."""
        heading = self.heading
        key = next((key for key in ("name", "order", "address") if key in heading.details), None)
        if not heading.has("customer") and key:
            at = heading.details[key]
            heading.sources["customer"] = Source(at, heading.titles[at], USUAL)

    def _skip_footer(self) -> None:
        """Such as `Printed on Monday`, or `37 rows`."""
        body, owner = self.heading.body, self.spot("customer").column
        while len(body) > 1 and len(self.heading.titles) > 3:
            filled = [(at, cell) for at, cell in enumerate(body[-1][1]) if not is_blank(cell)]
            (at, cell), is_known = filled[0], any(c.get("id") == filled[0][1] for c in self.fields["customers"])
            if len(filled) > 1 or (at == owner and (is_known or " " not in str(cell).strip())):
                break
            self.book.warn(f"{self.heading.sheet.place(body.pop()[0])}: skipped a last line, {cell!r:.60}")
            self.numbers.pop()

    def _try_working_day(self, field: str, wanted: bool) -> None:
        """An order system's own `Priority` or `Depot` stays a detail."""
        title = self.heading.sources[field].title
        cause = self._misfit(field) if wanted else None
        if cause:
            self.book.warn(f"{self.heading.sheet.label}: column {title!r:.60} stays a detail, since {cause}")
        if cause or not wanted:
            self.heading.settled.add(self.heading.sources[field].at)
            self.as_detail(field)

    def _try_load_column(self, field: str, wanted: bool) -> None:
        """One that does not fit stays a detail. Since a limit or a collection may be lost with it, that is a doubt."""
        source, spot = self.heading.sources[field], self.spot(field)
        cause = self._misfit(field) if wanted else None
        if cause:
            rows = advice(row_to_add(source.title, field), row_to_add(source.title, DETAIL))
            self.book.doubt(spot, f"{source.title!r:.60} is not used, since {cause}; {rows}")
        if cause or not wanted:
            self.heading.settled.add(source.at)
            self.as_detail(field)

    def _misfit(self, field: str) -> str | None:
        before = len(self.book.faults)
        try:
            values = [value for value in self._values(field) if value is not None]
        except InputError:  # too many faults
            values = []
        if faults := self.book.faults[before:]:
            del self.book.faults[before:]
            return f"it does not fit {field} ({faults[0].partition('. If ')[0]})"
        if field in (*layout.COLLECTED, "max_top_load") and any(value < 0 for value in values):
            return "it has a number below 0"
        if field == "collect.count" and not self.heading.has("count", "pallets"):
            return "the rows have no count, and so no weight for one item"
        if field == "priority" and any(value < 0 or value % 1 for value in values):
            return "a priority is a whole number"
        if field == "needs" and not any(vehicle.get("features") for vehicle in self.fields["vehicle_types"]):
            return "no vehicle has features to meet the needs"
        if field == "depots":
            depots = Names(depot.get("id", "depot") for depot in self.fields["depots"] or [self.fields["depot"]])
            unknown = (name for names in values for name in names if depots.matching(name) not in depots.known)
            return next((f"the set-up has no depot {name!r:.40}" for name in unknown), None)
        return None

    def _ensure_needed(self) -> None:
        heading, has = self.heading, self.heading.has
        # With no place anywhere, the goods are only to be packed.
        is_routed = self.cargo == "weight" or has("lat", "lon", "position", "x", "y") or self._setup_has_places()
        needed = ["customer"] if is_routed and not has("customer") else []
        if is_routed and not has("position", "x", "y") and not (self.fields["customers"] and not has("lat", "lon")):
            needed += [field for field in ("lat", "lon") if not has(field)]
        has_weight = has("weight", "unit_weight", "order_weight")
        if self.cargo == "pallets":
            kinds = self.fields["pallet_types"]
            needed += ["product"] * (len(kinds) > 1 and not has("product")) + ["weight"] * (not has_weight)
            needed += ["count"] * (not has("count", "pallets"))
            limited = any("max_volume" in kind for kind in (*kinds, *self.fields["vehicle_types"]))
            needed += ["volume"] * (
                limited and not self.has_sizes and not has("volume", "unit_volume", "pallets", "ready")
            )
        elif self.has_sizes:
            needed += [side for side in SIDES if not has(side, "size")]
            needed += ["weight"] * (not has_weight and not self.fields["box_types"])
        elif self.cargo == "boxes":
            needed += ["sku"] * (not has("type") and "sku" not in heading.details)
        elif not has_weight and self._unexplained():
            needed += ["weight"] * any("max_weight" in vehicle for vehicle in self.fields["vehicle_types"])
        for field in needed:
            cause = questions.missing(heading, field) + ". Stowroute does not look up addresses" * (field == "lat")
            self.book.refuse(Spot("export", heading.number), cause)
        if not needed and not has("count", "pallets") and (self.cargo == "boxes" or has("unit_weight", "unit_volume")):
            for title in self._unexplained():  # without a count, each row is one item
                rows = advice(row_to_add(title, "count"), row_to_add(title, DETAIL))
                self.book.refuse(Spot("export", heading.number), f"has no count, unless {title!r:.60} is that; {rows}")

    def _setup_has_places(self) -> bool:
        return any(self.fields.get(name) for name in ("depot", "depots", "travel", "customers"))

    def _unexplained(self) -> list[str]:
        """The headers over numbers that mean nothing known."""
        return [
            title
            for at, title in self.heading.spare().items()
            if suspects.are_numbers(self.heading.sample(at)) and not suspects.is_other_thing(title)
        ]

    def _cells(self, at: int) -> list[Any]:
        """A database writes NULL for an empty cell."""
        return [row[at] if at < len(row) and row[at] != "NULL" else None for _, row in self.heading.body]

    def _values(self, field: str) -> list[Any]:
        source, kind = self.heading.sources[field], self.heading.columns[field].kind
        typed = self._cells(source.at)
        if (
            in_column := self.heading.sources.get(_UNIT_COLUMNS.get(units.measure_of(field, kind) or "", ""))
        ) is not None:
            typed = list(map(_with_unit, typed, self._cells(in_column.at)))
        return self._mapped(typed, lambda row, cell: self.book.value(self.spot(field, row), cell, kind))

    @staticmethod
    def _mapped(typed: list[Any], meaning: Callable[[int, Any], Any]) -> list[Any]:
        known: dict[Any, Any] = {}
        values = []
        for row, cell in enumerate(typed):
            key = cell if type(cell) is str else (type(cell), cell)  # or True would pass for 1
            if key not in known:
                known[key] = meaning(row, cell)
            values.append(known[key])
        return values

    def _doubt_cases(self) -> None:
        """A weight for each case means nothing beside a count of single items."""
        heading = self.heading
        each, count = heading.sources.get("unit_weight"), heading.sources.get("count")
        if not each or not count or each.rank == CHOSEN or not re.search("case|carton|ctn", each.title.lower()):
            return
        said = [count.title, *(str(cell) for at in heading.spare() for cell in heading.sample(at))]
        if any(re.fullmatch("(qty )?(ea|each|eaches|pcs|pieces)", text.strip().lower()) for text in said):
            rows = advice(row_to_add(each.title, "unit_weight", each.unit))
            cause = f"is for a case, but {count.title!r:.60} may count single items; if it counts cases, {rows}"
            self.book.doubt(self.spot("unit_weight"), cause, "per_item")

    def _doubt_details(self) -> None:
        heading = self.heading
        for at, title in heading.spare().items():
            sample, spot = heading.sample(at), Spot("export", heading.number, at)
            if not sample:
                continue
            if re.search(r"deliver|ship|due|dispatch", title, re.IGNORECASE) and all(map(moments.is_day, sample)):
                days = list(dict.fromkeys(filter(None, map(cells.detail, self._cells(at)))))
                if len(days) > 1:
                    self.book.doubt(spot, f"has {days[0]} and {days[1]}, but all rows are planned for one day", "days")
            for measure, field in _UNIT_COLUMNS.items():
                bare = measure in self.book.scales.bare and not heading.has(field)
                own = usual_unit(measure, self.book.scales.labels.get(measure))
                shown = {usual_unit(measure, str(cell)) for cell in sample}
                read = [s for name, s in heading.sources.items() if units.measure_of(name, "number") == measure]
                if bare and None not in shown and shown != {own} and any(not source.unit for source in read):
                    rows = advice(row_to_add(title, field), row_to_add(title, DETAIL))
                    self.book.refuse(spot, f"{title!r:.60} may hold the unit of each {measure}; {rows}")
        self.stop_at_faults()


def _with_unit(cell: Any, unit: Any) -> Any:
    if is_blank(cell) or not isinstance(unit, str) or units.split(cell)[1]:
        return cell
    if type(cell) in (int, float) and abs(cell) < 1e16:
        return f"{numbers.written(cell)} {unit}"
    return f"{cell} {unit}" if isinstance(cell, str) else cell
