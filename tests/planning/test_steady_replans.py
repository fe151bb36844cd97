"""A replan changes little, and says truly what it changed."""

import random

import pytest

import stowroute
from stowroute import InputError, Instance
from tests.builders import by_weight, changed, fields

TRIALS = 6
SEARCH = {"iterations": 1500, "workers": 1}
NAMES = [f"van {number}" for number in range(1, 9)]
VAN = {"max_weight": 25, "fixed_cost": 60, "time_cost": 0.5, "shift": [360, 1080], "names": NAMES}


def town(seed=0, size=50, van=VAN, **extra):
    rng = random.Random(seed)
    places = [(rng.uniform(-20, 20), rng.uniform(-20, 20), rng.randint(1, 4)) for _ in range(size)]
    return by_weight(places, [van], units={"time": "min"}, service_time={"stop": 10}, **extra)


def without(day, *names):
    return changed(day, customers=[customer for customer in day.customers if customer.id not in names])


def with_rule(day, name, **rule):
    return changed(day, customers=[c.model_copy(update=rule) if c.id == name else c for c in day.customers])


def vehicles(plan):
    return {stop.customer: route.vehicle_name for route in plan.routes for stop in route.stops}


def moved(old, new):
    return {name for name, vehicle in vehicles(new).items() if vehicles(old).get(name, vehicle) != vehicle}


@pytest.fixture(scope="module")
def day():
    return town()


@pytest.fixture(scope="module")
def plan(day):
    return stowroute.solve(day, iterations=20, workers=1)  # so poor that any search would better it


def test_an_unchanged_day_gets_its_plan_back_unless_the_replan_is_free(day, plan):
    result = stowroute.replan(day, plan)
    assert (result.plan, result.changes, result.retimed) == (plan, (), ())
    free = stowroute.replan(day, plan, free=True, **SEARCH)
    assert free.plan.cost < plan.cost
    assert {change.customer for change in free.changes} == moved(plan, free.plan)
    assert len(free.changes) < 0.6 * len(day.customers)  # routes still go to the vehicles that had most of them


def test_an_unchanged_day_with_an_unserved_customer_gets_its_plan_back(day):
    heavy = with_rule(day, "1", weight=99.0)
    plan = stowroute.solve(heavy, iterations=20, workers=1)
    assert stowroute.replan(heavy, plan, **SEARCH).plan == plan


@pytest.mark.long(quick=2)
def test_late_orders_leave_the_others_and_their_sheets_alone(trial):
    day = town(trial, van=VAN | ({} if trial % 2 else {"names": None}))
    plan = stowroute.solve(without(day, "1", "2"), **SEARCH)
    result = stowroute.replan(day, plan, **SEARCH)
    assert not result.plan.unserved
    assert len(result.changes) <= 2 + 2
    touched = {number for change in result.changes for number in change.after + change.before}
    assert set(stowroute.compare(day, plan, result.plan).changed_routes) <= touched


def test_the_price_of_moving_is_not_in_the_cost(day, plan):
    new = stowroute.replan(with_rule(day, "1", weight=20.0), plan, **SEARCH).plan
    assert moved(plan, new)
    assert new.cost == pytest.approx(sum(60 + r.distance + 0.5 * (r.arrival - r.departure) for r in new.routes))


def test_after_a_cancellation_the_others_keep_their_times():
    day = by_weight([(n, 0, 1) for n in range(1, 7)], [VAN], units={"time": "min"}, service_time={"stop": 60})
    plan = stowroute.load(day, [list("123456")]).plan
    assert stowroute.replan(without(day, "2"), plan, **SEARCH).retimed == ()
    assert len(stowroute.replan(without(day, "2"), plan, free=True, **SEARCH).retimed) >= 4


def test_a_late_order_does_not_push_out_a_customer_who_was_told():
    van = [VAN | {"names": ["only"]}]
    plan = stowroute.solve(by_weight([(30, 0, 20)], van))
    new = stowroute.replan(by_weight([(30, 0, 20), (1, 0, 20)], van), plan, **SEARCH).plan
    assert [entry.customer for entry in new.unserved] == ["2"]
    assert "priority" not in new.unserved[0].reason


def test_a_new_lock_moves_that_customer_alone(day):
    plan = stowroute.solve(day, **SEARCH)
    lightest = min(plan.routes, key=lambda route: route.weight).vehicle_name
    name = next(c.id for c in day.customers if c.weight == 1 and vehicles(plan)[c.id] != lightest)
    new = stowroute.replan(with_rule(day, name, vehicle=lightest), plan, **SEARCH).plan
    assert moved(plan, new) == {name}


