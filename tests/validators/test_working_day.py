"""The rules of the working day: for each, a plan that just passes and its twin that just fails."""

import random

import pytest

import stowroute
from stowroute import Instance, Plan
from stowroute.validators.check import check_route
from stowroute.validators.duties import duties_of
from stowroute.validators.totals import true_totals
from stowroute.validators.trip import trips_of
from tests.builders import DATA, by_weight

CASES = sorted(path.name.removesuffix(".plan.json") for path in (DATA / "working-day").glob("*.plan.json"))
HAIR = 1e-4


def case(name):
    folder = DATA / "working-day"
    return stowroute.read(folder / f"{name}.json"), stowroute.read_plan(folder / f"{name}.plan.json")


def day(vehicle=None, first=None, second=None, **extra):
    """Customers 1 and 2 are at 10 and 20 along one road, and take 5 each."""
    customers = [(10, 0, 1, {"service": 5} | (first or {})), (20, 0, 1, {"service": 5} | (second or {}))]
    return by_weight(customers, [vehicle or {}], **extra)


def route(departure, *stops, breaks=(), **more):
    """A stop is a customer, or a customer and its start."""
    stops = [{"customer": s} if isinstance(s, str) else {"customer": s[0], "start": s[1]} for s in stops]
    pauses = [{"start": start, "end": end} for start, end in breaks] or None
    return {"vehicle_type": "v0", "departure": departure, "stops": stops, "breaks": pauses} | more


def plan_of(*routes, **totals):
    return Plan(**{"status": "feasible", "cost": 0, "distance": 0, "vehicles": 1} | totals, routes=routes)


def broken(instance, *routes, **totals):
    """Each broken rule with its amount. Totals are left unjudged unless the cost is given."""
    found = stowroute.check(instance, plan_of(*routes, **totals))
    return [(v.rule, v.amount and round(v.amount, 5)) for v in found if v.rule != "totals" or "cost" in totals]


def two_trips(departure, breaks=()):
    """The first is back at 25, and the second takes 45."""
    return route(0, "1", vehicle=1), route(departure, "2", vehicle=1, breaks=breaks)


def depots(**east):
    return {"depot": None, "depots": [{"id": "west", "x": 0, "y": 0}, {"id": "east", "x": 50, "y": 0} | east]}


def meal(opens, closes, duration):
    return {"window": [opens, closes], "duration": duration}


ROUND = route(0, "1", "2")  # serves from 10 to 15 and from 25 to 30, and is back at 50
TWICE = {"max_trips": 2, "reload_time": 10}
SLOW = [{"window": [5, 25], "speed_factor": 0.5}]
SHUT = {"windows": [[40, 50], [0, 12]]}

