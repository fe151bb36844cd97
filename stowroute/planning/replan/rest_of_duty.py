"""What is left of a duty that has begun: its vehicle's allowances, and the rest of the route that it is on."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import Break, Customer, Depot, Instance, Matrix, Rules, Travel, VehicleType
from stowroute.instances.plan import Pause, Plan, Route
from stowroute.instances.records import DECIMALS
from stowroute.instances.shares import service_of
from stowroute.loaders.interface import Load
from stowroute.planning.assembly import timed_routes
from stowroute.planning.leniency import ever_more_lenient, with_true_lateness
from stowroute.problem.evaluator.rules import UnderWay
from stowroute.problem.problem import Problem, Stops
from stowroute.validators.breaks import not_before_the_duty
from stowroute.validators.duties import Duty
from stowroute.validators.timetable import Span, Timetable, margin_at
from stowroute.validators.trip import trips_of

HAIR = 1e-9  # far inside the tolerance, yet a time with it no longer reads as rounded to two decimals
TIMING = ("id", "window", "windows", "latest", "lateness_cost", "site", "position", "together_with")  # of a customer


def followed(instance: Instance, routes: Sequence[Route], split: Collection[str], going_on: bool) -> Duty:
    """One vehicle's routes, as the validator reads them. If it is `going_on`, the last comes back to reload."""
    own = tuple(route.model_copy(update={"vehicle": 1}) for route in routes)
    plan = Plan(status="feasible", cost=0.0, distance=0.0, vehicles=1, routes=own)
    return Duty(trips_of(instance, plan, split, going_on=[1] if going_on else []))


def times_of(duty: Duty) -> Timetable:
    assert duty.timetable, "a route that lacks a road or a customer is refused before this"
    return duty.timetable


def what_is_left(duty: Duty) -> tuple[VehicleType, UnderWay]:
    """A type of one vehicle, for what may follow, and how that vehicle stands."""
    kind, trips, times = duty.vehicle, max(duty.vehicle.max_trips - len(duty.trips), 1), times_of(duty)
    left = {
        name: max(most - used, 0.0) for name, used in duty.used.items() if (most := getattr(kind, name)) is not None
    }
    own = {"count": 1, "names": None, "fixed_cost": 0.0, "max_trips": trips, "breaks": _breaks_to_come(times)}
    return kind.model_copy(update=left | own), UnderWay(times.end, times.stints[-1].driving, times.stints[-1].work)


def _breaks_to_come(times: Timetable) -> tuple[Break, ...]:
    """Those that fall due if the duty goes on. A listed break counts as one only: as the most urgent that it can."""
    margin = margin_at(times.end)
    meals = sorted(not_before_the_duty(times), key=lambda meal: (meal.window[1], -meal.duration))
    taken, counts_as = [span for span in times.spans if span.activity == "break"], dict[Span, Break]()

    def is_taken(meal: Break, tried: set[Span]) -> bool:
        for span in taken:
            is_timely = meal.window[0] - margin <= span.start <= meal.window[1] + margin
            if is_timely and span.end - span.start >= meal.duration - margin and span not in tried:
                tried.add(span)
                if span not in counts_as or is_taken(counts_as[span], tried):
                    counts_as[span] = meal
                    return True
        return False

    return tuple(meal for meal in meals if not is_taken(meal, set()))


