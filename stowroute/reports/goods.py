"""What a route carries, in the order system's terms: which order line each pick and each box belongs to."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stowroute.instances.instance import BoxLine, BoxType, Collection, Customer, Goods, Instance
from stowroute.instances.plan import Route
from stowroute.instances.shares import counts_of, share_on, without
from stowroute.reports.details import details_of


class Item(NamedTuple):
    """So many equal things of one order line, for the stop at position `stop`. `kind` is their product or box type.

    `line` counts from 0, and is None for a box that nobody ordered. Weight and volume are of all of them together.
    """

    stop: int
    line: int | None
    kind: str
    number: int
    weight: float
    volume: float | None
    details: dict[str, str]

    @property
    def order(self) -> str | None:
        return self.details.get("order")

    @property
    def named(self) -> str:
        """Its SKU and description, as far as it has them."""
        return " ".join(dict.fromkeys(self.details[key] for key in ("sku", "description") if key in self.details))


def _with_order(customer: Customer, details: dict[str, str]) -> dict[str, str]:
    """A line without an order number has its customer's."""
    order = None if "order" in details else details_of(customer).get("order")
    return details | {"order": order} if order else details


def orders_of(customer: Customer) -> list[str | None]:
    """Its order numbers; None stands for goods that have none."""
    lines: list[Goods | BoxLine] = [*customer.goods, *customer.boxes]
    orders = [_with_order(customer, details_of(line)).get("order") for line in lines if line.count]
    return each_order(orders or [details_of(customer).get("order")])


def as_giver(customer: Customer, collect: Collection) -> Customer:
    """With the lines of a collection in place of its order's."""
    return customer.model_copy(update={"goods": collect.goods, "boxes": collect.boxes})


def each_order(details: Iterable[str | None]) -> list[str | None]:
    """Once each. Where a customer's rows were merged, the reader has joined their order numbers."""
    orders: list[str | None] = []
    for detail in details:
        orders += detail.split("; ") if detail else [None]
    return list(dict.fromkeys(orders))


def picked(stop: int, customer: Customer, number: int, count: int, carton: BoxType | None = None) -> Item:
    """A carton without an SKU goes by its type."""
    line = customer.goods[number]
    details = ({"sku": carton.id} if carton else {}) | details_of(carton, line)
    share, details = count / (line.count or 1), _with_order(customer, details)
    volume = line.volume and line.volume * share
    return Item(stop, number, line.product, count, line.weight * share, volume, details)


def boxed(stop: int, customer: Customer, kind: BoxType, line: int | None, number: int) -> Item:
    """A box without an SKU goes by its type."""
    details = {"sku": kind.id} | details_of(kind, None if line is None else customer.boxes[line])
    return Item(stop, line, kind.id, number, number * kind.weight, None, _with_order(customer, details))


def in_stacking_order(items: Iterable[Item]) -> list[Item]:
    """From the bottom up: the last drop first, and within a drop the heavier items first."""
    return sorted(items, key=lambda item: (-item.stop, -item.weight / (item.number or 1)))


def lines_of_boxes(instance: Instance, routes: Sequence[Route]) -> list[list[int | None]]:
    """For each box of each route, its line in its customer's order. A plan gives only the box's type.

    Routes that share an order take its lines in turn, whole kits first.
    """
    ordered = {customer.id: customer for customer in instance.customers}
    visits = Counter(name for route in routes for name in {box.customer for box in route.boxes or ()})
    left, lines = dict(ordered), list[list[int | None]]()
    for route in routes:
        waiting: dict[tuple[str, str], list[int]] = defaultdict(list)
        for name in {box.customer for box in route.boxes or ()}:
            counts = counts_of(left[name])
            if visits[name] > 1 and (rest := without(instance, left[name], [share_on(instance, ordered[name], route)])):
                counts = [before - after for before, after in zip(counts, counts_of(rest), strict=True)]
                left[name] = rest
            for number, (line, count) in enumerate(
                zip(ordered[name].boxes, counts[len(ordered[name].goods) :], strict=False)
            ):
                waiting[name, line.type] += [number] * min(count, len(route.boxes or ()))
        queues = {key: iter(numbers) for key, numbers in waiting.items()}
        lines.append([next(queues.get((box.customer, box.type), iter(())), None) for box in route.boxes or ()])
    return lines
