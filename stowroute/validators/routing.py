"""Rules on who is visited, by what, and with whom."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.shares import split_in
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation


def visits(instance: Instance, plan: Plan) -> Iterator[Violation]:
    known = {customer.id for customer in instance.customers}
    seen: Counter[str] = Counter()
    listed: list[tuple[int | None, str]] = [(None, entry.customer) for entry in plan.unserved]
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


def fleet(instance: Instance, plan: Plan) -> Iterator[Violation]:
    counts = {vehicle.id: vehicle.count for vehicle in instance.vehicle_types}
    for number, route in enumerate(plan.routes):
        if route.vehicle_type not in counts:
            yield Violation("fleet", f"vehicle type {route.vehicle_type} is not in the instance", number)
    for name, used in Counter(route.vehicle_type for route in plan.routes).items():
        owned = counts.get(name)
        if owned is not None and used > owned:
            yield Violation("fleet", f"{used} vehicles of type {name} are used, of {owned}", amount=used - owned)


def roads(trip: Trip) -> Iterator[Violation]:
    names = ["the depot", *(f"customer {customer.id}" for customer in trip.customers), "the depot"]
    for leg in np.flatnonzero(np.isinf(trip.leg_distances)).tolist():
        customer = trip.customers[min(leg, len(trip.customers) - 1)].id
        yield trip.broken("roads", f"there is no road from {names[leg]} to {names[leg + 1]}", customer=customer)


def bans(trip: Trip) -> Iterator[Violation]:
    for customer in trip.customers:
        if customer.vehicle_types is not None and trip.vehicle.id not in customer.vehicle_types:
            message = f"customer {customer.id} takes only {', '.join(customer.vehicle_types)}, not {trip.vehicle.id}"
            yield trip.broken("vehicle_types", message, customer=customer.id)
        for other in (other for other in customer.apart_from if other in trip.position):
            yield trip.broken(
                "apart_from", f"customer {customer.id} must travel apart from {other}", customer=customer.id
            )
