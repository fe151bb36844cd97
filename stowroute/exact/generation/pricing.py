"""Pricing in one network: the routes of least reduced cost, and a proof that none is lower."""

from typing import NamedTuple

import numpy as np

from stowroute.exact.generation.graph import Graph
from stowroute.exact.generation.labelling import FULL, Label, Labelling, Scope, new_labelling, settle
from stowroute.exact.generation.network import Network
from stowroute.exact.generation.q_routes import WORK_PER_EFFORT, path_table
from stowroute.jit.records import Table
from stowroute.jit.reference import by_reference
from stowroute.problem.budget import Budget

ROUTES_PER_END = 3  # of those that end at the same customer, so that the new columns spread over the whole day


class Routes(NamedTuple):
    """The whole routes that a labelling found, each as its last label."""

    labels: Table[Label]
    numbers: np.ndarray
    reduced: np.ndarray
    units: np.ndarray

    def cheapest(self, count: int) -> np.ndarray:
        """As rows of nodes, padded with 0."""
        order = np.lexsort((self.reduced, ends := self.labels["node"][self.numbers]))
        rank_at_its_end = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
        order = order[rank_at_its_end < ROUTES_PER_END]
        return self.stops(order[np.argsort(self.reduced[order], kind="stable")[:count]])

    def stops(self, rows: np.ndarray) -> np.ndarray:
        numbers, from_the_end = self.numbers[rows], [np.zeros(len(rows), np.int32)]
        while numbers.any():
            from_the_end.append(self.labels["node"][numbers].astype(np.int32))
            numbers = self.labels["parent"][numbers]
        stops = np.column_stack(from_the_end[::-1])
        return np.take_along_axis(stops, np.argsort(stops == 0, axis=1, kind="stable"), axis=1)


class Shortfall(NamedTuple):
    """How far below 0 the reduced cost of a real route can be."""

    per_route: float = 0.0
    per_unit: float = 0.0

    @classmethod
    def of(cls, costs: np.ndarray, units: np.ndarray) -> "Shortfall":
        return cls(-costs.min(initial=0), -(costs / np.maximum(units, 1)).min(initial=0))


class Pricer:
    """For one graph. Each method gives None if the time, the work or the labels run out."""

    def __init__(self, network: Network, graph: Graph, budget: Budget) -> None:
        self.network, self.graph, self.budget, self.params = network, graph, budget, network.day.params
        self.shortfall: Shortfall | None = None  # the least that is proven so far
        self._completions: np.ndarray | None = None
        if table := path_table(graph, budget, backwards=True):
            self._learn_from_the_end(table.least)

    def quickly(self, threshold: float, width: int, margin: float) -> Routes | None:
        """Some routes below the threshold; perhaps none, though there are some."""
        return self._forwards(Scope(float(threshold), width, float(margin), 0))

    def exactly(self) -> Routes | None:
        """The routes below 0 that no other beats."""
        if not self.graph.is_loose:
            self._tighten(0.0)
        if routes := self._forwards(Scope(0.0, 0, 0.0, 0)):
            self.shortfall = Shortfall.of(routes.reduced, routes.units)
        return routes

    def listing(self, threshold: float) -> Routes | None:
        """For each set of customers with a route below the threshold, one that costs no more to drive."""
        self._tighten(float(threshold))
        return self._forwards(Scope(float(threshold), 0, 0.0, 1))

    def _tighten(self, threshold: float) -> None:
        """Takes its completions from ng-routes in place of q-routes. They then hold only below this threshold."""
        backwards, table = self.graph.backwards(), path_table(self.graph, self.budget, backwards=False)
        scope = Scope(threshold, 0, 0.0, 0)
        if table and (state := self._labelled(backwards, scope, backwards.completions(table.least))):
            self._learn_from_the_end(state.least)

    def _learn_from_the_end(self, least: np.ndarray) -> None:
        self._completions = self.graph.completions(least)
        self.shortfall = Shortfall.of(least + self.graph.reduced[:, 0], np.arange(len(least))[:, None])

    def _forwards(self, scope: Scope) -> Routes | None:
        graph = self.graph
        if self._completions is None or not (state := self._labelled(graph, scope, self._completions)):
            return None
        labels = state.labels[: state.counts[0]]
        reduced = labels["cost"] + graph.reduced[0][labels["node"]] + graph.limits.unpaid(labels["crowding"])
        numbers = np.flatnonzero(reduced < scope.threshold)
        home = graph.travel[0][labels["node"][numbers]]
        is_in_time = labels["leaves"][numbers] + home <= graph.nodes["closes"][0]
        numbers = numbers[is_in_time & (labels["busy"][numbers] + home <= graph.limits.busy)]
        units = np.searchsorted(state.first[:, 0], numbers, side="right") - 1
        return Routes(labels, numbers, reduced[numbers], units)

    def _labelled(self, graph: Graph, scope: Scope, completions: np.ndarray) -> Labelling | None:
        most_labels = self.params.most_listed if scope.is_listing else self.params.most_labels
        state = new_labelling(graph, scope, completions, self.network.neighbours, self.network.bits, most_labels)
        reference, position = by_reference(state), len(graph.nodes)
        while position < completions.size:
            work = state.counts[1]
            if self.budget.spent or work > self.params.most_work or (position := settle(reference, position)) == FULL:
                return None
            self.budget.charge((state.counts[1] - work) / WORK_PER_EFFORT)
        return state
