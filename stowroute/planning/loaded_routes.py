"""What is left to plan once some routes are loaded, and the changes that would contradict those routes."""

from collections import Counter
from collections.abc import Iterator, Mapping

from stowroute.errors import InputError
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.shares import is_empty, share_on, split_in, with_customers, without
from stowroute.validators.check import check_route
from stowroute.validators.splits import broken_kits, needless


def rest_of(instance: Instance, old: Plan, loaded: Mapping[int, Route]) -> Instance:
    """The customers, remainders and vehicles that the loaded routes leave. Routes are numbered from 1."""
    split, faults = split_in(instance, old.routes), list[str]()
    carriers: dict[str, list[int]] = {}
    for number, route in loaded.items():
        faults += [f"route {number} is loaded, but {cause}" for cause in _contradictions(instance, route, split)]
        for stop in route.stops:
            carriers.setdefault(stop.customer, []).append(number)
    rest: list[tuple[int, Customer]] = []
    for place, customer in enumerate(instance.customers, 1):
        if not (numbers := carriers.get(customer.id)):
            rest.append((place, customer))
        elif customer.id not in split:
            faults += [f"{routes_are(numbers)} loaded, each with all of customer {customer.id}"] * (len(numbers) > 1)
        elif isinstance(left := _remainder(instance, customer, [loaded[number] for number in numbers]), str):
            faults.append(f"{routes_are(numbers)} loaded, but {left}")
        elif not is_empty(instance, left):
            rest.append((place, left))
    fleet, used = [], Counter(route.vehicle_type for route in loaded.values())
    for kind in instance.vehicle_types:
        if kind.count is not None and used[kind.id] > kind.count:
            numbers = [number for number, route in loaded.items() if route.vehicle_type == kind.id]
            faults.append(f"{routes_are(numbers)} loaded on {kind.id}, but its count is now {kind.count}")
        fleet.append(kind if kind.count is None else kind.model_copy(update={"count": kind.count - used[kind.id]}))
    if faults:
        raise InputError(*faults, "to go on, unload such a route, or list what is extra under a new customer id")
    names = {customer.id for _, customer in rest}
    rest = [
        (place, c.model_copy(update={"apart_from": tuple(n for n in c.apart_from if n in names)})) for place, c in rest
    ]
    return with_customers(instance, rest).model_copy(update={"vehicle_types": tuple(fleet)})


def routes_are(numbers: list[int]) -> str:
    return f"route {numbers[0]} is" if len(numbers) == 1 else f"routes {', '.join(map(str, numbers))} are"


def _contradictions(instance: Instance, route: Route, split: set[str]) -> Iterator[str]:
    known, names = {customer.id for customer in instance.customers}, [stop.customer for stop in route.stops]
    if route.vehicle_type not in {kind.id for kind in instance.vehicle_types}:
        yield f"its vehicle type {route.vehicle_type} is no longer in the instance"
    elif gone := [name for name in names if name not in known]:
        yield from (f"its customer {name} is no longer in the instance" for name in gone)
    elif not names or len(set(names)) < len(names):
        yield "it visits a customer twice" if names else "it has no stops"
    elif violations := check_route(instance, route, split, figures=True):
        causes = [violation for violation in violations if violation.rule != "totals"] or violations
        yield from (f"it no longer suits the instance ({each.rule}): {each.message}" for each in causes[:3])


def _remainder(instance: Instance, customer: Customer, routes: list[Route]) -> Customer | str:
    """Or, if there can be none, the reason."""
    shares = [share_on(instance, customer, route) for route in routes]
    if (left := without(instance, customer, shares)) is None:
        return f"customer {customer.id} now orders less than is aboard"
    if len(shares) == 1 and is_empty(instance, left):
        return left
    if violation := next(broken_kits(customer, [*shares, left]), None) or next(needless(instance, customer), None):
        return violation.message
    return left
