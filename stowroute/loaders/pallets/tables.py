"""Filling the pallet kernels' arrays from an instance."""

import numpy as np

from stowroute.cpsat_model.pallet_load import PalletLoads
from stowroute.instances.limits import MOST_PALLETS
from stowroute.jit.rng import new_rng
from stowroute.loaders.balance import new_balance
from stowroute.loaders.interface import most_pieces
from stowroute.loaders.pallets import cargo
from stowroute.problem.orders import items_that_fit, least_fill, pallet_count
from stowroute.problem.problem import limit

MOST_ORDERS = 1000  # on one vehicle; the fast loader refuses a longer route
SHORTEST_SLOTS = 2**14


class Tables:
    def __init__(self, loads: PalletLoads) -> None:
        self.loads = loads
        self.areas = [float(shape.length) * shape.width for shape in loads.shapes]
        every = [order for orders in loads.orders for order in orders.values()]
        loose = {order.product for order in every if not all(line.ready for line in order.lines)}
        self.loose = np.array(sorted(loose, key=lambda product: (-self.areas[product], product)), np.int64)
        self.demand = np.zeros((len(loads.orders), cargo.LOOSE + 3 * len(loose)))
        self.least_area = np.zeros(len(loads.orders))
        self.weights = np.zeros(len(loads.orders))
        self.orders = self._orders()
        floor, orders = max(float(hold.length) * hold.width for hold in loads.holds), self.orders.orders
        pallets = ((self.areas[product], count) for product, count in orders[["product", "pallets"]].tolist())
        self.most_pallets = most_pieces(floor, pallets, MOST_PALLETS, "pallet_types", "pallets fit one floor")

    def _orders(self) -> cargo.Orders:
        loads, lines, orders, first_order = self.loads, [], [], [0]  # type: ignore[var-annotated]
        position = {product: at for at, product in enumerate(self.loose.tolist())}
        for place, own in enumerate(loads.orders):
            for product, order in own.items():
                kind, first_line = loads.kinds[product], len(lines)
                lines += [(n.volume, n.weight, n.items, n.ready, items_that_fit(kind, n)) for n in order.lines]
                pallets = pallet_count(kind, [order]) if all(row[-1] for row in lines[first_line:]) else -1
                weight = sum(line.items * line.weight for line in order.lines)
                orders.append((weight, product, first_line, len(lines), min(pallets, 2**40)))
                self.weights[place] += weight
                fills = least_fill(kind, order)
                self.demand[place, cargo.FRONT_AREA if loads.front[product] else cargo.MAIN_AREA] += (
                    max(pallets, 0) * self.areas[product]
                )
                self.least_area[place] += max(fills[0], pallets - 1) * self.areas[product]
                if product in position:
                    column = cargo.LOOSE + 2 * position[product]
                    self.demand[place, column : column + 2] = pallets, max(fills)
                    self.demand[place, cargo.LOOSE + 2 * len(position) + position[product]] = fills[0]
            first_order.append(len(orders))
        shape_numbers = {shape: number for number, shape in enumerate(loads.shapes)}
        products = [
            (area, limit(kind.max_volume), limit(kind.max_weight), kind.tare, *shape, front, shape_numbers[shape])
            for area, kind, shape, front in zip(self.areas, loads.kinds, loads.shapes, loads.front, strict=True)
        ]
        return cargo.Orders(
            np.array(products, cargo.PRODUCT),
            np.array(lines, cargo.LINE),
            np.array(orders, cargo.ORDER),
            np.array(first_order),
        )

    def new_cargo(self) -> cargo.PalletCargo:
        loads, pallets = self.loads, self.most_pallets + 1  # the last marks the end
        calls = min(len(self.orders.orders), MOST_ORDERS) + 1
        levels = 2 * pallets + 2  # a gap can be given up once for each pallet

        style = cargo.LOOSE_STYLE if len(self.loose) else cargo.READY_STYLE

        def picking() -> cargo.Picking:
            return cargo.Picking(
                np.zeros(calls, cargo.CALL),
                np.zeros(calls * (calls + 1) // 2, cargo.RUN),
                np.zeros((calls, calls), cargo.STEP),
                np.zeros(calls, np.int64),
            )

        layout = cargo.Layout(
            np.zeros(pallets, cargo.PALLET),
            np.zeros((levels + 1, 2 * pallets + 1), cargo.STRETCH),
            np.zeros(levels + 1, cargo.NODE),
            np.zeros((levels + 1) * (style.widest + 1), cargo.MOVE),
            np.zeros(pallets, np.int64),
            new_rng(),
            style,
        )
        holds = [(v["max_weight"], *hold) for v, hold in zip(loads.problem.vehicles, loads.holds, strict=True)]
        return cargo.PalletCargo(
            cargo.RULES[loads.problem.instance.unloading],
            np.array(holds, cargo.HOLD),
            self.loose,
            self.orders,
            picking(),
            picking(),
            np.zeros(calls, cargo.FRONT),
            layout,
            np.zeros(SHORTEST_SLOTS, cargo.SHORTEST),
            np.zeros(2 * pallets, cargo.PALLET),
            new_balance(loads.problem.instance, float(loads.grid.step), loads.grid.error),
            np.zeros(calls, cargo.DROP),
        )
