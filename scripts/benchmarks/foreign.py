"""Another solver's routes and times as a plan, priced by Stowroute's formula. The validator then judges it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

import stowroute
from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Customer, VehicleType
from stowroute.instances.travel import legs


@dataclass
class Trip:
    """`stops` are rows of the travel matrix, and `starts` are the times at which they are served."""

    departure: float = 0
    stops: list[int] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)
    breaks: list[tuple[float, float]] = field(default_factory=list)


@dataclass
class Duty:
    vehicle: VehicleType
    trips: list[Trip]


def weight_of(customer: Customer) -> float:
    return customer.weight or sum(line.weight for line in customer.goods)


def shipments_of(instance: stowroute.Instance) -> list[tuple[int, int, float]]:
    """Each transfer's two rows in the travel matrix, and its weight. To the peers, its ends are nothing else."""
    rows = {customer.id: row for row, customer in enumerate(instance.customers, len(instance.all_depots))}
    shipments = [(rows[c.id], rows[c.receiver], c.collect.weight or 0) for c in instance.customers if c.receiver]
    ends = [row for shipment in shipments for row in shipment[:2]]
    for row in ends:
        end = instance.places[row]
        has_more = weight_of(end) or (end.collect and not end.receiver) or end.release or end.skip_cost is not None
        if has_more or ends.count(row) > 1:
            raise SystemExit(f"the peer is not set up for customer {end.id}, which is more than one end of a transfer")
    return shipments


def may_serve(instance: stowroute.Instance, vehicle: VehicleType, customer: Customer) -> bool:
    return (
        (customer.vehicle_types is None or vehicle.id in customer.vehicle_types)
        and (customer.depots is None or instance.all_depots[instance.start_of(vehicle)].id in customer.depots)
        and set(customer.needs) <= set(vehicle.features)
    )


def hours_of(instance: stowroute.Instance, vehicle: VehicleType) -> tuple[float, float]:
    """The earliest departure and the latest arrival: the shift, within the windows of the type's depots."""
    depots = [
        instance.all_depots[at] for at in (instance.start_of(vehicle), instance.end_of(vehicle)) if at is not None
    ]
    windows = [window for window in (vehicle.shift, *(depot.window for depot in depots)) if window] or [(0, np.inf)]
    return max(opens for opens, _ in windows), min(closes for _, closes in windows)


def as_plan(instance: stowroute.Instance, duties: Sequence[Duty]) -> stowroute.Plan:
    """For a day of weight alone, without traffic or soft windows."""
    places, routes, distance, cost = instance.places, [], 0.0, 0.0
    for number, duty in enumerate(duties, 1):
        vehicle, driven = duty.vehicle, 0.0
        for trip in duty.trips:
            end = instance.end_of(vehicle) if trip is duty.trips[-1] else instance.start_of(vehicle)
            length, arrival, breaks = _driven(instance, vehicle, trip, end)
            driven += length
            stops = zip(trip.stops, trip.starts, strict=True)
            routes.append(
                {
                    "vehicle_type": vehicle.id,
                    "vehicle": number if instance.has_trips else None,
                    "departure": trip.departure,
                    "stops": [{"customer": places[row].id, "start": start} for row, start in stops],
                    "breaks": [{"start": start, "end": over} for start, over in breaks] or None,
                }
            )
        duration = arrival - duty.trips[0].departure
        overtime = 0 if vehicle.overtime_after is None else max(duration - vehicle.overtime_after, 0)
        cost += vehicle.fixed_cost + vehicle.distance_cost * driven
        cost += vehicle.time_cost * duration + vehicle.overtime_cost * overtime
        distance += driven
    served = {stop["customer"] for route in routes for stop in route["stops"]}
    left = [customer for customer in instance.customers if customer.id not in served]
    unserved = [{"customer": c.id, "reason": "the peer left it out"} for c in left if c.skip_cost is None]
    return stowroute.Plan(
        status="incomplete" if unserved else "feasible",
        cost=cost + sum(customer.skip_cost or 0 for customer in left),
        distance=distance,
        vehicles=len(duties),
        routes=routes,
        unserved=unserved,
        skipped=[customer.id for customer in left if customer.skip_cost is not None] or None,
    )


def _driven(
    instance: stowroute.Instance, vehicle: VehicleType, trip: Trip, end: int | None
) -> tuple[float, float, list[tuple[float, float]]]:
    """The trip's distance, its arrival, and those of its breaks that begin before that."""
    path = np.array([instance.start_of(vehicle), *trip.stops, *([] if end is None else [end])])
    distances, times = legs(instance, path[:-1], path[1:])
    left = trip.starts[-1] + instance.places[trip.stops[-1]].service
    arrival, breaks = left + (0 if end is None else float(times[-1]) / vehicle.speed_factor), []
    for start, over in trip.breaks:
        if start < arrival:
            breaks.append((start, over))
            arrival += over - start if over > left + 1e-6 else 0
    return float(distances.sum()), arrival, breaks


def cost_of_solution(instance: stowroute.Instance, routes: Sequence[GivenRoute]) -> float:
    """The cost of a .sol file's routes. VRPLIB has no price on time, so they need no timetable."""
    rows = {place.id: row for row, place in enumerate(instance.places)}
    kinds, duties = {vehicle.id: vehicle for vehicle in instance.vehicle_types}, {}
    for number, route in enumerate(routes):
        vehicle = kinds[route.vehicle_type] if route.vehicle_type else instance.vehicle_types[0]
        trip = Trip(0, [rows[stop] for stop in route.stops], [0] * len(route.stops))
        duties.setdefault(route.vehicle or -number, Duty(vehicle, [])).trips.append(trip)
    return as_plan(instance, list(duties.values())).cost
