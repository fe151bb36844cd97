"""The exact method where sets of customers are too many to list: the routing model, cut by the loader's verdicts."""

import math

import numpy as np

from stowroute.cpsat_model.routing import RoutingModel
from stowroute.cpsat_model.solving import Budget
from stowroute.exact.proof import Proof
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.loaders.interface import NO_LOAD, Loaded, Loader
from stowroute.instances.problem import SLACK, Stops

MOST_CUSTOMERS = 100


def counting_bound(loader: Loader, customers: list[int]) -> float:
    """Each customer is entered by some road, and the goods fill a number of vehicles."""
    problem = loader.problem
    fleet = problem.vehicles[owned := problem.vehicles["count"] > 0]
    shares = [loader.space.taken[customers].sum() / (loader.space.limits[owned].max() + SLACK)]
    shares += [problem.visits[m][customers].sum() / (fleet[f"max_{m}"].max() + SLACK) for m in ("weight", "volume")]
    routes = max(math.ceil(max(shares) - 1e-9), 1)
    entering = sum(np.partition(problem.distance[:, customer], 1)[1] for customer in customers)
    distance = entering + routes * problem.distance[customers, 0].min()
    return float(routes * fleet["fixed_cost"].min() + distance * fleet["distance_cost"].min())


def solve_by_arcs(proof: Proof, budget: Budget) -> None:
    """For a day on which everyone can be served."""
    loader = proof.loader
    model = RoutingModel(
        loader.problem, proof.customers, loader.problem.vehicles["count"].tolist(), loader.space, proof.best.cost
    )
    known: dict[tuple[int, Stops], Loaded | None] = {}
    while not (proof.optimal or budget.spent):
        routes, bound, proven = model.solve(budget.share(0.5))
        proof.raise_bound(bound)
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
    if loader.problem.timetable(stops).first_late is not None:
        model.forbid(vehicle, stops)
        return None
    if len(stops) > 1 and loader.least_extra(vehicle, stops, budget) == NO_LOAD:
        model.forbid_together(vehicle, stops)
        return None
    route, least = loader.decide(vehicle, stops, budget.share(0.2))
    if least < NO_LOAD and (not route or (loader.price and least < route.extra)):
        proof.give_up_a_route()
    if route:
        model.charge(vehicle, stops, loader.price * route.extra)
    else:
        model.forbid(vehicle, stops)
    return route
