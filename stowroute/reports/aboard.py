"""What a plan's routes carry: weights, room, pallets, boxes and collections, as the reports look them up."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from heapq import merge
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from stowroute.instances.instance import Collection, Instance
from stowroute.instances.plan import Box, Pallet, Pick, Plan
from stowroute.instances.records import TOLERANCE
from stowroute.instances.shares import share_on, split_in
from stowroute.reports import colours, goods, listed_lines
from stowroute.reports.blocks import Block, blocks_of
from stowroute.reports.box_steps import Step, grouped, pose_of
from stowroute.reports.box_views import corners
from stowroute.reports.goods import Item
from stowroute.reports.layers import Layer, layers_of
from stowroute.reports.leftovers import leftovers
from stowroute.reports.pickups import Pickup
from stowroute.reports.roadside import handovers, orders_left, with_owners_details
from stowroute.validators.trip import Trip, trips_of

NEAR = 0.1  # of the hold's width: goods so close together seem to touch in a drawing


class Freight:
    """What takes all of the routes to tell, such as who is `split`. A plan from `pack` `is_packed`.

    `roadside` has the stops that breakdowns have added, and `rescued` the customers whose orders are handed on there.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.roadside = handovers(instance, plan)
        self.rescued = {own.owner for own in self.roadside.values() if own.is_order and not own.is_left}
        self.instance, self.plan = (instance := with_owners_details(instance, self.roadside)), plan
        self.orders_left = orders_left(instance, self.roadside)
        self.is_packed, self.left = plan.left is not None, leftovers(instance, plan)
        self.split = self._in_parts() if self.is_packed else split_in(instance, plan.routes)
        self.box_types = {kind.id: kind for kind in instance.box_types}
        self.pallet_types = {kind.product: kind for kind in instance.pallet_types}
        self.has_lines = instance.cargo == "weight" and any(customer.lines for customer in instance.customers)
        self.has_collections = not self.is_packed and any(customer.collect for customer in instance.customers)
        self.has_transfers = self.has_collections and any(customer.receiver for customer in instance.customers)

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
    def shares(self) -> dict[tuple[int, str], tuple[float, float]]:
        return listed_lines.shares_of_visits(self.plan.routes, self.split)

    @cached_property
    def box_lines(self) -> list[list[int | None]]:
        return goods.lines_of_boxes(self.instance, self.plan.routes)


