"""The positions that one route has for one more visit: what each adds to the cost, or what rules it out."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from stowroute.instances import travel
from stowroute.instances.shares import weight_of
from stowroute.planning.edits.roster import Roster, Sheet, Visit
from stowroute.planning.edits.stowing import FEW_STOPS, Stowing, Stowings
from stowroute.planning.edits.timing import Timing, on_the_road
from stowroute.planning.replan.on_the_road import OnTheRoad
from stowroute.problem.problem import Problem, Stops, barred
from stowroute.problem.violations import broken_limit

MOST_MISSES = 3  # positions at which a large load fails, before its route counts as full
MOST_COMPARED = 3  # loads, in looking for the best position on one route


def detours(roster: Roster, sheets: Sequence[Sheet], visit: Visit) -> list[np.ndarray]:
    """By route and position: the distance that the visit adds. It is infinite where there is no road."""
    instance, before = roster.instance, len(roster.instance.all_depots) - 1
    tours, is_open = [], []
    for sheet in sheets:
        kind, trips = sheet.vehicle.kind, sheet.vehicle.trips
        start, is_last = instance.start_of(kind), not any(later.visits for later in trips[trips.index(sheet) + 1 :])
        end = instance.end_of(kind) if is_last else start
        tours.append([start, *(before + place for place, _ in sheet.visits), start if end is None else end])
        is_open += [False] * len(sheet.visits) + [end is None]
    origins, ends = np.array([leg for tour in tours for leg in pairwise(tour)], int).reshape(-1, 2).T
    here = np.full(len(origins), before + visit.place)
    legs, _ = travel.legs(instance, np.concatenate([origins, here, origins]), np.concatenate([here, ends, ends]))
    there, onward, direct = legs.reshape(3, -1)
    added = there + np.where(is_open, 0, onward - np.nan_to_num(direct, posinf=0))
    return np.split(added, np.cumsum([len(tour) - 1 for tour in tours]))[:-1]


class Insertion:
    """Positions count from 0 here. Costs leave out what is the same on every route, such as a skip cost.

    `cause` is a sentence on the position that came nearest to being possible, once one has been refused.
    """

    def __init__(self, roster: Roster, sheet: Sheet, visit: Visit, stowings: Stowings) -> None:
        self.stowings = stowings
        self.roster, self.instance, self.sheet, self.visit = roster, roster.instance, sheet, visit
        self.cause: str | None = None
        self.open: list[int] = []  # the positions that can be driven, and have not been refused
        self._misses = 0

    def refuse(self, position: int, cause: str | None) -> None:
        self.cause, self.open = cause, [other for other in self.open if other != position]

    @cached_property
    def _timing(self) -> Timing:
        return Timing(self.roster, self.sheet.vehicle, self.visit)

    def _stowing(self, position: int) -> tuple[Stowing, Stops]:
        visits = self.sheet.visits
        return self.stowings.of(self.sheet.vehicle.kind, [*visits[:position], self.visit, *visits[position:]])

    @cached_property
    def _nearest(self) -> list[int]:
        (added,) = detours(self.roster, [self.sheet], self.visit)
        return np.argsort(added, kind="stable").tolist()  # type: ignore[no-any-return]

    def _trips(self, position: int | None) -> list[Stops]:
        """The vehicle's open trips, with the visit at this position or without it."""
        trips = dict(self._timing.trips)
        if position is not None:
            own = trips[self.sheet]
            trips[self.sheet] = (*own[:position], len(self._timing.visits), *own[position:])
        return list(filter(None, trips.values()))

    def drivable(self) -> list[tuple[float, int]]:
        """The cost of each position at which the route can be driven, apart from its load; the cheapest first."""
        if cause := self._ban():
            self.cause = cause
            return []
        problem, trip = self._timing.problem, self._timing.trips[self.sheet]
        customers = (*trip, len(self._timing.visits))
        if cause := problem.ban(0, customers) or self._overload():
            self.cause = cause
            return []
        if not (costs := self._driving(problem)):
            self.cause = broken_limit(problem, 0, self._trips(self._nearest[0]))
        without = problem.evaluator.final_cost(0, trips) if (trips := self._trips(None)) else 0.0
        if costs and without == math.inf:  # the visit mends the route
            without = self._timing.as_driven(trips).evaluator.final_cost(0, trips)
        return self._opened(costs, without)

    def _overload(self) -> str | None:
        customers = (*self._timing.trips[self.sheet], len(self._timing.visits))
        return self._as_a_bound(self._timing.problem.overload(0, customers))

    def _as_a_bound(self, cause: str | None) -> str | None:
        """Before a load is made, it is not known how many pallets add their own weight."""
        has_tare = any(kind.tare for kind in self.instance.pallet_types)
        return cause.replace("load's weight is ", "load's weight is at least ") if cause and has_tare else cause

    def _problems(self) -> Iterator[Problem]:
        return self._timing.problems()

    def _opened(self, costs: list[tuple[float, int]], without: float) -> list[tuple[float, int]]:
        costs = sorted((cost - without + self._prices(position), position) for cost, position in costs)
        self.open = [position for _, position in costs]
        return costs

    def _driving(self, problem: Problem) -> list[tuple[float, int]]:
        costs = ((problem.evaluator.final_cost(0, self._trips(at)), at) for at in range(len(self.sheet.visits) + 1))
        return [(cost, position) for cost, position in costs if cost < math.inf]

    def _ban(self) -> str | None:
        customer, vehicle = self.visit.order, self.sheet.vehicle
        if self.roster.is_out(vehicle):
            return f"{vehicle.name} is off the road"
        if customer.vehicle not in (None, vehicle.name):
            return f"customer {customer.id} is locked to {customer.vehicle}"
        return self._why_settled() or barred(self.instance, customer, vehicle.kind)

    def _why_settled(self) -> str | None:
        return self.roster.why_settled(self.sheet) or self._timing.why_over

    def _prices(self, position: int) -> float:
        """Those that the evaluator leaves to the whole plan."""
        costs, customer, vehicle = self.instance.costs, self.visit.order, self.sheet.vehicle
        price = 0.0 if vehicle.driven else vehicle.kind.fixed_cost
        price += (costs.moved_stop or 0) * (customer.usual_vehicle not in (None, vehicle.name))
        sites = [None, *(order.site for _, order in self.sheet.visits), None]
        (before, after), own = sites[position : position + 2], customer.site
        arrivals = (own not in (None, before)) + (after not in (None, own)) - (after not in (None, before))
        return price + costs.extra_visit * arrivals + self._gap_price

    @cached_property
    def _gap_price(self) -> float:
        if not (price := self.instance.costs.weight_gap):
            return 0.0
        loads = ([*sheet.visits, *[self.visit] * (sheet is self.sheet)] for sheet in self.roster.sheets)
        weights = [sum(weight_of(self.instance, order) for _, order in visits) for visits in loads if visits]
        return price * (max(weights) - min(weights))

    @cached_property
    def _load_price(self) -> float:
        """Of the load without the visit."""
        costs, was = self.instance.costs, self.sheet.was
        if not (was and self.sheet.visits and (costs.mixed_order or costs.side_offset)):
            return 0.0
        if self.sheet.is_touched:
            stowing, stops = self.stowings.of(self.sheet.vehicle.kind, self.sheet.visits)
            load = stowing.load(stops, was)
            return stowing.loader.price * stowing.loader.extra_of(0, stops, load)
        return costs.mixed_order * was.mixed_orders + costs.side_offset * (was.side_offset or 0)

    def least_loading(self, position: int) -> float:
        """A quick bound on `loading`."""
        stowing, stops = self._stowing(position)
        return stowing.least_price(stops) - self._load_price

    def loading(self, position: int) -> float | None:
        """What the load's price rises by, with the visit at this position. None if no load is found."""
        if self._misses >= MOST_MISSES:
            return None
        stowing, stops = self._stowing(position)
        loader = stowing.loader
        if cause := loader.obstacle(0, stops):
            self.cause, self._misses = self._as_a_bound(cause), MOST_MISSES
        elif cause := loader.misordered(0, stops):
            self.refuse(position, self.cause or cause)
        elif route := stowing.found(stops):
            return loader.price * route.load_cost - self._load_price
        else:
            self.refuse(position, f"no load was found ({loader.describe(0, stops)})")
            self._misses += MOST_MISSES if loader.orderless else not stowing.is_quick(stops)
        return None

    def best(self) -> int:
        """The cheapest position that keeps the rules; or else one that keeps the times, or misses them by least."""
        drivable, best, loaded = self.drivable(), (math.inf, -1), 0
        for least, cost, position in sorted((cost + self.least_loading(at), cost, at) for cost, at in drivable):
            if least >= best[0] or loaded >= MOST_COMPARED:
                break
            if (more := self.loading(position)) is not None:
                best, loaded = min(best, (cost + more, position)), loaded + 1
        if drivable:
            return drivable[0][1] if best[1] < 0 else best[1]
        return min(next(filter(None, map(self._driving, self._problems())), [(0.0, len(self.sheet.visits))]))[1]

    def make(self, position: int) -> None:
        self.sheet.visits.insert(position, self.visit)


