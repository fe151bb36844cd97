"""The exact method where sets of customers are too many to list: the routing model, cut by the loader's verdicts."""

import numpy as np

from stowroute.cpsat_model.routing import Prices, RoutingModel
from stowroute.exact.proof import Goal, Proof
from stowroute.exact.verdicts import thorough_tries
from stowroute.heuristics.draft import Draft
from stowroute.loaders.interface import NO_LOAD, Loaded
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import barely_misordered, barely_overloaded, surely_late
from stowroute.problem.problem import Stops

MOST_CUSTOMERS = 100


def solve_by_arcs(proof: Proof, budget: Budget) -> None:
    """The model serves everyone, so it stops at a goal for which a plan might skip a customer.

    It knows one depot and none of the limits on a duty, so it proves nothing of a working day.
    """
    for goal in proof.open_goals():
        if proof.loader.problem.working or np.isfinite(proof.skip_costs(goal)[proof.customers]).any():
            return
        if not budget.spent:
            _solve(proof, goal, budget)
        if budget.spent:
            return  # to pass on would give this goal up, and the run may come back to it


def _solve(proof: Proof, goal: Goal, budget: Budget) -> None:
    loader, objective = proof.loader, goal.objective
    model = RoutingModel(
        loader.problem,
        proof.customers,
        loader.problem.vehicles["count"].tolist(),
        loader.space,
        goal.ceiling,
        prices=Prices(objective.per_route, objective.per_distance, objective.per_load_cost),
        steps=2 * goal.steps,  # a plan has up to two legs for each customer
    )
    for limit in proof.limits(goal):
        model.keep(limit)
    known: dict[tuple[int, Stops], Loaded | None] = {}
    bound = 0.0  # the model's own, which goes on rising after a route has been given up
    while not (goal.closed or bound >= goal.ceiling or budget.spent):
        routes, bound, proven = model.solve(budget.share(0.5))
        proof.raise_goal(goal, bound)
        if routes is None:
            if proven:
                return
            continue
        fresh = [route for route in routes if route not in known]
        for route in fresh:
            known[route] = _judge(proof, model, *route, budget)
        if all(known[route] for route in routes):
            proof.offer(Draft.of(loader, filter(None, (known[route] for route in routes))))
            if proven and not fresh:  # its bound is short only by rounding, so rule this very plan out
                model.forbid_plan(routes)


def _judge(proof: Proof, model: RoutingModel, vehicle: int, stops: Stops, budget: Budget) -> Loaded | None:
    loader = proof.loader
    if not loader.problem.in_time(vehicle, [stops]):
        if not surely_late(loader.problem, vehicle, stops):
            proof.give_up_a_route()
        model.forbid(vehicle, stops)
        return None
    if barely_overloaded(loader.problem, vehicle, stops) or barely_misordered(loader.problem, vehicle, stops):
        proof.give_up_a_route()
    if len(stops) > 1 and loader.least_load_cost(vehicle, stops, budget) == NO_LOAD:
        model.forbid_together(vehicle, stops)
        return None
    route, least = loader.decide(vehicle, stops, budget.share(0.2), tries=thorough_tries(loader))
    if least < NO_LOAD and (not route or (model.prices.per_load_cost and least < route.load_cost)):
        proof.give_up_a_route()
    if route:
        model.charge(vehicle, stops, route.load_cost)
    else:
        model.forbid(vehicle, stops)
    return route
