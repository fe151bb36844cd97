"""Picking and layout together: the load of one route with the fewest mixed orders, or a proof that there is none."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from itertools import product as combinations_of
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model import doubts
from stowroute.cpsat_model.floor import MAIN, MOST_PALLETS, Layout, Piece, Shape, Spot, lay_out, least_length
from stowroute.cpsat_model.picking import PickingModel, Run
from stowroute.cpsat_model.weights import ROUNDING
from stowroute.instances.cargo import COMPARTMENTS
from stowroute.instances.instance import Instance, PalletType, VehicleType
from stowroute.instances.limits import MOST_PALLETS as MOST_IN_A_VEHICLE
from stowroute.instances.records import TOLERANCE
from stowroute.problem.budget import Budget
from stowroute.problem.doors import pallet_passes
from stowroute.problem.grid import Grid, OuterGrid, grid_for
from stowroute.problem.orders import Order, Picked, least_fill, orders_by_customer, pallet_count
from stowroute.problem.pickups import on_each_leg
from stowroute.problem.piles import Pile
from stowroute.problem.problem import SLACK, Problem, Stops

MOST_COUNTS = 4000  # combinations of pallet counts that the bound for a set of customers tries
MOST_REMEMBERED = 50_000


class Hold(NamedTuple):
    length: int
    width: int
    partition: int  # the handling area and the bulkhead


class Return(NamedTuple):
    """A line of ready pallets that is collected."""

    number: int  # in the customer's `collect.goods`
    product: int
    pallets: int
    weight: float  # of each, with its tare


class Collected(Picked):
    """A pallet that comes aboard at its one customer's. Its line is one of `collect.goods`."""


class Standing(NamedTuple):
    """A pallet with its place. `x` counts from the front of its own compartment.

    Pallets with the same spot are a stack for as long as they are aboard together.
    """

    pallet: Picked
    spot: Spot


class Flooring(NamedTuple):
    """The best load found, and the mixed orders that are proven to be needed. `doubt` is what time will not settle."""

    load: list[Standing] | None
    least: int
    doubt: str | None = None


def stack_limit(instance: Instance, kind: PalletType, vehicle: VehicleType) -> int:
    """The most pallets of this type that stand on each other in this vehicle.

    It is 0 if even one is too high or does not pass the door, or if the vehicle lacks their compartment.
    """
    if kind.compartment not in instance.compartments_of(vehicle) or not pallet_passes(kind, vehicle):
        return 0
    fitting = (vehicle.height + TOLERANCE) / kind.height if vehicle.height and kind.height else math.inf
    return int(min(kind.max_stack, fitting, MOST_IN_A_VEHICLE))


def _returns_by_customer(instance: Instance) -> list[list[Return]]:
    """For each place."""
    products = {kind.product: (number, kind.tare) for number, kind in enumerate(instance.pallet_types)}
    returns: list[list[Return]] = [[] for _ in range(len(instance.customers) + 1)]
    for place, customer in enumerate(instance.customers, 1):
        for number, line in enumerate(customer.collect.goods if customer.collect else ()):
            if line.count:
                product, tare = products[line.product]
                returns[place].append(Return(number, product, line.count, line.weight / line.count + tare))
    return returns


