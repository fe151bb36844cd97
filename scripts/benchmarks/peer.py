"""PyVRP as the peer: alone for routing by weight, and for pallets as routing against a floor quota, then loading."""

import math
from dataclasses import replace

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import stowroute
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import MOST_TRIES, Loaded, Loader
from stowroute.planning.assembly import assemble
from stowroute.planning.options import Options
from stowroute.problem.budget import Budget
from stowroute.problem.orders import least_fill, orders_by_customer
from stowroute.problem.problem import Problem, Stops

QUOTAS = (0.92, 0.87, 0.82)  # of the floor, as in Song et al. (2019)
SCALE = 1000  # PyVRP takes whole numbers
SECONDS_A_ROUTE = 0.25  # of CP-SAT, after the fast loader


def solve_with_pyvrp(instance: stowroute.Instance, options: Options) -> tuple[stowroute.Plan, dict[str, float], str]:
    loader = loader_for(Problem(instance))
    if len(instance.vehicle_types) > 1:
        raise SystemExit("for pallets or weight alone, the peer takes one vehicle type")
    if instance.cargo == "weight":
        routes, speed = _routes(loader.problem, options, None)
        return assemble(loader, [Loaded(0, stops) for stops in routes], {}), {"it/s": speed}, ""
    plans, notes = [], []
    for quota in QUOTAS:
        routes, speed = _routes(loader.problem, replace(options, time_limit=options.seconds / 2), quota)
        loaded = [_halved(loader, stops) for stops in routes]
        plans.append(assemble(loader, [route for parts in loaded for route in parts], {}))
        unfit = sum(len(parts) > 1 for parts in loaded)
        notes.append(f"quota {quota:.0%}: {plans[-1].cost:.2f}, {unfit} of {len(routes)} routes did not fit")
    return min(plans, key=lambda plan: plan.cost), {"it/s": speed}, "; ".join(notes)


def _halved(loader: Loader, stops: Stops) -> list[Loaded]:
    if route := loader.decide(0, stops, Budget().within(SECONDS_A_ROUTE), tries=MOST_TRIES).route:
        return [route]
    if len(stops) == 1:
        raise SystemExit(f"customer {loader.problem.name(stops[0])} does not load alone")
    return _halved(loader, stops[: len(stops) // 2]) + _halved(loader, stops[len(stops) // 2 :])


def _routes(problem: Problem, options: Options, quota: float | None) -> tuple[list[Stops], float]:
    instance, visits, vehicle = problem.instance, problem.visits, problem.instance.vehicle_types[0]
    # Whole tenths are exact under DIMACS rounding.
    scale = 10 if instance.rounding == "dimacs" else SCALE
    loads, limits = [visits["weight"] * scale], [(vehicle.max_weight or visits["weight"].sum()) * scale]
    if quota:
        kinds = instance.pallet_types
        floor = ((vehicle.length or 0) - vehicle.bulkhead - vehicle.handling_area) * (vehicle.width or 0)
        areas = [
            sum(max(least_fill(kinds[p], order)) * kinds[p].length * kinds[p].width for p, order in own.items())
            for own in orders_by_customer(instance)
        ]
        loads, limits = [*loads, np.array(areas) / floor * 1e6], [*limits, quota * 1e6]

    def whole(values: np.ndarray) -> np.ndarray:
        return np.ceil(np.minimum(values, 2**40) - 1e-6).astype(np.int64)

    opens, closes, service = (whole(visits[name] * scale).tolist() for name in ("opens", "closes", "service"))
    deliveries = whole(np.array(loads)).T.tolist()
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(place.x or 0, place.y or 0) for place in instance.places],
        clients=[
            pyvrp.Client(c, deliveries[c], service_duration=service[c], tw_early=max(opens[c], 0), tw_late=closes[c])
            for c in range(1, problem.size + 1)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(
                vehicle.count or problem.size // 4 + 1,
                [math.floor(limit) for limit in limits],
                fixed_cost=round(vehicle.fixed_cost / vehicle.distance_cost * scale),
                tw_late=closes[0],
            )
        ],
        distance_matrices=[whole(problem.distance * scale)],
        duration_matrices=[whole(problem.time * problem.time_factor * scale)],
    )
    result = pyvrp.solve(data, MaxRuntime(options.seconds), seed=options.seed, collect_stats=False, display=False)
    if not result.is_feasible():
        raise SystemExit("PyVRP found no feasible plan")
    routes = [tuple(visit.idx + 1 for visit in route if visit.is_client()) for route in result.best.routes()]
    return routes, result.num_iterations / result.runtime
