"""Passing a plan between the compiled search, whose customers are fixed parts, and resplitting, which changes them."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from stowroute.heuristics.draft import Draft, as_duty
from stowroute.heuristics.lns import Search
from stowroute.heuristics.splits.stowing import Stower
from stowroute.heuristics.splits.trips import SplitPlan
from stowroute.heuristics.start import duties_to_repair, repaired
from stowroute.heuristics.tuning import Tuning
from stowroute.instances.shares import renamed_pieces
from stowroute.loaders.amounts import Amount
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import KEPT, Load, Loaded, Loader
from stowroute.loaders.parts import LoadMaker, Shipment
from stowroute.planning.splits.division import Division, as_parts
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, Stops


class DividedDraft(NamedTuple):
    """A draft, with the loader and the division in whose terms it is."""

    division: Division
    loader: Loader
    draft: Draft


class Inherited(dict[tuple[int, Stops, int], Load]):
    """In place of `Loader.kept`: it also has the loads that other loaders found. They are made only when wanted."""

    def __init__(self, loader: Loader) -> None:
        super().__init__()
        self._is_orderless, self._always_loads = loader.orderless, not loader.tries
        self._makers: dict[tuple[int, Stops, int], Callable[[], Load]] = {}

    def inherit(self, vehicle: int, stops: Stops, load_cost: int, make: Callable[[], Load]) -> Loaded:
        if self._always_loads:  # the search then changes a route without a new try number
            return Loaded(vehicle, stops, load_cost)
        self._makers[vehicle, tuple(sorted(stops)) if self._is_orderless else stops, load_cost] = make
        return Loaded(vehicle, stops, load_cost, KEPT)

    def __missing__(self, key: tuple[int, Stops, int]) -> Load:
        return self.setdefault(key, self._makers[key]())


def tuned_loader(problem: Problem, tuning: Tuning) -> Loader:
    return loader_for(problem, tuning.values if problem.instance.cargo == "boxes" else tuning.under("pallets"))


def loader_for_parts(stower: Stower, division: Division, tuning: Tuning) -> tuple[Loader, Inherited]:
    """Whatever has loaded alone still does, though a new loader makes other tries and has other luck."""
    whole = stower.loader
    loader = tuned_loader(Problem(division.instance, whole.problem.beside, whole.problem.under_way), tuning)
    loader.kept = kept = Inherited(loader)
    for name, trip in division.witnesses.items():
        place, make = division.places[name], partial(_renamed, trip.load, {division.owners[name]: name})
        loader.alone[trip.vehicle, place] = kept.inherit(trip.vehicle, (place,), trip.load_cost, make)
    unsplit = {
        original: place for place, original in enumerate(division.original_places) if place not in division.of_parts
    }
    for (vehicle, customer), route in whole.alone.items():
        if customer in unsplit:
            make = partial(stower.part_loader.make, route)
            loader.alone[vehicle, unsplit[customer]] = kept.inherit(
                vehicle, (unsplit[customer],), route.load_cost, make
            )
    loader.refuted = {
        (vehicle, unsplit[c]): is_final for (vehicle, c), is_final in whole.refuted.items() if c in unsplit
    }
    return loader, kept


def as_split_plan(stower: Stower, divided: DividedDraft) -> SplitPlan:
    """The draft must deliver whole orders."""
    division, loader, draft = divided
    make, customers = LoadMaker(loader), division.instance.customers

    def as_trip(route: Loaded) -> Shipment:
        stops = tuple(division.original_places[stop] for stop in route.stops)
        parts = zip(stops, route.stops, strict=True)
        amounts = tuple(stower.part_loader.order(stop).amount_of(customers[part - 1]) for stop, part in parts)
        load = partial(_renamed, partial(make, route._replace(duty=0)), division.owners)
        return Shipment(route.vehicle, stops, amounts, route.load_cost, load)

    plan = SplitPlan(tuple(tuple(map(as_trip, duty)) for duty in draft.duties), ())
    served = plan.visits
    return plan._replace(absent=tuple(c for c in range(1, stower.loader.problem.size + 1) if c not in served))


def as_divided(stower: Stower, plan: SplitPlan, first: Division, tuning: Tuning) -> DividedDraft:
    """An absent order that fits no vehicle keeps the parts of the `first` division, so that it can be tried again."""
    instance, amounts = stower.part_loader.instance, defaultdict[int, list[Amount]](list)
    for trip in plan.trips:
        for stop, amount in zip(trip.stops, trip.amounts, strict=True):
            amounts[stop].append(amount)
    names = {customer: stower.loader.problem.name(customer) for customer in (*amounts, *plan.absent)}
    order = stower.part_loader.order
    parts = {names[c]: as_parts(instance, list(map(order(c).part, own))) for c, own in amounts.items() if own[1:]}
    uncut = {names[c]: first.parts[names[c]] for c in plan.absent if c in first.oversized and names[c] in first.parts}
    division = Division(instance, parts | uncut)
    division.witnesses = {name: trip for name, trip in first.witnesses.items() if first.owners[name] in uncut}
    division.refusals = first.refusals
    loader, kept = loader_for_parts(stower, division, tuning)
    next_part = {name: iter(own) for name, own in parts.items()}

    def as_route(trip: Shipment) -> Loaded:
        ids = {names[s]: next(next_part[names[s]]).id if names[s] in parts else names[s] for s in trip.stops}
        stops = tuple(division.places[name] for name in ids.values())
        route = kept.inherit(trip.vehicle, stops, trip.load_cost, partial(_renamed, trip.load, ids))
        if len(stops) == 1:
            loader.alone[trip.vehicle, stops[0]] = route
        return route

    routes = [route for duty in plan.duties for route in as_duty(list(map(as_route, duty)))]
    absent = set(division.places.values()).difference(*(route.stops for route in routes))
    return DividedDraft(division, loader, Draft.of(loader, routes, sorted(absent)))


def whole_orders(search: Search, division: Division, servable: list[int], budget: Budget) -> Draft:
    """The best plan, less the split orders that it delivers only in part."""
    dropped: set[int] = set()
    while True:
        routes = search.best.routes
        served = {stop for route in routes for stop in route.stops}
        if not (partial := division.siblings(served)) & served:
            return search.best
        dropped |= partial
        others = [customer for customer in servable if customer not in dropped]
        search.begin(repaired(search.loader, duties_to_repair(search.best), others, routes, budget), budget)


def without_partial_orders(divided: DividedDraft) -> DividedDraft:
    """Quicker than `whole_orders`: the vehicles that carry any of such an order go, with all their routes."""
    division, loader, draft = divided
    while partial := division.siblings(served := {stop for route in draft.routes for stop in route.stops}) & served:
        duties = (duty for duty in draft.duties if any(partial.intersection(route.stops) for route in duty))
        draft = draft.replacing(loader, [route for duty in duties for route in duty], ())
    return DividedDraft(division, loader, draft)


def _renamed(make: Callable[[], Load], names: Mapping[str, str]) -> Load:
    load = make()
    collected: Any = load.collected and tuple(renamed_pieces(pieces, names) for pieces in load.collected)
    return load._replace(
        pallets=renamed_pieces(load.pallets, names), boxes=renamed_pieces(load.boxes, names), collected=collected
    )
