"""Filling the pallet kernels' arrays from an instance."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from stowroute.cpsat_model.floor import MIDDLE
from stowroute.cpsat_model.pallet_load import PalletLoads
from stowroute.instances.limits import MOST_PALLETS
from stowroute.jit.records import Table, new_table, new_table_2d, table_of
from stowroute.jit.rng import new_rng
from stowroute.loaders.balance import new_balance
from stowroute.loaders.interface import most_pieces
from stowroute.loaders.pallets import cargo
from stowroute.loaders.pallets.parameters import COLLECTING, LOOSE_GOODS, READY
from stowroute.problem.orders import items_that_fit, least_fill, pallet_count
from stowroute.problem.parameters import changed
from stowroute.problem.problem import limit

MOST_ORDERS = 1000  # on one vehicle; the fast loader refuses a longer route
MOST_TRANSFERRED = 400  # pallets on one route, or as many as a floor holds; likewise
MOST_LANES = 32  # that fitting tries for one stack
KNOWN_LENGTHS = 2**14  # a power of two


def order_tables(loads: PalletLoads, places: Sequence[int]) -> dict[str, Any]:
    """The fields of `cargo.Orders` but its products. They number these places from 0."""
    lines, orders, first_order = list[tuple](), list[tuple](), [0]
    for place in places:
        for product, order in loads.orders[place].items():
            kind, first_line = loads.kinds[product], len(lines)
            lines += [(n.volume, n.weight, n.items, n.ready, items_that_fit(kind, n)) for n in order.lines]
            pallets = pallet_count(kind, [order]) if all(row[-1] for row in lines[first_line:]) else -1
            weight = sum(line.items * line.weight for line in order.lines)
            orders.append((weight, product, first_line, len(lines), min(pallets, 2**40), 0))
        first_order.append(len(orders))
    returns = [(n.weight, n.product, min(n.pallets, 2**40)) for place in places for n in loads.returns[place]]
    numbers = {place: number for number, place in enumerate(places) if place}
    return {
        "lines": table_of(cargo.Line, lines),
        "orders": table_of(cargo.Order, orders),
        "first_order": np.array(first_order),
        "returns": table_of(cargo.Return, returns),
        "first_return": np.cumsum([0, *(len(loads.returns[place]) for place in places)]),
        "bare": loads.bare_weights[list(places)],
        "receivers": np.array([numbers.get(loads.receivers[place], -1) for place in places], np.int64),
    }


class Tables:
    def __init__(self, loads: PalletLoads, tuned: Mapping[str, float]) -> None:
        self.loads = loads
        self.areas = [float(shape.length) * shape.width for shape in loads.shapes]
        every = [order for orders in loads.orders for order in orders.values()]
        loose = {order.product for order in every if not all(line.ready for line in order.lines)}
        self.loose = np.array(sorted(loose, key=lambda product: (-self.areas[product], product)), np.int64)
        self.stack_limits = np.array(loads.stack_limits, np.int64)
        self.stackable = np.flatnonzero((self.stack_limits != 1).any(axis=0))
        self.shares = (np.array(self.areas) / self.stack_limits.max(axis=0, initial=1)).tolist()
        self.params = changed(READY if not loose else COLLECTING if any(loads.returns) else LOOSE_GOODS, tuned)
        self.demand = np.zeros((len(loads.orders), cargo.LOOSE + 3 * len(loose) + len(self.stackable)))
        self.least_area = np.zeros(len(loads.orders))
        self.unmixed_area = np.zeros(len(loads.orders))  # as the areas of `demand` together, but stacked
        self.collected_area = np.array([sum(n.pallets * self.shares[n.product] for n in own) for own in loads.returns])
        self.weights = np.zeros(len(loads.orders))
        self.orders = cargo.Orders(self._products(), **order_tables(loads, range(len(loads.orders))))
        self._fill_demand()
        self.known_lengths = new_table(cargo.KnownLength, KNOWN_LENGTHS)  # each takes long, so all forks share them
        rows, lines = self.orders.orders[["product", "pallets", "first_line", "end_line"]].tolist(), self.orders.lines
        # An order with an item that fits no pallet has no count, but a part of it may still be loaded.
        delivered = [(p, n if n >= 0 else sum(lines["items"][first:end].tolist())) for p, n, first, end in rows]
        self.most_pallets = self._most_on_a_floor(delivered)
        self.most_collected = self._most_on_a_floor(self.orders.returns[["product", "pallets"]].tolist())
        sent = sum(line.pallets for own, to in zip(loads.returns, loads.receivers, strict=True) if to for line in own)
        self.most_collected = min(self.most_collected + min(sent, MOST_TRANSFERRED), MOST_PALLETS)

    def _most_on_a_floor(self, counts: list[tuple[int, int]]) -> int:
        floor = max(float(hold.length) * hold.width for hold in self.loads.holds)
        pallets = ((self.shares[product], count) for product, count in counts)
        return most_pieces(floor, pallets, MOST_PALLETS, "pallet_types", "pallets fit one floor")

    def _fill_demand(self) -> None:
        loads, rows = self.loads, iter(self.orders.orders[["weight", "pallets"]].tolist())
        position = {product: at for at, product in enumerate(self.loose.tolist())}
        counted = {product: at for at, product in enumerate(self.stackable.tolist(), cargo.LOOSE + 3 * len(position))}
        for place, own in enumerate(loads.orders):
            for product, order in own.items():
                (weight, pallets), fills = next(rows), least_fill(loads.kinds[product], order)
                self.weights[place] += weight
                self.demand[place, cargo.FRONT_AREA + loads.zone[product]] += max(pallets, 0) * self.areas[product]
                self.least_area[place] += max(fills[0], pallets - 1) * self.shares[product]
                self.unmixed_area[place] += max(pallets, 0) * self.shares[product]
                if product in counted:
                    self.demand[place, counted[product]] = max(pallets, 0)
                if product in position:
                    column = cargo.LOOSE + 2 * position[product]
                    self.demand[place, column : column + 2] = pallets, max(fills)
                    self.demand[place, cargo.LOOSE + 2 * len(position) + position[product]] = fills[0]

    def _products(self) -> Table[cargo.Product]:
        loads = self.loads
        shape_numbers = {shape: number for number, shape in enumerate(loads.shapes)}
        places = zip(loads.zone, loads.is_pile, strict=True)
        products = [
            (*areas, limit(kind.max_volume), limit(kind.max_weight), kind.tare, *shape, *place, shape_numbers[shape])
            for *areas, kind, shape, place in zip(
                self.areas, self.shares, loads.kinds, loads.shapes, places, strict=True
            )
        ]
        return table_of(cargo.Product, products)

    def new_cargo(self) -> cargo.PalletCargo:
        loads, params = self.loads, self.params
        pallets = max(self.most_pallets, self.most_collected) + 1  # sorting needs a spare row
        deliveries = min(len(self.orders.orders), MOST_ORDERS) + 1
        levels = 2 * (pallets + self.most_collected) + 3  # a gap can be given up once for each pallet

        def picking(deliveries: int) -> cargo.Picking:
            return cargo.Picking(
                compartment=new_table(cargo.Compartment, 1),
                deliveries=new_table(cargo.Delivery, deliveries),
                arrivals=new_table(cargo.Arrival, self.most_collected),
                runs=new_table(cargo.Run, deliveries * (deliveries + 1) // 2),
                steps=new_table_2d(cargo.Prefix, deliveries, deliveries),
                chosen=np.zeros(deliveries, np.int64),
            )

        layout = cargo.Layout(
            pallets=new_table(cargo.Pallet, 2 * pallets),
            parked=np.zeros(1, np.int64),
            straight=np.zeros(1, np.int64),
            skylines=new_table_2d(cargo.Segment, levels, 2 * pallets + 1),
            nodes=new_table(cargo.Node, levels),
            moves=new_table(cargo.Move, levels * (params.moves_kept + 1)),
            standing=np.zeros(2 * pallets, np.int64),
            keys=np.zeros(2 * pallets),
            met=np.zeros(2 * pallets, np.int64),
            lanes=np.zeros(MOST_LANES, np.int64),
            rng=new_rng(),
            params=params,
        )
        stacking = cargo.Stacking(
            limits=self.stack_limits,
            products=self.stackable,
            pallets=new_table(cargo.Pallet, 2 * pallets),
            stack_of=np.zeros(2 * pallets, np.int64),
            heights=np.zeros(2 * pallets, np.int64),
            costs=np.zeros(pallets),
            tops=np.zeros(pallets, np.int64),
        )
        holds = [(v["max_weight"], *hold) for v, hold in zip(loads.problem.vehicles, loads.holds, strict=True)]
        return cargo.PalletCargo(
            rule=cargo.RULES[loads.problem.instance.unloading],
            params=params,
            holds=table_of(cargo.Hold, holds),
            loose=self.loose,
            orders=self.orders,
            request=new_table(cargo.Request, 1),
            front=picking(deliveries),
            middle=picking(deliveries if MIDDLE in loads.zones else 1),
            main=picking(deliveries),
            has_middle=MIDDLE in loads.zones,
            front_options=new_table(cargo.FrontOption, deliveries),
            own_options=new_table_2d(cargo.FrontOption, 2, deliveries),
            stacking=stacking,
            layout=layout,
            known_lengths=self.known_lengths,
            result=new_table(cargo.Pallet, 4 * pallets),
            balance=new_balance(loads.problem.instance, float(loads.grid.step), loads.grid.error),
            drops=new_table(cargo.Drop, deliveries + self.most_collected),
            weighs_legs=loads.problem.collects and any(kind.tare for kind in loads.kinds),
            bare_aboard=np.zeros(len(loads.orders)),
        )
