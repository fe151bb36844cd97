"""Names for the vehicles of a finished plan, where more has a say than the search knows of."""

from collections import Counter
from collections.abc import Mapping, Sequence

from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.records import DECIMALS
from stowroute.planning.numbering import by_vehicle_number
from stowroute.problem.naming import matched


def with_names(
    instance: Instance, plan: Plan, fixed: Mapping[int, str] | None = None, start: Sequence[GivenRoute] = ()
) -> Plan:
    """Each vehicle has the name that a lock asks for, or that is `fixed` for the position of one of its routes.

    The others get the cheapest names that are not `out`. Where that costs the same, customers keep the vehicle that
    they have in `start`, and after that their usual one.
    """
    kinds = {name: kind.id for kind in instance.vehicle_types for name in kind.names or ()}
    if not kinds:
        return plan
    customers, fixed = {customer.id: customer for customer in instance.customers}, fixed or {}
    duties = by_vehicle_number(dict(enumerate(plan.routes)))
    visits = [[customers[stop.customer] for n in duty for stop in plan.routes[n].stops] for duty in duties]
    settled = [
        next(filter(None, [*map(fixed.get, duty), *(customer.vehicle for customer in own)]), None)
        for duty, own in zip(duties, visits, strict=True)
    ]
    taken = {*settled, *(plan.out or ())}
    free = {number: name for number, name in enumerate(kinds, 1) if name not in taken}
    numbers = {(kinds[name], name): number for number, name in free.items()}
    earlier = {stop: route.vehicle_name for route in start for stop in route.stops}
    outweighing = sum(map(len, visits)) + 1
    of_usual, of_earlier = (outweighing, 1) if instance.costs.moved_stop else (1, outweighing)
    types, votes = [plan.routes[duty[0]].vehicle_type for duty in duties], [Counter[int]() for _ in duties]
    for kind, own, name, wanted in zip(types, visits, settled, votes, strict=True):
        for customer in () if name else own:
            for wish, weight in ((customer.usual_vehicle, of_usual), (earlier.get(customer.id), of_earlier)):
                if number := numbers.get((kind, wish or "")):
                    wanted[number] += weight
    chosen = [name or free.pop(number, None) for name, number in zip(settled, matched(votes), strict=True)]
    spares = {kind: iter([name for name in free.values() if kinds[name] == kind]) for kind in set(types)}
    routes = list(plan.routes)
    for duty, kind, name in zip(duties, types, chosen, strict=True):
        update = {"vehicle_name": name or next(spares[kind], None)}
        for number in duty:
            routes[number] = routes[number].model_copy(update=update)
    return plan.model_copy(update={"routes": tuple(routes), "cost": _cost_with(instance, plan, routes)})


def _cost_with(instance: Instance, plan: Plan, renamed: Sequence[Route]) -> float:
    """A plan from `pack` does not pay for moved stops."""
    usual = {customer.id: customer.usual_vehicle for customer in instance.customers}

    def moved(routes: Sequence[Route]) -> int:
        return sum(usual[stop.customer] not in (None, route.vehicle_name) for route in routes for stop in route.stops)

    change = (instance.costs.moved_stop or 0) * (moved(renamed) - moved(plan.routes))
    return round(plan.cost + change, DECIMALS) if change and plan.left is None else plan.cost
