"""What an export's rows collect: whole rows that say so, and columns of collected quantities."""

from collections.abc import Mapping, Sequence
from typing import Any

from stowroute.formats.tables.book import Spot
from stowroute.formats.tables.exports.amounts import Amounts

Line = dict[str, Any]


def total(amounts: Sequence[Any], rows: Sequence[int]) -> float:
    return float(f"{sum(amounts[row] or 0 for row in rows):.12g}")


class Collected:
    """`rows` has those of each customer."""

    def __init__(self, amounts: Amounts, rows: Mapping[str, Sequence[int]]) -> None:
        self.amounts, self.table, self.rows = amounts, amounts.table, rows
        self.whole, self.counts = list(self.table.column("collect")), self.table.column("collect.count")
        self.weights, self.volumes, self.pallets = (self._once(f"collect.{n}") for n in ("weight", "volume", "pallets"))
        self.is_used = any(field.startswith("collect") for field in self.table.values)
        for row, receiver in enumerate(self.table.values.get("collect.to", ())):
            if receiver and self.whole[row] is None and not self.has_quantity(row):
                self.whole[row] = True
        self._loose: list[int] = []  # on a day of pallets: the rows that collect something other than whole ones

    def _once(self, field: str) -> list[Any]:
        """A figure that stands on every row of its customer is that customer's, like the address, and counts once."""
        values = self.table.column(field)
        several = [rows for rows in self.rows.values() if len(rows) > 1 and any(values[row] for row in rows)]
        if not several or any(values[row] != values[rows[0]] for rows in several for row in rows):
            return values
        if self._are_transfers(several):
            return values
        place = self.table.book.place(self.table.spot(field))
        self.table.book.warn(f"{place}: is the same on all of a customer's rows, and is counted once")
        repeats = {row for rows in several for row in rows[1:]}
        return [None if row in repeats else value for row, value in enumerate(values)]

    def _are_transfers(self, several: Sequence[Sequence[int]]) -> bool:
        """Whether some customer's rows go to different places, so that each has its own figure."""
        orders, receivers, owners = (
            self.table.texts.get("order"),
            self.table.column("collect.to"),
            dict[Any, set[str]](),
        )
        for name, rows in self.rows.items() if orders else ():
            for row in rows:
                owners.setdefault(orders and orders[row], set()).add(name)
        shared = {order for order, names in owners.items() if order and len(names) > 1}
        return any(
            len({(receivers[row], orders and orders[row] in shared and orders[row]) for row in rows}) > 1
            for rows in several
        )

    def has_quantity(self, row: int) -> bool:
        return bool(self.counts[row] or self.weights[row] or self.volumes[row] or self.pallets[row])

    def delivers(self, row: int) -> bool:
        """A row may be there only for the quantity that it collects."""
        if self.whole[row] or not self.has_quantity(row):
            return not self.whole[row]
        amounts = self.amounts
        is_counted = self.table.cargo == "boxes" or self.table.values.keys() & {"count", "pallets"}
        return bool(amounts.counts[row] if is_counted else amounts.weights[row] or amounts.volumes[row])

    def of(self, rows: Sequence[int], lines: Mapping[int, Line]) -> tuple[dict[str, Any], list[int]]:
        """A customer's `collect`, and the row of each of its lines. `lines` are the rows, read as order lines."""
        placed, loose = list[tuple[int, Line]](), list[Line]()
        for row in rows:
            for line in self._lines(row, lines[row]):
                if "count" in line and (self.table.cargo == "boxes" or line.get("ready")):
                    placed.append((row, line))
                    continue
                loose.append(line)
                self._loose += [row] * (self.table.cargo == "pallets" and "count" in line)
        collect: dict[str, Any] = {
            name: float(f"{sum(line.get(name, 0) for line in loose):.12g}")
            for name in ("weight", "volume")
            if any(line.get(name) for line in loose) or (name == "weight" and loose)
        }
        if placed:
            collect["goods" if self.table.cargo == "pallets" else "boxes"] = [line for _, line in placed]
        return collect, [row for row, _ in placed]

    def _lines(self, row: int, line: Line) -> list[Line]:
        """All that a row collects. A collected weight or volume is that of the row's collected items, if it has any."""
        given = {
            name: values[row] for name, values in (("weight", self.weights), ("volume", self.volumes)) if values[row]
        }
        if self.pallets[row]:
            product = {"product": line["product"]} if "product" in line else {}
            pallets = {**product, "count": self.pallets[row], "weight": 0, "ready": True} | given
            return [pallets, *self._items(row, line)]
        if not (items := self._items(row, line)):
            return [given] if given else []
        if self.table.cargo == "boxes":  # which have weights and sizes of their own
            return items
        if self.counts[row] and "weight" not in items[0] | given:
            cause = "nothing says what these weigh; give a unit_weight or a collect.weight"
            self.table.book.refuse(self.table.spot("collect.count", row), cause)
        return [items[0] | given]

    def _items(self, row: int, line: Line) -> list[Line]:
        """The row's own article: a collected count of it, or else the whole row if that is a collection."""
        if not (count := self.counts[row]):
            return [line] if self.whole[row] else []
        back = {name: value for name, value in line.items() if name not in ("weight", "volume")} | {"count": count}
        for name in ("weight", "volume") if self.table.cargo != "boxes" else ():
            each = self.table.values[f"unit_{name}"][row] if f"unit_{name}" in self.table.values else None
            if each is None and line.get("count") and name in line:
                each = line[name] / line["count"]
            back |= {} if each is None else {name: float(f"{each * count:.12g}")}
        return [back]

    def tell(self, transfers: int) -> None:
        book, sheet = self.table.book, self.table.heading.sheet
        if (count := sum(map(bool, self.table.column("collect")))) and not self.table.is_chosen("collect"):
            title = self.table.heading.sources["collect"].title
            rows = "1 row is a collection" if count == 1 else f"{count:,} rows are collections"
            rows += f"; {transfers:,} of the stops send goods on to another customer" * bool(transfers)
            book.warn(f"{sheet.label}: by column {title!r:.60}, {rows}")
        if self._loose:
            place = book.place(Spot("export", self.table.numbers[self._loose[0]]))
            book.warn(f"{place}: what is collected, but not as whole pallets, has weight and volume and takes no floor")
