"""What is kept of a day for a bound: who must be visited, what each visit takes up, and the fleet.

A customer whose order may be split is visited at least once, and a visit there takes up nothing. Its goods count
only in `routes_needed`, from which the capacity cuts are made.
"""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stowroute.exact.generation.parameters import GenerationParams
from stowroute.exact.ranking import Objective
from stowroute.loaders.interface import Loader
from stowroute.problem.leeway import utmost
from stowroute.problem.problem import MEASURES, Stops, limit

LEAST_UNITS = 100  # in the largest vehicle, where there is time for as many


class Measure(NamedTuple):
    """Something of which a route has only so much."""

    ordered: np.ndarray  # by place
    on_a_visit: np.ndarray  # the least that one visit takes
    limits: np.ndarray  # by vehicle type; 0 for a type with no vehicles
    is_room: bool = False  # whether it is `Loader.space`

    def limit(self, vehicle: int, room: float) -> float:
        return min(self.limits[vehicle], room * (1 + 1e-9)) if self.is_room else float(self.limits[vehicle])

    def loads(self, amounts: np.ndarray) -> np.ndarray:
        """In the largest vehicle."""
        return amounts / self.limits.max()


class RelaxedDay:
    """It stands for the plans below `ceiling` that leave out none of `customers`, but for a price."""

    def __init__(
        self,
        loader: Loader,
        customers: Sequence[int],
        objective: Objective,
        ceiling: float,
        known: Sequence[tuple[int, Stops]],
        divisible: Collection[int] = (),
        params: GenerationParams = GenerationParams(),  # noqa: B008 (a tuple)
    ) -> None:
        """`known` has the vehicle types and stops of a good plan. They guide choices that are valid either way."""
        self.loader, self.problem, self.objective, self.params = loader, loader.problem, objective, params
        self.customers, self.ceiling, self.known = np.array(customers, int), ceiling, known
        problem, instance = self.problem, self.problem.instance
        self.is_divisible, self.is_due = np.zeros((2, problem.size + 1), bool)
        self.is_divisible[list(divisible)] = True
        self.is_due[self.customers] = np.isinf(problem.skip_costs[self.customers])
        self.skip_costs = np.where(self.is_due, np.inf, objective.per_skip)
        self.fleet = np.array([limit(kind.owned) for kind in instance.vehicle_types], float)
        self.trips = np.array([kind.max_trips for kind in instance.vehicle_types], float)
        # Every visit to a split order pays for being an extra one, and the first is paid back.
        self.per_visit = self.is_divisible * float(instance.costs.extra_visit * objective.is_cost)
        self.paid_back = float(self.per_visit[self.customers].sum())
        self.measures = self._measures()

    def _measures(self) -> list[Measure]:
        """Those that have a limit, the tightest first."""
        problem, space, kinds = self.problem, self.loader.space, self.problem.instance.vehicle_types
        amounts = [
            (goods[name], utmost(problem, problem.vehicles[f"max_{name}"]), False)
            for goods in (problem.visits, problem.pickups)
            for name in MEASURES
        ]
        # The pallets of an order in parts may take less floor than the least of the whole order.
        room = space.taken * ~(self.is_divisible & (problem.instance.cargo == "pallets"))
        amounts.append((room, space.limits * (1 + 1e-9), True))
        amounts.append((np.arange(problem.size + 1) > 0, np.array([limit(kind.max_stops) for kind in kinds]), False))
        measures = [
            Measure(ordered * 1.0, ordered * ~self.is_divisible * 1.0, np.where(self.fleet > 0, limits, 0), is_room)
            for ordered, limits, is_room in amounts
        ]
        measures = [
            m for m in measures if m.ordered[self.customers].any() and np.isfinite(m.limits[m.limits > 0]).any()
        ]
        return sorted(measures, key=lambda measure: -self._need(measure))

    def _need(self, measure: Measure) -> float:
        """How many times the day fills the largest vehicle that has a limit."""
        return float(measure.on_a_visit[self.customers].sum() / measure.limits[np.isfinite(measure.limits)].max())

    @cached_property
    def binding(self) -> list[Measure]:
        """The measures that labelling follows. Each makes it slower, and one that seldom binds adds little."""
        least = self.params.binding_share * max(map(self._need, self.measures), default=0)
        return [measure for measure in self.measures if self._need(measure) >= least][:2]

    @cached_property
    def units(self) -> np.ndarray:
        """By place: the tightest measure in whole units, rounded down but at least 1."""
        params, count = self.params, len(self.customers)
        units = np.zeros(self.problem.size + 1, np.int64)
        units[self.customers] = 1
        if self.measures and (need := self._need(tightest := self.measures[0])):
            wanted = np.clip(params.units_per_customer * count / max(need, 1), LEAST_UNITS, params.most_units)
            in_a_vehicle = min(wanted, params.most_table_work / count**2)
            amounts = tightest.on_a_visit[self.customers]
            units[self.customers] = np.clip(amounts / amounts.sum() * max(need, 1) * in_a_vehicle, 1, in_a_vehicle + 1)
        return units

    @property
    def usual_stops(self) -> float:
        return float(np.mean([len(stops) for _, stops in self.known] or [1]))

    @cached_property
    def usual_trip_time(self) -> float:
        problem, times = self.problem, [0.0]
        for vehicle, stops in self.known:
            driving = sum(problem.driving_time(*leg) for leg in problem.legs(vehicle, [stops])[0])
            times.append(driving + problem.visits["service"][list(stops)].sum())
        return float(np.median(times))

    def routes_needed(self, amounts: Sequence[np.ndarray]) -> np.ndarray:
        """For sets of customers who must be served, given their sums of each measure."""
        loads = [measure.loads(own) for measure, own in zip(self.measures, amounts, strict=True)]
        return np.maximum(np.ceil(np.max(loads, axis=0, initial=0) - 1e-7), 1)

    @cached_property
    def fewest_routes(self) -> int:
        due = [measure.ordered[self.is_due].sum() for measure in self.measures]
        return int(self.routes_needed(due)) if self.is_due.any() else 0

    @cached_property
    def most_routes(self) -> float:
        """Perhaps infinite, where orders are split."""
        most, owned = float((self.fleet * self.trips).sum()), self.fleet > 0
        if not self.is_divisible.any():
            most = min(most, len(self.customers))
        problem, objective = self.problem, self.objective
        first_legs = problem.distance[problem.starts][:, self.customers].min(axis=1, initial=self.ceiling)
        cheapest = (objective.per_route / self.trips + objective.per_distance * first_legs)[owned].min(initial=math.inf)
        return min(most, math.floor(self.ceiling / cheapest * (1 + 1e-9) + 1)) if cheapest > 0 else most
