"""By what two valid packings of one day are compared."""

from collections import Counter

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.shares import box_line, counts_of
from stowroute.packing.consignment import Consignment


def packing_aims(instance: Instance, plan: Plan) -> list[float]:
    """The first counts most, and lower is better."""
    vehicles_first = [plan.vehicles] if instance.costs.fewest_vehicles else []
    return [*_left_by_priority(instance, plan), *vehicles_first, plan.cost, plan.vehicles]


def _left_by_priority(instance: Instance, plan: Plan) -> list[float]:
    """The size of the goods, as `pack` measures it."""
    goods, left = Consignment(instance), Counter[tuple[str, str | int | None]]()
    for entry in plan.left or ():
        left[entry.customer, entry.type or entry.line] += entry.count
    sizes = [0.0] * (max(goods.levels, default=0) + 1)
    # Kits go first, since a plan does not say to which line of its type a box belongs.
    for number, lot in sorted(enumerate(goods.lots), key=lambda pair: -len(pair[1].lines)):
        customer = goods.instance.customers[lot.place - 1]
        one_item = Counter((customer.id, own.type if (own := box_line(customer, line)) else line) for line in lot.lines)
        items = min(counts_of(customer)[lot.lines[0]], *(left[name] // count for name, count in one_item.items()))
        left.subtract({name: items * count for name, count in one_item.items()})
        sizes[goods.levels[number]] += goods.size({number: items})
    return sizes
