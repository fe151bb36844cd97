"""The rules of driving, as arrays. Times count from the problem's `clock`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from stowroute.instances.fleet import DUTY_FIELDS
from stowroute.instances.instance import Instance, VehicleType
from stowroute.jit.compiling import Off, On, inlined, only_with
from stowroute.jit.records import Row, Table, new_table, table_of
from stowroute.problem.lines import NO_GEOMETRY, Geometry, Lines, straight_line
from stowroute.problem.rows import NEVER, Visit, limit

NO_MATRIX = np.zeros((0, 0))
NO_NAME = 0  # of a vehicle; names are numbered from 1
FIRST, LAST = 1, 2  # a customer's `position`
IDLE_ALONE = ("start", "end", "overtime_after", "reload_time")  # each means nothing without another field
# Those that a proof must widen.
SHIFT_LIMITS = ("depot_closes", "latest", "max_duration", "max_driving", "max_distance", "rest_work")


class Shift(Row):
    """What one vehicle type's duty must keep to. A limit that is not given is infinite."""

    earliest: float  # the first departure is no earlier; if `under_way`, when it is back at the depot
    depot_closes: float  # no trip leaves `start`, or comes back to it, later
    end_opens: float  # the duty ends no earlier
    latest: float  # and no later
    max_duration: float  # of the duty
    max_driving: float  # the time at the wheel in the duty
    max_distance: float  # of the duty
    distance_cost: float  # for each unit
    time_cost: float  # for each unit of the duty's time
    overtime_after: float  # the duration from which `overtime_cost` is paid too
    overtime_cost: float  # for each unit
    reload_time: float  # between two trips
    pace: float  # the factor on the time matrix, outside traffic
    quickest: float  # the same in the fastest traffic
    rest_duration: float  # a break of this length counts as a rest
    rest_driving: float  # the most driving between two rests
    rest_work: float  # the most driving, service and reloading between two
    driven: float  # since the last rest, if `under_way`
    worked: float  # likewise
    start: int  # the place where it loads
    end: int  # the place where its duty ends
    max_stops: int  # of each trip
    max_trips: int  # of the duty
    first_break: int  # where its own begin in `RouteRules.breaks`
    end_break: int  # and where they end
    under_way: int  # whether the duty has begun, so that it starts with reloading and cannot be put off
    labelled: int  # whether only the labels give its true cost, and not the segments
    twin: int  # the first type that differs from it in none of this but `distance_cost`


class Terms(Row):
    """One customer's times, beyond its `Visit`."""

    release: float  # its trip leaves no earlier
    first_window: int  # where its own begin in `RouteRules.windows`
    end_window: int  # and where they end


class Control(Row):
    """What a planner has laid down for one customer."""

    site: int  # the number of the site that it shares, or 0
    setup: float  # is added to its service, unless the stop before is at that site
    position: int  # FIRST, LAST or 0
    lock: int  # the name of the only vehicle that may serve it, or NO_NAME
    first_tie: int  # where its own begin in `RouteRules.ties`
    end_tie: int  # and where they end
    first_expected: int  # likewise in `RouteRules.expected`
    end_expected: int  # likewise
    promised_from: float  # an earlier plan has led it to expect its service from this time
    promised_by: float  # to this
    drift_price: float  # for each unit of time outside those


class Tie(Row):
    """Another customer who is on the same trip, if both are served."""

    other: int  # its place
    comes_later: int  # whether it must
    comes_sooner: int  # likewise


class ControlTables(NamedTuple):
    """As in `RouteRules`."""

    controls: Table[Control]
    ties: Table[Tie]
    expected: np.ndarray
    name_types: np.ndarray
    moved_price: float
    arrival_price: float


class Window(Row):
    opens: float  # service starts no earlier
    closes: float  # and no later


class MealBreak(Row):
    opens: float  # it starts no earlier
    closes: float  # and no later
    duration: float  # at least


class Band(Row):
    """A stretch of time with its own speed."""

    opens: float  # from when
    closes: float  # until when
    speed: float  # as a multiple of the usual


