"""PyVRP as the peer: alone for routing by weight, and for pallets as routing against a floor quota, then loading."""

from dataclasses import replace

import numpy as np

import stowroute
from benchmarks.foreign import as_plan
from benchmarks.pyvrp_model import Model, beyond_the_peer
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import MOST_TRIES, Loaded, Loader
from stowroute.planning.assembly import assemble
from stowroute.planning.options import Options
from stowroute.problem.budget import Budget
from stowroute.problem.orders import least_fill, orders_by_customer
from stowroute.problem.problem import Problem, Stops

QUOTAS = (0.92, 0.87, 0.82)  # of the floor, as in Song et al. (2019)
LOWER_QUOTAS = (0.77, 0.72, 0.67, 0.62)  # for a day on which the floor binds, and those would be no fair trial
MANY_UNFIT = 1 / 8  # of the routes: the next lower quota is tried while more do not load
SECONDS_A_ROUTE = 0.25  # of CP-SAT, after the fast loader


def solve_with_pyvrp(instance: stowroute.Instance, options: Options) -> tuple[stowroute.Plan, dict[str, float], str]:
    if beyond := list(beyond_the_peer(instance)):
        raise SystemExit(f"the peer is not set up for a day with {', '.join(beyond)}")
    if instance.cargo == "weight":
        duties, speed = Model(instance).solve(options)
        return as_plan(instance, duties), {"it/s": speed}, "" if duties else "PyVRP found no feasible plan"
    return _route_then_load(instance, options)


def _route_then_load(instance: stowroute.Instance, options: Options) -> tuple[stowroute.Plan, dict[str, float], str]:
    if len(instance.vehicle_types) > 1 or len(instance.all_depots) > 1 or instance.has_trips:
        raise SystemExit("for pallets, the peer takes one depot, one vehicle type and one trip")
    loader, shares = loader_for(Problem(instance)), _floor_shares(instance)
    plans, notes = [], []
    for quota in (*QUOTAS, *LOWER_QUOTAS):
        duties, speed = Model(instance, shares, quota).solve(replace(options, time_limit=options.seconds / 2))
        if not duties:
            raise SystemExit("PyVRP found no feasible plan")
        routes = [tuple(duty.trips[0].stops) for duty in duties]
        loaded = [_halved(loader, stops) for stops in routes]
        plans.append(assemble(loader, [route for parts in loaded for route in parts], {}))
        unfit = sum(len(parts) > 1 for parts in loaded)
        notes.append(f"quota {quota:.0%}: {plans[-1].cost:.2f}, {unfit} of {len(routes)} routes did not fit")
        if quota <= QUOTAS[-1] and unfit <= MANY_UNFIT * len(routes):
            break
    return min(plans, key=lambda plan: plan.cost), {"it/s": speed}, "; ".join(notes)


def _halved(loader: Loader, stops: Stops) -> list[Loaded]:
    if route := loader.decide(0, stops, Budget().within(SECONDS_A_ROUTE), tries=MOST_TRIES).route:
        return [route]
    if len(stops) == 1:
        raise SystemExit(f"customer {loader.problem.name(stops[0])} does not load alone")
    return _halved(loader, stops[: len(stops) // 2]) + _halved(loader, stops[len(stops) // 2 :])


def _floor_shares(instance: stowroute.Instance) -> np.ndarray:
    kinds, vehicle = instance.pallet_types, instance.vehicle_types[0]
    floor = ((vehicle.length or 0) - vehicle.bulkhead - vehicle.handling_area) * (vehicle.width or 0)
    areas = [
        sum(max(least_fill(kinds[p], order)) * kinds[p].length * kinds[p].width for p, order in own.items())
        for own in orders_by_customer(instance)
    ]
    return np.array(areas[-len(instance.customers) :]) / floor  # the depot comes first, with no order
