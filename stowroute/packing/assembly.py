"""From a draft to a `Plan`: each load is a route that has no times and no distance."""

import threading
from typing import Any

from stowroute.instances.claims import proven_for
from stowroute.instances.instance import VehicleType
from stowroute.instances.plan import Left, Plan, Route, Stop
from stowroute.instances.records import DECIMALS
from stowroute.instances.shares import box_line, weight_of
from stowroute.loaders.interface import Load
from stowroute.packing.bounds import Bound
from stowroute.packing.draft import Draft
from stowroute.packing.filling import Filler, Pattern
from stowroute.packing.reasons import Reasons
from stowroute.planning.naming import with_names
from stowroute.problem.axles import axle_loads, masses_of, side_offset
from stowroute.problem.budget import Budget
from stowroute.validators.check import validated


class Assembler:
    """It remembers the routes of the last plan that it was asked for."""

    def __init__(self, filler: Filler) -> None:
        self.filler, self.goods = filler, filler.goods
        self._lock = threading.Lock()  # a snapshot may still be under way when the run ends
        self._routes: dict[Pattern, Route] = {}

    def plan(self, draft: Draft, bound: Bound | None, tidying: Budget) -> Plan:
        """Once the time for `tidying` is spent, the other loads stay as the loader made them."""
        instance, costs = self.goods.instance, self.goods.instance.costs
        loads = sorted(draft.loads, key=lambda load: (load.shipment.stops[0], -load.share, load.vehicle))
        with self._lock:
            known = {own: self._routes.get(own) or self.route(own, not tidying.spent) for own in dict.fromkeys(loads)}
            self._routes = known
        routes, left = [known[load] for load in loads], self._left(draft)
        mixed = sum(route.mixed_orders for route in routes)
        cost = sum(instance.vehicle_types[load.vehicle].fixed_cost for load in loads) + costs.mixed_order * mixed
        cost = float(f"{cost + costs.side_offset * sum(route.side_offset or 0 for route in routes):.15g}")
        optimal = bool(bound and not left and bound.is_met(cost, len(routes)))
        # Where vehicles come first, more of them might cost less.
        least = min(bound.cost, cost) if bound and not left and not costs.fewest_vehicles else None
        plan = Plan(
            status="incomplete" if left else "optimal" if optimal else "feasible",
            cost=cost,
            distance=0.0,
            vehicles=len(routes),
            mixed_orders=mixed,
            bound=cost if optimal else least or None,
            doubts=instance.doubts or None,
            routes=tuple(routes),
            left=left,
        )
        original = self.goods.original
        return validated(original, proven_for(original, with_names(original, plan)))

    def route(self, pattern: Pattern, tidy: bool = True) -> Route:
        day, load = self.goods.day_of(pattern.counts), self.filler.tidied(pattern) if tidy else pattern.load
        vehicle, stops = day.vehicle_types[pattern.vehicle], len(day.customers)
        masses = masses_of(day, day.customers, load.pallets, load.boxes)
        axles = axle_loads(vehicle, masses, stops) if day.rules.axles else [None] * (stops + 1)
        tares = {kind.product: kind.tare for kind in day.pallet_types}
        weight = sum(weight_of(day, c) for c in day.customers) + sum(tares[p.product] for p in load.pallets or ())
        return Route(
            vehicle_type=vehicle.id,
            weight=round(weight, DECIMALS),
            fill=round(_fill(vehicle, load), 4),
            side_offset=round(side_offset(vehicle, masses), DECIMALS),
            axle_loads=axles[0],
            stops=tuple(
                Stop(customer=customer.id, axle_loads=axles[at + 1], unload=load.moves[at] if load.moves else None)
                for at, customer in enumerate(day.customers)
            ),
            pallets=load.pallets,
            boxes=load.boxes,
        )

    def _left(self, draft: Draft) -> tuple[Left, ...]:
        """A plan does not tell boxes of one type apart, so their lines count as one."""
        goods, waiting = self.goods, sorted({**self.goods.unloadable, **draft.left}.items())
        if not waiting:
            return ()
        reasons, left = Reasons(goods, draft), dict[tuple[int, object], Left]()
        for lot, count in waiting:
            place, lines = goods.lots[lot]
            customer = goods.day.customers[place - 1]
            for line in lines:
                what: dict[str, Any] = {"type": boxes.type} if (boxes := box_line(customer, line)) else {"line": line}
                key = (place, what.get("type", line))
                entry = left.get(key) or Left(customer=customer.id, count=0, reason=reasons.of(lot), **what)
                left[key] = entry.model_copy(update={"count": entry.count + count})
        return tuple(left.values())


def _fill(vehicle: VehicleType, load: Load) -> float:
    volume = sum(box.length * box.width * box.height for box in load.boxes or ())
    covered = volume / (vehicle.height or 1) if load.pallets is None else load.covered
    return covered / (vehicle.length or 1) / (vehicle.width or 1)