class RestOfRoute:
    """The last of one vehicle's `routes`, after it has `passed` so many stops.

    That is timed as a day of its own, whose first depot and first customer are both at the last of those stops. The
    `customers` who may follow are its stops 2, 3 and so on.
    """

    def __init__(
        self,
        instance: Instance,
        routes: Sequence[Route],
        split: Collection[str],
        passed: int,
        customers: Sequence[Customer],
        going_on: bool,
    ) -> None:
        self.instance, self.customers, self.route = instance, customers, routes[-1]
        kind = next(kind for kind in instance.vehicle_types if kind.id == self.route.vehicle_type)
        self.end = instance.start_of(kind) if going_on else instance.end_of(kind)
        stopping = instance.model_copy(
            update={"vehicle_types": (kind.model_copy(update={"returns": False, "end": None}),)}
        )
        self.head = head = self.route.model_copy(update={"stops": self.route.stops[:passed], "arrival": None})
        spans = times_of(followed(stopping, [*routes[:-1], head], split, False)).spans
        left = max(*(span.end for span in spans if span.activity == "service"), head.stops[-1].departure or 0.0)
        self.breaks = tuple(pause for pause in head.breaks or () if pause.start < left - margin_at(left))
        self.so_far = followed(stopping, [*routes[:-1], head.model_copy(update={"breaks": self.breaks})], split, False)
        self._kind, self._under_way = what_is_left(self.so_far)

    @cached_property
    def _day(self) -> Instance:
        instance, here = self.instance, self.so_far.trips[-1].customers[-1]
        depot = instance.all_depots[self.end or 0]
        rows = {customer.id: row for row, customer in enumerate(instance.customers, len(instance.all_depots))}
        places = np.array([rows[here.id], self.end or 0, rows[here.id], *(rows[c.id] for c in self.customers)])
        legs = travel.legs(instance, np.repeat(places, len(places)), np.tile(places, len(places)))
        distance, time = (_as_matrix(own.reshape(len(places), -1)) for own in legs)
        most = self._kind.max_stops
        ends: dict[str, object] = {
            "start": "here",
            "end": None if self.end is None else "home",
            "returns": self.end is not None,
        }
        ends |= {"reload_time": 0.0, "max_stops": most and max(most - len(self.head.stops) + 1, 1)}
        return Instance.model_construct(
            depots=(Depot(id="here"), Depot(id="home", window=depot.window)),
            customers=(Customer(id=here.id, site=here.site, service=0), *map(self._for_its_times, self.customers)),
            vehicle_types=(self._kind.model_copy(update=ends),),
            travel=Travel.model_construct(distance=distance, time=time),
            rules=Rules(),
            **{name: getattr(instance, name) for name in ("units", "traffic", "costs", "service_time")},
        )

    def _for_its_times(self, customer: Customer) -> Customer:
        fields = {name: getattr(customer, name) for name in TIMING}
        return Customer(**fields, before=customer.comes_before or None, service=service_of(self.instance, customer))

    @cached_property
    def problem(self) -> Problem:
        return self.problem_of(self._day)

    def problems(self) -> Iterator[Problem]:
        """The true one, and then ever more lenient ones."""
        yield self.problem
        yield from map(self.problem_of, ever_more_lenient(self._day))

    def problem_of(self, day: Instance) -> Problem:
        problem = Problem(day, under_way={0: self._under_way})
        problem.visits["service"][1] = problem.control.rows["setup"][1] = 0  # the time at this site has been spent
        return problem

    def timed(self, stops: Stops, problem: Problem | None = None) -> Route | None:
        """The whole route, whose new stops have no load yet. None if it cannot be driven within its limits."""
        problem, trips = problem or self.problem, [(1, *stops)]
        if not problem.in_time(0, trips):
            return None
        (rest,) = timed_routes(problem, 0, trips, [Load()], None)
        rest = with_true_lateness(self._day, rest)
        breaks = (*self.breaks, *_halts(rest, self._under_way.back))
        figures = {
            "distance": round(self.so_far.trips[-1].distance + (rest.distance or 0), DECIMALS),
            "arrival": rest.arrival,
        }
        return self.route.model_copy(
            update=figures | {"stops": (*self.head.stops, *rest.stops[1:]), "breaks": breaks or None}
        )


def _as_matrix(legs: np.ndarray) -> Matrix:
    return tuple(tuple(None if leg == np.inf else leg for leg in row) for row in legs.tolist())


def _halts(rest: Route, since: float) -> list[Pause]:
    """Its breaks, and any wait before it sets out: by the roadside, that has to be listed too."""
    halts, sets_out = [(pause.start, pause.end) for pause in rest.breaks or ()], rest.stops[0].start or 0.0
    for start, end in (*(halt for halt in halts if halt[0] < sets_out), (sets_out, sets_out)):
        halts += [(round(since, DECIMALS), start)] if start > since + margin_at(since) / 8 else []
        since = end
    return [Pause(start=start, end=end) for start, end in sorted(halts)]
