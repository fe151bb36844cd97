"""Split orders. The solvers see each part as a customer who must travel apart from the other parts."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from stowroute.heuristics.splitting import Part, Splitter, free_vehicles
from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan, Unserved
from stowroute.instances.shares import is_empty, renamed, share_on, with_customers, with_weights, without
from stowroute.loaders.interface import Loader
from stowroute.problem.budget import Budget
from stowroute.validators.splits import broken_kits


class Division:
    """`instance` has the parts in place of the customers that `parts` names."""

    def __init__(self, original: Instance, parts: Mapping[str, Sequence[Customer]]) -> None:
        self.original, self.instance, self.parts = original, original, parts
        self.owners = {part.id: name for name, own in parts.items() for part in own}
        self.witnesses: list[Part] = []
        self.refusals: dict[str, str] = {}  # for the customers that could not be split
        if parts:
            self.instance = with_customers(
                original,
                [
                    (place, self._as_customer(customer, part))
                    for place, customer in enumerate(original.customers, 1)
                    for part in parts.get(customer.id, [customer])
                ],
            )
        self.places = {customer.id: place for place, customer in enumerate(self.instance.customers, 1)}

    def _as_customer(self, customer: Customer, part: Customer) -> Customer:
        skip_cost = customer.skip_cost and customer.skip_cost / len(self.parts.get(customer.id, [customer]))
        return part.model_copy(update={"apart_from": self._apart_from(customer, part), "skip_cost": skip_cost})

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

    def merged(self, plan: Plan) -> Plan:
        """In the original's terms. It still has to pass the validator."""
        by_weight = self.original.cargo == "weight"
        weights = {part.id: part.weight for own in self.parts.values() if by_weight and len(own) > 1 for part in own}
        unserved, loads = dict[str, str](), "trips" if self.original.has_trips else "vehicles"
        for entry in plan.unserved:
            name, reason = self.owners.get(entry.customer, entry.customer), entry.reason
            if name in self.parts:
                reason = f"its order takes {len(self.parts[name])} {loads}, and for a part of it: {reason}"
            elif self.refusals.get(name):
                reason = f"cannot be served even alone, or split: {self.refusals[name]}"
            unserved.setdefault(name, reason)
        routes = (renamed(with_weights(route, weights), self.owners) if self.parts else route for route in plan.routes)
        left_out = tuple(Unserved(customer=name, reason=reason) for name, reason in unserved.items())
        skipped = tuple(dict.fromkeys(self.owners.get(name, name) for name in plan.skipped or ())) or None
        return plan.model_copy(update={"routes": tuple(routes), "unserved": left_out, "skipped": skipped})


def part_id(instance: Instance, name: str, number: int) -> str:
    part, taken = f"{name} (part {number})", {customer.id for customer in instance.customers}
    while part in taken:
        part += "'"
    return part


def given_parts(instance: Instance, customer: Customer, given: Sequence[GivenRoute]) -> list[Customer]:
    """How the routes share the order; empty unless they come from a plan that delivers exactly that."""
    routes = [route.planned for route in given if customer.id in route.stops]
    shares = [share_on(instance, customer, route) for route in routes if route]
    left = without(instance, customer, shares)
    if len(shares) < max(len(routes), 2) or left is None or not is_empty(instance, left):
        return []
    if any(is_empty(instance, share) for share in shares) or any(broken_kits(customer, shares)):
        return []
    return [share.model_copy(update={"id": part_id(instance, customer.id, n)}) for n, share in enumerate(shares, 1)]


def divide(loader: Loader, oversized: Sequence[int], given: Sequence[GivenRoute], budget: Budget) -> Division:
    """`loader.alone` must be filled."""
    instance, free = loader.problem.instance, free_vehicles(loader)
    oversized = sorted({*oversized, *_whole_only_out_of_reach(loader)})
    parts, witnesses, refusals = dict[str, list[Customer]](), list[Part](), dict[str, str]()
    for done, place in enumerate(oversized):
        customer = instance.customers[place - 1]
        if not (own := given_parts(instance, customer, given)):
            share = budget.share(1 / (len(oversized) - done))
            splitter = Splitter(loader, place, partial(part_id, instance, customer.id), share)
            witnesses += (found := splitter.split(free))
            own, refusals[customer.id] = [part.customer for part in found], splitter.refusal
        parts |= {customer.id: own} if own else {}
    division = Division(instance, parts)
    division.witnesses, division.refusals = witnesses, refusals
    return division


def _whole_only_out_of_reach(loader: Loader) -> Iterator[int]:
    """The customers whom some type can drive to and back from, but none that takes the whole order."""
    problem = loader.problem
    owned = [kind for kind, count in enumerate(problem.vehicles["count"]) if count]
    for place in range(1, problem.size + 1) if problem.working else ():
        able = [kind for kind in owned if not problem.ban(kind, (place,)) and problem.in_time(kind, [(place,)])]
        if able and not any((kind, place) in loader.alone for kind in able):
            yield place