class RouteRules(NamedTuple):
    distance: np.ndarray  # [from, to]; empty where `geometry` gives it
    time: np.ndarray  # [from, to], before a shift's `pace`; empty where that is the distance
    geometry: Geometry
    visits: Table[Visit]  # by customer
    terms: Table[Terms]  # by customer
    windows: Table[Window]  # each customer's, the earliest first
    shifts: Table[Shift]  # by vehicle type
    breaks: Table[MealBreak]  # each type's, the first to close first
    traffic: Table[Band]  # the earliest first
    speed_ratio: float  # of the fastest traffic to the slowest
    last_change: float  # after this time nothing opens and no speed changes, so leaving later gains nothing
    controls: Table[Control]  # by customer; empty if no planner's rule makes a difference
    ties: Table[Tie]  # each customer's
    expected: np.ndarray  # likewise: the names of the vehicles that it expects
    name_types: np.ndarray  # by name: its vehicle type
    moved_price: float  # of each expectation that is not met
    arrival_price: float  # at a shared site
    duties: On | Off  # off, every rule but one window for each place is compiled out


@only_with("duties", otherwise=False)
def has_duties(rules: RouteRules) -> bool:
    """A constant to the compiler, which drops the branch that is not taken."""
    return True


@only_with("duties", otherwise=False)
def is_controlled(rules: RouteRules) -> bool:
    return len(rules.controls) > 0


@inlined
def distance_between(rules: RouteRules, origin: int, destination: int) -> float:
    if len(rules.distance):
        return rules.distance[origin, destination]  # type: ignore[no-any-return]
    return straight_line(rules.geometry, origin, destination)


@inlined
def time_between(rules: RouteRules, origin: int, destination: int) -> float:
    """Before a shift's `pace`."""
    return rules.time[origin, destination] if len(rules.time) else distance_between(rules, origin, destination)


class Places(NamedTuple):
    """As in `Problem`."""

    distance: np.ndarray
    time: np.ndarray
    time_factor: float
    clock: float
    starts: np.ndarray
    ends: np.ndarray


class UnderWay(NamedTuple):
    """A vehicle that has driven some trips. Its type has what is left of its limits, and the breaks still to come."""

    back: float  # at its depot, on the instance's clock
    driven: float  # since its last rest
    worked: float  # likewise


def is_working_day(instance: Instance) -> bool:
    """Features and volume are not among these rules: they are bans and capacity, as on any day."""
    fields = set(DUTY_FIELDS).difference(IDLE_ALONE)
    return (
        len(instance.all_depots) > 1
        or bool(instance.traffic)
        or any(vehicle.sets_any(fields) for vehicle in instance.vehicle_types)
        or any(c.windows or c.release or c.priority or c.skip_cost is not None for c in instance.customers)
    )


def new_rules(
    instance: Instance, places: Places, visits: Table[Visit], control: ControlTables, under_way: Mapping[int, UnderWay]
) -> RouteRules:
    clock, lines = places.clock, places.distance if isinstance(places.distance, Lines) else None
    terms, windows = _windows(instance, visits, clock)
    bands = sorted((band.window[0] - clock, band.window[1] - clock, band.speed_factor) for band in instance.traffic)
    speeds = [1.0, *(speed for *_, speed in bands)]
    shifts, breaks = new_table(Shift, len(instance.vehicle_types)), list[tuple[float, float, float]]()
    has_promises = control.controls["drift_price"].any()  # segments cannot wait for a promised time
    twins: dict[tuple[object, ...], int] = {}
    for kind, vehicle in enumerate(instance.vehicle_types):
        fields = _shift(instance, vehicle, places, under_way.get(kind))
        fields |= {"start": places.starts[kind], "end": places.ends[kind], "quickest": fields["pace"] / max(speeds)}
        is_timed = vehicle.time_cost or vehicle.overtime_cost or vehicle.max_duration is not None
        is_uneven = vehicle.breaks or vehicle.rest or bands or len(windows) > len(terms)
        fields["labelled"] = bool(is_uneven or has_promises or (is_timed and instance.has_soft_windows))
        fields["twin"] = twins.setdefault((*fields.values(), vehicle.breaks), kind)
        fields |= {"distance_cost": vehicle.distance_cost, "first_break": len(breaks)}
        meals = sorted(vehicle.breaks, key=lambda meal: meal.window[::-1])
        breaks += [(meal.window[0] - clock, meal.window[1] - clock, meal.duration) for meal in meals]
        for name, value in (fields | {"end_break": len(breaks)}).items():
            shifts[name][kind] = value
    changes = [windows["opens"].max(), terms["release"].max(), shifts["earliest"].max(), shifts["end_opens"].max()]
    changes += [closes for _, closes, _ in (*breaks, *bands)] + [opens + duration for opens, _, duration in breaks]
    changes.append(control.controls["promised_from"].max(initial=0))
    return RouteRules(
        distance=NO_MATRIX if lines else places.distance,
        time=NO_MATRIX if places.time is places.distance else places.time,
        geometry=lines.geometry if lines else NO_GEOMETRY,
        visits=visits,
        terms=terms,
        windows=windows,
        shifts=shifts,
        breaks=table_of(MealBreak, breaks),
        traffic=table_of(Band, bands),
        speed_ratio=float(max(speeds) / min(speeds)),
        last_change=float(max(changes)),
        duties=On(),
        **control._asdict(),
    )


