"""Why a given route is not in the plan, and whether that is proven."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from stowroute.loaders.interface import NO_LOAD, Loader, Verdict
from stowroute.planning.given.claims import Claims
from stowroute.planning.given.dispatch import Trips
from stowroute.planning.reasons.unserved import by_vehicle
from stowroute.problem.leeway import utmost
from stowroute.problem.rows import SLACK, Stops
from stowroute.problem.violations import BARELY, broken_limit, proven_limit

Verdicts = dict[int, Verdict]  # by vehicle type
Doubts = dict[tuple[int, Stops], str]  # by vehicle type and route: what left it open, if not the time


class Failure(NamedTuple):
    status: Literal["impossible", "not_found", "no_vehicle"]
    reason: str


@dataclass
class Explainer:
    loader: Loader
    claims: Claims
    routes: Sequence[Stops]
    verdicts: Sequence[Verdicts]
    doubts: Doubts
    gave_up: str  # what to say of an open route for which the loader names no cause

    def failure(self, number: int, fleet: Mapping[Trips, int]) -> Failure:
        """A trip of a numbered vehicle is judged together with those of its trips that are in the plan."""
        problem, claims, given = self.loader.problem, self.claims, self.claims.given
        driven, vehicle = {n: kind for trips, kind in fleet.items() for n in trips}, given[number].vehicle
        kept = {n: kind for n, kind in driven.items() if vehicle and given[n].vehicle == vehicle}
        duty = sorted([*kept, number])
        if cause := claims.wrong_vehicle(number, duty) or claims.parted(number, driven):
            return Failure("impossible", cause)
        failures = {kind: self._on_type(kind, number, duty) for kind in self.verdicts[number]}
        causes = {kind: failure.reason for kind, failure in failures.items() if failure}
        if len(causes) == len(failures) > 0:
            proven = all(failure and failure.status == "impossible" for failure in failures.values())
            return Failure("impossible" if proven else "not_found", by_vehicle(problem.instance, causes))
        if cause := claims.unavailable(number, driven):
            return Failure("no_vehicle", cause)
        if (kind := next(iter(kept.values()), None)) in causes:
            name = problem.instance.vehicle_types[kind].id
            return Failure("no_vehicle", f"vehicle {vehicle} is of type {name} for its other trips, and {causes[kind]}")
        size, out = problem.vehicles["count"].sum(), f", less {len(claims.out)} off the road," * bool(claims.out)
        return Failure("no_vehicle", f"the fleet of {size}{out} has no vehicle left that takes it")

    def _on_type(self, kind: int, number: int, duty: Sequence[int]) -> Failure | None:
        """A proof comes before a doubt. None if the route loads on this type, and the duty can be driven."""
        loader, stops, trips = self.loader, self.routes[number], [self.routes[n] for n in duty]
        limit = broken_limit(loader.problem, kind, trips)
        given = self.claims.given[number]
        context = f"as trip {duty.index(number) + 1} of vehicle {given.vehicle_name or given.vehicle}, " * (
            len(duty) > 1
        )
        if obstacle := self._lenient.obstacle(kind, stops):
            return Failure("impossible", loader.obstacle(kind, stops) or obstacle)
        if cause := self._lenient.misordered(kind, stops):
            return Failure("impossible", loader.misordered(kind, stops) or cause)
        if limit:
            return Failure("impossible" if proven_limit(loader.problem, kind, trips) else "not_found", context + limit)
        if obstacle := loader.obstacle(kind, stops) or loader.problem.misordered(kind, stops):
            return Failure("not_found", f"{obstacle}, {BARELY}")
        route, least = self.verdicts[number][kind]
        if route:
            return None
        goods = loader.describe(kind, stops)
        if least == NO_LOAD:
            return Failure("impossible", f"no arrangement obeys the loading rules ({goods})")
        doubt = self.doubts.get((kind, stops)) or loader.beyond_the_model(stops)
        return Failure(
            "not_found", f"no load was found, and {doubt} ({goods})" if doubt else f"{self.gave_up} ({goods})"
        )

    @cached_property
    def _lenient(self) -> Loader:
        """For `obstacle` and `misordered`: it allows whatever weight and volume the validator might, tare included."""
        loader = copy(self.loader)
        problem = loader.problem = copy(loader.problem)
        problem.vehicles = problem.vehicles.copy()
        for measure in ("max_weight", "max_volume"):
            problem.vehicles[measure] = utmost(problem, problem.vehicles[measure]) - SLACK
        return loader
