"""The cheapest fleet that could carry the goods if no room were lost. No packing of all of them is better."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from stowroute.cpsat_model.solving import solved
from stowroute.instances.records import TOLERANCE
from stowroute.packing.consignment import Consignment
from stowroute.problem.budget import Budget

WHOLE = 10**9  # what the goods need of a measure, in the model's whole numbers
COST_DIGITS = 8
MOST_VEHICLES = 10**6  # of one type, in the model; a day has fewer pieces
MOST_GROUPS = 30  # of lots that may go on the same types


class Bound(NamedTuple):
    """The least of the first aim and, at that, the least of the second: cost and vehicles, in the day's order."""

    cost: float
    vehicles: int

    def is_met(self, cost: float, vehicles: int) -> bool:
        return cost <= self.cost * (1 + 1e-9) and vehicles <= self.vehicles


def least_fleet(goods: Consignment, budget: Budget) -> Bound | None:
    """For all that is loadable. None if the fleet is too small, or the time too short."""
    model = cp_model.CpModel()
    used = [model.new_int_var(0, int(min(count, MOST_VEHICLES)), "") for count in goods.fleet]
    for shares in _shares(goods):
        model.add(cp_model.LinearExpr.weighted_sum(used, shares) >= WHOLE)
    places = {goods.lots[lot].place for lot in goods.loadable}
    if any(places & goods.problem.conflicts[place] for place in places):
        model.add(sum(used) >= 2)

    costs = [vehicle.fixed_cost for vehicle in goods.instance.vehicle_types]
    unit = 10.0 ** (math.ceil(math.log10(max(*costs, 1e-200))) - COST_DIGITS)
    whole_costs = [math.floor(cost / unit + 1e-6) for cost in costs]
    aims = [cp_model.LinearExpr.weighted_sum(used, whole_costs), cp_model.LinearExpr.sum(used)]
    for aim in reversed(aims) if goods.instance.costs.fewest_vehicles else aims:
        model.minimize(aim)
        answer = solved(model, budget, num_workers=1)
        if not (answer.found and answer.proven):
            return None
        model.add(aim == answer.solver.value(aim))
    return Bound(answer.solver.value(aims[0]) * unit, answer.solver.value(aims[1]))


def _shares(goods: Consignment) -> Iterator[list[int]]:
    """For each measure, and each set of types that some lots are tied to: how much of their need one vehicle meets."""
    lots, items = list(goods.loadable), np.array(list(goods.loadable.values()), float)
    fits, needs = goods.fits[lots], goods.measures.needs[lots] * items[:, None]
    capacities = goods.measures.capacities.copy()
    capacities[:, :2] += TOLERANCE  # all that the rules allow beyond a limit of weight or volume
    for types in [fits.any(axis=0), *np.unique(fits, axis=0)[:MOST_GROUPS]] if lots else ():
        tied = ~fits[:, ~types].any(axis=1)
        yield (types * WHOLE).tolist()
        for need, capacity in zip(needs[tied].sum(axis=0), capacities.T, strict=True):
            if need > 0:
                yield (np.ceil(np.minimum(capacity / need, 1) * WHOLE).astype(np.int64) * types).tolist()
