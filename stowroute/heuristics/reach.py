"""Whom a vehicle can reach in time, and come back from, by way of any other customers."""

from functools import cached_property

import numpy as np

from stowroute.problem.leeway import surely_late, utmost
from stowroute.problem.problem import Problem
from stowroute.problem.violations import in_words, proven_limit


class Reach:
    """Cargo is left out and a way may pass a customer twice, so a customer out of reach is on no route at all."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._closes = utmost(problem, problem.visits["closes"])  # a proof covers all that the validator would pass
        self._ways: dict[tuple[int, bool], np.ndarray] = {}

    def excludes(self, customer: int) -> bool:
        problem = self.problem
        if all(self.obstacle(vehicle, customer) for vehicle in range(len(problem.vehicles))):
            return True
        # From a single depot at a single speed, the ways by other customers can be held to their windows too.
        is_open = problem.working or not surely_late(problem, 0, (customer,))
        return not (is_open or self.earliest_start[customer] <= self.latest_start[customer])

    def obstacle(self, vehicle: int, customer: int) -> str | None:
        """A sentence if no duty of this vehicle type can have the customer in it."""
        problem = self.problem
        if not (cause := proven_limit(problem, vehicle, [(customer,)])) or self._is_best_alone(customer):
            return cause
        start, end = int(problem.starts[vehicle]), int(problem.ends[vehicle])
        there, back = self._shortest(start, False)[:, customer], self._shortest(end, True)[:, customer]
        violation = problem.evaluator.lenient.violation_by_way_of(vehicle, customer, there, back)
        return in_words(problem, vehicle, [(customer,)], violation) if violation else None

    def _is_best_alone(self, customer: int) -> bool:
        """Whether no other stop can shorten its way, or take the time at its site."""
        instance, setup = self.problem.instance, self.problem.control.rows["setup"][customer]
        return instance.travel is None and instance.rounding == "none" and not setup

    def _shortest(self, depot: int, inwards: bool) -> np.ndarray:
        """[distance or time, place]: the least from the depot or to it, by any places."""
        if (depot, inwards) not in self._ways:
            matrices = (legs.T if inwards else legs for legs in (self.problem.distance, self.problem.time))
            self._ways[depot, inwards] = np.array([_dijkstra(legs, depot) for legs in matrices])
        return self._ways[depot, inwards]

    @cached_property
    def earliest_start(self) -> np.ndarray:
        """Of service at each place, though its window may have closed by then. Dijkstra's method, from the depot."""
        problem, visits = self.problem, self.problem.visits
        start, settled = np.full(problem.size + 1, np.inf), np.zeros(problem.size + 1, bool)
        start[0], here = 0.0, 0
        while True:
            settled[here] = True
            arrival = start[here] + visits["service"][here] + problem.time[here] * problem.time_factor
            start = np.minimum(start, np.maximum(arrival, visits["opens"]))
            waiting = np.flatnonzero(~settled & (start <= self._closes))
            if not len(waiting):
                return start
            here = waiting[np.argmin(start[waiting])]

    @cached_property
    def latest_start(self) -> np.ndarray:
        """Of service at each place, within its window, from which the depot is still reached in time."""
        problem, visits = self.problem, self.problem.visits
        start, settled = np.full(problem.size + 1, -np.inf), np.zeros(problem.size + 1, bool)
        start[0], here = self._closes[0], 0
        while True:
            settled[here] = True
            by_here = start[here] - problem.time[:, here] * problem.time_factor - visits["service"]
            start = np.maximum(start, np.minimum(by_here, self._closes))
            waiting = np.flatnonzero(~settled & (start >= visits["opens"]))
            if not len(waiting):
                return start
            here = waiting[np.argmax(start[waiting])]


def _dijkstra(legs: np.ndarray, origin: int) -> np.ndarray:
    shortest, waiting = legs[origin].copy(), np.ones(len(legs), bool)
    while waiting.any():
        here = np.flatnonzero(waiting)[np.argmin(shortest[waiting])]
        shortest, waiting[here] = np.minimum(shortest, shortest[here] + legs[here]), False
    return shortest
