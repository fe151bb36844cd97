"""What a run pays for departing from an earlier plan: its prices, and what each customer expects."""

from typing import Literal

from stowroute.instances.clock import minute_of
from stowroute.instances.differences import GRACE_MINUTES, first_starts, is_same_vehicle, origins_of
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.promises import Promise, promised
from stowroute.instances.shares import share_on, split_in
from stowroute.planning.numbering import by_vehicle_number
from stowroute.planning.replan.situation import Situation
from stowroute.planning.starts.carrying import with_totals
from stowroute.validators.check import check

WITHIN_GRACE = 0.99  # of it, so that no service is timed at its very edge
# How closely a run keeps to the old plan: only in naming its vehicles, in vehicles and times, or in vehicles alone.
Keeping = Literal["free", "same day", "another day"]
# The default price of a moved stop, in costs of the old plan's average stop.
PRICES = {"same day": 1.0, "another day": 0.5}


def with_promises(
    day: Instance, situation: Situation, going_on: dict[int, str], keeping: Keeping, has_bound: bool
) -> Instance:
    """`going_on` has the type that stands for a route's vehicle in `day`, where that is not its own.

    On another day nobody has been told a time, or that they will be served at all. A bound is worked out from the skip
    costs, so with one those stay as they are.
    """
    old, minute, is_same_day = situation.old, minute_of(situation.instance), keeping == "same day"
    price = 0.0 if keeping == "free" else day.costs.moved_stop
    if price is None:
        price = PRICES[keeping] * old.cost / max(sum(len(route.stops) for route in old.routes), 1)
    vehicles: dict[str, list[tuple[str, str]]] = {}
    for number, route in situation.routes.items():
        vehicle = going_on.get(number, route.vehicle_type), route.vehicle_name or str(route.vehicle or number)
        for stop in route.stops:
            vehicles.setdefault(stop.customer, []).extend([vehicle] * (number not in situation.stranded))
    starts, grace = first_starts(old) if is_same_day and minute else {}, WITHIN_GRACE * GRACE_MINUTES * minute

    def promise(name: str) -> Promise:
        own = Promise(tuple(dict.fromkeys(vehicles[name])), price, is_same_day and price > 0 and not has_bound)
        if name not in starts or len(vehicles[name]) > 1:  # the parts of a split order have no one time
            return own
        return own._replace(starts=(starts[name] - grace, starts[name] + grace), time_price=price / (60 * minute))

    customers = (promised(c, promise(c.id)) if c.id in vehicles else c for c in day.customers)
    return day.model_copy(update={"customers": tuple(customers)})


def with_old_sheets(instance: Instance, old: Plan, plan: Plan) -> Plan:
    """A vehicle whose stops have not changed keeps its very times and loads, if those are still valid."""
    before, routes = dict(enumerate(old.routes)), dict(enumerate(plan.routes))
    origins, old_duties = origins_of(before, routes), by_vehicle_number(before)
    names = split_in(instance, plan.routes) | split_in(instance, old.routes)
    split = {customer.id: customer for customer in instance.customers if customer.id in names}

    def work(route: Route) -> object:
        return [
            share_on(instance, split[s.customer], route) if s.customer in split else s.customer for s in route.stops
        ]

    def is_as_it_was(number: int) -> bool:
        was, route = before[origins[number]], routes[number]
        return was.vehicle_type == route.vehicle_type and is_same_vehicle(was, route) and work(was) == work(route)

    def with_those_of(duties: list[list[int]]) -> Plan:
        sheets = {
            n: before[origins[n]].model_copy(
                update={"vehicle": routes[n].vehicle, "vehicle_name": routes[n].vehicle_name}
            )
            for numbers in duties
            for n in numbers
        }
        return with_totals(instance, plan.model_copy(update={"routes": tuple((routes | sheets).values())}))

    same = [own for own in by_vehicle_number(routes) if list(map(origins.get, own)) in old_duties]
    same = [numbers for numbers in same if all(map(is_as_it_was, numbers))]
    restored = with_those_of(same)
    broken = {violation.route for violation in check(instance, restored)}
    return with_those_of([numbers for numbers in same if broken.isdisjoint(numbers)]) if broken else restored
