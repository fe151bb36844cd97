"""The later trips of vehicles whose first trips are loaded. The search sees each such vehicle as a type of its own."""

from collections.abc import Sequence
from itertools import chain

from stowroute.instances.consistency import MOST_TYPES_WITH_BANS
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.shares import with_customers
from stowroute.loaders.choice import loader_for
from stowroute.planning.replan.begun_duties import BegunDuty
from stowroute.problem.evaluator.rules import UnderWay
from stowroute.problem.problem import Problem


def most_going_on(instance: Instance, begun: Sequence[BegunDuty]) -> int:
    """Where customers bar vehicle types, the search can tell only so many types apart."""
    has_bans = any(
        c.vehicle_types is not None or c.needs or c.depots is not None or c.vehicle for c in instance.customers
    )
    if has_bans or any(duty.awaits_a_trip for duty in begun):
        return max(MOST_TYPES_WITH_BANS - len(instance.vehicle_types), 0)
    return len(begun)


class LaterTrips:
    """`instance` is `rest` with a further type for each of these vehicles, and `duties` has them by that type's id."""

    def __init__(self, rest: Instance, going_on: Sequence[BegunDuty], old_cost: float) -> None:
        self.duties: dict[str, BegunDuty] = {}
        self.under_way: dict[int, UnderWay] = {}
        fleet = list(rest.vehicle_types)
        for duty in going_on:
            name = f"{duty.kind.id} (what is left of vehicle {duty.name or duty.vehicle})"
            while any(kind.id == name for kind in fleet):
                name += "'"
            kind, self.under_way[len(fleet)] = duty.remainder(name)
            self.duties[name] = duty
            fleet.append(kind)
        customers = tuple(map(self._with_the_same_bans, rest.customers))
        self.instance = rest.model_copy(update={"vehicle_types": tuple(fleet), "customers": customers})
        for kind_number, duty in zip(self.under_way, going_on, strict=True):
            if duty.awaits_a_trip:
                self._hold_to_a_trip(kind_number, duty, old_cost)

    def _with_the_same_bans(self, customer: Customer) -> Customer:
        if not (self.duties and customer.vehicle_types):
            return customer
        also = (name for name, duty in self.duties.items() if duty.kind.id in customer.vehicle_types)
        return customer.model_copy(update={"vehicle_types": (*customer.vehicle_types, *also)})

    def _hold_to_a_trip(self, kind: int, duty: BegunDuty, old_cost: float) -> None:
        """Without later trips, the loaded one would end elsewhere. So one of their customers keeps the vehicle."""
        customers, name = list(self.instance.customers), self.instance.vehicle_types[kind].id
        served = {stop.customer for stop in chain(*(route.stops for route in duty.later.values()))}
        rows = [row for row, customer in enumerate(customers) if customer.id in served]
        rows.sort(key=lambda row: (customers[row].skip_cost is not None, -customers[row].priority))
        if (row := next((row for row in rows if self._serves_alone(kind, row)), None)) is not None:
            # Skipping it is made dearer than any trip, yet stays possible: it must not push out one who is due.
            skip_cost = customers[row].skip_cost
            skip_cost = None if skip_cost is None else skip_cost + abs(old_cost)
            customers[row] = customers[row].model_copy(update={"vehicle_types": (name,), "skip_cost": skip_cost})
            self.instance = self.instance.model_copy(update={"customers": tuple(customers)})

    def _serves_alone(self, kind: int, row: int) -> bool:
        alone = self.instance.customers[row]
        problem = Problem(with_customers(self.instance, [(row + 1, alone)]), under_way=self.under_way)
        loader = loader_for(problem)
        if loader.obstacle(kind, (1,)) or not problem.in_time(kind, [(1,)]):
            return False
        return bool(loader.find(kind, (1,)))
