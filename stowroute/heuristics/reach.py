"""Whom a vehicle can reach in time, and come back from, by way of any other customers."""

from functools import cached_property

import numpy as np

from stowroute.problem.problem import SLACK, Problem


class Reach:
    """Cargo is left out and a way may pass a customer twice, so a customer out of reach is on no route at all."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def excludes(self, customer: int) -> bool:
        problem = self.problem
        if problem.timetable([customer]).first_late is None:
            return False
        if problem.instance.travel is None and problem.instance.rounding == "none":
            return True  # no way is quicker than the straight line
        return not self.earliest_start[customer] <= self.latest_start[customer]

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
            waiting = np.flatnonzero(~settled & (start <= visits["closes"] + SLACK))
            if not len(waiting):
                return start
            here = waiting[np.argmin(start[waiting])]

    @cached_property
    def latest_start(self) -> np.ndarray:
        """Of service at each place, within its window, from which the depot is still reached in time."""
        problem, visits = self.problem, self.problem.visits
        start, settled = np.full(problem.size + 1, -np.inf), np.zeros(problem.size + 1, bool)
        start[0], here = visits["closes"][0] + SLACK, 0
        while True:
            settled[here] = True
            by_here = start[here] - problem.time[:, here] * problem.time_factor - visits["service"]
            start = np.maximum(start, np.minimum(by_here, visits["closes"] + SLACK))
            waiting = np.flatnonzero(~settled & (start >= visits["opens"]))
            if not len(waiting):
                return start
            here = waiting[np.argmax(start[waiting])]
