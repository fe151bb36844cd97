"""A vehicle whose first trips are settled, and what is left of its day."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import Break, Customer, Depot, Instance, Travel, VehicleType
from stowroute.instances.plan import Pause, Plan, Route
from stowroute.instances.records import DECIMALS
from stowroute.problem.evaluator.evaluator import TripTimes
from stowroute.problem.evaluator.rules import UnderWay
from stowroute.problem.problem import Problem
from stowroute.validators.breaks import not_before_the_duty
from stowroute.validators.duties import Duty, limits
from stowroute.validators.timetable import Span, Timetable, margin_at
from stowroute.validators.trip import trips_of

HAIR = 1e-9  # far inside the tolerance, yet a time with it no longer reads as rounded to two decimals


@dataclass
class BegunDuty:
    """`routes` stay as they are; `later` are the vehicle's other trips in the old plan. Both are by route number.

    Its times are the validator's reading of the routes, since that is how the joined plan will be judged.
    """

    instance: Instance
    split: Collection[str]  # the customers whom several routes of the old plan serve
    routes: dict[int, Route]
    later: dict[int, Route]

    @property
    def last(self) -> int:
        return max(self.routes)

    @property
    def vehicle(self) -> int | None:
        return self.routes[self.last].vehicle

    @property
    def name(self) -> str | None:
        return self.routes[self.last].vehicle_name

    @cached_property
    def kind(self) -> VehicleType:
        return next(kind for kind in self.instance.vehicle_types if kind.id == self.routes[self.last].vehicle_type)

    @cached_property
    def duty(self) -> Duty:
        return self._followed(list(self.routes.values()), going_on=bool(self.later))

    @property
    def ends_elsewhere(self) -> bool:
        """Whether the vehicle's last trip ends at another place than its earlier ones."""
        return self.instance.end_of(self.kind) != self.instance.start_of(self.kind)

    @property
    def awaits_a_trip(self) -> bool:
        """Whether it has come back only to reload."""
        return self.ends_elsewhere and bool(self.later)

    @cached_property
    def can_go_on(self) -> bool:
        if len(self.routes) >= self.kind.max_trips or (self.ends_elsewhere and not self.later):
            return False
        # Rounded times are excused only while all of a duty's are rounded, and those of new trips will not be.
        first, *others = self.routes.values()
        if first.departure is not None:
            first = first.model_copy(update={"departure": first.departure + HAIR})
        return not any(limits(self._followed([first, *others], going_on=True)))

    def remainder(self, name: str) -> tuple[VehicleType, UnderWay]:
        """A type of one vehicle, for the trips that may follow."""
        times = _times(self.duty)
        kind = _what_is_left(self.duty).model_copy(update={"id": name, "names": self.name and (self.name,)})
        return kind, UnderWay(times.end, times.stints[-1].driving, times.stints[-1].work)

    def as_the_last_trip(self) -> Route | None:
        """The last route, going from its last stop to where the duty ends. None if it cannot within its limits."""
        *earlier, route = self.routes.values()
        left = max(span.end for span in _times(self.duty).spans if span.activity == "service")
        left = max(left, route.stops[-1].departure or 0.0)
        breaks = tuple(pause for pause in route.breaks or () if pause.start < left - margin_at(left))
        route = route.model_copy(update={"breaks": breaks or None, "arrival": None})
        open_type = self.kind.model_copy(update={"returns": False, "end": None})
        as_open = self.instance.model_copy(update={"vehicle_types": (open_type,)})
        so_far = self._followed([*earlier, route], going_on=False, instance=as_open)
        distance, arrival = so_far.trips[-1].distance, _times(so_far).end
        if (end := self.instance.end_of(self.kind)) is not None:
            if not (way := _way_home(so_far, end)):
                return None
            distance, arrival, breaks = distance + way[0], way[1], (*breaks, *way[2])
        figures = {"distance": round(distance, DECIMALS), "arrival": round(arrival, DECIMALS)}
        return route.model_copy(update=figures | {"breaks": breaks or None})

    def _followed(self, routes: Sequence[Route], going_on: bool, instance: Instance | None = None) -> Duty:
        own = tuple(route.model_copy(update={"vehicle": 1}) for route in routes)
        plan = Plan(status="feasible", cost=0.0, distance=0.0, vehicles=1, routes=own)
        return Duty(trips_of(instance or self.instance, plan, self.split, going_on=[1] if going_on else []))


def _times(duty: Duty) -> Timetable:
    assert duty.timetable, "a route that lacks a road or a customer is refused before this"
    return duty.timetable


def _what_is_left(duty: Duty) -> VehicleType:
    kind, trips = duty.vehicle, max(duty.vehicle.max_trips - len(duty.trips), 1)
    left = {
        name: max(most - used, 0.0) for name, used in duty.used.items() if (most := getattr(kind, name)) is not None
    }
    return kind.model_copy(
        update=left
        | {"count": 1, "names": None, "fixed_cost": 0.0, "max_trips": trips, "breaks": _breaks_to_come(_times(duty))}
    )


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


def _way_home(so_far: Duty, end: int) -> tuple[float, float, list[Pause]] | None:
    """The distance, arrival and breaks from the duty's last stop to a depot.

    That is timed as a day of its own, whose first depot and only customer are both at the last stop.
    """
    instance, times = so_far.trips[-1].instance, _times(so_far)
    here = len(instance.all_depots) + [c.id for c in instance.customers].index(so_far.trips[-1].customers[-1].id)
    distance, time = (float(leg[0]) for leg in travel.legs(instance, np.array([here]), np.array([end])))
    if np.isinf(distance):
        return None
    distances, durations = (((0.0, leg, 0.0), (leg, 0.0, leg), (0.0, leg, 0.0)) for leg in (distance, time))
    ends = {"start": "here", "end": "home", "returns": True, "reload_time": 0.0}
    day = Instance.model_construct(
        depots=(Depot(id="here"), Depot(id="home", window=instance.all_depots[end].window)),
        customers=(Customer(id="here"),),
        vehicle_types=(_what_is_left(so_far).model_copy(update=ends),),
        travel=Travel.model_construct(distance=distances, time=durations),
        traffic=instance.traffic,
    )
    problem = Problem(day, under_way={0: UnderWay(times.end, times.stints[-1].driving, times.stints[-1].work)})
    if not (problem.in_time(0, [(1,)]) and (timetable := problem.evaluator.timetable(0, [(1,)]))):
        return None
    return distance, timetable[0].arrivals[-1], _halts(timetable[0], times.end)


def _halts(trip: TripTimes, since: float) -> list[Pause]:
    """Its breaks, and any wait before it sets out: by the roadside, that has to be listed too."""
    halts = list(trip.breaks)
    for start, end in (*(halt for halt in trip.breaks if halt[0] < trip.starts[0]), (trip.starts[0],) * 2):
        halts += [(since, start)] if start > since + HAIR else []
        since = end
    return [Pause(start=round(start, DECIMALS), end=round(end, DECIMALS)) for start, end in sorted(halts)]
