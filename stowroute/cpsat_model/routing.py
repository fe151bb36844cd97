"""Routing with time windows and vehicle types. Cargo is a few sums here; the loader's verdicts come back as cuts."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from stowroute.cpsat_model.objective import Limit, Steps
from stowroute.cpsat_model.solving import solved
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import utmost
from stowroute.problem.problem import MEASURES, NEVER, Problem, Stops

STEPS = 10**7  # each measure is scaled to this and rounded in a plan's favour, so the model cuts off no valid plan
COST_STEPS = 10**10  # at least
CHARGES = 2000  # that the objective has room for, however fine its steps


class Capacity(NamedTuple):
    taken: np.ndarray  # by each place
    limits: np.ndarray  # of each vehicle type


class Prices(NamedTuple):
    per_route: np.ndarray  # by vehicle type
    per_distance: np.ndarray  # likewise
    per_load_cost: float = 0.0  # of a load


class Routing(NamedTuple):
    routes: list[tuple[int, Stops]] | None
    bound: float
    proven: bool


class RoutingModel:
    """Serves all of `customers` for at most `ceiling`. If `roads` is given, only those pairs may follow each other."""

    def __init__(
        self,
        problem: Problem,
        customers: Sequence[int],
        counts: Sequence[int],
        floor: Capacity,
        ceiling: float,
        roads: set[tuple[int, int]] | None = None,
        prices: Prices | None = None,
        steps: float = COST_STEPS,
    ) -> None:
        self.model, self.problem, self.customers = cp_model.CpModel(), problem, list(customers)
        self.prices = prices or Prices(problem.vehicles["fixed_cost"], problem.vehicles["distance_cost"])
        self.closes = utmost(problem, problem.visits["closes"])
        visits, places = problem.visits, [0, *customers]
        earliest = np.maximum(visits["opens"], 0) + visits["service"] * (np.arange(len(visits)) > 0)
        self.arcs = {
            (a, b): self.model.new_bool_var("")
            for a in places
            for b in places
            if a != b
            and (roads is None or (a, b) in roads or not a or not b)
            and earliest[a] + problem.driving_time(a, b) <= self.closes[b]
            and not problem.early_collection((a, b))
        }
        self.uses = {c: [self.model.new_bool_var("") for _ in counts] for c in customers}
        self.starting: list[list[Any]] = [[] for _ in counts]  # for each vehicle type, its legs from the depot
        node = {place: number for number, place in enumerate(places)}
        self.model.add_multiple_circuit([(node[a], node[b], arc) for (a, b), arc in self.arcs.items()])
        self._keep_windows()
        self.paid, costs = self._assign_vehicles(counts)
        whole = bool((costs % 1 == 0).all()) and self.prices.per_load_cost % 1 == 0
        self.steps = Steps(ceiling, max(steps, COST_STEPS), costs, whole, CHARGES)
        self.costs = self.steps.costs
        for capacity in (*(Capacity(visits[m], problem.vehicles[f"max_{m}"]) for m in MEASURES), floor):
            self._keep_within(capacity)
        for measure in (measure for measure in MEASURES if problem.pickups[measure][self.customers].any()):
            self._keep_within(Capacity(problem.pickups[measure], problem.vehicles[f"max_{measure}"]))
            self._keep_every_leg_within(measure)

    def _keep_windows(self) -> None:
        visits = self.problem.visits
        closes = visits["closes"][[0, *self.customers]]
        if (closes >= NEVER / 2).all():
            return
        horizon = max(closes[closes < NEVER / 2].max(), 0) + 1
        scale = STEPS / horizon
        step = {a: visits["service"][a] * (a > 0) for a in (0, *self.customers)}

        def steps(time: float) -> int:
            return int(np.clip(time * scale, 0, STEPS * (len(closes) + 1)))

        def latest(place: int) -> int:
            return steps(self.closes[place]) + 1

        starts = {
            c: self.model.new_int_var(min(steps(visits["opens"][c]), STEPS), latest(c), "") for c in self.customers
        }
        for (a, b), arc in self.arcs.items():
            arrival = starts.get(a, 0) + min(steps(step[a] + self.problem.driving_time(a, b)), STEPS)
            self.model.add(arrival <= starts.get(b, latest(0))).only_enforce_if(arc)

    def _assign_vehicles(self, counts: Sequence[int]) -> tuple[list[Any], np.ndarray]:
        """Returns a literal for each leg on each vehicle type, and their costs."""
        model, prices, legs, costs = self.model, self.prices, [], []
        for uses in self.uses.values():
            model.add_exactly_one(uses)
        for (a, b), arc in self.arcs.items():
            by_type = [model.new_bool_var("") for _ in counts] if len(counts) > 1 else [arc]
            if len(counts) > 1:
                model.add(sum(by_type) == arc)
            for vehicle, driven in enumerate(by_type):
                for end in filter(None, (a, b)):
                    model.add_implication(driven, self.uses[end][vehicle])
                legs.append(driven)
                costs.append(prices.per_distance[vehicle] * self.problem.distance[a, b])
                if not a:
                    costs[-1] += prices.per_route[vehicle]
                    self.starting[vehicle].append(driven)
        for routes, count in zip(self.starting, counts, strict=True):
            model.add(sum(routes) <= int(count))
        return legs, np.array(costs)

    def keep(self, limit: Limit) -> None:
        if limit.per_route.any():
            count = sum(int(each) * sum(routes) for each, routes in zip(limit.per_route, self.starting, strict=True))
            self.model.add_linear_constraint(count, limit.least, limit.most)

    def _keep_within(self, capacity: Capacity) -> None:
        total = capacity.taken[self.customers].sum()
        if total <= capacity.limits.min():
            return
        taken = {c: int(capacity.taken[c] * STEPS / total) for c in self.customers}
        limits = [int(min(utmost(self.problem, limit), total) * STEPS / total) + 1 for limit in capacity.limits]
        aboard = {c: self.model.new_int_var(taken[c], max(*limits, taken[c]), "") for c in self.customers}
        for c in self.customers:
            self.model.add(aboard[c] <= cp_model.LinearExpr.weighted_sum(self.uses[c], limits))
        for (a, b), arc in self.arcs.items():
            if a and b:
                self.model.add(aboard[a] + taken[b] <= aboard[b]).only_enforce_if(arc)
        self.model.add(sum(arc for (a, _), arc in self.arcs.items() if not a) >= -(-sum(taken.values()) // max(limits)))

    def _keep_every_leg_within(self, measure: str) -> None:
        """On leaving a customer, the vehicle carries what it has collected and what it has yet to deliver."""
        problem, model, customers = self.problem, self.model, self.customers
        total = problem.visits[measure][customers].sum() + problem.pickups[measure][customers].sum()
        most = problem.vehicles[f"max_{measure}"]
        if total <= most.min():
            return
        off, on = (
            {c: int(goods[measure][c] * STEPS / total) for c in customers}
            for goods in (problem.visits, problem.pickups)
        )
        limits = [int(min(utmost(problem, limit), total) * STEPS / total) + 1 for limit in most]
        collected = {c: model.new_int_var(on[c], STEPS, "") for c in customers}
        undelivered = {c: model.new_int_var(0, STEPS, "") for c in customers}
        for c in customers:
            model.add(collected[c] + undelivered[c] <= cp_model.LinearExpr.weighted_sum(self.uses[c], limits))
        for (a, b), arc in self.arcs.items():
            if a and b:
                model.add(collected[a] + on[b] <= collected[b]).only_enforce_if(arc)
                model.add(undelivered[b] + off[b] <= undelivered[a]).only_enforce_if(arc)

    def _driven(self, vehicle: int, stops: Stops) -> list[Any]:
        return [self.uses[stops[0]][vehicle], *(self.arcs[leg] for leg in pairwise((0, *stops, 0)))]

    def forbid(self, vehicle: int, stops: Stops) -> None:
        self.model.add_bool_or([~literal for literal in self._driven(vehicle, stops)])

    def forbid_plan(self, routes: Sequence[tuple[int, Stops]]) -> None:
        self.model.add_bool_or([~literal for route in routes for literal in self._driven(*route)])

    def forbid_together(self, vehicle: int, customers: Stops) -> None:
        """A lifted cut: these customers follow each other in no order, whatever else is on the route."""
        inside = [arc for (a, b), arc in self.arcs.items() if a in customers and b in customers]
        self.model.add(sum(inside) <= len(customers) - 2).only_enforce_if(self.uses[customers[0]][vehicle])

    def charge(self, vehicle: int, stops: Stops, load_cost: int) -> None:
        paid = self.model.new_bool_var("")
        self.model.add_bool_or(paid, *(~literal for literal in self._driven(vehicle, stops)))
        self.paid.append(paid)
        self.costs.append(self.steps.of(self.prices.per_load_cost * load_cost))

    def solve(self, budget: Budget) -> Routing:
        self.steps.minimize(self.model, self.paid, self.costs)
        answer = solved(self.model, budget, linearization_level=2)
        if not answer.found and answer.proven:
            return Routing(None, self.steps.ceiling, True)
        bound = self.steps.bound(answer.solver) if answer.started else 0.0
        if not answer.found:
            return Routing(None, bound, False)
        return Routing(self._routes(answer.solver), bound, answer.proven)

    def find(self, budget: Budget, roads: set[tuple[int, int]]) -> list[tuple[int, Stops]] | None:
        """Any plan that drives only these roads, to and from the depot too, at whatever cost."""
        self.model.add_bool_and([~arc for leg, arc in self.arcs.items() if leg not in roads])
        answer = solved(self.model, budget, linearization_level=0)
        return self._routes(answer.solver) if answer.found else None

    def _routes(self, solver: cp_model.CpSolver) -> list[tuple[int, Stops]]:
        driven = [leg for leg, arc in self.arcs.items() if solver.value(arc)]
        following, routes = dict(driven), []
        for first in (b for a, b in driven if not a):
            stops = [first]
            while following[stops[-1]]:
                stops.append(following[stops[-1]])
            routes.append(([solver.value(use) for use in self.uses[first]].index(1), tuple(stops)))
        return routes