class ChainInsertion(Insertion):
    """Of one end of a transfer. The `others` whom transfers join to it follow, each to its best position."""

    def __init__(self, roster: Roster, sheet: Sheet, visit: Visit, stowings: Stowings, others: Sequence[Visit]) -> None:
        super().__init__(roster, sheet, visit, stowings)
        self.others = others

    def _overload(self) -> None:
        """That depends on where the others go."""

    def least_loading(self, position: int) -> float:
        return 0.0

    def loading(self, position: int) -> float | None:
        """With what the others add. Only the whole chain has a load that means anything."""
        visits = list(self.sheet.visits)
        try:
            total = 0.0
            for own in self._following(position):
                costs = {at: cost for cost, at in own.drivable()}
                at = own.best()
                more = own.loading(at) if costs and own.visit is self.others[-1] else 0.0
                if not costs or more is None:
                    self.refuse(position, own.cause)
                    return None
                total += costs[at] + more
                own.make(at)
            return total
        finally:
            self.sheet.visits = visits

    def make(self, position: int) -> None:
        for own in self._following(position):
            own.make(own.best())

    def _following(self, position: int) -> Iterator[Insertion]:
        self.sheet.visits.insert(position, self.visit)
        return (Insertion(self.roster, self.sheet, visit, self.stowings) for visit in self.others)


