"""Rules on who is visited, by what, and when."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.records import TOLERANCE, figure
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
    for where, name in listed:
        seen[name] += 1
        if name not in known:
            yield Violation("visits", f"customer {name} is not in the instance", where, name)
        elif seen[name] > 1:
            yield Violation("visits", f"customer {name} is listed more than once", where, name)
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


def windows(trip: Trip) -> Iterator[Violation]:
    """Driving as early as possible must meet every window, and so must the times that the plan prints."""
    if np.isinf(trip.distance):
        return
    depot = trip.instance.depot
    clock = depot.window[0] if depot.window else 0.0
    opens, closes = np.array([place.window or (0, np.inf) for place in (*trip.customers, depot)], float).T - clock
    service = np.array([*(customer.service for customer in trip.customers), 0.0])
    without_waiting = np.cumsum(trip.leg_times + service) - service
    starts = without_waiting + np.maximum.accumulate(np.maximum(opens - without_waiting, 0))
    late = np.flatnonzero(starts > closes + TOLERANCE)
    for stop in late:
        name = trip.customers[stop].id if stop < len(trip.customers) else None
        event = f"customer {name} is served" if name else "the vehicle is back"
        message = (
            f"{event} at {figure(starts[stop] + clock)}, after the window closes at {figure(closes[stop] + clock)}"
        )
        yield trip.broken("windows", message, starts[stop] - closes[stop], customer=name)
    if not len(late) and len(trip.customers) == len(trip.route.stops):
        yield from _printed_times(trip, clock, opens, closes, service)


def _printed_times(
    trip: Trip, clock: float, opens: np.ndarray, closes: np.ndarray, service: np.ndarray
) -> Iterator[Violation]:
    route = trip.route
    rows = [*((stop.arrival, stop.start, stop.departure) for stop in route.stops), (route.arrival,) * 3]
    arrival, start, departure = np.array(rows, dtype=float).T - clock  # a time left out is NaN, and passes
    left = np.array([0 if route.departure is None else route.departure - clock, *departure[:-1]])
    margin = 2 * TOLERANCE + 8 * np.spacing(clock + np.nanmax(np.abs([0, *departure])))
    if left[0] < -margin:
        yield trip.broken("windows", "the vehicle leaves before the depot opens", -left[0])
    shortfalls = {
        "arrival is sooner than the drive allows": left + trip.leg_times - arrival,
        "start is before the arrival": arrival - start,
        "start is before the window opens": opens - start,
        "start is after the window closes": start - closes,
        "departure is before the service ends": start + service - departure,
    }
    for cause, shortfall in shortfalls.items():
        for stop in np.flatnonzero(shortfall > margin):
            name = trip.customers[stop].id if stop < len(trip.customers) else None
            message = f"at {f'customer {name}' if name else 'the depot'}, the printed {cause}"
            yield trip.broken("windows", message, shortfall[stop], customer=name)
