"""An export's columns as values. Each is read as a whole, and each distinct cell once, since there may be very many."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.tables import cells, layout, numbers, questions, records, units
from stowroute.formats.tables.book import Book, Spot
from stowroute.formats.tables.choices import IGNORE, advice, row_to_add
from stowroute.formats.tables.fitting import fits
from stowroute.formats.tables.heading import Heading, Source
from stowroute.formats.tables.readings import CHOSEN, USUAL, words_of
from stowroute.formats.tables.sheet import cell_at, is_blank
from stowroute.instances.measures import usual_unit

SIDES = ("length", "width", "height")
BOX_RULES = ("fragile", "bearing", "rotate", "stacks_on", "vertical", "max_top_load", *layout.MARKS)
_OF_PALLETS = ("product", "ready", "pallets", "collect.pallets")
ONE_CUSTOMER = "all"  # of a list of things to pack that names none
_UNIT_COLUMNS = {"weight": "weight_unit", "volume": "volume_unit", "length": "length_unit"}
_NO_QUANTITY = re.compile(
    r"(?<!\S)(date|datum|created|placed|printed|updated|price|value|cost|phone|id|ref|code|no|nr|number|line|seq|route"
    r"|total|amount|margin|credit|[$£€%])(?!\S)"
)


class ExportTable:
    """`fields` are those of the set-up. After `read`, `values` and `texts` have a list for each field and detail."""

    def __init__(self, book: Book, fields: Mapping[str, Any]) -> None:
        self.book, self.fields = book, fields
        self.heading: Heading = book.survey("export", layout.READ["export"])
        self._place_depth()
        self.has_sizes = self.heading.has("size") or sum(map(self.heading.has, SIDES)) > 1
        self.cargo = (
            "pallets" if fields["pallet_types"] else "boxes" if self.has_sizes or fields["box_types"] else "weight"
        )
        has_all_sides = self.heading.has("size") or all(map(self.heading.has, SIDES))
        self.has_cartons = self.cargo == "pallets" and bool(has_all_sides or fields["box_types"])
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
        at = self.spot(field).column
        return None if at is None else cell_at(self.heading.body[row][1], at)

    def column(self, field: str) -> list[Any]:
        return self.values.get(field) or [None] * len(self.numbers)

    @cached_property
    def points(self) -> list[tuple[Any, ...] | None]:
        """Each row's coordinates, if it has any."""
        pairs = zip(*map(self.column, ("lat", "lon", "x", "y", "coordinates")), strict=True)
        return [tuple(both or (part for part in parts if part is not None)) or None for *parts, both in pairs]

    def is_chosen(self, field: str) -> bool:
        return self.heading.sources[field].rank == CHOSEN

    def stop_at_faults(self) -> None:
        if self.book.faults:
            raise InputError(*dict.fromkeys(self.book.faults))

    def read(self) -> None:
        heading = self.heading
        if not heading.body:
            cause = "that are not cancelled or held back" if heading.left_out else "under its header"
            self.book.refuse(Spot("export", 0), f"has no rows of orders {cause}")
            self.stop_at_faults()
        self.name_customers()
        self._skip_footer()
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
        self._ensure_units()
        self._doubt_days()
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
            *(("kit",) if self.cargo != "boxes" else ()),
            *(("type", *BOX_RULES) if self.cargo != "boxes" and not self.has_cartons else ()),
            *(_OF_PALLETS if self.cargo != "pallets" else ()),
        ]
        if self.cargo == "weight" and "product" in heading.sources and self.is_chosen("product"):
            unused.remove("product")  # the reports list it
        by_volume = self.cargo == "pallets" and not self.has_cartons and heading.has("volume", "unit_volume")
        if self.cargo == "weight" or by_volume:
            unused += [*SIDES, "size"]
        if self.cargo == "boxes":
            unused += ["volume", "unit_volume", "order_volume"]
        if self.cargo == "pallets":
            unused += ["order_weight", "order_volume", *(["pallets"] if heading.has("count") else [])]
        if "type" in heading.sources and heading.sources["type"].rank > USUAL and "sku" in heading.details:
            unused.append("type")
        unused += [f"order_{name}" for name in ("weight", "volume") if heading.has(name, f"unit_{name}")]
        for field in (field for field in unused if field in heading.sources):
            # The columns table may name a spare measure to no harm. But a rule must not be dropped unremarked.
            doubted = not self.is_chosen(field) or field in ("kit", "collect.pallets", *BOX_RULES)
            heading.set_aside(field, f"this day of {self.cargo} has no use for {field}", doubted)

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

    def _ensure_needed(self) -> None:
        heading, has = self.heading, self.heading.has
        # With no place anywhere, the goods are only to be packed.
        is_routed = self.cargo == "weight" or has("lat", "lon", "coordinates", "x", "y") or self._setup_has_places()
        needed = ["customer"] if is_routed and not has("customer") else []
        if is_routed and not has("coordinates", "x", "y") and not (self.fields["customers"] and not has("lat", "lon")):
            needed += [field for field in ("lat", "lon") if not has(field)]
        has_weight = has("weight", "unit_weight", "order_weight")
        if self.cargo == "pallets":
            kinds, is_described = self.fields["pallet_types"], bool(self.fields["box_types"])
            needed += ["product"] * (len(kinds) > 1 and not has("product"))
            needed += ["weight"] * (not has_weight and not is_described)
            is_counted = has("unit_weight", "unit_volume", "collect.count") or (self.has_sizes and not has("volume"))
            needed += ["count"] * (is_counted and not has("count", "pallets"))
            limited = records.limits_volume(self.fields) and not is_described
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
        if self.cargo == "weight" and has("collect.count") and not has("count", "collect.weight", "unit_weight"):
            needed.append("count")
        for field in needed:
            cause = questions.missing(heading, field) + ". Stowroute does not look up addresses" * (field == "lat")
            self.book.refuse(Spot("export", heading.number), cause)
        if not needed and not has("count", "pallets") and (self.cargo == "boxes" or has("unit_weight", "unit_volume")):
            for title in self._unexplained():  # without a count, each row is one item
                rows = advice(row_to_add(title, "count"), row_to_add(title, IGNORE))
                self.book.refuse(Spot("export", heading.number), f"has no count, unless {title!r:.60} is that; {rows}")

    def _setup_has_places(self) -> bool:
        return any(self.fields.get(name) for name in ("depot", "depots", "travel", "customers"))

    def _unexplained(self) -> list[str]:
        """The headers over numbers that mean nothing known. A day without its weights or counts is refused for one."""
        samples = {title: self.heading.sample(at) for at, title in self.heading.spare().items()}
        return [
            title
            for title, sample in samples.items()
            if sample and all(fits(cell, "number") for cell in sample) and not _NO_QUANTITY.search(words_of(title))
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

    def _doubt_days(self) -> None:
        if len(days := list(dict.fromkeys(filter(None, self.column("delivery_date"))))) > 1:
            cause = f"has {days[0]:.40} and {days[1]:.40}, but all rows are planned for one day"
            self.book.doubt(self.spot("delivery_date"), cause, "days")

    def _ensure_units(self) -> None:
        """Bare numbers are not taken in the set-up's unit while an unknown column holds nothing but another one."""
        heading = self.heading
        for at, title in heading.spare().items():
            sample, spot = heading.sample(at), Spot("export", heading.number, at)
            if not sample:
                continue
            for measure, field in _UNIT_COLUMNS.items():
                bare = measure in self.book.scales.bare and not heading.has(field)
                own = usual_unit(measure, self.book.scales.labels.get(measure))
                shown = {usual_unit(measure, str(cell)) for cell in sample}
                read = [s for name, s in heading.sources.items() if units.measure_of(name, "number") == measure]
                if bare and None not in shown and shown != {own} and any(not source.unit for source in read):
                    rows = advice(row_to_add(title, field), row_to_add(title, IGNORE))
                    self.book.refuse(spot, f"{title!r:.60} may hold the unit of each {measure}; {rows}")
        self.stop_at_faults()


def _with_unit(cell: Any, unit: Any) -> Any:
    if is_blank(cell) or not isinstance(unit, str) or units.split(cell)[1]:
        return cell
    if type(cell) in (int, float) and abs(cell) < 1e16:
        return f"{numbers.written(cell)} {unit}"
    return f"{cell} {unit}" if isinstance(cell, str) else cell
