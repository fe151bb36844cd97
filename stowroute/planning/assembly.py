"""Turning loaded routes into a `Plan`. It must pass the validator before anyone sees it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from stowroute.instances.instance import VehicleType
from stowroute.instances.plan import AxleLoads, Plan, Route, Stop, Unserved
from stowroute.loaders.interface import Load, Loaded, Loader
from stowroute.planning.placements import Placements
from stowroute.problem.axles import axle_loads, masses_of
from stowroute.problem.problem import Problem, Stops

DECIMALS = 9  # drops the noise of floating point, far inside the rules' tolerance


def assemble(
    loader: Loader,
    loaded: Sequence[Loaded],
    reasons: Mapping[int, str],
    bound: float | None = None,
    optimal: bool = False,
    placements: Placements | None = None,
) -> Plan:
    problem, instance = loader.problem, loader.problem.instance
    loads = (placements or Placements()).of(loader, loaded)
    routes = [_route(loader, route, load) for route, load in zip(loaded, loads, strict=True)]
    mixed = sum(route.mixed_orders for route in routes)
    goods = [float(problem.visits["weight"][list(route.stops)].sum()) for route in loaded]
    gap = round(max(goods, default=0.0) - min(goods, default=0.0), DECIMALS)
    cost = instance.costs.mixed_order * mixed + instance.costs.weight_gap * gap
    for (kind, stops, *_), route in zip(loaded, routes, strict=True):
        vehicle, prices = instance.vehicle_types[kind], problem.visits["late_cost"][list(stops)]
        cost += vehicle.fixed_cost + vehicle.distance_cost * problem.route_distance(stops)
        cost += instance.costs.side_offset * (route.side_offset or 0)
        cost += float(prices @ [stop.lateness or 0 for stop in route.stops])
    late = round(sum(stop.lateness or 0.0 for route in routes for stop in route.stops), DECIMALS)
    cost = round(cost, DECIMALS) if cost >= 1 else float(f"{cost:.{DECIMALS}e}")  # tiny prices keep their digits
    if bound is not None:
        bound = cost if optimal else min(bound, cost)
    return Plan(
        status="incomplete" if reasons else "optimal" if optimal else "feasible",
        cost=cost,
        distance=round(sum(route.distance or 0.0 for route in routes), DECIMALS),
        vehicles=len(routes),
        mixed_orders=mixed,
        lateness=late if instance.has_soft_windows else None,
        weight_gap=gap,
        bound=None if reasons else bound,
        doubts=instance.doubts or None,
        routes=tuple(routes),
        unserved=tuple(Unserved(customer=problem.name(c), reason=reasons[c]) for c in sorted(reasons)),
    )


def _route(loader: Loader, route: Loaded, load: Load) -> Route:
    problem = loader.problem
    departure = _departure(problem, route.stops)
    arrivals, starts, _ = problem.timetable(route.stops, departure)

    def clock(time: float) -> float:
        return round(float(time + problem.clock), DECIMALS)

    instance, vehicle = problem.instance, problem.instance.vehicle_types[route.vehicle]
    tares = {kind.product: kind.tare for kind in instance.pallet_types}
    weight = float(problem.visits["weight"][list(route.stops)].sum()) + sum(
        tares[p.product] for p in load.pallets or ()
    )
    axles: Sequence[AxleLoads | None] = [None] * (len(route.stops) + 1)
    if instance.rules.axles:
        customers = [instance.customers[stop - 1] for stop in route.stops]
        axles = axle_loads(vehicle, masses_of(instance, customers, load.pallets, load.boxes), len(customers))
    return Route(
        vehicle_type=vehicle.id,
        distance=round(problem.route_distance(route.stops), DECIMALS),
        departure=clock(departure),
        arrival=clock(arrivals[-1]),
        weight=round(weight, DECIMALS),
        fill=round(_fill(vehicle, load, weight), 4),
        side_offset=None if instance.cargo == "weight" else round(loader.side_offset(*route[:2], load), DECIMALS),
        axle_loads=axles[0],
        stops=tuple(
            Stop(
                customer=problem.name(stop),
                arrival=clock(arrivals[position]),
                start=clock(starts[position]),
                departure=clock(starts[position] + problem.visits["service"][stop]),
                lateness=_lateness(problem, stop, starts[position]),
                axle_loads=axles[position + 1],
                unload=None if load.moves is None else load.moves[position],
            )
            for position, stop in enumerate(route.stops)
        ),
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
        return sum(pallet.length * pallet.width for pallet in load.pallets) / floor
    if load.boxes is not None:
        return sum(box.length * box.width * box.height for box in load.boxes) / floor / (vehicle.height or 1)
    return weight / vehicle.max_weight if vehicle.max_weight else 0.0


def _departure(problem: Problem, stops: Stops) -> float:
    """The latest that makes neither the return nor a stop later, so that the driver waits as little as can be."""
    arrivals, starts, _ = problem.timetable(stops)
    latest = arrivals[-1]
    for (after, stop), start in zip(pairwise((0, *stops[::-1])), starts[-2::-1], strict=True):
        service, due = problem.visits["service"][stop], problem.visits["due"][stop]
        latest = min(latest - problem.driving_time(stop, after) - service, max(due, start))
    latest -= problem.driving_time(0, stops[0])
    return float(latest) if latest > 1e-6 else 0.0
