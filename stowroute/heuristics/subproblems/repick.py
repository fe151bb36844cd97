"""Re-picking routes in other visiting orders. Only an order that follows another can top up its pallet."""

from collections.abc import Iterator

import numpy as np

from stowroute.heuristics.draft import Draft, Duty, driving_cost, with_trip
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.substitutes import BOUND_EFFORT, TRY_EFFORT
from stowroute.loaders.interface import NO_LOAD, Loaded, Loader
from stowroute.problem.problem import Stops

SMALLEST_GAIN = 1e-9  # as a share of the route's cost


def is_above_least(loader: Loader, route: Loaded) -> bool:
    """Whether its load costs more than it would with no unloading rule. If not, CP-SAT seldom finds a better one."""
    return bool(loader.price and route.load_cost) and route.load_cost > _least(loader, route.vehicle, route.stops)


def repick(context: Context) -> Draft:
    """The vehicles that seem to mix too much come first."""
    loader, best = context.loader, context.best
    mixed = [duty for duty in best.duties if loader.price and any(route.load_cost for route in duty)]
    for duty in sorted(mixed, key=lambda duty: not any(is_above_least(loader, route) for route in duty)):
        cheapest = duty
        for trip in range(len(duty)):
            while cheapest[trip].load_cost and (cheaper := _in_a_cheaper_order(context, cheapest, trip)):
                context.learnt.append(cheaper)
                cheapest = with_trip(cheapest, trip, cheaper)
        if cheapest is not duty:
            best = best.replacing(loader, duty, cheapest)
    return best


def _in_a_cheaper_order(context: Context, duty: Duty, trip: int) -> Loaded | None:
    loader, params, budget, route = context.loader, context.params, context.budget, duty[trip]
    ceiling, promising = (driving_cost(loader.problem, duty) + loader.price * route.load_cost) * (1 - SMALLEST_GAIN), []
    for stops in () if budget.spent else _short_orders(context, route):
        if budget.spent:
            return None
        budget.charge(BOUND_EFFORT)
        if (driving := driving_cost(loader.problem, with_trip(duty, trip, route._replace(stops=stops)))) < ceiling:
            least = _least(loader, route.vehicle, stops)
            if least < NO_LOAD and driving + loader.price * least < ceiling:
                promising.append((driving + loader.price * least, driving, stops))
    for _, driving, stops in sorted(promising)[: params.orders]:
        budget.charge(TRY_EFFORT * params.tries)
        cap = int(min((ceiling - driving) / loader.price, NO_LOAD - 1))
        if not budget.spent and (found := loader.find(route.vehicle, stops, cap, params.tries, budget)):
            return found
    return None


def _short_orders(context: Context, route: Loaded) -> list[Stops]:
    """Those whose detour a saving in mixed orders might pay for."""
    loader, problem, vehicle = context.loader, context.loader.problem, route.vehicle
    orders = list(dict.fromkeys(_orders(route.stops, context.params.longest_change)))
    places = np.array([(problem.starts[vehicle], *stops, problem.ends[vehicle]) for stops in orders])
    distances = problem.distance[places[:, :-1], places[:, 1:]].sum(axis=1)
    rate = problem.vehicles["distance_cost"][vehicle]
    longest = distances[0] + context.params.hoped_for * loader.price * loader.per_mixed / rate if rate else np.inf
    return [orders[row] for row in np.flatnonzero(distances < longest)]


def _orders(stops: Stops, longest: int) -> Iterator[Stops]:
    """The same one, its reverse, and those in which a stretch is reversed or has one or two stops moved across it."""
    yield from (stops, stops[::-1])
    for start in range(len(stops)):
        for end in range(start + 2, min(start + longest, len(stops)) + 1):
            part = stops[start:end]
            for changed in (part[::-1], *(part[cut:] + part[:cut] for cut in (1, 2, -2, -1))):
                yield stops[:start] + changed + stops[end:]


def _least(loader: Loader, vehicle: int, stops: Stops) -> int:
    return loader.attempt(vehicle, stops, 0, -1)[1]
