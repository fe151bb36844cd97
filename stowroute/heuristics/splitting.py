"""Splitting an order that fits no vehicle: full loads on the roomiest types, and a remainder."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stowroute.instances.instance import Customer
from stowroute.instances.records import figure
from stowroute.instances.shares import counts_of, with_counts, with_customers, with_weight
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import Load, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, limit
from stowroute.problem.rows import SLACK

MOST_PARTS = 200
STEPS = 64  # of the share of every line that a load begins with
TRIES = 2

Counts = list[int]


class Part(NamedTuple):
    """`load` shows that it fits a vehicle of this type."""

    customer: Customer
    vehicle: int
    load: Load


def shares_of_vehicles(loader: Loader, place: int) -> np.ndarray:
    """The least share of each vehicle type that the customer takes."""
    visits, vehicles = loader.problem.visits, loader.problem.vehicles
    with np.errstate(all="ignore"):
        by_measure = [visits[measure][place] / vehicles[f"max_{measure}"] for measure in ("weight", "volume")]
        return np.fmax.reduce([loader.space.taken[place] / loader.space.limits, *by_measure])


def free_vehicles(loader: Loader) -> np.ndarray:
    """The trips that each type can make, less the room that is needed by customers who load on no other."""
    problem = loader.problem
    free = np.array([limit(kind.count) * kind.max_trips for kind in problem.instance.vehicle_types], float)
    for place in range(1, problem.size + 1):
        if len(able := [vehicle for vehicle in range(len(free)) if (vehicle, place) in loader.alone]) == 1:
            free[able[0]] -= shares_of_vehicles(loader, place)[able[0]]
    return free


def _allowed_types(problem: Problem, place: int) -> list[int]:
    """A full load goes straight to its customer, so a type that cannot drive that is of use only if none can."""
    allowed = [kind for kind in np.flatnonzero(problem.vehicles["count"]).tolist() if not problem.ban(kind, (place,))]
    return [kind for kind in allowed if problem.in_time(kind, [(place,)])] or allowed


class Splitter:
    """`name` gives the id of a part by its number."""

    def __init__(self, loader: Loader, place: int, name: Callable[[int], str], budget: Budget) -> None:
        self.instance, self.place, self.name, self.budget = loader.problem.instance, place, name, budget
        self.customer, self.shares = self.instance.customers[place - 1], shares_of_vehicles(loader, place)
        self.allowed = _allowed_types(loader.problem, place)
        self.refusal = ""  # why there is no split

    def split(self, free: np.ndarray) -> list[Part]:
        """Empty if it cannot be done. The vehicles that the parts take come off `free`."""
        least, best, spare = min(self.shares[self.allowed], default=math.inf), list[Part](), free
        if self.allowed and self.customer.volume and not self.customer.weight:
            self.refusal = (
                f"its volume of {figure(self.customer.volume)} fits no vehicle, and it has no weight to split by"
            )
            return []
        if least > MOST_PARTS:
            self.refusal = f"it would take more than {MOST_PARTS} vehicles" if self.allowed else ""
            return []
        for mixing in (True, False):
            if not best or (len(best) > max(math.ceil(least - 1e-9), 2) and not self.budget.spent):
                parts = self._parts(left := free.copy(), mixing)
                best, spare = (parts, left) if parts and (not best or len(parts) < len(best)) else (best, spare)
        free[:] = spare
        return best

    def _parts(self, free: np.ndarray, mixing: bool) -> list[Part]:
        parts, left = list[Part](), self.customer
        while len(parts) < MOST_PARTS and not self.budget.halt.requested:
            left = left.model_copy(update={"id": self.name(len(parts) + 1)})
            shares = shares_of_vehicles(self._loader(left), 1)
            # A type of which none is free comes last: the part would have to share one.
            roomiest = sorted(
                self.allowed, key=lambda vehicle: (free[vehicle] < min(shares[vehicle], 1), shares[vehicle])
            )
            found = next(filter(None, (self._most(left, vehicle, mixing) for vehicle in roomiest)), None)
            if found is None:
                self.refusal = self._refusal(left, roomiest[0])
                return []
            part, rest = found
            parts.append(part)
            free[part.vehicle] -= min(shares[part.vehicle], 1)
            if rest is None:
                return parts
            left = rest
        self.refusal = "" if self.budget.halt.requested else f"it would take more than {MOST_PARTS} vehicles"
        return []

    def _loader(self, part: Customer) -> Loader:
        alone = part.model_copy(update={"apart_from": ()})
        return loader_for(Problem(with_customers(self.instance, [(self.place, alone)])))

    def _loaded(self, part: Customer, vehicle: int) -> Callable[[], Part] | None:
        loader = self._loader(part)
        route = not loader.obstacle(vehicle, (1,)) and loader.find(vehicle, (1,), tries=TRIES, budget=self.budget)
        return (lambda: Part(part, vehicle, loader.load(route))) if route else None

    def _most(self, left: Customer, vehicle: int, mixing: bool) -> tuple[Part, Customer | None] | None:
        """As much as the vehicle takes, and what is left then."""
        if whole := self._loaded(left, vehicle):
            return whole(), None
        if self.instance.cargo == "weight":
            if not (most := self._most_weight(left, vehicle)):
                return None
            return Part(with_weight(left, most), vehicle, Load()), with_weight(left, (left.weight or 0.0) - most)
        wanted = counts_of(left)
        taken, found = [0] * len(wanted), None
        # A share of every line mixes shapes that fill each other's gaps; then each line adds what it can.
        for lines in ([list(range(len(wanted)))] if mixing else []) + self._units(left):
            start, low, high = taken, 0, max(wanted[line] - taken[line] for line in lines)
            steps = high = min(high, STEPS) if mixing and not found and len(lines) == len(wanted) else high
            while low < high and not self.budget.halt.requested:
                middle = 1 if found and not low else (low + high + 1) // 2
                counts = [n + (wanted[at] - n) * middle // steps * (at in lines) for at, n in enumerate(start)]
                if counts != wanted and (loaded := self._loaded(with_counts(self.instance, left, counts), vehicle)):
                    low, taken, found = middle, counts, loaded
                else:
                    high = middle - 1
            if found and self.budget.spent:
                break
        if not found:
            return None
        return found(), with_counts(self.instance, left, [n - gone for n, gone in zip(wanted, taken, strict=True)])

    def _most_weight(self, left: Customer, vehicle: int) -> float:
        """Of an order without pallets or boxes, whose volume goes in proportion to its weight."""
        kind = self.instance.vehicle_types[vehicle]
        most, room = min(limit(kind.max_weight), left.weight or 0.0), limit(kind.max_volume)
        if left.volume and left.weight:
            most = min(most, left.weight * room / left.volume)
            while (with_weight(left, most).volume or 0.0) > room + SLACK / 2:  # the last digit of a huge volume
                most = math.nextafter(most, 0.0)
        return most

    def _units(self, customer: Customer) -> list[list[int]]:
        """The lines that go together, a kit's or a single one, with the largest items first."""
        volumes = {kind.id: kind.length * kind.width * kind.height for kind in self.instance.box_types}
        sizes = [math.inf if line.ready else (line.volume or 0) / max(line.count, 1) for line in customer.goods]
        sizes += [volumes[line.type] for line in customer.boxes]
        units: dict[object, list[int]] = {}
        for line, count in enumerate(counts_of(customer)):
            if count:
                units.setdefault((customer.boxes and customer.boxes[line].kit) or line, []).append(line)
        return sorted(units.values(), key=lambda lines: -sum(sizes[line] for line in lines))

    def _refusal(self, left: Customer, vehicle: int) -> str:
        for lines in self._units(left)[:1]:
            counts = [int(line in lines) for line in range(len(counts_of(left)))]
            loader = self._loader(with_counts(self.instance, left, counts).model_copy(update={"id": self.customer.id}))
            cause = loader.obstacle(vehicle, (1,)) or "no load was found"
            return f"one {'set of a kit' if len(lines) > 1 else 'item'} is too much by itself: {cause}"
        return ""
