"""A plan's route beside the instance's records that it names: what every check starts from."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import BoxType, Customer, Instance, PalletType, VehicleType
from stowroute.instances.plan import Plan, Route
from stowroute.instances.shares import share_on
from stowroute.validators.violation import Violation


@dataclass
class Trip:
    """Stops at unknown customers are left out here; the `visits` rule reports them.

    A split customer stands in `customers` with just the part of its order that this route carries.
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

    @cached_property
    def position(self) -> dict[str, int]:
        return {customer.id: position for position, customer in enumerate(self.customers)}

    @cached_property
    def distance(self) -> float:
        return float(self.leg_distances.sum())

    def broken(self, rule: str, message: str, amount: float | None = None, **culprit: Any) -> Violation:
        return Violation(rule, message, self.number, amount=None if amount is None else float(amount), **culprit)


def trips_of(instance: Instance, plan: Plan, split: Collection[str]) -> list[Trip]:
    """One for each route whose vehicle type is known; the `fleet` rule reports the others."""
    row = {customer.id: row for row, customer in enumerate(instance.customers, 1)}
    fleet = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    pallet_types = {kind.product: kind for kind in instance.pallet_types}
    box_types = {kind.id: kind for kind in instance.box_types}
    rows = [[row[stop.customer] for stop in route.stops if stop.customer in row] for route in plan.routes]
    tour = np.array([0, *(place for places in rows for place in (*places, 0))])
    cuts = np.cumsum([len(places) + 1 for places in rows], dtype=int)
    distances, times = (np.split(values, cuts) for values in travel.legs(instance, tour[:-1], tour[1:]))

    def part(customer: Customer, route: Route) -> Customer:
        return share_on(instance, customer, route) if customer.id in split else customer

    return [
        Trip(
            instance,
            number,
            route,
            fleet[route.vehicle_type],
            [part(instance.customers[place - 1], route) for place in rows[number]],
            distances[number],
            times[number],
            pallet_types,
            box_types,
        )
        for number, route in enumerate(plan.routes)
        if route.vehicle_type in fleet
    ]


def shared_length(low: np.ndarray, high: np.ndarray, other_low: np.ndarray, other_high: np.ndarray) -> np.ndarray:
    """[i, j]: the length that interval i shares with other interval j; negative for a gap."""
    return np.minimum(high[:, None], other_high[None, :]) - np.maximum(low[:, None], other_low[None, :])
