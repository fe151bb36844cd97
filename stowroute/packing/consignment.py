"""What there is to pack, and the fleet to pack it on.

The orders are cut into lots. A lot is a line of an order, or all the lines of a kit, and loads take whole items of it:
a box, one set of the kit, a ready pallet, or one item of loose goods.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from stowroute.errors import InputError
from stowroute.instances.control import linked_groups, ties_of
from stowroute.instances.fleet import DUTY_FIELDS
from stowroute.instances.instance import Customer, Goods, Instance, PalletType, VehicleType
from stowroute.instances.records import TOLERANCE
from stowroute.instances.shares import box_line, counts_of, has_collection, units_of, with_counts
from stowroute.loaders.measures import NOISE, Measures, share_of_a_pallet
from stowroute.loaders.parts import Lot, Parts
from stowroute.packing.control import as_packed, rivals
from stowroute.problem.problem import Problem, barred, limit

Counts = Mapping[int, int]  # by lot: so many of its items, and never 0
TIE = 1e-6  # in `prices`: the weight of the second aim, beside a first of 1


class LotMeasures(NamedTuple):
    """The measures are those of a `Size`."""

    needs: np.ndarray  # by lot and measure: of one item
    capacities: np.ndarray  # by vehicle type and measure
    sizes: np.ndarray  # by lot: what one item counts for where not all can be loaded


class Consignment:
    """Places and vehicle types are numbered as in `instance`, which is the `original` as `as_packed` arranges it."""

    def __init__(self, original: Instance) -> None:
        _ensure_packable(original)
        self.original, instance = original, as_packed(original)
        self.instance, self.day = instance, _without_routing(instance)
        self.problem = Problem(self.day)
        for place, others in rivals(instance):
            self.problem.conflicts[place] |= others
        customers = instance.customers
        self.lots = [Lot(place, lines) for place, customer in enumerate(customers, 1) for lines in units_of(customer)]
        self.pieces = [_pieces(customers[place - 1], lines) for place, lines in self.lots]  # by lot
        self._ordered = [[], *map(counts_of, customers)]  # by place and line
        measures = Measures(instance)
        self.measures = self._lot_measures(measures)
        vehicles = instance.vehicle_types
        self.fleet = [limit(vehicle.owned) for vehicle in vehicles]
        self.prices = _prices(instance)
        # By lot and vehicle type. False is a proof that no item of the lot can go on that type.
        self.fits = self._may_enter(measures) & self._allowed() & (np.array(self.fleet) > 0)
        ordered = {number: self._ordered[place][lines[0]] for number, (place, lines) in enumerate(self.lots)}
        has_a_vehicle = self.fits.any(axis=1)
        self.loadable = {lot: count for lot, count in ordered.items() if has_a_vehicle[lot]}
        self.unloadable = less(ordered, self.loadable)
        self.levels = self._levels()
        self.groups = self._groups()

    def _lot_measures(self, measures: Measures) -> LotMeasures:
        by_line = [np.array(measures.item_sizes(customer)) for customer in self.instance.customers]
        needs = np.array([by_line[place - 1][list(lines)].sum(axis=0) for place, lines in self.lots]).reshape(-1, 3)
        capacities = (np.array(measures.rooms) + np.array([TOLERANCE / 2, TOLERANCE / 2, 0])) * NOISE
        if needs[:, 1].all():
            return LotMeasures(needs, capacities, needs[:, 1])
        floors = needs[:, 2].copy()  # which stays for loose boxes
        for lot, (place, (number, *_)) in enumerate(self.lots):
            for line in self.instance.customers[place - 1].goods[number : number + 1]:
                floors[lot] = _floor_of(line, measures.pallets[line.product])
        return LotMeasures(needs, capacities, np.array(floors))

    def _may_enter(self, measures: Measures) -> np.ndarray:
        """By lot and vehicle type; False if one item is surely too large or too heavy."""
        enters, (needs, capacities, _) = cache(measures.enters), self.measures
        misfits = cache(measures.misfits)
        fits = np.column_stack([(needs <= capacity).all(axis=1) for capacity in capacities])
        for lot, (place, lines) in enumerate(self.lots):
            for piece in self.pieces[lot]:
                fits[lot] &= enters(piece, lines[0] >= len(self.instance.customers[place - 1].goods))
            for line in self.instance.customers[place - 1].goods[lines[0] : lines[0] + 1]:
                fits[lot] &= max(share_of_a_pallet(measures.pallets[line.product], line)) <= NOISE
                if line.type:
                    fits[lot] &= [not cause for cause in misfits(line.product, line.type)]
        return fits

    def _allowed(self) -> np.ndarray:
        instance = self.instance
        allowed = np.ones((len(instance.customers) + 1, len(instance.vehicle_types)), bool)
        for place, customer in enumerate(instance.customers, 1):
            if customer.vehicle_types is not None or customer.needs or customer.depots is not None or customer.vehicle:
                allowed[place] = [not barred(instance, customer, vehicle) for vehicle in instance.vehicle_types]
        return allowed[[lot.place for lot in self.lots]]

    def _levels(self) -> list[int]:
        """By lot: the rank of its customer's priority, from 0 for the highest. One who may be skipped comes last."""
        customers = [self.instance.customers[lot.place - 1] for lot in self.lots]
        claims = [customer.priority if customer.skip_cost is None else -1 for customer in customers]
        ranks = {claim: rank for rank, claim in enumerate(sorted(set(claims), reverse=True))}
        return [ranks[claim] for claim in claims]

    def _groups(self) -> dict[int, int]:
        """By lot, for the tied customers: a number that those share who must be on one load."""
        customers = self.instance.customers
        ordering = {customers[lot.place - 1].id for lot in self.lots}
        linked = linked_groups(tie for tie in ties_of(self.instance) if ordering.issuperset(tie))
        groups = {name: number for number, names in enumerate(linked) for name in names}
        owners = (customers[lot.place - 1].id for lot in self.lots)
        return {lot: groups[name] for lot, name in enumerate(owners) if name in groups}

    def groups_in(self, lots: Iterable[int]) -> set[int]:
        return {self.groups[lot] for lot in lots if lot in self.groups} if self.groups else set()

    def needs(self, counts: Counts) -> np.ndarray:
        """By measure."""
        return np.fromiter(counts.values(), float) @ self.measures.needs[list(counts)]

    def size(self, counts: Counts) -> float:
        return float(np.fromiter(counts.values(), float) @ self.measures.sizes[list(counts)])

    def share(self, vehicle: int, needs: np.ndarray) -> float:
        """How much of the vehicle this takes, by the measure that binds. Above 1, it cannot be loaded."""
        return float((needs / self.measures.capacities[vehicle]).max())

    def parts(self, counts: Counts) -> Parts:
        """In drop order."""
        amounts: dict[int, list[int]] = {}
        for number, count in sorted(counts.items()):
            place, lines = self.lots[number]
            if place not in amounts:
                amounts[place] = [0] * (len(self._ordered[place]) + 1)
            for line in lines:
                amounts[place][line] = count
        return {place: tuple(amount) for place, amount in amounts.items()}

    def day_of(self, counts: Counts) -> Instance:
        """A day on which just this much is ordered."""
        day, parts = self.day, self.parts(counts)
        customers = [with_counts(day, day.customers[place - 1], list(map(int, parts[place][:-1]))) for place in parts]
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
        label = f"(id {customer.id!r})"
        if has_collection(customer):
            yield f"customers.{row}.collect {label}: pack loads only what leaves the depot; use solve for collections"
        if customer.weight and not any(counts_of(customer)):
            yield f"customers.{row}.weight {label}: has no boxes, and pack cannot place a bare weight"


