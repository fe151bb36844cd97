"""Rules on which boxes are aboard, and how they are stacked."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from stowroute.instances.instance import BoxType
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import exactly, over, sizes
from stowroute.validators import bearing, handling, stability
from stowroute.validators.equilibrium import equilibrium
from stowroute.validators.pairs import each_match
from stowroute.validators.stack import ACROSS, ALONG, UP, Stack
from stowroute.validators.trip import Trip
from stowroute.validators.violation import MOST_LISTED, Violation, capped
from stowroute.validators.walls import walls


def stacking_rules(trip: Trip) -> Iterator[Violation]:
    whole = Stack(trip)
    overlapping = list(capped(overlaps(whole)))
    yield from (*capped(_outside(whole)), *overlapping, *capped(rotation(whole)))
    if len(overlapping) > MOST_LISTED:
        return  # what rests on what has no meaning in such a heap, and could be every pair
    standing = (stability.support, stability.loading_order, stability.top_only, stability.every_level)
    going_in = (handling.way_in, handling.on_what_stays, handling.loading_reach, handling.lift)
    rules = (*standing, *CARRYING, walls, handling.unloading, handling.reach, *going_in)
    found = [fault for rule in rules for fault in capped(rule(whole))]
    yield from found
    # A box that lacks support, or whose bearer is taken from under it, would only be named twice.
    if not (overlapping or any(fault.rule in ("support", "unloading", "collect") for fault in found)):
        yield from capped(equilibrium(whole))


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


def _outside(stack: Stack) -> Iterator[Violation]:
    vehicle = stack.trip.vehicle
    hold = np.array([vehicle.length, vehicle.width, vehicle.height], dtype=float)
    outside = np.maximum(-stack.low, stack.high - hold).max(axis=1)
    for i in np.flatnonzero(~(outside <= TOLERANCE)).tolist():
        yield stack.broken("geometry", i, f"sticks out of the hold by {stack.said(outside[i])}", outside[i])


def overlaps(stack: Stack) -> Iterator[Violation]:
    for later, i in each_match([*stack.overlap(ALONG, ACROSS, UP), *stack.aboard_on_entry()]):
        depth = min(float(stack.shared(i, later, axis)) for axis in (ALONG, ACROSS, UP))
        yield stack.broken("geometry", i, f"overlaps {stack.name(later)} by {stack.said(depth)}", depth)


def rotation(stack: Stack) -> Iterator[Violation]:
    allowed: dict[tuple[str, float, float, float], bool] = {}
    for i, (box, kind) in enumerate(zip(stack.boxes, stack.kinds, strict=True)):
        placed = (box.length, box.width, box.height)
        if (key := (box.type, *placed)) not in allowed:
            allowed[key] = _may_lie(kind, *placed)
        if not allowed[key]:
            lies, typed = (sizes(stack.trip.instance, *own) for own in (placed, (kind.length, kind.width, kind.height)))
            turns = f"vertical {' or '.join(kind.vertical)}" if kind.vertical else f"rotate {kind.rotate}"
            yield stack.broken("rotation", i, f"lies as {lies}; its type is {typed}, with {turns}")


def _may_lie(kind: BoxType, along: float, across: float, up: float) -> bool:
    edges = {"length": kind.length, "width": kind.width, "height": kind.height}
    for standing in kind.standing_edges:
        first, second = (size for edge, size in edges.items() if edge != standing)
        for length, width in [(first, second)] if kind.rotate == "fixed" else [(first, second), (second, first)]:
            if max(abs(along - length), abs(across - width), abs(up - edges[standing])) <= TOLERANCE:
                return True
    return False


def _fragility(stack: Stack) -> Iterator[Violation]:
    if stack.rules.stacking == "fragility" and any(kind.fragile for kind in stack.kinds):
        contacts, fragile = stack.contacts, np.array([kind.fragile for kind in stack.kinds], dtype=bool)
        for i, j in contacts.where(~fragile[contacts.upper] & fragile[contacts.lower]):
            yield stack.broken("fragility", i, f"is not fragile, and rests on the fragile {stack.name(j)}")


def _weight_ratio(stack: Stack) -> Iterator[Violation]:
    if (ratio := stack.rules.weight_ratio) is None or stack.rules.stacking == "none":
        return
    contacts, weight = stack.contacts, np.array([kind.weight for kind in stack.kinds], float)
    is_unstated = np.array([kind.max_top_load is None and kind.bearing is None for kind in stack.kinds], bool)
    most = np.where(is_unstated & (weight > 0), ratio * weight, np.inf)
    for i, j in contacts.where(weight[contacts.upper] > most[contacts.lower] + TOLERANCE):
        excess = over(stack.trip.instance, weight[i], most[j], "weight")
        cause = f"weighs {excess}: {exactly(ratio)} times the weight of {stack.name(j)}, on which it rests"
        yield stack.broken("weight_ratio", i, cause, weight[i] - most[j])


def _stacks_on(stack: Stack) -> Iterator[Violation]:
    for i, kind in enumerate(stack.kinds):
        if kind.stacks_on is None:
            continue
        for j in stack.contacts.lower[stack.contacts.under(i)].tolist():
            if stack.kinds[j].id not in kind.stacks_on:
                cause = f"rests on {stack.name(j)}, a type that its stacks_on does not list"
                yield stack.broken("stacks_on", i, cause)


CARRYING = (_fragility, _weight_ratio, _stacks_on, bearing.complete, bearing.simple, bearing.top_load)