# Each gives a day and its routes, which are off by `e`.
TWINS = {
    "shift begins": ("shift", lambda e: (day({"shift": [e, 50]}), ROUND)),
    "shift ends": ("shift", lambda e: (day({"shift": [0, 50 - e]}), ROUND)),
    "shift ends at the last stop": ("shift", lambda e: (day({"shift": [0, 30 - e], "returns": False}), ROUND)),
    "speed": ("shift", lambda e: (day({"shift": [0, 30 - e], "speed_factor": 2}), ROUND)),
    "traffic": ("shift", lambda e: (day({"shift": [0, 57.5 - e]}, traffic=SLOW), ROUND)),
    "a break in traffic": (
        "shift",
        lambda e: (day({"shift": [0, 71 - e]}, traffic=SLOW), route(0, "1", "2", breaks=[(7, 27)])),
    ),
    "duration": ("max_duration", lambda e: (day(TWICE | {"max_duration": 80 - e}), *two_trips(35))),
    "driving in all": ("max_driving", lambda e: (day(TWICE | {"max_driving": 60 - e}), *two_trips(35))),
    "driving in traffic": ("max_driving", lambda e: (day({"max_driving": 47.5 - e}, traffic=SLOW), ROUND)),
    "distance": ("max_distance", lambda e: (day(TWICE | {"max_distance": 60 - e}), *two_trips(35))),
    "only the last trip is open": (
        "max_distance",
        lambda e: (day(TWICE | {"max_distance": 40 - e, "returns": False}), *two_trips(35)),
    ),
    "only the last trip ends elsewhere": (
        "max_distance",
        lambda e: (day(TWICE | {"max_distance": 70 - e, "end": "east"}, **depots()), *two_trips(35)),
    ),
    "reloading": ("reload_time", lambda e: (day(TWICE), *two_trips(35 - e))),
    "no overlap": ("reload_time", lambda e: (day({"max_trips": 2}), *two_trips(25 - e))),
    "reloading before a break": ("reload_time", lambda e: (day(TWICE), *two_trips(49, [(35 - e, 45)]))),
    "reloading after a break": ("reload_time", lambda e: (day(TWICE), *two_trips(49, [(29, 39 + e)]))),
    "release": ("release", lambda e: (day(TWICE, second={"release": 40 + e}), *two_trips(40))),
    "depot opens": ("windows", lambda e: (day({"max_stops": 2}, depot={"x": 0, "y": 0, "window": [e, 50]}), ROUND)),
    "far depot closes": ("windows", lambda e: (day({"end": "east"}, **depots(window=[0, 60 - e])), ROUND)),
    "far depot opens": (
        "windows",
        lambda e: (day({"end": "east"}, **depots(window=[60 + e, 99])), route(0, "1", ("2", 25))),
    ),
    "first window": ("windows", lambda e: (day(first=SHUT), route(0, ("1", 12 + e), "2"))),
    "second window": ("windows", lambda e: (day(first=SHUT), route(0, ("1", 40 - e), "2"))),
    "last window": ("windows", lambda e: (day(first=SHUT), route(0, ("1", 50 + e), "2"))),
    "only the last is soft": (
        "windows",
        lambda e: (day(first=SHUT | {"lateness_cost": 1}), route(0, ("1", 12 + e), "2")),
    ),
    "latest": (
        "windows",
        lambda e: (day(first=SHUT | {"lateness_cost": 1, "latest": 60}), route(0, ("1", 60 + e), "2")),
    ),
    "start before arrival": ("timetable", lambda e: (day(TWICE), route(0, ("1", 10 - e), "2"))),
    "unlisted halt": ("timetable", lambda e: (day(TWICE), ROUND | {"arrival": 50 + e})),
    "break in service": ("break_times", lambda e: (day(), route(0, ("1", 10), "2", breaks=[(15 - e, 20)]))),
    "service in break": ("break_times", lambda e: (day(), route(0, ("1", 20 - e), "2", breaks=[(10, 20)]))),
    "breaks overlap": ("break_times", lambda e: (day(), route(0, "1", "2", breaks=[(2, 4), (4 - e, 6)]))),
    "leaving in a break": ("break_times", lambda e: (day(TWICE), *two_trips(45, [(35, 45 + e)]))),
    "short meal": ("breaks", lambda e: (day({"breaks": [meal(16, 20, 9)]}), route(0, "1", "2", breaks=[(20, 29 - e)]))),
    "driving": (
        "rest",
        lambda e: (day({"rest": {"duration": 9, "after_driving": 25}}), route(0, "1", "2", breaks=[(35 + e, 45)])),
    ),
    "work over two trips": (
        "rest",
        lambda e: (day(TWICE | {"rest": {"duration": 9, "after_work": 80 - e}}), *two_trips(99)),
    ),
    "volume": ("volume", lambda e: (day({"max_volume": 5}, {"volume": 2}, {"volume": 3 + e}), ROUND)),
}


@pytest.mark.parametrize("name", TWINS)
def test_a_limit_may_be_met_but_not_passed(name):
    rule, build = TWINS[name]
    assert broken(*build(0)) == []
    assert broken(*build(HAIR)) == [(rule, HAIR)]


@pytest.mark.parametrize("name", CASES)
def test_the_known_plans_are_valid_at_their_cost_alone(name):
    instance, plan = case(name)
    assert stowroute.check(instance, plan) == []
    assert [v.rule for v in stowroute.check(instance, plan.model_copy(update={"cost": plan.cost - 0.02}))] == ["totals"]
    assert [check_route(instance, each, figures=True) for each in plan.routes] == [[]] * len(plan.routes)


@pytest.mark.parametrize("name", CASES)
def test_times_that_are_left_out_are_worked_out(name):
    instance, plan = case(name)
    routes = [
        each.model_copy(update={"departure": None, "stops": [s.model_copy(update={"start": None}) for s in each.stops]})
        for each in plan.routes
    ]
    found = stowroute.check(instance, plan.model_copy(update={"routes": routes}))
    # In traffic, the earliest end is not the shortest duty.
    assert [v.rule for v in found] == (["totals"] if instance.traffic else [])


def test_a_departure_that_is_left_out_may_aim_at_later_windows():
    first, second = {"windows": [[10, 10], [200, 200]]}, {"windows": [[100, 100], [215, 215]]}
    assert broken(day({"max_duration": 50}, first, second), route(None, "1", "2")) == []
    assert [rule for rule, _ in broken(day({"max_duration": 49}, first, second), route(None, "1", "2"))] == [
        "max_duration"
    ]


