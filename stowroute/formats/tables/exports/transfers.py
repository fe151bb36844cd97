"""The transfers in an export: pickup rows and delivery rows under one order number, or rows that name a receiver."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import isclose
from typing import Any

from stowroute.formats.tables import cells
from stowroute.formats.tables.book import Spot
from stowroute.formats.tables.exports.collected import Collected
from stowroute.formats.tables.names import Names, look
from stowroute.formats.tables.per_item import ROUNDING
from stowroute.formats.tables.sheet import cell_at
from stowroute.instances.faults import suggestion

Ends = dict[tuple[str, Any], list[int]]  # an order's pickup rows or delivery rows, by their customer and place
OWN_NUMBERS = "give each transfer an order number of its own, and any other delivery or collection another"


@dataclass
class Transfer:
    """`carried` are the rows that say what travels: its `pickups`, or its `arrivals` where those say more."""

    sender: str
    receiver: str
    pickups: list[int]
    arrivals: list[int]
    carried: list[int]


class Transfers:
    """`owners` has each row's customer, and `known` are the set-up's."""

    def __init__(self, collected: Collected, owners: Sequence[str], known: Iterable[Any]) -> None:
        self.collected, self.amounts, self.table = collected, collected.amounts, collected.table
        self.owners, self.names = owners, Names([*known, *owners])
        self.orders = self.table.texts.get("order") or [None] * len(owners)
        self.named = self.table.column("collect.to")

    def find(self) -> list[Transfer]:
        if not self.collected.is_used:
            return []
        by_order: dict[str | None, list[int]] = {}
        for row, order in enumerate(self.orders):
            by_order.setdefault(order and look(order), []).append(row)
        found = [transfer for order, rows in by_order.items() for transfer in self._of_order(rows, order is not None)]
        self._refuse_halves(by_order)
        self.table.stop_at_faults()
        return found

    def _of_order(self, rows: list[int], is_numbered: bool) -> Iterator[Transfer]:
        collected = self.collected
        addressed = self._addressed(rows)
        deliveries = [row for row in rows if is_numbered and collected.delivers(row) and not self._is_addressed(row)]
        for receiver, pickups in addressed.items():
            yield from self._to_one(
                self._ends(pickups), receiver, [r for r in deliveries if self.owners[r] == receiver]
            )
        pickups = [row for row in rows if not collected.delivers(row) and not self.named[row]]
        deliveries = [row for row in deliveries if self.owners[row] not in addressed]
        if pickups and deliveries:
            yield from self._paired(self._ends(pickups, deliveries), self._ends(deliveries, pickups))

    def _is_addressed(self, row: int) -> bool:
        return bool(self.named[row] and (self.collected.whole[row] or self.collected.has_quantity(row)))

    def _addressed(self, rows: list[int]) -> dict[str, list[int]]:
        """The rows that name their receiver, by that."""
        addressed: dict[str, list[int]] = {}
        for row in (row for row in rows if self.named[row]):
            receiver, spot = self.names.matching(self.named[row]), self.table.spot("collect.to", row)
            if receiver not in self.names.known:
                hint = suggestion(receiver, self.names.known) if len(self.table.book.faults) < 200 else ""
                self.table.book.refuse(spot, f"unknown customer {receiver!r:.60}{hint}")
            elif self._is_addressed(row) and receiver == self.owners[row]:
                self.table.book.refuse(spot, "names the customer itself")
            elif self._is_addressed(row):
                addressed.setdefault(receiver, []).append(row)
            elif receiver != self.owners[row]:
                self.table.book.refuse(spot, "names a receiver, but the row is a delivery and collects nothing")
        return addressed

    def _ends(self, rows: list[int], others: Sequence[int] = ()) -> Ends:
        """One account may stand at both ends, at different coordinates. A row that has none is where its others are."""
        points = self.table.points
        usual = {self.owners[row]: points[row] for row in (*others, *reversed(rows)) if points[row]}
        ends: Ends = {}
        for row in rows:
            ends.setdefault((self.owners[row], points[row] or usual.get(self.owners[row])), []).append(row)
        return ends

    def _paired(self, givers: Ends, takers: Ends) -> Iterator[Transfer]:
        pickups, arrivals = _rows(givers), _rows(takers)
        if givers.keys() <= takers.keys() and not self._may_cross(givers, takers):
            return  # an exchange: the new goods come from the depot, and the old ones go there
        if givers.keys() & takers.keys() or min(len(givers), len(takers)) > 1:
            self._refuse_unclear(pickups[0], next(rows[0] for end, rows in takers.items() if end != next(iter(givers))))
        elif len(takers) == 1:
            yield from self._to_one(givers, self.owners[arrivals[0]], arrivals)
        elif any(map(self.collected.has_quantity, (*pickups, *arrivals))):
            self._refuse_unclear(pickups[0], arrivals[0])
        else:  # only the deliveries say what each receiver gets
            self._compare(pickups, arrivals)
            for (receiver, _), rows in takers.items():
                if self._says(rows) < self._says(pickups):
                    self._refuse_unclear(pickups[0], rows[0])
                yield Transfer(self.owners[pickups[0]], receiver, pickups, rows, rows)

    def _to_one(self, givers: Ends, receiver: str, arrivals: list[int]) -> Iterator[Transfer]:
        self._compare(_rows(givers), arrivals)
        for (sender, _), pickups in givers.items():
            is_terse = self._says(pickups) < self._says(arrivals) and not any(map(self.collected.has_quantity, pickups))
            if is_terse and (len(givers) > 1 or any(map(self.collected.has_quantity, arrivals))):
                self._refuse_unclear(pickups[0], arrivals[0])
            yield Transfer(sender, receiver, pickups, arrivals, arrivals if is_terse else pickups)

    def _says(self, rows: Sequence[int]) -> tuple[bool, ...]:
        """How much the rows tell of their goods."""
        amounts = self.amounts
        return tuple(any(told[row] for row in rows) for told in (amounts.sizes, amounts.weights, amounts.volumes))

    def _may_cross(self, givers: Ends, takers: Ends) -> bool:
        """Whether something that is delivered at one place may be what is picked up at another."""
        amounts, origins = self.amounts, dict[Any, set[Any]]()

        def goods(row: int) -> tuple[Any, ...]:
            return (amounts.skus[row] if amounts.skus else None), amounts.counts[row], amounts.weights[row]

        for end, rows in givers.items():
            for row in rows:
                origins.setdefault(goods(row), set()).add(end)
        return len(takers) > 1 and any(
            not any(self._says([row])) or any(origin != end for origin in origins.get(goods(row), ()))
            for end, rows in takers.items()
            for row in rows
        )

    def _compare(self, pickups: Sequence[int], arrivals: Sequence[int]) -> None:
        """What both ends state must agree, or some goods would be lost, or would come from nowhere."""
        amounts, collected = self.amounts, self.collected
        measures = {"weight": (collected.weights, amounts.weights), "volume": (collected.volumes, amounts.volumes)}
        if self.table.cargo == "boxes" or (self.table.values.keys() & {"count", "pallets"} and not amounts.loose):
            measures["count"] = (
                collected.pallets if "pallets" in self.table.values else collected.counts,
                amounts.counts,
            )
        differences = []
        for name, (quantities, totals) in measures.items():
            given = sum((quantities if collected.has_quantity(row) else totals)[row] or 0 for row in pickups)
            taken = sum(totals[row] or 0 for row in arrivals)
            if given and taken and not isclose(given, taken, rel_tol=0 if name == "count" else ROUNDING):
                differences.append(f"a {name} of {taken:g} is delivered, but {given:g} is picked up")
        if skus := self.table.texts.get("sku"):
            given_skus, taken_skus = ({look(sku) for row in rows if (sku := skus[row])} for rows in (pickups, arrivals))
            if given_skus and taken_skus and given_skus != taken_skus:
                differences.append("the SKUs that are delivered are not those that are picked up")
        if differences:
            cause = f"is a transfer from row {self.table.numbers[pickups[0]]}, and {differences[0]}"
            self._refuse(arrivals[0], f"{cause}; make the two agree, or {OWN_NUMBERS}")

    def _refuse_unclear(self, pickup: int, delivery: int) -> None:
        cause = f"is picked up here and delivered in row {self.table.numbers[delivery]}"
        self._refuse(pickup, f"{cause}, and its rows do not show which goods go where; {OWN_NUMBERS}")

    def _refuse(self, row: int, cause: str) -> None:
        self.table.book.refuse(Spot("export", self.table.numbers[row]), f"order {self.orders[row]!r:.40} {cause}")

    def _refuse_halves(self, by_order: dict[str | None, list[int]]) -> None:
        """With one end cancelled, the other would be taken for a delivery from the depot, or a return to it."""
        columns = [self.table.spot(field).column for field in ("order", "customer", "collect")]
        at = [column for column in columns if column is not None]
        for number, row in self.table.heading.left_out if len(at) == len(columns) else ():
            order, owner, direction = (cells.detail(cell_at(row, column)) for column in at)
            rows, is_pickup = by_order.get(look(order), []) if order else [], False
            with suppress(ValueError):
                is_pickup = bool(direction and cells.WORDS["direction"](direction))
            if rows and all(
                self.collected.delivers(r) == is_pickup and look(self.owners[r]) != look(owner or "") for r in rows
            ):
                cause = f"is a transfer whose other end, in row {number}, is left out by its status"
                self._refuse(rows[0], f"{cause}; leave out both, or neither")


def _rows(ends: Ends) -> list[int]:
    return [row for rows in ends.values() for row in rows]
