"""Column generation: the linear program and pricing in turn, and cuts once no route is left to add."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.route_choice import Columns
from stowroute.exact.generation.cuts import capacity_cuts
from stowroute.exact.generation.duals import Duals, EntryRow, EntryRows
from stowroute.exact.generation.master import BoxedMaster, Solution
from stowroute.exact.generation.network import Network, as_rows
from stowroute.exact.generation.pricing import Pricer, Routes, Shortfall
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.problem.budget import Budget

QUICK_WIDTHS = ((1, 0.0), (3, 1.0), (12, 4.0))  # each with its margin, in typical arcs
FEW_CUSTOMERS = 100  # a smaller day has as many columns as this one, since they cost it little
NEGLIGIBLE = 1e-5  # of a typical arc: a reduced cost that the linear program cannot tell from 0


class Certificate(NamedTuple):
    """Dual values, under which every plan costs at least `bound` plus the reduced cost of any one of its routes."""

    bound: float
    duals: Duals


class ColumnGeneration:
    def __init__(
        self,
        day: RelaxedDay,
        networks: Sequence[Network],
        entry_rows: list[EntryRow],
        start: Certificate,
        columns: Columns,
    ) -> None:
        """The start may be for the first few of the entry rows."""
        self.day, self.networks, self.best = day, networks, start
        self.arc = typical_arc(day, networks)
        self.master = BoxedMaster(day, entry_rows, columns, start.duals.visits, day.params.box * self.arc)
        self.is_over = False
        self.solution: Solution | None = None  # once it is over: the optimum, unless exact pricing has failed
        self._cut_rounds = self._moves = self._rounds = 0

    @property
    def entry_rows(self) -> EntryRows:
        return self.master.entry_rows

    def run(self, budget: Budget) -> Iterator[float]:
        """Ever higher bounds. It can be called again, and goes on where it stopped."""
        while not (self.is_over or budget.spent):
            best = self.best
            if solution := self.master.solve(budget):
                self._round(solution, budget)
            self.is_over |= self.best.bound >= self.day.ceiling or not (solution or budget.spent)
            if self.best is not best:
                yield self.best.bound

    def _round(self, solution: Solution, budget: Budget) -> None:
        """Exact pricing is dear. It waits until quick pricing finds little, and most moves of the box go without."""
        params, self._rounds = self.day.params, self._rounds + 1
        is_proving = not solution.is_boxed_in or (self._moves + 1) % params.moves_per_proof == 0
        enough = (params.priced_for_proof if is_proving else params.nearly_priced) * self.master.reach
        enough = enough if solution.is_boxed_in else NEGLIGIBLE * self.arc
        pricers = [Pricer(network, solution.duals.graph(network, self.entry_rows), budget) for network in self.networks]
        for width, margin in QUICK_WIDTHS if is_proving else QUICK_WIDTHS[:-1]:
            found = [pricer.quickly(-NEGLIGIBLE * self.arc, width, margin * self.arc) for pricer in pricers]
            if _lowest(found) < -enough:
                break
        else:
            if is_proving:
                found = [pricer.exactly() for pricer in pricers]
                self.is_over = any(routes is None for routes in found) and not budget.spent
        self._certify(solution.duals, pricers)
        self._add(self._as_columns(found), solution.duals)
        if _lowest(found) < -enough or self.is_over or budget.spent:
            return
        if solution.is_boxed_in:
            self._move_the_box(solution)
        elif not self._cut(solution):
            self.is_over, self.solution = True, solution

    def _as_columns(self, found: list[Routes | None]) -> Columns:
        parts = []
        for network, routes in zip(self.networks, found, strict=True):
            if routes is not None and len(routes.numbers):
                count = math.ceil(self.day.params.columns_per_customer * max(len(network.places), FEW_CUSTOMERS))
                parts.append(columns_of(network, routes.cheapest(count)))
        return Columns.joined(parts)

    def _certify(self, duals: Duals, pricers: list[Pricer]) -> None:
        shortfalls = [pricer.shortfall for pricer in pricers if pricer.shortfall is not None]
        if len(shortfalls) == len(pricers):
            shortfall = Shortfall(*map(max, zip(Shortfall(), *shortfalls, strict=True)))
            if (bound := duals.bound(self.day, self.entry_rows, shortfall)) > self.best.bound:
                self.best = Certificate(bound, duals)

    def _add(self, columns: Columns, duals: Duals) -> None:
        most = self.day.params.kept_per_customer * max(len(self.day.customers), FEW_CUSTOMERS)
        if len(self.master.columns.costs) > most:
            self.master = self.master.pruned(duals, most // 2)
        self.master.add(columns)

    def _move_the_box(self, solution: Solution) -> None:
        params = self.day.params
        growth = params.box_growth if self._rounds <= params.rounds_per_move else 1 / params.box_growth
        self.master.move(solution.duals.visits, max(growth * self.master.reach, params.box * self.arc))
        self._moves, self._rounds = self._moves + 1, 0

    def _cut(self, solution: Solution) -> bool:
        self._cut_rounds += 1
        cuts = capacity_cuts(self.day, solution) if self._cut_rounds <= self.day.params.cut_rounds else []
        if cuts:
            self.master.add_tallies(cuts)
            self.master.move(solution.duals.visits, 2 * self.day.params.box * self.arc)
        return bool(cuts)


def _lowest(found: list[Routes | None]) -> float:
    return min((routes.reduced.min(initial=0) for routes in found if routes is not None), default=0.0)


def typical_arc(day: RelaxedDay, networks: Sequence[Network]) -> float:
    """The cost of a short arc, which sets the scale of the dual values' moves."""
    near = np.concatenate([np.sort(network.driving[1:, 1:], axis=1)[:, :4].ravel() for network in networks])
    near = near[near < np.inf]
    return max(float(np.mean(near)) if len(near) else 0.0, 0.05 * day.ceiling / len(day.customers))


def columns_of(network: Network, stops: np.ndarray) -> Columns:
    """From rows of nodes, without those that the network lacks an arc for."""
    columns = Columns(network.places[stops], np.full(len(stops), network.vehicle), network.costs(stops))
    return columns.take(np.flatnonzero(columns.costs < np.inf))


def known_columns(day: RelaxedDay, networks: Sequence[Network]) -> Columns:
    parts = []
    for network in networks:
        nodes = {place: node for node, place in enumerate(network.places.tolist())}
        own = [stops for vehicle, stops in day.known if vehicle == network.vehicle and nodes.keys() >= set(stops)]
        parts.append(columns_of(network, as_rows([[nodes[stop] for stop in stops] for stops in own])))
    return Columns.joined(parts)
