"""The limit that keeps a vehicle from driving a duty, in a sentence with its numbers."""

import math
from collections.abc import Mapping, Sequence

from stowroute.instances.clock import to_the_second
from stowroute.instances.records import figure
from stowroute.problem.leeway import utmost
from stowroute.problem.problem import Problem
from stowroute.problem.rows import Stops

Leg = tuple[int, int]


def broken_limit(problem: Problem, vehicle: int, trips: Sequence[Stops]) -> str | None:
    """None if the duty can be driven."""
    if problem.in_time(vehicle, trips):
        return None
    return (
        proven_limit(problem, vehicle, trips) or f"no timetable was found that keeps {_uneven_rules(problem, vehicle)}"
    )


def proven_limit(
    problem: Problem, vehicle: int, trips: Sequence[Stops], shortcuts: Mapping[Leg, tuple[float, float]] | None = None
) -> str | None:
    """One that is broken even with no break and in the fastest traffic. `shortcuts` has other distances and times."""
    kind, legs = problem.instance.vehicle_types[vehicle], problem.legs(vehicle, trips)
    roads = {leg: (float(problem.distance[leg]), float(problem.time[leg])) for trip in legs for leg in trip}
    roads |= shortcuts or {}
    if len(trips) > kind.max_trips:
        return f"it would make {len(trips)} trips, over its max_trips of {kind.max_trips}"
    if kind.max_stops is not None and (stops := max(map(len, trips))) > kind.max_stops:
        return f"the route would have {stops} stops, over its max_stops of {kind.max_stops}"
    for (origin, destination), (_, time) in roads.items():
        if math.isinf(time):
            return f"there is no road from {_name(problem, origin)} to {_name(problem, destination)}"
    distance = sum(roads[leg][0] for trip in legs for leg in trip)
    if kind.max_distance is not None and distance > utmost(problem, kind.max_distance):
        return f"it would drive {figure(distance)}, over its max_distance of {figure(kind.max_distance)}"
    return _broken_time(problem, vehicle, [[(leg[1], roads[leg][1]) for leg in trip] for trip in legs])


def _broken_time(problem: Problem, vehicle: int, trips: list[list[tuple[int, float]]]) -> str | None:
    """Each trip is the places that it drives to, with the time matrix's entry for each."""
    day, kind = problem.duties.day, problem.instance.vehicle_types[vehicle]
    shift = dict(zip(day.shifts.dtype.names or (), day.shifts.item(vehicle), strict=True))

    def clock(time: float) -> str:
        return to_the_second(problem.instance, time + problem.clock)

    now, busy, depart_by = shift["earliest"], 0.0, shift["earliest"] if shift["under_way"] else math.inf
    is_alone = len(trips) == 1 and len(trips[0]) == 2  # with other stops, it is they that take the time
    held_back = is_alone and kind.shift and kind.shift[0] - problem.clock >= now > 0
    cause = f", as its shift begins at {clock(now)}" if held_back else ""
    for number, (*stops, (depot, way_back)) in enumerate(trips):
        if number or shift["under_way"]:
            now, busy = now + kind.reload_time, busy + kind.reload_time
        release, latest = max((day.terms["release"][stop], stop) for stop, _ in stops)
        if release > now:
            now, cause = release, f", as the goods of {_name(problem, latest)} are released at {clock(release)}"
        if now > utmost(problem, shift["depot_closes"]):
            closed = f"after it closes at {clock(shift['depot_closes'])}{cause}"
            return f"the vehicle leaves {_name(problem, shift['start'])} at {clock(now)} at the earliest, {closed}"
        depart_by = min(depart_by, shift["depot_closes"] - busy)
        for place, time in (*stops, (depot, way_back)):
            now, busy = now + time * shift["quickest"], busy + time * shift["quickest"]
            is_end = place == depot and number == len(trips) - 1
            windows, service = [(0.0, shift["depot_closes"])], 0.0
            if is_end:
                windows = [(shift["end_opens"], shift["latest"])]
            elif place != depot:
                windows = day.windows[day.terms["first_window"][place] : day.terms["end_window"][place]].tolist()
                service = day.visits["service"][place]
            closes = windows[-1][1]
            if now > utmost(problem, closes) and is_end and kind.shift and kind.shift[1] - problem.clock <= closes:
                return f"the duty ends at {clock(now)} at the earliest, after its shift ends at {clock(closes)}{cause}"
            if now > utmost(problem, closes):
                closed = f"after it closes at {clock(closes)}{cause}"
                return f"the vehicle reaches {_name(problem, place)} at {clock(now)} at the earliest, {closed}"
            now = next(max(now, opens) for opens, end in windows if now <= utmost(problem, end)) + service
            depart_by, busy = min(depart_by, closes - busy), busy + service
            if kind.rest and kind.rest.after_work is not None and service > utmost(problem, kind.rest.after_work):
                most = f"over the {figure(kind.rest.after_work)} of work that rest allows without a break"
                return f"the service of {_name(problem, place)} takes {figure(service)}, {most}"
    if kind.max_duration is not None and (duration := max(busy, now - depart_by)) > utmost(problem, kind.max_duration):
        return f"the duty lasts at least {figure(duration)}, over its max_duration of {figure(kind.max_duration)}"
    return None


def _uneven_rules(problem: Problem, vehicle: int) -> str:
    """The limits on time, and the rules that `proven_limit` leaves out."""
    instance, kind = problem.instance, problem.instance.vehicle_types[vehicle]

    def hours(window: tuple[float, float]) -> str:
        return " to ".join(to_the_second(instance, time) for time in window)

    limits = ["the windows"]
    limits += [f"its shift of {hours(kind.shift)}"] if kind.shift else []
    limits += [f"its max_duration of {figure(kind.max_duration)}"] if kind.max_duration is not None else []
    rules = [f"a break of {figure(meal.duration)} from {hours(meal.window)}" for meal in kind.breaks]
    if rest := kind.rest:
        after = {"driving": rest.after_driving, "work": rest.after_work}
        listed = " or ".join(f"{figure(most)} of {what}" for what, most in after.items() if most is not None)
        rules.append(f"a rest of {figure(rest.duration)} after {listed}")
    rules += ["the traffic"] * bool(instance.traffic)
    return " and ".join(limits) + (f", with {' and '.join(rules)}" if rules else "")


def _name(problem: Problem, place: int) -> str:
    depots = problem.instance.all_depots
    if 0 < place <= problem.size:
        return f"customer {problem.name(place)}"
    return "the depot" if len(depots) == 1 else f"depot {depots[place and place - problem.size].id}"
