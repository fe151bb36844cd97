"""Runs every rule over a plan."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from stowroute.errors import InvalidPlanError
from stowroute.instances.breakdowns import as_it_stands
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.shares import split_in
from stowroute.validators import (
    balance,
    boxes,
    capacity,
    cartons,
    collecting,
    control,
    doors,
    duties,
    floor,
    loose,
    moves,
    packing,
    picking,
    routing,
    shortfall,
    splits,
    totals,
    windows,
)
from stowroute.validators.duties import Duty, duties_of
from stowroute.validators.trip import Trip, trips_of
from stowroute.validators.violation import Violation, capped


def _floor_rules(trip: Trip) -> Iterator[Violation]:
    pallets = floor.Floor(cartons.with_overhangs(trip))
    for rule in (floor.geometry, floor.stacks, floor.compartments, moves.unloading, moves.way_in):
        yield from capped(rule(pallets))
    if trip.instance.box_types and (trip.route.boxes or any(customer.boxes for customer in trip.customers)):
        yield from (*boxes.contents(trip), *boxes.stacking_rules(trip))
        for rule in (loose.compartment, loose.beside_pallets, loose.way_out):
            yield from capped(rule(pallets))


ROUTE_RULES = (
    *(routing.roads, routing.bans, routing.suitability, routing.stops),
    *(control.locks, control.order, collecting.collections_last),
)
LOAD_RULES = (capacity.weight, capacity.volume, collecting.contents)
CARGO_RULES = {
    "weight": (),
    "pallets": (picking.picking, cartons.cartons, _floor_rules, doors.doors, balance.of_pallets),
    "boxes": (boxes.contents, boxes.stacking_rules, doors.doors, balance.of_boxes),
}


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks; empty if it is valid."""
    return check_by(as_it_stands(instance, plan), plan, lambda duty: False)


def check_by(instance: Instance, plan: Plan, is_sound: Callable[[Duty], bool]) -> list[Violation]:
    """`is_sound` vouches for the duties that have passed `is_sound_alone`. They are judged only with the others."""
    with np.errstate(all="ignore"):  # a malformed plan may hold sizes of zero
        if plan.left is not None:
            return _packed(instance, plan)
        split = split_in(instance.for_routing(), plan.routes)
        trips = trips_of(instance, plan, split)
        found = [
            *routing.visits(instance, plan),
            *routing.skips(instance, plan),
            *routing.fleet(instance, plan),
            *control.names(trips),
            *control.off_the_road(instance, plan),
            *control.ties(trips),
            *collecting.transfers(trips),
            *splits.splits(instance, trips, split),
        ]
        all_duties = duties_of(trips)
        doubted = [duty for duty in all_duties if not is_sound(duty)]
        for duty in doubted:
            found += _on_duty(duty)
        found += totals.totals(instance, plan, all_duties, doubted)
        if plan.status == "invalid" and not found:
            return [Violation("totals", "the status is invalid, but no rule is broken")]
        return shortfall.in_short(found, trips, split) if plan.status == "invalid" else found


def is_sound_alone(duty: Duty) -> bool:
    """Whether it keeps every rule that lies within a duty, and its routes' figures are true."""
    return not (_on_duty(duty) or any(any(totals.route_totals(duty, trip)) for trip in duty.trips))


def _packed(instance: Instance, plan: Plan) -> list[Violation]:
    trips = trips_of(instance, plan, ())
    of_stops = (routing.bans, routing.features, control.locks, control.order)
    rules = (*of_stops, *LOAD_RULES, _foreign_cargo, *CARGO_RULES[instance.cargo])
    return [
        *packing.listing(instance, plan),
        *routing.fleet(instance, plan),
        *control.names(trips),
        *control.ties(trips),
        *packing.orders(instance, plan, trips),
        *(violation for trip in trips for rule in rules for violation in rule(trip)),
        *totals.packed_totals(instance, plan, trips),
    ]


def validated(instance: Instance, plan: Plan) -> Plan:
    """For a plan that Stowroute made."""
    if violations := check(instance, plan):
        raise InvalidPlanError("the validator rejected the solver's plan: " + "; ".join(map(str, violations[:5])))
    return plan


def check_route(
    instance: Instance, route: Route, split: Collection[str] = (), figures: bool = False
) -> list[Violation]:
    """The rules that one route breaks by itself. Its vehicle type and customers must be the instance's.

    It may be any trip of its vehicle's duty, and is held to the limits of a duty as far as it alone exceeds them. A
    route with no times yet owes no breaks. With `figures`, its distance, weight and so on must be true as well.
    """
    alone = Plan(
        status="feasible", cost=0.0, distance=0.0, vehicles=1, routes=(route.model_copy(update={"vehicle": 1}),)
    )
    excused = ("breaks", "rest") if route.departure is None and not route.breaks else ()

    def judged(duty: Duty) -> list[Violation]:
        found = [violation for violation in _on_duty(duty) if violation.rule not in excused]
        return [*found, *(totals.route_totals(duty, duty.trips[0]) if figures else ())]

    with np.errstate(all="ignore"):
        (trip,) = trips_of(instance, alone, split)
        several = trip.vehicle.max_trips > 1
        as_last = judged(Duty([trip], midway=several))
        if as_last and several and trip.destination != trip.origin:
            return min(as_last, judged(Duty(trips_of(instance, alone, split, going_on=[1]), midway=True)), key=len)
        return as_last


def _on_duty(duty: Duty) -> list[Violation]:
    times = (windows.windows,) if duty.is_plain else ()
    rules = (*ROUTE_RULES, *times, *LOAD_RULES, _foreign_cargo, *CARGO_RULES[duty.trips[0].instance.cargo])
    return [*(violation for trip in duty.trips for rule in rules for violation in rule(trip)), *duties.limits(duty)]


def _foreign_cargo(trip: Trip) -> Iterator[Violation]:
    day = trip.instance
    for cargo, types, rule in (("pallets", day.pallet_types, "picking"), ("boxes", day.box_types, "boxes")):
        if getattr(trip.route, cargo) and not types:
            yield trip.broken(rule, f"carries {cargo}, but the instance has none")