def test_two_decimals_excuse_a_printed_time_but_not_a_limit():
    thirds = route(0, ("1", 3.33), ("2", 11.67), arrival=23.33)
    assert broken(day({"speed_factor": 3, "time_cost": 9}), thirds, distance=40, cost=40 + 9 * 23.33) == []
    assert broken(day({"speed_factor": 3}), route(0, ("1", 3.32), "2")) == [("timetable", 0.01333)]
    assert broken(day({"speed_factor": 3, "max_duration": 23.33}), thirds) == [("max_duration", 0.00333)]


@pytest.mark.parametrize("decimals", [2, 9])
def test_a_valid_duty_stays_valid_when_its_times_are_rounded(decimals):
    for seed in range(150):
        rng = random.Random(seed)
        customers = [(rng.uniform(-9, 9), rng.uniform(-9, 9), 1, {"service": rng.uniform(0, 5)}) for _ in range(4)]
        vehicle = TWICE | {"time_cost": 3, "returns": seed % 2 == 0}
        instance = by_weight(customers, [vehicle], traffic=SLOW if seed % 3 else [])
        routes = [route(rng.uniform(0, 9), "1", "2", vehicle=1), route(None, "3", "4", vehicle=1)]
        (duty,) = duties_of(trips_of(instance, plan_of(*routes), ()))
        halt = rng.choice([span for span in duty.timetable.spans if span.activity == "drive"])
        begins = rng.choice([halt.start, rng.uniform(halt.start, halt.end)])
        routes[halt.route]["breaks"] = [{"start": begins, "end": begins + 7}]
        (duty,) = duties_of(trips := trips_of(instance, plan_of(*routes), ()))
        times = duty.timetable
        for number, each in enumerate(routes):
            each |= {"departure": round(times.departures[number], decimals)}
            each |= {"arrival": round(times.arrivals[number], decimals)}
            for stop, visit in zip(each["stops"], times.visits[number], strict=True):
                stop |= zip(("arrival", "start", "departure"), (round(time, decimals) for time in visit), strict=True)
            for pause in each["breaks"] or ():
                pause |= {name: round(time, decimals) for name, time in pause.items()}
        totals = true_totals(instance, trips)
        assert broken(instance, *routes, cost=totals["cost"], distance=totals["distance"]) == [], seed


def test_counts():
    assert broken(day({"max_stops": 2}), ROUND) == []
    assert broken(day({"max_stops": 1}), ROUND) == [("max_stops", 1)]
    assert broken(day({"max_trips": 1}), *two_trips(35)) == [("max_trips", 1)]
    assert broken(day(TWICE | {"count": 1}), *two_trips(35)) == []
    assert broken(day(TWICE | {"count": 1}), route(0, "1", vehicle=1), route(35, "2", vehicle=2)) == [("fleet", 1)]
    mixed = by_weight([(1, 0, 1), (2, 0, 1)], [TWICE, TWICE])
    assert broken(mixed, route(0, "1", vehicle=1), route(35, "2", vehicle=1, vehicle_type="v1")) == [("fleet", None)]


def test_features_and_depots():
    assert broken(day({"features": ["lift", "cold"]}, {"needs": ["cold", "lift"]}), ROUND) == []
    assert broken(day({"features": ["lift"]}, {"needs": ["cold", "lift"]}), ROUND) == [("needs", 1)]
    assert broken(day({"start": "east"}, {"depots": ["east"]}, **depots()), ROUND) == []
    assert broken(day({"end": "east"}, {"depots": ["east"]}, **depots()), ROUND) == [("depots", None)]


def test_a_meal_is_due_unless_it_could_lie_outside_the_duty():
    assert broken(day({"breaks": [meal(0, 20, 9), meal(30, 59, 9)]}), route(9, "1", "2")) == []
    assert broken(day({"breaks": [meal(HAIR, 20, 9)]}), route(9, "1", "2")) == [("breaks", 9)]
    assert broken(day({"breaks": [meal(30, 50 - HAIR, 9)]}), ROUND) == [("breaks", 9)]
    assert broken(day({"breaks": [meal(16, 20, 9)]}), route(0, "1", "2", breaks=[(20 + HAIR, 30)])) == [("breaks", 9)]


def test_a_break_counts_as_one_meal_and_as_a_rest():
    rules = {"breaks": [meal(1, 40, 2), meal(1, 20, 9)], "rest": {"duration": 9, "after_driving": 25}}
    assert broken(day(rules), route(0, "1", "2", breaks=[(20, 29), (31, 33)])) == []
    assert [rule for rule, _ in broken(day(rules), route(0, "1", "2", breaks=[(20, 29)]))] == ["breaks"]


