"""Rules on how boxes are stacked."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators import bearing, stability
from stowroute.validators.stack import Stack
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation
from stowroute.validators.walls import walls


def stacking_rules(trip: Trip) -> Iterator[Violation]:
    stack = Stack(trip)
    standing = (stability.support, stability.top_only, stability.every_level)
    carrying = (_fragility, _stacks_on, bearing.complete, bearing.simple)
    for rule in (_geometry, _rotation, *standing, *carrying, _unloading, _reach, walls):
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


def _fragility(stack: Stack) -> Iterator[Violation]:
    if stack.trip.instance.rules.stacking == "fragility":
        fragile = np.array([kind.fragile for kind in stack.kinds], dtype=bool)
        for i, j in np.argwhere(stack.rests_on & ~fragile[:, None] & fragile[None, :]):
            yield stack.broken("fragility", i, f"is not fragile, and rests on the fragile {stack.name(j)}")


def _stacks_on(stack: Stack) -> Iterator[Violation]:
    for i, j in np.argwhere(stack.rests_on):
        if (allowed := stack.kinds[i].stacks_on) is not None and stack.kinds[j].id not in allowed:
            yield stack.broken("stacks_on", i, f"rests on {stack.name(j)}, a type that its stacks_on does not list")


def _unloading(stack: Stack) -> Iterator[Violation]:
    if (rule := stack.trip.instance.unloading) == "none":
        return
    in_the_way = stack.before | (stack.rests_on if rule == "manual" else stack.above)
    for i, j in np.argwhere((stack.stop[:, None] > stack.stop[None, :]) & in_the_way):
        yield stack.broken("unloading", j, f"is blocked by {stack.name(i)} of a later stop")


def _reach(stack: Stack) -> Iterator[Violation]:
    """The driver stands at the door's end of the later stops' boxes in the same lane."""
    if (most := stack.trip.instance.rules.reach) is None:
        return
    keeps_off = (stack.stop[:, None] < stack.stop[None, :]) & (stack.shared[1] > TOLERANCE)
    behind = np.where(keeps_off, stack.high[None, :, 0] - stack.high[:, 0, None], 0)
    for i in np.flatnonzero((behind > most + TOLERANCE).any(axis=1)).tolist():
        j = int(behind[i].argmax())
        cause = f"lies {figure(behind[i, j])} behind the end of {stack.name(j)}, past the reach of {figure(most)}"
        yield stack.broken("reach", i, cause, behind[i, j] - most)
