"""Loading routes that were made elsewhere, without changing them."""

import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from stowroute.errors import InputError
from stowroute.instances.given import GivenRoute, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.jit.compiling import compilations
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Loaded, Loader, Verdict
from stowroute.planning.assembly import assemble
from stowroute.planning.division import Division, given_parts
from stowroute.planning.options import Options, available_cores
from stowroute.planning.progress import Progress
from stowroute.planning.reasons import by_vehicle, lateness
from stowroute.planning.results import LoadResult, RouteVerdict
from stowroute.planning.reuse import own_load
from stowroute.problem.budget import Budget, Halt
from stowroute.problem.problem import Problem, Stops
from stowroute.validators.check import validated
from stowroute.validators.splits import needless

Verdicts = dict[int, Verdict]  # by vehicle type
Doubts = dict[tuple[int, Stops], str]  # by vehicle type and route: what left it open, if not the time
MOST_ROUNDS = 6  # of sharing out the time that is left


class Loading:
    """A job for `supervise`. After `run`, `result` has each route's verdict beside the plan."""

    result: LoadResult

    def __init__(self, instance: Instance, given: Sequence[GivenRoute], options: Options) -> None:
        as_places(instance, given)
        self.division, self.stops = _as_divided(instance, given), [route.stops for route in given]
        self.instance, self.given, self.options = self.division.instance, self.division.routes(given), options
        self.places = as_places(self.instance, self.given)
        self.halt, self.phase, self.started, self._compiled = Halt(), "preparing", time.monotonic(), compilations()

    def run(self) -> Plan:
        loader = loader_for(problem := Problem(self.instance))
        loader.attempt(0, (), 0)  # compiles, before the clock starts
        self.phase, self.started = "loading", time.monotonic()
        budget = Budget(
            self.halt, self.started + self.options.seconds, workers=self.options.workers or available_cores()
        )
        owned, routes = np.flatnonzero(problem.vehicles["count"]).tolist(), [stops for _, stops in self.places]
        verdicts: list[Verdicts] = [
            {kind: _quick(loader, kind, stops, given, budget) for kind in (owned if vehicle is None else [vehicle])}
            for given, (vehicle, stops) in zip(self.given, self.places, strict=True)
        ]
        doubts = _settle(loader, routes, verdicts, budget)
        gave_up = self._gave_up(budget)
        assigned, results = _assign(loader, verdicts), []
        chosen = assigned
        while partial := self._partial_orders(chosen):
            chosen = [None if route and partial & set(route.stops) else route for route in chosen]
        reasons = dict.fromkeys(set(range(1, problem.size + 1)).difference(*routes), "is on none of the given routes")
        for number, stops in enumerate(routes):
            status, reason = (
                ("loaded", None) if chosen[number] else _failure(loader, stops, verdicts[number], doubts, gave_up)
            )
            if assigned[number] and not chosen[number]:
                status, reason = "no_vehicle", "it loads, but has part of an order whose other parts do not"
            results.append(RouteVerdict(self.stops[number], status, reason))
            reasons |= dict.fromkeys(stops if reason else (), f"given route {number + 1} was not loaded: {reason}")
        plan = assemble(loader, list(filter(None, chosen)), reasons)
        plan = validated(self.division.original, self.division.merged(plan) if self.division.parts else plan)
        self.result = LoadResult(plan, tuple(results))
        return plan

    def _gave_up(self, budget: Budget) -> str:
        """What to say of an open route for which the loader names no cause."""
        if self.halt.requested:
            return "no load was found before the run was interrupted"
        if budget.seconds < 0.05 * self.options.seconds:
            return "no load was found in the time"
        return "no load was found, and the exact model gave no answer"

    def _partial_orders(self, chosen: list[Loaded | None]) -> set[int]:
        served = {stop for route in chosen if route for stop in route.stops}
        return self.division.siblings(served) & served

    def snapshot(self) -> None:
        """Vehicles are given out only at the end."""

    def progress(self) -> Progress:
        if self.phase == "preparing":
            return Progress("compiling" if compilations() > self._compiled else self.phase)
        seconds = time.monotonic() - self.started
        return Progress(self.phase, seconds, min(seconds / self.options.seconds, 1))


