"""The gaps in a sparse road network, and the same day with those gaps bridged at a price.

A gap is a leg that is missing, or that takes so much longer than the way round by other customers that it is as good
as missing. A bridge over it takes the time of the way round, so a stop can always be taken out of a route.
"""

import copy
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from stowroute.problem.evaluator.evaluator import Evaluator
from stowroute.problem.problem import SLACK, Problem

SUCCESSORS = 8  # a way round leaves each place for one of so many nearest
LONGEST_WAY_ROUND = 12  # legs; what lies further away counts as equally far
AS_GOOD_AS_MISSING = 3.0  # times the way round
SAMPLED_PLACES = 100

_SPARSENESS = WeakKeyDictionary[Problem, float]()  # a run asks both whether to bridge and how long


def _shortened(legs: np.ndarray, known: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """These rows of `known`, where one more leg in front makes them no shorter."""
    count = min(SUCCESSORS + 1, len(legs))  # each place is among its own nearest
    nearest = np.argpartition(legs[rows], count - 1, axis=1)[:, :count]
    shortest = known[rows]
    for via in nearest.T:
        shortest = np.minimum(shortest, legs[rows, via][:, None] + known[via])
    return shortest


def _ways_round(legs: np.ndarray) -> np.ndarray:
    """The shortest way between each two places that a few rounds of Bellman and Ford's method find."""
    known, everywhere = legs, np.arange(len(legs))
    for _ in range(LONGEST_WAY_ROUND - 1):
        known, before = _shortened(legs, known, everywhere), known
        if np.array_equal(known, before):
            break
    return known


def _far_longer(legs: np.ndarray, ways_round: np.ndarray) -> np.ndarray:
    return np.isinf(legs) | (legs > AS_GOOD_AS_MISSING * ways_round + SLACK)


def sparseness(problem: Problem) -> float:
    """About what share of the legs that have a way round by one other place are gaps."""
    if problem not in _SPARSENESS:
        _SPARSENESS[problem] = 0.0 if problem.instance.travel is None else _share_of_gaps(problem)
    return _SPARSENESS[problem]


def _share_of_gaps(problem: Problem) -> float:
    rows, shares = np.arange(0, problem.size + 1, problem.size // SAMPLED_PLACES + 1), []
    for legs in (problem.distance, problem.time):
        way_round = _shortened(legs, legs, rows)
        # Where a large number marks a closed road, every pair has a way. Only the shorter ways tell.
        near = np.isfinite(way_round) & ((way_round < legs[rows].max(axis=1, keepdims=True)) | (way_round == 0))
        shares.append(_far_longer(legs[rows], way_round)[near].mean())
    return float(max(shares))


class Gaps:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.distance = _ways_round(problem.distance)
        self.time = self.distance if problem.time is problem.distance else _ways_round(problem.time)

    @cached_property
    def legs(self) -> np.ndarray:
        """For each two places, whether there is a gap between them."""
        problem = self.problem
        visits = problem.visits[
            np.where(np.arange(len(self.time)) > problem.size, 0, np.arange(len(self.time)))
        ]  # all depots
        leaves = np.maximum(visits["opens"], 0) + visits["service"]
        time_left = (visits["closes"] + SLACK - leaves[:, None]) / problem.time_factor
        late = (problem.time > time_left) & ((self.time <= time_left) | (problem.time > visits["closes"][0]))
        gaps = late | _far_longer(problem.distance, self.distance) | _far_longer(problem.time, self.time)
        # A number that marks a closed road is a gap too where the way round is too long to have been found.
        for legs, way_round in ((problem.distance, self.distance), (problem.time, self.time)):
            if (marked := _far_longer(legs, way_round)).any():
                gaps |= legs >= legs[marked].max()
        return gaps

    @cached_property
    def usual_leg(self) -> float:
        """The distance from a place to its nearest, on average."""
        roads = np.where(self.legs | (self.problem.distance == 0), np.inf, self.problem.distance).min(axis=1)
        return float(roads[np.isfinite(roads)].mean()) if np.isfinite(roads).any() else 1.0

    def bridged(self, tolls: np.ndarray) -> Problem:
        """The day on which each gap can be driven, for the distance of its way round and its toll on top."""
        problem = copy.copy(self.problem)
        problem.distance = np.where(self.legs, self._capped(self.distance, problem.distance) + tolls, problem.distance)
        problem.time = np.where(self.legs, self._capped(self.time, problem.time), problem.time)
        problem.vehicles = problem.vehicles.copy()
        rates = problem.vehicles["distance_cost"]
        rates[rates == 0] = rates.max() or 1.0  # or a toll would cost nothing
        shifts = problem.evaluator.rules.shifts.copy()
        shifts["distance_cost"] = rates
        shifts["max_distance"] = np.inf  # a toll would count against it
        rules = problem.evaluator.rules._replace(distance=problem.distance, time=problem.time, shifts=shifts)
        problem.evaluator = Evaluator(rules)
        return problem

    def _capped(self, way_round: np.ndarray, legs: np.ndarray) -> np.ndarray:
        found = ~self.legs | (way_round < legs)
        return np.minimum(way_round, np.median(way_round.max(axis=1, where=found, initial=0)))
