"""The times of one edited vehicle, whose open trips are a day of their own. One that breaks a rule is timed too."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from stowroute.errors import InputError
from stowroute.instances.instance import Instance, Travel
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.plan import Route
from stowroute.loaders.interface import Load
from stowroute.planning.assembly import timed_routes
from stowroute.planning.edits.roster import Roster, Sheet, Vehicle, Visit
from stowroute.planning.edits.stowing import small_day
from stowroute.planning.replan.begun_duties import BegunDuty
from stowroute.problem.problem import Problem, Stops

LATENESS_OVER_TIME = 1000  # a missed window costs so many times the driver's time, so it is missed by the least


class Timing:
    """`settled` are the vehicle's first trips, which stay as they are. `trips` number the stops of the `open` ones.

    A `newcomer` is one more customer of the day, who is on no trip yet.
    """

    def __init__(self, roster: Roster, vehicle: Vehicle, newcomer: Visit | None = None) -> None:
        self.instance, self.vehicle, self.roster = roster.instance, vehicle, roster
        self.settled = _settled(vehicle)
        self.open = [sheet for sheet in vehicle.trips if sheet not in self.settled]
        roster.ensure_none_cancelled(vehicle.trips)
        self.visits = [*(visit for sheet in self.open for visit in sheet.visits), *filter(None, [newcomer])]
        numbers = iter(range(1, len(self.visits) + 1))
        self.trips = {sheet: tuple(next(numbers) for _ in sheet.visits) for sheet in self.open}

    @cached_property
    def begun(self) -> BegunDuty | None:
        if not self.settled:
            return None
        routes = {sheet.number: sheet.was for sheet in self.vehicle.had if sheet.was}
        kept = {sheet.number: routes.pop(sheet.number) for sheet in self.settled}
        return BegunDuty(self.instance, self.roster.split, kept, routes)

    @property
    def why_over(self) -> str | None:
        """A sentence if no trip can follow the settled ones."""
        if (begun := self.begun) and begun.ends_elsewhere and not begun.later:
            return f"route {begun.last} is loaded, and ends its vehicle's day away from the depot where it loads"
        if begun and not begun.duty.timetable:
            return f"route {begun.last} is loaded, and cannot be driven"
        return None

    @cached_property
    def problem(self) -> Problem:
        """Under every rule that lies within a duty."""
        kind, under_way, now = self.vehicle.kind, {}, self.roster.plan.now
        if cause := self.why_over:
            raise InputError(cause)
        if self.begun:
            kind, under_way[0] = self.begun.remainder(kind.id)
        visits = [
            Visit(place, order.model_copy(update={"release": max(order.release or 0, now)}) if now else order)
            for place, order in self.visits
        ]
        return Problem(small_day(self.instance, kind, visits), under_way=under_way)

    def as_driven(self, trips: Sequence[Stops]) -> Problem:
        """The problem, without as few kinds of rule as these trips need to have a timetable."""
        if problem := next((problem for problem in self.problems() if problem.in_time(0, trips)), None):
            return problem
        raise InputError("a route would be too long to be given times")

    def problems(self) -> Iterator[Problem]:
        """The true one, and then ever more lenient ones."""
        yield self.problem
        yield from (Problem(day, under_way=self.problem.under_way) for day in _ever_more_lenient(self.problem.instance))

    def routes(self, loads: dict[Sheet, Load]) -> dict[Sheet, Route]:
        """For the open trips that have these loads."""
        trips = [self.trips[sheet] for sheet in loads]
        routes = timed_routes(self.as_driven(trips), 0, trips, list(loads.values()), self.vehicle.number)
        return {sheet: self._as_priced(sheet, route) for sheet, route in zip(loads, routes, strict=True)}

    def _as_priced(self, sheet: Sheet, route: Route) -> Route:
        """A plan states lateness only where windows are soft."""
        stops = (
            stop if self.instance.lateness_cost(order) is not None else stop.model_copy(update={"lateness": None})
            for stop, (_, order) in zip(route.stops, sheet.visits, strict=True)
        )
        return route.model_copy(update={"stops": tuple(stops), "vehicle_name": self.vehicle.name})


def _settled(vehicle: Vehicle) -> list[Sheet]:
    """Up to the last that is loaded or has left, unless a move changed one before it was marked."""
    count = 0
    for at, (sheet, was) in enumerate(zip(vehicle.trips, vehicle.had, strict=False), 1):
        if sheet is not was or sheet.is_touched:
            break
        count = at if sheet.has_left or (sheet.loaded and sheet.was and sheet.was.loaded) else count
    return vehicle.trips[:count]


def _ever_more_lenient(day: Instance) -> Iterator[Instance]:
    """Breaks go last: a driver who is late still takes them."""
    day = _with_vehicle(day, max_stops=None, max_distance=None, max_trips=len(day.customers))
    day = _with_customers(day, position=None, together_with=None, before=None)
    yield (day := _with_every_road(day))
    yield (day := _with_vehicle(day, max_duration=None, max_driving=None))
    yield (day := _never_closing(day))
    yield (day := _with_soft_windows(day))
    yield _with_vehicle(day, rest=None)
    yield _with_vehicle(day, breaks=())
    yield _with_vehicle(day, breaks=(), rest=None)


def _with_vehicle(day: Instance, **fields: object) -> Instance:
    return day.model_copy(update={"vehicle_types": (day.vehicle_types[0].model_copy(update=fields),)})


def _with_customers(day: Instance, **fields: object) -> Instance:
    return day.model_copy(update={"customers": tuple(c.model_copy(update=fields) for c in day.customers)})


def _with_every_road(day: Instance) -> Instance:
    """A missing one counts for nothing."""
    if not day.travel:
        return day
    distance, time = (
        matrix and tuple(tuple(cell or 0.0 for cell in row) for row in matrix)
        for matrix in (day.travel.distance, day.travel.time)
    )
    return day.model_copy(update={"travel": Travel.model_construct(distance=distance, time=time)})


def _never_closing(day: Instance) -> Instance:
    def endless(window: tuple[float, float] | None) -> tuple[float, float] | None:
        return window and (window[0], LARGEST_NUMBER)

    depots = tuple(depot.model_copy(update={"window": endless(depot.window)}) for depot in day.all_depots)
    day = day.model_copy(update={"depot": None, "depots": depots})
    return _with_vehicle(day, shift=endless(day.vehicle_types[0].shift))


def _with_soft_windows(day: Instance) -> Instance:
    kind, prices = day.vehicle_types[0], [day.lateness_cost(customer) for customer in day.customers]
    dear = LATENESS_OVER_TIME * (1 + kind.time_cost + kind.overtime_cost + sum(filter(None, prices)))
    customers = (
        customer.model_copy(update={"lateness_cost": dear if price is None else price, "latest": None})
        for customer, price in zip(day.customers, prices, strict=True)
    )
    return day.model_copy(update={"customers": tuple(customers)})
