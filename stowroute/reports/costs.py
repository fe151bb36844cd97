"""A plan's cost, route by route and in its parts. It is worked out from the rules, as the validator's total is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields
from functools import cached_property

from stowroute.instances.breakdowns import as_it_stands, is_broken_down
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.shares import split_in
from stowroute.reports.savings import Savings, tied_stops
from stowroute.reports.unknown_names import refuse_unknown_names
from stowroute.validators.capacity import goods_aboard
from stowroute.validators.control import arrivals, moved_stops
from stowroute.validators.duties import Duty, duties_of
from stowroute.validators.totals import ROUNDING, late_stops, offset_price
from stowroute.validators.trip import Trip, trips_of


@dataclass(frozen=True)
class RouteCost:
    """One route's part of a plan's cost."""

    fixed: float
    """Its vehicle's `fixed_cost`, in equal parts among that vehicle's trips."""
    distance: float
    """The `distance_cost` of what it drives."""
    time: float
    """The `time_cost` up to its end, from the end of its vehicle's previous trip or else from its departure."""
    overtime: float
    """The `overtime_cost` of the overtime that falls in that time."""
    prices: float
    """Lateness, mixed orders, side offset, moved stops, and visits to a customer or site after the plan's first."""

    @property
    def total(self) -> float:
        return sum(astuple(self))


@dataclass(frozen=True)
class ExplainedCost:
    """What `explain_cost` returns."""

    routes: tuple[RouteCost, ...]
    """One for each of the plan's routes."""
    skips: float
    """The `skip_cost` of those who are skipped."""
    weight_gap: float
    """The price of the gap between the heaviest load and the lightest."""
    savings: tuple[tuple[float | None, ...], ...]
    """For each stop of each route, what dropping it would save. None if the rest could not be driven."""

    @property
    def total(self) -> float:
        """The plan's cost."""
        return sum(route.total for route in self.routes) + self.skips + self.weight_gap


PARTS = tuple(field.name for field in fields(RouteCost))


def explain_cost(instance: Instance, plan: Plan) -> ExplainedCost:
    """Each route's cost as fixed, distance, time, overtime and prices, and what dropping each stop would save."""
    refuse_unknown_names(instance := as_it_stands(instance, plan), plan)
    ledger = Ledger(instance, plan)
    return ExplainedCost(ledger.routes, ledger.skips, ledger.weight_gap, ledger.savings)


class Ledger:
    """The savings take longest, so they are worked out only for a report that shows them."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, self.is_driven = instance, plan, plan.left is None
        self.trips = trips_of(instance, plan, split_in(instance, plan.routes) if self.is_driven else ())
        self.duties = duties_of(self.trips) if self.is_driven else [Duty([trip]) for trip in self.trips]
        self.repeats = list(_repeated_visits(self.trips))
        costs = {trip.number: cost for duty in self.duties for trip, cost in self._of_duty(duty)}
        self.routes = tuple(costs[trip.number] for trip in self.trips)
        skipped = set(plan.skipped or ())
        self.skips = float(sum(each.skip_cost or 0 for each in instance.customers if each.id in skipped))
        price = instance.costs.weight_gap * self.is_driven
        weights = list(map(goods_aboard, self.trips)) if price and self.trips else [0.0]
        self.weight_gap = price * (max(weights) - min(weights))

    @cached_property
    def savings(self) -> tuple[tuple[float | None, ...], ...]:
        if not self.is_driven:
            return tuple((None,) * len(trip.customers) for trip in self.trips)
        savings = Savings(self.instance, self.trips)
        by_route = {number: own for duty in self.duties for number, own in savings.on(duty).items()}
        towed = {t.number: (None,) * len(t.customers) for t in self.trips if is_broken_down(self.plan, t.route)}
        return tuple(towed.get(trip.number, by_route[trip.number]) for trip in self.trips)

    @cached_property
    def tied(self) -> list[list[tuple[int, ...]]]:
        """For each stop of each route, the stops whose dropping its saving is for."""
        return list(map(tied_stops, self.trips))

    @cached_property
    def printed(self) -> tuple[list[RouteCost], float]:
        """The routes' costs, and what belongs to no route, in hundredths that add up to the cost as it is printed."""
        exact = [*(part for route in self.routes for part in astuple(route)), self.skips + self.weight_gap]
        total = self.plan.cost if abs(sum(exact) - self.plan.cost) <= ROUNDING else sum(exact)
        *parts, other = _apportioned(exact, total) if math.isfinite(total) else exact
        return [RouteCost(*parts[at : at + len(PARTS)]) for at in range(0, len(parts), len(PARTS))], other

    def _of_duty(self, duty: Duty) -> Iterator[tuple[Trip, RouteCost]]:
        vehicle = duty.vehicle
        times = duty.timetable if self.is_driven and (vehicle.time_cost or vehicle.overtime_cost) else None
        worked = [0.0, *([end - times.start for end in times.arrivals] if times else [0.0] * len(duty.trips))]
        after = math.inf if vehicle.overtime_after is None else vehicle.overtime_after
        for trip, before, by_its_end in zip(duty.trips, worked, worked[1:], strict=False):
            cost = RouteCost(
                fixed=vehicle.fixed_cost / len(duty.trips),
                distance=vehicle.distance_cost * trip.distance if math.isfinite(trip.distance) else 0.0,
                time=vehicle.time_cost * (by_its_end - before),
                overtime=vehicle.overtime_cost * max(by_its_end - max(before, after), 0.0),
                prices=self._prices(duty, trip),
            )
            yield trip, cost

    def _prices(self, duty: Duty, trip: Trip) -> float:
        costs = self.instance.costs
        paid = costs.mixed_order * trip.route.mixed_orders + offset_price(trip)
        if self.is_driven:
            paid += costs.extra_visit * self.repeats[trip.number] + (costs.moved_stop or 0) * moved_stops(trip)
        if self.is_driven and self._has_soft_windows and math.isfinite(trip.distance):
            paid += sum((self.instance.lateness_cost(customer) or 0) * by for customer, by in late_stops(duty, trip))
        return float(paid)

    @cached_property
    def _has_soft_windows(self) -> bool:
        return self.instance.has_soft_windows


def _repeated_visits(trips: Sequence[Trip]) -> Iterator[int]:
    """For each route, its visits to a customer and arrivals at a site that are not the plan's first."""
    seen: set[tuple[str, str]] = set()
    for trip in trips:
        own = [*(("customer", name) for name in trip.position), *(("site", site) for site in arrivals(trip))]
        yield len(own) - len(set(own) - seen)
        seen.update(own)


def _apportioned(parts: Sequence[float], total: float) -> list[float]:
    """By the largest remainders."""
    hundredths = [math.floor(round(100 * part, 4)) for part in parts]
    lacking = round(100 * round(total, 2)) - sum(hundredths)
    order = sorted((at for at, part in enumerate(parts) if part), key=lambda at: hundredths[at] - 100 * parts[at])
    for at in order[:lacking] if lacking >= 0 else order[lacking:]:
        hundredths[at] += 1 if lacking > 0 else -1
    return [count / 100 for count in hundredths]
