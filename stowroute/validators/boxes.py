"""Rules on how boxes are stacked."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators.trip import Trip, shared_length
from stowroute.validators.violation import Violation


class Stack:
    """A route's boxes of known types, as arrays. In a pair matrix, [i, j] says how box i lies towards box j."""

    def __init__(self, trip: Trip) -> None:
        self.trip = trip
        listed = trip.route.boxes or ()
        self.numbers = [number for number, box in enumerate(listed) if box.type in trip.box_types]
        self.boxes = [listed[number] for number in self.numbers]
        self.kinds = [trip.box_types[box.type] for box in self.boxes]
        table = np.array([(b.x, b.y, b.z, b.length, b.width, b.height) for b in self.boxes], float).reshape(-1, 6)
        self.low, self.size = table[:, :3], table[:, 3:]
        self.high = self.low + self.size
        self.shared = [shared_length(low, high, low, high) for low, high in zip(self.low.T, self.high.T, strict=True)]
        along, across, up = (length > TOLERANCE for length in self.shared)
        rise = self.low[:, 2, None] - self.high[None, :, 2]
        self.above = along & across & (rise >= -TOLERANCE)
        self.rests_on = self.above & (rise <= TOLERANCE)
        self.before = across & up & (self.low[:, 0, None] >= self.high[None, :, 0] - TOLERANCE)

    def name(self, i: int) -> str:
        return f"box {self.numbers[i] + 1} ({self.boxes[i].type} for customer {self.boxes[i].customer})"

    def broken(self, rule: str, i: int, cause: str, amount: float | None = None) -> Violation:
        message = f"{self.name(i)} {cause}"
        return self.trip.broken(rule, message, amount, customer=self.boxes[i].customer, box=self.numbers[i])


def stacking_rules(trip: Trip) -> Iterator[Violation]:
    stack = Stack(trip)
    for rule in (_geometry, _rotation, _support, _fragility, _unloading):
        yield from rule(stack)


def contents(trip: Trip) -> Iterator[Violation]:
    ordered: Counter[tuple[str, str]] = Counter()
    for customer in trip.customers:
        for line in customer.boxes:
            ordered[customer.id, line.type] += line.count
    loaded = Counter((box.customer, box.type) for box in trip.route.boxes or ())
    for name, kind in sorted(ordered.keys() | loaded.keys()):
        wanted, found = ordered[name, kind], loaded[name, kind]
        if wanted != found:
            message = f"{found} boxes of type {kind} are loaded for customer {name}, where {wanted} are due"
            yield trip.broken("boxes", message, abs(wanted - found), customer=name)


def _geometry(stack: Stack) -> Iterator[Violation]:
    vehicle = stack.trip.vehicle
    hold = np.array([vehicle.length, vehicle.width, vehicle.height], dtype=float)
    outside = np.maximum(-stack.low, stack.high - hold).max(axis=1)
    for i in np.flatnonzero(~(outside <= TOLERANCE)).tolist():
        yield stack.broken("geometry", i, f"sticks out of the hold by {figure(outside[i])}", outside[i])
    depth = np.triu(np.min(stack.shared, axis=0), 1)
    for i, j in np.argwhere(depth > TOLERANCE):
        yield stack.broken("geometry", i, f"overlaps {stack.name(j)}", depth[i, j])


def _rotation(stack: Stack) -> Iterator[Violation]:
    size = np.array([(kind.length, kind.width, kind.height) for kind in stack.kinds], float).reshape(-1, 3)
    mode = np.array([kind.rotate for kind in stack.kinds], dtype=str)

    def same(placed: np.ndarray, typed: np.ndarray) -> np.ndarray:
        return (abs(placed - typed) <= TOLERANCE).all(axis=1)

    allowed = (
        same(stack.size, size)
        | (same(stack.size, size[:, [1, 0, 2]]) & (mode != "fixed"))
        | (same(np.sort(stack.size), np.sort(size)) & (mode == "any"))
    )
    for i in np.flatnonzero(~allowed).tolist():
        placed, typed = (" x ".join(map(figure, sides[i])) for sides in (stack.size, size))
        yield stack.broken("rotation", i, f"lies as {placed}; its type is {typed}, with rotate {mode[i]}")


def _support(stack: Stack) -> Iterator[Violation]:
    wanted = stack.trip.instance.rules.support
    carried = (stack.shared[0] * stack.shared[1] * stack.rests_on).sum(axis=1)
    share = carried / (stack.size[:, 0] * stack.size[:, 1])
    for i in np.flatnonzero((stack.low[:, 2] > TOLERANCE) & (share < wanted - TOLERANCE)).tolist():
        yield stack.broken(
            "support", i, f"rests on {share[i]:.1%} of its base, short of {wanted:.1%}", wanted - share[i]
        )
    if wanted > 0:
        for i, j in np.argwhere(np.triu(stack.rests_on, 1)):
            yield stack.broken("loading_order", i, f"is listed before {stack.name(j)}, on which it rests")


def _fragility(stack: Stack) -> Iterator[Violation]:
    if stack.trip.instance.rules.stacking == "fragility":
        fragile = np.array([kind.fragile for kind in stack.kinds], dtype=bool)
        for i, j in np.argwhere(stack.rests_on & ~fragile[:, None] & fragile[None, :]):
            yield stack.broken("fragility", i, f"is not fragile, and rests on the fragile {stack.name(j)}")


def _unloading(stack: Stack) -> Iterator[Violation]:
    if stack.trip.instance.unloading == "none":
        return
    stop = np.array([stack.trip.position.get(box.customer, np.nan) for box in stack.boxes], dtype=float)
    for i, j in np.argwhere((stop[:, None] > stop[None, :]) & (stack.above | stack.before)):
        yield stack.broken("unloading", j, f"is blocked by {stack.name(i)} of a later stop")
