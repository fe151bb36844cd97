"""The first cut of an order that fits no vehicle: full loads on the roomiest types, and a remainder."""

import math

import numpy as np

from stowroute.heuristics.splits.parameters import MOST_PARTS
from stowroute.heuristics.splits.stowing import Stower
from stowroute.instances.records import figure
from stowroute.loaders.amounts import CRUMB, Amount, minus
from stowroute.loaders.interface import Loader
from stowroute.loaders.parts import Shipment
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, limit

TOO_MANY = f"it would take more than {MOST_PARTS} vehicles"


def shares_of_vehicles(loader: Loader, place: int) -> np.ndarray:
    """The least share of each vehicle type that the customer takes."""
    visits, vehicles = loader.problem.visits, loader.problem.vehicles
    with np.errstate(all="ignore"):
        by_measure = [visits[measure][place] / vehicles[f"max_{measure}"] for measure in ("weight", "volume")]
        return np.fmax.reduce([loader.space.taken[place] / loader.space.limits, *by_measure])


def shuttles(problem: Problem, vehicle: int, place: int) -> int:
    """How often one vehicle can drive to the customer. Once, if it gets there only by way of others."""
    most = min(problem.instance.vehicle_types[vehicle].max_trips, MOST_PARTS)
    return next((count for count in range(1, most) if not problem.in_time(vehicle, [(place,)] * (count + 1))), most)


def free_vehicles(loader: Loader) -> np.ndarray:
    """Of each type, less the share of them that is needed by customers who load on no other."""
    problem = loader.problem
    free = np.array([limit(kind.owned) for kind in problem.instance.vehicle_types], float)
    for place in range(1, problem.size + 1):
        if len(able := [vehicle for vehicle in range(len(free)) if (vehicle, place) in loader.alone]) == 1:
            free[able[0]] -= shares_of_vehicles(loader, place)[able[0]] / shuttles(problem, able[0], place)
    return free


def usable_types(problem: Problem, place: int) -> list[int]:
    """A full load goes straight to its customer, so a type that cannot drive that is of use only if none can."""
    allowed = [kind for kind in np.flatnonzero(problem.vehicles["count"]).tolist() if not problem.ban(kind, (place,))]
    return [kind for kind in allowed if problem.in_time(kind, [(place,)])] or allowed


class Cutter:
    """When the budget is spent, it still makes full loads, with the least effort."""

    def __init__(self, stower: Stower, place: int, budget: Budget) -> None:
        self.stower, self.place, self.budget, self.order = stower, place, budget, stower.part_loader.order(place)
        self.allowed = usable_types(stower.loader.problem, place)
        self.shuttles = {vehicle: shuttles(stower.loader.problem, vehicle, place) for vehicle in self.allowed}
        self.refusal = ""  # why there is no split

    def cut(self, free: np.ndarray) -> list[Shipment]:
        """A trip for each part; empty if it cannot be done. The vehicles that the parts take come off `free`."""
        customer = self.order.customer
        if self.allowed and customer.volume and not customer.weight:
            self.refusal = f"its volume of {figure(customer.volume)} fits no vehicle, and it has no weight to split by"
            return []
        least = min(shares_of_vehicles(self.stower.loader, self.place)[self.allowed], default=math.inf)
        if least > MOST_PARTS:
            self.refusal = TOO_MANY if self.allowed else ""
            return []
        parts = self._parts(spare := free.copy())
        free[:] = spare if parts else free
        return parts

    def _parts(self, free: np.ndarray) -> list[Shipment]:
        parts, left = list[Shipment](), self.order.whole
        while len(parts) < MOST_PARTS and not self.budget.halt.requested:
            shares = self._shares(left)
            taken = {vehicle: min(shares[vehicle], 1) / self.shuttles[vehicle] for vehicle in self.allowed}
            # A type of which none is free comes last: the part would have to share one.
            # The last part goes on a type that may take all of its lines.
            ends = {vehicle: shares[vehicle] <= 1 and self.order.may_enter(vehicle, left) for vehicle in taken}
            roomiest = sorted(taken, key=lambda v: (free[v] < taken[v] - CRUMB, not ends[v], shares[v]))
            loads = (self._most(left, vehicle, shares[vehicle], parts) for vehicle in roomiest)
            if not (part := next(filter(None, loads), None)):
                self.refusal = self._refusal(left, roomiest[0])
                return []
            parts.append(part)
            free[part.vehicle] -= taken[part.vehicle]
            if not any(left := self.order.less(left, part.amounts[0])):
                return parts
        self.refusal = "" if self.budget.halt.requested else TOO_MANY
        return []

    def _shares(self, amount: Amount) -> np.ndarray:
        """What it takes of each vehicle type."""
        rooms = np.array(self.stower.part_loader.measures.rooms)
        with np.errstate(all="ignore"):
            return np.fmax.reduce(np.array(self.order.size(amount)) / rooms, axis=1)

    def _most(self, left: Amount, vehicle: int, share: float, earlier: list[Shipment]) -> Shipment | None:
        """As much as the vehicle takes. A full load is used again for as long as the order has its items."""
        full = (part for part in reversed(earlier) if part.vehicle == vehicle and not self.order.by_weight)
        again = next(full, None)
        if again and share > 1 and min(rest := minus(left, again.amounts[0])) >= 0 and any(rest[:-1]):
            return again
        effort = 0 if self.budget.spent else min(self.stower.params.cutting_effort, self.stower.efforts - 1)
        return self.stower.fullest(vehicle, {self.place: left}, self.place, True, effort, self.budget)

    def _refusal(self, left: Amount, vehicle: int) -> str:
        order = self.order
        if order.collects(left):
            loader = self.stower.part_loader.loader_of({self.place: (*order.nothing[:-1], 1)})
            if cause := loader.obstacle(vehicle, (1,)):
                return f"its collection goes whole: {cause}"
        for lines in [lines for lines in order.units if left[lines[0]] and not order.by_weight][:1]:
            loader = self.stower.part_loader.loader_of({self.place: tuple(int(n in lines) for n in range(len(left)))})
            cause = loader.obstacle(vehicle, (1,)) or "no load was found"
            return f"one {'set of a kit' if len(lines) > 1 else 'item'} is too much by itself: {cause}"
        return ""
