"""Splits that the search decides: `split = free`, and the sizes of the parts under `forced`."""

import itertools
import math
import random
import time

import pytest

import stowroute
from stowroute import Instance
from stowroute.heuristics.splits.search import Resplitter
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from tests import builders
from tests.builders import DATA, by_weight, changed, fields, mixed_box_day
from tests.planning.working_days import as_loaded

TRIALS = 24
FREE, FORCED = {"split": "free"}, {"split": "forced"}
CRATES, FIFTY_LOADS, UNEVEN = (
    stowroute.read(DATA / f"cases/hold-{name}.json") for name in ("free-split", "fifty-equal-loads", "uneven-parts")
)


def solve(instance, iterations=400, **options):
    plan = stowroute.solve(instance, iterations=iterations, workers=1, **options)
    assert stowroute.check(instance, plan) == []
    return plan


def visits(plan):
    return sorted(stop.customer for route in plan.routes for stop in route.stops)


def three_sixes(vehicles=({},), more=({}, {}, {}), **load_cost):
    """At one address, 20 there and back. Whole they take three vans of 10, and with one split two."""
    return by_weight([(10, 0, 6, own) for own in more], vehicles, rules=FREE, **load_cost)


@pytest.mark.parametrize(("price", "cost", "stops"), [(0, 40, 4), (19, 59, 4), (21, 60, 3)])
def test_an_order_is_split_only_where_that_pays_for_the_extra_visit(price, cost, stops):
    plan = solve(three_sixes(costs={"extra_visit": price}))
    assert (plan.cost, len(visits(plan))) == (cost, stops)


def test_a_split_that_serves_one_more_customer_is_made_at_any_price():
    plan = solve(three_sixes([{"count": 2}], costs={"extra_visit": 1000}))
    assert (plan.unserved, plan.cost) == ((), 1040)


def test_fewest_vehicles_come_before_the_price_of_a_visit():
    assert solve(three_sixes(costs={"extra_visit": 1e6, "fewest_vehicles": True})).vehicles == 2


def test_a_forced_split_pays_for_its_extra_visits_too_and_so_does_loading_it():
    day = by_weight([(10, 0, 25)], rules=FORCED, costs={"extra_visit": 7})
    assert (plan := solve(day)).cost == stowroute.load(day, plan).plan.cost == 60 + 14


def test_under_forced_an_order_that_fits_stays_whole():
    plan = solve(by_weight([(10, 0, 6), (10, 0, 6), (10, 0, 6), (10, 0, 12)], rules=FORCED))
    assert (plan.vehicles, visits(plan)) == (3, ["1", "2", "3", "4", "4", "4"])


@pytest.mark.parametrize(("skip_cost", "skipped", "cost"), [(4, 1, 44), (6, 0, 45)])
def test_a_split_is_weighed_against_skipping(skip_cost, skipped, cost):
    plan = solve(three_sixes(more=({}, {}, {"skip_cost": skip_cost}), costs={"extra_visit": 5}))
    assert (len(plan.skipped or ()), plan.cost) == (skipped, cost)


def test_a_higher_priority_is_split_over_the_fleet_and_others_give_way():
    day = by_weight([(10, 0, 3), (10, 0, 3), (10, 0, 19, {"priority": 1})], [{"count": 2}], rules=FREE)
    assert visits(solve(day)) == ["3", "3"]


def test_a_split_saves_a_trip_that_the_shift_has_no_time_for():
    plan = solve(three_sixes([{"count": 1, "max_trips": 3, "max_duration": 45}]))
    assert (plan.unserved, plan.vehicles, len(plan.routes)) == ((), 1, 2)


def test_no_split_brings_rivals_together():
    plan = solve(three_sixes(more=({"apart_from": ["2", "3"]}, {}, {})))
    assert (plan.cost, visits(plan)) == (60, ["1", "2", "3"])


def test_parts_are_levelled_where_the_weight_gap_has_a_price():
    plan = solve(by_weight([(10, 0, 12)], rules=FORCED, costs={"weight_gap": 1}))
    assert [route.weight for route in plan.routes] == [6, 6]


def test_weights_are_split_without_the_noise_of_floating_point():
    plan = solve(by_weight([(10, 0, 0.6), (10, 0, 0.7), (10, 0, 0.7)], [{"max_weight": 1}], rules=FREE))
    weights = [stop.weight for route in plan.routes for stop in route.stops if stop.weight]
    assert len(weights) == 2 and set(weights) <= {0.3, 0.4}


@pytest.mark.parametrize("unit", [1e-3, 1 / 3, 1e12 / 7])
def test_any_unit_of_weight_will_do(unit):
    day = by_weight([(10, 0, 6 * unit, {"volume": unit})] * 3, [{"max_weight": 9.5 * unit}], rules=FREE)
    assert solve(day).vehicles == 2


