"""The plan's own figures and status must be true."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.records import figure
from stowroute.validators.capacity import weight_aboard
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation

ROUNDING = 0.011  # other tools print two decimals


def totals(instance: Instance, plan: Plan, trips: list[Trip]) -> Iterator[Violation]:
    mixed = sum(route.mixed_orders for route in plan.routes)
    yield from _compare("vehicles", plan.vehicles, len(plan.routes))
    yield from _compare("mixed_orders", plan.mixed_orders, mixed)
    distance = sum(trip.distance for trip in trips)
    if len(trips) == len(plan.routes) and np.isfinite(distance):
        driving = sum(trip.vehicle.fixed_cost + trip.vehicle.distance_cost * trip.distance for trip in trips)
        yield from _compare("distance", plan.distance, distance)
        yield from _compare("cost", plan.cost, driving + instance.costs.mixed_order * mixed)
        for trip in trips:
            yield from _compare("distance", trip.route.distance, trip.distance, trip.number)
            yield from _compare("weight", trip.route.weight, weight_aboard(trip), trip.number)
            yield from _compare("fill", trip.route.fill, _fill(trip), trip.number)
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
