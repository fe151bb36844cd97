"""From a roster to a judged plan. Only touched routes are loaded again, and only their vehicles are timed again."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from stowroute.instances.claims import as_proven
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route, Unserved
from stowroute.instances.records import DECIMALS
from stowroute.instances.shares import has_collection, share_on, split_in, weight_of, with_marks, with_weights
from stowroute.loaders.interface import Load
from stowroute.planning.edits.moves import EditResult
from stowroute.planning.edits.roster import Roster, Sheet, Vehicle
from stowroute.planning.edits.stowing import Stowings, key_of, load_on
from stowroute.planning.edits.timing import Timing
from stowroute.planning.edits.verdicts import violations_of
from stowroute.planning.starts.carrying import unpriced, with_totals
from stowroute.validators.trip import trips_of

TAKEN_OFF, NOT_PLANNED = "was taken off its route", "has not been put on a route"


class Memory:
    """The work that has been done on one plan, of which several edits may be tried."""

    def __init__(self, instance: Instance) -> None:
        self.stowings = Stowings(instance)
        self.routes: dict[object, dict[int, Route]] = {}  # by what a vehicle is to do, and by their numbers


def finished(roster: Roster, memory: Memory) -> EditResult:
    instance, old, routes = roster.instance, roster.plan, dict[int, Route]()
    roster.ensure_none_cancelled(roster.sheets)
    visits = Counter(name for sheet in roster.sheets for name in sheet.names if name in roster.split)
    split = {name for name, count in visits.items() if count > 1}
    for vehicle in roster.vehicles:
        own = {sheet.number: sheet.was for sheet in vehicle.driven if sheet.was}
        if vehicle.is_touched:
            if (work := _work_of(instance, vehicle)) not in memory.routes:
                memory.routes[work] = _routes_of(roster, vehicle, split, memory.stowings)
            own = memory.routes[work]
        # A vehicle's routes are listed in the order in which it drives them.
        routes |= zip(sorted(own), (_marked(sheet, own[sheet.number]) for sheet in vehicle.driven), strict=True)
    listed = tuple(routes[number] for number in sorted(routes))
    plan = _with_totals(roster, listed)
    if violations_of(instance, plan):
        plan = plan.model_copy(update={"status": "invalid"})
        return EditResult(plan, tuple(violations_of(instance, plan)))
    if old.bound is not None and not any(vehicle.is_touched for vehicle in roster.vehicles):
        claimed = old.model_copy(update={"routes": listed})  # a mark changes nothing that was proven
        plan = plan if violations_of(instance, claimed) else as_proven(instance, claimed)
    return EditResult(plan, ())


def _work_of(instance: Instance, vehicle: Vehicle) -> object:
    trips = (
        (sheet.number, sheet.is_touched, *(key_of(instance, visit) for visit in sheet.visits))
        for sheet in vehicle.driven
    )
    return vehicle.kind.id, vehicle.name, vehicle.number, *trips


def _marked(sheet: Sheet, route: Route) -> Route:
    return route if bool(route.loaded) == sheet.loaded else route.model_copy(update={"loaded": sheet.loaded or None})


def _routes_of(roster: Roster, vehicle: Vehicle, split: Collection[str], stowings: Stowings) -> dict[int, Route]:
    timing = Timing(roster, vehicle)
    routes = dict(timing.begun.routes) if timing.begun else {}

    def load(sheet: Sheet) -> Load:
        if sheet.was and not sheet.is_touched:
            return load_on(sheet.was)
        stowing, stops = stowings.of(vehicle.kind, sheet.visits)
        return stowing.load(stops, sheet.was)

    if loads := {sheet: load(sheet) for sheet in timing.open if sheet.visits}:
        for sheet, route in timing.routes(loads).items():
            route = _marked(sheet, _with_parts_stated(roster, sheet, route, split))
            routes[sheet.number] = sheet.was if sheet.was and route == sheet.was else route
    elif (begun := timing.begun) and begun.awaits_a_trip and begun.duty.timetable:
        routes[begun.last] = begun.as_the_last_trip() or routes[begun.last]
    return routes


def _with_parts_stated(roster: Roster, sheet: Sheet, route: Route, split: Collection[str]) -> Route:
    instance, parts = roster.instance, [order for _, order in sheet.visits if order.id in split]
    weights = {part.id: part.weight for part in parts if instance.cargo == "weight"}
    if parts and instance.cargo != "weight":  # a part is what the load has of it, even if that is too little
        short = sum(weight_of(instance, part) - weight_of(instance, share_on(instance, part, route)) for part in parts)
        route = route.model_copy(update={"weight": round((route.weight or 0) - short, DECIMALS)})
    return with_marks(with_weights(route, weights), {part.id for part in parts if has_collection(part)})


def _with_totals(roster: Roster, routes: tuple[Route, ...]) -> Plan:
    """A leg that has no road counts for nothing."""
    instance, old = roster.instance, roster.plan
    plan = unpriced(instance, routes)
    marks = {"now": old.now, "out": old.out, "breakdowns": old.breakdowns}
    plan = plan.model_copy(update=marks | {"unserved": tuple(_unserved(old, plan))})
    trips = [
        replace(
            trip,
            leg_distances=np.nan_to_num(trip.leg_distances, posinf=0),
            leg_times=np.nan_to_num(trip.leg_times, posinf=0),
        )
        if np.isinf(trip.distance)
        else trip
        for trip in trips_of(instance, plan, split_in(instance, routes))
    ]
    return with_totals(instance, plan, trips)


def _unserved(old: Plan, plan: Plan) -> Iterator[Unserved]:
    served = {stop.customer for route in old.routes for stop in route.stops} if plan.unserved else set()
    reasons = {entry.customer: entry.reason for entry in old.unserved}
    for name in (entry.customer for entry in plan.unserved):
        yield Unserved(customer=name, reason=reasons.get(name) or (TAKEN_OFF if name in served else NOT_PLANNED))