@pytest.mark.parametrize("line", [{"count": 2, "ready": True}, {"count": 20, "volume": 20}])
def test_pallets_are_split_to_save_a_vehicle(line):
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": name, "x": 10, "y": 0, "goods": [{"product": "p", "weight": 8} | line]} for name in "ABC"],
        pallet_types=[{"product": "p", "length": 1, "width": 1, "max_volume": 10}],
        vehicle_types=[{"id": "van", "length": 3, "width": 1, "max_weight": 99}],
        rules=FREE,
    )
    assert (solve(day).cost, solve(changed(day, rules=FORCED)).cost) == (40, 60)


@pytest.mark.parametrize(("sets", "length", "vehicles"), [(1, 300, 3), (2, 600, 2), (2, 700, 2), (2, 500, 3)])
def test_a_kit_is_split_only_into_whole_sets(sets, length, vehicles):
    day = fields(CRATES)
    day["box_types"].append(day["box_types"][0] | {"id": "lid"})
    day["vehicle_types"][0]["length"] = length
    for customer in day["customers"]:
        customer["boxes"] = [{"type": kind, "count": sets, "kit": "set"} for kind in ("crate", "lid")]
    assert solve(Instance(**day)).vehicles == vehicles


def test_a_free_day_is_never_called_optimal_unless_no_order_can_be_divided():
    assert ((plan := solve(three_sixes(), None)).status, plan.bound, plan.cost) == ("feasible", None, 40)
    with pytest.raises(stowroute.InputError, match=r"does not handle rules\.split .free."):
        solve(three_sixes(), method="exact")
    assert solve(by_weight([(10, 0, None, {"volume": 6})] * 2, [{"max_volume": 10}], rules=FREE)).status == "optimal"


@pytest.mark.parametrize("day", [three_sixes(), CRATES, UNEVEN], ids=["weights", "boxes", "forced"])
def test_the_splits_of_a_start_are_kept(day):
    plan = solve(day)
    again = solve(day, 0, start=plan)
    assert (again.cost, again.unserved, visits(again)) == (plan.cost, (), visits(plan))


@pytest.mark.parametrize("day", [three_sixes([{"count": 2}]), CRATES, UNEVEN], ids=["weights", "boxes", "forced"])
def test_replanning_around_any_loaded_route_loses_nothing(day):
    """Under `forced`, what is left of an order may fit one vehicle and still have to go on two."""
    plan = solve(day)
    for number in range(1, len(plan.routes) + 1):
        again = stowroute.replan(day, plan, loaded=[number], iterations=50, workers=1).plan
        assert (again.cost, again.unserved) == (plan.cost, ())
        assert again.routes[number - 1] == as_loaded(plan.routes[number - 1])


def test_replanning_splits_a_new_order_over_the_room_that_is_left():
    plan = solve(by_weight([(10, 0, 6)] * 2, [{"count": 2}], rules=FREE))
    assert stowroute.replan(three_sixes([{"count": 2}]), plan, iterations=400, workers=1).plan.unserved == ()


@pytest.mark.parametrize("collections", ["mixed", "last"])
def test_a_collection_goes_whole_with_one_part_and_stays_there_in_a_replan(collections):
    customers = [(10, 0, 6, {"collect": {"weight": 9}}), (10, 0, 6), (10, 0, 16, {"collect": {"weight": 8}})]
    day = by_weight(customers, [{"count": 3}], rules=FREE | {"collections": collections})

    def collected(plan):
        return sorted(stop.customer for route in plan.routes for stop in route.stops if stop.collected is not None)

    plan = solve(day)
    assert plan.unserved == () and collected(plan) == [name for name in "13" if visits(plan).count(name) > 1]
    for number in (1, 2, 3):
        again = stowroute.replan(day, plan, loaded=[number], iterations=20, workers=1).plan
        assert (again.unserved, collected(again).count("3")) == ((), 1)


def test_equal_loads_are_worked_out_once(monkeypatch):
    asked, fill = [], BoxLoader.fill
    monkeypatch.setattr(BoxLoader, "fill", lambda *arguments, **more: asked.append(1) or fill(*arguments, **more))
    assert solve(FIFTY_LOADS, 0).vehicles == 50
    assert len(asked) < 25


def test_with_no_time_at_all_a_split_is_still_made_of_full_loads():
    day = fields(CRATES)
    day["box_types"] = [day["box_types"][0] | {"id": str(number)} for number in range(12)]
    day["customers"] = [day["customers"][0] | {"boxes": [{"type": str(n), "count": 1} for n in range(12)]}]
    assert stowroute.solve(Instance(**day), 1e-4, workers=1).vehicles == 4


def scattered(seed, size):
    rng = random.Random(seed)
    return by_weight(
        [(rng.randint(5, 30), rng.randint(-9, 9), rng.choice([6, 6, 7, 16])) for _ in range(size)], rules=FREE
    )


