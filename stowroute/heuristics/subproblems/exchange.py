"""Passing customers along chains and cycles of routes, which may run through the whole plan.

Where every floor is full, a customer moves only if another makes room, who needs room in turn. Ruin and recreate finds
such a chain over two or three routes. Here each route has some hundred substitutes, and CP-SAT chooses among them all.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from stowroute.cpsat_model.route_exchange import MOST_UNITS, Market, Relaxation, choose_substitutes
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.substitutes import Substitutes

SMALLEST_GAIN = 1e-4  # in the market's unit


def exchange(context: Context) -> Draft:
    """Again and again, for as long as that gains."""
    best, params, skip_costs = context.best, context.params, context.loader.problem.skip_costs
    while best.routes and not context.budget.spent:
        due = [customer for customer in best.absent if skip_costs[customer] == np.inf]
        penalties = dict.fromkeys(due, 2 * best.cost + 1)
        stuck = context.random.permutation(due)[: params.most_stuck].tolist()
        changed = _exchanged(context, best, penalties, stuck)
        if not changed.beats(best):
            break
        best = changed
    context.learnt.extend(set(best.routes).difference(context.best.routes))
    return best


def _exchanged(context: Context, draft: Draft, penalties: Mapping[int, float], stuck: Sequence[int]) -> Draft:
    """One choice of substitutes. A customer may be left out at its skip cost, or else at its entry in `penalties`."""
    loader, params = context.loader, context.params
    substitutes, market = Substitutes(context, draft, stuck), _market(context, draft, penalties)
    # Time must be left to choose, or the loading was in vain.
    worth = _load_the_wanted(context._replace(budget=context.budget.share(0.7)), substitutes, market)
    substitutes.check(_cheapest(substitutes.known_costs() - worth, params.columns))
    costs = np.where(substitutes.unchecked, np.inf, substitutes.known_costs())
    rows = _cheapest(costs - worth, params.columns)
    if not len(rows) or context.budget.spent:
        return draft
    budget = context.budget.within(params.choice_seconds)
    chosen = rows[choose_substitutes(market, substitutes.changes(rows), costs[rows].tolist(), budget)]
    changes = [substitutes.duties_with(row) for row in chosen]
    old, new = ([route for change in changes for route in change[side]] for side in (0, 1))
    changed = draft.replacing(loader, old, new)
    return Draft.of(loader, changed.routes, changed.absent)


def _market(context: Context, draft: Draft, penalties: Mapping[int, float]) -> Market:
    problem, customers = context.loader.problem, draft.customers
    penalties = {**penalties, **{c: cost for c in customers if (cost := problem.skip_costs.item(c)) < np.inf}}
    unit = max(
        draft.unit(context.loader), max(penalties.values(), default=0) / MOST_UNITS
    )  # or the largest count alike
    spare = np.zeros(len(problem.vehicles), int) if context.is_district else np.maximum(draft.spare(problem), 0)
    return Market([duty[0].vehicle for duty in draft.duties], spare, set(draft.absent), penalties, unit)


def _load_the_wanted(context: Context, substitutes: Substitutes, market: Market) -> np.ndarray:
    """Column generation, in which a substitute is loaded once the relaxation uses it. Returns what each is worth."""
    params, budget = context.params, context.budget
    relaxation = Relaxation(market, context.loader.problem.size + 1)
    worth, used = np.zeros(len(substitutes.table)), np.zeros(0, int)
    offered = np.zeros(len(worth), bool)
    for pricing in range(params.pricings):
        reduced = substitutes.hoped_costs() - worth
        entering = _cheapest(
            np.where(offered | (reduced > -SMALLEST_GAIN * market.unit), np.inf, reduced), params.entering
        )
        # While many still enter, those in use will soon be others.
        tried = used[substitutes.is_open()[used]] if len(entering) < 0.75 * params.entering else used[:0]
        if budget.spent or (pricing and not len(entering) and not len(tried)):
            break
        substitutes.try_loading(tried)
        costs, offered[entering] = substitutes.hoped_costs(), True
        for row, change in zip(entering.tolist(), substitutes.changes(entering), strict=True):
            relaxation.offer(row, change, costs[row])
        for row in tried.tolist():
            relaxation.reprice(row, costs[row])
        if not (solution := relaxation.solve(budget)):
            break
        worth, used = substitutes.worth(solution.prices), np.array(solution.used, int)
    reduced = np.where(substitutes.is_open(), substitutes.hoped_costs() - worth, np.inf)
    substitutes.try_loading(_cheapest(reduced, 0 if budget.spent else params.runners_up))
    return worth


def _cheapest(costs: np.ndarray, most: int) -> np.ndarray:
    """Their rows, without the infinite."""
    rows = np.flatnonzero(costs < np.inf)
    return rows[np.argsort(costs[rows], kind="stable")[:most]]
