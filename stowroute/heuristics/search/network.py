"""The part of a problem that the compiled search reads and never changes. All workers share it."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import Off, On
from stowroute.jit.records import Table
from stowroute.jit.reference import by_reference
from stowroute.loaders.interface import NO_LOAD, Loader
from stowroute.problem.evaluator.rules import RouteRules
from stowroute.problem.pickups import Pickup
from stowroute.problem.problem import Problem, Vehicle

NEIGHBOURS = 100


class Network(NamedTuple):
    rules: RouteRules  # the evaluator's
    duties: On | Off  # as in `rules`; off, skip costs and priorities are compiled out too
    distance_to: np.ndarray  # [to, from], so that an insertion reads rows only and stays in the processor's cache
    time_to: np.ndarray  # likewise
    reversible: int  # whether a route that does not load is worth trying backwards
    vehicles: Table[Vehicle]  # by vehicle type
    neighbours: np.ndarray  # by customer: itself, then the nearest others
    demand: np.ndarray  # by place: what the loader's estimate adds up
    bulk: np.ndarray  # by place: roughly the share of the largest vehicle that it takes, by room or by weight
    alone: np.ndarray  # [customer, vehicle type]: the load cost of loading it alone, or NO_LOAD
    conflicts: np.ndarray  # the customers whom each must travel apart from, one list after another
    first_conflict: np.ndarray  # by place: where its list begins
    soft: int  # whether lateness has a price
    gap_price: float  # of the weight gap
    beside: np.ndarray  # the weights of loads outside the search, which count in the gap
    remoteness: np.ndarray  # by place: the distance from the nearest depot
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
    duties = On() if problem.working else Off()
    is_one_way = problem.instance.travel or not all(kind.returns for kind in problem.instance.vehicle_types)
    distance_to = problem.distance.T.copy() if is_one_way else problem.distance
    network = Network(
        rules=problem.evaluator.rules._replace(duties=duties),
        duties=duties,
        distance_to=distance_to,
        time_to=distance_to if problem.time is problem.distance else problem.time.T.copy(),
        reversible=avoid_failed and not (loader.orderless or problem.collects) and _is_reversible(problem),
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
        lone_cost=np.full((problem.size + 1, len(problem.vehicles)), np.nan),
        skip_costs=problem.skip_costs,
        levels=problem.levels,
        collects=problem.collects,
        collects_last=problem.collects_last,
        pickups=problem.pickups,
        collected_bulk=loader.collected_bulk,
    )
    return by_reference(network)


def _is_reversible(problem: Problem) -> bool:
    """Whether every route costs the same backwards, and keeps the same rules."""
    shifts, has_windows = problem.evaluator.rules.shifts, any(c.all_windows for c in problem.instance.customers)
    if has_windows or shifts["labelled"].any() or (shifts["start"] != shifts["end"]).any():
        return False
    return all(np.array_equal(legs, legs.T) for legs in (problem.distance, problem.time))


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
