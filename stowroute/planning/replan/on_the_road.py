"""A route that has left. What has happened stays, and the vehicle carries on from there with what is aboard."""

import heapq
import math
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Route
from stowroute.instances.shares import counts_of, has_collection
from stowroute.planning.leniency import with_soft_windows_alone
from stowroute.planning.replan.rest_of_duty import RestOfRoute, followed
from stowroute.planning.replan.stowed_load import StowedLoad
from stowroute.problem.problem import Problem, Stops

MOST_ORDERS = 40  # of the remaining stops, whose neighbours are looked at
MOST_TIMINGS = 20_000  # of orders in all


def stops_passed(route: Route, now: float) -> int | None:
    """Those that have begun or are being driven to. None if no stop can follow them, or the plan has no times."""
    departures = [route.departure, *(stop.departure for stop in route.stops)]
    count = sum(time is not None and time < now for time in departures)
    return count if None not in departures and 0 < count <= len(route.stops) else None


def only_collects(customer: Customer) -> bool:
    """For the depot."""
    delivers = customer.weight or customer.volume or any(counts_of(customer))
    return has_collection(customer) and not (delivers or customer.receiver)


class OnTheRoad:
    """The last of one vehicle's `routes`, which has `passed` so many stops.

    The `customers` are those who may follow, each with what this route has for it. An order lists their positions.
    """

    def __init__(
        self,
        instance: Instance,
        routes: Sequence[Route],
        split: Collection[str],
        passed: int,
        customers: Sequence[Customer],
        going_on: bool,
    ) -> None:
        self.instance, self.routes, self.split, self.passed, self.customers = instance, routes, split, passed, customers
        self.rest = RestOfRoute(instance, routes, split, passed, customers, going_on)

    @cached_property
    def _load(self) -> StowedLoad:
        return StowedLoad(followed(self.instance, self.routes, self.split, False).trips[-1], self.passed)

    def cost(self, order: Sequence[int], problem: Problem | None = None) -> float:
        """Of the rest of the route; infinite if it cannot be driven."""
        return (problem or self.rest.problem).evaluator.cost(0, [self.trip(order)])

    def trip(self, order: Sequence[int]) -> Stops:
        """As the stops of the `rest`."""
        return 1, *(position + 2 for position in order)

    def carried_on(self, order: Sequence[int]) -> tuple[Route | None, str | None]:
        """The whole route, even if it breaks a rule; and a sentence if its load does not suit this order."""
        stops, cause = self._load.for_stops([self.customers[position] for position in order])
        routes = (self.rest.timed(self.trip(order)[1:], problem) for problem in self.rest.problems())
        if not (route := next(filter(None, routes), None)):
            return None, cause
        times = ("arrival", "start", "departure", "lateness")
        later = (
            stop.model_copy(update={name: getattr(timed, name) for name in times})
            for stop, timed in zip(stops, route.stops[self.passed :], strict=True)
        )
        return route.model_copy(update={"stops": (*route.stops[: self.passed], *later)}), cause

    def orders(self) -> Iterator[tuple[float, tuple[int, ...]]]:
        """Some that can be driven, with their costs: the given one, and then ever on from the best, a stop at a time.

        Until one can be driven, the best is that which misses its windows by least.
        """
        lenient = self.rest.problem_of(with_soft_windows_alone(self.rest.problem.instance))
        first = tuple(range(len(self.customers)))
        seen, queue = {first}, [(self.cost(first), 0.0, first)]
        for _ in range(MOST_ORDERS):
            if not queue:
                return
            cost, _, order = heapq.heappop(queue)
            if cost < math.inf:
                yield cost, order
            for other in (other for other in _neighbours(order) if other not in seen and len(seen) < MOST_TIMINGS):
                seen.add(other)
                cost = self.cost(other)
                heapq.heappush(queue, (cost, self.cost(other, lenient) if cost == math.inf else 0.0, other))


def _neighbours(order: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """With one stop moved, or a run of them reversed."""
    for at, stop in enumerate(order):
        others = (*order[:at], *order[at + 1 :])
        yield from ((*others[:to], stop, *others[to:]) for to in range(len(order)))
        yield from ((*order[:at], *order[at:end][::-1], *order[end:]) for end in range(at + 3, len(order) + 1))
