"""What a planner's rules ask of given routes together: who has a claim to which vehicle, and who may not be parted."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from stowroute.instances.control import ties_of
from stowroute.instances.given import GivenRoute, marks_of
from stowroute.instances.instance import Instance
from stowroute.problem.rows import limit


class Claims:
    """Routes are known by their positions. `instance` and `given` have whole orders, and not their parts."""

    def __init__(self, instance: Instance, given: Sequence[GivenRoute]) -> None:
        self.instance, self.given = instance, given
        self.now, self.out = marks_of(given)
        locks = {customer.id: customer.vehicle for customer in instance.customers if customer.vehicle}
        # By route, and by the name that it needs: a customer who is locked to that.
        self.locks = [{locks[stop]: stop for stop in reversed(route.stops) if stop in locks} for route in given]
        routes: dict[str, list[int]] = {}
        for number, route in enumerate(given):
            for stop in route.stops:
                routes.setdefault(stop, []).append(number)
        # By route, and by each other route that it is tied to: its own customer and the other.
        self.ties: list[dict[int, tuple[str, str]]] = [{} for _ in given]
        for pair in ties_of(instance):
            for one, other in (pair, pair[::-1]):
                for number in routes.get(one, ()):
                    self.ties[number] |= {n: (one, other) for n in routes.get(other, ()) if n != number}

    def names(self, routes: Iterable[int]) -> set[str]:
        """Those that the vehicle of these routes must have."""
        return {name for n in routes for name in (self.given[n].vehicle_name, *self.locks[n]) if name}

    def has_left(self, number: int) -> bool:
        route = self.given[number].planned
        return bool(route and route.has_left(self.now))

    def is_grounded(self, routes: Collection[int]) -> bool:
        """Whether a vehicle that is off the road would have to set out."""
        return not self.names(routes).isdisjoint(self.out) and not all(map(self.has_left, routes))

    def in_service(self, driven: Iterable[int]) -> list[float]:
        """By type: how many vehicles there are. One that is out counts only if it has left on a `driven` route."""
        out, at_work = Counter(self.out), self.names(filter(self.has_left, driven))
        return [
            sum(name not in out or name in at_work for name in kind.names)
            if kind.names
            else limit(kind.count) - out[kind.id]
            for kind in self.instance.vehicle_types
        ]

    def wrong_vehicle(self, number: int, duty: Collection[int]) -> str | None:
        """A sentence if a customer of the route is locked to another vehicle than the duty has."""
        given = next(filter(None, (self.given[n].vehicle_name for n in duty)), None)
        for name, customer in self.locks[number].items():
            if given not in (None, name):
                return f"customer {customer} is locked to the vehicle {name}, but the route is given to {given}"
        return None

    def parted(self, number: int, driven: Collection[int]) -> str | None:
        """A sentence if the route has a customer who is tied to one on a route that is driven."""
        for route, (own, other) in self.ties[number].items():
            if route in driven:
                rule = self._tie(own, other)
                return f"customer {own} must share a route with {other} ({rule}), who is on given route {route + 1}"
        return None

    def _tie(self, *pair: str) -> str:
        later = (name for customer in self.instance.customers if customer.id in pair for name in customer.before or ())
        return "before" if any(name in pair for name in later) else "together_with"

    def unavailable(self, number: int, driven: Collection[int]) -> str | None:
        """A sentence if the vehicle that the route needs is off the road, or has another route."""
        for name in self.names([number]):
            customer = self.locks[number].get(name)
            needs = f"customer {customer} is locked to the vehicle {name}" if customer else f"it is given to {name}"
            if self.is_grounded([number]):
                return f"{needs}, which is off the road"
            for other in (other for other in sorted(driven) if name in self.names([other])):
                why = f", as customer {holder} is locked to it," if (holder := self.locks[other].get(name)) else ""
                return f"{needs}, which drives given route {other + 1}{why} and cannot take this one too"
        return None
