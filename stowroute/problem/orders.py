"""Picking as the solvers see it: orders, and what a run of topped-up orders puts on its pallets."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from stowroute.instances.instance import Instance, PalletType
from stowroute.instances.records import TOLERANCE
from stowroute.problem.problem import limit


class Line(NamedTuple):
    """A goods line with its measures per item."""

    number: int
    items: int
    volume: float
    weight: float
    ready: bool


class Order(NamedTuple):
    """All of one customer's lines of one product."""

    customer: int
    product: int
    lines: tuple[Line, ...]


class Picked(NamedTuple):
    """A pallet before it has a place. Its goods are (customer, line number, items)."""

    product: int
    goods: tuple[tuple[int, int, int], ...]

    @property
    def customers(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(customer for customer, _, _ in self.goods))


def _per_item(total: float, count: int) -> float:
    """Rounded down where the tolerance is lost in a float's rounding, if only division would say the line overfills."""
    each = total / count
    rounded_up = math.ulp(total) > TOLERANCE / 8 and each * count <= total < Fraction(each) * count
    return math.nextafter(each, 0) if rounded_up else each


def orders_by_customer(instance: Instance) -> list[dict[int, Order]]:
    """For each place, its orders by product number."""
    products = {kind.product: number for number, kind in enumerate(instance.pallet_types)}
    orders: list[dict[int, Order]] = [{}]
    for place, customer in enumerate(instance.customers, 1):
        lines: dict[int, list[Line]] = {}
        for number, goods in enumerate(customer.goods):
            if goods.count:
                volume, weight = (_per_item(total, goods.count) for total in (goods.volume or 0, goods.weight))
                line = Line(number, goods.count, volume, weight, goods.ready)
                lines.setdefault(products[goods.product], []).append(line)
        orders.append({product: Order(place, product, tuple(lines[product])) for product in sorted(lines)})
    return orders


def items_that_fit(kind: PalletType, line: Line, volume: float = 0, weight: float = 0) -> int:
    """How many of the line's items go onto a pallet that already holds this much."""
    fitting = 1.0 if line.ready else float(line.items)
    for most, used, each in ((kind.max_volume, volume, line.volume), (kind.max_weight, weight, line.weight)):
        if each > 0:
            fitting = min(fitting, (limit(most) + TOLERANCE - used) / each)
    return max(math.floor(fitting), 0)


def _batches(kind: PalletType, run: Sequence[Order]) -> Iterator[tuple[int, Line, int, int]]:
    """(customer, line, items that top up the open pallet, items per fresh pallet) for each line of the run."""
    volume, weight, is_open = 0.0, 0.0, False
    for order in run:
        for line in order.lines:
            topping = items_that_fit(kind, line, volume, weight) if is_open and not line.ready else 0
            per_pallet = items_that_fit(kind, line)
            yield order.customer, line, topping, per_pallet
            if topping == line.items:
                volume, weight = volume + topping * line.volume, weight + topping * line.weight
            else:
                on_last = (line.items - topping - 1) % per_pallet + 1
                volume, weight, is_open = on_last * line.volume, on_last * line.weight, not line.ready


def pallet_count(kind: PalletType, run: Sequence[Order]) -> int:
    """By arithmetic, so that any item count is safe. Every item must fit an empty pallet."""
    return sum(-((topping - line.items) // per_pallet) for _, line, topping, per_pallet in _batches(kind, run))


def pick(kind: PalletType, run: Sequence[Order]) -> list[Picked]:
    """The pallets of a run: its first order starts a fresh pallet, and each later one tops up."""
    pallets: list[list[tuple[int, int, int]]] = []
    for customer, line, topping, per_pallet in _batches(kind, run):
        if topping:
            pallets[-1].append((customer, line.number, topping))
        for left in range(line.items - topping, 0, -per_pallet):
            pallets.append([(customer, line.number, min(left, per_pallet))])
    return [Picked(run[0].product, tuple(goods)) for goods in pallets]


def least_fill(kind: PalletType, order: Order) -> tuple[float, float]:
    """The pallets that the order fills by volume and by weight, if no room were lost between items."""
    ready = sum(line.items for line in order.lines if line.ready)
    loose = [line for line in order.lines if not line.ready]
    return (
        ready + sum(line.items * line.volume for line in loose) / (limit(kind.max_volume) + TOLERANCE),
        ready + sum(line.items * line.weight for line in loose) / (limit(kind.max_weight) + TOLERANCE),
    )
