"""Runs every rule over a plan."""

from collections.abc import Collection, Iterator

import numpy as np

from stowroute.errors import InvalidPlanError
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.shares import split_in
from stowroute.validators import balance, boxes, capacity, floor, picking, routing, splits, totals, windows
from stowroute.validators.trip import Trip, trips_of
from stowroute.validators.violation import Violation

ROUTE_RULES = (routing.roads, routing.bans, windows.windows, capacity.weight, capacity.volume)
CARGO_RULES = {
    "weight": (),
    "pallets": (picking.picking, floor.geometry, floor.compartments, floor.unloading, balance.of_pallets),
    "boxes": (boxes.contents, boxes.stacking_rules, balance.of_boxes),
}


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks; empty if it is valid."""
    with np.errstate(all="ignore"):  # a malformed plan may hold sizes of zero
        split = split_in(instance, plan.routes)
        trips = trips_of(instance, plan, split)
        found = [
            *routing.visits(instance, plan),
            *routing.fleet(instance, plan),
            *splits.splits(instance, trips, split),
        ]
        for trip in trips:
            found += _on_trip(trip)
        return [*found, *totals.totals(instance, plan, trips)]


def validated(instance: Instance, plan: Plan) -> Plan:
    """For a plan that Stowroute made."""
    if violations := check(instance, plan):
        raise InvalidPlanError("the validator rejected the solver's plan: " + "; ".join(map(str, violations[:5])))
    return plan


def check_route(
    instance: Instance, route: Route, split: Collection[str] = (), figures: bool = False
) -> list[Violation]:
    """The rules that one route breaks by itself. Its vehicle type and customers must be the instance's.

    With `figures`, its distance, weight and so on must be true as well.
    """
    alone = Plan(status="feasible", cost=0.0, distance=0.0, vehicles=1, routes=(route,))
    with np.errstate(all="ignore"):
        (trip,) = trips_of(instance, alone, split)
        return [*_on_trip(trip), *(totals.route_totals(trip) if figures else ())]


def _on_trip(trip: Trip) -> list[Violation]:
    rules = (*ROUTE_RULES, _foreign_cargo, *CARGO_RULES[trip.instance.cargo])
    return [violation for rule in rules for violation in rule(trip)]


def _foreign_cargo(trip: Trip) -> Iterator[Violation]:
    for cargo, rule in (("pallets", "picking"), ("boxes", "boxes")):
        if getattr(trip.route, cargo) and trip.instance.cargo != cargo:
            yield trip.broken(rule, f"carries {cargo}, but the instance has none")