def _as_divided(instance: Instance, given: Sequence[GivenRoute]) -> Division:
    visits = Counter(stop for route in given for stop in route.stops)
    split = [customer for customer in instance.customers if visits[customer.id] > 1]
    parts = {customer.id: given_parts(instance, customer, given) for customer in split}
    faults = [violation.message for customer in split for violation in needless(instance, customer)]
    cause = "is on several routes, which do not say how its order is shared: give a plan that delivers all of it"
    if faults := faults + [f"customer {name!r} {cause}" for name, own in parts.items() if not own]:
        raise InputError(*faults)
    return Division(instance, parts)


def _quick(loader: Loader, vehicle: int, stops: Stops, given: GivenRoute, budget: Budget) -> Verdict:
    if lateness(loader.problem, stops) or loader.obstacle(vehicle, stops):
        return Verdict(None, NO_LOAD)
    routes = filter(None, (own_load(loader, vehicle, stops, given.planned), loader.find(vehicle, stops, budget=budget)))
    return Verdict(min(routes, key=lambda route: route.extra, default=None), 0)


def _settle(loader: Loader, routes: list[Stops], verdicts: list[Verdicts], budget: Budget) -> Doubts:
    """Shares the time among the routes with no load, and what is left among those that might mix less."""
    doubts: Doubts = {}
    for loaded in (*[False] * MOST_ROUNDS, True):
        pending = [
            (stops, own, vehicle)
            for stops, own in zip(routes, verdicts, strict=True)
            for vehicle, (route, least) in own.items()
            if bool(route) == loaded and least < (route.extra if route else NO_LOAD) and (vehicle, stops) not in doubts
        ]
        for done, (stops, own, vehicle) in enumerate(pending):
            if budget.spent:
                return doubts
            share, known = budget.share(1 / (len(pending) - done)), own[vehicle].route
            if known:
                share = share.within(1.0)
            elif loader.least_extra(vehicle, stops, share.share(0.3)) == NO_LOAD:
                own[vehicle] = Verdict(None, NO_LOAD)
                continue
            cap = known.extra - 1 if known else NO_LOAD - 1
            route, least = loader.decide(vehicle, stops, share, cap, MOST_TRIES)
            own[vehicle] = Verdict(route or known, least)
            if loader.doubt and not (route or known):
                doubts[vehicle, stops] = loader.doubt
    return doubts


def _assign(loader: Loader, verdicts: list[Verdicts]) -> list[Loaded | None]:
    """The cheapest type for each route, moving earlier routes to other types where that makes room."""
    counts, chosen = loader.problem.vehicles["count"], dict[int, Loaded]()

    def place(number: int, tried: set[int]) -> bool:
        options = sorted(filter(None, (verdict.route for verdict in verdicts[number].values())), key=loader.cost)
        for may_move in (False, True):
            for route in (route for route in options if route.vehicle not in tried):
                users = [other for other, taken in chosen.items() if taken.vehicle == route.vehicle]
                if may_move:
                    tried.add(route.vehicle)
                if len(users) < counts[route.vehicle] or (may_move and any(place(other, tried) for other in users)):
                    chosen[number] = route
                    return True
        return False

    for number in range(len(verdicts)):
        place(number, set())
    return [chosen.get(number) for number in range(len(verdicts))]


def _failure(loader: Loader, stops: Stops, verdicts: Verdicts, doubts: Doubts, gave_up: str) -> tuple[str, str]:
    problem = loader.problem
    if late := lateness(problem, stops):
        return "impossible", late
    if not verdicts or any(verdict.route for verdict in verdicts.values()):
        return "no_vehicle", f"the fleet of {problem.vehicles['count'].sum()} has no vehicle left that takes it"
    causes = {}
    for vehicle, verdict in verdicts.items():
        if verdict.least == NO_LOAD:
            cause = "no arrangement obeys the loading rules"
        elif doubt := doubts.get((vehicle, stops)) or loader.beyond_the_model(stops):
            cause = f"no load was found, and {doubt}"
        else:
            cause = gave_up
        causes[vehicle] = loader.obstacle(vehicle, stops) or f"{cause} ({loader.describe(vehicle, stops)})"
    proven = all(verdict.least == NO_LOAD for verdict in verdicts.values())
    return "impossible" if proven else "not_found", by_vehicle(problem, causes)