def test_neither_waiting_nor_a_short_break_is_a_rest():
    tiring = day({"rest": {"duration": 9, "after_driving": 30}})
    assert broken(tiring, route(0, ("1", 30), "2", breaks=[(10, 19)])) == []
    assert broken(tiring, route(0, ("1", 30), "2", breaks=[(10, 19 - HAIR)])) == [("rest", 10)]
    assert broken(tiring, route(0, ("1", 30), "2")) == [("rest", 10)]


def test_reloading_is_on_whichever_side_of_a_rest_suits():
    def trips(first, second):
        return route(0, first, vehicle=1), route(90, second, vehicle=1, breaks=[(60, 70)])

    tiring = day(TWICE | {"rest": {"duration": 9, "after_work": 45}})
    assert broken(tiring, *trips("1", "2")) == broken(tiring, *trips("2", "1")) == []


@pytest.mark.parametrize("pause", [(0, 5), (70, 75), (30, 29)])
def test_a_break_lies_within_its_route(pause):
    assert [rule for rule, _ in broken(day(), route(10, "1", "2", breaks=[pause]))] == ["break_times"]


def test_costs():
    priced = day(TWICE | {"fixed_cost": 100, "time_cost": 2, "overtime_after": 70, "overtime_cost": 3})
    assert broken(priced, *two_trips(35), distance=60, cost=100 + 60 + 2 * 80 + 3 * 10) == []
    assert broken(priced, *two_trips(35), distance=60, cost=350, vehicles=2) == [("totals", 1)]
    late = day(first=SHUT | {"lateness_cost": 2})
    assert broken(late, route(0, ("1", 57), "2"), distance=40, lateness=7, cost=54) == []


def test_skipping():
    optional, one = day(second={"skip_cost": 7}), route(0, "1")
    assert broken(optional, one, skipped=["2"], distance=20, cost=27) == []
    assert broken(day(), one, skipped=["2"]) == [("skip_cost", None)]
    assert broken(optional, one, unserved=[{"customer": "2", "reason": "far"}]) == [("skip_cost", None)]
    assert broken(optional, ROUND, skipped=["2"]) == broken(optional, one) == [("visits", None)]


def test_a_volume_is_split_as_its_weight_is():
    def parts(*weights):
        return [{"vehicle_type": "v0", "stops": [{"customer": "1", "weight": weight}]} for weight in weights]

    bulky = by_weight([(1, 0, 8, {"volume": 16})], [{"max_volume": 10}], rules={"split": "forced"})
    assert broken(bulky, *parts(5, 3)) == []
    assert broken(bulky, *parts(6, 2)) == [("volume", 2)]


@pytest.mark.parametrize(
    ("large", "expected"),
    [({"features": ["lift"]}, [("split", None)]), ({}, []), ({"features": ["lift"], "max_distance": 1}, [])],
)
def test_a_split_is_needless_only_if_the_larger_vehicle_could_come(large, expected):
    fleet = [{"features": ["lift"]}, {"max_weight": 20} | large]
    instance = by_weight([(1, 0, 12, {"needs": ["lift"]})], fleet, rules={"split": "forced"})
    assert broken(instance, *[{"vehicle_type": "v0", "stops": [{"customer": "1", "weight": 6}]}] * 2) == expected


def test_a_route_alone_may_be_any_trip_of_its_duty():
    instance = day(TWICE | {"returns": False, "shift": [0, 75], "fixed_cost": 100, "time_cost": 1})
    plan = plan_of(route(0, "1", vehicle=1, distance=20), route(50, "2", vehicle=1, distance=20, breaks=[(25, 35)]))
    assert [check_route(instance, each, figures=True) for each in plan.routes] == [[], []]
    assert [v.rule for v in check_route(instance, plan.routes[1].model_copy(update={"departure": 51}))] == ["shift"]
    leading = plan.model_copy(update={"routes": plan.routes[:1]})
    assert true_totals(instance, trips_of(instance, leading, ()))["cost"] == 100 + 10 + 15
    assert true_totals(instance, trips_of(instance, leading, (), going_on=[1]))["cost"] == 100 + 20 + 25


def test_a_matrix_lists_the_depots_first():
    instance = Instance(
        depots=[{"id": "a"}, {"id": "b"}],
        customers=[{"id": "1"}],
        vehicle_types=[{"id": "v0", "start": "b", "end": "a"}, {"id": "v1"}],
        travel={"distance": [[0, 1, None], [2, 0, 4], [8, 16, 0]]},
    )
    assert broken(instance, route(0, "1"), distance=12, cost=12) == []
    (fault,) = stowroute.check(instance, plan_of(route(0, "1", vehicle_type="v1")))
    assert fault.message == "there is no road from depot a to customer 1"
