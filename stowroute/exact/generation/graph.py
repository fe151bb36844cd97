"""A network under dual values, as the kernels see it. Node 0 is the depot."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.records import Row, Table, new_table


class Node(Row):
    units: int  # its load in whole units, at least 1, so that a path's units rise with every stop
    load: float  # in the measure that binds most
    other_load: float  # in the next, if that binds too
    crowding: float  # what it adds to the bound on the load cost
    opens: float  # service starts no earlier; for the depot, the first departure
    closes: float  # and no later; for the depot, the last return
    service: float  # how long it takes
    due: float  # service after this is late
    late_cost: float  # for each unit of time


class Limits(NamedTuple):
    """On one route. One that does not bind is infinite."""

    units: int
    load: float
    other_load: float
    busy: float  # the time spent driving and serving
    free_crowding: float  # a route pays for its crowding beyond this
    prepaid: float  # from 0 to 1: the share of all crowding, less the free, that is in the arcs' costs already
    is_settled: int  # whether that is all that it pays, so that a route with room to spare is even paid back

    def unpaid(self, crowding: np.ndarray) -> np.ndarray:
        """What whole routes pay for their crowding beyond the arcs' costs. It is never negative."""
        excess = (crowding - self.free_crowding) * (not self.is_settled)
        return np.maximum(excess, 0) - self.prepaid * excess


class Graph(NamedTuple):
    reduced: np.ndarray  # [to, from]; infinite where there is no arc
    driving: np.ndarray  # [to, from]: the cost without dual values or crowding
    travel: np.ndarray  # [to, from]: the time
    nodes: Table[Node]
    limits: Limits

    @property
    def is_loose(self) -> bool:
        """Whether nothing but units limits a route."""
        limits = self.limits
        return min(limits.load, limits.other_load, limits.busy, self.nodes["closes"].min()) == np.inf

    def backwards(self) -> "Graph":
        """The same routes from their ends. It limits only their units, so it holds every route that this one does."""
        no_time = np.zeros(self.reduced.shape)
        return Graph(np.ascontiguousarray(self.reduced.T), no_time, no_time, *without_limits(self.nodes, self.limits))

    def completions(self, from_the_end: np.ndarray) -> np.ndarray:
        """[units so far, node]: the least cost of going on to the depot.

        `from_the_end` has the least cost of the paths in the other direction, by their units and last node.
        """
        most, units = self.limits.units, self.nodes["units"]
        left = np.minimum(most - np.arange(most + 1)[:, None] + units, most)  # both directions count the node itself
        return np.take_along_axis(np.minimum.accumulate(from_the_end), left, axis=0)


def without_limits(nodes: Table[Node], limits: Limits) -> tuple[Table[Node], Limits]:
    """But for that on units. Crowding costs only what is prepaid."""
    loose = new_table(Node, len(nodes))
    loose["units"][:], loose["crowding"][:], loose["closes"][:] = nodes["units"], nodes["crowding"], np.inf
    return loose, limits._replace(load=np.inf, other_load=np.inf, busy=np.inf, is_settled=1)
