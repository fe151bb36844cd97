"""The times of one edited vehicle, whose open trips are a day of their own. One that breaks a rule is timed too."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from stowroute.errors import InputError
from stowroute.instances.plan import Route
from stowroute.loaders.interface import Load
from stowroute.planning.assembly import timed_routes
from stowroute.planning.edits.roster import Roster, Sheet, Vehicle, Visit
from stowroute.planning.edits.stowing import small_day
from stowroute.planning.leniency import ever_more_lenient, with_true_lateness
from stowroute.planning.replan.begun_duties import BegunDuty
from stowroute.planning.replan.on_the_road import OnTheRoad
from stowroute.problem.problem import Problem, Stops


class Timing:
    """`settled` are the vehicle's first trips, whose loads stay. `trips` number the stops of the `open` ones.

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
        kept = {sheet.number: _carried_on(self.roster, sheet) for sheet in self.settled}
        later = {sheet.number: sheet.was for sheet in self.vehicle.had if sheet.was and sheet.number not in kept}
        if self.settled[-1].is_touched and not any(sheet.visits for sheet in self.open):
            later = {}  # it has just been timed as the last
        return BegunDuty(self.instance, self.roster.split, kept, later)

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
        yield from (Problem(day, under_way=self.problem.under_way) for day in ever_more_lenient(self.problem.instance))

    def routes(self, loads: dict[Sheet, Load]) -> dict[Sheet, Route]:
        """For the open trips that have these loads."""
        trips = [self.trips[sheet] for sheet in loads]
        routes = timed_routes(self.as_driven(trips), 0, trips, list(loads.values()), self.vehicle.number)
        named = (route.model_copy(update={"vehicle_name": self.vehicle.name}) for route in routes)
        return {sheet: with_true_lateness(self.problem.instance, own) for sheet, own in zip(loads, named, strict=True)}


def on_the_road(roster: Roster, sheet: Sheet, visits: Sequence[Visit]) -> OnTheRoad:
    """For a route that has left, and these visits after those that it has passed."""
    trips = sheet.vehicle.trips
    turn = trips.index(sheet) + 1
    routes, going_on = [own.was for own in trips[:turn] if own.was], any(own.visits for own in trips[turn:])
    known = tuple(stop for stop in routes[-1].stops if stop.customer in roster.whole)
    routes[-1] = routes[-1].model_copy(update={"stops": known})
    return OnTheRoad(roster.instance, routes, roster.split, sheet.passed, [order for _, order in visits], going_on)


def _carried_on(roster: Roster, sheet: Sheet) -> Route:
    assert sheet.was
    if not sheet.is_touched:
        return sheet.was
    later = sheet.visits[sheet.passed :]
    if not (route := on_the_road(roster, sheet, later).carried_on(range(len(later)))[0]):
        raise InputError(f"route {sheet.number} would be too long to be given times")
    return route


def _settled(vehicle: Vehicle) -> list[Sheet]:
    """Up to the last that is loaded or has left, unless a move changed one before it was marked."""
    count = 0
    for at, (sheet, was) in enumerate(zip(vehicle.trips, vehicle.had, strict=False), 1):
        if sheet is not was or (sheet.is_touched and not sheet.has_left):
            break
        count = at if sheet.has_left or (sheet.loaded and sheet.was and sheet.was.loaded) else count
    return vehicle.trips[:count]
