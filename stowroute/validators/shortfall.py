"""An edited load that lacks goods, in one sentence. The rules on contents would name each of its lines by itself."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from stowroute.instances.instance import Collection as Pickup
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Box, Pallet
from stowroute.instances.records import TOLERANCE
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation

CONTENTS = ("picking", "boxes", "collect", "split", "kit")  # the rules that miss those goods
MOST_NAMED = 3  # customers


class Lack(NamedTuple):
    pieces: int  # pallets or boxes; loose goods count as the pallets that they would fill at the least
    customer: str
    is_collected: bool = False


def in_short(found: Sequence[Violation], trips: Sequence[Trip], split: Collection[str]) -> list[Violation]:
    """For a plan that says that it is invalid: `edit` lists only as much of a load as fits."""
    missed = {(own.route, own.customer) for own in found if _is_of_contents(own)}
    lacks: dict[int | None, list[Lack]] = defaultdict(list)
    for trip in trips if missed else ():
        for stop, customer in zip(trip.stops, trip.customers, strict=True):
            if (trip.number, customer.id) in missed:
                lacks[trip.number] += _lacks_on(trip, customer, stop.collected or ())
    for customer in trips[0].instance.customers if trips and missed else ():
        if customer.id in split and (None, customer.id) in missed:
            pieces = [piece for trip in trips if customer.id in trip.position for piece in _delivered(trip)]
            lacks[None].append(Lack(_missing(trips[0].instance, customer.id, customer, pieces), customer.id))
    short = {route: some for route, own in lacks.items() if (some := [lack for lack in own if lack.pieces])}
    told = {(route, lack.customer) for route, own in short.items() for lack in own}
    others = [own for own in found if not (_is_of_contents(own) and (own.route, own.customer) in told)]
    return [*others, *(_sentence(trips[0].instance, route, own) for route, own in short.items())]


def _is_of_contents(violation: Violation) -> bool:
    return violation.rule in CONTENTS and violation.pallet is None and violation.box is None


def _delivered(trip: Trip) -> Sequence[Pallet | Box]:
    return (*(trip.route.pallets or ()), *(trip.route.boxes or ()))


def _lacks_on(trip: Trip, customer: Customer, collected: Sequence[Pallet | Box]) -> Iterator[Lack]:
    yield Lack(_missing(trip.instance, customer.id, customer, _delivered(trip)), customer.id)
    due = customer.collect or Pickup()
    count = sum(line.count for line in due.goods) + sum(line.count for line in due.boxes)
    yield Lack(max(count - len(collected), 0), customer.id, is_collected=True)


def _missing(instance: Instance, name: str, order: Customer, pieces: Sequence[Pallet | Box]) -> int:
    boxes, picked = Counter[str](), Counter[int]()
    for ordered in order.boxes:
        boxes[ordered.type] += ordered.count
    boxes.subtract(piece.type for piece in pieces if isinstance(piece, Box) and piece.customer == name)
    for pick in (pick for piece in pieces if isinstance(piece, Pallet) for pick in piece.goods):
        picked[pick.line] += pick.count * (pick.customer == name)
    kinds, ready, loose = {kind.product: kind for kind in instance.pallet_types}, 0, dict[str, tuple[float, float]]()
    for number, line in enumerate(order.goods):
        if (items := line.count - picked[number]) > 0 and line.ready:
            ready += items
        elif items > 0:
            kind, (by_volume, by_weight) = kinds[line.product], loose.get(line.product, (0.0, 0.0))
            by_volume += items / line.count * (line.volume or 0) / (kind.max_volume or math.inf)
            loose[line.product] = (
                by_volume,
                by_weight + items / line.count * line.weight / (kind.max_weight or math.inf),
            )
    return (+boxes).total() + ready + sum(max(math.ceil(max(own) - TOLERANCE), 1) for own in loose.values())


def _sentence(instance: Instance, route: int | None, lacks: Sequence[Lack]) -> Violation:
    count, is_boxes = sum(lack.pieces for lack in lacks), instance.cargo == "boxes"
    one, several = ("box does", "boxes do") if is_boxes else ("pallet does", "pallets do")
    if instance.has_loose_boxes:
        one, several = "pallet or box does", "pallets or boxes do"
    whose = [f"{lack.pieces:,} {'from' if lack.is_collected else 'for'} {lack.customer}" for lack in lacks[:MOST_NAMED]]
    whose += ["and more"] * (len(lacks) > MOST_NAMED)
    where = " on the routes of a split order" * (route is None)
    message = f"{count:,} {one if count == 1 else several} not fit{where}: {', '.join(whose)}"
    return Violation("fit", message, route, lacks[0].customer, amount=float(count))
