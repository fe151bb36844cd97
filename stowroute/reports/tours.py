"""A plan joined to its instance: what every report looks up about a route."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, combinations

import numpy as np

from stowroute.errors import InputError
from stowroute.instances.clock import LAST_SECOND, seconds_in, to_the_minute
from stowroute.instances.instance import Collection, Customer, Instance
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.plan import Box, Pallet, Plan, Route
from stowroute.instances.records import TOLERANCE
from stowroute.instances.shares import share_on, split_in
from stowroute.reports import colours, goods
from stowroute.reports.blocks import MOST_SINGLE, Block, blocks_of
from stowroute.reports.box_steps import Step, grouped, pose_of
from stowroute.reports.box_views import corners
from stowroute.reports.details import details_of, name_and_id
from stowroute.reports.doubts import doubts_of
from stowroute.reports.goods import Item
from stowroute.reports.leftovers import leftovers
from stowroute.reports.pickups import Pickup
from stowroute.reports.wording import percent, short, with_unit
from stowroute.validators.duties import Duty, duties_of
from stowroute.validators.timetable import Span, Timetable
from stowroute.validators.trip import Trip, trips_of

Times = tuple[float, float, float]  # arrival, start of service, departure
LonLat = tuple[float, float]
Shapes = Mapping[tuple[LonLat, LonLat], Sequence[LonLat]]  # the road from one place to another

NEAR = 0.1  # of the hold's width: goods so close together seem to touch in a drawing


def window_in_words(instance: Instance, window: tuple[float, float]) -> str:
    opens, closes = (to_the_minute(instance, time) for time in window)
    return f"from {opens}" if window[1] >= LARGEST_NUMBER else f"{opens}\u2013{closes}"


class Day:
    """`faults` are the rules that the plan breaks, which each report shows first, and then its `doubts`.

    `rows` are the customers' positions in the instance's places. `fleet` has each vehicle's duty on a working day, and
    is empty where every vehicle makes one plain round trip. A plan from `pack` `is_packed`: its routes are loads, which
    have no times and no map.
    """

    def __init__(
        self, instance: Instance, plan: Plan, faults: Sequence[object] = (), shapes: Shapes | None = None
    ) -> None:
        self.instance, self.plan, self.faults = instance, plan, list(map(str, faults))
        self.doubts, self.shapes = doubts_of(instance, plan), shapes or {}
        self.is_packed, self.left = plan.left is not None, leftovers(instance, plan)
        self.noun = "load" if self.is_packed else "route"
        self.split = self._in_parts() if self.is_packed else split_in(instance, plan.routes)
        self.places = instance.places
        self.title = instance.name or "Plan"
        self.rows = {customer.id: row for row, customer in enumerate(instance.customers, len(instance.all_depots))}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
        self.box_types = {kind.id: kind for kind in instance.box_types}
        self.pallet_types = {kind.product: kind for kind in instance.pallet_types}
        for number, route in enumerate(plan.routes):
            if fault := self._unknown_in(route):
                raise InputError(f"routes.{number}: {fault}; is this the plan of another day?")
        duties = duties_of(trips_of(instance, plan, ()))
        working = not self.is_packed and not all(duty.is_plain for duty in duties)
        has_times = working or bool(instance.units.time) or any(place.window for place in instance.places)
        self.timed = has_times and not self.is_packed
        self.fleet = [VehicleDay(self, number, duty) for number, duty in enumerate(duties, 1)] if working else []
        tours = [tour for vehicle in self.fleet for tour in vehicle.tours]
        tours = tours or [Tour(self, trip) for duty in duties for trip in duty.trips]
        self.tours = sorted(tours, key=lambda tour: tour.number)
        self.ends_elsewhere = not self.is_packed and any(tour.destination != tour.origin for tour in self.tours)
        self.has_volumes = any(customer.volume is not None for customer in instance.customers)
        self.skipped = [self.customer(name) for name in plan.skipped or () if name in self.rows]
        self.has_collections = not self.is_packed and any(customer.collect for customer in instance.customers)
        self.has_stacks = any(p.level for tour in self.tours for p in (*tour.pallets, *tour.collected_pallets))
        self.has_blocks = any(len(tour.boxes) > MOST_SINGLE for tour in self.tours)

    def _in_parts(self) -> set[str]:
        loads = Counter(name for route in self.plan.routes for name in {stop.customer for stop in route.stops})
        return {name for name, count in loads.items() if count > 1} | {entry.customer for entry in self.left}

    @cached_property
    def collections(self) -> list[list[Collection | None]]:
        """For each stop of each route. Of a split customer's visits, one takes the whole collection."""
        return [
            [customer.collect for customer in trip.customers] for trip in trips_of(self.instance, self.plan, self.split)
        ]

    @cached_property
    def box_lines(self) -> list[list[int | None]]:
        return goods.lines_of_boxes(self.instance, self.plan.routes)

    @cached_property
    def doubts_about(self) -> dict[str | None, list[str]]:
        """By customer; under None are those about a depot or the whole day."""
        messages: dict[str | None, list[str]] = {}
        for doubt in self.doubts:
            messages.setdefault(doubt.customer, []).append(doubt.message)
        return messages

    def customer(self, name: str) -> Customer:
        return self.instance.customers[self.rows[name] - len(self.instance.all_depots)]

    def named(self, customer: str) -> str:
        """With its name, if it has one. An invalid plan may list an id that the day lacks."""
        return name_and_id(self.customer(customer)) if customer in self.rows else customer

    def _unknown_in(self, route: Route) -> str | None:
        stops, pallets = {stop.customer for stop in route.stops}, route.pallets or ()
        picks, boxes = [pick for pallet in pallets for pick in pallet.goods], route.boxes or ()
        collected = [piece for stop in route.stops for piece in stop.collected or ()]
        products = {piece.product for piece in (*pallets, *collected) if isinstance(piece, Pallet)}
        box_types = {piece.type for piece in (*boxes, *collected) if isinstance(piece, Box)}
        for names, known, cause in (
            ({route.vehicle_type}, self.vehicles, "the instance has no vehicle type"),
            (stops, self.rows, "the instance has no customer"),
            (products, self.pallet_types, "the instance has no product"),
            (box_types, self.box_types, "the instance has no box type"),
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
            if pick.line >= len(self.customer(pick.customer).goods):
                return f"customer {pick.customer!r:.60} has no goods line {pick.line}"
        return None if stops else "it has no stops"

    def clock(self, time: float) -> str:
        return to_the_minute(self.instance, time)

    def windows(self, customer: Customer, between: str = ", ") -> str:
        windows = () if self.is_packed else customer.all_windows
        return between.join(window_in_words(self.instance, window) for window in windows)

    def duration(self, time: float) -> str:
        """In hours and minutes, where the unit of time is known."""
        if not (scale := seconds_in(self.instance.units.time)) or not 0 <= time * scale < LAST_SECOND:
            return self.amount(time, "time")
        hours, minutes = divmod(round(time * scale / 60), 60)
        return f"{hours}h{minutes:02}" if hours else f"{minutes}\u00a0min"

    def amount(self, value: float, measure: str) -> str:
        return with_unit(short(value), getattr(self.instance.units, measure))


class VehicleDay:
    """One vehicle's duty. Its number is the plan's or, where vehicles drive one route each, that route's."""

    def __init__(self, day: Day, number: int, duty: Duty) -> None:
        self.kind, self.number = duty.vehicle, duty.trips[0].route.vehicle or number
        self.label = f"#{self.number} {self.kind.id}"
        self.timetable = duty.timetable
        self.spans = self.timetable.spans if self.timetable else []
        self.tours = [Tour(day, trip, self, at) for at, trip in enumerate(duty.trips)]
        self.distance = duty.distance if np.isfinite(duty.distance) else None
        self.start, self.end = self.tours[0].leaves, self.tours[-1].returns
        self.duration = self.end - self.start
        self.overtime = self.timetable.overtime if self.timetable else 0.0

    def time_for(self, activity: str) -> float:
        return sum((span.end - span.start for span in self.spans if span.activity == activity), 0.0)


class Tour:
    """`times` are the plan's or, where it leaves them out, the earliest. `turn` counts its vehicle's earlier routes.

    `path` has its rows in the instance's places, and `halts` its breaks and the reloading before it.
    """

    def __init__(self, day: Day, trip: Trip, duty: VehicleDay | None = None, turn: int = 0) -> None:
        route = trip.route
        self.day, self.number, self.route, self.vehicle = day, trip.number + 1, route, trip.vehicle
        self.duty, self.turn, self.origin, self.destination = duty, turn, trip.origin, trip.destination
        self.position, self.customers = trip.position, trip.customers
        self.boxes: Sequence[Box] = route.boxes or ()
        self.vehicle_number = duty.number if duty else route.vehicle or self.number
        self.driver = details_of(self.vehicle).get("driver")
        depots = day.instance.all_depots
        self.path = [depots.index(trip.origin), *(day.rows[customer.id] for customer in self.customers)]
        self.path += [depots.index(trip.destination)] if trip.destination else []
        self.title = f"{day.noun.capitalize()} {self.number}, {route.vehicle_type}"
        if duty and route.vehicle:
            self.title += f" (vehicle {duty.number}, trip {turn + 1})"
        self.times: list[Times] = []
        self.halts: list[Span] = []
        if duty and duty.timetable:
            self._follow(duty.timetable)
        else:
            self._drive(np.nan_to_num(trip.leg_times, posinf=0).tolist())

    def _follow(self, times: Timetable) -> None:
        self.leaves, self.returns = times.departures[self.turn], times.arrivals[self.turn]
        self.times = times.visits[self.number - 1]
        self.halts = [s for s in times.spans if s.route == self.number - 1 and s.activity in ("break", "reload")]

    def _drive(self, drives: Sequence[float]) -> None:
        self.leaves = now = _given(self.route.departure, (self.origin.window or (0,))[0])
        for stop, customer, drive in zip(self.route.stops, self.customers, drives, strict=False):
            arrival = _given(stop.arrival, now + drive)
            start = _given(stop.start, max(arrival, (customer.window or (0,))[0]))
            self.times.append((arrival, start, now := _given(stop.departure, start + customer.service)))
        self.returns = _given(self.route.arrival, now + drives[-1])

    @property
    def ending(self) -> str:
        return self.destination.id if self.destination else "last stop"

    def volume_at(self, at: int) -> float | None:
        """A split order's volume goes with its weight."""
        customer, weight = self.customers[at], self.route.stops[at].weight
        if customer.volume and customer.weight and weight is not None:
            return customer.volume * weight / customer.weight
        return customer.volume

    @property
    def volume(self) -> float:
        return sum(self.volume_at(at) or 0.0 for at in range(len(self.customers)))

    def weight_at(self, at: int) -> float:
        customer = self.customers[at]
        if customer.id in self.day.split:
            customer = share_on(self.day.instance, customer, self.route)
        if customer.weight is not None:
            return customer.weight
        boxes = sum(self.day.box_types[line.type].weight * line.count for line in customer.boxes)
        return float(boxes + sum(line.weight for line in customer.goods))

    @cached_property
    def weight(self) -> float:
        if self.route.weight is not None:
            return self.route.weight
        tare = sum(self.day.pallet_types[pallet.product].tare for pallet in self.pallets)
        return tare + sum(map(self.weight_at, range(len(self.customers))))

    @cached_property
    def pickups(self) -> dict[int, Pickup]:
        """By the position of the stop, for those at which something comes aboard."""
        day, pickups = self.day, {}
        wanted = day.collections[self.number - 1] if day.has_collections else [None] * len(self.customers)
        for at, (customer, stop, collect) in enumerate(zip(self.customers, self.route.stops, wanted, strict=True)):
            if collect or stop.collected:
                pieces = stop.collected or ()
                pickups[at] = Pickup(at, customer, collect or Collection(), pieces, day.pallet_types, day.box_types)
        return pickups

    @property
    def collected_pallets(self) -> list[Pallet]:
        return [pallet for pickup in self.pickups.values() for pallet in pickup.pallets]

    @property
    def collected_blocks(self) -> list[tuple[Block, int]]:
        """Each with its stop."""
        return [(block, at) for at, pickup in self.pickups.items() for block in pickup.blocks]

    @property
    def brings_back(self) -> bool:
        """Whether anything that it collects has a place."""
        return any(pickup.pallets or pickup.boxes for pickup in self.pickups.values())

    def collected_at(self, at: int) -> float:
        return self.pickups[at].weight if at in self.pickups else 0.0

    @property
    def collected(self) -> float:
        return sum((pickup.weight for pickup in self.pickups.values()), 0.0)

    def delivers_at(self, at: int) -> bool:
        """Otherwise the stop is only for a collection."""
        customer = self.customers[at]
        if at not in self.pickups:
            return True
        if self.day.instance.cargo == "weight":
            return bool(self.weight_at(at) or self.volume_at(at))
        return bool(customer.weight) or any(item.stop == at for item in self.items)

    @cached_property
    def heaviest(self) -> float:
        """The weight on the heaviest leg. A pallet's tare leaves with the last of its goods."""
        if not self.pickups:
            return self.weight
        changes = [self.collected_at(at) - self.weight_at(at) for at in range(len(self.customers))]
        for pallet in self.pallets:
            changes[max(self.stops_of(pallet), default=0)] -= self.day.pallet_types[pallet.product].tare
        return max(accumulate(changes, initial=self.weight))

    @property
    def weight_used(self) -> float | None:
        """The share of the payload on the heaviest leg, if that has a limit."""
        return self.heaviest / self.vehicle.max_weight if self.vehicle.max_weight else None

    @cached_property
    def room(self) -> tuple[str, float | None]:
        """Which room is the fullest, and what share of it is used: the floor, the hold or the limit on volume."""
        vehicle, cargo = self.vehicle, self.day.instance.cargo
        floor, bulk = (vehicle.length or 1) * (vehicle.width or 1), self.volume
        shares = {}
        if cargo == "pallets":
            shares["floor"] = sum(pallet.length * pallet.width for pallet in self.pallets if not pallet.level) / floor
            bulk = sum(item.volume or 0 for item in self.items)
        elif cargo == "boxes":
            bulk = sum(box.length * box.width * box.height for box in self.boxes)
            shares["hold"] = bulk / floor / (vehicle.height or 1)
        if vehicle.max_volume:
            shares["volume"] = bulk / vehicle.max_volume
        return max(shares.items(), key=lambda entry: entry[1]) if shares else ("volume", None)

    @property
    def room_used(self) -> float | None:
        return self.room[1]

    @property
    def usage(self) -> str:
        """Weight and room side by side: either can be what fills a vehicle."""
        weight = f"load {self.day.amount(self.weight, 'weight')}"
        weight += f", collects {self.day.amount(self.collected, 'weight')}" * bool(self.pickups)
        share = f"{'up to ' * bool(self.pickups)}{percent(self.weight_used)} of payload"
        parts = [weight if self.weight_used is None else f"{weight} ({share})"]
        parts += [f"volume {self.day.amount(self.volume, 'volume')}"] * self.day.has_volumes
        return ", ".join(
            parts + [f"{percent(self.room_used)} of the {self.room[0]} used"] * (self.room_used is not None)
        )

    def items_on(self, pallet: Pallet) -> list[Item]:
        """From the bottom up."""
        picks = ((self.position[pick.customer], pick) for pick in pallet.goods)
        return goods.in_stacking_order(
            goods.picked(at, self.customers[at], pick.line, pick.count) for at, pick in picks
        )

    def weight_of(self, pallet: Pallet) -> float:
        return self.day.pallet_types[pallet.product].tare + sum(item.weight for item in self.items_on(pallet))

    def _boxed(self, box: Box, line: int | None, number: int) -> Item:
        at = self.position[box.customer]
        return goods.boxed(at, self.customers[at], self.day.box_types[box.type], line, number)

    @cached_property
    def items(self) -> list[Item]:
        """All that is aboard, in the order of loading."""
        if not self.boxes:
            return [item for pallet in self.pallets for item in self.items_on(pallet)]
        keys = [(box.customer, box.type, line) for box, line in zip(self.boxes, self._lines, strict=True)]
        sample = dict(zip(keys, self.boxes, strict=True))
        return [self._boxed(sample[key], key[2], number) for key, number in Counter(keys).items()]

    @property
    def _lines(self) -> list[int | None]:
        return self.day.box_lines[self.number - 1]

    @cached_property
    def steps(self) -> list[Step]:
        if not self.boxes:
            return []
        lines, steps = self._lines, []
        keys = [(box.type, line, round(box.height, 6)) for box, line in zip(self.boxes, lines, strict=True)]
        for group in grouped(self.boxes, keys):
            box = self.boxes[group[0]]
            item = self._boxed(box, lines[group[0]], len(group))
            steps.append(Step(group, item, pose_of(box, self.day.box_types[box.type]), blocks_of(self.boxes, group)))
        return steps

    @cached_property
    def blocks(self) -> list[tuple[Block, int]]:
        """The whole load as it is drawn: each block with its stop."""
        return [(block, self.position[block.box.customer]) for block in blocks_of(self.boxes)]

    def orders_at(self, at: int) -> list[str | None]:
        """The order numbers that come off at a stop."""
        if not self.delivers_at(at):
            return []
        every = goods.orders_of(self.customers[at])
        aboard = goods.each_order(item.order for item in self.items if item.stop == at) if len(every) > 1 else []
        return [order for order in every if order in aboard] or every

    @cached_property
    def colours(self) -> list[str]:
        """Of each stop. Those whose goods touch differ."""
        if blocks := [*self.blocks, *self.collected_blocks]:
            stops, (low, high) = [[stop] for _, stop in blocks], corners([block for block, _ in blocks])
        else:
            pallets, stops = [*self.pallets, *self.collected_pallets], list(map(self.stops_of, self.pallets))
            stops += [[at] for at, pickup in self.pickups.items() for _ in pickup.pallets]
            low = np.array([(pallet.x, pallet.y) for pallet in pallets])
            high = np.array([(pallet.x + pallet.length, pallet.y + pallet.width) for pallet in pallets])
        pairs = colours.touching(stops, low, high, NEAR * (self.vehicle.width or 0))
        return colours.stop_colours(len(self.customers), pairs)

    @cached_property
    def pallets(self) -> list[Pallet]:
        """In loading order: as listed or, if one would then be in another's way, from the cab to the door."""
        listed = list(self.route.pallets or ())
        blocked = any(
            (first.x, first.level or 0) > (then.x, then.level or 0)
            and min(first.y + first.width - then.y, then.y + then.width - first.y) > TOLERANCE
            for first, then in combinations(listed, 2)
        )
        return sorted(listed, key=lambda pallet: (pallet.x, pallet.y, pallet.level or 0)) if blocked else listed

    @property
    def front_end(self) -> float | None:
        """Where the front compartment's pallets end, if it has any."""
        front = filter(self.is_front, (*self.pallets, *self.collected_pallets))
        return max((pallet.x + pallet.length for pallet in front), default=None)

    def under(self, pallet: Pallet) -> Pallet | None:
        """The pallet that it stands on."""
        if not pallet.level:
            return None
        others = self.pallets if any(pallet is other for other in self.pallets) else self.collected_pallets
        below = (other for other in others if (other.level or 0) == pallet.level - 1)
        return next((other for other in below if abs(other.x - pallet.x) + abs(other.y - pallet.y) <= TOLERANCE), None)

    def is_front(self, pallet: Pallet) -> bool:
        return self.day.pallet_types[pallet.product].compartment == "front"

    def stops_of(self, pallet: Pallet) -> list[int]:
        return sorted({self.position[pick.customer] for pick in pallet.goods})

    @property
    def facts(self) -> str:
        day, route = self.day, self.route
        leaves = f"leaves {self.origin.id}" if len(day.instance.all_depots) > 1 else "leaves"
        ends = "back" if self.destination == self.origin else f"ends at {self.ending}"
        parts = [f"{leaves} {day.clock(self.leaves)}", f"{ends} {day.clock(self.returns)}"] * day.timed
        parts += (
            [day.amount(round(route.distance, 1), "distance")] if route.distance and day.instance.units.distance else []
        )
        return ", ".join([f"driver {self.driver}"] * bool(self.driver) + parts + [self.usage])


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value
