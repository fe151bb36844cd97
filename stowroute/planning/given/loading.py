"""Loading routes that were made elsewhere, without changing them."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from stowroute.errors import InputError, warn
from stowroute.heuristics.draft import as_duty
from stowroute.instances.given import GivenRoute, as_places, with_vehicles
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.jit.compiling import compilations
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Loader, Verdict
from stowroute.planning.assembly import assemble
from stowroute.planning.clock import Clock
from stowroute.planning.given.claims import Claims
from stowroute.planning.given.dispatch import Dispatch, Trips, given_duties
from stowroute.planning.given.load_failures import Doubts, Explainer, Failure, Verdicts
from stowroute.planning.naming import with_names
from stowroute.planning.numbering import with_free_numbers
from stowroute.planning.options import Options, available_cores
from stowroute.planning.progress import Phase, Progress
from stowroute.planning.replan.promising import with_old_sheets
from stowroute.planning.results import LoadResult, RouteVerdict
from stowroute.planning.splits.division import Division, given_parts
from stowroute.planning.starts.reuse import own_load
from stowroute.problem.budget import Budget, Halt
from stowroute.problem.problem import Problem, Stops
from stowroute.validators.check import validated
from stowroute.validators.splits import needless

PART_OF_AN_ORDER = Failure("no_vehicle", "it loads, but has part of an order whose other parts do not")
MOST_ROUNDS = 6  # of sharing out the time that is left


class Loading:
    """A job for `supervise`. After `run`, `result` has each route's verdict beside the plan."""

    result: LoadResult
    phase: Phase

    def __init__(self, instance: Instance, given: Sequence[GivenRoute], options: Options, started: float) -> None:
        given = with_vehicles(instance, given)
        self.claims = Claims(instance, given)
        self.division, self.stops = _as_divided(instance, given), [route.stops for route in given]
        self.marked = {n: route.planned for n, route in enumerate(given, 1) if route.planned and route.planned.loaded}
        self.given, self.options = self.division.routes(given), options
        self.instance = self._from_now_on(self.division.instance)
        self.places = as_places(self.instance, self.given)
        self.halt, self.phase, self._compiled = Halt(), "preparing", compilations()
        self.clock = Clock(instance, started, options.seconds)

    def run(self) -> Plan:
        began, loader = time.monotonic(), loader_for(problem := Problem(self.instance))
        loader.warm_up()
        if problem.size:
            problem.in_time(0, [(1,)])
        if compilations() > self._compiled:  # which is not on the clock
            self.clock.started += time.monotonic() - began
        self.phase = "loading"
        budget = self.clock.for_looking(Budget(self.halt, workers=self.options.workers or available_cores()))
        routes, verdicts = [stops for _, stops in self.places], self._first_verdicts(loader, budget)
        doubts = _settle(loader, routes, verdicts, budget)
        loads = [{kind: route for kind, (route, _) in own.items() if route} for own in verdicts]
        explainer = Explainer(loader, self.claims, routes, verdicts, doubts, self._gave_up(budget))
        fleet, failures = self._whole_orders(Dispatch(loader, self.claims, loads), explainer)

        reasons = dict.fromkeys(set(range(1, problem.size + 1)).difference(*routes), "is on none of the given routes")
        for number, (_, reason) in failures.items():
            reasons |= dict.fromkeys(routes[number], f"given route {number + 1} was not loaded: {reason}")
        duties = sorted(fleet, key=min)
        loaded = [route for trips in duties for route in as_duty([loads[n][fleet[trips]] for n in trips])]
        plan = self._as_given(assemble(loader, loaded, reasons, tidying=self.clock.for_tidying(Budget())), duties)
        plan = self.division.merged(plan) if self.division.parts else plan
        plan = self._with_past(self._named(plan, duties), failures)
        plan = validated(self.division.original, _with_marks(plan, self.marked))
        results = (RouteVerdict(stops, *failures.get(n, ("loaded", None))) for n, stops in enumerate(self.stops))
        self.result = LoadResult(plan, tuple(results))
        return plan

    def _from_now_on(self, day: Instance) -> Instance:
        """A route that has not left by the given plan's `now` leaves no sooner."""
        if not (now := self.claims.now):
            return day
        gone = {stop for n, route in enumerate(self.given) if self.claims.has_left(n) for stop in route.stops}
        customers = (
            c if c.id in gone else c.model_copy(update={"release": max(c.release or 0, now)}) for c in day.customers
        )
        return day.model_copy(update={"customers": tuple(customers)})

    def _first_verdicts(self, loader: Loader, budget: Budget) -> list[Verdicts]:
        """The fast loader's, on the type that is given for a route or its vehicle, or else on every type."""
        problem, verdicts = loader.problem, [Verdicts() for _ in self.given]
        owned = np.flatnonzero(problem.vehicles["count"]).tolist()
        for trips in given_duties(self.given):
            named = [kind for number in trips if (kind := self.places[number][0]) is not None]
            for number, kind in product(trips, named[:1] or owned):
                stops = self.places[number][1]
                # One of several trips cannot be timed by itself: where it ends depends on the others.
                is_late = len(trips) == 1 and not problem.in_time(kind, [stops])
                is_barred = is_late or len(self.claims.names([number])) > 1
                if is_barred or loader.obstacle(kind, stops) or problem.misordered(kind, stops):
                    verdicts[number][kind] = Verdict(None, NO_LOAD)
                else:
                    verdicts[number][kind] = _quick(loader, kind, stops, self.given[number], budget)
        return verdicts

    def _whole_orders(self, dispatch: Dispatch, explainer: Explainer) -> tuple[dict[Trips, int], dict[int, Failure]]:
        """The vehicles, and why each other route has none. A split order goes in full or not at all."""
        routes, barred = explainer.routes, dict[int, Failure]()
        while True:
            fleet = dispatch.assign(barred)
            driven = {number for trips in fleet for number in trips}
            left = (number for number in range(len(routes)) if number not in driven)
            failures = {number: barred.get(number) or explainer.failure(number, fleet) for number in left}
            served = {stop for number in driven for stop in routes[number]}
            if not (incomplete := self.division.siblings(served)) & served:
                return fleet, failures
            barred |= {n: failures.get(n, PART_OF_AN_ORDER) for n, own in enumerate(routes) if incomplete & set(own)}

    def _as_given(self, plan: Plan, duties: Sequence[Trips]) -> Plan:
        """With the given vehicle numbers, and in the given order as far as each vehicle's own order allows."""
        if not self.instance.has_trips:
            return plan
        given = [next(filter(None, (self.given[n].vehicle for n in trips)), None) for trips in duties]
        routes, placed = iter(plan.routes), dict[int, Route]()
        for trips, vehicle in zip(duties, with_free_numbers(given), strict=True):
            placed |= {number: next(routes).model_copy(update={"vehicle": vehicle}) for number in sorted(trips)}
        return plan.model_copy(update={"routes": tuple(placed[number] for number in sorted(placed))})

    def _named(self, plan: Plan, duties: Sequence[Trips]) -> Plan:
        """With the given names, and the best for the other vehicles."""
        positions = {number: at for at, number in enumerate(sorted(n for trips in duties for n in trips))}
        fixed = {at: name for number, at in positions.items() if (name := self.given[number].vehicle_name)}
        plan = plan.model_copy(update={"now": self.claims.now, "out": self.claims.out or None})
        return with_names(self.division.original, plan, fixed)

    def _with_past(self, plan: Plan, failures: Mapping[int, Failure]) -> Plan:
        """The routes that had left by the given plan's `now` keep their very times."""
        given, old = self.claims.given, next((route.plan for route in self.given if route.plan), None)
        if old is None or old.now is None:
            return plan
        plan = with_old_sheets(self.division.original, old, plan)
        sheets = [route.stops for route in plan.routes]
        for number in filter(self.claims.has_left, range(len(given))):
            if (route := given[number].planned) and route.stops not in sheets:
                cause = failures[number].reason if number in failures else "its vehicle's times would change"
                raise InputError(
                    f"given route {number + 1} had left by the plan's now, but cannot stay as it is: {cause}; "
                    "use replan for a day that has begun"
                )
        return plan

    def _gave_up(self, budget: Budget) -> str:
        """What to say of an open route for which the loader names no cause."""
        if self.halt.requested:
            return "no load was found before the run was interrupted"
        if budget.seconds < 0.05 * self.options.seconds:
            return "no load was found in the time"
        return "no load was found, and the exact model gave no answer"

    def snapshot(self) -> None:
        """Vehicles are given out only at the end."""

    def progress(self) -> Progress:
        if self.phase == "preparing":
            return Progress("compiling" if compilations() > self._compiled else self.phase)
        seconds = self.clock.elapsed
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


