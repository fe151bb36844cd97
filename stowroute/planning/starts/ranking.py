"""By what two valid plans for one day are compared: the aims that the solver has."""

import math
from collections import Counter
from collections.abc import Sequence

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan

NOISE = 1e-9  # of a sum, as a share of it


def comes_first(aims: Sequence[float], than: Sequence[float]) -> bool:
    """The first aim counts most, and lower is better."""
    for own, other in zip(aims, than, strict=True):
        if not math.isclose(own, other, rel_tol=NOISE):
            return own < other
    return False


def routing_aims(instance: Instance, plan: Plan) -> list[float]:
    vehicles_first = [plan.vehicles] if instance.costs.fewest_vehicles else []
    return [*_unserved_by_priority(instance, plan), *vehicles_first, plan.cost]


def serves_more(instance: Instance, plan: Plan, than: Plan) -> bool:
    return _unserved_by_priority(instance, plan) < _unserved_by_priority(instance, than)


def _unserved_by_priority(instance: Instance, plan: Plan) -> list[int]:
    unserved = {entry.customer for entry in plan.unserved}
    counts = Counter(customer.priority for customer in instance.customers if customer.id in unserved)
    return [counts[priority] for priority in sorted({c.priority for c in instance.customers}, reverse=True)]
