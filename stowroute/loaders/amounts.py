"""An order as something to divide, and the room that a share of it takes."""

import math
from functools import cached_property

from stowroute.instances.instance import Customer
from stowroute.instances.shares import counts_of, has_collection, is_divisible, units_of, with_counts, with_weight
from stowroute.loaders.measures import EMPTY, Measures, Size

# The items of each line, or the weight of an order without pallets or boxes. One more entry ends it: 1 for the share
# that has what cannot be divided, which is a collection, or the mere visit where nothing is counted or weighed.
Amount = tuple[float, ...]

CRUMB = 1e-9  # a share of an order that is only rounding


def plus(one: Amount, other: Amount) -> Amount:
    return tuple([a + b for a, b in zip(one, other, strict=True)])


def minus(one: Amount, other: Amount) -> Amount:
    return tuple([a - b for a, b in zip(one, other, strict=True)])


class Order:
    def __init__(self, measures: Measures, customer: Customer) -> None:
        self.instance, self.customer = measures.instance, customer
        self.measures, self.by_weight = measures, self.instance.cargo == "weight"
        self.divisible = is_divisible(self.instance, customer)
        self.has_collection = has_collection(customer)
        self.whole = self.amount_of(customer)
        self.nothing: Amount = (0,) * len(self.whole)
        self.each = _unit_sizes(measures, customer)
        units = [(0,)] if self.by_weight else units_of(customer)
        # The lines that go together, with the largest items first.
        self.units = sorted(units, key=lambda lines: -sum(self.each[line].space for line in lines))

    def may_enter(self, vehicle: int, amount: Amount) -> bool:
        """False if this type can take none of some line of the amount."""
        return not any(amount[line] for line in self._refused[vehicle])

    @cached_property
    def _refused(self) -> list[list[int]]:
        """By vehicle type: the lines that are too large for it, or of a compartment that it lacks."""
        pieces = [(n.product, False) for n in self.customer.goods] + [(n.type, True) for n in self.customer.boxes]
        enters = {line: self.measures.enters(*piece) for line, piece in enumerate(pieces) if self.whole[line]}
        vehicles = range(len(self.instance.vehicle_types))
        return [[line for line, own in enters.items() if not own[vehicle]] for vehicle in vehicles]

    def amount_of(self, part: Customer) -> Amount:
        lines = [part.weight or 0.0] if self.by_weight else counts_of(part)
        return (*lines, int(part.collect is not None or not any(lines)))

    def part(self, amount: Amount) -> Customer:
        if amount == self.whole:
            return self.customer
        if self.by_weight:
            part = with_weight(self.customer, amount[0])
        else:
            part = with_counts(self.instance, self.customer, [int(count) for count in amount[:-1]])
        return part.model_copy(update={"collect": self.customer.collect if amount[-1] else None})

    def size(self, amount: Amount) -> Size:
        weight = volume = space = 0.0
        for count, each in zip(amount, self.each, strict=True):
            if count:
                weight, volume, space = weight + count * each[0], volume + count * each[1], space + count * each[2]
        return Size(weight, volume, space)

    def goods_weight(self, amount: Amount) -> float:
        """As the weight gap counts it, without tare."""
        if goods := self.customer.goods:
            boxes = self.size((0,) * len(goods) + amount[len(goods) :]).weight
            return boxes + sum(n.weight * count / n.count for n, count in zip(goods, amount, strict=False) if count)
        return self.size(amount).weight

    def collects(self, amount: Amount) -> bool:
        return bool(amount[-1]) and self.has_collection

    def delivers(self, amount: Amount) -> bool:
        return any(amount[:-1]) or bool(amount[-1] and any(self.each[-1]))

    def whole_sets(self, amount: Amount) -> Amount:
        """Without the boxes of incomplete sets of a kit."""
        sets = {line: min(amount[other] for other in lines) for lines in self.units if lines[1:] for line in lines}
        return tuple(sets.get(line, count) for line, count in enumerate(amount))

    def slice(self, amount: Amount, share: float) -> Amount:
        """At most this share, below 1, of each line. Kits stay whole, and a collection stays with the rest."""
        if self.by_weight:
            return (self.neat(amount[0] * share), 0)
        return (*(max(min(math.floor(count * share + CRUMB), count - 1), 0) for count in amount[:-1]), 0)

    def less(self, amount: Amount, taken: Amount) -> Amount:
        left = minus(amount, taken)
        return (self.neat(left[0]), left[1]) if self.by_weight else left

    def neat(self, weight: float) -> float:
        """Without the noise of floating point, so that a plan says 0.3."""
        rounded = round(weight, 9)
        return rounded if abs(rounded - weight) <= 8 * math.ulp(self.whole[0]) else weight

    def grain(self, amount: Amount) -> tuple[float, bool]:
        """The least share of the amount that can go by itself, and whether every share is a multiple of it."""
        if self.by_weight:
            return 1000 * CRUMB, False
        units = [lines for lines in self.units if amount[lines[0]]]
        if len(units) == 1:
            return 1 / amount[units[0][0]], True
        space = self.size(amount).space
        return (sum(self.each[line].space for line in units[-1]) / space if space else 1.0), False


def _unit_sizes(measures: Measures, customer: Customer) -> list[Size]:
    """Of one unit of each entry of an `Amount`. An order that has nothing to divide is all in the last entry."""
    whole = Size(customer.weight or 0.0, customer.volume or 0.0, 0.0)
    if measures.instance.cargo != "weight":
        return [*measures.item_sizes(customer), EMPTY if any(counts_of(customer)) else whole]
    return [Size(1.0, whole.volume / whole.weight, 0.0), EMPTY] if whole.weight else [EMPTY, whole]
