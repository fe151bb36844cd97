"""The rule that keeps a vehicle from driving a duty, in a sentence with its numbers."""

from collections.abc import Sequence

from stowroute.instances.clock import to_the_second
from stowroute.instances.records import figure
from stowroute.problem.evaluator import segments
from stowroute.problem.evaluator.evaluator import Violation
from stowroute.problem.problem import Problem
from stowroute.problem.rows import Stops

BARELY = "but by so little that a plan with it might still pass the check"
# For the limits that are one field of the vehicle type: its name, and what is over it.
OVER_A_LIMIT = {
    segments.MAX_TRIPS: ("max_trips", "it would make {} trips"),
    segments.MAX_STOPS: ("max_stops", "the route would have {} stops"),
    segments.MAX_DISTANCE: ("max_distance", "it would drive {}"),
    segments.MAX_DRIVING: ("max_driving", "its driving takes at least {}"),
    segments.MAX_DURATION: ("max_duration", "the duty lasts at least {}"),
}
AGAINST_THE_PLANNER = {
    segments.POSITION: "customer {own.id} must be {own.position} on its route (position), but {other.id} is in the way",
    segments.ORDER: "customer {own.id} must come before {other.id} (before)",
    segments.PARTED: "customers {other.id} and {own.id} must be on one trip (together_with or before)",
    segments.LOCKS: "customer {own.id} is locked to the vehicle {own.vehicle}, and {other.id} to {other.vehicle}",
}


def broken_limit(problem: Problem, vehicle: int, trips: Sequence[Stops]) -> str | None:
    """None if the duty can be driven."""
    if problem.in_time(vehicle, trips):
        return None
    if proven := proven_limit(problem, vehicle, trips):
        return proven
    if violation := problem.evaluator.violation(vehicle, trips):
        return f"{in_words(problem, vehicle, trips, violation)}, {BARELY}"
    return f"no timetable was found that keeps {_uneven_rules(problem, vehicle)}"


def proven_limit(problem: Problem, vehicle: int, trips: Sequence[Stops]) -> str | None:
    """One that is broken past all tolerance, even with no break and in the fastest traffic."""
    violation = problem.evaluator.lenient.violation(vehicle, trips)
    return in_words(problem, vehicle, trips, violation) if violation else None


def in_words(problem: Problem, vehicle: int, trips: Sequence[Stops], violation: Violation) -> str:
    kind, (rule, amount, position, _) = problem.instance.vehicle_types[vehicle], violation
    if rule in OVER_A_LIMIT:
        field, excess = OVER_A_LIMIT[rule]
        return f"{excess.format(figure(amount))}, over its {field} of {figure(getattr(kind, field))}"
    if rule in AGAINST_THE_PLANNER:
        customer = [stop for trip in trips for stop in (*trip, 0)][position]
        own = problem.instance.customers[customer - 1]
        other = problem.instance.customers[int(amount) - 1]
        return AGAINST_THE_PLANNER[rule].format(own=own, other=other)
    origin, place = (
        _name(problem, end) for end in [leg for trip in problem.legs(vehicle, trips) for leg in trip][position]
    )
    if rule == segments.ROAD:
        return f"there is no road from {origin} to {place}"
    if rule == segments.LONG_SERVICE:
        most = f"over the {figure((kind.rest and kind.rest.after_work) or 0)} of work that rest allows without a break"
        return f"the service of {place} takes {figure(amount)}, {most}"
    shifts, stops = problem.evaluator.rules.shifts, [stop for trip in trips for stop in (*trip, 0)]
    event, limit, closes = f"the vehicle reaches {place}", "it closes", shifts["depot_closes"][vehicle]
    if rule == segments.DEPOT_HOURS:
        event = f"the vehicle leaves {origin}"
    elif stops[position]:
        closes = problem.visits["closes"][stops[position]]
    elif position == len(stops) - 1:
        closes = shifts["latest"][vehicle]
        if kind.shift and kind.shift[1] - problem.clock <= closes:
            event, limit = "the duty ends", "its shift ends"
    late = f"{event} at {_clock(problem, amount)} at the earliest, after {limit} at {_clock(problem, closes)}"
    return late + _held_back(problem, vehicle, stops, violation.held_at)


def _held_back(problem: Problem, vehicle: int, stops: list[int], held_at: int) -> str:
    """Why the vehicle cannot leave sooner. Where it has several stops, it is they that take the time."""
    rules, shift = problem.evaluator.rules, problem.instance.vehicle_types[vehicle].shift
    if held_at >= 0:
        release, latest = max((rules.terms["release"][stop], stop) for stop in stops[held_at : stops.index(0, held_at)])
        return f", as the goods of {_name(problem, latest)} are released at {_clock(problem, release)}"
    if len(stops) == 2 and shift and shift[0] - problem.clock >= (begins := rules.shifts["earliest"][vehicle]) > 0:
        return f", as its shift begins at {_clock(problem, begins)}"
    return ""


def _uneven_rules(problem: Problem, vehicle: int) -> str:
    """The limits on time, and the rules that `proven_limit` leaves out."""
    instance, kind = problem.instance, problem.instance.vehicle_types[vehicle]

    def hours(window: tuple[float, float]) -> str:
        return " to ".join(to_the_second(instance, time) for time in window)

    limits = ["the windows"]
    limits += [f"its shift of {hours(kind.shift)}"] if kind.shift else []
    on_time = {"max_duration": kind.max_duration, "max_driving": kind.max_driving}
    limits += [f"its {name} of {figure(most)}" for name, most in on_time.items() if most is not None]
    rules = [f"a break of {figure(meal.duration)} from {hours(meal.window)}" for meal in kind.breaks]
    if rest := kind.rest:
        after = {"driving": rest.after_driving, "work": rest.after_work}
        listed = " or ".join(f"{figure(most)} of {what}" for what, most in after.items() if most is not None)
        rules.append(f"a rest of {figure(rest.duration)} after {listed}")
    rules += ["the traffic"] * bool(instance.traffic)
    return " and ".join(limits) + (f", with {' and '.join(rules)}" if rules else "")


def _clock(problem: Problem, time: float) -> str:
    return to_the_second(problem.instance, time + problem.clock)


def _name(problem: Problem, place: int) -> str:
    depots = problem.instance.all_depots
    if 0 < place <= problem.size:
        return f"customer {problem.name(place)}"
    if place - problem.size >= len(depots):
        return "the end of its route"
    return "the depot" if len(depots) == 1 else f"depot {depots[place and place - problem.size].id}"
