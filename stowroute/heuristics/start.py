"""What the search needs before its first iteration: who loads alone, and routes to begin from."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from stowroute.heuristics.draft import Draft, Duty, as_duty, with_trip
from stowroute.heuristics.reach import Reach
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.evaluator.segments import LOCKS, ORDER, PARTED, POSITION, ROAD, WINDOW
from stowroute.problem.problem import SLACK, Problem, Stops

SECONDS_ALONE = 2.0  # of CP-SAT, for a customer whom the fast loader cannot load
GRACE = 0.4  # seconds past the deadline that the first plan may take
HOSTS = 3  # the nearest vehicles, which are offered a customer who does not load alone
SLOW_TRIES, LIGHTENING = 3, 0.015  # for a given route of very many boxes


Known = Mapping[tuple[int, Stops], Loaded]  # by vehicle type and stops
Given = tuple[int | None, Sequence[Stops]]  # a duty: the vehicle type that it should have if it can, and its trips


def duties_to_repair(draft: Draft) -> list[Given]:
    return [(duty[0].vehicle, [route.stops for route in duty]) for duty in draft.duties]


def load_alone(loader: Loader, budget: Budget) -> list[int]:
    """Adds to `loader.alone` and `loader.refuted`. Returns the customers who might be served at all."""
    owned, servable = np.flatnonzero(loader.problem.vehicles["count"]).tolist(), dict[int, list[int]]()
    for customer in range(1, loader.problem.size + 1):
        if types := [vehicle for vehicle in owned if not loader.obstacle(vehicle, (customer,))]:
            servable[customer] = types
        for vehicle in (vehicle for vehicle in types if (vehicle, customer) not in loader.alone):
            if budget.halt.requested and (
                loader.is_slow((customer,)) or any((v, customer) in loader.alone for v in types)
            ):
                break
            if route := loader.find(vehicle, (customer,), tries=loader.tries_alone, budget=budget):
                loader.alone[vehicle, customer] = route
    hard = [customer for customer, types in servable.items() if not any((v, customer) in loader.alone for v in types)]
    for done, customer in enumerate(() if budget.halt.requested else hard):
        share = budget.share(1 / (len(hard) - done))
        for vehicle in sorted(servable[customer], key=lambda vehicle: -loader.space.limits[vehicle]):
            route, least = loader.decide(vehicle, (customer,), share.within(SECONDS_ALONE), tries=MOST_TRIES)
            if route:
                loader.alone[vehicle, customer] = route
                break
            if least == NO_LOAD:
                loader.refuted[vehicle, customer] = _others_cannot_help(loader, vehicle, customer, share)
    reach = Reach(loader.problem)
    return loader.problem.transfers.whole([customer for customer in servable if not reach.excludes(customer)])


def _others_cannot_help(loader: Loader, vehicle: int, customer: int, budget: Budget) -> bool:
    """For goods that do not load alone. Another's boxes might give them support, and any other goods balance."""
    instance = loader.problem.instance
    may_help = (
        instance.cargo == "boxes"
        or instance.has_loose_boxes
        or instance.rules.axles
        or instance.rules.side_share is not None
    )
    return not (may_help and loader.problem.size > 1) or loader.least_load_cost(vehicle, (customer,), budget) == NO_LOAD


def repaired(
    loader: Loader,
    given: Iterable[Given],
    servable: list[int],
    known: Iterable[Loaded],
    budget: Budget,
    tries: int | None = None,
) -> Draft:
    """The given duties, less the stops that keep them from loading or from being on time."""
    due, served, routes = set(servable), set[int](), list[Loaded]()
    spare, loaded = loader.problem.vehicles["count"].copy(), {route[:2]: route._replace(duty=0) for route in known}
    for wanted, listed in given:
        trips = [tuple(stop for stop in dict.fromkeys(trip) if stop in due and stop not in served) for trip in listed]
        while trips := _without_torn(loader.problem, trips, served):  # what one vehicle cannot drive goes to the next
            types = [wanted] if wanted is not None and spare[wanted] else np.flatnonzero(spare).tolist()
            duty, trips = _one_duty(loader, types, trips, loaded, budget, tries)
            if duty:
                routes += as_duty(duty)
                spare[duty[0].vehicle] -= 1
                served |= {stop for route in duty for stop in route.stops}
    return Draft.of(loader, routes, sorted(due - served))


