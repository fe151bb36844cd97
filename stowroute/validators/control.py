"""A planner's rules: named vehicles, places on a route, customers who go together, and visits to a site."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from stowroute.instances.instance import Instance
from stowroute.instances.places import TIES
from stowroute.instances.plan import Plan, Route
from stowroute.validators.trip import Trip, one_for_each_vehicle
from stowroute.validators.violation import Violation


def names(trips: Sequence[Trip]) -> Iterator[Violation]:
    """Each vehicle of a type with names has one of them, on all its routes, and no other has the same."""
    by_vehicle, by_name = dict[object, Trip](), dict[str, Trip]()
    known = {kind.id: set(kind.names or ()) for kind in (trips[0].instance.vehicle_types if trips else ())}
    for trip in trips:
        name, kind = trip.route.vehicle_name, trip.vehicle
        if name is None:
            if kind.names:
                yield trip.broken("names", f"has no vehicle_name, but the vehicles of type {kind.id} have names")
        elif name not in known[kind.id]:
            yield trip.broken("names", f"type {kind.id} has no vehicle called {name}")
        elif (first := by_vehicle.setdefault(trip.driven_by, trip)).route.vehicle_name != name:
            before = f"{first.route.vehicle_name} on route {first.number + 1}"
            yield trip.broken("names", f"vehicle {trip.route.vehicle} is called {name} here, but {before}")
        elif (first := by_name.setdefault(name, trip)).driven_by != trip.driven_by:
            yield trip.broken("names", f"{name} is also the vehicle of route {first.number + 1}")


def off_the_road(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """A vehicle that is `out` sets out no more."""

    def is_to_come(route: Route) -> bool:
        return plan.now is None or route.departure is None or route.departure >= plan.now

    out = Counter(plan.out or ())
    for number, route in enumerate(plan.routes if out else ()):
        if route.vehicle_name in out and is_to_come(route):
            yield Violation("out", f"{route.vehicle_name} is off the road", number)
    used = Counter(route.vehicle_type for route in one_for_each_vehicle(plan) if is_to_come(route)) if out else out
    for kind in (kind for kind in instance.vehicle_types if kind.id in out and kind.count is not None):
        if (excess := min(used[kind.id], used[kind.id] + out[kind.id] - (kind.count or 0))) > 0:
            message = f"{used[kind.id]} vehicles of type {kind.id} are used, but of {kind.count}, {out[kind.id]} is out"
            yield Violation("out", message, amount=excess)


def locks(trip: Trip) -> Iterator[Violation]:
    for customer in trip.customers:
        if customer.vehicle not in (None, trip.route.vehicle_name):
            message = f"customer {customer.id} is locked to {customer.vehicle}"
            yield trip.broken("vehicle", message, customer=customer.id)


def order(trip: Trip) -> Iterator[Violation]:
    count = len(trip.customers)
    for at, customer in enumerate(trip.customers):
        if customer.position and at != (due := 0 if customer.position == "first" else count - 1):
            message = f"customer {customer.id} must be {customer.position}, but is stop {at + 1} of {count}"
            yield trip.broken("position", message, abs(at - due), customer=customer.id)
        for other in (other for other in customer.before or () if trip.position.get(other, count) < at):
            message = f"customer {customer.id} must come before {other}, but comes after"
            yield trip.broken("before", message, at - trip.position[other], customer=customer.id)


def ties(trips: Sequence[Trip]) -> Iterator[Violation]:
    tied = [(trip, customer) for trip in trips for customer in trip.customers if customer.tied_to]
    routes = defaultdict[str, list[int]](list)
    for trip in trips if tied else ():
        for name in trip.position:
            routes[name].append(trip.number)
    for trip, customer in tied:
        for rule, other in ((field, name) for field in TIES for name in getattr(customer, field) or ()):
            if elsewhere := [number for number in routes[other] if number != trip.number]:
                message = f"customer {customer.id} must share a route with {other}, who is on route {elsewhere[0] + 1}"
                yield trip.broken(rule, message, customer=customer.id)


def moved_stops(trip: Trip) -> int:
    """The visits that a vehicle other than the usual one makes."""
    return sum(customer.usual_vehicle not in (None, trip.route.vehicle_name) for customer in trip.customers)


def arrivals(trip: Trip) -> list[str]:
    """At sites, by their labels."""
    sites = [customer.site for customer in trip.customers]
    return [site for site, previous in zip(sites, [None, *sites], strict=False) if site and site != previous]
