"""Rules on who is visited, by what, and with whom."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from stowroute.instances.instance import Customer, Instance, VehicleType
from stowroute.instances.plan import Plan
from stowroute.instances.shares import split_in
from stowroute.instances.wording import too_many
from stowroute.validators.trip import Trip, one_for_each_vehicle
from stowroute.validators.violation import Violation


def visits(instance: Instance, plan: Plan) -> Iterator[Violation]:
    known = {customer.id for customer in instance.customers}
    seen: Counter[str] = Counter()
    listed: list[tuple[int | None, str]] = [(None, entry.customer) for entry in plan.unserved]
    listed += [(None, name) for name in plan.skipped or ()]
    for number, route in enumerate(plan.routes):
        listed += [(number, stop.customer) for stop in route.stops]
        if not route.stops:
            yield Violation("visits", "has no stops", number)
    split, unserved, met = split_in(instance, plan.routes), {name for where, name in listed if where is None}, set()
    for where, name in listed:
        seen[name] += 1
        if name not in known:
            yield Violation("visits", f"customer {name} is not in the instance", where, name)
        elif seen[name] > 1 and (name not in split or name in unserved or (where, name) in met):
            yield Violation("visits", f"customer {name} is listed more than once", where, name)
        met.add((where, name))
    for customer in instance.customers:
        if customer.id not in seen:
            message = f"customer {customer.id} is neither visited nor listed as unserved"
            yield Violation("visits", message, customer=customer.id)


def skips(instance: Instance, plan: Plan) -> Iterator[Violation]:
    prices = {customer.id: customer.skip_cost for customer in instance.customers}
    for name in plan.skipped or ():
        if name in prices and prices[name] is None:
            yield Violation("skip_cost", f"customer {name} is skipped, but has no skip_cost", customer=name)
    for name in (entry.customer for entry in plan.unserved):
        if prices.get(name) is not None:
            message = f"customer {name} has a skip_cost, and so belongs in skipped, not in unserved"
            yield Violation("skip_cost", message, customer=name)


def fleet(instance: Instance, plan: Plan) -> Iterator[Violation]:
    counts = {vehicle.id: vehicle.owned for vehicle in instance.vehicle_types}
    types: dict[int, str] = {}
    for number, route in enumerate(plan.routes):
        if route.vehicle_type not in counts:
            yield Violation("fleet", f"vehicle type {route.vehicle_type} is not in the instance", number)
        elif route.vehicle and types.setdefault(route.vehicle, route.vehicle_type) != route.vehicle_type:
            message = f"vehicle {route.vehicle} is of type {route.vehicle_type} here, but {types[route.vehicle]} before"
            yield Violation("fleet", message, number)
    for name, used in Counter(route.vehicle_type for route in one_for_each_vehicle(plan)).items():
        owned = counts.get(name)
        if owned is not None and used > owned:
            message = f"{used} vehicles of type {name} are used, {used - owned} over the limit of {owned}"
            yield Violation("fleet", message, amount=used - owned)


def roads(trip: Trip) -> Iterator[Violation]:
    ends = [trip.name_of(depot) for depot in (trip.origin, trip.destination or trip.origin)]
    names = [ends[0], *(f"customer {customer.id}" for customer in trip.customers), ends[1]]
    for leg in np.flatnonzero(np.isinf(trip.leg_distances)).tolist():
        customer = trip.customers[min(leg, len(trip.customers) - 1)].id if trip.customers else None
        yield trip.broken("roads", f"there is no road from {names[leg]} to {names[leg + 1]}", customer=customer)


def stops(trip: Trip) -> Iterator[Violation]:
    count, most = len(trip.route.stops), trip.vehicle.max_stops
    if most is not None and count > most:
        yield trip.broken("max_stops", f"has {too_many(count, most, 'stop')}", count - most)


def lacking(vehicle: VehicleType, customer: Customer) -> list[str]:
    return [feature for feature in customer.needs if feature not in vehicle.features]


def suitability(trip: Trip) -> Iterator[Violation]:
    yield from features(trip)
    yield from depots(trip)


def features(trip: Trip) -> Iterator[Violation]:
    for customer in trip.customers:
        if customer.needs and (missing := lacking(trip.vehicle, customer)):
            message = f"customer {customer.id} needs {', '.join(missing)}, which {trip.vehicle.id} lacks"
            yield trip.broken("needs", message, len(missing), customer=customer.id)


def depots(trip: Trip) -> Iterator[Violation]:
    for customer in trip.customers:
        if customer.depots is not None and trip.origin.id not in customer.depots:
            message = f"depot {trip.origin.id} does not hold the goods of customer {customer.id}"
            yield trip.broken("depots", message, customer=customer.id)


def bans(trip: Trip) -> Iterator[Violation]:
    for customer in trip.customers:
        if customer.vehicle_types is not None and trip.vehicle.id not in customer.vehicle_types:
            message = f"customer {customer.id} takes only {', '.join(customer.vehicle_types)}, not {trip.vehicle.id}"
            yield trip.broken("vehicle_types", message, customer=customer.id)
        for other in (other for other in customer.apart_from if other in trip.position):
            yield trip.broken(
                "apart_from", f"customer {customer.id} must travel apart from {other}", customer=customer.id
            )