def _without_torn(problem: Problem, trips: list[Stops], served: set[int]) -> list[Stops]:
    """Less the stops that must share a vehicle with a customer whom another serves, and the halves of transfers."""
    kept = (tuple(stop for stop in trip if served.isdisjoint(problem.control.partners(stop))) for trip in trips)
    return [tuple(whole) for stops in kept if (whole := problem.transfers.whole(stops))]


def _one_duty(
    loader: Loader, types: list[int], trips: list[Stops], known: Known, budget: Budget, tries: int | None
) -> tuple[list[Loaded], list[Stops]]:
    """What one vehicle drives of these trips, and the trips that are left for others."""
    problem = loader.problem
    for vehicle in types if len(trips) > 1 else ():
        # With an open end, or a break that is due, a whole duty can be in time although its first trips alone are not.
        if problem.in_time(vehicle, trips) and not any(loader.obstacle(vehicle, stops) for stops in trips):
            routes = [known.get((vehicle, s)) or loader.find(vehicle, s, tries=tries, budget=budget) for s in trips]
            if all(routes):
                return list(filter(None, routes)), []
    duty: list[Loaded] = []
    for number, stops in enumerate(trips):
        if duty and len(duty) == problem.instance.vehicle_types[duty[0].vehicle].max_trips:
            return duty, trips[number:]
        if route := _mended(loader, [duty[0].vehicle] if duty else types, duty, list(stops), known, budget, tries):
            duty.append(route)
    return duty, []


def _mended(
    loader: Loader,
    types: list[int],
    earlier: list[Loaded],
    stops: list[int],
    known: Known,
    budget: Budget,
    tries: int | None,
) -> Loaded | None:
    """As much of a route as loads and is on time, after the earlier trips of its vehicle."""
    problem, before, failures = loader.problem, [route.stops for route in earlier], 0
    while stops and types:
        trip, slow = tuple(stops), loader.is_slow(tuple(stops))
        fitting = [v for v in types if problem.in_time(v, [*before, trip]) and not loader.obstacle(v, trip)]
        fitting = [v for v in fitting if not problem.misordered(v, trip)]
        options = [known[v, trip] for v in fitting if (v, trip) in known]
        if not options and (budget.halt.requested or budget.seconds < -GRACE):
            break
        for vehicle in (v for v in fitting if (v, trip) not in known):
            route = loader.find(vehicle, trip, tries=tries or (SLOW_TRIES if slow else None), budget=budget)
            options += [route] if route else []
        if options:
            return min(options, key=loader.cost)
        if slow and fitting and tries is None:
            failures += 1
            stops = lightened(loader, stops, LIGHTENING * failures)
        else:
            stops.pop(_first_to_go(problem, types[0], before, trip))
            stops = problem.transfers.whole(stops)
    return None


def _first_to_go(problem: Problem, vehicle: int, before: list[Stops], stops: Stops) -> int:
    """The position of the first stop that may not be there or makes the route late, or else of the last."""
    if barred := [at for at, stop in enumerate(stops) if problem.ban(vehicle, (stop,))]:
        return barred[0]
    lengths = range(1, len(stops))
    missed = problem.evaluator.violation(vehicle, [*before, stops])
    if missed and missed.rule in (POSITION, ORDER, PARTED, LOCKS, ROAD, WINDOW):
        return min(max(missed.position - sum(len(trip) + 1 for trip in before), 0), len(stops) - 1)
    return next((n for n in lengths if missed and not problem.in_time(vehicle, [*before, stops[:n]])), len(stops)) - 1


def lightened(loader: Loader, stops: list[int], share: float) -> list[int]:
    """Less this share of the bulk, so that few tries are needed. Small orders go, as they are easy to place again."""
    ranked = sorted(stops, key=loader.bulk.__getitem__)
    gone = np.cumsum(loader.bulk[ranked])
    kept = set(ranked[np.searchsorted(gone, share * gone[-1]) + 1 :])
    return loader.problem.transfers.whole([stop for stop in stops if stop in kept])


