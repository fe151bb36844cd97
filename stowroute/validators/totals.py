"""The plan's own figures and status must be true."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan, Stop
from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators.balance import side_offset
from stowroute.validators.capacity import goods_aboard, weight_aboard
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation
from stowroute.validators.windows import lateness

ROUNDING = 0.011  # other tools print two decimals


def true_totals(instance: Instance, trips: list[Trip]) -> dict[str, float]:
    """By the plan's names for them."""
    costs, goods = instance.costs, [goods_aboard(trip) for trip in trips]
    gap, mixed = max(goods, default=0) - min(goods, default=0), sum(trip.route.mixed_orders for trip in trips)
    cost, late = costs.mixed_order * mixed + costs.weight_gap * gap, 0.0
    soft = instance.has_soft_windows
    for trip in trips:
        cost += trip.vehicle.fixed_cost + trip.vehicle.distance_cost * trip.distance
        cost += costs.side_offset * _as_stated(trip.route.side_offset, side_offset(trip)) if costs.side_offset else 0
        for stop, customer, by in _late_stops(trip) if soft else ():
            by = _as_stated(stop.lateness, by)
            cost, late = cost + (instance.lateness_cost(customer) or 0) * by, late + by
    return {"distance": sum(trip.distance for trip in trips), "lateness": late, "weight_gap": gap, "cost": cost}


def _as_stated(stated: float | None, true: float) -> float:
    """A high price must not magnify a difference that the rules allow."""
    return stated if stated is not None and abs(stated - true) <= 2 * TOLERANCE else true


def _late_stops(trip: Trip) -> Iterator[tuple[Stop, Customer, float]]:
    stops = (stop for stop in trip.route.stops if stop.customer in trip.position)
    return zip(stops, trip.customers, lateness(trip).tolist(), strict=True)


def route_totals(trip: Trip) -> Iterator[Violation]:
    route = trip.route
    if np.isfinite(trip.distance):
        yield from _compare("distance", route.distance, trip.distance, trip.number)
        for stop, customer, by in _late_stops(trip) if any(s.lateness is not None for s in route.stops) else ():
            yield from _compare(f"the lateness of customer {customer.id}", stop.lateness, by, trip.number)
    yield from _compare("weight", route.weight, weight_aboard(trip), trip.number)
    yield from _compare("fill", route.fill, _fill(trip), trip.number)
    if route.side_offset is not None:
        yield from _compare("side_offset", route.side_offset, side_offset(trip), trip.number)


def totals(instance: Instance, plan: Plan, trips: list[Trip]) -> Iterator[Violation]:
    yield from _compare("vehicles", plan.vehicles, len(plan.routes))
    yield from _compare("mixed_orders", plan.mixed_orders, sum(route.mixed_orders for route in plan.routes))
    if len(trips) == len(plan.routes) and np.isfinite(sum(trip.distance for trip in trips)):
        for name, true in true_totals(instance, trips).items():
            yield from _compare(name, getattr(plan, name), true)
        for trip in trips:
            yield from route_totals(trip)
    if (plan.status == "incomplete") != bool(plan.unserved):
        yield Violation("totals", f"the status is {plan.status}, with {len(plan.unserved)} customers unserved")
    if plan.bound is not None and (plan.status == "optimal" or plan.bound > plan.cost):
        yield from _compare("bound", plan.bound, plan.cost)


def _fill(trip: Trip) -> float:
    vehicle = trip.vehicle
    floor = (vehicle.length or 1) * (vehicle.width or 1)
    if trip.instance.cargo == "pallets":
        return sum(pallet.length * pallet.width for pallet in trip.route.pallets or ()) / floor
    if trip.instance.cargo == "boxes":
        return (
            sum(box.length * box.width * box.height for box in trip.route.boxes or ()) / floor / (vehicle.height or 1)
        )
    return weight_aboard(trip) / vehicle.max_weight if vehicle.max_weight else 0.0


def _compare(name: str, stated: float | None, true: float, route: int | None = None) -> Iterator[Violation]:
    if stated is not None and not abs(stated - true) <= ROUNDING + 1e-9 * abs(true):
        message = f"the plan gives {name} as {figure(stated)}, against {figure(true)}"
        yield Violation("totals", message, route, amount=abs(stated - true))
