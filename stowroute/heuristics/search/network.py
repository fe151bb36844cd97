"""The part of a problem that the compiled search reads and never changes. All workers share it."""

from typing import NamedTuple

import numpy as np

from stowroute.instances.control import linked_groups
from stowroute.jit.compiling import Off, On, inlined
from stowroute.jit.records import Table
from stowroute.jit.reference import by_reference
from stowroute.loaders.interface import NO_LOAD, Loader
from stowroute.problem.evaluator.rules import RouteRules, Shift
from stowroute.problem.evaluator.segments import Leg, leg_between
from stowroute.problem.neighbours import nearest_customers
from stowroute.problem.pickups import Pickup
from stowroute.problem.problem import MEASURES, Problem, Vehicle
from stowroute.problem.rows import EPSILON, NEVER, SLACK
from stowroute.problem.transfers import Transfer

NEIGHBOURS = 100
NARROW = 0.5  # of the day


class Network(NamedTuple):
    rules: RouteRules  # the evaluator's
    duties: On | Off  # as in `rules`; off, skip costs and priorities are compiled out too
    inwards: RouteRules  # the same with its matrices as [to, from], so that an insertion reads rows only
    timed: int  # whether any rule or price is about time. If not, no segments are kept
    turnable: int  # whether a run of stops is as likely to do backwards
    subtracts: int  # whether a route's sums stay true enough when a stop's share is taken off them
    may_give_up: int  # whether an iteration's cost only rises as its customers are put back
    reversible: int  # whether a route that does not load is worth trying backwards
    vehicles: Table[Vehicle]  # by vehicle type
    neighbours: np.ndarray  # by customer: itself, then the nearest others
    gaps: np.ndarray  # the distance to each of those, the shorter way
    is_punctual: np.ndarray  # by place: whether its window is narrow
    demand: np.ndarray  # by place: what the loader's estimate adds up
    bulk: np.ndarray  # by place: roughly the share of the largest vehicle that it takes, by room or by weight
    alone: np.ndarray  # [customer, vehicle type]: the load cost of loading it alone, or NO_LOAD
    conflicts: np.ndarray  # the customers whom each must travel apart from, one list after another
    first_conflict: np.ndarray  # by place: where its list begins
    has_groups: int  # whether any customers must share a vehicle, by ties or by locks
    groups: np.ndarray  # by place: the number of its group of such customers, from 1; or 0
    next_in_group: np.ndarray  # by place: these links run round its group
    next_locked: np.ndarray  # likewise round those who are locked to the same vehicle
    has_transfers: int  # whether any goods go from one customer to another
    transfers: Table[Transfer]  # by place
    next_in_chain: np.ndarray  # by place: round those whom transfers join
    soft: int  # whether lateness has a price
    least_rate: float  # the lowest price of distance
    gap_price: float  # of the weight gap
    beside: np.ndarray  # the weights of loads outside the search, which count in the gap
    remoteness: np.ndarray  # by place: the distance from the nearest depot
    lone_cost: np.ndarray  # [customer, vehicle type]: of distance and time on a duty of its own; NaN until needed
    skip_costs: np.ndarray  # by place; infinite for one who must be served. An anchor's includes its free arrival
    levels: np.ndarray  # by place: the rank of its priority
    collects: int  # whether anything is collected, so that a route's legs have to be weighed one by one
    collects_last: int  # whether no delivery may follow a collection
    pickups: Table[Pickup]  # by place
    collected_bulk: np.ndarray  # by place: the share of the largest hold that its collected pieces take
    lane_shares: np.ndarray  # as `Loader.lane_shares`


