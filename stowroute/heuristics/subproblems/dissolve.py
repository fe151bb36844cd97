"""Saving a vehicle: one route is given up, and exchanges find room for its customers on all the others.

The room is scattered, a little on each floor. So any customer may be left out for a while, at a penalty that grows with
its size. Large ones then take the places of smaller ones, until the smallest fit into what is left.
"""

from collections.abc import Iterable

import numpy as np

from stowroute.heuristics.draft import Draft, Duty
from stowroute.heuristics.subproblems.context import Context, seconds_left
from stowroute.heuristics.subproblems.exchange import exchanged
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.problem import MEASURES


def dissolve(context: Context) -> Draft:
    """The plan with one vehicle less if that is cheaper, and else the plan as one exchange leaves it."""
    loader, best, params, budget = context.loader, context.best, context.params, context.budget
    sizes = _sizes(loader)
    if best.unserved or len(best.duties) - 1 in (context.too_few or ()):
        return best
    if not (lightest := _duty_to_give_up(context, sizes)):
        return best
    # Exchanges gain something by themselves. That must not be put down to the vehicle.
    before = seconds_left(budget)
    result = min(best, exchanged(context, best, {}), key=lambda draft: draft.cost)
    if seconds_left(budget) >= params.fewest_rounds * (before - seconds_left(budget)):
        customers = set(_stops(lightest))
        given_up = max(result.duties, key=lambda duty: len(customers.intersection(_stops(duty))))
        result = _without(context, result, given_up, sizes) or result
    context.learnt.extend(result.routes)
    return result


def _measures(loader: Loader) -> list[tuple[np.ndarray, np.ndarray]]:
    """Of floor, weight and volume: the least that each place takes, and what each vehicle type has."""
    problem = loader.problem
    return [loader.space, *((problem.visits[measure], problem.vehicles[f"max_{measure}"]) for measure in MEASURES)]


def _sizes(loader: Loader) -> np.ndarray:
    """By place: its share of the largest vehicle, by the measure that the day is shortest of."""
    shares = [taken / limits.max() for taken, limits in _measures(loader) if limits.max() > 0]
    return max(shares, key=np.sum)


def _stops(routes: Iterable[Loaded]) -> list[int]:
    return [stop for route in routes for stop in route.stops]


def _duty_to_give_up(context: Context, sizes: np.ndarray) -> Duty | None:
    """The one that carries least for its fixed cost, if the others have room for that."""
    loader, duties = context.loader, context.best.duties
    fixed = loader.problem.vehicles["fixed_cost"]
    paid = [duty for duty in duties if fixed[duty[0].vehicle] > 0]
    if len(duties) < 2 or not paid:
        return None
    lightest = min(paid, key=lambda duty: sizes[_stops(duty)].sum() / fixed[duty[0].vehicle])
    customers = _stops(context.best.routes)
    others = [route.vehicle for duty in duties if duty is not lightest for route in duty]
    most = context.params.fullest
    fits = all(taken[customers].sum() <= most * limits[others].sum() for taken, limits in _measures(loader))
    return lightest if fits and sizes[customers].any() else None


def _without(context: Context, whole: Draft, given_up: Duty, sizes: np.ndarray) -> Draft | None:
    """A plan that serves the same customers for less, if one is found."""
    params, draft = context.params, whole.replacing(context.loader, given_up, ())
    customers, skip_costs = np.array(_stops(whole.routes)), context.loader.problem.skip_costs
    rate = whole.cost / sizes[customers].sum()  # what it costs to carry a whole vehicle's size
    by_size = params.size_penalty * sizes + params.square_penalty * sizes**2
    first_penalties, ages = rate * (params.penalty * sizes[customers].mean() + by_size), np.zeros(len(sizes))
    for done in range(params.rounds):
        ages[list(draft.absent)] += np.isinf(skip_costs[list(draft.absent)])
        penalties = first_penalties * (1 + params.pressure * done) * params.ageing**ages
        stuck = sorted((customer for customer in draft.absent if ages[customer] > 1), key=lambda c: -sizes[c])
        by_customer = dict(zip(customers.tolist(), penalties[customers].tolist(), strict=True))
        draft = exchanged(_widened(context, done), draft, by_customer, stuck[: params.most_stuck])
        further_rounds = done + 1 - params.fewest_rounds
        waiting = [customer for customer in draft.absent if skip_costs[customer] == np.inf]
        outlook = draft.cost + rate * sizes[waiting].sum() + _margin(context, whole, sizes, further_rounds)
        if not waiting and outlook < whole.cost:
            return draft
        # The first rounds also mend the routes, so their cost says little.
        if outlook >= whole.cost and (further_rounds >= 0 or not waiting):
            if context.too_few is not None and further_rounds <= params.fewest_rounds:  # later, it may be bad luck
                context.too_few.add(len(draft.duties))
            break
        if context.budget.spent:
            break
    return None


def _margin(context: Context, whole: Draft, sizes: np.ndarray, further_rounds: int) -> float:
    """What it must gain, since the search that follows gains less on a plan in which nothing can move.

    There are two signs of that: the loads are nearly equal already, and closing the plan takes many rounds.
    """
    params, duties = context.params, whole.duties
    loads = np.array([sizes[_stops(duty)].sum() for duty in duties])
    filling = loads.mean() / (len(duties) - 1) / max(loads.std(), 1e-9)
    by_filling = min(params.filling_margin * (filling - params.free_filling), params.most_filling_margin)
    running = whole.unit(context.loader) * len(_stops(whole.routes))
    return float(max(by_filling, params.round_margin * further_rounds, 0) * running / len(duties))


def _widened(context: Context, rounds: int) -> Context:
    """When the last few customers only take each other's places, the room that is left lies further off."""
    params = context.params
    factor = min(1 + params.widening * max(rounds + 1 - params.fewest_rounds, 0), params.widest)
    near, near_absent = int(factor * params.near), int(factor * params.near_absent)
    return context._replace(params=params._replace(near=near, near_absent=near_absent, reach=factor * params.reach))
