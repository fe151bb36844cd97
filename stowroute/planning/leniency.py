"""A day of one vehicle, with fewer and fewer rules. A duty that breaks some can then still be given its true times."""

from collections.abc import Iterator

from stowroute.instances.instance import Instance, Travel
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.plan import Route
from stowroute.instances.shares import service_of

LATENESS_OVER_TIME = 1000  # a missed window costs so many times the driver's time, so it is missed by the least


def ever_more_lenient(day: Instance) -> Iterator[Instance]:
    """Breaks go last: a driver who is late still takes them."""
    yield (lenient := _with_every_road(_in_any_order(day)))
    yield (lenient := _with_vehicle(lenient, max_duration=None, max_driving=None))
    yield _never_closing(lenient)
    yield (lenient := with_soft_windows_alone(day))
    yield _with_vehicle(lenient, rest=None)
    yield _with_vehicle(lenient, breaks=())
    yield _with_vehicle(lenient, breaks=(), rest=None)


def with_soft_windows_alone(day: Instance) -> Instance:
    """And with its breaks."""
    day = _with_vehicle(_with_every_road(_in_any_order(day)), max_duration=None, max_driving=None)
    return _with_soft_windows(_never_closing(day))


def with_true_lateness(day: Instance, route: Route) -> Route:
    """For one that was timed on a lenient twin of this day. A plan states lateness only where windows are soft."""
    hard = {customer.id for customer in day.customers if day.lateness_cost(customer) is None}
    stops = (stop.model_copy(update={"lateness": None}) if stop.customer in hard else stop for stop in route.stops)
    return route.model_copy(update={"stops": tuple(stops)})


def _with_vehicle(day: Instance, **fields: object) -> Instance:
    return day.model_copy(update={"vehicle_types": (day.vehicle_types[0].model_copy(update=fields),)})


def _in_any_order(day: Instance) -> Instance:
    """A transfer has an order too."""
    untied = {"position": None, "together_with": None, "before": None, "collect": None}
    customers = tuple(own.model_copy(update=untied | {"service": service_of(day, own)}) for own in day.customers)
    day = _with_vehicle(day, max_stops=None, max_distance=None, max_trips=len(customers))
    return day.model_copy(update={"customers": customers})


def _with_every_road(day: Instance) -> Instance:
    """A missing one counts for nothing."""
    if not day.travel:
        return day
    distance, time = (
        matrix and tuple(tuple(cell or 0.0 for cell in row) for row in matrix)
        for matrix in (day.travel.distance, day.travel.time)
    )
    return day.model_copy(update={"travel": Travel.model_construct(distance=distance, time=time)})


def _never_closing(day: Instance) -> Instance:
    def endless(window: tuple[float, float] | None) -> tuple[float, float] | None:
        return window and (window[0], LARGEST_NUMBER)

    depots = tuple(depot.model_copy(update={"window": endless(depot.window)}) for depot in day.all_depots)
    day = day.model_copy(update={"depot": None, "depots": depots})
    return _with_vehicle(day, shift=endless(day.vehicle_types[0].shift))


def _with_soft_windows(day: Instance) -> Instance:
    kind, prices = day.vehicle_types[0], [day.lateness_cost(customer) for customer in day.customers]
    dear = LATENESS_OVER_TIME * (1 + kind.time_cost + kind.overtime_cost + sum(filter(None, prices)))
    customers = (
        customer.model_copy(update={"lateness_cost": dear if price is None else price, "latest": None})
        for customer, price in zip(day.customers, prices, strict=True)
    )
    return day.model_copy(update={"customers": tuple(customers)})
