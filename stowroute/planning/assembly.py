"""Turning loaded routes into a `Plan`. It must pass the validator before anyone sees it."""

from collections.abc import Mapping, Sequence

import numpy as np

from stowroute.errors import InvalidPlanError
from stowroute.heuristics.draft import Duty, as_trips, duties_of
from stowroute.instances.instance import VehicleType
from stowroute.instances.plan import AxleLoads, Pause, Plan, Route, Stop, Unserved
from stowroute.instances.records import DECIMALS
from stowroute.loaders.interface import Load, Loaded, Loader
from stowroute.planning.placements import Placements
from stowroute.problem.axles import axle_loads, masses_of, side_offset
from stowroute.problem.budget import Budget
from stowroute.problem.evaluator.evaluator import TripTimes
from stowroute.problem.problem import Problem, Stops


def assemble(
    loader: Loader,
    loaded: Sequence[Loaded],
    reasons: Mapping[int, str],
    bound: float | None = None,
    optimal: bool = False,
    placements: Placements | None = None,
    tidying: Budget | None = None,
) -> Plan:
    """`reasons` has every customer who is on no route. Those with a skip cost are listed as skipped instead."""
    problem, instance, duties = loader.problem, loader.problem.instance, duties_of(loaded)
    loaded = [route for duty in duties for route in duty]
    loads = iter((placements or Placements()).of(loader, [route._replace(duty=0) for route in loaded], tidying))
    driven = [
        timed_routes(problem, kind, trips, [next(loads) for _ in trips], number if problem.has_trips else None)
        for number, (kind, trips) in enumerate(as_trips(duties), 1)
    ]
    if problem.control.names.by_name:
        names = zip(driven, problem.control.vehicle_names(as_trips(duties)), strict=True)
        driven = [[route.model_copy(update={"vehicle_name": name}) for route in own] for own, name in names]
    routes = [route for own in driven for route in own]
    skipped = sorted(customer for customer in reasons if problem.skip_costs[customer] < np.inf)
    reasons = {customer: reason for customer, reason in reasons.items() if problem.skip_costs[customer] == np.inf}
    mixed = sum(route.mixed_orders for route in routes)
    goods = [float(problem.visits["weight"][list(route.stops)].sum()) for route in loaded]
    gap = round(max(goods, default=0.0) - min(goods, default=0.0), DECIMALS)
    cost = instance.costs.mixed_order * mixed + instance.costs.weight_gap * gap + problem.skipping_cost(skipped)
    cost += _planners_prices(problem, duties, routes)
    for duty, own in zip(duties, driven, strict=True):
        cost += _driving_cost(problem, duty, own)
        for (_, stops, *_), route in zip(duty, own, strict=True):
            cost += instance.costs.side_offset * (route.side_offset or 0)
            cost += float(problem.visits["late_cost"][list(stops)] @ [stop.lateness or 0 for stop in route.stops])
    late = round(sum(stop.lateness or 0.0 for route in routes for stop in route.stops), DECIMALS)
    cost = round(cost, DECIMALS) if cost >= 1 else float(f"{cost:.{DECIMALS}e}")  # tiny prices keep their digits
    if bound is not None:
        bound = cost if optimal else min(bound, cost)
    return Plan(
        status="incomplete" if reasons else "optimal" if optimal else "feasible",
        cost=cost,
        distance=round(sum(route.distance or 0.0 for route in routes), DECIMALS),
        vehicles=len(duties),
        mixed_orders=mixed,
        lateness=late if instance.has_soft_windows else None,
        weight_gap=gap,
        bound=None if reasons else bound,
        doubts=instance.doubts or None,
        routes=tuple(routes),
        skipped=tuple(map(problem.name, skipped)) or None,
        unserved=tuple(Unserved(customer=problem.name(c), reason=reasons[c]) for c in sorted(reasons)),
    )


def _planners_prices(problem: Problem, duties: Sequence[Duty], routes: Sequence[Route]) -> float:
    """Of moved stops, and of further arrivals at sites."""
    control, customers, cost = problem.control, problem.instance.customers, 0.0
    if price := problem.instance.costs.moved_stop:
        visits = zip((loaded.stops for duty in duties for loaded in duty), routes, strict=True)
        cost = price * sum(
            customers[s - 1].usual_vehicle not in (None, r.vehicle_name) for own, r in visits for s in own
        )
    return cost + (control.arrival_price * control.further_arrivals(as_trips(duties)) if control.is_on else 0.0)


