"""The rule that keeps a vehicle from driving a duty, in a sentence with its numbers."""

from collections.abc import Sequence

from stowroute.instances.wording import amount, moment, off_time, over, too_many
from stowroute.problem.evaluator import segments
from stowroute.problem.evaluator.evaluator import Violation
from stowroute.problem.problem import Problem
from stowroute.problem.rows import Stops

BARELY = "but by so little that a plan with it might still pass the check"
# For the limits that are one field of the vehicle type: its name, what is over it, and what that is counted in.
OVER_A_LIMIT = {
    segments.MAX_TRIPS: ("max_trips", "it would make {}", "trip"),
    segments.MAX_STOPS: ("max_stops", "the route would have {}", "stop"),
    segments.MAX_DISTANCE: ("max_distance", "it would drive {}", "distance"),
    segments.MAX_DRIVING: ("max_driving", "its driving time is at least {}", "time"),
    segments.MAX_DURATION: ("max_duration", "the duty runs at least {}", "time"),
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
    day, (rule, reached, position, _) = problem.instance, violation
    kind = day.vehicle_types[vehicle]
    if rule in OVER_A_LIMIT:
        field, sentence, measure = OVER_A_LIMIT[rule]
        most, is_count = getattr(kind, field), measure in ("trip", "stop")
        excess = too_many(reached, most, measure) if is_count else over(day, reached, most, measure)
        return f"{sentence.format(excess)} ({field})"
    if rule in AGAINST_THE_PLANNER:
        customer = [stop for trip in trips for stop in (*trip, 0)][position]
        own = problem.instance.customers[customer - 1]
        other = problem.instance.customers[int(reached) - 1]
        if rule in (segments.ORDER, segments.PARTED) and own.receiver == other.id:
            return f"the goods from customer {own.id} are for customer {other.id}, who must come later on the same trip"
        return AGAINST_THE_PLANNER[rule].format(own=own, other=other)
    origin, place = (
        _name(problem, end) for end in [leg for trip in problem.legs(vehicle, trips) for leg in trip][position]
    )
    if rule == segments.ROAD:
        return f"there is no road from {origin} to {place}"
    if rule == segments.LONG_SERVICE:
        excess = over(day, reached, (kind.rest and kind.rest.after_work) or 0, "time")
        return f"the service of {place} runs {excess} on work without a break (rest)"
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
    earliest = f"{_clock(problem, reached)} at the earliest{_held_back(problem, vehicle, stops, violation.held_at)}"
    return f"{event} at {earliest}, which is {off_time(day, reached - closes)}: {limit} at {_clock(problem, closes)}"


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
        return " to ".join(moment(instance, time) for time in window)

    def lasting(time: float) -> str:
        return amount(instance, time, "time", exact=True)

    limits = ["the windows"]
    limits += [f"its shift of {hours(kind.shift)}"] if kind.shift else []
    on_time = {"max_duration": kind.max_duration, "max_driving": kind.max_driving}
    limits += [f"its {name} of {lasting(most)}" for name, most in on_time.items() if most is not None]
    rules = [f"a break of {lasting(meal.duration)} from {hours(meal.window)}" for meal in kind.breaks]
    if rest := kind.rest:
        after = {"driving": rest.after_driving, "work": rest.after_work}
        listed = " or ".join(f"{lasting(most)} of {what}" for what, most in after.items() if most is not None)
        rules.append(f"a rest of {lasting(rest.duration)} after {listed}")
    rules += ["the traffic"] * bool(instance.traffic)
    return " and ".join(limits) + (f", with {' and '.join(rules)}" if rules else "")


def _clock(problem: Problem, time: float) -> str:
    return moment(problem.instance, time + problem.clock)


def _name(problem: Problem, place: int) -> str:
    depots = problem.instance.all_depots
    if 0 < place <= problem.size:
        return f"customer {problem.name(place)}"
    if place - problem.size >= len(depots):
        return "the end of its route"
    return "the depot" if len(depots) == 1 else f"depot {depots[place and place - problem.size].id}"
