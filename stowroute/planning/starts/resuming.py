"""The job of `solve`, which may go on from a plan."""

from collections.abc import Sequence

from stowroute.errors import InputError
from stowroute.instances.given import GivenRoute, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from stowroute.planning.progress import Progress
from stowroute.planning.replan.jobs import planning_like, replanning
from stowroute.planning.replan.situation import Situation
from stowroute.planning.starts.carrying import carried, no_worse_than, unpriced
from stowroute.planning.supervision import Job


def solving(
    instance: Instance, options: Options, start: Sequence[GivenRoute], started: float, like: Plan | None = None
) -> Job:
    """A start with loaded routes is replanned: going on with a replan must not rearrange them."""
    if like and start:
        raise InputError("like: the other day's routes are the start, so there can be no other")
    if like:
        return planning_like(instance, like, options, started)
    as_places(instance, start)
    routes = [given.planned for given in start if given.planned and _is_as_planned(given, given.planned)]
    if not routes or len(routes) < len(start):
        return Engine(instance, options, start, started)
    plan = carried(instance, routes)
    if any(route.loaded for route in routes):
        return replanning(Situation(instance, plan or unpriced(instance, routes)), True, options, started)
    return Resuming(instance, plan, Engine(instance, options, start, started))


class Resuming:
    """The engine takes its start in route by route, and drops the rest if it is stopped. This keeps the whole."""

    def __init__(self, instance: Instance, start: Plan | None, engine: Job) -> None:
        self.instance, self.start, self.engine, self.halt = instance, start, engine, engine.halt

    @property
    def phase(self) -> str:
        return self.engine.phase

    def progress(self) -> Progress:
        return self.engine.progress()

    def run(self) -> Plan:
        return no_worse_than(self.instance, self.start, self.engine.run())

    def snapshot(self) -> Plan | None:
        return (found := self.engine.snapshot()) and no_worse_than(self.instance, self.start, found)


def _is_as_planned(given: GivenRoute, route: Route) -> bool:
    """A program may have changed it since it was read."""
    stops = tuple(stop.customer for stop in route.stops)
    return (given.stops, given.vehicle_type, given.vehicle) == (stops, route.vehicle_type, route.vehicle)
