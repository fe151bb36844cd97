"""Rules on when each customer is served, on a plain round trip. `timetable` follows any other duty."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.instance import Customer
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import amount, moment, off_time
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation


def _timing(trip: Trip) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The depot's opening; and from then, for each stop and the return: opens, closes, service, earliest start."""
    depot = trip.origin
    clock = depot.window[0] if depot.window else 0.0
    hard = [*(_hard_window(trip, customer) for customer in trip.customers), depot.window or (0, np.inf)]
    opens, closes = np.array(hard, float).T - clock
    service = np.array([*(customer.service for customer in trip.customers), 0.0])
    starts, now = np.zeros(len(service)), 0.0
    for stop, drive in enumerate(trip.leg_times.tolist()):
        starts[stop] = max(now + drive, opens[stop])
        now = starts[stop] + service[stop]
    return clock, opens, closes, service, starts


def _hard_window(trip: Trip, customer: Customer) -> tuple[float, float]:
    opens, closes = customer.window or (0, np.inf)
    if trip.instance.lateness_cost(customer) is None:
        return opens, closes
    return opens, np.inf if customer.latest is None else customer.latest


def lateness(trip: Trip) -> np.ndarray:
    """Past each soft window: at the start that the plan prints, or else at the earliest."""
    clock, *_, starts = _timing(trip)
    printed = np.array([stop.start for stop in trip.route.stops if stop.customer in trip.position], float)
    due = [c.window[1] if c.window and trip.instance.lateness_cost(c) is not None else np.inf for c in trip.customers]
    return np.maximum(np.fmax(printed, starts[:-1] + clock) - due, 0)


def windows(trip: Trip) -> Iterator[Violation]:
    """Driving as early as possible must meet every window, and so must the times that the plan prints."""
    if np.isinf(trip.distance):
        return
    clock, opens, closes, service, starts = _timing(trip)
    # Far from the depot's opening, a time's last digit is worth more than the tolerance.
    late = np.flatnonzero(starts > closes + TOLERANCE + 2 * np.spacing(starts))
    for stop in late:
        name = trip.customers[stop].id if stop < len(trip.customers) else None
        event = f"customer {name} is served" if name else "the vehicle is back"
        what = "its window" if name else "the depot"
        start, end = (moment(trip.instance, times[stop] + clock) for times in (starts, closes))
        message = f"{event} at {start}, {off_time(trip.instance, starts[stop] - closes[stop])}: {what} closes at {end}"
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
        message = f"the vehicle leaves {amount(trip.instance, -left[0], 'time')} before the depot opens"
        yield trip.broken("windows", message, -left[0])
    shortfalls = {
        "arrival is {} sooner than the drive allows": left + trip.leg_times - arrival,
        "start is {} before the arrival": arrival - start,
        "start is {} before the window opens": opens - start,
        "start is {} after the window closes": start - closes,
        "departure is {} before the service ends": start + service - departure,
    }
    for cause, shortfall in shortfalls.items():
        for stop in np.flatnonzero(shortfall > margin):
            name = trip.customers[stop].id if stop < len(trip.customers) else None
            gap = amount(trip.instance, shortfall[stop], "time")
            message = f"at {f'customer {name}' if name else 'the depot'}, the printed {cause.format(gap)}"
            yield trip.broken("windows", message, shortfall[stop], customer=name)
