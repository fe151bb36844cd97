"""Planning again after the orders have changed, around the routes that are already loaded."""

import time
from collections.abc import Sequence
from dataclasses import replace

from stowroute.errors import InputError
from stowroute.instances.claims import proven_for
from stowroute.instances.differences import routes_by_customer
from stowroute.instances.given import GivenRoute
from stowroute.instances.plan import Plan, Route, Unserved
from stowroute.instances.shares import has_collection, split_in, with_marks, with_weights
from stowroute.jit.compiling import compilations
from stowroute.planning.engine import Engine
from stowroute.planning.numbering import by_vehicle_number, in_old_order, vehicle_numbers
from stowroute.planning.options import Options
from stowroute.planning.progress import Progress
from stowroute.planning.replan.begun_duties import BegunDuty
from stowroute.planning.replan.later_trips import LaterTrips
from stowroute.planning.replan.loaded_routes import (
    begun_duties,
    rest_of,
    routes_are,
    split_by_future,
    tied_to_the_loaded,
)
from stowroute.planning.replan.promising import Keeping, with_old_sheets, with_promises
from stowroute.planning.replan.situation import Situation
from stowroute.planning.starts.carrying import no_worse_than, with_bound_of, with_totals
from stowroute.planning.starts.ranking import serves_more
from stowroute.validators.capacity import goods_aboard
from stowroute.validators.check import validated
from stowroute.validators.totals import true_totals
from stowroute.validators.trip import last_routes


