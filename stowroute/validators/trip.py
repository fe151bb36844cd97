"""A plan's route beside the instance's records that it names: what every check starts from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import BoxType, Customer, Depot, Instance, PalletType, VehicleType
from stowroute.instances.plan import Plan, Route, Stop
from stowroute.instances.shares import share_on
from stowroute.validators.violation import Violation


@dataclass
class Trip:
    """Stops at unknown customers are left out here; the `visits` rule reports them.

    A split customer stands in `customers` with just the part of its order that this route carries.
    `destination` is None for a route that ends at its last stop; its last leg is then of no length.
    """

    instance: Instance
    number: int
    route: Route
    vehicle: VehicleType
    customers: list[Customer]
    leg_distances: np.ndarray
    leg_times: np.ndarray
    pallet_types: dict[str, PalletType]
    box_types: dict[str, BoxType]
    origin: Depot
    destination: Depot | None

    @property
    def driven_by(self) -> object:
        return _vehicle_of(self.number, self.route)

    @cached_property
    def stops(self) -> list[Stop]:
        """Those of `customers`."""
        return [stop for stop in self.route.stops if stop.customer in self.position]

    @cached_property
    def position(self) -> dict[str, int]:
        return {customer.id: position for position, customer in enumerate(self.customers)}

    @cached_property
    def distance(self) -> float:
        return float(self.leg_distances.sum())

    def name_of(self, depot: Depot) -> str:
        return f"depot {depot.id}" if len(self.instance.all_depots) > 1 else "the depot"

    def broken(self, rule: str, message: str, amount: float | None = None, **culprit: Any) -> Violation:
        return Violation(rule, message, self.number, amount=None if amount is None else float(amount), **culprit)


def _vehicle_of(number: int, route: Route) -> object:
    """Equal for the routes of one vehicle. A route without a `vehicle` has one to itself."""
    return number if route.vehicle is None else (route.vehicle, route.vehicle_type)


def last_routes(routes: Sequence[Route]) -> list[int]:
    """The position of each vehicle's last route, and so one entry for each vehicle."""
    return list({_vehicle_of(number, route): number for number, route in enumerate(routes)}.values())


def trips_of(instance: Instance, plan: Plan, split: Collection[str], going_on: Collection[int] = ()) -> list[Trip]:
    """One for each route whose vehicle type is known; the `fleet` rule reports the others.

    A vehicle's last route here ends its duty, unless its number is in `going_on`: then it comes back to reload.
    """
    depots = instance.all_depots
    row = {customer.id: row for row, customer in enumerate(instance.customers, len(depots))}
    fleet = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    pallet_types = {kind.product: kind for kind in instance.pallet_types}
    box_types = {kind.id: kind for kind in instance.box_types}
    known = {number: route for number, route in enumerate(plan.routes) if route.vehicle_type in fleet}
    last = set(last_routes(plan.routes))
    tours, ends = [], []
    for number, route in known.items():
        vehicle = fleet[route.vehicle_type]
        start = instance.start_of(vehicle)
        end = instance.end_of(vehicle) if number in last and route.vehicle not in going_on else start
        tour = [start, *(row[stop.customer] for stop in route.stops if stop.customer in row)]
        tours.append([*tour, tour[-1] if end is None else end])
        ends.append(None if end is None else depots[end])
    origins = np.array([place for tour in tours for place in tour[:-1]], dtype=int)
    destinations = np.array([place for tour in tours for place in tour[1:]], dtype=int)
    cuts = np.cumsum([len(tour) - 1 for tour in tours], dtype=int)
    distances, times = (np.split(values, cuts) for values in travel.legs(instance, origins, destinations))

    def part(customer: Customer, route: Route) -> Customer:
        if customer.id not in split:
            return customer
        share = share_on(instance, customer, route)
        if customer.volume and customer.weight:
            return share.model_copy(update={"volume": customer.volume * (share.weight or 0) / customer.weight})
        return share

    return [
        Trip(
            instance,
            number,
            route,
            fleet[route.vehicle_type],
            [part(instance.customers[place - len(depots)], route) for place in tours[at][1:-1]],
            distances[at],
            times[at] / fleet[route.vehicle_type].speed_factor,
            pallet_types,
            box_types,
            depots[tours[at][0]],
            ends[at],
        )
        for at, (number, route) in enumerate(known.items())
    ]


def shared_length(low: np.ndarray, high: np.ndarray, other_low: np.ndarray, other_high: np.ndarray) -> np.ndarray:
    """[i, j]: the length that interval i shares with other interval j; negative for a gap."""
    return np.minimum(high[:, None], other_high[None, :]) - np.maximum(low[:, None], other_low[None, :])