def _windows(instance: Instance, visits: Table[Visit], clock: float) -> tuple[Table[Terms], Table[Window]]:
    terms, windows = [(0.0, 0, 1)], [(0.0, NEVER)]
    for place, customer in enumerate(instance.customers, 1):
        own = [(opens - clock, closes - clock) for opens, closes in customer.all_windows] or [(0.0, NEVER)]
        own[-1] = own[-1][0], visits["closes"][place]  # a soft one may be overrun
        terms.append((max((customer.release or 0) - clock, 0), len(windows), len(windows) + len(own)))
        windows += own
    return table_of(Terms, terms), table_of(Window, windows)


def _shift(instance: Instance, vehicle: VehicleType, places: Places, begun: UnderWay | None) -> dict[str, float]:
    def hours(window: tuple[float, float] | None) -> tuple[float, float]:
        return (max(window[0] - places.clock, 0), window[1] - places.clock) if window else (0.0, NEVER)

    end, rest = instance.end_of(vehicle), vehicle.rest
    at_start, shift = hours(instance.all_depots[instance.start_of(vehicle)].window), hours(vehicle.shift)
    at_end = hours(None if end is None else instance.all_depots[end].window)
    return {
        "earliest": begun.back - places.clock if begun else max(at_start[0], shift[0]),
        "depot_closes": at_start[1],
        "end_opens": at_end[0],
        "latest": min(at_end[1], shift[1]),
        "max_duration": limit(vehicle.max_duration),
        "max_driving": limit(vehicle.max_driving),
        "max_distance": limit(vehicle.max_distance),
        "time_cost": vehicle.time_cost,
        "overtime_after": limit(vehicle.overtime_after),
        "overtime_cost": vehicle.overtime_cost,
        "reload_time": vehicle.reload_time,
        "pace": places.time_factor / vehicle.speed_factor,
        "rest_duration": rest.duration if rest else np.inf,
        "rest_driving": limit(rest.after_driving if rest else None),
        "rest_work": limit(rest.after_work if rest else None),
        "driven": begun.driven if begun else 0.0,
        "worked": begun.worked if begun else 0.0,
        "max_stops": min(limit(vehicle.max_stops), len(instance.customers) + 1),
        "max_trips": min(vehicle.max_trips, len(instance.customers) + 1 if instance.rules.split == "never" else np.inf),
        "under_way": bool(begun),
    }


def horizon(rules: RouteRules, longest: np.ndarray) -> float:
    """No duty that drives on as soon as it can ends later, given the longest time on a road from each place."""
    shifts, size = rules.shifts, len(rules.visits)
    longest = longest * shifts["pace"].max() * rules.speed_ratio
    work = longest[1:size].sum() + size * (longest[shifts["start"]].max() + shifts["reload_time"].max())
    work += rules.visits["service"].sum() + rules.controls["setup"].sum()
    resting = shifts[shifts["rest_duration"] < np.inf]
    between = np.minimum(resting["rest_driving"], resting["rest_work"])
    rests = (resting["rest_duration"] * (work / between + 2 * size)).max(initial=0)
    return float(min(rules.last_change + work + rests + rules.breaks["duration"].sum(), shifts["latest"].max()))
