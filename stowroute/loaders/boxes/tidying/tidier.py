"""The tidiest form of a load that keeps every rule.

The moves keep the rules between boxes. Those that depend on the loading order are checked here, on the result; if no
order keeps them, a more cautious rearrangement is tried, and last of all the load as it came.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.instances.loading_order import corners, in_loading_order, longest_reach, shortest_reach_order
from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE
from stowroute.loaders.balance import set_back
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.inspection import tipping_contacts
from stowroute.loaders.boxes.tidying.layout import boxes_of, layout_of
from stowroute.loaders.boxes.tidying.rearranging import rearranged
from stowroute.loaders.interface import Load, Loaded
from stowroute.problem.axles import masses_of, side_offset
from stowroute.problem.problem import Problem

SAME_OFFSET = 1e-10  # less than a plan prints


class Tidier:
    """For one load."""

    def __init__(self, problem: Problem, loads: BoxLoads, cargo: BoxCargo, route: Loaded, load: Load) -> None:
        self._problem, self._loads, self._cargo, self._route, self._load = problem, loads, cargo, route, load
        self._rules, self._boxes = problem.instance.rules, load.boxes or ()
        numbers = {kind.id: number for number, kind in enumerate(loads.kinds)}
        positions = {problem.name(stop): position for position, stop in enumerate(route.stops)}
        self._kinds = np.array([numbers[box.type] for box in self._boxes])
        self._stops = np.array([positions[box.customer] for box in self._boxes])
        owners = zip(self._stops.tolist(), self._kinds.tolist(), strict=True)
        self._masses = np.array([loads.mass(route.stops[position], kind) for position, kind in owners])

    def tidied(self) -> Load:
        if not self._boxes:
            return self._load
        for boxes in self._arrangements():
            for order in self._orders(boxes):
                if load := self._within_limits(order):
                    return load
        return self._load

    def _arrangements(self) -> Iterator[Sequence[Box]]:
        """The tidiest first. Collected boxes have their places among the others, so then nothing moves."""
        loads, collects = self._loads, any(self._load.collected or ())
        vehicle, stops, *_ = self._route
        if not collects and (given := layout_of(loads.grid, self._boxes, self._kinds, self._stops, self._masses)):
            for anchored in (True,) if self._rules.pattern == "walls" else (False, True):
                layout = rearranged(loads, self._cargo, vehicle, given, anchored)
                boxes = boxes_of(loads.grid, layout, self._boxes, given)
                # The moves tip nothing that stands by itself, but may take away a weight that held a box down.
                if tipping_contacts(self._problem, vehicle, stops, Load(boxes=tuple(boxes))) is None:
                    yield boxes
        yield self._boxes

    def _orders(self, boxes: Sequence[Box]) -> Iterator[Sequence[Box]]:
        """The shortest reach first. Axles may not bear that, but need the load to go in much as it comes out."""
        shortest = shortest_reach_order(*corners(boxes), self._stops, self._kinds)
        yield [boxes[index] for index in shortest]
        if self._rules.axles:
            by_stop = shortest[np.argsort(-self._stops[shortest], kind="stable")]
            yield in_loading_order([boxes[index] for index in by_stop])
            yield in_loading_order(boxes)

    def _within_limits(self, boxes: Sequence[Box]) -> Load | None:
        """As near the cab as its axles allow."""
        reach, (vehicle, stops, *_) = self._rules.loading_reach, self._route
        if reach is not None and longest_reach(boxes) > reach + TOLERANCE / 2:
            return None
        if self._problem.instance.costs.side_offset and self._offset(boxes) > self._offset(self._boxes) + SAME_OFFSET:
            return None
        listed = self._load._replace(boxes=tuple(boxes))
        load, kept = set_back(self._problem, vehicle, stops, listed, float(self._loads.grid.step))
        return load if kept and not (any(load.collected or ()) and load.boxes != listed.boxes) else None

    def _offset(self, boxes: Sequence[Box]) -> float:
        instance = self._problem.instance
        customers = [instance.customers[stop - 1] for stop in self._route.stops]
        return side_offset(instance.vehicle_types[self._route.vehicle], masses_of(instance, customers, None, boxes))
