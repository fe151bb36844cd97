"""Planning again after the orders have changed, around the routes that are already loaded."""

import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from numbers import Integral

from stowroute.errors import InputError
from stowroute.instances.claims import proven_for
from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.shares import has_collection, split_in, with_collections_marked, with_marks, with_weights
from stowroute.jit.compiling import compilations
from stowroute.planning.engine import Engine
from stowroute.planning.numbering import by_vehicle_number, changes, in_old_order, routes_by_customer, vehicle_numbers
from stowroute.planning.options import Options
from stowroute.planning.progress import Progress
from stowroute.planning.replan.begun_duties import BegunDuty
from stowroute.planning.replan.later_trips import LaterTrips
from stowroute.planning.replan.loaded_routes import begun_duties, rest_of, routes_are, split_by_future
from stowroute.planning.results import ReplanResult
from stowroute.planning.starts.carrying import carried, no_worse_than, with_totals
from stowroute.validators.capacity import goods_aboard
from stowroute.validators.check import validated
from stowroute.validators.totals import true_totals
from stowroute.validators.trip import last_routes


class Replanning:
    """A job for `supervise`. After `run`, `result` says what moved. Routes are numbered from 1."""

    result: ReplanResult

    def __init__(
        self, instance: Instance, old: Plan, loaded: Collection[int], options: Options, started: float
    ) -> None:
        for number in loaded:
            if not isinstance(number, Integral) or isinstance(number, bool) or not 1 <= number <= len(old.routes):
                raise InputError(f"loaded: the plan has routes 1 to {len(old.routes)}, and no route {number!r:.40}")
        split = split_in(instance, old.routes)
        marked = with_collections_marked([c for c in instance.customers if c.id in split], old.routes)
        marked = [r.model_copy(update={"loaded": True}) if n in loaded else r for n, r in enumerate(marked, 1)]
        old = old.model_copy(update={"routes": tuple(marked)})
        self.instance, self.old = instance, old
        self.loaded = tuple(number for number, route in enumerate(old.routes, 1) if route.loaded)
        if options.bound and self.loaded:
            # A plan's bound speaks of every plan of its day, and one that reloads these routes may cost less.
            raise InputError(
                f"bound: none can be given while {routes_are(self.loaded)} loaded, since only the rest of the day is "
                "planned; replan without a bound, or solve the whole day with one"
            )
        self.begun = begun_duties(instance, old, self.loaded)
        self.rest = rest_of(instance, old, self.begun, self.loaded)
        going_on, others = split_by_future(instance, self.begun)
        if any(duty.last not in self.loaded for duty in others):  # they keep later trips too
            self.begun = [*going_on, *others]
            self.rest = rest_of(instance, old, self.begun, self.loaded)
        self.kept = dict(sorted(pair for duty in self.begun for pair in duty.routes.items()))

        began, compiled = time.monotonic(), compilations()
        self.later = LaterTrips(self.rest, going_on, old.cost)
        started += time.monotonic() - began if compilations() > compiled else 0.0
        beside = [goods_aboard(trip) for duty in self.begun for trip in duty.duty.trips]
        self.loaded_cost = sum(_cost_of(duty) for duty in self.begun)
        begun = {customer.id for customer in self.rest.customers}.intersection(routes_by_customer(self.kept))
        self.engine = Engine(self.later.instance, options, self._start(), started, beside, self.later.under_way, begun)
        self.halt, self.carried = self.engine.halt, carried(instance, old.routes)

    @property
    def phase(self) -> str:
        return self.engine.phase

    def progress(self) -> Progress:
        rest = self.engine.progress()
        if not self.loaded:
            return rest
        return replace(rest, cost=None if rest.cost is None else rest.cost + self.loaded_cost, bound=None)

    def run(self) -> Plan:
        if self.engine.clock.is_too_short and self.carried and not self.carried.unserved:
            self.result = self._unchanged(validated(self.instance, self.carried))
        else:
            self.result = self._best_with(self.engine.run())
        return self.result.plan

    def snapshot(self) -> Plan | None:
        try:
            return (rest := self.engine.snapshot()) and self._best_with(rest).plan
        except InputError:  # the rest of a loaded order has no vehicle yet, or a vehicle no way home
            return None

    def _best_with(self, rest: Plan) -> ReplanResult:
        """The old routes stay if they still keep every rule, and are better than the new ones."""
        try:
            result = self._joined(rest)
        except InputError:
            if not self.carried:
                raise
            return self._unchanged(validated(self.instance, self.carried))
        plan = no_worse_than(self.instance, self.carried, result.plan)
        return result if plan is result.plan else self._unchanged(plan)

    def _unchanged(self, plan: Plan) -> ReplanResult:
        return ReplanResult(plan, self.loaded, tuple(range(1, len(plan.routes) + 1)), ())

    def _start(self) -> list[GivenRoute]:
        """The other old routes, less the customers and vehicle types that have gone."""
        rest, given = self.later.instance, list[GivenRoute]()
        names = {customer.id for customer in rest.customers}
        kinds = {kind.id: kind.id for kind in self.rest.vehicle_types}
        going_on = {number: name for name, duty in self.later.duties.items() for number in duty.later}
        vehicles = by_vehicle_number(dict(enumerate(self.old.routes, 1)))
        vehicle_of = {number: vehicle for vehicle, own in enumerate(vehicles, 1) for number in own}
        for number, route in enumerate(self.old.routes, 1):
            stops = tuple(dict.fromkeys(stop.customer for stop in route.stops if stop.customer in names))
            if stops and number not in self.kept:
                names -= set(stops) if rest.rules.split == "never" else set()
                kind = going_on.get(number) or kinds.get(route.vehicle_type)
                planned = route if kind and len(stops) == len(route.stops) else None
                given.append(GivenRoute(stops, kind, planned, vehicle_of[number] if rest.has_trips else None))
        return given

    def _joined(self, rest: Plan) -> ReplanResult:
        instance, carriers = self.instance, routes_by_customer(self.kept)
        for entry in (entry for entry in rest.unserved if entry.customer in carriers):
            are = routes_are(carriers[entry.customer])
            raise InputError(f"{are} loaded with part of customer {entry.customer}, but the rest: {entry.reason}")
        whole = set(carriers) - split_in(self.rest, rest.routes)  # the remainders that go in one visit
        remainders = [customer for customer in self.rest.customers if customer.id in whole]
        weights = {customer.id: customer.weight for customer in remainders if instance.cargo == "weight"}
        collecting = {customer.id for customer in remainders if has_collection(customer)}
        new = self._on_real_vehicles([with_marks(with_weights(route, weights), collecting) for route in rest.routes])
        ordered = in_old_order(self.old, self.kept | self._ended_early(new), new)
        routes, origins = tuple(route for _, route in ordered), tuple(number for number, _ in ordered)
        plan = rest.model_copy(update={"routes": routes, "vehicles": len(last_routes(routes))})
        plan = with_totals(instance, plan) if self.loaded else proven_for(instance, plan)
        return ReplanResult(validated(instance, plan), self.loaded, origins, changes(self.old, plan, origins))

    def _on_real_vehicles(self, routes: Sequence[Route]) -> list[Route]:
        """With the instance's own vehicle types, and the old plan's vehicle numbers where they can stay."""
        if not self.instance.has_trips:
            return list(routes)
        fresh = {row: route for row, route in enumerate(routes) if route.vehicle_type not in self.later.duties}
        duties, taken = by_vehicle_number(fresh), {duty.vehicle for duty in self.begun}
        numbers = vehicle_numbers(self.old, [[routes[row] for row in rows] for rows in duties], taken)
        vehicle_of = {row: number for rows, number in zip(duties, numbers, strict=True) for row in rows}

        def real(row: int, route: Route) -> Route:
            if duty := self.later.duties.get(route.vehicle_type):
                return route.model_copy(update={"vehicle_type": duty.kind.id, "vehicle": duty.vehicle})
            return route.model_copy(update={"vehicle": vehicle_of[row]})

        return [real(row, route) for row, route in enumerate(routes)]

    def _ended_early(self, new: Sequence[Route]) -> dict[int, Route]:
        """The kept routes that came back to reload and now have no trip after them, with their new last legs."""
        busy, ended = {route.vehicle for route in new}, dict[int, Route]()
        for duty in (duty for duty in self.begun if duty.awaits_a_trip and duty.vehicle not in busy):
            if not (route := duty.as_the_last_trip()):
                cause = (
                    f"with no later trip, no way was found for vehicle {duty.vehicle} to end at depot {duty.kind.end}"
                )
                raise InputError(f"route {duty.last} is loaded, but {cause} within its limits")
            ended[duty.last] = route
        return ended


def _cost_of(duty: BegunDuty) -> float:
    """Without the weight gap: the engine prices that itself, over the loaded routes too."""
    totals = true_totals(duty.instance, duty.duty.trips)
    return totals["cost"] - duty.instance.costs.weight_gap * totals["weight_gap"]
