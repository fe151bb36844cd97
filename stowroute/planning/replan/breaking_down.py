"""Ending the route of a vehicle that breaks down on the road. It stays loaded, and is towed to its depot."""

from stowroute.errors import InputError
from stowroute.instances.breakdowns import as_it_stands, stand_in
from stowroute.instances.instance import Instance
from stowroute.instances.limits import MOST_BREAKDOWNS, past
from stowroute.instances.plan import Breakdown, Pallet, Plan, Route, Stop
from stowroute.instances.shares import renamed, split_in
from stowroute.planning.numbering import by_vehicle_number
from stowroute.planning.replan.rest_of_duty import RestOfRoute
from stowroute.validators.check import check_route


def broken_down(instance: Instance, plan: Plan, number: int, now: float) -> tuple[Instance, Plan]:
    """The day and the plan once the route of this number, from 1, has stopped. A service that has begun is ended."""
    routes, split = dict(enumerate(plan.routes, 1)), split_in(instance, plan.routes)
    route = routes[number]
    served = sum((stop.start or 0) <= now for stop in route.stops)
    waiting = tuple(stop.customer for stop in route.stops[served:])
    vehicle = route.vehicle_name or f"vehicle {route.vehicle or number}"
    if len(plan.breakdowns or ()) >= MOST_BREAKDOWNS:
        raise InputError(f"out: {past(MOST_BREAKDOWNS + 1, MOST_BREAKDOWNS, 'breakdowns')}")
    if parts := split.intersection(waiting):
        raise InputError(
            f"out: {vehicle} has part of the split order of {min(parts)} aboard, which no transfer can take"
        )
    if faults := check_route(instance, route, split):
        raise InputError(f"out: route {number} of {vehicle} no longer suits the instance: {faults[0].message}")
    breakdown = Breakdown(vehicle=vehicle, waiting=waiting, progress=_progress(route, served, now))
    routes[number] = _stopped(renamed(route, {name: stand_in(breakdown, name) for name in waiting}), served)
    plan = plan.model_copy(
        update={"routes": tuple(routes.values()), "breakdowns": (*(plan.breakdowns or ()), breakdown)}
    )
    day = as_it_stands(instance, plan)
    if contradictions := day.contradictions():
        raise InputError(f"out: the goods on {vehicle} cannot be transferred: {contradictions[0]}")
    duty = next(numbers for numbers in by_vehicle_number(routes) if number in numbers)
    routes[number] = _towed(day, [routes[n] for n in duty if n <= number], split, served, number != duty[-1])
    return day, plan.model_copy(update={"routes": tuple(routes.values())})


def _progress(route: Route, served: int, now: float) -> float:
    left = (route.stops[served - 1].departure if served else route.departure) or 0
    due = route.stops[served].arrival or route.stops[served].start or 0
    return round(min(max((now - left) / (due - left), 0), 1), 3) if due > left else 1


def _stopped(route: Route, served: int) -> Route:
    """Nothing more is collected. It has come no further than its next stop, so it is there by that stop's time."""
    never = {p.id for stop in route.stops[served:] for p in stop.collected or () if isinstance(p, Pallet)}
    stops = [
        Stop(customer=stop.customer, unload=stop.unload and tuple(m for m in stop.unload if m.pallet not in never))
        for stop in route.stops[served:]
    ]
    stops[0] = stops[0].model_copy(update={"start": route.stops[served].start})
    return route.model_copy(update={"stops": (*route.stops[:served], *stops)})


def _towed(day: Instance, routes: list[Route], split: set[str], served: int, going_on: bool) -> Route:
    """The last of one vehicle's routes, with times from its first stand-in on."""
    route, customers = routes[-1], {customer.id: customer for customer in day.customers}
    later = route.stops[served + 1 :]
    rest = RestOfRoute(day, routes, split, served + 1, [customers[stop.customer] for stop in later], going_on)
    order = tuple(range(2, len(later) + 2))
    if not (timed := rest.timed(order)):  # only where a detour is quicker than the direct road
        raise InputError("out: there is no way back to the depot, within its limits, from where the vehicle stands")
    stops = (new.model_copy(update={"unload": old.unload}) for new, old in zip(timed.stops, route.stops, strict=True))
    return timed.model_copy(update={"stops": tuple(stops)})
