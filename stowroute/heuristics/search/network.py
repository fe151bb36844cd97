"""The part of a problem that the compiled search reads and never changes. All workers share it."""

from typing import NamedTuple, cast

import numpy as np

from stowroute.jit.compiling import Off, On
from stowroute.jit.records import Table
from stowroute.jit.reference import by_reference
from stowroute.loaders.interface import NO_LOAD, Loader
from stowroute.problem.duties.rules import WorkingDay
from stowroute.problem.pickups import Pickup
from stowroute.problem.problem import Problem, Vehicle, Visit

NEIGHBOURS = 100


class Network(NamedTuple):
    distance: np.ndarray  # [from, to]
    time: np.ndarray  # [from, to], before `time_factor`
    distance_to: np.ndarray  # [to, from], so that an insertion reads rows only and stays in the processor's cache
    time_to: np.ndarray  # likewise
    time_factor: float  # on every entry of `time`
    reversible: int  # whether a route that does not load is worth trying backwards
    visits: Table[Visit]  # by place
    vehicles: Table[Vehicle]  # by vehicle type
    neighbours: np.ndarray  # by customer: itself, then the nearest others
    demand: np.ndarray  # by place: what the loader's estimate adds up
    bulk: np.ndarray  # by place: roughly the share of the largest vehicle that it takes, by room or by weight
    alone: np.ndarray  # [customer, vehicle type]: the extra of loading it alone, or NO_LOAD
    conflicts: np.ndarray  # the customers whom each must travel apart from, one list after another
    first_conflict: np.ndarray  # by place: where its list begins
    soft: int  # whether lateness has a price
    gap_price: float  # of the weight gap
    beside: np.ndarray  # the weights of loads outside the search, which count in the gap
    remoteness: np.ndarray  # by place: the distance from the nearest depot
    working: On | Off  # whether the day has duties, skip costs or priorities; if not, none of that is compiled
    day: WorkingDay  # its rules, if so
    has_trips: int  # whether a vehicle may drive several routes
    lone_cost: np.ndarray  # [customer, vehicle type]: of distance and time on a duty of its own; NaN until needed
    skip_costs: np.ndarray  # by place; infinite for one who must be served
    levels: np.ndarray  # by place: the rank of its priority
    collects: int  # whether anything is collected, so that a route's legs have to be weighed one by one
    collects_last: int  # whether no delivery may follow a collection
    pickups: Table[Pickup]  # by place
    collected_bulk: np.ndarray  # by place: the share of the largest hold that its collected pieces take


def new_network(loader: Loader, avoid_failed: bool) -> Network:
    problem = loader.problem
    visits, most_weight = problem.visits, problem.vehicles["max_weight"].max()
    weights, bulk = (
        np.maximum(visits["weight"], problem.pickups["weight"]),
        np.maximum(loader.bulk, loader.collected_bulk),
    )
    distance_to = problem.distance.T.copy() if problem.instance.travel or problem.working else problem.distance
    network = Network(
        distance=problem.distance,
        time=problem.time,
        distance_to=distance_to,
        time_to=distance_to if problem.time is problem.distance else problem.time.T.copy(),
        time_factor=float(problem.time_factor),
        reversible=avoid_failed and not (loader.orderless or problem.collects) and _is_symmetric(problem),
        visits=visits,
        vehicles=problem.vehicles,
        neighbours=_nearest(problem.distance[: problem.size + 1, : problem.size + 1]),
        demand=loader.demand,
        bulk=np.maximum(bulk, weights / most_weight if most_weight else 0) + 1e-3,
        alone=np.full((problem.size + 1, len(problem.vehicles)), NO_LOAD),
        conflicts=np.array([other for own in problem.conflicts for other in sorted(own)], np.int64),
        first_conflict=np.cumsum([0, *map(len, problem.conflicts)]),
        soft=problem.soft,
        gap_price=float(problem.instance.costs.weight_gap),
        beside=np.array(problem.beside, float),
        remoteness=problem.remoteness,
        working=On() if problem.working else Off(),
        day=problem.duties.day if problem.working else cast(WorkingDay, Off()),
        has_trips=problem.has_trips,
        lone_cost=np.full((problem.working * (problem.size + 1), len(problem.vehicles)), np.nan),
        skip_costs=problem.skip_costs,
        levels=problem.levels,
        collects=problem.collects,
        collects_last=problem.collects_last,
        pickups=problem.pickups,
        collected_bulk=loader.collected_bulk,
    )
    return by_reference(network)


def _is_symmetric(problem: Problem) -> bool:
    untimed = not problem.working and not any(place.window for place in problem.instance.places)
    return untimed and np.array_equal(problem.distance, problem.distance.T)


def _nearest(distance: np.ndarray) -> np.ndarray:
    size = len(distance)
    count = min(size - 1, NEIGHBOURS)
    nearest = np.zeros((size, count), np.int64)
    for rows in np.array_split(np.arange(1, size), size // 256 + 1):
        gaps = np.minimum(distance[rows, 1:], distance[1:, rows].T)
        gaps[np.arange(len(rows)), rows - 1] = -1
        chosen = np.argpartition(gaps, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(gaps, chosen, axis=1), axis=1, kind="stable")
        nearest[rows] = np.take_along_axis(chosen, order, axis=1) + 1
    return nearest
