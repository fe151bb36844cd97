"""The constraints on a choice of routes, their dual values, and the bound that any such values prove."""

from typing import NamedTuple

import numpy as np

from stowroute.exact.generation.graph import Graph
from stowroute.exact.generation.network import Network
from stowroute.exact.generation.pricing import Shortfall
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.problem.leeway import EPSILON


class EntryRow(NamedTuple):
    """How often routes enter a set of customers, weighted by their vehicle type. Each enters that of all just once."""

    members: np.ndarray  # by place
    weights: np.ndarray  # by vehicle type
    least: float = -np.inf
    most: float = np.inf


class EntryRows(NamedTuple):
    """Several, field by field."""

    members: np.ndarray
    weights: np.ndarray
    least: np.ndarray
    most: np.ndarray

    @classmethod
    def of(cls, entry_rows: list[EntryRow]) -> "EntryRows":
        return cls(*map(np.array, zip(*entry_rows, strict=True)))

    def counts(self, vehicles: np.ndarray | int, stops: np.ndarray) -> np.ndarray:
        """[route, entry row], for rows of places."""
        inside = self.members.T[stops]
        entries = inside[:, 0] + (inside[:, 1:] & ~inside[:, :-1]).sum(axis=1)
        return entries * self.weights.T[vehicles]


class Duals(NamedTuple):
    visits: np.ndarray  # by place
    entry_rows: np.ndarray

    def graph(self, network: Network, entry_rows: EntryRows) -> Graph:
        rents = self.entry_rows * entry_rows.weights[: len(self.entry_rows), network.vehicle]
        paying = np.flatnonzero(rents)
        inside = entry_rows.members[paying][:, network.places].astype(float)
        return network.graph(self.visits[network.places, None] + (inside.T * rents[paying]) @ (1 - inside))

    def value(self, day: RelaxedDay, entry_rows: EntryRows) -> float:
        """No plan costs less than this plus the reduced costs of its routes."""
        visits, rents = self.visits[day.customers], self.entry_rows
        most_visits = np.where(day.is_divisible[day.customers] & (visits < 0), day.most_routes, 1.0)
        dues = rents * np.where(
            rents > 0, entry_rows.least[: len(rents)], np.where(rents < 0, entry_rows.most[: len(rents)], 0)
        )
        skipping = np.minimum(day.skip_costs[day.customers] - visits, 0)
        return float((visits * most_visits).sum() + dues.sum() + skipping.sum() - day.paid_back)

    def rounding(self, day: RelaxedDay, entry_rows: EntryRows) -> float:
        """The most that floating point can add to one route's reduced cost, or to the `value`."""
        terms = len(day.customers) + len(self.entry_rows) + 8
        rents = np.abs(self.entry_rows) @ entry_rows.weights[: len(self.entry_rows)].max(axis=1)
        return float(8 * terms * EPSILON * (np.abs(self.visits).sum() + terms * rents + day.ceiling))

    def bound(self, day: RelaxedDay, entry_rows: EntryRows, shortfall: Shortfall) -> float:
        """It holds for any dual values, so the linear solver's tolerances cannot harm it."""
        by_routes = shortfall.per_route * day.most_routes if shortfall.per_route else 0.0
        by_units = np.inf if day.is_divisible.any() else shortfall.per_unit * day.units.sum()
        routes = max(len(day.customers), day.most_routes if day.most_routes < np.inf else 0)
        return self.value(day, entry_rows) - min(by_routes, by_units) - (routes + 1) * self.rounding(day, entry_rows)


def over_all(day: RelaxedDay, weights: np.ndarray, least: float = -np.inf, most: float = np.inf) -> EntryRow:
    """A sum over a plan's routes."""
    members = np.zeros(day.problem.size + 1, bool)
    members[day.customers] = True
    return EntryRow(members, weights.astype(float), least, most)


def first_tallies(day: RelaxedDay) -> list[EntryRow]:
    """The routes that the goods need, the fleet, and what a mixed fleet or a split order adds to these."""
    kinds, each = np.arange(len(day.fleet)), np.ones(len(day.fleet))
    entry_rows = [over_all(day, each, least=day.fewest_routes)]
    plenty = np.inf if day.is_divisible.any() else len(day.customers)
    for kind in kinds[(day.fleet > 0) & (day.fleet * day.trips < plenty)]:
        entry_rows.append(over_all(day, kinds == kind, most=day.fleet[kind] * day.trips[kind]))
    for measure in day.measures if day.is_divisible.any() else ():
        if np.isinf(measure.limits).any():
            continue
        sizes = measure.loads(measure.limits)
        if sizes[day.fleet > 0].min() < 1:
            entry_rows.append(over_all(day, sizes, least=float(measure.loads(measure.ordered[day.is_due].sum()))))
        for place in np.flatnonzero(day.is_due & day.is_divisible & (measure.ordered > measure.limits.max())):
            alone, loads = np.arange(day.problem.size + 1) == place, float(measure.loads(measure.ordered[place]))
            entry_rows.append(EntryRow(alone, each, least=np.ceil(loads - 1e-7)))
            entry_rows += [EntryRow(alone, sizes, least=loads)] if sizes[day.fleet > 0].min() < 1 else []
    return entry_rows
