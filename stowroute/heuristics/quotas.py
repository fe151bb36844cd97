"""How full a hold of each vehicle type can be expected to get, measured on routes of neighbouring customers."""

import numpy as np

from stowroute.loaders.interface import NO_LOAD, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

TRIALS = 16  # for each type
FIRST_STEP, STEP_DECAY = 0.05, 0.87  # of the fill, up after a route that loads and down after one that does not
NEIGHBOURS = 80  # from whom a route is made up
MOST_TYPES = 10  # that are measured: the roomiest


def even_fills(loader: Loader, guess: float, random: np.random.Generator, budget: Budget) -> np.ndarray:
    """By vehicle type: the fill at which every second route loads at its first try."""
    fills = np.full(len(loader.problem.vehicles), guess)
    owned = np.flatnonzero(loader.problem.vehicles["count"]).tolist()
    for vehicle in sorted(owned, key=lambda vehicle: -loader.space.limits[vehicle])[:MOST_TYPES]:
        fill, fills_tried = guess, []
        for trial in range(TRIALS):
            if budget.spent or len(stops := _route_of_fill(loader, vehicle, fill, random)) < 2:
                continue
            loads = loader.attempt(vehicle, stops, 0)[0] < NO_LOAD
            fill = min(fill + FIRST_STEP * STEP_DECAY**trial * (1 if loads else -1), 1.0)
            fills_tried.append(fill)
        fills[vehicle] = np.mean(fills_tried[len(fills_tried) // 2 :] or guess)
    return fills


def _route_of_fill(loader: Loader, vehicle: int, fill: float, random: np.random.Generator) -> Stops:
    problem, stops = loader.problem, []
    room = fill * loader.space.limits[vehicle]
    distances = problem.distance[1 + random.integers(problem.size), 1 : problem.size + 1]
    for customer in (1 + np.argsort(distances, kind="stable")[:NEIGHBOURS]).tolist():
        if loader.bulk[customer] <= room and (vehicle, customer) in loader.alone:
            stops.append(customer)
            room -= loader.bulk[customer]
    return tuple(stops)
