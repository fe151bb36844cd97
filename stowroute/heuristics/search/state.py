"""The arrays that the compiled search works in."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import record
from stowroute.jit.reference import by_reference
from stowroute.jit.rng import new_rng
from stowroute.loaders.interface import NO_LOAD, Habits, Loader
from stowroute.problem.problem import Problem

ABSENT, FOREIGN = -1, -2  # a customer's route when it has none, and when another worker has the customer
NEIGHBOURS = 100


# Routes are linked lists that end in 0. `leaves` is the earliest departure, `latest` the last start that keeps the
# rest of the route on time, `leg` the distance from the previous stop, and `listed` the place among the absent.
NODE = record("leaves latest leg penalty", "next previous route barred listed")
# `guess` is the loader's estimate of `extra`. `scanned` and `barred` hold the number of the insertion that last did so.
# `late` is the cost of its lateness. `pinned` holds the iteration in which its vehicle type may not change.
ROUTE = record(
    "distance last_leg weight volume bulk size guess late",
    "first last length vehicle extra try_number on_time pending touched scanned barred refusals unsaved slot offset "
    "banned pinned",
)
# `gap` is the cost of the weight gap, and insertion steers loads to between `lightest` and `heaviest`.
# New routes of this iteration are opened on the `favourite` type, unless that is -1. No slot from `slots` on is used.
TALLY = record(
    "cost best_cost optimism gap trial_gap lightest heaviest",
    "members absent vacant touched journalled waiting unsaved best_absent insertions iterations candidates "
    "favourite slots",
)
# What changes from one round to the next. `draining` is the discount on a light route's fixed cost, which lets the
# search empty it step by step; a route of `full_bulk` has none.
SETTINGS = record("temperature removed noise overfill price draining full_bulk most_penalty", "tries recall")
POOLED = record("cost", "key vehicle length extra try_number")

OPERATORS = ("strings", "related", "route", "fleet", "tails")


class Network(NamedTuple):
    """What never changes, shared by all workers."""

    distance: np.ndarray
    time: np.ndarray
    distance_to: np.ndarray  # the transposes, so that an insertion reads rows only and stays in the CPU's cache
    time_to: np.ndarray
    time_factor: float
    reversible: int  # whether a route that does not load is worth trying backwards
    visits: np.ndarray
    vehicles: np.ndarray
    neighbours: np.ndarray
    demand: np.ndarray
    bulk: np.ndarray
    alone: np.ndarray  # [customer, vehicle type]: the extra of loading it alone
    conflicts: np.ndarray  # those whom a customer must travel apart from; its own begin at `first_conflict`
    first_conflict: np.ndarray
    soft: int  # whether lateness has a price
    gap_price: float
    beside: np.ndarray  # the weights of loads outside the search


class Sizing(NamedTuple):
    """See `sizing.py`. A `rate` of 0 switches it off."""

    sizes: np.ndarray
    true: np.ndarray
    rooms: np.ndarray
    rate: float


class State(NamedTuple):
    """The current plan of one worker's customers."""

    nodes: np.ndarray
    routes: np.ndarray
    aboard: np.ndarray  # for each route, the sum of its customers' demand
    spare: np.ndarray  # for each vehicle type, how many are unused
    tally: np.ndarray
    settings: np.ndarray
    rng: np.ndarray
    vacant: np.ndarray  # unused slots of `routes`
    journal: np.ndarray  # the routes that this iteration touched, as they were
    journal_stops: np.ndarray
    sizes: np.ndarray  # those of `Memory.sizing`


class Lists(NamedTuple):
    members: np.ndarray
    absent: np.ndarray
    waiting: np.ndarray  # to be inserted in this iteration
    priority: np.ndarray
    sequence: np.ndarray  # working space for one route's stops
    operators: np.ndarray  # the chance of each of OPERATORS


class Best(NamedTuple):
    """The best plan of this round. Only the routes in `unsaved` can differ from the current plan's."""

    next: np.ndarray
    routes: np.ndarray
    unsaved: np.ndarray


class Pool(NamedTuple):
    """A fixed-size hash table of routes; a newcomer replaces what is in its slot."""

    entries: np.ndarray
    stops: np.ndarray


class Memory(NamedTuple):
    cache: np.ndarray  # the loader's answers by sequence, or by set if it is `orderless`
    orderless: int
    sizing: Sizing
    pool: Pool  # the cheapest loaded route of each set of customers
    near_misses: Pool  # routes that did not load, and would have given a new best plan
    asked: Pool  # a sample of the routes that went to the loader, by which benchmarks judge it


def new_network(loader: Loader) -> Network:
    problem = loader.problem
    visits, most_weight = problem.visits, problem.vehicles["max_weight"].max()
    bulk = np.maximum(loader.bulk, visits["weight"] / most_weight if most_weight else 0) + 1e-3
    distance_to = problem.distance.T.copy() if problem.instance.travel else problem.distance
    time_to = distance_to if problem.time is problem.distance else problem.time.T.copy()
    network = Network(
        problem.distance,
        problem.time,
        distance_to,
        time_to,
        float(problem.time_factor),
        loader.habits.recall and not loader.orderless and _is_symmetric(problem),
        visits,
        problem.vehicles,
        _nearest(problem.distance),
        loader.demand,
        bulk,
        np.full((problem.size + 1, len(problem.vehicles)), NO_LOAD),
        np.array([rival for own in problem.conflicts for rival in sorted(own)], np.int64),
        np.cumsum([0, *map(len, problem.conflicts)]),
        problem.soft,
        float(problem.instance.costs.weight_gap),
        np.array(problem.beside, float),
    )
    return by_reference(network)


def _is_symmetric(problem: Problem) -> bool:
    untimed = not any(place.window for place in problem.instance.places)
    return untimed and np.array_equal(problem.distance, problem.distance.T)


def _nearest(distance: np.ndarray) -> np.ndarray:
    """For each customer: itself, then the nearest others."""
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


def new_sizing(loader: Loader, habits: Habits) -> Sizing:
    return Sizing(loader.bulk / habits.fill, loader.bulk, loader.space.limits.copy(), float(habits.learning))


def new_arrays(network: Network, sizing: Sizing, seed: int) -> tuple[State, Lists, Best]:
    size = len(network.visits)
    slots = 2 * size  # an iteration frees the slots of the routes that it empties only when it ends

    def whole(length: int) -> np.ndarray:
        return np.zeros(length, np.int64)

    state = State(
        np.zeros(size, NODE),
        np.zeros(slots, ROUTE),
        np.zeros((slots, network.demand.shape[1])),
        whole(len(network.vehicles)),
        np.zeros(1, TALLY),
        np.zeros(1, SETTINGS),
        new_rng(seed),
        whole(slots),
        np.zeros(slots, ROUTE),
        whole(size),
        sizing.sizes,
    )
    lists = Lists(whole(size), whole(size), whole(size), np.zeros(size), whole(size), np.zeros(len(OPERATORS)))
    best = Best(whole(size), np.zeros(slots, ROUTE), whole(slots))
    return by_reference(state), by_reference(lists), by_reference(best)


def new_pool(slots: int, longest: int) -> Pool:
    return Pool(np.zeros(slots, POOLED), np.zeros((slots, longest), np.int32))