class PalletLoads:
    """An instance's pallets and floors in whole steps, and what has been proven about them."""

    def __init__(self, problem: Problem, grid: Grid | None = None) -> None:
        self.problem, instance = problem, problem.instance
        self.kinds, self.orders = instance.pallet_types, orders_by_customer(instance)
        self.returns = _returns_by_customer(instance)
        self.receivers: list[int] = problem.transfers.rows["to"].tolist()  # by place; 0 if its collection stays aboard
        self.weights, self.collected_weights = problem.visits["weight"], problem.pickups["weight"]  # by place
        self.bare_weights = np.array([0.0, *((c.collect and c.collect.weight) or 0.0 for c in instance.customers)])
        self.stack_limits = [[stack_limit(instance, kind, v) for kind in self.kinds] for v in instance.vehicle_types]
        sides = [side for kind in self.kinds for side in (kind.length, kind.width)]
        sides += [
            side or 0 for v in instance.vehicle_types for side in (v.length, v.width, v.bulkhead + v.handling_area)
        ]
        self.zone = [COMPARTMENTS.index(kind.compartment) for kind in self.kinds]  # by product
        self.zones = sorted({*self.zone, MAIN})
        self.is_pile = [isinstance(kind, Pile) for kind in self.kinds]
        walls = range(1, max(len(self.zones), 2))
        rooms = ((v.length or 0) - n * (v.bulkhead + v.handling_area) for v in instance.vehicle_types for n in walls)
        self.grid = grid = grid or grid_for(sides, rooms)
        self.shapes = [Shape(grid.cargo(kind.length), grid.cargo(kind.width), kind.rotate) for kind in self.kinds]
        self.sides = [(grid.placed(kind.length), grid.placed(kind.width)) for kind in self.kinds]  # as plans give them
        self.holds = [
            Hold(grid.room(v.length), grid.room(v.width), grid.partition(v.bulkhead + v.handling_area))
            for v in instance.vehicle_types
        ]
        self._lengths: dict[tuple[int, frozenset[tuple[Shape, int]]], int] = {}
        self._layouts: dict[tuple[tuple[Piece, ...], int, int, bool], Layout] = {}
        self.proofs: PalletLoads = self if grid.decisive else PalletLoads(problem, OuterGrid())

    def with_own_orders(self) -> "PalletLoads":
        """A copy for `take_part`. It shares all that is known about floors."""
        by_place = ("orders", "returns", "weights", "collected_weights", "bare_weights")
        own = {name: getattr(self, name).copy() for name in by_place}
        twin = copy(self)
        twin.proofs = twin if self.proofs is self else copy(self.proofs)
        vars(twin).update(own)
        vars(twin.proofs).update(own)
        return twin

    def take_part(self, whole: "PalletLoads", place: int, counts: Sequence[float], collects: bool) -> None:
        """From now on the place has only so many items of each line, and perhaps nothing to collect."""
        self.orders[place], weight = {}, 0.0
        for product, order in whole.orders[place].items():
            if lines := tuple(n._replace(items=int(counts[n.number])) for n in order.lines if counts[n.number]):
                self.orders[place][product] = Order(place, product, lines)
                weight += sum(line.items * line.weight for line in lines)
        self.weights[place], self.returns[place] = weight, whole.returns[place] if collects else []
        self.collected_weights[place] = whole.collected_weights[place] * collects
        self.bare_weights[place] = whole.bare_weights[place] * collects

    def orders_of(self, stops: Stops) -> dict[int, list[Order]]:
        orders: dict[int, list[Order]] = {}
        for stop in stops:
            for product, order in self.orders[stop].items():
                orders.setdefault(product, []).append(order)
        return orders

    def collected_counts(self, stops: Stops) -> Counter[int]:
        """The pallets that are collected, by product."""
        counts: Counter[int] = Counter()
        for line in (line for stop in stops for line in self.returns[stop]):
            counts[line.product] += line.pallets
        return counts

    def collected_by_receiver(self, stops: Stops) -> dict[int, Counter[int]]:
        """As `collected_counts`. Those for one receiver are aboard together in any order, as are those for none."""
        senders: dict[int, Stops] = {}
        for stop in (stop for stop in stops if self.returns[stop]):
            senders[self.receivers[stop]] = (*senders.get(self.receivers[stop], ()), stop)
        return {receiver: self.collected_counts(own) for receiver, own in senders.items()}

    def off_position(self, stops: Stops, at: int) -> int:
        """Where that comes off which is collected at this position; the number of stops if it stays aboard."""
        receiver = self.receivers[stops[at]]
        return stops.index(receiver, at) if receiver and receiver in stops[at:] else len(stops)

    def stay(self, pallet: Picked, stops: Stops) -> tuple[int, int]:
        """The positions at which it comes aboard, which is -1 for the depot, and at which it leaves for good."""
        at = stops.index(pallet.customers[-1])
        return (at, self.off_position(stops, at)) if isinstance(pallet, Collected) else (-1, at)

    def fewest_after(self, stops: Stops, at: int) -> Counter[int]:
        """The pallets that are aboard on leaving this position, by product."""
        senders = tuple(stops[sooner] for sooner in range(at + 1) if self.off_position(stops, sooner) > at)
        to_deliver = {p: self.fewest_pallets(p, own) for p, own in self.orders_of(stops[at + 1 :]).items()}
        return self.collected_counts(senders) + Counter(to_deliver)

    def collected(self, stops: Stops) -> list[Collected]:
        """In visiting order."""
        lines = ((stop, line) for stop in stops for line in self.returns[stop])
        return [Collected(n.product, ((stop, n.number, 1),)) for stop, n in lines for _ in range(n.pallets)]

    def weight_of(self, pallet: Collected) -> float:
        ((customer, number, _),) = pallet.goods
        return next(line.weight for line in self.returns[customer] if line.number == number)

    def products(self, stops: Stops) -> set[int]:
        """Those that are delivered or collected."""
        return {product for stop in stops for product in (*self.orders[stop], *(n.product for n in self.returns[stop]))}

    def stacks(self, vehicle: int, product: int, pallets: int) -> int:
        """The fewest places on the floor that so many pallets take."""
        return -(-pallets // max(self.stack_limits[vehicle][product], 1))

    def area(self, vehicle: int, counts: Iterable[tuple[int, int]]) -> int:
        """The least floor for so many pallets of each product."""
        return sum(self.stacks(vehicle, p, count) * self.shapes[p].length * self.shapes[p].width for p, count in counts)

    def partitions(self, products: Iterable[int]) -> int:
        """Each compartment in use has one behind it, but the main one."""
        return len({self.zone[product] for product in products} - {MAIN})

    def room(self, vehicle: int, products: Iterable[int]) -> int:
        hold = self.holds[vehicle]
        return hold.length - hold.partition * self.partitions(products)

    def fewest_pallets(self, product: int, orders: Sequence[Order]) -> int:
        """In any visiting order. Topping up saves at most one pallet for each order."""
        fills = [least_fill(self.kinds[product], order) for order in orders]
        by_fill = math.ceil(max(map(sum, zip(*fills, strict=True))) * (1 - ROUNDING) - 1e-9)
        return max(by_fill, self._unmixed(product, orders) - len(orders) + 1)

    def _unmixed(self, product: int, orders: Sequence[Order]) -> int:
        return sum(pallet_count(self.kinds[product], [order]) for order in orders)

    def _spare_weight(self, vehicle: int, stops: Stops) -> tuple[float, float]:
        """The tare that surely passes the weight rule, and the most that might."""
        most = float(self.problem.vehicles["max_weight"][vehicle])
        spare = most - float(self.weights[list(stops)].sum())
        return spare + SLACK, spare + TOLERANCE + most * ROUNDING

    def _spare_by_leg(self, vehicle: int, stops: Stops, runs: Sequence[Run]) -> float:
        """What the heaviest leg after a collection leaves of the weight limit, with the tare of these pallets."""
        senders = [(at, stop) for at, stop in enumerate(stops) if self.receivers[stop]]
        if not (senders or self.collected_weights[list(stops)].any()):
            return math.inf
        aboard = on_each_leg(self.weights, self.collected_weights, stops)
        for at, stop in senders:
            sent = self.bare_weights[stop] + sum(line.pallets * line.weight for line in self.returns[stop])
            aboard[at + 1 : self.off_position(stops, at) + 1] += sent
        for pallet in (pallet for run in runs for pallet in run.pallets):
            aboard[: stops.index(pallet.customers[-1]) + 1] += self.kinds[pallet.product].tare
        return float(self.problem.vehicles["max_weight"][vehicle] - aboard[1:].max())

    def _by_shape(self, vehicle: int, counts: Iterable[tuple[int, int]], zone: int) -> Counter[Shape]:
        """The fewest stacks. `counts` has each product once."""
        shapes: Counter[Shape] = Counter()
        for product, count in counts:
            if self.zone[product] == zone:
                shapes[self.shapes[product]] += self.stacks(vehicle, product, count)
        return shapes

    def _least_length(self, shapes: Counter[Shape], width: int, budget: Budget) -> int:
        key = width, frozenset(shapes.items())
        if (length := self._lengths.get(key)) is None:
            length = least_length(shapes, width, budget)
            if not budget.spent and len(self._lengths) < MOST_REMEMBERED:
                self._lengths[key] = length
        return length

    def least_mixed(self, vehicle: int, customers: Stops, budget: Budget) -> int | None:
        """A bound for every visiting order, from pallet counts alone; None if no count fits."""
        orders, width = self.orders_of(customers), self.holds[vehicle].width
        room, spare_weight = self.room(vehicle, self.products(customers)), self._spare_weight(vehicle, customers)[1]
        collected = self._collected_lengths(vehicle, customers, budget)
        if sum(collected.values()) > room:
            return None
        ranges = [range(self.fewest_pallets(p, orders[p]), self._unmixed(p, orders[p]) + 1) for p in orders]
        if math.prod(map(len, ranges)) > MOST_COUNTS:
            return 0
        for numbers in sorted(combinations_of(*ranges), key=sum, reverse=True):
            counts = list(zip(orders, numbers, strict=True))
            area = self.area(vehicle, counts)
            if area > room * width or sum(count * self.kinds[p].tare for p, count in counts) > spare_weight:
                continue
            lengths = (self._least_length(self._by_shape(vehicle, counts, zone), width, budget) for zone in collected)
            if sum(map(max, lengths, collected.values())) <= room:
                return sum(span[-1] for span in ranges) - sum(numbers)
        return None

    def _collected_lengths(self, vehicle: int, stops: Stops, budget: Budget) -> dict[int, int]:
        """What the last leg, or that to a receiver, needs at least, by compartment."""
        lengths, width = dict.fromkeys(self.zones, 0), self.holds[vehicle].width
        for counts, zone in combinations_of(self.collected_by_receiver(stops).values(), self.zones):
            shapes = self._by_shape(vehicle, counts.items(), zone)
            lengths[zone] = max(lengths[zone], self._least_length(shapes, width, budget))
        return lengths

    def best_load(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Flooring:
        """Of at most `cap` mixed orders."""
        if self.proofs is self:
            return self._best_on_grid(vehicle, stops, cap, budget)
        load, least, doubt = self._best_on_grid(vehicle, stops, cap, budget.share(0.6))
        mixed = sum(len(standing.pallet.customers) - 1 for standing in load) if load is not None else cap + 1
        if not mixed:
            return Flooring(load, 0)
        outer = self.proofs._best_on_grid(vehicle, stops, mixed - 1, budget)
        too_close = outer.load is not None and least >= mixed
        return Flooring(load, outer.least, doubts.TOO_CLOSE if too_close else doubt or outer.doubt)

    def beyond_the_model(self, stops: Stops) -> str | None:
        orders = self.orders_of(stops)
        count = sum(self._unmixed(p, orders[p]) for p in orders) + self.collected_counts(stops).total()
        if count > 2 * MOST_PALLETS:
            return doubts.too_many(count, "pallets", 2 * MOST_PALLETS)
        return None

    def _best_on_grid(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Flooring:
        orders, width = self.orders_of(stops), self.holds[vehicle].width
        if doubt := self.beyond_the_model(stops):
            return Flooring(None, 0, doubt)
        if not self.all_stand(vehicle, products := self.products(stops)):
            return Flooring(None, cap + 1)
        room, (sure_spare, most_spare) = self.room(vehicle, products), self._spare_weight(vehicle, stops)
        picking = PickingModel(
            self.kinds, self.shapes, self.stack_limits[vehicle], orders, (room, width), most_spare, cap
        )
        for zone, length in self._collected_lengths(vehicle, stops, budget).items():
            if length:
                picking.runs_need(zone, [], length)
        mixed, undecided = 0, cap + 1
        while True:
            runs, proven = picking.solve(budget)
            if runs is None:
                return Flooring(None, undecided, doubt) if proven else Flooring(None, min(undecided, mixed))
            mixed = sum(run.orders - 1 for run in runs)
            tare = sum(self.kinds[run.product].tare * len(run.pallets) for run in runs)
            later = self._spare_by_leg(vehicle, stops, runs)
            if tare > sure_spare or later < -SLACK:
                picking.forbid(runs)
                if tare <= most_spare and later >= -TOLERANCE - self.problem.vehicles["max_weight"][vehicle] * ROUNDING:
                    undecided, doubt = min(undecided, mixed), doubts.WEIGHT_TOO_CLOSE
            elif self._counts_fit(picking, runs, vehicle, budget):
                load, decided = self._stand(picking, runs, vehicle, stops, budget)
                if load is not None:
                    return Flooring(load, min(undecided, mixed))
                undecided = undecided if decided else min(undecided, mixed)
                by_zone = Counter(self.zone[run.product] for run in runs for _ in run.pallets)
                by_zone.update(self.zone[pallet.product] for pallet in self.collected(stops))
                if not decided and (count := max(by_zone.values(), default=0)) > MOST_PALLETS:
                    doubt = doubts.too_many(count, "pallets in a compartment", MOST_PALLETS)

    def all_stand(self, vehicle: int, products: Collection[int]) -> bool:
        """Whether each kind of pallet fits the vehicle on its own."""
        room, width, limits = self.room(vehicle, products), self.holds[vehicle].width, self.stack_limits[vehicle]
        return all(limits[p] and any(along <= room for along, _ in self.shapes[p].turns(width)) for p in products)

    def _counts_fit(self, picking: PickingModel, runs: list[Run], vehicle: int, budget: Budget) -> bool:
        needed, counts = 0, Counter(run.product for run in runs for _ in run.pallets)
        for zone in self.zones:
            shapes = self._by_shape(vehicle, counts.items(), zone)
            length = self._least_length(shapes, self.holds[vehicle].width, budget)
            picking.shapes_need(zone, [run for run in runs if self.zone[run.product] == zone], length)
            needed += length
        return needed <= picking.room

    def _stand(
        self, picking: PickingModel, runs: list[Run], vehicle: int, stops: Stops, budget: Budget
    ) -> tuple[list[Standing] | None, bool]:
        """The load, or else a cut; and whether the cut is proven."""
        load, length, decided = list[Standing](), picking.room, True
        for zone in self.zones:
            own = [run for run in runs if self.zone[run.product] == zone]
            pallets = [pallet for run in own for pallet in run.pallets]
            pallets += [pallet for pallet in self.collected(stops) if self.zone[pallet.product] == zone]
            layout = self._compartment(zone, pallets, length, vehicle, stops, budget)
            if layout.spots is None:
                picking.runs_need(zone, own, length + 1)
                return None, decided and layout.least > length
            load += map(Standing, pallets, layout.spots)
            if zone != MAIN:
                used = max((spot.x + spot.length for spot in layout.spots), default=0)
                picking.runs_need(zone, own, used)
                length, decided = length - used, decided and layout.least >= used
        return load, True

    def _compartment(
        self, zone: int, pallets: Sequence[Picked], length: int, vehicle: int, stops: Stops, budget: Budget
    ) -> Layout:
        """Sorted, equal sets of pallets share what is remembered."""
        pieces, width = self.pieces(vehicle, pallets, stops), self.holds[vehicle].width
        order = sorted(range(len(pieces)), key=pieces.__getitem__)
        spots, least = self._layout(tuple(pieces[i] for i in order), length, width, zone != MAIN, budget)
        return Layout(spots and [spot for _, spot in sorted(zip(order, spots, strict=True))], least)

    def pieces(self, vehicle: int, pallets: Sequence[Picked], stops: Stops) -> list[Piece]:
        """Of one compartment."""
        position = {stop: at for at, stop in enumerate(stops)}
        # At one customer's, the pallets come out, then its piles of boxes, and then the collected pallets go in.
        moved = [
            [(position[stop], isinstance(p, Collected), self.is_pile[p.product]) for stop in p.customers]
            for p in pallets
        ]
        for pallet, own in zip(pallets, moved, strict=True):
            if isinstance(pallet, Collected) and (off := self.stay(pallet, stops)[1]) < len(stops):
                own.append((off, False, False))
        counted = {stop: at for at, stop in enumerate(sorted({stop for own in moved for stop in own}))}
        pieces = []
        for pallet, own in zip(pallets, moved, strict=True):
            most, when = self.stack_limits[vehicle][pallet.product], tuple(counted[stop] for stop in own)
            product = pallet.product if most > 1 else -1  # so that pallets which only differ in name count as equal
            shape, slides = self.shapes[pallet.product], not self.is_pile[pallet.product]
            pieces.append(Piece(shape, when, isinstance(pallet, Collected), most, product, slides))
        return pieces

    def _layout(self, pieces: tuple[Piece, ...], length: int, width: int, shortest: bool, budget: Budget) -> Layout:
        key = pieces, length, width, shortest
        if (layout := self._layouts.get(key)) is None:
            # One hard floor must not use up the time of the pickings after it.
            share = budget.share(0.6)
            layout = lay_out(pieces, length, width, self.problem.instance.unloading, share, shortest)
            if not share.spent and len(self._layouts) < MOST_REMEMBERED:
                self._layouts[key] = layout
        return layout
