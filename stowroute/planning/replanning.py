"""Planning again after the orders have changed, around the routes that are already loaded."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from numbers import Integral

from stowroute.errors import InputError
from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.shares import split_in, with_weights
from stowroute.planning.assembly import DECIMALS
from stowroute.planning.engine import Engine
from stowroute.planning.loaded_routes import rest_of, routes_are
from stowroute.planning.options import Options
from stowroute.planning.progress import Progress
from stowroute.planning.results import Change, ReplanResult
from stowroute.validators.capacity import goods_aboard
from stowroute.validators.check import validated
from stowroute.validators.totals import true_totals
from stowroute.validators.trip import trips_of


class Replanning:
    """A job for `supervise`. After `run`, `result` says what moved. Routes are numbered from 1."""

    result: ReplanResult

    def __init__(
        self, instance: Instance, old: Plan, loaded: Collection[int], options: Options, started: float
    ) -> None:
        for number in loaded:
            if not isinstance(number, Integral) or isinstance(number, bool) or not 1 <= number <= len(old.routes):
                raise InputError(f"loaded: the plan has routes 1 to {len(old.routes)}, and no route {number!r:.40}")
        self.instance, self.old = instance, old
        self.loaded = {n: route for n, route in enumerate(old.routes, 1) if route.loaded or n in loaded}
        self.rest = rest_of(instance, old, self.loaded)
        fixed = old.model_copy(update={"routes": tuple(self.loaded.values())})
        trips = trips_of(instance, fixed, split_in(instance, old.routes))
        beside, totals = list(map(goods_aboard, trips)), true_totals(instance, trips)
        # The engine prices the weight gap itself, over the loaded routes too.
        self.loaded_cost = totals["cost"] - instance.costs.weight_gap * totals["weight_gap"]
        others = [route for number, route in enumerate(old.routes, 1) if number not in self.loaded]
        self.engine = Engine(self.rest, options, _still_possible(self.rest, others), started, beside)
        self.halt = self.engine.halt

    @property
    def phase(self) -> str:
        return self.engine.phase

    def progress(self) -> Progress:
        rest = self.engine.progress()
        return replace(rest, cost=None if rest.cost is None else rest.cost + self.loaded_cost, bound=None)

    def run(self) -> Plan:
        self.result = self._joined(self.engine.run())
        return self.result.plan

    def snapshot(self) -> Plan | None:
        try:
            return (rest := self.engine.snapshot()) and self._joined(rest).plan
        except InputError:  # the rest of a loaded order has no vehicle yet
            return None

    def _joined(self, rest: Plan) -> ReplanResult:
        instance = self.instance
        begun = {stop.customer for route in self.loaded.values() for stop in route.stops}
        for entry in (entry for entry in rest.unserved if entry.customer in begun):
            carriers = routes_are(list(_routes_by_customer(self.loaded)[entry.customer]))
            raise InputError(f"{carriers} loaded with part of customer {entry.customer}, but the rest: {entry.reason}")
        whole = begun - split_in(self.rest, rest.routes) if instance.cargo == "weight" else set()
        remainders = {customer.id: customer.weight for customer in self.rest.customers if customer.id in whole}
        ordered = _in_old_order(self.old, self.loaded, [with_weights(route, remainders) for route in rest.routes])
        routes = tuple(route for _, route in ordered)
        plan = rest.model_copy(update={"routes": routes, "vehicles": len(routes)})
        if self.loaded:
            totals = true_totals(instance, trips_of(instance, plan, split_in(instance, routes)))
            figures: dict[str, object] = {name: round(float(total), DECIMALS) for name, total in totals.items()}
            figures |= {} if instance.has_soft_windows else {"lateness": None}
            figures |= {"status": "incomplete" if rest.unserved else "feasible", "bound": None}
            plan = plan.model_copy(update=figures | {"mixed_orders": sum(route.mixed_orders for route in routes)})
        origins = tuple(number for number, _ in ordered)
        return ReplanResult(validated(instance, plan), tuple(self.loaded), origins, _changes(self.old, plan, origins))


def _still_possible(rest: Instance, routes: Sequence[Route]) -> list[GivenRoute]:
    """The old routes, less the customers and vehicle types that have gone."""
    names, kinds, given = {c.id for c in rest.customers}, {kind.id for kind in rest.vehicle_types}, []
    for route in routes:
        stops = tuple(dict.fromkeys(stop.customer for stop in route.stops if stop.customer in names))
        names -= set(stops) if rest.rules.split == "never" else set()
        kind = route.vehicle_type if route.vehicle_type in kinds else None
        given += [GivenRoute(stops, kind, route if kind and len(stops) == len(route.stops) else None)] if stops else []
    return given


def _routes_by_customer(routes: Mapping[int, Route]) -> dict[str, tuple[int, ...]]:
    numbers: dict[str, tuple[int, ...]] = {}
    for number, route in routes.items():
        numbers |= {stop.customer: (*numbers.get(stop.customer, ()), number) for stop in route.stops}
    return numbers


def _in_old_order(old: Plan, loaded: Mapping[int, Route], new: Sequence[Route]) -> list[tuple[int | None, Route]]:
    """Each route with the old one that it continues: the one with which it shares most customers.

    It takes that route's position. Wholly new routes fill the positions left over, so that few numbers change.
    """
    before = _routes_by_customer({n: route for n, route in enumerate(old.routes, 1) if n not in loaded})
    shared = Counter((row, n) for row, route in enumerate(new) for s in route.stops for n in before.get(s.customer, ()))
    placed: dict[int, tuple[int | None, Route]] = {number: (number, route) for number, route in loaded.items()}
    waiting = dict(enumerate(new))
    for (row, number), _ in shared.most_common():
        if row in waiting and number not in placed:
            placed[number] = (number, waiting.pop(row))
    total = len(loaded) + len(new)
    overhanging = [placed.pop(number) for number in sorted(placed) if number > total and number not in loaded]
    vacant = (number for number in range(1, total + len(old.routes) + 1) if number not in placed)
    placed |= dict(zip(vacant, [*overhanging, *((None, route) for route in waiting.values())], strict=False))
    return [placed[number] for number in sorted(placed)]


def _changes(old: Plan, new: Plan, origins: Sequence[int | None]) -> tuple[Change, ...]:
    before, after = (_routes_by_customer(dict(enumerate(plan.routes, 1))) for plan in (old, new))
    return tuple(
        Change(name, before.get(name, ()), after.get(name, ()))
        for name in after | before
        if {origins[number - 1] for number in after.get(name, ())} != set(before.get(name, ()))
    )
