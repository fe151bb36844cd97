"""Rules on where pallets stand. Whether they can come out, or go in, is in `moves`."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from stowroute.instances import wording
from stowroute.instances.cargo import COMPARTMENTS
from stowroute.instances.records import TOLERANCE
from stowroute.validators.stack import Stack
from stowroute.validators.trip import AT_DEPOT, Trip
from stowroute.validators.violation import Violation

MAIN = COMPARTMENTS.index("main")


def shared_length(low: np.ndarray, high: np.ndarray, other_low: np.ndarray, other_high: np.ndarray) -> np.ndarray:
    """[i, j]: the length that interval i shares with other interval j; negative for a gap."""
    return np.minimum(high[:, None], other_high[None, :]) - np.maximum(low[:, None], other_low[None, :])


class Floor:
    """A route's pallets of known products, as arrays. The `picking` and `collect` rules report the others.

    The delivered come first, and then the collected in the order in which they go in.
    """

    def __init__(self, trip: Trip) -> None:
        self.trip = trip
        lists = [(AT_DEPOT, trip.route.pallets or ()), *trip.collected_pallets.items()]
        known = [(at, pallet) for at, pallets in lists for pallet in pallets if pallet.product in trip.pallet_types]
        self.pallets = [pallet for _, pallet in known]
        self.joins = np.array([at for at, _ in known], dtype=int)
        self.collected = self.joins != AT_DEPOT
        self.leaves = np.array([trip.last_stop_of(p) if at == AT_DEPOT else trip.leaves_at(at) for at, p in known], int)
        self.transferred = self.collected & (self.leaves < len(trip.customers))
        self.kinds = [trip.pallet_types[pallet.product] for pallet in self.pallets]
        self.ids = [pallet.id for pallet in self.pallets]
        table = np.array([(p.x, p.y, p.length, p.width, p.level or 0) for p in self.pallets], float).reshape(-1, 5)
        self.x0, self.y0, self.length, self.width, self.level = table.T
        self.x1, self.y1 = self.x0 + self.length, self.y0 + self.width
        self.compartment = np.array([COMPARTMENTS.index(kind.compartment) for kind in self.kinds], dtype=int)
        """Counted from the cab."""
        self.hold_length, self.hold_width = trip.vehicle.length or 0.0, trip.vehicle.width or 0.0
        self.stacked = self._stacked(table[:, :4])
        """[i, j]: whether the two have one footprint, at different levels."""

    @cached_property
    def boxes(self) -> Stack:
        """The loose ones."""
        return Stack(self.trip, [AT_DEPOT])

    def _stacked(self, footprints: np.ndarray) -> np.ndarray:
        stacked = self.level[:, None] != self.level
        for side in footprints.T if self.level.any() else ():
            stacked &= abs(side[:, None] - side) <= TOLERANCE
        return stacked

    def aboard_on_entry(self) -> np.ndarray:
        """[i, j]: whether pallet j is aboard as pallet i goes in."""
        return np.tri(len(self.ids), k=-1, dtype=bool) & (self.joins[:, None] < self.leaves)

    def touched_by(self, x0: np.ndarray, x1: np.ndarray, y0: np.ndarray, y1: np.ndarray) -> np.ndarray:
        """[i, j]: whether rectangle i shares area with pallet j."""
        along, across = shared_length(x0, x1, self.x0, self.x1), shared_length(y0, y1, self.y0, self.y1)
        return (along > TOLERANCE) & (across > TOLERANCE)

    def said(self, length: float) -> str:
        return wording.amount(self.trip.instance, length, "length")

    def broken(self, rule: str, i: int, cause: str, amount: float | None = None) -> Violation:
        return self.trip.broken(rule, f"pallet {self.ids[i]} {cause}", amount, pallet=self.ids[i])


def geometry(floor: Floor) -> Iterator[Violation]:
    trip = floor.trip
    for name, uses in Counter(floor.ids).items():
        if uses > 1:
            yield trip.broken("geometry", f"{uses} pallets share the id {name}", pallet=name)
    length, width, may_turn = np.array([(k.length, k.width, k.rotate) for k in floor.kinds], float).reshape(-1, 3).T
    straight = np.maximum(abs(floor.length - length), abs(floor.width - width)) <= TOLERANCE
    turned = np.maximum(abs(floor.length - width), abs(floor.width - length)) <= TOLERANCE
    for i in np.flatnonzero(~(straight | (turned & (may_turn > 0)))).tolist():
        stands = f"stands as {wording.sizes(trip.instance, floor.length[i], floor.width[i])}"
        yield floor.broken("geometry", i, f"{stands}; its type is {wording.sizes(trip.instance, length[i], width[i])}")
    outside = np.max([-floor.x0, -floor.y0, floor.x1 - floor.hold_length, floor.y1 - floor.hold_width], axis=0)
    for i in np.flatnonzero(~(outside <= TOLERANCE)).tolist():
        yield floor.broken("geometry", i, f"sticks out of the vehicle by {floor.said(outside[i])}", outside[i])
    depth = np.minimum(*(shared_length(*span, *span) for span in ((floor.x0, floor.x1), (floor.y0, floor.y1))))
    for i, j in np.argwhere((depth > TOLERANCE) & floor.aboard_on_entry().T & ~floor.stacked):
        message = f"pallets {floor.ids[i]} and {floor.ids[j]} overlap by {floor.said(depth[i, j])}"
        yield trip.broken("geometry", message, depth[i, j], pallet=floor.ids[i])


def stacks(floor: Floor) -> Iterator[Violation]:
    headroom = floor.trip.vehicle.height
    for i, (pallet, kind) in enumerate(zip(floor.pallets, floor.kinds, strict=True)):
        count = (pallet.level or 0) + 1
        if count > kind.max_stack:
            cause = f"makes a stack that is {wording.too_many(count, kind.max_stack, 'pallet')}"
            yield floor.broken("stack", i, cause, count - kind.max_stack)
        elif headroom and (top := count * (kind.height or 0)) > headroom + TOLERANCE:
            cause = f"has its top {wording.over(floor.trip.instance, top, headroom, 'length', 'headroom')}"
            yield floor.broken("stack", i, cause, top - headroom)
        if pallet.level:
            yield from _footing(floor, i)
    above = floor.stacked & (floor.level > floor.level[:, None]) & floor.aboard_on_entry()
    for i, j in np.argwhere(above & floor.transferred[:, None]).tolist():
        yield floor.broken("stack", i, f"is put under pallet {floor.ids[j]}, which is aboard already")


def _footing(floor: Floor, i: int) -> Iterator[Violation]:
    """Delivered pallets stand on each other, and a collected one on an earlier one that stays at least as long."""
    pallet, below = floor.pallets[i], np.flatnonzero(floor.stacked[i] & (floor.level == floor.level[i] - 1)).tolist()
    if floor.collected[i]:
        below = [j for j in below if j < i and floor.leaves[j] > floor.joins[i]]
    else:
        below = [j for j in below if not floor.collected[j]]
    if not any(floor.pallets[j].product == pallet.product for j in below):
        cause = f"is at level {pallet.level}, but does not stand squarely on a pallet of {pallet.product}"
        yield floor.broken("stack", i, cause)
    elif floor.collected[i] and (not floor.collected[j := below[0]] or floor.leaves[j] < floor.leaves[i]):
        why = "comes off sooner" if floor.collected[j] else "is still to be delivered"
        yield floor.broken("collect", i, f"is collected, and stands on pallet {floor.ids[j]}, which {why}")


def compartments(floor: Floor) -> Iterator[Violation]:
    """Each bulkhead stays in one place for the whole route."""
    vehicle = floor.trip.vehicle
    present = floor.trip.instance.compartments_of(vehicle)
    for i, kind in enumerate(floor.kinds):
        if kind.compartment not in present:
            cause = f"holds {kind.product}, which needs the {kind.compartment} compartment, and {vehicle.id} has none"
            yield floor.broken("compartments", i, cause)
    for number, name, end in bulkheads(floor):
        wall = f"the {name} compartment's bulkhead"
        if end > floor.hold_length + TOLERANCE:
            message = f"{wall} ends {floor.said(end - floor.hold_length)} outside the vehicle"
            yield floor.trip.broken("compartments", message, end - floor.hold_length)
        for i in np.flatnonzero((floor.compartment > number) & (floor.x0 < end - TOLERANCE)).tolist():
            cause = f"stands {floor.said(end - floor.x0[i])} too far forward to be behind {wall}"
            yield floor.broken("compartments", i, cause, end - floor.x0[i])


def bulkheads(floor: Floor) -> Iterator[tuple[int, str, float]]:
    """The number and name of each compartment that is in use ahead of the main one, and where its bulkhead ends."""
    vehicle = floor.trip.vehicle
    for number, name in enumerate(COMPARTMENTS[:-1]):
        if (own := floor.compartment == number).any():
            yield number, name, floor.x1[own].max() + vehicle.handling_area + vehicle.bulkhead
