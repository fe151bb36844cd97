"""Split orders. The solvers see each part as a customer who must travel apart from the other parts."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from stowroute.heuristics.splits.cutting import Cutter, free_vehicles, usable_types
from stowroute.heuristics.splits.stowing import Stower
from stowroute.instances import shares
from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan, Route, Unserved
from stowroute.instances.records import DECIMALS
from stowroute.instances.shares import counts_of, has_collection, is_empty, renamed, share_on, without
from stowroute.loaders.interface import Loader
from stowroute.loaders.parts import Shipment
from stowroute.problem.budget import Budget
from stowroute.validators.splits import broken_kits

TIED = "it fits no vehicle, and together_with, before or a transfer keeps it on one route"


class Division:
    """`instance` has the parts in place of the customers that `parts` names."""

    def __init__(self, original: Instance, parts: Mapping[str, Sequence[Customer]]) -> None:
        self.original, self.instance, self.parts = original, original, parts
        self.owners = {part.id: name for name, own in parts.items() for part in own}
        self.witnesses: dict[str, Shipment] = {}  # by part: a load of it alone
        self.refusals: dict[str, str] = {}  # for the customers that could not be split
        self.oversized: set[int] = set()  # the original's customers who load on no vehicle that can get there
        self.splittable: set[int] = set()  # those whose visits and amounts the search may choose
        listed = [
            (place, customer, part)
            for place, customer in enumerate(original.customers, 1)
            for part in parts.get(customer.id, [customer])
        ]
        if parts:
            customers = [(place, self._as_customer(customer, part)) for place, customer, part in listed]
            self.instance = shares.with_customers(original, customers)
        self.original_places = [0, *(place for place, *_ in listed)]  # by place in `instance`
        self.places = {customer.id: place for place, customer in enumerate(self.instance.customers, 1)}
        self.of_parts = {self.places[name] for name in self.owners}

    @property
    def may_split(self) -> bool:
        """Whether a split might be part of the best plan, if only to save the skip cost of an uncut order."""
        uncut = (self.original.customers[place - 1] for place in self.oversized)
        is_open = any(c.skip_cost is not None and shares.may_be_shared(self.original, c) for c in uncut)
        return bool(self.parts or self.splittable or is_open)

    def _as_customer(self, customer: Customer, part: Customer) -> Customer:
        skip_cost = customer.skip_cost and customer.skip_cost / len(self.parts.get(customer.id, [customer]))
        own = {"apart_from": self._apart_from(customer, part), "service": shares.service_of(self.original, customer)}
        return part.model_copy(update=own | {"skip_cost": skip_cost})

    def _apart_from(self, customer: Customer, part: Customer) -> tuple[str, ...]:
        names = [[p.id for p in self.parts.get(name, ())] or [name] for name in (customer.id, *customer.apart_from)]
        return tuple(name for own in names for name in own if name != part.id)

    def routes(self, given: Sequence[GivenRoute]) -> list[GivenRoute]:
        """A customer's first visit gets its first part, and so on. Visits with no part left are dropped."""
        visits, routes = Counter[str](), []
        for route in given:
            stops = [stop for stop in route.stops if visits[stop] < len(self.parts.get(stop, [stop]))]
            names = {stop: self.parts[stop][visits[stop]].id for stop in stops if stop in self.parts}
            visits.update(stops)
            planned = route.planned if len(stops) == len(route.stops) else None
            planned = planned and (renamed(planned, names) if names else planned)
            routes.append(replace(route, stops=tuple(names.get(stop, stop) for stop in stops), planned=planned))
        return routes

    def siblings(self, served: set[int]) -> set[int]:
        """The places of all parts of the orders that are not served in full."""
        families = ({self.places[part.id] for part in own} for own in self.parts.values())
        return set().union(*(family for family in families if not family <= served))

    def extra_visits(self, served: set[int]) -> int:
        return len(served) - len({self.original_places[place] for place in served})

    def merged(self, plan: Plan, bound: float | None = None) -> Plan:
        """In the original's terms, which `bound` is in. It still has to pass the validator."""
        unserved, loads = dict[str, str](), "trips" if self.original.has_trips else "vehicles"
        for entry in plan.unserved:
            name, reason = self.owners.get(entry.customer, entry.customer), entry.reason
            if name in self.parts:
                reason = f"its order takes {len(self.parts[name])} {loads}, and for a part of it: {reason}"
            elif self.refusals.get(name):
                reason = f"cannot be served even alone, or split: {self.refusals[name]}"
            unserved.setdefault(name, reason)
        routes = tuple(self._merged_routes(plan.routes)) if self.parts else plan.routes
        visits = [stop.customer for route in routes for stop in route.stops]
        load_cost = self.original.costs.extra_visit * (len(visits) - len(set(visits)))
        cost = plan.cost + load_cost
        cost = round(cost, DECIMALS) if load_cost and cost >= 1 else cost
        left_out = tuple(Unserved(customer=name, reason=reason) for name, reason in unserved.items())
        skipped = tuple(dict.fromkeys(self.owners.get(name, name) for name in plan.skipped or ())) or None
        bound = min(bound, cost) if load_cost and bound is not None and not left_out else plan.bound
        changes = {"routes": routes, "cost": cost, "bound": bound, "unserved": left_out, "skipped": skipped}
        return plan.model_copy(update=changes)

    def _merged_routes(self, routes: Sequence[Route]) -> Iterator[Route]:
        parts = [part for own in self.parts.values() if len(own) > 1 for part in own]
        weights = {part.id: part.weight for part in parts if self.original.cargo == "weight"}
        collecting = {part.id for part in parts if has_collection(part)}
        for route in routes:
            yield renamed(shares.with_marks(shares.with_weights(route, weights), collecting), self.owners)