def _pieces(customer: Customer, lines: Sequence[int]) -> list[str]:
    """The box types, or the product, of these lines."""
    return [own.type if (own := box_line(customer, line)) else customer.goods[line].product for line in lines]


def _floor_of(line: Goods, kind: PalletType) -> float:
    """Of one item. A line that fills no pallet by either measure counts as one."""
    pallets = 1.0 if line.ready else max(share_of_a_pallet(kind, line)) or 1 / line.count
    return pallets * kind.length * kind.width


def _without_routing(instance: Instance) -> Instance:
    """The day as the loaders get it: orders, holds, loading rules and `apart_from`, with no place or time."""
    orders = ("id", "goods", "boxes", "weight", "apart_from")
    customers = [Customer.model_construct(**{name: getattr(c, name) for name in orders}) for c in instance.customers]
    plain = {name: VehicleType.model_fields[name].default for name in DUTY_FIELDS}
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


def _prices(instance: Instance) -> list[float]:
    """By vehicle type: its cost and its being one more vehicle, as one number above 0 that guides the search."""
    costs = [vehicle.fixed_cost for vehicle in instance.vehicle_types]
    if instance.costs.fewest_vehicles:
        return [(max(costs) or 1) / TIE + cost for cost in costs]
    return [cost + (max(costs) or instance.costs.mixed_order or 1) * TIE for cost in costs]
