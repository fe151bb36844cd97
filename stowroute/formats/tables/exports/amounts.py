"""The count, weight and volume of each row of an export."""

import re
from collections.abc import Sequence
from math import isclose, prod
from typing import Any

from stowroute.formats.tables import layout, per_item
from stowroute.formats.tables.book import Spot
from stowroute.formats.tables.choices import advice, row_to_add
from stowroute.formats.tables.exports.table import SIDES, ExportTable
from stowroute.formats.tables.readings import CHOSEN, words_of
from stowroute.formats.tables.records import loose_count, times_count

_SAYS_TOTAL = re.compile(r"line|total|tot\b|ext|row")
RETURNS = "to plan a return, give its amounts as they are, with yes in a column `collect`; or take the row out"
_AMOUNTS = ("count", "pallets", "weight", "unit_weight", "order_weight", "volume", "unit_volume", "order_volume")


class Amounts:
    """`owners` has each row's customer. A weight or a volume is None where the row gives none."""

    def __init__(self, table: ExportTable, owners: Sequence[str]) -> None:
        self.table, self.book = table, table.book
        given = table.values.get("count") or table.values.get("pallets")
        self.counts: list[Any] = given or [None if table.cargo == "pallets" else 1] * len(owners)
        self.loose: set[int] = set()  # the rows that are divided by the kilogram
        self.skus = table.values.get("type") or table.texts.get("sku") or table.texts.get("description") or []
        self.orders = list(
            zip(owners, table.texts.get("order") or owners, map(bool, table.column("collect")), strict=True)
        )
        self.sizes = self._sizes()
        self._ensure_sound()
        table.stop_at_faults()
        self.weights, self.volumes = self._totals("weight"), self._totals("volume")
        self._count_loose()
        table.stop_at_faults()

    def _sizes(self) -> list[tuple[Any, ...] | None]:
        sides = zip(*map(self.table.column, SIDES), strict=True)
        sizes = [
            tuple(size) if size else own if own != (None, None, None) else None
            for size, own in zip(self.table.column("size"), sides, strict=True)
        ]
        if self.table.cargo == "pallets" and self.table.values.keys() & {"volume", "unit_volume"}:
            return [None if size and None in size else size for size in sizes]  # its volume serves
        return sizes

    def _ensure_sound(self) -> None:
        """They are added and multiplied before the instance sees them, which could hide a fault."""
        table = self.table
        for field in (field for field in (*_AMOUNTS, *SIDES, *layout.COLLECTED) if field in table.values):
            for row, value in enumerate(table.values[field]):
                if value is not None and not 0 <= value <= 1e15:
                    cause = RETURNS if value < 0 else "it is too large"
                    self.book.refuse(table.spot(field, row), f"is {value}; {cause}")
        needs_count = table.cargo == "boxes" or (
            table.cargo == "weight" and table.heading.has("unit_weight", "unit_volume")
        )
        for row, (count, size) in enumerate(zip(self.counts, self.sizes, strict=True)):
            if count is None and needs_count and not self._collects(row):
                self.book.refuse(table.spot("count", row), "is missing")
            if size and None in size:
                self.book.refuse(table.spot(SIDES[size.index(None)], row), "is missing")

    def _collects(self, row: int) -> bool:
        return any(self.table.values[field][row] for field in layout.COLLECTED if field in self.table.values)

    def _count_loose(self) -> None:
        """On a day of pallets, a row needs no count if it has the weight of the whole line."""
        table = self.table
        if table.cargo != "pallets":
            return
        rows = zip(*map(table.column, ("weight", "volume", "unit_volume", "ready")), self.sizes, strict=True)
        for row, (weight, volume, unit_volume, ready, size) in enumerate(rows):
            if self.counts[row] is not None or (not weight and self._collects(row)):
                continue
            if ready or weight != self.weights[row] or weight is None or (volume is None and (unit_volume or size)):
                self.book.refuse(Spot("export", table.numbers[row]), "needs a count, or the weight of loose goods")
            else:
                self.counts[row] = loose_count(self.book, weight)
                self.loose.add(row)

    def _totals(self, field: str) -> list[Any]:
        table = self.table
        each, whole = table.column(f"unit_{field}"), table.column(field)
        if field in table.values and f"unit_{field}" not in table.values and self._is_for_one(field):
            each, whole = whole, each
        totals = [
            times_count(one, count or 0) if line is None else line
            for one, line, count in zip(each, whole, self.counts, strict=True)
        ]
        self._doubt_products(field, each, whole)
        if field == "volume" and table.cargo == "pallets":
            self._add_volumes_of_sizes(totals)
        if f"order_{field}" in table.values:
            self._add_order_totals(f"order_{field}", totals)
        return totals

    def _is_for_one(self, field: str) -> bool:
        """Of a column that is headed only `Weight` or `Volume`. Where that stays in doubt, it is refused."""
        table, source = self.table, self.table.heading.sources[field]
        if source.rank == CHOSEN:
            return False
        values, spot = table.values[field], table.spot(field)
        if repeats_order_total(self.orders, self.skus, values):
            fields = (f"order_{field}", field) if table.cargo != "pallets" else (field,)
            rows = advice(*(row_to_add(source.title, name, source.unit) for name in (*fields, f"unit_{field}")))
            cause = f"{source.title!r:.60} is the same on every line of an order, so it may be the whole order's"
            self.book.refuse(spot, f"{cause}; {rows}")
            return False
        if all(count in (1, None) for count in self.counts):
            return False
        for_one = per_item.is_per_item(self.skus, self.counts, values) if self.skus else None
        beside_sizes = table.has_sizes and not _SAYS_TOTAL.search(words_of(source.title))
        if (for_one and not beside_sizes) or (for_one is None and beside_sizes):
            self.book.refuse(spot, per_item.question(source, field, bool(for_one)))
        return bool(for_one)

    def _doubt_products(self, field: str, each: Sequence[Any], whole: Sequence[Any]) -> None:
        for row, (one, line, count) in enumerate(zip(each, whole, self.counts, strict=True)):
            if one and line is not None and count and not isclose(one * count, line, rel_tol=0.1):
                cause = f"is {line:g}, which is planned with, but {count:g} items of {one:g} make {one * count:g}"
                self.book.doubt(self.table.spot(field, row), cause, "per_item")
                return

    def _add_volumes_of_sizes(self, totals: list[Any]) -> None:
        for row, size in enumerate(self.sizes):
            if size and totals[row] is None:
                try:
                    totals[row] = self.book.scales.volume_of(prod(size) * (self.counts[row] or 0))
                except ValueError as error:
                    self.book.refuse(self.table.spot("length", row), str(error))
                    return

    def _add_order_totals(self, field: str, totals: list[Any]) -> None:
        """Each order's figure counts once, on its first row that has it."""
        values, first = self.table.values[field], dict[Any, int]()
        for row, order in enumerate(self.orders):
            other = row if values[row] is None else first.setdefault(order, row)
            totals[row] = (values[row] or 0) if other == row else 0
            if values[row] != values[other]:
                cause = (
                    f"is {values[row]:g}, but {values[other]:g} for the same order in row {self.table.numbers[other]}"
                )
                self.book.refuse(self.table.spot(field, row), cause)
        for row, order in enumerate(self.orders):
            if order not in first:
                totals[row] = None


def repeats_order_total(orders: Sequence[Any], skus: Sequence[Any], values: Sequence[Any]) -> bool:
    """Whether the lines of each order have one value, though they are for different SKUs."""
    first: dict[Any, int] = {}
    repeated = False
    for row, order in enumerate(orders):
        other = first.setdefault(order, row)
        if values[row] != values[other]:
            return False
        repeated |= bool(values[row] and skus and skus[row] != skus[other])
    return repeated and len({values[row] for row in first.values()}) > 1
