"""Dividing a plan's routes by where they drive. Only distances are used, so no coordinates are needed."""

from itertools import chain

import numpy as np

from stowroute.heuristics.draft import Draft, Duty
from stowroute.loaders.interface import Loaded
from stowroute.problem.problem import Problem


def _closeness(problem: Problem, customer: int) -> np.ndarray:
    return np.minimum(np.minimum(problem.distance[customer], problem.distance[:, customer]), 1e18)


def _by_duty(values: np.ndarray, duties: list[Duty]) -> np.ndarray:
    """The mean over each one's stops."""
    lengths = np.array([sum(len(route.stops) for route in duty) for duty in duties])
    stops = np.fromiter(chain.from_iterable(route.stops for duty in duties for route in duty), np.int64)
    return np.add.reduceat(values[stops], np.cumsum(lengths) - lengths) / lengths


def divide(problem: Problem, draft: Draft, parts: int, random: np.random.Generator) -> list[Draft]:
    """Bands of about equally many vehicles, across a random direction. The parts' costs are not filled in."""
    if parts == 1:
        return [draft]
    one, other = random.choice(problem.size, 2, replace=False) + 1
    side = _closeness(problem, one) ** 2 - _closeness(problem, other) ** 2
    duties = draft.duties
    sides = _by_duty(side, duties)
    bands = np.array_split(np.argsort(sides, kind="stable"), parts)
    leaders = [min(problem.transfers.chains.get(customer, (customer,))) for customer in draft.absent]
    homes = np.searchsorted([sides[band[-1]] for band in bands[:-1]], side[leaders])  # so that chains stay whole
    absent = np.array(draft.absent, int)
    return [
        Draft(tuple(route for row in band for route in duties[row]), tuple(absent[homes == part].tolist()), 0.0)
        for part, band in enumerate(bands)
    ]


def nearby_routes(problem: Problem, draft: Draft, customers: int, random: np.random.Generator) -> list[Loaded]:
    """The routes of the vehicles around a random customer: at least two, and more while they hold at most so many."""
    duties, closeness = draft.duties, _closeness(problem, int(random.integers(problem.size)) + 1)
    order = np.argsort(_by_duty(closeness, duties), kind="stable")
    totals = np.cumsum([sum(len(route.stops) for route in duties[row]) for row in order])
    return [route for row in order[: max(int((totals <= customers).sum()), 2)] for route in duties[row]]