class RoadInsertion(Insertion):
    """On a route that has left: of a collection, or of a stop whose goods are aboard."""

    @cached_property
    def _road(self) -> OnTheRoad:
        return on_the_road(self.roster, self.sheet, [*self.sheet.visits[self.sheet.passed :], self.visit])

    def _order(self, position: int) -> list[int]:
        *order, own = range(len(self._road.customers))
        order.insert(position - self.sheet.passed, own)
        return order

    def _why_settled(self) -> str | None:
        name, was = self.visit.order.id, self.sheet.was
        is_own = self.sheet.is_touched and any(stop.customer == name for stop in (was.stops if was else ()))
        return self.roster.why_settled(self.sheet, is_own or self.roster.is_collection(name))

    def _driving(self, problem: Problem) -> list[tuple[float, int]]:
        positions = range(self.sheet.passed, len(self.sheet.visits) + 1)
        return [(cost, at) for at in positions if (cost := self._road.cost(self._order(at), problem)) < math.inf]

    def _problems(self) -> Iterator[Problem]:
        return self._road.rest.problems()

    def drivable(self) -> list[tuple[float, int]]:
        if cause := self._ban():
            self.cause = cause
            return []
        road, others = self._road, range(len(self._road.customers) - 1)
        if not (costs := self._driving(road.rest.problem)):
            nearest = next(at for at in self._nearest if at >= self.sheet.passed)
            self.cause = broken_limit(road.rest.problem, 0, [road.trip(self._order(nearest))])
            return []
        without = next((cost for own in self._problems() if (cost := road.cost(others, own)) < math.inf), 0.0)
        return self._opened(costs, without)

    def least_loading(self, position: int) -> float:
        return 0.0

    def loading(self, position: int) -> float | None:
        """After its last stop the hold is at its emptiest, so that is tried whatever has failed."""
        if self._misses >= MOST_MISSES and position < len(self.sheet.visits):
            return None
        if cause := self._road.carried_on(self._order(position))[1]:
            self.refuse(position, cause)
            self._misses += self.instance.cargo != "weight" and len(self.sheet.visits) > FEW_STOPS
        return None if cause else 0.0


def insertion(roster: Roster, sheet: Sheet, visit: Visit, stowings: Stowings) -> Insertion:
    if sheet.passed:
        return RoadInsertion(roster, sheet, visit, stowings)
    if others := [roster.whole[name] for name in roster.joined_to(visit.order.id) if name not in sheet.names]:
        return ChainInsertion(roster, sheet, visit, stowings, others)
    return Insertion(roster, sheet, visit, stowings)
