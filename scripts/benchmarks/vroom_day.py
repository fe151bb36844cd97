"""A working day, cut down to what VROOM can express. Both solvers are then given this day."""

import stowroute
from benchmarks.foreign import weight_of

KEPT_OF_CUSTOMER = {"id", "x", "y", "lat", "lon", "service", "window", "windows", "vehicle_types", "depots", "needs"}
KEPT_OF_VEHICLE = {
    *("id", "max_weight", "fixed_cost", "start", "end", "returns", "shift"),
    *("max_stops", "breaks", "speed_factor", "features"),
}
CUSTOMERS_A_VEHICLE = 5


def cut_down_for_vroom(day: stowroute.Instance) -> stowroute.Instance:
    """Keeps the depots, shifts, meal breaks, several windows, speeds, features, and which depot holds whose goods.

    - An order is its weight alone: VROOM loads no pallets.
    - A transfer is its weight too, and is a shipment. Other collections go.
    - Second trips, traffic, rests, overtime and the limit on a duty's length go: VROOM has none of them.
    - VROOM cannot price waiting, so `time_cost` is paid on driving alone, as a part of `distance_cost`.
    - VROOM needs a number of vehicles, so an unlimited type gets one for every five customers.

    One difference remains. In VROOM every vehicle that is used takes its breaks, if need be before it leaves or after
    it is back. Here a duty that begins within a break's window needs none, so it may leave up to `duration` sooner.
    """
    if day.travel and day.travel.time:
        raise SystemExit("with a matrix of times, the price of driving is no price of distance")
    enough = len(day.customers) // CUSTOMERS_A_VEHICLE + 1
    return stowroute.Instance(
        name=f"{day.name}-for-vroom",
        **{name: getattr(day, name) for name in ("units", "depot", "depots", "travel", "speed", "rounding")},
        customers=[_kept(customer, KEPT_OF_CUSTOMER) | _order(customer) for customer in day.customers],
        vehicle_types=[
            _kept(vehicle, KEPT_OF_VEHICLE)
            | {
                "count": enough if vehicle.count is None else vehicle.count,
                "distance_cost": vehicle.distance_cost + vehicle.time_cost / (day.speed * vehicle.speed_factor),
            }
            for vehicle in day.vehicle_types
        ],
    )


def _order(customer: stowroute.Customer) -> dict[str, object]:
    transfer = customer.receiver and {"weight": weight_of(customer.collect), "to": customer.receiver}
    return {"weight": weight_of(customer), "collect": transfer}


def _kept(record: object, names: set[str]) -> dict[str, object]:
    return {name: getattr(record, name) for name in names}