class Aboard:
    """What one route carries. `at` is the position of a stop on it, from 0."""

    def __init__(self, day: Freight, trip: Trip) -> None:
        self.day, self.number, self.route, self.vehicle = day, trip.number + 1, trip.route, trip.vehicle
        self.position, self.customers = trip.position, trip.customers
        self._leaves_at, self._layers = trip.leaves_at, dict[int, list[Layer]]()
        self.boxes: Sequence[Box] = trip.route.boxes or ()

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
                pieces, due = stop.collected or (), collect or Collection()
                off = leaves if (leaves := self._leaves_at(at)) < len(self.customers) else None
                pickups[at] = Pickup(at, off, customer, due, pieces, day.pallet_types, day.box_types)
        return pickups

    def transfers_to(self, at: int) -> list[Pickup]:
        """Those that come off at this stop."""
        return [pickup for pickup in self.pickups.values() if pickup.off == at]

    def pallets_on(self, leg: int) -> list[tuple[Pallet, list[int]]]:
        """After so many stops, each with those that it is for. One that is brought back has the stop it is from."""
        aboard = [(pallet, [at for at in self.stops_of(pallet) if at >= leg]) for pallet in self.pallets]
        aboard = [(pallet, stops) for pallet, stops in aboard if stops or not leg]
        for own in self.pickups.values():
            if own.stop < leg and (own.off is None or own.off >= leg):
                aboard += [(pallet, [own.stop if own.off is None else own.off]) for pallet in own.pallets]
        return aboard

    def blocks_on(self, leg: int) -> list[tuple[Block, int]]:
        """As `pallets_on`, for boxes."""
        aboard = [(block, stop) for block, stop in self.blocks if stop >= leg]
        for own in self.pickups.values():
            if own.stop < leg and (own.off is None or own.off >= leg):
                aboard += [(block, own.off or own.stop) for block in own.blocks]
        return aboard

    @cached_property
    def transfer_legs(self) -> list[int]:
        """Enough legs to show every transferred pallet or box: those after the last pickup before a drop."""
        sent = [(own.stop, own.off) for own in self.pickups.values() if own.off and (own.pallets or own.boxes)]
        return sorted({max(at for at, _ in sent if at < off) + 1 for _, off in sent})

    @property
    def collected_pallets(self) -> list[Pallet]:
        return [pallet for pickup in self.pickups.values() for pallet in pickup.pallets]

    @property
    def collected_blocks(self) -> list[tuple[Block, int]]:
        """Each with the stop that it is for or, if it is brought back, the stop that it is from."""
        return [(block, own.off or at) for at, own in self.pickups.items() for block in own.blocks]

    @property
    def collects_pieces(self) -> bool:
        """Whether anything that it collects has a place."""
        return any(pickup.pallets or pickup.boxes for pickup in self.pickups.values())

    @property
    def brings_back(self) -> bool:
        """Whether any of that is aboard at the end."""
        return any(pickup.pallets or pickup.boxes for pickup in self.pickups.values() if pickup.off is None)

    def collected_at(self, at: int) -> float:
        return self.pickups[at].weight if at in self.pickups else 0.0

    @property
    def collected(self) -> float:
        return sum((pickup.weight for pickup in self.pickups.values()), 0.0)

    def delivers_at(self, at: int) -> bool:
        """Goods from the depot. Otherwise the stop is only for a collection or a transfer."""
        customer = self.customers[at]
        if at not in self.pickups and not self.transfers_to(at):
            return True
        if self.day.instance.cargo == "weight":
            return bool(self.weight_at(at) or self.volume_at(at))
        return bool(customer.weight) or any(item.stop == at for item in self.items)

    def transfer_facts(self, at: int) -> dict[str, Any]:
        """Of a stop, for programs."""
        return {
            "transfer_to": self.customers[at].receiver,
            "received_weight": sum((pickup.weight for pickup in self.transfers_to(at)), 0.0),
            "weight_aboard": self.weights_aboard[at + 1],
        }

    @cached_property
    def weights_aboard(self) -> list[float]:
        """After so many stops. A pallet's tare leaves with the last of its goods."""
        changes = [self.collected_at(at) - self.weight_at(at) for at in range(len(self.customers))]
        for pickup in self.pickups.values():
            if pickup.off is not None:
                changes[pickup.off] -= pickup.weight
        for pallet in self.pallets:
            changes[max(self.stops_of(pallet), default=0)] -= self.day.pallet_types[pallet.product].tare
        return [max(0.0, round(weight, 6)) for weight in accumulate(changes, initial=self.weight)]

    @property
    def heaviest(self) -> float:
        """The weight on the heaviest leg."""
        return max(self.weights_aboard) if self.pickups else self.weight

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
            covered = sum(box.length * box.width for box in self.boxes if box.z <= TOLERANCE)
            shares["floor"] = (covered + sum(p.length * p.width for p in self.pallets if not p.level)) / floor
            bulk = sum(item.volume or 0 for item in self.items)
            bulk += sum(self.day.instance.volume_of(self.day.box_types[box.type]) for box in self.boxes)
        elif cargo == "boxes":
            bulk = sum(box.length * box.width * box.height for box in self.boxes)
            shares["hold"] = bulk / floor / (vehicle.height or 1)
        if vehicle.max_volume:
            shares["volume"] = bulk / vehicle.max_volume
        return max(shares.items(), key=lambda entry: entry[1]) if shares else ("volume", None)

    @property
    def room_used(self) -> float | None:
        return self.room[1]

    def items_on(self, pallet: Pallet) -> list[Item]:
        """From the bottom up."""
        items, ranks = goods.in_stacking_order(map(self._picked, pallet.goods)), self.ranks_on(pallet)
        return sorted(items, key=lambda item: ranks.get((item.stop, item.line), 0))

    def ranks_on(self, pallet: Pallet) -> dict[tuple[int, int | None], int]:
        """By stop and order line: its turn among the lines of a pallet of cartons."""
        return {(p.item.stop, p.item.line): p.rank for layer in self.layers_on(pallet) for p in layer.parts}

    def _picked(self, pick: Pick) -> Item:
        customer = self.customers[at := self.position[pick.customer]]
        carton = self.day.box_types.get(customer.goods[pick.line].type or "")
        return goods.picked(at, customer, pick.line, pick.count, carton)

    def layers_on(self, pallet: Pallet) -> list[Layer]:
        """Of its cartons. A plan gives only their types, so they are counted towards the lines of that type in turn."""
        if pallet.boxes and id(pallet) not in self._layers:
            waiting: dict[tuple[str, str | None], list[Item]] = {}
            for pick in reversed(pallet.goods):
                kind = self.customers[self.position[pick.customer]].goods[pick.line].type
                own = [self._picked(pick)] * min(pick.count, len(pallet.boxes))
                waiting.setdefault((pick.customer, kind), []).extend(own)
            cartons, kinds = sorted(pallet.boxes, key=lambda carton: carton.z), self.day.box_types
            items = [(waiting.get((c.customer, c.type)) or [self._boxed(c, None, 1)]).pop() for c in cartons]
            self._layers[id(pallet)] = layers_of(cartons, items, lambda carton: pose_of(carton, kinds[carton.type]))
        return self._layers.get(id(pallet), [])

    def weight_of(self, pallet: Pallet) -> float:
        return self.day.pallet_types[pallet.product].tare + sum(item.weight for item in self.items_on(pallet))

    def _boxed(self, box: Box, line: int | None, number: int) -> Item:
        at = self.position[box.customer]
        return goods.boxed(at, self.customers[at], self.day.box_types[box.type], line, number)

    @cached_property
    def items(self) -> list[Item]:
        """All that is aboard, in the order of loading."""
        return [*(item for pallet in self.pallets for item in self.items_on(pallet)), *self.boxed_items]

    @cached_property
    def boxed_items(self) -> list[Item]:
        """Those that are on no pallet."""
        if not self.boxes:
            return []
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

    def lines_at(self, at: int, collected: bool = False) -> list[listed_lines.Line]:
        """On a day of weights: the order lines that come off at a stop, or else those that come aboard."""
        customer = self.customers[at]
        if not (self.day.has_lines and customer.lines) or (collected and at not in self.pickups):
            return []
        if customer.id in self.day.rescued and not collected:  # they come as a transfer
            return []
        lines = [line for line in listed_lines.lines_of(customer) if line.is_collected == collected]
        share = None if collected else self.day.shares.get((self.number, customer.id))
        return listed_lines.within(lines, *share) if share else lines

    def orders_collected(self, pickup: Pickup) -> list[str]:
        lines = self.lines_at(pickup.stop, collected=True)
        return list(filter(None, goods.each_order(line.order for line in lines) or pickup.orders))

    def is_an_order(self, pickup: Pickup) -> bool:
        """Whether it is a delivery that is taken over from a broken vehicle."""
        return bool((handover := self.day.roadside.get(self.customers[pickup.stop].id)) and handover.is_order)

    def items_taken_over(self, at: int) -> list[Item]:
        """This stop's order, if it is on pallets from a broken vehicle."""
        if not (left := self.day.orders_left.get(self.customers[at].id)):
            return []
        kinds = self.day.box_types
        return [
            goods.picked(at, left, n, line.count, kinds.get(line.type or ""))
            for n, line in enumerate(left.goods)
            if line.count
        ]

    def orders_at(self, at: int) -> list[str | None]:
        """The order numbers that come off at a stop."""
        if not self.delivers_at(at):
            return []
        if lines := self.lines_at(at):
            return goods.each_order(line.order for line in lines)
        every = goods.orders_of(self.customers[at])
        aboard = goods.each_order(item.order for item in self.items if item.stop == at) if len(every) > 1 else []
        return [order for order in every if order in aboard] or every

    @cached_property
    def colours(self) -> list[str]:
        """Of each stop. Those whose goods touch differ."""
        if not self.day.pallet_types and (blocks := [*self.blocks, *self.collected_blocks]):
            stops, (low, high) = [[stop] for _, stop in blocks], corners([block for block, _ in blocks])
        else:
            pallets, stops = [*self.pallets, *self.collected_pallets], list(map(self.stops_of, self.pallets))
            stops += [[own.off or at] for at, own in self.pickups.items() for _ in own.pallets]
            stops += [[stop] for _, stop in self.blocks]
            pieces: list[Pallet | Block] = [*pallets, *(block for block, _ in self.blocks)]
            low = np.array([(piece.x, piece.y) for piece in pieces])
            high = np.array([(piece.x + piece.length, piece.y + piece.width) for piece in pieces])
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

    @cached_property
    def floor_order(self) -> list[Pallet | Step]:
        """The pallets and the steps of loose boxes, each in their own order. Whichever is nearer the cab goes first."""

        def from_the_cab(own: Pallet | Step) -> float:
            return own.blocks[0].x if isinstance(own, Step) else own.x

        both: list[Sequence[Pallet | Step]] = [self.pallets, self.steps]
        return list(merge(*both, key=from_the_cab))

    @cached_property
    def side_doors(self) -> dict[str, float]:
        """By compartment in use ahead of the main one, from the cab: where its pallets end."""
        ends: dict[str, float] = {}
        for pallet in sorted((*self.pallets, *self.collected_pallets), key=lambda p: p.x + p.length):
            ends[self.day.pallet_types[pallet.product].compartment] = pallet.x + pallet.length
        return {name: end for name, end in ends.items() if name != "main"}

    def under(self, pallet: Pallet) -> Pallet | None:
        """The pallet that it stands on."""
        if not pallet.level:
            return None
        leg = next((at + 1 for at, own in self.pickups.items() if any(pallet is p for p in own.pallets)), 0)
        others = [other for other, _ in self.pallets_on(leg)] if leg else self.pallets
        below = (other for other in others if (other.level or 0) == pallet.level - 1)
        return next((other for other in below if abs(other.x - pallet.x) + abs(other.y - pallet.y) <= TOLERANCE), None)

    def compartment_of(self, pallet: Pallet) -> str:
        return self.day.pallet_types[pallet.product].compartment

    def side_door_of(self, pallet: Pallet) -> list[str]:
        """The name of the side door that it takes, if any."""
        names = {"front": ["side door"], "middle": ["middle side door"], "main": []}
        return names[self.compartment_of(pallet)]

    def stops_of(self, pallet: Pallet) -> list[int]:
        return sorted({self.position[pick.customer] for pick in pallet.goods})