def test_a_day_of_many_districts_gains_and_can_be_repeated():
    day = scattered(1, 24)
    plan = solve(day, 1000)
    assert plan == solve(day, 1000)
    assert plan.cost < 0.99 * solve(changed(day, rules=FORCED), 1000).cost


def test_resplitting_gives_snapshots_and_progress_and_can_be_interrupted(monkeypatch):
    day = changed(scattered(2, 14), costs={"extra_visit": 0.5})
    engine, seen = Engine(day, Options(iterations=2000, workers=1), (), time.monotonic()), []
    district = Resplitter._district

    def watched(resplitter, seed):
        if plan := engine.snapshot():
            assert engine.progress().cost == pytest.approx(plan.cost)
            seen.append(plan.cost)
        if len(seen) == 2:
            engine.halt.request()
        return district(resplitter, seed)

    monkeypatch.setattr(Resplitter, "_district", watched)
    assert engine.run().cost == seen[1] < seen[0]


def least_cost(day):
    """Over every choice of routes. They can carry the orders if each set of customers is met by room enough."""
    customers, (van,), everyone = day.customers, day.vehicle_types, range(len(day.customers))
    subsets = [set(own) for size in everyone for own in itertools.combinations(everyone, size + 1)]

    def price(subset):
        tours = (
            [(0, 0), *((customers[c].x, customers[c].y) for c in own), (0, 0)] for own in itertools.permutations(subset)
        )
        length = min(sum(itertools.starmap(math.dist, itertools.pairwise(tour))) for tour in tours)
        return length + van.fixed_cost + day.costs.extra_visit * len(subset)

    def suffice(routes):
        if day.rules.split == "forced" and any(
            customers[c].weight <= van.max_weight and sum(c in own for own, _ in routes) > 1 for c in everyone
        ):
            return False
        return all(
            sum(customers[c].weight for c in subset) <= van.max_weight * sum(bool(own & subset) for own, _ in routes)
            for subset in subsets
        )

    priced = [(subset, price(subset)) for subset in subsets]
    choices = (
        own for count in range(1, van.count + 1) for own in itertools.combinations_with_replacement(priced, count)
    )
    cheapest = next(filter(suffice, sorted(choices, key=lambda routes: sum(cost for _, cost in routes))), None)
    return cheapest and sum(cost for _, cost in cheapest) - day.costs.extra_visit * len(customers)


@pytest.mark.long(quick=6)
def test_tiny_days_cost_what_brute_force_says(trial):
    rng = random.Random(trial)
    customers = [(rng.randint(5, 20), rng.randint(-6, 6), rng.randint(3, 12)) for _ in range(4)]
    van = {"count": math.ceil(sum(weight for *_, weight in customers) / 10), "fixed_cost": rng.choice([0, 10])}
    day = by_weight(
        customers, [van], rules=FORCED if trial % 3 == 2 else FREE, costs={"extra_visit": rng.choice([0, 2])}
    )
    plan = solve(day, 1000, method="lns")
    assert (None if plan.unserved else plan.cost) == pytest.approx(least_cost(day))


@pytest.mark.long(quick=3)
def test_with_any_rules_a_split_plan_is_valid_and_no_worse_than_its_start(trial):
    rng, day = random.Random(trial), fields(builders.featured_day(trial, size=5 + trial % 8))
    if trial % 2:
        rules = [*builders.DUTY_RULES, *builders.CUSTOMER_RULES, *builders.HARD_RULES]
        builders.with_working_day(day, rng, rng.sample(rules, rng.randint(1, 8)), hour=3)
    day["costs"] |= {"extra_visit": rng.choice([0, 0.5]), "fewest_vehicles": rng.random() < 0.2}
    forced = solve(Instance(**day), 60, method="lns")
    free = Instance(**day | {"rules": day["rules"] | FREE})
    plan = solve(free, 60, start=forced)

    def rank(plan):
        priorities = {customer.id: customer.priority for customer in free.customers}
        unserved = sorted((priorities[entry.customer] for entry in plan.unserved), reverse=True)
        return unserved, plan.vehicles * free.costs.fewest_vehicles

    assert (*rank(plan), plan.cost) <= (*rank(forced), forced.cost * 1.001 + 1e-6)
    if plan.routes:
        loaded = [rng.randint(1, len(plan.routes))]
        assert stowroute.check(free, stowroute.replan(free, plan, loaded=loaded, iterations=30, workers=1).plan) == []


def test_an_order_with_a_weight_and_no_boxes_counts_towards_the_limit():
    day = fields(mixed_box_day(0, size=6))
    day["rules"]["split"] = "free"
    for vehicle in day["vehicle_types"]:
        vehicle["max_weight"] = 300
    for customer in day["customers"][:2]:
        customer |= {"boxes": [], "weight": 200}
    plan = stowroute.solve(stowroute.Instance(**day), iterations=200, workers=1)
    assert not plan.unserved and max(route.weight for route in plan.routes) <= 300