def test_a_like_spare_takes_the_whole_duty_and_the_next_replan_remembers(day, plan):
    broken, *others = plan.routes
    result = stowroute.replan(day, plan, out=[broken.vehicle_name], loaded=[1])
    spare = result.plan.routes[0]
    assert result.plan.routes == (broken.model_copy(update={"vehicle_name": spare.vehicle_name}), *others)
    assert spare.vehicle_name not in vehicles(plan).values()
    assert [change.customer for change in result.changes] == [stop.customer for stop in broken.stops]
    later = stowroute.replan(with_rule(day, "1", weight=25.0), result.plan, free=True, **SEARCH).plan
    assert broken.vehicle_name not in vehicles(later).values()


def test_a_spare_of_another_type_with_the_same_build_is_alike():
    fleet = [{"id": name, "count": 1} for name in ("north", "south", "spare")]
    day = by_weight([(5, 0, 9), (-5, 0, 9)], fleet)
    plan = stowroute.load(day, [stowroute.GivenRoute(("1",), "north"), stowroute.GivenRoute(("2",), "south")]).plan
    gone = by_weight([(5, 0, 9), (-5, 0, 9)], [fleet[0] | {"count": 0}, *fleet[1:]])
    for result in (stowroute.replan(gone, plan), stowroute.replan(day, plan, out=[1])):
        assert [route.vehicle_type for route in result.plan.routes] == ["spare", "south"]
        assert [change.customer for change in result.changes] == ["1"]


def test_without_a_spare_the_others_share_its_customers_but_not_a_locked_one():
    van = [VAN | {"names": ["north", "south"]}]
    day = by_weight([(5, 0, 15, {"vehicle": "north"}), (6, 0, 5, {"vehicle": "north"}), (-5, 0, 15)], van)
    plan = stowroute.solve(day)
    new = stowroute.replan(with_rule(day, "2", vehicle=None), plan, out=["north"], **SEARCH).plan
    assert vehicles(new) == {"2": "south", "3": "south"}
    assert "locked to the vehicle north, which is off the road" in new.unserved[0].reason


def test_nothing_leaves_before_now_and_what_has_left_is_marked(day):
    plan = stowroute.solve(without(day, "1"), **SEARCH)
    new = stowroute.replan(day, plan, now="06:30", **SEARCH).plan
    assert new.routes[:-1] == tuple(route.model_copy(update={"loaded": True}) for route in plan.routes)
    assert (new.routes[-1].departure, new.now) == (390, 390)
    with pytest.raises(InputError, match="now: 06:10 is before 06:30"):
        stowroute.replan(day, new, now="06:10")


def test_a_late_order_that_is_tied_to_a_loaded_one_says_so(day):
    plan = stowroute.solve(without(day, "1"), **SEARCH)
    loaded = range(1, len(plan.routes) + 1)
    (entry,) = stowroute.replan(with_rule(day, "1", before=("2",)), plan, loaded=loaded, **SEARCH).plan.unserved
    assert "must share a route with customer 2" in entry.reason


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"out": ["van 11"]}, "out: there is no vehicle 'van 11'; did you mean 'van 1'"),
        ({"now": "half past"}, "now: should be a time such as 10:30"),
        ({"now": -1}, "now: should be a time"),
        ({"out": ["van 8"], "bound": True}, "bound: none can be given while a vehicle is out"),
    ],
)
def test_bad_requests_are_refused(day, plan, options, fault):
    with pytest.raises(InputError, match=fault):
        stowroute.replan(day, plan, **options)


def test_another_day_is_planned_like_this_one(day, plan, command, tmp_path):
    tomorrow = fields(without(town(size=55), "3", "4", "5"))
    tomorrow["costs"]["moved_stop"] = 50
    new = stowroute.solve(Instance(**tomorrow), like=plan, **SEARCH)
    assert stowroute.check(Instance(**tomorrow), new) == []
    assert len(moved(plan, new)) <= 2 < len(moved(plan, stowroute.solve(Instance(**tomorrow), **SEARCH)))
    stowroute.write(day, tmp_path / "day.json")
    stowroute.write(plan, tmp_path / "old.json")
    status, output, _ = command("solve", tmp_path / "day.json", "--like", tmp_path / "old.json", "--iterations", "50")
    assert status == 0
    assert "Of 50 customers on both plans" in output


def test_the_summary_of_a_breakdown_counts_who_moved(day, plan, command, tmp_path):
    stowroute.write(day, tmp_path / "day.json")
    stowroute.write(plan, tmp_path / "old.json")
    name, count = plan.routes[0].vehicle_name, len(plan.routes[0].stops)
    _, output, _ = command("replan", tmp_path / "day.json", tmp_path / "old.json", "--out", name)
    assert f"{count} customers changed vehicles" in output
    assert f"Off the road: {name}" in output