def detours(loader: Loader, customers: Iterable[int], budget: Budget) -> Iterator[Given]:
    """Proposes routes for the customers that can be reached in time, or left, only by way of others."""
    problem, free = loader.problem, set(customers)
    for customer in sorted(free) if problem.instance.travel else ():
        if customer in free and not problem.in_time_alone(customer) and not budget.spent:
            there, leaves = _quickest(loader, 0, customer, 0.0, free)
            back, _ = _quickest(loader, customer, 0, leaves, free - set(there)) if there else ([], 0.0)
            if back:
                free -= {*there, *back}
                yield None, [(*there, *back[:-1])]


def _quickest(loader: Loader, origin: int, goal: int, leaves: float, free: set[int]) -> tuple[list[int], float]:
    """The stops after `origin` on the earliest way to `goal` that keeps the windows, and the time of leaving it."""
    problem, places = loader.problem, np.array(sorted(free | {goal}))
    pace = problem.evaluator.rules.shifts["quickest"].min()
    visits, earliest = problem.visits[places], np.full(len(places), np.inf)
    queue: list[tuple[float, int, list[int]]] = [(leaves, origin, [])]
    done = set()
    while queue:
        now, here, path = heapq.heappop(queue)
        if here == goal:
            return path, now
        if here not in done:
            done.add(here)
            starts = np.maximum(now + problem.time[here, places] * pace, visits["opens"])
            for row in np.flatnonzero((starts <= visits["closes"] + SLACK) & (starts < earliest)):
                earliest[row], place = starts[row], int(places[row])
                heapq.heappush(queue, (starts[row] + visits["service"][row], place, [*path, place]))
    return [], 0.0


def with_singles(loader: Loader, draft: Draft) -> Draft:
    """Gives each absent customer a vehicle of its own, while there are any: the quickest way to a whole plan."""
    problem, spare, singles = loader.problem, draft.spare(loader.problem), []
    for customer in sorted(draft.absent, key=lambda customer: -problem.levels[customer]):
        options = [loader.alone[v, customer] for v in np.flatnonzero(spare).tolist() if (v, customer) in loader.alone]
        options = [route for route in options if problem.in_time(route.vehicle, [(customer,)])]
        if options and problem.skip_costs[customer] == np.inf and not problem.control.partners(customer):
            singles.append(min(options, key=loader.cost))
            spare[singles[-1].vehicle] -= 1
    return draft.replacing(loader, (), singles)


def with_company(loader: Loader, draft: Draft, budget: Budget) -> Draft:
    """Offers the nearest routes to each absent customer whose goods load only on, or against, those of others.

    The search seldom tries that, since such a load looks too full by every estimate.
    """
    problem, needy = loader.problem, {customer for (_, customer), is_final in loader.refuted.items() if not is_final}
    needy -= {customer for _, customer in loader.alone}
    for customer in sorted(needy.intersection(draft.absent)):
        gaps = problem.distance[customer]
        nearest = sorted(draft.duties, key=lambda duty: min(gaps[stop] for route in duty for stop in route.stops))
        for duty in nearest[:HOSTS]:
            if longer := next(_with_stop(loader, duty, customer, budget), None):
                draft = min(draft, draft.replacing(loader, duty, longer), key=lambda plan: plan.rank)
                break
    return draft


def _with_stop(loader: Loader, duty: Duty, customer: int, budget: Budget) -> Iterator[Duty]:
    """The ways in which the duty takes the customer too, and loads."""
    for number, (vehicle, stops, *_) in enumerate(duty):
        for longer in ((*stops[:at], customer, *stops[at:]) for at in range(len(stops) + 1)):
            trips = [longer if route is duty[number] else route.stops for route in duty]
            is_possible = loader.problem.in_time(vehicle, trips) and not loader.obstacle(vehicle, longer)
            if is_possible and not budget.spent and (route := loader.find(vehicle, longer, budget=budget)):
                yield with_trip(duty, number, route)
