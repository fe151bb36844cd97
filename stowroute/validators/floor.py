"""Rules on where pallets stand, and whether they can come out."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators.trip import Trip, shared_length
from stowroute.validators.violation import Violation


class Floor:
    """A route's pallets of known products, as arrays. The `picking` rule reports the others."""

    def __init__(self, trip: Trip) -> None:
        self.pallets = [pallet for pallet in trip.route.pallets or () if pallet.product in trip.pallet_types]
        self.kinds = [trip.pallet_types[pallet.product] for pallet in self.pallets]
        self.ids = [pallet.id for pallet in self.pallets]
        table = np.array([(p.x, p.y, p.length, p.width) for p in self.pallets], dtype=float).reshape(-1, 4)
        self.x0, self.y0, self.length, self.width = table.T
        self.x1, self.y1 = self.x0 + self.length, self.y0 + self.width
        self.front = np.array([kind.compartment == "front" for kind in self.kinds], dtype=bool)
        self.hold_length, self.hold_width = trip.vehicle.length or 0.0, trip.vehicle.width or 0.0

    def touched_by(self, x0: np.ndarray, x1: np.ndarray, y0: np.ndarray, y1: np.ndarray) -> np.ndarray:
        """[i, j]: whether rectangle i shares area with pallet j."""
        along, across = shared_length(x0, x1, self.x0, self.x1), shared_length(y0, y1, self.y0, self.y1)
        return (along > TOLERANCE) & (across > TOLERANCE)


def geometry(trip: Trip) -> Iterator[Violation]:
    floor = Floor(trip)
    for name, uses in Counter(floor.ids).items():
        if uses > 1:
            yield trip.broken("geometry", f"{uses} pallets share the id {name}", pallet=name)
    length, width, may_turn = np.array([(k.length, k.width, k.rotate) for k in floor.kinds], float).reshape(-1, 3).T
    straight = np.maximum(abs(floor.length - length), abs(floor.width - width)) <= TOLERANCE
    turned = np.maximum(abs(floor.length - width), abs(floor.width - length)) <= TOLERANCE
    for i in np.flatnonzero(~(straight | (turned & (may_turn > 0)))).tolist():
        message = (
            f"pallet {floor.ids[i]} stands as {figure(floor.length[i])} x {figure(floor.width[i])}; "
            f"its type is {figure(length[i])} x {figure(width[i])}"
        )
        yield trip.broken("geometry", message, pallet=floor.ids[i])
    outside = np.max([-floor.x0, -floor.y0, floor.x1 - floor.hold_length, floor.y1 - floor.hold_width], axis=0)
    for i in np.flatnonzero(~(outside <= TOLERANCE)).tolist():
        message = f"pallet {floor.ids[i]} sticks out of the vehicle by {figure(outside[i])}"
        yield trip.broken("geometry", message, outside[i], pallet=floor.ids[i])
    along, across = (shared_length(*span, *span) for span in ((floor.x0, floor.x1), (floor.y0, floor.y1)))
    depth = np.triu(np.minimum(along, across), 1)
    for i, j in np.argwhere(depth > TOLERANCE):
        yield trip.broken(
            "geometry", f"pallets {floor.ids[i]} and {floor.ids[j]} overlap", depth[i, j], pallet=floor.ids[i]
        )


def compartments(trip: Trip) -> Iterator[Violation]:
    floor = Floor(trip)
    if not floor.front.any():
        return
    main_from = floor.x1[floor.front].max() + trip.vehicle.handling_area + trip.vehicle.bulkhead
    if main_from > floor.hold_length + TOLERANCE:
        message = f"the bulkhead ends at {figure(main_from)}, outside the vehicle"
        yield trip.broken("compartments", message, main_from - floor.hold_length)
    for i in np.flatnonzero(~floor.front & (floor.x0 < main_from - TOLERANCE)).tolist():
        message = (
            f"pallet {floor.ids[i]} stands at {figure(floor.x0[i])}, before the bulkhead ends at {figure(main_from)}"
        )
        yield trip.broken("compartments", message, main_from - floor.x0[i], pallet=floor.ids[i])


def unloading(trip: Trip) -> Iterator[Violation]:
    rule, stops = trip.instance.unloading, trip.route.stops
    floor = Floor(trip)
    index = {name: i for i, name in enumerate(floor.ids)}
    if rule == "none" or len(index) < len(floor.ids):
        return
    position = {stop.customer: at for at, stop in enumerate(stops)}
    due = np.zeros((len(stops), len(index)), dtype=bool)
    for i, pallet in enumerate(floor.pallets):
        due[[position[pick.customer] for pick in pallet.goods if pick.customer in position], i] = True
    aboard = np.logical_or.accumulate(due[::-1], axis=0)[::-1]

    moves = []
    turn = np.full(due.shape, np.inf)
    for at, stop in enumerate(stops):
        listed = [move.pallet for move in stop.unload or ()]
        wanted = sorted(floor.ids[i] for i in np.flatnonzero(due[at]))
        if sorted(listed) != wanted:
            message = f"customer {stop.customer} has goods on pallets {wanted}, but {listed} are unloaded"
            yield trip.broken("unloading", message, customer=stop.customer)
            continue
        turn[at, [index[name] for name in listed]] = range(len(listed))
        moves += [(at, index[move.pallet], move.lane) for move in stop.unload or ()]
    if not moves:
        return

    stop_of, moved, lane = (np.array(column) for column in zip(*moves, strict=True))
    x0, x1, y0, width = floor.x0[moved], floor.x1[moved], floor.y0[moved], floor.width[moved]
    slide = floor.touched_by(x0, x1, np.minimum(y0, lane), np.maximum(y0, lane) + width)
    pull = floor.touched_by(x0, np.full(len(moves), np.inf), lane, lane + width)
    still_there = aboard[stop_of] & (turn[stop_of] > turn[stop_of, moved][:, None])
    blocked = (slide | pull) & still_there & (floor.front[moved][:, None] == floor.front)

    def fault(move: int, cause: str, amount: float | None = None) -> Violation:
        customer, name = stops[stop_of[move]].customer, floor.ids[moved[move]]
        message = f"at customer {customer}, pallet {name} {cause}"
        return trip.broken("unloading", message, amount, customer=customer, pallet=name)

    outside = np.maximum(-lane, lane + width - floor.hold_width)
    for move in np.flatnonzero(~(outside <= TOLERANCE)).tolist():
        yield fault(move, "takes a lane outside the vehicle", outside[move])
    if rule == "straight":
        for move in np.flatnonzero(abs(lane - y0) > TOLERANCE).tolist():
            yield fault(move, "slides, which straight unloading forbids", abs(lane - y0)[move])
    for move, obstacle in np.argwhere(blocked):
        yield fault(move, f"is blocked by pallet {floor.ids[obstacle]}")
