"""The best reading of each header of an export, as rows of a `columns` table for the planner to confirm."""

import re
from typing import Any

from stowroute.formats.tables import cells, layout, numbers, per_item, repeats, units
from stowroute.formats.tables.book import Book
from stowroute.formats.tables.choices import DETAIL, IGNORE, UNDECIDED
from stowroute.formats.tables.exports import suspects
from stowroute.formats.tables.exports.amounts import repeats_order_total
from stowroute.formats.tables.exports.table import SIDES
from stowroute.formats.tables.headers import squeezed
from stowroute.formats.tables.readings import USUAL, detail_ranks, unit_in
from stowroute.formats.tables.sheet import Sheet, cell_at
from stowroute.instances.details import KNOWN_DETAILS

MOST_PRODUCTS = 8  # a column with more holds articles
_ZONES = ("ambient", "dry", "chilled", "frozen")
_COLUMNS = layout.READ["export"]


class Proposal:
    """`fields` has the column that each field or known detail is taken to be in."""

    def __init__(self, sheet: Sheet) -> None:
        (book := Book({"export": sheet})).knows(_ZONES, "product")
        book.names_vehicles = True  # the set-up will, with those that the export names
        self.heading = heading = book.survey("export", _COLUMNS)
        self.fields = {
            field: source.at for field, source in heading.sources.items() if source.at not in heading.undecided
        }
        self.fields |= {
            key: at for key, at in heading.details.items() if key in KNOWN_DETAILS and at not in self.fields.values()
        }
        self.open = {at: f"Write {' or '.join(fields)}, or {IGNORE}." for at, fields in heading.undecided.items()}
        self.guessed: set[int] = set()
        self._guess()
        if "priority" in self.fields:
            self.open[self.fields["priority"]] = (
                "Write priority if a higher number is more urgent, or priority_rank if 1 is."
            )
        self._question_site()
        named = (name for field in ("vehicle", "usual_vehicle") for name in self._texts(field) if name)
        self.vehicles: list[str] = repeats.added_up([[], [name for name in named if name != "NULL"]]) or []
        words = dict.fromkeys(self._texts("status"))
        self.statuses = [word for word in words if word and book.statuses.is_planned(word) is None]  # unknown ones
        self.products = self._products()
        self.has_sizes = has_sizes = "size" in self.fields or sum(side in self.fields for side in (*SIDES, "depth")) > 2
        on_pallets = "pallets" in self.fields or (self.products and {"volume", "unit_volume"} & self.fields.keys())
        self.cargo = "pallets" if on_pallets else "boxes" if has_sizes else "weight"
        for field in ("weight", "volume"):
            self._question(field, has_sizes)
        self.rows = [self._row(at, title) for at, title in heading.titles.items()]
        places = zip(self._numbers("lat"), self._numbers("lon"), strict=True)
        self.places = [(lat, lon) for lat, lon in places if lat and lon and abs(lat) <= 90 and abs(lon) <= 180]

    def _guess(self) -> None:
        """A column that may be a rule is asked about, since `ignore` would drop the rule without another word."""
        for at, title in self.heading.spare().items():
            if at in self.open:
                continue
            sample = self.heading.sample(at)
            known = () if sample else detail_ranks(title)  # notes that are empty today are wanted tomorrow
            field = next(iter(known), None) or suspects.likely_field(title, sample)
            field = field and suspects.per_item(title, field)
            is_rule = suspects.may_be_rule(title, sample) and field != "product"
            is_misfit = at in self.heading.unused and self.heading.usual.get(at) != ["product"]
            if question := suspects.question(title, list(dict.fromkeys(self.heading.filled(at)))):
                self.open[at] = question
            elif field and field not in self.fields and not is_rule and not is_misfit:
                self.fields[field] = at
                self.guessed.add(at)
            elif is_rule or is_misfit or field in ("from", "to", "window", "service"):
                why = f"As it is, {self.heading.unused[at]}." if is_misfit else "It may be a rule for the plan."
                self.open[at] = f"{why} Write its field, or {IGNORE}; or {DETAIL}, to print it for the driver."

    def _question_site(self) -> None:
        """Beside an account, a `Site` that several accounts share may be their address, or else your own warehouse."""
        for at, title in self.heading.titles.items():
            if squeezed(title) == "site" and at in self.open:
                self.open[at] += " Or write site, if it is an address that accounts share."
            elif squeezed(title) == "site" and self.fields.get("customer", at) != at:
                sites = (cells.detail(cell_at(row, at)) for _, row in self.heading.body)
                pairs = {(site, owner) for site, owner in zip(sites, self._texts("customer"), strict=True) if site}
                if len(pairs) > len(dict(pairs)):
                    self.open[at] = f"Write site if accounts that share it are at one address; or name, or {IGNORE}."

    def _products(self) -> list[str]:
        names = list(dict.fromkeys(name.lower() for name in self._texts("product") if name))
        source = self.heading.sources.get("product")
        is_zone = bool(source and source.rank == USUAL) or any(
            re.match("ambient|chill|frozen", n.casefold()) for n in names
        )
        if names and len(names) <= MOST_PRODUCTS and (is_zone or not source or "sku" in self.fields):
            return names
        if "product" in self.fields:
            self.fields.setdefault("description" if "sku" in self.fields else "sku", self.fields.pop("product"))
        return []

    def _question(self, field: str, has_sizes: bool) -> None:
        """A row of the table decides, so what the reader would refuse must not be settled here by a guess."""
        if field not in self.fields or f"unit_{field}" in self.fields:
            return
        skus, counts, amounts = (
            self._texts("sku" if "sku" in self.fields else "description"),
            self._numbers("count"),
            self._numbers(field),
        )
        for_one = per_item.is_per_item(skus, counts, amounts)
        if repeats_order_total(list(zip(self._texts("customer"), self._texts("order"), strict=True)), skus, amounts):
            self.open[self.fields[field]] = f"Write order_{field} if it is the whole order's, or else {field}."
        elif for_one:
            self.guessed.add(self.fields[field])
            self.fields[f"unit_{field}"] = self.fields.pop(field)
        elif for_one is None and has_sizes and any(count not in (1, None) for count in counts):
            self.open[self.fields[field]] = f"Write unit_{field} if it is for one item, or {field} for the whole line."

    def _texts(self, field: str) -> list[str | None]:
        at = self.fields.get(field)
        return [cells.detail(row[at]) if at is not None and at < len(row) else None for _, row in self.heading.body]

    def _numbers(self, field: str) -> list[float | None]:
        return [numbers.unambiguous(units.split(text or "")[0][:40].replace(",", ".")) for text in self._texts(field)]

    def _row(self, at: int, title: str) -> list[Any]:
        field = next((field for field, column in self.fields.items() if column == at), None)
        first = next((f"First value: {cells.detail(cell)!s:.40}" for cell in self.heading.sample(at)), "It is empty.")
        if at in self.open:
            return [title, UNDECIDED, None, f"{self.open[at]} {first}"]
        if field is None and suspects.is_of_address(title):
            return [title, DETAIL, None, f"It is printed for the driver. {first}"]
        if field is None:
            return [title, IGNORE, None, f"Write {DETAIL} to print it where drivers and customers see it. {first}"]
        measure = units.measure_of(field, _COLUMNS[field].kind) if field in _COLUMNS else None
        source = self.heading.sources.get(field)
        unit = source.unit if source else unit_in(title, measure)
        bare = (
            measure
            and not unit
            and _COLUMNS[field].kind != "moment"
            and not any(units.split(c)[1] for c in self.heading.sample(at))
        )
        doubts = "A guess: check it. " * (
            at in self.guessed
        ) + "Give its unit, unless that is the one in settings. " * bool(bare)
        return [title, field, unit, doubts + first]
