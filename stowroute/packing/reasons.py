"""Why goods are left, in sentences with the numbers."""

from collections import defaultdict

import numpy as np

from stowroute.instances.wording import over
from stowroute.loaders.cartons.shares import misfit
from stowroute.loaders.measures import NOISE, share_of_a_pallet
from stowroute.packing.consignment import Consignment
from stowroute.packing.draft import Draft
from stowroute.planning.reasons.unserved import by_vehicle
from stowroute.problem.doors import too_large_for_the_door
from stowroute.problem.problem import MEASURES, barred, limit


class Reasons:
    def __init__(self, goods: Consignment, draft: Draft) -> None:
        self.goods, self.kinds = goods, goods.instance.vehicle_types
        self.groups = goods.groups_in(lot for load in draft.loads for lot in load.counts)  # that have their load
        self.vehicles = np.array([load.vehicle for load in draft.loads], int)  # by load, as are the next two
        self.spare = goods.measures.capacities[self.vehicles]
        self.has_most_stops = np.zeros(len(draft.loads), bool)
        self.loads_of = defaultdict[int, list[int]](list)  # by place
        for number, load in enumerate(draft.loads):
            places = load.shipment.stops
            self.spare[number] -= goods.needs(load.counts)
            self.has_most_stops[number] = len(places) >= limit(self.kinds[load.vehicle].max_stops)
            for place in places:
                self.loads_of[place].append(number)

    def of(self, lot: int) -> str:
        goods, able = self.goods, np.flatnonzero(self.goods.fits[lot]).tolist()
        if not able:
            causes = {vehicle: self._obstacle(lot, vehicle) for vehicle in range(len(self.kinds))}
            return f"no vehicle can carry it: {by_vehicle(goods.instance, causes)}"
        if goods.groups.get(lot) in self.groups:
            return "together_with or before keeps it to one load, and no place was found for it there"
        if name := goods.instance.customers[goods.lots[lot].place - 1].vehicle:
            limits = ", or ".join(self._limits(lot, able)) or "no load with it that obeys the loading rules was found"
            return f"it is locked to the vehicle {name}, and {limits}"
        used = np.bincount(self.vehicles, minlength=len(self.kinds))
        if free := [self.kinds[vehicle].id for vehicle in able if used[vehicle] < goods.fleet[vehicle]]:
            return f"no load with it that obeys the loading rules was found, though a {free[0]} is free"
        fleet = ", ".join(f"{used[vehicle]} {self.kinds[vehicle].id}" for vehicle in able)
        return f"every vehicle that may carry it is in use ({fleet}), and {', or '.join(self._limits(lot, able))}"

    def _obstacle(self, lot: int, vehicle: int) -> str:
        """Why this type takes not even one item."""
        goods, kind = self.goods, self.kinds[vehicle]
        instance, (place, lines) = goods.instance, goods.lots[lot]
        customer = instance.customers[place - 1]
        if not goods.fleet[vehicle]:
            return "the count is 0"
        if cause := barred(instance, customer, kind):
            return cause
        for column, measure in enumerate(MEASURES):
            if (each := goods.measures.needs[lot, column]) > goods.measures.capacities[vehicle, column]:
                most = getattr(kind, f"max_{measure}")
                return f"the {measure} of one is {over(instance, each, most, measure)}"
        if lines[0] >= len(customer.goods):
            if instance.pallet_types and "main" not in instance.compartments_of(kind):
                return "loose boxes need the main compartment, which this type lacks"
            for box in (box for box in instance.box_types if box.id in goods.pieces[lot]):
                if cause := too_large_for_the_door(instance, box, kind):
                    return cause
            return "one fits the hold in no allowed turn" if len(lines) == 1 else "one set of the kit is too large"
        line = customer.goods[lines[0]]
        pallet = next(pallet for pallet in instance.pallet_types if pallet.product == line.product)
        if pallet.compartment not in instance.compartments_of(kind):
            return f"{line.product} needs the {pallet.compartment} compartment, which this type lacks"
        if cause := too_large_for_the_door(instance, pallet, kind):
            return cause
        for carton in (box for box in instance.box_types if box.id == line.type):
            if cause := misfit(instance, pallet, carton, kind):
                return cause
        by_volume, by_weight = share_of_a_pallet(pallet, line)
        if max(by_volume, by_weight) > NOISE:
            return f"one item is over its pallet's limit on {'volume' if by_volume > NOISE else 'weight'}"
        return f"a {line.product} pallet does not fit the hold"

    def _limits(self, lot: int, able: list[int]) -> list[str]:
        """What keeps one more item off each of the loads: the first cause that holds there."""
        goods, place = self.goods, self.goods.lots[lot].place
        is_stranger, is_barred = np.ones(len(self.vehicles), bool), np.zeros(len(self.vehicles), bool)
        is_stranger[self.loads_of[place]] = False
        customers, has_rival = goods.instance.customers, np.zeros(len(self.vehicles), bool)
        position = customers[place - 1].position
        for other in goods.problem.conflicts[place]:
            is_rival = position and customers[other - 1].position == position
            (has_rival if is_rival else is_barred)[self.loads_of[other]] = True
        is_over = goods.measures.needs[lot] > self.spare
        causes = {
            "apart_from keeps it off the load": is_barred,
            f"the load has another customer whose position is {position}": has_rival,
            "the load has its max_stops": self.has_most_stops & is_stranger,
            "one more would be over the weight limit": is_over[:, 0],
            "one more would be over the volume limit": is_over[:, 1],
            "no room was found for it": np.ones(len(self.vehicles), bool),
        }
        first = np.argmax(list(causes.values()), axis=0)[np.isin(self.vehicles, able)]
        return [list(causes)[number] for number in np.unique(first)]
