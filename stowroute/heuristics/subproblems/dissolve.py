"""Saving a vehicle: one route is given up, and exchanges find room for its customers on all the others.

The room is scattered, a little on each floor. So any customer may be left out for a while, at a penalty that grows with
its size. Large ones then take the places of smaller ones, until the smallest fit into what is left.
"""

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.exchange import exchanged
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import MEASURES


def dissolve(context: Context) -> Draft:
    """The plan with one vehicle less if that is cheaper, and else the plan as one exchange leaves it."""
    loader, best, params, budget = context.loader, context.best, context.params, context.budget
    sizes = _sizes(loader)
    if best.absent or not (lightest := _route_to_give_up(context, sizes)):
        return best
    # Exchanges gain something by themselves. That must not be put down to the vehicle.
    before = _left(budget)
    settled = min(best, exchanged(context, best, {}), key=lambda draft: draft.cost)
    if _left(budget) < params.fewest_rounds * (before - _left(budget)):
        return settled
    saving = loader.problem.vehicles["fixed_cost"][lightest.vehicle]
    ceiling = settled.cost - params.margin * saving
    customers = set(lightest.stops)
    given_up = max(settled.routes, key=lambda route: len(customers.intersection(route.stops)))
    found = _with_all_served(context, settled.replacing(loader, [given_up], ()), sizes, ceiling)
    context.learnt.extend((found or settled).routes)
    return found or settled


def _left(budget: Budget) -> float:
    return budget.effort if budget.repeatable else budget.seconds


def _measures(loader: Loader) -> list[tuple[np.ndarray, np.ndarray]]:
    """Of floor, weight and volume: the least that each place takes, and what each vehicle type has."""
    problem = loader.problem
    return [loader.space, *((problem.visits[measure], problem.vehicles[f"max_{measure}"]) for measure in MEASURES)]


def _sizes(loader: Loader) -> np.ndarray:
    """By place: its share of the largest vehicle, by the measure that the day is shortest of."""
    shares = [taken / limits.max() for taken, limits in _measures(loader) if limits.max() > 0]
    return max(shares, key=np.sum)


def _route_to_give_up(context: Context, sizes: np.ndarray) -> Loaded | None:
    """The one that carries least for its fixed cost, if the others have room for that."""
    loader, routes = context.loader, context.best.routes
    fixed = loader.problem.vehicles["fixed_cost"]
    paid = [route for route in routes if fixed[route.vehicle] > 0]
    if len(routes) < 2 or not paid:
        return None
    lightest = min(paid, key=lambda route: sizes[list(route.stops)].sum() / fixed[route.vehicle])
    customers = [stop for route in routes for stop in route.stops]
    others = [route.vehicle for route in routes if route is not lightest]
    most = context.params.fullest
    fits = all(taken[customers].sum() <= most * limits[others].sum() for taken, limits in _measures(loader))
    return lightest if fits and sizes[customers].any() else None


def _with_all_served(context: Context, draft: Draft, sizes: np.ndarray, ceiling: float) -> Draft | None:
    """None unless it costs less than `ceiling`."""
    params = context.params
    customers = np.array([*draft.absent, *(stop for route in draft.routes for stop in route.stops)])
    rate = context.best.cost / sizes[customers].sum()  # what it costs to carry a whole vehicle's size
    first = rate * (
        params.penalty * sizes[customers].mean() + params.size_penalty * sizes + params.square_penalty * sizes**2
    )
    ages = np.zeros(len(sizes))
    for done in range(params.rounds):
        ages[list(draft.absent)] += 1
        penalties = first * (1 + params.pressure * done) * params.ageing**ages
        stuck = sorted((customer for customer in draft.absent if ages[customer] > 1), key=lambda c: -sizes[c])
        by_customer = dict(zip(customers.tolist(), penalties[customers].tolist(), strict=True))
        draft = exchanged(context, draft, by_customer, stuck[: params.most_stuck])
        if not draft.absent:
            return draft if draft.cost < ceiling else None
        # The first rounds also mend the routes, so their cost says little.
        outlook = draft.cost + params.outlook * rate * sizes[list(draft.absent)].sum()
        if context.budget.spent or (done + 1 >= params.fewest_rounds and outlook > ceiling):
            break
    return None