class Replanning:
    """A job for `supervise`. Routes are numbered from 1.

    `carried` is the old routes as a plan, if they keep every rule. `unchanged` is the plan to hand back unless more
    customers can be served.
    """

    def __init__(
        self,
        situation: Situation,
        options: Options,
        started: float,
        keeping: Keeping,
        carried: Plan | None = None,
        unchanged: Plan | None = None,
    ) -> None:
        self.situation, self.instance, self.keeping = situation, situation.instance, keeping
        self.carried, self.unchanged, self.loaded = unchanged or carried, unchanged, situation.loaded
        self.old = situation.old.model_copy(update={"routes": tuple(situation.routes.values())})
        self.is_whole_day = not (self.loaded or situation.out or situation.now)
        if options.bound and not self.is_whole_day:
            # A plan's bound speaks of every plan of its day, and one that reloads these routes may cost less.
            settled = f"{routes_are(self.loaded)} loaded" if self.loaded else "a vehicle is out or the day has begun"
            raise InputError(
                f"bound: none can be given while {settled}, since only the rest of the day is planned; replan without "
                "a bound, or solve the whole day with one"
            )
        going_on = self._settle_begun_duties()
        began, compiled = time.monotonic(), compilations()
        self.later = LaterTrips(self.rest, going_on, self.old.cost)
        started += time.monotonic() - began if compilations() > compiled else 0.0
        self.going_on = {number: name for name, duty in self.later.duties.items() for number in duty.later}
        day = with_promises(self.later.instance, situation, self.going_on, keeping, options.bound)
        beside = [goods_aboard(trip) for duty in self.begun for trip in duty.duty.trips]
        self.loaded_cost = sum(_cost_of(duty) for duty in self.begun)
        begun = {customer.id for customer in self.rest.customers}.intersection(routes_by_customer(self.kept))
        self.engine = Engine(day, options, self._start(), started, beside, self.later.under_way, begun)
        self.halt = self.engine.halt

    def _settle_begun_duties(self) -> list[BegunDuty]:
        """Sets what stays and what is left to plan. Returns the vehicles whose later trips are planned anew."""
        instance, situation = self.instance, self.situation
        self.begun = begun_duties(instance, self.old, self.loaded)
        rest = rest_of(instance, self.old, self.begun, self.loaded)
        going_on, others = split_by_future(instance, self.begun, situation.is_out)
        if any(duty.last not in self.loaded for duty in others):  # they keep later trips too
            self.begun = [*going_on, *others]
            rest = rest_of(instance, self.old, self.begun, self.loaded)
        self.kept = dict(sorted(pair for duty in self.begun for pair in duty.routes.items()))
        self.barred = tied_to_the_loaded(instance, self.kept)
        self.rest = situation.from_now_on(rest, self.barred)
        return going_on

    @property
    def phase(self) -> str:
        return self.engine.phase

    def progress(self) -> Progress:
        rest = self.engine.progress()
        if not self.loaded:
            return rest
        return replace(rest, cost=None if rest.cost is None else rest.cost + self.loaded_cost, bound=None)

    def run(self) -> Plan:
        return self._best_with(self.engine.run())

    def snapshot(self) -> Plan | None:
        try:
            return (rest := self.engine.snapshot()) and self._best_with(rest)
        except InputError:  # the rest of a loaded order has no vehicle yet, or a vehicle no way home
            return None

    def _best_with(self, rest: Plan) -> Plan:
        """The old routes stay if they still keep every rule, and are better than the new ones."""
        try:
            plan = self._joined(rest)
        except InputError:
            if not self.carried:
                raise
            return validated(self.instance, self.carried)
        if self.unchanged and not serves_more(self.instance, plan, than=self.unchanged):
            return with_bound_of(self.instance, self.unchanged, plan)
        return no_worse_than(self.instance, self.carried, plan)

    def _start(self) -> list[GivenRoute]:
        """The other old routes, less the customers and vehicle types that have gone."""
        rest, given = self.later.instance, list[GivenRoute]()
        names = {customer.id for customer in rest.customers}
        kinds = {kind.id: kind.id for kind in self.rest.vehicle_types}
        vehicles = by_vehicle_number(self.situation.routes)
        vehicle_of = {number: vehicle for vehicle, own in enumerate(vehicles, 1) for number in own}
        # Those without a vehicle come last, so that they take none from a route that has one.
        for number, route in sorted(self.situation.routes.items(), key=lambda pair: pair[0] in self.situation.stranded):
            stops = tuple(dict.fromkeys(stop.customer for stop in route.stops if stop.customer in names))
            if stops and number not in self.kept:
                names -= set(stops) if rest.rules.split == "never" else set()
                kind = self.going_on.get(number) or kinds.get(route.vehicle_type)
                planned = route if kind and len(stops) == len(route.stops) and self.keeping != "another day" else None
                given.append(GivenRoute(stops, kind, planned, vehicle_of[number] if rest.has_trips else None))
        return given

    def _joined(self, rest: Plan) -> Plan:
        instance, carriers = self.instance, routes_by_customer(self.kept)
        for entry in (entry for entry in rest.unserved if entry.customer in carriers):
            are = routes_are(carriers[entry.customer])
            raise InputError(f"{are} loaded with part of customer {entry.customer}, but the rest: {entry.reason}")
        whole = set(carriers) - split_in(self.rest, rest.routes)  # the remainders that go in one visit
        remainders = [customer for customer in self.rest.customers if customer.id in whole]
        weights = {customer.id: customer.weight for customer in remainders if instance.cargo == "weight"}
        collecting = {customer.id for customer in remainders if has_collection(customer)}
        new = self._on_real_vehicles([with_marks(with_weights(route, weights), collecting) for route in rest.routes])
        routes = in_old_order(self.old, self.kept | self._ended_early(new), new)
        plan = self._with_the_barred(rest).model_copy(update=self.situation.marks)
        plan = plan.model_copy(update={"routes": tuple(routes), "vehicles": len(last_routes(routes))})
        if self.is_whole_day and self.keeping == "free":
            return validated(instance, proven_for(instance, plan))
        plan = with_totals(instance, plan)
        plan = with_old_sheets(instance, self.old, plan) if self.keeping == "same day" else plan
        return with_bound_of(instance, plan, rest) if self.is_whole_day else validated(instance, plan)

    def _with_the_barred(self, plan: Plan) -> Plan:
        optional = {c.id for c in self.instance.customers if c.skip_cost is not None}.intersection(self.barred)
        unserved = (Unserved(customer=name, reason=why) for name, why in self.barred.items() if name not in optional)
        skipped = (*(plan.skipped or ()), *sorted(optional))
        return plan.model_copy(update={"unserved": (*plan.unserved, *unserved), "skipped": skipped or None})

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
