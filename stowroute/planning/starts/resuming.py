"""The job of `solve`, which may go on from a plan."""

from collections.abc import Sequence

from stowroute.errors import InputError
from stowroute.instances.given import GivenRoute, marks_of, with_vehicles
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route, Stop
from stowroute.planning.engine import Engine
from stowroute.planning.naming import with_names
from stowroute.planning.options import Options
from stowroute.planning.progress import Progress
from stowroute.planning.replan.jobs import planning_like, replanning
from stowroute.planning.replan.situation import Situation
from stowroute.planning.starts.carrying import carried, no_worse_than, unpriced
from stowroute.planning.supervision import Job
from stowroute.validators.check import validated


def solving(
    instance: Instance, options: Options, start: Sequence[GivenRoute], started: float, like: Plan | None = None
) -> Job:
    """A start with loaded routes, a `now` or vehicles that are `out` is replanned: those must not be lost."""
    if like and start:
        raise InputError("like: the other day's routes are the start, so there can be no other")
    if like:
        return planning_like(instance, like, options, started)
    named, (now, out) = with_vehicles(instance, start), marks_of(start)
    routes = [given.planned for given in start if given.planned and _is_as_planned(given, given.planned)]
    is_whole = bool(routes) and len(routes) == len(start)
    if now is not None or out or (is_whole and any(route.loaded for route in routes)):
        routes, marks = [_as_route(instance, given) for given in start], {"now": now, "out": out or None}
        old = (is_whole and carried(instance, routes, marks)) or unpriced(instance, routes).model_copy(update=marks)
        return Resuming(instance, None, replanning(Situation(instance, old), True, options, started), named)
    engine = Engine(instance, options, named, started)
    return Resuming(instance, carried(instance, routes) if is_whole else None, engine, named) if start else engine


class Resuming:
    """The engine takes its start in route by route, and drops the rest if it is stopped. This keeps the whole.

    To the engine a type's vehicles are all alike, so it is here that they get back the names that were `given`.
    """

    def __init__(self, instance: Instance, start: Plan | None, engine: Job, given: Sequence[GivenRoute] = ()) -> None:
        self.instance, self.start, self.engine, self.halt = instance, start, engine, engine.halt
        self.given = given

    @property
    def phase(self) -> str:
        return self.engine.phase

    def progress(self) -> Progress:
        return self.engine.progress()

    def run(self) -> Plan:
        return self._handed_out(self.engine.run())

    def snapshot(self) -> Plan | None:
        return (found := self.engine.snapshot()) and self._handed_out(found)

    def _handed_out(self, found: Plan) -> Plan:
        if any(route.vehicle_name for route in self.given):
            loaded = {n: r.vehicle_name for n, r in enumerate(found.routes) if r.loaded and r.vehicle_name}
            found = validated(self.instance, with_names(self.instance, found, loaded, self.given))
        return no_worse_than(self.instance, self.start, found)


def _as_route(instance: Instance, given: GivenRoute) -> Route:
    if given.planned and _is_as_planned(given, given.planned):
        return given.planned
    kind, stops = given.vehicle_type or instance.vehicle_types[0].id, tuple(Stop(customer=s) for s in given.stops)
    return Route(vehicle_type=kind, vehicle=given.vehicle, vehicle_name=given.vehicle_name, stops=stops)


def _is_as_planned(given: GivenRoute, route: Route) -> bool:
    """A program may have changed it since it was read."""
    stops = tuple(stop.customer for stop in route.stops)
    vehicle = route.vehicle_type, route.vehicle, route.vehicle_name
    return given.stops == stops and (given.vehicle_type, given.vehicle, given.vehicle_name) == vehicle
