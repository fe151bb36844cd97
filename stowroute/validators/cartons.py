"""Rules on pallets that are built from cartons. Each is judged as a small hold with no walls and no door."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from stowroute.instances.instance import BoxType, PalletType
from stowroute.instances.plan import Box, Pallet
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import over
from stowroute.validators import boxes, handling, stability
from stowroute.validators.equilibrium import tipping
from stowroute.validators.pairs import each_match, more
from stowroute.validators.stack import UP, Stack
from stowroute.validators.trip import AT_DEPOT, Trip
from stowroute.validators.violation import MOST_LISTED, Violation, capped


class Cartons(Stack):
    """Those of one pallet."""

    def __init__(self, trip: Trip, pallet: Pallet) -> None:
        super().__init__(replace(trip, route=trip.route.model_copy(update={"boxes": pallet.boxes})), [AT_DEPOT])
        self.pallet, self.kind = pallet, trip.pallet_types[pallet.product]

    def name(self, i: int) -> str:
        return f"carton {self.numbers[i] + 1} ({self.boxes[i].type} for customer {self.boxes[i].customer})"

    def broken(self, rule: str, i: int, cause: str, amount: float | None = None) -> Violation:
        message, number = f"on pallet {self.pallet.id}, {self.name(i)} {cause}", int(self.numbers[i])
        return self.trip.broken(
            rule, message, amount, customer=self.boxes[i].customer, pallet=self.pallet.id, box=number
        )


def cartons(trip: Trip) -> Iterator[Violation]:
    pallets = [pallet for pallet in trip.route.pallets or () if pallet.product in trip.pallet_types]
    for pallet in pallets:
        yield from capped(_contents(trip, pallet))
        if pallet.boxes and trip.pallet_types[pallet.product].max_height:
            yield from _as_built(Cartons(trip, pallet))
    yield from _headroom(trip, pallets)
    for pallet in (pallet for own in trip.collected_pallets.values() for pallet in own if pallet.boxes):
        yield trip.broken("collect", f"pallet {pallet.id} is collected as it is, and lists cartons", pallet=pallet.id)


def _contents(trip: Trip, pallet: Pallet) -> Iterator[Violation]:
    """`picking` reports the goods that are no lines of the route."""
    counted: Counter[tuple[str, str]] = Counter()
    for pick in (pick for pick in pallet.goods if pick.customer in trip.position):
        lines = trip.customers[trip.position[pick.customer]].goods
        if pick.line < len(lines) and (name := lines[pick.line].type):
            counted[pick.customer, name] += pick.count
    placed = Counter((box.customer, box.type) for box in pallet.boxes or ())
    for customer, name in sorted(counted.keys() | placed.keys()) if counted != placed else ():
        if (due := counted[customer, name]) != (found := placed[customer, name]):
            message = f"pallet {pallet.id} has {found} cartons of type {name} for customer {customer}, and lists {due}"
            yield trip.broken("boxes", message, abs(due - found), customer=customer, pallet=pallet.id)


def _as_built(stack: Cartons) -> Iterator[Violation]:
    overlaps = list(capped(boxes.overlaps(stack)))
    yield from (*capped(_outside(stack)), *overlaps, *capped(boxes.rotation(stack)))
    if len(overlaps) > MOST_LISTED:
        return
    standing = (stability.support, _on_the_deck, _building_order, stability.top_only, stability.every_level)
    found = [fault for rule in (*standing, *boxes.CARRYING, _unloading, handling.lift) for fault in capped(rule(stack))]
    yield from found
    if not (overlaps or any(fault.rule in ("support", "unloading") for fault in found)):
        yield from capped(_equilibrium(stack))


def _outside(stack: Cartons) -> Iterator[Violation]:
    kind = stack.kind
    beyond = np.maximum(-stack.low[:, :UP], stack.high[:, :UP] - (kind.length, kind.width)).max(axis=1)
    for i in np.flatnonzero(~(beyond <= kind.overhang + TOLERANCE)).tolist():
        cause = f"stands out by {stack.said(beyond[i])}, and the overhang is {stack.said(kind.overhang)}"
        yield stack.broken("geometry", i, cause, beyond[i] - kind.overhang)
    for i in np.flatnonzero(stack.low[:, UP] < -TOLERANCE).tolist():
        yield stack.broken("geometry", i, "begins beneath the deck", -stack.low[i, UP])
    most = kind.max_height or 0
    for i in np.flatnonzero(stack.high[:, UP] > most + TOLERANCE).tolist():
        cause = f"has its top {over(stack.trip.instance, stack.high[i, UP], most, 'length')}"
        yield stack.broken("geometry", i, cause, stack.high[i, UP] - most)


def _on_the_deck(stack: Cartons) -> Iterator[Violation]:
    """What overhangs at the bottom rests on nothing."""
    if stack.kind.overhang and (wanted := stack.rules.support):
        sides = np.minimum(stack.high[:, :UP], (stack.kind.length, stack.kind.width)) - np.maximum(stack.low[:, :UP], 0)
        share = np.maximum(sides, 0).prod(axis=1) / stack.base
        for i in np.flatnonzero((stack.low[:, UP] <= TOLERANCE) & (share < wanted - TOLERANCE)).tolist():
            cause = f"has {share[i]:.1%} of its base on the deck, short of {wanted:.1%}"
            yield stack.broken("support", i, cause, wanted - share[i])


def _building_order(stack: Cartons) -> Iterator[Violation]:
    """Each carton is put on from above."""
    for i, j in each_match([more(stack.turn, stack.turn), *stack.below()]):
        yield stack.broken("loading_order", j, f"is listed before {stack.name(i)}, which lies beneath it")


def _unloading(stack: Cartons) -> Iterator[Violation]:
    if stack.trip.instance.unloading != "none" and stack.stop.min(initial=np.inf) < stack.stop.max(initial=0):
        for i, j in each_match([*stack.aboard_on_delivery(), *stack.below()]):
            yield stack.broken("unloading", i, f"lies under {stack.name(j)} of a later stop")


def _equilibrium(stack: Cartons) -> Iterator[Violation]:
    """Where cartons may overhang, the deck is one more box: under them all, weightless, and aboard to the end."""
    judged, kind, trip = stack, stack.kind, stack.trip
    if kind.overhang and trip.customers:
        sides: dict[str, Any] = {"length": kind.length, "width": kind.width, "height": 1.0}
        deck = Box.model_construct(customer=trip.customers[-1].id, type="", x=0.0, y=0.0, z=0.0, **sides)
        raised = (*(box.model_copy(update={"z": box.z + 1}) for box in stack.boxes), deck)
        kinds = {box.id: box for box in stack.kinds} | {"": BoxType.model_construct(id="", weight=0.0, **sides)}
        judged = Cartons(replace(trip, box_types=kinds), stack.pallet.model_copy(update={"boxes": raised}))
    for box, leg in tipping(judged):
        yield stack.broken(
            "stability", box, f"tips {trip.leg_name(leg)}: no upward forces at its contacts can balance it"
        )


def _headroom(trip: Trip, pallets: list[Pallet]) -> Iterator[Violation]:
    """A pallet whose type states no `height` is as high as its cartons."""
    stacks: dict[tuple[float, float], float] = defaultdict(float)
    for pallet in (pallet for pallet in pallets if pallet.boxes and not trip.pallet_types[pallet.product].height):
        top, spot = max(box.z + box.height for box in pallet.boxes or ()), (round(pallet.x, 4), round(pallet.y, 4))
        stacks[spot] += top
        limits = (
            ("stack", stacks[spot], trip.vehicle.height, "headroom"),
            ("door", top, trip.vehicle.door_height, "door"),
        )
        for rule, height, most, what in limits:
            if most and height > most + TOLERANCE:
                message = f"pallet {pallet.id} has its cartons' top {over(trip.instance, height, most, 'length', what)}"
                yield trip.broken(rule, message, height - most, pallet=pallet.id)


def with_overhangs(trip: Trip) -> Trip:
    """For the rules on the floor: each pallet is as large as the room that is kept for its overhang."""
    edges = {name: kind.overhang for name, kind in trip.pallet_types.items() if kind.overhang and trip.box_types}
    if not edges:
        return trip

    def grown(piece: Any) -> Any:
        if not (edge := edges.get(getattr(piece, "product", ""))):
            return piece
        places = {n: at - edge for n in ("x", "y", "lane") if (at := getattr(piece, n, None)) is not None}
        return piece.model_copy(update=places | {"length": piece.length + 2 * edge, "width": piece.width + 2 * edge})

    route = trip.route
    pallets = (*(route.pallets or ()), *(pallet for own in trip.collected_pallets.values() for pallet in own))
    by_id = {pallet.id: edges.get(pallet.product, 0) for pallet in pallets}
    stops = tuple(
        stop.model_copy(
            update={
                "collected": stop.collected and tuple(map(grown, stop.collected)),
                "unload": stop.unload
                and tuple(
                    move.model_copy(update={"lane": move.lane - by_id.get(move.pallet, 0)}) for move in stop.unload
                ),
            }
        )
        for stop in route.stops
    )
    kinds: dict[str, PalletType] = {name: grown(kind) for name, kind in trip.pallet_types.items()}
    changes = {"stops": stops, "pallets": route.pallets and tuple(map(grown, route.pallets))}
    return replace(trip, route=route.model_copy(update=changes), pallet_types=kinds)
