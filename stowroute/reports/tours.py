"""A plan joined to its instance: what every report looks up about a route."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from stowroute.errors import InputError
from stowroute.instances import travel
from stowroute.instances.clock import to_the_minute
from stowroute.instances.instance import Instance
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.plan import Pallet, Plan, Route
from stowroute.instances.records import TOLERANCE
from stowroute.reports.doubts import doubts_of
from stowroute.reports.wording import short, with_unit

Times = tuple[float, float, float]  # arrival, start of service, departure


class Day:
    """`faults` are the rules that the plan breaks, which each report shows first, and then its `doubts`."""

    def __init__(self, instance: Instance, plan: Plan, faults: Sequence[object] = ()) -> None:
        self.instance, self.plan, self.faults = instance, plan, list(map(str, faults))
        self.doubts = doubts_of(instance, plan)
        self.title = instance.name or "Plan"
        self.timed = bool(instance.units.time) or any(place.window for place in instance.places)
        self.rows = {customer.id: row for row, customer in enumerate(instance.customers, 1)}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
        self.box_types = {kind.id: kind for kind in instance.box_types}
        self.pallet_types = {kind.product: kind for kind in instance.pallet_types}
        for number, route in enumerate(plan.routes):
            if fault := self._unknown_in(route):
                raise InputError(f"routes.{number}: {fault}; is this the plan of another day?")
        rows = [[0, *(self.rows[stop.customer] for stop in route.stops), 0] for route in plan.routes]
        legs = np.array([leg for path in rows for leg in pairwise(path)], np.int64).reshape(-1, 2)
        drives = np.split(
            np.nan_to_num(travel.legs(instance, *legs.T)[1], posinf=0),
            np.cumsum([len(r) - 1 for r in rows]).astype(int),
        )
        self.tours = [Tour(self, n, route, drives[n - 1].tolist()) for n, route in enumerate(plan.routes, 1)]

    def _unknown_in(self, route: Route) -> str | None:
        stops, pallets = {stop.customer for stop in route.stops}, route.pallets or ()
        picks, boxes = [pick for pallet in pallets for pick in pallet.goods], route.boxes or ()
        for names, known, cause in (
            ({route.vehicle_type}, self.vehicles, "the instance has no vehicle type"),
            (stops, self.rows, "the instance has no customer"),
            ({pallet.product for pallet in pallets}, self.pallet_types, "the instance has no product"),
            ({box.type for box in boxes}, self.box_types, "the instance has no box type"),
            ({p.customer for p in picks} | {b.customer for b in boxes}, stops, "it has goods, but no stop, for"),
            (
                {m.pallet for stop in route.stops for m in stop.unload or ()},
                {p.id for p in pallets},
                "it has no pallet",
            ),
        ):
            if unknown := [name for name in names if name not in known]:
                return f"{cause} {unknown[0]!r:.60}"
        for pick in picks:
            if pick.line >= len(self.instance.customers[self.rows[pick.customer] - 1].goods):
                return f"customer {pick.customer!r:.60} has no goods line {pick.line}"
        return None if stops else "it has no stops"

    def clock(self, time: float) -> str:
        return to_the_minute(self.instance, time)

    def window(self, window: tuple[float, float] | None) -> str:
        if window and window[1] >= LARGEST_NUMBER:
            return f"from {self.clock(window[0])}"
        return "\u2013".join(map(self.clock, window or ()))

    def amount(self, value: float, measure: str) -> str:
        return with_unit(short(value), getattr(self.instance.units, measure))


class Tour:
    """`times` are the plan's or, where it leaves them out, the earliest."""

    def __init__(self, day: Day, number: int, route: Route, drives: Sequence[float]) -> None:
        self.day, self.number, self.route, self.vehicle = day, number, route, day.vehicles[route.vehicle_type]
        self.position = {stop.customer: at for at, stop in enumerate(route.stops)}
        self.customers = [day.instance.customers[day.rows[stop.customer] - 1] for stop in route.stops]
        self.title = f"Route {number}, {route.vehicle_type}"
        self.leaves = now = _given(route.departure, (day.instance.depot.window or (0,))[0])
        self.times: list[Times] = []
        for stop, customer, drive in zip(route.stops, self.customers, drives, strict=False):
            arrival = _given(stop.arrival, now + drive)
            start = _given(stop.start, max(arrival, (customer.window or (0,))[0]))
            self.times.append((arrival, start, now := _given(stop.departure, start + customer.service)))
        self.returns = _given(route.arrival, now + drives[-1])

    @cached_property
    def pallets(self) -> list[Pallet]:
        """In loading order: as listed or, if one would then be in another's way, from the cab to the door."""
        listed = list(self.route.pallets or ())
        blocked = any(
            first.x > then.x and min(first.y + first.width - then.y, then.y + then.width - first.y) > TOLERANCE
            for first, then in combinations(listed, 2)
        )
        return sorted(listed, key=lambda pallet: (pallet.x, pallet.y)) if blocked else listed

    @property
    def front_end(self) -> float | None:
        """Where the front compartment's pallets end, if it has any."""
        return max((pallet.x + pallet.length for pallet in self.pallets if self.is_front(pallet)), default=None)

    def is_front(self, pallet: Pallet) -> bool:
        return self.day.pallet_types[pallet.product].compartment == "front"

    def stops_of(self, pallet: Pallet) -> list[int]:
        return sorted({self.position[pick.customer] for pick in pallet.goods})

    @property
    def facts(self) -> str:
        day, route = self.day, self.route
        parts = [f"leaves {day.clock(self.leaves)}", f"back {day.clock(self.returns)}"] * day.timed
        parts += (
            [day.amount(round(route.distance, 1), "distance")] if route.distance and day.instance.units.distance else []
        )
        parts += [f"load {day.amount(route.weight, 'weight')}"] if route.weight else []
        return ", ".join(parts + [f"{route.fill or 0:.0%} full"] * bool(route.fill))


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value
