"""The pallet loader as Python sees it."""

from collections.abc import Mapping

import numpy as np

from stowroute.cpsat_model import doubts
from stowroute.cpsat_model.floor import Spot
from stowroute.cpsat_model.pallet_balance import balanced
from stowroute.cpsat_model.pallet_load import PalletLoads, Standing
from stowroute.cpsat_model.routing import Capacity
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import over, sizes
from stowroute.loaders.balance import overweight, set_back
from stowroute.loaders.interface import NO_LOAD, HoldBounds, Load, Loaded, Loader, Verdict
from stowroute.loaders.pallets import kernels  # noqa: F401 (registers them)
from stowroute.loaders.pallets.cargo import FRONT_AREA, LOOSE, MAIN_AREA, PalletCargo
from stowroute.loaders.pallets.crowding import hold_bounds
from stowroute.loaders.pallets.placement import as_load
from stowroute.loaders.pallets.tables import Tables
from stowroute.loaders.pallets.tight_floor import tight_load, tightened
from stowroute.problem.budget import Budget
from stowroute.problem.doors import too_large_for_the_door
from stowroute.problem.orders import Order, Picked, items_that_fit, pick
from stowroute.problem.problem import Problem, Stops, limit


class PalletLoader(Loader):
    def __init__(self, problem: Problem, tuned: Mapping[str, float] = {}) -> None:
        super().__init__(problem)
        self.loads = PalletLoads(problem)
        self.tables = tables = Tables(self.loads, tuned)
        self.kind = "loose goods" if len(tables.loose) else "ready pallets"
        self.tries = tables.params.tries
        self.fails_unforeseen = bool(problem.instance.rules.axles or problem.instance.rules.side_share)
        self.demand = tables.demand
        floors = np.array([float(hold.length) * hold.width for hold in self.loads.holds])
        self.space = Capacity(tables.least_area / floors.max(), floors * self.loads.grid.stretch**2 / floors.max())
        self.bulk = (tables.least_area + tables.unmixed_area) / 2 / floors.max()
        self.collected_bulk = tables.collected_area / floors.max()

    def new_cargo(self) -> PalletCargo:
        return self.tables.new_cargo()

    def attempt(self, vehicle: int, stops: Stops, try_number: int, cap: int = NO_LOAD - 1) -> tuple[int, int]:
        if not stops:  # which is how a run compiles its loader, before its clock starts
            self.compile_tidying()
        return super().attempt(vehicle, stops, try_number, cap)

    def compile_tidying(self) -> None:
        tightened(self.loads, 0, (), [])

    def _obstacle(self, vehicle: int, stops: Stops) -> str | None:
        if cause := self.floor_obstacle(vehicle, stops):
            return cause
        loads, goods = self.loads.proofs, self.tables.weights[list(stops)].sum()
        tare = sum(loads.fewest_pallets(p, own) * loads.kinds[p].tare for p, own in loads.orders_of(stops).items())
        return self.problem.overload(vehicle, stops, tare) or overweight(self.problem, vehicle, tare + goods)

    def floor_obstacle(self, vehicle: int, stops: Stops) -> str | None:
        """The part of `obstacle` that lies in the pallets' sizes and number."""
        loads, day = self.loads.proofs, self.problem.instance
        given = day.vehicle_types[vehicle]
        hold, orders = loads.holds[vehicle], loads.orders_of(stops)
        products = list(dict.fromkeys([*orders, *loads.collected_counts(stops)]))
        room, length, partition = loads.room(vehicle, products), given.length or 0, ""
        if room < hold.length:
            length -= (walls := loads.partitions(products)) * (given.bulkhead + given.handling_area)
            partition = " beside the bulkhead and the handling area"
            if walls > 1:
                partition = " beside the bulkheads and handling areas of the front and middle compartments"
        floor = f"the floor of {sizes(day, max(length, 0), given.width or 0)}{partition}"
        for product in products:
            kind = loads.kinds[product]
            if kind.compartment not in self.problem.instance.compartments_of(given):
                return f"{kind.product} needs the {kind.compartment} compartment, which this type lacks"
            if cause := next(filter(None, map(self.oversized_item, orders.get(product, ()))), None):
                return cause
            if not any(along <= room for along, _ in loads.shapes[product].turns(hold.width)):
                return f"a {kind.product} pallet of {sizes(day, kind.length, kind.width)} does not fit {floor}"
            if cause := too_large_for_the_door(day, kind, given):
                return cause
            if not loads.stack_limits[vehicle][product]:
                excess = over(day, kind.height or 0, given.height or 0, "length", "headroom")
                return f"the height of a {kind.product} pallet is {excess}"
        counts = {product: loads.fewest_pallets(product, listed) for product, listed in orders.items()}
        if (area := loads.area(vehicle, counts.items())) > room * hold.width:
            return f"the goods need {sum(counts.values())} pallets or more, {area / (room * hold.width):.0%} of {floor}"
        for receiver, own in loads.collected_by_receiver(stops).items():
            if (area := loads.area(vehicle, own.items())) > room * hold.width:
                which = f"to transfer to customer {self.problem.name(receiver)}" if receiver else "to collect"
                return f"the {own.total()} pallets {which} need {area / (room * hold.width):.0%} of {floor}"
        return None

    def misordered(self, vehicle: int, stops: Stops) -> str | None:
        return super().misordered(vehicle, stops) or self._overfull_leg(vehicle, stops)

    def _overfull_leg(self, vehicle: int, stops: Stops) -> str | None:
        """By area, on the legs that begin with a transfer's pickup."""
        loads = self.loads.proofs
        for at in (at for at, stop in enumerate(stops) if loads.receivers[stop] and loads.returns[stop]):
            floor = max(loads.room(vehicle, loads.products(stops)), 1) * loads.holds[vehicle].width
            if (area := loads.area(vehicle, (counts := loads.fewest_after(stops, at)).items())) > floor:
                aboard = f"{counts.total()} pallets or more are aboard, which need {area / floor:.0%} of the floor"
                return f"after customer {self.problem.name(stops[at])}, {aboard}"
        return None

    def describe(self, vehicle: int, stops: Stops) -> str:
        loads, orders = self.loads, self.loads.orders_of(stops)
        counts = {product: loads.fewest_pallets(product, listed) for product, listed in orders.items()}
        floor = max(loads.room(vehicle, loads.products(stops)), 1) * loads.holds[vehicle].width
        share, collected = loads.area(vehicle, counts.items()) / floor, loads.collected_counts(stops).total()
        more = f", and {collected} to collect" if collected else ""
        return f"at least {sum(counts.values())} pallets, {share:.0%} of the usable floor{more}"

    def oversized_item(self, order: Order) -> str | None:
        kind, name = self.loads.kinds[order.product], self.problem.name(order.customer)
        for line in (line for line in order.lines if not items_that_fit(kind, line)):
            too_big = line.volume > limit(kind.max_volume) + TOLERANCE
            measure, each, most = (
                ("volume", line.volume, kind.max_volume) if too_big else ("weight", line.weight, kind.max_weight)
            )
            return (
                f"the {measure} of an item of {kind.product} for customer {name} (goods line {line.number}) "
                f"is {over(self.problem.instance, each, limit(most), measure)} for a pallet"
            )
        return None

    def least_load_cost(self, vehicle: int, customers: Stops, budget: Budget) -> int:
        if self.obstacle(vehicle, customers):
            return NO_LOAD
        mixed = self.loads.proofs.least_mixed(vehicle, customers, budget)
        return NO_LOAD if mixed is None else mixed

    def beyond_the_model(self, stops: Stops) -> str | None:
        return self.loads.beyond_the_model(stops)

    def can_attempt(self, vehicle: int, stops: Stops) -> bool:
        return self.loads.grid.decisive or self.loads.all_stand(vehicle, self.loads.products(stops))

    def least_load_costs(self, vehicle: int, demand: np.ndarray) -> np.ndarray:
        """By area. A mixed order saves at most one pallet, so those that take the most floor go first."""
        hold, partitions = self.loads.holds[vehicle], (demand[:, FRONT_AREA:MAIN_AREA] > 0).sum(axis=1)
        floor = (hold.length - hold.partition * partitions) * float(hold.width) * self.loads.grid.stretch**2
        excess, mixed = demand[:, :LOOSE].sum(axis=1) - floor * (1 + 1e-9), np.zeros(len(demand))
        tables, areas = self.tables, np.array(self.tables.areas)
        shares = areas / np.maximum(tables.stack_limits[vehicle], 1)
        excess -= demand[:, LOOSE + 3 * len(tables.loose) :] @ (areas - shares)[tables.stackable]
        for position, product in sorted(enumerate(tables.loose), key=lambda pair: -shares[pair[1]]):
            unmixed, fill = demand[:, LOOSE + 2 * position], demand[:, LOOSE + 2 * position + 1]
            area = shares[product]
            # `fill` takes each order's fuller measure, which a pallet shared by light and dense goods can beat.
            fewest = np.ceil(np.minimum(fill, demand[:, LOOSE + 2 * len(self.tables.loose) + position]) - 1e-9)
            saved = np.clip(np.ceil(excess / area), 0, np.maximum(unmixed - fewest, 0))
            mixed, excess = mixed + saved, excess - saved * area
        return np.where(excess > 0, NO_LOAD, mixed)

    def hold_bounds(self, vehicle: int) -> list[HoldBounds]:
        return hold_bounds(self.tables, self.space, self.per_mixed, vehicle)

    def _placement(self, route: Loaded) -> Load:
        loads, orders, standing, first = self.loads, self.loads.orders_of(route.stops), [], 0
        for zone, picking in enumerate((self.cargo.front, self.cargo.middle, self.cargo.main)):
            deliveries = [
                order for product in sorted(orders) if loads.zone[product] == zone for order in orders[product]
            ]
            picked: list[Picked] = []
            start = 0
            while start < len(deliveries):
                end = int(picking.chosen[start])
                picked += pick(loads.kinds[deliveries[start].product], deliveries[start:end])
                start = end
            picked += [pallet for pallet in loads.collected(route.stops) if loads.zone[pallet.product] == zone]
            own = self.cargo.result[first : first + picking.compartment["pallets"][0]]
            first += len(own)
            depth = int(own["far"].max(initial=0))
            for pallet, (near, far, left, right) in zip(
                picked, own[["near", "far", "left", "right"]].tolist(), strict=True
            ):
                standing.append(Standing(pallet, Spot(depth - far, left, far - near, right - left)))
        return self._weighed(route.vehicle, route.stops, standing)[0]

    def _weighed(self, vehicle: int, stops: Stops, standing: list[Standing]) -> tuple[Load, bool]:
        load = as_load(self.loads, vehicle, stops, standing)
        return set_back(self.problem, vehicle, stops, load, float(self.loads.grid.step))

    def tidied(self, route: Loaded, load: Load) -> Load:
        """With a tight floor."""
        return tight_load(self.loads, route.vehicle, route.stops, load)

    def _decide(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        standing, least, self.doubt = self.loads.best_load(vehicle, stops, cap, budget)
        if standing is None:
            return Verdict(None, least)
        load, kept = self._weighed(vehicle, stops, standing)
        pallets, rules = [s.pallet for s in standing], self.problem.instance.rules
        # A solver goes to the very limit of a weight, and with inexact sizes the weighing afterwards may disagree.
        for wary in (True, False) if self.loads.grid.error else (False,):
            if not kept and (standing := balanced(self.loads, vehicle, stops, pallets, budget, wary)):
                load, kept = self._weighed(vehicle, stops, standing)
        if not (kept or budget.spent):
            self.doubt = doubts.not_modelled(*(rule for rule in ("axles", "side_share") if getattr(rules, rule)))
        return Verdict(self.keep(vehicle, stops, load) if kept else None, least)
