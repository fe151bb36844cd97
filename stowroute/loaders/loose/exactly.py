"""CP-SAT's load of pallets and loose boxes, in the plan's terms."""

import copy
from functools import cached_property, partial

import numpy as np

from stowroute.cpsat_model import doubts
from stowroute.cpsat_model.box_load import FINER, MOST_BOXES, BoxLoads, Stowed
from stowroute.cpsat_model.floor import MAIN, Spot
from stowroute.cpsat_model.loose_boxes import PalletsBesideBoxes, shared_grid
from stowroute.cpsat_model.pallet_load import PalletLoads
from stowroute.instances.plan import Route, Stop
from stowroute.loaders.balance import set_back
from stowroute.loaders.boxes.stowed import load_of
from stowroute.loaders.interface import Load
from stowroute.loaders.pallets.placement import written
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, Stops
from stowroute.validators.boxes import stacking_rules
from stowroute.validators.stack import Stack
from stowroute.validators.trip import Trip


class ExactLoads:
    """Any thread may ask it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, day = problem, problem.instance
        self.grid, self._built = shared_grid(day), {kind.product for kind in day.pallet_types if kind.max_height}
        # The models leave the axles and sides out. A load that they find is weighed afterwards.
        self._unweighed = copy.copy(problem)
        rules = day.rules.model_copy(update={"axles": False, "side_share": None})
        self._unweighed.instance = day.model_copy(update={"rules": rules})

    @cached_property
    def _loads(self) -> tuple[PalletLoads, BoxLoads]:
        return PalletLoads(self._unweighed, self.grid), BoxLoads(self._unweighed, self.grid)

    def beyond(self, stops: Stops) -> str | None:
        """A sentence if the model does not take this route."""
        customers = [self.problem.instance.customers[stop - 1] for stop in stops]
        if (count := sum(line.count for customer in customers for line in customer.boxes)) > MOST_BOXES:
            return doubts.too_many(count, "boxes", MOST_BOXES)
        orders = (order for customer in customers for order in (customer, customer.collect) if order)
        if any(line.count and line.product in self._built for order in orders for line in order.goods):
            return doubts.CARTONS_AND_LOOSE_BOXES
        return None if self.grid.decisive else doubts.LOOSE_AND_NOT_ROUND

    def best_load(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> tuple[Load | None, int, str | None]:
        """Of at most `cap` mixed orders. With it come the mixed orders that are proven to be needed, and any doubt."""
        if doubt := self.beyond(stops):
            return None, 0, doubt
        pallets, boxes = self._loads
        model = PalletsBesideBoxes(pallets, boxes, partial(self._faulty_contacts, vehicle, stops))
        standing, least, doubt = model.best_load(vehicle, stops, cap, budget)
        if standing is None:
            return None, least, doubt or model.doubt
        placed, start = [], 0
        for zone in pallets.zones:
            parts = 1 if zone == MAIN else FINER
            own = [s._replace(spot=Spot(*(n * parts for n in s.spot))) for s in standing if zone == model.zone_of(s)]
            placed += [s._replace(spot=s.spot._replace(x=start + s.spot.x)) for s in own]
            if own and zone != MAIN:
                start += max(s.spot.x + s.spot.length for s in own) + pallets.holds[vehicle].partition * FINER
        stowed = [box._replace(corner=(box.corner[0] + start // FINER, *box.corner[1:])) for box in model.stowed]
        footprints = [(b.customer, Spot(*(int(n * FINER) for n in (*b.corner[:2], *b.size[:2])))) for b in stowed]
        load = written(pallets, vehicle, stops, placed, FINER, footprints)
        load = load._replace(boxes=self._boxes(vehicle, stops, stowed, reorder=True).boxes)
        load, is_kept = set_back(self.problem, vehicle, stops, load, float(self.grid.step))
        rules = (rule for rule in ("axles", "side_share") if getattr(self.problem.instance.rules, rule))
        return (load, least, None) if is_kept else (None, least, doubts.not_modelled(*rules))

    def _boxes(self, vehicle: int, stops: Stops, stowed: list[Stowed], reorder: bool) -> Load:
        if reorder:
            stowed = sorted(stowed, key=lambda box: (-stops.index(box.customer), box.corner))
        return load_of(self._unweighed, self._loads[1], vehicle, stops, stowed, (), reorder)[0]

    def _faulty_contacts(self, vehicle: int, stops: Stops, stowed: list[Stowed]) -> list[tuple[int, int]] | None:
        """None if the boxes keep the rules that the model lacks. If not, all their contacts are to blame."""
        day, legs = self._unweighed.instance, np.zeros(len(stops) + 1)
        kind, customers = day.vehicle_types[vehicle], [day.customers[stop - 1] for stop in stops]
        visits, box_types = tuple(Stop(customer=c.id) for c in customers), {box.id: box for box in day.box_types}

        def trip(reorder: bool) -> Trip:
            route = Route(vehicle_type=kind.id, stops=visits, boxes=self._boxes(vehicle, stops, stowed, reorder).boxes)
            return Trip(day, 0, route, kind, customers, legs, legs, {}, box_types, day.all_depots[0], None)

        if not any(stacking_rules(trip(reorder=True))):
            return None
        contacts = Stack(trip(reorder=False)).contacts
        return list(contacts.where(contacts.area > 0))