def new_network(loader: Loader, avoid_failed: bool) -> Network:
    problem = loader.problem
    visits, most_weight = problem.visits, problem.vehicles["max_weight"].max()
    weights, bulk = (
        np.maximum(visits["weight"], problem.pickups["weight"]),
        np.maximum(loader.bulk, loader.collected_bulk),
    )
    duties = On() if problem.working else Off()
    rules, instance = problem.evaluator.rules._replace(duties=duties), problem.instance
    is_one_way = instance.travel or not all(kind.returns for kind in instance.vehicle_types)
    has_windows = any(customer.all_windows for customer in instance.customers)
    neighbours, gaps = nearest_customers(problem.distance, problem.size, min(problem.size, NEIGHBOURS))
    control, skip_costs = problem.control, problem.skip_costs.copy()
    groups = _numbered(problem, control.links())
    skip_costs[control.anchors(problem.skip_costs)] += control.arrival_price
    network = Network(
        rules=rules,
        duties=duties,
        inwards=rules._replace(distance=rules.distance.T.copy(), time=rules.time.T.copy()) if is_one_way else rules,
        timed=problem.working or problem.soft or bool((visits["closes"] < NEVER / 2).any()),
        turnable=not (has_windows or problem.collects),
        subtracts=not (loader.demand.size or problem.collects) and _has_small_numbers(problem),
        may_give_up=not (instance.costs.weight_gap or problem.levels.any() or np.isfinite(problem.skip_costs).any()),
        reversible=avoid_failed and not (loader.orderless or problem.collects or has_windows) and _is_even(problem),
        vehicles=problem.vehicles,
        neighbours=neighbours,
        gaps=gaps,
        is_punctual=(visits["due"] - visits["opens"] < NARROW * min(visits["due"].max(), NEVER / 2)).astype(np.int64),
        demand=loader.demand,
        bulk=np.maximum(bulk, weights / most_weight if most_weight else 0) + 1e-3,
        alone=np.full((problem.size + 1, len(problem.vehicles)), NO_LOAD),
        conflicts=np.array([other for own in problem.conflicts for other in sorted(own)], np.int64),
        first_conflict=np.cumsum([0, *map(len, problem.conflicts)]),
        has_groups=bool(groups.any()),
        groups=groups,
        next_in_group=_rings(groups),
        next_locked=_rings(control.rows["lock"]),
        has_transfers=bool(problem.transfers),
        transfers=problem.transfers.rows,
        next_in_chain=_rings(_numbered(problem, problem.transfers.pairs)),
        soft=problem.soft,
        least_rate=float(problem.vehicles["distance_cost"].min()),
        gap_price=float(problem.instance.costs.weight_gap),
        beside=np.array(problem.beside, float),
        remoteness=problem.remoteness,
        lone_cost=np.full((problem.size + 1, len(problem.vehicles)), np.nan),
        skip_costs=skip_costs,
        levels=problem.levels,
        collects=problem.collects,
        collects_last=problem.collects_last,
        pickups=problem.pickups,
        collected_bulk=loader.collected_bulk,
        lane_shares=loader.lane_shares,
    )
    return by_reference(network)


def _numbered(problem: Problem, links: list[tuple[int, int]]) -> np.ndarray:
    """By place: a number from 1 for each group that these links join, or 0."""
    numbers = np.zeros(problem.size + 1, np.int64)
    for number, members in enumerate(linked_groups(links), 1):
        numbers[members] = number
    return numbers


def _rings(labels: np.ndarray) -> np.ndarray:
    """By place: the next with the same label, and after the last the first. A label of 0 is its own."""
    following, latest = np.arange(len(labels)), dict[int, int]()
    for place in np.flatnonzero(labels).tolist():
        before = latest.get(labels[place], place)
        following[place], following[before] = following[before], place
        latest[labels[place]] = place
    return following


def _has_small_numbers(problem: Problem) -> bool:
    is_road_missing = problem.instance.travel and np.isinf(problem.distance).any()
    goods = max(problem.visits[measure].sum() for measure in MEASURES)
    return not (is_road_missing or problem.has_huge_legs) and bool(goods * EPSILON < SLACK / 100)


def _is_even(problem: Problem) -> bool:
    """Whether every route takes as long backwards, and costs the same."""
    shifts = problem.evaluator.rules.shifts
    matrices = (problem.distance, problem.time) if problem.instance.travel else ()
    if problem.control.orders_stops or shifts["labelled"].any() or (shifts["start"] != shifts["end"]).any():
        return False
    return all(np.array_equal(legs, legs.T) for legs in matrices)


@inlined
def leg_into(network: Network, shift: Shift, origin: int, customer: int) -> Leg:
    if len(network.rules.distance):
        return leg_between(network.inwards, shift, customer, origin)
    return leg_between(network.rules, shift, origin, customer)
