"""Choosing the best combination of the loaded routes that the search has met."""

import numpy as np

from stowroute.cpsat_model.route_choice import Columns, Demands, choose, fewest_routes, relax
from stowroute.heuristics.districts import nearby_routes
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.subproblems.context import Context, pooled_route

MOST_CUSTOMERS = 160
MOST_COLUMNS = 1200  # that CP-SAT gets: those of least reduced cost


def recombine(context: Context) -> Draft:
    loader, best, pool = context.loader, context.best, context.pool
    problem = loader.problem
    freed = nearby_routes(problem, best, MOST_CUSTOMERS, context.random)
    customers = np.array([stop for route in freed for stop in route.stops] + list(best.absent[:MOST_CUSTOMERS]))
    inside = np.isin(np.arange(problem.size + 1), [0, *customers])
    rows = np.flatnonzero(inside[pool.stops].all(axis=1))
    if len(rows) <= len(freed):
        return best
    longest = max(pool.entries["length"][rows].max(), *(len(route.stops) for route in freed))
    stops = np.zeros((len(freed) + len(rows), longest), np.int32)
    stops[len(freed) :, : pool.stops.shape[1]] = pool.stops[rows, :longest]
    for row, route in enumerate(freed):
        stops[row, : len(route.stops)] = route.stops
    columns = Columns(
        stops,
        np.append([route.vehicle for route in freed], pool.entries["vehicle"][rows]),
        np.append([loader.cost(route) for route in freed], pool.entries["cost"][rows]),
    )
    own, cost = np.arange(len(freed)), float(columns.costs[: len(freed)].sum())
    counts = best.replacing(loader, freed, ()).spare(problem)
    penalty = 3 * cost + 1
    demands = Demands(customers, counts, penalty, np.full(problem.size + 1, penalty if best.absent else np.inf))
    ceiling = (cost + penalty * len(best.absent[:MOST_CUSTOMERS])) * (1 - 1e-7)
    if not best.absent and problem.vehicles["fixed_cost"].any():
        demands = demands._replace(fewest=fewest_routes(columns, demands, own, context.budget))
    relaxation = relax(columns, demands, own, context.budget)
    relaxation.reduced[own] = 0
    kept = np.flatnonzero(relaxation.bound + relaxation.reduced < ceiling)
    kept = kept[np.argsort(relaxation.reduced[kept], kind="stable")[:MOST_COLUMNS]]
    chosen = choose(columns.take(kept), demands, ceiling, context.budget).rows if len(kept) else None
    if chosen is None:
        return best
    routes = [freed[row] if row < len(freed) else pooled_route(pool, rows[row - len(freed)]) for row in kept[chosen]]
    return best.replacing(loader, freed, routes)