def _with_marks(plan: Plan, marked: Mapping[int, Route]) -> Plan:
    """A route that was given as loaded still is, unless its load had to change. `marked` is by number."""

    has_names = any(route.vehicle_name for route in marked.values())

    def cargo(route: Route) -> tuple[object, ...]:
        vehicle = route.vehicle_type, has_names and route.vehicle_name
        return vehicle, [stop.customer for stop in route.stops], route.pallets, route.boxes

    before, after = [cargo(route) for route in marked.values()], [cargo(route) for route in plan.routes]
    for number in (number for number, own in zip(marked, before, strict=True) if own not in after):
        warn(f"route {number} is marked as loaded, but cannot stay as it is; it has to be unloaded")
    routes = (r.model_copy(update={"loaded": True}) if cargo(r) in before else r for r in plan.routes)
    return plan.model_copy(update={"routes": tuple(routes)})


def _quick(loader: Loader, vehicle: int, stops: Stops, given: GivenRoute, budget: Budget) -> Verdict:
    own = own_load(loader, vehicle, stops, given.planned)
    if own and given.planned and given.planned.loaded:  # it is on the vehicle, so no other load is looked for
        return Verdict(own, own.load_cost)
    routes = filter(None, (own, loader.find(vehicle, stops, budget=budget)))
    return Verdict(min(routes, key=lambda route: route.load_cost, default=None), 0)


def _settle(loader: Loader, routes: list[Stops], verdicts: list[Verdicts], budget: Budget) -> Doubts:
    """Shares the time among the routes with no load, and what is left among those that might mix less."""
    doubts: Doubts = {}
    for loaded in (*[False] * MOST_ROUNDS, True):
        pending = [
            (stops, own, vehicle)
            for stops, own in zip(routes, verdicts, strict=True)
            for vehicle, (route, least) in own.items()
            if bool(route) == loaded
            and least < (route.load_cost if route else NO_LOAD)
            and (vehicle, stops) not in doubts
        ]
        for done, (stops, own, vehicle) in enumerate(pending):
            if budget.spent:
                return doubts
            share, known = budget.share(1 / (len(pending) - done)), own[vehicle].route
            if known:
                share = share.within(1.0)
            elif loader.least_load_cost(vehicle, stops, share.share(0.3)) == NO_LOAD:
                own[vehicle] = Verdict(None, NO_LOAD)
                continue
            cap = known.load_cost - 1 if known else NO_LOAD - 1
            route, least = loader.decide(vehicle, stops, share, cap, MOST_TRIES)
            own[vehicle] = Verdict(route or known, least)
            if loader.doubt and not (route or known):
                doubts[vehicle, stops] = loader.doubt
    return doubts
