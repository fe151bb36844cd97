"""Compiling ahead of time, by planning tiny days in every way. It names no kernel, so it compiles whichever exist."""

from collections.abc import Iterator

import stowroute
from stowroute.instances.instance import Instance, Travel, VehicleType
from stowroute.problem.problem import MOST_IN_A_MATRIX, Problem

CUSTOMERS = 4
ITERATIONS = 50
SECONDS = 2.0  # for each call, beside compiling: how good the plans are does not matter
PACKING_SECONDS = 0.2


def rehearse(cargo: str) -> None:
    for day in _days(cargo):
        plan = stowroute.solve(day, SECONDS, method="lns", iterations=ITERATIONS, workers=2)
        stowroute.solve(day, SECONDS, method="exact", iterations=ITERATIONS, workers=1, start=plan)
        stowroute.solve(day, SECONDS, method="lns", iterations=ITERATIONS, workers=1, bound=True)
        stowroute.load(day, [[stop.customer for stop in route.stops] for route in plan.routes], SECONDS, workers=1)
        stowroute.replan(
            day, plan, SECONDS, loaded=[1] if plan.routes else [], iterations=ITERATIONS, workers=1, free=True
        )
        if cargo != "weight" and not any(customer.collect for customer in day.customers):
            stowroute.pack(day, PACKING_SECONDS, workers=2)
    Problem(_by_weight(MOST_IN_A_MATRIX + 1)).distance[0, 1]  # which is worked out as it is needed


def _by_weight(count: int, **order: object) -> Instance:
    customers = [{"id": str(number), "x": number, "y": 1, "weight": 1, **order} for number in range(count)]
    vehicles = [{"id": "van", "max_weight": CUSTOMERS}, {"id": "bicycle", "max_weight": 1}]
    return Instance.model_validate({"depot": {"x": 0, "y": 0}, "customers": customers, "vehicle_types": vehicles})


def _with_trips(vehicle: VehicleType) -> VehicleType:
    return vehicle.model_copy(update={"max_trips": 2})


def _days(cargo: str) -> Iterator[Instance]:
    """An ordinary day; as a working day; with a collection; and on a one-way ring road, which serves no one alone."""
    if cargo == "weight":
        day, collecting = _by_weight(CUSTOMERS), _by_weight(CUSTOMERS, collect={"weight": 1})
    else:
        kind = {"pallets": "food", "boxes": "appliances", "cartons": "cartons"}[cargo]
        day, collecting = stowroute.generate(kind, CUSTOMERS), stowroute.generate(kind, CUSTOMERS, collections=True)
    yield day
    yield day.model_copy(update={"vehicle_types": tuple(map(_with_trips, day.vehicle_types))})
    yield collecting
    places = range(len(day.places))
    legs = tuple(tuple({0: 0, 1: 1}.get((end - start) % len(places)) for end in places) for start in places)
    yield Instance.model_validate(dict(day) | {"travel": Travel(distance=legs, time=legs)})
