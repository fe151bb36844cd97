"""What is left to plan once some routes are loaded, and the changes that would contradict those routes."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

from stowroute.errors import InputError
from stowroute.instances.control import linked_groups, ties_of
from stowroute.instances.differences import routes_by_customer
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.shares import is_empty, service_of, share_on, split_in, with_customers, without
from stowroute.planning.numbering import by_vehicle_number, with_free_numbers
from stowroute.planning.replan.begun_duties import BegunDuty
from stowroute.planning.replan.later_trips import most_going_on
from stowroute.planning.replan.situation import without_vehicles
from stowroute.validators import control
from stowroute.validators.check import check_route
from stowroute.validators.duties import limits
from stowroute.validators.splits import broken_kits, needless
from stowroute.validators.totals import route_totals
from stowroute.validators.violation import Violation

ADVICE = "to go on, unload such a route, or list what is extra under a new customer id"


def begun_duties(instance: Instance, old: Plan, loaded: Collection[int]) -> list[BegunDuty]:
    """The vehicles that have a loaded route. Trips before a loaded one stay too, since its times depend on them."""
    split, routes, begun = split_in(instance, old.routes), dict(enumerate(old.routes, 1)), list[BegunDuty]()
    for numbers in by_vehicle_number(routes):
        if last := max((number for number in numbers if number in loaded), default=None):
            settled, later = ({n: routes[n] for n in numbers if (n > last) == is_later} for is_later in (False, True))
            begun.append(BegunDuty(instance, split, settled, later))
    if instance.has_trips:  # the old plan may be from before any vehicle could make a second trip
        for duty, vehicle in zip(begun, with_free_numbers([duty.vehicle for duty in begun]), strict=True):
            duty.routes = {n: route.model_copy(update={"vehicle": vehicle}) for n, route in duty.routes.items()}
    return begun


def split_by_future(
    instance: Instance, begun: Sequence[BegunDuty], is_out: Callable[[Route], bool]
) -> tuple[list[BegunDuty], list[BegunDuty]]:
    """The vehicles whose later trips are planned anew, and the others. No change may contradict their routes.

    One that cannot be planned anew keeps its later trips if they are still valid, and otherwise gives them up.
    """
    out = {duty.last for duty in begun if is_out(duty.routes[duty.last])}
    able = [duty for duty in begun if duty.can_go_on and duty.last not in out]
    if len(able) > (most := most_going_on(instance, begun)):
        able = sorted(able, key=lambda duty: (not duty.later, _whole_if_valid(duty) is not duty))[:most]
    chosen = {duty.last for duty in able}
    return able, [duty if duty.last in out else _whole_if_valid(duty) for duty in begun if duty.last not in chosen]


def _whole_if_valid(duty: BegunDuty) -> BegunDuty:
    whole = BegunDuty(duty.instance, duty.split, duty.routes | duty.later, {})
    has_parts = any(stop.customer in duty.split for route in duty.later.values() for stop in route.stops)
    return whole if duty.later and not has_parts and not any(_faults(whole)) else duty


def rest_of(instance: Instance, old: Plan, begun: Sequence[BegunDuty], loaded: Collection[int]) -> Instance:
    """The customers, remainders and vehicles that these duties leave. Routes are numbered from 1."""
    split, faults = split_in(instance, old.routes), list[str]()
    for duty in begun:
        for number, cause in _faults(duty):
            state = "is loaded" if number in loaded else f"stays, as it comes before the loaded route {duty.last}"
            faults.append(f"route {number} {state}, but {cause}")
    kept = dict(sorted(pair for duty in begun for pair in duty.routes.items()))
    carriers = routes_by_customer(kept)
    rest: list[tuple[int, Customer]] = []
    for place, customer in enumerate(instance.customers, 1):
        if not (numbers := carriers.get(customer.id)):
            rest.append((place, customer))
        elif customer.id not in split:
            faults += [f"{routes_are(numbers)} loaded, each with all of customer {customer.id}"] * (len(numbers) > 1)
        elif isinstance(left := _remainder(instance, customer, [kept[number] for number in numbers]), str):
            faults.append(f"{routes_are(numbers)} loaded, but {left}")
        elif not is_empty(instance, left):
            rest.append((place, _as_due(instance, left).model_copy(update={"service": service_of(instance, customer)})))
    fleet, used = [], Counter(kept[duty.last].vehicle_type for duty in begun)
    for kind in instance.vehicle_types:
        if kind.owned is not None and used[kind.id] > kind.owned:
            numbers = tuple(number for number, route in kept.items() if route.vehicle_type == kind.id)
            faults.append(f"{routes_are(numbers)} loaded on {kind.id}, but its count is now {kind.owned}")
        fleet.append(without_vehicles(kind, [duty.name for duty in begun], used[kind.id]))
    faults += [] if faults else _torn(begun)
    if faults:
        raise InputError(*faults, ADVICE)
    return with_customers(instance, rest).model_copy(update={"vehicle_types": tuple(fleet)})


def _torn(begun: Sequence[BegunDuty]) -> list[str]:
    """What these duties break together."""
    trips = [
        replace(trip, number=number - 1, route=route)
        for duty in begun
        for (number, route), trip in zip(duty.routes.items(), duty.duty.trips, strict=True)
    ]
    violations = islice(chain(control.names(trips), control.ties(trips)), 3)
    return [
        f"route {(violation.route or 0) + 1} is loaded, but {_no_longer_suits(violation)}" for violation in violations
    ]


def tied_to_the_loaded(instance: Instance, kept: Mapping[int, Route]) -> dict[str, str]:
    """The customers who could be served only on one of these routes, and are not; each with its reason."""
    carriers, reasons = routes_by_customer(kept), dict[str, str]()
    for tie in ties_of(instance):
        for own, other in (tie, tie[::-1]):
            if other in carriers and own not in carriers:
                rule = f"it must share a route with customer {other} (together_with, before or a transfer)"
                reasons[own] = f"{rule}, but {routes_are(carriers[other])} loaded"
    for group in linked_groups((c.id, c.receiver) for c in instance.customers if c.receiver):
        if barred := next((name for name in group if name in reasons), None):
            reasons = dict.fromkeys(group, f"a transfer joins it to customer {barred}: {reasons[barred]}") | reasons
    return reasons


def routes_are(numbers: Sequence[int]) -> str:
    return f"route {numbers[0]} is" if len(numbers) == 1 else f"routes {', '.join(map(str, numbers))} are"


def _faults(duty: BegunDuty) -> Iterator[tuple[int, str]]:
    """With the number of the route: what each breaks by itself, or else what they break together."""
    routes, numbers = duty.routes.items(), list(duty.routes)
    if alone := [(n, cause) for n, route in routes for cause in _contradictions(duty.instance, route, duty.split)]:
        yield from alone
    elif len(numbers) > 1 or not duty.duty.is_plain:
        figures = (violation for trip in duty.duty.trips for violation in route_totals(duty.duty, trip))
        for violation in islice(list(limits(duty.duty)) or figures, 3):
            yield numbers[violation.route or 0], _no_longer_suits(violation)


def _no_longer_suits(violation: Violation) -> str:
    return f"it no longer suits the instance ({violation.rule}): {violation.message}"


def _as_due(instance: Instance, remainder: Customer) -> Customer:
    """An order of which a part is loaded can no longer be skipped, or give way to another."""
    highest = max(customer.priority for customer in instance.customers)
    return remainder.model_copy(update={"skip_cost": None, "priority": highest and highest + 1})


def _contradictions(instance: Instance, route: Route, split: Collection[str]) -> Iterator[str]:
    known, names = {customer.id for customer in instance.customers}, [stop.customer for stop in route.stops]
    if route.vehicle_type not in {kind.id for kind in instance.vehicle_types}:
        yield f"its vehicle type {route.vehicle_type} is no longer in the instance"
    elif gone := [name for name in names if name not in known]:
        yield from (f"its customer {name} is no longer in the instance" for name in gone)
    elif not names or len(set(names)) < len(names):
        yield "it visits a customer twice" if names else "it has no stops"
    elif violations := check_route(instance, route, split, figures=True):
        causes = [violation for violation in violations if violation.rule != "totals"] or violations
        yield from map(_no_longer_suits, causes[:3])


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
