"""Why a customer who could be served alone has no place on the vehicles that are out."""

from functools import cached_property

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.loaders.interface import Loader
from stowroute.problem.rows import Stops
from stowroute.problem.violations import AGAINST_THE_PLANNER, broken_limit, proven_limit

POSITIONS = 4  # that are looked at for one customer, since a day may leave thousands out
MOST_TRIED = 100  # positions, in search of those
OUTRANKED = (
    "; it gives way to customers of a higher priority. A higher number is more urgent: if 1 is your most urgent, head "
    "the column priority_rank, or call it that in the columns table"
)


class NearbyLimits:
    def __init__(self, loader: Loader, draft: Draft) -> None:
        self.loader, self.problem = loader, loader.problem
        self.duties = [(duty[0].vehicle, [route.stops for route in duty]) for duty in draft.duties]

    @cached_property
    def _legs(self) -> np.ndarray:
        """A row for each leg of the plan: vehicle type, duty, trip, position in the trip, origin and destination."""
        rows = [
            (vehicle, duty, trip, position, *leg)
            for duty, (vehicle, trips) in enumerate(self.duties)
            for trip, legs in enumerate(self.problem.legs(vehicle, trips))
            for position, leg in enumerate(legs)
        ]
        return np.array(rows, np.int64).reshape(-1, 6)

    def limit(self, customer: int, able: list[int]) -> str:
        """What keeps it from the nearest route of the `able` types, and from a further trip of that vehicle."""
        distance, (rule, is_allowed) = self.problem.distance, self.rule(customer)
        legs = self._legs[np.isin(self._legs[:, 0], able) & is_allowed]
        if not len(legs):
            return ""
        origins, destinations = legs[:, 4], legs[:, 5]
        detours = distance[origins, customer] + distance[customer, destinations] - distance[origins, destinations]
        legs = legs[np.argsort(detours, kind="stable")]
        vehicle, duty, trip = legs[0, :3].tolist()
        trips, kind = self.duties[duty][1], self.problem.instance.vehicle_types[vehicle]
        positions = legs[(legs[:, 1] == duty) & (legs[:, 2] == trip), 3]
        longer = [(*trips[trip][:position], customer, *trips[trip][position:]) for position in positions[:MOST_TRIED]]
        if self.problem.control.orders_stops:
            longer = [stops for stops in longer if self._is_in_order(vehicle, stops)] or longer
        longer = longer[:POSITIONS]
        cause = self.loader.obstacle(vehicle, longer[0])
        orderly = [stops for stops in longer if not self.problem.misordered(vehicle, stops)]
        cause = cause or (None if orderly else self.problem.misordered(vehicle, longer[0]))
        cause = cause or self._telling_limit(vehicle, [[*trips[:trip], own, *trips[trip + 1 :]] for own in orderly])
        cause = cause or ("no limit binds" if self.loader.kind == "weight" else "no load was found")
        which = "that" if rule and is_allowed.sum() == len(positions) else "the nearest"
        text = f"; on {which} route, of a {kind.id}, {cause}"
        further = [[*trips[:position], (customer,), *trips[position:]] for position in range(len(trips), -1, -1)]
        if (
            kind.max_trips > 1
            and customer not in self.problem.control.ties
            and (cause := self._telling_limit(vehicle, further[:POSITIONS]))
        ):
            text += f"; as a further trip, {cause}"
        stops = legs[:, 4:]  # and depots
        return text + OUTRANKED * bool(
            self._priorities[stops[stops <= self.problem.size]].max() > self._priorities[customer]
        )

    @cached_property
    def _priorities(self) -> np.ndarray:
        return np.array([0, *(c.priority * (c.skip_cost is None) for c in self.problem.instance.customers)])

    def rule(self, customer: int) -> tuple[str, np.ndarray]:
        """The planner's rules that narrow its choice, in words; and by leg, whether they leave it that one's trip."""
        problem, legs, own = self.problem, self._legs, self.problem.instance.customers[customer - 1]
        rules, is_allowed = [f"it is locked to the vehicle {own.vehicle}"] * bool(own.vehicle), np.ones(len(legs), bool)
        rules += [f"it must be {own.position} on its route"] * bool(own.position)
        tied = [other for other, *_ in problem.control.ties.get(customer, ())]
        if len(met := legs[np.isin(legs[:, 5], problem.control.partners(customer))]):
            is_allowed = legs[:, 1] == met[0, 1]
        if len(met := legs[np.isin(legs[:, 5], tied)]):
            rules.append(f"it must share a route with customer {problem.name(met[0, 5])} (together_with or before)")
            is_allowed = (legs[:, 1:3] == met[0, 1:3]).all(axis=1)
        return " and ".join(rules), is_allowed

    def _is_in_order(self, vehicle: int, stops: Stops) -> bool:
        violation = self.problem.evaluator.violation(vehicle, [stops])
        return not violation or violation.rule not in AGAINST_THE_PLANNER

    def _telling_limit(self, vehicle: int, duties: list[list[Stops]]) -> str | None:
        """That of the duty which comes nearest to being driven: a missed window says less than the vehicle's limits."""
        causes = []
        for trips in duties:
            if not (cause := proven_limit(self.problem, vehicle, trips)):
                return broken_limit(self.problem, vehicle, trips)
            causes.append(cause)
        return min(causes, key=lambda cause: cause.startswith("the vehicle reaches"))
