"""What a hold can be expected to take, measured by loading made-up routes.

A quota is a share of a vehicle type's hold. Against it, each order counts with its *size*: its bulk, and more or less
by how much room it wastes beside other orders.
"""

from collections.abc import Iterable

import numpy as np

from stowroute.loaders.boxes.blocks.parameters import GREEDY
from stowroute.loaders.interface import NO_LOAD, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

TRIALS = 16  # for each type
FIRST_STEP, STEP_DECAY = 0.05, 0.87  # of the fill, up after a route that loads and down after one that does not
NEIGHBOURS = 80  # from whom a route is made up
MOST_TYPES = 10  # that are measured: the roomiest

FEWEST_SAMPLES = 100  # routes; fewer say nothing about sizes
SHRINKAGE = 30  # an order on so many of those routes is given half of the waste that they suggest
FITTING_STEPS = 30
SMALLEST_SIZE = 0.5  # against the bulk


def fill_of(loader: Loader, route: Loaded, sizes: np.ndarray) -> float:
    return float(sizes[list(route.stops)].sum() / loader.space.limits[route.vehicle])


def even_fills(
    loader: Loader, sizes: np.ndarray, guess: float, random: np.random.Generator, budget: Budget
) -> np.ndarray:
    """By vehicle type: the fill at which every second route of neighbours loads at its first try."""
    problem = loader.problem
    fills = np.full(len(problem.vehicles), guess)
    owned = np.flatnonzero(problem.vehicles["count"]).tolist()
    for vehicle in sorted(owned, key=lambda vehicle: -loader.space.limits[vehicle])[:MOST_TYPES]:
        fill, fills_tried = guess, []
        for trial in range(TRIALS):
            distances = problem.distance[1 + random.integers(problem.size), 1 : problem.size + 1]
            neighbours = (1 + np.argsort(distances, kind="stable")[:NEIGHBOURS]).tolist()
            if budget.spent or len(stops := _route_of_fill(loader, sizes, vehicle, fill, neighbours)) < 2:
                continue
            loads = loader.attempt(vehicle, stops, 0)[0] < NO_LOAD
            fill = min(fill + FIRST_STEP * STEP_DECAY**trial * (1 if loads else -1), 1.0)
            fills_tried.append(fill)
        fills[vehicle] = np.mean(fills_tried[len(fills_tried) // 2 :] or guess)
    return fills


def measured_sizes(
    loader: Loader, vehicle: int, fill: float, samples: int, random: np.random.Generator, budget: Budget
) -> np.ndarray:
    """By place, from what greedy passes get aboard of so many random routes that are a little too full for them.

    The sizes of the orders that were sampled add up to their bulk, so a quota is still the fill of an average route.
    """
    problem, routes, aboard = loader.problem, list[Stops](), list[float]()
    for _ in range(0 if problem.collects_pieces else samples):
        if budget.spent:
            break
        drawn = 1 + random.choice(problem.size, min(NEIGHBOURS, problem.size), replace=False)
        stops = _route_of_fill(loader, loader.bulk, vehicle, fill, drawn.tolist())
        if not loader.is_slow(stops) or problem.overload(vehicle, stops):
            continue
        loader.attempt(vehicle, stops, GREEDY)
        if left_out := share_left_out(loader, stops):
            routes.append(stops)
            aboard.append(loader.bulk[list(stops)].sum() * (1 - left_out))
    if len(routes) < FEWEST_SAMPLES:
        return loader.bulk
    waste, sampled = _waste_by_place(routes, np.array(aboard), len(loader.bulk)), np.unique(np.concatenate(routes))
    waste[sampled] -= loader.bulk[sampled] * waste[sampled].sum() / loader.bulk[sampled].sum()
    return np.maximum(loader.bulk + waste, SMALLEST_SIZE * loader.bulk)


def share_left_out(loader: Loader, stops: Stops) -> float:
    """Of the volume that these stops get, by the last attempt, which was at them."""
    return loader.left_out(stops) / max(float(loader.demand[list(stops), 0].sum()), 1.0)


def _waste_by_place(routes: list[Stops], aboard: np.ndarray, places: int) -> np.ndarray:
    """A ridge regression of the room lost on who is aboard, about the waste that every stop has in common."""
    lengths, stops = np.array([len(route) for route in routes]), np.concatenate(routes)
    starts, visits = np.cumsum(lengths) - lengths, np.bincount(stops, minlength=places)

    def by_route(waste: np.ndarray) -> np.ndarray:
        sums = np.add.reduceat(waste[stops], starts)
        return sums - sums.mean()

    lost, more_stops = aboard.mean() - aboard, lengths - lengths.mean()
    common = max(float(lost @ more_stops), 0.0) / max(float(more_stops @ more_stops), 1.0) * (visits > 0)
    own = np.zeros(places)
    for _ in range(FITTING_STEPS):  # steepest descent, as a matrix of all pairs of customers could be too large
        unexplained = lost - by_route(common + own)
        slope = np.bincount(stops, np.repeat(unexplained, lengths), places) - SHRINKAGE * own
        step = slope / (visits + SHRINKAGE)
        if curvature := (by_route(step) ** 2).sum() + SHRINKAGE * step @ step:
            own += step * (slope @ step) / curvature
    return common + own


def _route_of_fill(loader: Loader, sizes: np.ndarray, vehicle: int, fill: float, customers: Iterable[int]) -> Stops:
    """Each of the customers in turn who still has room."""
    room, stops = fill * loader.space.limits[vehicle], []
    for customer in customers:
        if sizes[customer] <= room and (vehicle, customer) in loader.alone:
            stops.append(customer)
            room -= sizes[customer]
    return tuple(stops)