def _distances(problem: Problem, duty: Sequence[Loaded]) -> list[float]:
    trips = problem.legs(duty[0].vehicle, [route.stops for route in duty])
    return [float(problem.distance[tuple(np.transpose(legs))].sum()) for legs in trips]


def _driving_cost(problem: Problem, duty: Duty, routes: Sequence[Route]) -> float:
    kind = duty[0].vehicle
    vehicle, began = problem.instance.vehicle_types[kind], routes[0].departure
    began = problem.under_way[kind].back if kind in problem.under_way else began
    duration = (routes[-1].arrival or 0.0) - (began or 0.0)
    overtime = max(duration - vehicle.overtime_after, 0.0) if vehicle.overtime_after is not None else 0.0
    cost = vehicle.fixed_cost + vehicle.distance_cost * sum(_distances(problem, duty))
    return cost + vehicle.time_cost * duration + vehicle.overtime_cost * overtime


def timed_routes(
    problem: Problem, kind: int, trips: Sequence[Stops], loads: Sequence[Load], number: int | None
) -> list[Route]:
    """One vehicle's routes, with these loads. `number` is the vehicle's, where the plan numbers them."""
    duty = [Loaded(kind, stops) for stops in trips]
    if not (timetable := problem.evaluator.timetable(kind, trips)):
        raise InvalidPlanError(f"the vehicle of customer {problem.name(trips[0][0])} has no timetable")
    return [
        _route(problem, route, load, times, distance, number, route is duty[-1])
        for route, load, times, distance in zip(duty, loads, timetable, _distances(problem, duty), strict=True)
    ]


def _route(
    problem: Problem, route: Loaded, load: Load, times: TripTimes, distance: float, number: int | None, is_last: bool
) -> Route:
    arrivals, starts = times.arrivals, times.starts

    leaves = (starts + problem.services(route.stops)).tolist()
    if is_last and not problem.time[route.stops[-1], problem.ends[route.vehicle]]:
        leaves[-1] = arrivals[-1]  # with no road to linger on, it waits at the stop until its last depot opens

    def clock(time: float) -> float:
        return round(float(time + problem.clock), DECIMALS)

    instance, vehicle = problem.instance, problem.instance.vehicle_types[route.vehicle]
    tares = {kind.product: kind.tare for kind in instance.pallet_types}
    weight = float(problem.visits["weight"][list(route.stops)].sum()) + sum(
        tares[p.product] for p in load.pallets or ()
    )
    axles: Sequence[AxleLoads | None] = [None] * (len(route.stops) + 1)
    customers, offset = [instance.customers[stop - 1] for stop in route.stops], None
    if instance.cargo != "weight":
        offset = round(side_offset(vehicle, masses_of(instance, customers, load.pallets, load.boxes)), DECIMALS)
    if instance.rules.axles:
        masses = masses_of(instance, customers, load.pallets, load.boxes, load.collected)
        axles = axle_loads(vehicle, masses, len(customers))
    return Route(
        vehicle_type=vehicle.id,
        vehicle=number,
        distance=round(distance, DECIMALS),
        departure=clock(times.departure),
        arrival=clock(arrivals[-1]),
        weight=round(weight, DECIMALS),
        fill=round(_fill(vehicle, load, weight), 4),
        side_offset=offset,
        axle_loads=axles[0],
        stops=tuple(
            Stop(
                customer=problem.name(stop),
                arrival=clock(arrivals[position]),
                start=clock(starts[position]),
                departure=clock(leaves[position]),
                lateness=_lateness(problem, stop, starts[position]),
                axle_loads=axles[position + 1],
                unload=None if load.moves is None else load.moves[position],
                collected=load.collected[position] or None if load.collected else None,
            )
            for position, stop in enumerate(route.stops)
        ),
        breaks=tuple(Pause(start=clock(start), end=clock(end)) for start, end in times.breaks) or None,
        pallets=load.pallets,
        boxes=load.boxes,
    )


def _lateness(problem: Problem, stop: int, start: float) -> float | None:
    if problem.instance.lateness_cost(problem.instance.customers[stop - 1]) is None:
        return None
    return round(max(float(start - problem.visits["due"][stop]), 0.0), DECIMALS)


def _fill(vehicle: VehicleType, load: Load, weight: float) -> float:
    floor = (vehicle.length or 1) * (vehicle.width or 1)
    if load.pallets is not None:
        return load.covered / floor
    if load.boxes is not None:
        return sum(box.length * box.width * box.height for box in load.boxes) / floor / (vehicle.height or 1)
    return weight / vehicle.max_weight if vehicle.max_weight else 0.0
