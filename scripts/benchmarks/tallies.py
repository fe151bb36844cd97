"""Counts over a plan's routes, which some sets report beside the cost."""

from collections.abc import Iterator, Sequence

import stowroute

FREE_RUN = {"mm": 100, "cm": 10, "m": 0.1}  # by the day's unit of length
NOISE = 1e-6


def loads_with_free_run(instance: stowroute.Instance, plan: stowroute.Plan) -> int:
    """Those with a pallet that could roll over 10 cm towards the cab, as they leave the depot."""
    most = FREE_RUN[instance.units.length or "cm"] + NOISE
    return sum(any(run > most for run in _free_runs(instance, route)) for route in plan.routes)


def _free_runs(instance: stowroute.Instance, route: stowroute.Route) -> Iterator[float]:
    """The bulkhead stands as near the cab as the front pallets and the handling area allow."""
    vehicle = next(vehicle for vehicle in instance.vehicle_types if vehicle.id == route.vehicle_type)
    in_front = {kind.product for kind in instance.pallet_types if kind.compartment == "front"}
    pallets = [pallet for pallet in route.pallets or () if not pallet.level]
    front = [pallet.x + pallet.length for pallet in pallets if pallet.product in in_front]
    bulkhead = max(front) + vehicle.handling_area + vehicle.bulkhead if front else 0
    for pallet in pallets:
        yield pallet.x - max([0 if pallet.product in in_front else bulkhead, *_ends_ahead(pallet, pallets)])


def _ends_ahead(pallet: stowroute.Pallet, pallets: Sequence[stowroute.Pallet]) -> Iterator[float]:
    for other in pallets:
        shared_width = min(pallet.y + pallet.width, other.y + other.width) - max(pallet.y, other.y)
        if other.x < pallet.x and shared_width > NOISE:
            yield other.x + other.length


def routes_of_backhauls_alone(instance: stowroute.Instance, plan: stowroute.Plan) -> int:
    """Stowroute allows them, and the VRPB set does not. A cost with any is no match for its best known one."""
    linehauls = {customer.id for customer in instance.customers if customer.weight}
    return sum(not any(stop.customer in linehauls for stop in route.stops) for route in plan.routes)


TALLIES = {"a free run over 10 cm": loads_with_free_run, "backhauls alone": routes_of_backhauls_alone}
