"""A bound for one objective, from the quickest method to the strongest, for as long as there is time."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from stowroute.exact.generation.ascent import ascend
from stowroute.exact.generation.column_generation import Certificate, ColumnGeneration, known_columns
from stowroute.exact.generation.duals import EntryRow, EntryRows, first_tallies, over_all
from stowroute.exact.generation.network import Network, networks
from stowroute.exact.generation.radial import radial_bound
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.problem.budget import Budget

FRACTIONAL = 0.02  # of a route: a number of routes that is this far from a whole one is worth two branches


class Bounding:
    """`run` can be called again, and goes on where it stopped."""

    def __init__(self, day: RelaxedDay, limits: Sequence[EntryRow] = ()) -> None:
        self.day, self.entry_rows = day, [*first_tallies(day), *limits]
        self.bound = 0.0  # never above the day's ceiling
        self.networks: list[Network] = []
        self.branches: list[ColumnGeneration] = []  # every plan is in one of them
        self.is_proven = False  # whether any method has had time to give one
        self._has_begun = False

    def run(self, budget: Budget) -> Iterator[float]:
        """Ever higher bounds."""
        for bound in self._bounds(budget) if self.day.ceiling > 0 else (0.0,):
            self.is_proven = True
            if bound > self.bound:
                self.bound = min(bound, self.day.ceiling)
                yield self.bound
            if self.bound >= self.day.ceiling:
                return

    def _bounds(self, budget: Budget) -> Iterator[float]:
        if not self._has_begun:
            yield from self._begin(budget)
        while self.branches and not budget.spent:
            lowest = min(self.branches, key=lambda branch: branch.best.bound)
            if lowest.is_over and not self._replace(lowest):
                return
            for _ in () if lowest.is_over else lowest.run(budget):
                yield (bound := min(branch.best.bound for branch in self.branches))
                if bound < lowest.best.bound:
                    break

    def _begin(self, budget: Budget) -> Iterator[float]:
        day, params = self.day, self.day.params
        if len(day.customers) > params.most_customers:
            return
        holds = sum(len(day.loader.hold_bounds(vehicle)) for vehicle in np.flatnonzero(day.fleet).tolist())
        if holds * len(day.customers) ** 2 > params.most_arcs:
            if (bound := radial_bound(day, networks(day), budget)) is not None:
                self._has_begun = True
                yield bound
            return
        self.networks, start = list(networks(day)), None
        if (bound := radial_bound(day, self.networks, budget)) is not None:
            yield bound
        ascent = ascend(day, self.networks, EntryRows.of(self.entry_rows), budget.share(params.ascent_share))
        for bound, duals in ascent if self.networks else ():
            start = Certificate(bound, duals)
            yield bound
        self._has_begun = start is not None or not budget.spent
        if start and self.bound < day.ceiling:
            priced = self.networks if self._can_price_in_full() else [own.loosened() for own in self.networks]
            self.branches = [ColumnGeneration(day, priced, self.entry_rows, start, known_columns(day, priced))]

    def _can_price_in_full(self) -> bool:
        """Whether labelling under every limit is likely to end. Tight windows, which leave few arcs, make it easy."""
        day, params = self.day, self.day.params
        usable = np.mean([np.isfinite(network.driving).mean() for network in self.networks])
        is_small = len(day.customers) <= params.most_customers_in_full and day.usual_stops <= params.most_stops_in_full
        return is_small or bool(usable < params.few_arcs)

    def _replace(self, branch: ColumnGeneration) -> bool:
        """Puts something more promising in the place of a branch that is over, if there is anything."""
        day, entry_rows, columns = self.day, branch.master.listed, branch.master.columns
        if branch.solution is None and branch.networks is self.networks:
            loose = [network.loosened() for network in self.networks]
            following = [ColumnGeneration(day, loose, entry_rows, branch.best, columns)]
        elif branch.solution is not None and len(self.branches) == 1 and day.objective.per_route.any():
            routes, each = float(branch.solution.shares.sum()), np.ones(len(day.fleet))
            if abs(routes - round(routes)) < FRACTIONAL:
                return False
            sides = over_all(day, each, most=math.floor(routes)), over_all(day, each, least=math.ceil(routes))
            following = [ColumnGeneration(day, branch.networks, [*entry_rows, s], branch.best, columns) for s in sides]
        else:
            return False
        self.branches = [*following, *(other for other in self.branches if other is not branch)]
        return True
