"""What a plan from `pack` leaves, and why."""

from typing import NamedTuple

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.reports import goods
from stowroute.reports.goods import Item


class Leftover(NamedTuple):
    customer: str
    item: Item
    reason: str | None

    @property
    def in_words(self) -> str:
        item = self.item
        what = f"{item.number:,} \u00d7 {item.named or f'{item.kind}, order line {(item.line or 0) + 1}'}"
        return f"{what}: {self.reason}" if self.reason else what


def leftovers(instance: Instance, plan: Plan) -> list[Leftover]:
    """Boxes are loaded from the first lines of their type, so those that are left are of the last."""
    customers, kinds = {c.id: c for c in instance.customers}, {kind.id: kind for kind in instance.box_types}
    found = []
    for entry in plan.left or ():
        customer, count, items = customers.get(entry.customer), entry.count, []
        if customer and entry.line is not None and entry.line < len(customer.goods):
            items, count = [goods.picked(0, customer, entry.line, count)], 0
        for number, line in reversed(list(enumerate(customer.boxes if customer else ()))):
            if customer and line.type == entry.type and (taken := min(count, line.count)):
                items.insert(0, goods.boxed(0, customer, kinds[line.type], number, taken))
                count -= taken
        if count:  # an invalid plan leaves what nobody ordered
            name = entry.type or "goods"
            items.append(Item(0, entry.line, name, count, 0.0, None, {"sku": name}))
        found += [Leftover(entry.customer, item, entry.reason) for item in items]
    return found
