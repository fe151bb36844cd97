"""An instance as arrays, built once for the solvers. Place 0 is the depot; customer `c` is place `c`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import Instance
from stowroute.instances.records import figure

# Just inside the rules' tolerance, so that rounding never takes a solver's plan past the validator's limit.
SLACK = 9e-7
NEVER = 1e30  # a closing time that no real time reaches, yet a missing road (infinity) exceeds

VISIT = np.dtype([("opens", "f8"), ("closes", "f8"), ("service", "f8"), ("weight", "f8"), ("volume", "f8")])
VEHICLE = np.dtype(
    [("fixed_cost", "f8"), ("distance_cost", "f8"), ("max_weight", "f8"), ("max_volume", "f8"), ("count", "i8")]
)

Stops = tuple[int, ...]


def limit(value: float | None) -> float:
    return np.inf if value is None else value


class Timetable(NamedTuple):
    """Earliest times along a route, counted from the depot's opening; the last entry is the return."""

    arrivals: list[float]
    starts: list[float]
    first_late: int | None


class Problem:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.size = len(instance.customers)
        self.distance, self.time, self.time_factor = travel.matrices(instance)
        # Times count from the depot's opening, so that a far clock costs no precision.
        self.clock = instance.depot.window[0] if instance.depot.window else 0.0
        self.visits = self._visits()
        longest_legs = np.max(self.distance, axis=1, where=np.isfinite(self.distance), initial=0)
        self.vehicles = self._vehicles()
        dearest = float(
            self.vehicles["distance_cost"].max() * (longest_legs[1:].sum() + self.size * longest_legs[0])
            + self.size * self.vehicles["fixed_cost"].max()
            + instance.costs.mixed_order * sum(len(customer.goods) for customer in instance.customers)
        )
        # Fewest vehicles first is a fixed cost above the cost of any plan.
        self.surcharge = dearest + 1 if instance.costs.fewest_vehicles else 0.0
        self.vehicles["fixed_cost"] += self.surcharge
        self.ceiling = dearest + self.size * self.surcharge + 1

    def _visits(self) -> np.ndarray:
        visits = np.zeros(self.size + 1, VISIT)
        windows = np.array([place.window or (self.clock, NEVER) for place in self.instance.places], dtype=float)
        visits["opens"], visits["closes"] = (windows - self.clock).T
        box_types = {kind.id: kind for kind in self.instance.box_types}
        for visit, customer in zip(visits[1:], self.instance.customers, strict=True):
            boxes = [(line.count, box_types[line.type]) for line in customer.boxes]
            weight = sum(line.weight for line in customer.goods) + sum(count * box.weight for count, box in boxes)
            visit["service"] = customer.service
            visit["weight"] = weight if customer.weight is None else customer.weight
            visit["volume"] = sum(line.volume or 0 for line in customer.goods) + sum(
                count * box.length * box.width * box.height for count, box in boxes
            )
        return visits

    def _vehicles(self) -> np.ndarray:
        rows = [
            (v.fixed_cost, v.distance_cost, limit(v.max_weight), limit(v.max_volume), min(limit(v.count), self.size))
            for v in self.instance.vehicle_types
        ]
        return np.array(rows, VEHICLE)

    def name(self, customer: int) -> str:
        return self.instance.customers[customer - 1].id

    def driving_time(self, origin: int, destination: int) -> float:
        return float(self.time[origin, destination]) * self.time_factor

    def route_distance(self, stops: Sequence[int]) -> float:
        return float(self.distance[[0, *stops], [*stops, 0]].sum())

    def driving_cost(self, vehicle: int, distance: float) -> float:
        return float(self.vehicles[vehicle]["fixed_cost"] + self.vehicles[vehicle]["distance_cost"] * distance)

    def overload(self, vehicle: int, stops: Sequence[int], tare: float = 0) -> str | None:
        """A sentence if the goods are over the vehicle's weight or volume limit."""
        visits, limits = self.visits[list(stops)], self.vehicles[vehicle]
        for measure, total in (("weight", visits["weight"].sum() + tare), ("volume", visits["volume"].sum())):
            if total > (most := limits[f"max_{measure}"]) + SLACK:
                return f"the load's {measure} is {figure(total)}, over the vehicle's limit of {figure(most)}"
        return None

    def timetable(self, stops: Sequence[int], departure: float = 0.0) -> Timetable:
        arrivals, starts, first_late = [], [], None
        now, here = departure, 0
        for position, place in enumerate([*stops, 0]):
            opens, closes, service, *_ = self.visits[place].item()
            arrivals.append(now + self.driving_time(here, place))
            starts.append(max(arrivals[-1], opens))
            if first_late is None and starts[-1] > closes + SLACK:
                first_late = position
            now, here = starts[-1] + service, place
        return Timetable(arrivals, starts, first_late)
