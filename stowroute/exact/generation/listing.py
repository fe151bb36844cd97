"""Listing only the sets of customers that the gap allows.

A plan costs at least the bound plus the reduced cost of any one of its routes. So a plan below some value has only
routes whose reduced cost is less than that value's lead over the bound.
"""

from collections.abc import Iterator

import numpy as np

from stowroute.cpsat_model.route_choice import Columns
from stowroute.cpsat_model.set_cuts import SetCut
from stowroute.exact.candidate import Candidate
from stowroute.exact.duty_candidate import DutyCandidate, DutyListing
from stowroute.exact.duty_paths import TooManyError
from stowroute.exact.generation.bounding import Bounding
from stowroute.exact.generation.labelling import MOST_LISTED_CUSTOMERS
from stowroute.exact.generation.network import Network
from stowroute.exact.generation.pricing import Pricer, Routes
from stowroute.exact.paths import Paths, least_loads, may_fit
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

MOST_STOPS = 16  # of a set, all of whose subsets are listed when its visiting orders are wanted
MOST_COLUMNS = 800_000


class GapListing:
    """For a day on which each vehicle makes one trip, and no order is split."""

    def __init__(self, bounding: Bounding) -> None:
        self.bounding, self.day = bounding, bounding.day
        self.loader, self.prices = self.day.loader, self.day.objective

    def columns(self, below: float, budget: Budget) -> Columns | None:
        """Those of every plan whose value is below this. None if they are too many, or the budget ends first."""
        if len(self.day.customers) > MOST_LISTED_CUSTOMERS or not self.bounding.branches:
            return None
        parts = []
        for branch in (branch for branch in self.bounding.branches if branch.best.bound < below):
            for network in self.bounding.networks:
                pricer = Pricer(network, branch.best.duals.graph(network, branch.entry_rows), budget)
                routes = pricer.listing(below - branch.best.bound)
                if routes is None or (columns := self._sets(network, routes)) is None:
                    return None
                parts.append(columns)
        columns = _cheapest_of_each(Columns.joined(parts))
        return columns if len(columns.costs) <= MOST_COLUMNS else None

    @property
    def cuts(self) -> tuple[SetCut, ...]:
        """The capacity cuts that hold up the bound. A route that enters a set twice now counts only once."""
        cuts = {}
        for branch in self.bounding.branches:
            for entry_row, rent in zip(branch.master.listed, branch.best.duals.entry_rows, strict=False):
                if rent > 0 and not entry_row.members[self.day.customers].all():
                    cuts[entry_row.members.tobytes()] = SetCut(
                        tuple(np.flatnonzero(entry_row.members).tolist()), int(entry_row.least)
                    )
        return tuple(cuts.values())

    def _sets(self, network: Network, routes: Routes) -> Columns | None:
        """Each at a cost that none of its routes in such a plan beats."""
        labels, loader, vehicle = routes.labels, self.loader, network.vehicle
        driving = labels["driving"][routes.numbers] + network.driving[0][labels["node"][routes.numbers]]
        keys = [labels[name][routes.numbers] for name in ("memory", "more_memory")]
        rows = _firsts(driving, keys)
        if len(rows) > 2 * MOST_COLUMNS:
            return None
        stops = network.places.astype(np.int32)[routes.stops(rows)]

        def total(by_place: np.ndarray) -> np.ndarray:
            return sum((by_place[column] for column in stops.T), np.zeros((len(stops), *by_place.shape[1:])))

        load_costs = loader.least_load_costs(vehicle, total(loader.demand))
        fits = may_fit(loader.problem, vehicle, *least_loads(loader.problem, total)) & (load_costs < NO_LOAD)
        if stops[fits, MOST_STOPS:].any():
            return None
        costs = driving[rows] + self.prices.per_load_cost * load_costs
        return Columns(np.sort(stops, axis=1)[:, ::-1], np.full(len(rows), vehicle), costs).take(np.flatnonzero(fits))

    def candidate(self, vehicle: int, customers: Stops, least: float) -> Candidate | DutyCandidate:
        customers = tuple(sorted(customers))
        if not self.loader.problem.working:
            return Candidate(self, vehicle, customers, least)
        listing = DutyListing(self.loader, list(customers))
        if listing.columns(Budget()) is None:
            raise TooManyError
        return listing.candidate(vehicle, customers, least)

    def sequences(self, vehicle: int, customers: Stops) -> Iterator[tuple[float, Stops]]:
        paths = Paths(self.loader, list(customers))
        if paths.columns(Budget()) is None:
            raise TooManyError
        if len(paths.layers) == len(customers):
            yield from paths.sequences(vehicle, customers)


def _firsts(costs: np.ndarray, keys: list[np.ndarray]) -> np.ndarray:
    """The cheapest row of each combination of keys."""
    order = np.lexsort((costs, *keys))
    is_first = np.arange(len(order)) == 0
    for key in keys:
        is_first[1:] |= np.diff(key[order]) != 0
    return order[is_first]


def _cheapest_of_each(columns: Columns) -> Columns:
    return columns.take(_firsts(columns.costs, [columns.vehicles, *columns.stops.T]))
