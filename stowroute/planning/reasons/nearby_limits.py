"""Why a customer who could be served alone has no place on the vehicles that are out."""

from functools import cached_property

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.loaders.interface import Loader
from stowroute.problem.rows import Stops
from stowroute.problem.violations import broken_limit, proven_limit

POSITIONS = 4  # that are looked at for one customer, since a day may leave thousands out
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
        legs, distance = self._legs[np.isin(self._legs[:, 0], able)], self.problem.distance
        if not len(legs):
            return ""
        origins, destinations = legs[:, 4], legs[:, 5]
        detours = distance[origins, customer] + distance[customer, destinations] - distance[origins, destinations]
        legs = legs[np.argsort(detours, kind="stable")]
        vehicle, duty, trip = legs[0, :3].tolist()
        trips, kind = self.duties[duty][1], self.problem.instance.vehicle_types[vehicle]
        positions = legs[(legs[:, 1] == duty) & (legs[:, 2] == trip), 3][:POSITIONS]
        longer = [(*trips[trip][:position], customer, *trips[trip][position:]) for position in positions]
        cause = self.loader.obstacle(vehicle, longer[0])
        orderly = [stops for stops in longer if not self.problem.misordered(vehicle, stops)]
        cause = cause or (None if orderly else self.problem.misordered(vehicle, longer[0]))
        cause = cause or self._telling_limit(vehicle, [[*trips[:trip], own, *trips[trip + 1 :]] for own in orderly])
        cause = cause or ("no limit binds" if self.loader.kind == "weight" else "no load was found")
        text = f"; on the nearest route, of a {kind.id}, {cause}"
        further = [[*trips[:position], (customer,), *trips[position:]] for position in range(len(trips), -1, -1)]
        if kind.max_trips > 1 and (cause := self._telling_limit(vehicle, further[:POSITIONS])):
            text += f"; as a further trip, {cause}"
        levels = self.problem.levels
        stops = legs[:, 4:]  # and depots
        return text + OUTRANKED * bool(levels[stops[stops <= self.problem.size]].max() > levels[customer])

    def _telling_limit(self, vehicle: int, duties: list[list[Stops]]) -> str | None:
        """That of the duty which comes nearest to being driven: a missed window says less than the vehicle's limits."""
        causes = []
        for trips in duties:
            if not (cause := proven_limit(self.problem, vehicle, trips)):
                return broken_limit(self.problem, vehicle, trips)
            causes.append(cause)
        return min(causes, key=lambda cause: cause.startswith("the vehicle reaches"))
