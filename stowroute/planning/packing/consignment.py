"""What there is to pack, and the fleet to pack it on.

The orders are cut into lots. A lot is a line of an order, or all the lines of a kit, and loads take whole items of it:
a box, one set of the kit, a ready pallet, or one item of loose goods.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from stowroute.errors import InputError
from stowroute.instances.instance import Customer, Instance, VehicleType
from stowroute.instances.shares import counts_of, with_counts
from stowroute.planning.packing.measures import Lot, Measures, measures_of
from stowroute.problem.problem import barred, limit

Counts = Mapping[int, int]  # by lot: so many of its items, and never 0
TIE = 1e-6  # in `prices`: the weight of the second aim, beside a first of 1


class Part(NamedTuple):
    """One customer's share of a load."""

    place: int  # the customer's number, from 1
    counts: list[int]  # by line of its order


class Consignment:
    def __init__(self, instance: Instance) -> None:
        _ensure_packable(instance)
        self.instance, self.day = instance, _without_routing(instance)
        self.lots = [lot for place, customer in enumerate(instance.customers, 1) for lot in _lots(place, customer)]
        self.measures: Measures = measures_of(instance, self.lots)
        vehicles = instance.vehicle_types
        self.fleet = [limit(vehicle.count) for vehicle in vehicles]
        self.prices = _prices(instance)
        # By lot and vehicle type. False is a proof that no item of the lot can go on that type.
        self.fits = self.measures.fits & self._allowed() & (np.array(self.fleet) > 0)
        ordered, has_a_vehicle = {number: lot.items for number, lot in enumerate(self.lots)}, self.fits.any(axis=1)
        self.loadable = {lot: count for lot, count in ordered.items() if has_a_vehicle[lot]}
        self.unloadable = less(ordered, self.loadable)
        self.levels = self._levels()
        self.conflicts = _conflicts(instance)

    def _allowed(self) -> np.ndarray:
        instance = self.instance
        allowed = np.ones((len(instance.customers) + 1, len(instance.vehicle_types)), bool)
        for place, customer in enumerate(instance.customers, 1):
            if customer.vehicle_types is not None or customer.needs or customer.depots is not None:
                allowed[place] = [not barred(instance, customer, vehicle) for vehicle in instance.vehicle_types]
        return allowed[[lot.place for lot in self.lots]]

    def _levels(self) -> list[int]:
        """By lot: the rank of its customer's priority, from 0 for the highest. One who may be skipped comes last."""
        customers = [self.instance.customers[lot.place - 1] for lot in self.lots]
        claims = [customer.priority if customer.skip_cost is None else -1 for customer in customers]
        ranks = {claim: rank for rank, claim in enumerate(sorted(set(claims), reverse=True))}
        return [ranks[claim] for claim in claims]

    def needs(self, counts: Counts) -> np.ndarray:
        """By measure."""
        return np.fromiter(counts.values(), float) @ self.measures.needs[list(counts)]

    def size(self, counts: Counts) -> float:
        return float(np.fromiter(counts.values(), float) @ self.measures.sizes[list(counts)])

    def share(self, vehicle: int, needs: np.ndarray) -> float:
        """How much of the vehicle this takes, by the measure that binds. Above 1, it cannot be loaded."""
        return float((needs / self.measures.capacities[vehicle]).max())

    def most_items(self, vehicle: int, lot: int, beside: np.ndarray | float = 0.0) -> int:
        """The most that the measures allow, beside goods with these needs."""
        spare, each = self.measures.capacities[vehicle] - beside, self.measures.needs[lot]
        return int(max(min((spare[each > 0] / each[each > 0]).min(initial=np.inf), self.lots[lot].items), 0))

    def parts(self, counts: Counts) -> list[Part]:
        """In drop order."""
        lines: dict[int, list[int]] = {}
        for number, count in sorted(counts.items()):
            lot = self.lots[number]
            if lot.place not in lines:
                lines[lot.place] = [0] * len(counts_of(self.day.customers[lot.place - 1]))
            for line in lot.lines:
                lines[lot.place][line] = count
        return [Part(*entry) for entry in lines.items()]

    def day_of(self, counts: Counts) -> Instance:
        """A day on which just this much is ordered."""
        day = self.day
        customers = [with_counts(day, day.customers[place - 1], own) for place, own in self.parts(counts)]
        return day.model_copy(update={"customers": tuple(customers)})


def less(counts: Counts, taken: Counts, times: int = 1) -> Counter[int]:
    """What is left, in the same order."""
    return Counter({lot: left for lot, count in counts.items() if (left := count - times * taken.get(lot, 0)) > 0})


def _ensure_packable(instance: Instance) -> None:
    if instance.cargo == "weight":
        raise InputError("box_types: is missing; pack places boxes or pallets, so it needs box_types or pallet_types")
    if faults := list(_unpackable(instance)):
        raise InputError(*faults)


def _unpackable(instance: Instance) -> Iterator[str]:
    for row, customer in enumerate(instance.customers):
        back, label = customer.collect, f"(id {customer.id!r})"
        if back and (
            back.weight or back.volume or any(n.count for n in back.goods) or any(n.count for n in back.boxes)
        ):
            yield f"customers.{row}.collect {label}: pack loads only what leaves the depot; use solve for collections"
        if customer.weight and not any(counts_of(customer)):
            yield f"customers.{row}.weight {label}: has no boxes, and pack cannot place a bare weight"


def _lots(place: int, customer: Customer) -> Iterator[Lot]:
    counts, together = counts_of(customer), dict[object, list[int]]()
    for line, count in enumerate(counts):
        kit = customer.boxes[line].kit if customer.boxes else None
        if count:
            together.setdefault(line if kit is None else kit, []).append(line)
    return (Lot(place, tuple(lines), counts[lines[0]]) for lines in together.values())


def _without_routing(instance: Instance) -> Instance:
    """The day as the loaders get it: orders, holds and loading rules, with no place, time or ban."""
    orders = ("id", "goods", "boxes", "weight")
    customers = [Customer.model_construct(**{name: getattr(c, name) for name in orders}) for c in instance.customers]
    driving = ["start", "end", "returns", "shift", "max_duration", "max_distance", "max_stops", "max_trips"]
    driving += ["time_cost", "overtime_after", "overtime_cost", "reload_time", "breaks", "rest", "speed_factor"]
    plain = {name: VehicleType.model_fields[name].default for name in driving}
    return instance.model_copy(
        update={
            "depot": None,
            "depots": (),
            "travel": None,
            "traffic": (),
            "customers": tuple(customers),
            "vehicle_types": tuple(vehicle.model_copy(update=plain) for vehicle in instance.vehicle_types),
        }
    )


def _conflicts(instance: Instance) -> dict[int, set[int]]:
    """By place: the customers that it may not share a vehicle with, whichever of the two said so."""
    places = {customer.id: place for place, customer in enumerate(instance.customers, 1)}
    conflicts: dict[int, set[int]] = {}
    for place, customer in enumerate(instance.customers, 1):
        for other in map(places.__getitem__, customer.apart_from):
            conflicts.setdefault(place, set()).add(other)
            conflicts.setdefault(other, set()).add(place)
    return conflicts


def _prices(instance: Instance) -> list[float]:
    """By vehicle type: its cost and its being one more vehicle, as one number above 0 that guides the search."""
    costs = [vehicle.fixed_cost for vehicle in instance.vehicle_types]
    if instance.costs.fewest_vehicles:
        return [(max(costs) or 1) / TIE + cost for cost in costs]
    return [cost + (max(costs) or instance.costs.mixed_order or 1) * TIE for cost in costs]