def as_parts(instance: Instance, own: Sequence[Customer]) -> list[Customer]:
    """The shares of one order, each with an id that no customer has."""
    taken, parts = {customer.id for customer in instance.customers}, []
    for number, share in enumerate(own, 1):
        name = f"{share.id} (part {number})"
        while name in taken:
            name += "'"
        parts.append(share.model_copy(update={"id": name}))
    return parts


def given_parts(instance: Instance, customer: Customer, given: Sequence[GivenRoute]) -> list[Customer]:
    """How the routes share the order; empty unless they come from a plan that delivers exactly that."""
    routes = [route.planned for route in given if customer.id in route.stops]
    planned = shares.with_collections_marked([customer], [route for route in routes if route])
    own = [share_on(instance, customer, route) for route in planned]
    left = without(instance, customer, own)
    if len(own) < max(len(routes), 2) or left is None or not is_empty(instance, left):
        return []
    if any(is_empty(instance, share) for share in own) or any(broken_kits(customer, own)):
        return []
    return as_parts(instance, list(_by_line(instance, customer, own)) if customer.boxes else own)


def _by_line(instance: Instance, customer: Customer, own: Sequence[Customer]) -> Iterator[Customer]:
    """A plan gives only a box's type. Here the shares also add up line by line, as resplitting needs."""
    left = customer
    for share in own:
        rest = without(instance, left, [share]) or left
        counts = [before - after for before, after in zip(counts_of(left), counts_of(rest), strict=True)]
        yield shares.with_counts(instance, customer, counts).model_copy(update={"collect": share.collect})
        left = rest


def divide(stower: Stower, given: Sequence[GivenRoute], begun: Collection[str], budget: Budget) -> Division:
    """The first parts: those of the given routes, or else full loads. The stower's `loader.alone` must be filled.

    The `begun` orders are split already, between this day and routes outside it, so they may be split further.
    """
    loader, instance = stower.loader, stower.part_loader.instance
    everyone, free = range(1, loader.problem.size + 1), free_vehicles(loader)
    oversized = {p for p in everyone if not any((v, p) in loader.alone for v in usable_types(loader.problem, p))}
    at_will = {place for place in everyone if instance.rules.split == "free" or loader.problem.name(place) in begun}
    visits, waiting = Counter(stop for route in given for stop in route.stops), len(oversized)
    parts, witnesses, refusals = dict[str, list[Customer]](), dict[str, Shipment](), dict[str, str]()
    tied = loader.problem.control.ties.keys()  # who must be on one route with others, and so on only one
    refusals |= {loader.problem.name(place): TIED for place in oversized & tied}
    at_will -= tied
    for place in sorted((oversized - tied) | at_will):
        customer = instance.customers[place - 1]
        own = given_parts(instance, customer, given) if visits[customer.id] > 1 else []
        if place in oversized and not own:
            cutter = Cutter(stower, place, budget.share(1 / waiting))
            trips = cutter.cut(free)
            own = as_parts(instance, [cutter.order.part(trip.amounts[0]) for trip in trips])
            witnesses |= {part.id: trip for part, trip in zip(own, trips, strict=True)}
            refusals[customer.id] = cutter.refusal
        parts |= {customer.id: own} if own else {}
        waiting -= place in oversized
    division = Division(instance, parts)
    division.witnesses, division.refusals, division.oversized = witnesses, refusals, oversized
    cut = {place for place in oversized if len(parts.get(loader.problem.name(place), ())) > 1}
    division.splittable = {p for p in at_will | cut if shares.is_divisible(instance, instance.customers[p - 1])}
    return division


def open_to_splits(loader: Loader) -> set[int]:
    """The customers whose orders some run may split. It follows from the instance alone, as a bound must."""
    problem, instance = loader.problem, loader.problem.instance
    if instance.rules.split == "never":
        return set()
    places = {place for place, customer in enumerate(instance.customers, 1) if shares.may_be_shared(instance, customer)}

    def surely_goes_whole(place: int) -> bool:
        """Every run makes the loader's first try, however short it is."""
        able = usable_types(problem, place)
        return any(not loader.obstacle(kind, (place,)) and loader.find(kind, (place,), tries=1) for kind in able)

    return places if instance.rules.split == "free" else {place for place in places if not surely_goes_whole(place)}
