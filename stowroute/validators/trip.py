"""A plan's route beside the instance's records that it names: what every check starts from."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import BoxType, Customer, Depot, Instance, PalletType, ServiceTime, VehicleType
from stowroute.instances.instance import Collection as Pickup
from stowroute.instances.plan import Box, Pallet, Plan, Route, Stop
from stowroute.instances.shares import share_on
from stowroute.validators.violation import Violation

AT_DEPOT = -1  # in place of a stop's position, for what is loaded before the first
NOTHING_COLLECTED = Pickup()


@dataclass
class Trip:
    """Stops at unknown customers are left out here; the `visits` rule reports them.

    A split customer stands in `customers` with just the part of its order that this route carries, and has its
    `collect` only on the route that takes it. Each one's `service` is the whole time that its stop takes.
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

    @cached_property
    def collected_pallets(self) -> dict[int, list[Pallet]]:
        """By the position of the stop, for the stops that list any."""
        return self._collected(Pallet)

    @cached_property
    def collected_boxes(self) -> dict[int, list[Box]]:
        return self._collected(Box)

    def _collected(self, kind: type) -> dict[int, list[Any]]:
        listed = ((at, stop.collected) for at, stop in enumerate(self.stops))
        return {at: list(pieces) for at, pieces in listed if pieces and isinstance(pieces[0], kind)}

    def leaves_at(self, at: int) -> int:
        """The position of the stop at which what is collected at this one comes off; or else one past the last."""
        off = self.position.get(self.customers[at].receiver or "", -1)
        return off if off > at else len(self.customers)

    def last_stop_of(self, pallet: Pallet) -> int:
        """A delivered pallet leaves with the last of its goods."""
        return max((self.position.get(pick.customer, 0) for pick in pallet.goods), default=0)

    def leg_name(self, leg: int) -> str:
        return f"after customer {self.customers[leg - 1].id}" if leg else "on leaving the depot"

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


def one_for_each_vehicle(plan: Plan) -> Sequence[Route]:
    """Each load of a plan from `pack` has a vehicle to itself."""
    return plan.routes if plan.left is not None else [plan.routes[number] for number in last_routes(plan.routes)]


def trips_of(instance: Instance, plan: Plan, split: Collection[str], going_on: Collection[int] = ()) -> list[Trip]:
    """One for each route whose vehicle type is known; the `fleet` rule reports the others.

    A vehicle's last route here ends its duty, unless its number is in `going_on`: then it comes back to reload.
    The loads of a plan from `pack` are not driven: their legs have no length, and they collect nothing.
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
    is_driven = plan.left is None
    legs = travel.legs(instance, origins, destinations) if is_driven else (np.zeros(len(origins)),) * 2
    distances, times = (np.split(values, cuts) for values in legs)
    split = split if is_driven else _in_parts(plan)
    collectors = _collectors(plan, split)

    def customers(number: int, tour: list[int]) -> list[Customer]:
        whole = [instance.customers[place - len(depots)] for place in tour[1:-1]]
        parts = _parts(instance, known[number], [customer for customer in whole if customer.id in split])
        found = []
        for customer in whole:
            part, collects = parts.get(customer.id, customer), None
            if is_driven and (customer.id not in split or collectors.get(customer.id) == number):
                collects = customer.collect
            found.append(part if part.collect is collects else part.model_copy(update={"collect": collects}))
        if rates := instance.service_time:
            services = _services(rates, whole, box_types)
            found = [part.model_copy(update={"service": own}) for part, own in zip(found, services, strict=True)]
        return found

    return [
        Trip(
            instance,
            number,
            route,
            fleet[route.vehicle_type],
            customers(number, tours[at]),
            distances[at],
            times[at] / fleet[route.vehicle_type].speed_factor,
            pallet_types,
            box_types,
            depots[tours[at][0]],
            ends[at],
        )
        for at, (number, route) in enumerate(known.items())
    ]


def _services(rates: ServiceTime, customers: Sequence[Customer], box_types: dict[str, BoxType]) -> Iterator[float]:
    """Along a route. Each visit to a split customer takes as long as one with the whole order would."""

    def weight_of_lines(order: Customer | Pickup) -> float:
        boxes = sum(line.count * box_types[line.type].weight for line in order.boxes)
        return boxes + sum(line.weight for line in order.goods)

    for customer, previous in zip(customers, [None, *(customer.site for customer in customers)], strict=False):
        pickup, service = customer.collect or NOTHING_COLLECTED, customer.service
        if not customer.has_service:
            items = sum(line.count for line in customer.goods + pickup.goods)
            items += sum(line.count for line in customer.boxes + pickup.boxes)
            weight = weight_of_lines(customer) if customer.weight is None else customer.weight
            weight += (pickup.weight or 0) + weight_of_lines(pickup)
            service = rates.stop + rates.item * items + rates.weight * weight
        yield service if customer.site and customer.site == previous else service + rates.site


def _in_parts(plan: Plan) -> set[str]:
    """The customers of a plan from `pack` whose order is not all on one load."""
    loads = Counter(name for route in plan.routes for name in {stop.customer for stop in route.stops})
    return {name for name, count in loads.items() if count > 1} | {entry.customer for entry in plan.left or ()}


def _parts(instance: Instance, route: Route, customers: list[Customer]) -> dict[str, Customer]:
    """What the route carries for each of these split customers."""
    boxes = defaultdict(list)
    for box in route.boxes or () if customers else ():
        boxes[box.customer].append(box)
    parts = {}
    for customer in customers:
        share = share_on(instance, customer, route.model_copy(update={"boxes": boxes[customer.id]}))
        if customer.volume and customer.weight:
            share = share.model_copy(update={"volume": customer.volume * (share.weight or 0) / customer.weight})
        parts[customer.id] = share
    return parts


def _collectors(plan: Plan, split: Collection[str]) -> dict[str, int]:
    """The route that takes each split customer's collection.

    It is the first to list pieces in `collected`, or else the first to have that list at all, or else the first. One
    part alone, whose other routes are not in this plan, takes the collection only if it says so.
    """
    visits: dict[str, list[tuple[bool, bool, int]]] = defaultdict(list)
    for number, route in enumerate(plan.routes if split else ()):
        for stop in (stop for stop in route.stops if stop.customer in split):
            visits[stop.customer].append((not stop.collected, stop.collected is None, number))
    best = {name: min(own) for name, own in visits.items()}
    return {name: number for name, (_, is_silent, number) in best.items() if len(visits[name]) > 1 or not is_silent}
