"""Which of two valid plans for one day is the better, by the aims that the solver has."""

import math
from collections import Counter

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan

NOISE = 1e-9  # of a sum, as a share of it


def is_better(instance: Instance, plan: Plan, than: Plan) -> bool:
    """Both are routes, or both are loads from `pack`."""
    for own, other in zip(_aims(instance, plan), _aims(instance, than), strict=True):
        if not math.isclose(own, other, rel_tol=NOISE):
            return own < other
    return False


def _aims(instance: Instance, plan: Plan) -> list[float]:
    """The first counts most, and lower is better."""
    vehicles_first = [plan.vehicles] if instance.costs.fewest_vehicles else []
    if plan.left is None:
        return [*_unserved_by_priority(instance, plan), *vehicles_first, plan.cost]
    return [*_left_by_priority(instance, plan), *vehicles_first, plan.cost, plan.vehicles]


def _unserved_by_priority(instance: Instance, plan: Plan) -> list[int]:
    unserved = {entry.customer for entry in plan.unserved}
    counts = Counter(customer.priority for customer in instance.customers if customer.id in unserved)
    return [counts[priority] for priority in sorted({c.priority for c in instance.customers}, reverse=True)]


def _left_by_priority(instance: Instance, plan: Plan) -> list[float]:
    """The size of the goods, as `pack` measures it."""
    from stowroute.planning.packing.consignment import Consignment

    goods, left = Consignment(instance), Counter[tuple[str, str | int | None]]()
    for entry in plan.left or ():
        left[entry.customer, entry.type or entry.line] += entry.count
    sizes = [0.0] * (max(goods.levels, default=0) + 1)
    # Kits go first, since a plan does not say to which line of its type a box belongs.
    for number, lot in sorted(enumerate(goods.lots), key=lambda pair: -len(pair[1].lines)):
        customer = instance.customers[lot.place - 1]
        one_item = Counter((customer.id, customer.boxes[line].type if customer.boxes else line) for line in lot.lines)
        items = min(lot.items, *(left[name] // count for name, count in one_item.items()))
        left.subtract({name: items * count for name, count in one_item.items()})
        sizes[goods.levels[number]] += goods.size({number: items})
    return sizes
