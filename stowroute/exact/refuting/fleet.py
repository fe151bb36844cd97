"""The refuters of a whole day: one for each size of hold, for the deliveries and for the collected boxes."""

from collections.abc import Iterator

import numpy as np

from stowroute.cpsat_model.route_choice import Columns
from stowroute.exact.refuting.refuter import Refuter
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.interface import Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops


def warm_up(loader: Loader) -> None:
    """Compiles the kernels that a proof with this cargo needs to refute loads."""
    if isinstance(loader, BoxLoader):
        Refuter(loader.loads, 0).warm_up()


class Refuters:
    """All deliveries are aboard on the first leg, and all collected boxes on the last: a load for the way back."""

    def __init__(self, loader: BoxLoader) -> None:
        self._loads = (loader.loads, loader.returns) if loader.problem.collects_pieces else (loader.loads,)
        holds = loader.loads.proof_holds
        self._alike = [holds.index(hold) for hold in holds]  # by vehicle type: the first with such a hold
        self._refuters: dict[int, list[Refuter]] = {}

    def _of(self, vehicle: int) -> list[Refuter]:
        if (first := self._alike[vehicle]) not in self._refuters:
            self._refuters.setdefault(first, [Refuter(loads, first) for loads in self._loads])
        return self._refuters[first]

    def take(self, vehicle: int, stops: Stops) -> bool:
        return all(refuter.takes(stops) for refuter in self._of(vehicle))

    def rule_out(self, vehicle: int, customers: Stops) -> bool:
        return any(refuter.rules_out(customers) for refuter in self._of(vehicle))

    def have_refuted(self, vehicle: int, customers: Stops) -> bool:
        return any(refuter.has_refuted(customers) for refuter in self._of(vehicle))

    def nodes_spent(self, vehicle: int, customers: Stops) -> int:
        return sum(refuter.nodes_spent(customers) for refuter in self._of(vehicle))

    def refute(self, vehicle: int, stops: Stops, nodes: int, budget: Budget) -> bool:
        orders = zip(self._of(vehicle), (stops, stops[::-1]), strict=False)
        return any(refuter.refutes(order, nodes, budget) for refuter, order in orders)

    def overfilled(self, columns: Columns, applied: dict[Refuter, int]) -> np.ndarray:
        """Which columns the scales or the crowds rule out. `applied` notes the crowds that these columns have met."""
        found = np.zeros(len(columns.costs), bool)
        for refuter, rows in self._by_refuter(columns):
            if refuter not in applied:
                found[rows] |= refuter.scales.overfill(columns.stops[rows])
            first, applied[refuter] = applied.get(refuter, 0), len(refuter.cuts.crowds)
            if first < applied[refuter]:
                found[rows] |= refuter.crowded(columns.stops[rows], first, applied[refuter])
        return found

    def _by_refuter(self, columns: Columns) -> Iterator[tuple[Refuter, np.ndarray]]:
        holds = np.array(self._alike)[columns.vehicles]
        for vehicle in sorted(set(self._alike)):
            if len(rows := np.flatnonzero(holds == vehicle)):
                yield from ((refuter, rows) for refuter in self._of(vehicle))
